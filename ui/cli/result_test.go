package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"flare/milp/testenv"
)

func TestAYesSaysWhatItDoesNotCover(t *testing.T) {
	script := mustRead(t, filepath.Join(testenv.Root(t), "examples", "old.py"))
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "a.py", strings.Replace(script, "for t in weeks:", "for t in range(4):", 1))
	u := newUser(t)
	u.flare("verify", "a.py", "a.py").expect(t, 0, "! This holds only for len(demand) = 4")
	if got := flareJSON[verified](u, 0, "verify", "a.py", "a.py"); len(got.Limits) == 0 {
		t.Errorf("got %+v", got)
	}
}

func TestAnAnswerIsPrintedOnceAndLastWithOneNextStep(t *testing.T) {
	u := newUser(t)
	u.env["FLARE_BUDGET"] = "1m" // the search ends at its finding
	got := u.flare("verify", "p4/a_c")
	_, last, _ := strings.Cut(got.stdout, "✗ The optimum changes")
	all := got.stdout + got.stderr
	if strings.Count(all, "✗ refuted") != 1 || strings.Count(last, "Next: ") != 1 || strings.Count(last, "\n") > 5 || strings.Contains(got.stdout, "How far algebra got") {
		t.Errorf("%s%s", got.stderr, got.stdout)
	}
}
