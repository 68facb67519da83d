package leanread

import (
	"slices"

	"flare/lean/syntax"
	"flare/verify/audit/internal/leanterm"
)

// record is the fields of "{ a := x, … }", "where a := x …" or "⟨x, …⟩".
type record struct {
	fields []*Field // named "" where they go by position
	source *Field   // the p of "{ p with … }"
}

// readRecord reads a term as a record. The binders of "a x := …" become a fun.
func (d *declaration) readRecord(code []syntax.Token, role Role) (record, bool) {
	var r record
	written, ok := leanterm.ParseRecord(code)
	if len(written.Source) > 2 { // it updates a computed record, whose fields the text does not list
		return r, false
	}
	if len(written.Source) > 0 {
		r.source = d.file.newField(role, written.Source[0].Text, written.Source)
		r.source.owner = d
	}
	for _, entry := range written.Entries {
		field := d.file.newField(role, entry.Name, entry.Whole)
		field.owner, field.code, field.term = d, entry.Rest, entry.Term
		r.fields = append(r.fields, field)
	}
	return r, ok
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
