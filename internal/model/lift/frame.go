package lift

import (
	"fmt"
	"slices"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// maxSteps bounds the work on one model: unrolled lists, inlined calls and the
// branches after a continue can each multiply it.
const maxSteps = 400_000

// source is a piece of Python, parsed.
type source struct {
	*model.Source
	file *syntax.File
}

// lifter runs Python once for all instances.
type lifter struct {
	model.Model
	state
	globals *frame
	frames  []*frame // all but those of comprehensions
	undo    []func()
	clock   int
	steps   int
	changes int // how often something that is older than the current loop has been written

	file    string
	given   map[string]value      // the parameters, as they were given
	named   map[*model.Index]bool // the indices that have the name of their loop's target
	views   map[view]*model.Symbol
	setters map[attribute]model.Expr

	// Of a Reader.
	parts     Parts
	namesRead map[string]bool        // by the current row
	shapeless map[*model.Symbol]bool // the symbols that take any subscripts

	// Of a script.
	script       bool
	literals     map[syntax.Expr]value    // those that are parameters
	sites        []givenSite              // the same, in the order of the source
	wholes       map[string]*model.Symbol // each parameter in one piece, as code reads it
	counts       map[*model.Symbol]bool   // the parameters that are never negative
	unnamed      map[*model.Symbol]bool   // fields of records, until the code gives them a name
	rowOf        map[syntax.Stmt]int      // numbers the statements that add rows
	assumptionOf map[syntax.Stmt]int
}

// state is where the lifter is. It is put back when a statement is refused.
type state struct {
	source   *source
	frame    *frame
	at       syntax.Node
	running  syntax.Stmt
	scope    model.Scope
	loops    []int // when each open loop began
	shuffled int   // 1 + the depth of the scope at the innermost loop whose order is not known
	assigned []assignment
	calls    []*syntax.Function

	row              int    // the Source of rows and assumptions
	assuming         bool   // an assert states an assumption, and is no mere check
	settingObjective bool   // this is the objective's row
	hint             string // a name for a variable that is made now
	nested           bool   // this is within an expression, so that no statement can be set aside
	mayStop          bool   // Python may leave this part before its last pass
	library          string // whose model is being built; empty until there is one
}

// refusal unwinds to the statement that is then set aside as code.
type refusal string

func refuse(format string, args ...any) { panic(refusal(fmt.Sprintf(format, args...))) }

// attempt runs work. If that refuses, it undoes it and says what was refused.
func (l *lifter) attempt(work func()) (why string) {
	before, state, mark := l.Model, l.state, len(l.undo)
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		refused, ok := r.(refusal)
		if !ok {
			panic(r)
		}
		for _, undo := range slices.Backward(l.undo[mark:]) {
			undo()
		}
		l.Model, l.state, l.undo, why = before, state, l.undo[:mark], string(refused)
	}()
	work()
	return ""
}

// set changes a field so that attempt can undo it.
func set[T any](l *lifter, field *T, to T) {
	old := *field
	l.undo = append(l.undo, func() { *field = old })
	*field = to
}

// put changes an entry so that attempt can undo it.
func put[K comparable, V any](l *lifter, entries map[K]V, key K, to V) {
	old, had := entries[key]
	l.undo = append(l.undo, func() {
		if had {
			entries[key] = old
		} else {
			delete(entries, key)
		}
	})
	entries[key] = to
}

func (l *lifter) spend() {
	l.steps++
	if l.steps > maxSteps {
		refuse("code of this size")
	}
}

func (l *lifter) tick() int {
	l.clock++
	return l.clock
}

func (l *lifter) pos() model.Pos {
	if l.at == nil {
		return model.Pos{In: l.source.Source}
	}
	return model.Pos{In: l.source.Source, Offset: int(l.source.file.Span(l.at).Start)}
}

// lifetime catches a value that one pass of a loop leaves for the next. A loop's
// body is run once, so what is older than the loop may be read in it or written
// in it, but not both.
type lifetime struct {
	born, read, written int
	depth               int // of the scope in which it was born
}

func (l *lifter) newLifetime() lifetime { return lifetime{born: l.tick(), depth: len(l.scope)} }

// loopSince returns when the outermost open loop that is younger than t began.
func (l *lifter) loopSince(t *lifetime) (began int, ok bool) {
	for _, began := range l.loops {
		if began > t.born {
			return began, true
		}
	}
	return 0, false
}

const carried = "a value that one pass of a loop leaves for the next"

func (l *lifter) noteRead(t *lifetime) {
	if began, ok := l.loopSince(t); ok && t.written > began {
		refuse(carried)
	}
	set(l, &t.read, l.tick())
}

func (l *lifter) noteWrite(t *lifetime) {
	if began, ok := l.loopSince(t); ok {
		if t.read > began {
			refuse(carried)
		}
		l.changes++
	}
	set(l, &t.written, l.tick())
}

// binding is what a name holds.
type binding struct {
	lifetime
	value value
	owned bool // nothing else holds its linear expression
	provenance
}

// frame holds the names of the top level, of a call or of a comprehension.
type frame struct {
	names  map[string]*binding
	parent *frame
	locals []string
	global []string
}

// owner returns the frame in which Python looks the name up.
func (f *frame) owner(name string) *frame {
	isGlobal := false
	for ; f.parent != nil; f = f.parent {
		isGlobal = isGlobal || slices.Contains(f.global, name)
		if !isGlobal && slices.Contains(f.locals, name) {
			break
		}
	}
	return f
}

func localsOf(f *syntax.Function) []string {
	locals := slices.DeleteFunc(slices.Clone(f.Bound), func(name string) bool {
		return slices.Contains(f.Global, name) || slices.Contains(f.Nonlocal, name)
	})
	for _, param := range slices.Concat(f.Params, f.KeywordOnly) {
		locals = append(locals, param.Name)
	}
	return append(locals, f.Rest, f.Extra)
}

// lookup returns the binding of a name, or nil for a local that has none yet. A
// global that has none is taken as one of Python's builtins.
func (l *lifter) lookup(f *frame, name string) *binding {
	owner := f.owner(name)
	if owner.names[name] == nil && owner == l.globals {
		owner.names[name] = &binding{value: predeclared(name)}
	}
	return owner.names[name]
}

// load reads a name. If the reader may keep the value, += may no longer change it.
func (l *lifter) load(name string, keeps bool) value {
	b := l.lookup(l.frame, name)
	if b == nil {
		refuse("reading %s before it is assigned", name)
	}
	if b.value == leftOver || b.value == unreadable {
		refuse("%s, which is %s", name, b.value.describe())
	}
	l.noteRead(&b.lifetime)
	if s, ok := b.value.(scalar); ok && s.role == expression && keeps {
		set(l, &b.owned, false)
	}
	return b.value
}

// slot is a name in a frame.
type slot struct {
	frame *frame
	name  string
}

// assignment is a slot that has been given a new binding.
type assignment struct {
	slot
	old *binding
}

func (l *lifter) store(name string, v value) *binding {
	if s, ok := v.(sequence); ok && s.kind == anIterator {
		refuse("keeping an iterator for later")
	}
	if _, ok := v.(method); ok {
		refuse("%s", v.describe())
	}
	needSmall(v)
	owner := l.frame.owner(name)
	if old := owner.names[name]; old != nil {
		l.noteWrite(&old.lifetime)
	}
	return l.rebind(owner, name, v)
}

// maxSize bounds a value with its definitions written out. Each line such as
// e = e + e doubles that, and whatever reads the model would never finish.
const maxSize = 100_000

// needSmall refuses a value that is larger than maxSize, and counts no further.
func needSmall(v value) {
	budget := maxSize
	var count func(e model.Expr) bool
	count = func(e model.Expr) bool {
		budget--
		if ref, ok := e.(*model.Ref); ok && budget > 0 {
			model.Walk(ref.Symbol.Value, count)
		}
		return budget > 0
	}
	isLarge := holds(v, func(part value) bool {
		if s, ok := part.(scalar); ok {
			model.Walk(s.expr, count)
		}
		budget--
		return budget <= 0
	})
	if isLarge {
		refuse("a value of this size")
	}
}

func (l *lifter) rebind(f *frame, name string, v value) *binding {
	s, isScalar := v.(scalar)
	b := &binding{lifetime: l.newLifetime(), value: v, owned: isScalar && s.role != expression}
	l.assigned = append(l.assigned, assignment{slot{f, name}, f.names[name]})
	put(l, f.names, name, b)
	return b
}

// within runs work inside more clauses. What it assigns is of no use afterwards,
// because it depends on which pass was the last, if there was any.
func (l *lifter) within(clauses model.Scope, work func()) {
	outer, mark := l.scope, len(l.assigned)
	l.scope = outer.With(clauses...)
	work()
	l.scope = outer
	for _, a := range l.assigned[mark:] {
		put(l, a.frame.names, a.name, &binding{lifetime: l.newLifetime(), value: leftOver})
	}
}

// when evaluates what Python reaches only if the test holds.
func (l *lifter) when(test model.Expr, work func()) { l.within(model.Scope{model.Guard(test)}, work) }

// loop runs body once for each of the pieces, on an item that stands for all of its items.
func (l *lifter) loop(pieces []piece, body func(item value)) {
	outer, shuffled := l.loops, l.shuffled
	l.loops = append(slices.Clip(outer), l.tick())
	for _, p := range pieces {
		if p.unordered {
			l.shuffled = len(l.scope) + 1
		}
		clauses, s := model.Substitution{}.Enter(p.over)
		l.within(clauses, func() { body(l.substitute(p.item, s)) })
	}
	l.loops, l.shuffled = outer, shuffled
}

// gather returns a piece for each item that work emits.
func (l *lifter) gather(work func(emit func(value))) []piece {
	var pieces []piece
	depth := len(l.scope)
	work(func(item value) { pieces = append(pieces, l.pieceSince(depth, item)) })
	return pieces
}

func (l *lifter) pieceSince(depth int, item value) piece {
	return piece{slices.Clone(l.scope[depth:]), item, l.shuffled > depth}
}

// settled returns v, or if it is growing, what it holds now. It may not grow after that.
func (l *lifter) settled(v value) value {
	g, ok := v.(*growing)
	if !ok {
		return v
	}
	l.noteRead(&g.lifetime)
	set(l, &g.frozen, true)
	return g.content
}

// grow returns the piece that an item adds to g.
func (l *lifter) grow(g *growing, item value) piece {
	if g.frozen || g.depth > len(l.scope) {
		refuse("changing a collection that has been read")
	}
	l.noteWrite(&g.lifetime)
	return l.pieceSince(g.depth, storable(item))
}

// freeze ends the growth of all that v holds.
func (l *lifter) freeze(v value) {
	switch v := v.(type) {
	case *growing:
		if !v.frozen {
			set(l, &v.frozen, true)
		}
		l.freeze(v.content)
	case sequence:
		for _, p := range v.pieces {
			l.freeze(p.item)
		}
	case table:
		l.freeze(v.item)
	case record:
		l.freeze(v.asTuple())
	}
}
