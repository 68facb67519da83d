package search

import (
	"fmt"
	"slices"
	"strings"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// side is a model, with what the search for maps has worked out about it.
type side struct {
	*checker.Side
	totals []claim // each row summed over its indices, and then the objective
	uses   map[*checker.Symbol][]use
	bounds map[*checker.Symbol][]bound
}

// use is one term of a row or of the objective that holds a variable.
type use struct {
	term    checker.Term // summed over the row's indices, each of which rowIndex marks
	context string       // the data in the row's other terms
	size    rat.Rat      // of the coefficient, measured by those terms
	factor  poly         // the part of the coefficient that the variable's subscripts tell
}

// bound is a row that bounds one variable, in terms of its subscripts.
type bound struct {
	value poly
	upper bool
}

// Two symbols that serve only to compare rows.
var (
	rowIndex    = &checker.Symbol{Name: "row", Arity: 1}
	anyVariable = &checker.Symbol{Name: "any", Variable: true}
)

func newSide(model *checker.Side) *side {
	s := &side{Side: model, uses: map[*checker.Symbol][]use{}, bounds: map[*checker.Symbol][]bound{}}
	objective := &checker.Fact{Claim: slices.DeleteFunc(slices.Clone(model.Objective), func(t checker.Term) bool { return !varies(t) }).AtLeastZero()}
	for _, row := range append(slices.Clip(model.Rows), objective) {
		names := checker.Names(0, len(row.Letters))
		total, _ := row.Summed(names, row.If)
		s.totals = append(s.totals, total)
		s.noteUses(row, row == objective)
		if row != objective && isSimple(row) {
			s.noteBound(row)
		}
	}
	return s
}

func variableOf(t checker.Term) *checker.Atom {
	for _, f := range t.Factors {
		if f.Op == checker.Apply && f.Symbol.Variable {
			return f
		}
	}
	return nil
}

func (s *side) noteUses(row *checker.Fact, isObjective bool) {
	names := checker.Names(0, len(row.Letters))
	marks := checker.All(row.If)
	for _, index := range checker.Indices(names) {
		marks = marks.Times(rowIndex.At(index))
	}
	context := []string{fmt.Sprint(isObjective)}
	var unit, largest rat.Rat
	for _, t := range row.Poly {
		if !varies(t) {
			context, unit = append(context, shape(t)), t.Coef.Abs()
		} else if largest.Less(t.Coef.Abs()) {
			largest = t.Coef.Abs()
		}
	}
	if unit.IsZero() {
		unit = largest
	}
	for _, t := range row.Poly {
		v := variableOf(t)
		total, _ := checker.Sum(names, marks.Times(poly{t}))
		if v != nil && len(total) > 0 {
			u := use{total[0], strings.Join(context, ","), t.Coef.Div(unit), ownFactor(t, names)}
			s.uses[v.Symbol] = append(s.uses[v.Symbol], u)
		}
	}
}

// bySubscripts solves for some indices in terms of an atom's subscripts. The result
// renames a polynomial to the atom's own i1, i2, …. The guards say when that is possible.
func bySubscripts(atom *checker.Atom, names []string) (rename func(poly) poly, guards []claim, complete bool) {
	own := checker.Fresh(len(atom.Args))
	u, ok := unifier{values: map[string]poly{}}.unify(names, atom.Args, checker.Indices(own))
	left := u.open(names)
	for i, name := range checker.Fresh(len(left)) {
		u = u.with(left[i], checker.Named(name))
	}
	rename = func(p poly) poly { return u.apply(p).Substitute(own, checker.Indices(checker.Names(0, len(own)))) }
	for _, equation := range u.equations {
		guards = append(guards, rename(equation.Poly).IsZero())
	}
	return rename, guards, ok && len(left) == 0
}

func ownFactor(t checker.Term, names []string) poly {
	o := open(t, checker.Fresh(len(t.Over)))
	v := variableOf(checker.Term{Factors: o.factors})
	if v == nil || len(o.factors) == 1 {
		return checker.Int(1)
	}
	rename, _, _ := bySubscripts(v, slices.Concat(names, o.names))
	factor := checker.Int(1)
	for _, f := range without(o.factors, v) {
		p := rename(checker.Product(f))
		if !slices.ContainsFunc(p.Free(), func(name string) bool { return name[0] != 'i' }) {
			factor = factor.Times(p)
		}
	}
	return factor
}

func (s *side) noteBound(row *checker.Fact) {
	at := slices.IndexFunc(row.Poly, varies)
	if at < 0 || !isAtom(row.Poly[at]) || row.Rel != checker.AtLeast {
		return
	}
	t := row.Poly[at]
	if rename, guards, ok := bySubscripts(t.Factors[0], checker.Names(0, len(row.Letters))); ok && len(guards) == 0 {
		value := rename(row.Poly.Minus(poly{t}).Scale(t.Coef.Neg().Inv()))
		s.bounds[t.Factors[0].Symbol] = append(s.bounds[t.Factors[0].Symbol], bound{value, t.Coef.Sign() < 0})
	}
}

func (s *side) bound(v *checker.Variable, upper bool) (poly, bool) {
	for _, b := range s.bounds[v.Symbol] {
		if b.upper == upper {
			return b.value, true
		}
	}
	return nil, false
}

// profile counts how a variable is used, from the coarse to the fine, with its
// subscripts put in another's order.
func (s *side) profile(v *checker.Variable, subscripts []poly) map[string]int {
	counts := map[string]int{}
	generic := checker.Map{v.Symbol: anyVariable.At(subscripts...)}
	for _, u := range s.uses[v.Symbol] {
		var factors, marks string
		for _, t := range generic.Apply(poly{u.term}) {
			for _, f := range t.Factors {
				if f.Symbol == rowIndex {
					marks += f.Key
				} else if f.Op != checker.Test {
					factors += f.Key
				}
			}
		}
		placed := factors + "|" + u.context
		for _, feature := range []string{factors, factors + "@" + marks, placed, placed + "|" + u.size.Abs().String(), placed + "=" + u.size.String()} {
			counts[feature]++
		}
	}
	return counts
}

// likeness is the share of two profiles that they have in common.
func likeness(a, b map[string]int) float64 {
	common, all := 0, 0
	for feature, n := range a {
		common += min(n, b[feature])
		all += n
	}
	for _, n := range b {
		all += n
	}
	return float64(common) / float64(max(all-common, 1))
}

// fit tells how well the side's rows, under a map, agree with the other's: the
// mean share of a row's terms that are one multiple of some row's.
func (s *side) fit(m checker.Map, other *side) float64 {
	sum := 0.0
	for _, total := range s.totals {
		total.Poly = m.Apply(total.Poly)
		best := 0.0
		for _, original := range other.totals {
			best = max(best, agreement(total, original))
		}
		sum += best
	}
	return sum / float64(len(s.totals))
}

func agreement(a, b claim) float64 {
	if len(a.Poly)+len(b.Poly) == 0 {
		return 1
	}
	var ratios []rat.Rat
	for _, t := range a.Poly {
		if ratio := b.Poly.Coef(t.Key).Div(t.Coef); ratio.Sign() > 0 || ratio.Sign() < 0 && (a.Rel == checker.Equal || b.Rel == checker.Equal) {
			ratios = append(ratios, ratio)
		}
	}
	most := 0
	for len(ratios) > most {
		ratio, before := ratios[0], len(ratios)
		ratios = slices.DeleteFunc(ratios, ratio.Equal)
		most = max(most, before-len(ratios))
	}
	return float64(most) / float64(max(len(a.Poly), len(b.Poly)))
}

// own returns the variable at its own subscripts.
func own(v *checker.Variable) poly { return v.At(subscriptsOf(v)...) }

func subscriptsOf(v *checker.Variable) []poly { return checker.Indices(checker.Names(0, v.Arity)) }

// at returns a formula in i1, i2, … at other subscripts.
func at(p poly, subscripts []poly) poly {
	return p.Substitute(checker.Names(0, len(subscripts)), subscripts)
}

// keyTests returns the tests that all of a variable's keys pass.
func keyTests(v *checker.Variable) []claim {
	if len(v.Domain) != 1 {
		return nil
	}
	return open(v.Domain[0], nil).tests
}

// end returns the first or the last key of one axis, if it is the same for all the others.
func end(v *checker.Variable, axis int, last bool) (poly, bool) {
	names := checker.Names(0, v.Arity)
	for _, test := range keyTests(v) {
		value, ok := test.Poly.Solve(names[axis])
		if ok && test.Rel == checker.AtLeast && !value.Reads(names...) && last == (test.Poly.Coef(names[axis]).Sign() < 0) {
			return value, true
		}
	}
	return nil, false
}

// within drops from p the tests that all of the variable's keys pass, and the
// terms with a test that none does.
func within(v *checker.Variable, p poly) poly {
	if p.Equal(v.Domain) {
		return checker.Int(1)
	}
	tests := keyTests(v)
	for _, t := range p {
		for _, f := range t.Factors {
			switch {
			case f.Op != checker.Test || f.Reads(t.Over...):
			case checker.Evident(f.Claim(), tests):
				p = p.Replace(f, checker.Int(1))
			case checker.Evident(f.Claim().Not(), tests):
				p = p.Replace(f, nil)
			}
		}
	}
	return p
}
