package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/dataset/snippet"
)

// AssumptionNames lists the parameters that assumption i reads.
func (f *Formulation) AssumptionNames(i int) []string { return f.assumptions[i].params }

// Holds tests assumption i alone. The instance needs only its AssumptionNames.
// An error means that there is no answer, as for an index out of range.
func (f *Formulation) Holds(ctx context.Context, in Instance, i int, limits Limits) (bool, error) {
	holds, _, err := f.Progress(ctx, in, i, limits)
	return holds, err
}

// Progress is Holds, with the steps that it took. An all(…) stops at its first
// false item, so of two instances that fail, the one with more steps got further.
func (f *Formulation) Progress(ctx context.Context, in Instance, i int, limits Limits) (holds bool, steps int64, err error) {
	if r := f.assumptions[i]; r.wordsOnly {
		return false, 0, fmt.Errorf("%s: %w; add its Python", r.chunks[len(r.chunks)-1], ErrNoCode)
	}
	m := f.program.Start(ctx, limits)
	defer m.Close()
	err = f.assumptions[i].run(m, in)
	if err != nil && !errors.Is(err, snippet.ErrAssertion) {
		return false, m.Steps(), err
	}
	if doubts := m.Doubts(); doubts.Any() {
		return false, m.Steps(), fmt.Errorf("%w: %s", ErrDoubt, cmp.Or(doubts.Inexact, doubts.Wrapped))
	}
	return err == nil, m.Steps(), nil
}

// assumption is the routine that tests one, with what earlier ones define for it.
type assumption struct {
	routine
	wordsOnly bool
}

func isOnlyComments(code string) bool {
	for line := range strings.Lines(code) {
		if line = strings.TrimSpace(line); line != "" && line[0] != '#' {
			return false
		}
	}
	return true
}

// Broken returns the indices of the assumptions that fail. An assumption may
// count on those before it, so once one has failed, an error in another is moot.
func (f *Formulation) Broken(ctx context.Context, in Instance, limits Limits) ([]int, error) {
	var broken []int
	for i := range f.assumptions {
		holds, err := f.Holds(ctx, in, i, limits)
		if err != nil && broken == nil {
			return nil, err
		}
		if err == nil && !holds {
			broken = append(broken, i)
		}
	}
	return broken, nil
}

// Admit returns an error if the instance does not have the formulation's shapes
// and types, or breaks an assumption. One that cannot be tested is passed over.
func (f *Formulation) Admit(ctx context.Context, in Instance, limits Limits) error {
	if err := f.Check(ctx, in, limits); err != nil {
		return fmt.Errorf("the data do not fit %s: %w; mend the data or the formulation", f.name(), err)
	}
	for i, a := range f.assumptions {
		switch holds, err := f.Holds(ctx, in, i, limits); {
		case errors.Is(err, ErrDoubt), errors.Is(err, ErrNoCode):
		case err != nil:
			return err
		case !holds:
			return fmt.Errorf("%s: the data break %s; mend the data or the assumption", a.chunks[len(a.chunks)-1].Place(), f.AssumptionName(i))
		}
	}
	return nil
}

// AssumptionName names assumption i for a person, with what it says.
func (f *Formulation) AssumptionName(i int) string {
	row := f.source.Assumptions[i]
	code, _, _ := strings.Cut(row.Code, "\n")
	return fmt.Sprintf("assumption %d (%s)", i+1, strings.TrimSuffix(cmp.Or(row.Description, code, row.LaTeX), "."))
}
