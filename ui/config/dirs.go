package config

import (
	"cmp"
	"path/filepath"
	"strings"
)

// Dirs are flare's folders, by the XDG conventions on every system. One is empty
// if the environment names no place for it.
type Dirs struct {
	Config string
	Data   string
	Cache  string
	home   string
}

// FindDirs reads the folders from the environment.
func FindDirs(getenv func(string) string) Dirs {
	home := cmp.Or(getenv("HOME"), getenv("USERPROFILE"))
	dir := func(variable string, fallback ...string) string {
		if home == "" && getenv(variable) == "" {
			return ""
		}
		return filepath.Join(cmp.Or(getenv(variable), filepath.Join(append([]string{home}, fallback...)...)), "flare")
	}
	return Dirs{
		Config: dir("XDG_CONFIG_HOME", ".config"),
		Data:   dir("XDG_DATA_HOME", ".local", "share"),
		Cache:  dir("XDG_CACHE_HOME", ".cache"),
		home:   home,
	}
}

// ConfigFile returns the path of config.toml.
func (d Dirs) ConfigFile() string { return filepath.Join(d.Config, "config.toml") }

// Themes returns the folder of the user's own themes.
func (d Dirs) Themes() string { return filepath.Join(d.Config, "themes") }

// resolve reads a path in config.toml: from the home folder after "~", and
// otherwise from the file's own folder.
func (d Dirs) resolve(path string) string {
	switch {
	case path == "" || filepath.IsAbs(path):
		return path
	case path == "~" || strings.HasPrefix(path, "~/") || strings.HasPrefix(path, `~\`):
		return filepath.Join(d.home, path[1:])
	}
	return filepath.Join(d.Config, path)
}
