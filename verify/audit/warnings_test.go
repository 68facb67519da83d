package audit_test

import (
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/lean"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
)

// Lines of the examples' Lean, to be written otherwise.
const (
	mtzGuard = "∀ i j : Fin p.n, i.val ≠ 0 → j.val ≠ 0 → i ≠ j →\n"
	mtz      = "v.u i - v.u j + (p.n : ℝ) * (v.x i j : ℝ) ≤ (p.n : ℝ) - 1"
	out      = "∀ i : Fin p.n, ∑ j : Fin p.n, v.x i j = 1"
	binary   = "∀ i j : Fin p.n, v.x i j = 0 ∨ v.x i j = 1"
	upper    = "  hu_hi : ∀ i : Fin p.n, v.u i ≤ (p.n : ℝ)\n"
	lower    = "∀ i : Fin p.n, i.val ≠ 0 → 2 ≤ v.u i"
	cost     = "∑ i : Fin p.n, ∑ j : Fin p.n, p.c i j * (v.x i j : ℝ)"
	assembly = "where\n  Params   := Params\n  Vars     := Vars\n  feasible := Feasible\n  obj      := obj"
	tspMap   = "  { n := p.n\n    c := p.c\n    hn := p.hn }"
)

func kinds(a *audit.Audit) []audit.WarningKind {
	var found []audit.WarningKind
	for _, warning := range a.Warnings() {
		found = append(found, warning.Kind)
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func TestOtherSpellingsOfTheSameAreNoWarning(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	for name, edit := range map[string][]string{
		"sides swapped":         {mtz, "(p.n : ℝ) - 1 ≥ v.u i - v.u j + (p.n : ℝ) * (v.x i j : ℝ)"},
		"terms moved":           {mtz, "v.u i + 1 <= v.u j + ↑p.n * (1 - ↑(v.x i j))"},
		"a multiple":            {"v.u i ≤ (p.n : ℝ)", "v.u i / 2 ≤ 0.5 * p.n"},
		"other bound names":     {mtzGuard + "    " + mtz, "∀ (b a : Fin p.n), 0 < a.val → 1 ≤ (b : ℕ) → b ≠ a → v.u a - v.u b + p.n * v.x a b ≤ p.n - 1"},
		"guards joined":         {mtzGuard, "∀ i j : Fin p.n, i.val > 0 ∧ j.val > 0 ∧ ¬ i = j →\n"},
		"no types on binders":   {out, "∀ i, ∑ j, v.x i j = 1"},
		"binders of the field":  {"hout : " + out, "hout (i : Fin p.n) : 1 = Finset.univ.sum fun j => v.x i j"},
		"a sum by a dot":        {out, "∀ i, (univ : Finset (Fin p.n)).sum (v.x i ·) = 1"},
		"a binary by bounds":    {binary, "∀ i j, 0 ≤ v.x i j ∧ v.x i j ≤ 1"},
		"a binary by a set":     {binary, "∀ i j, v.x i j ∈ ({0, 1} : Set ℤ)"},
		"a binary by its type":  {"Fin p.n → Fin p.n → ℤ", "Fin p.n → Fin p.n → Fin 2", "  hx_bin : " + binary + "\n", ""},
		"a matrix":              {"c : Fin n → Fin n → ℝ", "c : Matrix (Fin n) (Fin n) ℝ"},
		"two rows in one field": {upper, "", lower, "∀ i : Fin p.n, (i.val ≠ 0 → 2 ≤ v.u i) ∧ v.u i ≤ p.n"},
		"a whole number's <":    {"hn : 2 ≤ n", "hn : 1 < n"},
		"an implied hypothesis": {"hn : 2 ≤ n", "hn : 2 ≤ n\n  [pos : NeZero n]"},
		"a fixed index":         {"∀ i : Fin p.n, i.val = 0 → v.u i = 1", "v.u ⟨0, by have := p.hn; omega⟩ = 1"},
		"a local instance":      {"∀ i : Fin p.n, i.val = 0 → v.u i = 1", "\n    haveI : NeZero p.n := ⟨by have := p.hn; omega⟩\n    v.u 0 = 1"},
		"a helper":              {"structure Vars", "def Params.last (p : Params) : ℝ := p.n\n\ndef most (q : Params) := q.last\n\nstructure Vars", "v.u i ≤ (p.n : ℝ)", "v.u i ≤ most p", "Params.last", "Params.top", "q.last", "q.top"},
		"sums swapped":          {cost, "∑ j, ∑ i, v.x i j * p.c i j"},
		"a sum over pairs":      {cost, "∑ a : Fin p.n × Fin p.n, p.c a.1 a.2 * v.x a.1 a.2"},
		"fields by position":    {assembly, ":= ⟨Params, Vars, Feasible, obj⟩"},
		"fields in braces":      {assembly, ":=\n  { Params := Params, Vars := Vars, feasible := fun p v => Feasible p v, obj := P1.b.obj }"},
		"its own names":         {"structure Feasible", "structure Tour", "feasible := Feasible", "feasible := Tour", "def obj", "def length", ":= obj", ":= length"},
		"a decidable instance":  {"structure Vars", "instance (p : Params) : NeZero p.n := ⟨by have := p.hn; omega⟩\n\nstructure Vars"},
		"section variables":     {"structure Feasible (p : Params) (v", "variable (p : Params)\n\nstructure Feasible (v", "def obj (p : Params) (v", "def obj (v"},
		"an implicit p":         {"structure Feasible", "def load {q : Params} (w : Vars q) (i : Fin q.n) := ∑ j : Fin q.n, w.x i j\n\nstructure Feasible", out, "∀ i : Fin p.n, load v i = 1"},
		"a comment that lies":   {"-- The tour leaves each city once", "/- The tour enters each city once\n  hfake : False -/"},
	} {
		sources := audittest.Edit(t, faithful, lean.FileB, edit...)
		a := audit.Paired(claim, sources, nil)
		if warnings := a.Warnings(); len(warnings) > 0 || a.Rows[0].Unpaired() {
			t.Errorf("%s: first row %s, warnings %v", name, a.Rows[0].Key, warnings)
		}
		if !audit.Sampled(name, 5) {
			continue
		}
		// A sum in Fin 2 wraps round, which only evaluation shows.
		if found := audit.OfFormulation(&claim.B, sources[lean.FileB], nil).Finding(); (found.State == audit.Agrees) == (name == "a binary by its type") {
			t.Errorf("%s: %s", name, found)
		}
	}
}

func TestWhatMakesAProofHollowIsWarnedOf(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	for _, test := range []struct {
		name string
		want audit.WarningKind
		edit []string
	}{
		{"a dropped constraint", audit.MissingConstraint, []string{upper, ""}},
		{"a constraint that is True", audit.MissingConstraint, []string{lower, "True"}},
		{"a way out", audit.WrongForm, []string{"2 ≤ v.u i", "2 ≤ v.u i ∨ True"}},
		{"a hypothesis within another", audit.AddedHypothesis, []string{"2 ≤ n", "2 ≤ n ∧ n ≤ 1"}},
		{"a hypothesis within a type", audit.AddedHypothesis, []string{"Fin n → Fin n → ℝ", "Fin n → Fin n → ℝ≥0"}},
		{"a hypothesis within a subtype", audit.AddedHypothesis, []string{"Fin n → Fin n → ℝ", "Fin n → Fin n → {r : ℝ // r < r}"}},
		{"a hypothesis of a parent", audit.AddedHypothesis, []string{"structure Params where", "structure Base where\n  never : 1 = 2\n\nstructure Params extends Base where"}},
		{"a hypothesis as an instance", audit.AddedHypothesis, []string{"hn : 2 ≤ n", "hn : 2 ≤ n\n  [IsEmpty (Fin n)]"}},
		{"an empty type among the parameters", audit.AddedHypothesis, []string{"hn : 2 ≤ n", "hn : 2 ≤ n\n  tag : Empty"}},
		{"a constraint within Vars", audit.AddedConstraint, []string{"\nstructure Feasible", "  small : ∀ i, u i ≤ 3\n\nstructure Feasible"}},
		{"a stronger assumption", audit.WrongConstant, []string{"2 ≤ n", "3 ≤ n"}},
		{"a guard that never holds", audit.WrongRange, []string{mtzGuard, mtzGuard + "    False →\n"}},
		{"a guard on the size", audit.WrongRange, []string{mtzGuard, mtzGuard + "    p.n ≤ 5 →\n"}},
		{"a quantifier over nothing", audit.WrongRange, []string{out, "∀ _k : Fin 0, " + out}},
		{"a guard within a subtype", audit.WrongRange, []string{"hu_hi : ∀ i : Fin p.n", "hu_hi : ∀ i : {k : Fin p.n // k.val < 3}"}},
		{"a dropped guard", audit.WrongRange, []string{lower, "∀ i : Fin p.n, 2 ≤ v.u i"}},
		{"a narrower sum", audit.WrongRange, []string{cost, "∑ i : Fin p.n, ∑ j ∈ univ.filter (i < ·), p.c i j * (v.x i j : ℝ)"}},
		{"transposed indices", audit.WrongIndices, []string{"p.c i j * (v.x i j", "p.c j i * (v.x i j"}},
		{"an equation for an inequality", audit.WrongDirection, []string{"v.u i ≤ (p.n : ℝ)", "v.u i = (p.n : ℝ)"}},
		{"a binary only in part", audit.WrongRange, []string{binary, "∀ i j : Fin p.n, i < j → v.x i j = 0 ∨ v.x i j = 1"}},
		{"rationals for reals", audit.WrongType, []string{"u : Fin p.n → ℝ", "u : Fin p.n → ℚ"}},
		{"no numbers at all", audit.WrongType, []string{"u : Fin p.n → ℝ", "u : Fin p.n → Unit"}},
		{"another shape", audit.WrongShape, []string{"u : Fin p.n → ℝ", "u : Fin (p.n + 1) → ℝ"}},
		{"subtraction under a cast", audit.Rounds, []string{"≤ (p.n : ℝ) - 1", "≤ ↑(p.n - 1)"}},
		{"subtraction in a helper", audit.Rounds, []string{"structure Vars", "def gap (p : Params) : ℕ := p.n - 1\n\nstructure Vars", "≤ (p.n : ℝ) - 1", "≤ gap p"}},
		{"an unknown function", audit.WrongForm, []string{"v.u i ≤ (p.n : ℝ)", "v.u i ≤ Real.sqrt p.n"}},
		{"a second Feasible", audit.WrongAssembly, []string{"namespace P1.b", "def Feasible (p : α) (v : β) := True\n\nnamespace P1.b"}},
		{"an order of its own", audit.WrongAssembly, []string{"structure Params", "instance : LE ℝ := ⟨fun _ _ => True⟩\n\nstructure Params"}},
		{"a hidden standard name", audit.WrongAssembly, []string{"structure Params", "def NeZero (n : ℕ) := 2 ≤ n\n\nstructure Params", "hn : 2 ≤ n", "hn : NeZero n"}},
		{"a formulation by a tactic", audit.WrongAssembly, []string{assembly, ":= by exact other"}},
	} {
		sources := audittest.Edit(t, faithful, lean.FileB, test.edit...)
		if got := kinds(audit.Paired(claim, sources, nil)); !slices.Contains(got, test.want) {
			t.Errorf("%s: got %v, want %s", test.name, got, test.want)
		}
		if !audit.Sampled(test.name, 5) && test.want != audit.Rounds {
			continue
		}
		// With n ≥ 2, n - 1 does not stop at 0, and so that warning is dropped.
		a, isHarmless := audit.OfFormulation(&claim.B, sources[lean.FileB], nil), test.want == audit.Rounds
		if (a.Finding().State == audit.Agrees) != isHarmless || (len(a.Warnings()) == 0) != isHarmless {
			t.Errorf("%s: %s, with the warnings %v", test.name, a.Finding(), kinds(a))
		}
	}
}

func TestAWarningNamesItsFileLineAndCause(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	sources := audittest.Edit(t, faithful, lean.FileB, "v.x i j + v.x j i ≤ 1", "v.x i j + 3 * v.x j i ≤ 1")
	above, _, _ := strings.Cut(sources[lean.FileB], "hcut")
	line := 1 + strings.Count(above, "\n")
	warnings := audit.Paired(claim, sources, nil).Warnings()
	if len(warnings) != 1 || warnings[0].File != lean.FileB || warnings[0].Line != line ||
		!strings.HasSuffix(warnings[0].Message, "x has the coefficient 3 where the row has 1") {
		t.Errorf("got %+v, want one at line %d", warnings, line)
	}
}

func TestAMaximizedObjectiveMustBeNegated(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	claim.B.Objective.Code = strings.Replace(claim.B.Objective.Code, "MINIMIZE", "MAXIMIZE", 1)
	if got := kinds(audit.Paired(claim, faithful, nil)); !slices.Equal(got, []audit.WarningKind{audit.WrongSense}) {
		t.Errorf("not negated: got %v", got)
	}
	for _, negated := range []string{"-(" + cost + ")", "∑ i, ∑ j, -p.c i j * v.x i j", "0 - " + cost} {
		if got := kinds(audit.Paired(claim, audittest.Edit(t, faithful, lean.FileB, cost, negated), nil)); got != nil {
			t.Errorf("%s: got %v", negated, got)
		}
	}
}

func TestTheMapThatIsProvedIsTheOneAudited(t *testing.T) {
	claim, faithful := audittest.Example(t, audittest.TSP)
	const header = "private def paramMap (p : P1.a.Params) : P1.b.Params :=\n"
	bent := "private def bent (p : P1.a.Params) : P1.b.Params :=\n  { n := p.n, c := fun _ _ => 0, hn := p.hn }\n\n"
	for _, test := range []struct {
		warned bool
		edit   []string
	}{
		{false, []string{tspMap, "  ⟨p.n, p.c, p.hn⟩"}},
		{false, []string{tspMap, "  { p with }"}},
		{false, []string{tspMap, "  let size := p.n\n  { n := size, c := fun i j => p.c i j, hn := p.hn }"}},
		{false, []string{":=\n" + tspMap, "where\n  n := p.n\n  c i j := 1 * p.c i j\n  hn := by\n    exact p.hn"}},
		{false, []string{"paramMap    := paramMap", "paramMap    := fun q => { n := q.n, c := q.c, hn := q.hn }"}},
		{true, []string{"c := p.c", "c := fun i j => p.c j i"}},
		{true, []string{tspMap, "  { p with c := fun i j => |p.c i j| }"}},
		{true, []string{tspMap, "  Classical.choice inferInstance"}},
		{true, []string{header, bent + header, "paramMap    := paramMap", "paramMap    := bent"}},
		{true, []string{"namespace P1", strings.Replace(bent, "bent", "paramMap", 1) + "namespace P1"}},
	} {
		sources := audittest.Edit(t, faithful, lean.FileProof, test.edit...)
		if found := audit.New(claim, sources, nil).Finding(); (found.State == audit.Agrees) == test.warned {
			t.Errorf("%q: %s", test.edit[len(test.edit)-1], found)
		}
		got := kinds(audit.Paired(claim, sources, nil))
		if slices.Equal(got, []audit.WarningKind{audit.WrongMap}) != test.warned || (!test.warned && got != nil) {
			t.Errorf("%q: got %v", test.edit[len(test.edit)-1], got)
		}
	}
}

// model returns a formulation over periods with one constraint, and Lean for it.
func model(python, field string) (*dataset.Formulation, string) {
	return &dataset.Formulation{
			Parameters:  []dataset.Symbol{{Name: "T", Domain: dataset.Integer}, {Name: "d", Domain: dataset.Continuous, Shape: []string{"T"}}},
			Variables:   []dataset.Symbol{{Name: "s", Domain: dataset.Continuous, Shape: []string{"T"}}},
			Constraints: []dataset.Row{{Code: python}},
			Objective:   dataset.Row{Code: `model.setObjective(s.sum("*"))`},
		}, `structure Params where
  T : ℕ
  d : Fin T → ℝ
structure Vars (p : Params) where
  s : Fin p.T → ℝ
structure Feasible (p : Params) (v : Vars p) : Prop where
  h : ` + field + `
def obj (p : Params) (v : Vars p) : ℝ := ∑ t, v.s t
def formulation : MILPFormulation := ⟨Params, Vars, Feasible, obj⟩
`
}

func TestPeriodsMayBeCountedFromElsewhere(t *testing.T) {
	const (
		balance = "for t in range(1, T):\n    model.addConstr(s[t] == s[t-1] - d[t])"
		skip    = "for t in range(T):\n    if d[t] <= 2: continue\n    half = d[t] / 2\n    s[t].lb = half"
	)
	for _, test := range []struct {
		python, field string
		want          audit.WarningKind
	}{
		{balance, "∀ t : Fin p.T, ∀ h : t.val ≠ 0, v.s t = v.s ⟨t - 1, by omega⟩ - p.d t", ""},
		{balance, "∀ t : Fin p.T, (h : t.val + 1 < p.T) → v.s ⟨t + 1, h⟩ + p.d ⟨t + 1, h⟩ = v.s t", ""},
		{balance, "∀ i j : Fin p.T, j.val = i.val + 1 → v.s j = v.s i - p.d j", ""},
		{balance, "∀ i j : Fin p.T, j.val = i.val + 1 → v.s j = v.s i - p.d i", audit.WrongIndices},
		{balance, "∀ t : Fin p.T, v.s t = v.s (t - 1) - p.d t", audit.WrongRange},
		{balance, "∀ t : Fin p.T, ∀ h : 1 < t.val, v.s t = v.s ⟨t - 1, by omega⟩ - p.d t", audit.WrongRange},
		{skip, "∀ t, 2 < p.d t → p.d t ≤ 2 * v.s t", ""},
		{skip, "∀ t, 2 ≤ p.d t → p.d t ≤ 2 * v.s t", audit.WrongStrictness},
		{"model.addConstr(s[T-1] == 0)", "∀ t : Fin p.T, t.val + 1 = p.T → v.s t = 0", ""},
		{"model.addConstr(s[0] <= T // 2)", "v.s 0 ≤ ((p.T / 2 : ℕ) : ℝ)", ""},
		{"model.addConstr(s[0] <= T / 2)", "v.s 0 ≤ ((p.T / 2 : ℕ) : ℝ)", audit.Rounds},
		{"model.addConstr(s[0] <= T / 2)", "v.s 0 ≤ p.T / 2", ""},
	} {
		formulation, source := model(test.python, test.field)
		got := kinds(audit.PairedFormulation(formulation, source, nil))
		if (test.want == "" && got != nil) || (test.want != "" && !slices.Contains(got, test.want)) {
			t.Errorf("%s\n got %v, want %q", test.field, got, test.want)
		}
	}
}

func TestWhatCannotBeReadIsNotCalledCompared(t *testing.T) {
	for _, python := range []string{"model.addConstr(s[0] <= max(d))", "try: s[0] <= d[0]", ""} {
		formulation, source := model(python, "v.s 0 ≤ ⨆ t, p.d t")
		formulation.Constraints[0].LaTeX = `s_0 \le \max_t d_t`
		if row := audit.PairedFormulation(formulation, source, nil).Row("A/constraint/1"); row.Compared || row.LeanNames() != "Feasible.h" {
			t.Errorf("%q: compared %t with %q", python, row.Compared, row.LeanNames())
		}
	}
}

func TestFeasibleMayBeOneConjunction(t *testing.T) {
	formulation, source := model("model.addConstr(s[0] <= 5)\nmodel.addConstrs(s[t] >= d[t] for t in range(T))", "True")
	const structure = "structure Feasible (p : Params) (v : Vars p) : Prop where\n  h : True"
	for body, want := range map[string][]audit.WarningKind{
		"(∀ t, p.d t ≤ v.s t) ∧\n  v.s 0 ≤ 5":      nil,
		"v.s 0 ≤ 5 ∧ ∀ t, p.d t ≤ v.s t":           nil,
		"v.s 0 ≤ 5 ∧ (∀ t, p.d t ≤ v.s t) ∧ False": {audit.AddedConstraint},
	} {
		definition := "def Feasible (p : Params) (v : Vars p) : Prop :=\n  " + body
		if got := kinds(audit.PairedFormulation(formulation, strings.Replace(source, structure, definition, 1), nil)); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", body, got, want)
		}
	}
}
