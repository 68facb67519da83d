package textfile

import (
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"
)

// Value is a JSON value that knows where it stands. It comes from ParseJSON, and
// is taken apart only as far as it is asked.
type Value struct {
	File string
	Line int
	Raw  string // its text, so a number is exact; "" for an absent value
}

// Member is an entry of an object.
type Member struct {
	Key string
	Value
}

// Kind is a type of JSON value, worded for a message.
type Kind string

// The kinds. An absent value is Null.
const (
	Object Kind = "an object"
	List   Kind = "a list"
	String Kind = "a string"
	Number Kind = "a number"
	Bool   Kind = "true or false"
	Null   Kind = "null"
)

// Kind returns the value's type.
func (v Value) Kind() Kind {
	if v.Raw == "" {
		return Null
	}
	switch v.Raw[0] {
	case '{':
		return Object
	case '[':
		return List
	case '"':
		return String
	case 't', 'f':
		return Bool
	case 'n':
		return Null
	}
	return Number
}

// Errorf returns an *Error at the value's line.
func (v Value) Errorf(format string, args ...any) error {
	return Errorf(v.File, v.Line, format, args...)
}

// Text returns a string's content, and any other value as it is written.
func (v Value) Text() string {
	if v.Kind() == String {
		return unquote(v.Raw)
	}
	return v.Raw
}

// Members returns an object's entries in the file's order, and nil for any
// other kind.
func (v Value) Members() []Member {
	if v.Kind() != Object {
		return nil
	}
	return slices.AppendSeq([]Member{}, v.Entries())
}

// Entries yields what Members returns, and needs no memory for a large object.
func (v Value) Entries() iter.Seq[Member] {
	return func(yield func(Member) bool) {
		if v.Kind() != Object {
			return
		}
		var key Value
		for part := range v.parts {
			if key.Raw == "" {
				key = part
				continue
			}
			if !yield(Member{Key: key.Text(), Value: part}) {
				return
			}
			key = Value{}
		}
	}
}

// Elements returns a list's values, and nil for any other kind.
func (v Value) Elements() []Value {
	if n := v.Len(); n > 0 {
		return slices.AppendSeq(make([]Value, 0, n), v.All())
	}
	return nil
}

// All yields what Elements returns, and needs no memory for a long list.
func (v Value) All() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if v.Kind() == List {
			v.parts(yield)
		}
	}
}

// Len counts a list's values, and is 0 for any other kind.
func (v Value) Len() int {
	n := 0
	for range v.All() {
		n++
	}
	return n
}

// parts yields the keys and values directly inside an object or a list.
func (v Value) parts(yield func(Value) bool) {
	line := v.Line
	for rest := v.Raw[1 : len(v.Raw)-1]; rest != ""; {
		length := 1
		switch rest[0] {
		case '\n':
			line++
		case ' ', '\t', '\r', ',', ':':
		default:
			length = valueLength(rest)
			if !yield(Value{File: v.File, Line: line, Raw: rest[:length]}) {
				return
			}
			if rest[0] == '[' || rest[0] == '{' {
				line += strings.Count(rest[:length], "\n")
			}
		}
		rest = rest[length:]
	}
}

// valueLength measures the valid JSON value at the start of text.
func valueLength(text string) int {
	depth := 0
	for at := 0; at < len(text); at++ {
		switch text[at] {
		case '"':
			at += stringLength(text[at:]) - 1
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		case ' ', '\t', '\r', '\n', ',', ':':
			if depth == 0 {
				return at
			}
		}
	}
	return len(text)
}

func stringLength(text string) int {
	at := 1
	for ; at < len(text) && text[at] != '"'; at++ {
		if text[at] == '\\' {
			at++
		}
	}
	return at + 1
}

func unquote(quoted string) string {
	if !strings.Contains(quoted, `\`) {
		return quoted[1 : len(quoted)-1]
	}
	var text string
	_ = json.Unmarshal([]byte(quoted), &text) // ParseJSON has checked it
	return text
}

func quoteChar(char rune) string { return fmt.Sprintf("%q (%U)", char, char) }
