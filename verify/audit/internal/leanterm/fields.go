package leanterm

import (
	"slices"
	"strings"

	"flare/lean/syntax"
)

// Field is a field of a structure with its type, or of a record with its value.
type Field struct {
	Name        string         // "" for one that goes by position
	Whole, Rest []syntax.Token // its code, with and without its name
	Term        *Node
}

// Record is "{ a := x, … }", "where a := x …" or "⟨x, …⟩".
type Record struct {
	Entries []Field
	Source  []syntax.Token // the "f p with" of "{ f p with … }"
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

// StructureFields lists the fields in the code after a structure's "where".
func StructureFields(body []syntax.Token) []Field {
	if len(body) > 2 && body[1].Is("::") {
		body = body[2:]
	}
	var fields []Field
	groups := splitFields(body, func(i int) bool { return body[0].Nesting() > 0 && body[i].Nesting() > 0 && body[i-1].Nesting() < 0 })
	for _, group := range groups {
		if group[0].Is("deriving") {
			break
		}
		names, rest := splitField(group)
		typ := fieldType(rest)
		for _, name := range names {
			fields = append(fields, Field{Name: name, Whole: group, Rest: rest, Term: typ})
		}
	}
	return fields
}

// splitField parts "a b (i : T) : U" into its names and the rest.
func splitField(group []syntax.Token) (names []string, rest []syntax.Token) {
	if group[0].Nesting() > 0 && len(group) > 2 {
		group = group[1 : len(group)-1]
	}
	if TopLevel(group, ":") < 0 {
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
func fieldType(tokens []syntax.Token) *Node {
	colon := TopLevel(tokens, ":")
	p := &parser{tokens: tokens[colon+1:], fence: -1}
	typ := p.term(0)
	if p.failed || (!p.done() && !p.peek().Is(":=")) {
		typ = Unreadable(p.tokens)
	}
	if colon > 0 {
		return &Node{Shape: Binding, Text: "∀", Binders: ParseBinders(tokens[:colon]), Parts: []*Node{typ}, Tokens: tokens}
	}
	return typ
}

// Conjuncts cuts "a ∧ b ∧ c" into its parts. Any other term is its own one part.
func Conjuncts(body []syntax.Token) [][]syntax.Token {
	var parts [][]syntax.Token
	start, depth := 0, 0
	for i, token := range body {
		if depth == 0 && slices.ContainsFunc([]string{"∀", "∃", "let", "have", "haveI", "letI", "if", "fun", "λ", "match", "forall", "by"}, token.Is) {
			break
		}
		if _, precedence, _ := operator(token); depth == 0 && (token.Is("|>") || precedence > 0 && precedence < 35) {
			parts, start = nil, 0
			break
		}
		depth += token.Nesting()
		if depth == 0 && token.Is("∧") {
			parts, start = append(parts, body[start:i]), i+1
		}
	}
	return slices.DeleteFunc(append(parts, body[start:]), func(part []syntax.Token) bool { return len(part) == 0 })
}

// ParseRecord reads a term as a record. The binders of "a x := …" become a fun.
func ParseRecord(code []syntax.Token) (Record, bool) {
	whole := &parser{tokens: code}
	switch {
	case len(code) < 2:
		return Record{}, false
	case code[0].Is("where"):
		return namedEntries(code[1:], 0), true
	case code[0].Nesting() <= 0 || whole.group() == nil || !whole.done():
		return Record{}, false
	}
	inner := code[1 : len(code)-1]
	switch {
	case code[0].Is("⟨"):
		return positionalEntries(inner), true
	case code[0].Is("{"):
		return namedEntries(inner, 0), true
	}
	if colon := TopLevel(inner, ":"); colon > 0 {
		inner = inner[:colon]
	}
	return ParseRecord(inner)
}

// isRecord tells what stands in the braces of a record from that of a set.
func isRecord(inner []syntax.Token) bool {
	assign := TopLevel(inner, ":=")
	if sourceLength(inner) > 0 {
		return true
	}
	return assign > 0 && TopLevel(inner[:assign], "|") < 0 && TopLevel(inner[:assign], "//") < 0 && inner[0].Kind == syntax.Word
}

// sourceLength counts the tokens of "f p with" at the start of a record, or is 0.
func sourceLength(inner []syntax.Token) int {
	with := TopLevel(inner, "with")
	if with < 1 || slices.ContainsFunc([]string{":=", "|", "//", "match", "∑", "∏"}, func(mark string) bool { return TopLevel(inner[:with], mark) >= 0 }) {
		return 0
	}
	return with + 1
}

func record(inner []syntax.Token, depth int) *Node {
	n, entries := Unreadable(inner), namedEntries(inner, depth)
	n.Shape, n.Record = Braced, &entries
	return n
}

func namedEntries(code []syntax.Token, depth int) Record {
	var r Record
	if length := sourceLength(code); length > 0 {
		r.Source, code = code[:length], code[length:]
	}
	afterComma := func(i int) bool { return code[i-1].Is(",") && i+1 < len(code) && code[i+1].Is(":=") }
	for _, group := range splitFields(code, afterComma) {
		if len(group) > 1 && group[len(group)-1].Is(",") {
			group = group[:len(group)-1]
		}
		entry := Field{Name: strings.Join(syntax.Parts(group[0].Text), "."), Whole: group, Rest: group}
		assign := TopLevel(group, ":=")
		entry.Term = parseAt(group[assign+1:], depth)
		if assign > 0 {
			entry.Rest = group[1:]
		}
		if assign > 1 {
			entry.Term = &Node{Shape: Binding, Text: "fun", Binders: ParseBinders(group[1:assign]), Parts: []*Node{entry.Term}, Tokens: group}
		}
		r.Entries = append(r.Entries, entry)
	}
	return r
}

func positionalEntries(code []syntax.Token) Record {
	var r Record
	for len(code) > 0 {
		p := &parser{tokens: code, fence: -1}
		p.term(0)
		end := TopLevel(code, ",")
		if !p.failed && p.peek().Is(",") {
			end = p.at
		} else if end < 0 || (!p.failed && p.done() && !code[0].Is("by")) {
			end = len(code)
		}
		if end > 0 {
			r.Entries = append(r.Entries, Field{Whole: code[:end], Rest: code[:end], Term: Parse(code[:end])})
		}
		code = code[min(end+1, len(code)):]
	}
	return r
}
