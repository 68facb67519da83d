package agent

import (
	"strings"
	"testing"
)

func reasonAfter(result string) string {
	parser := NewParser(Options{})
	parser.Line([]byte(`{"type":"system","subtype":"init","session_id":"s","model":"claude-opus-5"}`))
	parser.Line([]byte(`{"type":"result","subtype":"success","is_error":true,` + result + `}`))
	return parser.Ending().Reason(ClaudeCode)
}

func TestARefusalWithNoTextIsNoSuccess(t *testing.T) {
	if got := reasonAfter(`"api_error_status":429,"result":""`); !strings.Contains(got, "rate or quota limit. Wait") {
		t.Errorf("got %q", got)
	}
}

func TestACLIThatIsTooOldNamesTheFlagThatMendsIt(t *testing.T) {
	got := reasonAfter(`"api_error_status":400,"result":"API Error: 400 Claude Code 2.1.197 does not support this model; version 2.1.280 or newer is required."`)
	if !strings.Contains(got, "flare image build --claude-code-version") {
		t.Errorf("got %q", got)
	}
}

func TestNoAliasReachesACLI(t *testing.T) {
	if choice, err := Choose("", " Opus", ""); err != nil || choice.Model != "claude-opus-5" {
		t.Errorf("got %+v, %v", choice, err)
	}
}
