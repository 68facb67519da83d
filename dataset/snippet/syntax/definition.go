package syntax

import "slices"

// definition parses a def or a class with its decorators, as an assignment.
func (p *parser) definition() Stmt {
	p.enter()
	defer p.leave()
	t := p.peek()
	var name string
	var value Expr
	switch {
	case p.accept("@"):
		return p.decoratedRest(t.pos)
	case p.accept("class"):
		class := p.classRest(t.pos)
		name, value = class.Name, class
	default:
		p.expect("def")
		f := p.defRest(t.pos)
		name, value = f.Name, f
	}
	return &Assign{Pos: t.pos, Targets: []Expr{p.bind(&Name{t.pos, name})}, Value: p.spanning(t.pos, value)}
}

func (p *parser) decoratedRest(pos Pos) Stmt {
	p.needFile(pos, "a decorator")
	decorator := p.named()
	p.expectKind(tokenNewline, "the end of the line")
	if t := p.peek(); p.accept("async") {
		return p.other(t.pos, `"async"`, decorator, p.definition())
	}
	inner := p.definition()
	s, ok := inner.(*Assign)
	if !ok {
		return p.other(pos, `"async"`, decorator, inner)
	}
	s.Value = p.spanning(pos, &Call{Pos: pos, Func: decorator, Args: []Expr{s.Value}})
	return s
}

func (p *parser) defRest(pos Pos) *Function {
	f := &Function{Pos: pos, Name: p.name()}
	p.typeParameters()
	p.expect("(")
	p.parameters(f, ")")
	p.expect(")")
	if p.accept("->") {
		p.annotation()
	}
	p.within(f, p.suite)
	return f
}

func (p *parser) classRest(pos Pos) *Class {
	p.needFile(pos, `"class"`)
	c := &Class{Pos: pos, Name: p.name()}
	p.typeParameters()
	if p.accept("(") {
		call := p.callRest(pos, nil)
		c.Bases, c.Keywords = call.Args, call.Keywords
	}
	outer := p.scope
	p.scope = scope{block: &c.Block, class: c}
	c.Body = p.suite()
	p.scope = outer
	return c
}

func (p *parser) within(f *Function, body func() []Stmt) {
	outer := p.scope
	p.scope = scope{block: &f.Block, inFunction: true}
	f.Body = body()
	p.scope = outer
}

// annotation passes over a type, which changes nothing that a program computes.
func (p *parser) annotation() { p.starOr(p.expr) }

// typeParameters passes over the "[T]" of a generic definition.
func (p *parser) typeParameters() {
	if p.at("[") {
		p.needFile(p.peek().pos, "a type parameter")
		for range p.closing() + 1 {
			p.next()
		}
	}
}

func (p *parser) parameters(f *Function, end string) {
	var names []string
	parameter := func() string {
		pos, name := p.peek().pos, p.name()
		if slices.Contains(names, name) {
			fail(pos, "the parameter %s is repeated", name)
		}
		names = append(names, name)
		if end == ")" && p.accept(":") {
			p.annotation()
		}
		return name
	}
	starred := false
	for more := !p.at(end); more; more = p.accept(",") && !p.at(end) {
		if pos := p.peek().pos; starred || p.at("**", "/") {
			p.needFile(pos, "this kind of parameter")
		}
		switch {
		case f.Extra != "":
			p.want(`"` + end + `"`)
		case p.accept("/"):
			f.PositionalOnly = len(f.Params)
		case p.accept("**"):
			f.Extra = parameter()
		case !starred && p.accept("*"):
			starred = true
			if !p.at(",") {
				f.Rest = parameter()
			}
		case starred:
			f.KeywordOnly = append(f.KeywordOnly, Keyword{parameter(), p.defaultValue()})
		default:
			f.Params = append(f.Params, Keyword{parameter(), p.defaultValue()})
		}
	}
}

func (p *parser) defaultValue() Expr {
	if p.accept("=") {
		return p.expr()
	}
	return nil
}
