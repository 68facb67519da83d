package sample_test

import (
	"context"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/datasettest"
	"flare/internal/model"
	"flare/internal/model/lift"
	"flare/internal/model/modeltest"
	"flare/milp/testenv"
	"flare/verify/internal/sample"
)

// The tests of lifting JSON formulations stand here, where instances can be drawn.

// liftings records, by file, on how many instances a formulation's symbolic model
// gave just what the evaluator builds. It is -1 for one that has an opaque part.
type liftings map[string]int

func (l liftings) check(t *testing.T, claim *dataset.Claim, draws int) {
	t.Helper()
	models, err := lift.Pair(claim)
	if err != nil {
		t.Errorf("%s: %v", claim.B.File, err)
		return
	}
	pair, err := build.CompilePair(claim)
	if err != nil {
		t.Fatal(err)
	}
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		draws *= 20
	}
	_, knowsA := l[claim.A.File]
	source, random := sample.ForPair(claim, pair), rand.New(rand.NewPCG(3, 4))
	for turn, drawn := 0, 0; turn < 4*draws && drawn < draws; turn++ {
		a, _, err := source.Next(t.Context(), sample.Request{Random: random, Turn: 7 * turn})
		if err != nil || pair.A.Admit(t.Context(), a, build.Limits{}) != nil {
			continue
		}
		drawn++
		if !knowsA && modeltest.Check(t, models.A, pair.A, a) {
			l[claim.A.File]++
		}
		b, _, err := pair.Map(t.Context(), a, build.Limits{})
		if err == nil && pair.B.Admit(t.Context(), b, build.Limits{}) == nil && modeltest.Check(t, models.B, pair.B, b) {
			l[claim.B.File]++
		}
	}
	l.settle(t, models.A, pair.A, pair.SampleA)
	l.settle(t, models.B, pair.B, pair.SampleB)
}

// settle tries the formulation's own data, which may be large, only if no draw would do.
func (l liftings) settle(t *testing.T, m *model.Model, f *build.Formulation, own func(context.Context) (build.Instance, error)) {
	t.Helper()
	file := f.Source().File
	switch {
	case !m.Transparent():
		l[file] = -1
	case l[file] == 0:
		l[file] = 0
		if instance, err := own(t.Context()); err == nil && modeltest.Check(t, m, f, instance) {
			l[file] = 1
		}
	}
}

func (l liftings) want(t *testing.T, least int) {
	t.Helper()
	grounded := 0
	for file, times := range l {
		if times > 0 {
			grounded++
		} else {
			t.Logf("%s: %d", file, times)
		}
	}
	t.Logf("%d of %d formulations lift whole and ground to what the evaluator builds", grounded, len(l))
	if grounded < least {
		t.Errorf("want %d", least)
	}
}

func TestFormulationBenchGroundsToWhatTheEvaluatorBuilds(t *testing.T) {
	d, all := datasettest.Bench(t), liftings{}
	for _, pair := range d.Pairs {
		all.check(t, datasettest.ClaimOf(t, d, pair.ID), 2)
	}
	all.want(t, 100)
}

func TestTheCasesGroundToWhatTheEvaluatorBuilds(t *testing.T) {
	paths, _ := filepath.Glob(testenv.Fixture(t, "cases", "pairs") + "/*/A.json")
	all := liftings{}
	for _, path := range paths {
		all.check(t, datasettest.Loose(t, path, filepath.Join(filepath.Dir(path), "B.json")), 4)
	}
	all.want(t, 85)
}
