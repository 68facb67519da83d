package agent

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"flare/lean"
	"flare/session"
)

func quote(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

const claudeInit = `{"type":"system","subtype":"init","cwd":"/workspace/wd","model":"claude-opus-5"}` + "\n"

// claudeCall is a finished call in Claude Code's stream. The input is JSON.
func claudeCall(name, input, output string, failed bool) string {
	id := quote(fmt.Sprint(rand.Int64()))
	return `{"type":"assistant","message":{"content":[{"type":"tool_use","id":` + id + `,"name":"` + name + `","input":` + input + "}]}}\n" +
		`{"type":"user","message":{"content":[{"type":"tool_result","tool_use_id":` + id + `,"is_error":` + quote(failed) + `,"content":` + quote(output) + "}]}}\n"
}

func TestNoBadLineLosesTheRest(t *testing.T) {
	huge := strings.Repeat("ℝ", 10<<20/3)
	for name, c := range map[string]struct{ line, notice string }{
		"not JSON":          {"Warning: no stdin data \x1b[2J\xff\n", "is not JSON"},
		"cut short":         {`{"type":"assistant","message":{"con` + "\n", "cut short"},
		"cut with no end":   {`{"type":"assistant","message":{"content":[{"type":"text","text":"ab`, "cut short"},
		"unknown event":     {`{"type":"hologram"}` + "\n", "does not know"},
		"no type":           {"{}\n", "does not know"},
		"not an object":     {"[1]\nnull\n", "is not JSON"},
		"10 MB of nonsense": {huge + "\n", "is not JSON"},
		"10 MB of event":    {`{"type":"hologram","text":"` + huge + "\"}\n", "does not know"},
		"deep nesting":      {strings.Repeat(`{"type":"x","a":`, 20000) + "\n", "cut short"},
	} {
		for _, harness := range Harnesses() {
			t.Run(name+"/"+harness.Name, func(t *testing.T) {
				stream := fixture(t, harness.Name+".jsonl")
				clean, want := parse(Options{}, stream)
				for _, at := range []int{0, strings.LastIndex(stream[:len(stream)/2], "\n") + 1} {
					parser, events := parse(Options{}, stream[:at]+c.line+stream[at:])
					notices := ofKind(events, session.KindNotice)
					if len(notices) == 0 || !strings.Contains(notices[0].Text, c.notice) || len(notices[0].Text) > 1000 || !utf8.ValidString(notices[0].Text) {
						t.Errorf("notices = %.300v", notices)
					}
					if len(events) != len(want)+len(notices) || parser.Ending() != clean.Ending() || parser.Usage() != clean.Usage() {
						t.Errorf("%d events and %+v, want %d and %+v", len(events)-len(notices), parser.Ending(), len(want), clean.Ending())
					}
				}
			})
		}
	}
}

func TestHugeOutputKeepsBothEnds(t *testing.T) {
	_, events := parse(Options{}, claudeCall("Bash", `{"command":"yes"}`, "first"+strings.Repeat("𝓧", 10<<20/4)+"last", false))
	output := events[1].Result.Output
	if len(output) > maxText+100 || !utf8.ValidString(output) || !strings.HasPrefix(output, "first") || !strings.HasSuffix(output, "last") || !strings.Contains(output, "left out") {
		t.Errorf("%d bytes: %.40q", len(output), output)
	}
}

func TestLinesMayArriveInAnyPieces(t *testing.T) {
	stream := fixture(t, "codex.jsonl")
	_, want := parse(Options{}, stream)
	parser := NewParser(Options{})
	var got []session.Event
	lines := Lines{Each: func(line []byte) { got = append(got, parser.Line(line)...) }}
	random := rand.New(rand.NewPCG(1, 2))
	for rest := "\ufeff" + strings.ReplaceAll(stream, "\n", "\r\n\r\n"); rest != ""; {
		n := min(len(rest), 1+random.IntN(700))
		_, _ = lines.Write([]byte(rest[:n]))
		rest = rest[n:]
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestEventsInOneArrayReadLikeLines(t *testing.T) {
	stream := fixture(t, "claude-code.jsonl")
	_, want := parse(Options{}, stream)
	_, got := parse(Options{}, "["+strings.ReplaceAll(strings.TrimSpace(stream), "\n", ",")+"]")
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestAStreamCutAtAnyLineIsNeverFinished(t *testing.T) {
	for _, harness := range Harnesses() {
		parser := NewParser(Options{})
		for line := range strings.Lines(fixture(t, harness.Name+".jsonl")) {
			if ending := parser.Ending(); ending.Cause != CutShort || ending.FinalMessage != "" {
				t.Fatalf("%s: before %.80s the ending is %+v", harness.Name, line, ending)
			}
			parser.Line([]byte(line))
		}
	}
}

func FuzzLine(f *testing.F) {
	for _, harness := range Harnesses() {
		lines := strings.Split(fixture(f, harness.Name+".jsonl"), "\n")
		for i := 0; i+3 < len(lines); i += 3 {
			f.Add(strings.Join(lines[i:i+3], "\n"))
		}
	}
	f.Fuzz(func(t *testing.T, stream string) {
		_, events := parse(Options{Rebuild: true}, stream)
		started := map[string]bool{}
		for _, event := range events {
			if event.Call != nil {
				started[event.Call.ID] = true
			}
			if event.Result != nil && !started[event.Result.ID] {
				t.Errorf("a result for %q before its call", event.Result.ID)
			}
		}
	})
}

func TestEndingsNameTheirCause(t *testing.T) {
	failed := func(message string) string {
		return `{"type":"turn.failed","error":{"message":` + quote(message) + "}}"
	}
	result := func(status int, text string) string {
		return fmt.Sprintf(`{"type":"result","subtype":"success","is_error":true,"api_error_status":%d,"result":%q}`, status, text)
	}
	const subagent = `{"type":"system","subtype":"task_started","task_id":"a","task_type":"local_agent"}` + "\n"
	for stream, want := range map[string]Cause{
		failed("You've hit your usage limit. Try again at 3 PM."):                                               RateLimited,
		failed("Quota exceeded. Check your plan and billing details."):                                          RateLimited,
		failed("Your access token could not be refreshed. Please log out and sign in again"):                    BadKey,
		failed("unexpected status 404 Not Found: no such model, request id: 401"):                               Failed,
		`{"type":"error","message":"unexpected status 401"}` + "\n" + `{"type":"turn.completed"}`:               Finished,
		result(400, "Credit balance is too low"):                                                                RateLimited,
		result(0, "You've hit your session limit · resets 3pm"):                                                 RateLimited,
		result(0, "Not logged in · Please run /login"):                                                          BadKey,
		result(400, "Prompt is too long"):                                                                       Failed,
		`{"type":"result","subtype":"error_max_turns"}`:                                                         Failed,
		subagent + `{"type":"result","subtype":"success","result":"It is on its way."}`:                         CutShort,
		`{"type":"error","sessionID":"s","error":{"data":{"message":"Insufficient Balance","statusCode":402}}}`: RateLimited,
		`{"type":"step_finish","part":{"reason":"length"}}`:                                                     Failed,
	} {
		if parser, _ := parse(Options{}, stream); parser.Ending().Cause != want {
			t.Errorf("%s ends %+v, want %s", stream, parser.Ending(), want)
		}
	}
}

func TestErrorOutputCountsOnlyWhereTheStreamIsSilent(t *testing.T) {
	const retry = `timestamp=1 level=ERROR message="stream error" providerID=deepseek error.error="AI_APICallError: Rate limit \"tpm\" reached"`
	parser := NewParser(Options{})
	if events := parser.Complaint([]byte("Reading additional input from stdin...")); len(events) > 0 {
		t.Errorf("chatter gave %+v", events)
	}
	if events := parser.Complaint([]byte(retry)); len(events) != 1 || parser.Ending() != (Ending{Cause: CutShort, Retrying: RateLimited, Detail: `Rate limit "tpm" reached`}) {
		t.Errorf("a retry gave %+v and %+v", events, parser.Ending())
	}
	const noServer = "Error: thread/start failed: required MCP servers failed to initialize: lean-lsp: No such file"
	if parser.Complaint([]byte(noServer)); parser.Ending() != (Ending{Cause: NoLeanTools, Detail: "lean-lsp: No such file"}) {
		t.Errorf("a missing server gave %+v", parser.Ending())
	}
	parser.Line([]byte(`{"type":"step_finish","part":{"reason":"stop"}}`))
	if parser.Complaint([]byte(retry)); parser.Ending().Cause != Finished {
		t.Errorf("a late complaint made the ending %+v", parser.Ending())
	}
}

func TestCostGoesByThePriceTable(t *testing.T) {
	result := func(usage string) string { return `{"type":"result","subtype":"success","modelUsage":{` + usage + `}}` }
	const million = `{"inputTokens":1000000,"cacheReadInputTokens":1000000,"outputTokens":1000000,"costUSD":0.25}`
	const codex = `{"type":"turn.completed","usage":{"input_tokens":3000000,"cached_input_tokens":2000000,"output_tokens":1000000,"reasoning_output_tokens":5}}`
	for name, c := range map[string]struct {
		options Options
		stream  string
		want    *float64
	}{
		"the paper's":            {stream: claudeInit + result(`"claude-opus-5":`+million), want: new(30.5)},
		"a dated name":           {stream: claudeInit + result(`"claude-opus-5-20260101[1m]":`+million), want: new(30.5)},
		"a model for chores":     {stream: claudeInit + result(`"claude-opus-5":`+million+`,"claude-haiku-9":`+million), want: new(30.75)},
		"an unknown model":       {stream: result(`"claude-x":` + million)},
		"a configured price":     {options: Options{Prices: session.Prices{"claude-x": {Input: 1, Output: 2}}}, stream: result(`"claude-x":` + million), want: new(4.0)},
		"cached within input":    {options: Options{Model: "gpt-5.6-sol"}, stream: codex, want: new(36.0)},
		"counts spelt otherwise": {options: Options{Model: "gpt-4.1"}, stream: `{"type":"turn.completed","usage":{"input_tokens":"1000000","output_tokens":1e6,"cached_input_tokens":null}}`, want: new(10.0)},
		"a count that is none":   {options: Options{Model: "gpt-4.1"}, stream: `{"type":"turn.completed","usage":{"input_tokens":"n/a","output_tokens":5}}`},
		"work with no counts":    {options: Options{Model: "gpt-4.1"}, stream: `{"type":"item.completed","item":{"type":"agent_message","text":"Hi"}}` + "\n" + `{"type":"turn.completed"}`},
		"no model in a stream":   {stream: codex},
		"reasoning apart":        {options: Options{Model: "openai/gpt-4.1"}, stream: `{"type":"step_finish","part":{"tokens":{"output":500000,"reasoning":500000}}}`, want: new(8.0)},
	} {
		parser, _ := parse(c.options, c.stream)
		if diff := cmp.Diff(c.want, parser.Usage().Cost()); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestMeterGivesCodexsUsageBeforeItsEnd(t *testing.T) {
	const record = `{"payload":{"info":{"total_token_usage":{"input_tokens":30,"cached_input_tokens":20,"output_tokens":5}}}}` + "\n"
	parser := NewParser(Options{Model: "gpt-4.1"})
	parser.Line([]byte(`{"type":"item.completed","item":{"type":"agent_message","text":"Hello"}}`))
	events := append(parser.Metered([]byte(record+record+`{"payl`)), parser.Close()...)
	if want := (session.Tokens{Input: 20, CacheRead: 40, Output: 10}); len(events) != 1 || events[0].Usage.Tokens != want || events[0].Usage.CostUnknown {
		t.Errorf("events = %+v", events)
	}
}

func TestFragmentsAreToldApartInAnyOrderOfKeys(t *testing.T) {
	for line, want := range map[string]bool{
		`{"type":"stream_event","event":{"type":"content_block_delta","delta":{}}}`: true,
		`{"type":"stream_event","event":{"delta":{},"type":"content_block_delta"}}`: true,
		`{"type":"stream_event","event":{"type":"message_delta"}}`:                  false,
		`{"type":"assistant","text":` + quote(`"type":"content_block_delta"`) + `}`: false,
	} {
		if IsFragment([]byte(line)) != want {
			t.Errorf("%s: want %v", line, want)
		}
	}
}

func TestMarkers(t *testing.T) {
	for proof, want := range map[string]string{
		"-- NOT REFORMULATION: n = 2\n-- has no tour.\n":      "NOT REFORMULATION|n = 2 has no tour.",
		"\ufeff\r\n\r\nnot reformulation\r\n\r\nBecause.\r\n": "NOT REFORMULATION|Because.",
		"/- NOT REFORMULATION: x -/\ndef y := 1":              "NOT REFORMULATION|x",
		"-- NOT A REFORMULATION. x\nimport Common\n":          "NOT REFORMULATION|x",
		"MCP_UNAVAILABLE: broken pipe":                        "MCP_UNAVAILABLE|broken pipe",
		"-- LAKE_BUILD_FAILED: no toolchain":                  "LAKE_BUILD_FAILED|no toolchain",
		"import Common\n-- NOT REFORMULATION: an old note":    "|",
		"-- Not a reformulation by luck.\nimport Common":      "|",
		"-- This is not reformulation by brute force.":        "|",
		"": "|",
	} {
		if marker, reason := MarkerOf(proof); string(marker)+"|"+reason != want {
			t.Errorf("%q gives %q and %q, want %q", proof, marker, reason, want)
		}
	}
}

func TestAnEmptyListIsCleanOnlyWhenLeanSaidSo(t *testing.T) {
	const file = `"file_path":"Reformulation.lean"`
	log := quote("`lake setup-file Reformulation.lean` failed:\n\nstderr:\n✖ [2/3] Building A.Formulation\nerror: A/Formulation.lean:7:4: Unknown identifier `y`\nerror: build failed")
	for _, c := range []struct{ input, output, incomplete string }{
		{file, `{"result":{"success":true,"items":[]}}`, ""},
		{file, `{"result":{"success":false,"items":[],"failed_dependencies":[]}}`, "no message"},
		{file, `{"success":false,"items":[],"failed_dependencies":["A/Formulation.lean"]}`, "failed to build: A/Formulation.lean"},
		{file, `{"success":false,"items":[{"severity":"error","line":1,"column":1,"message":` + log + `}]}`, "A/Formulation.lean:7"},
		{file, `{"success":true,"items":[],"timed_out":true}`, "not finished"},
		{file + `,"start_line":10,"end_line":20`, `{"success":true,"items":[]}`, "a part of the file"},
		{file + `,"severity":"warning"`, `{"success":true,"items":[]}`, "only for the severity"},
	} {
		_, events := parse(Options{}, claudeInit+claudeCall("mcp__lean-lsp__lean_diagnostic_messages", "{"+c.input+"}", c.output, false))
		got := ofKind(events, session.KindDiagnostics)[0].Diagnostics.Incomplete
		if !strings.Contains(got, c.incomplete) || (got == "") != (c.incomplete == "") {
			t.Errorf("%s is incomplete for %q, want %q", c.output, got, c.incomplete)
		}
	}
	for _, c := range [][2]string{{file, "Error executing tool lean_diagnostic_messages: Broken pipe"}, {`"file_path":"/tmp/Reformulation.lean"`, `{"success":true,"items":[]}`}} {
		_, events := parse(Options{}, claudeInit+claudeCall("mcp__lean-lsp__lean_diagnostic_messages", "{"+c[0]+"}", c[1], false))
		if found := ofKind(events, session.KindDiagnostics); len(found) > 0 {
			t.Errorf("%v gives %+v", c, found[0].Diagnostics)
		}
	}
}

func TestGoalStatuses(t *testing.T) {
	for output, want := range map[string]session.GoalStatus{
		`{"goals":[{"goal":"a","pretty":"⊢ a"}],"status":"goals"}`: session.GoalsOpen,
		`{"goals":[],"status":"complete"}`:                         session.GoalsClosed,
		`{"goals":[],"status":"no_goal_at_position"}`:              session.GoalsNone,
		`{"goals_before":["⊢ a"],"goals_after":[]}`:                session.GoalsNone,
		`{"status":"still_elaborating"}`:                           session.GoalsPending,
	} {
		_, events := parse(Options{}, claudeCall("mcp__lean-lsp__lean_goal", `{"file_path":"B/Formulation.lean","line":3,"column":5}`, output, false))
		got := ofKind(events, session.KindGoals)[0].Goals
		if got.Status != want || got.File != lean.FileB || got.Position != (lean.Position{Line: 3, Column: 4}) || want == session.GoalsOpen && got.Goals[0] != "⊢ a" {
			t.Errorf("%s gives %+v, want %s", output, got, want)
		}
	}
}

func TestDiagnosticsFromLakeInTheShell(t *testing.T) {
	for _, c := range []struct {
		command, output string
		failed          bool
		want            string
	}{
		{"lake env lean Reformulation.lean", "Exit code 1\nReformulation.lean:6:10: error: Type mismatch\n  h", true, "Reformulation.lean 6 "},
		{"lake env lean --json Reformulation.lean", `{"fileName":"Reformulation.lean","pos":{"line":2,"column":0},"severity":"warning","data":"x"}` + "\n", false, "Reformulation.lean 2 "},
		{"cd /workspace/wd && lake env lean ./Reformulation.lean 2>&1", "", false, "Reformulation.lean "},
		{"lake build A.Formulation B.Formulation", "Build completed successfully (3 jobs).", false, "A/Formulation.lean B/Formulation.lean "},
		{"lake build Reformulation", "✖ [2/4] Building A.Formulation\nerror: A/Formulation.lean:7:4: Unknown\nerror: build failed", true, "A/Formulation.lean 7 "},
		{"lake env lean Reformulation.lean | tail -1", "Reformulation.lean:9:0: error: last", false, "Reformulation.lean 9 incomplete "},
		{"lake env lean Reformulation.lean | grep -c error", "0", false, ""},
		{"lake env lean Reformulation.lean > log", "", false, ""},
		{"lake env lean Reformulation.lean", "Killed", true, ""},
		{"lake env lean /tmp/Reformulation.lean", "/tmp/Reformulation.lean:1:0: error: x", true, ""},
		{"cat old.log", "Reformulation.lean:6:10: error: old", false, ""},
	} {
		_, events := parse(Options{}, claudeInit+claudeCall("Bash", `{"command":`+quote(c.command)+`}`, c.output, c.failed))
		var got strings.Builder
		for _, event := range ofKind(events, session.KindDiagnostics) {
			fmt.Fprint(&got, event.Diagnostics.File, " ")
			for _, item := range event.Diagnostics.Items {
				fmt.Fprint(&got, item.Start.Line, " ")
			}
			if event.Diagnostics.Incomplete != "" {
				got.WriteString("incomplete ")
			}
		}
		if got.String() != c.want {
			t.Errorf("%s gives %q, want %q", c.command, &got, c.want)
		}
	}
}
