package lift

import (
	"slices"

	"flare/internal/model"
	"flare/milp/rat"
)

// require notes a condition whose failure is an error in Python.
func (l *lifter) require(test model.Expr, why string) { l.condition(test, why, !l.mayStop) }

// presume notes a condition without which Python goes on with another meaning.
func (l *lifter) presume(test model.Expr, why string) { l.condition(test, why, false) }

func (l *lifter) condition(test model.Expr, why string, raises bool) {
	if l.isEvident(test) {
		return
	}
	const recent = 50 // a repeat further back is harmless, and not worth the search
	for _, earlier := range l.Conditions[max(0, len(l.Conditions)-recent):] {
		if isPrefix(earlier.Over, l.scope) && model.Equal(earlier.Test, test) {
			return
		}
	}
	fact := model.Fact{Over: l.scope, Test: test}
	l.Conditions = append(l.Conditions, model.Condition{Pos: l.pos(), Fact: fact, Why: why, Raises: raises})
}

// isPrefix reports whether inner is the very clauses of outer, and perhaps more.
func isPrefix(outer, inner model.Scope) bool {
	return len(outer) <= len(inner) && slices.EqualFunc(outer, inner[:len(outer)], func(a, b model.Clause) bool {
		return a.In == b.In && a.Test == b.Test && slices.Equal(a.Indices, b.Indices)
	})
}

// isEvident reports whether a test is true as it stands, or is what a clause of
// the scope says. It keeps the conditions few, and proves nothing that takes thought.
func (l *lifter) isEvident(test model.Expr) bool {
	if holds, known := decided(test); known {
		return holds
	}
	if args, ok := model.Is(test, model.Distinct); ok && isDistinct(args[0]) {
		return true
	}
	if sides, ok := model.Is(test, model.Eq); ok && model.Equal(sides[0], sides[1]) {
		return true
	}
	for _, clause := range l.scope {
		for _, fact := range factsOf(clause) {
			if model.Equal(fact, test) {
				return true
			}
		}
	}
	return false
}

func factsOf(clause model.Clause) []model.Expr {
	if clause.Test != nil {
		return []model.Expr{clause.Test}
	}
	item := model.Item(clause.Indices...)
	facts := []model.Expr{model.Call(model.In, item, clause.In)}
	if low, high, ok := rangeOf(clause.In); ok {
		facts = append(facts, model.Call(model.In, item, model.Call(model.Range, low, high)), model.Call(model.Lt, item, high))
		if start, ok := constant(low); ok && start.Sign() >= 0 {
			facts = append(facts, model.Call(model.Ge, item, model.Int(0)))
		}
	}
	return facts
}

// defined returns the value of a definition that has no indices, and anything else as it is.
func defined(e model.Expr) model.Expr {
	for {
		ref, ok := e.(*model.Ref)
		if !ok || ref.Symbol.Kind != model.Definition || len(ref.Subscripts) > 0 {
			return e
		}
		e = ref.Symbol.Value
	}
}

func rangeOf(collection model.Expr) (low, high model.Expr, ok bool) {
	ends, ok := model.Is(defined(collection), model.Range)
	if !ok {
		return nil, nil, false
	}
	return ends[0], ends[1], true
}

// constant returns the value of an expression that is made of numbers alone.
func constant(e model.Expr) (rat.Rat, bool) {
	switch e := defined(e).(type) {
	case *model.Number:
		return e.Value, true
	case *model.Apply:
		args := make([]rat.Rat, len(e.Args))
		for i, arg := range slices.Backward(e.Args) { // a long sum nests to the left
			var ok bool
			if args[i], ok = constant(arg); !ok {
				return rat.Rat{}, false
			}
		}
		return e.Op.Compute(args...)
	}
	return rat.Rat{}, false
}

func isConstant(e model.Expr, n int64) bool {
	r, ok := constant(e)
	return ok && r.Equal(rat.Int(n))
}

// decided returns the value of a test that is the same on every instance.
func decided(test model.Expr) (holds, known bool) {
	call, ok := defined(test).(*model.Apply)
	if !ok {
		return false, false
	}
	switch call.Op {
	case model.And, model.Or:
		return call.Op == model.And, len(call.Args) == 0
	case model.Not:
		holds, known = decided(call.Args[0])
		return !holds, known
	case model.Eq, model.Ne, model.Lt, model.Le, model.Gt, model.Ge:
		left, isLeftText := call.Args[0].(*model.Text)
		right, isRightText := call.Args[1].(*model.Text)
		if isLeftText && isRightText {
			return (left.Value == right.Value) == (call.Op == model.Eq), true
		}
		x, isX := constant(call.Args[0])
		y, isY := constant(call.Args[1])
		return isX && isY && call.Op.Holds(x.Cmp(y)), isX && isY
	}
	return false, false
}

// isDistinct reports whether the form of a collection shows that it repeats no item.
func isDistinct(collection model.Expr) bool {
	switch e := collection.(type) {
	case *model.Ref:
		return e.Symbol.Distinct
	case *model.Apply:
		return e.Op == model.Range || e.Op == model.Set || e.Op == model.List && areDistinctConstants(e.Args)
	case *model.Fold:
		parts := model.PartsOf(e.Body)
		missing := func(index *model.Index) bool { return !slices.Contains(parts, model.Expr(index)) }
		repeats := func(clause model.Clause) bool { return clause.In != nil && !isDistinct(clause.In) }
		return e.Op == model.Set || !slices.ContainsFunc(e.Over.Bound(), missing) && !slices.ContainsFunc(e.Over, repeats)
	}
	return false
}

func areDistinctConstants(items []model.Expr) bool {
	seen := map[string]bool{}
	for _, item := range items {
		for _, part := range model.PartsOf(item) {
			switch part.(type) {
			case *model.Number, *model.Text:
			default:
				return false
			}
		}
		seen[model.String(item)] = true
	}
	return len(seen) == len(items)
}

// needDistinct notes that no loop of a scope may repeat an item. The scope
// stands within outer.
func (l *lifter) needDistinct(outer, scope model.Scope, why string) {
	current := l.scope
	for i, clause := range scope {
		if clause.In != nil && !isDistinct(clause.In) {
			l.scope = outer.With(scope[:i]...)
			l.presume(model.Call(model.Distinct, clause.In), why)
		}
	}
	l.scope = current
}
