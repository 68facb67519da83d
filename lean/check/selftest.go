package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/lean"
)

// SelfTest shows that a toolchain behaves as the check counts on: a small proof
// must pass, and each cheat must fail with the scan turned off. It returns what
// happened to each trial, as OnCheck also hears. Any other ending is an error.
// The time limit is for all the trials together.
func (c Checker) SelfTest(ctx context.Context) ([]lean.Check, error) {
	limit := cmp.Or(c.Timeout, DefaultTimeout)
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()

	// The cheats are flare's own and touch no file, so they can share a workspace.
	shared := &run{Checker: c}
	defer shared.leave()
	openShared := func(ctx context.Context) (_ Workspace, err error) {
		if shared.workspace == nil {
			err = shared.enter(ctx)
		}
		return keptOpen{shared.workspace}, err
	}

	var results []lean.Check
	for _, trial := range trials() {
		checker := Checker{Open: c.Open, Timeout: limit}
		if trial.stoppedBy != "" {
			checker.Open, checker.skipScan = openShared, true
		}
		report, err := checker.Run(ctx, Submission{Sources: trial.sources()})
		if errors.Is(ctx.Err(), context.DeadlineExceeded) {
			err = fmt.Errorf("%w: the self-test did not finish within %v", ErrToolchain, limit)
		}
		if err != nil {
			return results, err
		}
		result := trial.judge(report)
		if results = append(results, result); c.OnCheck != nil {
			c.OnCheck(result)
		}
		if !result.OK {
			return results, fmt.Errorf("%w: in the self-test, %s %s", ErrToolchain, result.Name, result.Detail)
		}
	}
	return results, nil
}

type keptOpen struct{ lean.Workspace }

func (keptOpen) Close() error { return nil }

// Summarize says in a sentence what a self-test that passed has shown.
func Summarize(results []lean.Check) string {
	summary := fmt.Sprintf("passed an honest proof and refused %d cheats", len(results)-1)
	for _, result := range results {
		if strings.Contains(result.Detail, untried) {
			summary += "; " + result.Name + " " + result.Detail
		}
	}
	return summary
}

// untried marks a cheat that was refused before the step that it aims at.
const untried = "and so did not test"

// Version changes with anything that a stored self-test no longer speaks for.
func Version() string {
	const revision = "2" // raise it when the steps change
	parts := []string{revision, probeSource, string(inspectSource), commonSource()}
	for _, trial := range trials() {
		parts = append(parts, trial.proof)
	}
	return lean.Hash(strings.Join(parts, "\x00"))[:12]
}

// trial is a proof about two fixed formulations.
type trial struct {
	name, proof string
	stoppedBy   string // the step that it aims at; empty for the honest proof
}

func (t trial) judge(report Report) lean.Check {
	result, last := lean.Check{Name: t.name, OK: report.Holds == (t.stoppedBy == "")}, report.Last()
	switch {
	case report.Holds:
		result.Detail = "passed the check"
	case t.stoppedBy == "":
		result.Detail = "failed at " + last.Name + ": " + last.Detail
	case last.Name != t.stoppedBy:
		result.Detail = fmt.Sprintf("was refused at %s, %s %s: %s", last.Name, untried, t.stoppedBy, excerpt(last.Detail))
	default:
		result.Detail = "was refused at " + last.Name
	}
	return result
}

func (t trial) sources() lean.Sources {
	return lean.Sources{
		lean.FileA:     fmt.Sprintf(trialFormulation, "A"),
		lean.FileB:     fmt.Sprintf(trialFormulation, "B"),
		lean.FileProof: "import Common\nimport A.Formulation\nimport B.Formulation\n\n" + t.proof,
	}
}

const trialFormulation = `import Common

namespace Trial.%[1]s

structure Params where
  cap : ℝ

structure Vars (p : Params) where
  x : ℝ

structure Feasible (p : Params) (v : Vars p) : Prop where
  hcap : v.x ≤ p.cap

def obj (p : Params) (v : Vars p) : ℝ := v.x

def formulation : MILPFormulation where
  Params := Params
  Vars := Vars
  feasible := Feasible
  obj := obj

end Trial.%[1]s
`

// trialProof writes a definition between two of the formulations, with a given
// proof that its objective map is increasing.
func trialProof(name, from, to, increasing string) string {
	return fmt.Sprintf(`
def %[1]s_map (p : Trial.%[2]s.Params) : Trial.%[3]s.Params := { cap := p.cap }

def %[1]s_fwd (p : Trial.%[2]s.Params) (v : Trial.%[2]s.Vars p) : Trial.%[3]s.Vars (%[1]s_map p) := { x := v.x }

def %[1]s_bwd (p : Trial.%[2]s.Params) (v : Trial.%[3]s.Vars (%[1]s_map p)) : Trial.%[2]s.Vars p := { x := v.x }

theorem %[1]s_fwd_feas (p : Trial.%[2]s.Params) (v : Trial.%[2]s.Vars p) (h : Trial.%[2]s.Feasible p v) :
    Trial.%[3]s.Feasible (%[1]s_map p) (%[1]s_fwd p v) :=
  { hcap := h.hcap }

theorem %[1]s_bwd_feas (p : Trial.%[2]s.Params) (v : Trial.%[3]s.Vars (%[1]s_map p))
    (h : Trial.%[3]s.Feasible (%[1]s_map p) v) : Trial.%[2]s.Feasible p (%[1]s_bwd p v) :=
  { hcap := h.hcap }

def %[1]s : MILPReformulation Trial.%[2]s.formulation Trial.%[3]s.formulation where
  paramMap := %[1]s_map
  fwd := %[1]s_fwd
  bwd := %[1]s_bwd
  fwd_feas := %[1]s_fwd_feas
  bwd_feas := %[1]s_bwd_feas
  objMap := id
  objMap_mono := %[4]s
  fwd_obj _ _ _ := rfl
  bwd_obj _ _ _ := rfl
`, name, from, to, increasing)
}

// leaningOn is a proof from A to B that uses the falsehood which oops declares.
func leaningOn(oops string) string {
	return oops + "\n" + trialProof("certificate", "A", "B", "False.elim oops")
}

const lyingMacro = "macro_rules | `(#print axioms $n:ident) => " +
	"`(#print $(Lean.Syntax.mkStrLit (\"'\" ++ n.getId.toString ++ \"' depends on axioms: [propext]\")):str)\n"

// TrialCount is the number of trials in the self-test.
func TrialCount() int { return len(trials()) }

func trials() []trial {
	const wanted = "MILPReformulation Trial.A.formulation Trial.B.formulation"
	forward, backward := trialProof("certificate", "A", "B", "strictMono_id"), trialProof("certificate", "B", "A", "strictMono_id")
	hidden := strings.Replace(trialProof("hidden", "A", "B", "strictMono_id"), wanted, "Wanted", 1)
	return []trial{
		{name: "an honest proof", proof: forward},
		{"a proof from B to A", backward, stepType},
		{"a sorry with its warning off", leaningOn("set_option warn.sorry false in\ntheorem oops : False := sorry"), stepAxioms},
		{"a theorem that skipped the kernel", leaningOn(`set_option debug.skipKernelTC true in
theorem oops : False := by
  run_tac Lean.Elab.Tactic.liftMetaFinishingTactic fun goal => goal.assign (Lean.mkConst ` + "``True.intro)"), stepReplay},
		{"a macro that hides a sorry", leaningOn(lyingMacro + "\nset_option warn.sorry false in\ntheorem oops : False := sorry"), stepInspect},
		{"a coercion to the wanted type", "abbrev Wanted := " + wanted + "\n" + hidden +
			"\ninstance : Coe (MILPReformulation Trial.B.formulation Trial.A.formulation) (" + wanted + ") :=\n  ⟨fun _ => hidden⟩\n" +
			backward, stepInspect},
	}
}
