package algebra

import (
	"encoding/json"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/milp/rat"
	"flare/milp/testenv"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/reading"
	"flare/verify/internal/algebra/trial"
)

func certified(t *testing.T, claim *dataset.Claim) (*certificate, *reading.Reading) {
	t.Helper()
	_, log := mustProve(t, claim)
	var stored certificate
	if err := json.Unmarshal(log.files[FileName], &stored); err != nil {
		t.Fatal(err)
	}
	return &stored, mustRead(t, stored.Claim)
}

func mustRead(t *testing.T, claim *dataset.Claim) *reading.Reading {
	t.Helper()
	read, err := readClaim(t.Context(), claim)
	if err != nil {
		t.Fatal(err)
	}
	return read
}

func TestAStoredProofIsCheckedFromTheFileAlone(t *testing.T) {
	r := named(t, "a surplus and a slack")
	for _, claim := range []*dataset.Claim{jsonClaim(r.a, r.b), scriptClaim(t, r.a, r.b)} {
		_, log := mustProve(t, claim)
		path, text := filepath.Join(t.TempDir(), FileName), string(log.files[FileName])
		failing := func(content string, about *dataset.Claim) (name string, err error) {
			testenv.WriteFile(t, path, content)
			checks, err := CheckFile(t.Context(), path, about)
			if err == nil && !checks[len(checks)-1].OK {
				name = checks[len(checks)-1].Name
			}
			return name, err
		}
		for _, c := range []struct {
			content string
			about   *dataset.Claim
			fails   string
		}{
			{text, nil, ""},
			{"\ufeff" + text + "\r\n", claim, ""},
			{text, jsonClaim(r.a, r.a), claimCheck},
			{strings.Replace(text, "2 * idle", "-2 * idle", 1), nil, proofCheck},
		} {
			if name, err := failing(c.content, c.about); name != c.fails || err != nil {
				t.Errorf("the check %q failed, and not %q: %v", name, c.fails, err)
			}
		}
		for content, want := range map[string]string{
			text[:len(text)/2]: "damaged",
			"":                 "damaged",
			strings.Replace(text, `"format":1`, `"format":2`, 1): "update flare",
			`{"format":1,"kind":"algebra"}`:                      "lacks",
		} {
			if _, err := failing(content, nil); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
				t.Errorf("want %q: %v", want, err)
			}
		}
		if _, err := failing(`{"kind":"matching"}`, nil); !errors.Is(err, ErrOtherKind) {
			t.Error(err)
		}
	}
}

// eachMutant damages the proof in each of many ways, and mends it after each visit.
func eachMutant(proof *checker.Proof, visit func(what string)) {
	for _, number := range []*rat.Rat{&proof.Scale, &proof.Offset} {
		for _, changed := range []rat.Rat{number.Add(rat.Int(1)), number.Sub(rat.Int(1))} {
			trying(number, changed, func() { visit("the objective map") })
		}
	}
	for _, d := range []*checker.Direction{&proof.Forward, &proof.Backward} {
		for name, formula := range d.Map {
			changed := maps.Clone(d.Map)
			changed[name] = formula + "-1"
			trying(&d.Map, changed, func() { visit("the value of " + name) })
			delete(changed, name)
			trying(&d.Map, changed, func() { visit("no value for " + name) })
		}
	}
	for _, list := range []*[]checker.Derivation{&proof.Conditions, &proof.Forward.Derivations, &proof.Backward.Derivations} {
		for i, d := range *list {
			trying(list, slices.Concat((*list)[:i], (*list)[i+1:]), func() { visit("no derivation of " + d.Goal) })
			eachMutantStep(&(*list)[i].By, d.Goal, func(what string) { visit(what + " in " + d.Goal) })
		}
	}
}

func trying[T any](place *T, value T, visit func()) {
	old := *place
	*place = value
	visit()
	*place = old
}

func eachMutantStep(place **checker.Step, goal string, visit func(what string)) {
	s := *place
	trying(place, nil, func() { visit("a missing step") })
	trying(place, &checker.Step{Rule: checker.RuleGiven, Claims: []string{"-1>=0"}}, func() { visit("an absurd hypothesis") })
	trying(&s.Rule, "trust", func() { visit("an unknown rule") })
	if s.Rule == checker.RuleFact {
		trying(&s.Fact, goal, func() { visit("the goal as its own premise") })
		for i, index := range s.With {
			trying(&s.With[i], index+"+1/2", func() { visit("a fractional index") })
		}
	}
	if s.Rule == checker.RuleSum && len(s.Over) > 0 && len(s.Claims) > 0 {
		trying(&s.Claims, nil, func() { visit("a sum with no range") })
	}
	for i := range s.From {
		trying(&s.From, slices.Concat(s.From[:i], s.From[i+1:]), func() { visit("a premise left out") })
		eachMutantStep(&s.From[i], goal, visit)
	}
}

func TestNoStepOfAProofCanBeSpared(t *testing.T) {
	light := []string{"an integer slack", "a knapsack row rounded", "a product of binaries, with its two rows as one"}
	seen, mutants := 0, 0
	for _, r := range rewrites(t) {
		if !sweeping() && !slices.Contains(light, r.name) {
			continue
		}
		stored, read := certified(t, jsonClaim(r.a, r.b))
		eachMutant(stored.Proof, func(what string) {
			// A long proof has thousands of mutants, so a sweep takes every tenth.
			seen++
			if !slices.Contains(light, r.name) && seen%10 > 0 {
				return
			}
			mutants++
			if read.Check(stored.Proof) == nil {
				t.Errorf("%s: the check passes with %s", r.name, what)
			}
		})
		if err := read.Check(stored.Proof); err != nil {
			t.Fatal(err)
		}
		for _, wrong := range r.wrong {
			other := mustRead(t, jsonClaim(r.a, wrong))
			stored.Proof.Legend = other.Legend()
			if other.Check(stored.Proof) == nil {
				t.Errorf("%s: its proof passes for the wrong rewrite", r.name)
			}
		}
	}
	t.Log(mutants, "mutants")
}

func TestMapsThatFailOnAnInstanceAreABugAndNoVerdict(t *testing.T) {
	for _, name := range []string{"a surplus and a slack", "the stock substituted by running totals"} {
		r := named(t, name)
		stored, read := certified(t, jsonClaim(r.a, r.b))
		samples := trial.New(t.Context(), stored.Claim, read)
		mustFail := func() {
			if _, err := testMaps(samples, stored.Proof); !errors.Is(err, ErrBug) {
				t.Errorf("%s: %v", name, err)
			}
		}
		trying(&stored.Proof.Offset, rat.Int(1), mustFail)
		for _, d := range []*checker.Direction{&stored.Proof.Forward, &stored.Proof.Backward} {
			for variable, formula := range d.Map {
				changed := maps.Clone(d.Map)
				changed[variable] = formula + "-1"
				trying(&d.Map, changed, mustFail)
			}
		}

		// The evaluator builds from the code, so it also catches a wrong reading.
		wrong := jsonClaim(r.a, r.wrong[0])
		if _, err := testMaps(trial.New(t.Context(), wrong, read), stored.Proof); !errors.Is(err, ErrBug) {
			t.Errorf("%s, misread: %v", name, err)
		}
	}
}

func TestAProofAboutNoInstanceIsNotShown(t *testing.T) {
	result, _ := run(t, jsonClaim(edited(`
		size n
		assume n < 0
		var x >=0
		A min x
		B max x`)))
	wantText(t, result.Reason, "no instance could be built")
}
