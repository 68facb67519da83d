package search

import (
	"maps"
	"slices"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// share is a variable that stands beside a linked one wherever both occur: the
// two are the parts of one quantity, the linked one plus weight times this one.
type share struct {
	variable *checker.Variable
	weight   rat.Rat
}

// shares finds the unlinked variables that are parts of a linked one's quantity.
func (s *side) shares(links []link, which int) map[*checker.Variable][]share {
	found := map[*checker.Variable][]share{}
	for _, v := range s.Variables {
		if slices.ContainsFunc(links, func(l link) bool { return l.variables[which] == v }) {
			continue
		}
		for _, l := range links {
			if weight, ok := s.weight(l.variables[which], v); ok {
				found[l.variables[which]] = append(found[l.variables[which]], share{v, weight})
				break
			}
		}
	}
	return found
}

func (s *side) weight(linked, v *checker.Variable) (weight rat.Rat, ok bool) {
	if linked.Arity != v.Arity || !linked.Domain.Equal(v.Domain) {
		return weight, false
	}
	for i, total := range s.totals {
		ofLinked, ofOther := termsOf(total.Poly, linked), checker.Map{v.Symbol: own(linked)}.Apply(termsOf(total.Poly, v))
		if both := len(ofLinked) > 0 && len(ofOther) > 0; !both && (i < len(s.Rows) || len(ofLinked)+len(ofOther) == 0) {
			continue
		} else if !both {
			return weight, false
		}
		if !ok {
			weight, ok = ofOther[0].Coef.Div(ofLinked[0].Coef), true
		}
		if !ofLinked.Scale(weight).Equal(ofOther) {
			return weight, false
		}
	}
	return weight, ok
}

func termsOf(p poly, v *checker.Variable) poly {
	return slices.DeleteFunc(slices.Clone(p), func(t checker.Term) bool { return variableOf(t) == nil || variableOf(t).Symbol != v.Symbol })
}

// completion builds the map onto one side.
type completion struct {
	from, to *side
	values   checker.Map
	gaps     map[*checker.Variable]poly // where a linked variable has keys that its partner lacks
}

// mapsOnto returns the maps onto one side that a matching suggests, the likeliest first.
func (f *finder) mapsOnto(to int, m matching) (all []checker.Map) {
	for _, split := range []bool{true, false} {
		c := completion{from: f.sides[1-to], to: f.sides[to], values: checker.Map{}, gaps: map[*checker.Variable]poly{}}
		var sources, targets map[*checker.Variable][]share
		if split {
			sources, targets = c.from.shares(m.links, 1-to), c.to.shares(m.links, to)
		}
		for _, l := range m.links {
			c.follow(l, to, sources[l.variables[1-to]], targets[l.variables[to]])
		}
		maps.Copy(c.values, c.to.Copied)
		all = append(all, c.finished()...)
		if len(sources)+len(targets) == 0 {
			break
		}
	}
	return all
}

// follow gives a linked variable its value, or shares that out among its parts.
func (c completion) follow(l link, to int, sources, targets []share) {
	v, source := l.variables[to], l.variables[1-to]
	quantity := own(source)
	for _, part := range sources {
		quantity = quantity.Plus(own(part.variable).Scale(part.weight))
	}
	covered := within(v, at(source.Domain, l.subscripts[to]))
	rest := covered.Times(checker.Map{source.Symbol: quantity}.Apply(l.values[to]))
	if v.Whole && !rest.Whole() && len(c.equations(v)) > 0 && !source.Whole {
		return // an equation may show it to be an integer
	}
	for _, part := range targets {
		c.values[part.variable.Symbol] = c.shareOf(rest, v, part)
		rest = rest.Minus(c.values[part.variable.Symbol].Scale(part.weight))
	}
	c.values[v.Symbol] = rest
	if gap := covered.IsZero().Indicator(); len(gap) > 0 {
		c.gaps[v] = gap
	}
}

func (c completion) equations(v *checker.Variable) []*checker.Fact {
	return slices.DeleteFunc(slices.Clone(c.to.Rows), func(row *checker.Fact) bool { return row.Rel != checker.Equal || len(termsOf(row.Poly, v)) == 0 })
}

// shareOf returns what one part takes of a quantity, so that the linked variable
// can hold the rest within its bounds.
func (c completion) shareOf(quantity poly, linked *checker.Variable, part share) poly {
	least, _ := c.to.bound(part.variable, false)
	limit, limited := c.to.bound(linked, part.weight.Sign() > 0)
	if !limited {
		return least
	}
	excess := quantity.Minus(limit).Scale(part.weight.Inv())
	if part.variable.Whole && !excess.Whole() {
		if lowest, ok := c.to.bound(linked, false); ok && part.weight.Sign() > 0 {
			return quantity.Minus(lowest).Scale(part.weight.Inv()).Floor() // the higher digit
		}
		excess = excess.Neg().Floor().Neg()
	}
	return checker.Max(excess, least)
}

// finished gives the other variables the values that equations tell. If some are
// still left, it returns a map for each way to guess them.
func (c completion) finished() (all []checker.Map) {
	c.solveEquations()
	if len(c.values) == len(c.to.Variables) {
		return []checker.Map{c.values}
	}
	const copies = 2
	guesses := []func(completion, *checker.Variable) poly{completion.least, completion.greatest}
	for n := range copies {
		guesses = append(guesses, func(c completion, v *checker.Variable) poly { return c.copyFor(v, n) })
	}
	for _, guess := range guesses {
		trial := c
		trial.values, trial.gaps = maps.Clone(c.values), maps.Clone(c.gaps)
		for _, v := range c.to.Variables {
			if _, known := trial.values[v.Symbol]; !known {
				trial.values[v.Symbol] = guess(trial, v)
				trial.solveEquations()
			}
		}
		all = append(all, trial.values)
	}
	return all
}

func (c completion) solveEquations() {
	for progress := true; progress; {
		progress = false
		for _, v := range c.to.Variables {
			old, known := c.values[v.Symbol]
			open, partial := c.gaps[v]
			if known && !partial {
				continue
			}
			if !known {
				open = checker.Int(1)
			}
			value, ok := c.solve(v, open)
			if !ok && partial {
				value, ok = c.remainder(v)
				value = value.Times(open)
			}
			if ok {
				c.values[v.Symbol], progress = old.Plus(value), true
				delete(c.gaps, v)
			}
		}
	}
}

// solution is a row, solved for a variable at its own subscripts.
type solution struct {
	where poly // 1 at the keys to which the row applies
	value poly
	upper bool // the row is an inequality that bounds the variable from above
	axis  int  // along which value is the step from the key before; or -1
}

// solutions solves for v each row in which all other variables have their values.
func (c completion) solutions(v *checker.Variable, rel checker.Rel) (found []solution) {
	known := maps.Clone(c.values)
	delete(known, v.Symbol)
	unknown := func(t checker.Term) bool {
		atom := variableOf(t)
		if atom == nil {
			return false
		}
		_, ok := known[atom.Symbol]
		return !ok && atom.Symbol != v.Symbol
	}
	for _, row := range c.to.Rows {
		terms := termsOf(row.Poly, v)
		conditional := slices.ContainsFunc(row.If, func(guard claim) bool {
			return slices.ContainsFunc(guard.Poly, unknown) || len(termsOf(guard.Poly, v)) > 0
		})
		if row.Rel != rel || conditional || slices.ContainsFunc(row.Poly, unknown) {
			continue
		}
		for _, t := range terms {
			if s, ok := solveRow(row, v, t, terms); ok {
				s.where, s.value = known.Apply(s.where), known.Apply(s.value)
				found = append(found, s)
				break
			}
		}
	}
	return found
}

// solveRow solves a row for the variable in one of its terms. The variable's other
// terms must be that at another key of one axis, or the same with other coefficients.
func solveRow(row *checker.Fact, v *checker.Variable, t checker.Term, terms poly) (s solution, ok bool) {
	atom := variableOf(t)
	if slices.ContainsFunc(terms, func(t checker.Term) bool { return len(t.Over) > 0 }) {
		return s, false
	}
	rename, guards, ok := bySubscripts(atom, checker.Names(0, len(row.Letters)))
	coefficient := terms.Replace(atom, checker.Int(1)).Minus(terms.Replace(atom, nil))
	if !ok || len(coefficient) == 0 {
		return s, false
	}
	for _, guard := range row.If {
		guards = append(guards, claim{Poly: rename(guard.Poly), Rel: guard.Rel})
	}
	s = solution{where: within(v, checker.All(guards)), upper: coefficient[0].Coef.Sign() < 0, axis: -1}
	divide := rename(coefficient).Recip().Neg()
	s.value = rename(row.Poly.Minus(terms)).Times(divide)
	others := withoutTests(rename(terms.Replace(atom, nil)).Times(divide))
	if len(others) == 0 {
		return s, true
	}
	for s.axis = range v.Arity {
		earlier := subscriptsOf(v)
		earlier[s.axis] = earlier[s.axis].Minus(checker.Int(1))
		if others.Equal(v.At(earlier...)) {
			return s, row.Rel == checker.Equal
		}
	}
	return s, false
}

// solve pieces a variable's value together from equations, on the keys that are open.
func (c completion) solve(v *checker.Variable, open poly) (value poly, ok bool) {
	solutions := c.solutions(v, checker.Equal)
	// An equation for all keys comes first, and a recurrence last.
	slices.SortStableFunc(solutions, func(a, b solution) int { return a.rank() - b.rank() })
	_, linked := c.values[v.Symbol]
	axis := -1
	for _, s := range solutions {
		if len(open) == 0 || s.axis >= 0 && linked || v.Whole && !s.value.Whole() && len(solutions) > 1 {
			continue
		}
		value = value.Plus(open.Times(s.where).Times(s.value))
		open = open.Times(s.where.IsZero().Indicator())
		ok, axis = true, max(axis, s.axis)
	}
	if axis >= 0 {
		return runningTotal(v, axis, value)
	}
	return value, ok
}

// remainder returns what an equation on the sum of a variable leaves for the one key
// that has no value yet.
func (c completion) remainder(v *checker.Variable) (value poly, ok bool) {
	for _, row := range c.equations(v) {
		terms := termsOf(row.Poly, v)
		lacksValue := func(t checker.Term) bool { return variableOf(t) != nil && c.values[variableOf(t).Symbol] == nil }
		if len(terms) > 1 || len(terms[0].Over) != 1 || slices.ContainsFunc(row.Poly, lacksValue) {
			continue
		}
		o := open(terms[0], checker.Fresh(1))
		if len(o.factors) != 1 {
			continue
		}
		if rename, _, ok := bySubscripts(o.factors[0], slices.Concat(checker.Names(0, len(row.Letters)), o.names)); ok {
			return rename(c.values.Apply(row.Poly)).Scale(terms[0].Coef.Inv().Neg()), true
		}
	}
	return nil, false
}

func (s solution) rank() int {
	switch {
	case s.axis >= 0:
		return 2
	case s.where.Equal(checker.Int(1)):
		return 0
	default:
		return 1
	}
}

func (c completion) least(v *checker.Variable) poly { return c.tightest(v, rat.Int(1)) }

func (c completion) greatest(v *checker.Variable) poly { return c.tightest(v, rat.Int(-1)) }

// tightest returns the greatest of a variable's lower bounds, or with the sign -1
// the least of its upper bounds.
func (c completion) tightest(v *checker.Variable, sign rat.Rat) poly {
	const most = 3
	var bounds []poly
	for _, s := range c.solutions(v, checker.AtLeast) {
		if s.upper == (sign.Sign() < 0) && s.rank() == 0 && len(bounds) < most {
			bounds = append(bounds, s.value.Scale(sign))
		}
	}
	var best poly
	for i, b := range bounds {
		if v.Whole {
			b = b.Neg().Floor().Neg()
		}
		if i > 0 {
			b = checker.Max(best, b)
		}
		best = b
	}
	return best.Scale(sign)
}

// copyFor returns the nth variable of the other side whose keys are some of v's
// subscripts, or zero.
func (c completion) copyFor(v *checker.Variable, n int) poly {
	for _, source := range c.from.Variables {
		if source.Arity > v.Arity || v.Whole && !source.Whole {
			continue
		}
		for _, order := range permutations(v.Arity) {
			subscripts := make([]poly, source.Arity)
			for i := range subscripts {
				subscripts[i] = subscriptsOf(v)[order[i]]
			}
			if !within(v, at(source.Domain, subscripts)).Equal(checker.Int(1)) {
				continue
			}
			if n == 0 {
				return source.At(subscripts...)
			}
			n--
			break
		}
	}
	return nil
}
