package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"strings"

	"flare/dataset/snippet"
)

// assumption is a compiled assumption.
type assumption struct {
	chunk     *snippet.Chunk
	wordsOnly bool
	alone     routine // tests it without those earlier ones that it does not need
}

// AssumptionNames lists the parameters that assumption i reads.
func (f *Formulation) AssumptionNames(i int) []string { return f.assumptions[i].alone.params }

// Holds tests assumption i alone. The instance needs only its AssumptionNames.
// An error means that there is no answer, as for an index out of range.
//
// It serves to steer a search. An earlier assumption may change a parameter in a
// way that its code does not show, so only Assumptions, Broken and Admit can say
// that an instance counts.
func (f *Formulation) Holds(ctx context.Context, in Instance, i int, limits Limits) (bool, error) {
	holds, _, err := f.Progress(ctx, in, i, limits)
	return holds, err
}

// Progress is Holds, with the steps that it took. An all(…) stops at its first
// false item, so of two instances that fail, the one with more steps got further.
func (f *Formulation) Progress(ctx context.Context, in Instance, i int, limits Limits) (holds bool, steps int64, err error) {
	a := f.assumptions[i]
	if a.wordsOnly {
		return false, 0, a.noCode()
	}
	m := f.program.Start(ctx, limits)
	defer m.Close()
	err = a.alone.run(m, in)
	holds, err = outcome(err, m.Doubts())
	return holds, m.Steps(), err
}

func (a assumption) noCode() error { return fmt.Errorf("%s: %w; add its Python", a.chunk, ErrNoCode) }

// outcome reads the end of a run as the answer to whether its asserts hold.
func outcome(err error, doubts Doubts) (bool, error) {
	switch {
	case err != nil && !errors.Is(err, ErrAssertion):
		return false, err
	case doubts.Any():
		return false, fmt.Errorf("%w: %s", ErrDoubt, doubts.First())
	}
	return err == nil, nil
}

// Assumptions tests each assumption in turn, and yields what Holds would return.
// They run on one machine, as they do in one Python program, so that each sees all
// that those before it did. Python would stop at the first that fails; each after
// that is tested alone.
func (f *Formulation) Assumptions(ctx context.Context, in Instance, limits Limits) iter.Seq2[bool, error] {
	return func(yield func(bool, error) bool) {
		if len(f.assumptions) == 0 {
			return
		}
		m := f.program.Start(ctx, limits)
		defer m.Close()
		stopped := f.beforeAssumptions.run(m, in)
		for i, a := range f.assumptions {
			var holds bool
			var err error
			switch earlier := m.Doubts(); {
			case a.wordsOnly:
				err = a.noCode()
			case stopped != nil:
				holds, err = f.Holds(ctx, in, i, limits)
			default:
				stopped = m.Run(a.chunk)
				holds, err = outcome(stopped, m.Doubts())
				if earlier.Any() && errors.Is(err, ErrDoubt) { // the doubt may not be this one's
					holds, err = f.holdsAsWell(ctx, in, i, limits, stopped == nil, err)
				}
			}
			if !yield(holds, err) {
				return
			}
		}
	}
}

// holdsAsWell clears a doubt if assumption i alone gives the same answer without one.
func (f *Formulation) holdsAsWell(ctx context.Context, in Instance, i int, limits Limits, held bool, doubt error) (bool, error) {
	if holds, err := f.Holds(ctx, in, i, limits); err == nil && holds == held {
		return holds, nil
	}
	return false, doubt
}

func isOnlyComments(code string) bool {
	for line := range strings.Lines(code) {
		line = strings.TrimSpace(line)
		if line != "" && line[0] != '#' {
			return false
		}
	}
	return true
}

// Broken returns the indices of the assumptions that fail. An assumption may
// count on those before it, so once one has failed, an error in another is moot.
func (f *Formulation) Broken(ctx context.Context, in Instance, limits Limits) ([]int, error) {
	var broken []int
	i := 0
	for holds, err := range f.Assumptions(ctx, in, limits) {
		if err != nil && broken == nil {
			return nil, err
		}
		if err == nil && !holds {
			broken = append(broken, i)
		}
		i++
	}
	return broken, nil
}

// Admit returns an error if the instance does not have the formulation's shapes
// and types, or breaks an assumption. One that cannot be tested is passed over.
func (f *Formulation) Admit(ctx context.Context, in Instance, limits Limits) error {
	if err := f.Check(ctx, in, limits); err != nil {
		return fmt.Errorf("the data do not fit %s: %w; mend the data or the formulation", f.name(), err)
	}
	i := 0
	for holds, err := range f.Assumptions(ctx, in, limits) {
		switch {
		case errors.Is(err, ErrDoubt), errors.Is(err, ErrNoCode):
		case err != nil:
			return err
		case !holds:
			return fmt.Errorf("%s: the data break %s; mend the data or the assumption", f.assumptions[i].chunk.Place(), f.AssumptionName(i))
		}
		i++
	}
	return nil
}

// AssumptionName names assumption i for a person, with what it says.
func (f *Formulation) AssumptionName(i int) string {
	row := f.source.Assumptions[i]
	code, _, _ := strings.Cut(row.Code, "\n")
	return fmt.Sprintf("assumption %d (%s)", i+1, strings.TrimSuffix(cmp.Or(row.Description, code, row.LaTeX), "."))
}
