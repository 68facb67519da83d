// Package build turns a formulation and an instance into a milp.Model. It also
// tests assumptions and applies parameter maps. It puts a formulation's snippets
// together in the order in which FormulationBench's own scripts do.
package build

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/internal/modelfile"
	"flare/milp"
)

type (
	// Limits bound each call. The zero value is the default limits.
	Limits = snippet.Limits
	// Doubts are reasons not to rest a refutation on a result.
	Doubts = snippet.Doubts
)

// The kinds of error that callers tell apart, with errors.Is.
var (
	// ErrLimit means that the snippets went past one of the Limits.
	ErrLimit = snippet.ErrLimit
	// ErrUnsupported means that the code, not the instance, is at fault.
	ErrUnsupported = snippet.ErrUnsupported
	// ErrNoCode is the ErrUnsupported of an assumption that is given only in words.
	ErrNoCode = fmt.Errorf("testing an assumption that has no code is %w", ErrUnsupported)
	// ErrAssertion means that an assert failed, so the data are no instance.
	ErrAssertion = snippet.ErrAssertion
	// ErrDoubt means that an answer would have rested on one of the Doubts.
	ErrDoubt = errors.New("the result is in doubt")
	// ErrNoInstance means that there is no sample instance.
	ErrNoInstance = errors.New("there is no instance")
)

// Formulation is a compiled formulation. It is safe for concurrent use.
type Formulation struct {
	source *dataset.Formulation
	script *compiledScript // nil unless the source is a script
	file   *milp.Model     // nil unless it is an LP or an MPS file

	program *snippet.Program

	shapes            [][]dimension // by parameter
	beforeAssumptions routine
	assumptions       []assumption

	prelude      routine // imports, the assumptions that may leave something, and definitions
	shortPrelude routine // the same, with only the assumptions that visibly do

	variables   []declaration
	constraints []constraint
	objective   *snippet.Chunk
}

type declaration struct {
	dataset.Symbol
	where        *snippet.Chunk
	dimensions   []*snippet.Chunk
	lower, upper *snippet.Chunk // nil for no bound
}

func (d declaration) expressions() []*snippet.Chunk {
	all := slices.Concat(d.dimensions, []*snippet.Chunk{d.lower, d.upper})
	return slices.DeleteFunc(all, func(chunk *snippet.Chunk) bool { return chunk == nil })
}

type constraint struct {
	index int // in the source
	chunk *snippet.Chunk
}

// compiler keeps the first error, so that its users need not check each step.
type compiler struct {
	program *snippet.Program
	file    string
	err     error
}

func (c *compiler) compile(compile func(snippet.Source) (*snippet.Chunk, error), row string, line int, code string) *snippet.Chunk {
	if c.err != nil {
		return nil
	}
	var chunk *snippet.Chunk
	chunk, c.err = compile(snippet.Source{File: c.file, Line: line, Row: row, Code: code})
	return chunk
}

func (c *compiler) expression(row string, line int, code string) *snippet.Chunk {
	return c.compile(c.program.Expression, row, line, code)
}

func (c *compiler) definitions(rows []dataset.Row) []step {
	steps := make([]step, len(rows))
	for i, row := range rows {
		steps[i] = c.named(asDefinition, "definition "+cmp.Or(row.Name, fmt.Sprint(i+1)), row)
	}
	return steps
}

// stated refuses a row that has no code: leaving it out would change the model.
func (c *compiler) stated(label string, row dataset.Row) *snippet.Chunk {
	chunk := c.compile(c.program.Statements, label, row.Line, row.Code)
	if c.err == nil && chunk.IsBlank() {
		c.err = fmt.Errorf("%s has no code, so no model can be built; add its Python, or use the agent or nl method", chunk)
	}
	return chunk
}

func (c *compiler) link() error {
	if c.err != nil {
		return c.err
	}
	return c.program.Link()
}

func names(symbols ...[]dataset.Symbol) []string {
	var all []string
	for _, symbol := range slices.Concat(symbols...) {
		all = append(all, symbol.Name)
	}
	return all
}

// Options say how code is run. They come from the user, and never from a claim.
type Options struct {
	// Python is the interpreter that runs scripts, unconfined. If it is empty,
	// flare's own evaluator does.
	Python string
}

// Compile checks and compiles a formulation, which must not change afterwards.
func Compile(source *dataset.Formulation) (*Formulation, error) {
	return CompileWith(source, Options{})
}

// CompileWith is Compile with options.
func CompileWith(source *dataset.Formulation, options Options) (*Formulation, error) {
	if err := (&dataset.Claim{A: *source}).NeedCode(); err != nil {
		return nil, err
	}
	switch {
	case source.Kind == dataset.Rows:
		return compileRows(source)
	case source.Kind == dataset.PythonScript:
		return compileScript(source, options)
	case source.Kind.IsModelFile():
		file, err := modelfile.Parse(cmp.Or(source.File, source.ID), modelfile.Format(source.Kind), source.Text)
		if err != nil {
			return nil, err
		}
		return &Formulation{source: source, file: file.Model}, nil
	}
	return nil, fmt.Errorf("%s is of the kind %q, which this flare does not know; use a newer one", source.File, source.Kind)
}

func compileRows(source *dataset.Formulation) (*Formulation, error) {
	f := &Formulation{source: source, program: snippet.NewProgram(names(source.Parameters, source.Variables)...)}
	c := &compiler{program: f.program, file: cmp.Or(source.File, source.ID)}

	var imports, assumptions []*snippet.Chunk
	for i, line := range source.Imports {
		imports = append(imports, c.compile(f.program.Statements, fmt.Sprint("import ", i+1), 0, line))
	}
	for _, parameter := range source.Parameters {
		f.shapes = append(f.shapes, c.shape(parameter, source))
	}
	for i, row := range source.Assumptions {
		assumptions = append(assumptions, c.compile(f.program.Statements, fmt.Sprint("assumption ", i+1), row.Line, row.Code))
	}
	definitions := c.definitions(source.Definitions)
	for _, variable := range source.Variables {
		f.variables = append(f.variables, c.declaration(variable))
	}
	for _, implicit := range []bool{false, true} {
		for i, row := range source.Constraints {
			if row.Implicit == implicit {
				f.constraints = append(f.constraints, constraint{i, c.stated(fmt.Sprint("constraint ", i+1), row)})
			}
		}
	}
	f.objective = c.stated("the objective", source.Objective)
	if err := c.link(); err != nil {
		return nil, err
	}
	if err := checkSteps(f.steps(assumptions, definitions), source.Parameters, source.Variables); err != nil {
		return nil, err
	}
	f.plan(imports, assumptions, chunksOf(definitions))
	return f, nil
}

// steps lists the rows in the order in which they run.
func (f *Formulation) steps(assumptions []*snippet.Chunk, definitions []step) []step {
	var steps []step
	for i, chunk := range assumptions {
		if !isOnlyComments(f.source.Assumptions[i].Code) { // that is ErrNoCode, when it is tested
			steps = append(steps, step{Chunk: chunk, role: asAssumption})
		}
	}
	steps = append(steps, definitions...)
	for _, variable := range f.variables {
		steps = append(steps, stepsOf(asExpression, variable.expressions()...)...)
	}
	for _, constraint := range f.constraints {
		steps = append(steps, step{Chunk: constraint.chunk, role: asConstraint})
	}
	return append(steps, step{Chunk: f.objective, role: asObjective})
}

func noValue(parameter string) error {
	return fmt.Errorf("the instance has no value for the parameter %s", parameter)
}

// Source returns the formulation that was compiled.
func (f *Formulation) Source() *dataset.Formulation { return f.source }
