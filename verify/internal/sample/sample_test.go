package sample

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// spaceOf reads parameters such as "integer n; continuous d n".
func spaceOf(t *testing.T, parameters string, conditions ...string) *Space {
	t.Helper()
	claim := &dataset.Claim{A: dataset.Formulation{Objective: dataset.Row{Code: "model.setObjective(0)"}}}
	for declaration := range strings.SplitSeq(parameters, ";") {
		words := strings.Fields(declaration)
		claim.A.Parameters = append(claim.A.Parameters, dataset.Symbol{Domain: dataset.Domain(words[0]), Name: words[1], Shape: words[2:]})
	}
	for _, condition := range conditions {
		claim.A.Assumptions = append(claim.A.Assumptions, dataset.Row{Code: "assert " + condition})
	}
	compiled, err := build.Compile(&claim.A)
	if err != nil {
		t.Fatal(err)
	}
	return New(claim, compiled)
}

func TestDrawsMeetTheAssumptionsThatModelersWrite(t *testing.T) {
	const pairs, triples = " for i in range(n) for j in range(n))", " for i in range(n) for j in range(n) for k in range(n))"
	for name, test := range map[string][]string{
		"a metric":         {"continuous d n n; integer n", "n >= 3", "all(d[i][j] == d[j][i] and (d[i][j] > 0) == (i != j)" + pairs, "all(d[i][j] <= d[i][k] + d[k][j]" + triples},
		"permutations":     {"integer n; integer route n n", "n >= 3", "all(sorted(row) == list(range(n)) for row in route)"},
		"probabilities":    {"integer n; continuous p n", "n >= 3", "sum(p) == 1 and all(q > 0 for q in p)"},
		"breakpoints":      {"integer n; continuous b n", "n >= 4", "all(b[i] < b[i + 1] for i in range(n - 1))"},
		"a balance":        {"integer n; integer m; continuous supply n; continuous demand m", "n >= 2 and m >= 2", "sum(supply) == sum(demand) > 0"},
		"net supplies":     {"integer n; continuous b n", "n >= 3", "sum(b) == 0 and any(b)"},
		"a derived flag":   {"integer n; binary near n n; continuous d n n; continuous r", "n >= 3", "all(near[i][j] == (d[i][j] <= r)" + pairs},
		"an acyclic order": {"integer n; binary before n n", "n >= 3", "all(i < j or not before[i][j]" + pairs},
		"time windows":     {"integer n; continuous start n; continuous end n; continuous work n", "n >= 3", "all(0 < work[i] <= end[i] - start[i] for i in range(n))"},
		"ragged lists":     {"continuous cost n modes[n]; integer modes n; integer n", "n >= 2", "all(m >= 2 for m in modes)"},
		"edges":            {"integer n; integer m; integer ends m 2", "n >= 3 and m >= 3", "all(0 <= u < v < n for u, v in ends)"},
		"all in one line":  {"continuous eff; continuous loss; continuous share; continuous top", "0 < eff < 1 and loss < 0 and 0 < share < 1 and top > 0"},
		"a large size":     {"integer n; continuous c n", "n >= 24"},
		"narrow ranges":    {"continuous rate; continuous budget; continuous loss", "0.9 < rate < 0.95", "5000 < budget < 5100", "loss < 0"},
		"a partition": {
			"integer n; integer a; integer b; integer S a; integer T b",
			"a >= 1 and b >= 1", "set(S) | set(T) == set(range(n)) and len(S) + len(T) == n",
		},
	} {
		t.Run(name, func(t *testing.T) {
			space, distinct := spaceOf(t, test[0], test[1:]...), map[uint64]bool{}
			var parent build.Instance
			for turn := range 100 {
				instance, err := space.Draw(t.Context(), rand.New(rand.NewPCG(1, uint64(turn))), turn, []build.Instance{nil, parent}[turn%2])
				if err != nil {
					continue
				}
				broken, err := space.formulation.Broken(t.Context(), instance, build.Limits{})
				if err = errors.Join(err, space.formulation.Check(t.Context(), instance, build.Limits{})); err != nil || len(broken) > 0 {
					t.Fatalf("%v breaks %v: %v", instance, broken, err)
				}
				parent, distinct[instance.Key()] = instance, true
			}
			if len(distinct) < 6 {
				t.Errorf("only %d distinct instances in 100 draws", len(distinct))
			}
		})
	}
}

func TestAnImpossibleAssumptionIsNamed(t *testing.T) {
	_, err := spaceOf(t, "integer u", "u >= 0", "u * u == 2").Draw(t.Context(), rand.New(rand.NewPCG(1, 1)), 0, nil)
	if !errors.Is(err, Unmet(1)) {
		t.Errorf("error: %v", err)
	}
}

func TestShrinkingEndsAtTheThreshold(t *testing.T) {
	space := spaceOf(t, "integer n; continuous d n; continuous c n n; continuous limit")
	best, err := build.ParseInstance("", []byte(`{"n": 3, "d": [0.5, 70000, -3], "c": [[0, 9, 9], [9, 7.25, 9], [4, 4, 4]], "limit": 80000}`))
	if err != nil {
		t.Fatal(err)
	}
	space.Shrink(t.Context(), best, 400, func(instance build.Instance) bool {
		for _, d := range instance[1].Value.Items {
			if rat.Int(777).Less(d.Number) && !instance[3].Value.Number.Less(d.Number) {
				best = instance
				return true
			}
		}
		return false
	})
	if got, _ := best.MarshalJSON(); string(got) != `{"n":1,"d":[778],"c":[[1]],"limit":778}` {
		t.Errorf("shrank to %s", got)
	}
}

func TestSetsOfNamesAreDrawnAndShrunk(t *testing.T) {
	space := spaceOf(t, "names towns; names hubs; continuous d towns towns", `"depot" in towns`, "set(hubs) <= set(towns)", "len(hubs) >= 1")
	var parent, largest build.Instance
	for turn := range 200 {
		request := Request{Random: rand.New(rand.NewPCG(1, uint64(turn))), Turn: turn, Size: turn % 3 * 3}
		if turn%2 == 1 {
			request.Parent = parent
		}
		instance, _, err := space.Next(t.Context(), request)
		if err != nil {
			continue
		}
		if err := space.formulation.Admit(t.Context(), instance, build.Limits{}); err != nil {
			t.Fatalf("%v: %v", instance, err)
		}
		parent = instance
		if largest == nil || space.Sizes(instance)[0].N > space.Sizes(largest)[0].N {
			largest = instance
		}
	}
	if largest == nil || space.Sizes(largest)[0].N < 6 {
		t.Fatalf("the largest is %v", largest)
	}
	space.Shrink(t.Context(), largest, 400, func(instance build.Instance) bool {
		if space.formulation.Admit(t.Context(), instance, build.Limits{}) != nil {
			return false
		}
		largest = instance
		return true
	})
	if sizes := space.Sizes(largest); sizes[0].N > 2 || sizes[1].String() != "len(hubs) = 1" {
		t.Errorf("shrank to %v", sizes)
	}
}

func TestRolesComeFromLiftedAndUnliftedCodeAlike(t *testing.T) {
	const row = "model.addConstrs(quicksum(x[via[a]] for a in range(m) if tail[a] == v) <= 10**3 * load for v in range(n) for k in range(wait))"
	for name, code := range map[string]string{"lifted": row, "unlifted": "while False:\n    " + strings.Replace(row, "10**3", "1_000", 1)} {
		a := dataset.Formulation{
			Variables:   []dataset.Symbol{{Name: "x", Domain: dataset.Binary, Shape: []string{"n"}}},
			Constraints: []dataset.Row{{Code: code}}, Objective: dataset.Row{Code: "model.setObjective(0)"},
		}
		for _, p := range [][]string{{"n"}, {"m"}, {"wait"}, {"load"}, {"via", "m"}, {"tail", "m"}} {
			a.Parameters = append(a.Parameters, dataset.Symbol{Name: p[0], Domain: dataset.Integer, Shape: p[1:]})
		}
		u := study(&dataset.Claim{A: a})
		for parameter, want := range map[string]role{"n": size, "m": size, "wait": count, "load": quantity, "via": label} {
			if u.roles[parameter] != want {
				t.Errorf("%s: %s has role %d, want %d", name, parameter, u.roles[parameter], want)
			}
		}
		if u.within["tail"] != "n" || len(u.landmarks) != 1 || !u.landmarks[0].Equal(rat.Int(1000)) {
			t.Errorf("%s: %+v", name, u)
		}
	}
}
