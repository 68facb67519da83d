package pairs_test

import (
	"os"
	"path/filepath"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/sessiontest"
	"flare/ui/kit"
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
