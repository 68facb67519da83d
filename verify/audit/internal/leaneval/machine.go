package leaneval

import (
	"cmp"
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
	"flare/verify/audit/internal/linear"
)

// These bound the evaluation of one field on one instance.
const (
	maxSteps = 600_000
	maxDepth = 1500
	maxBits  = 4096
	maxItems = 5000
)

// value is what a term evaluates to. An element of Fin n or of a subtype is its
// underlying value, and a Bool is a truth.
type value interface{ isValue() }

type (
	number struct{ linear.Form }
	truth  struct{ *linear.Formula }
	pair   struct{ first, second value }
	erased struct{} // a proof

	// function also stands for a Set, as its test.
	function func(value) value

	// record gives the fields of a structure's value by name.
	record struct{ field func(name string) value }

	// collection is a Finset, whose items differ, or a List. An item is in it where
	// its guard holds; guards is nil if that depends on no variable.
	collection struct {
		items  []value
		guards []*linear.Formula
	}
)

func (number) isValue()      {}
func (truth) isValue()       {}
func (pair) isValue()        {}
func (erased) isValue()      {}
func (function) isValue()    {}
func (*record) isValue()     {}
func (*collection) isValue() {}

func constant(r rat.Rat) value { return number{linear.Constant(r)} }

// smallNumbers saves an allocation for each index.
var smallNumbers = func() (numbers [64]value) {
	for i := range numbers {
		numbers[i] = constant(rat.Int(int64(i)))
	}
	return numbers
}()

func integer(n int) value {
	if n >= 0 && n < len(smallNumbers) {
		return smallNumbers[n]
	}
	return constant(rat.Int(int64(n)))
}

func (c *collection) guard(i int) *linear.Formula {
	if c.guards == nil {
		return linear.True
	}
	return c.guards[i]
}

func (c *collection) add(item value, guard *linear.Formula) {
	if guard == linear.False {
		return
	}
	if guard != linear.True && c.guards == nil {
		c.guards = slices.Repeat([]*linear.Formula{linear.True}, len(c.items)+1)[:len(c.items)]
	}
	c.items = append(c.items, item)
	if c.guards != nil {
		c.guards = append(c.guards, guard)
	}
}

// bindings are the values of the variables around a term, innermost first.
type bindings struct {
	variable *variable
	value    value
	outer    *bindings
}

func (b *bindings) with(v *variable, x value) *bindings { return &bindings{v, x, b} }

// machine evaluates terms on one instance.
type machine struct {
	space *linear.Space

	// reach is more than any index at which a table has an entry.
	reach int

	steps, depth int
	at           *leanterm.Node // the term being evaluated

	outcomes     Outcomes
	inHypothesis bool

	// derived keeps the sets and the big-Ms that a field computes from Params.
	derived map[derivation]value
}

type derivation struct {
	definition *definition
	argument   *record
}

func (m *machine) fail(format string, args ...any) { fail(m.at, format, args...) }

func (m *machine) spend(steps int) {
	m.steps += steps
	if m.steps > maxSteps || m.depth > maxDepth {
		failAtLimit(m.at, "it takes too many steps")
	}
}

func (m *machine) eval(e *expr, env *bindings) value {
	for e.op == castOp {
		e = e.args[0]
	}
	if e.op == variableOp {
		for b := env; b != nil; b = b.outer {
			if b.variable == e.variable {
				m.steps++
				return b.value
			}
		}
		fail(cmp.Or(e.source, m.at), "flare cannot work out its type")
	}
	outer := m.at
	if e.source != nil {
		m.at = e.source
	}
	m.depth++
	m.spend(1)
	result := m.compound(e, env)
	m.depth--
	m.at = outer
	return result
}

func (m *machine) compound(e *expr, env *bindings) value {
	switch e.op {
	case proofOp:
		return erased{}
	case numberOp:
		return m.numeral(e, e.typ, env)
	case letOp:
		return m.eval(e.args[1], env.with(e.variable, m.eval(e.args[0], env)))
	case funOp:
		return function(func(x value) value { return m.eval(e.args[0], env.with(e.variable, x)) })
	case applyOp:
		return m.apply(e.args[0], m.eval(e.args[1], env), env)
	case definedOp:
		if e.definition.body == nil {
			m.fail("flare could not read this definition")
		}
		return m.eval(e.definition.body, nil)
	case builtinOp:
		result := e.builtin(call{m, e, env})
		m.noteOutcome(e, result)
		return result
	case binderOp:
		return m.binder(e, env)
	case fieldOp:
		return as[*record](m, m.eval(e.args[0], env)).field(e.text)
	case recordOp:
		return m.record(e, env)
	case holdsOp:
		return truth{m.allFields(e.denotes, env)}
	case failedOp:
		panic(e.failure)
	default:
		m.fail("flare cannot work out its type")
		return nil
	}
}

func (m *machine) apply(f *expr, argument value, env *bindings) value {
	whole, isRecord := argument.(*record)
	if !isRecord || f.op != definedOp {
		return as[function](m, m.eval(f, env))(argument)
	}
	key := derivation{f.definition, whole}
	if m.derived[key] == nil {
		m.derived[key] = as[function](m, m.eval(f, env))(argument)
	}
	return m.derived[key]
}

// as returns a value as the sort that its type promises.
func as[T value](m *machine, v value) T {
	typed, ok := v.(T)
	if !ok {
		m.fail("flare cannot evaluate this on values of its type")
	}
	return typed
}

func (m *machine) truth(e *expr, env *bindings) *linear.Formula {
	if e == nil {
		return linear.True
	}
	return as[truth](m, m.eval(e, env)).Formula
}

func (m *machine) constant(v value) rat.Rat {
	form := as[number](m, v)
	if !form.IsConstant() {
		m.fail("it depends on a variable in a way that is not linear")
	}
	return form.Constant
}

// count returns a value that is used as a size or a position.
func (m *machine) count(v value) int {
	const largest = 1 << 40
	n, ok := m.constant(v).Int64()
	if !ok || n > largest || n < -largest {
		failAtLimit(m.at, "this number is too large to count to")
	}
	return int(n)
}

func (m *machine) size(fin *typ, env *bindings) int { return m.count(m.eval(fin.resolved().term, env)) }

// record evaluates each field when it is first asked for.
func (m *machine) record(e *expr, env *bindings) *record {
	fields := e.typ.resolved().structure.fields
	values := make([]value, len(fields))
	self := &record{}
	self.field = func(name string) value {
		i := slices.IndexFunc(fields, func(f *structField) bool { return f.name == name })
		if values[i] == nil {
			values[i] = m.eval(e.args[i], env.with(e.variable, self))
		}
		return values[i]
	}
	return self
}

// allFields evaluates a structure of propositions, whose parameters are bound.
func (m *machine) allFields(t *typ, env *bindings) *linear.Formula {
	var parts []*linear.Formula
	for _, f := range t.structure.fields {
		parts = append(parts, m.proposition(f, env))
		if parts[len(parts)-1] == linear.False {
			break
		}
	}
	return linear.And(parts...)
}

func (m *machine) proposition(f *structField, env *bindings) *linear.Formula {
	if f.failure != nil {
		panic(f.failure)
	}
	t := f.typ.resolved()
	if t.kind != proofKind || t.term == nil {
		m.fail("%s is no proposition that flare can read", f.name)
	}
	return m.truth(t.term, env)
}

// call is one use of a function of the library. It evaluates arguments on demand.
type call struct {
	*machine
	e   *expr
	env *bindings
}

func (c call) arg(i int) value                { return c.eval(c.e.args[i], c.env) }
func (c call) form(i int) linear.Form         { return as[number](c.machine, c.arg(i)).Form }
func (c call) test(i int) *linear.Formula     { return c.truth(c.e.args[i], c.env) }
func (c call) set(i int) *collection          { return as[*collection](c.machine, c.arg(i)) }
func (c call) function(i int) function        { return as[function](c.machine, c.arg(i)) }
func (c call) argType(i int) *typ             { return c.e.args[i].typ.resolved() }
func (c call) result() *typ                   { return c.e.typ.resolved() }
func (c call) holds(v value) *linear.Formula  { return as[truth](c.machine, v).Formula }
func (c call) reduced(form linear.Form) value { return c.reduce(c.result(), c.env, form) }

// items returns a collection that depends on no variable.
func (c call) items(i int) []value { return c.certain(c.set(i)) }

func (m *machine) certain(c *collection) []value {
	if c.guards != nil {
		m.fail("which elements it has depends on a variable")
	}
	return c.items
}
