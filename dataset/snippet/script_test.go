package snippet_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/dataset/textfile"
	"flare/internal/gurobitest"
	"flare/milp/testenv"
)

func runScript(ctx context.Context, code string, limits snippet.Limits) (*snippet.Outcome, error) {
	file, bad := syntax.ParseFile(code)
	if bad != nil {
		return nil, bad
	}
	script, err := snippet.CompileScript(snippet.Source{File: "a.py", Code: code}, &file.Block, nil)
	if err != nil {
		return nil, err
	}
	return script.Run(ctx, nil, limits)
}

// everydayStart has six lines. show makes a row of a checksum that any change of the values would alter.
const everydayStart = `import gurobipy as gp
from gurobipy import GRB
m = gp.Model()
x = m.addVars(4)
def show(*values):
    m.addConstr(x[0] <= sum((i + 1) * ord(c) for i, c in enumerate(repr(values))))
`

func TestEverydayScriptsBuildWhatGurobipyBuilds(t *testing.T) {
	text, err := textfile.Read(testenv.Fixture(t, "snippet", "everyday.py"))
	if err != nil {
		t.Fatal(err)
	}
	bodies := strings.Split(text, "\n\n")[1:]
	var scripts []string
	for _, body := range bodies {
		scripts = append(scripts, everydayStart+body+"\nm.optimize()")
	}
	for i, want := range gurobitest.Run(t, scripts) {
		title, _, _ := strings.Cut(bodies[i], "\n")
		got, err := runScript(t.Context(), scripts[i], snippet.Limits{})
		if err != nil {
			t.Errorf("%s: %v", title, err)
		} else if difference := want.Difference(t.Context(), got.Model); difference != "" || got.Blocking() != "" {
			t.Errorf("%s: %s %+v", title, difference, got.Doubts)
		}
	}
}

func TestWhatOnlyPythonCanRunNamesItsLine(t *testing.T) {
	for code, want := range map[string]string{
		"import numpy as np\nnp.zeros(2)":                      "the module numpy, which line 8 uses",
		"import helpers":                                       "the module helpers",
		"open('data.csv')":                                     "opening a file is not",
		"m.addMVar(2)":                                         "Model.addMVar",
		"from math import *; gamma(3)":                         "a part of math",
		"from pulp import *; LpConstraintVar('c')":             "a part of pulp",
		"int('101', 2)":                                        "int with so many arguments",
		"float('nan')":                                         "reading 'nan'",
		"issubclass(int, int)":                                 "the built-in issubclass",
		"import time; show(time.time())":                       "flare does not work out",
		"import time; m.addVar(ub=int(time.time()))":           "the time",
		"import os; os.path.exists('data.csv')":                "os.path.exists",
		"import os; os.getcwd() is None":                       "a path",
		"import pathlib; pathlib.Path('n.txt').read_text()":    "a path",
		"import random; random.seed('text')":                   "as a seed",
		"for c in m.getConstrs(): m.remove(c)":                 "the list of a model's constraints",
		"import pulp; pulp.LpVariable('v').varValue is None":   "from before the solve",
		"hasattr(m, 'addMVar')":                                "asking whether",
		"type(x) == dict":                                      "the type of this object",
		"class A(dict): pass":                                  "this base",
		"class B(Exception): __code = 1":                       "starts with __",
		"from typing import cast; cast(int, 1)":                "typing",
		"import argparse; argparse.ArgumentParser().error('')": "error",
	} {
		_, err := runScript(t.Context(), everydayStart+code, snippet.Limits{})
		needs, ok := errors.AsType[*snippet.NeedsPythonError](err)
		if !ok || needs.Line != 7 && !strings.Contains(code, "show") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

func TestWhatPythonWouldNotMendGetsOtherAdvice(t *testing.T) {
	for code, want := range map[string]string{
		"import random\nrandom.randint(1, 9)":                                                 "a.py:8: random numbers with no seed",
		"import random\nrandom.seed(1)\nrandom.seed()\nrandom.random()":                       "a.py:10: random numbers with no seed",
		"import argparse\np = argparse.ArgumentParser()\np.add_argument('n')\np.parse_args()": "give that argument a default",
		"try:\n    m.addConstr(x[9] <= 1)\n    m.optimize()\nexcept KeyError:\n    pass":      "a.py:8: there is no key 9; the script catches that",
		"demand": "a.py:7: the name demand is not defined",
	} {
		_, err := runScript(t.Context(), everydayStart+code, snippet.Limits{})
		if _, needsPython := errors.AsType[*snippet.NeedsPythonError](err); err == nil || needsPython || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

func TestAScriptFollowsPythonsRoundingWithADoubt(t *testing.T) {
	got, err := runScript(t.Context(), everydayStart+"import math\nm.addConstr(x[0] <= math.ceil(1.1 * 100))", snippet.Limits{})
	if err != nil {
		t.Fatal(err)
	}
	if rhs := got.Model.Rows[0].RHS.String(); rhs != "111" || !strings.HasPrefix(got.Decided, "a.py:8: ") || !strings.Contains(got.Decided, "--python") {
		t.Errorf("got %s, %+v", rhs, got.Doubts)
	}
}
