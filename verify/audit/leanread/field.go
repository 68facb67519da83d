package leanread

import (
	"slices"
	"strconv"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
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
	term  *node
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

// splitFields cuts the body of a structure or a record where a line starts no
// further right than the first field, and where also says so.
func splitFields(code []syntax.Token, also func(i int) bool) [][]syntax.Token {
	var fields [][]syntax.Token
	start, depth := 0, 0
	for i, token := range code {
		startsLine := i > 0 && token.Start.Line > code[i-1].End().Line && token.Start.Column <= code[0].Start.Column
		startsField := token.Kind == syntax.Word || token.Nesting() > 0
		if i > start && depth <= 0 && ((startsLine && startsField) || also(i)) {
			fields, start = append(fields, code[start:i]), i
		}
		depth += token.Nesting()
	}
	if start < len(code) {
		fields = append(fields, code[start:])
	}
	return fields
}

// structureFields lists the fields that a structure declares itself.
func (d *declaration) structureFields(role Role) []*Field {
	body := d.body()
	if len(body) > 2 && body[1].Is("::") {
		body = body[2:]
	}
	var fields []*Field
	groups := splitFields(body, func(i int) bool { return body[0].Nesting() > 0 && body[i].Nesting() > 0 && body[i-1].Nesting() < 0 })
	for _, group := range groups {
		if group[0].Is("deriving") {
			break
		}
		names, typ := splitField(group)
		for _, name := range names {
			field := d.file.newField(role, name, group)
			field.ID, field.owner, field.code, field.term = d.ShortName()+"."+name, d, typ, fieldType(typ)
			fields = append(fields, field)
		}
	}
	return fields
}

// splitField parts "a b (i : T) : U" into its names and the rest.
func splitField(group []syntax.Token) (names []string, rest []syntax.Token) {
	if group[0].Nesting() > 0 && len(group) > 2 {
		group = group[1 : len(group)-1]
	}
	if topLevel(group, ":") < 0 {
		return []string{"_"}, group
	}
	for len(group) > 0 && group[0].Kind == syntax.Word {
		if !group[0].Is("private") && !group[0].Is("protected") {
			names = append(names, strings.Join(syntax.Parts(group[0].Text), "."))
		}
		group = group[1:]
	}
	if len(names) == 0 {
		names = []string{"_"}
	}
	return names, group
}

// fieldType reads "(i : T) : U := default" as "∀ (i : T), U".
func fieldType(tokens []syntax.Token) *node {
	colon := topLevel(tokens, ":")
	p := &parser{tokens: tokens[colon+1:], fence: -1}
	typ := p.term(0)
	if p.failed || (!p.done() && !p.peek().Is(":=")) {
		typ = unreadable(p.tokens)
	}
	if colon > 0 {
		return &node{shape: binding, text: "∀", binders: parseBinders(tokens[:colon]), parts: []*node{typ}}
	}
	return typ
}

// conjunctFields treats each part of "a ∧ b ∧ c" as a field of a definition.
func (d *declaration) conjunctFields(body []syntax.Token) []*Field {
	var fields []*Field
	add := func(code []syntax.Token) {
		if len(code) > 0 {
			name := d.ShortName() + "." + strconv.Itoa(len(fields)+1)
			field := d.file.newField(Condition, name, code)
			field.owner, field.term = d, parse(code)
			fields = append(fields, field)
		}
	}
	start, depth := 0, 0
	looser := func(t syntax.Token) bool { _, precedence, _ := operator(t); return precedence > 0 && precedence < 35 }
	for i, token := range body {
		if depth == 0 && slices.ContainsFunc([]string{"∀", "∃", "let", "have", "haveI", "letI", "if"}, token.Is) {
			break
		}
		if depth == 0 && looser(token) {
			fields, start = nil, 0
			break
		}
		if depth += token.Nesting(); depth == 0 && token.Is("∧") {
			add(body[start:i])
			start = i + 1
		}
	}
	add(body[start:])
	return fields
}
