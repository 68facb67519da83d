package leanread

import (
	"slices"
	"strconv"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// Role is the part that a field plays.
type Role uint8

// The roles.
const (
	Parameter Role = iota
	Hypothesis
	Variable
	Condition
	Objective
	Helper   // a definition that other fields use
	Assembly // the MILPFormulation itself
	MapEntry
	Ambient // an instance or a notation
)

// Field is a field of a structure or of a record, or a whole declaration.
type Field struct {
	Role    Role
	ID      string // such as "Feasible.hout" or "obj"
	Name    string
	Line    int    // of its code
	Text    string // its lines, with the comments above them
	Comment string

	// Statement is what a Hypothesis or a Condition says, or what the type of a
	// Parameter or a Variable says of its values. Value is that of an Objective, a
	// Helper or a MapEntry. Formulation.Interpret sets these and those below.
	Statement, Value *formula.Expr

	Numbers   Numbers
	Roundings []Rounding

	// Entry is a typical entry of a Parameter or a Variable, for all Vars that
	// pass Guard.
	Entry, Guard *formula.Expr
	Vars         []*formula.Var

	code  []syntax.Token // what its meaning depends on: not its name, nor comments
	owner *declaration
	term  *leanterm.Node
}

// newField returns a field for the code, which must not be empty.
func (f *file) newField(role Role, name string, code []syntax.Token) *Field {
	first, last := code[0], code[len(code)-1]
	at := func(token syntax.Token) int {
		i, _ := slices.BinarySearchFunc(f.tokens, token.Offset, func(t syntax.Token, offset int) int { return t.Offset - offset })
		return i
	}
	start, end := at(first), at(last)+1
	for start > 0 && f.tokens[start-1].IsComment() && f.tokens[start-1].End().Line >= f.tokens[start].Start.Line-1 &&
		(start == 1 || f.tokens[start-2].End().Line < f.tokens[start-1].Start.Line) {
		start--
	}
	for end < len(f.tokens) && f.tokens[end].IsComment() && f.tokens[end].Start.Line == last.End().Line {
		end++
	}
	var comments []string
	for _, token := range f.tokens[start:end] {
		if token.IsComment() {
			comments = append(comments, strings.Trim(token.Text, "/-! \r\n"))
		}
	}
	from, to := f.tokens[start].Start.Line-1, f.tokens[end-1].End().Line
	return &Field{
		Role: role, ID: name, Name: name, Line: first.Start.Line, code: code,
		Text:    dedent(f.lines[min(from, len(f.lines)):min(to, len(f.lines))]),
		Comment: strings.Join(comments, " "),
	}
}

func dedent(lines []string) string {
	indent := -1
	for _, line := range lines {
		if rest := strings.TrimLeft(line, " "); rest != "" && (indent < 0 || len(line)-len(rest) < indent) {
			indent = len(line) - len(rest)
		}
	}
	trimmed := make([]string, len(lines))
	for i, line := range lines {
		trimmed[i] = strings.TrimRight(line[min(max(indent, 0), len(line)):], " ")
	}
	return strings.Join(trimmed, "\n")
}

// Digest spells the code that the field's meaning depends on, without layout.
func (f *Field) Digest() string {
	var digest strings.Builder
	write := func(tokens []syntax.Token) {
		for _, token := range tokens {
			digest.WriteString(token.Text + " ")
		}
	}
	if f.Role != Hypothesis && f.Role != Condition {
		digest.WriteString(f.Name + ": ")
	}
	if f.owner != nil && f.owner.field != f {
		write(f.owner.Binders)
	}
	write(f.code)
	return digest.String()
}

// structureFields lists the fields that a structure declares itself.
func (d *declaration) structureFields(role Role) []*Field {
	var fields []*Field
	for _, declared := range leanterm.StructureFields(d.body()) {
		field := d.file.newField(role, declared.Name, declared.Whole)
		field.ID, field.owner, field.code, field.term = d.ShortName()+"."+declared.Name, d, declared.Rest, declared.Term
		fields = append(fields, field)
	}
	return fields
}

// conjunctFields treats each part of "a ∧ b ∧ c" as a field of a definition.
func (d *declaration) conjunctFields(body []syntax.Token) []*Field {
	var fields []*Field
	for i, part := range leanterm.Conjuncts(body) {
		field := d.file.newField(Condition, d.ShortName()+"."+strconv.Itoa(i+1), part)
		field.owner, field.term = d, leanterm.Parse(part)
		fields = append(fields, field)
	}
	return fields
}
