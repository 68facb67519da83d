package bench_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify/bench"
)

func noEnv(string) string { return "" }

func planOf(name string, data *dataset.Dataset, base session.Settings) (*bench.Plan, error) {
	grid, err := bench.ReadGrid(name)
	if err != nil {
		return nil, err
	}
	return bench.NewPlan(grid, data, base, noEnv)
}

func planText(t *testing.T, text string, base session.Settings) (*bench.Plan, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mes réglages.toml")
	testenv.WriteFile(t, path, text)
	return planOf(path, datasettest.JSONExamples(), base)
}

func names(plan *bench.Plan) string {
	var names []string
	for _, row := range plan.Rows {
		names = append(names, fmt.Sprintf("%s ×%d", row.Name, row.Repeats))
	}
	return strings.Join(names, ", ")
}

func TestTheShippedGridsAreThePapersExperiments(t *testing.T) {
	want := map[string]struct{ rows, pairs, runs int }{
		"methods": {4, 54, 54 * 10}, "ablation": {9, 54, 486 * 3}, "harnesses": {3, 54, 54 * 3}, "models": {13, 8, 24 * 13},
	}
	files, _ := filepath.Glob("grids/*")
	if len(files) != len(want) || len(bench.GridNames()) != len(want) {
		t.Fatalf("%v and %v", files, bench.GridNames())
	}
	for name, want := range want {
		plan, err := planOf(name, datasettest.Bench(t), session.DefaultSettings())
		if err != nil {
			t.Fatal(err)
		}
		if len(plan.Rows) != want.rows || len(plan.Pairs) != want.pairs || plan.Runs() != want.runs || strings.Contains(names(plan), "#") {
			t.Errorf("%s: %d pairs, %d runs: %s", name, len(plan.Pairs), plan.Runs(), names(plan))
		}
		for _, row := range plan.Rows {
			if s := row.Settings; s.Method == "agent" && (!s.Unaided || s.Timeout != session.Duration(time.Hour)) {
				t.Errorf("%s: unlike the paper's, %s has help or %v", name, row.Name, time.Duration(s.Timeout))
			}
		}
	}
}

const gridText = `repeats = 2
pairs = ["P1", "p3_a__p3_b"]

[[row]]
method = ["refute", "NL"]
model = ["claude-opus-5", "gpt-4.1"]
variant = "No_Definition"

[[row]]
name = "mine"
method = "agent"
repeats = 1.0
`

func TestAGridAsPeopleSaveIt(t *testing.T) {
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(gridText)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for _, text := range []string{gridText, "\ufeff" + strings.ReplaceAll(gridText, "\n", "\r\n"), string(wide)} {
		plan, err := planText(t, text, session.DefaultSettings())
		if err != nil {
			t.Fatal(err)
		}
		const want = "refute ×2, nl claude-opus-5 no-definition ×2, nl gpt-4.1 no-definition ×2, mine ×1"
		if names(plan) != want || len(plan.Pairs) != 3 || !strings.HasPrefix(plan.ID, "mes-réglages-") {
			t.Errorf("%s: %s on %v", plan.ID, names(plan), plan.Pairs)
		}
	}
}

func TestAGridsModelIsNotOverruledByTheUsersOwn(t *testing.T) {
	base := session.DefaultSettings()
	base.NL.Provider, base.NL.Model = "deepseek", "deepseek-v4-flash"
	plan, err := planText(t, "[[row]]\nmethod = \"nl\"\nmodel = \"claude-opus-5\"", base)
	if err != nil {
		t.Fatal(err)
	}
	if got := plan.Rows[0].Settings.NL; got.Provider != "" || got.Model != "claude-opus-5" {
		t.Errorf("got %+v", got)
	}
}

func TestMistakesInAGrid(t *testing.T) {
	many := `["` + strings.Repeat(`a", "`, 3000) + `a"]`
	for text, want := range map[string]string{
		"":                                            "names no method",
		"[[row]]\nmethod = \"\"":                      ":2: a value is empty",
		"format = 2":                                  "upgrade flare",
		"[[rows]]\nmethod = \"nl\"":                   `did you mean "row"?`,
		"[[row]]\nmodels = [\"m\"]":                   `:2: unknown key "row.models"; did you mean "model"?`,
		"[[row]]\n\nmethod = \"refut\"":               `:3: unknown method "refut"; did you mean "refute"?`,
		"[[row]]\nvariant = [\"base-line\"]":          `:2: unknown variant`,
		"[[row]]\nmodel = [\"m\", 5]":                 ":2: 5 is not text",
		"[[row]]\nreasoning = \"on\"":                 `:2: "on" is not true or false`,
		"[[row]]\nmodel = []":                         ":2: the list is empty",
		"[[row]]\nrepeats = -1":                       ":2: repeats is -1",
		"[[row]]\nmax_cost = -1":                      ":2: max_tokens and max_cost",
		"[[row]]\ntimeout = \"5\"":                    "not a duration",
		"pairs = [\"p1/a_z\"]\n[[row]]":               "p1/a_z",
		"[[row]]\nmodel=" + many + "\neffort=" + many: "over 200 rows",
	} {
		if _, err := planText(t, text, session.DefaultSettings()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
	if _, err := bench.ReadGrid("ablatoin"); err == nil || !strings.Contains(err.Error(), `did you mean "ablation"?`) {
		t.Errorf("got %v", err)
	}
}
