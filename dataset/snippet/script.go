package snippet

import (
	"context"
	"errors"
	"sync"

	"flare/dataset/snippet/syntax"
	"flare/milp"
)

// Script is a plain Python script that builds a model, as its author would run
// it. It is safe for concurrent use.
//
// A script does whatever Python would, mistakes included. What flare cannot run is
// an error only if a run reaches it, so anything may follow the solve.
type Script struct {
	program *Program
	chunk   *Chunk
}

// Outcome is the model that one run of a Script builds.
type Outcome struct {
	// Model is taken at the first solve, or else at the script's end. The Source
	// of a row is the line that added it, from 1.
	Model *milp.Model

	// Variables are named as the script's own assignments name them.
	Variables []Variable

	// Solved is false if the script ended without asking for a solution.
	Solved bool

	Doubts
	Steps int64
}

// scriptRun is the state of a Machine that runs a Script.
type scriptRun struct {
	values  []Data
	outcome *Outcome
	names   []naming
	ended   bool // the last statement has run
	random  twister

	// atEnd, if a library sets it, solves a model that the script never solved.
	atEnd func()

	handled  *thrown // the last exception that may have cut the model short
	handling *thrown // the one whose handler is running
}

// scriptBuiltins holds the names that a script starts with.
var scriptBuiltins = sync.OnceValue(func() library {
	return define(map[string]native{"exit(status?)": exit, "quit(status?)": exit}).with(library{
		"__file__": somePath, "__doc__": unknown("the script's docstring"),
	}).with(pythonBuiltins()).with(exceptionClasses()).with(classBuiltins()).with(reflectionBuiltins())
})

// CompileScript compiles tree, which was parsed from source.Code. Each of the
// parameters is a node of it, whose place a value takes in Run.
func CompileScript(source Source, tree *syntax.Block, parameters []syntax.Expr) (*Script, error) {
	p := NewProgram()
	p.isScript, p.parameters = true, map[syntax.Expr]int{}
	for i, node := range parameters {
		p.parameters[node] = i
	}
	chunk, err := p.compileBlock(source, tree)
	if err != nil {
		return nil, err
	}
	p.initial = make([]value, len(p.slots))
	for name, slot := range p.slots {
		p.initial[slot] = scriptBuiltins()[name]
	}
	p.numberLines(source.Code)
	return &Script{p, chunk}, nil
}

// Run runs the script with a value for each of its parameters, or with its own
// literals if values is nil.
func (s *Script) Run(ctx context.Context, values []Data, limits Limits) (*Outcome, error) {
	m := s.program.Start(ctx, limits)
	defer m.Close()
	m.script = &scriptRun{values: values}
	if err := m.runToSolve(s.chunk); !errors.Is(err, errSolved) {
		return nil, &stoppedRun{err, m.Steps()}
	}
	outcome := m.script.outcome
	outcome.Doubts, outcome.Steps = m.doubts, m.Steps()
	return outcome, nil
}

// errSolved ends a script that has given its model.
var errSolved = errors.New("the model is complete")

func (m *Machine) runToSolve(chunk *Chunk) (err error) {
	defer catch(&err, m.where)
	defer func() {
		if m.script.outcome != nil {
			m.script.outcome.Solved = !m.script.ended
		}
	}()
	if t := m.attempt(func() { m.run(chunk) }); t != nil && !t.isCleanExit() {
		m.rethrow(t)
	}
	m.script.ended = true
	if m.script.handled != nil {
		m.rethrow(m.script.handled)
	}
	if m.script.atEnd != nil {
		m.script.atEnd()
	}
	if !m.model.opened {
		m.at = chunk.start
		fail("the script ends without making a model; call the function that builds it")
	}
	m.solve()
	return nil
}

// solve ends a script with the model in the builder.
func (m *Machine) solve() { m.solveAs(m.finishModel(), nil) }

// solveAs ends a script with a model that a library has put together. places
// gives, for each column that addColumn made, its index in that model or -1; if
// it is nil, each has kept its index.
func (m *Machine) solveAs(model *milp.Model, places []int) {
	m.script.outcome = &Outcome{Model: model, Variables: m.namedVariables(model, places)}
	panic(fault{errSolved, ""})
}

// stoppedRun is the error of a Run, with how far the run got.
type stoppedRun struct {
	error
	steps int64
}

func (e *stoppedRun) Unwrap() error { return e.error }

// StepsOf returns the steps that a Script had taken when Run failed with err.
func StepsOf(err error) int64 {
	if stopped, ok := errors.AsType[*stoppedRun](err); ok {
		return stopped.steps
	}
	return 0
}

// parameter compiles a literal that a run may replace.
func (c *compiler) parameter(index int, literal expression) expression {
	return func(f *frame) value {
		if values := f.m.script.values; values != nil {
			f.m.reserve(dataSize(values[index]) * numberBytes)
			return values[index].value()
		}
		return literal(f)
	}
}

// deferring compiles a statement of a script. If that fails, the statement fails
// when it is reached.
func (c *compiler) deferring(node syntax.Stmt) (run statement) {
	before := c.scope
	defer func() {
		switch r := recover().(type) {
		case nil:
		case fault:
			if errors.Is(r.kind, errSyntax) {
				panic(r)
			}
			c.scope = before
			at := c.site(c.pos)
			run = func(f *frame) flow {
				f.m.at = at
				panic(r)
			}
		default:
			panic(r)
		}
	}()
	return c.statement(node)
}

func (c *compiler) isParameter(node syntax.Expr) bool {
	_, ok := c.program.parameters[node]
	return ok
}

// dataSize counts the numbers and collections in d.
func dataSize(d Data) int {
	n := 1
	for _, item := range d.Items {
		n += dataSize(item)
	}
	return n
}
