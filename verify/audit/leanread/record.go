package leanread

import (
	"slices"
	"strings"

	"flare/lean/syntax"
)

// record is the fields of "{ a := x, … }", "where a := x …" or "⟨x, …⟩".
type record struct {
	fields []*Field // named "" where they go by position
	source *Field   // the p of "{ p with … }"
}

// readRecord reads a term as a record. The binders of "a x := …" become a fun.
func (d *declaration) readRecord(code []syntax.Token, role Role) (record, bool) {
	var r record
	whole := &parser{tokens: code}
	switch {
	case len(code) < 2:
		return r, false
	case code[0].Is("where"):
		code = code[1:]
	case code[0].Nesting() <= 0 || whole.group() == nil || !whole.done():
		return r, false
	case code[0].Is("⟨"):
		inner := code[1 : len(code)-1]
		return d.positional(inner, role), true
	case code[0].Is("{"):
		code = code[1 : len(code)-1]
	default:
		inner := code[1 : len(code)-1]
		if colon := topLevel(inner, ":"); colon > 0 {
			inner = inner[:colon]
		}
		return d.readRecord(inner, role)
	}
	if len(code) > 1 && code[1].Is("with") {
		r.source, code = d.file.newField(role, code[0].Text, code[:2]), code[2:]
		r.source.owner = d
	}
	afterComma := func(i int) bool { return code[i-1].Is(",") && i+1 < len(code) && code[i+1].Is(":=") }
	for _, group := range splitFields(code, afterComma) {
		if len(group) > 1 && group[len(group)-1].Is(",") {
			group = group[:len(group)-1]
		}
		field := d.file.newField(role, strings.Join(syntax.Parts(group[0].Text), "."), group)
		field.owner = d
		if assign := topLevel(group, ":="); assign > 0 {
			field.code, field.term = group[1:], parse(group[assign+1:])
			if assign > 1 {
				field.term = &node{shape: binding, text: "fun", binders: parseBinders(group[1:assign]), parts: []*node{field.term}}
			}
		} else {
			field.term = parse(group)
		}
		r.fields = append(r.fields, field)
	}
	return r, true
}

func (d *declaration) positional(code []syntax.Token, role Role) record {
	var r record
	for len(code) > 0 {
		p := &parser{tokens: code, fence: -1}
		p.term(0)
		end := topLevel(code, ",")
		if !p.failed && p.peek().Is(",") {
			end = p.at
		} else if end < 0 || (!p.failed && p.done() && !code[0].Is("by")) {
			end = len(code)
		}
		if end > 0 {
			field := d.file.newField(role, "", code[:end])
			field.owner, field.term = d, parse(code[:end])
			r.fields = append(r.fields, field)
		}
		code = code[min(end+1, len(code)):]
	}
	return r
}

// named gives the fields that go by position their names.
func (r record) named(names []string) record {
	for i, field := range r.fields {
		if field.Name == "" && i < len(names) {
			field.Name = names[i]
		}
	}
	return r
}

func (r record) field(name string) *Field {
	if i := slices.IndexFunc(r.fields, func(f *Field) bool { return f.Name == name }); i >= 0 {
		return r.fields[i]
	}
	return nil
}

// record reads the declaration's body as one.
func (d *declaration) record(role Role) (record, bool) {
	if len(d.Body) > 0 && d.Body[0].Is("where") {
		return d.readRecord(syntax.Code(d.Body), role)
	}
	return d.readRecord(d.body(), role)
}
