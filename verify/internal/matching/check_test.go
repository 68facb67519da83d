package matching_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"flare/internal/align"
	"flare/internal/align/aligntest"
	"flare/milp"
	"flare/milp/rat"
	"flare/verify/internal/matching"
)

const columns = 3

// randomModel draws from so few numbers that models are often symmetric.
func randomModel(random *rand.Rand) *milp.Model {
	number := func() rat.Rat { return rat.Int(random.Int64N(3) - 1) }
	row := func() milp.Row {
		row := milp.Row{Sense: milp.Sense(random.IntN(3)), RHS: number()}
		for column := range columns {
			row.Terms = append(row.Terms, milp.Term{Column: column, Coef: number()})
		}
		row.Terms = milp.Merge(row.Terms)
		return row
	}
	m := &milp.Model{Columns: make([]milp.Column, columns), Objective: milp.Objective{Terms: row().Terms, Constant: number()}}
	for range random.IntN(2) {
		m.Rows = append(m.Rows, row())
	}
	for range random.IntN(2) {
		m.Indicators = append(m.Indicators, milp.Indicator{Column: random.IntN(columns), When: random.IntN(2) == 0, Row: row()})
	}
	for range random.IntN(2) {
		m.SOS = append(m.SOS, milp.SOS{Type: 1 + random.IntN(2), Columns: random.Perm(columns)})
	}
	m.Columns[0].Lower = milp.At(number())
	return m
}

// edit makes one change, of any kind that a model can have.
func edit(random *rand.Rand, m *milp.Model) {
	c, one := &m.Columns[random.IntN(columns)], rat.Int(1)
	rows := []*milp.Row{{}}
	for i := range m.Rows {
		rows = append(rows, &m.Rows[i])
	}
	edits := []func(){
		func() { c.Integer = true },
		func() { c.Semi = true },
		func() { c.Upper = milp.At(rat.Rat{}) },
		func() { c.Lower = milp.Bound{} },
		func() { m.Objective.Maximize = true },
		func() { m.Objective.Constant = m.Objective.Constant.Add(one) },
		func() { m.Objective.Terms = milp.Merge(append(m.Objective.Terms, milp.Term{Coef: one})) },
	}
	for i := range m.Indicators {
		c := &m.Indicators[i]
		rows = append(rows, &c.Row)
		edits = append(edits, func() { c.When = !c.When }, func() { c.Column = (c.Column + 1) % columns })
	}
	for i := range m.SOS {
		set := &m.SOS[i]
		edits = append(edits, func() { set.Type = 3 - set.Type }, func() { set.Columns = random.Perm(columns)[random.IntN(2):] })
	}
	for _, row := range rows[1:] {
		edits = append(edits,
			func() { row.Sense = milp.Sense(random.IntN(3)) },
			func() { row.RHS = row.RHS.Add(one) },
			func() { row.Terms = nil },
			func() { row.Terms = milp.Merge(append(row.Terms, milp.Term{Coef: one})) })
	}
	edits[random.IntN(len(edits))]()
}

// agree compares feasibility and cost on a grid of points.
func agree(a, b *milp.Model, toB []int) bool {
	grid := []rat.Rat{rat.Int(-2), rat.Int(-1), rat.Int(0), rat.New(1, 2), rat.Int(1)}
	p, q := make(milp.Point, columns), make(milp.Point, columns)
	for code := range len(grid) * len(grid) * len(grid) {
		for i := range p {
			p[i], q[toB[i]], code = grid[code%len(grid)], grid[code%len(grid)], code/len(grid)
		}
		cost := b.Objective.Value(q)
		if a.Objective.Maximize != b.Objective.Maximize {
			cost = cost.Neg()
		}
		if a.Feasible(p) != b.Feasible(q) || !a.Objective.Value(p).Equal(cost) {
			return false
		}
	}
	return true
}

func TestAMatchingPassesOnlyIfThePointsCorrespond(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	passed, refused := 0, 0
	for range 6000 {
		a := randomModel(random)
		b := aligntest.Disguised(random, a)
		pairing, found := align.Same(t.Context(), a, b)
		m := matching.Matching(pairing)
		if !found || m.Check(a, b) != nil {
			t.Fatalf("%+v is not matched with %+v", a, b)
		}
		if random.IntN(4) == 0 {
			m.Columns, m.Constraints = random.Perm(columns), random.Perm(len(m.Constraints))
		} else {
			edit(random, b)
		}
		if m.Check(a, b) != nil {
			refused++
			continue
		}
		passed++
		if !agree(a, b, m.Columns) {
			t.Fatalf("%v passes for %+v and %+v", m, a, b)
		}
	}
	if min(passed, refused) < 300 {
		t.Errorf("%d passed and %d were refused", passed, refused)
	}
}

func TestAMatchingMustBeOneToOne(t *testing.T) {
	a := &milp.Model{Columns: make([]milp.Column, 2), Rows: make([]milp.Row, 2)}
	good := []int{1, 0}
	for _, bad := range [][]int{nil, {0}, {0, 0}, {0, 2}, {-1, 0}, {0, 1, 2}} {
		if (matching.Matching{Columns: bad, Constraints: good}).Check(a, a) == nil || (matching.Matching{Columns: good, Constraints: bad}).Check(a, a) == nil {
			t.Errorf("%v passes", bad)
		}
	}
	for _, b := range []*milp.Model{
		{Columns: make([]milp.Column, 3), Rows: a.Rows},
		{Columns: a.Columns, Rows: slices.Repeat(a.Rows, 2)},
		{Columns: a.Columns, Rows: a.Rows, SOS: []milp.SOS{{Type: 1, Columns: good}}},
		{Columns: a.Columns, Rows: a.Rows, Indicators: make([]milp.Indicator, 1)},
	} {
		if (matching.Matching{Columns: good, Constraints: good}).Check(a, b) == nil {
			t.Errorf("%+v has more, and passes", b)
		}
	}
}
