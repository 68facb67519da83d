package refute

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"flare/dataset/build"
	"flare/dataset/snippet/syntax"
	"flare/session"
)

// crash is an instance on which the script A builds its model, and the script B
// fails. With no second model it refutes nothing, but B is not right there either.
type crash struct {
	instance build.Instance
	cause    error
}

func (c *crash) Error() string { return c.cause.Error() }
func (c *crash) Unwrap() error { return c.cause }

// failureOfB returns a *crash for an error of B's script, unless it is a limit of
// flare's or an assert. A raise or an exit that A lacks is no stated assumption.
func (p *pair) failureOfB(ctx context.Context, instance build.Instance, err error) error {
	rejected, ok := errors.AsType[rejection](err)
	switch {
	case !p.scripted() || ctx.Err() != nil:
	case ok && !p.atAssertOfB(rejected.cause):
		return &crash{instance, rejected.cause}
	case isFault(err):
		return &crash{instance, err}
	}
	return err
}

// atAssertOfB reports whether an error may come from an assert statement. The
// evaluator and Python both start theirs with the file and the line.
func (p *pair) atAssertOfB(err error) bool {
	var line int
	_, unplaced := fmt.Sscanf(strings.TrimPrefix(err.Error(), p.claim.B.File), ":%d:", &line)
	tree, bad := syntax.ParseFile(p.claim.B.Text)
	if unplaced != nil || bad != nil {
		return true
	}
	lineOf := func(at syntax.Pos) int { return 1 + strings.Count(tree.Source[:at], "\n") }
	found := false
	syntax.WalkAll(tree.Body, func(node syntax.Node) bool {
		if assert, ok := node.(*syntax.Assert); ok {
			span := tree.Span(assert)
			found = found || lineOf(span.Start) <= line && line <= lineOf(span.End)
		}
		return !found
	})
	return found
}

// noteCrash keeps the simplest instance on which B fails.
func (s *searcher) noteCrash(err error) {
	if c, ok := errors.AsType[*crash](err); ok && (s.crash == nil || s.space.Compare(c.instance, s.crash.instance) < 0) {
		s.crash = c
	}
}

func (s *searcher) shrinkCrash(ctx context.Context) {
	if s.crash == nil || s.changed != nil {
		return
	}
	s.space.Shrink(ctx, s.crash.instance, asideCalls, func(instance build.Instance) bool {
		_, err := s.try(ctx, instance, patient)
		before := s.crash
		if ctx.Err() == nil {
			s.noteCrash(err)
		}
		return s.crash != before
	})
}

func (c *crash) summary(p *pair) string {
	return fmt.Sprintf("B fails where A builds its model: %s, %s.", p.where(c.instance), strings.TrimSuffix(c.Error(), "."))
}

func (c *crash) exhibit(p *pair) session.Exhibit {
	return session.Exhibit{Title: "B fails on data that A accepts", Sections: []session.Section{
		p.pasteSection("The instance", c.instance),
		{Heading: "What B does", Text: c.Error()},
		{Heading: "What it means", Text: "B has no optimum to compare here. Mend it, or if such data cannot occur, say so with an assert at the top of either script."},
	}}
}
