package lsp_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/sourcegraph/jsonrpc2"

	"flare/lean"
	"flare/lean/lsp"
	"flare/lean/lsp/lsptest"
	"flare/milp/testenv"
)

// message is what the client sends.
type message struct {
	ID            json.RawMessage
	Method        string
	Result, Error json.RawMessage
	Params        struct{ Position struct{ Line, Character int } }
}

func (m message) reply(result string) string {
	return fmt.Sprintf(`{"id":%s,"result":%s}`, m.ID, result)
}

// scripted starts a client on a server that only answers `initialize` by itself.
func scripted(t *testing.T, handle func(m message, send func(...string))) *lsp.Client {
	workspace := lsptest.NewWorkspace(t.TempDir())
	workspace.Serve = func(in io.Reader, out io.Writer) {
		send := func(bodies ...string) {
			for _, body := range bodies {
				fmt.Fprintf(out, "Content-Length: %d\r\n\r\n%s", len(body), body)
			}
		}
		for reader := bufio.NewReader(in); ; {
			var m message
			if (jsonrpc2.VSCodeObjectCodec{}).ReadObject(reader, &m) != nil {
				return
			}
			if m.Method == "initialize" {
				send(m.reply("{}"))
			}
			handle(m, send)
		}
	}
	return start(t, workspace)
}

// recording returns the JSON values of a file of real Lean's output.
func recording(t *testing.T, name string) []string {
	text, err := os.ReadFile(testenv.Shared(t, "lean", "recorded", "lsp", name))
	if err != nil {
		t.Fatal(err)
	}
	var values []string
	for decoder := json.NewDecoder(strings.NewReader(string(text))); decoder.More(); {
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			t.Fatal(err)
		}
		values = append(values, string(value))
	}
	return values
}

func TestARecordedSessionGivesEachVersionsLastWord(t *testing.T) {
	stream := recording(t, "session-edit.jsonl")[1:]
	replies := make(chan message, 10)
	client := scripted(t, func(m message, send func(...string)) {
		switch m.Method {
		case "textDocument/waitForDiagnostics":
			end := slices.IndexFunc(stream, func(body string) bool { return strings.HasSuffix(body, `"result":{}}`) })
			send(stream[:end]...)
			send(m.reply("{}"))
			stream = stream[end+1:]
		case "$/lean/plainTermGoal": // the empty list at shutdown, then a request that nobody knows
			send(stream[0], `{"id":9,"method":"window/unknown"}`, m.reply("null"))
		case "":
			replies <- m
		}
	})
	at := func(column int) lean.Position { return lean.Position{Line: 1, Column: column} }
	want := []lean.Diagnostic{
		{File: lean.FileProof, Start: at(15), End: at(26), Severity: lean.Error, Kind: "lean.unknownIdentifier", Message: "Unknown identifier `unknownName`"},
		{File: lean.FileProof, Start: at(0), End: at(6), Severity: lean.Information, Message: "(\"😀e\u0301\", sorry) : String × ?m.2"},
	}
	if diff := cmp.Diff(want, until(t, open(t, client, "#check (\"😀e\u0301\", unknownName)\n"), done).Diagnostics); diff != "" {
		t.Error(diff)
	}
	edited := open(t, client, "#check (\"😀e\u0301\", unknownName\n")
	until(t, edited, done)
	if _, err := edited.TermGoal(t.Context(), at(0)); err != nil {
		t.Fatal(err)
	}
	if found := until(t, edited, done).Diagnostics; len(found) != 1 || !strings.HasPrefix(found[0].Message, "unexpected end of input") {
		t.Errorf("version 2: %+v", found)
	}
	for range 5 {
		reply := <-replies
		if unknown := string(reply.ID) == "9"; unknown != strings.Contains(string(reply.Error), "-32601") || !unknown && string(reply.Result) != "null" {
			t.Errorf("request %s got %s %s", reply.ID, reply.Result, reply.Error)
		}
	}
}

func TestEveryRecordedGoalIsRead(t *testing.T) {
	for _, name := range []string{"plainGoal.out", "plainTermGoal.out"} {
		values := recording(t, name)
		next := 0
		client := scripted(t, func(m message, send func(...string)) {
			if strings.HasPrefix(m.Method, "$/lean/plain") {
				var asked message
				if json.Unmarshal([]byte(values[next]), &asked.Params) != nil || asked.Params != m.Params {
					t.Errorf("asked %+v, recorded %s", m.Params, values[next])
				}
				send(m.reply(values[next+1]))
				next += 2
			}
		})
		document := open(t, client, strings.Repeat(strings.Repeat("x", 200)+"\n", 300))
		for pair := range slices.Chunk(values, 2) {
			var asked message
			var want struct {
				Goals []string
				Goal  string
			}
			if json.Unmarshal([]byte(pair[0]), &asked.Params) != nil || json.Unmarshal([]byte(pair[1]), &want) != nil {
				t.Fatalf("cannot read %s", pair)
			}
			at := lean.Position{Line: asked.Params.Position.Line + 1, Column: asked.Params.Position.Character}
			if name == "plainTermGoal.out" {
				if goal, err := document.TermGoal(t.Context(), at); err != nil || goal != want.Goal {
					t.Errorf("%s: %q, %v", pair, goal, err)
				}
			} else if goals, inProof, err := document.Goals(t.Context(), at); err != nil || !slices.Equal(goals, want.Goals) || inProof != (pair[1] != "null") {
				t.Errorf("%s: %q, %v, %v", pair, goals, inProof, err)
			}
		}
		t.Logf("%s: %d answers", name, len(values)/2)
	}
}

func TestSilentDiagnosticsAreNotShown(t *testing.T) {
	params := recording(t, "goalsAccomplished.out")[0]
	client := scripted(t, func(m message, send func(...string)) {
		if m.Method == "textDocument/waitForDiagnostics" {
			send(`{"method":"textDocument/publishDiagnostics","params":`+params+`}`, m.reply("{}"))
		}
	})
	if state := until(t, open(t, client, "text"), done); state.Err != nil || len(state.Diagnostics) > 0 {
		t.Errorf("got %+v", state)
	}
}
