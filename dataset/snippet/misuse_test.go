package snippet_test

import (
	"math/rand/v2"
	"os"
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

// A fuzzer seldom finds its way to a well-formed call, so this makes them: every
// function, method and operator must survive arguments of every type.
func TestNoArgumentCrashesAFunction(t *testing.T) {
	operands := strings.Fields(`None True 0 1 -1 10**30 2**61 9223372036854775807 -9223372036854775807 1e-400 1e400 -math.inf
		'' '*' '<' 'LB' [] () {} [[]] [(0,1)] [None] len (x[0]<=1) iter([1]) map(abs,[1]) x.items() math model.Params`)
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
	rounds := 12
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		rounds = 300
	}
	random := rand.New(rand.NewPCG(7, 8))
	for _, form := range forms {
		for range rounds {
			code := form
			for strings.Contains(code, "$") {
				code = strings.Replace(code, "$", "("+pick(random, operands...)+")", 1)
			}
			survive(t, "import argparse, collections, functools, gurobipy, networkx, sys\nx = model.addVars(2)\nv = "+code+"\nw = list(v)")
		}
	}
}

func survive(t *testing.T, code string) {
	defer func() {
		if r := recover(); r != nil {
			t.Errorf("%s: %v", strings.Split(code, "\n")[2], r)
		}
	}()
	run(t.Context(), code, snippet.Limits{Steps: 20_000, Memory: 16 << 20})
}
