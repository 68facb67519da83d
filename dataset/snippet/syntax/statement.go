package syntax

import (
	"slices"
	"strings"
)

const (
	maxSource = 1 << 20
	maxDepth  = 200
)

// Parse parses statements. The source's lines end in "\n" alone.
func Parse(source string) (*Block, *Error) {
	return parse(source, func(p *parser) {
		for p.peek().kind != tokenEnd {
			p.block.Body = append(p.block.Body, p.statement()...)
		}
	})
}

// ParseExpr parses one expression, and gives it as the value of a return.
func ParseExpr(source string) (*Block, *Error) {
	return parse(source, func(p *parser) {
		p.block.Body = []Stmt{&Jump{Word: "return", Value: p.whole()}}
	})
}

func parse(source string, rule func(*parser)) (block *Block, err *Error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			block, err = nil, r
		default:
			panic(r)
		}
	}()
	if len(source) > maxSource {
		refuse(0, "code of more than 1 MB")
	}
	p := &parser{tokens: scan(source), block: &Block{}}
	rule(p)
	return p.block, nil
}

type parser struct {
	tokens     []token
	block      *Block
	depth      int
	inLoop     bool
	inFunction bool
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != tokenEnd {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) at(words ...string) bool {
	return p.peek().kind == tokenWord && slices.Contains(words, p.peek().text)
}

// nameThen reports whether a name and then the word come next.
func (p *parser) nameThen(word string) bool {
	return p.peek().kind == tokenName && p.tokens[1].kind == tokenWord && p.tokens[1].text == word
}

func (p *parser) accept(word string) bool {
	found := p.at(word)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(word string) {
	if !p.accept(word) {
		p.want(`"` + word + `"`)
	}
}

func (p *parser) expectKind(kind tokenKind, what string) token {
	if p.peek().kind != kind {
		p.want(what)
	}
	return p.next()
}

func (p *parser) want(what string) { fail(p.peek().pos, "found %s where %s should be", p.peek(), what) }

func (p *parser) name() string {
	if isConstant(p.peek().text) {
		p.want("a name")
	}
	return p.expectKind(tokenName, "a name").text
}

func (p *parser) enter() {
	if p.depth++; p.depth > maxDepth {
		refuse(p.peek().pos, "code nested this deeply")
	}
}

func (p *parser) leave() { p.depth-- }

func (p *parser) statement() []Stmt {
	p.enter()
	defer p.leave()
	t := p.peek()
	switch {
	case p.accept("if"):
		return []Stmt{p.ifRest(t.pos)}
	case p.accept("for"):
		loop := &For{Pos: t.pos, Target: p.bind(p.targets())}
		p.expect("in")
		loop.Source = p.list()
		loop.Body, loop.Else = p.loopBodies()
		return []Stmt{loop}
	case p.accept("while"):
		loop := &While{Pos: t.pos, Test: p.named()}
		loop.Body, loop.Else = p.loopBodies()
		return []Stmt{loop}
	case p.accept("with"):
		return p.withRest()
	case p.accept("def"):
		return []Stmt{p.defRest(t.pos)}
	case p.at("class", "try", "async"):
		refuse(t.pos, `"`+t.text+`"`)
	case p.at("@"):
		refuse(t.pos, "a decorator")
	}
	return p.simpleLine()
}

func (p *parser) suite() []Stmt {
	p.expect(":")
	if p.peek().kind != tokenNewline {
		return p.simpleLine()
	}
	p.next()
	p.expectKind(tokenIndent, "an indented block")
	var body []Stmt
	for p.peek().kind != tokenDedent {
		body = append(body, p.statement()...)
	}
	p.next()
	return body
}

func (p *parser) ifRest(pos Pos) Stmt {
	p.enter()
	defer p.leave()
	s := &If{Pos: pos, Test: p.named(), Then: p.suite()}
	if t := p.peek(); p.accept("elif") {
		s.Else = []Stmt{p.ifRest(t.pos)}
	} else if p.accept("else") {
		s.Else = p.suite()
	}
	return s
}

func (p *parser) loopBodies() (body, orElse []Stmt) {
	outer := p.inLoop
	p.inLoop = true
	body = p.suite()
	p.inLoop = outer
	if p.accept("else") {
		orElse = p.suite()
	}
	return body, orElse
}

func (p *parser) withRest() []Stmt {
	p.enter()
	defer p.leave()
	s := &With{Pos: p.peek().pos, Value: p.expr()}
	if p.accept("as") {
		s.Target = p.bind(p.primary())
	}
	if p.accept(",") {
		s.Body = p.withRest()
	} else {
		s.Body = p.suite()
	}
	return []Stmt{s}
}

func (p *parser) defRest(pos Pos) Stmt {
	f := &Function{Pos: pos, Name: p.name()}
	p.expect("(")
	p.parameters(f, ")")
	p.expect(")")
	if p.accept("->") {
		p.expr()
	}
	p.within(f, p.suite)
	return &Assign{Pos: pos, Targets: []Expr{p.bind(&Name{pos, f.Name})}, Value: f}
}

func (p *parser) within(f *Function, body func() []Stmt) {
	block, inLoop, inFunction := p.block, p.inLoop, p.inFunction
	p.block, p.inLoop, p.inFunction = &f.Block, false, true
	f.Body = body()
	p.block, p.inLoop, p.inFunction = block, inLoop, inFunction
}

func (p *parser) parameters(f *Function, end string) {
	for !p.at(end) {
		pos := p.peek().pos
		if p.at("**", "/") || f.Rest != "" {
			refuse(pos, "this kind of parameter")
		}
		rest := p.accept("*")
		param := Keyword{Name: p.name()}
		if slices.ContainsFunc(f.Params, func(k Keyword) bool { return k.Name == param.Name }) {
			fail(pos, "the parameter %s is repeated", param.Name)
		}
		if end == ")" && p.accept(":") {
			p.expr() // annotations mean nothing here
		}
		if rest {
			f.Rest = param.Name
		} else {
			if p.accept("=") {
				param.Value = p.expr()
			}
			f.Params = append(f.Params, param)
		}
		if !p.accept(",") {
			return
		}
	}
}

func (p *parser) simpleLine() []Stmt {
	body := p.simple()
	for p.accept(";") && p.peek().kind != tokenNewline {
		body = append(body, p.simple()...)
	}
	p.expectKind(tokenNewline, "the end of the line")
	return body
}

func (p *parser) atLineEnd() bool { return p.peek().kind == tokenNewline || p.at(";") }

func (p *parser) simple() []Stmt {
	t := p.peek()
	switch {
	case p.accept("pass"):
		return nil
	case p.at("break", "continue", "return", "yield"):
		return []Stmt{p.jump()}
	case p.accept("assert"):
		s := &Assert{Pos: t.pos, Test: p.expr()}
		if d, ok := s.Test.(*Display); ok && d.Kind == Tuple && len(d.Items) > 0 {
			fail(t.pos, "an assert of a tuple always holds: remove the brackets round the test and its message")
		}
		if p.accept(",") {
			s.Message = p.expr()
		}
		return []Stmt{s}
	case p.accept("raise"):
		if !p.atLineEnd() {
			p.expr()
		}
		return []Stmt{&Assert{Pos: t.pos}}
	case p.accept("del"):
		return []Stmt{&Delete{t.pos, p.bind(p.targets())}}
	case p.accept("global"):
		p.block.Global = append(p.block.Global, p.names(",")...)
		return nil
	case p.accept("nonlocal"):
		p.block.Nonlocal = append(p.block.Nonlocal, p.names(",")...)
		return nil
	case p.at("import", "from"):
		return p.imports()
	}
	return p.assignment()
}

func (p *parser) jump() Stmt {
	t := p.next()
	if t.text == "break" || t.text == "continue" {
		if !p.inLoop {
			fail(t.pos, "%s is outside a loop", t)
		}
		return &Jump{Pos: t.pos, Word: t.text}
	}
	if !p.inFunction {
		fail(t.pos, "%s is outside a function", t)
	}
	from := t.text == "yield" && p.accept("from")
	var value Expr = &Name{t.pos, "None"}
	if from || !p.atLineEnd() {
		value = p.list()
	}
	if t.text == "return" {
		return &Jump{t.pos, t.text, value}
	}
	p.block.Generator = true
	return &Yield{t.pos, from, value}
}

func (p *parser) names(separator string) []string {
	names := []string{p.name()}
	for p.accept(separator) {
		names = append(names, p.name())
	}
	return names
}

func (p *parser) imports() []Stmt {
	t := p.next()
	var from string
	if t.text == "from" {
		from = strings.Join(p.names("."), ".")
		p.expect("import")
		if p.accept("*") {
			return []Stmt{&Import{Pos: t.pos, Module: from, Member: "*"}}
		}
	}
	bracketed := from != "" && p.accept("(")
	var all []Stmt
	for more := true; more; more = p.accept(",") && !p.at(")") {
		name := strings.Join(p.names("."), ".")
		s := &Import{Pos: t.pos, Module: name, As: name}
		if from != "" {
			s.Module, s.Member = from, name
		}
		if p.accept("as") {
			s.As = p.name()
		}
		p.block.Bound = append(p.block.Bound, s.As)
		all = append(all, s)
	}
	if bracketed {
		p.expect(")")
	}
	return all
}

func (p *parser) assignment() []Stmt {
	s := &Assign{Pos: p.peek().pos, Value: p.list()}
	if p.at("+=", "-=", "*=", "/=", "//=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>=") {
		t := p.next()
		return []Stmt{&Update{t.pos, strings.TrimSuffix(t.text, "="), p.bind(s.Value), p.list()}}
	}
	if p.accept(":") {
		p.expr()
		if !p.at("=") {
			return nil
		}
	}
	for p.accept("=") {
		s.Targets = append(s.Targets, p.bind(s.Value))
		s.Value = p.list()
	}
	return []Stmt{s}
}

// bind notes the names that a target assigns.
func (p *parser) bind(target Expr) Expr {
	p.block.Bound = append(p.block.Bound, TargetNames(target)...)
	return target
}

// TargetNames lists the names that an assignment to the target binds.
func TargetNames(target Expr) []string {
	switch t := target.(type) {
	case *Name:
		if !isConstant(t.Name) {
			return []string{t.Name}
		}
	case *Index, *Attribute:
		return nil
	case *Star:
		return TargetNames(t.X)
	case *Display:
		if t.Kind == Tuple || t.Kind == List {
			var names []string
			for _, item := range t.Items {
				names = append(names, TargetNames(item)...)
			}
			return names
		}
	}
	fail(target.Position(), "this cannot be assigned to; to compare, write ==")
	return nil
}
