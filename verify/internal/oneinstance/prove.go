package oneinstance

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"flare/dataset"
	"flare/internal/align"
	"flare/lean"
	"flare/milp"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/matching"
)

// Prove is the method that shows two models to be the same up to order, names and the
// scaling of rows. Its verdict is proved or inconclusive.
type Prove struct{}

// Plan implements verify.Method.
func (Prove) Plan(_ context.Context, task verify.Task) verify.Plan { return plan(task) }

// Run implements verify.Method.
func (Prove) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	both := sidesOf(task.Claim)
	if err := both.load(ctx, task); err != nil {
		return verify.Result{}, err
	}
	result := verify.Result{Verdict: session.Inconclusive, Answers: &session.Answers{Claim: task.Asked()}}
	if blocking := cmp.Or(both[0].blocking, both[1].blocking); blocking != "" {
		result.Reason = "No proof can rest on this model: " + blocking + "."
		return result, nil
	}
	stored := &certificate{Format: formatVersion, Kind: Kind, Claim: task.Claim}
	for i, s := range both {
		if s.source.Kind == dataset.PythonScript && task.Host.Python != "" {
			stored.Captured[i] = s.model
		}
	}
	// The files as they stand go first, since a renaming may hide an idiom on one side.
	found := stored.find(ctx, both)
	if !found && both.withoutIdioms() {
		stored.WithoutIdioms = true
		found = stored.find(ctx, both)
	}
	if ctx.Err() != nil {
		return verify.Result{}, context.Cause(ctx)
	}
	if !found {
		result.Reason = "No reordering, renaming and scaling of rows was found that turns A into B."
		return result, nil
	}
	exhibit, check := stored.exhibit(both[0].model, both[1].model), checked(both[0].model)
	both[0].model, both[1].model = nil, nil // which leaves their memory to the certificate
	content, err := stored.encode()
	if err != nil {
		return verify.Result{}, err
	}
	log.Save(FileName, content)
	both.showNotes(log)
	log.Append(session.Event{Kind: session.KindExhibit, Exhibit: exhibit})
	log.Append(session.Event{Kind: session.KindCheck, Check: &lean.Check{Name: matchingCheck, OK: true, Detail: check}})
	result.Verdict, result.Certificate = session.Proved, FileName
	result.Reason = "A and B are the same model, up to order, names and the scaling of rows." + both.scope()
	result.Answers.Optimum, result.Answers.OptimumText = session.OptimumKept, "The optimum is kept, since B is the same model."
	result.Answers.Reformulation = session.Proved
	return result, nil
}

// find keeps a matching of the two models, if the search gives one that passes the check.
func (c *certificate) find(ctx context.Context, both sides) bool {
	pairing, found := align.Same(ctx, both[0].model, both[1].model)
	c.Matching = matching.Matching(pairing)
	return found && c.Check(both[0].model, both[1].model) == nil
}

// exhibit shows the first of the variables whose names differ.
func (c *certificate) exhibit(a, b *milp.Model) *session.Exhibit {
	const mostShown = 10
	table, renamed := session.Section{Text: "Each variable of A is B's of the same name."}, 0
	for i, partner := range c.Columns {
		if a.Columns[i].Name == b.Columns[partner].Name {
			continue
		}
		renamed++
		if renamed <= mostShown {
			table.Rows = append(table.Rows, []string{a.Columns[i].Name, b.Columns[partner].Name})
		}
	}
	if renamed > 0 {
		table.Header = []string{"in A", "in B"}
		table.Text = fmt.Sprintf("B has another name for %s of %s.", counted(renamed, "variable"), grouped(len(a.Columns)))
	}
	if renamed > mostShown {
		table.Text += " These are the first " + strconv.Itoa(mostShown) + "."
	}
	if a.Objective.Maximize != b.Objective.Maximize {
		table.Text += " One model maximizes the negation of what the other minimizes."
	}
	return &session.Exhibit{Title: "The matching", Sections: []session.Section{table}}
}
