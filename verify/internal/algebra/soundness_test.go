package algebra

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/rat"
	"flare/session"
	"flare/verify"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/search"
	"flare/verify/refute"
)

// noSamples lets every map through, so that only the checker stands in a wrong one's way.
type noSamples struct{}

func (noSamples) Try(int, checker.Map) ([][2]rat.Rat, bool) { return nil, true }

func (noSamples) Widen() {}

// checkerAccepts reports whether the search alone can get a proof past the checker.
func checkerAccepts(t *testing.T, claim *dataset.Claim) bool {
	t.Helper()
	read := mustRead(t, claim)
	outcome, err := search.Find(t.Context(), read.Problem, noSamples{})
	if err != nil {
		t.Fatal(err)
	}
	left, err := read.Follow(outcome.Proof(read.Problem))
	if err != nil {
		t.Fatalf("the search made a wrong step: %v", err)
	}
	return len(left) == 0
}

// refutes asks the refuter. On a slow machine it only finds less, which fails no test.
func refutes(t *testing.T, claim *dataset.Claim) bool {
	t.Helper()
	budget := 20 * time.Millisecond
	if sweeping() {
		budget *= 10
	}
	task := verify.Task{Claim: claim, Settings: session.Settings{Refute: session.RefuteSettings{Seed: 1, Budget: session.Duration(budget)}}}
	result, err := refute.Method{}.Run(t.Context(), task, &memoryLog{files: map[string][]byte{}})
	if err != nil {
		t.Fatal(err)
	}
	return result.Verdict == session.Refuted
}

// Each pair is true but for one side condition, and is proved once that is assumed.
func TestEachSideConditionIsDerived(t *testing.T) {
	for name, c := range map[string]struct{ pair, missing string }{
		"a multiplier's sign": {`
			signed a
			var x
			A row x <= 1
			B row a * x <= a
			max x`, "a > 0"},
		"a divisor": {`
			signed a
			assume a >= 0
			var x >=0 <=1
			B row x / a >= 0
			max x`, "a != 0"},
		"an empty index set": {`
			size m
			integer n
			var x >=0
			A row x <= m
			B row x <= m | for i in range(n)
			max x`, "n >= 1"},
		"a negative subscript": {`
			size n
			integer k
			data c[n]
			assume -n <= k < n
			var x >=0
			A row x <= c[k]
			B row x <= sum(c[i] for i in range(n) if i == k)
			max x`, "k >= 0"},
		"a subscript past the end": {`
			size n m
			data c[n]
			var x >=0 <=1
			B row 0 * c[m - 1] * x <= 1
			max x`, "m <= n"},
		"a whole bound": {`
			data b
			var x
			A row x <= b
			B row x <= math.floor(b)
			max x`, "b == math.floor(b)"},
		"B's assumption": {`
			data a
			B assume a >= 2
			var x >=0 <=a
			max x`, "a >= 3"},
		"a repeated item": {`
			integer i j
			var x >=0
			A row 2 * x <= 1
			B row sum(x for k in {i, j}) <= 1
			max x`, "i < j"},
	} {
		t.Run(name, func(t *testing.T) {

			if checkerAccepts(t, jsonClaim(edited(c.pair))) {
				t.Error("it is proved without", c.missing)
			}
			mustProve(t, jsonClaim(edited(c.pair+"\nA assume "+c.missing)))
		})
	}
}

func TestCodeThatIsNotUnderstoodEqualsOnlyItself(t *testing.T) {
	const start = "size n\ndata w[n] v[n]\nvar x >=0\nvar y >=0 <=1\nmax x\n"
	for name, pair := range map[string]string{
		"other code":           "A def k = sorted(w)[0]\nB def k = sorted(w)[-1]\nrow x <= k",
		"a name rebound":       "A def u = w\nB def u = v\ndef k = sorted(u)[0]\nrow x <= k",
		"a row on one side":    "B code model.addGenConstrAbs(x, y)",
		"a variable rebound":   "A code z = y\nB code z = x\ncode model.addGenConstrAbs(x, z)",
		"code that may raise":  "B def k = sorted(w)[1]\nrow x <= 1",
		"another's assumption": "B assume sorted(w)[0] > 1\nrow x <= 1",
	} {
		if checkerAccepts(t, jsonClaim(edited(start+pair))) {
			t.Errorf("%s: proved", name)
		}
	}
}

func TestNoWrongRewriteIsProved(t *testing.T) {
	for i, r := range rewrites(t) {
		for _, wrong := range r.wrong {
			claim := jsonClaim(r.a, wrong)
			if (sweeping() || i%18 == 7) && proves(t, claim) || sweeping() && checkerAccepts(t, claim) {
				t.Errorf("%s: the wrong rewrite is proved", r.name)
			}
			if sweeping() && !refutes(t, claim) {
				t.Log("not refuted:", r.name)
			}
		}
	}
}

// randomPair writes a small model, and a random rewrite of it. If slip is set, one
// piece of B is then changed at random, which most often makes it wrong.
func randomPair(random *rand.Rand, slip bool) (a, b sketch) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	kind, upper := pick("", " integer"), pick("1", "4")
	data := []string{"size n m", "data w[m,n] b[m] c[n] s"}
	rows := [][4]string{
		{"sum(w[i][j] * X(j) for j in range(n))", "<=", "b[i]", " | for i in range(m)"},
		{"sum(X(j) for j in range(n))", pick("<=", ">="), pick("1", "2", "s"), ""},
		{"X(j + 1) - X(j)", pick("<=", ">="), pick("0", "1"), " | for j in range(n - 1)"},
	}
	objective := "sum(c[j] * X(j) for j in range(n))"
	write := func(lines []string, value string) sketch {
		text := strings.Join(lines, "\n")
		for _, subscript := range []string{"j", "j + 1"} {
			text = strings.ReplaceAll(text, "X("+subscript+")", strings.ReplaceAll(value, "@", subscript))
		}
		return slices.Concat(data, strings.Split(text, "\n"))
	}
	declared := fmt.Sprintf("var x[n]%s >=0 <=%s", kind, upper)
	plain := []string{declared, "max " + objective}
	forms := [][2]string{
		{"y[@]", strings.Replace(declared, "x[", "y[", 1)},
		{"(" + upper + " - x[@])", declared},
		{"(x[@] - 2)", fmt.Sprintf("var x[n]%s >=2 <=2+%s", kind, upper)},
		{"x[@ + 1]", strings.Replace(declared, "[n]", "[j for j in range(1, n + 1)]", 1)},
	}
	form := forms[random.IntN(len(forms))]
	rewritten := []string{form[1], pick("max ", "max 3 * ", "min 5 - ") + objective}
	for k, place := range random.Perm(len(rows)) {
		plain = append(plain, "row "+strings.Join(rows[k][:3], " ")+rows[k][3])
		left, sense, right, loop := rows[place][0], rows[place][1], rows[place][2], rows[place][3]
		switch factor := pick("1", "2", "s", "n"); {
		case place == 1 && random.IntN(2) == 0:
			sign := strings.NewReplacer("<=", "+", ">=", "-").Replace(sense)
			rewritten = append(rewritten, "var slack >=0", fmt.Sprintf("row %s %s slack == %s", left, sign, right))
		default:
			rewritten = append(rewritten, fmt.Sprintf("row %s * (%s) %s %[1]s * %[4]s%s", factor, left, sense, right, loop))
		}
	}
	if random.IntN(2) == 0 {
		rewritten = append(rewritten, "row sum(w[i][j] * X(j) for i in range(m) for j in range(n)) <= sum(b)")
	}
	if slip {
		slips := [][2]string{{" <= ", " >= "}, {" <= ", " <= 1 + "}, {" <= ", " == "}, {">=0", ">=1"}, {"range(m)", "range(1, m)"}, {"range(n)", "range(n - 1)"}, {"c[j]", "c[0]"}, {"w[i][j]", "w[0][j]"}}
		for text := strings.Join(rewritten, "\n"); text == strings.Join(rewritten, "\n"); {
			edit, at := slips[random.IntN(len(slips))], random.IntN(len(rewritten))
			rewritten[at] = strings.Replace(rewritten[at], edit[0], edit[1], 1)
		}
	}
	return write(plain, "x[@]"), write(rewritten, form[0])
}

func TestRandomRewrites(t *testing.T) {
	count := uint64(2)
	if sweeping() {
		count = 60
	}
	slipsProved := 0
	for seed := range count {
		for _, slip := range []bool{false, true} {
			a, b := randomPair(rand.New(rand.NewPCG(seed, 1)), slip)
			claim := jsonClaim(a, b)
			proved := proves(t, claim) || slip && sweeping() && checkerAccepts(t, claim)
			if proved && refutes(t, claim) || !proved && !slip {
				t.Errorf("seed %d: proved is %v of\n%s\n\n%s", seed, proved, strings.Join(a, "\n"), strings.Join(b, "\n"))
			}
			if proved && slip {
				slipsProved++
			}
		}
	}
	t.Logf("%d of %d slips were proved harmless", slipsProved, count)
}

// Not every mutant is false: a dropped constraint may be implied by the others.
func TestNoRefutedMutantIsProved(t *testing.T) {
	bench, made, proved := datasettest.Bench(t), 0, 0
	for _, pair := range bench.Pairs {
		if !*pair.Label || !sweeping() && pair.ID != "p2/a_b" && pair.ID != "p4/a_e" {
			continue
		}
		claim := datasettest.ClaimOf(t, bench, pair.ID)
		if !proves(t, claim) {
			continue
		}
		for i, row := range claim.B.Constraints {
			mutants := [][]dataset.Row{nil}
			if flipped := strings.NewReplacer(" <= ", " >= ", " >= ", " <= ").Replace(row.Code); flipped != row.Code {
				mutants = append(mutants, []dataset.Row{{Code: flipped}})
			}
			for _, replacement := range mutants {
				mutant := *claim
				mutant.B.Constraints = slices.Concat(claim.B.Constraints[:i], replacement, claim.B.Constraints[i+1:])
				made++
				if !proves(t, &mutant) {
					continue
				}
				proved++
				if refutes(t, &mutant) {
					t.Errorf("%s with %v for constraint %d is both proved and refuted", pair.ID, replacement, i+1)
				}
			}
		}
	}
	t.Logf("%d of %d mutants were proved", proved, made)
	if made == 0 {
		t.Error("there was no mutant")
	}
}
