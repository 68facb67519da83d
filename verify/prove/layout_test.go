package prove

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/session"
	"flare/session/agent"
	"flare/verify"
	"flare/verify/verifytest"
)

func given(t *testing.T, task verify.Task, harness string) map[string][]byte {
	choice, err := agent.Choose(harness, "", "")
	if err != nil {
		t.Fatal(err)
	}
	return inputFiles(task, choice, defaultLimit, "", choice.Launch(agent.Credential{}))
}

func TestWorkingDirectoryIsThePapers(t *testing.T) {
	task := verify.Task{Claim: datasettest.ClaimOf(t, dataset.Examples(), "p1/a_b")}
	shared := []string{"A/formulation.md", "A/solve.py", "B/formulation.md", "B/solve.py", "Common.lean",
		"lake-manifest.json", "lakefile.toml", "lean-toolchain", "map.md", "map.py", "prompt.txt",
		".flare/lean-mcp.sh", ".flare/ripgreprc", ".flare/try-mcp.sh"}
	for harness, own := range map[string][]string{agent.ClaudeCode: {".mcp.json"}, agent.Codex: nil, agent.OpenCode: {"opencode.json"}} {
		files := given(t, task, harness)
		named := regexp.MustCompile(`\.\w+/skills/[\w-]+/SKILL\.md`).FindAllString(string(files[agent.PromptFile]), -1)
		if len(named) != 2 || files[named[0]] == nil || files[named[1]] == nil {
			t.Errorf("%s: the prompt names the skills %v", harness, named)
		}
		got := slices.DeleteFunc(slices.Sorted(maps.Keys(files)), func(path string) bool { return strings.Contains(path, "/skills/") })
		if diff := cmp.Diff(slices.Sorted(slices.Values(slices.Concat(shared, own))), got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", harness, diff)
		}
	}
}

func TestProseIsGivenAsItIs(t *testing.T) {
	claim := &dataset.Claim{A: dataset.Formulation{Prose: "Choose $x \\ge 0$.", Script: "print('a')\n"}, B: dataset.Formulation{Prose: "Choose $y \\ge 0$."}}
	files := given(t, verify.Task{Claim: claim}, "")
	wantIn(t, string(files["A/formulation.md"]), claim.A.Prose)
	wantIn(t, string(files["B/formulation.md"]), claim.B.Prose)
	wantIn(t, string(files[agent.PromptFile]), "the code settles it: `A/solve.py`.")
	if _, has := files["B/solve.py"]; has || len(files["map.md"]) == 0 {
		t.Errorf("files = %v", slices.Sorted(maps.Keys(files)))
	}
}

func TestBlindKeepsRowDescriptionsFromEveryFile(t *testing.T) {
	claim := datasettest.ClaimOf(t, dataset.Examples(), "p1/a_b")
	const giveaway = "This cut is valid"
	claim.B.Constraints[0].Description = giveaway
	for _, blind := range []bool{false, true} {
		found := false
		for _, content := range given(t, verify.Task{Claim: claim, Settings: session.Settings{Blind: blind}}, "") {
			found = found || strings.Contains(string(content), giveaway)
		}
		if found == blind {
			t.Errorf("with blind = %v, the description is given: %v", blind, found)
		}
	}
}

func TestLoopbackGatewayNeedsTheHostsNetwork(t *testing.T) {
	for _, c := range []struct {
		gateway, network string
		want             bool
	}{{"http://localhost:8080", "", true}, {"http://[::1]:8080", "", true}, {"http://127.0.0.1", "host", false}, {"https://gateway.example", "", false}} {
		task := verify.Task{Host: verifytest.Host(t, map[string]string{"ANTHROPIC_API_KEY": "dummy", "ANTHROPIC_BASE_URL": c.gateway})}
		task.Settings.Sandbox.Network = c.network
		if a, _ := newAttempt(task); a.gatewayOutOfReach() != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestPlanListsWhatIsMissingAndWhatItMayCost(t *testing.T) {
	key := map[string]string{"ANTHROPIC_API_KEY": "dummy", "DEEPSEEK_API_KEY": "dummy"}
	for name, c := range map[string]struct {
		settings session.Settings
		env      map[string]string
		locked   []lean.File
		missing  string
		cost     string
	}{
		"no key":          {missing: "set ANTHROPIC_API_KEY", cost: "about $1.18 and 7 minutes (the paper's average); stops at 30m"},
		"no Docker":       {env: key, settings: session.Settings{Harness: "opencode"}, missing: "no Docker", cost: "roughly $0.51"},
		"a cheaper model": {env: key, settings: session.Settings{Model: "claude-sonnet-5", MaxCostUSD: 2}, cost: "roughly $0.47", missing: "no Docker"},
		"no price":        {env: key, settings: session.Settings{Model: "claude-x", MaxCostUSD: 1}, missing: "cannot hold it to a cost limit", cost: "unknown"},
		"a mistyped name": {settings: session.Settings{Harness: "codx"}, missing: `did you mean "codex"`, cost: "unknown"},
		"nothing to lock": {env: key, locked: []lean.File{lean.FileA}, missing: "A/Formulation.lean is to be locked"},
	} {
		t.Run(name, func(t *testing.T) {
			host := verifytest.Host(t, c.env)
			plan := Method{}.Plan(t.Context(), verify.Task{Claim: &dataset.Claim{}, Settings: c.settings, Host: host, Locked: c.locked})
			wantIn(t, plan.Cost, c.cost)
			run := verifytest.Execute(t, verifytest.Store(t), Method{}, session.Spec{Settings: c.settings, Locked: c.locked}, host)
			if plan.Err() == nil || run.Outcome.State != session.Failed {
				t.Fatalf("plan = %+v, outcome = %+v", plan, run.Outcome)
			}
			wantIn(t, plan.Err().Error(), c.missing)
			wantIn(t, run.Outcome.Reason, c.missing)
		})
	}
}

func TestScriptsAreGivenAsCodeAndAsMathematics(t *testing.T) {
	claim := datasettest.ClaimOf(t, dataset.Examples(), "p4/a_b")
	files := given(t, verify.Task{Claim: claim, Lead: "B's constraint 2 is left."}, "")
	wantIn(t, string(files["A/solve.py"]), claim.A.Text)
	wantIn(t, string(files["B/formulation.md"]), "margin", "products")
	wantIn(t, string(files[agent.PromptFile]), "B's constraint 2 is left.")
}
