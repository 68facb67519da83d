package equivamap_test

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
	"flare/verify/equivamap"
	"flare/verify/llm/llmtest"
	"flare/verify/verifytest"
)

// mapper is a scripted model. It maps a variable to terms such as "1 j1, 10 j2",
// and to the variable of the same name if it has none for it.
func mapper(t *testing.T, maps map[string]string) *llmtest.Server {
	t.Helper()
	return llmtest.NewFunc(t, "anthropic", func(r llmtest.Request) llmtest.Reply {
		asked := strings.Trim(r.Prompt[strings.LastIndex(r.Prompt, " "):], " `.\n")
		text, ok := maps[asked]
		if !ok {
			text = "1 " + asked
		}
		var terms []string
		for term := range strings.SplitSeq(text, ", ") {
			if coefficient, variable, ok := strings.Cut(term, " "); ok {
				terms = append(terms, fmt.Sprintf(`{"variable": %q, "coefficient": %s}`, variable, coefficient))
			}
		}
		return llmtest.Answer(json.RawMessage(`{"terms": [` + strings.Join(terms, ",") + `]}`))
	})
}

func execute(t *testing.T, claim *dataset.Claim, server *llmtest.Server, path string) verifytest.Run {
	t.Helper()
	settings := session.DefaultSettings()
	settings.Method, settings.Blind = "equivamap", true
	host := verify.Host{Getenv: func(name string) string {
		if name == "PATH" {
			return path
		}
		return server.Getenv(name)
	}}
	return verifytest.Execute(t, verifytest.Store(t), equivamap.Method{}, session.Spec{Claim: claim, Settings: settings}, host)
}

// tiny is a formulation with variables such as "x" and "y[2]", of which those
// that start with a capital are integer.
func tiny(variables, maximize string, constraints ...string) dataset.Formulation {
	f := dataset.Formulation{Objective: dataset.Row{Code: "model.setObjective(" + maximize + ", GRB.MAXIMIZE)"}}
	for _, variable := range strings.Fields(variables) {
		name, size, indexed := strings.Cut(strings.TrimSuffix(variable, "]"), "[")
		symbol := dataset.Symbol{Name: name, Domain: dataset.Continuous}
		if indexed {
			symbol.Shape = []string{size}
		}
		if name < "a" {
			symbol.Domain = dataset.Integer
		}
		f.Variables = append(f.Variables, symbol)
	}
	for _, constraint := range constraints {
		f.Constraints = append(f.Constraints, dataset.Row{Description: "This cut is invalid.", Code: "model.addConstr(" + constraint + ")"})
	}
	return f
}

func TestVerdicts(t *testing.T) {
	third := tiny("x", "x", "3 * x <= 1")
	whole := tiny("X", "X", "X <= 4")
	pairOf := tiny("x[2]", "x[0] + 2 * x[1]", "x[0] <= 1", "x[1] <= 5")
	for name, c := range map[string]struct {
		a, b    dataset.Formulation
		terms   string
		verdict session.Verdict
		reason  string
	}{
		"a rescaled variable":   {third, tiny("y", "7 * y", "y <= 1"), "0.333333333333333 y", session.Likely, "0.3333333333"},
		"rounded digits":        {third, tiny("y", "y", "y <= 1"), "0.3333334 y", session.Likely, ""},
		"a difference":          {whole, tiny("p q", "p - q", "p <= 6", "q >= 2"), "1 p, -1 q", session.Likely, "(4)"},
		"entry by entry":        {pairOf, tiny("y[2]", "y[0] + y[1]", "y[0] <= 2", "y[1] <= 10"), "0.5 y", session.Likely, "(11)"},
		"another optimum":       {whole, tiny("Y", "Y", "Y <= 3"), "1 Y", session.Unlikely, "the value 3, and A's own optimum is 4"},
		"an infeasible pin":     {whole, tiny("Y", "Y", "Y <= 5"), "1 Y", session.Unlikely, "is infeasible"},
		"a fraction":            {whole, tiny("y", "y", "y <= 3.9"), "1 y", session.Unlikely, "X cannot be 3.9"},
		"an endless number":     {whole, tiny("y", "y", "y <= 4"), "1e308 y", session.Unlikely, "cannot be +Inf"},
		"no map":                {whole, whole, "", session.Unlikely, "no linear combination"},
		"an unknown name":       {whole, whole, "1 Z", session.Unlikely, `no variable "Z" in B`},
		"a scalar for a list":   {pairOf, whole, "1 X", session.Unlikely, "entries is 2, and that of B's X is 1"},
		"a list for a scalar":   {whole, tiny("y[1]", "y[0]", "y[0] <= 4"), "1 y", session.Unlikely, "other indices"},
		"only A has an optimum": {whole, tiny("y", "y"), "1 y", session.Unlikely, "A is optimal and B is unbounded"},
		"neither has":           {tiny("x", "x"), tiny("y", "y"), "1 y", session.Inconclusive, "both are unbounded"},
	} {
		t.Run(name, func(t *testing.T) {
			server := mapper(t, map[string]string{c.a.Variables[0].Name: c.terms})
			got := execute(t, &dataset.Claim{A: c.a, B: c.b}, server, "").Outcome
			if got.Verdict != c.verdict || !strings.Contains(got.Reason, c.reason) {
				t.Errorf("got %+v", got)
			}
			if strings.Contains(fmt.Sprint(server.Requests()), "invalid") {
				t.Error("a blind prompt holds a description")
			}
		})
	}
}

func TestAPinDoesNotLiftAVariablesOwnBounds(t *testing.T) {
	a := tiny("x y", "y", "y <= 1")
	a.Variables[0].Domain = dataset.Binary
	got := execute(t, &dataset.Claim{A: a, B: tiny("y", "y", "y <= 1")}, mapper(t, map[string]string{"x": "2 y"}), "").Outcome
	if got.Verdict != session.Unlikely || !strings.Contains(got.Reason, "x cannot be 2") {
		t.Errorf("got %+v", got)
	}
}

func TestOneQuestionForEachVariableAndAnExhibit(t *testing.T) {
	a := tiny("x y", "x + y", "x <= 1", "y <= 2")
	server := mapper(t, map[string]string{"y": "3 x, -0.5 y"})
	run := execute(t, &dataset.Claim{A: a, B: a}, server, "")
	if run.Outcome.Verdict != session.Likely || len(server.Requests()) != 2 || math.Abs(*run.Outcome.CostUSD-0.02) > 1e-12 {
		t.Errorf("%+v after %d requests", run.Outcome, len(server.Requests()))
	}
	sections := run.Events[len(run.Events)-2].Exhibit.Sections
	if got := fmt.Sprint(sections[0].Rows, sections[1].Rows); got != "[[A optimal 3] [B optimal 3] [A, pinned to B's optimum optimal 3]] [[x x] [y 3·x - 0.5·y]]" {
		t.Errorf("got %s", got)
	}
}

func TestACutAnswerIsInconclusive(t *testing.T) {
	a := tiny("x", "x", "x <= 1")
	got := execute(t, &dataset.Claim{A: a, B: a}, llmtest.New(t, "openai", llmtest.Reply{Text: `{"terms": []}`, Truncated: true}), "").Outcome
	if got.Verdict != session.Inconclusive {
		t.Errorf("got %+v", got)
	}
}

func TestProseSaysWhyNot(t *testing.T) {
	claim, server := &dataset.Claim{A: dataset.Formulation{File: "a.md", Prose: "Minimize x."}}, mapper(t, nil)
	plan := equivamap.Method{}.Plan(t.Context(), verify.Task{Claim: claim, Host: verify.Host{Getenv: server.Getenv}})
	got := execute(t, claim, server, "").Outcome
	if len(plan.Missing) != 1 || got.State != session.Failed || !strings.Contains(got.Reason, "a.md is a description") || len(server.Requests()) > 0 {
		t.Errorf("%+v and %+v", plan, got)
	}
}

// With the right maps it gives the paper's verdicts, a wrong one included: one
// instance does not show that two decimal digits are too few.
func TestThePapersCases(t *testing.T) {
	path := filepath.Dir(testenv.Program(t, "cbc"))
	for _, c := range []struct {
		pair, terms string
		want        session.Verdict
	}{
		{"p2/a_c", "1 j_0, 10 j_1", session.Likely},
		{"p2/a_f", "1 j1, 1 j2", session.Likely},
		{"p2/a_g", "1 j", session.Likely},
		{"p2/a_i", "1 v", session.Unlikely},
	} {
		got := execute(t, datasettest.Claim(t, c.pair), mapper(t, map[string]string{"ConductExperiment": c.terms}), path).Outcome
		if got.Verdict != c.want {
			t.Errorf("%s: got %+v", c.pair, got)
		}
	}
}
