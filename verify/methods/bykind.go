package methods

import (
	"context"

	"flare/verify"
	"flare/verify/internal/oneinstance"
)

// byKind is one method to the user, and two within: one for formulations, which hold
// for all data, and one for LP and MPS files, which hold the numbers of one instance.
type byKind struct{ symbolic, numeric verify.Method }

func (m byKind) choose(task verify.Task) verify.Method {
	if oneinstance.Takes(task.Claim) {
		return m.numeric
	}
	return m.symbolic
}

// Plan implements verify.Method.
func (m byKind) Plan(ctx context.Context, task verify.Task) verify.Plan {
	return m.choose(task).Plan(ctx, task)
}

// Run implements verify.Method.
func (m byKind) Run(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
	return m.choose(task).Run(ctx, task, log)
}
