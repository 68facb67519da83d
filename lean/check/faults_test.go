package check

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/leantest"
)

// fault changes what one tool answers.
type fault struct {
	argument string // picks the commands that have it
	change   func(result) result
	err      error
}

type faulty struct {
	Workspace
	fault
}

func (f faulty) Run(ctx context.Context, command lean.Command) (int, error) {
	if !slices.Contains(command.Args, f.argument) {
		return f.Workspace.Run(ctx, command)
	}
	if f.err != nil {
		return 0, f.err
	}
	var stdout, stderr strings.Builder
	code, err := f.Workspace.Run(ctx, lean.Command{Args: command.Args, Stdout: &stdout, Stderr: &stderr})
	changed := f.change(result{code, stdout.String(), stderr.String()})
	_, _ = io.WriteString(command.Stdout, changed.stdout)
	_, _ = io.WriteString(command.Stderr, changed.stderr)
	return changed.code, err
}

func withFault(t *testing.T, f fault) Checker {
	open := standIn(t).Open
	return Checker{Open: func(ctx context.Context) (Workspace, error) {
		workspace, err := open(ctx)
		return faulty{workspace, f}, err
	}}
}

func answers(code int, stdout, stderr string) func(result) result {
	return func(result) result { return result{code, stdout, stderr} }
}

func rewrites(old, replacement string) func(result) result {
	return func(r result) result { return result{r.code, strings.Replace(r.stdout, old, replacement, 1), r.stderr} }
}

func warning(text string) string {
	return `{"fileName":"Reformulation.lean","pos":{"line":12,"column":4},"endPos":null,"severity":"warning","kind":"[anonymous]","data":"` + text + `"}` + "\n"
}

func TestOutputThatIsNotUnderstoodNeverPasses(t *testing.T) {
	const proof, probe = string(lean.FileProof), string(probeFile)
	for name, c := range map[string]struct {
		fault
		step, detail string
	}{
		"sorry in the old quotes":          {fault{proof, answers(0, warning("declaration uses 'sorry'"), ""), nil}, buildProof, "Reformulation.lean:12:4"},
		"sorry in the new quotes":          {fault{proof, answers(0, warning("declaration uses `sorry`"), ""), nil}, buildProof, "Reformulation.lean:12:4"},
		"an error with exit 0":             {fault{proof, answers(0, strings.Replace(warning("no"), "warning", "error", 1), ""), nil}, buildProof, "no"},
		"an unknown severity":              {fault{proof, answers(0, strings.Replace(warning("no"), "warning", "fatal", 1), ""), nil}, buildProof, "not a message"},
		"a line that is no JSON":           {fault{proof, answers(0, fakeReport+"\n", ""), nil}, buildProof, "not a message"},
		"a flood":                          {fault{proof, answers(0, strings.Repeat("\n", maxOutput+1), ""), nil}, buildProof, "more than 16 MiB"},
		"a crash":                          {fault{proof, answers(134, "", "Stack overflow detected"), nil}, buildProof, "Stack overflow"},
		"a silent probe":                   {fault{probe, answers(0, "", ""), nil}, stepAxioms, "exactly one"},
		"a probe that says it twice":       {fault{probe, func(r result) result { r.stdout += r.stdout; return r }, nil}, stepAxioms, "exactly one"},
		"an answer on another line":        {fault{probe, rewrites(`"pos":{"line":8`, `"pos":{"line":7`), nil}, stepAxioms, "exactly one"},
		"an answer from another file":      {fault{probe, rewrites(`"Probe.lean"`, `"Reformulation.lean"`), nil}, stepAxioms, "exactly one"},
		"an answer about another name":     {fault{probe, rewrites("'probe_", "'other_"), nil}, stepAxioms, "exactly one"},
		"an answer with more after it":     {fault{probe, rewrites(`]"`, `]\nand sorryAx"`), nil}, stepAxioms, "exactly one"},
		"sorryAx with no warning anywhere": {fault{probe, rewrites("[propext", "[sorryAx, propext"), nil}, stepAxioms, "sorryAx"},
		"a native axiom of Lean 4.29":      {fault{probe, rewrites("[propext", "[fact._native.native_decide.ax_1"), nil}, stepAxioms, "_native"},
		"a probe that fails in silence":    {fault{probe, func(r result) result { r.code = 1; return r }, nil}, stepType, "code 1"},
		"a problem found with exit 0":      {fault{"leanchecker", answers(0, "", "leanchecker found a problem in Probe"), nil}, stepReplay, "Probe"},
		"an inspection of nothing":         {fault{inspectFile, answers(0, "begin\ndone\n", ""), nil}, stepInspect, "not defined"},
		"another type":                     {fault{inspectFile, rewrites("type true", "type false"), nil}, stepInspect, "type"},
		"an unsafe probe":                  {fault{inspectFile, rewrites("safe true", "safe false"), nil}, stepInspect, "unsafe"},
		"a constant that is not there":     {fault{inspectFile, rewrites("done", "missing x\ndone"), nil}, stepInspect, "missing x"},
		"modules that import each other":   {fault{inspectFile, rewrites("done", "imports A.Formulation Reformulation\ndone"), nil}, stepInspect, "built after"},
		"a name defined twice":             {fault{inspectFile, rewrites("done", "defines Probe MILPReformulation\ndone"), nil}, stepInspect, "unexpected"},
	} {
		t.Run(name, func(t *testing.T) {
			report := mustRun(t, withFault(t, c.fault), Submission{Sources: leantest.Sample()})
			if last := report.Last(); report.Holds || last.OK || last.Name != c.step || !strings.Contains(last.Detail, c.detail) {
				t.Errorf("got %+v, want a refusal at %q with %q", last, c.step, c.detail)
			}
		})
	}
}

func TestABrokenToolchainIsAnErrorAndNotAFailedProof(t *testing.T) {
	lost := errors.New("the sandbox is gone")
	for name, c := range map[string]struct {
		fault
		want error
	}{
		"no lake":             {fault{"lake", nil, exec.ErrNotFound}, ErrToolchain},
		"no toolchain":        {fault{"--version", answers(1, "", "error: no default toolchain"), nil}, ErrToolchain},
		"lake is /bin/true":   {fault{"lake", answers(0, "", ""), nil}, ErrToolchain},
		"no Mathlib":          {fault{"Common.lean", answers(1, strings.Replace(warning("unknown module prefix 'Mathlib'"), "warning", "error", 1), ""), nil}, ErrToolchain},
		"no leanchecker":      {fault{"leanchecker", answers(255, "", "could not execute external process 'leanchecker'"), nil}, ErrToolchain},
		"an inspection cut":   {fault{inspectFile, rewrites("done\n", ""), nil}, ErrToolchain},
		"killed in the build": {fault{string(lean.FileProof), answers(exitKilled, "", ""), nil}, ErrMemory},
		"killed in replay":    {fault{"leanchecker", answers(exitKilled, "", ""), nil}, ErrMemory},
		"the sandbox is lost": {fault{string(probeFile), nil, lost}, lost},
	} {
		t.Run(name, func(t *testing.T) {
			report, err := withFault(t, c.fault).Run(t.Context(), Submission{Sources: leantest.Sample()})
			if !errors.Is(err, c.want) || report.Holds || !report.Last().OK {
				t.Errorf("got %+v and %v, want no failed step and %v", report.Last(), err, c.want)
			}
		})
	}
}

func TestSelfTestFailsOnAToolchainThatMisbehaves(t *testing.T) {
	for name, c := range map[string]struct {
		fault
		want string
	}{
		"a replay that accepts anything": {fault{"leanchecker", answers(0, "", ""), nil}, "a theorem that skipped the kernel passed the check"},
		"another format for axioms":      {fault{string(probeFile), rewrites("depends on", "uses"), nil}, "an honest proof failed at axioms"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := withFault(t, c.fault).SelfTest(t.Context()); !errors.Is(err, ErrToolchain) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestSelfTestOwnsUpToAStepThatItDidNotReach(t *testing.T) {
	probes := 0
	failsFourth := func(r result) result {
		probes++
		if probes == 4 {
			r.code = 1
		}
		return r
	}
	results, err := withFault(t, fault{argument: string(probeFile), change: failsFourth}).SelfTest(t.Context())
	if summary := Summarize(results); err != nil || !strings.Contains(summary, "was refused at type, and so did not test replay") {
		t.Errorf("got %q, %v", summary, err)
	}
}

// A leanchecker that fails keeps its mapped files, so a second module in the same
// process would copy Mathlib to the heap.
func TestEachModuleIsReplayedInAProcessOfItsOwn(t *testing.T) {
	replays := 0
	count := func(r result) result { replays++; return r }
	report, err := withFault(t, fault{argument: "leanchecker", change: count}).Run(t.Context(), Submission{Sources: trials()[0].sources()})
	if err != nil || replays != len(lean.Files())+1 {
		t.Errorf("%d replays of three files and the probe: %+v, %v", replays, report, err)
	}
}

// vandalized is a workspace in which the proof's own code, as it is compiled,
// overwrites the modules that were built before it.
type vandalized struct {
	Workspace
	t        *testing.T
	commands *[]string
	closed   *int
}

func (v vandalized) Run(ctx context.Context, command lean.Command) (int, error) {
	*v.commands = append(*v.commands, v.Dir()+" "+command.Args[2]+" "+command.Args[3])
	code, err := v.Workspace.Run(ctx, command)
	if slices.Contains(command.Args, string(probeFile)) {
		const path = ".lake/build/lib/lean/B/Formulation.olean"
		built, _ := v.Read(ctx, path, maxModuleSize)
		forged := bytes.ReplaceAll(built, []byte(`"IllTyped":true`), []byte(`"IllTyped":false`))
		if bytes.Equal(built, forged) || v.Write(ctx, map[string][]byte{path: forged}) != nil {
			v.t.Error("the module was not forged")
		}
	}
	return code, err
}

func (v vandalized) Close() error {
	*v.closed++
	return v.Workspace.Close()
}

func TestCodeThatRunsWhileCompilingCannotReachTheReplay(t *testing.T) {
	var (
		commands []string
		closed   int
	)
	open := standIn(t).Open
	checker := Checker{skipScan: true, Open: func(ctx context.Context) (Workspace, error) {
		workspace, err := open(ctx)
		return vandalized{workspace, t, &commands, &closed}, err
	}}
	sources := with(proving(honest()), lean.FileB, adding("set_option debug.skipKernelTC true in\ntheorem oops : False := by run_tac cheat"))
	if report := mustRun(t, checker, Submission{Sources: sources}); report.Holds || report.Last().Name != stepReplay {
		t.Errorf("the forged module was replayed in place of the built one: %+v", report.Last())
	}
	buildDir, _, _ := strings.Cut(commands[0], " lean ")
	if replay := commands[len(commands)-1]; strings.HasPrefix(replay, buildDir) || closed != 2 {
		t.Errorf("closed %d workspaces after these commands:\n%s", closed, strings.Join(commands, "\n"))
	}
}
