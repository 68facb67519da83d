package exact

import (
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// tableau writes each basic variable of a problem, and the goal, as a sum of
// multiples of the nonbasic ones. A nonbasic variable may rest anywhere in its
// span, which is how free variables need no special case.
type tableau struct {
	*budget

	rows     [][]rat.Rat // one for each basic variable, then the goal's
	basic    []int       // the variable of each row
	nonbasic []int       // the variable of each column
	values   []rat.Rat   // by variable
	spans    []span      // by variable: the problem's, narrowed by a branch

	multipliers []rat.Rat // by row of the problem: the evidence for the last answer
	ray         []rat.Rat // by variable, after an unbounded answer
	scratch     []rat.Rat
	support     []int
}

func newTableau(p *problem) *tableau {
	height, width := len(p.rows), len(p.columns)
	numbers := make([]rat.Rat, (height+1)*width+2*(height+width))
	take := func(count int) []rat.Rat {
		part := numbers[:count:count]
		numbers = numbers[count:]
		return part
	}
	variables := make([]int, width+height)
	for i := range variables {
		variables[i] = i
	}
	t := &tableau{
		rows:        make([][]rat.Rat, height+1),
		nonbasic:    variables[:width],
		basic:       variables[width:],
		values:      take(width + height),
		spans:       slices.Clone(p.spans),
		multipliers: take(height),
		scratch:     take(width),
		support:     make([]int, 0, width),
	}
	for i := range t.rows {
		t.rows[i] = take(width)
	}
	for i, row := range p.rows {
		for _, term := range row {
			t.rows[i][term.Column] = t.rows[i][term.Column].Add(term.Coef)
		}
	}
	return t
}

// clone returns a tableau that shares the budget and nothing else.
func (t *tableau) clone(p *problem) *tableau {
	twin := newTableau(p)
	twin.budget = t.budget
	for i, row := range t.rows {
		copy(twin.rows[i], row)
	}
	copy(twin.basic, t.basic)
	copy(twin.nonbasic, t.nonbasic)
	copy(twin.values, t.values)
	return twin
}

// costs is how fast the goal grows with each nonbasic variable.
func (t *tableau) costs() []rat.Rat { return t.rows[len(t.basic)] }

// aim makes terms the goal.
func (t *tableau) aim(terms []milp.Term) {
	weights, costs := t.scratch, t.costs()
	clear(weights)
	clear(costs)
	for _, term := range terms {
		weights[term.Column] = term.Coef
	}
	for j, variable := range t.nonbasic {
		if variable < len(weights) {
			costs[j] = weights[variable]
		}
	}
	for i, variable := range t.basic {
		if variable >= len(weights) || weights[variable].IsZero() {
			continue
		}
		for j, cell := range t.rows[i] {
			if !cell.IsZero() {
				costs[j] = costs[j].Add(weights[variable].Mul(cell))
			}
		}
		t.spend(len(costs))
	}
}

// hasRoom reports whether a variable may move in a direction, 1 or -1.
func (t *tableau) hasRoom(variable, direction int) bool {
	end := t.spans[variable].end(direction)
	return !end.Finite || !end.Value.Equal(t.values[variable])
}

// shift adds delta to the nonbasic variable of column j.
func (t *tableau) shift(j int, delta rat.Rat) {
	if delta.IsZero() {
		return
	}
	t.values[t.nonbasic[j]] = t.values[t.nonbasic[j]].Add(delta)
	for i, variable := range t.basic {
		if cell := t.rows[i][j]; !cell.IsZero() {
			t.values[variable] = t.values[variable].Add(cell.Mul(delta))
		}
	}
	t.spend(len(t.basic))
}

// pivot exchanges the variables of row i and column j.
func (t *tableau) pivot(i, j int) {
	pivotRow := t.rows[i]
	inverse := pivotRow[j].Inv()
	scale, size := inverse.Neg(), inverse.BitLen()
	t.support = t.support[:0]
	for k, cell := range pivotRow {
		if k != j && !cell.IsZero() {
			pivotRow[k] = cell.Mul(scale)
			size = max(size, pivotRow[k].BitLen())
			t.support = append(t.support, k)
		}
	}
	pivotRow[j] = inverse

	updated := 1
	for r, row := range t.rows {
		factor := row[j]
		if r == i || factor.IsZero() {
			continue
		}
		for _, k := range t.support {
			row[k] = row[k].Add(factor.Mul(pivotRow[k]))
		}
		row[j] = factor.Mul(inverse)
		updated++
	}
	t.basic[i], t.nonbasic[j] = t.nonbasic[j], t.basic[i]
	t.spend(updated*(len(t.support)+1)*operationCost(size) + 2*len(t.values))
}

// operationCost is the work of one operation on numbers of so many bits. From
// about half a word their products leave the fast path.
func operationCost(bits int) int {
	switch {
	case bits <= 4:
		return 1
	case bits <= 32:
		return 3
	}
	return 20 + bits*bits/1024
}
