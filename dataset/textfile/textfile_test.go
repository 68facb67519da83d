package textfile_test

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"flare/dataset/textfile"
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("error = %v\nwant %q in it", err, want)
	}
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const want = "{\"é\": \"𝓧 ≤ 需\"}\nend\n"
	for name, form := range map[string]encoding.Encoding{
		"UTF-8":              unicode.UTF8,
		"UTF-8 with mark":    unicode.UTF8BOM,
		"UTF-16LE with mark": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE with mark": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE":           unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":           unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE with mark": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE with mark": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			saved, err := form.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := textfile.Decode("f", []byte(saved)); got != want {
				t.Errorf("%s with %q: got %q, %v", name, end, got, err)
			}
		}
	}
}

func TestDoubtfulBytesAreRefused(t *testing.T) {
	for content, want := range map[string]string{
		"a\r\ncaf\xe9":                "f:2: byte 0xE9 is not UTF-8",
		"\xff\xfea\x00\n\x00b":        "f:2: the UTF-16 text is damaged",
		"\xff\xfe\x00\xd8a\x00":       "f:1: the UTF-16 text is damaged",
		"PK\x03\x04\x14\x00\x00\x00.": "not a text file",
	} {
		_, err := textfile.Decode("f", []byte(content))
		wantError(t, err, want)
	}
}

func TestReadRefusals(t *testing.T) {
	dir := t.TempDir()
	if _, err := textfile.Read(filepath.Join(dir, "none")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file gives %v", err)
	}
	_, err := textfile.Read(dir)
	wantError(t, err, "this is a folder")

	large := filepath.Join(dir, "large")
	if err := errors.Join(os.WriteFile(large, nil, 0o644), os.Truncate(large, textfile.MaxSize+1)); err != nil {
		t.Fatal(err)
	}
	_, err = textfile.Read(large)
	wantError(t, err, "limit of 64 MiB")
}

func TestJSONMistakesGetTheirLineAndAFix(t *testing.T) {
	for text, want := range map[string]string{
		"{\n\"a\": 1,\n}":              "f:2: JSON allows no comma before }",
		"[1,\n2,\n\n]":                 "f:2: JSON allows no comma before ]",
		"{\n\"a\": 1\n\"b\": 2}":       "f:2: a comma is missing",
		"[1\n 2]":                      "f:1: a comma is missing",
		"{\n// why\n}":                 "f:2: JSON has no comments",
		"```json\n{}\n```":             "f:1: the JSON stands in a Markdown fence",
		"{'a': 1}":                     "straight double quotes",
		"{“a”: 1}":                     "straight double quotes",
		"{a: 1}":                       `write "a"`,
		"[\nTrue]":                     "f:2: JSON writes true in lower case",
		"[None]":                       "write null for None",
		"[nan]":                        "not a JSON number",
		"[-Infinity]":                  "not a JSON number",
		"[\u00a01]":                    "U+00A0",
		"\n[\"\\sum\"]":                "f:2: a backslash in a JSON string must be doubled",
		"[\"a\nb\"]":                   "f:1: the string does not end on its line",
		"{\"a\": [1,\n2\n\n":           "f:2: the file ends too early",
		"{}\n}":                        "f:2: more text follows",
		" \n":                          "f: the file is empty",
		"{\"a\": {},\n\"\\u0061\": 2}": `f:2: the key "a" appears twice`,
		strings.Repeat("[", 65) + strings.Repeat("]", 65): "limit of 64 levels",
		strings.Repeat("[", 1_000_000):                    "limit of 64 levels",
	} {
		_, err := textfile.ParseJSON("f", text)
		wantError(t, err, want)
	}
}

func TestValuesKnowTheirLines(t *testing.T) {
	file, err := textfile.ParseJSON("f", "\n{\"b\": [1,\n 0.10],\n\"a\":\n \"x\"}")
	if err != nil {
		t.Fatal(err)
	}
	members := file.Members()
	second := members[0].Elements()[1]
	if members[0].Key != "b" || second.Raw != "0.10" || second.Line != 3 || members[1].Line != 5 {
		t.Errorf("members = %+v", members)
	}
	var target struct{ A int }
	wantError(t, file.Unmarshal(&target), `f:5: "A" should be a whole number, not a JSON string`)
}

func TestValuesAgreeWithEncodingJSON(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := anyJSON(3).Draw(t, "value")
		text, err := json.MarshalIndent(want, "", rapid.SampledFrom([]string{"", "\t"}).Draw(t, "indent"))
		if err != nil {
			t.Fatal(err)
		}
		file, err := textfile.ParseJSON("f", string(text))
		if got := rebuild(file); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s became %#v, %v", text, got, err)
		}
	})
}

func anyJSON(depth int) *rapid.Generator[any] {
	text := rapid.StringOf(rapid.RuneFrom([]rune("a\"\\{}[],: \né")))
	if depth == 0 {
		return rapid.OneOf(text.AsAny(), rapid.Bool().AsAny())
	}
	inner := anyJSON(depth - 1)
	return rapid.OneOf(inner, rapid.SliceOfN(inner, 0, 3).AsAny(), rapid.MapOfN(text, inner, 0, 3).AsAny())
}

func rebuild(value textfile.Value) any {
	switch value.Kind() {
	case textfile.List:
		list := []any{}
		for _, element := range value.Elements() {
			list = append(list, rebuild(element))
		}
		return list
	case textfile.Object:
		object := map[string]any{}
		for _, member := range value.Members() {
			object[member.Key] = rebuild(member.Value)
		}
		return object
	case textfile.Bool:
		return value.Raw == "true"
	}
	return value.Text()
}

func TestSuggest(t *testing.T) {
	candidates := []string{"constraints", "type", "integer", "n", "shape"}
	for word, want := range map[string]string{
		"consrtaints": "constraints", "constraint": "constraints", "tpye": "type", "int": "integer",
		"N": "n", "m": "", "lb": "", "bounds": "", "": "",
	} {
		if got := textfile.Suggest(word, candidates); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}
