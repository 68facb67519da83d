package exact

import (
	"flare/milp"
	"flare/milp/rat"
)

// solve minimizes the goal within the spans, starting from the basis at hand.
func (t *tableau) solve() milp.Status {
	dualFeasible := t.seat()
	if status := t.restore(dualFeasible); status != milp.Optimal {
		return status
	}
	return t.improve()
}

// seat moves each nonbasic variable to the end of its span that the goal
// prefers, or else just into it, and reports whether all those ends exist.
func (t *tableau) seat() (dualFeasible bool) {
	dualFeasible = true
	for j, variable := range t.nonbasic {
		within, value := &t.spans[variable], t.values[variable]
		direction := -t.costs()[j].Sign()
		if direction != 0 && !within.end(direction).Finite {
			dualFeasible, direction = false, 0
		}
		if direction == 0 {
			direction = within.outside(value)
		}
		if direction != 0 {
			t.shift(j, within.end(direction).Value.Sub(value))
		}
	}
	return dualFeasible
}

// cycling reports whether a loop has run long enough to turn from the greedy
// rule to Bland's, which is slower but cannot cycle.
func (t *tableau) cycling(steps int) bool { return steps > 10+len(t.values) }

// restore is the dual simplex: it brings the basic variables into their spans.
// It keeps the costs optimal if they start so, and otherwise pays them no heed.
func (t *tableau) restore(heedCosts bool) milp.Status {
	for steps := 0; !t.exhausted(); steps++ {
		i, side := t.violatedRow(t.cycling(steps))
		if i < 0 {
			return milp.Optimal
		}
		j := t.repairingColumn(i, -side, heedCosts, t.cycling(steps))
		if j < 0 {
			t.explain(t.rows[i], rat.Int(int64(side)))
			if row := t.basic[i] - len(t.nonbasic); row >= 0 {
				t.multipliers[row] = rat.Int(int64(-side))
			}
			return milp.Infeasible
		}
		variable := t.basic[i]
		gap := t.spans[variable].end(side).Value.Sub(t.values[variable])
		t.shift(j, gap.Div(t.rows[i][j]))
		t.pivot(i, j)
	}
	return milp.Unknown
}

// violatedRow picks a row whose variable is outside its span, or -1.
func (t *tableau) violatedRow(bland bool) (row, side int) {
	row = -1
	var worst rat.Rat
	for i, variable := range t.basic {
		outside := t.spans[variable].outside(t.values[variable])
		if outside == 0 {
			continue
		}
		gap := t.values[variable].Sub(t.spans[variable].end(outside).Value).Abs()
		if row < 0 || bland && variable < t.basic[row] || !bland && worst.Less(gap) {
			row, side, worst = i, outside, gap
		}
	}
	return row, side
}

// repairingColumn picks the column that moves row i in a direction at the least
// cost, or -1 if none can.
func (t *tableau) repairingColumn(i, direction int, heedCosts, bland bool) int {
	column := -1
	var least rat.Rat
	for j, cell := range t.rows[i] {
		if cell.IsZero() || !t.hasRoom(t.nonbasic[j], direction*cell.Sign()) {
			continue
		}
		var price rat.Rat
		if cost := t.costs()[j]; heedCosts && !cost.IsZero() {
			price = cost.Div(cell).Abs()
		}
		order := -1
		if column >= 0 {
			order = price.Cmp(least)
		}
		if order == 0 && !bland {
			order = t.rows[i][column].Abs().Cmp(cell.Abs())
		}
		if order < 0 || order == 0 && t.nonbasic[j] < t.nonbasic[column] {
			column, least = j, price
		}
	}
	return column
}

// improve is the primal simplex: from a feasible point it lowers the goal.
func (t *tableau) improve() milp.Status {
	for steps := 0; !t.exhausted(); steps++ {
		j := t.improvingColumn(t.cycling(steps))
		if j < 0 {
			t.explain(t.costs(), rat.Int(1))
			return milp.Optimal
		}
		direction := -t.costs()[j].Sign()
		i, delta, blocked := t.blockingRow(j, direction)
		if !blocked {
			t.traceRay(j, rat.Int(int64(direction)))
			return milp.Unbounded
		}
		t.shift(j, delta)
		if i >= 0 {
			t.pivot(i, j)
		}
		t.spend(len(t.values))
	}
	return milp.Unknown
}

func (t *tableau) improvingColumn(bland bool) int {
	column, costs := -1, t.costs()
	for j, cost := range costs {
		if cost.IsZero() || !t.hasRoom(t.nonbasic[j], -cost.Sign()) {
			continue
		}
		if column < 0 || bland && t.nonbasic[j] < t.nonbasic[column] || !bland && costs[column].Abs().Less(cost.Abs()) {
			column = j
		}
	}
	return column
}

// blockingRow finds how far column j can move in a direction, and the row that
// stops it: -1 if its own bound does.
func (t *tableau) blockingRow(j, direction int) (row int, delta rat.Rat, blocked bool) {
	row = -1
	if end := t.spans[t.nonbasic[j]].end(direction); end.Finite {
		delta, blocked = end.Value.Sub(t.values[t.nonbasic[j]]), true
	}
	for i, variable := range t.basic {
		cell := t.rows[i][j]
		end := t.spans[variable].end(direction * cell.Sign())
		if cell.IsZero() || !end.Finite {
			continue
		}
		room := end.Value.Sub(t.values[variable]).Div(cell)
		order := direction * room.Cmp(delta)
		if !blocked || order < 0 || order == 0 && row >= 0 && variable < t.basic[row] {
			row, delta, blocked = i, room, true
		}
	}
	return row, delta, blocked
}

// explain reads the multipliers of the problem's rows off a row of the tableau.
func (t *tableau) explain(cells []rat.Rat, scale rat.Rat) {
	clear(t.multipliers)
	for j, variable := range t.nonbasic {
		if row := variable - len(t.nonbasic); row >= 0 {
			t.multipliers[row] = cells[j].Mul(scale)
		}
	}
}

// traceRay records how the columns move with column j, in whole steps.
func (t *tableau) traceRay(j int, direction rat.Rat) {
	t.ray = make([]rat.Rat, len(t.values))
	t.ray[t.nonbasic[j]] = direction
	for i, variable := range t.basic {
		t.ray[variable] = t.rows[i][j].Mul(direction)
	}
	t.ray = t.ray[:len(t.nonbasic)]
	var unit rat.Rat
	for _, step := range t.ray {
		unit = rat.GCD(unit, step)
	}
	for i, step := range t.ray {
		t.ray[i] = step.Div(unit)
	}
}
