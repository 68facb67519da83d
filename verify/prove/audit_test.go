package prove

import (
	"strings"
	"testing"

	"flare/lean"
	"flare/session"
	"flare/session/agent/agenttest"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
)

func TestAnAgentWhoseLeanDiffersGetsTheWitnessAndOneMoreTurn(t *testing.T) {
	const told = "flare ran your Lean beside the Python"
	_, faithful := audittest.Example(t, audittest.TSP)
	unfaithful := audittest.Edit(t, faithful, lean.FileA, "2 ≤ v.u i", "1 ≤ v.u i")
	mend := []agenttest.Step{agenttest.Write(lean.FileA, faithful[lean.FileA]), {Say: "Mended."}}
	for name, c := range map[string]struct {
		unaided bool
		second  []agenttest.Step
		turns   int
		state   audit.State
	}{
		"and mends it":        {false, mend, 2, audit.Agrees},
		"and only one":        {false, []agenttest.Step{{Say: "It is right as it is."}}, 2, audit.Differs},
		"but not as in paper": {true, mend, 1, audit.Differs},
	} {
		t.Run(name, func(t *testing.T) {
			r := light(t)
			r.spec.Settings.Unaided, r.later = c.unaided, map[string][]agenttest.Step{told: c.second}
			want(r, r.play(append(writeAll(unfaithful), agenttest.Step{Say: "Done."})...), session.Proved)
			turns := strings.Count(r.said(session.KindPrompt), "Decide whether MILP formulation B")
			audited, err := audit.OfRun(r.run)
			if err != nil {
				t.Fatal(err)
			}
			if found := audited.Finding(); turns != c.turns || found.State != c.state {
				t.Errorf("after %d turns, the Lean %s", turns, found)
			}
			if !c.unaided {
				wantIn(t, r.file("wd/prompt.txt"), "A/Formulation.lean, constraint 5", "With n = 2", "which breaks constraint 5")
			}
		})
	}
}
