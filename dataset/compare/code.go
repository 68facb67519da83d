package compare

import (
	"fmt"
	"reflect"
	"strings"

	"flare/dataset"
	"flare/dataset/snippet/syntax"
)

// code is Python as its syntax tree has it, so that spaces and comments do not
// count, and indentation does.
type code struct {
	key   string
	words []string // its names, numbers and operators
}

type codeReader struct {
	file  *syntax.File
	names renaming
	key   strings.Builder
	words []string
}

func readCode(text string, names renaming) code {
	file, err := syntax.ParseFile(strings.TrimSpace(text))
	if err != nil {
		return code{key: text, words: strings.Fields(text)}
	}
	r := &codeReader{file: file, names: names}
	r.value(reflect.ValueOf(file.Body))
	return code{r.key.String(), r.words}
}

func (r *codeReader) word(word string) {
	if word != "" {
		r.words = append(r.words, word)
	}
	fmt.Fprintf(&r.key, "%q", word)
}

// value goes by reflection, so that no field of any node can be forgotten.
func (r *codeReader) value(v reflect.Value) {
	r.key.WriteByte('(')
	switch v.Kind() {
	case reflect.Interface:
		r.node(v.Interface())
	case reflect.Pointer:
		if !v.IsNil() {
			r.value(v.Elem())
		}
	case reflect.Slice:
		for i := range v.Len() {
			r.value(v.Index(i))
		}
	case reflect.Struct:
		r.key.WriteString(v.Type().Name())
		for field, value := range v.Fields() {
			if field.Name != "Pos" && field.Name != "Bound" { // Bound repeats the names that are assigned
				r.value(value)
			}
		}
	case reflect.String:
		r.word(v.String())
	default:
		fmt.Fprint(&r.key, v)
	}
	r.key.WriteByte(')')
}

func (r *codeReader) node(node any) {
	// The prefix "gp." changes nothing.
	if member, ok := node.(*syntax.Attribute); ok && r.file.Text(member.X) == "gp" {
		node = &syntax.Name{Name: member.Name}
	}
	switch node := node.(type) {
	case nil:
	case *syntax.Name:
		r.word(r.names.inA(node.Name))
	case *syntax.Other:
		r.word(r.file.Text(node))
	default:
		r.value(reflect.ValueOf(node))
	}
}

// copiedName returns y for the map's entry "x = y".
func copiedName(entry dataset.Row) (string, bool) {
	file, err := syntax.ParseFile(strings.TrimSpace(entry.Code))
	if err != nil || len(file.Body) != 1 {
		return "", false
	}
	assign, ok := file.Body[0].(*syntax.Assign)
	if !ok || len(assign.Targets) != 1 || file.Text(assign.Targets[0]) != entry.Name {
		return "", false
	}
	source, ok := assign.Value.(*syntax.Name)
	if !ok {
		return "", false
	}
	return source.Name, true
}
