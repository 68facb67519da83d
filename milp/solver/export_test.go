package solver

import (
	"context"

	"flare/milp"
)

// RunDriver runs the solver once in dir, and returns just what it said.
func (s Solver) RunDriver(ctx context.Context, dir string, model *milp.Model, seconds string) (milp.Status, []float64, error) {
	if err := s.prepare(folder(dir), model); err != nil {
		return "", nil, err
	}
	got, err := s.ask(ctx, folder(dir), len(model.Columns), seconds)
	return got.status, got.point, err
}
