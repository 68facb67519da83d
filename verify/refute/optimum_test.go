package refute

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/sample"
	"flare/verify/verifytest"
)

// few has so few instances that a search of it ends by itself.
var few = sketch{
	parameters: "int u", assume: []string{"1 <= u <= 6"},
	variables: "int x", subjectTo: []string{"x >= 0", "x <= u"}, objective: "max x",
}

func ask(t *testing.T, claim *dataset.Claim, asked session.ClaimKind) verifytest.Run {
	t.Helper()
	settings := session.DefaultSettings()
	settings.Method, settings.Claim, settings.Refute.Budget = "refute", asked, session.Duration(time.Hour)
	return verifytest.Execute(t, verifytest.Store(t), Method{}, session.Spec{Pair: "test", Claim: claim, Settings: settings}, verifytest.Host(t, nil))
}

func TestTheVerdictIsAboutTheClaimAsked(t *testing.T) {
	pinned := few.with(0, "x >= u")
	fixed := sketch{variables: "int x", subjectTo: []string{"x == 4"}, objective: "min x"}
	for name, test := range map[string]struct {
		claim           *dataset.Claim
		optimum, strict session.Verdict
		answer          session.Optimum
		text            string
	}{
		"the same model":       {claimOf(few, few), session.Likely, session.Inconclusive, session.OptimumAgreed, "The optima agreed on 6 instances."},
		"cents for dollars":    {claimOf(few, few.aiming("max 100 * x")), session.Likely, session.Inconclusive, session.OptimumAgreed, "as B = 100·A."},
		"a loss for a gain":    {claimOf(few, few.aiming("min 7 - 2 * x")), session.Likely, session.Inconclusive, session.OptimumAgreed, "as B = -2·A + 7."},
		"a gain less a fee":    {claimOf(few, few.aiming("max x - 3")), session.Likely, session.Inconclusive, session.OptimumAgreed, "as B = A - 3."},
		"poorer plans dropped": {claimOf(few, few.with(0, "x >= 1")), session.Likely, session.Refuted, session.OptimumAgreed, "B only drops poorer plans"},
		"poorer plans added":   {claimOf(few, few.with(0, "x >= -1")), session.Likely, session.Refuted, session.OptimumAgreed, "B only adds poorer plans"},
		"a cap":                {claimOf(few, few.plus("x <= 4")), session.Refuted, session.Refuted, session.OptimumChanged, "with u = 5, A's is 5 and B's is 4. So B is not"},
		"a cap, in cents": {
			claimOf(few, few.plus("x <= 4").aiming("max 100 * x")), session.Refuted, session.Refuted, session.OptimumChanged,
			"with u = 5, A's is 5 and B's is 400. On other instances, B = 100·A.",
		},
		"an increasing map that is not linear": {
			claimOf(pinned, pinned.aiming("max u * x")), session.Refuted, session.Inconclusive, session.OptimumChanged, "is open",
		},
		"no parameters, and an offset": {
			claimOf(fixed, fixed.aiming("min x + 1")), session.Refuted, session.Inconclusive, session.OptimumChanged, "on the only instance, A's is 4 and B's is 5.",
		},
		"a fraction": {
			claimOf(fixed, fixed.aiming("min x + 1 / 3")), session.Refuted, session.Inconclusive, session.OptimumChanged, "B's is 13/3 (about 4.33333333333).",
		},
		"a long fraction": {
			claimOf(fixed, fixed.aiming("min x + 1 / 3 + 1 / 7**20")), session.Refuted, session.Inconclusive, session.OptimumChanged, "A's is 4 and B's is ≈4.33333333333333.",
		},
		"no parameters, and the negation": {claimOf(fixed, fixed.aiming("max -x")), session.Likely, session.Inconclusive, session.OptimumAgreed, "on the only instance"},
		"one pair of optima": {
			claimOf(few.aiming("min x"), few.aiming("min x + 15")), session.Inconclusive, session.Inconclusive, session.OptimumUnknown, "A's is 0 and B's is 15",
		},
		"never feasible": {claimOf(few.plus("x >= 7"), few.plus("x >= 8")), session.Inconclusive, session.Inconclusive, session.OptimumUnknown, "infeasible on every"},
	} {
		t.Run(name, func(t *testing.T) {
			for asked, want := range map[session.ClaimKind]session.Verdict{session.ClaimOptimum: test.optimum, session.ClaimReformulation: test.strict} {
				got := ask(t, test.claim, asked)
				answers := got.Outcome.Answers
				if got.Outcome.Verdict != want || answers == nil {
					t.Fatalf("asked %s: %+v, want %s", asked, got.Outcome, want)
				}
				text := answers.OptimumText + " " + answers.ReformulationText
				if answers.Optimum != test.answer || answers.Reformulation != test.strict || !strings.Contains(text, test.text) {
					t.Errorf("asked %s: %+v, want %q", asked, answers, test.text)
				}
				confirmed, _ := Confirm(t.Context(), filepath.Join(got.Dir, FileName), test.claim)
				if slices.Contains(confirmed.Refutes, asked) != (want == session.Refuted) {
					t.Errorf("asked %s: %s refutes %q", asked, FileName, confirmed.Refutes)
				}
			}
		})
	}
}

func TestAStrictFindingIsShownAtOnceAndAChangedOptimumWins(t *testing.T) {
	row := sketch{
		parameters: "int n", assume: []string{"1 <= n <= 30"},
		variables: "bin x n", subjectTo: []string{"x.sum() >= 0"}, objective: "max x.sum()",
	}
	got := ask(t, claimOf(row, row.plus("x[0] == 1", "x.sum() <= sum(range(7))")), session.ClaimReformulation)
	var titles []string
	for _, event := range got.Events {
		if event.Exhibit != nil {
			titles = append(titles, event.Exhibit.Title)
		}
	}
	if len(titles) != 2 || !strings.Contains(titles[0], "in the strict sense") || !strings.Contains(titles[1], "does not keep the optimum") {
		t.Errorf("exhibits: %q", titles)
	}
	confirmed, err := Confirm(t.Context(), filepath.Join(got.Dir, got.Outcome.Certificate), nil)
	if err != nil || len(confirmed.Refutes) != 2 {
		t.Errorf("the certificate refutes %q: %v", confirmed.Refutes, err)
	}
}

func TestTheFolderHoldsBothModels(t *testing.T) {
	for claim, files := range map[*dataset.Claim]map[string]string{
		claimOf(few, few.plus("x <= 4")):    {"A.lp": "<= 5", "B.lp": "<= 4", "A-2.lp": "<= 4", "B-2.lp": "Maximize"},
		claimOf(few, few.with(0, "x >= 1")): {"A.lp": "Maximize", "B.lp": ">= 1", "A-worst.lp": "Minimize", "B-worst.lp": "Minimize"},
	} {
		dir := ask(t, claim, session.ClaimReformulation).Dir
		for name, want := range files {
			if content, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.Contains(string(content), want) {
				t.Errorf("%s lacks %q (%v):\n%s", name, want, err, content)
			}
		}
	}
}

// The rule for one instance must not pass for a pair that has others, where the
// difference may be one of scale.
func TestDifferentOptimaAloneRefuteNothing(t *testing.T) {
	p := compiled(t, claimOf(few, few.aiming("max 100 * x")))
	var list []comparison
	for u := 1; u <= 3; u++ {
		trial, err := p.admit(t.Context(), parseInstance(t, fmt.Sprintf(`{"u": %d}`, u)), quick)
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, trial.compare(t.Context(), optimaOnly)[0])
	}
	for forged, n := range map[rule]int{value: 1, order: 2, line: 3} {
		if _, err := p.newCertificate(t.Context(), &finding{forged, list[:n]}); err == nil || !strings.Contains(err.Error(), "do not contradict") {
			t.Errorf("the rule %s: %v", forged, err)
		}
	}
}

func TestOptimaAreBrokenExactlyWhenNoIncreasingLineFits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		o := optima{compare: func(_, _ build.Instance) int { return 0 }}
		var all []link
		for range 1 + random.IntN(4) {
			a := random.Int64N(4)
			all = append(all, link{a: rat.Int(a), b: rat.Int(2*a + random.Int64N(6)/4*random.Int64N(4))})
			o.add(all[len(all)-1])
		}
		fits := func(m affine) bool { return !slices.ContainsFunc(all, func(l link) bool { return !m.fits(l) }) }
		some := fits(affine{rat.Int(1), all[0].b.Sub(all[0].a)})
		for _, l := range all {
			m, ok := through(all[0], l)
			some = some || ok && fits(m)
		}
		if some == o.broken() {
			t.Fatalf("%v: broken is %v", all, o.broken())
		}
	}
}

func TestRoundingNeverRefutes(t *testing.T) {
	sliding := interval.aiming("max x")
	sliding.variables = "real x; real y"
	whole, free := interval.aiming("max x"), sliding.with(1, "y == 0")
	for name, claim := range map[string]*dataset.Claim{
		"a bound just under an integer":  claimOf(whole, whole.with(1, "x <= math.sqrt(u) ** 2")),
		"an equality just off":           claimOf(whole.with(1, "x == u"), whole.with(1, "x == math.sqrt(u) ** 2")),
		"two ways to one number":         claimOf(sliding.with(1, "x <= math.sqrt(2 * u)"), sliding.with(1, "x <= math.sqrt(2) * math.sqrt(u)")),
		"a scaled objective":             claimOf(whole, whole.aiming("max math.pi * x")),
		"a cost that should be 0":        claimOf(sliding, sliding.aiming("max x + (math.sqrt(u) ** 2 - u) * y")),
		"a coefficient that should be 0": claimOf(free, free.plus("(math.sqrt(u) ** 2 - u) * x <= 1")),
		"rows that should be parallel":   claimOf(sliding.plus("y == u * x"), sliding.plus("y >= math.sqrt(u) ** 2 * x", "y <= u * x")),
	} {
		t.Run(name, func(t *testing.T) {
			claim.A.Imports, claim.B.Imports = []string{"import math"}, []string{"import math"}
			found := searchWith(t, claim, effort{seed: 1, turns: 500})
			if found.changed != nil || found.strict != nil || found.compared == 0 || !found.rounded {
				t.Errorf("%d compared: %+v", found.compared, found.answers(session.ClaimOptimum))
			}
		})
	}
}

func TestAGapBeyondRoundingRefutes(t *testing.T) {
	arc := sketch{parameters: "real r", assume: []string{"r > 0"}, variables: "real x", subjectTo: []string{"x <= math.pi * r"}, objective: "max x"}
	for name, b := range map[string]sketch{"a cap": arc.plus("x <= 10"), "a floor": arc.plus("x >= 1"), "no bound": arc.with(0, "x >= math.pi * r")} {
		claim := claimOf(arc, b)
		claim.A.Imports, claim.B.Imports = []string{"import math"}, []string{"import math"}
		if c := searchFor(t, claim, 1, 200).changed; c == nil || !strings.Contains(plainText(c.exhibit), "more than rounding can explain") {
			t.Errorf("%s: %+v", name, c)
		}
	}
}

func TestSizesGrowWithTheEffort(t *testing.T) {
	reached := func(turns int) int {
		return searchWith(t, claimOf(roster, roster), effort{seed: 1, turns: turns}).answers(session.ClaimOptimum).Searched.Largest["T"]
	}
	if first, later := reached(firstWindow), reached(1500); first > 8 || later < 12 {
		t.Errorf("T reached %d at first, and then %d", first, later)
	}
}

func TestThousandsOfParametersStopWhenTold(t *testing.T) {
	many := interval
	for i := range 3000 {
		many.parameters += fmt.Sprintf("; real p%d", i)
	}
	canceled, cancel := context.WithCancel(t.Context())
	cancel()
	task := verify.Task{Claim: claimOf(many, interval), Settings: session.DefaultSettings()}
	if _, err := (Method{}).Run(canceled, task, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("when canceled at the start: %v", err)
	}
	task.Settings.Timeout = session.Duration(time.Nanosecond)
	if _, err := (Method{}).Run(t.Context(), task, nil); !errors.Is(err, errNoTime) {
		t.Errorf("when out of time at the start: %v", err)
	}

	p := compiled(t, task.Claim)
	if _, _, err := p.space.Next(canceled, sample.Request{Random: rand.New(rand.NewPCG(1, 1))}); !errors.Is(err, context.Canceled) {
		t.Errorf("a canceled draw: %v", err)
	}
	instance, _, err := p.space.Next(t.Context(), sample.Request{Random: rand.New(rand.NewPCG(1, 1))})
	if err != nil {
		t.Fatal(err)
	}
	shrinking, stop := context.WithCancel(t.Context())
	defer stop()
	offers := 0
	p.space.Shrink(shrinking, instance, 1000, func(build.Instance) bool {
		offers++
		stop()
		return false
	})
	if offers != 1 {
		t.Errorf("a shrink that was stopped at its first offer made %d", offers)
	}
	if _, err := p.search(canceled, effort{workers: 2}); !errors.Is(err, context.Canceled) {
		t.Errorf("a canceled search: %v", err)
	}
	if _, err := p.search(t.Context(), effort{workers: 2, timeout: time.Nanosecond}); !errors.Is(err, errNoTime) {
		t.Errorf("a search that is out of time: %v", err)
	}
}
