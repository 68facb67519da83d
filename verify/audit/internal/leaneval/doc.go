// Package leaneval runs the Lean of a formulation on one instance, exactly.
//
// It works in two stages, as Lean does. The elaborator gives every term a type,
// by unification, and so decides where each cast stands. That decides the meaning:
// a - b stops at 0 in ℕ, wraps round in Fin n, and does neither if its leaves were
// cast to ℝ first. It follows Lean's own order, which operators.go describes.
// Proofs are never read, since no value depends on one.
//
// The machine then evaluates the typed term. Parameters are numbers, and each
// entry of a variable is a column, so Feasible comes out as a linear.Formula
// about all the points of the instance at once.
//
// Both stages work from a list of what they know. Anything else is a Failure of
// the one field that holds it, and so is a field that runs past a limit. The Lean
// is taken to compile: this package is no type checker.
package leaneval

import (
	"fmt"

	"flare/verify/audit/internal/leanterm"
)

// Failure says which term could not be typed or evaluated, and why.
type Failure struct {
	Term   string
	Reason string

	// Limit marks a term that took too much work.
	Limit bool
}

func (f *Failure) Error() string {
	if f.Term == "" {
		return f.Reason
	}
	return fmt.Sprintf("`%s`: %s", f.Term, f.Reason)
}

// fail unwinds to the nearest call of try.
func fail(at *leanterm.Node, format string, args ...any) {
	panic(newFailure(at, format, args...))
}

func newFailure(at *leanterm.Node, format string, args ...any) *Failure {
	failure := &Failure{Reason: fmt.Sprintf(format, args...)}
	if at != nil {
		failure.Term = at.String()
	}
	return failure
}

func failAtLimit(at *leanterm.Node, reason string) {
	failure := newFailure(at, "%s", reason)
	failure.Limit = true
	panic(failure)
}

func try(work func()) (failure *Failure) {
	defer func() {
		if thrown := recover(); thrown != nil {
			var ours bool
			failure, ours = thrown.(*Failure)
			if !ours {
				panic(thrown)
			}
		}
	}()
	work()
	return nil
}

// attempt is try with an ordinary error.
func attempt(work func()) error {
	if failure := try(work); failure != nil {
		return failure
	}
	return nil
}
