package snippet_test

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/dataset/textfile"
	"flare/milp/testenv"
)

// outcome is what running some code came to.
type outcome struct {
	result string // the JSON of the name "result", if it is asked for
	doubts snippet.Doubts
	err    error
}

func run(ctx context.Context, code string, limits snippet.Limits) (o outcome) {
	program := snippet.NewProgram("result")
	chunk, err := program.Statements(snippet.Source{File: "f.json", Line: 7, Row: "constraint 2", Code: code})
	if err != nil {
		return outcome{err: err}
	}
	result, err := program.Expression(snippet.Source{Row: "the result", Code: "result"})
	if o.err = errors.Join(err, program.Link()); o.err != nil {
		return o
	}
	m := program.Start(ctx, limits)
	defer m.Close()
	m.Set("result", snippet.Data{})
	if o.err = m.Run(chunk); o.err != nil {
		return o
	}
	data, err := m.Eval(result)
	text, _ := json.Marshal(data)
	_, modelErr := m.Model(chunk)
	return outcome{string(text), m.Doubts(), errors.Join(err, modelErr)}
}

func languageFile(t testing.TB) string {
	return filepath.Join(testenv.Root(t), "testdata", "snippet", "language.py")
}

func paragraphs(t testing.TB) []string {
	t.Helper()
	text, err := textfile.Read(languageFile(t))
	if err != nil {
		t.Fatal(err)
	}
	return strings.Split(text, "\n\n")[1:]
}

func TestTheLanguageIsPython(t *testing.T) {
	for _, code := range paragraphs(t) {
		title, _, _ := strings.Cut(code[2:], "\n")
		t.Run(title, func(t *testing.T) {
			if o := run(t.Context(), code, snippet.Limits{}); o.err != nil || o.doubts.Any() {
				t.Errorf("%v %+v", o.err, o.doubts)
			}
		})
	}
}

func TestNumbersAreExact(t *testing.T) {
	for code, want := range map[string]string{
		"0.1 + 0.2":                      "0.3",
		"math.ceil(math.log2(5))":        "3",
		"int(math.log(8) / math.log(2))": "3",
		"[int(27 ** (1 / 3)), int(math.sqrt(99)), round(math.pi, 2)]": "[3,9,3.14]",
		"[1 / 3, (1 / 3) * 3, 1e-30 + 1]":                             `["1/3",1,1.000000000000000000000000000001]`,
		"[(4 / 9) ** 1.5, math.log(8, 2)]":                            `["8/27",3]`,
		"[range(2), (True, None is None)]":                            "[[0,1],[1,1]]",
		"sum(1 / k for k in range(1, 6))":                             `"137/60"`,
	} {
		if o := run(t.Context(), "result = "+code, snippet.Limits{}); o.result != want || o.doubts.Any() {
			t.Errorf("%s: got %+v, want %s", code, o, want)
		}
	}
}

func TestWhereCPythonRoundsAnotherWayTheExactValueComesWithADoubt(t *testing.T) {
	for code, want := range map[string]string{
		"0.1 * 3 == 0.3": "1", "math.floor(0.3 / 0.1)": "3", "2 ** 53 + 1.0 > 2 ** 53": "1", "1 // 0.1": "10", "1 % 0.1": "0",
		"math.ceil(math.log(125, 5))": "3", "int(math.log(1000, 10))": "3", "int(64 ** (1 / 3))": "4", "round(2.675, 2)": "2.68",
		"bool(0.1 + 0.2 - 0.3)": "0", "len({0.1 + 0.2, 0.3})": "1", "1e16 + 1 - 1e16": "1", "(0.1 * 3 * 10).is_integer()": "1",
	} {
		if o := run(t.Context(), "result = "+code, snippet.Limits{}); o.result != want || o.doubts.Decided == "" {
			t.Errorf("%s: got %+v, want %s and a doubt", code, o, want)
		}
	}
}

func TestDoubts(t *testing.T) {
	const inexact, decided, wrapped, neither = "inexact", "decided", "wrapped", ""
	for code, want := range map[string]string{
		"result = math.sqrt(2)": inexact, "result = 1 + 2 ** 0.5": inexact, "result = [math.log2(5)]": inexact,
		"model.addVar(ub=math.exp(1))": inexact, "model.addConstr(math.pi * model.addVar() <= 1)": inexact,
		"from math import *; model.addVar(obj=-e)": inexact, "model.setObjective(sum([1, math.hypot(1, 1)]))": inexact,

		"math.sqrt(2) ** 2 > 2": decided, "int(math.sqrt(2) * math.sqrt(8))": decided, "math.ceil(math.log2(2 ** 60 + 1))": decided,
		"math.cos(math.pi / 2) == 0": decided,

		"result = math.ceil(math.log(3))": neither, "result = 8 ** (1 / 3)": neither, "result = math.sqrt(2) < 1.5": neither,
		"result = math.hypot(1, 2) == math.hypot(2, 1)": neither, "result = 0 * math.pi": neither, "result = math.hypot(0.3, 0.4)": neither,

		"i = 0; [1, 2][i - 1]": wrapped, "i = -1; (1, 2)[i]": wrapped, "i = -1; a = [1]; a[i] = 2": wrapped,
		"i = -1; a = [1]; a[i] += 2": wrapped, "i = 0; [1, 2][:i - 1]": wrapped, "i = -1; range(3)[i]": wrapped,
		"[1, 2][-1]": neither, "k = 1; [1, 2][-k:]": neither, "i = -1; {-1: 0}[i]": neither, "from math import *; sqrt(4)": neither,
	} {
		if want == decided {
			code = "result = " + code
		}
		o := run(t.Context(), code, snippet.Limits{})
		got := [3]bool{o.doubts.Inexact != "", o.doubts.Decided != "", o.doubts.Wrapped != ""}
		if o.err != nil || got != [3]bool{want == inexact, want == decided, want == wrapped} {
			t.Errorf("%s: got %+v, want %q", code, o, want)
		}
	}
}

func TestAnErrorNamesTheFileTheRowAndTheCode(t *testing.T) {
	o := run(t.Context(), "costs = [1, 2]\nfor i in range(3):\n    c = costs[i]", snippet.Limits{})
	want := "f.json:7: constraint 2, line 3: the index 2 is out of range for 2 items (in `c = costs[i]`)"
	if o.err == nil || o.err.Error() != want {
		t.Errorf("got %v\nwant %s", o.err, want)
	}
}

type mistake struct {
	code, message string
}

var mistakes = []mistake{
	{"demand = 1; demnad", "the name demnad is not defined; did you mean demand?"},
	{"if False: y = 1\ny", "y has no value"},
	{"def f():\n  n += 1\nn = 1\nf()", "n has no value"},
	{"range(3.0)", "an integer is needed here, not the float 3.0"},
	{"[1][4 / 4 - 1]", "not the float 0.0"},
	{"[[1]][0, 0]", "write [i][j]"},
	{"{}[1, 2]", "there is no key (1, 2)"},
	{"{[1]: 2}", "cannot be a key"},
	{"1 / 0", "division by zero"}, {"1 % 0.0", "division by zero"}, {"0 ** -1", "division by zero"},
	{"math.sqrt(-1)", "no finite real value"}, {"math.log(0)", "no finite real value"}, {"math.inf - math.inf", "no value"},
	{"a, b = [1]", "1 values cannot be unpacked into 2"},
	{"max([])", "give min or max a default"},
	{"1 < 'a'", "have no order"}, {"sorted([{1}, {2}])", "have no order"},
	{"[1] + (2,)", "cannot combine"}, {"1.0 & 1", "needs integers"},
	{"s = {1}\nfor v in s: s.add(v + 1)", "changed size"},
	{"d = {1: 1}\nfor v in d: d[v + 1] = 1", "changed size"},
	{"frozenset().add(1)", "cannot change"},
	{"len(1, 2)", "too many arguments"}, {"(lambda a: a)()", "needs its argument a"},
	{"list(zip([1], [], strict=True))", "differ in length"},
	{"x = (1", "never closed"}, {"x = 'a", "never closed"}, {"x = 1 ≤ 2", "is not Python"}, {"x + 1 = 2", "to compare, write =="},
	{"if 1:\n    a = 1\n  b = 2", "indent"}, {"break", "outside a loop"}, {"x = 010", "may not start with 0"},
	{"assert (1 > 2, 'why')", "always holds"},
	{"x = model.addVar(); model.addConstr(x + 1)", "is not a constraint"},
	{"x = model.addVar(); model.addConstr(math.inf * x <= 1)", "cannot be part"},
	{"model.addVars([1, 1])", "repeated"},
	{"model.addVars(2, 2).sum(0, 0, 0)", "the pattern has 3 parts"}, {"model.addVars(2, obj=[1, 2, 3])", "a list of 3 values"},
	{"model.addVar(vtype='X')", "not the type of a variable"}, {"x = model.addVar(); gp.abs_(x - 1)", "add a variable that equals it"},
	{"x = model.addVar(); (x >= 1) >> (x <= 0)", "one binary variable that equals 0 or 1"},
	{"model.setObjective(0, 'max')", "GRB.MINIMIZE or GRB.MAXIMIZE"},
}

var unsupported = []mistake{
	{"x = model.addVar(); model.addConstr(0 <= x <= 1)", "split one such as"},
	{"x = model.addVar(); model.addConstr(x >= 0 and x <= 1)", "neither true nor false"},
	{"x = model.addVar(); y = model.addVar(); x in [y]", "neither true nor false"},
	{"x = model.addVar()\nif x: pass", "cannot decide an if"},
	{"x = model.addVar(); x <= 1", "never added"}, {"[v <= 1 for v in model.addVars(2).values()]", "never added"},
	{"(model.addConstr(False) for _ in [1])", "never run"}, {"1 > 0 and 2 > 3", "put assert before it"}, {"all([0])", "no effect"},
	{"e = model.addVar() + 1; c = e <= 1; e += 1; model.addConstr(c)", "changing an expression"},
	{"import numpy as np", "the module numpy"}, {"import os", "the module os"}, {"from math import gamma", "math.gamma"},
	{"open('data.json')", "opening a file"}, {"eval('1')", "the built-in eval"}, {"(1).__class__", "int.__class__"},
	{"class A: pass", `"class"`}, {"try:\n  pass\nexcept: pass", `"try"`}, {"f(**{})", "** in a call"},
	{"a = [1]; a[::1] = []", "as a target with a step"}, {"1 is 1", `"is"`}, {"str({1})", "turning a set into text"},
	{"gs = [(v for v in [1, 2])]; next(gs[0]); next(gs[0])", "left half way"},
	{"model.addConstraint(True)", "did you mean addConstr"}, {"model.optimize()", "Model.optimize"}, {"gp.Model()", "a second model"},
	{"model.addVar(lower=1)", "no argument named lower"},
	{"x = model.addVar(); model.addConstr(x * (x + 1) <= 1)", "only if one of its two variables is binary"},
	{"x = model.addVar(); x ** 3", "not linear"}, {"x = model.addVar(); 1 / x", "not linear"}, {"x = model.addVar(); x % 2", "not linear"},
	{"x = model.addVar(); abs(x)", "not linear"}, {"x = model.addVar(); max(x, 0)", "not linear"}, {"x = model.addVar(); math.floor(x)", "not linear"},
	{"x = model.addVar(); model.addConstr(x < 1)", "use <=, >= or =="}, {"x = model.addVar(); model.addConstr(x != 1)", "use <=, >= or =="},
	{"x = model.addVar(); model.addConstr((x == 1) >> (x <= 0))", "make it binary"},
	{"x = model.addVar(); model.addConstr(x == gp.max_([]))", "of nothing"}, {"x = model.addVar(); x >= gp.max_(x, 1)", "equal to one variable"},
	{"x = model.addVar(); model.setObjective(2 * gp.abs_(x))", "equal to one variable"}, {"model.addGenConstrExp(1, 2)", "addGenConstrPWL"},
	{"model.addConstr(model.addVar() >= 1e20)", "infinite to Gurobi"}, {"model.addVar(lb=math.inf)", "infinite to Gurobi"},
	{"model.addConstr(GRB.INFINITY * model.addVar() >= 1)", "give a finite big-M"}, {"model.setObjectiveN(0, 0)", "several objectives"},
	{"model.addVar().ub", "model.update()"}, {"x = model.addVar(); model.update(); x.lb = 1; x.lb", "model.update()"},
	{"model.addVar(obj=1); model.getObjective()", "model.update()"}, {"model.addVar(); model.getVars()", "model.update()"},
	{"t = gp.tuplelist([1, 2]); t.select(1); t[0] = 3", "after select"},
	{"x = model.addVar(); x.X", "only a solved model"}, {"model.addRange(0, 0, 1).RHS = 1", "setting a constraint"},
	{"model.addMVar(2)", "Model.addMVar"},
}

func TestWhatCannotBeRunIsAnError(t *testing.T) {
	for _, m := range slices.Concat(mistakes, unsupported) {
		err := run(t.Context(), m.code, snippet.Limits{}).err
		if err == nil || !strings.Contains(err.Error(), m.message) || !strings.HasPrefix(err.Error(), "f.json:7: constraint 2") {
			t.Errorf("%s: got %v, want %q", m.code, err, m.message)
		}
		if errors.Is(err, snippet.ErrUnsupported) != slices.Contains(unsupported, m) {
			t.Errorf("%s: %v is of the wrong kind", m.code, err)
		}
	}
}

func TestAScriptReachesOnlyItsInputAndOutput(t *testing.T) {
	input, err := textfile.ParseJSON("data.json", `{"n": 2.0, "names": ["a", "b"], "cost": {"a": 0.1}, "on": true, "off": null}`)
	if err != nil {
		t.Fatal(err)
	}
	script := func(code string) ([]snippet.Named, error) {
		return snippet.RunScript(t.Context(), snippet.Source{File: "gen_params.py", Code: "import json, sys\n" + code}, input, snippet.Limits{})
	}
	got, err := script(`data = json.load(open(sys.argv[1]))
assert repr(data["n"]) == "2.0" and data["on"] is True and data["off"] is None
with open(sys.argv[2], "w") as out:
    json.dump({"c": [3 * data["cost"].get(name, 0) for name in data["names"]]}, out, indent=2)`)
	if text, _ := json.Marshal(got); err != nil || string(text) != `[{"Name":"c","Value":[0.3,0]}]` {
		t.Errorf("got %s, %v", text, err)
	}

	other := filepath.ToSlash(filepath.Join(t.TempDir(), "other.json"))
	for _, code := range []string{`open("` + other + `", "w")`, `open(sys.argv[1], "w")`, `open(sys.argv[2])`} {
		if _, err := script(code); !errors.Is(err, snippet.ErrUnsupported) || !strings.HasPrefix(err.Error(), "gen_params.py:2: ") {
			t.Errorf("%s: got %v", code, err)
		}
	}
	if _, err := os.Stat(other); err == nil {
		t.Error("the script made a file")
	}
	if _, err := script("pass"); err == nil || !strings.Contains(err.Error(), "wrote nothing") {
		t.Errorf("got %v", err)
	}
}

func TestCliquesComeInTheOrderOfNetworkx(t *testing.T) {
	o := run(t.Context(), `import networkx as nx
g = nx.Graph([(2, 0), (0, 1)])
g.add_edge(1, 2); g.add_edge(3, 3); g.add_edges_from([(3, 1)])
result = list(nx.enumerate_all_cliques(g))`, snippet.Limits{})
	if want := "[[2],[0],[1],[3],[2,0],[2,1],[0,1],[1,3],[2,0,1]]"; o.result != want {
		t.Errorf("got %+v, want %s", o, want)
	}
}

func FuzzRun(f *testing.F) {
	for _, code := range paragraphs(f) {
		f.Add(code)
		for line := range strings.Lines(code) {
			f.Add(line)
		}
	}
	for _, m := range slices.Concat(mistakes, unsupported, runaways) {
		f.Add(m.code)
	}
	f.Fuzz(func(t *testing.T, code string) {
		limits := snippet.Limits{Steps: 100_000, Memory: 16 << 20}
		first, second := run(t.Context(), code, limits), run(t.Context(), code, limits)
		if first.result != second.result || (first.err == nil) != (second.err == nil) {
			t.Errorf("two runs differ: %+v and %+v", first, second)
		}
		if first.err != nil && first.err.Error() == "" {
			t.Error("the error has no text")
		}
	})
}
