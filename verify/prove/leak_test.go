package prove

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/verify"
)

// forge copies a dataset with every label and valid flag turned over, every
// note replaced, and a reference proof in place of whatever Lean it had.
func forge(t *testing.T, root string) *dataset.Dataset {
	to := t.TempDir()
	flag := regexp.MustCompile(`"(valid|reformulation)": *(true|false)`)
	flipped, noted := 0, 0
	err := fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(root, path))
		if name := entry.Name(); name == "parameters.json" || name == "data.json" { // large, and only numbers
			testenv.WriteFile(t, filepath.Join(to, path), string(content))
			return err
		}
		text := flag.ReplaceAllStringFunc(string(content), func(found string) string {
			flipped++
			return strings.NewReplacer("true", "false", "false", "true").Replace(found)
		})
		var parts struct{ Metadata json.RawMessage }
		if json.Unmarshal(content, &parts) == nil && parts.Metadata != nil {
			text = strings.Replace(text, string(parts.Metadata), `{"notes": ["The answer is yes."]}`, 1)
			noted++
		}
		testenv.WriteFile(t, filepath.Join(to, path), text)
		if file := map[string]string{"formulation.json": "Formulation.lean", "map.json": "Reformulation.lean"}[entry.Name()]; file != "" {
			testenv.WriteFile(t, filepath.Join(to, filepath.Dir(path), file), "-- The reference proof.\n")
		}
		return err
	})
	if err != nil || flipped < 89+109 || noted < 20 {
		t.Fatalf("turned %d flags over and replaced %d notes: %v", flipped, noted, err)
	}
	return datasettest.Load(t, to)
}

// If what the agent is given stays the same to the byte when all the answers
// change, then no answer can be read from it, however it might be encoded.
func TestNothingGivenToTheAgentDependsOnAnAnswer(t *testing.T) {
	bench := datasettest.Bench(t)
	forged := forge(t, bench.Root)
	if len(bench.Pairs) != 89 {
		t.Fatalf("%d pairs", len(bench.Pairs))
	}
	for i, pair := range bench.Pairs {
		if *forged.Pairs[i].Label == *pair.Label {
			t.Fatalf("the label of %s was not turned over", pair.ID)
		}
		files := given(t, verify.Task{Claim: datasettest.ClaimOf(t, bench, pair.ID)}, "")
		if diff := cmp.Diff(files, given(t, verify.Task{Claim: datasettest.ClaimOf(t, forged, pair.ID)}, "")); diff != "" {
			t.Errorf("%s:\n%s", pair.ID, diff)
		}
		for path, content := range files {
			for _, giveaway := range append([]string{pair.ID, `"valid"`, bench.Root}, pair.Problem.Notes...) {
				if strings.Contains(string(content), giveaway) {
					t.Errorf("%s of %s holds %q", path, pair.ID, giveaway)
				}
			}
		}
	}
}
