package reading

import (
	"fmt"
	"slices"

	"flare/internal/model"
	"flare/milp/rat"
)

// MindFloats rules a proof out if one model rounds or compares something that Python
// works out in floats, and the other does not write the very same. Python's
// ceil(1.1 * 100) is 111, and its ceil(11 * 100 / 10) is 110.
func (r *Reading) MindFloats() {
	sides := [2][]model.Expr{floatChoices(r.Pair.A), floatChoices(r.Pair.B)}
	for i, own := range sides {
		for _, e := range own {
			if !slices.ContainsFunc(sides[1-i], func(other model.Expr) bool { return withoutLetters(other) == withoutLetters(e) }) {
				r.Gaps = append(r.Gaps, fmt.Sprintf("%s: Python works out %s in floats, which may give another result than exact numbers do", e.Position().Place(), model.String(e)))
				return
			}
		}
	}
}

// withoutLetters writes an expression with its indices named by their order.
func withoutLetters(e model.Expr) string {
	e = model.Substitution{}.Apply(e) // its loops now bind indices of their own
	free, count := model.Substitution{}, 0
	for _, index := range model.Free(e) {
		count++
		free[index] = &model.Index{Name: fmt.Sprint("i", count)}
	}
	model.Walk(e, func(part model.Expr) bool {
		if fold, ok := part.(*model.Fold); ok {
			for _, index := range fold.Over.Bound() {
				count++
				index.Name = fmt.Sprint("i", count)
			}
		}
		return true
	})
	return model.String(free.Apply(e))
}

// floatChoices lists the roundings, and then the comparisons and vast products, that floats may decide.
func floatChoices(m *model.Model) []model.Expr {
	var roundings, comparisons []model.Expr
	m = m.Expand()
	m.Assumptions, m.Conditions = nil, nil
	m.Walk(func(e model.Expr) bool {
		call, ok := e.(*model.Apply)
		if ok && call.Op == model.Mul && slices.ContainsFunc(call.Args, isVast) {
			comparisons = append(comparisons, e)
		}
		if !ok || !slices.ContainsFunc(call.Args, func(arg model.Expr) bool { return !isWhole(arg) }) {
			return true
		}
		switch call.Op {
		case model.FloorDiv, model.Mod:
			roundings = append(roundings, e)
		case model.Floor, model.Ceil, model.Whole:
			if !isFaithful(call.Args[0]) {
				roundings = append(roundings, e)
			}
		case model.Eq, model.Ne, model.Lt, model.Le, model.Gt, model.Ge, model.In:
			if slices.ContainsFunc(call.Args, func(arg model.Expr) bool { return !isFaithful(arg) }) {
				comparisons = append(comparisons, e)
			}
		default:
		}
		return true
	})
	return append(roundings, comparisons...)
}

// isVast reports whether a constant takes plain data past the integers that floats
// hold, and on to what a solver reads as infinite.
func isVast(e model.Expr) bool {
	value, ok := constantOf(e)
	return ok && !value.Abs().Less(rat.Int(1e15))
}

func constantOf(e model.Expr) (value rat.Rat, ok bool) {
	switch e := e.(type) {
	case *model.Number:
		return e.Value, true
	case *model.Apply:
		args := make([]rat.Rat, len(e.Args))
		for i, arg := range e.Args {
			if args[i], ok = constantOf(arg); !ok {
				return value, false
			}
		}
		return e.Op.Compute(args...)
	}
	return value, false
}

func isWhole(e model.Expr) bool { return model.TypeOf(e).IsWhole() }

// isFaithful reports whether Python's value is the float nearest to the exact one. Such
// floats keep the order of their numbers, and that among the integers.
func isFaithful(e model.Expr) bool {
	switch e := e.(type) {
	case *model.Apply:
		switch e.Op {
		case model.Div:
			return isWhole(e.Args[0]) && isWhole(e.Args[1])
		case model.Add, model.Sub, model.Mul, model.Pow, model.Mod:
			return isWhole(e)
		default:
			return !slices.ContainsFunc(e.Args, func(arg model.Expr) bool { return !isFaithful(arg) })
		}
	case *model.Fold:
		return isWhole(e) || e.Op != model.Add && isFaithful(e.Body)
	}
	return true
}
