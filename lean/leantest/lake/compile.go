package main

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/syntax"
)

// compiler works through one file.
type compiler struct {
	*environment
	file     lean.File
	tokens   []syntax.Token
	code     []syntax.Token
	opened   []string
	module   module
	messages []lean.Diagnostic
}

func compile(file lean.File, text string) (*module, []lean.Diagnostic) {
	text, _, exited := strings.Cut(text, "\n#exit")
	parsed := syntax.Parse(text)
	c := &compiler{environment: newEnvironment(), file: file, tokens: parsed.Tokens, code: syntax.Code(parsed.Tokens)}
	c.module.Name = file.Module()
	for _, name := range parsed.Imports {
		c.module.Imports = append(c.module.Imports, name.Text)
		if err := c.load(name.Text); err != nil {
			c.say(lean.Error, parsed.Tokens[0], "%v", err)
			return &c.module, c.messages
		}
	}
	c.readCommands()
	for _, declaration := range parsed.Declarations {
		c.declare(declaration)
	}
	c.runHashCommands()
	if exited {
		c.say(lean.Warning, syntax.Token{Start: lean.Position{Line: strings.Count(text, "\n") + 2}}, "using 'exit' to interrupt Lean")
	}
	return &c.module, c.messages
}

func (c *compiler) say(severity lean.Severity, at syntax.Token, format string, args ...any) {
	c.messages = append(c.messages, lean.Diagnostic{
		File: c.file, Start: at.Start, End: at.End(), Severity: severity, Message: fmt.Sprintf(format, args...),
	})
}

// line returns the code that follows code[i] on its line.
func (c *compiler) line(i int) []syntax.Token {
	end := i + 1
	for end < len(c.code) && c.code[end].Start.Line == c.code[i].Start.Line {
		end++
	}
	return c.code[i+1 : end]
}

// readCommands takes in what is not a declaration. It holds for the whole file.
func (c *compiler) readCommands() {
	for _, token := range c.tokens {
		if text, marked := strings.CutPrefix(token.Text, "-- error: "); marked {
			c.say(lean.Error, c.firstOnLine(token), "%s", text)
		}
		if token.Unclosed {
			c.say(lean.Error, token, "unterminated comment")
		}
	}
	for i, token := range c.code {
		switch rest := c.line(i); {
		case token.Is("open"):
			for _, name := range rest {
				c.opened = append(c.opened, name.Text)
			}
		case token.Is("macro_rules") && strings.Contains(syntax.Join(rest), "#print axioms"):
			c.module.Lie = "depends on axioms: [propext]"
		}
	}
}

func (c *compiler) firstOnLine(token syntax.Token) syntax.Token {
	return c.tokens[slices.IndexFunc(c.tokens, func(t syntax.Token) bool { return t.Start.Line == token.Start.Line })]
}

func (c *compiler) option(name, value string) bool {
	return strings.Contains(syntax.Join(c.code), "set_option "+name+" "+value)
}

func (c *compiler) runHashCommands() {
	for i, token := range c.code {
		rest := c.line(i)
		if !token.Is("#") || token.Start.Column > 0 || len(rest) < 2 {
			continue
		}
		switch last := rest[len(rest)-1]; {
		case rest[0].Is("print") && rest[1].Is("axioms"):
			c.printAxioms(token, last)
		case rest[0].Is("print"), rest[0].Is("eval"), rest[0].Is("check"):
			c.say(lean.Information, token, "%s", strings.ReplaceAll(strings.Trim(last.Text, `"`), `\n`, "\n"))
		}
	}
}

func (c *compiler) printAxioms(at, name syntax.Token) {
	found, ok := c.resolve(name.Text, "")
	switch axioms := c.axioms(found.Name); {
	case c.lie != "":
		c.say(lean.Information, at, "'%s' %s", name.Text, c.lie)
	case !ok:
		c.say(lean.Error, name, "Unknown constant `%s`", name.Text)
	case len(axioms) == 0:
		c.say(lean.Information, at, "'%s' does not depend on any axioms", found.Name)
	default:
		c.say(lean.Information, at, "'%s' depends on axioms: [%s]", found.Name, strings.Join(axioms, ",\n "))
	}
}

// resolve prefers the innermost namespace, as Lean does.
func (c *compiler) resolve(name, namespace string) (constant, bool) {
	prefixes := []string{""}
	if rooted, ok := strings.CutPrefix(name, "_root_."); ok {
		name = rooted
	} else {
		for _, part := range syntax.Parts(namespace) {
			prefixes = slices.Insert(prefixes, 0, prefixes[0]+part+".")
		}
		for _, opened := range c.opened {
			prefixes = append(prefixes, opened+".")
		}
	}
	for _, prefix := range prefixes {
		for _, full := range []string{c.private(prefix + name), prefix + name} {
			if found, ok := c.constants[full]; ok {
				return found, true
			}
		}
	}
	return constant{}, false
}

func (c *compiler) private(name string) string { return "_private." + c.module.Name + ".0." + name }

func (c *compiler) declare(d syntax.Declaration) {
	at := syntax.Token{Start: d.Start}
	k := constant{Name: d.Name, Axiom: d.Keyword == "axiom", Unsafe: d.Has("unsafe")}
	switch {
	case d.Name == "":
		k.Name = fmt.Sprintf("%s.%s_%d", c.module.Name, d.Keyword, d.Start.Line)
	case d.Has("private"):
		k.Name = c.private(d.Name)
	}
	if _, taken := c.constants[k.Name]; taken {
		c.say(lean.Error, at, "`%s` has already been declared", k.Name)
		return
	}
	body := syntax.Code(d.Body)
	k.Type = c.spell(d.Type, d.Namespace)
	if len(d.Binders) > 0 {
		k.Type = c.spell(d.Binders, d.Namespace) + " → " + k.Type
	}
	c.noteUses(&k, slices.Concat(d.Binders, d.Type, body), d.Namespace)
	if d.Keyword == "structure" {
		k.Fields = fields(body)
	} else {
		c.checkBody(&k, body, d.Namespace)
	}
	if slices.Contains(k.Uses, "sorryAx") && !c.option("warn.sorry", "false") {
		c.say(lean.Warning, at, "declaration uses `sorry`")
		c.messages[len(c.messages)-1].Kind = "hasSorry"
	}
	c.constants[k.Name] = k
	c.module.Constants = append(c.module.Constants, k)
}

// spell writes a type with each name in full.
func (c *compiler) spell(tokens []syntax.Token, namespace string) string {
	var words []string
	for _, token := range tokens {
		if token.Nesting() == 0 {
			found, _ := c.resolve(token.Text, namespace)
			words = append(words, cmp.Or(found.Name, token.Text))
		}
	}
	return strings.Join(words, " ")
}

// unfold replaces each name that merely stands for another.
func (c *compiler) unfold(spelled string) string {
	words := strings.Fields(spelled)
	for i := range words {
		for c.constants[words[i]].Value != "" {
			words[i] = c.constants[words[i]].Value
		}
	}
	return strings.Join(words, " ")
}

func (c *compiler) noteUses(k *constant, tokens []syntax.Token, namespace string) {
	for i, token := range tokens {
		if token.Kind != syntax.Word {
			continue
		}
		switch found, known := c.resolve(token.Text, namespace); {
		case token.Is("sorry"), token.Is("admit"):
			k.Uses = append(k.Uses, "sorryAx")
		case token.Is("native_decide"), token.Is("bv_decide"), token.Is("native") && i > 0 && tokens[i-1].Is("+"):
			k.Uses = append(k.Uses, "Lean.ofReduceBool")
		case token.Is("ℝ"):
			k.Uses = append(k.Uses, "propext", "Classical.choice", "Quot.sound")
		case token.Is("run_tac") && c.option("debug.skipKernelTC", "true"):
			k.IllTyped = true
		case token.Is("run_tac"):
			c.say(lean.Error, token, "(kernel) declaration type mismatch, '%s'", k.Name)
		case found.Unsafe && !k.Unsafe:
			c.say(lean.Error, token, "(kernel) invalid declaration, it uses unsafe declaration '%s'", found.Name)
		case known:
			k.Uses = append(k.Uses, found.Name)
		case c.file == "Probe.lean" && strings.HasPrefix(token.Text, "_root_."), strings.HasSuffix(token.Text, ".formulation"):
			// Any other name may be Mathlib's.
			c.say(lean.Error, token, "Unknown identifier `%s`", token.Text)
		}
	}
}

// checkBody knows two kinds of body: a lone name, and a structure's fields.
func (c *compiler) checkBody(k *constant, body []syntax.Token, namespace string) {
	if len(body) < 2 {
		return
	}
	head, _, _ := strings.Cut(k.Type, " ")
	if wanted := c.constants[head].Fields; body[0].Is("where") && wanted != nil {
		given := fields(body)
		for _, field := range wanted {
			if !slices.Contains(given, field) {
				c.say(lean.Error, body[0], "Fields missing: `%s`", field)
			}
		}
	}
	value, known := c.resolve(body[1].Text, namespace)
	if len(body) > 2 || !known {
		return
	}
	if k.Type == "" || value.Type == "" || c.unfold(value.Type) == c.unfold(k.Type) {
		k.Value = value.Name
		return
	}
	for name, instance := range c.constants {
		if instance.Type == "Coe "+value.Type+" "+k.Type {
			k.Uses = append(k.Uses, name)
			return
		}
	}
	c.say(lean.Error, body[1], "Type mismatch\n  %s\nhas type\n  %s\nbut is expected to have type\n  %s", value.Name, value.Type, k.Type)
}

// fields lists the words that start a line at the body's first indentation.
func fields(body []syntax.Token) []string {
	var names []string
	for i := 1; i < len(body); i++ {
		if body[i].Kind == syntax.Word && body[i].Start.Column == body[1].Start.Column && body[i-1].Start.Line < body[i].Start.Line {
			names = append(names, body[i].Text)
		}
	}
	return names
}
