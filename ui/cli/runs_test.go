package cli

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/cobra"

	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
)

func wantKeys(t *testing.T, object map[string]json.RawMessage, keys string) {
	t.Helper()
	for key := range strings.FieldsSeq(keys) {
		if _, ok := object[key]; !ok {
			t.Errorf("no key %q among %v", key, slices.Sorted(maps.Keys(object)))
		}
	}
}

func TestVerifyReviewAndList(t *testing.T) {
	u := newUser(t)
	if runs := flareJSON[[]listedRun](u, 0, "runs"); runs == nil || len(runs) > 0 {
		t.Errorf("an empty store lists %v", runs)
	}
	refuted := flareJSON[map[string]json.RawMessage](u, 1, "verify", "P1_a__p1_C", "--budget", "1m")
	wantKeys(t, refuted, "pair method verdict reason run certificate seconds cost_usd")
	if string(refuted["verdict"]) != `"refuted"` || string(refuted["pair"]) != `"p1/a_c"` {
		t.Errorf("verify gave %s", refuted)
	}
	u.flare("review", "latest", "reject", "--note", "no \x1b[2J")
	wantKeys(t, flareJSON[[]map[string]json.RawMessage](u, 0, "runs")[0], "id pair method state verdict review")
	if got := flareJSON[listedRun](u, 0, "review", "latest", "Accept"); *got.Review != session.Accepted {
		t.Errorf("review gave %+v", got)
	}
	again := flareJSON[verify.Record](u, 1, "rerun", "latest", "--method", "refute", "--budget", "1m")
	if runs := flareJSON[[]listedRun](u, 0, "runs"); len(runs) != 2 || runs[0].ID != again.Run || runs[0].Parent != runs[1].ID || runs[0].Method != "refute" || runs[0].Review != nil {
		t.Errorf("the runs are %+v", runs)
	}
}

func TestExitCodes(t *testing.T) {
	u := newUser(t)
	for command, want := range map[string]struct {
		code int
		says string
	}{
		"verify p1/a_b --method execution":      {0, "likely"},
		"verify p1/a_c --budget 1m":             {1, "Counterexample"},
		"verify p1/a_b":                         {0, "proved"},
		"verify p1/a_b -m refute --budget 50ms": {3, "inconclusive"},
		"verify p1/a_b --method agent":          {2, "ANTHROPIC_API_KEY"},
		"verify p1/a_b --method agnet":          {2, `did you mean "agent"?`},
		"verify p1/a_b --timeout 5":             {2, "write it with a unit"},
		"verify":                                {2, "usage: flare verify"},
		"verfy p1/a_b":                          {2, "did you mean `flare verify`?"},
		"review nothing accept":                 {2, "`flare runs` lists"},
		"review demo approve":                   {2, "accept, reject"},
		"cancel demo":                           {2, "nothing to cancel"},
		"rerun demo --lock everything":          {2, "it takes A, B or both"},
		"p1/a_b":                                {2, "needs a terminal"},
		"demo":                                  {0, "scripted"},
		"":                                      {0, "Work with runs:"},
		"--version":                             {0, "flare version " + release},
		"__complete verify p2/":                 {0, "p2/a_c"},
		"completion zsh":                        {0, "compdef"},
	} {
		if got := u.flare(strings.Fields(command)...); got.code != want.code || !strings.Contains(got.stdout+got.stderr, want.says) {
			t.Errorf("flare %s: want %d and %q, got %d\n%s%s", command, want.code, want.says, got.code, got.stdout, got.stderr)
		}
	}
}

func TestAnErrorHasNoVerdictAndCannotBeAccepted(t *testing.T) {
	u := newUser(t)
	if got := flareJSON[verify.Record](u, 2, "verify", "p1/a_b", "--method", "nl"); got.Verdict != nil || got.Certificate != nil || got.Error == "" {
		t.Errorf("verify gave %+v", got)
	}
	if got := flareJSON[struct{ Error string }](u, 2, "review", "latest", "accept"); !strings.Contains(got.Error, "no verdict to accept") {
		t.Errorf("review gave %+v", got)
	}
}

func TestEveryCommandHasAnExample(t *testing.T) {
	var visit func(cmd *cobra.Command)
	visit = func(cmd *cobra.Command) {
		if !cmd.Hidden && (cmd.Short == "" || !strings.Contains(cmd.Example, cmd.CommandPath())) {
			t.Errorf("%s has no summary or no example", cmd.CommandPath())
		}
		for _, child := range cmd.Commands() {
			visit(child)
		}
	}
	visit((&app{}).rootCommand())
}

func TestReplayReadsEveryRecordedStream(t *testing.T) {
	u := newUser(t)
	for _, harness := range []string{"claude-code", "codex", "opencode"} {
		var expected struct {
			Streams map[string]struct {
				ToolCalls    int     `json:"tool_calls"`
				FinalMessage *string `json:"final_message"`
			}
		}
		content, err := os.ReadFile(testenv.Fixture(t, "transcripts", harness, "expected.json"))
		if err != nil || json.Unmarshal(content, &expected) != nil || len(expected.Streams) < 8 {
			t.Fatalf("cannot read the expectations of %s: %v", harness, err)
		}
		for name, want := range expected.Streams {
			got := flareJSON[replayed](u, 0, "replay", testenv.Fixture(t, "transcripts", harness, name))
			if got.Harness != harness || got.ToolCalls != want.ToolCalls || !cmp.Equal(got.FinalMessage, want.FinalMessage) || got.Verdict != nil {
				t.Errorf("%s/%s: %s, %d calls, want %d\n%s", harness, name, got.Harness, got.ToolCalls, want.ToolCalls, cmp.Diff(want.FinalMessage, got.FinalMessage))
			}
		}
	}
}
