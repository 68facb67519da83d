package reading

import (
	"fmt"
	"slices"

	"flare/internal/model"
)

// MindFloats rules a proof out if one model rounds or tests the result of arithmetic
// on a constant that no float holds, and the other does not write the very same.
// Python's ceil(1.1 * 100) is 111, and its ceil(11 * 100 / 10) is 110.
func (r *Reading) MindFloats() {
	sides := [2][]model.Expr{floatChoices(r.Pair.A), floatChoices(r.Pair.B)}
	for i, own := range sides {
		for _, e := range own {
			if !slices.ContainsFunc(sides[1-i], func(other model.Expr) bool { return withoutLetters(other) == withoutLetters(e) }) {
				r.Gaps = append(r.Gaps, fmt.Sprintf("%s: Python works out %s in floats, which may round it otherwise than exact numbers do", e.Position().Place(), model.String(e)))
				return
			}
		}
	}
}

func withoutLetters(e model.Expr) string {
	s := model.Substitution{}
	for i, index := range model.Free(e) {
		s[index] = &model.Index{Name: fmt.Sprint("i", i)}
	}
	return model.String(s.Apply(e))
}

func floatChoices(m *model.Model) (found []model.Expr) {
	jumps := []model.Op{model.Floor, model.Ceil, model.FloorDiv, model.Mod, model.Eq, model.Ne, model.Lt, model.Le, model.Gt, model.Ge}
	m = m.Expand()
	m.Assumptions, m.Conditions = nil, nil
	m.Walk(func(e model.Expr) bool {
		if call, ok := e.(*model.Apply); ok && slices.Contains(jumps, call.Op) && model.Contains(e, computesInexactly) {
			found = append(found, e)
		}
		return true
	})
	return found
}

func computesInexactly(e model.Expr) bool {
	call, ok := e.(*model.Apply)
	arithmetic := []model.Op{model.Add, model.Sub, model.Mul, model.Div, model.FloorDiv, model.Mod, model.Pow}
	return ok && slices.Contains(arithmetic, call.Op) && slices.ContainsFunc(call.Args, func(arg model.Expr) bool {
		number, ok := arg.(*model.Number)
		if !ok {
			return false
		}
		_, isExact := number.Value.Big().Float64()
		return !isExact
	})
}
