package build

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/snippet"
	"flare/internal/script"
)

// Pair is a compiled claim. It is safe for concurrent use.
type Pair struct {
	A, B *Formulation

	data    json.RawMessage
	space   *script.Space
	program *snippet.Program // of the map; nil unless both sides are rows
	rows    routine
	results []*snippet.Chunk // by parameter of B
}

// CompilePair compiles both formulations and the map.
func CompilePair(claim *dataset.Claim) (*Pair, error) { return CompilePairWith(claim, Options{}) }

// CompilePairWith is CompilePair with options.
func CompilePairWith(claim *dataset.Claim, options Options) (p *Pair, err error) {
	if err := claim.NeedCode(); err != nil {
		return nil, err
	}
	p = &Pair{data: claim.Data}
	if p.A, err = CompileWith(&claim.A, options); err != nil {
		return nil, err
	}
	if p.B, err = CompileWith(&claim.B, options); err != nil {
		return nil, err
	}
	switch {
	case p.A.script != nil && p.B.script != nil:
		err = p.joinScripts(claim)
	case claim.A.Kind == dataset.Rows && claim.B.Kind == dataset.Rows:
		err = p.compileMap(claim)
	}
	if err != nil {
		return nil, err
	}
	return p, nil
}

func (p *Pair) joinScripts(claim *dataset.Claim) (err error) {
	shared := names(claim.A.Parameters)
	if !slices.Equal(shared, names(claim.B.Parameters)) {
		return fmt.Errorf("the claim gives %s and %s different parameters; run flare on the scripts again", p.A.name(), p.B.name())
	}
	p.A.script.mustRepeat, p.B.script.mustRepeat = true, true
	p.space, err = script.NewSpace(p.A.script.parsed, p.B.script.parsed, shared, claim.Fixed)
	return err
}

// Space returns the instances of a pair of scripts, and nil for any other pair.
func (p *Pair) Space() *script.Space { return p.space }

func (p *Pair) compileMap(claim *dataset.Claim) error {
	given := names(claim.A.Parameters)
	p.program = snippet.NewProgram(given...)
	c := &compiler{program: p.program, file: cmp.Or(claim.Map.File, "the map")}
	steps := c.definitions(claim.Map.Definitions)
	for _, row := range claim.Map.Parameters {
		steps = append(steps, c.named(asEntry, "the entry "+row.Name, row))
	}
	p.rows = routine{chunksOf(steps), given}
	for _, parameter := range claim.B.Parameters {
		line := 0
		if at := slices.IndexFunc(claim.Map.Parameters, func(row dataset.Row) bool { return row.Name == parameter.Name }); at >= 0 {
			line = claim.Map.Parameters[at].Line
		}
		p.results = append(p.results, c.expression("the entry "+parameter.Name, line, parameter.Name))
	}
	if c.err != nil {
		return c.err
	}
	// Before the link, to which an entry that assigns nothing is only an unknown name.
	if err := checkSteps(append(steps, stepsOf(asExpression, p.results...)...), claim.A.Parameters, nil); err != nil {
		return err
	}
	return c.link()
}

// Map computes B's parameters from A's.
func (p *Pair) Map(ctx context.Context, a Instance, limits Limits) (Instance, Doubts, error) {
	switch {
	case p.space != nil:
		return a, Doubts{}, nil
	case p.program == nil: // one side has no parameters, so each keeps its own data
		b, err := p.B.Sample(ctx, p.data)
		return b, Doubts{}, err
	}
	m := p.program.Start(ctx, limits)
	defer m.Close()
	err := p.rows.run(m, a)
	if err != nil {
		return nil, Doubts{}, err
	}
	b := make(Instance, len(p.results))
	for i, result := range p.results {
		b[i].Name = p.B.source.Parameters[i].Name
		if b[i].Value, err = m.Eval(result); err != nil {
			return nil, Doubts{}, err
		}
	}
	return b, m.Doubts(), nil
}
