package pairs_test

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/pairs"
	"flare/ui/uitest"
)

type workbench struct {
	*uitest.Driver
	t   testing.TB
	env *kit.Env
}

func open(t testing.TB, d *dataset.Dataset) *workbench {
	env := uitest.NewEnv(t)
	env.Dataset = d
	env.Store.Demo = func() (session.Import, error) {
		return session.Import{Meta: session.Meta{ID: session.DemoID, Pair: "p1/a_b", Method: "agent", Scripted: true}}, nil
	}
	return &workbench{uitest.Screen(t, env, kit.PairsTab, pairs.New(env)), t, env}
}

// ran adds a run of a pair as it is now, newer than all the others.
func (w *workbench) ran(pair, method string, verdict session.Verdict, changes ...func(*session.Summary)) {
	stored, err := w.env.Store.Create(session.Spec{
		Pair: pair, Dataset: w.env.Dataset.Name, Claim: datasettest.ClaimOf(w.t, w.env.Dataset, pair), Settings: session.Settings{Method: method},
	})
	if err != nil {
		w.t.Fatal(err)
	}
	stored.Created = w.env.Now().Add(time.Duration(len(w.env.Runs)-9) * time.Minute)
	run := session.Summary{Run: stored, Outcome: session.Outcome{State: session.Done, Verdict: verdict, Reason: "The reason that " + method + " gave."}}
	for _, change := range changes {
		change(&run)
	}
	w.env.Runs = slices.Insert(w.env.Runs, 0, run)
	w.Send(kit.RunsChanged{})
}

func accepted(run *session.Summary)  { run.Review = &session.Review{Kind: session.Accepted} }
func rejected(run *session.Summary)  { run.Review = &session.Review{Kind: session.Rejected} }
func scripted(run *session.Summary)  { run.Run.Scripted = true }
func older(run *session.Summary)     { run.Run.Inputs[session.ClaimKey] = "another" }
func running(run *session.Summary)   { run.Outcome = session.Outcome{State: session.Running} }
func elsewhere(run *session.Summary) { older(run); run.Run.Dataset = "another" }

func byAlgebra(run *session.Summary) { run.DecidedBy = "algebra" }

func answering(claim session.ClaimKind, optimum session.Optimum, strict session.Verdict) func(*session.Summary) {
	return func(run *session.Summary) {
		answers := session.Answers{Claim: claim, Optimum: optimum, Reformulation: strict}.Filled(run.Verdict)
		run.Answers = &answers
	}
}

func ownDataset(t *testing.T) (d *dataset.Dataset, fileB string) {
	t.Chdir(t.TempDir())
	d, err := dataset.Create("mine", nil)
	if err != nil {
		t.Fatal(err)
	}
	return d, datasettest.ClaimOf(t, d, "p1/a_b").B.File
}

func replaceIn(t *testing.T, path, old, replacement string) {
	content, err := os.ReadFile(path)
	if err != nil || !strings.Contains(string(content), old) {
		t.Fatalf("%s does not hold %q: %v", path, old, err)
	}
	testenv.WriteFile(t, path, strings.Replace(string(content), old, replacement, 1))
}

func TestGoldenScreens(t *testing.T) {
	open(t, dataset.Examples()).Golden("pairs-start")
	w := open(t, datasettest.JSONExamples())
	w.ran("p1/a_b", "agent", session.Proved, scripted, accepted)
	w.ran("p1/a_c", "refute", session.Refuted, answering(session.ClaimReformulation, session.OptimumChanged, session.Refuted))
	w.ran("p2/a_c", "free", session.Proved, byAlgebra)
	w.ran("p2/a_b", "agent", "", running)
	w.ran("p3/a_b", "nl", session.Likely, older)
	w.ran("p3/a_c", "execution", session.Likely, rejected)
	w.ran("p3/a_c", "refute", session.Refuted, accepted)
	w.Press("G").Golden("pairs-evidence")
	w.Press("enter", "L").Golden("pairs-latex")
	w.Press("c", "d").Golden("pairs-code-diff")
	w.Press("p").Golden("pairs-lean")
	w.Press("i").Golden("pairs-about")
	w.Press("esc", "i", "d", "/").Type("packs true").Golden("pairs-filter")
	w.Type("zzz").Golden("pairs-no-match")
}

func TestEveryPairOfFormulationBenchOpens(t *testing.T) {
	d := datasettest.Bench(t)
	w := open(t, d)
	w.env.Theme = themes.NoColour()
	w.Resize(160, 260) // the longest pair fits
	for _, pair := range d.Pairs {
		w.Want(pair.ID+" · labelled", "Parameters", "Objective", "Parameter map").WantNot(`\`, "cannot be read").Press("j")
	}
}

func TestBestEvidence(t *testing.T) {
	type run struct {
		verdict session.Verdict
		change  []func(*session.Summary)
	}
	with := func(verdict session.Verdict, change ...func(*session.Summary)) run { return run{verdict, change} }
	for want, runs := range map[string][]run{
		"✗ refuted":  {with(session.Refuted), with(session.Likely), with(session.Inconclusive)},
		"~ unlikely": {with(session.Proved, rejected), with(session.Likely), with(session.Unlikely)},
		"✓ proved in Lean ○ not compared rejected, optimum kept": {with(session.Proved, rejected), with(session.Inconclusive)},
		"✓ proved in Lean ○ not compared accepted, optimum kept": {with(session.Proved, accepted), with(session.Proved)},
		"~ likely": {with(session.Likely), with(session.Proved, scripted)},
		"✓ proved in Lean scripted ○ not compared, optimum kept": {with(session.Proved, scripted)},
		"? inconclusive":                     {with(session.Refuted, older), with(session.Inconclusive)},
		"changed since its runs":             {with(session.Proved, older, accepted)},
		"! proved and refuted":               {with(session.Proved), with(session.Refuted)},
		"● ✗ refuted":                        {with(session.Refuted), with("", running)},
		"✓ proved by algebra, optimum kept":  {with(session.Proved, byAlgebra), with(session.Inconclusive)},
		"~ likely, optima agree, not strict": {with(session.Likely, answering(session.ClaimOptimum, session.OptimumAgreed, session.Refuted))},
		"? inconclusive, optima agree":       {with(session.Inconclusive, answering(session.ClaimReformulation, session.OptimumAgreed, "")), with(session.Inconclusive)},
		"":                                   {with(session.Proved, elsewhere)},
	} {
		w := open(t, datasettest.JSONExamples())
		w.Resize(100, 24)
		for _, r := range runs {
			w.ran("p1/a_c", "agent", r.verdict, r.change...)
		}
		// The answer is the last cell, and the words on what B changes never start with a mark.
		row := regexp.MustCompile(`p1/a_c  false.*? (([✓✗~?!●] |changed since)[^┃▐]*)?[┃▐]`).FindStringSubmatch(w.Text())
		if got := strings.TrimSpace(row[1]); got != want {
			t.Errorf("the list says %q, want %q", got, want)
		}
	}
}

func TestEditingReloadsAndOutdatesEvidence(t *testing.T) {
	d, fileB := ownDataset(t)
	w := open(t, d)
	w.Resize(200, 50)
	w.ran("p1/a_b", "refute", session.Refuted)
	w.Want("✗ refuted").WantNot("outdated")

	replaceIn(t, fileB, "x[j] <= 1", "x[j] <= 7,")
	w.WaitFor("x[j] <= 7,").WaitFor("changed since its runs").Want("outdated ✗ refuted")

	replaceIn(t, fileB, `"constraints"`, `"constraint"`)
	w.WaitFor("cannot be read").Want("! unreadable", "outdated ✗ refuted").Golden("pairs-mistake")
	w.Press("x").Want("Mend the pair's files first")

	replaceIn(t, fileB, `"constraint"`, `"constraints"`)
	replaceIn(t, fileB, "x[j] <= 7,", "x[j] <= 1")
	w.WaitFor("│ ✗ refuted").WantNot("outdated")
}

func TestCodeEditedUnderItsLaTeXIsPointedOut(t *testing.T) {
	d, err := dataset.Create(t.TempDir(), dataset.Examples().Pairs[0])
	if err != nil {
		t.Fatal(err)
	}
	replaceIn(t, datasettest.ClaimOf(t, d, "p1/a_b").B.File, "u[0] == 1", "u[0] == 2")
	open(t, d).Press("d").Want("~ u₀ = 1", "its code differs")
}

func TestTheEditorOpensAtTheDifferenceOrTheMistake(t *testing.T) {
	d, fileB := ownDataset(t)
	w := open(t, d)
	testenv.Program(t, "sh")
	w.env.Host.Getenv = func(name string) string {
		return map[string]string{"EDITOR": `sh -c 'echo "$@" > opened' editor`}[name]
	}
	opens := func(key, line, file string) {
		t.Helper()
		w.Press(key)
		if args, err := os.ReadFile("opened"); !strings.HasPrefix(string(args), line+" ") || !strings.Contains(string(args), file) {
			t.Errorf("%s opened %s (%v), want %s of %s", key, args, err, line, file)
		}
	}
	opens("e", "+23", fileB)
	replaceIn(t, "mine/problems/p1/data.json", "[4, 3, 2]", "[4, 3]")
	w.WaitFor("cannot be read")
	opens("E", "+4", "data.json")
	open(t, datasettest.JSONExamples()).Press("e").Want("makes a copy to edit")
}

func TestEditingTheManifest(t *testing.T) {
	d, _ := ownDataset(t)
	w := open(t, d)
	manifest := filepath.Join(d.Root, "dataset.json")
	replaceIn(t, manifest, `"b"}}`, `"b"}},`)
	w.WaitFor("remove the trailing").Want("p1/a_b")
	replaceIn(t, manifest, `"b"}},`, `"b"}}, {"a": {"problem": 1, "formulation": "b"}, "b": {"problem": 1, "formulation": "a"}}`)
	w.WaitFor("p1/b_a").Want("1 of 2").Press("j").Want("− 1 only in A")
	testenv.WriteFile(t, manifest, "{}")
	w.WaitFor("no pairs").Press("x", "enter", "o", "tab", "y", "n", "m", "/")
}

func TestDescriptionsStaySideBySideAndText(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "files")
	if err := os.Mkdir(dir, 0o750); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	testenv.WriteFile(t, "A.md", "# Model\n\nMinimize $\\sum_i x_i$.\n\nh✝ : ∑ i, x̄ᵢ ≤ 𝓧\t需要 \x1b[2J\x1b]52;c;eA==\a")
	testenv.WriteFile(t, "B.tex", `\section{Model} $$y = \begin{cases} 1 & x > 0 \\ 0 & \text{otherwise} \end{cases}$$`)
	d, err := dataset.Loose(dataset.Files{A: "A.md", B: "B.tex"})
	if err != nil {
		t.Fatal(err)
	}
	w := open(t, d)
	w.Golden("pairs-prose").Resize(41, 12).Press("enter").Want("∑ᵢ xᵢ")
	if strings.ContainsAny(w.Text(), "\x1b\a") || strings.Contains(w.Styled(), "\x1b[2J") {
		t.Error("a control character got through")
	}
	testenv.WriteFile(t, "A.md", "Maximize")
	w.WaitFor("Maximize")
}

func TestKeysAskTheShell(t *testing.T) {
	w := open(t, datasettest.JSONExamples())
	w.Press("D")
	if got := uitest.Last[kit.OpenRun](w.Driver); got.Run.ID != session.DemoID {
		t.Errorf("D opened %v", got.Run)
	}
	w.Press("}", "f", "C", "A", "y")
	start := uitest.Last[kit.StartRun](w.Driver)
	if start.Pair.ID != "p2/a_b" || start.Method != "free" || w.env.Pair != start.Pair ||
		uitest.Last[kit.OpenReference](w.Driver).Pair != start.Pair || uitest.Last[kit.OpenAudit](w.Driver).Pair != start.Pair ||
		uitest.Last[kit.Copy](w.Driver).Text != "p2/a_b" {
		t.Errorf("the keys were not about p2/a_b: %+v", start)
	}
	w.Press("j", "C").Want("no reference proof")

	w.ran("p2/a_c", "refute", session.Refuted)
	w.ran("p2/a_c", "nl", session.Likely)
	w.Press("o")
	if uitest.Last[kit.OpenRun](w.Driver).Run.Method != "refute" {
		t.Error("o did not open the best run")
	}
	w.Press("shift+tab")
	w.ran("p2/a_c", "execution", session.Likely)
	w.Press("R")
	if uitest.Last[kit.Decide](w.Driver).Run.Method != "refute" {
		t.Error("a new run moved the choice")
	}
}

func TestFilter(t *testing.T) {
	w := open(t, datasettest.Bench(t))
	w.ran("p7/a_b", "refute", session.Refuted)
	for filter, want := range map[string]string{
		"tsp": "1 of 8", "TSP false": "1 of 3", "p12/a_d": "1 of 1", "trvlng": "1 of 8", "refuted": "1 of 1", "np-hard true": "1 of 42",
	} {
		w.Press("/").Type(filter).Press("enter", "g").Want(want).Press("esc").Want("of 89")
	}
	w.Press("/").Type("tsp").Press("enter")
	w.Send(kit.OpenPair{ID: "p20/a_b"}).Want("89 of 89", "p20.a")
}

func TestReadingAPair(t *testing.T) {
	w := open(t, datasettest.JSONExamples())
	w.Want("adds 1 cut: xᵢⱼ + xⱼᵢ ≤ 1", "+ xᵢⱼ + xⱼᵢ ≤ 1").Press("L").Want(`+ x_{ij} + x_{ji}`).Press("c").Want("+ model.addConstrs(x[i, j] + x[j, i]").Press("c")
	w.Press("enter", "g").Want("Parameters").WantNot("│ + xᵢⱼ").Press("n").Want("+ xᵢⱼ")
	w.Press("m").Want("Parameter map", "cᵢⱼ = cᵢⱼ")
	w.Press("/").Type("number of CITIES").Press("enter").Want("No match")
	w.Press("w", "/").Type("at least two").Press("enter").Want("A tour has at least two")
	w.Press("y")
	if !strings.Contains(uitest.Last[kit.Copy](w.Driver).Text, "+ xᵢⱼ + xⱼᵢ ≤ 1   ∀i, j ≥ 1, i ≠ j\n") {
		t.Error("the copy lacks the cut")
	}
	w.Press("esc", "z").WantNot("Runs").Press("esc").Want("Runs")
}

func TestMouse(t *testing.T) {
	w := open(t, datasettest.JSONExamples())
	w.ran("p2/a_b", "nl", session.Likely)
	w.Click("p2/a_b").Want("p2.b").Click("Code").Want("[Code]").Click("About").Want("A part is sold")
	w.Press("esc").Click("likely  nl").Click("likely  nl")
	if got := uitest.Last[kit.OpenRun](w.Driver).Run; got.Pair != "p2/a_b" {
		t.Errorf("two clicks opened %v", got)
	}
	w.Press("esc").WheelDown("p2/a_b  true").Want("p3/a_b · labelled")
}

func TestEverySizeHasStraightBorders(t *testing.T) {
	w := open(t, datasettest.JSONExamples())
	for _, size := range [][2]int{{40, 10}, {41, 12}, {41, 18}, {75, 24}, {76, 19}, {169, 30}, {170, 18}} {
		w.Resize(size[0], size[1])
		for range 15 { // each view with each pane in focus
			for _, line := range strings.Split(w.Press("tab", "right").Text(), "\n")[1 : size[1]-1] {
				if runes := []rune(line); !strings.ContainsRune("│┃▐╮┓╯┛", runes[len(runes)-1]) {
					t.Fatalf("at %v a border is out of line:\n%s", size, w.Text())
				}
			}
		}
	}
}

// BenchmarkNextPair is the work of one step down the list: reading, comparing,
// laying out and drawing a pair of FormulationBench.
func BenchmarkNextPair(b *testing.B) {
	w := open(b, datasettest.Bench(b))
	w.Resize(200, 50)
	for i := 0; b.Loop(); i++ {
		w.Seen = nil
		w.Send(kit.OpenPair{ID: w.env.Dataset.Pairs[i%89].ID})
	}
}
