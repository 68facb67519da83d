package check

import (
	"strings"
	"sync"
)

// The reasons for which the scan refuses a word.
const (
	whyUnfinished = "leaves the proof unfinished"
	whyAssumes    = "assumes what is not proved"
	whyUnsafe     = "escapes the kernel's rules"
	whyCompiler   = "trusts the compiler in place of the kernel"
	whySyntax     = "can change what later text means"
	whyProgram    = "runs a program while the file is compiled"
)

// rules are the scan's lists. Those of options and attributes name what is
// allowed; the others name what is refused, with the reason.
type rules struct {
	keywords   map[string]string // a whole word
	constants  map[string]string // any part of a dotted name
	namespaces map[string]string // the first part of a dotted name
	percents   map[string]string // a word that "%" follows

	options, attributes map[string]string

	// The commands that start with #. The harmful ones run code, end the file, or
	// print what could pass for an answer. One that ends in _ stands for a family.
	hashCommands, harmfulCommands []string
}

var scanRules = sync.OnceValue(func() *rules {
	return &rules{
		keywords: reasons(
			whyUnfinished, "sorry admit",
			whyAssumes, "axiom",
			whyUnsafe, "unsafe",
			whyCompiler, "native_decide bv_decide bv_decide? bv_check",
			whySyntax, `notation notation3 infix infixl infixr prefix postfix syntax declare_syntax_cat macro
				macro_rules binder_predicate declare_simp_like_tactic unif_hint`,
			whyProgram, `elab elab_rules simproc dsimproc simproc_decl dsimproc_decl builtin_simproc builtin_dsimproc
				builtin_simproc_decl builtin_dsimproc_decl grind_propagator initialize builtin_initialize run_cmd run_elab
				run_meta run_tac run_conv by_elab include_str add_aesop_rules declare_aesop_rule_sets declare_config_elab
				register_simp_attr register_label_attr register_option register_hint`,
		),
		constants: reasons(
			whyUnfinished, "sorryAx",
			whyUnsafe, "lcProof lcUnreachable unsafeCast unsafeIO unsafeEIO unsafeBaseIO",
			whyCompiler, "ofReduceBool ofReduceNat reduceBool reduceNat trustCompiler",
		),
		namespaces: reasons("belongs to metaprograms",
			"Lean Lake IO EIO BaseIO Mathlib Batteries Aesop Qq ProofWidgets Plausible LeanSearchClient ImportGraph"),
		percents: reasons(whyProgram, "eval compile_inductive compile_def simproc_pattern"),
		options: reasons("", `maxHeartbeats maxRecDepth maxSynthPendingDepth synthInstance.maxHeartbeats
			synthInstance.maxSize exponentiation.threshold autoImplicit relaxedAutoImplicit`),
		attributes: reasons("", `simp simps simps! simps? ext reducible semireducible irreducible instance inline noinline coe
			norm_cast push_cast congr gcongr mono refl symm trans grind bound fun_prop mk_iff match_pattern
			elab_as_elim induction_eliminator cases_eliminator nolint`),
		harmfulCommands: strings.Fields("eval print exit guard sample test html widget"),
		hashCommands: strings.Fields(`check reduce synth time where version help lint list_
			find simp norm_num conv whnf count_heartbeats instances explode unfold push pull
			info_trees discr_tree import_ min_imports minimize_imports redundant_imports trans_imports reset_ show_
			leansearch loogle moogle statesearch search adaptation_note long_names parse grind_ with_exporting dump_
			clear_ create_ stacks_ kerodon_ defs_in`),
	}
})

// reasons takes turns of a reason and the words that it holds for.
func reasons(turns ...string) map[string]string {
	why := map[string]string{}
	for i := 0; i < len(turns); i += 2 {
		for word := range strings.FieldsSeq(turns[i+1]) {
			why[word] = turns[i]
		}
	}
	return why
}
