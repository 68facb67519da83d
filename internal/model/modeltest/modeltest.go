// Package modeltest holds a symbolic model to its promise, with the evaluator as the oracle.
package modeltest

import (
	"errors"
	"testing"

	"flare/dataset/build"
	"flare/internal/model"
	"flare/internal/model/ground"
)

// Check fails the test if the model says of an instance what the evaluator does
// not find. It reports whether there were two models to compare.
func Check(t testing.TB, m *model.Model, f *build.Formulation, instance build.Instance) (compared bool) {
	t.Helper()
	fail := func(format string, args ...any) bool {
		t.Helper()
		text, _ := instance.MarshalJSON()
		t.Errorf("%s on %.600s:\n"+format, append([]any{f.Source().File, text}, args...)...)
		return false
	}
	evaluated, failure := f.Build(t.Context(), instance, build.Limits{})
	if errors.Is(failure, build.ErrLimit) || m.Has(model.Unread) {
		return false
	}
	on := ground.On(t.Context(), instance)
	for _, a := range m.Assumptions {
		if broken, err := on.FirstBroken(a.Conditions); a.Code != nil || broken != nil || err != nil {
			continue
		}
		holds, err := on.Holds(a.Fact)
		switch {
		case holds && err == nil:
		case failure == nil || a.Source < 0:
			return fail("the instance counts, but does not meet the assumption %s (%v)", a.Fact, err)
		default:
			return false
		}
	}
	broken, err := on.FirstBroken(m.Conditions)
	mayRaise := len(m.Computations) > 0 || !m.Transparent() || errors.Is(failure, build.ErrAssertion) && hasCodeAssumption(m)
	switch {
	case failure != nil && (mayRaise || broken != nil):
		return false
	case failure != nil:
		return fail("every condition holds, but the code fails: %v", failure)
	case err != nil:
		return fail("%v", err)
	case broken != nil && broken.Raises:
		return fail("the code runs, but should raise an error, as %s: %s", broken.Why, broken.Fact)
	case broken != nil || !m.Transparent() || evaluated.Inexact != "":
		return false
	}
	grounded, err := on.Build(m)
	if err == nil {
		_, err = grounded.Columns(evaluated)
	}
	return err == nil || fail("%v", err)
}

func hasCodeAssumption(m *model.Model) bool {
	for _, a := range m.Assumptions {
		if a.Code != nil {
			return true
		}
	}
	return false
}
