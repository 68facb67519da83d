package refute

import (
	"fmt"
	"strings"
	"testing"

	"flare/dataset"
)

var (
	capacitated = sketch{
		parameters: facility.parameters + "; real capacity m",
		assume:     append([]string{"all(u > 0 for u in capacity)", "sum(capacity) >= sum(demand)"}, facility.assume...),
		variables:  facility.variables, objective: facility.objective,
		subjectTo: facility.plus("gp.quicksum(x[i, j] for i in range(n)) <= capacity[j] | for j in range(m)").subjectTo,
	}
	lotSizing = sketch{
		parameters: "int T; int d T; real setup; real hold",
		assume:     []string{"T >= 1", "all(v >= 0 for v in d)", "setup > 0 and hold > 0"},
		variables:  "real make T; real stock T; bin on T",
		subjectTo: []string{
			"make[t] <= sum(d[t:]) * on[t] | for t in range(T)",
			"stock[t] == (stock[t - 1] if t else 0) + make[t] - d[t] | for t in range(T)",
			"stock[t] >= 0 | for t in range(T)", "make[t] >= 0 | for t in range(T)", "stock[T - 1] == 0",
		},
		objective: "min gp.quicksum(setup * on[t] + hold * stock[t] for t in range(T))",
	}
	oneMachine = sketch{
		parameters: "int n; real p n; real due n",
		assume:     []string{"n >= 2", "all(0 < p[i] <= due[i] for i in range(n))"},
		variables:  "real start n; bin before n n",
		subjectTo: []string{
			"start[i] + p[i] <= start[j] + max(due) * (1 - before[i, j]) | for i in range(n) for j in range(n) if i != j",
			"before[i, j] + before[j, i] == 1 | for i in range(n) for j in range(i)",
			"start[i] >= 0 | for i in range(n)", "start[i] + p[i] <= due[i] | for i in range(n)",
		},
		objective: "min gp.quicksum(start[i] for i in range(n))",
	}
	shortestPath = sketch{
		parameters: "int n; int m; int tail m; int head m; real length m",
		assume:     []string{"n >= 2 and m >= 1", "all(c > 0 for c in length)"},
		variables:  "bin use m",
		subjectTo: []string{
			"gp.quicksum(use[a] for a in range(m) if tail[a] == v) - gp.quicksum(use[a] for a in range(m) if head[a] == v) == (v == 0) - (v == n - 1) | for v in range(n)",
		},
		objective: "min gp.quicksum(length[a] * use[a] for a in range(m))",
	}
	knapsack = sketch{
		parameters: "int n; real w n; real v n; real room",
		assume:     []string{"n >= 1", "all(w[i] > 0 and v[i] > 0 for i in range(n))", "room > 0"},
		variables:  "bin take n",
		subjectTo:  []string{"gp.quicksum(w[i] * take[i] for i in range(n)) <= room"},
		objective:  "max gp.quicksum(v[i] * take[i] for i in range(n))",
	}
)

// Each mistake comes with the mended pair, and neither has any data.
func TestMistakesThatModelersMake(t *testing.T) {
	withM := capacitated.with(1, "x[i, j] <= M * y[j] | for i in range(n) for j in range(m)")
	withM.parameters += "; real M"
	const (
		disjunction = "start[i] + p[i] <= start[j] + %s * (1 - before[i, j]) | for i in range(n) for j in range(n) if i != j"
		conserved   = "gp.quicksum(use[a] for a in range(m) if tail[a] == v) - gp.quicksum(use[a] for a in range(m) if head[a] == v) == (v == 0) | for v in range(n - %d)"
	)
	shown := map[string]string{
		"a big-M in the map":              "A's minimum is 50002 but B is infeasible",
		"a cover cut that fails on a tie": "With n = 2, w = [1, 1], v = [1, 1], room = 2, A's maximum is 2 and B's maximum is 1",
		"one period's demand as M":        "With T = 2, d = [1, 1], setup = 2, hold = 1, A's minimum is 3 and B's minimum is 4",
	}
	for name, claims := range map[string][2]*dataset.Claim{
		"a big-M in the map": {claimOf(capacitated, withM, "M = 50000"), claimOf(capacitated, withM, "M = max(capacity)")},
		"one period's demand as M": {
			claimOf(lotSizing, lotSizing.with(0, "make[t] <= max(d) * on[t] | for t in range(T)")),
			claimOf(lotSizing, lotSizing.with(0, "make[t] <= sum(d) * on[t] | for t in range(T)")),
		},
		"a horizon that ignores idle time": {
			claimOf(oneMachine, oneMachine.with(0, fmt.Sprintf(disjunction, "sum(p)"))),
			claimOf(oneMachine, oneMachine.with(0, fmt.Sprintf(disjunction, "due[i]"))),
		},
		"one balance row too few": {
			claimOf(shortestPath, shortestPath.with(0, fmt.Sprintf(conserved, 2))),
			claimOf(shortestPath, shortestPath.with(0, fmt.Sprintf(conserved, 1))),
		},
		"a cover cut that fails on a tie": {
			claimOf(knapsack, knapsack.plus("take[i] + take[j] <= 1 | for i in range(n) for j in range(i) if w[i] + w[j] >= room")),
			claimOf(knapsack, knapsack.plus("take[i] + take[j] <= 1 | for i in range(n) for j in range(i) if w[i] + w[j] > room")),
		},
		"rounding that is wrong for fractions": {
			claimOf(knapsack, knapsack.with(0, "gp.quicksum(w[i] * take[i] for i in range(n)) <= room // 1")),
			claimOf(knapsack, knapsack.plus("gp.quicksum(w[i] // 1 * take[i] for i in range(n)) <= room // 1")),
		},
	} {
		t.Run(name, func(t *testing.T) {
			if got := mustRefute(t, claims[0], 2000).finding.summary(compiled(t, claims[0])); !strings.Contains(got, shown[name]) {
				t.Errorf("%q lacks %q", got, shown[name])
			}
			if found := mustNotRefute(t, claims[1], 200); found.feasible < 20 {
				t.Errorf("only %d of %d instances of the mended pair are feasible", found.feasible, found.tried)
			}
		})
	}
}
