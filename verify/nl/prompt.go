package nl

import (
	_ "embed"
	"fmt"
	"strings"

	"flare/dataset/render"
	"flare/dataset/textfile"
	"flare/session"
	"flare/verify"
)

// The variants of the prompt, as in the paper's ablation.
const (
	baseline      = "baseline"
	noDefinition  = "no-definition"  // without the definition of a reformulation
	allowImplicit = "allow-implicit" // without the implicit rows, which the model may assume
)

// Variants lists the variants of the prompt. The first is the default.
func Variants() []string { return []string{baseline, noDefinition, allowImplicit} }

var (
	//go:embed definition.md
	reformulationDefinition string

	//go:embed optimum.md
	optimumDefinition string
)

func variantOf(settings session.Settings) (string, error) {
	return textfile.Choose("variant", settings.NL.Variant, Variants())
}

func prompt(task verify.Task) string {
	claim, settings := task.Claim, task.Settings
	question, definition, key := "B is a reformulation of A", reformulationDefinition, "is_reformulation"
	if task.Asked() == session.ClaimOptimum {
		question, definition, key = "B keeps A's optimum", optimumDefinition, "keeps_optimum"
	}
	variant, _ := variantOf(settings) // the plan has checked it
	options := render.Options{Blind: settings.Blind, OmitImplicit: variant == allowImplicit}
	var b strings.Builder
	b.WriteString("Below are two mixed-integer linear programs with symbolic parameters, A and B, " +
		"and a map that computes B's parameters from A's. Decide whether " + question + " under that map.\n")
	section := func(tag, text string) { fmt.Fprintf(&b, "\n<%s>\n%s\n</%[1]s>\n", tag, strings.TrimSpace(text)) }
	section("formulation_a", render.Formulation(claim, &claim.A, options))
	section("formulation_b", render.Formulation(claim, &claim.B, options))
	section("parameter_map", render.Map(&claim.Map, options))
	if variant != noDefinition {
		section("definition", definition)
	}

	prohibition := "- Assume nothing about the parameters or the variables beyond what the formulations state.\n"
	if variant == allowImplicit {
		prohibition = "" // as in the paper, no permission takes its place
	}
	section("rules", "- The parameter map is part of the claim. If the claim fails under this map, the answer is no, whatever another map would give.\n"+
		prohibition+
		"- If you cannot settle the question, the answer is no.\n"+
		"- Put the heart of your argument in `reasoning`, in at most 2,500 characters, and then your answer in `"+key+"`.")
	return b.String()
}
