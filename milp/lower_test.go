package milp_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/milp"
	"flare/milp/exact"
	"flare/milp/export"
	"flare/milp/rat"
	"flare/milp/testenv"
)

// call is a general constraint, as testdata/export/general.py takes it.
type call struct {
	Kind     string    `json:"kind"`
	Columns  []int     `json:"columns"`
	Constant int64     `json:"constant"`
	Xs       []rat.Rat `json:"xs"`
	Ys       []rat.Rat `json:"ys"`
}

type variable struct {
	Lower int64  `json:"lower"`
	Upper int64  `json:"upper"`
	Type  string `json:"type"`
	Cost  int64  `json:"cost"`
}

// program is a model as a gurobipy script would state it.
type program struct {
	Variables []variable `json:"variables"`
	Calls     []call     `json:"calls"`
	Files     []string   `json:"files"`
}

var kinds = []string{"abs", "max", "min", "and", "or", "pwl", "product", "indicator", "sos1", "sos2"}

func randomProgram(random *rand.Rand, kind string) program {
	p := program{Variables: []variable{{Upper: 1, Type: "I", Cost: random.Int64N(7) - 3}}}
	for range 4 {
		v := variable{Lower: -random.Int64N(6), Upper: random.Int64N(7), Type: string("CCI"[random.IntN(3)]), Cost: random.Int64N(7) - 3}
		if kind != "and" && kind != "or" && random.IntN(5) == 0 {
			v.Lower, v.Type = random.Int64N(10)-6, string("SN"[random.IntN(2)])
			if kind == "pwl" { // Gurobi 14 lets a function's x into the gap below 0
				v.Lower = max(v.Lower, -1)
			}
			v.Upper = v.Lower + 2
		}
		p.Variables = append(p.Variables, v)
	}
	for _, kind := range []string{kind, "row"} {
		c := call{Kind: kind, Constant: random.Int64N(5) - 2, Xs: []rat.Rat{rat.Int(-3)}, Ys: []rat.Rat{rat.Int(random.Int64N(5) - 2)}}
		for _, column := range random.Perm(4)[:3] {
			c.Columns = append(c.Columns, column+1)
		}
		for _, step := range []int64{2, random.Int64N(2), random.Int64N(2), 2} {
			c.Xs, c.Ys = append(c.Xs, c.Xs[len(c.Xs)-1].Add(rat.Int(step))), append(c.Ys, rat.Int(random.Int64N(9)-4))
		}
		if kind == "and" || kind == "or" {
			for _, operand := range c.Columns[1:] {
				p.Variables[operand].Lower, p.Variables[operand].Upper = 0, min(p.Variables[operand].Upper, 1)
			}
		}
		p.Calls = append(p.Calls, c)
	}
	return p
}

func (p program) build(t *testing.T) *milp.Model {
	m := &milp.Model{}
	for i, v := range p.Variables {
		m.Columns = append(m.Columns, milp.Column{
			Name: fmt.Sprint("x", i), Lower: milp.At(rat.Int(v.Lower)), Upper: milp.At(rat.Int(v.Upper)),
			Integer: v.Type == "I" || v.Type == "N", Semi: v.Type == "S" || v.Type == "N",
		})
		m.Objective.Terms = append(m.Objective.Terms, milp.Term{Column: i, Coef: rat.Int(v.Cost)})
	}
	for _, c := range p.Calls {
		if err := c.add(m); err != nil {
			t.Fatal(err)
		}
	}
	return m
}

func (c call) add(m *milp.Model) error {
	label, first, rest, constant := milp.Label{Name: c.Kind}, c.Columns[0], c.Columns[1:], rat.Int(c.Constant)
	difference := func(a, b int) milp.Row {
		return milp.Row{Terms: []milp.Term{{Column: a, Coef: rat.Int(1)}, {Column: b, Coef: rat.Int(-2)}}, RHS: constant, Sense: milp.Equal}
	}
	switch c.Kind {
	case "abs":
		m.AddAbs(label, first, rest[0])
	case "max":
		return m.AddMax(label, first, rest, milp.At(constant))
	case "min":
		return m.AddMin(label, first, rest, milp.At(constant))
	case "and":
		m.AddAnd(label, first, rest)
	case "or":
		m.AddOr(label, first, rest)
	case "pwl":
		return m.AddPiecewise(label, first, rest[0], c.Xs, c.Ys)
	case "product":
		product, err := m.AddProduct(label, rest[0], 0)
		m.Rows = append(m.Rows, difference(first, product))
		return err
	case "indicator":
		m.AddIndicator(0, c.Constant > 0, difference(first, rest[0]))
	case "sos1", "sos2":
		return m.AddSOS(label, int(c.Kind[3]-'0'), c.Columns, []rat.Rat{rat.Int(2), rat.Int(3), rat.Int(1)})
	case "row":
		row := difference(first, rest[0])
		row.Sense = milp.LessEqual
		m.Rows = append(m.Rows, row)
	}
	return nil
}

func writeFile(t *testing.T, path string, write func(io.Writer, *milp.Model) error, model *milp.Model) string {
	var text strings.Builder
	if err := write(&text, model); err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, path, text.String())
	return path
}

// Gurobi solves each program as it is stated. It and SCIP also solve the files that
// flare writes of its own model. All must find the exact solver's optimum.
func TestGeneralConstraintsMeanWhatTheyDoInGurobiAndSurviveExport(t *testing.T) {
	python := testenv.Venv(t, "modeling", "python")
	count := 40
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		count = 1000
	}
	random, folder := rand.New(rand.NewPCG(1, 2)), t.TempDir()
	var programs []program
	for i := range count {
		p := randomProgram(random, kinds[i%len(kinds)])
		model, path := p.build(t), filepath.Join(folder, fmt.Sprint(i))
		p.Files = []string{writeFile(t, path+".lp", export.LP, model), writeFile(t, path+".mps", export.MPS, model)}
		programs = append(programs, p)
	}
	input, err := json.Marshal(programs)
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), python, filepath.Join(testenv.Root(t), "testdata/export/general.py"), filepath.Join(folder, "optima.json"))
	command.Stdin = bytes.NewReader(input)
	if output, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	var optima []map[string]*float64 // by solver and file; nil if infeasible
	output, _ := os.ReadFile(filepath.Join(folder, "optima.json"))
	if err := json.Unmarshal(output, &optima); err != nil || len(optima) != count {
		t.Fatalf("%v: %s", err, output)
	}
	for i, p := range programs {
		got := exact.Solve(t.Context(), p.build(t), exact.DefaultWork)
		for who, want := range optima[i] {
			if want == nil && got.Status != milp.Infeasible || want != nil && (got.Status != milp.Optimal || math.Abs(*want-got.Value.Float64()) > 1e-4) {
				theirs, _ := json.Marshal(want)
				t.Errorf("%+v is %s at %v, but %s finds %s", p, got.Status, got.Value, who, theirs)
			}
		}
	}
}

func numbers(values ...int64) []rat.Rat {
	var list []rat.Rat
	for _, value := range values {
		list = append(list, rat.Int(value))
	}
	return list
}

func TestAPiecewiseFunctionJumpsAndGoesOn(t *testing.T) {
	for x, want := range map[int64][]rat.Rat{-5: numbers(-5), 1: numbers(1, 3, 5), 2: numbers(7), 100: numbers(203)} {
		m := &milp.Model{Columns: make([]milp.Column, 2), Rows: []milp.Row{{Terms: []milp.Term{{Coef: rat.Int(1)}}, Sense: milp.Equal, RHS: rat.Int(x)}}}
		if err := m.AddPiecewise(milp.Label{}, 0, 1, numbers(0, 1, 1, 1, 2), numbers(0, 1, 3, 5, 7)); err != nil {
			t.Fatal(err)
		}
		values := exact.New(m, exact.DefaultWork).Values(t.Context(), milp.Objective{Terms: []milp.Term{{Column: 1, Coef: rat.Int(1)}}}, 10)
		if !values.Complete || !slices.EqualFunc(values.Points, want, func(p milp.Point, y rat.Rat) bool { return p[1].Equal(y) }) {
			t.Errorf("at %d: got %+v, want %v", x, values, want)
		}
	}
}

func TestWhatHasNoMeaningIsRefused(t *testing.T) {
	m, label := &milp.Model{Columns: []milp.Column{{Name: "x"}, {Name: "y"}}}, milp.Label{}
	_, quadratic := m.AddProduct(label, 0, 1)
	for want, err := range map[string]error{
		"x and y is quadratic": quadratic,
		"ends in a jump":       m.AddPiecewise(label, 0, 1, numbers(0, 0, 1), numbers(0, 1, 2)),
		"decrease":             m.AddPiecewise(label, 0, 1, numbers(1, 0), numbers(0, 1)),
		"two points":           m.AddPiecewise(label, 0, 1, nil, nil),
		"as many":              m.AddPiecewise(label, 0, 1, numbers(0, 1), nil),
		"of nothing":           m.AddMax(label, 0, nil, milp.Bound{}),
		"twice":                m.AddSOS(label, 1, []int{0, 0}, nil),
		"same weight":          m.AddSOS(label, 2, []int{0, 1}, numbers(1, 1)),
		"make it binary":       m.RequireBinary(0),
		"type 1 or 2":          m.AddSOS(label, 3, nil, nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if len(m.Columns) != 2 || len(m.Rows) != 0 || m.HasGeneral() {
		t.Errorf("a refusal changed the model: %+v", m)
	}
}

func TestARayMaySuitOnlySomePoints(t *testing.T) {
	x := []milp.Term{{Column: 1, Coef: rat.Int(1)}}
	for name, test := range map[string]struct {
		model     milp.Model
		good, bad milp.Point
	}{
		"indicator": {milp.Model{Columns: make([]milp.Column, 2), Indicators: []milp.Indicator{{When: true, Row: milp.Row{Terms: x}}}}, numbers(0, 0), numbers(1, 0)},
		"set":       {milp.Model{Columns: make([]milp.Column, 2), SOS: []milp.SOS{{Type: 1, Columns: []int{0, 1}}}}, numbers(0, 0), numbers(1, 0)},
		"semi":      {milp.Model{Columns: []milp.Column{{}, {Semi: true, Lower: milp.At(rat.Int(5))}}}, numbers(0, 5), numbers(0, 0)},
	} {
		m, objective, ray := &test.model, milp.Objective{Terms: x, Maximize: true}, numbers(0, 1)
		if !m.Feasible(test.bad) || !m.ImprovesFrom(objective, test.good, ray) || m.ImprovesFrom(objective, test.bad, ray) || m.ImprovesForever(objective, ray) {
			t.Errorf("%s: the ray is misjudged", name)
		}
	}
}
