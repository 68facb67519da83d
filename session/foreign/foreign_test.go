package foreign

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fixture(t *testing.T, name string) string {
	return string(must(os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "agent", name))))
}

func storeOf(t *testing.T, dir string) *session.Store {
	return &session.Store{Dir: dir, Overlays: t.TempDir(), Importer: Importer{}}
}

// writeOld writes a file that nothing has touched for a day.
func writeOld(t *testing.T, path, content string) string {
	testenv.WriteFile(t, path, content)
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(-24*time.Hour)); err != nil {
		t.Fatal(err)
	}
	return path
}

func timelineOf(t *testing.T, path string) *session.Timeline {
	return must(must(storeOf(t, t.TempDir()).Open(path)).Timeline())
}

func countCalls(events []session.Event) int {
	return len(slices.DeleteFunc(slices.Clone(events), func(event session.Event) bool { return event.Call == nil }))
}

func notices(timeline *session.Timeline) (text string) {
	for _, step := range timeline.Steps {
		if step.Event.Kind == session.KindNotice {
			text += step.Event.Text + "\n"
		}
	}
	return text
}

func TestEveryRecordedStreamEndsInTheRightStateWithNoVerdict(t *testing.T) {
	paths := must(filepath.Glob(filepath.Join(testenv.Fixture(t, "transcripts"), "*", "*.jsonl")))
	if len(paths) != 29 {
		t.Errorf("%d streams", len(paths))
	}
	for _, path := range paths {
		name, harness := strings.TrimSuffix(filepath.Base(path), ".jsonl"), filepath.Base(filepath.Dir(path))
		want := session.Done
		switch {
		case name == "killed", name == "terminated", name == "rate-limit-give-up" && harness == "opencode":
			want = session.Interrupted
		case name == "auth-error", name == "rate-limit-give-up", name == "mcp-failed", name == "permission-rejected":
			want = session.Failed
		}
		got := timelineOf(t, writeOld(t, filepath.Join(t.TempDir(), "stream"), string(must(os.ReadFile(path))))).Outcome()
		// Codex's stream does not hold the text that the agent wrote.
		if claimed := name == "not-reformulation" && harness != "codex"; got.State != want || got.Verdict != "" || (got.Claimed == claimedNo) != claimed {
			t.Errorf("%s/%s ends %+v, want %s", harness, name, got, want)
		}
	}
}

func TestStreamThatIsStillBeingWritten(t *testing.T) {
	for _, harness := range []string{"claude-code", "codex", "opencode"} {
		stream := fixture(t, harness+".jsonl")
		want, _, _ := must(Importer{}.Open(writeOld(t, filepath.Join(t.TempDir(), "whole"), stream))).Feed().Next()

		path := filepath.Join(t.TempDir(), "growing.jsonl")
		file := must(os.Create(path))
		var feed session.Feed
		var got []session.Event
		for piece := range slices.Chunk([]byte(stream), 1999) {
			must(file.Write(piece))
			if feed == nil {
				feed = must(Importer{}.Open(path)).Feed()
			}
			events, live, err := feed.Next()
			if got = append(got, events...); err != nil || live != (len(got) < len(want)) {
				t.Fatalf("%s: live = %v after %d of %d events: %v", harness, live, len(got), len(want), err)
			}
		}
		_ = file.Close()
		more, _, _ := feed.Next()
		if diff := cmp.Diff(want, append(got, more...)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", harness, diff)
		}
	}
}

func TestACodexTurnThatIsUnderWayCostsUnknown(t *testing.T) {
	path, stream := filepath.Join(t.TempDir(), "growing.jsonl"), fixture(t, "codex.jsonl")
	testenv.WriteFile(t, path, stream[:len(stream)/2])
	if cost := timelineOf(t, path).Now().Usage.Cost(); cost != nil {
		t.Errorf("it costs %v", *cost)
	}
}

func TestStreamThatStoppedInMidLineGoesOnIfItGrows(t *testing.T) {
	stream := fixture(t, "codex.jsonl")
	path := writeOld(t, filepath.Join(t.TempDir(), "s.jsonl"), stream[:len(stream)/2])
	feed, timeline, calls := must(Importer{}.Open(path)).Feed(), &session.Timeline{}, 0
	for _, want := range []session.State{session.Interrupted, session.Done} {
		events, _, _ := feed.Next()
		calls += countCalls(events)
		if timeline.Append(events...); timeline.Outcome().State != want {
			t.Errorf("outcome = %+v, want %s", timeline.Outcome(), want)
		}
		testenv.WriteFile(t, path, stream)
	}
	if calls != 16 || !strings.Contains(notices(timeline), "last line is cut short") {
		t.Errorf("%d calls; notices: %s", calls, notices(timeline))
	}
}

func TestStreamAsWindowsSavesIt(t *testing.T) {
	stream := fixture(t, "opencode.jsonl")
	want := timelineOf(t, writeOld(t, filepath.Join(t.TempDir(), "s"), stream))
	crlf := strings.ReplaceAll(stream, "\n", "\r\n")
	for name, variant := range map[string]string{
		"UTF-16":      must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(crlf)),
		"BOM":         "\ufeff" + crlf,
		"no last end": strings.TrimSpace(stream),
	} {
		got := timelineOf(t, writeOld(t, filepath.Join(t.TempDir(), "s"), variant))
		if len(got.Steps) != len(want.Steps) || got.Outcome().State != session.Done || !cmp.Equal(got.Now().Sources(), want.Now().Sources()) {
			t.Errorf("%s: %d steps and %+v", name, len(got.Steps), got.Outcome())
		}
	}
}

func TestWhatIsNoStreamIsRefusedByName(t *testing.T) {
	for _, content := range []string{"", "hello\n", `{"type":"user","name":"a"}` + "\n", `{"instances": []}`, "\x00\x01\xff"} {
		path := writeOld(t, filepath.Join(t.TempDir(), "notes.jsonl"), content)
		if _, err := (Importer{}).Open(path); !errors.Is(err, session.ErrNotImportable) || !strings.Contains(err.Error(), "notes.jsonl") {
			t.Errorf("%q gives %v", content, err)
		}
	}
}

func paperRun(t *testing.T, dir, stream, proof, result string) string {
	for name, content := range map[string]string{
		configFile: `{"harness": "codex", "compute": "docker", "model": "gpt-5.6-sol", "effort": "medium"}`, streamFile: stream, resultFile: result,
		"wd/result.json": `{"agent_exit": 0}`, "wd/prompt.txt": "Prove it.", "wd/A/formulation.md": "# A", "wd/B/formulation.md": "# B", "wd/map.md": "# Map",
		"wd/A/Formulation.lean": "-- A\n", "wd/B/Formulation.lean": "-- B\n", "wd/Reformulation.lean": proof,
	} {
		if content != "" {
			writeOld(t, filepath.Join(dir, name), content)
		}
	}
	return dir
}

const accepted = `{"is_reformulation": true, "agent_decision": "reformulation", "duration_s": 398.5, "cost_usd": 1.25}`

func snapshot(t *testing.T, root string) (listing string) {
	err := filepath.Walk(root, func(path string, info fs.FileInfo, err error) error {
		listing += fmt.Sprintln(path, info.Size(), info.ModTime())
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return listing
}

func TestExperimentTreeIsListedAsClaimsAndLeftUnchanged(t *testing.T) {
	root, stream := t.TempDir(), fixture(t, "codex.jsonl")
	pairs := filepath.Join(root, "20260801T101500Z", "pairs")
	const failed = `{"is_reformulation": false, "agent_decision": "failed", "cost_usd": null}`
	paperRun(t, pairs+"/p12_a__p12_b/flare-codex", stream, "proof", accepted)
	paperRun(t, pairs+"/p12_a__p12_d/flare-codex/1", stream, "-- NOT REFORMULATION: n = 2",
		`{"is_reformulation": false, "agent_decision": "not_reformulation", "agent_reason": "-- NOT REFORMULATION: n = 2"}`)
	writeOld(t, pairs+"/p12_a__p12_d/flare-codex/1/wd/B/Formulation.lean", "")
	paperRun(t, pairs+"/p12_a__p12_d/flare-codex/2", stream, "sorry", failed)
	paperRun(t, pairs+"/p6_a__p6_b/flare-codex", `{"type":"turn.failed","error":{"message":"unexpected status 401"}}`, "", failed)
	paperRun(t, pairs+"/p6_a__p6_c/flare-codex", stream, "LAKE_BUILD_FAILED: no toolchain", failed)
	paperRun(t, pairs+"/p6_a__p6_d/flare-codex", stream[:len(stream)/2], "half", "")
	writeOld(t, pairs+"/p6_a__p6_b/execution/result.json", accepted)
	before := snapshot(t, root)

	for _, dir := range []string{root, filepath.Dir(pairs), pairs} {
		summaries, problems := storeOf(t, dir).Summaries()
		var got []string
		for _, s := range summaries {
			got = append(got, fmt.Sprint(s.Run.Pair, "|", s.State, "|", s.Verdict, "|", s.Claimed))
			if full := must(s.Run.Timeline()).Outcome(); full.State != s.State || full.Reason != s.Reason || !full.Hashes.Equal(s.Hashes) {
				t.Errorf("the list says %+v and the run %+v", s.Outcome, full)
			}
		}
		want := []string{"p12/a_b|done||a reformulation", "p12/a_d|done||not a reformulation", "p12/a_d|done||no proof found", "p6/a_b|error||", "p6/a_c|error||", "p6/a_d|interrupted||"}
		if diff := cmp.Diff(want, got); diff != "" || len(problems) > 0 {
			t.Errorf("%v (-want +got):\n%s", problems, diff)
		}
	}

	store := storeOf(t, root)
	run := must(store.Open("p12-a_b"))
	if err := run.Decide(session.Review{Kind: session.Accepted}, must(run.Summary()).Hashes); err != nil {
		t.Fatal(err)
	}
	if must(must(store.Open(pairs+"/p12_a__p12_b/flare-codex")).Summary()).Review == nil {
		t.Error("the review is gone")
	}
	if diff := cmp.Diff(before, snapshot(t, root)); diff != "" {
		t.Errorf("the tree changed:\n%s", diff)
	}
}

func TestRunFolderEndsWithItsOwnFiles(t *testing.T) {
	dir := paperRun(t, filepath.Join(t.TempDir(), "mine"), fixture(t, "codex.jsonl"), "the proof\n", accepted)
	runs, _ := storeOf(t, dir).List()
	if len(runs) != 1 || runs[0].Settings.Harness != "codex" || must(runs[0].Claim()).B.Prose != "# B" {
		t.Fatalf("runs = %+v", runs)
	}
	timeline := must(runs[0].Timeline())
	want := lean.Sources{lean.FileA: "-- A\n", lean.FileB: "-- B\n", lean.FileProof: "the proof\n"}
	if diff := cmp.Diff(want, timeline.Now().Sources()); diff != "" {
		t.Error(diff)
	}
	if outcome := timeline.Outcome(); outcome.Seconds != 398.5 || *outcome.CostUSD != 1.25 || timeline.Now().Usage.CostUnknown {
		t.Errorf("outcome = %+v, usage = %+v", outcome, timeline.Now().Usage)
	}
	for _, name := range []string{configFile, resultFile, streamFile} {
		if id := must(Importer{}.Open(filepath.Join(dir, name))).Meta.ID; id != runs[0].ID {
			t.Errorf("%s opens %s, want %s", name, id, runs[0].ID)
		}
	}
}

func TestDamagedRunFolderOpensWithWhatItHas(t *testing.T) {
	dir := paperRun(t, t.TempDir(), fixture(t, "codex.jsonl"), "", `{"is_reformulation": tr`)
	writeOld(t, filepath.Join(dir, configFile), "{")
	if err := os.Symlink(writeOld(t, filepath.Join(t.TempDir(), "private"), "private"), filepath.Join(dir, "wd", "Reformulation.lean")); err != nil {
		t.Skip(err)
	}
	timeline := timelineOf(t, dir)
	for _, phrase := range []string{"config.json is damaged", "result.json is damaged", "not a regular file"} {
		if !strings.Contains(notices(timeline), phrase) {
			t.Errorf("no %q in:\n%s", phrase, notices(timeline))
		}
	}
	if timeline.Outcome().Claimed != "" || timeline.Now().Sources()[lean.FileProof] != "" || len(timeline.Steps) < 20 {
		t.Errorf("%d steps, %+v, %q", len(timeline.Steps), timeline.Outcome(), timeline.Now().Sources())
	}
}
