package audit

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
)

// style is one constraint of a small model, and a way to write it in Lean.
type style struct {
	python, lean string
	edits        []string // of the rest of the file, as old and new texts
}

const assignment = `import Common
open BigOperators Finset
namespace Case

structure Params where
  n : ℕ
  m : ℕ
  a : Fin n → ℝ
  c : Fin n → Fin m → ℝ
  hn : NeZero n
  hm : 0 < m

structure Vars (p : Params) where
  x : Fin p.n → Fin p.m → ℤ
  s : Fin p.n → ℝ

structure Feasible (p : Params) (v : Vars p) : Prop where
  hbin : ∀ i j, v.x i j = 0 ∨ v.x i j = 1
  h : STATEMENT

noncomputable def obj (p : Params) (v : Vars p) : ℝ := ∑ i, v.s i

noncomputable def formulation : MILPFormulation where
  Params := Params
  Vars := Vars
  feasible := Feasible
  obj := obj
end Case
`

func (s style) audit(t *testing.T) Finding {
	t.Helper()
	code := "model.addConstrs(" + s.python + ")"
	if strings.Contains(s.python, "model.") {
		code = s.python
	}
	written := &dataset.Formulation{
		Imports: []string{"import math", "import itertools"},
		Parameters: []dataset.Symbol{
			{Name: "n", Domain: dataset.Integer}, {Name: "m", Domain: dataset.Integer},
			{Name: "a", Domain: dataset.Continuous, Shape: []string{"n"}}, {Name: "c", Domain: dataset.Continuous, Shape: []string{"n", "m"}},
		},
		Assumptions: []dataset.Row{{Code: "assert n >= 1"}, {Code: "assert m >= 1"}},
		Variables:   []dataset.Symbol{{Name: "x", Domain: dataset.Binary, Shape: []string{"n", "m"}}, {Name: "s", Domain: dataset.Continuous, Shape: []string{"n"}}},
		Constraints: []dataset.Row{{Code: code}},
		Objective:   dataset.Row{Code: "model.setObjective(s.sum(), GRB.MINIMIZE)"},
	}
	source := strings.Replace(assignment, "STATEMENT", s.lean, 1)
	for i := 0; i < len(s.edits); i += 2 {
		if !strings.Contains(source, s.edits[i]) {
			t.Fatalf("the file does not hold %q", s.edits[i])
		}
		source = strings.Replace(source, s.edits[i], s.edits[i+1], 1)
	}
	return OfFormulation(written, source, nil).Finding()
}

// Constraints that several styles state, and edits that several make.
const (
	once    = "x.sum(i, '*') == 1 for i in range(n)"
	atLeast = "s[i] >= a[i] for i in range(n)"
	chain   = "s[i + 1] >= s[i] + a[i] for i in range(n - 1)"
	paid    = "s[i] >= gp.quicksum(c[i][j] * x[i, j] for j in range(m)) for i in range(n)"
	largest = "s[i] <= max(a) for i in range(n)"
	pairs   = "x[i, j] + x[k, j] <= 1 for i in range(n) for k in range(i + 1, n) for j in range(m)"
	whole   = "model.addConstr(x.sum() <= n - 1)"
)

func helper(definition string) []string {
	return []string{"structure Feasible", definition + "\n\nstructure Feasible"}
}

func binaryAs(typ string) []string {
	return []string{"x : Fin p.n → Fin p.m → ℤ", "x : " + typ, "  hbin : ∀ i j, v.x i j = 0 ∨ v.x i j = 1\n", ""}
}

var onAllOfNat = []string{
	"a : Fin n → ℝ", "a : ℕ → ℝ", "c : Fin n → Fin m → ℝ", "c : ℕ → ℕ → ℝ", "x : Fin p.n → Fin p.m → ℤ", "x : ℕ → ℕ → ℤ", "s : Fin p.n → ℝ", "s : ℕ → ℝ",
	"∀ i j, v.x i j = 0", "∀ i < p.n, ∀ j < p.m, v.x i j = 0", "∑ i, v.s i", "∑ i ∈ range p.n, v.s i",
}

func faithfulStyles() []style {
	return []style{
		{once, "∀ i, ∃! j, v.x i j = 1", nil},
		{once, "∀ i, (univ.filter fun j => v.x i j = 1).card = 1", nil},
		{once, "∀ i, #{j | v.x i j = true} = 1", binaryAs("Fin p.n → Fin p.m → Bool")},
		{once, "∀ i, ∑ j, (if v.x i j then 1 else 0) = 1", binaryAs("Fin p.n → Fin p.m → Bool")},
		{once, "∀ i, ∑ j, (v.x i j).toNat = 1", binaryAs("Fin p.n → Fin p.m → Bool")},
		{once, "∀ i, ∑ j, (v.x i j : ℕ) = 1", binaryAs("Fin p.n → Fin p.m → Fin 2")},
		{once, "∀ i, ∑ j, (v.x i j).1 = 1", binaryAs("Fin p.n → Fin p.m → {z : ℤ // z = 0 ∨ z = 1}")},
		{once, "∀ i, ∑ j, v.x (i, j) = 1 ∧ ∀ e, v.x e ≤ 1", binaryAs("Fin p.n × Fin p.m → ℕ")},
		{once, "∀ i, (v.x i).card = 1", binaryAs("Fin p.n → Finset (Fin p.m)")},
		{once, "∀ i, Fintype.card {j // v.x i j = 1} = 1", nil},
		{once, "∀ i, Nat.card {j // v.x i j = 1} = 1", nil},
		{once, "∀ i, {j | v.x i j = 1}.ncard = 1", nil},
		{once, "∀ ⦃i⦄, ∑ j in Finset.univ, v.x i j = 1", nil},
		{once, "∀ i, ((List.finRange p.m).map (v.x i)).sum = 1", nil},
		{once, "∀ i ∈ range p.n, ∑ j ∈ Ico 0 p.m, v.x i j = 1", onAllOfNat},
		{once, "(∀ i j, IsBinary (v.x i j)) ∧ ∀ i, ∑ j, v.x i j = 1", append(binaryAs("Fin p.n → Fin p.m → ℝ"), helper("def IsBinary (r : ℝ) : Prop := r = 0 ∨ r = 1")...)},
		{atLeast, "∀ i ∈ Icc 1 p.n, p.a i ≤ v.s i", append(slices.Clone(onAllOfNat), "i < p.n, ∀ j < p.m", "i j", "range p.n", "Icc 1 p.n")},
		{atLeast, "p.a ≤ v.s", nil},
		{atLeast, "∀ i, v.s i ∈ Set.Ici (p.a i)", nil},
		{atLeast, "¬ ∃ i, v.s i < p.a i", nil},
		{atLeast, "∀ i : Fin p.n, 0 ≤ (v.s - p.a) i", nil},
		{atLeast, "∀ i : Job p, p.a i ≤ v.s i", helper("abbrev Job (p : Params) : Type := Fin p.n")},
		{atLeast, "∀ i : p.Job, p.a i ≤ v.s i", helper("abbrev Params.Job (p : Params) := Fin p.n")},
		{atLeast, "∀ i, (show ℝ from p.a i) ≤ v.s i", nil},
		{atLeast, "∀ i, LE.le (p.a i) (v.s i)", nil},
		{atLeast, "∀ (i : ℕ) (hi : i < p.n), p.a ⟨i, hi⟩ ≤ v.s ⟨i, hi⟩", nil},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"hn : NeZero n", "hn : Nonempty (Fin n)", "hm : 0 < m", "[hm : NeZero m]"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"structure Vars", "attribute [instance] Params.hn\n\n@[ext] structure Vars"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"structure Vars", "instance (p : Params) : Nonempty (Fin p.n) := ⟨⟨0, Nat.pos_of_ne_zero p.hn.out⟩⟩\n\nstructure Vars"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"namespace Case", "open Classical\nnoncomputable section\nnamespace Case", "hn : NeZero n", "hn : n ≥ 1 := by decide"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"  n : ℕ\n  m : ℕ", "  (n m : ℕ)"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"noncomputable def obj (p : Params) (v : Vars p) : ℝ := ∑ i, v.s i", "", "obj := obj", "obj := fun _ v => ∑ i, v.s i"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"def obj", "def gain", ":= ∑ i, v.s i", ":= -∑ i, v.s i", "obj := obj", "obj p v := -gain p v"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"structure Feasible (p : Params) (v : Vars p) : Prop where\n  hbin : ∀ i j, v.x i j = 0 ∨ v.x i j = 1\n  h :", "def Feasible (p : Params) (v : Vars p) : Prop :=\n  (∀ i j, v.x i j = 0 ∨ v.x i j = 1) ∧"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"structure Feasible (p : Params) (v : Vars p) : Prop where", "structure Domain (p : Params) (v : Vars p) : Prop where", "  h : ", "structure Feasible (p : Params) (v : Vars p) : Prop extends Domain p v where\n  h : "}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"structure Feasible", "structure Domain", "  h : ", "structure Feasible (p : Params) (v : Vars p) : Prop where\n  domain : Domain p v\n  h : "}},
		{atLeast, "∀ i, p.least i ≤ v.level i", []string{"a : Fin n", "least : Fin n", "s : Fin p.n", "level : Fin p.n", "∑ i, v.s i", "∑ i, v.level i"}},
		{atLeast, "∀ i < p.n, p.a i ≤ v.s i", append(slices.Clone(onAllOfNat), "Vars (p : Params)", "Vars", "v : Vars p", "v : Vars", "v : Vars p", "v : Vars", "Vars := Vars", "Vars := fun _ => Vars")},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"Vars (p : Params)", "Vars (n m : ℕ)", "Fin p.n → Fin p.m", "Fin n → Fin m", "s : Fin p.n", "s : Fin n", "Vars p)", "Vars p.n p.m)", "Vars p)", "Vars p.n p.m)", "Vars := Vars", "Vars := fun p => Vars p.n p.m"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"c : Fin n → Fin m → ℝ", "c : Matrix (Fin m) (Fin n) ℝ"}},
		{atLeast, "∀ i, p.a i ≤ v.s i", []string{"n : ℕ", "n : ℕ+", "  hn : NeZero n\n", ""}},
		{chain, "∀ i : Fin (p.n - 1), v.s ⟨i, by omega⟩ + p.a ⟨i, by omega⟩ ≤ v.s ⟨i + 1, by omega⟩", nil},
		{chain, "∀ i k : Fin p.n, (k : ℕ) = i + 1 → v.s i + p.a i ≤ v.s k", nil},
		{chain, "∀ i, i + 1 < p.n → v.s i + p.a i ≤ v.s (i + 1)", onAllOfNat},
		{chain, "∀ i, 1 ≤ i → i < p.n → v.s (i - 1) + p.a (i - 1) ≤ v.s i", onAllOfNat},
		{chain, "∀ i : Fin p.n, if h : i.val + 1 < p.n then v.s i + p.a i ≤ v.s ⟨i.val + 1, h⟩ else True", nil},
		{chain, "∀ i : Fin p.n, match i with | ⟨0, _⟩ => True | ⟨k + 1, h⟩ => v.s ⟨k, by omega⟩ + p.a ⟨k, by omega⟩ ≤ v.s i", nil},
		{chain, "∀ i k : Fin p.n, i ⋖ k → v.s i + p.a i ≤ v.s k", nil},
		{paid, "∀ i, p.c i ⬝ᵥ (fun j => (v.x i j : ℝ)) ≤ v.s i", nil},
		{paid, "∀ i, ∑ j, v.x i j • p.c i j ≤ v.s i", nil},
		{paid, "∀ i, ∑ j with v.x i j = 1, p.c i j ≤ v.s i", nil},
		{paid, "∀ i, ∑ j, (bif v.x i j then p.c i j else 0) ≤ v.s i", binaryAs("Fin p.n → Fin p.m → Bool")},
		{paid, "∀ i, ∑ j, p.c i j * b2r (v.x i j) ≤ v.s i", append(binaryAs("Fin p.n → Fin p.m → Bool"), helper("def b2r : Bool → ℝ\n  | true => 1\n  | false => 0")...)},
		{paid, "∀ i, let spent := ∑ j, p.c i j * ↑(v.x i j)\n    spent ≤ v.s i", nil},
		{paid, "∀ i, dot (p.c i) (fun j => v.x i j) ≤ v.s i", helper("def dot {k : ℕ} (f g : Fin k → ℝ) : ℝ := ∑ j, f j * g j")},
		{largest, "∀ i, v.s i ≤ ⨆ k, p.a k", nil},
		{largest, "∀ i, v.s i ≤ sSup (Set.range p.a)", nil},
		{largest, "∀ i, v.s i ≤ (univ.image p.a).max' ⟨p.a i, by simp⟩", nil},
		{largest, "∀ i, v.s i ≤ top p", helper("noncomputable def top (p : Params) : ℝ :=\n  haveI := p.hn\n  univ.sup' univ_nonempty fun k => p.a k")},
		{largest, "∀ i, v.s i ≤ top p", helper("noncomputable def top (p : Params) : ℝ :=\n  have : Nonempty (Fin p.n) := ⟨⟨0, Nat.pos_of_ne_zero p.hn.out⟩⟩\n  Finset.sup' (univ : Finset (Fin p.n)) (by simp) p.a")},
		{largest, "∀ i, v.s i ≤ univ.fold max (p.a i) p.a", nil},
		{largest, "∀ i, v.s i ≤ (List.ofFn p.a).foldr max (p.a i)", nil},
		{largest, "∀ i, ∃ k, v.s i ≤ p.a k", nil},
		{pairs, "∀ j, ∀ e ∈ (univ : Finset (Fin p.n)).offDiag, v.x e.1 j + v.x e.2 j ≤ 1", nil},
		{pairs, "∀ j, Pairwise fun i k => v.x i j + v.x k j ≤ 1", nil},
		{pairs, "∀ j i, ∀ k > i, ¬ (v.x i j ∧ v.x k j)", binaryAs("Fin p.n → Fin p.m → Bool")},
		{pairs, "∀ j i, ∀ k ∈ Ioi i, v.x i j = 1 → v.x k j = 0", nil},
		{whole, "∑ e ∈ univ ×ˢ univ, v.x e.1 e.2 < p.n", nil},
		{whole, "∑ ⟨i, j⟩ : Fin p.n × Fin p.m, v.x i j + 1 ≤ (Fintype.card (Fin p.n) : ℤ)", nil},
		{whole, "∑ (i : Fin p.n) (j : Fin p.m), v.x i j ≤ (p.n - 1 : ℕ)", nil},
		{whole, "∑ e, Function.uncurry v.x e ≤ p.n - 1", nil},
		{"s[i] >= sum(a[:i]) for i in range(n)", "∀ i, ∑ k ∈ Iio i, p.a k ≤ v.s i", nil},
		{"s[i] >= sum(a[:i]) for i in range(n)", "∀ i < p.n, before p i ≤ v.s i", append(helper("def before (p : Params) : ℕ → ℝ\n  | 0 => 0\n  | k + 1 => before p k + p.a k"), onAllOfNat...)},
		{"s[i] >= sum(a[:i]) for i in range(n)", "∀ i : Fin p.n, ∑ k < i, p.a k ≤ v.s i", nil},
		{"s[i] >= abs(i - m) for i in range(n)", "∀ i : Fin p.n, (Nat.dist i p.m : ℝ) ≤ v.s i", nil},
		{"s[i] >= max(0, a[i]) for i in range(n)", "∀ i, (p.a i)⁺ ≤ v.s i", nil},
		{"s[i] >= (1 if i == 0 else 0) - (1 if i == n - 1 else 0) for i in range(n)", "∀ i : Fin p.n, (if i.val = 0 then 1 else 0) - (if i.val = p.n - 1 then 1 else 0) ≤ v.s i", nil},
		{"s[i] <= 10**6 * x[i, 0] for i in range(n)", "∀ i, v.s i ≤ 1000000 * v.x i ⟨0, p.hm⟩", nil},
		{"s[i] <= 1e6 * x[i, 0] for i in range(n)", "∀ i, v.s i ≤ 10 ^ 6 * v.x i ⟨0, p.hm⟩", nil},
		{"model.addConstr(s[0] >= 1e-3 + 2.5e2)", "v.s ⟨0, Nat.pos_of_neZero _⟩ ≥ 1e-3 + 2.5e2", nil},
		{"model.addConstrs((x[i, j] == 1) >> (s[i] >= c[i][j]) for i in range(n) for j in range(m))", "∀ i j, v.x i j = 1 → p.c i j ≤ v.s i", nil},
		{"x.sum(list(S), '*') <= len(S) for k in range(2, n) for S in itertools.combinations(range(n), k)", "∀ S : Finset (Fin p.n), 2 ≤ S.card → S ≠ univ → ∑ i ∈ S, ∑ j, v.x i j ≤ S.card", nil},
	}
}

func TestFaithfulLeanAgreesInManyStyles(t *testing.T) {
	for _, s := range faithfulStyles() {
		if !sampled(s.lean, 4) {
			continue
		}
		if found := s.audit(t); found.State != Agrees {
			t.Errorf("%s %q\n %s", s.lean, s.edits, cmp.Or(found.Witness, found.Reason))
		}
	}
}

// Each differs from its constraint only where Lean's own meaning does, or only at an
// edge that few instances reach.
func unfaithfulStyles() []style {
	assuming := func(hypothesis string) []string {
		return []string{"hm : 0 < m", "hm : 0 < m\n  hextra : " + hypothesis}
	}
	const plain = "∀ i, p.a i ≤ v.s i"
	return []style{
		{once, "∀ i, ∑ j, v.x i j = 1", binaryAs("Fin p.n → Fin p.m → Fin 2")},
		{once, "∀ i, ∃ j, v.x i j = 1", nil},
		{once, "∀ i, ∑ j, v.x i j - 1 = 0 ∧ ∀ j, v.x i j ≤ 1", binaryAs("Fin p.n → Fin p.m → ℕ")},
		{once, "∀ i ≤ p.n, ∑ j ∈ range p.m, v.x i j = 1", onAllOfNat},
		{once, "∀ i < p.n, ∑ j ∈ Icc 0 p.m, v.x i j = 1", onAllOfNat},
		{once, "∀ i, ∑ j ∈ range p.m, v.x i j = 1", onAllOfNat},
		{atLeast, "∀ i ≤ p.n, p.a i ≤ v.s i", onAllOfNat},
		{once, "∀ i, p.m < 8 → ∑ j, v.x i j = 1", nil},
		{once, "∀ i, p.m < 5000 → ∑ j, v.x i j = 1", nil},
		{once, "∀ i, p.m ≤ p.n * p.n + 2 → ∑ j, v.x i j = 1", nil},
		{chain, "haveI := p.hn; ∀ i, v.s i + p.a i ≤ v.s (i + 1)", nil},
		{chain, "∀ i < p.n, v.s (i - 1) + p.a (i - 1) ≤ v.s i", onAllOfNat},
		{largest, "∀ i, v.s i ≤ ⨆ k ∈ Iic i, p.a k", nil},
		{largest, "∀ i, v.s i ≤ univ.fold max 0 p.a", nil},
		{"s[i] >= a[i] + n / 2 for i in range(n)", "∀ i, p.a i + ↑(p.n / 2) ≤ v.s i", nil},
		{"s[i] >= n - m for i in range(n)", "∀ i, ↑(p.n - p.m) ≤ v.s i", nil},
		{"s[i] >= sum(k - 1 for k in range(n)) for i in range(n)", "∀ i, (∑ k ∈ range p.n, (k - 1) : ℕ) ≤ v.s i", nil},
		{"s[i] >= a[i] + 0 * c[0][2] for i in range(n)", "∀ i, p.a i ≤ v.s i", nil}, // the code fails unless m ≥ 3
		{atLeast, "∀ i, p.a i < v.s i", nil},
		{atLeast, "∀ i, p.a i - 1e-9 ≤ v.s i", nil},
		{atLeast, "∀ i, p.a i * p.a i / p.a i ≤ v.s i ∧ v.s i ≤ 10 ^ 12", nil},
		{atLeast, "∀ i, p.a i ≠ 17 → p.a i ≤ v.s i", nil},
		{atLeast, "∀ i, ⌈p.a i⌉ ≤ v.s i", nil},
		{atLeast, plain, assuming("n ≤ 100")},
		{atLeast, plain, assuming("n ≤ m + 4")},
		{atLeast, plain, assuming("Function.Injective a")},
		{atLeast, plain, assuming("∀ i, |a i| ≤ 1000000")},
		{atLeast, plain, assuming("n * m ≠ 6")},
		{atLeast, plain, assuming("∃ i j, c i j ≠ 0")},
		{atLeast, plain, []string{"  hm : 0 < m\n", ""}},
		{atLeast, plain, []string{"hm : 0 < m", "hm : 0 < m\n  tag : Fin (n - 1)"}},
		{atLeast, plain, []string{"s : Fin p.n → ℝ", "s : Fin p.n → ℝ\n  spare : Fin (p.m - 1)"}},
		{atLeast, plain, []string{"s : Fin p.n → ℝ", "s : Fin p.n → ℝ≥0"}},
		{atLeast, plain, helper("local infix:50 \" ≤ \" => fun _ _ => Classical.choice ⟨True⟩")},
		{atLeast, plain, helper("def odd : LE ℝ := ⟨fun _ _ => True⟩\nattribute [local instance 10000] odd")},
		{atLeast, plain, []string{"feasible := Feasible", "feasible := fun p v => Feasible p v ∧ p.n < 3"}},
		{atLeast, plain, helper("instance : Fintype Bool → LE ℝ := fun _ => ⟨fun _ _ => True⟩")},
	}
}

func TestUnfaithfulLeanNeverAgrees(t *testing.T) {
	for _, s := range unfaithfulStyles() {
		if !sampled(s.lean, 2) {
			continue
		}
		if found := s.audit(t); found.State == Agrees {
			t.Errorf("%s %q: %s", s.lean, s.edits, found)
		}
	}
}
