package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"time"

	"flare/session/agent/agenttest/script"
)

// argument returns what follows a prefix within any argument.
func argument(prefix string) string {
	for _, arg := range os.Args {
		if _, value, found := strings.Cut(arg, prefix); found {
			return value
		}
	}
	return ""
}

// ask gets a step, by the address and the key that any harness is launched with.
func ask(number int, prompt string) (step script.Step, err error) {
	gateway, _, _ := strings.Cut(argument(`base_url="`), `"`)
	address := strings.TrimSuffix(cmp.Or(os.Getenv("ANTHROPIC_BASE_URL"), os.Getenv("FLARE_GATEWAY"), gateway), "/v1")
	request, err := http.NewRequest(http.MethodPost, address+"/v1/step", strings.NewReader(encode(object{"step": number, "prompt": prompt})))
	if err != nil {
		return step, err
	}
	authFile, _ := os.ReadFile(os.Getenv("HOME") + "/.codex/auth.json") // there may be none
	request.Header.Set("X-Api-Key", cmp.Or(os.Getenv("ANTHROPIC_API_KEY"), os.Getenv("CLAUDE_CODE_OAUTH_TOKEN"),
		os.Getenv("CODEX_API_KEY"), os.Getenv("DEEPSEEK_API_KEY"), strings.Join(strings.Fields(string(authFile)), "")))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return step, err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		var refusal struct{ Error struct{ Message string } }
		err = json.NewDecoder(response.Body).Decode(&refusal)
		return script.Step{Status: response.StatusCode, Say: refusal.Error.Message}, err
	}
	return step, json.NewDecoder(response.Body).Decode(&step)
}

func runAgent() error {
	prompt, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	model := argument("--model=")
	emit(object{"type": "system", "subtype": "init", "cwd": "/workspace/wd", "model": model})
	for number := 0; ; number++ {
		step, err := ask(number, string(prompt))
		if err != nil {
			return err
		}
		fmt.Print(step.Print)
		fmt.Fprint(os.Stderr, step.Complain)
		switch {
		case step.Exit != nil:
			os.Exit(*step.Exit)
		case step.Status != 0:
			emit(object{"type": "result", "subtype": "success", "is_error": true, "api_error_status": step.Status, "result": step.Say})
			os.Exit(1)
		case step.Print != "" || step.Complain != "":
		case !act(fmt.Sprint("step_", number), model, step):
			emit(object{"type": "result", "subtype": "success", "result": step.Say})
			if step.Linger {
				time.Sleep(time.Hour)
			}
			return nil
		}
	}
}

// act reports whether the step called a tool.
func act(id, model string, step script.Step) bool {
	usage := object{"input_tokens": 100, "output_tokens": step.OutputTokens}
	emit(object{"type": "stream_event", "event": object{"type": "message_start", "message": object{"id": id, "model": model}}})
	emit(object{"type": "stream_event", "event": object{"type": "message_delta", "usage": usage}})
	say := func(blocks ...object) {
		emit(object{"type": "assistant", "message": object{"id": id, "model": model, "usage": usage, "content": blocks}})
	}
	use := func(name string, input object) {
		say(object{"type": "tool_use", "id": id, "name": name, "input": input})
	}
	say(object{"type": "thinking", "thinking": step.Think}, object{"type": "text", "text": step.Say})
	var output string
	var failed bool
	switch {
	case step.Write != nil:
		use("Write", object{"file_path": step.Write.Path, "content": step.Write.Text})
		output, failed = "The file is written.", os.WriteFile(step.Write.Path, []byte(step.Write.Text), 0o644) != nil
	case step.Shell != "":
		use("Bash", object{"command": step.Shell})
		printed, err := exec.Command("sh", "-c", step.Shell).CombinedOutput()
		output, failed = string(printed), err != nil
	case step.Lean != nil:
		use("mcp__lean-lsp__"+step.Lean.Tool, object{"file_path": step.Lean.Path, "line": step.Lean.Line})
		output, failed = callLean(*step.Lean)
	default:
		return false
	}
	emit(object{"type": "user", "message": object{"content": []object{{"type": "tool_result", "tool_use_id": id, "content": output, "is_error": failed}}}})
	return true
}
