package audit

import (
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/lean"
)

const stockLean = `namespace A
structure Params where
  T : ℕ
  d : Fin T → ℝ
  K : ℕ
  E : Fin K → Fin T × Fin T
  hT : 1 ≤ T
structure Vars (p : Params) where
  x : Fin p.T → ℝ
  s : Fin p.T → ℝ
  z : ℝ
structure Feasible (p : Params) (v : Vars p) : Prop where
  hinit : ∀ t : Fin p.T, t.val = 0 → v.s t = v.x t - p.d t
  hbal : ∀ t u : Fin p.T, u.val + 1 = t.val → v.s t = v.s u + v.x t - p.d t
  hpeak : ∀ t, v.x t ≤ v.z
  hx : ∀ t, 0 ≤ v.x t
  hz : v.z ≤ 5000
def obj (p : Params) (v : Vars p) : ℝ := ∑ t, v.s t
def formulation : MILPFormulation := ⟨Params, Vars, Feasible, obj⟩
end A
`

// editedStock returns a model, and its Lean with one text replaced.
func editedStock(t *testing.T, old, changed string) (*dataset.Formulation, string) {
	t.Helper()
	if !strings.Contains(stockLean, old) {
		t.Fatalf("the file does not hold %q", old)
	}
	return &dataset.Formulation{
		Parameters: []dataset.Symbol{
			{Name: "T", Domain: dataset.Integer}, {Name: "d", Domain: dataset.Continuous, Shape: []string{"T"}},
			{Name: "K", Domain: dataset.Integer}, {Name: "E", Domain: dataset.Integer, Shape: []string{"K", "2"}},
		},
		Assumptions: []dataset.Row{{Code: "assert T >= 1"}, {Code: "assert K >= 0"}, {Code: "assert all(0 <= E[k][0] < T and 0 <= E[k][1] < T for k in range(K))"}},
		Variables: []dataset.Symbol{
			{Name: "x", Domain: dataset.Continuous, Shape: []string{"T"}, Lower: "0"}, {Name: "s", Domain: dataset.Continuous, Shape: []string{"T"}},
			{Name: "z", Domain: dataset.Continuous, Upper: "5000"},
		},
		Constraints: []dataset.Row{
			{Code: "model.addConstr(s[0] == x[0] - d[0])"},
			{Code: "model.addConstrs(s[t] == s[t-1] + x[t] - d[t] for t in range(1, T))"},
			{Code: "model.addConstrs(x[t] <= z for t in range(T))"},
		},
		Objective: dataset.Row{Code: "model.setObjective(s.sum(), GRB.MINIMIZE)"},
	}, strings.Replace(stockLean, old, changed, 1)
}

func TestWhatNoInstanceReachesIsNotCompared(t *testing.T) {
	const number, idle = "only one side names the number 5000", "ruled out nothing"
	for _, test := range []struct{ old, changed, reason string }{
		{"1 ≤ T", "1 ≤ T ∧ T ≤ 5000", number},
		{"∀ t, v.x t ≤ v.z", "∀ t : Fin p.T, t.val < 5000 → v.x t ≤ v.z", number},
		{"∑ t, v.s t", "∑ t with t.val < 5000, v.s t", number},
		{"1 ≤ T", "1 ≤ T ∧ T ≤ (K + 3) ^ 3", idle},
		{"1 ≤ T", "K < 3 * 3 * T * (K + 1) ∧ 1 ≤ T", idle},
		{"1 ≤ T", "1 ≤ T\n  hK : K < 3 * 3 * T * (K + 1)", idle},
		{"∀ t, v.x t ≤ v.z", "∀ t : Fin p.T, t.val / 3 / 3 / 3 = 0 → v.x t ≤ v.z", idle},
		{"∀ t, v.x t ≤ v.z", "∀ t, (p.K + 3) ^ 3 < p.T ∨ v.x t ≤ v.z", "held on no instance"},
		{"∀ t, v.x t ≤ v.z", "∀ t : Fin (min p.T ((p.K + 3) ^ 3)), v.x ⟨t, by omega⟩ ≤ v.z", idle},
		{"∑ t, v.s t", "∑ t with t.val < (p.K + 3) ^ 3, v.s t", idle},
	} {
		written, source := editedStock(t, test.old, test.changed)
		if found := OfFormulation(written, source, nil).Finding(); found.State != NotCompared || !strings.Contains(found.Reason, test.reason) {
			t.Errorf("%s: %s", test.changed, found)
		}
	}
}

func TestARowThatIsCutUpDifferentlyAgrees(t *testing.T) {
	for _, edit := range [][2]string{
		{"∀ t, v.x t ≤ v.z", "(⨆ t, v.x t) ≤ v.z"},
		{"∀ t u : Fin p.T, u.val + 1 = t.val → v.s t = v.s u + v.x t - p.d t", "∀ t, v.s t = ∑ u ∈ Finset.Iic t, (v.x u - p.d u)"},
	} {
		written, source := editedStock(t, edit[0], edit[1])
		if found := OfFormulation(written, source, nil).Finding(); found.State != Agrees {
			t.Errorf("%s: %s", edit[1], found)
		}
	}
}

func TestTheTextKnowsBoundsAndAddedHypotheses(t *testing.T) {
	for _, test := range []struct {
		old, changed string
		want         []WarningKind
	}{
		{"", "", nil},
		{"  hz : v.z ≤ 5000\n", "", []WarningKind{MissingConstraint}},
		{"1 ≤ T", "1 ≤ T\n  h : T * T ≤ 400", []WarningKind{AddedHypothesis}},
		{"1 ≤ T", "1 ≤ T\n  h : Function.Injective E", []WarningKind{AddedHypothesis}},
	} {
		written, source := editedStock(t, test.old, test.changed)
		warnings := pairedFormulation(written, source, nil).Warnings()
		if !slices.EqualFunc(warnings, test.want, func(w Warning, kind WarningKind) bool { return w.Kind == kind }) {
			t.Errorf("%q for %q: %v", test.changed, test.old, warnings)
		}
	}
}

func TestAWitnessGivesTheDataOfEveryRow(t *testing.T) {
	written, source := editedStock(t, "v.x t ≤ v.z", "v.x t ≤ v.z + 1")
	// Data that no row reads make the instance too long to spell in full.
	written.Parameters = append(written.Parameters, dataset.Symbol{Name: "unread", Domain: dataset.Continuous, Shape: []string{"40"}})
	source = strings.Replace(source, "  hT :", "  unread : Fin 40 → ℝ\n  hT :", 1)
	if found := OfFormulation(written, source, nil).Finding(); !strings.Contains(found.Witness, " d = [") || strings.Contains(found.Witness, "unread") {
		t.Error(found)
	}
}

func TestAMapIsRunAsItIsWired(t *testing.T) {
	written, source := editedStock(t, "", "")
	claim := &dataset.Claim{A: *written, B: *written}
	for _, name := range []string{"T", "d", "K", "E"} {
		claim.Map.Parameters = append(claim.Map.Parameters, dataset.Row{Name: name, Code: name + " = " + name})
	}
	for wiring, want := range map[string]State{
		"{ same p with d := p.d }":                                          Agrees,
		"{ same p with d := fun _ => 0 }":                                   Differs,
		"{ p with d := fun t => if p.T < (p.K + 3) ^ 3 then p.d t else 0 }": NotCompared,
	} {
		proof := "def same (p : A.Params) : B.Params := { p with }\n" +
			"def r : MILPReformulation A.formulation B.formulation where\n  paramMap := fun p => " + wiring + "\n"
		sources := lean.Sources{lean.FileA: source, lean.FileB: strings.ReplaceAll(source, " A\n", " B\n"), lean.FileProof: proof}
		if found := New(claim, sources, nil).Finding(lean.FileProof); found.State != want {
			t.Errorf("%s: %s", wiring, found)
		}
	}
}
