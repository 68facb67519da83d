package snippet_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset/snippet"
	"flare/internal/python"
	"flare/milp"
	"flare/milp/testenv"
)

// pulpText states a model by its columns' names, to nine digits. It leaves out the
// columns with no coefficient but 0, which the versions list differently.
func pulpText(model *milp.Model) string {
	var lines []string
	nameOf := strings.NewReplacer("-", "_", "[", "_", "]", "_", "/", "_").Replace
	bound := func(b milp.Bound) string {
		if !b.Finite {
			return "none"
		}
		return b.Value.String()
	}
	sum := func(terms []milp.Term) (parts []string) {
		for _, term := range terms {
			c := model.Columns[term.Column]
			parts = append(parts, fmt.Sprintf("%s(%v %s %s)*%.9g", nameOf(c.Name), c.Integer, bound(c.Lower), bound(c.Upper), term.Coef.Float64()))
		}
		slices.Sort(parts)
		return parts
	}
	for _, row := range model.Rows {
		lines = append(lines, fmt.Sprintf("line %d %q: %v %s %.9g", row.Source, row.Name, sum(row.Terms), row.Sense, row.RHS.Float64()))
	}
	o := model.Objective
	return strings.Join(lines, "\n") + fmt.Sprintf("\nmaximize=%v: %v + %.9g", o.Maximize, sum(o.Terms), o.Constant.Float64())
}

// realPuLP compares the evaluator with PuLP 3 and 4.
type realPuLP struct {
	interpreters []string
	file         string
	agreed       [2]int // programs, by version
	refused      int
	failed       int // both on the evaluator and in PuLP
}

func newRealPuLP(t *testing.T) *realPuLP {
	t.Helper()
	t.Cleanup(python.Shutdown)
	interpreters := []string{testenv.Venv(t, "modeling", "python"), testenv.Venv(t, "pulp4", "python")}
	return &realPuLP{interpreters: interpreters, file: filepath.Join(t.TempDir(), "model.py")}
}

// compare returns the evaluator's error. Its model has to be that of every version
// that runs the code, and one has to.
func (r *realPuLP) compare(t *testing.T, code string) error {
	t.Helper()
	got, err := runScript(t.Context(), code, snippet.Limits{})
	if errors.Is(err, snippet.ErrUnsupported) {
		r.refused++
		return err
	}
	var failures []error
	for version, interpreter := range r.interpreters {
		want, failure := python.Capture(t.Context(), python.Request{Interpreter: interpreter, File: r.file, Source: code, Time: 5 * time.Minute, Memory: 4 << 30})
		switch {
		case failure != nil:
			failures = append(failures, failure)
		case err != nil:
		case pulpText(got.Model) != pulpText(want.Model):
			t.Errorf("of\n%s\nthe evaluator builds\n%s\nand PuLP %d\n%s", code, pulpText(got.Model), version+3, pulpText(want.Model))
		default:
			r.agreed[version]++
		}
	}
	switch {
	case err == nil && len(failures) == len(r.interpreters):
		t.Errorf("the evaluator runs\n%s\nwhich PuLP does not: %v", code, failures)
	case err != nil && len(failures) == 0:
		t.Errorf("PuLP runs\n%s\nwhich the evaluator does not: %v", code, err)
	case err != nil:
		r.failed++
	}
	return err
}

const (
	oldPuLP = "from pulp import *\np = LpProblem('p q', LpMaximize)\nx, y = LpVariable('x', 0, 4), LpVariable('y', cat='Integer')\n"
	newPuLP = "from pulp import *\np = LpProblem()\nx, y = p.add_variable('x', 0, 4), p.add_variable('y', cat='Integer')\n"
)

func TestPuLPIdiomsBuildWhatPuLPBuilds(t *testing.T) {
	pulp := newRealPuLP(t)
	for _, code := range []string{
		oldPuLP + "v = LpVariable.dicts('v', (['a b', 'c-d'], range(2)), 0, None, LpBinary)\np += lpSum(v) >= 1, 'all of [it]'\np.solve(PULP_CBC_CMD(msg=0))",
		oldPuLP + "v = LpVariable.dicts('v', [(1, 'a'), (2, 'b')], cat='binary')\nw = LpVariable.dict('w', ([1, 2], 'ab'), 1)\np += v[1, 'a'] <= w[2, 'b']",
		oldPuLP + "v = LpVariable.matrix('v%d_%d', ([1, 2], [3]), upBound=2)\np += lpDot([2, 3], v) + lpDot([x, y], [1.5, 2, 9])\np.solve(COIN_CMD(mip=False))",
		oldPuLP + "p += LpAffineExpression([(x, 1), (y, 2), (x, 3)], 4)\np += LpConstraint(LpAffineExpression({y: 2}), LpConstraintGE, 'c', 5)\np += LpAffineExpression(x, 7) <= 1",
		oldPuLP + "c = makeDict([['a', 'b'], [1, 2]], [[1, 2], [3, 4]], 9)\nlo, hi = splitDict({'k': [5, 6]})\np += c['b'][1] * x + c['z'][0] * y <= lo['k'] + hi['k'] * c['a'][7]",
		oldPuLP + "for s in allcombinations([x, y], 2):\n p += lpSum(s) <= math.ceil(2.5)\np += lpSum(i * v for i, v in enumerate(p.variables(), 1))",
		oldPuLP + "x.setInitialValue(3)\nx.fixValue()\ny.bounds(-1, x.upBound)\np += x == y, x.name\np.writeLP('p.lp')\nprint(p, len(p.constraints))\nGLPK().solve(p)",
		oldPuLP + "def build(q):\n q += x + 1 >= 2 * y\n return q\nbuild(LpProblem())\nbuild(p).solve()\nprint(LpStatus[p.status], value(p.objective))",
		oldPuLP + "import pulp\npulp.LpSolverDefault.msg = 0\np += x <= y\nprint(listSolvers())\np.solve(LpSolverDefault)",
		newPuLP + "v = p.add_variable_dicts('v', ('ab', [1]), 0, cat=LpBinary)\nw = p.add_variable_matrix('w', [1, 2], -1)\np += lpSum([v, w])\np += 1 >= w[0]\np.solve()",
		newPuLP + "p += LpAffineExpression.from_list([(x, 1), (x, 2)], 3)\np.addConstraint(lpSum_vars_coefs([(y, 2)]) + lpSum_vars([x]) <= 1, 'c')",
		newPuLP + "p += x\np += y\np.objective += 2 * x\np.sense = LpMaximize\np += sum([]) <= 1\np += lpSum([]) >= 1",
	} {
		if err := pulp.compare(t, code); err != nil {
			t.Errorf("%v, of\n%s", err, code)
		}
	}
}

func TestWhereTheVersionsOfPuLPDifferItIsRefused(t *testing.T) {
	for code, want := range map[string]string{
		"e = x + 1\np += e <= 3\ne += y\np.solve()":        "a.py:5: the versions of PuLP differ",
		"e = x + 1\np += e\np.objective += y\np += e <= 1": "changed in place",
		"p += x\np.objective.addterm(y, 1)":                "changed in place",
		"p.add_variable('z', 0, 5, 'Binary')":              "a binary variable with bounds",
		"x.cat = 'Binary'":                                 "setting cat",
		"p += -(x <= 1)":                                   "arithmetic with a constraint",
		"p += 0 <= x <= 1":                                 "neither true nor false",
		"p += x <= (y.upBound or 3)":                       "an absent bound",
		"for v in p.variables(): p += v <= 1":              "the list of a problem's variables",
		"p.sos1['s'] = {x: 1, y: 2}":                       "sos1",
		"p += x * y":                                       "not linear",
	} {
		if _, err := runScript(t.Context(), newPuLP+code, snippet.Limits{}); !errors.Is(err, snippet.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q, of\n%s", err, want, code)
		}
	}
}

// pulpWriter writes programs that alias and edit expressions. Their numbers are
// halves, on which floats make no error.
type pulpWriter struct{ *rand.Rand }

func (w pulpWriter) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

// fill replaces $E by an expression, $H by a name that holds one, $V by a variable,
// $N by a number, $R by a relation and $L by a label.
func (w pulpWriter) fill(template string, depth int) string {
	var text strings.Builder
	for i, part := range strings.Split(template, "$") {
		if i > 0 {
			text.WriteString(w.part(part[0], depth))
			part = part[1:]
		}
		text.WriteString(part)
	}
	return text.String()
}

func (w pulpWriter) part(kind byte, depth int) string {
	switch {
	case kind == 'H':
		return w.pick("a", "b", "c", "box[0]", "box[1]")
	case kind == 'V':
		return w.pick("x", "y", "v[0]", "v[1]")
	case kind == 'N':
		return w.pick("0", "1", "2", "-3", "0.5", "4.0", "True")
	case kind == 'R':
		return w.pick("<=", ">=", "==")
	case kind == 'L':
		return w.pick("''", "None", fmt.Sprintf("'r %d'", w.IntN(20)), fmt.Sprintf("'r-%d'", w.IntN(20)))
	case depth == 0:
		return w.fill(w.pick("$H", "$H", "$V"), 0)
	}
	return w.fill(w.pick("$H", "$V", "($E + $E)", "($E - $E)", "($N - $E)", "($E + $N)", "($N * $E)", "($E * $N)", "($E / 2)", "(-$E)", "(+$E)",
		"lpSum($E)", "lpSum([$E, [$E, $N], None])", "lpSum(v)", "sum([$E, $E])", "sum([$E], $E)", "sum([], $E)", "lpDot([$N, $N], [$E, $E])",
		"($E + [$V, $N])", "(lpSum([$N]) * $E)", "lpSum(k * e for k, e in enumerate(box))", "same($E)", "($E + 0).copy()"), depth-1)
}

func (w pulpWriter) program() string {
	head := w.pick(
		"x, y = LpVariable('x', $N), LpVariable('y', None, $N, 'Integer')\nv = LpVariable.dicts('v', range(2), -1, 7, 'Binary')",
		"x, y = p.add_variable('x', $N), p.add_variable('y', None, $N, 'Integer')\nv = p.add_variable_dicts('v', range(2), -1, 7, 'Binary')",
		"x, y = p.add_variable('x', cat='Binary'), p.add_variable('y')\nv = p.add_variable_matrix('v', range(2), $N)")
	lines := []string{
		"from pulp import *", "p = LpProblem('p', " + w.pick("LpMinimize", "LpMaximize") + ")", head,
		"a, b, c, box = x + 1, lpSum([]), y, [2 * y, lpSum(v)]",
		"def same(e): return e", "def grow(e, by):\n e += by", "def rebind(e):\n e *= 2",
	}
	for range 2 + w.IntN(7) {
		lines = append(lines, w.pick("$H = $E", "$H = $H", "$H += $E", "$H += $E", "$H -= $E", "$H *= $N", "$H /= 2", "$H += $N",
			"grow($H, $E)", "rebind($H)", "$H += (e * 2 for e in [$H, $V])", "(a + 0).addterm($V, $N)", "box = [$H] * 2",
			"p += $E $R $E", "p += $E $R $E, $L", "p += $E $R $N", "p += $N $R $E, $L", "p.addConstraint($E + 0 $R $E, $L)",
			"k = $E + 0 $R $E\np += k, $L\np += k", "p += $E", "p += $E, $L", "p += $N", "p.setObjective($E)", "p.objective += $E",
			"$V.lowBound = $N", "$V.bounds(None, $N)", "$V.cat = LpInteger", "p.sense = LpMaximize"))
	}
	return w.fill(strings.Join(append(lines, "p += a + 2 * b + 4 * c + 8 * box[0] <= 16 * box[1]", w.pick("", "p.solve()")), "\n"), 2)
}

func TestRandomProgramsBuildWhatPuLPBuilds(t *testing.T) {
	programs := 15
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		programs = 2000
	}
	pulp, writer := newRealPuLP(t), pulpWriter{rand.New(rand.NewPCG(3, 4))}
	for i := 0; i < programs && !t.Failed(); i++ {
		_ = pulp.compare(t, writer.program()) // the counts tell how often it erred
	}
	t.Logf("of %d programs, %v agreed with PuLP 3 and 4, %d were refused, and %d failed in both", programs, pulp.agreed, pulp.refused, pulp.failed)
	if min(pulp.agreed[0], pulp.agreed[1]) < programs/5 {
		t.Error("too few were compared")
	}
}
