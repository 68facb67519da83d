package snippet_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"flare/dataset/snippet"
)

// samples has a value of each type that has methods.
var samples = [][2]string{
	{"list", "[2, 1]"}, {"tuple", "(0, 1)"}, {"range", "range(2)"}, {"dict", "{0: 1}"}, {"set", "{1, 70}"}, {"frozenset", "frozenset()"},
	{"str", "'{}%d'"}, {"int", "(2)"}, {"float", "(0.5)"}, {"tupledict", "x"}, {"tuplelist", "x.keys()"}, {"Model", "model"},
	{"Var", "x[0]"}, {"LinExpr", "(x[0] + 1)"}, {"Graph", "networkx.Graph([(0, 1)])"}, {"ArgumentParser", "argparse.ArgumentParser()"},
}

var oddOperands = strings.Fields(`None True 0 1 -1 10**30 2**61 9223372036854775807 -9223372036854775807 1e-400 1e400 -math.inf
		'' '*' '<' 'LB' [] () {} [[]] [(0,1)] [None] len (x[0]<=1) iter([1]) map(abs,[1]) x.items() math model.Params`)

// A fuzzer seldom finds its way to a well-formed call, so this makes them: every
// function, method and operator must survive arguments of every type.
func TestNoArgumentCrashesAFunction(t *testing.T) {
	operands := slices.Clone(oddOperands)
	callables := snippet.Functions()
	for _, sample := range samples {
		operands = append(operands, sample[1])
		for _, method := range snippet.Methods(sample[0]) {
			callables = append(callables, sample[1]+"."+method)
		}
	}
	forms := strings.Fields(`$+$ $-$ $*$ $/$ $//$ $%$ $**$ $&$ $|$ $^$ $<<$ $>>$ $<$ $==$ -$ ~$ $[$] $[$:$:$] $[$,$] {$:$,**$} {$,*$} f"{$}"`)
	forms = append(forms, "$ in $", "$ is $", "1; a = $; a += $", "1; a = $; a *= $", "1; a = $; a |= $", "1; a = $; a[$] = $", "1; a, *b = $")
	for _, callable := range callables {
		forms = append(forms, callable+"($)", callable+"($, $)", callable+"($, $, $)")
	}
	const start = "import argparse, collections, functools, gurobipy, networkx, sys\nx = model.addVars(2)\n"
	survive(t, forms, operands, 12, func(code string) { run(t.Context(), start+code, tinyLimits) })
}

func TestNoArgumentCrashesAFunctionOfAScript(t *testing.T) {
	const start = `import argparse, collections, dataclasses, datetime, gurobipy, logging, math, os, pathlib, pprint, random, string, sys, time, types, typing, warnings
model = gurobipy.Model()
x = model.addVars(2)
class Base: pass
class Derived(Base): pass
random.seed(1)
def parsed(*flags, **options):
    parser = argparse.ArgumentParser()
    parser.add_argument(*flags, **options)
    return parser.parse_args()
`
	operands := slices.Concat(oddOperands, strings.Fields(`0.5 3 [2,1] range(40) Base Derived() types.SimpleNamespace() time.time() '--n'`))
	forms := []string{"parsed($, default=$, type=$)", "parsed('-n', action=$, nargs=$, dest=$)", "random.choices($, $, k=$)", "collections.Counter($).most_common($)"}
	for _, callable := range snippet.ScriptFunctions() {
		forms = append(forms, callable+"($)", callable+"($, $)", callable+"($, $, $)")
	}
	survive(t, forms, operands, 2, func(code string) {
		_, _ = runScript(t.Context(), start+code, tinyLimits) // only a panic is a failure
	})
}

var tinyLimits = snippet.Limits{Steps: 20_000, Memory: 16 << 20}

// survive runs each form some rounds, with operands drawn for its $ signs.
func survive(t *testing.T, forms, operands []string, rounds int, run func(code string)) {
	t.Helper()
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		rounds = 300
	}
	attempt := func(code string) {
		defer func() {
			if r := recover(); r != nil {
				t.Errorf("%s: %v", code, r)
			}
		}()
		run("v = " + code + "\nw = list(v)")
	}
	random := rand.New(rand.NewPCG(7, 8))
	for _, form := range forms {
		for range rounds {
			code := form
			for strings.Contains(code, "$") {
				code = strings.Replace(code, "$", "("+pick(random, operands...)+")", 1)
			}
			attempt(code)
		}
	}
}
