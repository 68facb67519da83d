package build

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"

	"flare/dataset/snippet"
	"flare/dataset/textfile"
)

// ParseInstance reads the formulation's parameters from a JSON object, whatever
// else it holds, in the order of their declarations. file is for errors.
func (f *Formulation) ParseInstance(file string, text []byte) (Instance, error) {
	in, err := parseInstance(file, text, f.source)
	if err != nil {
		return nil, err
	}
	return f.own(file, in)
}

func (f *Formulation) own(file string, all Instance) (Instance, error) {
	in := make(Instance, len(f.source.Parameters))
	for i, parameter := range f.source.Parameters {
		value, ok := all.Get(parameter.Name)
		if !ok {
			return nil, fmt.Errorf("%s: %w", file, noValue(parameter.Name))
		}
		in[i] = Param{Name: parameter.Name, Value: value}
	}
	return in, nil
}

func (f *Formulation) beside(name string) string {
	return filepath.Join(filepath.Dir(f.source.File), name)
}

// Sample returns the instance that comes with the formulation: its
// parameters.json, else what its gen_params.py makes of the problem's data, else
// that data itself. The data may be nil. A script has its own literals.
func (f *Formulation) Sample(ctx context.Context, data json.RawMessage) (Instance, error) {
	switch {
	case f.source.Instance != nil:
		return f.ParseInstance(f.beside("parameters.json"), f.source.Instance)
	case f.script != nil:
		return f.script.sample(), nil
	case len(f.source.Parameters) == 0:
		return Instance{}, nil
	case f.source.GenParams != "" && data != nil:
		return f.generate(ctx, data)
	case data != nil:
		in, err := f.ParseInstance("data.json", data)
		if err != nil {
			return nil, fmt.Errorf("%w of %s, since the problem's data does not fit it (%w); add a parameters.json beside it", ErrNoInstance, f.name(), err)
		}
		return in, nil
	}
	return nil, fmt.Errorf("%w of %s; add a parameters.json beside it, or a data.json to its problem", ErrNoInstance, f.name())
}

func (f *Formulation) name() string { return cmp.Or(f.source.ID, f.source.File, "the formulation") }

func (f *Formulation) generate(ctx context.Context, data json.RawMessage) (Instance, error) {
	input, err := textfile.ParseJSON("data.json", string(data))
	if err != nil {
		return nil, err
	}
	script := snippet.Source{File: f.beside("gen_params.py"), Code: f.source.GenParams}
	written, err := snippet.RunScript(ctx, script, input, Limits{})
	if err != nil {
		return nil, err
	}
	return f.own(script.File, written)
}

// SampleA returns the instance that comes with A.
func (p *Pair) SampleA(ctx context.Context) (Instance, error) { return p.A.Sample(ctx, p.data) }

// SampleB returns the instance that comes with B, or else the map of A's. It
// never takes the data as it is, since the map may give its names other values.
func (p *Pair) SampleB(ctx context.Context) (Instance, error) {
	data := p.data
	if p.B.source.GenParams == "" {
		data = nil
	}
	if b, err := p.B.Sample(ctx, data); !errors.Is(err, ErrNoInstance) {
		return b, err
	}
	a, err := p.SampleA(ctx)
	if err != nil {
		return nil, err
	}
	b, _, err := p.Map(ctx, a, Limits{})
	return b, err
}
