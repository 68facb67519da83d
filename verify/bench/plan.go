package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify"
	"flare/verify/methods"
)

// Plan is a grid laid over a dataset: a batch that is ready to run.
type Plan struct {
	Manifest
	claims map[string]*dataset.Claim // by pair
}

// NewPlan selects the grid's pairs and expands its rows. The same grid, pairs
// and settings give the same ID, which is how a batch is found again.
func NewPlan(grid Grid, data *dataset.Dataset, base session.Settings, getenv func(string) string) (*Plan, error) {
	rows, err := grid.rows(base, getenv)
	if err != nil {
		return nil, err
	}
	pairs, err := grid.selection(data)
	if err != nil {
		return nil, err
	}
	plan := &Plan{
		Manifest: Manifest{Format: formatVersion, About: grid.About, Dataset: data.Name, Rows: rows},
		claims:   map[string]*dataset.Claim{},
	}
	for _, pair := range pairs {
		stored := Pair{ID: pair.ID, Problem: pair.Problem.ID, Source: pair.Problem.Source, Label: pair.Label}
		if claim, err := pair.Claim(); err != nil {
			stored.Error = err.Error()
		} else {
			stored.Claim, plan.claims[pair.ID] = claim.Fingerprint()[:16], claim
		}
		plan.Pairs = append(plan.Pairs, stored)
	}

	identity := []string{data.Name, grid.Name, fmt.Sprint(grid.NPHard)}
	if len(grid.Pairs) > 0 {
		for _, pair := range pairs {
			identity = append(identity, pair.ID)
		}
	}
	var names []string
	for _, row := range rows {
		identity = append(identity, row.identity())
		names = append(names, row.Settings.Method)
	}
	plan.ID = slug(cmp.Or(grid.Name, strings.Join(slices.Compact(names), "-"))) + "-" + digest(identity)[:6]
	return plan, nil
}

// selection returns the grid's pairs, in the dataset's order.
func (g Grid) selection(data *dataset.Dataset) ([]*dataset.Pair, error) {
	named := map[*dataset.Pair]bool{}
	for _, name := range g.Pairs {
		isProblem := false
		for _, pair := range data.Pairs {
			if strings.EqualFold(pair.Problem.ID, strings.TrimSpace(name)) {
				named[pair], isProblem = true, true
			}
		}
		if isProblem {
			continue
		}
		pair, err := data.Pair(name)
		if err != nil {
			return nil, err
		}
		named[pair] = true
	}
	pairs := slices.DeleteFunc(slices.Clone(data.Pairs), func(pair *dataset.Pair) bool {
		return len(g.Pairs) > 0 && !named[pair] || g.NPHard && !pair.Problem.NPHard
	})
	switch {
	case len(pairs) > 0:
		return pairs, nil
	case g.NPHard:
		return nil, fmt.Errorf("none of those pairs of %s is of an NP-hard problem: give --np-hard=false", data.Name)
	}
	return nil, fmt.Errorf("%s has no pairs: give --dataset another folder", data.Name)
}

// Assess says what a row lacks and what one run of it may cost. What only some
// pairs lack is left to their own runs.
func (p *Plan) Assess(ctx context.Context, row Row, method verify.Method, host verify.Host) verify.Plan {
	var first *verify.Plan
	for _, pair := range p.Pairs {
		claim := p.claims[pair.ID]
		if claim == nil {
			continue
		}
		plan := method.Plan(ctx, verify.Task{Claim: claim, Settings: row.Settings, Host: host})
		if first == nil {
			first = &plan
		}
		if len(plan.Missing) == 0 {
			return plan
		}
		// Asking for Docker again and again would only take time.
		if pair.Problem != p.Pairs[0].Problem && methods.Find(row.Settings.Method).Agent && slices.Equal(plan.Missing, first.Missing) {
			break
		}
	}
	if first == nil {
		return verify.Plan{Missing: []verify.Need{{Problem: p.Pairs[0].Error}}}
	}
	return *first
}

func digest[T any](value T) string {
	encoded, _ := json.Marshal(value) // settings and strings always encode
	return lean.Hash(string(encoded))
}

// slug makes a name fit for a folder on any system.
func slug(name string) string {
	const longest = 40
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	runes := []rune(cmp.Or(strings.Join(words, "-"), "batch"))
	return string(runes[:min(len(runes), longest)])
}
