package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/audit/audittest"
	"flare/verify/llm/llmtest"
)

// withSpoiltRun gives the user a scripted TSP run whose B lacks a constraint.
func withSpoiltRun(t *testing.T) (*user, lean.Sources) {
	t.Helper()
	u := newUser(t)
	u.env["FLARE_RUNS"] = t.TempDir()
	_, sources := audittest.Example(t, audittest.TSP)
	sources = audittest.Edit(t, sources, lean.FileB, "  hu_hi : ∀ i : Fin p.n, v.u i ≤ (p.n : ℝ)\n", "")
	audittest.Proved(t, &session.Store{Dir: u.env["FLARE_RUNS"]}, audittest.TSP, sources, nil)
	return u, sources
}

func TestAuditListsTheWarningsOfARunAPairOrAFormulation(t *testing.T) {
	u, sources := withSpoiltRun(t)
	got := flareJSON[auditRecord](u, 0, "audit", "latest")
	if len(got.Warnings) != 1 || got.Warnings[0].File != lean.FileB || got.Warnings[0].Kind != audit.MissingConstraint || !got.Scripted {
		t.Errorf("a run: %+v", got)
	}
	printed := u.flare("audit", "latest", "--rows").stdout
	for _, want := range []string{"This run is scripted", "B/Formulation.lean:", ": missing-constraint: no field states constraint", "Feasible.hmtz", audit.Caveat} {
		if !strings.Contains(printed, want) {
			t.Errorf("no %q in\n%s", want, printed)
		}
	}
	for _, name := range []string{"p1.b", "p1/a_b", "p3/a_c"} {
		if got := u.flare("audit", name, "--json"); got.code != 0 || !strings.Contains(got.stdout, `"warnings": []`) {
			t.Errorf("%s: %+v", name, got)
		}
	}
	file := filepath.Join(t.TempDir(), "Mine.lean")
	testenv.WriteFile(t, file, sources[lean.FileB])
	if got := flareJSON[auditRecord](u, 0, "audit", "p1.b", "--lean", file); len(got.Warnings) != 1 || string(got.Warnings[0].File) != file {
		t.Errorf("a file: %+v", got.Warnings)
	}
}

func TestAuditAsksTheJudgeOnlyOnRequest(t *testing.T) {
	u, _ := withSpoiltRun(t)
	server := llmtest.New(t, "anthropic", llmtest.Reply{Text: `{"rows": [{"row": "A/objective", "reason": "Odd.", "opinion": "unsure"}]}`})
	for _, variable := range server.Environ() {
		name, value, _ := strings.Cut(variable, "=")
		u.env[name] = value
	}
	if u.flare("audit", "latest"); len(server.Requests()) > 0 {
		t.Fatal("the model was asked")
	}
	for _, args := range [][]string{{"audit", "latest", "--judge"}, {"audit", "latest"}} {
		if got := u.flare(args...); !strings.Contains(got.stdout, "A/objective: A model's opinion (") || !strings.Contains(got.stdout, "; 0 of ") {
			t.Errorf("%v: %+v", args, got)
		}
	}
}

func TestReportWritesARunInEachForm(t *testing.T) {
	u, _ := withSpoiltRun(t)
	if got := u.flare("report", "latest"); !strings.HasPrefix(got.stdout, "# p1/a_b: proved (scripted)\n") {
		t.Errorf("got %+v", got)
	}
	page, project := filepath.Join(t.TempDir(), "r.HTML"), filepath.Join(t.TempDir(), "lake")
	if got := flareJSON[reportRecord](u, 0, "report", "latest", "-o", page, "--project", project); got != (reportRecord{Format: "html", Output: page, Project: project}) {
		t.Errorf("got %+v", got)
	}
	for path, start := range map[string]string{page: "<!doctype html>", filepath.Join(project, "lakefile.toml"): "name ="} {
		if content, err := os.ReadFile(path); err != nil || !strings.HasPrefix(string(content), start) {
			t.Errorf("%s: %.40s, %v", path, content, err)
		}
	}
}

func TestReportWritesTheTablesOfABatch(t *testing.T) {
	u := newUser(t)
	if got := u.flare("bench", "--method", "refute", "--pairs", "p1/a_c"); got.code != 0 {
		t.Fatalf("%+v", got)
	}
	for format, want := range map[string]string{"md": "| ", "csv": ",", "tex": `\begin{tabular}`, "json": `"tn"`} {
		if got := u.flare("report", "refute", "--format", format); !strings.Contains(got.stdout, want) {
			t.Errorf("%s: %+v", format, got)
		}
	}
}

func TestAuditAndReportSayWhatIsWrong(t *testing.T) {
	u, _ := withSpoiltRun(t)
	for want, args := range map[string][]string{
		"Nor is it a formulation":        {"audit", "p1.z"},
		"--lean goes with a formulation": {"audit", "latest", "--lean", "x.lean"},
		"none.lean":                      {"audit", "p1.a", "--lean", "none.lean"},
		"API_KEY":                        {"audit", "latest", "--judge"},
		"Nor is it a batch":              {"report", "nothing"},
		"markdown, html":                 {"report", "latest", "-o", "r.pdf"},
		"choose another --output":        {"report", "latest", "-o", filepath.Join(t.TempDir(), "no", "r.md")},
		"not a new or empty folder":      {"report", "latest", "--project", u.env["FLARE_RUNS"]},
	} {
		if got := u.flare(args...); got.code != int(exitError) || !strings.Contains(got.stderr, want) {
			t.Errorf("%v: %+v", args, got)
		}
	}
}

func TestAuditGivesEachRowAndEachFileAState(t *testing.T) {
	u, sources := withSpoiltRun(t)
	got := flareJSON[auditRecord](u, 0, "audit", "latest")
	if got.State != audit.Differs || !strings.HasSuffix(got.Witness, "which breaks constraint 6.") || got.Files[lean.FileA].State != audit.Agrees ||
		got.Rows[0].State != audit.Differs || len(got.Rows[0].Point) == 0 || got.Rows[1].State != audit.Agrees || got.States.Differ != 1 {
		t.Errorf("a run: %+v", got)
	}
	file := filepath.Join(t.TempDir(), "Mine.lean")
	testenv.WriteFile(t, file, strings.Replace(sources[lean.FileA], "2 ≤ v.u i", "Real.sqrt 4 ≤ v.u i", 1))
	printed := u.flare("audit", "p1.a", "--lean", file).stdout
	for _, want := range []string{"A/constraint/5: not-compared: `Real.sqrt`", file + ": not compared.", "1 not compared", audit.Evidence} {
		if !strings.Contains(printed, want) {
			t.Errorf("no %q in\n%s", want, printed)
		}
	}
}
