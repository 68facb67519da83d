package demo

import (
	_ "embed" // the first draft of the proof
	"strings"

	"flare/dataset"
	"flare/dataset/render"
	"flare/lean"
	"flare/session"
)

//go:embed draft.lean
var draft string

const (
	hypotheses = "p : P1.a.Params\nv : P1.a.Vars p\nh : P1.a.Feasible p v\ni j : Fin p.n\nhi : ↑i ≠ 0\nhj : ↑j ≠ 0\nhij : i ≠ j\n"
	bothArcs   = "case inr.inr\n" + hypotheses + "hx : v.x i j = 1\nhy : v.x j i = 1\n"
	target     = "⊢ v.x i j + v.x j i ≤ 1"

	uncast = "there : v.u i - v.u j + ↑p.n * ↑(v.x i j) ≤ ↑p.n - 1\nback : v.u j - v.u i + ↑p.n * ↑(v.x j i) ≤ ↑p.n - 1\n"
	cast   = "there : v.u i - v.u j + ↑p.n * 1 ≤ ↑p.n - 1\nback : v.u j - v.u i + ↑p.n * 1 ≤ ↑p.n - 1\n"

	sharedRows = `  { hout := h.hout
    hin := h.hin
    hmtz := h.hmtz
    hu_depot := h.hu_depot
    hu_lo := h.hu_lo
    hu_hi := h.hu_hi
    hx_bin := h.hx_bin
    hx_no_self := h.hx_no_self`
)

func unfinished(at string) message { return message{at, lean.Warning, "declaration uses `sorry`"} }

func stuck(goal string) message {
	return message{"linarith", lean.Error, "linarith failed to find a contradiction\n" + goal + "a✝ : 1 < v.x i j + v.x j i\n⊢ False\nfailed"}
}

func (s *script) progress(done int) {
	s.plan(done, "State A and B in Lean", "Draft the maps", "Prove that the cut is valid", "Close the remaining fields")
}

func story(claim *dataset.Claim, reference dataset.Reference) []session.Event {
	s := &script{now: started, files: lean.Sources{}, context: 14000}
	s.after(0, session.Event{Kind: session.KindStage, Text: "agent"})
	s.after(0, session.Notice(lean.Information, "This demo is scripted. No model and no Lean took part: every message, goal, time and cost in it is made up."))
	s.after(2, session.Event{Kind: session.KindPrompt, Text: "State formulations A and B in Lean, then prove that B is a reformulation of A under the map in map.md, or say why it is not."})
	s.study(claim)
	s.formalize(claim, reference)
	s.outline()
	s.proveCut()
	s.finish()
	s.after(1, session.Event{Kind: session.KindEnd, Outcome: &session.Outcome{
		State: session.Done, Verdict: session.Inconclusive, DecidedBy: "agent", CostUSD: session.Prices(nil).Bill("claude-opus-5", s.tokens).Cost(),
		Reason: "This run is scripted, and Lean never saw its files, so there is no certificate. In a real run flare now compiles them itself and lists each check.",
	}})
	return s.events
}

func (s *script) study(claim *dataset.Claim) {
	s.say("I will read the two formulations and the map first.")
	s.read("A/formulation.md", render.Formulation(claim, &claim.A, render.Options{}))
	s.read("B/formulation.md", render.Formulation(claim, &claim.B, render.Options{}))
	s.read("map.md", render.Map(&claim.Map, render.Options{}))
	s.think("B is A with one more row: x i j + x j i ≤ 1 for two cities other than the depot. The variables and the objective are the same, so both maps can be the identity.\n\n" +
		"Everything rests on whether the cut removes a feasible point. With both arcs in use the ordering rows give u i + 1 ≤ u j and u j + 1 ≤ u i, which cannot both hold. " +
		"The smallest case needs care: with n = 2 the only tour is a loop, but it runs through the depot, which the cut leaves out.")
	s.progress(0)
}

func (s *script) formalize(claim *dataset.Claim, reference dataset.Reference) {
	s.write(lean.FileA, reference.A)
	s.diagnose(lean.FileA, 21)

	const task = "Write B/Formulation.lean from B/formulation.md. Keep the names of A/Formulation.lean for every row that the two share, and check the file."
	delegation := s.start(session.ToolSubagent, "Agent", "State formulation B", task)
	s.subagent = delegation
	s.after(0.2, session.Event{Kind: session.KindPrompt, Text: task})
	s.read("B/formulation.md", render.Formulation(claim, &claim.B, render.Options{}))
	s.write(lean.FileB, reference.B)
	s.diagnose(lean.FileB, 6)
	s.subagent = ""
	s.end(delegation, 2, "B/Formulation.lean is written and has no diagnostics. The cut is the field `hcut`.")

	const build = "lake build A.Formulation B.Formulation"
	s.end(s.start(session.ToolShell, "Bash", build, build), 14, "Build completed successfully (3 jobs).")
	s.progress(1)
}

func (s *script) outline() {
	notStrict := message{"monotone_id", lean.Error, "Type mismatch\n  monotone_id\nhas type\n  Monotone id\nbut is expected to have type\n  StrictMono id"}
	s.write(lean.FileProof, draft)
	s.diagnose(lean.FileProof, 9, message{"{ n := p.n", lean.Error, "Fields missing: `hn`"}, stuck(hypotheses),
		unfinished("fwd_feas (p"), unfinished("bwd_feas (p"), notStrict)
	s.say("Three errors. Two are slips: B's parameters need the assumption 2 ≤ n, and the objective map must be strictly increasing.")
	s.edit("    c := p.c }", "    c := p.c\n    hn := p.hn }")
	s.diagnose(lean.FileProof, 4, stuck(hypotheses), unfinished("fwd_feas (p"), unfinished("bwd_feas (p"), notStrict)
	s.edit("  objMap_mono := monotone_id", "  objMap_mono := strictMono_id")
	s.diagnose(lean.FileProof, 4, stuck(hypotheses), unfinished("fwd_feas (p"), unfinished("bwd_feas (p"), unfinished("aBReformulation"))
	s.progress(2)
}

func (s *script) proveCut() {
	s.goals("linarith", nil, hypotheses+target)
	s.think("One ordering row is not enough, and n * x i j is not linear while x i j is unknown. Splitting on the two binary variables leaves three trivial cases and the one with both arcs, where I need the row in each direction.")
	s.edit("  linarith [h.hmtz i j hi hj hij]", `  rcases h.hx_bin i j with hx | hx <;> rcases h.hx_bin j i with hy | hy
  · omega
  · omega
  · omega
  · have there := h.hmtz i j hi hj hij
    have back := h.hmtz j i hj hi hij.symm
    linarith`)
	s.diagnose(lean.FileProof, 5, stuck(bothArcs+uncast), unfinished("fwd_feas (p"), unfinished("bwd_feas (p"), unfinished("aBReformulation"))
	s.goals("linarith", nil, bothArcs+uncast+target)
	s.end(s.start(session.ToolLean, "lean_multi_attempt", string(lean.FileProof), "omega\nrw [hx] at there; rw [hy] at back; push_cast at there back; exfalso; linarith"), 7,
		"omega\n    error: omega could not prove the goal\nrw [hx] at there; rw [hy] at back; push_cast at there back; exfalso; linarith\n    no goals, no messages")
	s.say("The values of x are hidden under a cast to ℝ. Rewriting them first makes the two rows contradict each other.")
	s.edit("    linarith", "    rw [hx] at there\n    rw [hy] at back\n    push_cast at there back\n    exfalso\n    linarith")
	s.goals("exfalso", []string{bothArcs + cast + target}, bothArcs+cast+"⊢ False")
	s.diagnose(lean.FileProof, 5, unfinished("fwd_feas (p"), unfinished("bwd_feas (p"), unfinished("aBReformulation"))
	s.progress(3)
}

func (s *script) finish() {
	s.edit("(fwd p v) := by\n  sorry", "(fwd p v) :=\n"+sharedRows+"\n    hcut := no_loop p v h }")
	s.edit("(bwd p v) := by\n  sorry", "(bwd p v) :=\n"+sharedRows+" }")
	s.diagnose(lean.FileProof, 5, unfinished("aBReformulation"))

	const sed = "sed -i 's/:= sorry/:= fun _ _ _ => rfl/' Reformulation.lean"
	s.end(s.start(session.ToolShell, "Bash", sed, sed), 0.3, "")
	s.revise(lean.FileProof, strings.Replace(s.files[lean.FileProof], ":= sorry", ":= fun _ _ _ => rfl", 1))
	s.diagnose(lean.FileProof, 5)
	s.progress(4)
	s.say("`P1.aBReformulation` is written, with the identity for both maps and for the objective. The one real step is `no_loop`: the ordering rows already forbid a loop between two cities other than the depot, so the cut removes no feasible point.")
}
