// Package refute searches for an instance that shows, in exact arithmetic, that
// B is not a reformulation of A, and checks such a counterexample again.
//
// A reformulation's objective map is one strictly increasing function that, on
// every instance, takes the values that A attains onto those that B attains.
// rules.go lists what contradicts that, and check.go alone decides that a
// counterexample holds: the search may be wrong without making a verdict wrong.
package refute

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"time"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/sample"
)

// FileName is the name of the counterexample in a run's folder.
const FileName = "counterexample.json"

// Method is the counterexample search. It needs no model, sandbox or solver.
type Method struct{}

// Plan implements verify.Method.
func (Method) Plan(_ context.Context, task verify.Task) verify.Plan {
	plan := verify.Plan{Cost: "free"}
	if err := task.Claim.NeedCode(); err != nil {
		problem, fix, _ := strings.Cut(err.Error(), "; ")
		plan.Missing = []verify.Need{{Problem: problem, Fix: fix}}
	}
	return plan
}

// Run implements verify.Method.
func (Method) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	p, err := compile(task.Claim)
	if err != nil {
		return verify.Result{}, err
	}
	found, err := p.search(ctx, effort{seed: task.Settings.Refute.Seed, time: budget(task.Settings), workers: runtime.GOMAXPROCS(0)})
	if err != nil {
		return verify.Result{}, err
	}
	return found.report(task.Claim, log), nil
}

// budget is how long to search. A timeout only shortens it, since one that is
// set with the agent in mind would be far too long.
func budget(settings session.Settings) time.Duration {
	limit := settings.Refute.Budget.Or(time.Duration(session.DefaultSettings().Refute.Budget))
	return min(limit, settings.Timeout.Or(limit))
}

// report writes what a search found to the log, the weightiest exhibit last.
func (o *outcome) report(claim *dataset.Claim, log verify.Log) verify.Result {
	show := func(exhibit session.Exhibit) { log.Append(session.Event{Kind: session.KindExhibit, Exhibit: &exhibit}) }
	log.Append(o.notices()...)

	var asides []string
	if o.misfit != nil {
		show(o.misfit.exhibit())
		asides = append(asides, o.misfit.summary())
	}
	if o.certificate == nil {
		if o.removal != nil {
			show(o.removal.exhibit(claim))
			asides = append(asides, o.removal.summary())
		}
		if o.tried > 0 && o.discarded > 0 {
			asides = append(asides, o.discards())
		}
		return verify.Result{Verdict: session.Inconclusive, Reason: strings.Join(append([]string{o.nothingFound(claim)}, asides...), " ")}
	}

	log.Save(FileName, o.certificate.content)
	for _, check := range o.certificate.checks {
		log.Append(session.Event{Kind: session.KindCheck, Check: &check})
	}
	show(o.certificate.exhibit)
	return verify.Result{Verdict: session.Refuted, Reason: o.certificate.finding.summary(), Certificate: FileName}
}

// nothingFound gives the counts, and says so when they are too thin to reassure.
func (o *outcome) nothingFound(claim *dataset.Claim) string {
	const giveData = "Give the problem an instance to start from, as its data.json."
	text := fmt.Sprintf("No counterexample in %s (%d feasible).", plural(o.tried, "instance"), o.feasible)
	unmet, stuck := errors.AsType[sample.Unmet](o.obstacle)
	switch {
	case o.tried == 0 && o.discard != nil:
		return fmt.Sprintf("%s None could be used: %v.", text, o.discard)
	case o.tried == 0 && o.misfit == nil && stuck:
		return fmt.Sprintf("%s The search could not meet A's %s. %s", text, nameRow("assumption", claim.A.Assumptions, int(unmet)), giveData)
	case o.tried == 0 && o.misfit == nil && o.obstacle != nil:
		return fmt.Sprintf("%s None could be used: %v.", text, o.obstacle)
	case 2*o.unsolved > o.tried:
		return fmt.Sprintf("%s %d were beyond the exact solver's limit.", text, o.unsolved)
	case o.tried > 0 && o.feasible == 0:
		return text + " " + giveData
	}
	return text
}

func (o *outcome) discards() string {
	return fmt.Sprintf("Discarded %s on which a model could not be built exactly, such as: %v.", plural(o.discarded, "instance"), o.discard)
}

// notices tell how the search went.
func (o *outcome) notices() []session.Event {
	text := fmt.Sprintf("Tried %s: %d feasible, %d beyond the exact solver's limit.", plural(o.tried, "instance"), o.feasible, o.unsolved)
	events := []session.Event{session.Notice(lean.Information, text)}
	if o.discarded > 0 {
		severity := lean.Information
		if o.discarded > o.tried {
			severity = lean.Warning
		}
		events = append(events, session.Notice(severity, o.discards()))
	}
	if o.unchecked != nil {
		events = append(events, session.Notice(lean.Warning, fmt.Sprintf("Dropped a finding that the check did not confirm: %v", o.unchecked)))
	}
	return events
}
