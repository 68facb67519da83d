package compare_test

import (
	"slices"
	"testing"

	"flare/dataset"
	"flare/dataset/compare"
	"flare/dataset/datasettest"
)

func statuses[T any](lines []compare.Line[T]) string {
	marks := ""
	for _, line := range lines {
		marks += string("=r~-+"[line.Status])
	}
	return marks
}

func TestExamples(t *testing.T) {
	for pair, want := range map[string][5]string{ // parameters, definitions, variables, constraints, objective
		"p1/a_b": {"==", "", "==", "======+=", "="},
		"p2/a_b": {"rrrr", "", "r", "rr", "~"},
		"p3/a_c": {"====", "+", "==", "=~=", "="},
	} {
		c := compare.Formulations(datasettest.ClaimOf(t, dataset.Examples(), pair))
		got := [5]string{statuses(c.Parameters), statuses(c.Definitions), statuses(c.Variables), statuses(c.Constraints), statuses(c.Objective)}
		if got != want {
			t.Errorf("%s: got %q, want %q", pair, got, want)
		}
	}
}

func TestTheLastVariablesPairUp(t *testing.T) {
	if got := statuses(compare.Formulations(datasettest.Claim(t, "p1/a_b")).Variables); got != "rr" {
		t.Errorf("the variables are %q, want both renamed", got)
	}
}

func TestEqualTextUnderAnotherMapDiffers(t *testing.T) {
	claim := datasettest.ClaimOf(t, dataset.Examples(), "p3/a_b")
	claim.Map.Parameters[0].Code = "n = m"
	claim.Map.Parameters[2].Code = "f = [2 * v for v in f]"
	c := compare.Formulations(claim)
	if c.Constraints[0].Status != compare.Changed {
		t.Errorf("a row over n is %v, though B's n is A's m", c.Constraints[0].Status)
	}
	scaled := slices.IndexFunc(c.Parameters, func(line compare.Line[dataset.Symbol]) bool { return line.B != nil && line.B.Name == "f" })
	if c.Parameters[scaled].Status != compare.Changed {
		t.Errorf("the scaled parameter is %v", c.Parameters[scaled].Status)
	}
}

func TestEveryRowOfFormulationBenchStandsOnce(t *testing.T) {
	d := datasettest.Bench(t)
	for _, pair := range d.Pairs {
		claim := datasettest.ClaimOf(t, d, pair.ID)
		c := compare.Formulations(claim)
		var a []dataset.Row
		b := map[*dataset.Row]int{}
		for _, line := range c.Constraints {
			if line.A != nil {
				a = append(a, *line.A)
			}
			b[line.B]++
		}
		if !slices.Equal(a, claim.A.Constraints) {
			t.Errorf("%s: A's constraints are not all there in order", pair.ID)
		}
		for i := range claim.B.Constraints {
			if times := b[&claim.B.Constraints[i]]; times != 1 {
				t.Errorf("%s: B's constraint %d stands %d times", pair.ID, i+1, times)
			}
		}
		if pair.Problem.ID == "p12" && (c.Count(compare.OnlyB) != 1 || c.Count(compare.Same) != 13) {
			t.Errorf("%s should differ by its one cut", pair.ID)
		}
	}
}
