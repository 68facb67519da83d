package build

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/internal/script"
)

// compiledScript is a script in which an instance's values take the place of the
// literals that are its parameters.
type compiledScript struct {
	source *dataset.Formulation
	parsed *script.Script
	sites  []script.Site // of the parameters

	program *snippet.Script // nil if python runs the script
	python  string

	mustRepeat bool // it is compared with another, so chance must have no part in it
	repeats    atomic.Bool
}

func compileScript(source *dataset.Formulation, options Options) (*Formulation, error) {
	parsed, err := script.Parse(cmp.Or(source.File, source.ID, "the script"), source.Text)
	if err != nil {
		return nil, err
	}
	for _, parameter := range source.Parameters {
		if _, ok := parsed.Site(parameter.Name); !ok {
			return nil, fmt.Errorf("%s has no literal %s to take as a parameter; run flare on the script again", parsed.File, parameter.Name)
		}
	}
	s := &compiledScript{source: source, parsed: parsed, sites: parsed.Bind(names(source.Parameters)), python: options.Python}
	if s.python == "" {
		nodes := make([]syntax.Expr, len(s.sites))
		for i, site := range s.sites {
			nodes[i] = site.Node
		}
		s.program, err = snippet.CompileScript(snippet.Source{File: parsed.File, Code: parsed.Tree.Source}, &parsed.Tree.Block, nodes)
		if err != nil {
			return nil, withPythonAdvice(err)
		}
	}
	return &Formulation{source: source, script: s}, nil
}

func (s *compiledScript) sample() Instance {
	in := make(Instance, len(s.source.Parameters))
	for i, parameter := range s.source.Parameters {
		value, _ := s.parsed.Literal(parameter.Name) // compileScript has seen it
		in[i] = Param{Name: parameter.Name, Value: value.Clone()}
	}
	return in
}

func (s *compiledScript) build(ctx context.Context, in Instance, limits Limits) (*Built, error) {
	values := make([]Value, len(s.sites))
	for i, site := range s.sites {
		var fits bool
		if values[i], fits = site.Value(in); !fits {
			return nil, fmt.Errorf("%s:%d: the dicts of this multidict do not have the keys of %s; mend the data", s.parsed.File, site.Line, site.Names[0])
		}
	}
	built, err := s.run(ctx, values, limits)
	if err != nil {
		return nil, err
	}
	built.Model.Name = s.source.ID
	return built, nil
}

func (s *compiledScript) run(ctx context.Context, values []Value, limits Limits) (*Built, error) {
	if s.python != "" {
		if err := s.checkRepeats(ctx, limits); err != nil {
			return nil, err
		}
		return s.capture(ctx, s.parsed.With(s.sites, values), limits)
	}
	outcome, err := s.program.Run(ctx, values, limits)
	if err != nil {
		return nil, withPythonAdvice(err)
	}
	return &Built{Model: outcome.Model, Variables: outcome.Variables, Steps: outcome.Steps, Doubts: outcome.Doubts}, nil
}

func withPythonAdvice(err error) error {
	if _, ok := errors.AsType[*snippet.NeedsPythonError](err); ok {
		return fmt.Errorf("%w; give --python to run the script with your own Python, if you trust it", err)
	}
	return err
}
