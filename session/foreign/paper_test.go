package foreign

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/milp/testenv"
)

// writtenByThePaper has the paper's own package write a folder of runs. Only its
// container is replaced: the agent's stream is a recorded one.
func writtenByThePaper(t *testing.T) (pairs string) {
	root, pairs := testenv.Root(t), filepath.Join(t.TempDir(), "20260801T101500Z", "pairs")
	write := exec.CommandContext(t.Context(), testenv.Venv(t, "paper", "python"), "-B",
		filepath.Join(root, "testdata", "agent", "write_paper_runs.py"), pairs)
	write.Env = []string{"HOME=" + t.TempDir(), "CLAUDE_CODE_OAUTH_TOKEN=dummy", "DEEPSEEK_API_KEY=dummy"}
	testenv.WriteFile(t, filepath.Join(write.Env[0][len("HOME="):], ".codex", "auth.json"), "{}")
	if output, err := write.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return pairs
}

func TestRunsThatThePapersPackageWrote(t *testing.T) {
	pairs := writtenByThePaper(t)
	summaries, problems := storeOf(t, filepath.Dir(pairs)).Summaries()
	var got []string
	for _, s := range summaries {
		got = append(got, fmt.Sprint(s.Run.Pair, "|", s.Run.Settings.Harness, "|", s.Run.Settings.Model, "|", s.State, "|", s.Verdict, "|", s.Claimed))
		var result struct {
			Cost float64 `json:"cost_usd"`
		}
		if err := json.Unmarshal(must(os.ReadFile(filepath.Join(s.Run.Origin, resultFile))), &result); err != nil {
			t.Fatal(err)
		}
		timeline := must(s.Run.Timeline())
		proof := string(must(os.ReadFile(filepath.Join(s.Run.Origin, "wd", string(lean.FileProof)))))
		if s.CostUSD == nil || *s.CostUSD != result.Cost || timeline.Now().Sources()[lean.FileProof] != proof || len(timeline.Steps) < 20 || must(s.Run.Claim()).B.Prose != "# B" {
			t.Errorf("%s: %d steps, and %+v", s.Run.Origin, len(timeline.Steps), s.Outcome)
		}
	}
	slices.Sort(got)
	want := []string{
		"p1/a_b|claude-code|claude-opus-5|done||a reformulation",
		"p1/a_c|codex|gpt-5.6-sol|done||not a reformulation",
		"p2/a_b|opencode|deepseek-v4-pro|done||no proof found",
	}
	if diff := cmp.Diff(want, got); diff != "" || len(problems) > 0 {
		t.Errorf("%v (-want +got):\n%s", problems, diff)
	}

	// The paper combines experiments by relative links to their runs.
	combined := filepath.Join(pairs, "..", "..", "20260802T000000Z")
	links := map[string]string{"pairs/p1_a__p1_b/flare": "../../../20260801T101500Z/pairs/p1_a__p1_b/flare", "pairs/loop": "..", "pairs/gone": "nowhere"}
	for link, target := range links {
		must(0, os.MkdirAll(filepath.Dir(filepath.Join(combined, link)), 0o755))
		if err := os.Symlink(target, filepath.Join(combined, link)); err != nil {
			t.Skip(err)
		}
	}
	for dir, count := range map[string]int{combined: 1, filepath.Dir(combined): len(want)} {
		if runs, problems := storeOf(t, dir).List(); len(runs) != count || len(problems) > 0 {
			t.Errorf("%s lists %d runs, want %d: %v", dir, len(runs), count, problems)
		}
	}
}
