package oneinstance

import (
	"cmp"
	"context"
	"fmt"
	"strconv"
	"sync"

	"flare/internal/align"
	"flare/internal/modelfile"
	"flare/milp"
	"flare/milp/solver"
	"flare/session"
	"flare/verify"
	"flare/verify/refute"
)

// differencesFile lists every difference, in a run's folder, if the exhibit cannot.
const differencesFile = "differences.txt"

// Compare is the method that lists how two models differ, and then compares their
// optima. Its verdict is never proved.
type Compare struct{}

// Plan implements verify.Method.
func (Compare) Plan(_ context.Context, task verify.Task) verify.Plan { return plan(task) }

// comparison is one run of Compare.
type comparison struct {
	task      verify.Task
	log       verify.Log
	sides     sides
	tolerance float64
	diff      *align.Diff
	optima    [2]optimum
	announce  sync.Once // what differs, before a long wait
}

// Run implements verify.Method.
func (Compare) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	c := &comparison{task: task, log: log, sides: sidesOf(task.Claim), tolerance: task.Settings.Tolerance}
	if err := c.sides.load(ctx, task); err != nil {
		return verify.Result{}, err
	}
	c.sides.showNotes(log)
	c.diff = c.shortestDiff(ctx)
	if ctx.Err() != nil {
		return verify.Result{}, context.Cause(ctx)
	}
	c.showDifferences()
	if err := c.solve(ctx); err != nil {
		return verify.Result{}, err
	}
	result := c.verdict()
	if c.wantsCertificate() {
		if !c.optimaAgree() { // the search solves both again, and must not run out of time
			task.Settings.Refute.Budget = max(task.Settings.Refute.Budget, session.Duration(solver.DefaultLimit))
		}
		certified, err := refute.Method{}.Run(ctx, task, log)
		if err != nil {
			return verify.Result{}, err
		}
		result = prefer(certified, result)
	}
	if result.Verdict != session.Refuted {
		log.Append(session.Event{Kind: session.KindExhibit, Exhibit: c.optimaExhibit()})
	}
	result.Reason = c.summary() + " " + result.Reason + c.sides.scope()
	return result, nil
}

// shortestDiff compares the models without their writers' idioms. It also compares them
// as they stand, since a renaming may hide an idiom on one side.
func (c *comparison) shortestDiff(ctx context.Context) *align.Diff {
	a, b := c.sides[0].model, c.sides[1].model
	diff := align.Compare(ctx, modelfile.WithoutIdioms(a), modelfile.WithoutIdioms(b), c.tolerance)
	if diff.A == a && diff.B == b || diff.Within(c.tolerance) || len(a.Columns) != len(b.Columns) {
		return diff
	}
	if asWritten := align.Compare(ctx, a, b, c.tolerance); len(asWritten.Differences) < len(diff.Differences) {
		return asWritten
	}
	return diff
}

// wantsCertificate reports whether the search for a counterexample is to look at the
// pair. It knows no tolerance, and would vary a side's parameters.
func (c *comparison) wantsCertificate() bool {
	a, b := c.optima[0], c.optima[1]
	rounding := c.optimaAgree() && a.status == milp.Optimal && !a.cost.Equal(b.cost)
	return a.exact && b.exact && !rounding && !c.diff.Within(c.tolerance) && len(c.task.Claim.A.Parameters)+len(c.task.Claim.B.Parameters) == 0
}

// prefer returns the search's result if it has a certificate. Otherwise it adds to ours
// what the search found of the claim that was not asked.
func prefer(certified, ours verify.Result) verify.Result {
	if certified.Verdict == session.Refuted {
		return certified
	}
	if found := certified.Answers; found != nil && found.Reformulation == session.Refuted {
		ours.Answers.Reformulation, ours.Answers.ReformulationText = found.Reformulation, found.ReformulationText
	}
	return ours
}

// verdict judges by the differences and the optima, with no certificate.
func (c *comparison) verdict() verify.Result {
	a, b := c.optima[0], c.optima[1]
	answers := &session.Answers{Claim: c.task.Asked(), Optimum: session.OptimumUnknown, Reformulation: session.Inconclusive, Searched: c.searched()}
	result := verify.Result{Verdict: session.Inconclusive, Answers: answers, Reason: c.outcomes() + "."}
	within := c.diff.Within(c.tolerance)
	switch {
	case a.status == milp.Unknown || b.status == milp.Unknown:
		answers.OptimumText = "Whether the optimum is kept is not known: " + c.outcomes() + "."
		if !within {
			result.Reason = c.outcomes() + ": " + cmp.Or(a.advice, b.advice) + "."
		}
	case a.status == milp.Infeasible && b.status == milp.Infeasible:
		answers.OptimumText = "Both models are infeasible, so there is no optimum to compare."
	case c.optimaAgree():
		result.Verdict, answers.Optimum = session.Likely, session.OptimumAgreed
		answers.OptimumText = "The optima agree on the only instance: " + c.outcomes() + "."
	case within:
		answers.OptimumText = "The optimum turns on the rounding: " + c.outcomes() + "."
	default:
		result.Verdict, answers.Optimum = session.Unlikely, session.OptimumChanged
		answers.OptimumText = "The optimum changes: " + c.outcomes() + "."
		result.Reason = c.outcomes() + ", " + c.basis() + "."
		if a.status != b.status {
			answers.Reformulation = session.Unlikely
		}
	}
	if within {
		result.Verdict, answers.Reformulation = session.Likely, session.Likely
	}
	if c.task.Asked() == session.ClaimReformulation {
		result.Verdict = answers.Reformulation
	}
	return result
}

// basis says why a changed optimum is not a refutation.
func (c *comparison) basis() string {
	for _, o := range c.optima {
		if !o.exact && o.solver != builtIn {
			return "as " + o.solver + " found in floating point, which is no certificate"
		}
	}
	return "though flare has no certificate of it"
}

// summary says how much differs.
func (c *comparison) summary() string {
	differences := c.diff.Differences
	switch {
	case len(differences) == 0:
		return "No difference was found; --method algebra looks for a proof of that."
	case c.diff.Within(c.tolerance):
		return fmt.Sprintf("The models differ only in %s, by at most %s, which is within the tolerance of %g.",
			counted(len(differences), "number"), differences[0].SizeText(), c.tolerance)
	}
	what, _, _ := c.diff.Describe(differences[0])
	if len(differences) == 1 {
		return "The models differ only in the " + what + "."
	}
	return fmt.Sprintf("The models differ in %s, first of all the %s.", counted(len(differences), "place"), what)
}

func (c *comparison) showDifferences() {
	const mostShown, mostSaved = 20, 100_000
	differences := c.diff.Differences
	if len(differences) == 0 {
		return
	}
	table := session.Section{Header: []string{"what", "A", "B", "relative"}}
	for _, difference := range differences[:min(len(differences), mostSaved)] {
		what, a, b := c.diff.Describe(difference)
		table.Rows = append(table.Rows, []string{what, a, b, difference.SizeText()})
	}
	if len(differences) > mostShown {
		c.log.Save(differencesFile, listed(table.Rows))
		table.Text = fmt.Sprintf("These are the %d largest of %s. The run's %s lists %s.", mostShown, grouped(len(differences)), differencesFile, grouped(len(table.Rows)))
		table.Rows = table.Rows[:mostShown]
	}
	c.log.Append(session.Event{Kind: session.KindExhibit, Exhibit: &session.Exhibit{Title: "What differs, the largest first", Sections: []session.Section{table}}})
}

func (c *comparison) optimaExhibit() *session.Exhibit {
	table := session.Section{Header: []string{"", "variables", "constraints", "status", "optimum", "solver"}}
	for i, s := range c.sides {
		o, m := c.optima[i], s.model
		table.Rows = append(table.Rows, []string{
			s.name, strconv.Itoa(len(m.Columns)), strconv.Itoa(len(m.Rows) + len(m.Indicators) + len(m.SOS)), string(o.status), o.text, o.solver,
		})
	}
	return &session.Exhibit{Title: "The optima", Sections: []session.Section{table}}
}
