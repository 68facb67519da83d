package syntax

import "slices"

// File is a whole program.
type File struct {
	Block
	Source string

	spans    map[Node]Span
	lineEnds []Pos
}

// Span is the bytes of the source from Start up to End.
type Span struct{ Start, End Pos }

// Span returns where a node's text is, without brackets that only group it. It is
// empty for a node with no text of its own, such as a part of an f-string.
func (f *File) Span(node Node) Span {
	if span, ok := f.spans[node]; ok {
		return span
	}
	return Span{node.Position(), node.Position()}
}

// Text returns a node as it is written.
func (f *File) Text(node Node) string {
	span := f.Span(node)
	return f.Source[span.Start:span.End]
}

// Line returns the number of the line that holds a position.
func (f *File) Line(pos Pos) int {
	before, _ := slices.BinarySearch(f.lineEnds, pos)
	return 1 + before
}

func lineEndsOf(source string) []Pos {
	var ends []Pos
	for at := range len(source) {
		if source[at] == '\n' {
			ends = append(ends, Pos(at))
		}
	}
	return ends
}

// Walk calls visit on a node and then, if that returns true, walks each of its
// parts. A *Block is walked through WalkAll.
func Walk(node Node, visit func(Node) bool) {
	// A long chain such as a + b + c + … nests too deeply for recursion.
	for stack := []Node{node}; len(stack) > 0; {
		node, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if node == nil || !visit(node) {
			continue
		}
		inner := parts(node)
		for i := len(inner) - 1; i >= 0; i-- {
			stack = append(stack, inner[i])
		}
	}
}

// WalkAll walks each statement in turn.
func WalkAll(body []Stmt, visit func(Node) bool) {
	for _, statement := range body {
		Walk(statement, visit)
	}
}

// parts lists the nodes directly within a node, of which some may be nil.
func parts(node Node) []Node {
	switch n := node.(type) {
	case *Format:
		return join(nil, n.Parts)
	case *Field:
		return []Node{n.Value}
	case *Unary:
		return []Node{n.X}
	case *Binary:
		return []Node{n.X, n.Y}
	case *Compare:
		return join(nil, n.Operands)
	case *Conditional:
		return []Node{n.Then, n.Test, n.Else}
	case *Walrus:
		return []Node{n.Name, n.Value}
	case *Display:
		return join(nil, n.Items)
	case *Pair:
		return []Node{n.Key, n.Value}
	case *Star:
		return []Node{n.X}
	case *Comprehension:
		all := []Node{n.Item}
		for _, clause := range n.Clauses {
			all = join(append(all, clause.Target, clause.Source), clause.Tests)
		}
		return all
	case *Index:
		return []Node{n.X, n.Index}
	case *Slice:
		return []Node{n.Low, n.High, n.Step}
	case *Attribute:
		return []Node{n.X}
	case *Call:
		return joinValues(join([]Node{n.Func}, n.Args), n.Keywords)
	case *Function:
		return join(joinValues(joinValues(nil, n.Params), n.KeywordOnly), n.Body)
	case *Class:
		return join(joinValues(join(nil, n.Bases), n.Keywords), n.Body)
	case *Other:
		return n.Parts
	}
	return statementParts(node)
}

func statementParts(node Node) []Node {
	switch n := node.(type) {
	case *Assign:
		return append(join(nil, n.Targets), n.Value)
	case *Update:
		return []Node{n.Target, n.Value}
	case *If:
		return join([]Node{n.Test}, n.Then, n.Else)
	case *For:
		return join([]Node{n.Target, n.Source}, n.Body, n.Else)
	case *While:
		return join([]Node{n.Test}, n.Body, n.Else)
	case *With:
		return join([]Node{n.Value, n.Target}, n.Body)
	case *Try:
		all := join(nil, n.Body)
		for _, handler := range n.Handlers {
			all = join(append(all, handler.Type), handler.Body)
		}
		return join(all, n.Else, n.Finally)
	case *Jump:
		return []Node{n.Value}
	case *Yield:
		return []Node{n.Value}
	case *Assert:
		return []Node{n.Test, n.Message}
	case *Raise:
		return []Node{n.Exception, n.Cause}
	case *Delete:
		return []Node{n.Target}
	}
	return nil
}

func join[N Node](all []Node, lists ...[]N) []Node {
	for _, list := range lists {
		for _, node := range list {
			all = append(all, node)
		}
	}
	return all
}

func joinValues(all []Node, keywords []Keyword) []Node {
	for _, keyword := range keywords {
		all = append(all, keyword.Value)
	}
	return all
}
