package build_test

import (
	"errors"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
)

// namedRows takes each row as "name: code".
func namedRows(texts ...string) []dataset.Row {
	all := rows(texts...)
	for i := range all {
		all[i].Name, all[i].Code, _ = strings.Cut(all[i].Code, ": ")
	}
	return all
}

type change func(*dataset.Formulation)

func constraints(codes ...string) change {
	return func(f *dataset.Formulation) { f.Constraints = rows(codes...) }
}

func assumptions(codes ...string) change {
	return func(f *dataset.Formulation) { f.Assumptions = rows(codes...) }
}

func definitions(texts ...string) change {
	return func(f *dataset.Formulation) { f.Definitions = namedRows(texts...) }
}

func objective(code, latex string) change {
	return func(f *dataset.Formulation) { f.Objective = dataset.Row{Code: code, LaTeX: latex, Line: 30} }
}

func attempt(t *testing.T, c change) error {
	source := formulation()
	c(&source)
	f, err := build.Compile(&source)
	if err != nil {
		return err
	}
	if err := f.Admit(t.Context(), instance(t, small), build.Limits{}); err != nil {
		return err
	}
	_, err = f.Build(t.Context(), instance(t, small), build.Limits{})
	return err
}

const add = "model.addConstr(b <= 1)"

func TestAMistakeIsAnErrorOfTheCode(t *testing.T) {
	for i, c := range []struct {
		change
		want string
	}{
		{constraints("pass"), "f.json:10: constraint 1: its code adds no constraint"},
		{constraints("# TODO"), "adds no constraint"},
		{constraints("..."), "adds no constraint"},
		{constraints("def rule(): " + add), "adds no constraint"},
		{constraints("cap = x[0] <= 1"), "nothing reads cap"},
		{constraints(add + "\nfor i in []: cap = x[i] <= 1"), "constraint 1, line 2: nothing reads cap"},
		{constraints(add + "; g = (model.addConstr(x[i] <= 1) for i in x)"), "nothing reads g"},
		{constraints("r = b <= 1; r = b >= 0; model.addConstr(r)"), "never added"},
		{constraints("e = x[0]\n+ x[1]\nmodel.addConstr(e <= 1)"), "line 2: this value is dropped"},
		{constraints("model.addConstr"), "never called"},
		{constraints("model.addConstr(b <= 1 and b >= 0)"), "neither true nor false"},
		{constraints("x[0] = 1; " + add), "overwrites the variable x"},
		{constraints("b = model.addVar(ub=1)"), "overwrites the variable b"},
		{constraints("for n in range(n): "+add, "model.addConstr(b <= n)"), "constraint 2: it reads n, a parameter that constraint 1 has overwritten"},
		{constraints("d = c; d.sort(); "+add, "model.addConstr(b <= c[0])"), "it reads c"},
		{constraints("for i in x: "+add, "model.addConstr(x[i] <= 1)"), "left over from a loop in constraint 1"},
		{constraints("I = zip(c, c); model.addConstrs(b <= u for u, v in I)", "model.addConstrs(b >= v for u, v in I)"), "used up"},
		{objective("x.sum()", ""), "f.json:30: the objective: its code sets no objective"},
		{objective("# TODO", ""), "sets no objective"},
		{objective("for i in x: model.setObjective(x[i])", ""), "drops the objective"},
		{objective("model.setObjective(b)", `\max b`), "says to maximize"},
		{assumptions("pass"), "f.json:10: assumption 1: its code tests nothing"},
		{assumptions("ok = n > 1"), "nothing reads ok"},
		{assumptions("assert (a > 0 for a in c)"), "put all(…) around it"},
		{assumptions("assert n > 0 and [a > 0 for a in c]"), "put all(…) around it"},
		{assumptions("assert all([a > d for a in c] for d in c)"), "put all(…) around it"},
		{assumptions("assert map(abs, c)"), "a generator counts as true"},
		{assumptions("assert 'c > 0'"), "a string counts as true"},
		{assumptions("assert n > 0, n < 2"), "is not tested"},
		{assumptions("assert n == 1 or 3"), "a number after or"},
		{assumptions("assert all(c) > 0"), "not the items"},
		{assumptions("assert n.is_integer"), "call it"},
		{assumptions("for n in c: assert n > 0"), "the variable x: it reads n"},
		{definitions("M: m = 3"), "f.json:10: definition M: its code never assigns M"},
		{definitions("b: 1"), "overwrites the variable b"},
	} {
		if err := attempt(t, c.change); !errors.Is(err, build.ErrUnsupported) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("case %d: got %v, want %q", i+1, err, c.want)
		}
	}
}

func TestWhatOnlyLooksLikeAMistakeBuilds(t *testing.T) {
	for i, c := range []change{
		constraints("for i in []: " + add),
		constraints("total = x.sum()", "cap = total <= 1", "model.addConstr(cap)"),
		constraints("def rule(i): model.addConstr(x[i] <= 1)", "for i in x: rule(i)", "for i in x: rule(i)"),
		constraints("put = model.addConstr", "put(b <= 1)"),
		constraints("d = c[:]; d.sort(); "+add, "model.addConstr(b <= c[0])"),
		objective("model.setObjective(b); model.update(); model.setObjective(model.getObjective() + 1, GRB.MAXIMIZE)", `\max b`),
		objective("b.Obj = 1", `\min b`),
		assumptions("for x in c: assert x > 0, 'positive'", "# in words"),
		definitions("M: max(c)", "n: n = min(n, M)", "big: n > 5"),
	} {
		if err := attempt(t, c); err != nil {
			t.Errorf("case %d: %v", i+1, err)
		}
	}
}

func TestAnUnknownNameGetsAUsefulHint(t *testing.T) {
	for code, want := range map[string]string{
		"m.addConstr(b <= 1)":       "did you mean model?",
		"model.addConstr(b <= Cap)": "did you mean C?",
		"model.addConstr(b <= Top)": "declare it as a parameter",
		"model.addConstr(b <= sun)": "did you mean sum?",
	} {
		source := formulation(code)
		source.Parameters[1].Name = "C"
		if _, err := build.Compile(&source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}

func TestAMapMeansWhatItSaysOrIsRefused(t *testing.T) {
	for _, c := range []struct {
		definitions, entries []string
		want                 string
	}{
		{nil, []string{"n: # twice\n2 * n"}, `{"n":4,"c":[0.1,3]}`},
		{[]string{"old: n"}, []string{"n: 1", "c: [old]"}, `{"n":1,"c":[2]}`},
		{nil, []string{"n: n", "c: [n]"}, `{"n":2,"c":[2]}`},
		{nil, []string{"n: N = 2 * n"}, "map.json:10: the entry n: its code never assigns n"},
		{nil, []string{"n: # TODO"}, "never assigns n"},
		{nil, []string{"n: n == 2 * n"}, "never assigns n"},
		{nil, []string{"n: 1", "c: [n]"}, "map.json:11: the entry c: it reads n, which an earlier entry has changed"},
		{[]string{"f: lambda: n"}, []string{"n: 1", "c: [f()]"}, "an earlier entry has changed"},
		{nil, []string{"n: n", "c: for n in [0]: c = [n]"}, "a parameter that the entry c has overwritten"},
		{[]string{"old: c"}, []string{"c: c[0] = 9", "n: old[0]"}, "a definition that the entry c has overwritten"},
		{[]string{"d: d = c; d.reverse()"}, []string{"c: c"}, "a parameter that definition d has overwritten"},
	} {
		m := dataset.Map{File: "map.json", Definitions: namedRows(c.definitions...), Parameters: namedRows(c.entries...)}
		pair, err := build.CompilePair(&dataset.Claim{A: formulation(), B: formulation(), Map: m})
		if err != nil {
			if !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q: got %v, want %s", c.entries, err, c.want)
			}
			continue
		}
		if b, _, err := pair.Map(t.Context(), instance(t, small), build.Limits{}); err != nil || toJSON(t, b) != c.want {
			t.Errorf("%q: got %s, %v; want %s", c.entries, toJSON(t, b), err, c.want)
		}
	}
}
