// Package tomlfile reads TOML files as people save them, and reports a wrong
// key or value with its line.
package tomlfile

import (
	"errors"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/BurntSushi/toml"

	"flare/dataset/textfile"
)

// These are far above any real settings file, and keep the parser quick.
const (
	maxSize  = 1 << 20
	maxDepth = textfile.MaxDepth
)

// File is a TOML text and the path that stands for it in errors.
type File struct {
	Path string
	Text string
}

// Read reads a file. The error for a missing one matches fs.ErrNotExist.
func Read(path string) (File, error) {
	text, err := textfile.Read(path)
	return File{Path: path, Text: text}, err
}

// Decode lays the file over target, a pointer to a struct. It refuses a key
// that the struct lacks, and a file whose "format" is above newestFormat.
func (f File) Decode(target any, newestFormat int) error {
	if err := f.withinLimits(); err != nil {
		return err
	}
	var version struct{ Format float64 }
	if _, err := toml.Decode(f.Text, &version); err == nil && version.Format > float64(newestFormat) {
		return textfile.Errorf(f.Path, f.LineOf("format"), "the format version is %v, and this flare reads up to %d: upgrade flare to use it", version.Format, newestFormat)
	}
	// A whole number may be written as 3.0, which fits a float field too.
	text := regexp.MustCompile(`(?m)^([^#"'\n]*=\s*[-+]?\d+)\.0+([ \t]*(#.*)?)$`).ReplaceAllString(f.Text, "$1$2")
	meta, err := toml.Decode(text, target)
	if err != nil {
		return f.explain(err)
	}
	for _, key := range meta.Undecoded() {
		return textfile.Errorf(f.Path, f.LineOf(strings.Join(key, ".")), "unknown key %q%s", key.String(), hint(reflect.TypeOf(target), key))
	}
	return nil
}

// hint says where a key belongs, if it is only in the wrong table.
func hint(target reflect.Type, key []string) string {
	name, top := key[len(key)-1], keysAt(target, nil)
	if slices.Contains(top, name) {
		return "; it belongs above the first [table]"
	}
	for _, table := range top {
		if slices.Contains(keysAt(target, []string{table}), name) {
			return "; it belongs under [" + table + "]"
		}
	}
	return textfile.Hint(name, keysAt(target, key[:len(key)-1]))
}

func (f File) withinLimits() error {
	if len(f.Text) > maxSize {
		return textfile.Errorf(f.Path, 0, "is over the limit of 1 MiB for a settings file: check that it is the right file")
	}
	depth := 0
	for number, line := range strings.Split(f.Text, "\n") {
		key, _, _ := strings.Cut(line, "=")
		opened := strings.Count(line, "[") + strings.Count(line, "{")
		if isComment := strings.HasPrefix(strings.TrimSpace(line), "#"); isComment {
			continue
		}
		if depth+opened > 16*maxDepth || strings.Count(key, ".") > maxDepth {
			return textfile.Errorf(f.Path, number+1, "is nested too deeply for a settings file: check that it is the right file")
		}
		depth = max(0, depth+opened-strings.Count(line, "]")-strings.Count(line, "}"))
	}
	return nil
}

func (f File) explain(err error) error {
	if parse, ok := errors.AsType[toml.ParseError](err); ok {
		return textfile.Errorf(f.Path, parse.Position.Line, "%s; mend this line", parse.Message)
	}
	// The library gives the line of a wrong type only within its message.
	if match := regexp.MustCompile(`line (\d+) \(last key "(.*)"\): (.*)`).FindStringSubmatch(err.Error()); match != nil {
		line, _ := strconv.Atoi(match[1])
		cause := strings.NewReplacer("incompatible types: TOML value has type", "its value is of type", "; destination has type", ", and must be of type", "int64", "integer", "float64", "float").Replace(match[3])
		return textfile.Errorf(f.Path, line, "%s: %s; text needs quotes, and a number or true/false has none", match[2], cause)
	}
	return textfile.Errorf(f.Path, 0, "%v", err)
}

// LineOf returns the line on which a dotted key is set, or 0.
func (f File) LineOf(key string) int {
	bare := strings.NewReplacer(`"`, "", "'", "", " ", "", "\t", "", "[", "", "]", "")
	key, table, nearest := strings.ToLower(key), "", 0
	for number, line := range strings.Split(strings.ToLower(f.Text), "\n") {
		line, _, _ = strings.Cut(strings.TrimSpace(line), "#")
		name, _, assigns := strings.Cut(line, "=")
		if name = bare.Replace(name); strings.HasPrefix(line, "[") && !assigns {
			table = name + "."
		} else if assigns {
			name = table + name
		}
		if name == key {
			return number + 1
		} else if assigns && strings.HasPrefix(key, name+".") {
			nearest = number + 1 // within an inline table
		}
	}
	return nearest
}

// keysAt returns the keys that the table at a path may have.
func keysAt(t reflect.Type, path []string) (keys []string) {
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() == reflect.Map && len(path) > 0 {
		return keysAt(t.Elem(), path[1:])
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	for _, field := range reflect.VisibleFields(t) {
		name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if len(path) > 0 && strings.EqualFold(name, path[0]) {
			return keysAt(field.Type, path[1:])
		} else if len(path) == 0 && name != "" && name != "-" {
			keys = append(keys, name)
		}
	}
	return keys
}
