package exact

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// problem is a model with the same feasible points, less its fixed columns.
// Its variables are the remaining columns, followed by the sum of each row. The
// indicators' rows come last, with no bounds.
type problem struct {
	columns []int // of the model
	integer []bool
	rows    [][]milp.Term
	spans   []span // of each variable

	indicators []indicator
	sets       []milp.SOS
	gaps       []gap

	position []int      // of each column of the model in columns, or -1 if fixed
	fixed    milp.Point // the values of the fixed columns; 0 for the rest
}

// indicator keeps a row's sum within a span wherever a column has a value.
type indicator struct {
	column int
	value  rat.Rat
	sum    int // a variable
	within span
}

// gap is the open interval that a semi-continuous column skips.
type gap struct {
	column   int
	from, to rat.Rat
}

// presolve returns nil if it finds the model infeasible.
func presolve(model *milp.Model) *problem {
	columns, held := relaxedColumns(model)
	spans, open, ok := absorbBounds(columns, model.Rows)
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
		if spans[column].single() && (held == nil || !held[column]) {
			p.position[column], p.fixed[column] = -1, spans[column].lower.Value
			continue
		}
		p.position[column] = len(p.columns)
		p.columns = append(p.columns, column)
		p.integer = append(p.integer, columns[column].Integer)
		p.spans = append(p.spans, spans[column])
	}
	for _, row := range open {
		terms, sum := p.scale(row)
		if sum.empty() || len(terms) == 0 && sum.outside(rat.Rat{}) != 0 {
			return nil
		}
		p.rows, p.spans = append(p.rows, terms), append(p.spans, sum)
	}
	p.addGeneral(model)
	return p
}

// relaxedColumns returns the columns with plain bounds. held marks those that a
// general constraint splits on, which stay in the problem even if they are fixed.
func relaxedColumns(model *milp.Model) (columns []milp.Column, held []bool) {
	if !model.HasGeneral() {
		return model.Columns, nil
	}
	columns, held = slices.Clone(model.Columns), make([]bool, len(model.Columns))
	for i := range columns {
		held[i] = columns[i].Semi
		columns[i].Lower, columns[i].Upper = columns[i].Hull()
	}
	for _, c := range model.Indicators {
		held[c.Column] = true
		columns[c.Column].MakeBinary()
	}
	for _, set := range model.SOS {
		for _, column := range set.Columns {
			held[column] = true
		}
	}
	return columns, held
}

func (p *problem) addGeneral(model *milp.Model) {
	for i := range model.Indicators {
		stated := &model.Indicators[i]
		c := indicator{column: p.position[stated.Column], sum: len(p.spans)}
		if stated.When {
			c.value = rat.Int(1)
		}
		if p.spans[c.column].outside(c.value) != 0 {
			continue
		}
		var terms []milp.Term
		terms, c.within = p.scale(&stated.Row)
		p.rows, p.spans, p.indicators = append(p.rows, terms), append(p.spans, span{}), append(p.indicators, c)
	}
	for _, set := range model.SOS {
		columns := make([]int, len(set.Columns))
		for i, column := range set.Columns {
			columns[i] = p.position[column]
		}
		p.sets = append(p.sets, milp.SOS{Type: set.Type, Columns: columns})
	}
	for i := range model.Columns {
		switch c := &model.Columns[i]; {
		case !c.Semi:
		case c.Lower.Finite && c.Lower.Value.Sign() > 0:
			p.gaps = append(p.gaps, gap{column: p.position[i], to: c.Lower.Value})
		case c.Upper.Finite && c.Upper.Value.Sign() < 0:
			p.gaps = append(p.gaps, gap{column: p.position[i], from: c.Upper.Value})
		}
	}
}

// absorbBounds turns each row with one unfixed column into a bound, until none
// is left. It returns the columns' spans and the rows with two or more.
func absorbBounds(columns []milp.Column, rows []milp.Row) (spans []span, open []*milp.Row, feasible bool) {
	spans = make([]span, len(columns))
	settle := func(column int) bool {
		if columns[column].Integer {
			spans[column].round()
		}
		return !spans[column].empty()
	}
	for i := range columns {
		spans[i] = span{columns[i].Lower, columns[i].Upper}
		if !settle(i) {
			return nil, nil, false
		}
	}
	open = make([]*milp.Row, len(rows))
	for i := range rows {
		open[i] = &rows[i]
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

// scale restates a row in coprime integers. If its variables are integers then
// so is its sum, whose span is rounded: that settles 2x - 2y = 1, on which
// branching would never end.
func (p *problem) scale(row *milp.Row) (terms []milp.Term, sum span) {
	terms = p.restrict(row.Terms)
	rhs := row.RHS.Sub(p.fixed.Sum(row.Terms))
	factor, integral := p.commonFactor(terms)
	if len(terms) == 0 {
		factor = rat.Int(1)
	}
	for i := range terms {
		terms[i].Coef = terms[i].Coef.Div(factor)
	}
	sum.require(factor, row.Sense, rhs)
	if integral {
		sum.round()
	}
	return terms, sum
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
