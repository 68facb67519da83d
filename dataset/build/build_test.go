package build_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/milp/rat"
)

func rows(codes ...string) []dataset.Row {
	all := make([]dataset.Row, len(codes))
	for i, code := range codes {
		all[i] = dataset.Row{Code: code, Line: 10 + i}
	}
	return all
}

func symbol(name string, domain dataset.Domain, shape ...string) dataset.Symbol {
	return dataset.Symbol{Name: name, Domain: domain, Shape: shape}
}

// formulation has the parameters n and c[n], and the variables x[n] and b.
func formulation(constraints ...string) dataset.Formulation {
	return dataset.Formulation{
		File:        "f.json",
		Parameters:  []dataset.Symbol{symbol("n", dataset.Integer), symbol("c", dataset.Continuous, "n")},
		Variables:   []dataset.Symbol{symbol("x", dataset.Continuous, "n"), symbol("b", dataset.Binary)},
		Constraints: rows(constraints...),
		Objective:   dataset.Row{Code: "model.setObjective(0)"},
	}
}

func instance(t testing.TB, text string) build.Instance {
	t.Helper()
	in, err := build.ParseInstance("test.json", []byte(text))
	must(t, err)
	return in
}

const small = `{"n": 2.0, "c": [0.1, 3]}`

func buildSmall(t testing.TB, source dataset.Formulation) *build.Built {
	t.Helper()
	built, err := compile(t, source).Build(t.Context(), instance(t, small), build.Limits{})
	must(t, err)
	return built
}

// show writes the rows, the objective, and each column that is not as declared.
func show(model *milp.Model) string {
	sum := func(terms []milp.Term) (text string) {
		for _, term := range terms {
			text += fmt.Sprintf("%s*%s ", term.Coef, model.Columns[term.Column].Name)
		}
		return text
	}
	end := func(bound milp.Bound) string {
		if !bound.Finite {
			return ""
		}
		return bound.Value.String()
	}
	var parts []string
	for _, row := range model.Rows {
		parts = append(parts, fmt.Sprintf("%s%s %s", sum(row.Terms), row.Sense, row.RHS))
	}
	if o := model.Objective; len(o.Terms) > 0 {
		sense := "min"
		if o.Maximize {
			sense = "max"
		}
		parts = append(parts, fmt.Sprintf("%s %s+ %s", sense, sum(o.Terms), o.Constant))
	}
	for _, c := range model.Columns {
		text := fmt.Sprintf("%s %s..%s", c.Name, end(c.Lower), end(c.Upper))
		if c.Integer {
			text += " int"
		}
		if !slices.Contains([]string{"x[0] ..", "x[1] ..", "b 0..1 int"}, text) {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, "; ")
}

func TestGurobipy(t *testing.T) {
	for _, c := range []struct{ code, want string }{
		{"model.addConstrs(c[i] * x[i] <= i for i in range(n))", "0.1*x[0] <= 0; 3*x[1] <= 1"},
		{"model.addConstr(1 >= (x[0] - 2 * (x[1] + 1)) / 3 - -b)", "-1/3*x[0] 2/3*x[1] -1*b >= -5/3"},
		{"model.addConstr(x[0] + b + x[0] == b + 1, 'name')", "2*x[0] = 1"},
		{"model.addConstr(sum(x[i] for i in range(n)) >= sum(c), name=f'r{n}')", "1*x[0] 1*x[1] >= 3.1"},
		{"model.addConstr(sum([1, 2.5, b, 1], 1) <= 0)", "1*b <= -5.5"},
		{"model.addConstr(quicksum(c) * b <= gp.quicksum([]))", "3.1*b <= 0"},
		{"model.addConstr(n >= 1); model.addConstr(n < 1); model.addConstr(quicksum([]) == 1)", ">= 0; >= 1; = 1"},
		{"model.addConstr(b <= GRB.INFINITY)", "<= 0"},
		{"model.addLConstr(b, GRB.GREATER_EQUAL, x[0]); model.addConstr(b, '=', 1)", "1*b -1*x[0] >= 0; 1*b = 1"},
		{"model.addRange(b, 0, 2); model.addConstr(x[0] == [1, 3])", "1*b >= 0; 1*b <= 2; 1*x[0] >= 1; 1*x[0] <= 3"},

		// += changes a LinExpr in place, and nothing else does.
		{"e = b + 1; f = e; f += x[0]; model.addConstr(e <= 0)", "1*b 1*x[0] <= -1"},
		{"e = b + 1; f = e + x[0] + x[1]; g = (0 + e) * 2; h = sum([e, e, e]); model.addConstr(e <= 0)", "1*b <= -1"},
		{"e = b + 1; f = (0 or e) + b; g = sum([b, b], e); g = +e; g -= 1; model.addConstr(e <= 0)", "1*b <= -1"},
		{"e = b; e += 1; e *= 2; e -= e / 4; model.addConstr(e <= b)", "0.5*b <= -1.5"},
		{"e = gp.LinExpr(c, x.values()); e.add(b, 2); e.addTerms(1, x[0]); e.addConstant(1); model.addConstr(e <= 0)", "1.1*x[0] 3*x[1] 2*b <= -1"},

		{"x[0].lb = 1; x[1].UB = c[0]; b.ub = 0; b.Start = 1", "x[0] 1..; x[1] ..0.1; b 0..0 int"},
		{"x[0].vtype = GRB.BINARY; x[1].setAttr('VType', 'I'); b.lb = -5; b.ub = 5", "x[0] 0..1 int; x[1] .. int"},
		{"b.vtype = GRB.CONTINUOUS; x[0].ub = min(x[0].ub, 4); x[1].ub = 1e100", "x[0] ..4; b 0..1"},
		{"model.setAttr('LB', x.values(), [1, 2]); model.setAttr(GRB.Attr.UB, x, 9)", "x[0] 1..9; x[1] 2..9"},
		{"model.addVar(name='s'); model.addVar(-GRB.INFINITY, 3, vtype=GRB.INTEGER)", "s 0..; C4 ..3 int"},
		{"model.addVars(['a'], [(1, 2), (3, 4)], ub=c, name='y')", "y[a,1,2] 0..0.1; y[a,3,4] 0..3"},
		{"model.update(); model.Params.MIPGap = 0; model.setParam('Threads', 1)", ""},

		{"model.setObjective(2); model.setObjective(x.sum() - 1, GRB.MAXIMIZE)", "max 1*x[0] 1*x[1] + -1"},
		{"model.ModelSense = GRB.MAXIMIZE; model.setObjective(b)", "max 1*b + 0"},
		{"b.Obj = 2; b.obj = 3; model.addVar(obj=4, name='s')", "min 3*b 4*s + 0; s 0.."},

		{"model.addConstr(x.prod({1: 5, 7: 1}) <= x.sum([0, 9]))", "5*x[1] -1*x[0] <= 0"},
		{"y = gp.tupledict({(0, 1): x[0], (1, 1): x[1], (1, 0): b})\nmodel.addConstr(y.sum('*', 1) <= quicksum(y.select(1, 0)))", "1*x[0] 1*x[1] -1*b <= 0"},
		{"arcs, cost, cap = gp.multidict({(0, 1): [2, 3], (1, 0): [4, 5]})\nmodel.addConstrs(cost[i, j] * x[j] <= cap[i, j] for i, j in arcs.select(1, '*'))", "4*x[0] <= 5"},
	} {
		source := formulation()
		source.Objective.Code = "model.setObjective(0)\n" + c.code
		if got := show(buildSmall(t, source).Model); got != c.want {
			t.Errorf("%s\ngot  %s\nwant %s", c.code, got, c.want)
		}
	}
}

func TestRowsKnowTheirConstraintAndImplicitOnesComeLast(t *testing.T) {
	source := formulation("model.addConstrs(x[i] >= low for i in x)", "low = 4; model.addConstr(b <= 1)")
	source.Constraints[0].Implicit = true
	source.Objective.Code = "model.addConstr(b >= 0); model.setObjective(0)"
	var sources []int
	for _, row := range buildSmall(t, source).Model.Rows {
		sources = append(sources, row.Source)
	}
	if !slices.Equal(sources, []int{1, 0, 0, -1}) {
		t.Errorf("got %v", sources)
	}
}

func TestVariablesKnowTheirKeys(t *testing.T) {
	source := formulation()
	source.Definitions = rows("size = [1, 2]", "E = [(1, 0), (0, 1)]")
	arcs := symbol("y", dataset.Integer, "|E|")
	arcs.Indices = "(i, j) for i, j in E"
	source.Variables = []dataset.Symbol{symbol("µ", dataset.Binary), symbol("r", dataset.Continuous, "n", "size[n]"), arcs, symbol("z", dataset.Integer, "n-3")}
	source.Objective.Code = "model.setObjective(µ + r[1, 1] + y[0, 1])"
	built := buildSmall(t, source)
	want := []build.Variable{
		{Name: "µ", Keys: [][]int{nil}, Columns: []int{0}},
		{Name: "r", Keys: [][]int{{0, 0}, {1, 0}, {1, 1}}, Columns: []int{1, 2, 3}},
		{Name: "y", Keys: [][]int{{1, 0}, {0, 1}}, Columns: []int{4, 5}},
		{Name: "z"},
	}
	if diff := cmp.Diff(want, built.Variables); diff != "" {
		t.Error(diff)
	}
	if got := show(built.Model); !strings.HasPrefix(got, "min 1*µ 1*r[1,1] 1*y[0,1] + 0") {
		t.Errorf("got %s", got)
	}
}

func TestCompileRefusesWhatWouldGiveAnotherModel(t *testing.T) {
	for want, change := range map[string]func(*dataset.Formulation){
		"f.json:10: constraint 1 has no code": func(f *dataset.Formulation) { f.Constraints = rows(" ") },
		"f.json: the objective has no code":   func(f *dataset.Formulation) { f.Objective.Code = "" },
		"the name m is not defined":           func(f *dataset.Formulation) { f.Variables[0].Shape = []string{"m"} },
		`so it needs "indices"`:               func(f *dataset.Formulation) { f.Variables[0].Shape = []string{"|c|"} },
		"import 1: the module numpy":          func(f *dataset.Formulation) { f.Imports = []string{"import numpy"} },
		"is a description":                    func(f *dataset.Formulation) { f.Prose = "Pack a bag." },
	} {
		source := formulation()
		change(&source)
		if _, err := build.Compile(&source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEachAssumptionIsTestedAlone(t *testing.T) {
	source := formulation()
	source.Assumptions = rows("assert n >= 3", "def top(): return max(c)", "assert top() < 9", "assert c[2] > 0",
		"assert math.sqrt(n) ** 2 == n", "# no cycles", "if n > 1: raise ValueError('too many')")
	f, in := compile(t, source), instance(t, small)
	if got := f.AssumptionNames(2); !slices.Equal(got, []string{"c"}) {
		t.Errorf("got the names %v", got)
	}
	for i, want := range []string{"false", "true", "true", "out of range", build.ErrDoubt.Error(), build.ErrNoCode.Error(), "false"} {
		var needed build.Instance
		for _, name := range f.AssumptionNames(i) {
			value, _ := in.Get(name)
			needed.Set(name, value)
		}
		holds, err := f.Holds(t.Context(), needed, i, build.Limits{})
		if err == nil && fmt.Sprint(holds) != want || err != nil && (holds || !strings.Contains(err.Error(), want)) {
			t.Errorf("assumption %d: got %v, %v; want %s", i+1, holds, err, want)
		}
	}
	if broken, err := f.Broken(t.Context(), in, build.Limits{}); err != nil || !slices.Equal(broken, []int{0, 6}) {
		t.Errorf("got %v, %v", broken, err)
	}
}

func TestProgressGrowsWithTheFirstFalseItem(t *testing.T) {
	source := formulation()
	source.Assumptions = rows("assert all(c[i] > 0 for i in range(n))")
	f, last := compile(t, source), int64(0)
	for _, c := range []string{"[0, 1, 1]", "[1, 0, 1]", "[1, 1, 0]"} {
		holds, steps, err := f.Progress(t.Context(), instance(t, `{"n": 3, "c": `+c+`}`), 0, build.Limits{})
		if holds || err != nil || steps <= last {
			t.Errorf("%s: got %v, %d steps after %d, %v", c, holds, steps, last, err)
		}
		last = steps
	}
}

func TestWhatAnAssumptionLeavesBehindReachesTheModel(t *testing.T) {
	source := formulation("model.addConstr(b <= top)")
	source.Assumptions = rows("top = max(c); assert top > 0", "for i in range(n): assert i < 0") // the second is not run
	if got := show(buildSmall(t, source).Model); got != "1*b <= 3" {
		t.Errorf("got %s", got)
	}
}

func TestBuildsShareNothing(t *testing.T) {
	f, in := compile(t, formulation("c[0] += 1; model.addConstr(b <= c[0])")), instance(t, small)
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if built, err := f.Build(t.Context(), in, build.Limits{}); err != nil || show(built.Model) != "1*b <= 1.1" {
				t.Errorf("got %+v, %v", built, err)
			}
		})
	}
	group.Wait()
}

func TestABuildReportsItsDoubtsAndLimits(t *testing.T) {
	built := buildSmall(t, formulation("model.addConstrs(b <= c[i - 1] for i in range(n))", "model.addConstr(b <= math.sqrt(n))"))
	if !strings.HasPrefix(built.Wrapped, "f.json:10: constraint 1: ") || !strings.HasPrefix(built.Inexact, "f.json:11: constraint 2: ") {
		t.Errorf("got %+v", built.Doubts)
	}
	_, err := compile(t, formulation("b.ub = sum(range(1000))")).Build(t.Context(), instance(t, small), build.Limits{Steps: 1000})
	if !errors.Is(err, build.ErrLimit) {
		t.Errorf("got %v", err)
	}
}

func TestShapes(t *testing.T) {
	source := formulation()
	source.Parameters = append(source.Parameters, symbol("k", dataset.Integer, "|c|"), symbol("on", dataset.Binary, "n", "k[n]", "n-1"))
	f, in := compile(t, source), instance(t, `{"n": 2, "c": [1, 1], "k": [2, 0]}`)
	if got := f.ShapeNames(3); !slices.Equal(got, []string{"n", "k"}) {
		t.Errorf("got the names %v", got)
	}
	filled, err := f.Fill(t.Context(), in, 3, build.Limits{}, func(index []int) rat.Rat { return rat.Int(int64(index[1])) })
	if must(t, err); toJSON(t, filled) != "[[[0],[1]],[]]" {
		t.Errorf("got %s", toJSON(t, filled))
	}
	in.Set("on", filled)
	must(t, f.Check(t.Context(), in, build.Limits{}))
	for change, want := range map[string]string{
		`{"n": 2.5}`:              "n is 2.5, but its type is integer",
		`{"n": [2]}`:              "n does not fit the shape []",
		`{"c": 1}`:                "c does not fit the shape [n]",
		`{"k": [2]}`:              "k has length 1, but |c| is 2",
		`{"on": [[[0]], []]}`:     "on[0] has length 1, but k[n] is 2",
		`{"on": [[[0], [2]],[]]}`: "on[0][1][0] is 2, but its type is binary",
	} {
		changed, param := in.Clone(), instance(t, change)[0]
		changed.Set(param.Name, param.Value)
		if err := f.Check(t.Context(), changed, build.Limits{}); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", change, err, want)
		}
	}
}

func TestAnInstanceKeepsItsOrderAndItsDigits(t *testing.T) {
	const text = `{"z":0.10000000000000000000000001,"a":[[],["1/3",12345678901234567890123]]}`
	var in build.Instance
	must(t, json.Unmarshal([]byte(text), &in))
	if got := toJSON(t, in.Clone()); got != text {
		t.Errorf("got %s", got)
	}
	for _, bad := range []string{`[]`, `{"a": {"$set": 1}}`, `{"a": 1e99999}`, `{"a": 1, "a": 2}`, `{"a": 1e999999999}`} {
		if _, err := build.ParseInstance("p.json", []byte(bad)); err == nil || !strings.HasPrefix(err.Error(), "p.json:1: ") {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}

func TestWhereASampleComesFrom(t *testing.T) {
	const script = "import sys\njson.dump({'n': 1, 'c': [json.load(open(sys.argv[1]))['n']]}, open(sys.argv[2], 'w'))"
	doubled := dataset.Map{Parameters: []dataset.Row{{Name: "c", Code: "c = [2 * v for v in c]"}}}
	for _, c := range []struct {
		name, instance, genParams, data, a, b string
	}{
		{name: "own", instance: `{"c": [7], "n": 1, "note": "x"}`, genParams: script, data: small, a: `{"n":1,"c":[7]}`, b: `{"n":1,"c":[7]}`},
		{name: "script", genParams: script, data: small, a: `{"n":1,"c":[2]}`, b: `{"n":1,"c":[2]}`},
		{name: "data and map", data: small, a: `{"n":2,"c":[0.1,3]}`, b: `{"n":2,"c":[0.2,6]}`},
		{name: "unfit data", data: `{"n": 1}`},
		{name: "nothing", genParams: script},
	} {
		source := formulation()
		claim := dataset.Claim{Map: doubled}
		source.GenParams = c.genParams
		if c.instance != "" {
			source.Instance = []byte(c.instance)
		}
		if claim.A, claim.B = source, source; c.data != "" {
			claim.Data = []byte(c.data)
		}
		pair, err := build.CompilePair(&claim)
		must(t, err)
		a, errA := pair.SampleA(t.Context())
		b, errB := pair.SampleB(t.Context())
		if c.a == "" && errors.Is(errA, build.ErrNoInstance) && errors.Is(errB, build.ErrNoInstance) {
			continue
		}
		if toJSON(t, a) != c.a || toJSON(t, b) != c.b {
			t.Errorf("%s: got %s, %v and %s, %v", c.name, toJSON(t, a), errA, toJSON(t, b), errB)
		}
	}
}
