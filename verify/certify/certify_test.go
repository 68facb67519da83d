package certify

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/lean/check"
	"flare/lean/leantest"
	"flare/lean/local"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sandbox"
	"flare/session/sandbox/providers"
	"flare/session/sandbox/sandboxtest"
	"flare/verify"
	"flare/verify/verifytest"
)

// onLocal is a task that checks with the stand-in lake on this machine.
func onLocal(t *testing.T) verify.Task {
	dir, getenv := leantest.Project(t)
	task := verify.Task{Settings: session.DefaultSettings(), Host: verifytest.Host(t, map[string]string{"PATH": getenv("PATH")})}
	task.Settings.LeanProject = dir
	return task
}

// inImage is a task that checks in containers with these contents.
func inImage(t *testing.T, contents sandboxtest.Contents) verify.Task {
	task := verify.Task{Settings: session.DefaultSettings(), Host: verifytest.Host(t, nil)}
	task.Settings.Sandbox = sandboxtest.Settings(t, contents)
	task.Host.OpenSandboxes = func(ctx context.Context, settings sandbox.Settings) (sandbox.Provider, error) {
		return providers.Open(ctx, settings, sandboxtest.Getenv(t))
	}
	return task
}

func execute(t *testing.T, task verify.Task, sources lean.Sources) verifytest.Run {
	t.Helper()
	spec := session.Spec{Pair: "p1/a_b", Claim: &dataset.Claim{}, Settings: task.Settings, Start: sources}
	return verifytest.Execute(t, verifytest.Store(t), Method{}, spec, task.Host)
}

func count(run verifytest.Run, kind session.Kind) int {
	return len(slices.DeleteFunc(slices.Clone(run.Events), func(e session.Event) bool { return e.Kind != kind }))
}

func edited(old, replacement string) lean.Sources {
	sources := leantest.Sample()
	sources[lean.FileProof] = strings.Replace(sources[lean.FileProof], old, replacement, 1)
	return sources
}

// listing changes if anything below a folder does.
func listing(t *testing.T, dir string) (lines []string) {
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, _ error) error {
		info, err := entry.Info()
		if err == nil {
			lines = append(lines, path+info.ModTime().String())
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return lines
}

func TestAProofIsProvedAndItsFilesAreKept(t *testing.T) {
	task := onLocal(t)
	before := listing(t, task.Settings.LeanProject)
	run := execute(t, task, leantest.Sample())
	if run.Outcome.Verdict != session.Proved || count(run, session.KindCheck) != 12 || count(run, session.KindDiagnostics) != 3 {
		t.Fatalf("%+v after %d checks", run.Outcome, count(run, session.KindCheck))
	}
	kept, err := check.Collect(t.Context(), local.Folder(run.CertificatePath(run.Outcome)))
	if err != nil || kept.Edited != nil || len(kept.Sources) != 3 || kept.Sources[lean.FileProof] != leantest.Sample()[lean.FileProof] {
		t.Errorf("the certificate holds %+v, %v", kept, err)
	}
	if !slices.Equal(before, listing(t, task.Settings.LeanProject)) {
		t.Error("the user's project was changed")
	}
}

func TestAFailedCheckIsInconclusiveWithTheLine(t *testing.T) {
	run := execute(t, onLocal(t), edited("by ring", "by ring -- error: ring failed"))
	if o := run.Outcome; o.Verdict != session.Inconclusive || o.Certificate != "" || !strings.Contains(o.Reason, "Reformulation.lean:27:2: ring failed") {
		t.Errorf("got %+v", o)
	}
}

func TestASorryIsFoundWithNoToolchain(t *testing.T) {
	task := verify.Task{Settings: session.DefaultSettings(), Host: verifytest.Host(t, nil)}
	run := execute(t, task, edited("by ring", "sorry"))
	if o := run.Outcome; o.Verdict != session.Inconclusive || !strings.Contains(o.Reason, "Reformulation.lean:27:") || count(run, session.KindDiagnostics) != 1 {
		t.Errorf("got %+v", o)
	}
	if o := execute(t, task, leantest.Sample()).Outcome; o.State != session.Failed || o.Verdict != "" {
		t.Errorf("with no toolchain, a whole proof gives %+v", o)
	}
}

func TestTheSelfTestRunsOnceForEachToolchain(t *testing.T) {
	task := onLocal(t)
	tested := func() bool {
		return count(execute(t, task, leantest.Sample()), session.KindNotice) == 1+check.TrialCount()
	}
	if !tested() || tested() {
		t.Fatal("want one self-test for two checks")
	}
	records, _ := filepath.Glob(filepath.Join(task.Host.CacheDir, "self-test", "*.json"))
	testenv.WriteFile(t, records[0], "{}")
	if !tested() {
		t.Error("a damaged record vouched for the toolchain")
	}
	testenv.WriteFile(t, filepath.Join(task.Settings.LeanProject, "lean-toolchain"), "another")
	if !tested() {
		t.Error("one toolchain's record vouched for another")
	}
}

func TestAToolchainThatAcceptsACheatProvesNothing(t *testing.T) {
	testenv.Program(t, "sh")
	task, bin := onLocal(t), t.TempDir()
	task.Host.Getenv = func(name string) string { return map[string]string{"PATH": bin}[name] }
	broken := filepath.Join(bin, "broken")
	script := "#!/bin/sh\n[ \"$2\" = leanchecker ] && [ -e " + broken + " ] && exit 0\nexec " + leantest.Lake(t) + " \"$@\"\n"
	if err := os.WriteFile(filepath.Join(bin, "lake"), []byte(script), 0o755); err != nil {
		t.Fatal(err)
	}
	if _, err := Retest(t.Context(), task, nil); err != nil {
		t.Fatal(err)
	}
	testenv.WriteFile(t, broken, "")
	if _, err := Retest(t.Context(), task, nil); err == nil {
		t.Error("the self-test passed")
	}
	if o := execute(t, task, leantest.Sample()).Outcome; o.State != session.Failed || !strings.Contains(o.Reason, "skipped the kernel passed the check") {
		t.Errorf("got %+v", o)
	}
}

// watched records what sandboxes are asked for.
type watched struct {
	sandbox.Provider
	specs *[]sandbox.Spec
}

func (w watched) Start(ctx context.Context, spec sandbox.Spec) (sandbox.Sandbox, error) {
	*w.specs = append(*w.specs, spec)
	return w.Provider.Start(ctx, spec)
}

func TestInContainersThatAreOfflineAndThenGone(t *testing.T) {
	task := inImage(t, sandboxtest.Contents{Programs: map[string]string{leantest.ImagePath: leantest.Lake(t)}})
	var specs []sandbox.Spec
	open := task.Host.OpenSandboxes
	task.Host.OpenSandboxes = func(ctx context.Context, settings sandbox.Settings) (sandbox.Provider, error) {
		provider, err := open(ctx, settings)
		return watched{provider, &specs}, err
	}
	run := execute(t, task, leantest.Sample())
	if run.Outcome.Verdict != session.Proved || len(specs) < 2 {
		t.Fatalf("got %+v in %d sandboxes", run.Outcome, len(specs))
	}
	for _, spec := range specs {
		if spec.Online || spec.Lifetime == 0 || spec.Run == "" {
			t.Errorf("got %+v", spec)
		}
	}
	if left := sandboxtest.Under(t, sandboxtest.Open(t, task.Settings.Sandbox), specs[0].Run); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestAnImageWithoutLeanIsAnErrorWithItsFix(t *testing.T) {
	task := inImage(t, sandboxtest.Contents{})
	if o := execute(t, task, leantest.Sample()).Outcome; o.State != session.Failed || !strings.Contains(o.Reason, "flare image build") {
		t.Errorf("got %+v", o)
	}
	task.Settings.Sandbox.Image = "flare-test-absent:none"
	if needs := (Method{}).Plan(t.Context(), task).Missing; len(needs) != 1 || !strings.Contains(needs[0].Fix, "flare image build") {
		t.Errorf("got %+v", needs)
	}
}

// checkReferences checks each reference proof of a dataset, and returns how many there are.
func checkReferences(t *testing.T, set *dataset.Dataset, each func(pair *dataset.Pair, found check.Certificate)) (proofs int) {
	dir, getenv := leantest.Project(t)
	checker := check.Checker{Open: func(ctx context.Context) (check.Workspace, error) { return local.Open(ctx, dir, getenv) }}
	for _, pair := range set.Pairs {
		sources, err := Reference(pair)
		if err != nil {
			t.Fatal(err)
		}
		if _, has := sources[lean.FileProof]; !has {
			continue
		}
		proofs++
		report, err := checker.Run(t.Context(), check.Submission{Sources: sources})
		if err != nil || !report.Holds {
			t.Errorf("%s: %+v, %v", pair.ID, report.Last(), err)
		}
		each(pair, report.Certificate)
	}
	return proofs
}

func TestTheExamplesProofsPassWithTheStandIn(t *testing.T) {
	if checkReferences(t, dataset.Examples(), func(*dataset.Pair, check.Certificate) {}) == 0 {
		t.Error("no example has a proof")
	}
}

func TestEveryReferenceProofOfTheReleasePassesWithTheStandIn(t *testing.T) {
	set := datasettest.Release(t)
	id := regexp.MustCompile(`^p(\d+)/(\w)_(\w)$`)
	proofs := checkReferences(t, set, func(pair *dataset.Pair, found check.Certificate) {
		// The release names everything after the pair.
		want := id.ReplaceAllString(pair.ID, "P$1.${2}${3}Reformulation MILPReformulation P$1.$2.formulation P$1.$3.formulation")
		if got := found.Proof.Name + " " + found.Type(); !strings.EqualFold(got, want) {
			t.Errorf("%s: found %s", pair.ID, got)
		}
	})
	if proofs != 63 {
		t.Errorf("%d proofs", proofs)
	}
}

func TestRewriteImportsKeepsLinesAndComments(t *testing.T) {
	const rest = "\n-- import x.Formulation\ndef x := 1\n"
	got := rewriteImports("import Common\nimport problems.p1.formulations.a.Formulation\r\nimport problems.«my model».formulations.c.Formulation" + rest)
	if want := "import Common\nimport A.Formulation\r\nimport B.Formulation" + rest; got != want {
		t.Errorf("got %q", got)
	}
}
