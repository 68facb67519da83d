package agent

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"flare/milp/testenv"
)

// environment gives each named variable the value "secret-NAME", unless it is
// written NAME=value.
func environment(names string) func(string) string {
	values := map[string]string{}
	for _, word := range strings.Fields(names) {
		name, value, given := strings.Cut(word, "=")
		if !given {
			value = "secret-" + name
		}
		values[name] = value
	}
	return func(name string) string { return values[name] }
}

func choose(t *testing.T, harness, model string) Choice {
	t.Helper()
	choice, err := Choose(harness, model, "")
	if err != nil {
		t.Fatal(err)
	}
	return choice
}

func TestOnlyTheChosenProvidersCredentialIsPassed(t *testing.T) {
	const all = "ANTHROPIC_API_KEY OPENAI_API_KEY DEEPSEEK_API_KEY GEMINI_API_KEY OPENROUTER_API_KEY AWS_SECRET_ACCESS_KEY "
	const gateway = " ANTHROPIC_BASE_URL=https://gateway.example/v1/"
	for _, c := range []struct{ harness, model, more, want string }{
		{ClaudeCode, "", "", "ANTHROPIC_API_KEY"},
		{ClaudeCode, "", "CLAUDE_CODE_OAUTH_TOKEN", "CLAUDE_CODE_OAUTH_TOKEN"},
		{ClaudeCode, "", "CLAUDE_CODE_OAUTH_TOKEN" + gateway, "ANTHROPIC_API_KEY"},
		{ClaudeCode, "", "ANTHROPIC_AUTH_TOKEN" + gateway, "ANTHROPIC_AUTH_TOKEN"},
		{Codex, "", "", "OPENAI_API_KEY"},
		{Codex, "", "CODEX_API_KEY", "CODEX_API_KEY"},
		{OpenCode, "", "", "DEEPSEEK_API_KEY"},
		{OpenCode, "claude-opus-5", "CLAUDE_CODE_OAUTH_TOKEN", "ANTHROPIC_API_KEY"},
		{OpenCode, "gemini-3-pro", "", "GEMINI_API_KEY"},
		{OpenCode, "openrouter/anthropic/claude-opus-5", "", "OPENROUTER_API_KEY"},
	} {
		choice := choose(t, c.harness, c.model)
		credential, err := choice.Credential(environment(all + c.more))
		if err != nil || credential.Source != c.want || !slices.Equal(credential.Secrets(), []string{"secret-" + c.want}) {
			t.Errorf("%+v: %v with %q, %v", c, credential, credential.Secrets(), err)
		}
		launch := choice.Launch(credential)
		env, visible := strings.Join(launch.Command.Env, " "), fmt.Sprintf("%s %s %s", launch.Command.Args, launch.Files, credential)
		if strings.Count(env, "secret-") != 1 || !strings.Contains(env, "=secret-"+c.want) || strings.Contains(visible, "secret-") {
			t.Errorf("%+v: the environment is %s, and the rest %s", c, env, visible)
		}
	}
}

func TestGatewayIsSpeltAsEachCLIWantsIt(t *testing.T) {
	for _, address := range []string{"https://me:hunter22@gateway.example", "https://me:hunter22@gateway.example/v1/"} {
		for harness, want := range map[string]string{ClaudeCode: "ANTHROPIC_BASE_URL=https://me:hunter22@gateway.example", OpenCode: "FLARE_GATEWAY=https://me:hunter22@gateway.example/v1"} {
			choice := choose(t, harness, "claude-opus-5")
			credential, err := choice.Credential(environment("ANTHROPIC_API_KEY ANTHROPIC_BASE_URL=" + address))
			if env := choice.Launch(credential).Command.Env; err != nil || !slices.Contains(env, want) {
				t.Errorf("%s with %s: %v, %v", harness, address, env, err)
			}
			if shown := credential.String() + credential.Conceal(address); strings.Contains(shown, "hunter22") {
				t.Errorf("the password shows in %q", shown)
			}
		}
	}
}

func TestCodexPrefersItsLoginToAKeyMeantForOtherTools(t *testing.T) {
	home := t.TempDir()
	path := filepath.Join(home, ".codex", "auth.json")
	testenv.WriteFile(t, path, "\ufeff"+`{"OPENAI_API_KEY": null, "tokens": {"access_token": "access-0123456789abcdef", "a_later_kind_of_token": "later-0123456789abcdef"}}`)
	choice := choose(t, Codex, "")
	credential, err := choice.Credential(func(name string) string { return map[string]string{"HOME": home, "OPENAI_API_KEY": "other-key"}[name] })
	launch := choice.Launch(credential)
	if err != nil || credential.Source != path || launch.SignIn == nil || strings.Contains(fmt.Sprint(launch.Command), "other-key") {
		t.Fatalf("%v, %v, %+v", credential, err, launch)
	}
	if got := credential.Conceal("a_later_kind_of_token access-0123456789abcdef later-0123456789abcdef"); got != "a_later_kind_of_token [concealed] [concealed]" {
		t.Error(got)
	}
}

func TestMissingCredentialNamesItsFix(t *testing.T) {
	damaged := t.TempDir()
	testenv.WriteFile(t, filepath.Join(damaged, "auth.json"), `{"tokens": {"access_token": "secret-cut`)
	for _, c := range []struct {
		harness string
		env     map[string]string
		want    string
	}{
		{ClaudeCode, map[string]string{"OPENAI_API_KEY": "secret-other", "ANTHROPIC_API_KEY": " \n"}, "claude setup-token"},
		{ClaudeCode, map[string]string{"ANTHROPIC_API_KEY": "secret-key", "ANTHROPIC_BASE_URL": "secret-host:8080"}, "ANTHROPIC_BASE_URL is not a web address"},
		{Codex, map[string]string{"HOME": t.TempDir()}, "codex login"},
		{Codex, map[string]string{"CODEX_HOME": damaged}, "auth.json holds neither"},
		{OpenCode, map[string]string{"ANTHROPIC_API_KEY": "secret-other"}, "set DEEPSEEK_API_KEY"},
	} {
		_, err := choose(t, c.harness, "").Credential(func(name string) string { return c.env[name] })
		if _, ok := errors.AsType[*SignInError](err); !ok || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "secret-") {
			t.Errorf("%s with %v: %v", c.harness, c.env, err)
		}
	}
}

func TestChoose(t *testing.T) {
	for _, name := range []string{"", "claude_code", "Claude Code", "claude"} {
		if choice, err := Choose(name, "", " HIGH "); err != nil || choice.String() != "Claude Code with claude-opus-5 at high effort" {
			t.Errorf("%q gives %v, %v", name, choice, err)
		}
	}
	if _, err := Choose(Codex, "", "hard"); err == nil || !strings.Contains(err.Error(), "low, medium, high") {
		t.Errorf("an unknown effort gives %v", err)
	}
}
