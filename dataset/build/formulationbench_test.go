package build_test

import (
	"slices"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/build/buildtest"
	"flare/dataset/datasettest"
)

func TestEveryFormulationBuildsToItsSize(t *testing.T) {
	bench, expected := datasettest.Bench(t), buildtest.ExpectedModels(t)
	ids := bench.FormulationIDs()
	if len(ids) != 109 || len(expected) != 109 {
		t.Fatalf("got %d formulations and %d expectations, want 109", len(ids), len(expected))
	}
	for _, id := range ids {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			f, in := buildtest.Sample(t, bench, id)
			if err := f.Check(t.Context(), in, build.Limits{}); err != nil {
				t.Error(err)
			}
			if broken, err := f.Broken(t.Context(), in, build.Limits{}); err != nil || broken != nil {
				t.Errorf("broken assumptions: %v, %v", broken, err)
			}
			built, err := f.Build(t.Context(), in, build.Limits{})
			if err != nil {
				t.Fatal(err)
			}
			model, want := built.Model, expected[id]
			if got := [3]int{len(model.Columns), model.IntegerColumns(), len(model.Rows)}; got != [3]int{want.Variables, want.Integers, want.Constraints} {
				t.Errorf("columns, integer columns and rows: got %v, want %+v", got, want)
			}
			if built.Any() {
				t.Errorf("doubts: %+v", built.Doubts)
			}
		})
	}
}

func sameInstance(t *testing.T, got, want build.Instance) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d parameters, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i].Name != want[i].Name || !sameButForRounding(got[i].Value, want[i].Value) {
			t.Errorf("%s: got %.200s, want %.200s", want[i].Name, toJSON(t, got[i].Value), toJSON(t, want[i].Value))
		}
	}
}

// sameButForRounding allows for the last digit of CPython's floats: where p20.b
// has 2.93 exactly, its parameters.json says 2.9299999999999997.
func sameButForRounding(got, want build.Value) bool {
	if got.IsList() || want.IsList() {
		return got.IsList() == want.IsList() && slices.EqualFunc(got.Items, want.Items, sameButForRounding)
	}
	return got.Number.Sub(want.Number).Abs().Float64() <= 1e-15*want.Number.Abs().Float64()
}

func TestEveryMapGivesTheParametersOfB(t *testing.T) {
	bench := datasettest.Bench(t)
	for _, pair := range bench.Pairs {
		t.Run(pair.ID, func(t *testing.T) {
			p, err := build.CompilePair(datasettest.ClaimOf(t, bench, pair.ID))
			must(t, err)
			a, err := p.SampleA(t.Context())
			must(t, err)
			want, err := p.SampleB(t.Context())
			must(t, err)
			got, doubts, err := p.Map(t.Context(), a, build.Limits{})
			must(t, err)
			if doubts.Any() {
				t.Errorf("doubts: %+v", doubts)
			}
			sameInstance(t, got, want)
		})
	}
}

func TestEveryGenParamsGivesItsParameters(t *testing.T) {
	release, bench := datasettest.Release(t), datasettest.Bench(t)
	for _, id := range bench.FormulationIDs() {
		t.Run(id, func(t *testing.T) {
			entry := datasettest.Formulation(t, release, id)
			source := entry.Formulation
			source.Instance = nil
			if source.GenParams == "" {
				t.Fatal("it has no gen_params.py")
			}
			got, err := compile(t, source).Sample(t.Context(), entry.Data)
			must(t, err)
			_, want := buildtest.Sample(t, bench, id)
			sameInstance(t, got, want)
		})
	}
}

func BenchmarkBuild(b *testing.B) {
	bench := datasettest.Bench(b)
	for _, id := range []string{"p1.a", "p7.a", "p9.d", "p10.a", "p10.d", "p10.e", "p15.b"} {
		b.Run(id, func(b *testing.B) {
			f, in := buildtest.Sample(b, bench, id)
			b.ReportAllocs()
			for b.Loop() {
				_, err := f.Build(b.Context(), in, build.Limits{})
				must(b, err)
			}
		})
	}
}

func compile(t testing.TB, source dataset.Formulation) *build.Formulation {
	t.Helper()
	f, err := build.Compile(&source)
	must(t, err)
	return f
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func toJSON(t testing.TB, v interface{ MarshalJSON() ([]byte, error) }) string {
	t.Helper()
	text, err := v.MarshalJSON()
	must(t, err)
	return string(text)
}
