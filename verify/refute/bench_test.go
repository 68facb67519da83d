package refute

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
)

// sweeping turns the light tests of FormulationBench into the full ones.
func sweeping() bool { return os.Getenv("FLARE_TEST_SWEEP") != "" }

// eachPair runs a subtest on each pair of FormulationBench with the label. Outside
// a sweep it takes only the first such pair of each problem, and the light pairs.
func eachPair(t *testing.T, label bool, test func(t *testing.T, id string, claim *dataset.Claim)) {
	t.Helper()
	bench := datasettest.Bench(t)
	taken := map[*dataset.Problem]bool{}
	for _, pair := range bench.Pairs {
		if *pair.Label == label && (sweeping() || !taken[pair.Problem] || slices.Contains(lightPairs, pair.ID)) {
			taken[pair.Problem] = true
			t.Run(pair.ID, func(t *testing.T) { test(t, pair.ID, datasettest.ClaimOf(t, bench, pair.ID)) })
		}
	}
}

func TestFalsePairs(t *testing.T) {
	seeds := uint64(1)
	if sweeping() {
		seeds = 20
	}
	eachPair(t, false, func(t *testing.T, id string, claim *dataset.Claim) {
		for seed := uint64(1); seed <= seeds; seed++ {
			if strings.HasPrefix(id, "p7/") {
				found := searchFor(t, claim, seed, fewTurns)
				if found.removal == nil || !strings.HasPrefix(found.removal.summary(found.pair), "With N = 3, B's constraint 7 ") {
					t.Errorf("seed %d: removal %+v", seed, found.removal)
				}
				continue
			}
			found := searchFor(t, claim, seed, 2000)
			if found.strict == nil {
				t.Fatalf("seed %d: not refuted in %d instances", seed, found.tried)
			}
			if (found.misfit != nil) != (id == "p17/a_b") {
				t.Errorf("seed %d: misfit %v", seed, found.misfit)
			}
			t.Logf("seed %d, after %d instances: %s", seed, found.tried, found.strict.finding.summary(found.pair))
		}
	})
}

func TestTruePairs(t *testing.T) {
	seeds, turns := uint64(1), fewTurns
	if sweeping() {
		seeds, turns = 20, 600
	}
	eachPair(t, true, func(t *testing.T, _ string, claim *dataset.Claim) {
		var tried, feasible, unsolved, discarded int
		for seed := uint64(1); seed <= seeds; seed++ {
			found := searchFor(t, claim, seed, turns)
			if found.strict != nil {
				t.Fatalf("seed %d: wrongly refuted:\n%s", seed, plainText(found.strict.exhibit))
			}
			if found.changed != nil || found.optima.broken() {
				t.Fatalf("seed %d: %s", seed, found.answers(session.ClaimOptimum).OptimumText)
			}
			if found.feasible == 0 && sweeping() {
				t.Errorf("seed %d: no feasible instance among %d", seed, found.tried)
			}
			if found.misfit != nil {
				t.Errorf("seed %d: %s", seed, plainText(found.misfit.exhibit(found.pair)))
			}
			if found.removal != nil && seed == 1 {
				t.Log(found.removal.summary(found.pair))
			}
			tried, feasible, unsolved, discarded = tried+found.tried, feasible+found.feasible, unsolved+found.unsolved, discarded+found.discarded
		}
		t.Logf("%d tried, %d feasible, %d unsolved, %d discarded", tried, feasible, unsolved, discarded)
	})
}

func TestEveryProblemGetsFeasibleInstancesWithoutItsData(t *testing.T) {
	bench := datasettest.Bench(t)
	for i, problem := range bench.Problems {
		if !sweeping() && i%4 != 0 {
			continue
		}
		at := slices.IndexFunc(bench.Pairs, func(pair *dataset.Pair) bool { return pair.Problem == problem })
		claim := withoutData(datasettest.ClaimOf(t, bench, bench.Pairs[at].ID))
		found := searchFor(t, claim, 1, 16)
		if found.feasible == 0 {
			found = searchFor(t, claim, 1, 200)
		}
		if t.Logf("%s: %d of %d feasible", problem.ID, found.feasible, found.tried); found.feasible == 0 {
			t.Errorf("%s has no feasible instance", problem.ID)
		}
	}
}

func TestInstancesThatMisleadASearch(t *testing.T) {
	content, err := os.ReadFile(testenv.Fixture(t, "expected", "instances.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		Pair, Right string
		Parameters  json.RawMessage
	}
	if err := json.Unmarshal(content, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, test := range cases {
		reading := "not an instance: discard it"
		trial, err := compiled(t, datasettest.Claim(t, test.Pair)).admit(t.Context(), parseInstance(t, string(test.Parameters)), patient)
		if _, blamesMap := errors.AsType[*misfit](err); err == nil || blamesMap {
			list := trial.compare(t.Context(), everyValue)
			switch c := list[0]; {
			case contradiction(list) != nil:
				reading = fmt.Sprintf("A %s, B %s: refuted", c.a.status, c.b.status)
			case c.bothOptimal() && c.a.value(0).Equal(c.b.value(0)):
				reading = fmt.Sprintf("both optimal at %v", c.a.value(0))
			case c.a.status == c.b.status:
				reading = fmt.Sprint("both ", c.a.status)
			}
		}
		if reading != test.Right {
			t.Errorf("%s: %s, want %s", test.Pair, reading, test.Right)
		}
	}
}

func TestSideFindingsAsShown(t *testing.T) {
	claim := datasettest.Claim(t, "p7/a_b")
	got := run(t, claim, time.Hour)
	shown := got.Events[len(got.Events)-2].Exhibit
	if shown == nil || !strings.Contains(plainText(*shown), "| N | 3 |") || !strings.Contains(got.Outcome.Reason, "removes a point") {
		t.Errorf("outcome %+v, exhibit %+v", got.Outcome, shown)
	}
	var titles []string
	for _, event := range run(t, datasettest.Claim(t, "p17/a_b"), time.Hour).Events {
		if event.Exhibit != nil {
			titles = append(titles, event.Exhibit.Title)
		}
	}
	if len(titles) != 2 || !strings.Contains(titles[0], "the map breaks B's assumptions") {
		t.Errorf("exhibits: %q", titles)
	}
}

// BenchmarkRefutation refutes each false pair that can be: from the claim to the
// first shrunken, checked certificate, which a run shows at once.
func BenchmarkRefutation(b *testing.B) {
	bench := datasettest.Bench(b)
	var claims []*dataset.Claim
	for _, pair := range bench.Pairs {
		if !*pair.Label && pair.Problem.ID != "p7" {
			claims = append(claims, datasettest.ClaimOf(b, bench, pair.ID))
		}
	}
	var times []time.Duration
	for seed := uint64(1); b.Loop(); seed++ {
		for _, claim := range claims {
			start := time.Now()
			found, err := compiled(b, claim).search(b.Context(), effort{seed: seed, turns: 10_000, workers: runtime.GOMAXPROCS(0), found: untilStrict})
			if err != nil || found.strict == nil {
				b.Fatalf("%s is not refuted: %v", claim.B.ID, err)
			}
			times = append(times, time.Since(start))
		}
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)-1].Seconds()*1000, "slowest-ms")
}

// BenchmarkInstances counts distinct instances on which both models are built
// and solved.
func BenchmarkInstances(b *testing.B) {
	for _, id := range []string{"p1/a_b", "p6/a_b", "p11/a_b", "p20/a_b"} {
		b.Run(id, func(b *testing.B) {
			p, tried := compiled(b, datasettest.Claim(b, id)), 0
			for b.Loop() {
				found, err := p.search(b.Context(), effort{seed: 1, turns: 3000, workers: runtime.GOMAXPROCS(0)})
				if err != nil {
					b.Fatal(err)
				}
				tried += found.tried
			}
			b.ReportMetric(float64(tried)/b.Elapsed().Seconds(), "instances/s")
		})
	}
}
