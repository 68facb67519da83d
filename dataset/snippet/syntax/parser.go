package syntax

import "slices"

const (
	maxSource = 1 << 20
	maxFile   = 16 << 20
	maxDepth  = 200
)

// Parse parses statements. The source's lines end in "\n" alone.
func Parse(source string) (*Block, *Error) { return parse(source, nil, (*parser).statements) }

// ParseExpr parses one expression, and gives it as the value of a return.
func ParseExpr(source string) (*Block, *Error) {
	return parse(source, nil, func(p *parser) {
		p.block.Body = []Stmt{&Jump{Word: "return", Value: p.whole()}}
	})
}

// ParseFile parses any Python 3 program. The source's lines end in "\n" alone.
func ParseFile(source string) (*File, *Error) {
	spans := map[Node]Span{}
	block, err := parse(source, spans, (*parser).statements)
	if err != nil {
		return nil, err
	}
	return &File{Block: *block, Source: source, spans: spans, lineEnds: lineEndsOf(source)}, nil
}

func parse(source string, spans map[Node]Span, rule func(*parser)) (block *Block, err *Error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			block, err = nil, r
		default:
			panic(r)
		}
	}()
	if spans == nil && len(source) > maxSource {
		refuse(0, "code of more than 1 MB")
	}
	if len(source) > maxFile {
		refuse(0, "a script of more than 16 MB")
	}
	p := &parser{tokens: scan(source), scope: scope{block: &Block{}}, spans: spans}
	rule(p)
	return p.block, nil
}

// scope is where in the program the parser is.
type scope struct {
	block      *Block
	inLoop     bool
	inFunction bool
	class      *Class // whose body this is, outside its methods
}

type parser struct {
	scope
	tokens []token
	depth  int

	spans map[Node]Span // nil unless all of Python is accepted
	end   Pos           // of the last token that has any text
}

func (p *parser) statements() {
	for p.peek().kind != tokenEnd {
		p.block.Body = append(p.block.Body, p.statement()...)
	}
}

// needFile refuses a construct that only ParseFile accepts.
func (p *parser) needFile(pos Pos, construct string) {
	if p.spans == nil {
		refuse(pos, construct)
	}
}

func (p *parser) other(pos Pos, what string, parts ...Node) *Other {
	p.needFile(pos, what)
	return &Other{pos, what, parts}
}

// spanning notes that a node reaches from start to here. The first note stands,
// so that brackets which only group are no part of it.
func (p *parser) spanning(start Pos, node Node) Node {
	if _, known := p.spans[node]; !known && p.spans != nil {
		p.spans[node] = Span{start, p.end}
	}
	return node
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.tokens[0]
	if t.kind != tokenEnd {
		p.tokens = p.tokens[1:]
	}
	if t.end > t.pos {
		p.end = t.end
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
	p.depth++
	if p.depth > maxDepth {
		refuse(p.peek().pos, "code nested this deeply")
	}
}

func (p *parser) leave() { p.depth-- }
