package leaneval

import (
	"slices"

	"flare/verify/audit/internal/linear"
)

// Outcomes is how the tests within one field came out. A test is a comparison, a
// membership or any other proposition that is not made of propositions.
type Outcomes []outcome

type outcome struct {
	test          *expr
	held, refused bool // both, if it depends on a variable
}

// Coverage gathers a field's Outcomes over many instances. A test that always came
// out the same way, as a guard that no small instance reaches does, was never tried.
type Coverage struct{ seen Outcomes }

// Add takes in the outcomes on one instance.
func (c *Coverage) Add(outcomes Outcomes) {
	for _, o := range outcomes {
		if i := slices.IndexFunc(c.seen, func(seen outcome) bool { return seen.test == o.test }); i >= 0 {
			c.seen[i].held, c.seen[i].refused = c.seen[i].held || o.held, c.seen[i].refused || o.refused
		} else {
			c.seen = append(c.seen, o)
		}
	}
}

// Idle returns the first test that always came out one way, and which way. A cap that
// never applied has held.
func (c *Coverage) Idle() (term string, held, found bool) {
	for _, o := range c.seen {
		if o.held != o.refused {
			return o.test.source.String(), o.held || !o.test.typ.is(propKind, boolKind), true
		}
	}
	return "", false, false
}

// noteOutcome records the result of a function of the library, if that is a test.
func (m *machine) noteOutcome(e *expr, result value) {
	holds, isTruth := result.(truth)
	if !isTruth || e.source == nil || len(e.args) == 0 || slices.ContainsFunc(e.args, func(arg *expr) bool { return arg.typ.is(propKind, boolKind) }) {
		return
	}
	// A bound name is drawn from its Finset, and so is never seen outside it.
	if e.text == "∈" && e.args[0].op == variableOp && e.args[1].typ.is(finsetKind) {
		return
	}
	// Small instances already put two indices in every order that they can have.
	if len(e.args) == 2 && e.args[0].isIndex() && e.args[1].isIndex() {
		return
	}
	m.outcomes = append(m.outcomes, outcome{e, holds.Formula != linear.False, holds.Formula != linear.True})
}

// capping makes a minimum in ℕ count as a test, since range (min n cap) is a guard
// in another form.
func capping(minimum func(call) value) func(call) value {
	return func(c call) value {
		if !c.result().is(natKind) || c.e.source == nil {
			return minimum(c)
		}
		a, b := c.form(0), c.form(1)
		c.outcomes = append(c.outcomes, outcome{c.e, c.space.Below(a, b) != linear.False, c.space.Below(b, a) != linear.False})
		return number{c.smaller(a, b)}
	}
}

// isIndex reports whether a term is a bound name in some Fin n, or such a part of one.
func (e *expr) isIndex() bool {
	whole := e.uncast()
	for whole.op == builtinOp && len(whole.args) == 1 && whole.args[0].typ.is(prodKind) {
		whole = whole.args[0].uncast()
	}
	return whole.op == variableOp && e.uncast().typ.is(finKind)
}

// forgetIfMasked drops the outcomes of a false conjunct, which start at from, if the
// next is false as well. It has then not been seen to rule out anything.
func (c call) forgetIfMasked(from int) {
	kept, at, depth := len(c.outcomes), c.at, c.depth
	var right *linear.Formula
	if failure := try(func() { right = c.test(1) }); failure == nil && right == linear.False {
		c.outcomes = slices.Delete(c.outcomes, from, kept)
		return
	}
	c.outcomes, c.at, c.depth = c.outcomes[:kept], at, depth
}
