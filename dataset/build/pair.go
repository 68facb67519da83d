package build

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"

	"flare/dataset"
	"flare/dataset/snippet"
)

// Pair is a compiled claim. It is safe for concurrent use.
type Pair struct {
	A, B *Formulation

	data    json.RawMessage
	program *snippet.Program
	rows    routine
	results []*snippet.Chunk // by parameter of B
}

// CompilePair compiles both formulations and the map.
func CompilePair(claim *dataset.Claim) (p *Pair, err error) {
	if err := claim.NeedCode(); err != nil {
		return nil, err
	}
	given := names(claim.A.Parameters)
	p = &Pair{data: claim.Data, program: snippet.NewProgram(given...)}
	if p.A, err = Compile(&claim.A); err != nil {
		return nil, err
	}
	if p.B, err = Compile(&claim.B); err != nil {
		return nil, err
	}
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
		return nil, c.err
	}
	// Before the link, to which an entry that assigns nothing is only an unknown name.
	if err := checkSteps(append(steps, stepsOf(asExpression, p.results...)...), claim.A.Parameters, nil); err != nil {
		return nil, err
	}
	if err := c.link(); err != nil {
		return nil, err
	}
	return p, nil
}

// Map computes B's parameters from A's.
func (p *Pair) Map(ctx context.Context, a Instance, limits Limits) (Instance, Doubts, error) {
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
