package script

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/milp/testenv"
)

func parsed(t testing.TB, file, text string) *Script {
	t.Helper()
	s, err := Parse(file, text)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func spaceOf(t testing.TB, textA, textB string) *Space {
	t.Helper()
	a, b := parsed(t, "a.py", textA), parsed(t, "b.py", textB)
	space, err := NewSpace(a, b, Shared(a, b), nil)
	if err != nil {
		t.Fatal(err)
	}
	return space
}

func TestWhichLiteralsAreParameters(t *testing.T) {
	for text, want := range map[string]string{
		"a, b = 1, [2]\nuse(a, b)":                                             "a b",
		"n = range(4)\nc = np.array([1, 2])\nuse(n, c)":                        "n c",
		"keys, p, q = multidict({'a': [1, 2]})\nuse(keys, p, q)":               "keys p q",
		"def main():\n    n = 3\n    use(n)":                                   "n",
		"def build(c, k=2):\n    Model(c, k)\nbuild([1, 2])":                   "k c",
		"def build(c):\n    Model(c)\nbuild([1, 2])\nbuild([3, 4])":            "",
		"class Job: pass\njobs = [Job('a', 1), Job('b', 2)]\nuse(jobs)":        "jobs",
		"class Job: pass\njobs = [Job('a', 1), Job('b', k=2)]\nuse(jobs)":      "",
		"jobs = [pair('a', 1), pair('b', 2)]\nuse(jobs)":                       "",
		"d = dict(zip(names, [1, 2]))\nuse(d)":                                 "d",
		"total = 0\nfor i in x: total += i":                                    "",
		"total = 0\ntotal = total + x\nuse(total)":                             "",
		"n = 1\nif x: n = 2\nuse(n)":                                           "",
		"c = [1]\nc.append(2)\nuse(c)":                                         "",
		"name, on, unused = 'a', True, 3\nuse(name, on)":                       "",
		"a, b, c = 1, 2, 3\nprint(a)\nm.Params.Seed = b\nm.setParam('Gap', c)": "",
		"a = 1\nprint(build(a))":                                               "a",
	} {
		s := parsed(t, "a.py", text+"\n")
		if got := strings.Join(Shared(s, s), " "); got != want {
			t.Errorf("got %q, want %q, of\n%s", got, want, text)
		}
	}
}

const everyKind = `from collections import namedtuple
Job = namedtuple("Job", "name hours")
jobs = [
    Job("a", 3),  # the first
    Job("b", 5),
]
foods, price, fat = gp.multidict({
    "ham": [2.5, 4], "egg": [1.0, 0], "jam": [3.0, 1],
})
weeks = range(1, 6)
matrix = np.array([[0, 2],
                   [2, 0]], dtype=float)
low, high = 1 / 3, 24 * 60
use(jobs, foods, price, fat, weeks, matrix, low, high)
`

// A person who pastes a counterexample must get the instance that flare built.
func TestAssignmentsAndSourceHoldTheInstance(t *testing.T) {
	space, random := spaceOf(t, everyKind, everyKind), rand.New(rand.NewPCG(1, 1))
	for range 50 {
		in := space.Vary(random, space.Draw(random, 3))
		sites := space.a.Bind(space.a.Names())
		values := make([]snippet.Data, len(sites))
		for i, site := range sites {
			values[i], _ = site.Value(in)
		}
		source := space.a.With(sites, values)
		if strings.Count(source, "\n") != strings.Count(everyKind, "\n") {
			t.Fatalf("the lines have moved in\n%s", source)
		}
		for _, text := range []string{source, space.Python(in)} {
			again := parsed(t, "again.py", text+"\n")
			for _, p := range in {
				if got, ok := again.Literal(p.Name); slices.Contains(space.Changed(in), p.Name) && (!ok || !got.Equal(p.Value)) {
					t.Fatalf("%s is not %s in\n%s", p.Name, p.Value.Python(), text)
				}
			}
		}
	}
}

func TestSimplerInstancesStayInTheSpaceAndEndAtTheSample(t *testing.T) {
	space, random := spaceOf(t, everyKind, everyKind), rand.New(rand.NewPCG(1, 1))
	in := space.Draw(random, 4)
	for steps := 0; space.Changed(in) != nil; steps++ {
		simpler := slices.Collect(space.Simpler(in))
		if len(simpler) == 0 || steps > 20 {
			t.Fatalf("after %d steps, stuck at\n%s", steps, space.Python(in))
		}
		for _, next := range simpler {
			if err := space.Check(next); err != nil || space.Compare(next, in) >= 0 {
				t.Fatalf("%v, or it is no simpler:\n%s", err, space.Python(next))
			}
		}
		in = simpler[0]
	}
}

func TestCheckRefusesWhatTheSampleRulesOut(t *testing.T) {
	for _, c := range []struct{ sample, other, want string }{
		{"c = [1, 2]", "c = [7, 9, 4]", ""},
		{"c = [1, 2]", "c = [1, 2.5]", "2.5 is not among whole numbers"},
		{"c = [1, 2]", "c = [1, 0]", "0 is not among whole numbers above 0"},
		{"c = [1, -2]", "c = [0, -9]", ""},
		{"c = [1, 0, 1]", "c = [1, 2, 1]", "0 or 1"},
		{"c = [1, 2]; d = [3, 4]", "c = [1]; d = [3, 4]", "do not agree"},
		{"c = ['a', 'b']; d = ['x', 'y']", "c = ['a']; d = ['x', 'y']", "do not agree"},
		{"c = ['a', 'b']; d = {'a': 1, 'b': 2}", "c = ['a', 'b']; d = {'a': 1, 'z': 2}", "is not in"},
		{"c = {'hub': 1, 'b': 2}; c['hub']; [k for k in c]", "c = {'b': 2}", "the code names"},
		{"c = [[0, 2], [2, 0]]", "c = [[0, 2], [3, 0]]", "not symmetric"},
		{"c = [[5, 2], [2, 5]]", "c = [[1, 2], [3, 4]]", ""},
		{"c = {'hub': 1, 'b': 2}; x = m.addVars(c); x['hub'].lb = 1", "c = {'b': 2}", "the code names"},
		{"c = {'a': [1, 2], 'b': [3, 4], 'z': [5, 7]}; p, q = splitDict(c)", "c = {'a': [1, 2, 3]}", "the sample's fields"},
		{"c, d = multidict({2: 40, 7: 80})", "c = [1, 9]; d = {2: 40, 7: 80}", "is not in"},
		{"c = [4.0, 6.0]", "c = [4.5, 6.0]", ""},
		{"c = [0.5, 0.5]", "c = [0.5, 0.6]", "add up to 1"},
		{"c = [2, 3]; d = [1, 1, 3]", "c = [2, 3]; d = [9, 9, 9]", ""},
		{"c = {'low': 1, 'high': 2}; c['low'], c['high']", "c = {'low': 3, 'high': 2}", "exceeds"},
	} {
		text := c.sample + "\nuse(c, d)\n"
		space, other := spaceOf(t, text, text), parsed(t, "other.py", c.other+"\n")
		in := space.Sample()
		for i := range in {
			in[i].Value, _ = other.Literal(in[i].Name)
		}
		if err := space.Check(in); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s beside %s: got %v, want %q", c.other, c.sample, err, c.want)
		}
	}
}

const fourItems = "c = [4, 6, 3, 5]\nd = {'a': 1, 'b': 2}\nn = 7\nx = m.addVars(len(c))\nuse(n, [c[i] for i in range(len(c))], [d[k] for k in d])\n"

func TestOnlyAHoldsASizeInPlace(t *testing.T) {
	free := spaceOf(t, fourItems, fourItems).Describe()
	for code, limit := range map[string]string{
		"[c[i] for i in range(4)]":      "only for len(c) = 4",
		"k = 4\nm.addVars(k)":           "only for len(c) = 4",
		"m.addConstr(x[3] <= 1)":        "only for len(c) = 4, since a.py:6 uses the index 3",
		"zip(range(200), c)":            "only for len(c) = 4",
		"[c[i % 30] for i in x]":        "only for len(c) = 4",
		"m.addVars(x, ub=[1, 2, 3, 4])": "only for len(c) = 4",
		"p, q, r, s = c":                "only for len(c) = 4",
		"use(d['a'], d['b'])":           "only for len(d) = 2",
		"use(n == 7)":                   "n was not varied",
		"print(c[3])":                   "",
		"labels = ['p', 'q', 'r', 's']": "",
		"m.optimize()\nuse(x[3])":       "",
	} {
		text := fourItems + code + "\n"
		if inB := spaceOf(t, fourItems, text); !slices.Equal(inB.Describe(), free) || inB.Limits() != nil {
			t.Errorf("%s in B leaves %v, %v", code, inB.Describe(), inB.Limits())
		}
		if got := strings.Join(spaceOf(t, text, fourItems).Limits(), " "); !strings.Contains(got, limit) || (got == "") != (limit == "") {
			t.Errorf("%s in A: got %q, want %q", code, got, limit)
		}
	}
}

func TestLimitsNameDataThatStayAndSolvesThatAreLeftOut(t *testing.T) {
	for _, c := range []struct{ a, b, want string }{
		{"w = [1, 2]\nk = 3\nuse(w, k)", "wt = [1, 2]\nk = 4\nuse(wt, k)", "w and k were not varied."},
		{"n = 3\nuse(n)", "n = 3\nbig = 9\nuse(n, big)", ""},
		{"m.optimize()", "m.optimize()\nm.optimize()", "Only the first solve was compared; b.py:2 may solve again."},
		{"for k in ks:\n    p.solve()", "p.solve()", "Only the first solve was compared; a.py:2 may solve again."},
		{"class P:\n    def solve(self):\n        self.m.optimize()\nP().solve()", "p.solve()", ""},
	} {
		if got := strings.Join(spaceOf(t, c.a+"\n", c.b+"\n").Limits(), " "); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	renamed := spaceOf(t, "w = [1, 2]\nuse(w)\n", "wt = [1, 2]\nuse(wt)\n").Constants()
	if !strings.Contains(renamed[0].Words, "if wt in b.py is the same data") {
		t.Errorf("got %v", renamed)
	}
}

// FuzzSpace holds that any script has a space, and that every step stays within it.
func FuzzSpace(f *testing.F) {
	f.Add(everyKind)
	for _, write := range largeScripts {
		var text strings.Builder
		write(&text, 6)
		f.Add(text.String())
	}
	styles, _ := filepath.Glob(testenv.Fixture(f, "script-styles", "*", "a.py"))
	for _, path := range styles {
		text, err := os.ReadFile(path)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse("a.py", text); err != nil {
			return
		}
		space, random := spaceOf(t, text, text), rand.New(rand.NewPCG(1, 1))
		space.Describe()
		in := space.Sample()
		for size := range 5 {
			for _, in = range [][]snippet.Named{space.Draw(random, size+1), space.Stretch(random, in, 7), space.Vary(random, in)} {
				if err := space.Check(in); err != nil {
					t.Fatalf("%v:\n%s", err, space.Python(in))
				}
			}
			for range space.Simpler(in) {
				break
			}
		}
	})
}
