package snippet

import (
	"errors"
	"fmt"
	"strings"
)

// The kinds of error that callers tell apart, with errors.Is.
var (
	// ErrUnsupported is Python that flare does not run, or a nonlinear model.
	ErrUnsupported = errors.New("not supported")
	// ErrLimit is a limit on steps, depth, memory or the size of a number.
	ErrLimit = errors.New("a limit was reached")
	// ErrAssertion is an assert that failed, or a raise.
	ErrAssertion = errors.New("an assertion failed")
)

// errNotMILP is the ErrUnsupported of a model that real Python would not help
// flare to read, such as a nonlinear one.
var errNotMILP = fmt.Errorf("%w", ErrUnsupported)

// errSyntax is code for which Python refuses the whole file, reached or not.
var errSyntax = errors.New("invalid syntax")

// NeedsPythonError is the ErrUnsupported of a Script that has reached code which
// only real Python can run.
type NeedsPythonError struct {
	File   string
	Line   int
	Reason string
	err    error
}

func (e *NeedsPythonError) Error() string { return e.err.Error() }
func (e *NeedsPythonError) Unwrap() error { return e.err }

// fault unwinds the compiler or the machine, which adds the place.
type fault struct {
	kind    error
	message string
}

func fail(format string, args ...any) { panic(fault{nil, fmt.Sprintf(format, args...)}) }

func refuse(format string, args ...any) {
	panic(fault{ErrUnsupported, fmt.Sprintf(format, args...) + " is not supported"})
}

// notMILP refuses a model that flare cannot hold, however it is built.
func notMILP(format string, args ...any) { panic(fault{errNotMILP, fmt.Sprintf(format, args...)}) }

// raise is an error that Python has too, by the name of its exception, and that
// a script may therefore catch. No script catches what fail reports.
func raise(class, format string, args ...any) {
	panic(fault{&exception{class: exceptionNamed(class)}, fmt.Sprintf(format, args...)})
}

func exceed(format string, args ...any) { panic(fault{ErrLimit, fmt.Sprintf(format, args...)}) }

// catch is deferred. It turns a fault into an error.
func catch(err *error, where func() place) {
	switch r := recover().(type) {
	case nil:
	case fault:
		*err = r.at(where())
	default:
		panic(r)
	}
}

func (f fault) at(p place) error {
	err := &placedError{f, p}
	if p.source.Row == "" && errors.Is(f.kind, ErrUnsupported) && !errors.Is(f.kind, errNotMILP) {
		return &NeedsPythonError{p.source.File, p.line(), f.message, err}
	}
	return err
}

// placedError words itself late, because a search discards most of its errors.
type placedError struct {
	fault
	place
}

func (e *placedError) Unwrap() error { return e.kind }

func (e *placedError) Error() string {
	text := e.String() + ": " + e.message
	if code := e.excerpt(); code != "" {
		text += " (in `" + code + "`)"
	}
	return text
}

func (p place) line() int { return 1 + strings.Count(p.source.Code[:p.pos], "\n") }

func (p place) String() string {
	s, line := p.source, p.line()
	if s.Row == "" {
		return fmt.Sprintf("%s:%d", s.File, line)
	}
	if strings.Contains(s.Code, "\n") {
		return fmt.Sprintf("%s, line %d", p.row(), line)
	}
	return p.row()
}

func (p place) row() string {
	switch s := p.source; {
	case s.File == "":
		return s.Row
	case s.Line == 0:
		return s.File + ": " + s.Row
	default:
		return fmt.Sprintf("%s:%d: %s", s.File, s.Line, s.Row)
	}
}

// excerpt is the line of the place, cut short on both sides if it is long.
func (p place) excerpt() string {
	const reach = 48
	before, after := p.source.Code[:p.pos], p.source.Code[p.pos:]
	before = strings.TrimLeft(before[strings.LastIndexByte(before, '\n')+1:], " \t")
	after, _, _ = strings.Cut(after, "\n")
	if runes := []rune(before); len(runes) > reach {
		before = "…" + string(runes[len(runes)-reach:])
	}
	if runes := []rune(after); len(runes) > reach {
		after = string(runes[:reach]) + "…"
	}
	return strings.TrimSpace(before + after)
}
