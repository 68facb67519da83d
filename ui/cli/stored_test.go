package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
	"flare/session"
)

// userOf returns a user who has a copy of what one format version stored.
func userOf(t *testing.T, version string) (u *user, stored string) {
	t.Helper()
	u, stored = newUser(t), t.TempDir()
	if err := os.CopyFS(stored, os.DirFS(testenv.Fixture(t, "stored", version))); err != nil {
		t.Fatal(err)
	}
	u.env["XDG_CONFIG_HOME"] = filepath.Join(stored, "config") // which points at the runs
	return u, stored
}

// Whatever a release has stored must open whole in every later one. Never
// rewrite testdata/stored/format-1: add a folder for each new format.
func TestWhatFormatOneStoredStillOpens(t *testing.T) {
	u, stored := userOf(t, "format-1")
	runs := flareJSON[[]listedRun](u, 0, "runs")
	if len(runs) != 2 {
		t.Fatalf("the runs are %+v", runs)
	}
	agent, refuted := runs[0], runs[1]
	if *agent.Verdict != session.Proved || !agent.Scripted || *agent.Review != session.Accepted || agent.Note != "Rows read against the paper." {
		t.Errorf("the agent's run is %+v", agent)
	}
	if *refuted.Verdict != session.Refuted || *refuted.Review != session.Rejected {
		t.Errorf("the refutation is %+v", refuted)
	}
	testenv.Golden(t, "stored/format-1.replay.txt", u.flare("replay", agent.ID).stdout)
	if report := u.flare("report", agent.ID); report.code != 0 || !strings.Contains(report.stdout, "Check the depot.") {
		t.Errorf("the audit's marks are lost:\n%s%s", report.stdout, report.stderr)
	}
	counterexample := filepath.Join(stored, "runs", refuted.ID, "counterexample.json")
	if got := u.flare("check", counterexample); got.code != 0 {
		t.Errorf("the counterexample no longer holds:\n%s%s", got.stdout, got.stderr)
	}

	for _, newer := range []struct{ path, content, command string }{
		{counterexample, `{"format": 99, "instances": []}`, "check"},
		{filepath.Join(stored, "runs", agent.ID, "run.json"), `{"format": 99}`, "replay"},
		{filepath.Join(stored, "config", "flare", "config.toml"), "format = 99", "replay"},
	} {
		testenv.WriteFile(t, newer.path, newer.content)
		got := u.flare(newer.command, newer.path)
		if got.code != 2 || !strings.Contains(got.stderr, filepath.Base(newer.path)) || !strings.Contains(got.stderr, "this flare reads up to ") {
			t.Errorf("a newer %s gives %d: %s", newer.path, got.code, got.stderr)
		}
	}
}

func TestWhatFormatTwoStoredStillOpens(t *testing.T) {
	u, stored := userOf(t, "format-2")
	runs := flareJSON[[]listedRun](u, 0, "runs")
	want := map[string]session.Verdict{
		"p1/a_b": session.Proved, "lots/old_ported": session.Proved, "lots/old_new": session.Refuted, "lots/old_old": session.Proved,
	}
	if len(runs) != len(want) {
		t.Fatalf("the runs are %+v", runs)
	}
	for _, run := range runs {
		if *run.Verdict != want[run.Pair] {
			t.Errorf("got %+v", run)
		}
		if run.Method == "agent" {
			u.flare("report", run.ID).expect(t, 0, "computed", "accepted")
			continue
		}
		u.flare("replay", run.ID).expect(t, 0, "optimum")
		u.flare("check", run.ID).expect(t, 0, "The certificate holds")
	}
	counterexamples, _ := filepath.Glob(filepath.Join(stored, "counterexamples", "*.json"))
	if len(counterexamples) != 9 {
		t.Errorf("the counterexamples are %v", counterexamples)
	}
	for _, path := range counterexamples {
		u.flare("check", path).expect(t, 0, "The certificate holds")
	}
}
