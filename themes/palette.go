package themes

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"flare/dataset/textfile"
	"flare/dataset/textfile/tomlfile"
)

// Colour is "#rrggbb", "#rgb", or a terminal colour from "0" to "255". Empty
// is the terminal's own.
type Colour string

// UnmarshalText lets a file give a terminal colour as a bare number.
func (c *Colour) UnmarshalText(text []byte) error {
	*c = Colour(strings.ToLower(strings.TrimSpace(string(text))))
	return nil
}

// Palette names the colour of each role. Plain text and the background are
// always the terminal's own.
type Palette struct {
	Muted     Colour `toml:"muted"`
	Accent    Colour `toml:"accent"`
	Good      Colour `toml:"good"`
	Bad       Colour `toml:"bad"`
	Warning   Colour `toml:"warning"`
	Info      Colour `toml:"info"`
	Border    Colour `toml:"border"`
	Selection Colour `toml:"selection"` // a background; empty for reverse video
	Keyword   Colour `toml:"keyword"`
	Type      Colour `toml:"type"`
	Literal   Colour `toml:"literal"`
	Comment   Colour `toml:"comment"`
}

// The names of the built-in palettes, and of the choice between the first two.
const (
	Dark         = "dark"
	Light        = "light"
	HighContrast = "high-contrast"
	Auto         = "auto"
)

// Builtin returns a built-in palette.
func Builtin(name string) (Palette, bool) {
	// No name is no palette, where Choose would take the first word.
	name, _ = textfile.Choose("theme", name, []string{"", Dark, Light, HighContrast})
	switch name {
	case Dark:
		return Palette{
			Muted: "#8b93a3", Accent: "#ff9e5e", Good: "#7fd88f", Bad: "#ff6b7a", Warning: "#e9c46a", Info: "#6cb6ff",
			Border: "#4a5160", Selection: "#30394a", Keyword: "#c79bff", Type: "#5fd0d6", Literal: "#e9c46a", Comment: "#8b93a3",
		}, true
	case Light:
		return Palette{
			Muted: "#646b76", Accent: "#b8470a", Good: "#19733a", Bad: "#c1272d", Warning: "#855e00", Info: "#0b5cc4",
			Border: "#aab0ba", Selection: "#dde5f2", Keyword: "#7a3ec8", Type: "#06707a", Literal: "#855e00", Comment: "#646b76",
		}, true
	case HighContrast:
		// The terminal's own colours, which its user has made readable.
		return Palette{Accent: "13", Good: "10", Bad: "9", Warning: "11", Info: "14", Keyword: "13", Type: "14", Literal: "11"}, true
	}
	return Palette{}, false
}

// fileFormat is the newest version of a theme file that this release reads.
const fileFormat = 1

// Find returns a built-in palette, or reads one from a file given by its path
// or by its name within dir.
func Find(name, dir string) (Palette, error) {
	if palette, ok := Builtin(name); ok {
		return palette, nil
	}
	if strings.ContainsAny(name, `/\`) || strings.EqualFold(filepath.Ext(name), ".toml") {
		return readPalette(name)
	}
	known := []string{Auto, Dark, Light, HighContrast}
	entries, _ := os.ReadDir(dir) // with no folder there are only the built-in ones
	for _, entry := range entries {
		own := strings.TrimSuffix(entry.Name(), filepath.Ext(entry.Name()))
		if strings.EqualFold(own, name) {
			return readPalette(filepath.Join(dir, entry.Name()))
		}
		known = append(known, own)
	}
	return Palette{}, fmt.Errorf("no theme %q is built in or in %s%s", name, dir, textfile.Hint(name, known))
}

func readPalette(path string) (Palette, error) {
	file, err := tomlfile.Read(path)
	if err != nil {
		return Palette{}, err
	}
	var content struct {
		Format int    `toml:"format"`
		Base   string `toml:"base"`
		Palette
	}
	content.Base = Dark
	if err := file.Decode(&content, fileFormat); err != nil {
		return Palette{}, err
	}
	var ok bool
	content.Palette, ok = Builtin(content.Base)
	if !ok {
		return Palette{}, textfile.Errorf(path, file.LineOf("base"), "unknown base %q%s", content.Base, textfile.Hint(content.Base, []string{Dark, Light, HighContrast}))
	}
	// Read again, now over its base.
	if err := file.Decode(&content, fileFormat); err != nil {
		return Palette{}, err
	}
	for field, value := range reflect.ValueOf(&content.Palette).Elem().Fields() {
		if key := field.Tag.Get("toml"); !Colour(value.String()).valid() {
			return Palette{}, textfile.Errorf(path, file.LineOf(key), `%s: %q is not a colour; write "#rrggbb", or a terminal colour from "0" to "255"`, key, value.String())
		}
	}
	return content.Palette, nil
}

func (c Colour) valid() bool {
	if _, err := strconv.ParseUint(string(c), 10, 8); err == nil || c == "" {
		return true
	}
	return regexp.MustCompile(`^#([0-9a-f]{3}){1,2}$`).MatchString(string(c))
}
