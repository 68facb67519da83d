package check

import (
	"context"
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/project"
)

//go:embed Inspect.lean
var inspectSource []byte

const inspectFile = "Inspect.lean"

// modules lists what the check builds, in order. The first is flare's own.
func modules() []string {
	return []string{project.Common.Module(), lean.FileA.Module(), lean.FileB.Module(), lean.FileProof.Module(), probeFile.Module()}
}

// replay takes the compiled modules to a workspace in which none of the
// submission's code has run, and has the kernel check each declaration again.
func (r *run) replay(ctx context.Context) (string, error) {
	if err := r.enter(ctx); err != nil {
		return "", err
	}
	r.modules[inspectFile] = inspectSource
	if err := r.workspace.Write(ctx, r.modules); err != nil {
		return "", fmt.Errorf("copy the built modules: %w", err)
	}
	untrusted := modules()[1:]
	// One process for each module. leanchecker frees its mapped files only on
	// success, so after a refusal it would copy all of Mathlib to its heap.
	for _, module := range untrusted {
		result, err := r.lake(ctx, "leanchecker", module)
		switch {
		case err != nil:
			return "", err
		case strings.Contains(result.stderr+result.stdout, "found a problem in"):
			return "", refuse("%s", excerpt(result.stderr+result.stdout))
		case result.code != 0 || strings.TrimSpace(result.stdout) != "":
			return "", fmt.Errorf("%w: leanchecker %s", ErrToolchain, result)
		}
	}
	return "the kernel accepted " + strings.Join(untrusted, ", ") + " again, apart from where they were built", nil
}

// inspect asks again what the probe was asked, in a way that no imported macro
// or coercion can bend, and asks which module defines each name.
func (r *run) inspect(ctx context.Context) (string, error) {
	c := r.report.Certificate
	result, err := r.lake(ctx, "lean", "--run", inspectFile, r.probe, c.A.Name, c.B.Name, c.Proof.Name)
	if err != nil {
		return "", err
	}
	// Only Lean's own warnings about the script can come before it begins.
	_, facts, _ := strings.Cut(strings.ReplaceAll("\n"+result.stdout, "\r\n", "\n"), "\nbegin\n")
	facts, finished := strings.CutSuffix(facts, "done\n")
	if result.code != 0 || !finished {
		return "", fmt.Errorf("%w: flare's %s %s", ErrToolchain, inspectFile, result)
	}
	axioms, err := judgeFacts(facts, r.neededFacts())
	return fmt.Sprintf("%s is defined in %s and %s in %s; the type is exact; axioms read from the modules: %s",
		c.A.Name, lean.FileA, c.B.Name, lean.FileB, axioms), err
}

// fact is a line that Inspect.lean must print, and what its absence means.
type fact struct{ line, otherwise string }

func (r *run) neededFacts() []fact {
	c := r.report.Certificate
	defines := func(file lean.File, name string) fact {
		return fact{"defines " + file.Module() + " " + name, fmt.Sprintf("%s is not defined in %s", name, file)}
	}
	return []fact{
		defines(project.Common, claimType),
		defines(lean.FileA, c.A.Name),
		defines(lean.FileB, c.B.Name),
		defines(lean.FileProof, c.Proof.Name),
		defines(probeFile, r.probe),
		{"type true", "something that the files declare made Lean read the probe's type as other than `" + c.Type() + "`"},
		{"value true", c.Proof.Name + " does not itself have the type `" + c.Type() + "`: Lean coerced it, or filled in arguments"},
		{"safe true", "the probe became unsafe, and the kernel does not replay such a definition"},
	}
}

// judgeFacts returns the axioms in use, if the facts are the needed ones and no others.
func judgeFacts(facts string, needed []fact) (string, error) {
	lines := strings.FieldsFunc(facts, func(r rune) bool { return r == '\n' })
	for _, need := range needed {
		at := slices.Index(lines, need.line)
		if at < 0 {
			return "", refusal{need.otherwise}
		}
		lines = slices.Delete(lines, at, at+1)
	}
	var axioms []string
	for _, line := range lines {
		verb, rest, _ := strings.Cut(line, " ")
		switch module, name, _ := strings.Cut(rest, " "); verb {
		case "uses":
			axioms = append(axioms, rest)
		case "imports":
			// The replay trusts a module's imports, so they must not lead back to it.
			if slices.Index(modules(), name) >= slices.Index(modules(), module) {
				return "", refuse("%s imports %s, which was built after it", module, name)
			}
		case "postulates":
			// Even one that seems unused: on import, Lean lets a theorem replace an axiom
			// of the same name, so two modules could each lean on the other.
			return "", refuse("%s declares the axiom %s", module, excerpt(name))
		default:
			return "", refuse("the inspection of the modules gave an unexpected line: %s", excerpt(line))
		}
	}
	return judgeAxioms(axioms)
}
