package refute

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
)

// lightPairs are mutated in the default tests. A sweep takes every true pair.
var lightPairs = []string{"p1/a_e", "p2/a_b", "p5/a_b", "p18/a_b"}

func eachPairToMutate(t *testing.T, test func(t *testing.T, id string, claim *dataset.Claim)) {
	t.Helper()
	eachPair(t, true, func(t *testing.T, id string, claim *dataset.Claim) {
		if sweeping() || slices.Contains(lightPairs, id) {
			test(t, id, claim)
		}
	})
}

func withConstraints(claim *dataset.Claim, constraints []dataset.Row) *dataset.Claim {
	mutant := *claim
	mutant.B.Constraints = constraints
	return &mutant
}

// outermost finds the first of some marks directly inside the brackets of a call.
func outermost(code, call string, marks ...string) int {
	depth := 0
	for at := strings.Index(code, call); at >= 0 && at < len(code); at++ {
		switch code[at] {
		case '(', '[':
			depth++
		case ')', ']':
			depth--
		}
		if depth == 1 && slices.ContainsFunc(marks, func(mark string) bool { return strings.HasPrefix(code[at:], mark) }) {
			return at
		}
	}
	return -1
}

// flipped reverses the first inequality that the code adds, if it adds one.
func flipped(code string) (string, bool) {
	at := outermost(code, "addConstr", "<=", ">=", "==")
	if at < 0 || code[at] == '=' {
		return "", false
	}
	return code[:at] + strings.NewReplacer("<", ">", ">", "<").Replace(code[at:at+1]) + code[at+1:], true
}

// Not every mutant is false: a dropped constraint may be implied by the others.
func TestDroppedAndFlippedConstraints(t *testing.T) {
	turns := 200
	if sweeping() {
		turns = 1000
	}
	made, refuted := map[string]int{}, map[string]int{}
	eachPairToMutate(t, func(t *testing.T, id string, claim *dataset.Claim) {
		for i, row := range claim.B.Constraints {
			mutants := map[string][]dataset.Row{"dropped": slices.Delete(slices.Clone(claim.B.Constraints), i, i+1)}
			if code, ok := flipped(row.Code); ok {
				mutants["flipped"] = slices.Replace(slices.Clone(claim.B.Constraints), i, i+1, dataset.Row{Code: code})
			}
			for kind, constraints := range mutants {
				made[kind]++
				if searchFor(t, withConstraints(claim, constraints), 1, turns).strict != nil {
					refuted[kind]++
				} else {
					t.Logf("missed: %s, %s %d of %d: %s", id, kind, i+1, len(claim.B.Constraints), abridge(row.Code, 160))
				}
			}
		}
	})
	for kind, least := range map[string]int{"dropped": 60, "flipped": 90} {
		if t.Logf("%s: %d of %d refuted", kind, refuted[kind], made[kind]); 100*refuted[kind] < least*made[kind] {
			t.Errorf("%s: under %d%% refuted", kind, least)
		}
	}
}

func TestHarmlessChangesNeverRefute(t *testing.T) {
	turns := fewTurns
	if sweeping() {
		turns = 300
	}
	eachPairToMutate(t, func(t *testing.T, _ string, claim *dataset.Claim) {
		code := claim.B.Objective.Code
		start, end := strings.Index(code, "setObjective(")+len("setObjective("), outermost(code, "setObjective", ",")
		reversed := strings.NewReplacer("MINIMIZE", "MAXIMIZE", "MAXIMIZE", "MINIMIZE").Replace(code[end:])
		for form, sense := range map[string]string{"0.3 * (%s)": code[end:], "(%s) - 17.5": code[end:], "5 - 3 * (%s)": reversed} {
			mutant := *claim
			mutant.B.Objective.Code = code[:start] + fmt.Sprintf(form, code[start:end]) + sense
			if mustNotRefute(t, &mutant, turns).feasible == 0 {
				t.Errorf("%s: no feasible instance", form)
			}
		}
		mustNotRefute(t, withConstraints(claim, slices.Concat(claim.B.Constraints, claim.B.Constraints)), turns)
	})
}
