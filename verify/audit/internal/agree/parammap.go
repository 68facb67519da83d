package agree

import (
	"context"
	"fmt"
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
	"flare/verify/audit/internal/leaneval"
	"flare/verify/audit/internal/linear"
)

// MapSources is the Lean of a claim.
type MapSources struct {
	A, B, Proof   string
	Reformulation string // the full name of the definition that the check verifies, or ""
}

// CompareMap runs paramMap against the claim's map, on A's instances. It needs the
// results for A and B, and has a finding for each Parameter of B.
func CompareMap(ctx context.Context, claim *dataset.Claim, sources MapSources, a, b *Result) *Result {
	if a.layout == nil || b.layout == nil {
		return &Result{Gap: "flare could not evaluate the Params of A or of B"}
	}
	lean, err := leaneval.ReadMap(sources.Proof, sources.Reformulation, sources.A, sources.B)
	if err != nil {
		return &Result{Gap: err.Error()}
	}
	pair, err := build.CompilePair(claim)
	if err != nil {
		return &Result{Gap: "flare cannot run the map's code: " + err.Error()}
	}
	m := &mapComparison{ctx: ctx, a: a.layout, b: b.layout, lean: lean, pair: pair, result: &Result{Findings: map[Part]*Finding{}}}
	instances := *m.a.pool // a copy, since results are shared between goroutines
	instances.ctx = ctx
	trials, untried := instances.variants(m.landmarks(&claim.Map))
	for _, instance := range instances.drawn {
		m.try(&instances, &trial{instance: instance})
	}
	for i := range trials {
		if t := &trials[i]; t.isBoundary || t.landmark != nil || i%3 == 0 {
			m.try(&instances, t)
		}
	}
	for part := range m.result.Findings {
		if len(untried) > 0 {
			m.result.gap(part, "only one side of the map names the number %s, and flare could not try sizes that large", untried[0])
		}
	}
	m.result.Gap = "the map could not be run on any instance that flare tried"
	return m.result
}

type mapComparison struct {
	ctx    context.Context
	a, b   *layout
	lean   *leaneval.Map
	pair   *build.Pair
	result *Result
	work   int
}

// landmarks takes a number as one-sided if it is so in the whole map or in one entry.
func (m *mapComparison) landmarks(written *dataset.Map) []landmark {
	var defined, inCode, oneSided []rat.Rat
	for _, row := range written.Definitions {
		defined = append(defined, numeralsIn(row.Code)...)
	}
	for _, row := range written.Parameters {
		own := numeralsIn(row.Code)
		inCode = append(inCode, own...)
		if table := m.b.tableFor(row.Name); table != nil {
			if inLean, found := m.lean.NumeralsOf(table.field.Name); found {
				oneSided = slices.Concat(oneSided, lacking(inLean, slices.Concat(own, defined)), lacking(own, inLean))
			}
		}
	}
	inCode = append(inCode, defined...)
	oneSided = slices.Concat(oneSided, lacking(m.lean.Numerals, inCode), lacking(inCode, m.lean.Numerals))
	return landmarks(slices.Concat(m.lean.Numerals, inCode), oneSided)
}

func (m *mapComparison) try(instances *pool, t *trial) {
	if m.work > maxWork {
		for part := range m.result.Findings {
			m.result.gap(part, "it takes too many steps to run paramMap beside the map")
		}
		return
	}
	defer func() { m.work += t.work }()
	python, hasMeaning := instances.admission(t, &Result{Findings: map[Part]*Finding{}})
	if !hasMeaning || len(python.against) > 0 || !instances.space.InRange(t.instance) || !m.isParams(t) {
		return
	}
	wanted, doubts, err := m.pair.Map(m.ctx, t.instance, limits)
	if t.noteLimit(err) || err != nil || doubts.Inexact != "" {
		return
	}
	var reads []string
	mapped := m.lean.On(instances.largestSize(t.instance)+2, m.a.noting(m.a.data(t.instance, new(bool)), &reads))
	m.result.Instances++
	for _, parameter := range wanted {
		part, table := Part{Parameter, parameter.Name}, m.b.tableFor(parameter.Name)
		finding := m.result.finding(part)
		switch {
		case finding.Witness != nil || finding.Gap != "":
		case table == nil || table.gap != "":
			m.result.gap(part, "flare finds no field of B's Params to compare it with")
		case m.work+mapped.Steps() > maxWork:
			m.result.gap(part, "the Lean takes too many steps to evaluate")
		default:
			reads = nil
			clause, err := differenceIn(mapped, table, parameter, &finding.coverage)
			finding.Instances, finding.Exercised = finding.Instances+1, true
			if err != nil {
				m.result.gap(part, "%v", err)
			} else if clause != "" {
				finding.Witness = instances.witness(t.instance, reads, nil, clause)
			}
		}
	}
	m.work += mapped.Steps()
}

// isParams reports whether the types of A's Params can hold an instance. Where they
// cannot, A's own audit says so.
func (m *mapComparison) isParams(t *trial) bool {
	in := m.a.lean.On(&linear.Space{}, m.a.pool.largestSize(t.instance)+2, m.a.data(t.instance, new(bool)), nil)
	for _, table := range m.a.parameters {
		if table.symbol == nil {
			continue
		}
		for _, e := range entriesOf(t.instance[table.position].Value) {
			if typed, _ := in.Typed(table.field, table.leanIndex(e.index), linear.Constant(e.number)); typed == linear.False {
				return false
			}
		}
	}
	return true
}

// differenceIn says where paramMap gives a parameter another value, or returns "".
func differenceIn(mapped *leaneval.Mapped, table *table, wanted build.Param, coverage *leaneval.Coverage) (string, error) {
	for _, e := range entriesOf(wanted.Value) {
		name := entryName(wanted.Name, e.index)
		got, found, err := mapped.Entry(table.field.Name, table.leanIndex(e.index))
		coverage.Add(mapped.Outcomes())
		switch {
		case err != nil:
			return "", err
		case !found:
			return fmt.Sprintf("the map gives B's %s = %s, and paramMap gives no such entry", name, e.number), nil
		case !got.Equal(e.number):
			return fmt.Sprintf("the map gives B's %s = %s, and paramMap gives %s", name, e.number, got), nil
		}
	}
	return "", nil
}
