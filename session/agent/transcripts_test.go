package agent

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/milp/testenv"
	"flare/session"
)

func readFile(t testing.TB, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func fixture(t testing.TB, name string) string {
	return readFile(t, testenv.Root(t), "testdata", "agent", name)
}

func parse(options Options, stream string) (*Parser, []session.Event) {
	parser := NewParser(options)
	var events []session.Event
	lines := Lines{Each: func(line []byte) { events = append(events, parser.Line(line)...) }}
	_, _ = lines.Write([]byte(stream))
	lines.Flush()
	return parser, append(events, parser.Close()...)
}

func ofKind(events []session.Event, kind session.Kind) (found []session.Event) {
	for _, event := range events {
		if event.Kind == kind {
			found = append(found, event)
		}
	}
	return found
}

type expectedStream struct {
	Outcome      string
	ToolCalls    int            `json:"tool_calls"`
	Failed       int            `json:"tool_calls_failed"`
	ByName       map[string]int `json:"tool_calls_by_name"`
	FinalMessage string         `json:"final_message"`
	Tokens       *struct {
		Input, Output int64
		CacheRead     int64 `json:"cache_read"`
		CacheWrite    int64 `json:"cache_write"`
		CachedInput   int64 `json:"cached_input"`
	} `json:"stream_tokens"`
}

func TestEveryRecordedStream(t *testing.T) {
	for _, harness := range Harnesses() {
		dir := testenv.Fixture(t, "transcripts", harness.Name)
		var expected struct{ Streams map[string]expectedStream }
		if err := json.Unmarshal([]byte(readFile(t, dir, "expected.json")), &expected); err != nil {
			t.Fatal(err)
		}
		if files, _ := filepath.Glob(filepath.Join(dir, "*.jsonl")); len(files) == 0 || len(files) != len(expected.Streams) {
			t.Fatalf("%s has %d streams and expectations for %d", dir, len(files), len(expected.Streams))
		}
		for name, want := range expected.Streams {
			t.Run(harness.Name+"/"+name, func(t *testing.T) {
				parser, events := parse(Options{Rebuild: true}, readFile(t, dir, name))
				if parser.Harness() != harness.Name {
					t.Errorf("detected %q", parser.Harness())
				}
				checkCalls(t, events, want)
				checkTokens(t, parser.Usage(), want)
				checkEnding(t, parser, want)
			})
		}
	}
}

func checkCalls(t *testing.T, events []session.Event, want expectedStream) {
	got, wanted, failed := map[string]int{}, map[string]int{}, 0
	for name, count := range want.ByName {
		wanted[bareName(strings.Replace(name, "invalid", "lean_diagnostic_messages", 1))] = count
	}
	for _, event := range events {
		switch {
		case event.Call != nil:
			got[event.Call.Name]++
		case event.Result != nil && event.Result.Failed:
			failed++
		case event.Kind == session.KindNotice && strings.HasPrefix(event.Text, "Line "):
			t.Error(event.Text)
		}
	}
	if diff := cmp.Diff(wanted, got); diff != "" || len(ofKind(events, session.KindToolCall)) != want.ToolCalls || failed != want.Failed {
		t.Errorf("%d calls failed, want %d of %d; by name (-want +got):\n%s", failed, want.Failed, want.ToolCalls, diff)
	}
}

func checkTokens(t *testing.T, got session.Usage, want expectedStream) {
	if want.Tokens == nil {
		if want.ToolCalls > 0 && !got.CostUnknown {
			t.Errorf("a stream with no totals has the known usage %+v", got)
		}
		return
	}
	w := want.Tokens
	if tokens := (session.Tokens{Input: w.Input - w.CachedInput, CacheRead: w.CacheRead + w.CachedInput, CacheWrite: w.CacheWrite, Output: w.Output}); got.Tokens != tokens {
		t.Errorf("tokens = %+v, want %+v", got.Tokens, tokens)
	}
}

func checkEnding(t *testing.T, parser *Parser, want expectedStream) {
	cause := map[string]Cause{
		"proof-written": Finished, "not-reformulation": Finished, "finished-without-proof": Finished,
		"auth-error": BadKey, "rate-limited": RateLimited, "interrupted": CutShort, "stalled": CutShort,
		"mcp-unavailable": NoLeanTools, "permission-rejected": Refused,
	}[want.Outcome]
	if got := parser.Ending(); got.Cause != cause || got.FinalMessage != want.FinalMessage {
		t.Errorf("ending = %+v, want %s with %q", got, cause, want.FinalMessage)
	}
	proof, known := parser.Text(lean.FileProof)
	if marker, _ := MarkerOf(proof); known && (marker == NotReformulation) != (want.Outcome == "not-reformulation") {
		t.Errorf("marker = %q in a stream that is %s", marker, want.Outcome)
	}
}

func TestOneProofReadsAlikeInEachCLI(t *testing.T) {
	const goal = "p : A.Params\nv : A.Vars\nh : A.Feasible p v\n⊢ 0 ≤ p.cap - ∑ i, v.x i"
	for _, harness := range Harnesses() {
		t.Run(harness.Name, func(t *testing.T) {
			_, events := parse(Options{}, fixture(t, harness.Name+".jsonl"))
			want := &session.Goals{File: lean.FileProof, Position: lean.Position{Line: 6, Column: 4}, Goals: []string{goal}, Before: []string{goal}, Status: session.GoalsOpen}
			if diff := cmp.Diff(want, ofKind(events, session.KindGoals)[0].Goals); diff != "" {
				t.Error(diff)
			}
			diagnostics := ofKind(events, session.KindDiagnostics)
			if first := diagnostics[2].Diagnostics.Items[0]; len(diagnostics) != 4 || first.Start != (lean.Position{Line: 6, Column: 10}) || first.Severity != lean.Error {
				t.Errorf("%d diagnostics, with %+v", len(diagnostics), first)
			}
			plans := ofKind(events, session.KindPlan)
			done := []session.PlanItem{{Text: "Formalise A and B", Done: true}, {Text: "Prove the reformulation", Done: true}, {Text: "Check the axioms", Done: true}}
			if diff := cmp.Diff(done, plans[len(plans)-1].Plan); diff != "" {
				t.Error(diff)
			}
			var summaries strings.Builder
			for _, event := range ofKind(events, session.KindToolCall) {
				summaries.WriteString(string(event.Call.Class) + " " + event.Call.Summary + "\n")
			}
			for _, line := range []string{"edit A/Formulation.lean\n", "shell ls .lake/build/lib\n", "lean Reformulation.lean:6\n"} {
				if !strings.Contains(summaries.String(), line) {
					t.Errorf("no call %q in:\n%s", line, &summaries)
				}
			}
			if len(ofKind(events, session.KindThinking)) != 3 || len(ofKind(events, session.KindRevision)) != 0 {
				t.Error("want three thoughts, and no revision unless asked to rebuild")
			}
		})
	}
}

func TestSubagentEventsNameTheirCall(t *testing.T) {
	_, events := parse(Options{}, readFile(t, testenv.Fixture(t, "transcripts"), "claude-code", "subagent.jsonl"))
	calls := ofKind(events, session.KindToolCall)
	if calls[0].Call.Class != session.ToolSubagent || calls[0].Subagent != "" || calls[1].Subagent != calls[0].Call.ID {
		t.Errorf("calls = %+v then %+v", calls[0], calls[1])
	}
	if prompts := ofKind(events, session.KindPrompt); len(prompts) != 1 || prompts[0].Subagent != calls[0].Call.ID {
		t.Errorf("prompts = %+v", prompts)
	}
}

func BenchmarkParse(b *testing.B) {
	for _, harness := range Harnesses() {
		stream := fixture(b, harness.Name+".jsonl")
		b.Run(harness.Name, func(b *testing.B) {
			b.SetBytes(int64(len(stream)))
			for b.Loop() {
				parse(Options{Rebuild: true}, stream)
			}
		})
	}
}
