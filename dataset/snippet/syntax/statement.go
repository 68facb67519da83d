package syntax

import (
	"slices"
	"strings"
)

func (p *parser) statement() []Stmt {
	p.enter()
	defer p.leave()
	start := p.peek().pos
	if s := p.compound(); s != nil {
		return []Stmt{p.spanning(start, s)}
	}
	return p.simpleLine()
}

// compound returns nil if a simple statement comes next.
func (p *parser) compound() Stmt {
	t := p.peek()
	switch {
	case p.accept("if"):
		return p.ifRest(t.pos)
	case p.accept("for"):
		loop := &For{Pos: t.pos, Target: p.bind(p.targets())}
		p.expect("in")
		loop.Source = p.list()
		loop.Body, loop.Else = p.loopBodies()
		return loop
	case p.accept("while"):
		loop := &While{Pos: t.pos, Test: p.named()}
		loop.Body, loop.Else = p.loopBodies()
		return loop
	case p.accept("with"):
		return p.withRest(p.acceptItemsBracket())
	case p.at("def", "class", "@"):
		return p.definition()
	case p.accept("try"):
		return p.tryRest(t.pos)
	case p.accept("async"):
		p.needFile(t.pos, `"async"`)
		if !p.at("def", "for", "with") {
			p.want(`"def", "for" or "with"`)
		}
		return p.other(t.pos, `"async"`, p.compound())
	case p.atMatch():
		return p.match()
	}
	return nil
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
		s.Else = []Stmt{p.spanning(t.pos, p.ifRest(t.pos))}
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

// acceptItemsBracket takes a "(" that holds all the items of a with statement.
func (p *parser) acceptItemsBracket() bool {
	if !p.at("(") {
		return false
	}
	after := p.tokens[p.closing()+1]
	return after.kind == tokenWord && after.text == ":" && p.tokens[1].text != "yield" && p.accept("(")
}

// closing finds the token that closes the bracket which comes next.
func (p *parser) closing() int {
	depth := 0
	for i, t := range p.tokens {
		switch {
		case t.kind != tokenWord:
		case t.text == "(" || t.text == "[" || t.text == "{":
			depth++
		case t.text == ")" || t.text == "]" || t.text == "}":
			depth--
		}
		if depth == 0 {
			return i
		}
	}
	return 0
}

func (p *parser) withRest(bracketed bool) Stmt {
	p.enter()
	defer p.leave()
	s := &With{Pos: p.peek().pos, Value: p.named()}
	if p.accept("as") {
		s.Target = p.bind(p.primary())
	}
	if p.accept(",") && (!bracketed || !p.at(")")) {
		start := p.peek().pos
		s.Body = []Stmt{p.spanning(start, p.withRest(bracketed))}
		return s
	}
	if bracketed {
		p.expect(")")
	}
	s.Body = p.suite()
	return s
}

func (p *parser) tryRest(pos Pos) Stmt {
	p.needFile(pos, `"try"`)
	s := &Try{Pos: pos, Body: p.suite()}
	var result Stmt = s
	for p.at("except") {
		handler := Handler{Pos: p.next().pos}
		if p.accept("*") {
			result = p.other(handler.Pos, `"except*"`, s)
		}
		if !p.at(":") {
			handler.Type = p.list()
		}
		if p.accept("as") {
			handler.Name = p.name()
			p.block.Bound = append(p.block.Bound, handler.Name)
		}
		handler.Body = p.suite()
		s.Handlers = append(s.Handlers, handler)
	}
	if s.Handlers != nil && p.accept("else") {
		s.Else = p.suite()
	}
	if p.accept("finally") {
		s.Finally = p.suite()
	} else if s.Handlers == nil {
		p.want(`"except" or "finally"`)
	}
	return result
}

// atMatch tells a match statement from a use of the name: only it ends its line with ":".
func (p *parser) atMatch() bool {
	if p.peek().kind != tokenName || p.peek().text != "match" {
		return false
	}
	end := slices.IndexFunc(p.tokens, func(t token) bool { return t.kind == tokenNewline })
	return end > 0 && p.tokens[end-1].kind == tokenWord && p.tokens[end-1].text == ":"
}

// match keeps the subject, the guards and the bodies. Of a pattern it notes only
// the names, each of which it may bind.
func (p *parser) match() Stmt {
	s := p.other(p.next().pos, `"match"`)
	s.Parts = []Node{p.tupleOf(func() Expr { return p.starOr(p.named) })}
	p.expect(":")
	p.next()
	p.expectKind(tokenIndent, "an indented block")
	for p.peek().kind != tokenDedent {
		if p.peek().kind != tokenName || p.peek().text != "case" {
			p.want(`"case"`)
		}
		p.next()
		p.pattern()
		if p.accept("if") {
			s.Parts = append(s.Parts, p.named())
		}
		for _, statement := range p.suite() {
			s.Parts = append(s.Parts, statement)
		}
	}
	p.next()
	return s
}

func (p *parser) pattern() {
	for !p.at(":", "if") {
		length := 1
		if p.at("(", "[", "{") {
			length += p.closing()
		}
		for range length {
			if p.peek().kind == tokenNewline {
				p.want(`":"`)
			}
			if t := p.next(); t.kind == tokenName && !isConstant(t.text) && !p.at(".", "(", "=") {
				p.block.Bound = append(p.block.Bound, t.text)
			}
		}
	}
}

func (p *parser) simpleLine() []Stmt {
	var body []Stmt
	for more := true; more; more = p.accept(";") && p.peek().kind != tokenNewline {
		start := p.peek().pos
		for _, s := range p.simple() {
			body = append(body, p.spanning(start, s))
		}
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
		if d, ok := s.Test.(*Display); ok && d.Kind == Tuple && len(d.Items) > 0 && p.spans == nil {
			fail(t.pos, "an assert of a tuple always holds: remove the brackets round the test and its message")
		}
		if p.accept(",") {
			s.Message = p.expr()
		}
		return []Stmt{s}
	case p.accept("raise"):
		return []Stmt{p.raiseRest(t.pos)}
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
	case t.kind == tokenName && t.text == "type" && p.tokens[1].kind == tokenName:
		p.next()
		p.block.Bound = append(p.block.Bound, p.name())
		p.typeParameters()
		p.expect("=")
		return []Stmt{p.other(t.pos, `"type"`, p.expr())}
	}
	return p.assignment()
}

func (p *parser) raiseRest(pos Pos) Stmt {
	s := &Raise{Pos: pos}
	if !p.atLineEnd() {
		s.Exception = p.expr()
	}
	if s.Exception != nil && p.accept("from") {
		s.Cause = p.expr()
	}
	if p.spans == nil {
		return &Assert{Pos: pos}
	}
	return s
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
		for p.at(".", "...") {
			p.needFile(t.pos, "a relative import")
			from += p.next().text
		}
		if from == "" || !p.at("import") {
			from += strings.Join(p.names("."), ".")
		}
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
		bound, _, _ := strings.Cut(s.As, ".")
		p.block.Bound = append(p.block.Bound, bound)
		all = append(all, s)
	}
	if bracketed {
		p.expect(")")
	}
	return all
}

func (p *parser) assignment() []Stmt {
	s := &Assign{Pos: p.peek().pos, Value: p.list()}
	if p.at("+=", "-=", "*=", "/=", "//=", "%=", "**=", "&=", "|=", "^=", "<<=", ">>=", "@=") {
		t := p.next()
		if t.text == "@=" {
			p.needFile(t.pos, "the matrix product @")
		}
		return []Stmt{&Update{t.pos, strings.TrimSuffix(t.text, "="), p.bind(s.Value), p.value()}}
	}
	if p.accept(":") {
		p.annotation()
		if name, ok := s.Value.(*Name); ok && p.class != nil {
			p.class.Fields = append(p.class.Fields, name.Name)
		}
		if !p.at("=") {
			return nil
		}
	}
	for p.accept("=") {
		s.Targets = append(s.Targets, p.bind(s.Value))
		s.Value = p.value()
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
