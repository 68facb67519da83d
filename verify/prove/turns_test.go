package prove

import (
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/leantest"
	"flare/session"
	"flare/session/agent/agenttest"
)

const refusedByTheCheck = "The final check refused them"

// withASorry writes files that the scan refuses, and calls them finished.
func withASorry() []agenttest.Step {
	draft := leantest.Sample()
	draft[lean.FileProof] += "\ntheorem later : True := by sorry\n"
	return append(writeAll(draft), agenttest.Step{Say: "Done."})
}

func TestAfterAFailedCheckTheAgentGetsTheReasonAndOneMoreTurn(t *testing.T) {
	r := light(t)
	r.later = map[string][]agenttest.Step{refusedByTheCheck: {agenttest.Write(lean.FileProof, leantest.Sample()[lean.FileProof]), {Say: "Mended."}}}
	outcome := r.play(withASorry()...)
	want(r, outcome, session.Proved)
	wantIn(t, r.file("wd/prompt.txt"), "`sorry` leaves the proof unfinished")
	timeline, err := r.run.Timeline()
	if err != nil {
		t.Fatal(err)
	}
	if stages := timeline.Stages(); len(stages) != 2 || stages[1].Usage.CostUSD == 0 || *outcome.CostUSD <= stages[0].Usage.CostUSD {
		t.Errorf("the turns cost %+v, and the run %v", stages, *outcome.CostUSD)
	}
}

func TestThereIsNoFurtherTurn(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*session.Settings)
		turns  int
	}{
		"after the second":  {func(*session.Settings) {}, 2},
		"as in the paper":   {func(s *session.Settings) { s.Unaided = true }, 1},
		"with no time left": {func(s *session.Settings) { s.Timeout = session.Duration(leastTurn) }, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := light(t)
			c.change(&r.spec.Settings)
			want(r, r.play(withASorry()...), session.Inconclusive)
			if got := strings.Count(r.said(session.KindPrompt), "Decide whether MILP formulation B"); got != c.turns {
				t.Errorf("%d turns, want %d", got, c.turns)
			}
		})
	}
}

func TestTheCostLimitCoversBothTurns(t *testing.T) {
	r := light(t)
	r.spec.Settings.MaxCostUSD = 1
	steps := withASorry()
	steps[0].OutputTokens = 30000 // $0.75 of each turn
	r.later = map[string][]agenttest.Step{refusedByTheCheck: {{Shell: "true", OutputTokens: 30000}, agenttest.Silence()}}
	want(r, r.play(steps...), session.Inconclusive, "cost limit of $1.00")
}
