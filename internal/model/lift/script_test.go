package lift_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/datasettest"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/internal/model/modeltest"
	"flare/milp/testenv"
)

func lifted(t *testing.T, claim *dataset.Claim) *model.Pair {
	t.Helper()
	pair, err := lift.Pair(claim)
	if err != nil {
		t.Fatal(err)
	}
	return pair
}

// reading says in one word how much of a model was understood.
func reading(m *model.Model) (word, why string) {
	for _, kind := range []model.RowKind{model.Unread, model.Opaque} {
		if at := slices.IndexFunc(m.Rows, func(row model.Row) bool { return row.Kind == kind }); at >= 0 {
			word = "opaque"
			if kind == model.Unread {
				word = "unread"
			}
			return word, m.Rows[at].Place() + ": " + m.Rows[at].Code.Why
		}
	}
	if len(m.Computations) > 0 {
		return "unknowns", m.Computations[0].Place() + ": " + m.Computations[0].Why
	}
	if unknowns := m.Of(model.Unknown); len(unknowns) > 0 {
		return "unknowns", unknowns[0].Name
	}
	return "read", ""
}

// checkOnDraws holds both models to the evaluator on the sample and on instances
// drawn from it, and returns on how many both could be compared.
func checkOnDraws(t *testing.T, claim *dataset.Claim, pair *model.Pair) (compared int) {
	t.Helper()
	compiled, err := build.CompilePair(claim)
	if err != nil {
		t.Fatal(err)
	}
	draws := 12
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		draws = 300
	}
	space, random := compiled.Space(), rand.New(rand.NewPCG(1, 2))
	instance := space.Sample()
	for i := range draws {
		isCompared := modeltest.Check(t, pair.A, compiled.A, instance)
		if claim.A.Text != claim.B.Text {
			isCompared = modeltest.Check(t, pair.B, compiled.B, instance) && isCompared
		}
		if t.Failed() {
			break
		} else if isCompared {
			compared++
		}
		if i%3 == 2 {
			instance = space.Draw(random, 1+i%5)
		} else {
			instance = space.Vary(random, instance)
		}
		if instance == nil || space.Check(instance) != nil {
			instance = space.Sample()
		}
	}
	return compared
}

func TestTheScriptCasesGroundToWhatTheEvaluatorBuilds(t *testing.T) {
	needPython := []string{"matrix-api", "pallet-rounding", "resin-offers-csv"}
	paths, _ := filepath.Glob(testenv.Fixture(t, "cases", "scripts") + "/*/a.py")
	if len(paths) < 12 {
		t.Fatalf("found %d cases", len(paths))
	}
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path))
		t.Run(name, func(t *testing.T) {
			claim := datasettest.Loose(t, path, filepath.Join(filepath.Dir(path), "b.py"))
			pair, want := lifted(t, claim), "read"
			if slices.Contains(needPython, name) {
				want = "unread"
			}
			for _, m := range []*model.Model{pair.A, pair.B} {
				if got, why := reading(m); got != want {
					t.Fatalf("it is %s, want %s: %s", got, want, why)
				}
			}
			if want == "read" && checkOnDraws(t, claim, pair) < 6 {
				t.Error("few instances met the conditions")
			}
		})
	}
}

// Each script in the file follows a line "## want: what it shows". Those that a
// careless reading would get wrong want "opaque" or "unread".
func TestEachStyleOfScriptIsReadRightOrSetAside(t *testing.T) {
	text, err := os.ReadFile("testdata/scripts.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range strings.Split("\n"+string(text), "\n## ")[1:] {
		heading, code, _ := strings.Cut(section, "\n")
		want, name, _ := strings.Cut(heading, ": ")
		t.Run(name, func(t *testing.T) {
			if !strings.Contains(code, "import ") {
				code = "import gurobipy as gp\nfrom gurobipy import GRB\nm = gp.Model()\n" + code
			}
			claim := datasettest.Written(t, "py", code, code)
			pair := lifted(t, claim)
			if got, why := reading(pair.A); got != want {
				t.Errorf("it is %s, want %s: %s", got, want, why)
			}
			if checkOnDraws(t, claim, pair) == 0 && pair.A.Transparent() {
				t.Error("no instance met the conditions")
			}
		})
	}
}

func TestCodeThatIsSetAsideHoldsNoSample(t *testing.T) {
	code := "import gurobipy as gp\nw = [3, 1, 2]\norder = sorted(w)\nm = gp.Model()\nx = m.addVar()\nm.addConstr(x <= order[0])\n"
	pair := lifted(t, datasettest.Written(t, "py", code, code))
	read := pair.B.Symbol("order").Code.Symbols()
	if len(read) != 1 || !slices.Contains(pair.A.Symbols, pair.Map.Values[read[0]]) {
		t.Errorf("the sort reads %v, and should read the parameter that A also has", read)
	}
}

func TestALocalImportMayDoAnything(t *testing.T) {
	code := "import gurobipy as gp\nimport patches\nm = gp.Model()\nx = m.addVar()\n"
	if got, _ := reading(lifted(t, datasettest.Written(t, "py", code, code)).A); got != "unread" {
		t.Errorf("it is %s", got)
	}
}
