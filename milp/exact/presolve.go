package exact

import (
	"flare/milp"
	"flare/milp/rat"
)

// span is the interval in which a variable or a row's sum must lie.
type span struct{ lower, upper milp.Bound }

func (s *span) raise(value rat.Rat) {
	if !s.lower.Finite || s.lower.Value.Less(value) {
		s.lower = milp.At(value)
	}
}

func (s *span) cap(value rat.Rat) {
	if !s.upper.Finite || value.Less(s.upper.Value) {
		s.upper = milp.At(value)
	}
}

// require narrows the span of x to where "coef·x sense rhs" holds.
func (s *span) require(coef rat.Rat, sense milp.Sense, rhs rat.Rat) {
	value := rhs.Div(coef)
	isUpper := (sense == milp.LessEqual) == (coef.Sign() > 0)
	if sense == milp.Equal || isUpper {
		s.cap(value)
	}
	if sense == milp.Equal || !isUpper {
		s.raise(value)
	}
}

// round narrows the span to the integers in it.
func (s *span) round() {
	s.lower.Value, s.upper.Value = s.lower.Value.Ceil(), s.upper.Value.Floor()
}

func (s *span) empty() bool {
	return s.lower.Finite && s.upper.Finite && s.upper.Value.Less(s.lower.Value)
}

func (s *span) single() bool {
	return s.lower.Finite && s.upper.Finite && s.upper.Value.Equal(s.lower.Value)
}

// end returns the upper bound for a positive direction, else the lower one.
func (s *span) end(direction int) *milp.Bound {
	if direction > 0 {
		return &s.upper
	}
	return &s.lower
}

// outside returns -1 if value is below the span, 1 if above, else 0.
func (s *span) outside(value rat.Rat) int {
	switch {
	case s.lower.Finite && value.Less(s.lower.Value):
		return -1
	case s.upper.Finite && s.upper.Value.Less(value):
		return 1
	}
	return 0
}

// problem is a model with the same feasible points, less its fixed columns.
// Its variables are the remaining columns, followed by the sum of each row.
type problem struct {
	columns []int // of the model
	integer []bool
	rows    [][]milp.Term
	spans   []span // of each variable

	position []int      // of each column of the model in columns, or -1 if fixed
	fixed    milp.Point // the values of the fixed columns; 0 for the rest
}

// presolve returns nil if it finds the model infeasible.
func presolve(model *milp.Model) *problem {
	spans, open, ok := absorbBounds(model)
	if !ok {
		return nil
	}
	p := &problem{
		columns:  make([]int, 0, len(spans)),
		integer:  make([]bool, 0, len(spans)),
		rows:     make([][]milp.Term, 0, len(open)),
		spans:    make([]span, 0, len(spans)+len(open)),
		position: make([]int, len(spans)),
		fixed:    make(milp.Point, len(spans)),
	}
	for column := range spans {
		if spans[column].single() {
			p.position[column], p.fixed[column] = -1, spans[column].lower.Value
			continue
		}
		p.position[column] = len(p.columns)
		p.columns = append(p.columns, column)
		p.integer = append(p.integer, model.Columns[column].Integer)
		p.spans = append(p.spans, spans[column])
	}
	for _, row := range open {
		if !p.addRow(row) {
			return nil
		}
	}
	return p
}

// absorbBounds turns each row with one unfixed column into a bound, until none
// is left. It returns the columns' spans and the rows with two or more.
func absorbBounds(model *milp.Model) (spans []span, open []*milp.Row, feasible bool) {
	spans = make([]span, len(model.Columns))
	settle := func(column int) bool {
		if model.Columns[column].Integer {
			spans[column].round()
		}
		return !spans[column].empty()
	}
	for i := range model.Columns {
		spans[i] = span{model.Columns[i].Lower, model.Columns[i].Upper}
		if !settle(i) {
			return nil, nil, false
		}
	}
	open = make([]*milp.Row, len(model.Rows))
	for i := range model.Rows {
		open[i] = &model.Rows[i]
	}
	// The passes are capped because a chain of equalities may fix one column in
	// each. A row that is left over stays a row, which is as sound.
	for pass, fixedOne := 0, true; fixedOne && pass < 20; pass++ {
		fixedOne = false
		kept := open[:0]
		for _, row := range open {
			only, count, rhs := unfixed(row, spans)
			switch count {
			case 0:
				if !row.Sense.Holds(rat.Rat{}, rhs) {
					return nil, nil, false
				}
			case 1:
				spans[only.Column].require(only.Coef, row.Sense, rhs)
				if !settle(only.Column) {
					return nil, nil, false
				}
				fixedOne = fixedOne || spans[only.Column].single()
			default:
				kept = append(kept, row)
			}
		}
		open = kept
	}
	return spans, open, true
}

// unfixed counts a row's unfixed columns up to two. Below two it also returns
// the term of that column, and the right side less the fixed terms.
func unfixed(row *milp.Row, spans []span) (only milp.Term, count int, rhs rat.Rat) {
	rhs = row.RHS
	for _, term := range row.Terms {
		switch at := &spans[term.Column]; {
		case term.Coef.IsZero():
		case at.single():
			rhs = rhs.Sub(term.Coef.Mul(at.lower.Value))
		case count == 1:
			return only, 2, rhs
		default:
			only, count = term, 1
		}
	}
	return only, count, rhs
}

// addRow scales a row to coprime integers. If its variables are integers then
// so is its sum, whose span is rounded: that settles 2x - 2y = 1, on which
// branching would never end.
func (p *problem) addRow(row *milp.Row) (feasible bool) {
	terms := p.restrict(row.Terms)
	rhs := row.RHS.Sub(p.fixed.Sum(row.Terms))
	if len(terms) == 0 {
		return row.Sense.Holds(rat.Rat{}, rhs)
	}
	factor, integral := p.commonFactor(terms)
	for i := range terms {
		terms[i].Coef = terms[i].Coef.Div(factor)
	}
	var sum span
	sum.require(factor, row.Sense, rhs)
	if integral {
		sum.round()
	}
	p.rows, p.spans = append(p.rows, terms), append(p.spans, sum)
	return !sum.empty()
}

// restrict rewrites terms over the problem's columns, leaving out the fixed.
func (p *problem) restrict(terms []milp.Term) []milp.Term {
	kept := make([]milp.Term, 0, len(terms))
	for _, term := range terms {
		if at := p.position[term.Column]; at >= 0 && !term.Coef.IsZero() {
			kept = append(kept, milp.Term{Column: at, Coef: term.Coef})
		}
	}
	return kept
}

// commonFactor returns the coefficients' GCD, and whether every variable is an
// integer, so that the sum is a whole multiple of it.
func (p *problem) commonFactor(terms []milp.Term) (factor rat.Rat, integral bool) {
	integral = true
	for _, term := range terms {
		factor = rat.GCD(factor, term.Coef)
		integral = integral && p.integer[term.Column]
	}
	return factor, integral
}

// goal is an objective to minimize over a problem's columns, with no constant.
type goal struct {
	terms []milp.Term
	step  rat.Rat // every feasible value is a whole multiple of it, unless it is 0
}

func (p *problem) goal(objective milp.Objective) goal {
	g := goal{terms: p.restrict(objective.Terms)}
	if objective.Maximize {
		for i := range g.terms {
			g.terms[i].Coef = g.terms[i].Coef.Neg()
		}
	}
	if factor, integral := p.commonFactor(g.terms); integral {
		g.step = factor
	}
	return g
}

// roundUp returns the least value at or above bound that the goal may take.
func (g goal) roundUp(bound rat.Rat) rat.Rat {
	if g.step.IsZero() {
		return bound
	}
	return bound.Div(g.step).Ceil().Mul(g.step)
}

// valueAt returns the goal's value at a point of the model.
func (p *problem) valueAt(g goal, point milp.Point) rat.Rat {
	var sum rat.Rat
	for _, term := range g.terms {
		sum = sum.Add(term.Coef.Mul(point[p.columns[term.Column]]))
	}
	return sum
}

// expand returns base with the problem's columns set to values.
func (p *problem) expand(base milp.Point, values []rat.Rat) milp.Point {
	point := make(milp.Point, len(p.position))
	copy(point, base)
	for i, column := range p.columns {
		point[column] = values[i]
	}
	return point
}
