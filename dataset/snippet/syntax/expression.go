package syntax

// whole parses an expression that takes up all of the source.
func (p *parser) whole() Expr {
	x := p.list()
	p.expectKind(tokenNewline, "the end of the expression")
	p.expectKind(tokenEnd, "the end of the expression")
	return x
}

func (p *parser) atExpr() bool {
	switch p.peek().kind {
	case tokenName, tokenNumber, tokenString, tokenFormat, tokenOther:
		return true
	default:
		return p.at("(", "[", "{", "-", "+", "~", "*", "not", "lambda", "...", "await")
	}
}

// tupleOf parses items with commas between them, which make them a tuple.
func (p *parser) tupleOf(item func() Expr) Expr { return p.tupleWhile(item, p.atExpr) }

func (p *parser) tupleWhile(item func() Expr, more func() bool) Expr {
	start := p.peek().pos
	first := item()
	if !p.at(",") {
		return first
	}
	tuple := &Display{first.Position(), Tuple, []Expr{first}}
	for p.accept(",") && more() {
		tuple.Items = append(tuple.Items, item())
	}
	return p.spanning(start, tuple)
}

func (p *parser) starOr(rule func() Expr) Expr {
	if t := p.peek(); p.accept("*") {
		return p.spanning(t.pos, &Star{t.pos, p.binary(0)})
	}
	return rule()
}

func (p *parser) list() Expr { return p.tupleOf(func() Expr { return p.starOr(p.expr) }) }

// value parses what may stand on the right of an assignment.
func (p *parser) value() Expr {
	t := p.peek()
	if !p.accept("yield") {
		return p.list()
	}
	other := p.other(t.pos, `"yield" within an expression`)
	p.block.Generator = true
	if p.accept("from") || p.atExpr() {
		other.Parts = []Node{p.list()}
	}
	return p.spanning(t.pos, other)
}

func (p *parser) targets() Expr {
	target := p.tupleOf(func() Expr { return p.starOr(p.primary) })
	TargetNames(target) // fails unless it is one
	return target
}

// named = [name ":="] expr
func (p *parser) named() Expr {
	if !p.nameThen(":=") {
		return p.expr()
	}
	name := &Name{p.peek().pos, p.name()}
	p.bind(p.spanning(name.Pos, name))
	p.next()
	return p.spanning(name.Pos, &Walrus{name.Pos, name, p.expr()})
}

// expr = lambda | or ["if" or "else" expr]
func (p *parser) expr() Expr {
	p.enter()
	defer p.leave()
	start := p.peek().pos
	if t := p.peek(); p.accept("lambda") {
		f := &Function{Pos: t.pos, Name: "lambda"}
		p.parameters(f, ":")
		p.expect(":")
		p.within(f, func() []Stmt { return []Stmt{&Jump{t.pos, "return", p.expr()}} })
		return p.spanning(start, f)
	}
	x := p.or()
	if t := p.peek(); p.accept("if") {
		test := p.or()
		p.expect("else")
		return p.spanning(start, &Conditional{t.pos, test, x, p.expr()})
	}
	return x
}

func (p *parser) or() Expr  { return p.chain("or", p.and) }
func (p *parser) and() Expr { return p.chain("and", p.not) }

func (p *parser) chain(word string, operand func() Expr) Expr {
	start := p.peek().pos
	x := operand()
	for p.at(word) {
		x = p.spanning(start, &Binary{p.next().pos, word, x, operand()})
	}
	return x
}

func (p *parser) not() Expr {
	if t := p.peek(); p.accept("not") {
		p.enter()
		defer p.leave()
		return p.spanning(t.pos, &Unary{t.pos, "not", p.not()})
	}
	return p.comparison()
}

func (p *parser) comparison() Expr {
	start := p.peek().pos
	first := p.binary(0)
	c := &Compare{Pos: p.peek().pos, Operands: []Expr{first}}
	for p.at("<", "<=", ">", ">=", "==", "!=", "in", "not", "is") {
		op := p.next().text
		if op == "not" {
			p.expect("in")
			op = "not in"
		} else if op == "is" && p.accept("not") {
			op = "is not"
		}
		c.Ops = append(c.Ops, op)
		c.Operands = append(c.Operands, p.binary(0))
	}
	if c.Ops == nil {
		return first
	}
	return p.spanning(start, c)
}

func precedence(t token) int {
	if t.kind != tokenWord {
		return 0
	}
	switch t.text {
	case "|":
		return 1
	case "^":
		return 2
	case "&":
		return 3
	case "<<", ">>":
		return 4
	case "+", "-":
		return 5
	case "*", "/", "//", "%", "@":
		return 6
	}
	return 0
}

// binary parses operators that bind more tightly than the given precedence.
func (p *parser) binary(above int) Expr {
	start := p.peek().pos
	x := p.unary()
	for precedence(p.peek()) > above {
		t := p.next()
		if t.text == "@" {
			p.needFile(t.pos, "the matrix product @")
		}
		x = p.spanning(start, &Binary{t.pos, t.text, x, p.binary(precedence(t))})
	}
	return x
}

// unary = ("-" | "+" | "~") unary | primary ["**" unary]
func (p *parser) unary() Expr {
	p.enter()
	defer p.leave()
	start := p.peek().pos
	if p.at("-", "+", "~") {
		return p.spanning(start, &Unary{start, p.next().text, p.unary()})
	}
	if p.accept("await") {
		return p.spanning(start, p.other(start, `"await" within an expression`, p.unary()))
	}
	x := p.primary()
	if t := p.peek(); p.accept("**") {
		return p.spanning(start, &Binary{t.pos, "**", x, p.unary()})
	}
	return x
}

func (p *parser) primary() Expr {
	start := p.peek().pos
	x := p.atom()
	for {
		p.spanning(start, x)
		switch t := p.peek(); {
		case p.accept("."):
			x = &Attribute{t.pos, x, p.name()}
		case p.accept("["):
			x = &Index{t.pos, x, p.tupleWhile(p.subscript, func() bool { return !p.at("]") })}
			p.expect("]")
		case p.accept("("):
			x = p.callRest(t.pos, x)
		default:
			return x
		}
	}
}

func (p *parser) subscript() Expr {
	optional := func() Expr {
		if p.at(":", "]", ",") {
			return nil
		}
		return p.argument()
	}
	s := &Slice{Pos: p.peek().pos, Low: optional()}
	if !p.accept(":") {
		if s.Low == nil {
			p.want("an index")
		}
		return s.Low
	}
	s.High = optional()
	if p.accept(":") {
		s.Step = optional()
	}
	return p.spanning(s.Pos, s)
}

func (p *parser) callRest(pos Pos, callee Expr) *Call {
	call := &Call{Pos: pos, Func: callee}
	for !p.at(")") {
		switch {
		case p.at("**"):
			p.needFile(p.next().pos, "** in a call")
			call.Keywords = append(call.Keywords, Keyword{"**", p.expr()})
		case p.nameThen("="):
			call.Keywords = append(call.Keywords, p.keyword(call))
		case call.Keywords != nil && (p.spans == nil || !p.at("*")):
			fail(p.peek().pos, "an argument with no name follows one with a name")
		default:
			start := p.peek().pos
			arg := p.argument()
			if p.at("for", "async") {
				arg = p.spanning(start, p.comprehension(Tuple, arg))
				if call.Args != nil || !p.at(")") {
					fail(arg.Position(), "a generator needs brackets of its own unless it is the only argument")
				}
			}
			call.Args = append(call.Args, arg)
		}
		if !p.accept(",") {
			break
		}
	}
	p.expect(")")
	return call
}

// argument differs from an item of a display in that any expression may follow "*".
func (p *parser) argument() Expr {
	if t := p.peek(); p.accept("*") {
		return p.spanning(t.pos, &Star{t.pos, p.expr()})
	}
	return p.named()
}

func (p *parser) keyword(call *Call) Keyword {
	t := p.next()
	for _, earlier := range call.Keywords {
		if earlier.Name == t.text {
			fail(t.pos, "the argument %s is repeated", t.text)
		}
	}
	p.next()
	return Keyword{t.text, p.expr()}
}

func (p *parser) comprehension(kind Collection, item Expr) Expr {
	c := &Comprehension{Pos: item.Position(), Kind: kind, Item: item}
	var result Expr = c
	for p.at("for", "async") {
		if t := p.peek(); p.accept("async") {
			result = p.other(t.pos, `"async"`, c)
		}
		p.expect("for")
		p.enter()
		clause := Clause{Target: p.targets()}
		p.expect("in")
		clause.Source = p.or()
		for p.accept("if") {
			clause.Tests = append(clause.Tests, p.or())
		}
		c.Clauses = append(c.Clauses, clause)
	}
	p.depth -= len(c.Clauses)
	return result
}

func (p *parser) atom() Expr {
	t := p.peek()
	switch {
	case t.kind == tokenName:
		return &Name{t.pos, p.next().text}
	case t.kind == tokenNumber:
		return &Number{t.pos, p.next().text}
	case t.isLiteralText():
		return p.strings()
	case p.accept("..."):
		return &Name{t.pos, "Ellipsis"}
	case p.accept("("):
		if p.at("yield") {
			x := p.value()
			p.expect(")")
			return x
		}
		return p.displayRest(t.pos, Tuple, ")")
	case p.accept("["):
		return p.displayRest(t.pos, List, "]")
	case p.accept("{"):
		return p.displayRest(t.pos, Dict, "}")
	case p.at("yield") && p.spans == nil:
		refuse(t.pos, t.String()+" within an expression")
	}
	p.want("an expression")
	return nil
}

func (p *parser) displayRest(pos Pos, kind Collection, end string) Expr {
	x := p.displayItems(pos, kind, end)
	p.expect(end)
	return x
}

func (p *parser) displayItems(pos Pos, kind Collection, end string) Expr {
	d := &Display{Pos: pos, Kind: kind}
	for !p.at(end) {
		item := p.displayItem(end == "}")
		_, isPair := item.(*Pair)
		if d.Items == nil && kind == Dict && !isPair {
			d.Kind = Set
		}
		if isPair != (d.Kind == Dict) {
			fail(item.Position(), "these braces mix a set's items with a dict's")
		}
		if d.Items == nil && p.at("for", "async") {
			return p.comprehension(d.Kind, item)
		}
		if d.Items == nil && kind == Tuple && !p.at(",") {
			return item
		}
		d.Items = append(d.Items, item)
		if !p.accept(",") {
			break
		}
	}
	return d
}

func (p *parser) displayItem(inBraces bool) Expr {
	start := p.peek().pos
	if inBraces && p.accept("**") {
		return p.spanning(start, &Pair{Pos: start, Value: p.binary(0)})
	}
	item := p.starOr(p.named)
	if inBraces && p.accept(":") {
		return p.spanning(start, &Pair{item.Position(), item, p.expr()})
	}
	return item
}
