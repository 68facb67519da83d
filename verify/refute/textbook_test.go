package refute

import (
	"fmt"

	"flare/dataset"
)

// The models below, and the mistakes made in them, are model-written after the
// kinds that textbooks warn of. Each mistake changes the optimum, but not on the
// smallest instances, and none comes with data.

var (
	unitCommitment = sketch{
		parameters: "int T; int up; real margin T; real start",
		assume:     []string{"T >= 1 and up >= 1 and start >= 0"},
		variables:  "bin on T; bin begin T",
		subjectTo: []string{
			"begin[t] >= on[t] - (on[t - 1] if t else 0) | for t in range(T)",
			"gp.quicksum(begin[k] for k in range(max(0, t - up + 1), t + 1)) <= on[t] | for t in range(T)",
		},
		objective: "max gp.quicksum(margin[t] * on[t] - start * begin[t] for t in range(T))",
	}
	tour = sketch{
		parameters: "int n; real c n n",
		assume:     []string{"n >= 3", "all(v >= 0 for row in c for v in row)"},
		variables:  "bin x n n; real u n",
		subjectTo: []string{
			"u[i] - u[j] + n * x[i, j] <= n - 1 | for i in range(1, n) for j in range(1, n) if i != j",
			"x.sum(i, '*') == 1 | for i in range(n)", "x.sum('*', i) == 1 | for i in range(n)", "x[i, i] == 0 | for i in range(n)",
		},
		objective: "min gp.quicksum(c[i][j] * x[i, j] for i in range(n) for j in range(n))",
	}
	makespan = sketch{
		parameters: "int n; int m; int p n",
		assume:     []string{"n >= 1 and m >= 1", "all(v >= 1 for v in p)"},
		variables:  "bin x n m; real end",
		subjectTo: []string{
			"x.sum(i, '*') == 1 | for i in range(n)",
			"gp.quicksum(p[i] * x[i, k] for i in range(n)) <= end | for k in range(m)",
		},
		objective: "min end",
	}
	colouring = sketch{
		parameters: "int n; bin edge n n",
		assume:     []string{"n >= 1", "all(edge[i][j] == edge[j][i] and not edge[i][i] for i in range(n) for j in range(n))"},
		variables:  "bin x n n; bin used n",
		subjectTo: []string{
			"x.sum(i, '*') == 1 | for i in range(n)", "x[i, k] <= used[k] | for i in range(n) for k in range(n)",
			"x[i, k] + x[j, k] <= used[k] | for i in range(n) for j in range(i) for k in range(n) if edge[i][j]",
			"x[i, k] == 0 | for i in range(n) for k in range(i + 1, n)",
		},
		objective: "min used.sum()",
	}
	covering = sketch{
		parameters: "int n; int m; bin covers n m; real cost m",
		assume:     []string{"n >= 1 and m >= 1", "all(c > 0 for c in cost)", "all(any(row) for row in covers)"},
		variables:  "bin y m",
		subjectTo:  []string{"gp.quicksum(covers[i][j] * y[j] for j in range(m)) >= 1 | for i in range(n)"},
		objective:  "min gp.quicksum(cost[j] * y[j] for j in range(m))",
	}
	roster = sketch{
		parameters: "int T; real pay T",
		assume:     []string{"T >= 1", "all(v >= 0 for v in pay)"},
		variables:  "bin work T",
		subjectTo:  []string{"gp.quicksum(work[k] for k in range(t, t + 7)) <= 5 | for t in range(T - 6)"},
		objective:  "max gp.quicksum(pay[t] * work[t] for t in range(T))",
	}
	trucks = sketch{
		parameters: "int n; real load n; real room; real hire",
		assume:     []string{"n >= 1 and room > 0 and hire > 0", "all(v > 0 for v in load)"},
		variables:  "int count n",
		subjectTo:  []string{"room * count[i] >= load[i] | for i in range(n)"},
		objective:  "min hire * count.sum()",
	}
	weightedEnds = sketch{
		parameters: "int n; int p n; int due n; real w n",
		assume:     []string{"n >= 1", "all(p[i] >= 1 and due[i] >= 0 and w[i] >= 0 for i in range(n))"},
		variables:  "bin before n n; real late n",
		subjectTo: []string{
			"before[i, j] + before[j, i] == 1 | for i in range(n) for j in range(i)",
			"before[i, j] + before[j, k] + before[k, i] <= 2 | for i in range(n) for j in range(i) for k in range(i) if j != k",
			"late[j] >= p[j] + gp.quicksum(p[i] * before[i, j] for i in range(n) if i != j) - due[j] | for j in range(n)",
			"late[j] >= 0 | for j in range(n)",
		},
		objective: "min gp.quicksum(w[j] * late[j] for j in range(n))",
	}
	independentSet = sketch{
		parameters: colouring.parameters + "; real w n",
		assume:     append([]string{"all(v >= 0 for v in w)"}, colouring.assume...),
		variables:  "bin x n",
		subjectTo:  []string{"x[i] + x[j] <= 1 | for i in range(n) for j in range(i) if edge[i][j]"},
		objective:  "max gp.quicksum(w[i] * x[i] for i in range(n))",
	}
	medians = sketch{
		parameters: "int n; int m; int k; real d n m",
		assume:     []string{"n >= 1 and 1 <= k <= m", "all(v >= 0 for row in d for v in row)"},
		variables:  "real x n m; bin y m",
		subjectTo: []string{
			"x[i, j] <= y[j] | for i in range(n) for j in range(m)", "x[i, j] >= 0 | for i in range(n) for j in range(m)",
			"x.sum(i, '*') == 1 | for i in range(n)", "y.sum() == k",
		},
		objective: "min gp.quicksum(d[i][j] * x[i, j] for i in range(n) for j in range(m))",
	}
)

// slowBugs take seconds to find, so only a sweep tries them.
var slowBugs = []string{"only pairs make subtours", "the best ratio is always packed"}

func textbookBugs() map[string]*dataset.Claim {
	added := func(s sketch, relations ...string) *dataset.Claim { return claimOf(s, s.plus(relations...)) }
	replaced := func(s sketch, index int, relation string) *dataset.Claim { return claimOf(s, s.with(index, relation)) }
	const subtour = "gp.quicksum(x[i, j] for i in S for j in S) <= len(S) - 1 | for size in (%s) if size < n for S in itertools.combinations(range(n), size)"
	bugs := map[string]*dataset.Claim{
		"a big-M of a dozen customers":       replaced(medians, 0, "x.sum('*', j) <= 12 * y[j] | for j in range(m)"),
		"a big-M of five periods' demand":    replaced(lotSizing, 0, "make[t] <= 5 * max(d) * on[t] | for t in range(T)"),
		"a big-M of eight neighbours":        replaced(independentSet, 0, "gp.quicksum(x[j] for j in range(n) if edge[i][j]) <= 8 * (1 - x[i]) | for i in range(n)"),
		"a big-M of three in the order rows": replaced(tour, 0, "u[i] - u[j] + 1 <= 3 * (1 - x[i, j]) | for i in range(1, n) for j in range(1, n) if i != j"),

		"the last window is left out":   replaced(roster, 0, "gp.quicksum(work[k] for k in range(t, t + 7)) <= 5 | for t in range(max(T - 7, T == 7))"),
		"whole weeks for each window":   replaced(roster, 0, "gp.quicksum(work[k] for k in range(t, t + 7)) <= 5 | for t in range(0, T - 6, 7)"),
		"an up-time of at most a shift": replaced(unitCommitment, 1, "gp.quicksum(begin[k] for k in range(max(0, t - min(up, 8) + 1), t + 1)) <= on[t] | for t in range(T)"),
		"stock for at most a week":      added(lotSizing, "stock[t] <= sum(d[t + 1:t + 8]) | for t in range(T)"),
		"only pairs make subtours":      replaced(tour, 0, fmt.Sprintf(subtour, "2,")),

		"a better ratio dominates": added(knapsack, "take[i] >= take[j] | for i in range(n) for j in range(n) if v[i] * w[j] > v[j] * w[i] and w[i] <= w[j] and 2 * v[i] > v[j]"),
		"the best ratio is always packed": added(knapsack,
			"take[i] == 1 | for i in range(n) if 2 * w[i] <= room and all(v[i] * w[j] > v[j] * w[i] and v[i] >= v[j] for j in range(n) if j != i)"),
		"shorter and sooner goes first": added(weightedEnds, "before[i, j] == 1 | for i in range(n) for j in range(n) if p[i] < p[j] and due[i] < due[j] and 2 * w[i] >= w[j]"),
		"nobody goes past the three nearest": added(medians,
			"x[i, j] == 0 | for i in range(n) for j in range(m) if sum(e < d[i][j] for e in d[i]) >= 3"),
		"a larger and cheaper set dominates": added(covering,
			"y[j] == 0 | for j in range(m) if any(cost[k] < cost[j] and all(row[k] for row in covers if row[j] and sum(row) <= 2) and sum(row[k] for row in covers) > sum(row[j] for row in covers) for k in range(m))"),

		"the longest jobs go apart": added(makespan,
			"x[i, k] == 1 | for k, i in enumerate(sorted(range(n), key=lambda i: -p[i])[:m])"),
		"two symmetry cuts at once": added(makespan, "x[0, 0] == 1",
			"x.sum('*', k) >= x.sum('*', k + 1) | for k in range(m - 1)"),
		"the first vertices get their own colours": added(colouring,
			"x[i, i] == 1 | for i in range(n) if all(edge[j][j + 1] for j in range(i))"),
		"a tour's direction is fixed": added(tour, "u[1] <= u[2]"),

		"the ceiling as floor plus one":  replaced(trucks, 0, "count[i] >= load[i] // room + 1 | for i in range(n)"),
		"the ceiling of whole numbers":   replaced(trucks, 0, "count[i] >= (load[i] + room - 1) // room | for i in range(n)"),
		"a ceiling with a tolerance":     replaced(trucks, 0, "count[i] >= math.ceil(load[i] / room - 0.001) | for i in range(n)"),
		"a clique bound for the colours": added(colouring, "used.sum() <= max(len(S) for size in range(1, n + 1) for S in itertools.combinations(range(n), size) if all(edge[i][j] for i in S for j in S if i < j))"),
	}
	for _, claim := range bugs {
		claim.B.Imports = []string{"import itertools", "import math"}
	}
	return bugs
}
