package check

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/project"
)

const (
	probeFile lean.File = "Probe.lean"

	// maxModuleSize limits a compiled module, which is held in memory.
	maxModuleSize = 512 << 20
)

func (r *run) leanSteps() []step {
	steps := []step{{stepToolchain, r.startToolchain}}
	for _, file := range lean.Files() {
		steps = append(steps, step{stepBuild + string(file), func(ctx context.Context) (string, error) { return r.build(ctx, file) }})
	}
	return append(steps, step{stepType, r.probeType}, step{stepAxioms, r.probeAxioms}, step{stepReplay, r.replay}, step{stepInspect, r.inspect})
}

// enter moves on to a fresh workspace.
func (r *run) enter(ctx context.Context) error {
	r.leave()
	workspace, err := r.Open(ctx)
	if err == nil {
		r.workspace = workspace
	}
	return err
}

func (r *run) leave() {
	if r.workspace != nil {
		_ = r.workspace.Close() // a sandbox that is left behind ends by its own deadline
		r.workspace = nil
	}
}

// startToolchain builds flare's own file, so whatever fails here is not the proof's fault.
func (r *run) startToolchain(ctx context.Context) (string, error) {
	if err := r.enter(ctx); err != nil {
		return "", err
	}
	version, err := r.lake(ctx, "lean", "--version")
	if err != nil {
		return "", err
	}
	if version.code != 0 || !strings.HasPrefix(version.stdout, "Lean (version ") {
		return "", fmt.Errorf("%w: `lake env lean --version` %s", ErrToolchain, version)
	}
	_, err = r.compile(ctx, project.Common, commonSource())
	if errors.As(err, new(refusal)) {
		return "", fmt.Errorf("%w: it cannot build flare's %s: %s", ErrToolchain, project.Common, err.Error())
	}
	return excerpt(version.stdout) + " built flare's " + string(project.Common), err
}

func commonSource() string { return string(project.Files()[string(project.Common)]) }

func (r *run) build(ctx context.Context, file lean.File) (string, error) {
	messages, err := r.compile(ctx, file, r.submission.Sources[file])
	var incomplete string
	if err != nil && len(faults(messages)) == 0 {
		incomplete = err.Error()
	}
	r.tell(file, messages, incomplete)
	return "no error and no sorry", err
}

// compile builds one file and takes its module out of the workspace at once,
// before a later file's code could change it.
func (r *run) compile(ctx context.Context, file lean.File, text string) ([]lean.Diagnostic, error) {
	module := ".lake/build/lib/lean/" + strings.TrimSuffix(string(file), ".lean") + ".olean"
	// The empty module makes the folder for Lean, and replaces any that was there.
	if err := r.workspace.Write(ctx, map[string][]byte{string(file): []byte(text), module: nil}); err != nil {
		return nil, fmt.Errorf("copy %s to Lean: %w", file, err)
	}
	result, err := r.lake(ctx, "lean", "--json", "-o", module, string(file))
	if err != nil {
		return nil, err
	}
	messages, unread := lean.ParseJSON(result.stdout)
	switch {
	case len(faults(messages)) > 0:
		return messages, listed(faults(messages))
	case unread != nil:
		return messages, refuse("the output for %s is %v", file, unread)
	case result.code != 0:
		return messages, refuse("on %s, Lean %s", file, result)
	}
	built, err := r.workspace.Read(ctx, module, maxModuleSize)
	if isRefusal(err) || errors.Is(err, fs.ErrNotExist) || err == nil && len(built) == 0 {
		return messages, refuse("Lean left no usable module for %s", file)
	}
	r.modules[module] = built
	return messages, err
}

// faults are the messages that fail a build.
func faults(messages []lean.Diagnostic) []lean.Diagnostic {
	return slices.DeleteFunc(slices.Clone(messages), func(d lean.Diagnostic) bool { return d.Severity != lean.Error && !d.IsSorry() })
}

// probeSource states the whole type with names from the root, so that nothing
// in a namespace can stand in for them. Its last line asks for the axioms.
const probeSource = `import Common
import A.Formulation
import B.Formulation
import Reformulation
set_option autoImplicit false
noncomputable def %[1]s : _root_.MILPReformulation _root_.%[2]s _root_.%[3]s :=
  _root_.%[4]s
#print axioms %[1]s
`

func (r *run) probeType(ctx context.Context) (string, error) {
	c := r.report.Certificate
	r.probe = "probe_" + strings.ToLower(rand.Text()) // the sources cannot know it
	messages, err := r.compile(ctx, probeFile, fmt.Sprintf(probeSource, r.probe, c.A.Name, c.B.Name, c.Proof.Name))
	if found := faults(messages); len(found) > 0 {
		return "", refuse("Lean does not accept %s as a `%s`: %s", c.Proof.Name, c.Type(), excerpt(found[0].Message))
	}
	// Anything but the one answer, on the probe's own line, is not understood.
	answers := slices.DeleteFunc(messages, func(d lean.Diagnostic) bool { return d.Severity != lean.Information })
	if len(answers) == 1 && answers[0].File == probeFile && answers[0].Start.Line == strings.Count(probeSource, "\n") {
		r.axioms = answers[0].Message
	}
	return c.Proof.Name + " : " + c.Type(), err
}

func (r *run) probeAxioms(context.Context) (string, error) {
	name, axioms, ok := lean.ParseAxioms(r.axioms)
	if !ok || name != r.probe {
		return "", refuse("the probe did not give exactly one list of axioms")
	}
	return judgeAxioms(axioms)
}

func judgeAxioms(axioms []string) (string, error) {
	standard := []string{"propext", "Classical.choice", "Quot.sound"}
	others := slices.DeleteFunc(slices.Clone(axioms), func(axiom string) bool { return slices.Contains(standard, axiom) })
	if len(others) > 0 {
		return "", refuse("the proof depends on %s; only %s are allowed", excerpt(strings.Join(others, ", ")), strings.Join(standard, ", "))
	}
	if len(axioms) == 0 {
		return "no axioms", nil
	}
	return strings.Join(slices.DeleteFunc(standard, func(axiom string) bool { return !slices.Contains(axioms, axiom) }), ", "), nil
}
