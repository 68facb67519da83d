package refute

import (
	"strings"
	"testing"
	"time"

	"flare/dataset"
)

func TestRemarksAreMadeOnlyWhereTheyApply(t *testing.T) {
	const poorer, constant, free = "plans that are not optimal", "only by a constant", "B's x can go below 0"
	for name, test := range map[string]struct {
		claim *dataset.Claim
		want  string
	}{
		"poorer solutions dropped":  {claimOf(interval, interval.plus("x <= 1")), poorer},
		"a poorer solution added":   {claimOf(interval, interval.with(1, "x <= u + 1")), poorer},
		"a constant left out":       {claimOf(interval.aiming("max x"), interval.aiming("min x")), constant},
		"a forgotten bound":         {claimOf(interval, interval.with(0, "x <= u")), free},
		"a bound below 0":           {claimOf(interval, interval.with(0, "x >= -u - 1")), ""},
		"a big-M that is too small": {bigM("1000"), ""},
		"a cut that loses the optimum": {claimOf(knapsack,
			knapsack.plus("take[i] + take[j] <= 1 | for i in range(n) for j in range(i) if w[i] + w[j] >= room")), ""},
	} {
		t.Run(name, func(t *testing.T) {
			text := plainText(mustRefute(t, test.claim, 2000).exhibit)
			for _, remark := range []string{poorer, constant, free} {
				if strings.Contains(text, remark) != (remark == test.want) {
					t.Errorf("want only the remark %q in:\n%s", test.want, text)
				}
			}
		})
	}
}

func TestTheReasonSaysWhyInstancesWereDiscarded(t *testing.T) {
	few := interval
	few.assume = []string{"0 <= u <= 3"} // so the search ends by itself
	claim := claimOf(few, few.plus("x >= 0 / u"))
	if reason := run(t, claim, time.Hour).Outcome.Reason; !strings.Contains(reason, "Discarded 1 instance") || !strings.Contains(reason, "by zero") {
		t.Errorf("reason: %s", reason)
	}
}
