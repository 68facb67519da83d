package align

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"flare/internal/align/aligntest"
	"flare/milp"
	"flare/milp/rat"
)

// knapsacks is dense, and has small numbers that often repeat.
func knapsacks(random *rand.Rand, nonzeros int) *milp.Model {
	const width = 12
	m := &milp.Model{Columns: make([]milp.Column, width), Rows: make([]milp.Row, nonzeros/width/2)}
	zeros := random.IntN(2)
	for j := range m.Columns {
		m.Columns[j] = milp.Column{Integer: j%2 == 1, Lower: milp.At(rat.Int(0)), Upper: milp.At(rat.Int(3))}
		m.Objective.Terms = append(m.Objective.Terms, milp.Term{Column: j, Coef: rat.Int(1 + random.Int64N(4))})
		for i := range m.Rows {
			m.Rows[i].RHS = rat.Int(20 + random.Int64N(6))
			if random.IntN(8) >= zeros {
				m.Rows[i].Terms = append(m.Rows[i].Terms, milp.Term{Column: j, Coef: rat.Int(1 + random.Int64N(9))})
			}
		}
	}
	return m
}

// priced gives a symmetric family costs that often repeat.
func priced(family aligntest.Family) aligntest.Family {
	return func(random *rand.Rand, nonzeros int) *milp.Model {
		m := family(random, nonzeros)
		for i := range m.Objective.Terms {
			m.Objective.Terms[i].Coef = rat.Int(1 + random.Int64N(20))
		}
		return m
	}
}

// facilities has rows of two terms, capacities and demands.
func facilities(random *rand.Rand, nonzeros int) *milp.Model {
	const sites = 4
	customers := nonzeros / (4 * sites)
	m := &milp.Model{Columns: make([]milp.Column, sites*(1+customers)), Rows: make([]milp.Row, sites)}
	term := func(column int, coef int64) milp.Term { return milp.Term{Column: column, Coef: rat.Int(coef)} }
	for j := range m.Columns {
		m.Columns[j].MakeBinary()
		m.Columns[j].Integer = j < sites
		m.Objective.Terms = append(m.Objective.Terms, term(j, 1+random.Int64N(9)))
	}
	for site := range sites {
		m.Rows[site].Terms = []milp.Term{term(site, -40)}
	}
	for customer := range customers {
		served, demand := milp.Row{Sense: milp.Equal, RHS: rat.Int(1)}, 2+random.Int64N(5)
		for site := range sites {
			x := sites*(1+customer) + site
			served.Terms, m.Rows[site].Terms = append(served.Terms, term(x, 1)), append(m.Rows[site].Terms, term(x, demand))
			m.Rows = append(m.Rows, milp.Row{Terms: []milp.Term{term(site, -1), term(x, 1)}})
		}
		m.Rows = append(m.Rows, served)
	}
	return m
}

// numberParts names rows and columns by their places, as writers do.
func numberParts(m *milp.Model, columnPrefix string) {
	for i := range m.Rows {
		m.Rows[i].Name = fmt.Sprint("R", i)
	}
	for j := range m.Columns {
		m.Columns[j].Name = fmt.Sprint(columnPrefix, j)
	}
}

// edit makes count edits, each in a row or column of its own. It returns them as the
// differences that they should give, with B's indices and B's numbers.
func edit(random *rand.Rand, m *milp.Model, count int) (edits []string) {
	rows, columns := random.Perm(len(m.Rows)), random.Perm(len(m.Columns))
	kinds := []Kind{RightSide, Coefficient, UpperBound, LowerBound, Type, Cost}
	if random.IntN(2) == 0 {
		kinds = kinds[random.IntN(len(kinds)):][:1]
	}
	for i := range min(count, len(rows), len(columns)) {
		row, column, step := &m.Rows[rows[i]], &m.Columns[columns[i]], rat.Int(1+random.Int64N(2))
		x := Difference{Kind: kinds[random.IntN(len(kinds))], Constraint: noPair, Column: Pair{B: columns[i]}}
		grow := func(value *rat.Rat) {
			if value.Sign() < 0 {
				step = step.Neg()
			}
			*value = value.Add(step)
			x.B.Value = *value
		}
		switch x.Kind {
		case RightSide:
			x.Constraint.B, x.Column = rows[i], noPair
			grow(&row.RHS)
		case Coefficient:
			term := &row.Terms[random.IntN(len(row.Terms))]
			x.Constraint.B, x.Column.B = rows[i], term.Column
			grow(&term.Coef)
		case UpperBound:
			grow(&column.Upper.Value)
		case LowerBound:
			grow(&column.Lower.Value)
		case Cost:
			term := &m.Objective.Terms[columns[i]]
			x.Column.B = term.Column
			grow(&term.Coef)
		default:
			column.Integer = !column.Integer
		}
		edits = append(edits, inB(x))
	}
	return edits
}

func inB(x Difference) string {
	return fmt.Sprintf("kind %d in row %d and column %d is %v", x.Kind, x.Constraint.B, x.Column.B, x.B.Value)
}

// Where numbers repeat, other edits may explain B as well as those that were made, or
// better. The list must then be no longer. With varied numbers it must be those edits.
func TestEditsOfADisguisedModelAreListedAsTheyWereMade(t *testing.T) {
	families := maps.Clone(aligntest.Families)
	families["knapsacks"], families["facilities"] = knapsacks, facilities
	for _, name := range []string{"assignment", "coloring", "torus"} {
		families["priced "+name] = priced(families[name])
	}
	seeds := uint64(8)
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		seeds = 150
	}
	for name, family := range families {
		for seed := range seeds {
			random := rand.New(rand.NewPCG(seed, 7))
			a := family(random, 150+random.IntN(200))
			b := aligntest.Disguised(random, a)
			numberParts(a, "C")
			numberParts(b, []string{"C", "v"}[seed%2])
			want := edit(random, b, 1+random.IntN(8))
			d := Compare(t.Context(), a, b, 1e-9)
			var got []string
			for _, x := range d.Differences {
				got = append(got, inB(x))
			}
			slices.Sort(got)
			slices.Sort(want)
			if len(got) > len(want) || len(got) == 0 || (name == "random" || name == "knapsacks") && !slices.Equal(got, want) {
				t.Errorf("%s, seed %d: %d edits gave %d differences\n%s\n%s", name, seed, len(want), len(got), strings.Join(want, "; "), described(d))
			}
		}
	}
}

func TestRowNamesThatCollideAreNotFollowed(t *testing.T) {
	a := lp(t, "max x + 2 y + 3 z;st;R0: 6 x + 8 y + z <= 29;R1: 5 x + 7 y + 4 z <= 38")
	b := lp(t, "max 3 u + v + 2 w;st;R0: 4 u + 5 v + 7 w <= 39;R1: 2 u + 12 v + 16 w <= 64")
	want := "right-hand side of R0 (B's R1): 29 | 64 (2 × A's is 58); right-hand side of R1 (B's R0): 38 | 39"
	if got := described(Compare(t.Context(), a, b, 1e-9)); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}
