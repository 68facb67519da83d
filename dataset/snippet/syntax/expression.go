package syntax

import "strings"

// whole parses an expression that takes up all of the source.
func (p *parser) whole() Expr {
	x := p.list()
	p.expectKind(tokenNewline, "the end of the expression")
	p.expectKind(tokenEnd, "the end of the expression")
	return x
}

func (p *parser) atExpr() bool {
	switch p.peek().kind {
	case tokenName, tokenNumber, tokenString, tokenFormat:
		return true
	default:
		return p.at("(", "[", "{", "-", "+", "~", "*", "not", "lambda")
	}
}

// tupleOf parses items with commas between them, which make them a tuple.
func (p *parser) tupleOf(item func() Expr) Expr {
	first := item()
	if !p.at(",") {
		return first
	}
	tuple := &Display{first.Position(), Tuple, []Expr{first}}
	for p.accept(",") && (p.atExpr() || p.at(":")) {
		tuple.Items = append(tuple.Items, item())
	}
	return tuple
}

func (p *parser) starOr(rule func() Expr) Expr {
	if t := p.peek(); p.accept("*") {
		return &Star{t.pos, p.binary(0)}
	}
	return rule()
}

func (p *parser) list() Expr { return p.tupleOf(func() Expr { return p.starOr(p.expr) }) }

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
	p.next()
	p.bind(name)
	return &Walrus{name.Pos, name, p.expr()}
}

// expr = lambda | or ["if" or "else" expr]
func (p *parser) expr() Expr {
	p.enter()
	defer p.leave()
	if t := p.peek(); p.accept("lambda") {
		f := &Function{Pos: t.pos, Name: "lambda"}
		p.parameters(f, ":")
		p.expect(":")
		p.within(f, func() []Stmt { return []Stmt{&Jump{t.pos, "return", p.expr()}} })
		return f
	}
	x := p.or()
	if t := p.peek(); p.accept("if") {
		test := p.or()
		p.expect("else")
		return &Conditional{t.pos, test, x, p.expr()}
	}
	return x
}

func (p *parser) or() Expr  { return p.chain("or", p.and) }
func (p *parser) and() Expr { return p.chain("and", p.not) }

func (p *parser) chain(word string, operand func() Expr) Expr {
	x := operand()
	for p.at(word) {
		x = &Binary{p.next().pos, word, x, operand()}
	}
	return x
}

func (p *parser) not() Expr {
	if t := p.peek(); p.accept("not") {
		p.enter()
		defer p.leave()
		return &Unary{t.pos, "not", p.not()}
	}
	return p.comparison()
}

func (p *parser) comparison() Expr {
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
	return c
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
	case "*", "/", "//", "%":
		return 6
	case "@":
		refuse(t.pos, "the matrix product @")
	}
	return 0
}

// binary parses operators that bind more tightly than the given precedence.
func (p *parser) binary(above int) Expr {
	x := p.unary()
	for precedence(p.peek()) > above {
		t := p.next()
		x = &Binary{t.pos, t.text, x, p.binary(precedence(t))}
	}
	return x
}

// unary = ("-" | "+" | "~") unary | primary ["**" unary]
func (p *parser) unary() Expr {
	p.enter()
	defer p.leave()
	if p.at("-", "+", "~") {
		t := p.next()
		return &Unary{t.pos, t.text, p.unary()}
	}
	x := p.primary()
	if t := p.peek(); p.accept("**") {
		return &Binary{t.pos, "**", x, p.unary()}
	}
	return x
}

func (p *parser) primary() Expr {
	x := p.atom()
	for {
		switch t := p.peek(); {
		case p.accept("."):
			x = &Attribute{t.pos, x, p.name()}
		case p.accept("["):
			x = &Index{t.pos, x, p.tupleOf(p.subscript)}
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
		return p.starOr(p.named)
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
	return s
}

func (p *parser) callRest(pos Pos, callee Expr) Expr {
	call := &Call{Pos: pos, Func: callee}
	for !p.at(")") {
		switch {
		case p.at("**"):
			refuse(p.peek().pos, "** in a call")
		case p.nameThen("="):
			call.Keywords = append(call.Keywords, p.keyword(call))
		case call.Keywords != nil:
			fail(p.peek().pos, "an argument with no name follows one with a name")
		default:
			arg := p.starOr(p.named)
			if p.at("for") {
				arg = p.comprehension(Tuple, arg)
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
	for p.accept("for") {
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
	return c
}

func (p *parser) atom() Expr {
	t := p.peek()
	switch {
	case t.kind == tokenName:
		return &Name{t.pos, p.next().text}
	case t.kind == tokenNumber:
		return &Number{t.pos, p.next().text}
	case t.kind == tokenString || t.kind == tokenFormat:
		return p.strings()
	case p.accept("..."):
		return &Name{t.pos, "Ellipsis"}
	case p.accept("("):
		return p.displayRest(t.pos, Tuple, ")")
	case p.accept("["):
		return p.displayRest(t.pos, List, "]")
	case p.accept("{"):
		return p.displayRest(t.pos, Dict, "}")
	case p.at("yield", "await"):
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
		if d.Items == nil && p.at("for") {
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
	if t := p.peek(); inBraces && p.accept("**") {
		return &Pair{Pos: t.pos, Value: p.binary(0)}
	}
	item := p.starOr(p.named)
	if inBraces && p.accept(":") {
		return &Pair{item.Position(), item, p.expr()}
	}
	return item
}

// strings joins adjacent literals.
func (p *parser) strings() Expr {
	f := &Format{Pos: p.peek().pos}
	for p.peek().kind == tokenString || p.peek().kind == tokenFormat {
		if t := p.next(); t.kind == tokenString {
			f.Parts = append(f.Parts, &String{t.pos, t.text})
		} else {
			f.Parts = append(f.Parts, p.formatParts(t)...)
		}
	}
	if len(f.Parts) == 1 {
		if s, ok := f.Parts[0].(*String); ok {
			return s
		}
	}
	return f
}

func (p *parser) formatParts(t token) []Expr {
	var parts []Expr
	for rest := t.text; rest != ""; {
		i := strings.IndexAny(rest, "{}")
		switch {
		case i < 0:
			return append(parts, &String{t.pos, rest})
		case i+1 < len(rest) && rest[i+1] == rest[i]:
			parts, rest = append(parts, &String{t.pos, rest[:i+1]}), rest[i+2:]
		case rest[i] == '}':
			fail(t.pos, `this f-string has a "}" with no "{"`)
		default:
			var field *Field
			parts = append(parts, &String{t.pos, rest[:i]})
			field, rest = p.field(t.pos, rest[i+1:])
			parts = append(parts, field)
		}
	}
	return parts
}

// field parses a replacement field, from just after its "{".
func (p *parser) field(pos Pos, text string) (*Field, string) {
	end := fieldExprLength(text)
	suffix, rest, closed := strings.Cut(text[end:], "}")
	if !closed {
		fail(pos, `this f-string has a "{" with no "}"`)
	}
	conversion, spec, _ := strings.Cut(suffix, ":")
	if conversion != "" && conversion != "!r" && conversion != "!s" {
		refuse(pos, "the conversion "+conversion)
	}
	inner := &parser{tokens: scanAt(pos, "("+text[:end]+")"), block: p.block, depth: p.depth}
	return &Field{pos, inner.whole(), conversion == "!r", spec}, rest
}

func fieldExprLength(text string) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case depth == 0 && (c == '}' || c == ':' || c == '!' && !strings.HasPrefix(text[i:], "!=")):
			return i
		case c == '(' || c == '[' || c == '{':
			depth++
		case c == ')' || c == ']' || c == '}':
			depth--
		case c == '"' || c == '\'':
			i += 1 + strings.IndexByte(text[i+1:], c)
		}
	}
	return len(text)
}

// scanAt scans the code in an f-string, all of which counts as being at pos.
func scanAt(pos Pos, source string) []token {
	defer func() {
		if r := recover(); r != nil {
			if err, ok := r.(*Error); ok {
				err.Pos = pos
			}
			panic(r)
		}
	}()
	tokens := scan(source)
	for i := range tokens {
		tokens[i].pos = pos
	}
	return tokens
}
