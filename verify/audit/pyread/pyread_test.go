package pyread_test

import (
	"path/filepath"
	"testing"

	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/verify/audit/formula"
	"flare/verify/audit/pyread"
)

func symbols() []*formula.Symbol {
	return []*formula.Symbol{{Name: "n", Integer: true, Size: true}, {Name: "a"}, {Name: "x", Variable: true}}
}

// statesTheSame reports whether two propositions were read in full, and found alike.
func statesTheSame(x, y *formula.Expr) bool {
	xs, ys := formula.Facts(x), formula.Facts(y)
	for i := range min(len(xs), len(ys)) {
		if formula.Compare(xs[i], ys[i], nil).Kind != formula.Same {
			return false
		}
	}
	return len(xs) == len(ys)
}

const plainRow = "model.addConstrs(x[i] >= a[i] for i in range(n))"

// Each case has something in its code that a careless reading drops, which leaves plainRow
// and the least sum of x.
func TestNothingInTheMisreadCasesIsDropped(t *testing.T) {
	for name, want := range map[string]struct{ sameRow, sameObjective bool }{
		"break-after": {false, true}, "else-continue": {false, true}, "nested-continue": {false, true},
		"helper": {false, true}, "setattr-ub": {false, true}, "modelsense": {true, false}, "objcon": {true, false},
	} {
		path := filepath.Join(testenv.Fixture(t, "cases", "misread", name), "formulation.json")
		f := &datasettest.Loose(t, path, path).A
		scope := pyread.ScopeOf(f, symbols())
		if got := statesTheSame(scope.Read(f.Constraints[0].Code, "").Proposition, scope.Read(plainRow, "").Proposition); got != want.sameRow {
			t.Errorf("%s: that the row is the plain one is %t", name, got)
		}
		objective := scope.Read(f.Objective.Code, "")
		got := objective.Objective != nil && !objective.Maximize &&
			formula.Compare(formula.Value(objective.Objective), formula.Value(scope.Expression("x.sum()")), nil).Kind == formula.Same
		if got != want.sameObjective {
			t.Errorf("%s: that the objective is the plain one is %t", name, got)
		}
	}
}

func TestAScopeWithoutShapesReadsRowsAndDefinitions(t *testing.T) {
	all := symbols()
	scope := pyread.NewScope(all)
	scope.Define("twice", "twice = [2 * a[k] for k in range(n)]")
	reading := scope.Read("for j in range(n):\n    model.addConstr(2 * x[j] >= twice[j])", "")
	if !statesTheSame(reading.Proposition, scope.Read(plainRow, "").Proposition) || len(reading.Names) != 3 {
		t.Errorf("the row is not the plain one, or does not read just n, twice and x: %v", reading.Names)
	}
	if statesTheSame(reading.Proposition, scope.Read("model.addConstrs(x[i] <= a[i] for i in range(n))", "").Proposition) {
		t.Error("the row is taken for its reverse")
	}
	if !scope.IsSubscript(all[0]) || scope.IsSubscript(all[1]) {
		t.Error("n ends a range, and a does not")
	}
	if words := scope.Read("# in words", "a_i > 0").Proposition; formula.Facts(words)[0].IsPlain() || len(words.Symbols()) != 1 {
		t.Errorf("a row with no code is about %v", words.Symbols())
	}
}
