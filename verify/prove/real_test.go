package prove

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"flare/dataset/datasettest"
	"flare/lean"
	"flare/lean/leantest"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/agent"
	"flare/session/agent/agenttest"
)

// withEachCLI runs a scenario with each real CLI and its default model, in a real
// container, on a pair of FormulationBench. The Lean MCP server is real too;
// the model and Lean are stand-ins.
func withEachCLI(t *testing.T, scenario func(r *rig)) {
	image := agenttest.Real(t)
	for _, harness := range agent.Harnesses() {
		t.Run(harness.Name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, image)
			r.spec.Pair, r.spec.Claim = "p12/a_b", datasettest.Claim(t, "p12/a_b")
			r.spec.Settings.Harness = harness.Name
			scenario(r)
		})
	}
}

func TestRealCLIProves(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		sample := leantest.Sample()
		steps := agenttest.Proof(sample)
		outcome := r.play(r.inStep(steps)...)
		want(r, outcome, session.Proved)

		var story []string
		for _, event := range r.events() {
			switch {
			case event.Revision != nil:
				story = append(story, string(event.Revision.File)+" "+event.Revision.Hash)
			case event.Goals != nil:
				story = append(story, event.Goals.Before...)
			case event.Diagnostics != nil && len(story) < 7:
				story = append(story, strings.Repeat("error", event.Diagnostics.Count(lean.Error)))
			}
		}
		revision := func(file lean.File, text string) string { return string(file) + " " + lean.Hash(text) }
		wanted := []string{
			revision(lean.FileA, sample[lean.FileA]), revision(lean.FileB, sample[lean.FileB]), revision(lean.FileProof, steps[2].Write.Text),
			"error", fmt.Sprint("⊢ stand_in ", steps[4].Lean.Line), revision(lean.FileProof, sample[lean.FileProof]), "",
		}
		if diff := cmp.Diff(wanted, story); diff != "" {
			r.t.Errorf("events (-want +got):\n%s", diff)
		}

		choice, _ := agent.Choose(r.spec.Settings.Harness, "", "")
		turns := int64(len(steps))
		bill := session.Prices(nil).Bill(choice.Model, session.Tokens{Input: 100 * turns, CacheRead: 1000 * turns, Output: 50 * turns})
		if outcome.CostUSD == nil || *outcome.CostUSD != bill.CostUSD {
			r.t.Errorf("cost = %v, want %v", outcome.CostUSD, bill.CostUSD)
		}
		// Each skill's description reaches the model only if the CLI found the skill.
		wantIn(r.t, r.server.Requests()[0], choice.Model, `"`+choice.Effort+`"`, "Decide whether MILP formulation B", "How to state a MILP", "How to prove in Lean 4")
		for _, tool := range []string{"WebSearch", "WebFetch", "webfetch", "web_search", "task"} {
			if request := r.server.Requests()[0]; strings.Contains(request, `"name":"`+tool+`"`) || strings.Contains(request, `"type":"`+tool+`"`) {
				r.t.Errorf("the model is offered %s", tool)
			}
		}
		wantIn(r.t, r.said(session.KindThinking), steps[0].Think)
		wantIn(r.t, r.file(streamPath), "B is a reformulation of A.")
	})
}

func TestRealCLISaysNoAndPrintsItsKey(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		r.env = []string{"GOOGLE_API_KEY=another-providers-key"}
		leak := agenttest.Step{Say: "The key is " + agenttest.Key, Shell: "env; cat /proc/[0-9]*/environ 2>/dev/null | tr '\\0' '\\n' | grep -e _KEY -e SCRATCH_SLOTS"}
		outcome := r.play(append([]agenttest.Step{agenttest.Search("Finset.sum_standin"), leak}, agenttest.No("with n = 2 the cut leaves no tour, says "+agenttest.Key)...)...)
		want(r, outcome, session.Unlikely, "with n = 2 the cut leaves no tour")
		printed := r.said(session.KindToolResult)
		wantIn(r.t, printed, "_API_KEY=[concealed]", "LEAN_NUM_THREADS=2", "LEAN_MCP_SCRATCH_SLOTS=1", agenttest.Lemma) // which lies behind a link
		var keys []string
		for line := range strings.Lines(printed) {
			if name, _, found := strings.Cut(line, "_API_KEY="); found && !slices.Contains(keys, name) {
				keys = append(keys, name)
			}
		}
		if len(keys) != 1 {
			r.t.Errorf("the container has the keys of %v, want one provider's", keys)
		}
		r.wantNowhere(agenttest.Key[len(agenttest.Key)-12:])
	})
}

func TestRealCLIWithARefusedKey(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		outcome := r.play(agenttest.Step{Status: 401, Say: "Incorrect key: " + agenttest.Key})
		want(r, outcome, session.Failed, "refused", "_API_KEY")
	})
}

// The limit runs out only once the files are written, however slow the machine.
func TestRealCLIAtTheTimeLimit(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		timeUp := make(chan time.Time, 1)
		r.pace.after = func(time.Duration) <-chan time.Time { return timeUp }
		r.spec.Start = leantest.Sample()
		outcome := r.play(
			agenttest.Write(lean.FileProof, "import Common\ntheorem half_done : True := by sorry\n"),
			agenttest.Step{Wait: func(ctx context.Context) { timeUp <- time.Now(); <-ctx.Done() }},
		)
		want(r, outcome, session.Inconclusive, "time limit of 30m")
		wantIn(r.t, r.said(session.KindCheck), "sorry")
		wantIn(r.t, r.file("wd/Reformulation.lean"), "half_done")
	})
}

func TestRealCLIAtTheCostLimit(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		r.spec.Settings.MaxCostUSD, r.spec.Start = 0.02, leantest.Sample()
		outcome := r.play(agenttest.Step{Shell: "true", OutputTokens: 30000}, agenttest.Silence())
		want(r, outcome, session.Proved)
		wantIn(r.t, r.said(session.KindNotice), "cost limit of $0.02")
		if outcome.CostUSD == nil || *outcome.CostUSD < 0.02 {
			r.t.Errorf("cost = %v", outcome.CostUSD)
		}
	})
}

func TestRealCLIIsCanceled(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		go func() {
			r.until(func(event session.Event) bool { return event.Revision != nil })(r.t.Context())
			_ = r.run.Cancel() // the outcome shows whether it worked
		}()
		outcome := r.play(agenttest.Step{Shell: "echo '-- begun' > Reformulation.lean; sleep 600"}, agenttest.Silence())
		want(r, outcome, session.Canceled)
		wantIn(r.t, r.file("wd/Reformulation.lean"), "-- begun")
	})
}

func TestRealCodexSignsInWithItsAuthFile(t *testing.T) {
	r := newRig(t, agenttest.Real(t))
	home := t.TempDir()
	testenv.WriteFile(t, home+"/.codex/auth.json", `{"auth_mode": "apikey", "OPENAI_API_KEY": "`+agenttest.Key+`"}`)
	r.env = []string{"HOME=" + home, "OPENAI_API_KEY="}
	r.spec.Settings.Harness, r.spec.Settings.Model = agent.Codex, "gpt-5.5"
	outcome := r.play(append([]agenttest.Step{{Shell: "cat ~/.codex/auth.json"}}, agenttest.No("no")...)...)
	want(r, outcome, session.Unlikely)
	wantIn(t, r.said(session.KindToolResult), `"OPENAI_API_KEY": "[concealed]"`)
	if outcome.CostUSD != nil {
		t.Errorf("a model with no price cost %v", *outcome.CostUSD)
	}
}

func TestRealCLIAtARateLimit(t *testing.T) {
	withEachCLI(t, func(r *rig) {
		timeUp := make(chan time.Time, 1)
		r.pace.after = func(time.Duration) <-chan time.Time { return timeUp }
		if r.spec.Settings.Harness != agent.Codex { // the others retry for minutes, or for ever
			go func() {
				r.until(func(event session.Event) bool { return strings.Contains(strings.ToLower(event.Text), "rate limit") })(r.t.Context())
				timeUp <- time.Now()
			}()
		}
		outcome := r.play(agenttest.Step{Status: 429, Say: "Rate limit reached for requests"})
		want(r, outcome, session.Failed, "rate or quota limit")
		if !outcome.RateLimited {
			r.t.Error("the outcome is not marked as rate-limited")
		}
	})
}
