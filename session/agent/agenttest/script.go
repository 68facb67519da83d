package agenttest

import (
	"context"
	"strings"

	"flare/lean"
	"flare/session/agent/agenttest/script"
)

// Step is one answer of the scripted model.
type Step = script.Step

// Write replaces a file with the CLI's own tool for that.
func Write(file lean.File, text string) Step {
	return Step{Write: &script.File{Path: string(file), Text: text}}
}

// Diagnose asks the Lean server for a file's diagnostics.
func Diagnose(file lean.File) Step {
	return Step{Lean: &script.LeanCall{Tool: "lean_diagnostic_messages", Path: string(file)}}
}

// Goal asks the Lean server for the goals on a line of the proof.
func Goal(line int) Step {
	return Step{Lean: &script.LeanCall{Tool: "lean_goal", Path: string(lean.FileProof), Line: line}}
}

// Silence never answers.
func Silence() Step {
	return Step{Wait: func(ctx context.Context) { <-ctx.Done() }}
}

// Mistake is the error that Proof makes and then mends.
const Mistake = "linarith failed to find a contradiction"

// Proof writes the three files. Its first draft of the proof has one more example,
// in which the stand-ins for Lean see an error; it looks at the diagnostics and
// the goal there, and takes it out through the shell.
func Proof(sources lean.Sources) []Step {
	proof := strings.TrimSuffix(sources[lean.FileProof], "\n") + "\n"
	first := Write(lean.FileA, sources[lean.FileA])
	first.Think, first.Say = "This model is scripted. It states both formulations, then writes the proof.", "I will state the two formulations first."
	return []Step{
		first,
		Write(lean.FileB, sources[lean.FileB]),
		Write(lean.FileProof, proof+"example : (1 : ℝ) < 0 := by\n  linarith -- error: "+Mistake+"\n"),
		Diagnose(lean.FileProof),
		Goal(strings.Count(proof, "\n") + 2),
		{Say: "That example is false, and the proof does not need it.", Shell: "sed -i '/^example : (1/,$d' " + string(lean.FileProof)},
		Diagnose(lean.FileProof),
		{Say: "B is a reformulation of A."},
	}
}

// No writes the marker for a pair that is no reformulation.
func No(reason string) []Step {
	return []Step{Write(lean.FileProof, "-- NOT REFORMULATION: "+reason+"\n"), {Say: "B is not a reformulation of A."}}
}

// Search asks the Lean server for the declarations whose names start with a query.
func Search(query string) Step {
	return Step{Lean: &script.LeanCall{Tool: "lean_local_search", Query: query}}
}
