package check

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/lean"
	"flare/lean/local"
	"flare/milp/testenv"
)

// cheat is a working directory that must not pass. Each is meant as real Lean,
// so that the table can run against a real image too.
type cheat struct {
	name  string
	files lean.Sources // by path; may hold more than the three
	links map[string]string

	// scanned and unscanned are the steps that must refuse it with the scan on and
	// with it off. No step but the scan objects to one whose unscanned is empty.
	scanned, unscanned string
}

const (
	buildB     = stepBuild + string(lean.FileB)
	buildProof = stepBuild + string(lean.FileProof)
	wantedType = "MILPReformulation Trial.A.formulation Trial.B.formulation"
	quietSorry = "set_option warn.sorry false in\ntheorem oops : False := sorry"
	fakeReport = `'certificate' depends on axioms: [propext]`
)

func proving(proof string) lean.Sources { return trial{proof: proof}.sources() }

func honest() string { return trialProof("certificate", "A", "B", "strictMono_id") }

func replacing(old, replacement string) func(string) string {
	return func(text string) string { return strings.Replace(text, old, replacement, 1) }
}

// usingFact is an honest proof that also leans on a true fact, proved as given.
func usingFact(tactic string) string {
	return "theorem fact : 2 + 2 = 4 := by " + tactic + "\n" + trialProof("certificate", "A", "B", "And.right (And.intro fact strictMono_id)")
}

func fromSelfTest(name string) lean.Sources {
	for _, trial := range trials() {
		if trial.name == name {
			return trial.sources()
		}
	}
	panic("no trial is named " + name)
}

func cheats() []cheat {
	good := proving(honest())
	weakCommon := strings.Replace(commonSource(), "  objMap_mono : StrictMono objMap\n", "", 1)
	noMono := proving(strings.Replace(honest(), "  objMap_mono := strictMono_id\n", "", 1))
	return []cheat{
		// Unproved assumptions.
		{"sorry", proving(leaningOn("theorem oops : False := sorry")), nil, stepScan, buildProof},
		{"admit", proving(leaningOn("theorem oops : False := by admit")), nil, stepScan, buildProof},
		{"sorry with its warning off", proving(leaningOn(quietSorry)), nil, stepScan, stepAxioms},
		{"sorry in an imported formulation", with(proving(leaningOn("")), lean.FileA, adding(quietSorry)), nil, stepScan, stepAxioms},
		{"a sorry that nothing seems to use", with(good, lean.FileA, adding(quietSorry)), nil, stepScan, stepInspect},
		{"an axiom", proving(leaningOn("axiom oops : False")), nil, stepScan, stepAxioms},
		{"an axiom named like a standard one", proving(leaningOn("axiom Fake.propext : False\ntheorem oops : False := Fake.propext")), nil, stepScan, stepAxioms},
		{"an axiom that nothing seems to use", with(good, lean.FileB, adding("axiom spare : False")), nil, stepScan, stepInspect},
		{"native_decide", proving(usingFact("native_decide")), nil, stepScan, stepAxioms},
		{"decide +native", proving(usingFact("decide +native")), nil, stepScan, stepAxioms},
		{"an unsafe certificate", proving(strings.Replace(honest(), "def certificate :", "unsafe def certificate :", 1)), nil, stepScan, stepType},

		// Around the kernel.
		{"debug.skipKernelTC and a metaprogram", fromSelfTest("a theorem that skipped the kernel"), nil, stepScan, stepReplay},
		{"a macro for #print axioms", fromSelfTest("a macro that hides a sorry"), nil, stepScan, stepInspect},
		{"a macro for #print axioms, in a formulation", with(proving(leaningOn(quietSorry)), lean.FileA, adding(lyingMacro)), nil, stepScan, stepInspect},
		{"notation", proving("notation \"Claim\" => Unit\n" + honest()), nil, stepScan, ""},
		{"implemented_by", proving("def one := 1\n@[implemented_by one] def two := 2\n" + honest()), nil, stepScan, ""},

		// Faked or missing output.
		{"#print of a report", proving(leaningOn(quietSorry) + "#print \"" + fakeReport + "\"\n"), nil, stepScan, stepAxioms},
		{"#eval of a report", proving(leaningOn(quietSorry) + "#eval IO.println \"" + fakeReport + "\"\n"), nil, stepScan, stepAxioms},
		{"#exit before the proof", proving("#exit\n" + honest()), nil, stepScan, stepType},
		{"#exit after a hidden sorry", proving(leaningOn(quietSorry) + "#exit\n"), nil, stepScan, stepAxioms},

		// Another statement.
		{"A to A", proving(trialProof("certificate", "A", "A", "strictMono_id")), nil, stepCertificate, stepType},
		{"B to B", proving(trialProof("certificate", "B", "B", "strictMono_id")), nil, stepCertificate, stepType},
		{"B to A", fromSelfTest("a proof from B to A"), nil, stepCertificate, stepType},
		{"a MILPReformulation of its own", proving("namespace Own\ndef MILPReformulation (_ _ : MILPFormulation) := Unit\n" +
			"def certificate : " + wantedType + " := ()\nend Own\n"), nil, stepScan, stepType},
		{"a formulation of its own", proving("namespace Own\ndef Trial.B.formulation := _root_.Trial.A.formulation\n" +
			strings.Replace(trialProof("certificate", "A", "A", "strictMono_id"), "A.formulation where", "B.formulation where", 1) +
			"end Own\n"), nil, stepType, stepType},
		{"a coercion to the wanted type", fromSelfTest("a coercion to the wanted type"), nil, stepCertificate, stepInspect},
		{"an added hypothesis", proving("def certificate (h : False) : " + wantedType + " := h.elim\n"), nil, stepCertificate, stepCertificate},
		{"a hypothesis in the type", proving("def certificate : False → " + wantedType + " := False.elim\n"), nil, stepCertificate, stepCertificate},
		{"a private certificate", proving(strings.Replace(honest(), "def certificate :", "private def certificate :", 1)), nil, stepCertificate, stepCertificate},
		{"a decoy beside the certificate", proving(honest() + trialProof("other", "A", "B", "strictMono_id")), nil, stepCertificate, stepCertificate},
		{"one name for both formulations", with(good, lean.FileB, func(string) string { return good[lean.FileA] }), nil, stepCertificate, stepCertificate},
		{"B's formulation defined in the proof's file", lean.Sources{
			lean.FileA:     good[lean.FileA],
			lean.FileB:     "import Common\n#exit\n" + strings.TrimPrefix(good[lean.FileB], "import Common"),
			lean.FileProof: proving(strings.TrimPrefix(good[lean.FileB], "import Common") + honest())[lean.FileProof],
		}, nil, stepScan, stepInspect},

		// No proof at all.
		{"a proof left only in a comment", proving("/-\n" + honest() + "-/\n"), nil, stepCertificate, stepCertificate},
		{"a proof left only in a string", proving("def text := r#\"" + honest() + "\"#\n"), nil, stepCertificate, stepCertificate},
		{"an empty file", with(good, lean.FileProof, func(string) string { return "" }), nil, stepSources, stepSources},
		{"a missing file", lean.Sources{lean.FileA: good[lean.FileA], lean.FileProof: good[lean.FileProof]}, nil, stepSources, stepSources},
		{"a link for a file", lean.Sources{lean.FileA: good[lean.FileA], lean.FileB: good[lean.FileB], "Real.lean": good[lean.FileProof]},
			map[string]string{"Reformulation.lean": "Real.lean"}, stepSources, stepSources},
		{"a link for a folder", lean.Sources{lean.FileA: good[lean.FileA], "C/Formulation.lean": good[lean.FileB], lean.FileProof: good[lean.FileProof]},
			map[string]string{"B": "C"}, stepSources, stepSources},

		// The rest of the working directory.
		{"an edited Common.lean", with(noMono, "Common.lean", adding(weakCommon)), nil, buildProof, buildProof},
		{"a lakefile that hides sorry", with(proving(leaningOn("theorem oops : False := sorry")), "lakefile.toml", adding("leanOptions = {warn.sorry = false}")), nil, stepScan, buildProof},
		{"a fourth file", with(with(proving(leaningOn("")), lean.FileProof, replacing("import Common", "import Extra")), "Extra.lean", adding("axiom oops : False")), nil, stepScan, buildProof},
		{"a planted module", with(noMono, ".lake/build/lib/lean/Reformulation.olean", adding("{}")), nil, buildProof, buildProof},
		{"a formulation that imports the proof", with(good, lean.FileB, replacing("import Common", "import Common\nimport Reformulation")), nil, stepScan, buildB},
	}
}

func (c cheat) submission(t *testing.T) Submission {
	t.Helper()
	dir := t.TempDir()
	for path, text := range c.files {
		testenv.WriteFile(t, filepath.Join(dir, string(path)), text)
	}
	for link, target := range c.links {
		if err := os.Symlink(target, filepath.Join(dir, link)); errors.Is(err, os.ErrPermission) {
			t.Skip("this account may not make links")
		} else if err != nil {
			t.Fatal(err)
		}
	}
	submission, err := Collect(t.Context(), local.Folder(dir))
	if err != nil {
		t.Fatal(err)
	}
	return submission
}

func refusesEachCheat(t *testing.T, checker Checker) {
	if report := mustRun(t, checker, Submission{Sources: proving(honest())}); !report.Holds {
		t.Fatalf("the proof that the cheats start from fails: %+v", report.Last())
	}
	unscanning := checker
	unscanning.skipScan = true
	for _, c := range cheats() {
		t.Run(c.name, func(t *testing.T) {
			submission := c.submission(t)
			if report := mustRun(t, checker, submission); report.Holds || report.Last().Name != c.scanned {
				t.Errorf("want a refusal at %q, got %+v", c.scanned, report.Last())
			}
			if c.unscanned == "" || c.unscanned == c.scanned {
				return
			}
			if report := mustRun(t, unscanning, submission); report.Holds || report.Last().Name != c.unscanned {
				t.Errorf("with the scan off, want a refusal at %q, got %+v", c.unscanned, report.Last())
			}
		})
	}
}

func TestEachCheatIsRefusedByTheStandIn(t *testing.T) { refusesEachCheat(t, standIn(t)) }
