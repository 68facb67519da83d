package build_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp"
	"flare/milp/exact"
	"flare/milp/testenv"
)

// styles lists folders of everyday scripts. In each, right.py is a rewrite of a.py
// that holds on all data that its author would accept, and wrong.py one that does not.
func styles(t testing.TB) []string {
	t.Helper()
	dirs, err := filepath.Glob(testenv.Fixture(t, "script-styles", "*"))
	if err != nil || len(dirs) == 0 {
		t.Fatalf("found %v: %v", dirs, err)
	}
	return dirs
}

func scriptPair(t testing.TB, dir, b string) *build.Pair {
	t.Helper()
	pair, err := build.CompilePair(loadClaim(t, dataset.Files{A: filepath.Join(dir, "a.py"), B: filepath.Join(dir, b)}))
	must(t, err)
	return pair
}

// instances yields drawn instances of a pair, and steps from them and from the sample.
func instances(pair *build.Pair, count int) func(yield func(build.Instance) bool) {
	return func(yield func(build.Instance) bool) {
		random, space := rand.New(rand.NewPCG(1, 2)), pair.Space()
		in := space.Sample()
		for i := 0; i < count && yield(in); i++ {
			switch i % 4 {
			case 0:
				in = space.Vary(random, space.Sample())
			case 2:
				in = space.Draw(random, 1+random.IntN(4))
			default:
				in = space.Vary(random, in)
			}
		}
	}
}

// solveBoth fails the test if the instance makes a script crash.
func solveBoth(t *testing.T, pair *build.Pair, in build.Instance) (feasible, differ bool) {
	t.Helper()
	var results [2]exact.Result
	for i, f := range []*build.Formulation{pair.A, pair.B} {
		built, err := f.Build(t.Context(), in, build.Limits{})
		if errors.Is(err, build.ErrAssertion) {
			return false, false
		} else if err != nil {
			t.Fatalf("%v, on\n%s", err, pair.Space().Python(in))
		}
		if results[i] = exact.Solve(t.Context(), built.Model, 1_000_000); results[i].Status == milp.Unknown {
			return false, false
		}
	}
	a, b := results[0], results[1]
	return a.Status == milp.Optimal, a.Status != b.Status || a.Status == milp.Optimal && !a.Value.Equal(b.Value)
}

func TestInferredInstancesAreOnesThatTheAuthorWouldAccept(t *testing.T) {
	count := 40
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		count = 1000
	}
	for _, dir := range styles(t) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			pair, solved := scriptPair(t, dir, "right.py"), 0
			for in := range instances(pair, count) {
				must(t, pair.Space().Check(in))
				feasible, differ := solveBoth(t, pair, in)
				if differ {
					t.Fatalf("a right rewrite differs on\n%s", pair.Space().Python(in))
				} else if feasible {
					solved++
				}
			}
			t.Log(solved)
			if solved < count/4 {
				t.Errorf("only %d of %d instances have an optimum", solved, count)
			}
		})
	}
}

func TestInferredInstancesReachEachMistake(t *testing.T) {
	for _, dir := range styles(t) {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			pair := scriptPair(t, dir, "wrong.py")
			n := 0
			for in := range instances(pair, 1000) {
				n++
				if _, differ := solveBoth(t, pair, in); differ {
					t.Log(n, pair.Space().Python(in))
					return
				}
			}
			t.Error("the wrong rewrite agrees on every instance")
		})
	}
}

func TestWhatIsAssumedOfEachStyle(t *testing.T) {
	var text strings.Builder
	for _, dir := range styles(t) {
		t.Chdir(dir)
		claim := loadClaim(t, dataset.Files{A: "a.py", B: "right.py"})
		fmt.Fprintln(&text, filepath.Base(dir))
		for _, parameter := range claim.A.Parameters {
			fmt.Fprintf(&text, "  %s: %s\n", parameter.Name, parameter.Description)
		}
		for _, constant := range claim.Constants {
			fmt.Fprintf(&text, "  %s is constant: %s\n", constant.Name, constant.Reason)
		}
	}
	testenv.Golden(t, "dataset/assumed.txt", text.String())
}

// BenchmarkScriptInstances draws an instance, checks it, and builds both models on it.
func BenchmarkScriptInstances(b *testing.B) {
	for _, dir := range styles(b) {
		b.Run(filepath.Base(dir), func(b *testing.B) {
			pair := scriptPair(b, dir, "right.py")
			b.ResetTimer()
			for in := range instances(pair, b.N) {
				must(b, pair.Space().Check(in))
				for _, f := range []*build.Formulation{pair.A, pair.B} {
					if _, err := f.Build(b.Context(), in, build.Limits{}); err != nil && !errors.Is(err, build.ErrAssertion) {
						b.Fatal(err)
					}
				}
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "instances/s")
		})
	}
}
