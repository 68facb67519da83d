package lift

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet/syntax"
)

// The effects of a statement are found from its text alone, so that they are
// known for code that is not understood. They err on one side: a statement may
// be said to read or to change more than it does, and never less.
//
// Aliasing is followed by cells. Each statement that binds names makes a cell,
// which stands for all the objects that it creates. A reach says which cells a
// value may lead to, and through how many levels of containers: an item of a list
// of numbers leads nowhere, and a row of a matrix leads to the matrix. The walk
// ignores the order of statements and merges equal names, and is repeated until
// nothing more is found.

// cell stands for objects that can be changed in place.
type cell int

// These two are reached through any number of levels.
const (
	variableCell cell = -1 - iota // every variable and constraint
	modelCell
)

// bottomless is the depth of what may be nested to any depth.
const bottomless = 6

// reach gives the levels of containers through which a value may lead to each cell.
type reach map[cell]int

func (r reach) touchesModel() bool { return r[variableCell] > 0 || r[modelCell] > 0 }

func union(all ...reach) reach {
	merged := reach{}
	for _, r := range all {
		for c, depth := range r {
			merged[c] = max(merged[c], depth)
		}
	}
	return merged
}

// nested returns the reach of containers, levels deep, around such values.
func (r reach) nested(levels int) reach {
	result := reach{}
	for c, depth := range r {
		if depth < bottomless {
			depth = min(depth+levels, bottomless)
		}
		if depth > 0 {
			result[c] = depth
		}
	}
	return result
}

var ofVariables = reach{variableCell: bottomless}

// effects is what one statement may do.
type effects struct {
	lifter *lifter

	reads   map[string]*binding // the names whose earlier values it may read
	binds   map[string]*frame   // the names that it may assign
	certain map[string]bool     // those that it is sure to
	holds   map[string]reach
	stored  reach // all that it puts into containers
	changed reach

	adds     bool   // constraints to the model
	asserts  bool   // or raises
	fickle   bool   // it may leave a value that reading changes, or that is not finite
	deferred bool   // it may leave code that runs later
	wild     string // why it may do anything at all

	functions map[string][]*syntax.Function
	assigned  map[string]bool // the names that are given anything but a def
	entered   map[*syntax.Function]bool
	grew      bool
}

// place is where in the statement the walk is.
type place struct {
	frame    *frame          // for the names that are not assigned
	assigned map[string]bool // the locals, and the names that are sure to be assigned by now
	locals   []string
	globals  []string // declared so by the function that this is in
	inner    bool     // it is in a function
}

func (p place) branch() place {
	p.assigned = maps.Clone(p.assigned)
	return p
}

func (l *lifter) effectsOf(walk func(e *effects, at place)) *effects {
	e := &effects{
		lifter: l, reads: map[string]*binding{}, binds: map[string]*frame{}, holds: map[string]reach{},
		stored: reach{}, changed: reach{}, functions: map[string][]*syntax.Function{}, assigned: map[string]bool{}, grew: true,
	}
	for e.grew {
		e.grew, e.entered, e.certain, e.wild = false, map[*syntax.Function]bool{}, map[string]bool{}, ""
		walk(e, place{frame: l.frame, assigned: e.certain})
	}
	return e
}

func (e *effects) giveUp(why string) {
	if e.wild == "" {
		e.wild = why
	}
}

func (e *effects) widen(r reach, by reach) reach {
	wider := union(r, by)
	e.grew = e.grew || !maps.Equal(wider, r)
	return wider
}

func (e *effects) hold(name string, r reach) { e.holds[name] = e.widen(e.holds[name], r) }

// items returns the reach of what is within a value.
func (e *effects) items(r reach) reach { return union(r.nested(-1), e.stored) }

// change notes that a value is changed in place, and what is put into it.
func (e *effects) change(target, put reach) {
	e.changed, e.stored = union(e.changed, target), e.widen(e.stored, put.nested(bottomless))
	if target[modelCell] > 0 {
		e.giveUp("changing the model in this way")
	}
}

// everything returns all that the statement can reach.
func (e *effects) everything() reach {
	all := union(e.stored)
	for _, b := range e.reads {
		all = union(all, b.reach)
	}
	for _, r := range e.holds {
		all = union(all, r)
	}
	return all.nested(bottomless)
}

func (e *effects) block(body []syntax.Stmt, at place) {
	for _, statement := range body {
		e.statement(statement, at)
	}
}

func (e *effects) statement(statement syntax.Stmt, at place) {
	switch s := statement.(type) {
	case *syntax.Assign:
		e.assignment(s, at)
	case *syntax.Update:
		e.update(s, at)
	case *syntax.If:
		e.expr(s.Test, at)
		then, otherwise := at.branch(), at.branch()
		e.block(s.Then, then)
		e.block(s.Else, otherwise)
		for name := range then.assigned {
			at.assigned[name] = otherwise.assigned[name] && then.assigned[name]
		}
	case *syntax.For:
		body := at.branch()
		e.target(s.Target, e.items(e.consumed(s.Source, at)), body)
		e.block(s.Body, body)
		e.block(s.Else, at.branch())
	case *syntax.While:
		e.expr(s.Test, at)
		e.block(s.Body, at.branch())
		e.block(s.Else, at.branch())
	case *syntax.Jump:
		e.hold(returned, e.expr(s.Value, at))
	case *syntax.Yield:
		e.hold(returned, e.consumed(s.Value, at).nested(1))
	case *syntax.Assert:
		e.asserts = true
		e.expr(s.Test, at)
		e.expr(s.Message, at.branch())
	case *syntax.Raise:
		e.asserts = true
		e.parts(s, at.branch())
	case *syntax.Delete:
		e.expr(s.Target, at)
		e.target(s.Target, nil, at.branch())
	case *syntax.Import:
		e.giveUp("an import in this place")
		e.bind(s.As, nil, at)
	default:
		e.giveUp("this kind of statement")
		e.parts(s, at.branch())
	}
}

// returned is the name under which the results of all functions are merged.
const returned = "return"

// parts walks whatever is directly within a node.
func (e *effects) parts(node syntax.Node, at place) {
	if with, ok := node.(*syntax.With); ok && with.Target != nil {
		e.target(with.Target, e.everything(), at)
	}
	syntax.Walk(node, func(part syntax.Node) bool {
		switch part.(type) {
		case *syntax.Assign, *syntax.Update, *syntax.If, *syntax.For, *syntax.While, *syntax.With, *syntax.Try,
			*syntax.Jump, *syntax.Yield, *syntax.Assert, *syntax.Raise, *syntax.Delete, *syntax.Import:
			if part != node {
				e.statement(part, at)
			}
		default:
			if part != node {
				e.expr(part, at)
			}
		}
		return part == node
	})
}

func (e *effects) assignment(s *syntax.Assign, at place) {
	if len(s.Targets) == 0 {
		e.consumed(s.Value, at)
		return
	}
	if f, ok := s.Value.(*syntax.Function); ok && len(s.Targets) == 1 {
		if name, ok := s.Targets[0].(*syntax.Name); ok {
			// Its parameters get what its calls give, unless the name is read for another use.
			e.deferred = e.deferred || !at.inner || !slices.Contains(at.locals, name.Name)
			e.declare(name.Name, f)
			e.bind(name.Name, nil, at)
			e.function(f, at)
			return
		}
	}
	r := e.expr(s.Value, at)
	for _, target := range s.Targets {
		e.target(target, r, at)
	}
}

func (e *effects) declare(name string, f *syntax.Function) {
	if !slices.Contains(e.functions[name], f) {
		e.functions[name], e.grew = append(e.functions[name], f), true
	}
}

func (e *effects) update(s *syntax.Update, at place) {
	old, added := e.expr(s.Target, at), e.expr(s.Value, at)
	if old[modelCell] > 0 && s.Op == "+" && isComparison(s.Value) {
		e.adds = true
		return
	}
	e.change(old, e.items(added))
	e.target(s.Target, union(old, e.items(added).nested(1)), at)
}

// isComparison reports whether what is added to a problem is written as a constraint.
func isComparison(node syntax.Expr) bool {
	if named, ok := node.(*syntax.Display); ok && named.Kind == syntax.Tuple && len(named.Items) == 2 {
		node = named.Items[0]
	}
	_, ok := node.(*syntax.Compare)
	return ok
}

func (e *effects) bind(name string, r reach, at place) {
	e.hold(name, r)
	switch {
	case slices.Contains(at.locals, name):
	case slices.Contains(at.globals, name):
		e.binds[name] = e.lifter.globals
	case at.inner: // it is nonlocal, and belongs to a function that is being written out
		e.binds[name] = at.frame.owner(name)
	default:
		e.binds[name], at.assigned[name] = at.frame.owner(name), true
	}
}

func (e *effects) target(node syntax.Expr, r reach, at place) {
	switch t := node.(type) {
	case *syntax.Name:
		e.grew, e.assigned[t.Name] = e.grew || !e.assigned[t.Name], true
		e.bind(t.Name, r, at)
	case *syntax.Display:
		for _, item := range t.Items {
			e.target(item, e.items(r), at)
		}
	case *syntax.Star:
		e.target(t.X, r.nested(1), at)
	case *syntax.Index:
		e.change(e.expr(t.X, at), union(r, e.expr(t.Index, at)))
	case *syntax.Attribute:
		e.giveUp("setting the attribute " + t.Name)
		e.change(e.expr(t.X, at), r)
	default:
		e.giveUp("this target")
	}
}

// function walks the body of a function, once in each round.
func (e *effects) function(f *syntax.Function, at place) {
	if e.entered[f] {
		return
	}
	e.entered[f] = true
	for _, param := range slices.Concat(f.Params, f.KeywordOnly) {
		e.hold(param.Name, e.expr(param.Value, at))
		e.grew, e.assigned[param.Name] = e.grew || !e.assigned[param.Name], true
	}
	locals := slices.DeleteFunc(slices.Concat(at.locals, localsOf(f)), func(name string) bool { return slices.Contains(f.Global, name) })
	inner := place{frame: at.frame, assigned: maps.Clone(at.assigned), locals: locals, globals: f.Global, inner: true}
	if len(f.Global) > 0 {
		inner.frame = &frame{parent: at.frame, global: f.Global}
	}
	e.block(f.Body, inner)
}

// escape notes that a function may be called with anything, by anything.
func (e *effects) escape(f *syntax.Function) {
	all := e.everything()
	for _, param := range slices.Concat(f.Params, f.KeywordOnly, []syntax.Keyword{{Name: f.Rest}, {Name: f.Extra}}) {
		e.hold(param.Name, all)
	}
}

// earlier returns the binding from before the statement that a name may have here.
func (e *effects) earlier(name string, at place) *binding {
	if slices.Contains(at.locals, name) || at.assigned[name] && !at.inner {
		return nil
	}
	b := e.lifter.lookup(at.frame, name)
	if b == nil {
		return nil
	}
	if other := e.reads[name]; other != nil && other != b {
		e.giveUp("two meanings of the name " + name)
	}
	e.grew = e.grew || e.reads[name] == nil
	e.reads[name] = b
	if c, ok := b.value.(closure); ok {
		e.declare(name, c.node)
		e.function(c.node, place{frame: c.frame, assigned: map[string]bool{}})
	}
	if b.fickle {
		e.fickle = true
		e.change(b.reach, nil)
	}
	if b.deferred {
		e.giveUp("a generator or a function that code which was not understood has left")
	}
	return b
}

// name returns the reach of a name that is read for its value.
func (e *effects) name(name string, at place) reach {
	r := e.holds[name]
	if b := e.earlier(name, at); b != nil {
		r = union(r, b.reach)
		if named, ok := b.value.(builtin); ok && (e.binds[name] == nil || strings.Contains(string(named), ".")) {
			e.builtinValue(named)
		}
		if _, ok := b.value.(infinity); ok {
			e.fickle = true
		}
	}
	for _, f := range e.functions[name] {
		e.deferred = true
		e.escape(f)
	}
	return r
}

// consumed walks an expression whose items, if it is an iterator, are read at once.
func (e *effects) consumed(node syntax.Expr, at place) reach {
	switch n := node.(type) {
	case *syntax.Comprehension:
		return e.comprehension(n, at)
	case *syntax.Call:
		return e.call(n, at, true)
	}
	return e.expr(node, at)
}

// expr walks an expression, which may be nil, and returns its reach.
func (e *effects) expr(node syntax.Expr, at place) reach {
	switch n := node.(type) {
	case nil, *syntax.String:
		return nil
	case *syntax.Number:
		size, err := strconv.ParseFloat(strings.ReplaceAll(n.Text, "_", ""), 64)
		e.fickle = e.fickle || size >= hugeNumber.Float64() || err != nil && len(n.Text) > 16
		return nil
	case *syntax.Name:
		return e.name(n.Name, at)
	case *syntax.Format, *syntax.Field, *syntax.Slice, *syntax.Compare:
		return e.each(n, at, func(r reach) reach { return reach{variableCell: r[variableCell]}.nested(0) })
	case *syntax.Binary:
		return e.binary(n, at)
	case *syntax.Unary, *syntax.Conditional, *syntax.Pair:
		return e.each(n, at.branch(), func(r reach) reach { return r })
	case *syntax.Star:
		return e.items(e.consumed(n.X, at))
	case *syntax.Display:
		return e.each(n, at, func(r reach) reach { return r.nested(1) })
	case *syntax.Walrus:
		r := e.expr(n.Value, at)
		e.target(n.Name, r, at.branch())
		return r
	case *syntax.Comprehension:
		e.deferred = e.deferred || n.Kind == syntax.Tuple
		return e.comprehension(n, at)
	case *syntax.Index:
		r := e.items(e.expr(n.X, at))
		e.expr(n.Index, at)
		if _, isSlice := n.Index.(*syntax.Slice); isSlice {
			return r.nested(1)
		}
		return r
	case *syntax.Attribute:
		return e.attribute(n, at)
	case *syntax.Call:
		return e.call(n, at, false)
	case *syntax.Function:
		e.deferred = true
		e.function(n, at)
		e.escape(n)
		return e.everything()
	}
	e.giveUp("this kind of expression")
	e.parts(node, at.branch())
	return e.everything()
}

// each walks the expressions directly within a node, and merges what of gives for them.
func (e *effects) each(node syntax.Expr, at place, of func(reach) reach) reach {
	var all reach
	syntax.Walk(node, func(part syntax.Node) bool {
		if part != syntax.Node(node) {
			all = union(all, of(e.expr(part, at)))
		}
		return part == syntax.Node(node)
	})
	return all
}

func (e *effects) binary(n *syntax.Binary, at place) reach {
	var all reach
	var node syntax.Expr = n
	for ; n != nil; n, _ = node.(*syntax.Binary) { // a long sum nests to the left
		node = n.X
		r := e.expr(n.Y, at)
		if n.Op == "and" || n.Op == "or" {
			return union(all, r, e.expr(node, at))
		}
		all = union(all, e.items(r).nested(1))
	}
	return union(all, e.items(e.expr(node, at)).nested(1))
}

func (e *effects) comprehension(n *syntax.Comprehension, at place) reach {
	source, inner := e.consumed(n.Clauses[0].Source, at), at.branch()
	for _, clause := range n.Clauses {
		inner.locals = slices.Concat(inner.locals, syntax.TargetNames(clause.Target))
	}
	for i, clause := range n.Clauses {
		if i > 0 {
			source = e.consumed(clause.Source, inner)
		}
		e.target(clause.Target, e.items(source), inner)
		for _, test := range clause.Tests {
			e.expr(test, inner)
		}
	}
	return e.expr(n.Item, inner).nested(1)
}
