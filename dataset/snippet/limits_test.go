package snippet_test

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/milp/testenv"
)

// runaways pair code that would never end, or never fit, with a name.
var runaways = []mistake{
	{"while True: pass", "loop"},
	{"i = 0\nwhile True: i += 1", "count"},
	{"x = 0.1\nwhile True: x = (x * 3 + 0.7) % 1", "fractions"},
	{"x = 3 ** 2500 / 7 ** 1400\nwhile True: y = x + 1 / x", "large-fractions"},
	{"10 ** 10 ** 10", "tower"},
	{"x = 2\nwhile True: x *= x", "squares"},
	{"1 << 10 ** 12", "shift"},
	{"math.factorial(10 ** 9)", "factorial"},
	{"sum(range(10 ** 15))", "sum"},
	{"all(i >= 0 for i in range(10 ** 15))", "all"},
	{"[0] * 10 ** 12", "repeat"},
	{"list(range(10 ** 12))", "list"},
	{"[[0] * 10 ** 5 for _ in range(10 ** 5)]", "matrix"},
	{"a = []\nwhile True: a.append(len(a) / 7)", "append"},
	{"a = [0]\nwhile True: a += a", "double"},
	{"s = 'a'\nwhile True: s += s", "string"},
	{"while True: f'{1.5}_{2}'", "format"},
	{"t = ()\nwhile True: t = (t,)", "nest"},
	{"f = None\nwhile True: f = lambda f=f: f", "closures"},
	{"{i: i for i in range(10 ** 12)}", "dict"},
	{"{(i, i) for i in range(10 ** 12)}", "set"},
	{"{i * (2 ** 61 - 1): 0 for i in range(10 ** 9)}", "collisions"},
	{"a = list(range(999))\nwhile True: sorted(a, key=lambda v: -v)", "sort"},
	{"def f(): return f()\nf()", "recursion"},
	{"def f(n): return n and f(n - 1) + f(n - 1)\nf(99)", "calls"},
	{"while True: len([])", "builtins"},
	{"a = []; a.append(a); b = []; b.append(b); a == b", "cycle"},
	{"t = ()\nfor _ in range(99): t = (t, t)\n{t}", "hash"},
	{"t = ()\nfor _ in range(99): t = (t, t)\nstr(t)", "repr"},
	{"result = []\nfor _ in range(50): result = [result, result]", "result"},
	{"g = [1]\nfor _ in range(10 ** 5): g = (v for v in g)\nlist(g)", "generators"},
	{"while True:\n  g = (v for v in [1, 2]); list(g)", "coroutines"},
	{"for _ in itertools.permutations(range(99)): pass", "permutations"},
	{"import networkx as nx\nlist(nx.enumerate_all_cliques(nx.Graph(itertools.combinations(range(99), 2))))", "cliques"},
	{"model.addVars(10 ** 5, 10 ** 5)", "columns"},
	{"x = model.addVar()\nwhile True: model.addConstr(x <= 1)", "rows"},
	{"e = model.addVar() + 0\nwhile True: e += e", "terms"},
}

func TestRunawayCodeIsRefused(t *testing.T) {
	for _, r := range runaways {
		if err := run(t.Context(), r.code, snippet.Limits{Steps: 2_000_000, Memory: 16 << 20}).err; !errors.Is(err, snippet.ErrLimit) {
			t.Errorf("%s: got %v", r.message, err)
		}
	}
}

func TestOnlyMemoryThatIsKeptCounts(t *testing.T) {
	limits := snippet.Limits{Memory: 16 << 20}
	if err := run(t.Context(), "for _ in range(100): a = [0] * 50_000", limits).err; err != nil {
		t.Error(err)
	}
	err := run(t.Context(), "a = [[0] * 50_000 for _ in range(100)]", limits).err
	if !errors.Is(err, snippet.ErrLimit) || !strings.Contains(err.Error(), "16 MB of memory") {
		t.Errorf("got %v", err)
	}
}

func TestDeepCodeIsRefusedButALongSumIsNot(t *testing.T) {
	for _, code := range []string{
		strings.Repeat("(", 1e5) + strings.Repeat(")", 1e5), strings.Repeat("-", 1e5) + "1", strings.Repeat("not ", 1e5) + "1",
		"1" + strings.Repeat("+1", 1e5), "len" + strings.Repeat("()", 1e5), "len" + strings.Repeat("[0]", 1e5) + " = 1",
	} {
		if err := run(t.Context(), code, snippet.Limits{}).err; !errors.Is(err, snippet.ErrUnsupported) {
			t.Errorf("%.20s: got %.200v", code, err)
		}
	}
	if o := run(t.Context(), "result = 1"+strings.Repeat("+1", 5000), snippet.Limits{}); o.result != "5001" {
		t.Errorf("got %+v", o)
	}
}

func TestAContextEndsARun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- run(ctx, "while True: pass", snippet.Limits{Steps: 1 << 62}).err }()
	cancel()
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestCloseEndsGeneratorsThatWereLeftHalfWay(t *testing.T) {
	before := runtime.NumGoroutine()
	o := run(t.Context(), "for _ in range(50):\n  g = (v for v in range(9))\n  result += next(g) + next(g)", snippet.Limits{})
	if o.result != "50" {
		t.Fatalf("got %+v", o)
	}
	testenv.Eventually(t, "the coroutines to end", func() bool { return runtime.NumGoroutine() <= before })
}

// BenchmarkRefuse times each runaway at the default limits. peak-MB is the most
// that the process has yet taken from the system for its heap and stacks.
func BenchmarkRefuse(b *testing.B) {
	for _, r := range runaways {
		b.Run(r.message, func(b *testing.B) {
			for b.Loop() {
				if err := run(b.Context(), r.code, snippet.Limits{}).err; !errors.Is(err, snippet.ErrLimit) {
					b.Fatalf("got %v", err)
				}
			}
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			b.ReportMetric(float64(stats.HeapSys+stats.StackSys)/(1<<20), "peak-MB")
		})
	}
}
