package build

import (
	"context"
	"errors"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/milp"
)

// Variable is a declared variable, with the keys and the columns that it has.
type Variable = snippet.Variable

// Built is a formulation's model on one instance.
type Built struct {
	// Model has a row for each constraint that was added, constant ones too. A
	// row's Source is an index into the formulation's constraints, or -1 if
	// another of its snippets added it. In a script it is the line that added it.
	Model *milp.Model

	// Variables are in the order of their declarations. Columns that a snippet
	// adds itself belong to none.
	Variables []Variable

	// Steps is the evaluator's work on a script. It is 0 under Options.Python.
	Steps int64

	Doubts
}

// Variable finds a declared variable.
func (b *Built) Variable(name string) (Variable, bool) {
	for _, variable := range b.Variables {
		if variable.Name == name {
			return variable, true
		}
	}
	return Variable{}, false
}

// Build builds the model. It is for Check and Broken to say whether the instance
// is one of the formulation's. A script tests its own assumptions as it runs, and
// fails with ErrAssertion.
func (f *Formulation) Build(ctx context.Context, in Instance, limits Limits) (*Built, error) {
	switch {
	case f.script != nil:
		return f.script.build(ctx, in, limits)
	case f.file != nil:
		model := *f.file
		return &Built{Model: &model, Variables: variablesByName(&model)}, nil
	}
	built, err := f.buildAfter(ctx, f.prelude, in, limits)
	if errors.Is(err, ErrAssertion) && len(f.shortPrelude.chunks) < len(f.prelude.chunks) {
		// Python would build nothing, but a model may be wanted of data that break an assumption.
		return f.buildAfter(ctx, f.shortPrelude, in, limits)
	}
	return built, err
}

func (f *Formulation) buildAfter(ctx context.Context, prelude routine, in Instance, limits Limits) (*Built, error) {
	m := f.program.Start(ctx, limits)
	defer m.Close()
	err := prelude.run(m, in)
	if err != nil {
		return nil, err
	}
	built := &Built{Variables: make([]Variable, len(f.variables))}
	for i, v := range f.variables {
		if built.Variables[i], err = m.Declare(v.Name, typeOf(v.Domain), v.where, v.dimensions); err != nil {
			return nil, err
		}
		if err := m.Bound(built.Variables[i], v.lower, v.upper); err != nil {
			return nil, err
		}
	}
	for _, constraint := range f.constraints {
		m.Tag(constraint.index)
		if err := m.Run(constraint.chunk); err != nil {
			return nil, err
		}
	}
	m.Tag(-1)
	if err := m.Run(f.objective); err != nil {
		return nil, err
	}
	if built.Model, err = m.Model(f.objective); err != nil {
		return nil, err
	}
	if !m.HasSense() && saysMaximize(f.source.Objective) {
		return nil, mistaken(f.objective, "it says to maximize, but code that gives no sense minimizes; give GRB.MAXIMIZE to setObjective")
	}
	built.Model.Name, built.Doubts = f.source.ID, m.Doubts()
	return built, nil
}

func typeOf(domain dataset.Domain) snippet.Type {
	switch domain {
	case dataset.Binary:
		return snippet.Binary
	case dataset.Integer:
		return snippet.Integer
	default:
		return snippet.Continuous
	}
}
