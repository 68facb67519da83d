// Package leanread finds the fields of a formulation and of a parameter map in
// Lean source, and reads what they say. It does not run Lean, so its reading is
// a close guess; a term that it does not know stays opaque.
package leanread

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// file is one Lean source.
type file struct {
	lines        []string
	tokens       []syntax.Token
	declarations []*declaration
	byName       map[string][]*declaration // by the last part of the name

	// variables are the section variables that stand for Params and Vars.
	variables map[string]sort

	// ambient are the commands that can change what any term means.
	ambient []*Field
}

type declaration struct {
	syntax.Declaration
	file   *file
	parsed *leanterm.Node
	field  *Field
}

func parseFile(text string) *file {
	outline := syntax.Parse(text)
	f := &file{
		lines:     strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n"),
		tokens:    outline.Tokens,
		byName:    map[string][]*declaration{},
		variables: map[string]sort{},
	}
	for _, found := range outline.Declarations {
		d := &declaration{Declaration: found, file: f}
		f.declarations = append(f.declarations, d)
		f.byName[d.ShortName()] = append(f.byName[d.ShortName()], d)
		if d.Keyword == "instance" && !isBookkeeping(d.Type) {
			f.ambient = append(f.ambient, d.whole(Ambient))
		}
	}
	f.findCommands()
	return f
}

// isBookkeeping reports whether an instance is of a class that has at most one
// value, and so changes no meaning.
func isBookkeeping(typ []syntax.Token) bool {
	n := leanterm.Parse(typ)
	for n.Shape == leanterm.Binding && n.Text == "∀" || n.Shape == leanterm.Infix && n.Text == "→" {
		n = n.Parts[len(n.Parts)-1]
	}
	if n.Shape == leanterm.Applied {
		n = n.Parts[0]
	}
	return n.Shape == leanterm.Named && isBookkeepingClass(n.Text)
}

func isBookkeepingClass(name string) bool {
	return slices.Contains([]string{"Decidable", "DecidableEq", "DecidablePred", "DecidableRel", "NeZero", "Fintype", "Finite", "Nonempty", "Fact"}, name)
}

// namesBookkeeping reports whether all that an attribute makes instances of is
// Classical's, or a structure's field such as "hn : NeZero n".
func (f *file) namesBookkeeping(command, code []syntax.Token) bool {
	names := command[slices.IndexFunc(command, func(t syntax.Token) bool { return t.Is("]") })+1:]
	return len(names) > 0 && !slices.ContainsFunc(names, func(name syntax.Token) bool {
		last := name.Text[strings.LastIndex(name.Text, ".")+1:]
		isHarmless := strings.HasPrefix(name.Text, "Classical.")
		for i := 0; i+2 < len(code); i++ {
			if code[i].Is(last) && code[i+1].Is(":") {
				if !isBookkeepingClass(code[i+2].Text) {
					return true
				}
				isHarmless = true
			}
		}
		return !isHarmless || len(f.byName[last]) > 0
	})
}

var syntaxCommands = []string{
	"notation", "notation3", "infix", "infixl", "infixr", "prefix", "postfix", "macro", "macro_rules", "elab", "elab_rules", "binder_predicate", "unif_hint",
}

// findCommands notes section variables, notation, and instances made by attribute.
func (f *file) findCommands() {
	code := syntax.Code(f.tokens)
	depth := 0
	for i, token := range code {
		depth += token.Nesting()
		isAttribute := depth > 0 && (token.Is("instance") || token.Is("default_instance"))
		if !isAttribute && !token.Is("variable") && !slices.ContainsFunc(syntaxCommands, token.Is) {
			continue
		}
		start, end := i, i+1
		for start > 0 && code[start-1].Start.Line == token.Start.Line {
			start--
		}
		for end < len(code) && (code[end].Start.Line == token.Start.Line || code[end].Start.Column > code[start].Start.Column) {
			end++
		}
		switch command := code[start:end]; {
		case token.Is("variable"):
			f.noteVariables(leanterm.ParseBinders(code[i+1 : end]))
		case !isAttribute || !f.namesBookkeeping(command, code):
			f.ambient = append(f.ambient, f.newField(Ambient, token.Text, command))
		}
	}
}

func (f *file) noteVariables(binders []leanterm.Binder) {
	for _, b := range binders {
		if sort := sortOf(b); sort != termSort {
			f.variables[b.Pattern.Text] = sort
		}
	}
}

// sort tells a binder of Params or of Vars from any other.
func sortOf(b leanterm.Binder) sort {
	typ := b.Type
	if typ != nil && typ.Shape == leanterm.Applied {
		typ = typ.Parts[0]
	}
	switch {
	case typ == nil:
		return termSort
	case strings.HasSuffix(typ.Text, "Params"):
		return paramsSort
	case strings.HasSuffix(typ.Text, "Vars"):
		return varsSort
	default:
		return termSort
	}
}

// resolve finds what a name means within a namespace: the declaration in the
// nearest namespace around it, or else any whose full name ends so.
func (f *file) resolve(name, namespace string) *declaration {
	name = strings.TrimPrefix(name, "_root_.")
	candidates := f.byName[name[strings.LastIndex(name, ".")+1:]]
	for {
		full := strings.TrimPrefix(namespace+"."+name, ".")
		if i := slices.IndexFunc(candidates, func(d *declaration) bool { return d.Name == full }); i >= 0 {
			return candidates[i]
		}
		if namespace == "" {
			break
		}
		namespace = namespace[:max(0, strings.LastIndex(namespace, "."))]
	}
	if i := slices.IndexFunc(candidates, func(d *declaration) bool { return strings.HasSuffix(d.Name, "."+name) }); i >= 0 {
		return candidates[i]
	}
	return nil
}

// body returns the code after ":=" or "where".
func (d *declaration) body() []syntax.Token {
	code := syntax.Code(d.Body)
	return code[min(1, len(code)):]
}

func (d *declaration) term() *leanterm.Node {
	if d.parsed == nil {
		if len(d.Body) > 0 && d.Body[0].Is(":=") {
			d.parsed = leanterm.Parse(d.body())
		} else {
			d.parsed = leanterm.Unreadable(d.body())
		}
	}
	return d.parsed
}

func (d *declaration) isProposition() bool {
	return len(d.Type) > 0 && d.Type[len(d.Type)-1].Is("Prop")
}

func (d *declaration) isProof() bool { return d.Keyword == "theorem" || d.Keyword == "lemma" }

func (d *declaration) hasType(name string) bool {
	return len(d.Type) > 0 && strings.TrimPrefix(d.Type[0].Text, "_root_.") == name
}

// isAssembly goes by the name too, as the certificate check does.
func (d *declaration) isAssembly() bool {
	return d.ShortName() == "formulation" || d.hasType("MILPFormulation")
}

// doubt says why a use of the declaration's name may not mean what it seems to,
// or returns "".
func (d *declaration) doubt() string {
	name := d.ShortName()
	if len(d.file.byName[name]) > 1 {
		return "there is more than one " + name + " in this file, and Lean may use another than the audited one"
	}
	if known := (&evaluator{}).library(name); known.call != nil || known.sort != termSort || known.expr.Op != formula.Opaque {
		return name + " hides the standard definition of that name"
	}
	return ""
}

// whole returns the declaration as one field.
func (d *declaration) whole(role Role) *Field {
	if d.field == nil {
		start, _ := slices.BinarySearchFunc(d.file.tokens, d, func(t syntax.Token, d *declaration) int {
			if t.Start.Line != d.Start.Line {
				return t.Start.Line - d.Start.Line
			}
			return t.Start.Column - d.Start.Column
		})
		end := start
		for end < len(d.file.tokens) && (d.file.tokens[end].Start.Line < d.End.Line ||
			(d.file.tokens[end].Start.Line == d.End.Line && d.file.tokens[end].Start.Column < d.End.Column)) {
			end++
		}
		name := d.ShortName()
		if name == "" {
			name = d.Keyword
		}
		d.field = d.file.newField(role, name, syntax.Code(d.file.tokens[start:end]))
		d.field.ID, d.field.owner = name, d
		d.field.code = slices.Concat(d.Binders, d.Type, syntax.Code(d.Body))
	}
	return d.field
}
