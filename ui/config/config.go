// Package config settles flare's settings: flags beat the environment, which
// beats config.toml.
package config

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"

	"flare/dataset/textfile"
	"flare/dataset/textfile/tomlfile"
	"flare/session"
	"flare/verify/methods"
)

// FormatVersion is the newest version of config.toml that this release reads.
// A file that states none is version 1.
const FormatVersion = 1

// Config is all that a user can set.
type Config struct {
	Format  int    `toml:"format"`
	Dataset string `toml:"dataset"`
	Runs    string `toml:"runs"`
	Theme   string `toml:"theme"`
	Mouse   bool   `toml:"mouse"`

	// Python is the interpreter that runs scripts, or "" for flare's evaluator. It
	// is not among Settings, so that no stored run can turn it on.
	Python string `toml:"python"`

	session.Settings
}

// Default returns the configuration of a user who has set nothing.
func Default(dirs Dirs) Config {
	config := Config{Theme: "auto", Mouse: true, Settings: session.DefaultSettings()}
	if dirs.Data != "" {
		config.Runs = filepath.Join(dirs.Data, "runs")
	}
	return config
}

// Load returns the defaults with config.toml, if there is one, laid over them.
func Load(dirs Dirs) (Config, error) {
	config, defaults := Default(dirs), Default(dirs)
	if dirs.Config == "" {
		return config, nil
	}
	file, err := tomlfile.Read(dirs.ConfigFile())
	if errors.Is(err, fs.ErrNotExist) {
		return config, nil
	} else if err != nil {
		return config, err
	}
	if err := file.Decode(&config, FormatVersion); err != nil {
		return config, err
	}
	if config.Runs == "" {
		config.Runs = defaults.Runs
	}
	for _, path := range []*string{&config.Dataset, &config.Runs, &config.LeanProject} {
		*path = dirs.resolve(*path)
	}
	if isPath(config.Python) {
		config.Python = dirs.resolve(config.Python)
	}
	if key, err := config.normalize(); err != nil {
		return config, textfile.Errorf(file.Path, file.LineOf(key), "%v", err)
	}
	return config, nil
}

// isPath tells a program's path from a name to look up on PATH.
func isPath(program string) bool { return filepath.Base(program) != program && program != "" }

// normalize puts each choice in its one spelling. It returns the key of the
// first value that is wrong.
func (c *Config) normalize() (key string, err error) {
	if bad := methods.Spell(&c.Settings); bad != nil {
		return bad.Key, bad
	}
	c.Effort = strings.ToLower(strings.TrimSpace(c.Effort))
	c.Model, c.NL.Model = strings.TrimSpace(c.Model), strings.TrimSpace(c.NL.Model)
	switch {
	case !(c.Sandbox.CPUs > 0):
		return "sandbox.cpus", errors.New("cpus must be above 0, such as 2")
	case c.Sandbox.MemoryMiB < 6:
		return "sandbox.memory_mib", errors.New("memory is in MiB and must be at least 6, such as 4096")
	case !(c.MaxCostUSD >= 0):
		return "max_cost", errors.New("the cost limit must be a number of dollars, or 0 for none")
	case !(c.Tolerance >= 0 && c.Tolerance < 1):
		return "tolerance", errors.New("the tolerance is a relative difference from 0 to below 1, such as 1e-9")
	case c.BuildMemoryMiB < 0:
		return "build_memory_mib", errors.New("the memory for building is in MiB and must be positive, such as 2048")
	case c.NL.MaxTokens < 0:
		return "nl.max_tokens", errors.New("the token limit must be positive, or 0 for the paper's")
	}
	for model, price := range c.Prices {
		if !(min(price.Input, price.Output, price.CacheRead, price.CacheWrite) >= 0) {
			return "prices." + model, fmt.Errorf("the prices of %s must be dollars per million tokens, not below 0", model)
		}
	}
	return "", nil
}
