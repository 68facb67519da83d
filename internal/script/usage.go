package script

import (
	"fmt"
	"slices"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/milp/rat"
)

// usage is what the code of the scripts does with the data, which the data alone
// cannot show: whether 3 is a count, an index or a price, whether (2, 5) is a record
// or a row, and whether a list of five goes with a list of six.
//
// It comes from one pass over each script that follows values, not their numbers.
// Each name holds the set of cells that it may be. A loop's body is read once, with
// all the items at a time, and a function at each call. The pass may miss a use. It
// only ever narrows how the data are varied, and builds no model.
type usage struct {
	links     [][2]*cell      // collections and counts whose sizes go together
	pins      []pin           // those whose sizes the code fixes
	fixed     []fixedSize     // the lengths and ranges that the code spells out
	mentioned map[string]bool // the names and tuples that it spells out, by KeyText
	taken     map[string]bool // the same, with those of B
	numbers   []rat.Rat       // the constants of both scripts

	inRewrite bool // B is being read
}

func newUsage() *usage { return &usage{mentioned: map[string]bool{}, taken: map[string]bool{}} }

type pin struct {
	cell *cell
	why  string
}

type fixedSize struct {
	size int
	why  string
}

// The limits on the reading of one script.
const (
	mostCalls   = 2000
	mostNesting = 400
)

type closure struct {
	node   *syntax.Function
	class  *syntax.Class
	scope  *scope
	active bool
	called bool
}

type scope struct {
	names  map[string]flow
	parent *scope
	result flow
}

func (s *scope) inner() *scope { return &scope{names: map[string]flow{}, parent: s} }

func (s *scope) get(name string) flow {
	for ; s != nil; s = s.parent {
		if f, ok := s.names[name]; ok {
			return f
		}
	}
	return nil
}

// reader reads one script.
type reader struct {
	*usage
	script     *Script
	read       map[string]bool      // the names that the model may depend on
	given      map[syntax.Expr]flow // the literals that are parameters
	scope      *scope
	attributes map[string]flow // of any object
	closures   []*closure

	branches int  // how many conditions and loops the code is within
	solved   bool // the code from here on has no part in the model
	inAssert bool
	calls    int
	nesting  int
}

func (u *usage) read(s, other *Script, parameters map[string]*cell) {
	r := &reader{usage: u, script: s, read: readNames(s.Tree), given: map[syntax.Expr]flow{}, scope: new(scope).inner(), attributes: map[string]flow{}}
	for _, site := range s.Sites {
		first := slices.IndexFunc(site.Names, func(name string) bool { return parameters[name] != nil })
		if first < 0 {
			continue
		}
		parts := make([]flow, len(site.Names))
		for i, name := range site.Names {
			_, shared := other.Site(name)
			switch {
			case parameters[name] != nil:
				parts[i] = flow{parameters[name]}
			case i == 0 && !shared: // the keys of a multidict, where the other script has only dicts
				parts[i] = listOf(parameters[site.Names[first]].keys, nil)
			default:
				parts[i] = r.constant(site.values[i], site.Node)
			}
		}
		r.given[site.Node] = parts[0]
		if site.Multidict {
			r.given[site.outer] = tupleOf(parts...)
			parts[0].markAsKeys()
			r.tellsApart(parts[0])
		}
	}
	r.block(s.Tree.Body)
	// A library may call what the script never does.
	for i := 0; i < len(r.closures); i++ { //nolint:intrange // a call may add more
		r.solved = false
		if !r.closures[i].called {
			r.invoke(r.closures[i], nil, nil)
		}
	}
}

// markAsKeys notes that the ints in a list are keys, and no quantities.
func (f flow) markAsKeys() {
	for _, c := range f {
		c.indexes = true
		flow(c.items).markAsKeys()
	}
}

func (r *reader) place(node syntax.Node) string {
	return fmt.Sprintf("%s:%d", r.script.File, r.script.Tree.Line(node.Position()))
}

// constant makes the cell of a literal that is no parameter.
func (r *reader) constant(data snippet.Data, node syntax.Node) flow {
	if r.solved {
		return nil
	}
	place := r.place(node)
	r.spelledOut(data, place)
	return flow{newLiteral(data, place)}
}

// spelledOut notes the members and the lengths of data that stay as they are.
func (u *usage) spelledOut(data snippet.Data, place string) {
	const mostNumbers = 64
	switch {
	case data.Kind() == snippet.StringData || data.Kind() == snippet.TupleData:
		u.mentioned[data.KeyText()], u.taken[data.KeyText()] = true, true
	case isQuantity(data) && !isHuge(data) && len(u.numbers) < mostNumbers && !slices.ContainsFunc(u.numbers, data.Number.Equal):
		u.numbers = append(u.numbers, data.Number)
	}
	if n := len(data.Items); n > 2 || n == 2 && data.Kind() != snippet.TupleData {
		u.fix(n, fmt.Sprintf("%s has a constant of %d items", place, n))
	}
	for _, part := range slices.Concat(data.Keys(), data.Items) {
		u.spelledOut(part, place)
	}
}

func (u *usage) fix(size int, why string) {
	if !slices.ContainsFunc(u.fixed, func(f fixedSize) bool { return f.size == size }) {
		u.fixed = append(u.fixed, fixedSize{size, why})
	}
}

func (r *reader) block(body []syntax.Stmt) {
	for _, s := range body {
		r.statement(s)
	}
}

func (r *reader) branch(bodies ...[]syntax.Stmt) {
	r.branches++
	r.block(slices.Concat(bodies...))
	r.branches--
}

func (r *reader) statement(node syntax.Node) {
	switch node := node.(type) {
	case *syntax.Assign:
		if r.isIdle(node) {
			return
		}
		value := r.expr(node.Value)
		for _, target := range node.Targets {
			r.bind(target, value, r.branches == 0)
		}
	case *syntax.Update:
		old, value := r.expr(node.Target), r.expr(node.Value)
		old.store(nil, value.values())
	case *syntax.If:
		r.expr(node.Test)
		if mentions(node.Test, "__name__") {
			r.block(node.Then)
		} else {
			r.branch(node.Then, node.Else)
		}
	case *syntax.For:
		r.bind(node.Target, r.expr(node.Source).elements(), true)
		r.branch(node.Body, node.Else)
	case *syntax.While:
		r.expr(node.Test)
		r.branch(node.Body, node.Else)
	case *syntax.With:
		r.bind(node.Target, r.expr(node.Value), true)
		r.block(node.Body)
	case *syntax.Try:
		r.block(node.Body)
		for _, handler := range node.Handlers {
			r.branch(handler.Body)
		}
		r.block(slices.Concat(node.Else, node.Finally))
	case *syntax.Jump:
		r.scope.result = union(r.scope.result, r.expr(node.Value))
	case *syntax.Yield:
		r.scope.result = union(r.scope.result, listOf(r.expr(node.Value), nil))
	case *syntax.Assert:
		r.inAssert = true
		r.expr(node.Test)
		r.inAssert = false
	case *syntax.Raise, *syntax.Delete, *syntax.Import:
	default:
		r.expr(node)
	}
}

// isIdle reports whether a statement has no part in the model: it only prints, or
// it names a literal that nothing else reads.
func (r *reader) isIdle(node *syntax.Assign) bool {
	if call, ok := node.Value.(*syntax.Call); ok {
		return lastName(call.Func) == "print" && all(call.Args, isShown)
	}
	return len(node.Targets) == 1 && isNode[*syntax.Name](node.Targets[0]) && !r.read[lastName(node.Targets[0])] && isLiteral(node.Value)
}

// bind gives a target a value, in place of its old one if sure.
func (r *reader) bind(target syntax.Expr, value flow, sure bool) {
	switch target := target.(type) {
	case *syntax.Name:
		for _, c := range value {
			if c.name == "" && target.Name != "_" {
				c.name = target.Name
			}
		}
		if !sure {
			value = union(r.scope.names[target.Name], value)
		}
		r.scope.names[target.Name] = value
	case *syntax.Attribute:
		r.expr(target.X) // as in open["hub"].lb = 1
		r.attributes[target.Name] = union(r.attributes[target.Name], value)
	case *syntax.Index:
		container, index := r.expr(target.X), r.expr(target.Index)
		r.meet(container.indices(), index, target)
		container.store(index, value)
	case *syntax.Display:
		for i, item := range target.Items {
			if slices.ContainsFunc(target.Items, isStar) {
				r.bind(item, value.values(), sure)
			} else {
				r.bind(item, value.part(i, len(target.Items)), sure)
			}
		}
	case *syntax.Star:
		r.bind(target.X, listOf(value, nil), sure)
	}
}

// store adds to the computed collections of a flow.
func (f flow) store(key, value flow) {
	for _, c := range f {
		if !c.literal {
			c.holds = union(c.holds, value)
		}
		if c.isDict {
			c.keyed = union(c.keyed, key)
		}
	}
}

func (r *reader) exprs(nodes []syntax.Expr) []flow {
	flows := make([]flow, len(nodes))
	for i, node := range nodes {
		flows[i] = r.expr(node)
	}
	return flows
}

func (r *reader) expr(node syntax.Expr) flow {
	if f, ok := r.given[node]; ok || node == nil || r.nesting > mostNesting {
		return f
	}
	r.nesting++
	defer func() { r.nesting-- }()
	if data, ok := literal(node); ok && (!data.IsList() || len(data.Items) > 0) && !r.holdsGiven(node) {
		return r.constant(data, node)
	}
	switch node := node.(type) {
	case *syntax.Name:
		return r.scope.get(node.Name)
	case *syntax.Attribute:
		r.expr(node.X)
		return r.attribute(node)
	case *syntax.Binary:
		return r.binary(node)
	case *syntax.Compare:
		r.compare(node)
	case *syntax.Conditional:
		r.expr(node.Test)
		return union(r.expr(node.Then), r.expr(node.Else))
	case *syntax.Walrus:
		value := r.expr(node.Value)
		r.bind(node.Name, value, false)
		return value
	case *syntax.Star:
		return r.expr(node.X).elements()
	case *syntax.Pair:
		return tupleOf(r.expr(node.Key), r.expr(node.Value))
	case *syntax.Display:
		items := r.exprs(node.Items)
		if node.Kind == syntax.Tuple && !slices.ContainsFunc(node.Items, isStar) {
			return tupleOf(items...)
		}
		return r.collection(node.Kind, union(items...), nil)
	case *syntax.Field:
		r.namesBy(r.expr(node.Value))
	case *syntax.Comprehension:
		return r.comprehension(node)
	case *syntax.Index:
		return r.subscript(r.expr(node.X), node.Index)
	case *syntax.Call:
		return r.call(node)
	case *syntax.Function:
		r.closures = append(r.closures, &closure{node: node, scope: r.scope})
		return flow{{function: r.closures[len(r.closures)-1]}}
	case *syntax.Class:
		return r.class(node)
	default:
		syntax.Walk(node, func(part syntax.Node) bool {
			if part != node {
				r.statement(part)
			}
			return part == node
		})
	}
	return nil
}

// holdsGiven reports whether a literal such as that of a, b = 1, 2 holds parameters.
func (r *reader) holdsGiven(node syntax.Expr) bool {
	display, ok := node.(*syntax.Display)
	return ok && slices.ContainsFunc(display.Items, func(item syntax.Expr) bool { return r.given[item] != nil || r.holdsGiven(item) })
}

func (r *reader) attribute(node *syntax.Attribute) flow {
	if known := r.attributes[node.Name]; known != nil || r.solved {
		return known
	}
	r.mentioned[snippet.StringOf(node.Name).KeyText()] = true // as the column of a data frame
	return nil
}

func (r *reader) collection(kind syntax.Collection, items, positions flow) flow {
	if kind == syntax.Dict {
		r.tellsApart(items.part(0, 2))
		return dictOf(items.part(0, 2), items.part(1, 2))
	}
	if kind == syntax.Set {
		r.tellsApart(items)
	}
	return listOf(items, positions)
}

func (r *reader) comprehension(node *syntax.Comprehension) flow {
	outer := r.scope
	r.scope = outer.inner()
	defer func() { r.scope = outer }()
	var positions flow
	for _, clause := range node.Clauses {
		source := r.expr(clause.Source)
		r.bind(clause.Target, source.elements(), true)
		r.exprs(clause.Tests)
		if len(node.Clauses) == 1 && clause.Tests == nil && node.Kind == syntax.List {
			positions = source.quietPositions()
		}
	}
	return r.collection(node.Kind, r.expr(node.Item), positions)
}

// quietPositions is positions, without taking that for a use of them.
func (f flow) quietPositions() flow {
	return f.gather(func(c *cell) flow {
		defer func(before bool) { c.measured = before }(c.measured)
		return flow{c}.positions()
	})
}

func (r *reader) class(node *syntax.Class) flow {
	outer := r.scope
	r.scope = outer.inner()
	r.block(node.Body)
	for name, value := range r.scope.names {
		r.attributes[name] = union(r.attributes[name], value)
	}
	r.scope = outer
	return flow{{function: &closure{class: node, node: methodOf(node, "__init__"), scope: outer}}}
}

func (r *reader) binary(node *syntax.Binary) flow {
	x, y := r.expr(node.X), r.expr(node.Y)
	written, _ := literal(node.Y)
	shift, isShift := wholeOf(written)
	isShift = isShift && len(y) == 1 && y[0].constant != "" && y[0].name == ""
	switch {
	case node.Op == "and" || node.Op == "or":
		return union(x, y)
	case slices.ContainsFunc(union(x, y), (*cell).isCollection):
		return r.combined(node, x, y)
	case isShift && node.Op == "+":
		return x.shifted(shift)
	case isShift && node.Op == "-":
		return x.shifted(-shift)
	case node.Op == "%" && len(x.sources().spans()) > 0:
		return r.count(nil, y, node).elements()
	}
	if from := union(x.sources(), y.sources()); from != nil {
		return flow{{from: from, scaled: node.Op == "*" || slices.ContainsFunc(union(x, y), func(c *cell) bool { return c.scaled })}}
	}
	return nil
}

func (c *cell) isCollection() bool { return c.isContainer() || c.holds != nil || c.keyed != nil }

// combined is an operator on collections, as in [0] * n or [depot] + customers.
func (r *reader) combined(node *syntax.Binary, x, y flow) flow {
	if _, repeats := node.X.(*syntax.Display); repeats && node.Op == "*" {
		return listOf(x.values(), r.count(nil, y, node).elements())
	}
	if among(node.Op, "+ - | &") {
		return listOf(union(x.elements(), y.elements()), union(x.quietPositions(), y.quietPositions()).unplaced())
	}
	return nil
}

// unplaced keeps of each counter only what it counts.
func (f flow) unplaced() flow {
	var counters flow
	for _, s := range f.spans() {
		if s.source.constant == "" {
			counters = append(counters, &cell{counter: &span{source: s.source}})
		}
	}
	return counters
}

func (f flow) shifted(by int) flow {
	return f.gather(func(c *cell) flow {
		base, shift := c.integer()
		return flow{{base: base, shift: shift + by, scaled: c.scaled}}
	})
}
