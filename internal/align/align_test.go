package align

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flare/internal/align/aligntest"
	"flare/internal/modelfile"
	"flare/milp"
	"flare/milp/rat"
)

func TestSymmetricModelsTakeNearLinearWork(t *testing.T) {
	for name, family := range aligntest.Families {
		for _, nonzeros := range []int{50, 2000, 20_000} {
			random := rand.New(rand.NewPCG(1, uint64(nonzeros)))
			a := family(random, nonzeros)
			_, work, ok := same(t.Context(), a, aligntest.Disguised(random, a))
			if !ok || nonzeros > 50 && work > 60*int64(nonzeros) {
				t.Errorf("%s with %d nonzeros: found is %t after %d units of work", name, nonzeros, ok, work)
			}
		}
	}
}

func lp(t *testing.T, text string) *milp.Model {
	t.Helper()
	file, err := modelfile.Parse("a.lp", modelfile.LP, strings.ReplaceAll(text, ";", "\n")+"\nend")
	if err != nil {
		t.Fatal(err)
	}
	return file.Model
}

func described(d *Diff) string {
	var lines []string
	for _, x := range d.Differences {
		what, a, b := d.Describe(x)
		lines = append(lines, what+": "+a+" | "+b)
	}
	return strings.Join(lines, "; ")
}

func TestNamesAreOnlyAHint(t *testing.T) {
	a, b := lp(t, "min x + 2 y;st;x + 3 y >= 1"), lp(t, "max - y - 2 x;st;- 2 y - 6 x <= -2")
	if pairing, ok := Same(t.Context(), a, b); !ok || b.Columns[pairing.Columns[0]].Name != "y" {
		t.Errorf("got %v, %t", pairing, ok)
	}
	a, b = lp(t, "min x + y + z"), lp(t, "min z + x + y")
	if pairing, _ := Same(t.Context(), a, b); !slices.Equal(pairing.Columns, []int{1, 2, 0}) {
		t.Errorf("names that fit were not used: %v", pairing)
	}
}

func TestAModelThatIsOnlyRenamedTakesNoSearch(t *testing.T) {
	a, b := aligntest.Families["lookalikes"](nil, 500), aligntest.Families["lookalikes"](nil, 500)
	for i := range b.Columns {
		b.Columns[i].Name += "'"
	}
	if _, work, ok := same(t.Context(), a, b); !ok || work > 0 {
		t.Errorf("found is %t after %d units of work", ok, work)
	}
}

func TestDifferences(t *testing.T) {
	const base = "min 3 x + 2 y + z;st;c: x + 2 y + 4 z >= 4;d: x - y <= 1;i: z = 1 -> y >= 1;bounds;x <= 9;bin;z"
	for _, test := range []struct{ from, to, want string }{
		{"x + 2 y + 4 z >= 4", "-10 x - 25 y - 40 z <= -40", "coefficient of y in c: 2 | -25 (-10 × A's is -20)"},
		{"4 z >= 4", "4.004 z >= 8", "right-hand side of c: 4 | 8; coefficient of z in c: 4 | 4.004"},
		{"x - y <= 1", "x - y >= 1", "sense of d: x - y <= 1 | x - y >= 1"},
		{"x - y <= 1", "x <= 1", "coefficient of y in d: -1 | 0"},
		{"d: x - y <= 1", "", "constraint d: x - y <= 1 | (absent)"},
		{"d: x - y", "e: x - 3 y", "coefficient of y in d (B's e): -1 | -3"},
		{"z = 1", "z = 0", "condition of i: z = 1 -> y >= 1 | z = 0 -> y >= 1"},
		{"x <= 9", "x >= 1", "upper bound of x: 9 | inf; lower bound of x: 0 | 1"},
		{"bin;z", "bin;z;gen;y", "type of y: continuous | integer"},
		{"bin;z", "bin;z w;sos;S1:: x:1 y:2", "constraint #4: (absent) | SOS1(x, y); variable w: (absent) | w, binary"},
		{"min", "max", "direction of the objective: minimize | maximize"},
		{"min 3 x + 2 y + z", "max -3 x - 2 y - z - 1", "objective constant: 0 | -1"},
		{"3 x", "3.0000000000000000000001 x", "objective coefficient of x: 3 | 3.0000000000000000000001"},
	} {
		a, b := lp(t, base), lp(t, strings.Replace(base, test.from, test.to, 1))
		if got := described(Compare(t.Context(), a, b, 1e-9)); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.to, got, test.want)
		}
		if _, ok := Same(t.Context(), a, b); ok {
			t.Errorf("%s: found the same", test.to)
		}
	}
}

func TestOneEditStandsOutInADisguisedModel(t *testing.T) {
	edits := map[string]func(m *milp.Model){
		"coefficient": func(m *milp.Model) { m.Rows[3].Terms[1].Coef = rat.Int(77) },
		"right side":  func(m *milp.Model) { m.Rows[3].RHS = rat.Int(77) },
		"bound":       func(m *milp.Model) { m.Columns[3].Upper = milp.Bound{} },
		"row":         func(m *milp.Model) { m.Rows = m.Rows[1:] },
		"term":        func(m *milp.Model) { m.Rows[3].Terms = m.Rows[3].Terms[1:] },
	}
	for _, name := range []string{"random", "coloring", "assignment", "twins"} {
		for edit, apply := range edits {
			if edit == "term" && (name == "coloring" || name == "assignment") {
				continue // with no names and no distinct numbers, a lost term may be listed as several
			}
			random := rand.New(rand.NewPCG(3, 4))
			a := aligntest.Families[name](random, 2000)
			b := aligntest.Disguised(random, a)
			apply(b)
			if d := Compare(t.Context(), a, b, 1e-9); len(d.Differences) == 0 || len(d.Differences) > 2 {
				t.Errorf("%s, %s: %d differences", name, edit, len(d.Differences))
			}
		}
	}
}

func TestRoundingStaysWithinTheToleranceInADisguisedModel(t *testing.T) {
	for name, family := range aligntest.Families {
		random := rand.New(rand.NewPCG(5, 6))
		a := family(random, 2000)
		b := aligntest.Disguised(random, a)
		for _, row := range b.Rows {
			for i := range row.Terms {
				row.Terms[i].Coef = row.Terms[i].Coef.Mul(rat.New(1e13+random.Int64N(9), 1e13))
			}
		}
		if d := Compare(t.Context(), a, b, 1e-9); !d.Within(1e-9) || d.Within(1e-14) {
			t.Errorf("%s: %d differences, the largest %+v", name, len(d.Differences), d.Differences[0])
		}
	}
}

func TestLinesKeepWhatDiffers(t *testing.T) {
	a := lp(t, "min x + y + z;st;a: x >= 1;b: y >= 1;c: x + y + z <= 5")
	b := lp(t, "min z + y + x + 1;st;c: z + x + 2 y <= 5;b: y >= 1;a: x >= 1")
	lines, omitted := Compare(t.Context(), a, b, 0).Lines(2, 2)
	var got strings.Builder
	for _, line := range lines {
		fmt.Fprintf(&got, "%s: %s | %s %d\n", line.Name, line.A, line.B, len(line.Differences))
	}
	want := `: minimize x + y + … (1 more) | minimize x + y + … (1 more) + 1 1
a: x >= 1 | x >= 1 0
c: x + y + … (1 more) <= 5 | x + 2 y + … (1 more) <= 5 1
: x >= 0, continuous | x >= 0, continuous 0
: y >= 0, continuous | y >= 0, continuous 0
`
	if got.String() != want || omitted != 2 {
		t.Errorf("omitted %d from:\n%s", omitted, &got)
	}
}
