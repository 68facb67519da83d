package sample_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/datasettest"
	"flare/internal/gurobitest"
	"flare/milp"
	"flare/verify/internal/sample"
)

// program is the script that FormulationBench makes of a formulation, on an instance.
func program(f *dataset.Formulation, instance build.Instance) string {
	lines := slices.Concat([]string{"import gurobipy as gp", "from gurobipy import GRB, quicksum", "model = gp.Model()"}, f.Imports)
	for _, param := range instance {
		lines = append(lines, param.Name+" = "+param.Value.Python())
	}
	for _, row := range slices.Concat(f.Assumptions, f.Definitions) {
		lines = append(lines, row.Code)
	}
	for _, variable := range f.Variables {
		lines = append(lines, declaration(variable))
	}
	for _, implicit := range []bool{false, true} {
		for _, row := range f.Constraints {
			if row.Implicit == implicit {
				lines = append(lines, row.Code)
			}
		}
	}
	return strings.Join(append(lines, f.Objective.Code), "\n")
}

// raggedSize is a size such as nP[nK], which is nP[k] at the index k of the size nK.
var raggedSize = regexp.MustCompile(`^(\w+)\[(\w+)\]$`)

func declaration(v dataset.Symbol) string {
	settings := "lb=-GRB.INFINITY, vtype=GRB." + strings.ToUpper(string(v.Domain))
	switch {
	case v.Indices != "":
		return fmt.Sprintf("%s = model.addVars([%s], %s)", v.Name, v.Indices, settings)
	case len(v.Shape) == 0:
		return fmt.Sprintf("%s = model.addVar(%s)", v.Name, settings)
	}
	var indices, loops []string
	for i, size := range v.Shape {
		if parts := raggedSize.FindStringSubmatch(size); parts != nil {
			size = fmt.Sprintf("%s[_%d]", parts[1], slices.Index(v.Shape, parts[2]))
		}
		indices = append(indices, fmt.Sprint("_", i))
		loops = append(loops, fmt.Sprintf("for _%d in range(%s)", i, size))
	}
	return fmt.Sprintf("%s = model.addVars([(%s) %s], %s)", v.Name, strings.Join(indices, ", "), strings.Join(loops, " "), settings)
}

// comparison holds flare's models, and the programs that must build the same.
type comparison struct {
	ids, programs []string
	models        []*milp.Model
	counts        map[string]int // by formulation
}

// add leaves out an instance that the search would not use either.
func (c *comparison) add(ctx context.Context, f *build.Formulation, instance build.Instance) {
	limits := build.Limits{Steps: 2_000_000}
	if broken, err := f.Broken(ctx, instance, limits); err != nil || broken != nil {
		return
	}
	built, err := f.Build(ctx, instance, limits)
	if err != nil || built.Decided != "" {
		return
	}
	id := f.Source().ID
	c.ids, c.programs, c.models = append(c.ids, id), append(c.programs, program(f.Source(), instance)), append(c.models, built.Model)
	c.counts[id]++
}

// As in a search, A's instances are drawn, and B's are their images under the map.
func TestEveryFormulationBuildsWhatGurobipyBuildsOnSampledInstances(t *testing.T) {
	each := 1
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		each = 50
	}
	bench, c := datasettest.Bench(t), comparison{counts: map[string]int{}}
	for _, pair := range bench.Pairs {
		claim := datasettest.ClaimOf(t, bench, pair.ID)
		p, err := build.CompilePair(claim)
		if err != nil {
			t.Fatal(err)
		}
		space, random := sample.New(claim, p.A), rand.New(rand.NewPCG(5, 6))
		for turn := 30; min(c.counts[claim.A.ID], c.counts[claim.B.ID]) < each && turn < 500+20*each; turn++ {
			a, err := space.Draw(t.Context(), random, turn, nil)
			if err != nil {
				continue
			}
			if c.counts[claim.A.ID] < each {
				c.add(t.Context(), p.A, a)
			}
			if b, _, err := p.Map(t.Context(), a, build.Limits{}); err == nil {
				c.add(t.Context(), p.B, b)
			}
		}
	}
	for i, want := range gurobitest.Run(t, c.programs) {
		if difference := want.Difference(t.Context(), c.models[i]); difference != "" {
			t.Errorf("%s: %s, of\n%s", c.ids[i], difference, c.programs[i])
		}
	}
	t.Logf("compared %d models of %d formulations", len(c.programs), len(c.counts))
	if len(c.counts) != 109 {
		t.Errorf("want all 109 formulations, and got %v", c.counts)
	}
}
