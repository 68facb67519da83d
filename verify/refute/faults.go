package refute

import (
	"errors"
	"fmt"

	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/verify/internal/sample"
)

// giveData is the fix for a search that cannot make instances of its own.
const giveData = "give the problem an instance to start from, as its data.json"

var errNoTime = errors.New("the time ran out before any instance was tried; raise --timeout")

// fault returns the error that kept every instance from being tried, or that a
// search which found nothing must not pass over.
func (o *outcome) fault() error {
	if o.tried == 0 {
		return o.nothingTried()
	}
	if o.changed == nil && o.strict == nil && o.unreadable(o.discard) {
		return fmt.Errorf("no model could be built on %s: %w", plural(o.discarded, "instance"), o.discard)
	}
	return nil
}

// unreadable reports whether an error is about code that flare cannot run. A script
// that runs on its own data may also refuse other data, such as a curve of one point.
func (p *pair) unreadable(err error) bool {
	_, needsPython := errors.AsType[*snippet.NeedsPythonError](err)
	return needsPython || errors.Is(err, build.ErrUnsupported) && !p.scripted()
}

func (o *outcome) nothingTried() error {
	unmet, stuck := errors.AsType[sample.Unmet](o.obstacle)
	switch {
	case o.own.unused != nil:
		return fmt.Errorf("the scripts' own data could not be used, nor could any other: %w", o.own.unused)
	case isFault(o.discard):
		return fmt.Errorf("no model could be built on any instance: %w", o.discard)
	case errors.Is(o.discard, build.ErrDoubt):
		return fmt.Errorf("no instance could be used, since %w; mend that line, or add an assumption that keeps clear of it", o.discard)
	case o.discard != nil:
		return fmt.Errorf("no instance could be used: %w; the search needs models that are small on some instance, so make their sizes parameters", o.discard)
	case o.misfit != nil:
		return fmt.Errorf("no instance could be used, since on each %w; add B's assumptions to A, drop them from B, or change the map", o.misfit)
	case isFault(o.obstacle):
		return fmt.Errorf("the assumptions of A could not be tested on any instance: %w", o.obstacle)
	case stuck:
		return fmt.Errorf("the search could not meet A's %s; see that it can hold, and %s", nameRow("assumption", o.claim.A.Assumptions, int(unmet)), giveData)
	case o.obstacle != nil:
		return fmt.Errorf("no instance could be used: %w; %s", o.obstacle, giveData)
	}
	return errNoTime
}

// telling picks the error that a modeler had better see, the first among equals.
func telling(first, second error) error {
	weight := func(err error) int {
		switch {
		case errors.Is(err, build.ErrUnsupported):
			return 3
		case isFault(err):
			return 2
		case err != nil:
			return 1
		}
		return 0
	}
	if weight(second) > weight(first) {
		return second
	}
	return first
}

// isFault tells an error in the code from an instance that is merely too large,
// not exact, or outside the assumptions.
func isFault(err error) bool {
	_, unmet := errors.AsType[sample.Unmet](err)
	return err != nil && !unmet && !errors.Is(err, errNotAnInstance) && !errors.Is(err, build.ErrLimit) && !errors.Is(err, build.ErrDoubt)
}
