package syntax

import (
	"slices"
	"strings"

	"flare/lean"
)

// File is the outline of a Lean source file.
type File struct {
	Tokens       []Token // all of them, comments included
	Imports      []Token // the module names in the header
	Declarations []Declaration
}

// Declaration is a top-level def, structure, theorem or the like.
type Declaration struct {
	Keyword   string   // such as "def", "structure" or "lemma"
	Modifiers []string // such as "private" and "noncomputable"
	Namespace string   // the one that is open around it
	Name      string   // in full, such as "P12.a.Params"; empty for an example or a nameless instance

	// Start is where its attributes, modifiers or keyword start, and End is just
	// after its last token of code.
	Start, End lean.Position

	// Binders lie between the name and the colon, and Type between the colon and
	// the body. Neither holds comments.
	Binders, Type []Token

	// Body starts at ":=", "where" or "|". It holds comments, down to one that
	// trails the last line.
	Body []Token
}

// ShortName is the last part of the name, such as "Params".
func (d Declaration) ShortName() string {
	parts := Parts(d.Name)
	if len(parts) == 0 {
		return ""
	}
	return parts[len(parts)-1]
}

// Has reports whether the declaration has a modifier, such as "private".
func (d Declaration) Has(modifier string) bool { return slices.Contains(d.Modifiers, modifier) }

// Parse outlines a text. Where the text is not valid Lean, the outline is a guess.
func Parse(text string) *File {
	file := &File{Tokens: Tokens(text)}
	code := Code(file.Tokens)
	var open scopes
	for _, command := range splitCommands(code) {
		keyword := command.tokens[command.keyword]
		name := ""
		if rest := command.tokens[command.keyword+1:]; len(rest) > 0 && rest[0].Kind == Word {
			name = rest[0].Text
			if keyword.Is("import") {
				file.Imports = append(file.Imports, rest[0])
			}
		}
		if declares(keyword.Text) {
			file.Declarations = append(file.Declarations, command.declaration(open.namespace(), file.Tokens))
		}
		open = open.after(keyword.Text, name)
	}
	return file
}

// scopes has an entry for each part of each open namespace, and an empty one
// for each part of a section.
type scopes []string

func (s scopes) after(keyword, name string) scopes {
	parts := max(1, len(Parts(name)))
	switch keyword {
	case "namespace":
		if strings.Contains(name, "«") {
			return append(append(s, make(scopes, parts-1)...), name)
		}
		return append(s, Parts(name)...)
	case "section":
		return append(s, make(scopes, parts)...)
	case "mutual":
		return append(s, "")
	case "end":
		return s[:max(0, len(s)-parts)]
	}
	return s
}

func (s scopes) namespace() string {
	return strings.Join(slices.DeleteFunc(slices.Clone(s), func(part string) bool { return part == "" }), ".")
}

func (c command) declaration(namespace string, all []Token) Declaration {
	last := c.tokens[len(c.tokens)-1]
	d := Declaration{Keyword: c.tokens[c.keyword].Text, Namespace: namespace, Start: c.tokens[0].Start, End: last.End()}
	for _, token := range c.tokens[:c.keyword] {
		if isModifier(token.Text) {
			d.Modifiers = append(d.Modifiers, token.Text)
		}
	}
	rest := c.tokens[c.keyword+1:]
	if d.Keyword == "class" && len(rest) > 0 && declares(rest[0].Text) {
		rest = rest[1:]
	}
	if len(rest) > 0 && rest[0].Kind == Word && d.Keyword != "example" {
		d.Name, rest = qualify(namespace, rest[0].Text), rest[1:]
	}
	colon, body := splitSignature(rest)
	d.Binders = rest[:min(colon, body)]
	if colon < body {
		d.Type = rest[colon+1 : body]
	}
	if body < len(rest) {
		from, to := indexAt(all, rest[body].Offset), indexAt(all, last.Offset)+1
		for to < len(all) && all[to].Kind == Comment && all[to].Start.Line == d.End.Line {
			to++
		}
		d.Body = all[from:to:to]
	}
	return d
}

func qualify(namespace, name string) string {
	if rooted, ok := strings.CutPrefix(name, "_root_."); ok {
		return rooted
	}
	if namespace == "" {
		return name
	}
	return namespace + "." + name
}

// splitSignature finds the colon before the type and the start of the body.
// Each is len(tokens) if there is none.
func splitSignature(tokens []Token) (colon, body int) {
	colon = len(tokens)
	depth, bindings := 0, 0
	for i, token := range tokens {
		if depth += token.Nesting(); depth > 0 {
			continue
		}
		switch {
		case token.Is(":"):
			colon = min(colon, i)
		case token.Is("let"), token.Is("have"), token.Is("letI"), token.Is("haveI"):
			bindings++
		case token.Is(":=") && bindings > 0:
			bindings--
		case token.Is(":="), token.Is("where"), token.Is("|") && startsAlternative(tokens, i):
			return colon, i
		}
	}
	return colon, len(tokens)
}

// startsAlternative tells the bar of a pattern from that of an absolute value,
// which Mathlib writes with no space inside.
func startsAlternative(tokens []Token, i int) bool {
	return i > 0 && i+1 < len(tokens) && !tokens[i-1].Touches(tokens[i]) && !tokens[i].Touches(tokens[i+1]) &&
		tokens[i-1].Start.Line < tokens[i].Start.Line
}

func indexAt(tokens []Token, offset int) int {
	i, _ := slices.BinarySearchFunc(tokens, offset, func(t Token, offset int) int { return t.Offset - offset })
	return i
}
