package refute

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/testenv"
	"flare/session"
)

// interval attains each whole number from 0 to u.
var interval = sketch{
	parameters: "int u", assume: []string{"u >= 0"},
	variables: "int x", subjectTo: []string{"x >= 0", "x <= u"}, objective: "min x",
}

// facility opens sites and ships to customers. Its second relation is the big-M.
var facility = sketch{
	parameters: "int n; int m; real demand n; real opening m; real shipping n m",
	assume: []string{
		"n >= 1 and m >= 1", "all(d > 0 for d in demand)", "all(f >= 0 for f in opening)",
		"all(c >= 0 for row in shipping for c in row)",
	},
	variables: "real x n m; bin y m",
	subjectTo: []string{
		"gp.quicksum(x[i, j] for j in range(m)) == demand[i] | for i in range(n)",
		"x[i, j] <= demand[i] * y[j] | for i in range(n) for j in range(m)",
		"x[i, j] >= 0 | for i in range(n) for j in range(m)",
	},
	objective: "min gp.quicksum(opening[j] * y[j] for j in range(m)) + gp.quicksum(shipping[i][j] * x[i, j] for i in range(n) for j in range(m))",
}

func bigM(m string) *dataset.Claim {
	return claimOf(facility, facility.with(1, "gp.quicksum(x[i, j] for i in range(n)) <= "+m+" * y[j] | for j in range(m)"))
}

func TestEachRuleRefutes(t *testing.T) {
	holed := interval.plus("x <= u * y", "x >= 2 * y")
	holed.variables, holed.assume = "int x; bin y", []string{"u >= 2"}
	whole := interval
	whole.assume = holed.assume
	sliding := interval
	sliding.variables = "real x"
	slack := interval.with(1, "x <= u + 1")
	for name, test := range map[string]struct {
		claim     *dataset.Claim
		rule      rule
		instances int
	}{
		"feasibility":     {claimOf(interval, interval.plus("x >= 1")), feasibility, 1},
		"best-unbounded":  {claimOf(interval, interval.with(0, "x <= u")), boundedness, 1},
		"worst-unbounded": {claimOf(interval.with(1, "x >= 0"), interval), boundedness, 1},
		"one-to-two":      {claimOf(interval, slack), order, 1},
		"two-instances":   {claimOf(interval, interval.aiming("min x + u")), order, 2},
		"senses-differ":   {claimOf(interval, interval.aiming("max x")), order, 2},
		"a-missing-value": {claimOf(whole, holed), count, 1},
		"a-continuum":     {claimOf(interval, sliding), count, 1},
	} {
		t.Run(name, func(t *testing.T) {
			found := mustRefute(t, test.claim, 300)
			if f := found.finding; f.rule != test.rule || len(f.trials()) != test.instances {
				t.Errorf("refuted by %s on %d instances, want %s on %d", f.rule, len(f.trials()), test.rule, test.instances)
			}
			testenv.Golden(t, "refute/exhibits/"+name+".md", plainText(found.exhibit)+"\nReason: "+found.finding.summary(compiled(t, test.claim))+"\n")
		})
	}
}

func TestTruePairsAreNotRefuted(t *testing.T) {
	for name, claim := range map[string]*dataset.Claim{
		"maximize the negation": claimOf(interval, interval.aiming("max -x")),
		"minimize the negation": claimOf(interval.aiming("max x"), interval.aiming("min 7 - 3 * x")),
		"a mirrored variable":   claimOf(interval, interval.aiming("min u - x")),
		"a map that is not linear": claimOf(interval.with(0, "x >= u"), sketch{
			parameters: "int v", variables: "real z", subjectTo: []string{"z == v"}, objective: "min z",
		}, "v = u ** 3"),
		"a big-M that is large enough": bigM("sum(demand)"),
	} {
		t.Run(name, func(t *testing.T) {
			if found := mustNotRefute(t, claim, 600); found.feasible < 20 {
				t.Errorf("only %d feasible instances", found.feasible)
			}
		})
	}
}

func TestAWrongBigMIsFoundAtItsThresholdWithNoData(t *testing.T) {
	for m, demand := range map[string]string{"1000": "1001", "1e6": "1000001", "10**7": "10000001", "73_500": "73501"} {
		for seed := range uint64(3) {
			found := searchFor(t, bigM(m), seed, 1000).strict
			if found == nil {
				t.Fatalf("M = %s, seed %d: not refuted", m, seed)
			}
			got, _ := found.finding.comparisons[0].instance.MarshalJSON()
			if want := fmt.Sprintf(`{"n":1,"m":1,"demand":[%s],"opening":[1],"shipping":[[1]]}`, demand); strings.Join(strings.Fields(string(got)), "") != want {
				t.Errorf("M = %s, seed %d: got %s, want %s", m, seed, got, want)
			}
		}
	}
	testenv.Golden(t, "refute/exhibits/big-m.md", plainText(mustRefute(t, bigM("max(demand)"), 1000).exhibit))
}

func TestABigMThatIsTooSmallOnlyForManyCustomers(t *testing.T) {
	assignment := facility.with(0, "gp.quicksum(x[i, j] for j in range(m)) == 1 | for i in range(n)").with(1, "x[i, j] <= y[j] | for i in range(n) for j in range(m)")
	found := mustRefute(t, claimOf(assignment, assignment.with(1, "gp.quicksum(x[i, j] for i in range(n)) <= 20 * y[j] | for j in range(m)")), 3000)
	if n, _ := found.finding.comparisons[0].instance.Get("n"); n.Number.String() != "21" {
		t.Errorf("n = %v, want 21", n.Number)
	}
}

func TestANegativeNumberIsRemarkedOn(t *testing.T) {
	free := interval
	free.assume = nil
	found := mustRefute(t, claimOf(free, free.with(1, "x <= abs(u)")), 2000)
	if text := plainText(found.exhibit); !strings.Contains(text, "| u | -1 |") || !strings.Contains(text, "Add an assumption") {
		t.Errorf("exhibit:\n%s", text)
	}
}

// In each of these pairs the models differ, but only where they must not count.
func TestWhatLiesOutsideTheClaimNeverRefutes(t *testing.T) {
	narrow := interval.plus("x >= 3")
	narrow.assume = []string{"u >= 3"}
	lookup := sketch{
		parameters: "int n; real c n; int k", assume: []string{"n >= 1"},
		variables: "real x", subjectTo: []string{"x == c[k]"}, objective: "min x",
	}
	for name, claim := range map[string]*dataset.Claim{
		"A's assumptions":              claimOf(narrow, narrow.with(1, "x <= max(u, 3)")),
		"a parameter's domain":         claimOf(interval, interval.with(1, "x <= math.ceil(u)")),
		"B's assumptions":              claimOf(interval, sketch{"int u", "int x", []string{"u >= 1"}, []string{"x >= 0", "x <= max(u, 1)"}, "min x"}),
		"an index that wraps":          claimOf(lookup, lookup.with(0, "x == sum(c[i] for i in range(n) if i == k)")),
		"a slice that wraps":           claimOf(lookup.with(0, "x == sum(c[:k])"), lookup.with(0, "x == sum(c[i] for i in range(n) if i < k)")),
		"a label that matches nothing": claimOf(lookup.with(0, "x == sum(1 for i in range(n) if k == i)"), lookup.with(0, "x == 1")),
		"an inexact number":            claimOf(interval, interval.with(1, "x <= math.sqrt(u) ** 2")),
	} {
		t.Run(name, func(t *testing.T) {
			claim.B.Imports = []string{"import math"}
			if found := mustNotRefute(t, claim, 1500); found.feasible == 0 {
				t.Errorf("nothing was tried: %v", found.discard)
			}
		})
	}
}

func TestAMapThatLeavesBsDomainIsASideFinding(t *testing.T) {
	found := mustNotRefute(t, claimOf(interval, interval.with(1, "x <= 2 * u"), "u = u / 2"), 300)
	if found.misfit == nil || !strings.HasPrefix(found.misfit.summary(found.pair), "With u = 1, the map gives parameters that do not fit B") {
		t.Errorf("misfit: %v", found.misfit)
	}
}

func TestACutThatBreaksSymmetryIsASideFinding(t *testing.T) {
	twins := sketch{
		parameters: "int u", assume: []string{"u >= 1"},
		variables: "int x; int y", subjectTo: []string{"x >= 0", "y >= 0", "x + y >= u"}, objective: "min x + y",
	}
	for _, cut := range []string{"x <= y", "x <= y + 1000"} {
		found := mustNotRefute(t, claimOf(twins, twins.plus(cut)), 200)
		if found.removal == nil || !strings.Contains(found.removal.summary(found.pair), "constraint 4 ("+cut+")") {
			t.Errorf("%s: removal %+v", cut, found.removal)
		}
	}
	if found := mustNotRefute(t, claimOf(twins, twins.plus("2 * x + 2 * y >= 1")), 200); found.removal != nil {
		t.Errorf("a valid cut: %s", found.removal.summary(found.pair))
	}
}

func TestTheFindingDoesNotDependOnTheNumberOfWorkers(t *testing.T) {
	for _, claim := range []*dataset.Claim{bigM("max(demand)"), bigM("sum(demand) / (1 + (n > 3))"), bigM("sum(demand)")} {
		var first *outcome
		for _, workers := range []int{1, 2, 16} {
			found, err := compiled(t, claim).search(t.Context(), effort{seed: 7, turns: 400, workers: workers})
			if err != nil {
				t.Fatal(err)
			}
			if first == nil {
				first = found
			}
			if found.tried != first.tried || found.feasible != first.feasible ||
				first.strict != nil && !bytes.Equal(found.strict.content, first.strict.content) {
				t.Errorf("%d workers found %+v, and one found %+v", workers, found, first)
			}
		}
	}
}

func TestCodeThatNeverBuildsIsAnError(t *testing.T) {
	_, err := compiled(t, claimOf(interval, interval.with(1, "x * x <= u"))).search(t.Context(), effort{seed: 1, turns: 200, workers: 2})
	if err == nil || errors.Is(err, build.ErrLimit) || !strings.Contains(err.Error(), "no model could be built") {
		t.Errorf("error: %v", err)
	}
}

func TestCodeThatBuildsOnlyWhileItsLoopIsEmptyIsAnError(t *testing.T) {
	_, err := compiled(t, claimOf(interval, interval.plus("x * x >= 0 | for i in range(u)"))).search(t.Context(), effort{seed: 1, turns: 200, workers: 2})
	if !errors.Is(err, build.ErrUnsupported) {
		t.Errorf("error: %v", err)
	}
}

func TestASearchEndsWhenTheInstancesRunOut(t *testing.T) {
	fixed := sketch{parameters: "bin on", variables: "bin x", subjectTo: []string{"x <= on"}, objective: "max x"}
	if found := mustNotRefute(t, claimOf(fixed, fixed), 0); found.tried != 2 {
		t.Errorf("tried %d instances, want 2", found.tried)
	}
}

func TestASearchThatTriesNothingSaysWhy(t *testing.T) {
	impossible := interval
	impossible.assume = []string{"u * u == 2"}
	for want, claim := range map[string]*dataset.Claim{
		"could not meet A's assumption 1 (u * u == 2)": claimOf(impossible, impossible),
		"B uses an index that is out of range":         claimOf(interval, interval.with(1, "x <= [u][0 * u - 1]")),
		"add B's assumptions to A":                     claimOf(interval, impossible),
	} {
		got := run(t, claim, 20*time.Millisecond).Outcome
		if got.State != session.Failed || !strings.Contains(got.Reason, want) {
			t.Errorf("%+v lacks %q", got, want)
		}
	}
}

func TestAnAssumptionWithNoCodeIsAnError(t *testing.T) {
	claim := claimOf(interval, interval.plus("x >= 1"))
	claim.A.Assumptions = append(claim.A.Assumptions, dataset.Row{Description: "u is positive"})
	if _, err := compiled(t, claim).search(t.Context(), effort{turns: 100, workers: 2}); !errors.Is(err, build.ErrUnsupported) {
		t.Errorf("error: %v", err)
	}
}
