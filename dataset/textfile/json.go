package textfile

import (
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"unicode"
	"unicode/utf8"
)

// MaxDepth is how deeply the lists and objects of a JSON file may nest.
const MaxDepth = 64

// ReadJSON reads a file that holds one JSON value.
func ReadJSON(path string) (Value, error) {
	text, err := Read(path)
	if err != nil {
		return Value{}, err
	}
	return ParseJSON(path, text)
}

// ParseJSON checks that text is one JSON value, nested within MaxDepth and with
// no key twice in an object. name stands for the file in errors.
func ParseJSON(name, text string) (Value, error) {
	raw := strings.TrimLeft(text, jsonSpace)
	if raw == "" {
		return Value{}, Errorf(name, 0, "the file is empty; it should hold JSON")
	}
	if content := []byte(text); !json.Valid(content) {
		return Value{}, syntaxError(name, text, json.Unmarshal(content, new(json.RawMessage)))
	}
	if err := checkStructure(name, text); err != nil {
		return Value{}, err
	}
	return Value{File: name, Line: lineAt(text, len(text)-len(raw)), Raw: strings.TrimRight(raw, jsonSpace)}, nil
}

// Unmarshal stores the value in target as encoding/json does, and gives the line
// of a value of the wrong type.
func (v Value) Unmarshal(target any) error {
	err := json.Unmarshal([]byte(v.Raw), target)
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		what := "the value"
		if mismatch.Field != "" {
			what = `"` + mismatch.Field + `"`
		}
		line := v.Line - 1 + lineAt(v.Raw, min(int(mismatch.Offset), len(v.Raw)))
		return Errorf(v.File, line, "%s should be %s, not a JSON %s", what, kindOfType(mismatch.Type), mismatch.Value)
	}
	if err != nil {
		return v.Errorf("%v", err)
	}
	return nil
}

func kindOfType(t reflect.Type) Kind {
	switch t.Kind() {
	case reflect.Struct, reflect.Map:
		return Object
	case reflect.Slice, reflect.Array:
		return List
	case reflect.String:
		return String
	case reflect.Bool:
		return Bool
	case reflect.Float32, reflect.Float64:
		return Number
	default:
		return "a whole number"
	}
}

const jsonSpace = " \t\r\n"

// checkStructure walks valid JSON. A repeated key is refused because decoders
// keep the last one and drop the first without a word.
func checkStructure(name, text string) error {
	var open []map[string]bool // the keys so far of each open object or list
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '{', '[':
			if len(open) == MaxDepth {
				return tooDeep(name, lineAt(text, at))
			}
			open = append(open, nil)
		case '}', ']':
			open = open[:len(open)-1]
		case '"':
			end := at + stringLength(text[at:])
			if strings.HasPrefix(strings.TrimLeft(text[end:], jsonSpace), ":") {
				keys, key := &open[len(open)-1], unquote(text[at:end])
				if (*keys)[key] {
					return Errorf(name, lineAt(text, at), "the key %q appears twice in one object; remove or rename one", key)
				}
				if *keys == nil {
					*keys = map[string]bool{}
				}
				(*keys)[key] = true
			}
			at = end - 1
		}
	}
	return nil
}

func tooDeep(name string, line int) error {
	return Errorf(name, line, "lists and objects nest deeper than the limit of %d levels; flatten the data", MaxDepth)
}

// syntaxError words encoding/json's complaint in terms of what a person typed.
func syntaxError(name, text string, err error) error {
	syntax, ok := errors.AsType[*json.SyntaxError](err)
	if !ok {
		return Errorf(name, 0, "%v", err)
	}
	complaint := syntax.Error()
	if strings.Contains(complaint, "unexpected end") {
		end := len(strings.TrimRight(text, jsonSpace))
		return Errorf(name, lineAt(text, end), "the file ends too early; add the missing }, ] or closing quote")
	}
	at := max(int(syntax.Offset)-1, 0)
	if strings.Contains(complaint, "max depth") {
		return tooDeep(name, lineAt(text, at))
	}
	before := strings.TrimRight(text[:at], jsonSpace)
	char, _ := utf8.DecodeRuneInString(text[at:])
	if advice := adviceInString(complaint, char); advice != "" {
		return Errorf(name, lineAt(text, at), "%s", advice)
	}
	afterValue := strings.Contains(complaint, "after object key:value") || strings.Contains(complaint, "after array element")
	switch {
	case strings.HasSuffix(before, ",") && (char == '}' || char == ']'):
		return Errorf(name, lineAt(text, len(before)), "JSON allows no comma before %c; remove the trailing comma", char)
	case afterValue && (strings.ContainsRune(`"{[`, char) || len(before) < at && strings.ContainsRune("-0123456789", char)):
		return Errorf(name, lineAt(text, len(before)), "a comma is missing after this value; add it, or write \\\" for a quote inside a string")
	}
	// The scanner may have gone some way into a bare word, as in "none".
	start := len(strings.TrimRightFunc(text[:at], unicode.IsLetter))
	return Errorf(name, lineAt(text, at), "%s", adviceOnToken(complaint, text[start:], char))
}

func adviceInString(complaint string, char rune) string {
	switch {
	case strings.Contains(complaint, "escape"):
		return `a backslash in a JSON string must be doubled; write \\sum for \sum`
	case strings.Contains(complaint, "in string literal") && char == '\n':
		return `the string does not end on its line; close it with ", or write \n for a line break`
	case strings.Contains(complaint, "in string literal"):
		return `the string holds a tab or another control character; use a space, or write \t`
	}
	return ""
}

func adviceOnToken(complaint, rest string, char rune) string {
	word := rest[:len(rest)-len(strings.TrimLeftFunc(rest, unicode.IsLetter))]
	switch lower := strings.ToLower(word); {
	case char == '/' || char == '#':
		return `JSON has no comments; remove this one, or make it a key such as "_comment"`
	case char == '`':
		return "the JSON stands in a Markdown fence; remove the lines of backticks"
	case strings.ContainsRune("'‘’“”", char):
		return `JSON strings take straight double quotes; write " for ` + string(char)
	case strings.Contains(complaint, "after top-level"):
		return "more text follows the end of the JSON value; remove it, or look for a } or ] too many"
	case strings.Contains(complaint, "object key string") && word != "":
		return `a key needs double quotes; write "` + word + `"`
	case lower == "true" || lower == "false":
		return "JSON writes " + lower + " in lower case"
	case lower == "none" || lower == "null":
		return "write null for " + word
	case lower == "nan" || lower == "inf" || lower == "infinity":
		return word + " is not a JSON number; use a finite number"
	case char >= utf8.RuneSelf:
		return "unexpected character " + quoteChar(char) + "; retype it in plain ASCII"
	}
	return "this is not valid JSON: " + complaint
}
