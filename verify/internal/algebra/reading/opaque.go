package reading

import (
	"slices"

	"flare/internal/model"
	"flare/verify/internal/algebra/checker"
)

// same reports whether two symbols have the same value on every instance, as
// their text shows. Two variables are the same if they are declared alike.
func (t *translator) same(x, y *model.Symbol) bool {
	x, y = t.source(x), t.source(y)
	key := [2]*model.Symbol{x, y}
	same, known := t.compared[key]
	if !known {
		same = x == y || x.Kind == y.Kind && t.writtenAlike(x, y)
		t.compared[key] = same
	}
	return same
}

func (t *translator) writtenAlike(x, y *model.Symbol) bool {
	if x.Kind == model.Unknown {
		return x.Result == y.Result && model.SameCode(x.Code, y.Code, t.same)
	}
	if x.Kind == model.Parameter || x.Kind == model.Variable && x.Name != y.Name {
		return false
	}
	m := model.Matcher{Symbols: t.same}
	return x.Type == y.Type && slices.Equal(x.Parts, y.Parts) && m.Scopes(x.Over, y.Over) &&
		slices.EqualFunc(model.Exprs(x.Indices), model.Exprs(y.Indices), m.Exprs) &&
		m.Exprs(x.Value, y.Value) && m.Exprs(x.Lower, y.Lower) && m.Exprs(x.Upper, y.Upper)
}

// matchUnknowns takes an unknown of the map or of B to be one of A's, if it has the
// same code over the same values. Code that A does not also run rules a proof
// out, since it might raise an error on an instance of A.
func (b builder) matchUnknowns() {
	ofA := b.pair.A.Of(model.Unknown)
	for _, s := range slices.Concat(b.pair.Map.Symbols, b.pair.B.Symbols) {
		if at := slices.IndexFunc(ofA, func(a *model.Symbol) bool { return b.same(a, s) }); at >= 0 {
			b.alike[s] = ofA[at]
		}
	}
	for _, code := range slices.Concat(b.pair.Map.Computations, b.pair.B.Computations) {
		if !slices.ContainsFunc(b.pair.A.Computations, func(a *model.Code) bool { return model.SameCode(a, code, b.same) }) {
			b.gap("%s: its code is not understood (%s), and A does not have the same", code.Place(), code.Why)
		}
	}
}

func variablesOf(code *model.Code) []*model.Symbol {
	return slices.DeleteFunc(code.Symbols(), func(s *model.Symbol) bool { return s.Kind != model.Variable })
}

// matchOpaqueRows finds the same row in the other model for each opaque row. It
// then holds wherever that one does, if the variables that it reads are copies.
func (b builder) matchOpaqueRows(side *checker.Side, own, other *model.Model) {
	for _, row := range own.Rows {
		if row.Kind != model.Opaque {
			continue
		}
		title := rowTitle(side.Name, row)
		if !slices.ContainsFunc(other.Rows, func(twin model.Row) bool {
			return twin.Kind == model.Opaque && len(row.Over)+len(twin.Over) == 0 && model.SameCode(row.Code, twin.Code, b.same)
		}) {
			b.gap("%s: its code is not understood (%s), and the other model does not have the same", title, row.Code.Why)
			continue
		}
		side.Opaque = append(side.Opaque, title)
		for _, s := range variablesOf(row.Code) {
			if setsBound(own, s) {
				b.gap("%s: its code is not understood (%s), and may read a bound that is set on %s", title, row.Code.Why, s.Name)
			}
			side.Copied[b.variable(s)] = b.variable(other.Symbol(s.Name)).At(checker.Indices(checker.Names(0, len(s.Indices)))...)
		}
	}
}

func setsBound(m *model.Model, variable *model.Symbol) bool {
	return slices.ContainsFunc(m.Rows, func(row model.Row) bool {
		ref, ok := row.Left.(*model.Ref)
		return (row.Bound || row.Kind == model.Integral) && (!ok || ref.Symbol == variable)
	})
}
