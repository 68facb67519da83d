package snippet

import (
	"errors"
	"strings"
	"sync"

	"flare/dataset/snippet/syntax"
)

// exceptionClass is a class of exceptions.
type exceptionClass struct {
	name string
	base *exceptionClass
}

// exception is a Python exception. As the kind of a fault, it lets a script catch it.
type exception struct {
	class *exceptionClass
	args  []value

	// deliberate says that the script raised it itself, so it rejects its data.
	deliberate bool
}

func (*exceptionClass) typeName() string { return "type" }
func (e *exception) typeName() string    { return e.class.name }
func (e *exception) Error() string       { return e.class.name }

func (e *exception) Unwrap() error {
	if e.deliberate {
		return ErrAssertion
	}
	return nil
}

func (*exception) field(*Machine, string) value { return unknown("the text of an exception") }

func (c *exceptionClass) call(_ *Machine, args []value, _ keywords) value {
	return &exception{class: c, args: args, deliberate: true}
}

func (c *exceptionClass) isInstance(v value) bool {
	e, ok := v.(*exception)
	if !ok {
		return false
	}
	class := e.class
	for class != nil && class != c {
		class = class.base
	}
	return class != nil
}

var exceptionClasses = sync.OnceValue(func() library {
	classes := library{}
	// Each line is a class, and then the classes derived from it.
	for line := range strings.Lines(`BaseException Exception SystemExit KeyboardInterrupt
		Exception ArithmeticError AssertionError AttributeError ImportError LookupError NameError OSError RuntimeError
		Exception StopIteration TypeError ValueError GurobiError PulpError Warning
		PulpError PulpSolverError
		ArithmeticError ZeroDivisionError OverflowError
		LookupError IndexError KeyError
		ImportError ModuleNotFoundError
		OSError FileNotFoundError
		RuntimeError NotImplementedError
		Warning DeprecationWarning FutureWarning UserWarning`) {
		names := strings.Fields(line)
		if classes[names[0]] == nil {
			classes[names[0]] = &exceptionClass{name: names[0]}
		}
		for _, name := range names[1:] {
			classes[name] = &exceptionClass{name, classes[names[0]].(*exceptionClass)}
		}
	}
	classes["IOError"] = classes["OSError"]
	return classes
})

func exceptionNamed(name string) *exceptionClass { return exceptionClasses()[name].(*exceptionClass) }

func exit(_ *Machine, a []value) value {
	panic(fault{&exception{exceptionNamed("SystemExit"), []value{orNone(a[0])}, true}, "the script exits"})
}

// isCleanExit reports whether the exception is sys.exit() or sys.exit(0).
func (e *exception) isCleanExit() bool {
	return e.class.name == "SystemExit" && (len(e.args) == 0 || e.args[0] == none || e.args[0] == integer(0))
}

// thrown is an exception on its way out.
type thrown struct {
	*exception
	fault fault
	at    site
}

func (m *Machine) rethrow(t *thrown) {
	m.at = t.at
	panic(t.fault)
}

// attempt runs code, and returns the exception that ends it, if one does.
func (m *Machine) attempt(run func()) (t *thrown) {
	depth := m.depth
	defer func() {
		r := recover()
		if r == nil {
			return
		}
		problem, _ := r.(fault)
		e, catchable := errors.AsType[*exception](problem.kind)
		if !catchable {
			panic(r)
		}
		m.depth, t = depth, &thrown{e, problem, m.at}
	}()
	run()
	return nil
}

type handler struct {
	class expression // gives nil for a bare except
	bind  assignment
	body  statement
}

func (c *compiler) try(node *syntax.Try) statement {
	c.guarded++
	defer func() { c.guarded-- }()
	body, otherwise, finally := c.block(node.Body), c.block(node.Else), c.block(node.Finally)
	handlers := make([]handler, len(node.Handlers))
	for i, h := range node.Handlers {
		handlers[i] = handler{c.optional(h.Type), func(*frame, value) {}, c.block(h.Body)}
		if h.Name != "" {
			handlers[i].bind = c.storeName(h.Name)
		}
	}
	handled := func(f *frame) (ended flow) {
		m := f.m
		m.spend(40)
		size := len(m.model.columns) + len(m.model.rows)
		t := m.attempt(func() { ended = body(f) })
		switch {
		case t != nil:
			m.noteHandled(t, len(m.model.columns)+len(m.model.rows) > size)
			return m.handle(f, t, handlers)
		case ended == flowNext:
			return otherwise(f)
		}
		return ended
	}
	if len(node.Finally) == 0 {
		return handled
	}
	return func(f *frame) (ended flow) {
		t := f.m.attempt(func() { ended = handled(f) })
		if last := finally(f); last != flowNext {
			return last
		}
		if t != nil {
			f.m.rethrow(t)
		}
		return ended
	}
}

// noteHandled keeps an exception that may be why a script ends unsolved, with
// half a model: a handler often only prints.
func (m *Machine) noteHandled(t *thrown, modelGrew bool) {
	m.spend(400)
	solves := m.program.read[attributeMark+"optimize"] || m.program.read[attributeMark+"solve"]
	if (modelGrew || solves) && !t.isCleanExit() {
		problem := fault{t.fault.kind, t.fault.message + "; the script catches that and never solves, so its model may be cut short"}
		m.script.handled = &thrown{t.exception, problem, t.at}
	}
}

func (m *Machine) handle(f *frame, t *thrown, handlers []handler) flow {
	for _, h := range handlers {
		if class := h.class(f); class != nil && !m.isInstance(t.exception, class) {
			continue
		}
		outer := m.script.handling
		m.script.handling = t
		defer func() { m.script.handling = outer }()
		h.bind(f, t.exception)
		ended := h.body(f)
		h.bind(f, nil)
		return ended
	}
	m.rethrow(t)
	return flowNext
}

func (c *compiler) raise(node *syntax.Raise) statement {
	raised, cause, at := c.optional(node.Exception), c.optional(node.Cause), c.site(node)
	return func(f *frame) flow {
		m, v := f.m, raised(f)
		cause(f)
		m.at = at
		if v == nil && m.script.handling != nil {
			m.rethrow(m.script.handling)
		}
		if class, ok := v.(*exceptionClass); ok {
			v = class.call(m, nil, keywords{})
		}
		e, ok := v.(*exception)
		if !ok {
			fail("raise needs an exception, not %s", m.describe(orNone(v)))
		}
		panic(fault{e, "the script raises " + e.class.name})
	}
}
