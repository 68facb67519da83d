package audit

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/session"
	"flare/verify/refute"
	"flare/verify/verifytest"
)

// refuterTells reports whether the refuter finds that a mutant is not the original.
// Its budget is in time, and a slow machine only makes it miss more.
func refuterTells(t *testing.T, original, mutant *dataset.Formulation) bool {
	t.Helper()
	claim := &dataset.Claim{A: *original, B: *mutant}
	for _, p := range mutant.Parameters {
		claim.Map.Parameters = append(claim.Map.Parameters, dataset.Row{Name: p.Name, Code: p.Name + " = " + p.Name})
	}
	settings := session.DefaultSettings()
	settings.Method, settings.Refute.Budget = "refute", session.Duration(100*time.Millisecond)
	if sweeping() {
		settings.Refute.Budget *= 10
	}
	spec := session.Spec{Pair: "mutant", Claim: claim, Settings: settings}
	return verifytest.Execute(t, verifytest.Store(t), refute.Method{}, spec, verifytest.Host(t, nil)).Outcome.Verdict == session.Refuted
}

// A hole is a place in a lot-sizing model, with ways to fill it that mean the same in
// Python and in Lean. The first is the original's. So a mutant of the Lean has a twin
// in Python, which the refuter can judge.
type hole struct {
	name    string
	options [][2]string
}

var holes = []hole{
	{"DEMAND", [][2]string{{"d[t] >= 0", "0 ≤ d t"}, {"d[t] > 0", "0 < d t"}, {"d[t] >= -1", "-1 ≤ d t"}, {"0 <= d[t] <= 40", "d t ∈ Set.Icc 0 40"}}},
	{"FIRST", [][2]string{{"t > 0", "0 < t.val"}, {"t > 1", "1 < t.val"}, {"0 < t < T - 1", "0 < t.val ∧ t.val + 1 < p.T"}, {"0 < t < 6", "t.val ∈ Finset.Ioo 0 6"}, {"t % 2 == 1", "Odd t.val"}}},
	{"BEFORE", [][2]string{{"t - 1", "⟨t.val - 1, by omega⟩"}, {"max(0, t - 2)", "⟨t - 2, by omega⟩"}, {"(t + 1) % T", "(t + 1)"}, {"(t - 2) % T", "(t - 2)"}, {"T - 1 - t", "t.rev"}, {"t // 2", "⟨t / 2, by omega⟩"}}},
	{"BALANCE", [][2]string{{"==", "="}, {"<=", "≤"}, {">=", "≥"}}},
	{"TAKEN", [][2]string{{"d[t]", "p.d t"}, {"math.floor(d[t])", "⌊p.d t⌋"}, {"max(0, math.ceil(d[t]))", "⌈p.d t⌉₊"}, {"d[0]", "p.d 0"}, {"min(d[t], C)", "min (p.d t) p.C"}, {"(d[t] / k if k else 0)", "p.d t / p.k"}}},
	{"BIG", [][2]string{
		{"sum(d[u] for u in range(t, T))", "(∑ u ∈ Finset.Ici t, p.d u)"}, {"sum(d[u] for u in range(t + 1, T))", "(∑ u with t < u, p.d u)"},
		{"sum(d)", "(∑ u, p.d u)"}, {"max(d)", "Finset.univ.sup' Finset.univ_nonempty p.d"}, {"1000", "(1000 : ℝ)"},
	}},
	{"SETUPS", [][2]string{
		{"k", "p.k"}, {"k - 1", "p.k - 1"}, {"max(0, k - 1)", "((p.k - 1 : ℕ) : ℤ)"}, {"max(0, T - k)", "((p.T : ℤ) - p.k).toNat"}, {"(k + 1) // 2", "(p.k + 1) / 2"},
		{"(1 - k) // 2 + k", "(1 - p.k) / 2 + p.k"}, {"len([t for t in range(T) if d[t] > 0])", "(Finset.univ.filter fun t => 0 < p.d t).card"},
	}},
	{"ROOM", [][2]string{{"C", "p.C"}, {"C + 1", "p.C + 1"}, {"C / 2", "p.C / 2"}, {"C + 1 // 2", "p.C + (1 / 2 : ℕ)"}, {"(C if T < 5 else 2 * C)", "(if p.T < 5 then p.C else 2 * p.C)"}, {"abs(C - 3)", "|p.C - 3|"}}},
	{"COST", [][2]string{{"2 * y[t]", "2 * v.y t"}, {"3 * y[t]", "3 * v.y t"}, {"t * y[t]", "t.val * v.y t"}, {"2 * y[t] + 1", "2 * v.y t + 1"}, {"2 * y[0]", "2 * v.y 0"}}},
}

const lotSizing = `structure Params where
  T : ℕ
  k : ℕ
  C : ℝ
  d : Fin T → ℝ
  hT : NeZero T
  hd : ∀ t, DEMAND
structure Vars (p : Params) where
  x : Fin p.T → ℝ≥0
  s : Fin p.T → ℝ
  y : Fin p.T → ℤ
structure Feasible (p : Params) (v : Vars p) : Prop where
  hstart : haveI := p.hT; v.s 0 = v.x 0 - p.d 0
  hbalance : haveI := p.hT; ∀ t : Fin p.T, ∀ h : FIRST, v.s t BALANCE v.s BEFORE + v.x t - TAKEN
  hsetup : ∀ t, v.x t ≤ BIG * v.y t
  hcount : ∑ t, v.y t ≤ SETUPS
  hroom : ∀ t, 0 ≤ v.s t ∧ v.s t ≤ ROOM
  hy : ∀ t, v.y t = 0 ∨ v.y t = 1
def obj (p : Params) (v : Vars p) : ℝ := haveI := p.hT; ∑ t, (v.s t + COST)
def formulation : MILPFormulation := ⟨Params, Vars, Feasible, obj⟩
`

// twins fills the holes, by the number of an option for each.
func twins(chosen []int) (*dataset.Formulation, string) {
	var inPython, inLean []string
	for i, h := range holes {
		inPython, inLean = append(inPython, h.name, h.options[chosen[i]][0]), append(inLean, h.name, h.options[chosen[i]][1])
	}
	rows := func(codes ...string) (rows []dataset.Row) {
		for _, code := range codes {
			rows = append(rows, dataset.Row{Code: strings.NewReplacer(inPython...).Replace(code)})
		}
		return rows
	}
	periods := []string{"T"}
	return &dataset.Formulation{
		Imports: []string{"import math"},
		Parameters: []dataset.Symbol{
			{Name: "T", Domain: dataset.Integer}, {Name: "k", Domain: dataset.Integer},
			{Name: "C", Domain: dataset.Continuous}, {Name: "d", Domain: dataset.Continuous, Shape: periods},
		},
		Assumptions: rows("assert T >= 1", "assert k >= 0", "assert all(DEMAND for t in range(T))"),
		Variables: []dataset.Symbol{
			{Name: "x", Domain: dataset.Continuous, Shape: periods}, {Name: "s", Domain: dataset.Continuous, Shape: periods}, {Name: "y", Domain: dataset.Binary, Shape: periods},
		},
		Constraints: rows(
			"model.addConstr(s[0] == x[0] - d[0])",
			"model.addConstrs(s[t] BALANCE s[BEFORE] + x[t] - TAKEN for t in range(T) if FIRST)",
			"model.addConstrs(x[t] <= BIG * y[t] for t in range(T))",
			"model.addConstr(y.sum() <= SETUPS)",
			"for t in range(T):\n    model.addConstr(s[t] >= 0)\n    model.addConstr(s[t] <= ROOM)",
			"model.addConstrs(x[t] >= 0 for t in range(T))",
		),
		Objective: rows("model.setObjective(gp.quicksum(s[t] + COST for t in range(T)), GRB.MINIMIZE)")[0],
	}, strings.NewReplacer(inLean...).Replace(lotSizing)
}

func randomChoice(random *rand.Rand) []int {
	chosen := make([]int, len(holes))
	for i, h := range holes {
		chosen[i] = random.IntN(len(h.options))
	}
	return chosen
}

// Each option is tried, since each pins down a point of Lean's meaning.
func TestLeanMeansWhatItsTwinInPythonDoes(t *testing.T) {
	for option := range 7 {
		chosen := make([]int, len(holes))
		for i, h := range holes {
			chosen[i] = option % len(h.options)
		}
		python, lean := twins(chosen)
		if found := OfFormulation(python, lean, nil).Finding(); found.State != Agrees {
			t.Errorf("option %d: %s", option, found)
		}
	}
}

func TestNoMutantOfEitherSideThatTheRefuterCanTellAgrees(t *testing.T) {
	rounds, random := 3, rand.New(rand.NewPCG(5, 6))
	if sweeping() {
		rounds = 150
	}
	states, told := map[State]int{}, 0
	for round := range rounds {
		chosen := make([]int, len(holes))
		if round%2 == 1 {
			chosen = randomChoice(random)
		}
		python, lean := twins(chosen)
		at := random.IntN(len(holes))
		chosen[at] = (chosen[at] + 1 + random.IntN(len(holes[at].options)-1)) % len(holes[at].options)
		mutantPython, mutantLean := twins(chosen)
		found := []State{OfFormulation(mutantPython, lean, nil).Finding().State, OfFormulation(python, mutantLean, nil).Finding().State}
		states[found[0]]++
		states[found[1]]++
		if (sweeping() || slices.Contains(found, Agrees)) && refuterTells(t, python, mutantPython) {
			told++
			if slices.Contains(found, Agrees) {
				t.Errorf("%v, changed at %s: the Python's and the Lean's mutants are %v", chosen, holes[at].name, found)
			}
		}
	}
	t.Logf("%d mutants of each side: %v; the refuter told %d", rounds, states, told)
	if states[Differs] < rounds {
		t.Errorf("only %d of %d mutants differ", states[Differs], 2*rounds)
	}
}

var pythonMutations = map[string][]string{
	"<=": {">=", "=="}, ">=": {"<=", "=="}, "==": {"<=", ">="}, "!=": {"<", "=="}, "<": {"<=", "!="}, ">": {">=", "!="},
	"+": {"-"}, "-": {"+"}, "*": {"* 2 *", "+"}, "0": {"1"}, "1": {"0", "2"}, "2": {"1", "3"}, "i": {"j", "0"}, "j": {"i", "0"}, "k": {"0"}, "t": {"0"},
	"range(": {"range(1, ", "range(-1 + "}, "min": {"max"}, "max": {"min"}, "and": {"or"}, "MINIMIZE": {"MAXIMIZE"}, "MAXIMIZE": {"MINIMIZE"},
}

var pythonToken = regexp.MustCompile(`range\(|\w+|[<>=!]=|\S`)

// mutatePython changes one token of a definition, a constraint or the objective, and
// says which. It returns nil if it hit on a token that it has no change for.
func mutatePython(original *dataset.Formulation, random *rand.Rand) (*dataset.Formulation, string) {
	mutant := *original
	mutant.Definitions, mutant.Constraints = slices.Clone(original.Definitions), slices.Clone(original.Constraints)
	rows := []*dataset.Row{&mutant.Objective}
	for _, list := range [][]dataset.Row{mutant.Definitions, mutant.Constraints} {
		for i := range list {
			rows = append(rows, &list[i])
		}
	}
	row := rows[random.IntN(len(rows))]
	places := pythonToken.FindAllStringIndex(row.Code, -1)
	at, before := places[random.IntN(len(places))], row.Code
	changes := pythonMutations[before[at[0]:at[1]]]
	if changes == nil {
		return nil, ""
	}
	row.Code = before[:at[0]] + changes[random.IntN(len(changes))] + before[at[1]:]
	return &mutant, changedLine(before, row.Code)
}

// mutateDataset wants no mutant of the Python to agree if the refuter can tell it
// from the original. Mutants of the Lean have no such judge, so those that agree are listed.
func mutateDataset(t *testing.T, d *dataset.Dataset, each int) {
	random := rand.New(rand.NewPCG(7, 8))
	ofPython, ofLean := map[State]int{}, map[State]int{}
	for _, entry := range entries(t, d) {
		if OfFormulation(&entry.Formulation, entry.Lean, nil).Finding().State != Agrees {
			continue
		}
		for made := 0; made < each; {
			mutant, change := mutatePython(&entry.Formulation, random)
			if mutant == nil {
				continue
			}
			made++
			state := OfFormulation(mutant, entry.Lean, nil).Finding().State
			ofPython[state]++
			if state == Agrees && refuterTells(t, &entry.Formulation, mutant) {
				t.Errorf("%s agrees with %s", entry.ID, change)
			} else if state == Agrees {
				t.Logf("%s agrees with %s, and the refuter cannot tell", entry.ID, change)
			}
		}
		var spoilt []string
		for _, fault := range formulationFaults() {
			if fault.want[0] != Rounds { // whose seeds add a term that is 0
				spoilt = append(spoilt, fault.seed(newSpecimen(entry.Lean))...)
			}
		}
		for range each {
			mutant := spoilt[random.IntN(len(spoilt))]
			state := OfFormulation(&entry.Formulation, mutant, nil).Finding().State
			ofLean[state]++
			if state == Agrees {
				t.Logf("%s agrees with the Lean %s", entry.ID, changedLine(entry.Lean, mutant))
			}
		}
	}
	t.Logf("mutants of the Python: %v; of the Lean: %v", ofPython, ofLean)
	if ofPython[Differs] == 0 || ofLean[Differs] == 0 {
		t.Error("no mutant differs")
	}
}

func TestReleaseMutants(t *testing.T) {
	if !sweeping() {
		t.Skip("it takes minutes; set FLARE_TEST_SWEEP=1")
	}
	mutateDataset(t, datasettest.Release(t), 6)
}
