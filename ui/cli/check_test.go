package cli

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"flare/lean"
	"flare/lean/leantest"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
)

// newLeanUser has the stand-in lake as a local toolchain, and nothing else on the PATH.
func newLeanUser(t *testing.T) *user {
	u := newUser(t)
	dir, getenv := leantest.Project(t)
	u.env["PATH"], u.env["FLARE_LEAN_PROJECT"], u.env["FLARE_RUNS"] = getenv("PATH"), dir, t.TempDir()
	return u
}

func writeSample(t *testing.T, dir string) string {
	for file, text := range leantest.Sample() {
		testenv.WriteFile(t, filepath.Join(dir, string(file)), text)
	}
	return dir
}

func rewriteFile(t *testing.T, path string, edit func(string) string) {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, path, edit(string(content)))
}

func (c checked) step(name string) lean.Check {
	if i := slices.IndexFunc(c.Checks, func(step lean.Check) bool { return step.Name == name }); i >= 0 {
		return c.Checks[i]
	}
	return lean.Check{}
}

func (u *user) outcomeOf(name string) (*session.Run, session.Outcome) {
	u.t.Helper()
	a := &app{getenv: func(name string) string { return u.env[name] }}
	if err := a.settle(a.rootCommand()); err != nil {
		u.t.Fatal(err)
	}
	run, err := a.store().Open(name)
	if err != nil {
		u.t.Fatal(err)
	}
	summary, err := run.Summary()
	if err != nil {
		u.t.Fatal(err)
	}
	return run, summary.Outcome
}

func TestCheckAFolder(t *testing.T) {
	u, dir := newLeanUser(t), writeSample(t, filepath.Join(t.TempDir(), "mon modèle"))
	proof := filepath.Join(dir, string(lean.FileProof))
	testenv.WriteFile(t, filepath.Join(dir, "Common.lean"), "def MILPReformulation := True")
	got := flareJSON[checked](u, 0, "check", dir)
	if !got.OK || !got.step("self-test").OK || !got.step("inspect").OK || !strings.Contains(got.step("project files").Detail, "Common.lean") {
		t.Errorf("got %+v", got)
	}

	for name, save := range map[string]func(string) (string, error){
		"UTF-16":            unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
		"a byte-order mark": unicode.UTF8BOM.NewEncoder().String,
		"CR line ends":      func(text string) (string, error) { return strings.ReplaceAll(text, "\n", ""), nil },
	} {
		saved, _ := save(strings.ReplaceAll(leantest.Sample()[lean.FileProof], "\n", "\r\n"))
		testenv.WriteFile(t, proof, saved)
		if got := u.flare("check", proof); got.code != 0 {
			t.Errorf("with %s: %+v", name, got)
		}
	}

	testenv.WriteFile(t, proof, strings.Replace(leantest.Sample()[lean.FileProof], "by ring", "by ring -- error: no \x1b[2J", 1))
	if got := u.flare("check", dir); got.code != 1 || !strings.Contains(got.stdout, "✗ build Reformulation.lean  Reformulation.lean:27:2: no") || strings.Contains(got.stdout, "\x1b") {
		t.Errorf("got %+v", got)
	}
}

func TestCheckNeedsNoDockerToRefuseAndIsAnErrorWithoutItOtherwise(t *testing.T) {
	u, dir := newUser(t), writeSample(t, t.TempDir())
	if got := u.flare("check", dir); got.code != 2 || !strings.Contains(got.stderr, "none.sock") {
		t.Errorf("got %+v", got)
	}
	rewriteFile(t, filepath.Join(dir, string(lean.FileB)), func(text string) string { return text + "axiom oops : False\n" })
	if got := flareJSON[checked](u, 1, "check", dir); got.OK || !strings.Contains(got.step("scan").Detail, "B/Formulation.lean:") {
		t.Errorf("got %+v", got)
	}
}

func TestCheckAReferenceProofAndThenItsRun(t *testing.T) {
	u := newLeanUser(t)
	id := flareJSON[checked](u, 0, "check", "p1/a_b").Run
	run, outcome := u.outcomeOf(id)
	if outcome.Verdict != session.Proved || run.Pair != "p1/a_b" || u.flare("check", run.CertificatePath(outcome)).code != 0 {
		t.Fatalf("got %+v", outcome)
	}

	// Without a toolchain the verdict stays, and the run's own setting opts nobody in.
	project := u.env["FLARE_LEAN_PROJECT"]
	delete(u.env, "FLARE_LEAN_PROJECT")
	got := u.flare("check", id)
	if _, outcome := u.outcomeOf(id); got.code != 2 || outcome.Verdict != session.Proved {
		t.Errorf("got %+v, and the run is %+v", got, outcome)
	}

	proof := filepath.Join(run.Dir, session.WorkDir, string(lean.FileProof))
	rewriteFile(t, proof, func(text string) string { return text + "axiom oops : False\n" })
	flareJSON[checked](u, 1, "check", run.Dir)
	if _, outcome := u.outcomeOf(id); outcome.Verdict != session.Inconclusive || outcome.Certificate != "" {
		t.Errorf("after a bad edit the run is %+v", outcome)
	}
	rewriteFile(t, proof, func(text string) string { return strings.TrimSuffix(text, "axiom oops : False\n") })
	flareJSON[checked](u, 0, "check", "latest", "--lean-project", project)
	if _, outcome := u.outcomeOf(id); outcome.Verdict != session.Proved {
		t.Errorf("after it was mended the run is %+v", outcome)
	}
}

func TestCheckAnotherToolsRunWithoutChangingIt(t *testing.T) {
	u, dir := newLeanUser(t), t.TempDir()
	writeSample(t, filepath.Join(dir, "wd"))
	testenv.WriteFile(t, filepath.Join(dir, "config.json"), `{"harness": "claude_code"}`)
	testenv.WriteFile(t, filepath.Join(dir, "result.json"), `{"is_reformulation": true}`)
	testenv.WriteFile(t, filepath.Join(dir, "wd", "Common.lean"), "def MILPReformulation := True")
	if got := flareJSON[checked](u, 0, "check", dir); !strings.Contains(got.step("project files").Detail, "Common.lean") {
		t.Errorf("got %+v", got)
	}
	entries, _ := os.ReadDir(dir)
	if _, outcome := u.outcomeOf(dir); outcome.Verdict != session.Proved || len(entries) != 3 {
		t.Errorf("the run is %+v, and its folder holds %v", outcome, entries)
	}
}

func TestCheckACounterexampleAndItsRun(t *testing.T) {
	u := newUser(t)
	found := flareJSON[verify.Record](u, 1, "verify", "p1/a_c", "--method", "refute", "--budget", "2m")
	run, before := u.outcomeOf(found.Run)
	file := run.CertificatePath(before)
	for _, name := range []string{file, found.Run} {
		if got := flareJSON[checked](u, 0, "check", name); !got.OK || len(got.Checks) == 0 {
			t.Errorf("%s: %+v", name, got)
		}
	}
	if _, after := u.outcomeOf(found.Run); after.Verdict != session.Refuted || after.Reason != before.Reason || !after.Hashes.Equal(before.Hashes) {
		t.Errorf("a passing check changed the outcome to %+v", after)
	}

	// A sound counterexample, but to another claim.
	other, outcome := u.outcomeOf(flareJSON[verify.Record](u, 1, "verify", "p2/a_c", "--method", "refute", "--budget", "2m").Run)
	content, _ := os.ReadFile(other.CertificatePath(outcome))
	testenv.WriteFile(t, file, string(content))
	flareJSON[checked](u, 1, "check", found.Run)
	if _, after := u.outcomeOf(found.Run); after.Verdict != session.Inconclusive {
		t.Errorf("the run is still %+v", after)
	}
}

func TestCheckLeavesARunWithNoCertificateAsItWas(t *testing.T) {
	u := newUser(t)
	id := flareJSON[verify.Record](u, 3, "verify", "p1/a_b", "--method", "refute", "--budget", "1ms").Run
	_, before := u.outcomeOf(id)
	got := flareJSON[checked](u, 1, "check", id)
	if _, after := u.outcomeOf(id); got.OK || got.Run != "" || after.Reason != before.Reason {
		t.Errorf("got %+v, and the run is %+v", got, after)
	}
}

func TestCheckSaysWhatIsWrongWithItsArgument(t *testing.T) {
	u, dir := newUser(t), t.TempDir()
	testenv.WriteFile(t, filepath.Join(dir, "notes.json"), "{\n,}")
	testenv.WriteFile(t, filepath.Join(dir, "Mine.lean"), "")
	for name, want := range map[string]string{
		"nothing-here":                   "no file, folder or run",
		"p1/a_c":                         "no reference proof",
		dir:                              "holds no Reformulation.lean",
		filepath.Join(dir, "notes.json"): "notes.json:2",
		filepath.Join(dir, "Mine.lean"):  "name the folder",
	} {
		if got := u.flare("check", name); got.code != 2 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want %q", name, got, want)
		}
	}
}
