package check

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/dataset/datasettest"
	"flare/lean"
	"flare/lean/leantest"
	"flare/lean/local"
	"flare/lean/project"
	"flare/milp/testenv"
)

func TestScanRefusesWithTheLine(t *testing.T) {
	for _, c := range []struct{ code, want string }{
		{"theorem t : p := sorry", "`sorry`"},
		{"theorem t : p := by (admit)", "`admit`"},
		{"def t := _root_.sorryAx p false", "unfinished"},
		{"def t := «sorryAx» p false", "unfinished"},
		{"private axiom t : p", "`axiom`"},
		{"def t := unsafe f", "`unsafe`"},
		{"example : p := by decide +native", "`native`"},
		{"example : p := by decide (config := { native := true })", "`native`"},
		{"example : p := by bv_decide", "compiler"},
		{"example : p := Lean.ofReduceBool a b rfl", "compiler"},
		{"set_option debug.skipKernelTC true", "debug.skipKernelTC"},
		{"set_option «debug».skipKernelTC true", "set_option"},
		{"example : p := by set_option warn.sorry false in simp", "warn.sorry"},
		{"set_option /- maxHeartbeats -/ doc.verso true", "doc.verso"},
		{"@[simp, implemented_by f] def g := 1", "implemented_by"},
		{`@[extern "f"] def g := 1`, "extern"},
		{"attribute [local csimp] f", "csimp"},
		{"@[simps (attr := command_elab x)] def g := 1", "attr"},
		{"@[term_parser] def g := 1", "term_parser"},
		{`local notation "x" => 1`, "`notation`"},
		{`scoped infixl:65 " ≤ " => f`, "`infixl`"},
		{"run_cmd f", "runs a program"},
		{"def t := eval% f", "runs a program"},
		{`def t := include_str "secret"`, "runs a program"},
		{"open Lean Elab", "metaprograms"},
		{"def t := «Lean».Name", "metaprograms"},
		{"def t := «_root_».IO.println", "metaprograms"},
		{"open scoped ProofWidgets.Jsx", "metaprograms"},
		{"def t := ``True", "backtick"},
		{"#eval f", "#eval"},
		{"  #evalf", "#evalf"},
		{"example : p := by #check f", "#check"},
		{"#unheard_of", "#unheard_of"},
		{"import Lean", "import Lean"},
		{"import MathlibExtra", "import MathlibExtra"},
		{"import Mathlib.«../x»", "import Mathlib"},
		{"import all Common", "import all"},
		{"public import Common", "plain form"},
		{"structure MILPFormulation where", "would hide"},
		{"def t := (f x).end", "dot"},

		// Places where Lean and the scan could disagree about what is a comment or a string.
		{`def q := '"' run_cmd f -- "`, "run_cmd"},
		{`def q := "\"" run_cmd f -- "`, "run_cmd"},
		{`def q := r"\" run_cmd f -- "`, "run_cmd"},
		{`def q := "--" run_cmd f`, "run_cmd"},
		{`def «"» := 1 run_cmd f -- "`, "run_cmd"},
		{"/- /- -/ -/ run_cmd f", "run_cmd"},
		{`def q := s!"{by run_tac f}"`, "run_tac"},
		{`def q := throwErrorAt r "{by run_tac f}"`, "as code"},
		{`def q := xs[i]'"' " run_cmd f -- "`, "where Lean starts this string"},
		{`def q := a →o' '"' " run_cmd f -- "`, "may read a string"},
		{`def q := a →r"\" " run_cmd f -- "`, "where Lean starts this string"},
		{`def q := a →o'«' run_cmd f -- »`, "may read a character"},
		{"def q := a →oby_elab f", "`by_elab`"},
		{"def q := a <--1 run_cmd f", "run_cmd"},
		{"def q := a +--1 run_cmd f", "part of the symbol"},
		{"def q := {x //-1 < x} run_cmd f -/", "run_cmd"},
		{"/-/- -/ run_cmd f -/", "where Lean ends"},
		{"/-- -- -/ \" -/ def q := 1\n-/", "where Lean ends"},
		{"/------ a ------/\ndef t := 1 -- -/ run_cmd f", "where Lean ends"},
		{"def t (admit : ℕ) : p := by admit", "`admit`"},
		{"def t (IO : ℕ) := 1 open IO", "metaprograms"},
		{"def t (Lean : ℕ) := Lean.Name", "metaprograms"},
		{"def t := 1 #timerun_cmd f", "#timerun_cmd"},
		{"def t := 1 + #exits", "put a space after the #"},
		{"/- never closed", "never closed"},
		{"-- a remark\r  hcap : x ≤ 1", "line ends"},
	} {
		findings := scan(lean.FileProof, "import Common\n"+c.code+"\n")
		if !slices.ContainsFunc(findings, func(d lean.Diagnostic) bool { return d.Start.Line == 2 && strings.Contains(d.Message, c.want) }) {
			t.Errorf("%s\n got %v, want %q on line 2", c.code, findings, c.want)
		}
	}
}

func TestScanRefusesWhatIsWrongWithAWholeFile(t *testing.T) {
	for _, text := range []string{"module\nimport Common", "prelude\nimport Common", "import A.Formulation", "def x := \xff", "def x\x00"} {
		if len(scan(lean.FileB, text)) == 0 {
			t.Errorf("%q passes in B's file", text)
		}
	}
	if got := len(scan(lean.FileB, strings.Repeat("sorry ", 10*maxFindings))); got != maxFindings {
		t.Errorf("%d findings", got)
	}
}

func TestScanPassesHonestLean(t *testing.T) {
	for _, code := range []string{
		"-- sorry, axiom and #eval in a comment",
		"/- run_cmd /- nested -/ macro -/",
		"/-- Uses no `sorry`. \"Quote -/ def f := 1",
		"/-! # A heading -/",
		"example : p := by rw [←hprefix, ←h_macro]; exact (¬is_prefix).elim (x+n_syntax)",
		"def f := 2 * #timeSlots + #checkpoints",
		"/------ Lemmas ------/\ndef f := 1\n/------\n More\n------/\ndef g := 1",
		"example : p := by\n  constructor\n  ·-- the first case\n    simp",
		"@[simps!] def f := 1",
		"def f (IO admit : ℕ → ℝ) := ∑ i ∈ s, admit i * IO i\ndef g (IO : Finset ℕ) := IO.card",
		"example : p := by\n  obtain ⟨admit, h⟩ := v\n  exact f admit h",
		`def s := "sorry -- #eval /-"`,
		`def c := '"' def d := ('"', 'x', '\n', '\'')`,
		"theorem sorry_free (h' h'' : p) : p := h''",
		"def «axiom» := v.macro + p.prefix + h.notation",
		"structure Vars where\n  admit : ℤ\n  IO : ℝ\n  extern : ℤ\n  stop : ℤ\ndef f (v : Vars) := { v with admit := v.admit }",
		"theorem t : #s ≤ #(univ.filter p) + #{i | p i} := by\n  simp [#[1, 2]]",
		"example := xs[i]'h' + xs[j]'(by omega) + ∑' n, f n + (f ⁻¹' s).card + (f '' s).card + ↑x'",
		"set_option maxHeartbeats 400000 in\nset_option linter.unusedVariables false in\ntheorem t : p := by simp",
		"@[simp, reducible] private noncomputable def f := @g [1]",
		"attribute [local instance] Classical.propDecidable\nattribute [-simp, simp ←] f",
		"instance : Inhabited T := ⟨a⟩\ninductive T | a | b deriving DecidableEq, Fintype",
		"example := by simp (config := { decide := true }) +arith; decide +kernel",
		"example := f (a)-- a comment\n  + b - -c + n%2 + ⟨h_prefix, -h_end⟩",
		"import Mathlib\r\nimport Mathlib.Data.Real.Basic\r\nimport B.Formulation\r\ndef f := 1\r",
	} {
		if findings := scan(lean.FileProof, "import Common\n"+code+"\n"); len(findings) > 0 {
			t.Errorf("%s\n is refused: %v", code, findings)
		}
	}
}

func TestLocateFollowsTheAgentsOwnNames(t *testing.T) {
	sources := lean.Sources{
		lean.FileA: "namespace Τσπ\nnamespace mtz\nsection S\nnoncomputable def formulation : MILPFormulation := x\nend S\nend Τσπ.mtz",
		lean.FileB: "@[simp] abbrev Flow'.formulation := x",
	}
	for proof, want := range map[string]string{
		"def p : MILPReformulation Τσπ.mtz.formulation Flow'.formulation := x":                                "p",
		"namespace Τσπ\ndef p :\n  _root_.MILPReformulation (mtz.formulation) _root_.Flow'.formulation where": "Τσπ.p",
		"namespace N\ndef _root_.M.p : MILPReformulation F G := x":                                            "M.p",
		"def back : MILPReformulation Flow'.formulation mtz.formulation := x\n" +
			"private def core : MILPReformulation mtz.formulation Flow'.formulation := x\n" +
			"def trans (a : MILPReformulation F G) : MILPReformulation F H := x\n" +
			"example : MILPReformulation mtz.formulation Flow'.formulation := x\n" +
			"def p : MILPReformulation mtz.formulation Flow'.formulation := core": "p",
	} {
		sources[lean.FileProof] = proof
		found, problem := Locate(sources)
		if problem != nil || found.Proof.Name != want || found.Type() != "MILPReformulation Τσπ.mtz.formulation Flow'.formulation" {
			t.Errorf("%s\n gives %s : %s, %v", proof, found.Proof.Name, found.Type(), problem)
		}
	}
}

func TestLocateRefusesAnUnclearFormulation(t *testing.T) {
	for text, want := range map[string]string{
		"def model : MILPFormulation := x":                   "has no `formulation",
		"def X.formulation := x\ndef Y.formulation := y":     "A/Formulation.lean:2:0: a second",
		"private def formulation := x":                       "private",
		"def formulation (n : ℕ) := x":                       "no arguments",
		"opaque formulation : MILPFormulation":               "plain def",
		"def «a b».formulation := x":                         "plain name",
		"def «x := y\n#print \"z\"\n--».formulation := x":    "plain name",
		"namespace _root_\ndef formulation := x\nend _root_": "plain name",
	} {
		_, problem := Locate(with(leantest.Sample(), lean.FileA, func(string) string { return text }))
		if problem == nil || !strings.Contains(problem.Message+problem.String(), want) {
			t.Errorf("%s\n gives %v, want %q", text, problem, want)
		}
	}
}

func TestCollectReportsEditedProjectFiles(t *testing.T) {
	dir := t.TempDir()
	collect := func() Submission {
		submission, err := Collect(t.Context(), local.Folder(dir))
		if err != nil {
			t.Fatal(err)
		}
		return submission
	}
	for file, text := range leantest.Sample() {
		testenv.WriteFile(t, filepath.Join(dir, string(file)), text)
	}
	for name, content := range project.Files() {
		testenv.WriteFile(t, filepath.Join(dir, name), strings.ReplaceAll(string(content), "\n", "\r\n"))
	}
	testenv.WriteFile(t, filepath.Join(dir, "Common.lean"), "\ufeff-- a remark\n"+commonSource())
	if edited := collect().Edited; edited != nil {
		t.Errorf("comments and line ends count as edits: %v", edited)
	}
	testenv.WriteFile(t, filepath.Join(dir, "Common.lean"), strings.Replace(commonSource(), "StrictMono", "Monotone", 1))
	testenv.WriteFile(t, filepath.Join(dir, "lean-toolchain"), "mine")
	testenv.WriteFile(t, filepath.Join(dir, "lakefile.lean"), "import Lake")
	report := mustRun(t, standIn(t), collect())
	if step := report.Checks[1]; !report.Holds || step.Name != stepProject || !strings.Contains(step.Detail, "Common.lean, lean-toolchain, lakefile.lean") {
		t.Errorf("got %+v", report.Checks)
	}
	if err := os.Truncate(filepath.Join(dir, string(lean.FileA)), MaxFileSize+1); err != nil {
		t.Fatal(err)
	}
	if last := mustRun(t, Checker{}, collect()).Last(); last.Detail != "A/Formulation.lean: it is larger than 4 MiB" {
		t.Errorf("got %+v", last)
	}
}

func TestScanPassesEveryFormulationOfTheRelease(t *testing.T) {
	release := datasettest.Release(t).Root
	paths, _ := filepath.Glob(filepath.Join(release, "problems/*/formulations/*/Formulation.lean"))
	if len(paths) != 109 {
		t.Fatalf("%d formulations", len(paths))
	}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if _, problem := formulationIn(lean.FileA, string(text)); problem != nil || len(scan(lean.FileA, string(text))) > 0 {
			t.Errorf("%s: %v %v", path, problem, scan(lean.FileA, string(text)))
		}
	}
	if common, err := os.ReadFile(filepath.Join(release, "Common.lean")); err != nil || !sameCode("Common.lean", string(common), commonSource()) {
		t.Errorf("flare's Common.lean does not define what the dataset's does (%v)", err)
	}
}

func FuzzTextSteps(f *testing.F) {
	for _, c := range cheats() {
		f.Add(c.files[lean.FileProof])
	}
	f.Fuzz(func(t *testing.T, proof string) {
		sources := proving("")
		sources[lean.FileProof] = proof
		if !NeedsLean(Submission{Sources: sources}) {
			return
		}
		if found, _ := Locate(sources); strings.ContainsAny(found.Proof.Name, " \n\"«#-") {
			t.Errorf("the probe would hold %q", found.Proof.Name)
		}
	})
}
