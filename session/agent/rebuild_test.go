package agent

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/session"
)

// proofRevisions returns each text of the proof, with "?" for one that is unknown.
func proofRevisions(stream string) []string {
	_, events := parse(Options{Rebuild: true}, stream)
	var texts []string
	for _, event := range ofKind(events, session.KindRevision) {
		switch revision := event.Revision; {
		case revision.File != lean.FileProof:
		case revision.Unknown != "":
			texts = append(texts, "?")
		default:
			texts = append(texts, revision.Text)
		}
	}
	return texts
}

func TestRebuildsARecordedProofAsFarAsItsStreamAllows(t *testing.T) {
	beforeShell, _, _ := strings.Cut(strings.Replace(fixture(t, "Reformulation.lean"), ":= strictMono_id", ":= sorry", 1), "\nexample")
	full := []string{"-- To be written.\n", strings.Replace(beforeShell, "sub_nonneg.mpr ", "", 1), beforeShell, "?"}
	for harness, want := range map[string][]string{ClaudeCode: full, OpenCode: full, Codex: {"?", "?", "?"}} {
		if diff := cmp.Diff(want, proofRevisions(fixture(t, harness+".jsonl"))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", harness, diff)
		}
	}
}

func TestRebuildNeverGuesses(t *testing.T) {
	const file = `{"file_path":"/workspace/wd/Reformulation.lean",`
	write := claudeInit + claudeCall("Write", file+`"content":"a a\n"}`, "", false)
	edit := func(args string) string { return claudeCall("Edit", file+args+"}", "", false) }
	shell := func(command string) string { return claudeCall("Bash", `{"command":`+quote(command)+`}`, "", false) }
	codex := func(command, output string) string {
		return `{"type":"item.completed","item":{"id":"1","type":"command_execution","command":` + quote(command) + `,"aggregated_output":` + quote(output) + "}}\n"
	}
	withOriginal := strings.Replace(edit(`"old_string":"z","new_string":"y"`), `{"type":"user",`, `{"type":"user","tool_use_result":{"originalFile":"z\n"},`, 1)
	for name, c := range map[string]struct {
		stream string
		want   []string
	}{
		"replace all":           {write + edit(`"old_string":"a","new_string":"b","replace_all":true`), []string{"a a\n", "b b\n"}},
		"two matches":           {write + edit(`"old_string":"a","new_string":"b"`), []string{"a a\n", "?"}},
		"an edit of the unseen": {edit(`"old_string":"a","new_string":"b"`), []string{"?"}},
		"a failed edit":         {write + claudeCall("Edit", file+`"old_string":"a a","new_string":"b"}`, "no", true), []string{"a a\n"}},
		"a scratch copy":        {claudeInit + claudeCall("Write", `{"file_path":"/tmp/Reformulation.lean","content":"x"}`, "", false), nil},
		"known again":           {write + shell("sed -i s/a/z/ Reformulation.lean") + withOriginal, []string{"a a\n", "?", "z\n", "y\n"}},
		"a here-document":       {write + shell("cat > Reformulation.lean <<'E'\n$x\n\nE\ncat <<'E' >> Reformulation.lean\ny\nE\nlake build"), []string{"a a\n", "$x\n\n", "?"}},
		"appended":              {write + shell("cat <<'E' >> Reformulation.lean\ny\nE"), []string{"a a\n", "a a\ny\n"}},
		"one that expands":      {write + shell("cat > Reformulation.lean <<E\n$x\nE"), []string{"a a\n", "?"}},
		"a script":              {write + shell("python3 - <<'E'\nopen('Reformulation.lean','w')\nE"), []string{"a a\n", "?"}},
		"only reading":          {write + shell("sed -n 1p Reformulation.lean; lake env lean Reformulation.lean 2>&1 | head"), []string{"a a\n"}},
		"printed whole":         {codex(`/bin/bash -lc "sed -n '1,3p' Reformulation.lean"`, "a\nb\n"), []string{"a\nb\n"}},
		"printed in part":       {codex(`/bin/bash -lc "sed -n '1,2p' Reformulation.lean"`, "a\nb\n"), nil},
	} {
		if diff := cmp.Diff(c.want, proofRevisions(c.stream)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}
