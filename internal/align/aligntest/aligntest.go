// Package aligntest makes models of the kinds that are hard to pair, and disguises them.
package aligntest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// Disguised returns the same model with other names, in another order, and with its
// rows scaled.
func Disguised(random *rand.Rand, m *milp.Model) *milp.Model {
	place := random.Perm(len(m.Columns))
	twin := &milp.Model{Columns: make([]milp.Column, len(m.Columns)), Objective: m.Objective}
	for i, column := range m.Columns {
		column.Name = fmt.Sprint("v", place[i])
		twin.Columns[place[i]] = column
	}
	moved := func(terms []milp.Term, scale rat.Rat) []milp.Term {
		list := make([]milp.Term, len(terms))
		for i, at := range random.Perm(len(terms)) {
			list[at] = milp.Term{Column: place[terms[i].Column], Coef: terms[i].Coef.Mul(scale)}
		}
		return list
	}
	scaled := func(row milp.Row) milp.Row {
		scale := rat.New([]int64{2, 2, 1, 4, 6, -2, -10}[random.IntN(7)], 2)
		if scale.Sign() < 0 && row.Sense != milp.Equal {
			row.Sense = milp.LessEqual + milp.GreaterEqual - row.Sense
		}
		return milp.Row{Terms: moved(row.Terms, scale), Sense: row.Sense, RHS: row.RHS.Mul(scale)}
	}
	twin.Objective.Terms = moved(m.Objective.Terms, rat.Int(1))
	for _, i := range random.Perm(len(m.Rows)) {
		twin.Rows = append(twin.Rows, scaled(m.Rows[i]))
	}
	for _, i := range random.Perm(len(m.Indicators)) {
		c := m.Indicators[i]
		twin.Indicators = append(twin.Indicators, milp.Indicator{Column: place[c.Column], When: c.When, Row: scaled(c.Row)})
	}
	for _, i := range random.Perm(len(m.SOS)) {
		set := milp.SOS{Type: m.SOS[i].Type}
		for _, column := range m.SOS[i].Columns {
			set.Columns = append(set.Columns, place[column])
		}
		if random.IntN(2) == 0 {
			slices.Reverse(set.Columns)
		}
		twin.SOS = append(twin.SOS, set)
	}
	return twin
}

// Family makes a model with about so many nonzeros.
type Family func(random *rand.Rand, nonzeros int) *milp.Model

// Families has one with varied data, and several whose columns all look alike.
var Families = map[string]Family{
	"random": Random, "assignment": assignment, "coloring": coloring, "rings": rings, "torus": torus, "twins": twins,
	"latin": latin, "lookalikes": lookalikes,
}

// binaries returns a model whose columns all cost 1.
func binaries(count int) *milp.Model {
	m := &milp.Model{Columns: make([]milp.Column, count)}
	for i := range m.Columns {
		m.Columns[i].Name = fmt.Sprint("x", i)
		m.Columns[i].MakeBinary()
		m.Objective.Terms = append(m.Objective.Terms, milp.Term{Column: i, Coef: rat.Int(1)})
	}
	return m
}

func addSum(m *milp.Model, sense milp.Sense, count int, column func(i int) int) {
	row := milp.Row{Sense: sense, RHS: rat.Int(1)}
	for i := range count {
		row.Terms = append(row.Terms, milp.Term{Column: column(i), Coef: rat.Int(1)})
	}
	m.Rows = append(m.Rows, row)
}

// Random has rows of ten terms with two decimals, and as many columns as rows.
func Random(random *rand.Rand, nonzeros int) *milp.Model {
	const width = 10
	number := func() rat.Rat { return rat.New(1+random.Int64N(9999), 100) }
	m := binaries(max(nonzeros/width, width))
	for i := range m.Columns {
		m.Columns[i].Integer, m.Columns[i].Upper, m.Objective.Terms[i].Coef = i%3 == 0, milp.At(number().Ceil()), number().Neg()
	}
	for range nonzeros / width {
		row := milp.Row{RHS: number()}
		for range width {
			row.Terms = append(row.Terms, milp.Term{Column: random.IntN(len(m.Columns)), Coef: number()})
		}
		row.Terms = milp.Merge(row.Terms)
		m.Rows = append(m.Rows, row)
	}
	return m
}

func assignment(_ *rand.Rand, nonzeros int) *milp.Model {
	n := int(math.Sqrt(float64(nonzeros) / 2))
	m := binaries(n * n)
	for i := range n {
		addSum(m, milp.Equal, n, func(j int) int { return i*n + j })
		addSum(m, milp.Equal, n, func(j int) int { return j*n + i })
	}
	return m
}

// coloring colors a random graph with colors that can be exchanged.
func coloring(random *rand.Rand, nonzeros int) *milp.Model {
	const colors = 8
	n := max(nonzeros/(7*colors), 3)
	m := binaries(n * colors)
	for v := range n {
		addSum(m, milp.Equal, colors, func(k int) int { return v*colors + k })
		for range 3 {
			ends := [2]int{v, (v + 1 + random.IntN(n-1)) % n}
			for k := range colors {
				addSum(m, milp.LessEqual, 2, func(end int) int { return ends[end]*colors + k })
			}
		}
	}
	return m
}

// rings covers rings of three to six, which one more row joins. No count of neighbours
// tells a column of one ring from a column of another.
func rings(random *rand.Rand, nonzeros int) *milp.Model {
	m := binaries(nonzeros / 3)
	for first := 0; first+6 <= len(m.Columns); {
		size := 3 + random.IntN(4)
		for i := range size {
			addSum(m, milp.GreaterEqual, 2, func(end int) int { return first + (i+end)%size })
		}
		first += size
	}
	addSum(m, milp.GreaterEqual, len(m.Columns), func(i int) int { return i })
	return m
}

// torus conserves a flow on a grid with no edge. Each row reads the same negated.
func torus(_ *rand.Rand, nonzeros int) *milp.Model {
	n := max(int(math.Sqrt(float64(nonzeros)/4)), 2)
	m := binaries(2 * n * n)
	for v := range n * n {
		left, up := v/n*n+(v+n-1)%n, (v+n*n-n)%(n*n)
		m.Rows = append(m.Rows, milp.Row{Sense: milp.Equal, Terms: []milp.Term{
			{Column: 2 * v, Coef: rat.Int(1)}, {Column: 2*v + 1, Coef: rat.Int(1)}, {Column: 2 * left, Coef: rat.Int(-1)}, {Column: 2*up + 1, Coef: rat.Int(-1)},
		}})
	}
	return m
}

// latin fills a Latin square.
func latin(_ *rand.Rand, nonzeros int) *milp.Model {
	n := int(math.Cbrt(float64(nonzeros) / 3))
	m := binaries(n * n * n)
	for line := range n * n {
		i, j := line/n, line%n
		addSum(m, milp.Equal, n, func(k int) int { return (i*n+j)*n + k })
		addSum(m, milp.Equal, n, func(k int) int { return (i*n+k)*n + j })
		addSum(m, milp.Equal, n, func(k int) int { return (k*n+j)*n + i })
	}
	return m
}

// lookalikes packs copies of the rook's graph and of Shrikhande's, which one more row
// joins. A wrong guess between the two shows only after a second guess.
func lookalikes(_ *rand.Rand, nonzeros int) *milp.Model {
	const size = 16
	steps := [2][][2]int{{{0, 1}, {1, 0}, {0, 2}, {2, 0}}, {{0, 1}, {1, 0}, {1, 1}}}
	m := binaries(size * max(nonzeros/(7*size), 2))
	for v := range m.Columns {
		first, x, y := v/size*size, v%size/4, v%4
		for _, step := range steps[v/size%2] {
			ends := [2]int{v, first + (x+step[0])%4*4 + (y+step[1])%4}
			if isOwnReverse := max(step[0], step[1]) == 2; !isOwnReverse || ends[0] < ends[1] {
				addSum(m, milp.LessEqual, 2, func(end int) int { return ends[end] })
			}
		}
	}
	addSum(m, milp.GreaterEqual, len(m.Columns), func(i int) int { return i })
	return m
}

// twins has columns that are all the same.
func twins(_ *rand.Rand, nonzeros int) *milp.Model {
	m := binaries(nonzeros / 5)
	for range 5 {
		addSum(m, milp.GreaterEqual, len(m.Columns), func(i int) int { return i })
	}
	return m
}
