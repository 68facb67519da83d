package build_test

import (
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
)

// hiddenChanges leave seen = [3] or c = [3, 0.1], in ways that their text does not show.
var hiddenChanges = map[string][]string{
	"a closure":         {"seen = []\ndef see(v):\n    seen.append(v)\nassert not seen", "see(c[1])\nassert n"},
	"an argument":       {"seen = []\nassert not seen", "def put(to, v):\n    to.append(v)\nput(seen, c[1])\nassert n"},
	"a bound method":    {"seen = []\nsee = seen.append\nassert n", "assert see(c[1]) is None"},
	"a container":       {"seen = []\nbox = [0]\nbox[0] = seen\nassert n", "assert not any(s.append(c[1]) for s in box)"},
	"a generator":       {"seen = []\nlazy = (seen.append(v) for v in c[1:])\nassert n", "assert not any(lazy)"},
	"a parameter":       {"def flip(v):\n    v.reverse()\nflip(c)\nassert n", "seen = c[:1]\nassert n"},
	"a global":          {"seen = []\ndef see():\n    global seen\n    seen = [c[1]]\nassert n", "assert not see()"},
	"a loop's variable": {"seen = [0]\nassert n", "for rows in [[seen]]:\n    for rows[0][0] in c:\n        assert n"},
}

func TestAssumptionsAndRowsSeeWhatEarlierAssumptionsDid(t *testing.T) {
	for name, codes := range hiddenChanges {
		source := formulation("model.addConstr(b <= sum(seen))")
		source.Assumptions = rows(append(slices.Clone(codes), "assert seen == [3]", "assert 3 not in seen", "assert n == 2")...)
		broken, err := compile(t, source).Broken(t.Context(), instance(t, small), build.Limits{})
		if err != nil || !slices.Equal(broken, []int{3}) {
			t.Errorf("%s: broken %v (%v), want the fourth", name, broken, err)
		}
		source.Assumptions = rows(codes...)
		if got := show(buildSmall(t, source).Model); !strings.Contains(got, "1*b <= 3") {
			t.Errorf("%s: built %s", name, got)
		}
	}
}

func TestDataThatBreakAnAssumptionStillBuild(t *testing.T) {
	source := formulation("model.addConstr(b <= n)")
	source.Assumptions = rows("left = list(c)\nleft.pop()\nassert not left")
	if got := show(buildSmall(t, source).Model); !strings.Contains(got, "1*b <= 2") {
		t.Errorf("built %s", got)
	}
}

func TestDeclaredBoundsReachTheColumns(t *testing.T) {
	source := formulation("model.addConstr(b <= 1)")
	source.Variables[0].Lower, source.Variables[0].Upper = "-n", "c"
	source.Variables[1].Upper = "0"
	var got []string
	for _, column := range buildSmall(t, source).Model.Columns {
		got = append(got, column.Lower.Value.String()+".."+column.Upper.Value.String())
	}
	if want := []string{"-2..0.1", "-2..3", "0..0"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSetsOfNamesKeyParametersAndVariables(t *testing.T) {
	f := compile(t, dataset.Formulation{
		Parameters:  []dataset.Symbol{symbol("P", dataset.Names), symbol("c", dataset.Integer, "P", "2")},
		Variables:   []dataset.Symbol{symbol("x", dataset.Continuous, "P")},
		Constraints: rows("model.addConstrs(x[p] >= c[p][1] for p in P)"),
		Objective:   dataset.Row{Code: "model.setObjective(0)"},
	})
	in, err := f.ParseInstance("p.json", []byte(`{"P": ["7", "b"], "c": {"b": [1, 2], "7": [3, 4]}}`))
	must(t, err)
	must(t, f.Check(t.Context(), in, build.Limits{}))
	built, err := f.Build(t.Context(), instance(t, toJSON(t, in)), build.Limits{})
	must(t, err)
	if got := show(built.Model); !strings.Contains(got, "1*x[7] >= 4") || !strings.Contains(got, "1*x[b] >= 2") {
		t.Errorf("built %s", got)
	}
	for text, want := range map[string]string{
		`{"P": ["a", "a"], "c": {}}`:          "distinct names",
		`{"P": ["a"], "c": {"b": [1, 2]}}`:    "a key for each name in P",
		`{"P": ["a"], "c": {"a": [1, 2.5]}}`:  `c["a"][1] is 2.5`,
		`{"P": ["a"], "c": {"a": [1, null]}}`: "does not fit the shape",
	} {
		if err := f.Check(t.Context(), instance(t, text), build.Limits{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
