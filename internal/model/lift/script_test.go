package lift_test

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/datasettest"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/internal/model/modeltest"
	"flare/internal/script"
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

// sweeping returns how often to try something.
func sweeping(usually, inASweep int) int {
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		return inASweep
	}
	return usually
}

// checkOnDraws holds both models to the evaluator on the sample and on instances
// drawn from it, and returns on how many both could be compared.
func checkOnDraws(t *testing.T, claim *dataset.Claim, pair *model.Pair, draws int) (compared int) {
	t.Helper()
	compiled, err := build.CompilePair(claim)
	if err != nil {
		t.Fatal(err)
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
			if want == "read" && checkOnDraws(t, claim, pair, sweeping(12, 300)) < 6 {
				t.Error("few instances met the conditions")
			}
		})
	}
}

type style struct{ want, name, code string }

// styles reads the scripts that each follow a line "## want: what it shows". Those
// that a careless reading would get wrong want "opaque" or "unread".
func styles(t *testing.T) (all []style) {
	t.Helper()
	text, err := os.ReadFile("testdata/scripts.txt")
	if err != nil {
		t.Fatal(err)
	}
	for _, section := range strings.Split("\n"+string(text), "\n## ")[1:] {
		heading, code, _ := strings.Cut(section, "\n")
		want, name, _ := strings.Cut(heading, ": ")
		if !strings.Contains(code, "import ") {
			code = "import gurobipy as gp\nfrom gurobipy import GRB\nm = gp.Model()\n" + code
		}
		all = append(all, style{want, name, code})
	}
	return all
}

func TestEachStyleOfScriptIsReadRightOrSetAside(t *testing.T) {
	for _, s := range styles(t) {
		t.Run(s.name, func(t *testing.T) {
			claim := datasettest.Written(t, "py", s.code, s.code)
			pair := lifted(t, claim)
			if checkOnDraws(t, claim, pair, sweeping(12, 300)) == 0 && pair.A.Transparent() {
				t.Error("no instance met the conditions")
			}
			if got, why := reading(pair.A); got != s.want {
				t.Errorf("it is %s, want %s: %s", got, s.want, why)
			}
		})
	}
}

var word = regexp.MustCompile(`\b[A-Za-z_]\w*\b|\b\d+\b|[<>=!+-]=|[-+*<>]`)

var idleTest = regexp.MustCompile(`(?m)^ *\w+(, \w+)* ([<>]=?|[=!]=) `)

// mutant makes one or two careless edits: to the order or the depth of lines, or to a word.
func mutant(random *rand.Rand, code string) string {
	for range 1 + random.IntN(2) {
		lines := strings.Split(code, "\n")
		i, j := random.IntN(len(lines)), random.IntN(len(lines))
		margin := lines[i][:len(lines[i])-len(strings.TrimLeft(lines[i], " "))]
		words := word.FindAllStringIndex(lines[i], -1)
		switch kind := random.IntN(8); {
		case kind == 0:
			lines[i] = strings.TrimPrefix(lines[i], "    ")
		case kind == 1:
			lines[i] = "    " + lines[i]
		case kind == 2:
			lines = slices.Insert(lines, i, margin+strings.TrimSpace(lines[j]))
		case kind == 3:
			lines[i] = margin + "pass"
		case len(words) > 0:
			at, others := words[random.IntN(len(words))], word.FindAllString(lines[i]+lines[j]+" 0 1", -1)
			lines[i] = lines[i][:at[0]] + others[random.IntN(len(others))] + lines[i][at[1]:]
		}
		code = strings.Join(lines, "\n")
	}
	return code
}

// A mutant that Python can run is a script like any other, and an odd one.
func TestMutantsOfTheScriptsGroundToWhatTheEvaluatorBuilds(t *testing.T) {
	random, compared := rand.New(rand.NewPCG(5, 6)), 0
	for _, s := range styles(t) {
		for range sweeping(12, 600) {
			code := mutant(random, s.code)
			// Grounding runs an unknown's code as a formulation's row, in which a test that
			// has no effect is refused as a slip.
			claim, ok := runnable(t, code)
			if ok && !idleTest.MatchString(code) {
				compared += min(1, checkOnDraws(t, claim, lifted(t, claim), 3))
				if t.Failed() {
					t.Fatalf("the script is\n%s", code)
				}
			}
		}
	}
	t.Logf("compared %d mutants", compared)
	if compared < 50 {
		t.Error("that is too few")
	}
}

// runnable returns a script against itself, if it runs on its own data.
func runnable(t *testing.T, code string) (*dataset.Claim, bool) {
	t.Helper()
	parsed, err := script.Parse("a.py", code)
	if err != nil {
		return nil, false
	}
	f := dataset.Formulation{File: "a.py", Kind: dataset.PythonScript, Text: code}
	for _, name := range script.Shared(parsed, parsed) {
		f.Parameters = append(f.Parameters, dataset.Symbol{Name: name})
	}
	claim := &dataset.Claim{A: f, B: f}
	compiled, err := build.CompilePair(claim)
	if err == nil {
		_, err = compiled.A.Build(t.Context(), compiled.Space().Sample(), build.Limits{})
	}
	return claim, err == nil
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

func TestAValueThatDoublesOnEveryLineIsSetAside(t *testing.T) {
	for _, c := range [][3]string{{"x + 1", "e = e + e", "e"}, {"len(w) + 1", "e = e + e", "x + e"}, {"[x]", "e = e + e", "sum(e)"}} {
		code := "import gurobipy as gp\nw = [1, 2]\nm = gp.Model()\nx = m.addVar()\ne = " + c[0] + "\n" +
			strings.Repeat(c[1]+"\n", 60) + "m.addConstr(" + c[2] + " <= 1)\n"
		if got, _ := reading(lifted(t, datasettest.Written(t, "py", code, code)).A); got == "read" {
			t.Errorf("%v is read whole", c)
		}
	}
}

func TestALongTableThatIsWrittenInPlaceIsRead(t *testing.T) {
	code := "import gurobipy as gp\nm = gp.Model()\nx = m.addVars(60)\nm.addConstrs(x[i] <= [" +
		strings.Repeat("1, ", 59) + "0.5][i] for i in range(60))\n"
	claim := datasettest.Written(t, "py", code, code)
	if checkOnDraws(t, claim, lifted(t, claim), 1) != 1 {
		t.Error("it was not compared")
	}
}
