package snippet

import (
	"cmp"
	"context"
	"slices"
)

// Doubts are reasons not to take a result as exactly what its author meant.
// Each is empty, or says where it first arose.
type Doubts struct {
	// Inexact is a rounded number, such as a square root, in the model or in a
	// result. It is the float that Python would give.
	Inexact string
	// Decided is a branch, a count or an index that rounding may have decided.
	Decided string
	// Wrapped is a computed index that was negative, and so counted from the
	// end. A written one, as in path[-1], is no doubt. Nor is any in a Script, whose
	// model is whatever Python builds.
	Wrapped string
}

// Any reports whether there is a doubt.
func (d Doubts) Any() bool { return d != Doubts{} }

// First returns one of the doubts, the gravest, or "" if there is none.
func (d Doubts) First() string { return cmp.Or(d.Blocking(), d.Inexact) }

// Blocking returns a doubt that no margin for rounding can allow for, or "".
func (d Doubts) Blocking() string { return cmp.Or(d.Decided, d.Wrapped) }

// Machine is one run of a Program. It is for one goroutine.
type Machine struct {
	program  *Program
	globals  []value
	root     frame
	spare    *frame // a list, linked by parent
	at       site
	doubts   Doubts
	computed origin // of the floats that are not rounded
	budget
	coroutines map[*iterator]func()
	model      builder

	instances    uint64 // how many the script's classes have made
	tupleClasses map[*tuple]*userClass

	files  *generatorFiles // nil unless RunScript is running
	script *scriptRun      // nil unless a Script is running
}

// Start returns a machine, which the caller closes. Link must have succeeded.
func (p *Program) Start(ctx context.Context, limits Limits) *Machine {
	m := &Machine{program: p, globals: slices.Clone(p.initial)}
	m.root.m, m.computed.m = m, m
	m.budget = newBudget(ctx, limits)
	m.model.source = -1
	return m
}

// Close ends the generators that were left half way.
func (m *Machine) Close() {
	for _, stop := range m.coroutines {
		stop()
	}
	m.coroutines = nil
}

// Doubts returns the doubts about all that has run so far.
func (m *Machine) Doubts() Doubts { return m.doubts }

func (m *Machine) doubt(which *string, what string) {
	if *which == "" {
		*which = m.where().String() + ": " + what
	}
}

func (m *Machine) where() place { return m.program.places[m.at] }

// Set gives a value to one of the names that NewProgram was given.
func (m *Machine) Set(name string, data Data) { m.globals[m.program.given[name]] = data.value() }

// Run runs statements. After an error the machine is of no further use.
func (m *Machine) Run(chunk *Chunk) (err error) {
	defer catch(&err, m.where)
	m.run(chunk)
	return nil
}

// Eval evaluates an expression whose value is a number or nested lists of them.
func (m *Machine) Eval(chunk *Chunk) (data Data, err error) {
	defer catch(&err, m.where)
	result := m.run(chunk)
	m.at = chunk.start
	return m.data(result), nil
}

func (m *Machine) run(chunk *Chunk) value {
	m.at, m.depth = chunk.start, chunk.height
	m.checkContext()
	if m.script == nil {
		m.checkFresh(chunk)
		m.model.update() // a row sees all that the rows before it have done
	}
	chunk.body(&m.root)
	return cmp.Or(m.root.result, none)
}

// frame holds the variables of a call or of a comprehension.
type frame struct {
	m      *Machine
	parent *frame
	vars   []value
	room   [4]value
	yield  func(value) bool // where a generator or a comprehension sends its items
	result value

	// captured says that a closure or a generator may outlive the frame's use.
	captured bool
}

const frameBytes = 144

func (m *Machine) newFrame(parent *frame, size int) *frame {
	f := m.spare
	if f == nil {
		m.reserve(frameBytes)
		f = &frame{m: m}
	} else {
		m.spare = f.parent
	}
	f.parent = parent
	if size <= len(f.room) {
		f.vars = f.room[:size]
	} else {
		f.vars = m.makeValues(size)
	}
	return f
}

func (m *Machine) release(f *frame) {
	if !f.captured {
		for i := len(f.vars) - 1; i >= 0; i-- { // faster than clear for so few
			f.vars[i] = nil
		}
		f.parent, m.spare = m.spare, f
	}
}

func (f *frame) capture() *frame {
	for outer := f; outer != nil && !outer.captured; outer = outer.parent {
		outer.captured = true
	}
	return f
}
