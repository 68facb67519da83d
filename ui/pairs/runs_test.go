package pairs_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sessiontest"
	"flare/ui/kit"
	"flare/verify/certify"
)

func TestRunsOfOtherFilesOfTheSameNameAreNotShown(t *testing.T) {
	for id, write := range map[string]func(dir string) (*dataset.Dataset, error){
		"p1/a_b": func(dir string) (*dataset.Dataset, error) { return dataset.Create(dir, nil) },
		"mine/A_B": func(dir string) (*dataset.Dataset, error) {
			testenv.WriteFile(t, filepath.Join(dir, "A.md"), "Minimize x.")
			testenv.WriteFile(t, filepath.Join(dir, "B.md"), "Minimize y.")
			return dataset.Loose(dataset.Files{A: filepath.Join(dir, "A.md"), B: filepath.Join(dir, "B.md")})
		},
	} {
		var d *dataset.Dataset
		var claims []*dataset.Claim
		for range 2 {
			t.Chdir(t.TempDir())
			err := os.Mkdir("mine", 0o750)
			if err == nil {
				d, err = write("mine")
			}
			if err != nil {
				t.Fatal(err)
			}
			claim := datasettest.ClaimOf(t, d, id)
			claim.ProblemName = "An older version"
			claims = append(claims, claim)
		}
		w := open(t, d)
		for i, method := range []string{"theirs", "ours"} {
			run, _ := sessiontest.Start(t, w.env.Store, session.Spec{Pair: id, Dataset: d.Name, Claim: claims[i], Settings: session.Settings{Method: method}})
			w.env.Runs = append(w.env.Runs, session.Summary{Run: run, Outcome: session.Outcome{State: session.Done, Verdict: session.Refuted}})
		}
		w.Send(kit.RunsChanged{})
		w.Want("Runs 1", "outdated", "ours").WantNot("theirs")
	}
}

func TestALowRunsPaneShowsTheBestRun(t *testing.T) {
	w := open(t, dataset.Examples())
	w.ran("p1/a_b", "free", session.Proved, byAlgebra)
	w.ran("p1/a_b", "equivamap", session.Likely)
	w.Want("✓ proved by algebra  free").WantNot("equivamap").Press("shift+tab").Want("equivamap")
}

func TestAProofInLeanShowsItsAudit(t *testing.T) {
	w := open(t, datasettest.JSONExamples())
	for _, id := range []string{"p1/a_b", "p2/a_b"} {
		pair, err := w.env.Dataset.Pair(id)
		if err != nil {
			t.Fatal(err)
		}
		files, err := certify.Reference(pair)
		if err != nil {
			t.Fatal(err)
		}
		if id == "p1/a_b" {
			files[lean.FileB] = strings.Replace(files[lean.FileB], "v.x i j + v.x j i ≤ 1", "v.x i j + v.x j i ≤ 0", 1)
		}
		_, writer := sessiontest.Start(t, w.env.Store, session.Spec{Pair: id, Claim: datasettest.ClaimOf(t, w.env.Dataset, id), Settings: session.Settings{Method: "agent"}})
		for file, source := range files {
			writer.Append(session.Revise(file, session.ByAgent, source))
		}
		sessiontest.End(t, writer, session.Proved)
	}
	w.env.Runs, _ = w.env.Store.Summaries()
	w.Send(kit.RunsChanged{}).Want("✓ proved in Lean ≠ differs", "✓ proved in Lean = agrees", "2 proved (Lean = 1, ≠ 1)")
	w.Press("/").Type("agrees").Press("enter").Want("1 of 1", "p2/a_b ·")
}

func TestScriptsAndModelFilesAreEditedAndReadAgain(t *testing.T) {
	const script = "import pulp\n\ncap = 4\nm = pulp.LpProblem('m', pulp.LpMaximize)\nx = pulp.LpVariable('x', 0)\nm += x\nm += 3 * x <= cap\nm.solve()\n"
	const lp = "Maximize\n obj: x\nSubject To\n cap: 3 x <= 4\nEnd\n"
	testenv.Program(t, "sh")
	for extension, source := range map[string]string{".py": script, ".lp": lp} {
		t.Chdir(t.TempDir())
		testenv.WriteFile(t, "a"+extension, source)
		testenv.WriteFile(t, "b"+extension, source)
		d, err := dataset.Loose(dataset.Files{A: "a" + extension, B: "b" + extension})
		if err != nil {
			t.Fatal(err)
		}
		w := open(t, d)
		w.env.Host.Getenv = func(name string) string {
			if name != "EDITOR" {
				return ""
			}
			return `sh -c 'sed s/3/7/ "$2" > edited && mv edited "$2"' editor`
		}
		w.ran(d.Pairs[0].ID, "free", session.Proved, byAlgebra)
		w.Want("✓ proved by algebra, optimum kept").Press("e").WaitFor("changed since its runs").Want("outdated ✓ proved")
	}
}
