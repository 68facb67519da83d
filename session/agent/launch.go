package agent

import (
	"encoding/json"
	"maps"
	"strconv"
	"strings"
	"time"

	"flare/lean"
	"flare/lean/project"
	"flare/session/sandbox"
)

// PromptFile is the file in the working directory that the CLI takes its task from.
const PromptFile = "prompt.txt"

const (
	leanScript = sandbox.WorkDir + "/" + project.ServerScript

	// The first call to Lean loads Mathlib, which takes minutes on two cold cores.
	startPatience = 3 * time.Minute
	toolPatience  = 10 * time.Minute
)

// Launch is how to run a CLI in a sandbox.
type Launch struct {
	// Files is its configuration, by path in the working directory. It holds no key.
	Files map[string][]byte

	// SignIn is a command to run first, or nil.
	SignIn *lean.Command

	Command lean.Command

	// Meter is nil, or a command to run now and then for Parser.Metered, because
	// the stream gives no usage until its end.
	Meter []string
}

// Launch returns the way to run the choice with a credential.
func (c Choice) Launch(credential Credential) Launch {
	var launch Launch
	switch c.Name {
	case ClaudeCode:
		launch = c.launchClaudeCode(credential)
	case Codex:
		launch = c.launchCodex(credential)
	default:
		launch = c.launchOpenCode(credential)
	}
	files := project.ToolFiles()
	maps.Copy(files, launch.Files)
	launch.Files = files
	launch.Command.Args = append([]string{"sh", "-c", runAndSpool, "flare", c.Program}, launch.Command.Args...)
	launch.Command.Tethered = true
	return launch
}

// Spool is a shell word for the copy of the CLI's stream that stays in the sandbox,
// from which its spending can be read if flare dies.
const Spool = `"$HOME/.flare-stream"`

// runAndSpool exits with the CLI's own code, which a plain pipe would lose. The
// prompt is no argument, as that would limit its size, and an agent's
// `pkill -f lean` would match the agent itself.
const runAndSpool = `exec 3>&1; exit $({ { "$@" <` + PromptFile + ` 3>&- 4>&-; echo $? >&4; } | tee ` + Spool + ` >&3; } 4>&1)`

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

// Each launch turns the web tools off, since the answers to a public dataset
// are on the web.
func (c Choice) launchClaudeCode(credential Credential) Launch {
	_, model := c.provider()
	const config = `{
  "mcpServers": {
    "` + leanServer + `": {"type": "stdio", "command": "sh", "args": ["` + leanScript + `"], "alwaysLoad": true}
  }
}
`
	env := []string{
		credential.variable + "=" + credential.key,
		"CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC=1", "DISABLE_AUTOUPDATER=1", "DISABLE_TELEMETRY=1", "DISABLE_ERROR_REPORTING=1",
		"MCP_TIMEOUT=" + milliseconds(startPatience), "MCP_CONNECT_TIMEOUT_MS=" + milliseconds(startPatience),
		"BASH_DEFAULT_TIMEOUT_MS=" + milliseconds(toolPatience),
	}
	if credential.Gateway != nil {
		env = append(env, "ANTHROPIC_BASE_URL="+strings.TrimSuffix(credential.Gateway.String(), "/v1"))
	}
	return Launch{
		Files: map[string][]byte{".mcp.json": []byte(config)},
		Command: lean.Command{Env: env, Args: []string{
			"-p", "--output-format=stream-json", "--verbose",
			"--include-partial-messages", // the only way to learn of output tokens before the end
			"--permission-mode=bypassPermissions", "--mcp-config=.mcp.json", "--strict-mcp-config",
			"--disallowed-tools=WebSearch,WebFetch", "--model=" + model, "--effort=" + c.Effort,
		}},
	}
}

func (c Choice) launchCodex(credential Credential) Launch {
	_, model := c.provider()
	const server = "mcp_servers." + leanServer
	settings := []string{
		"model_reasoning_effort=" + strconv.Quote(c.Effort), `model_reasoning_summary="auto"`, `web_search="disabled"`,
		"check_for_update_on_startup=false", "analytics.enabled=false", "feedback.enabled=false",
		"features.plugins=false", "features.remote_plugin=false", "features.apps=false",
		server + `.command="sh"`, server + ".args=[" + strconv.Quote(leanScript) + "]", server + ".required=true",
		server + `.env_vars=["LEAN_NUM_THREADS","ELAN_HOME"]`,
		server + ".startup_timeout_sec=" + strconv.Itoa(int(startPatience.Seconds())),
		server + ".tool_timeout_sec=" + strconv.Itoa(int(toolPatience.Seconds())),
	}
	launch := Launch{Meter: []string{"sh", "-c", `for f in "$HOME"/.codex/sessions/*/*/*/*.jsonl; do grep '"total_token_usage"' "$f" | tail -n 1; done`}}
	signIn := `env_key="CODEX_API_KEY"`
	if credential.authFile == "" {
		launch.Command.Env = []string{"CODEX_API_KEY=" + credential.key}
	} else {
		signIn = "requires_openai_auth=true"
		launch.SignIn = &lean.Command{
			Args:  []string{"sh", "-c", `umask 077 && mkdir -p "$HOME/.codex" && cat >"$HOME/.codex/auth.json"`},
			Stdin: strings.NewReader(credential.authFile),
		}
	}
	if credential.Gateway != nil {
		settings = append(settings, `model_provider="gateway"`,
			`model_providers.gateway={name="gateway",wire_api="responses",base_url=`+strconv.Quote(credential.Gateway.String())+","+signIn+"}")
	}
	launch.Command.Args = []string{"exec", "--json", "--skip-git-repo-check", "--sandbox=danger-full-access", "--model=" + model}
	for _, setting := range settings {
		launch.Command.Args = append(launch.Command.Args, "-c", setting)
	}
	launch.Command.Args = append(launch.Command.Args, "-")
	return launch
}

type openCodeConfig struct {
	EnabledProviders []string                    `json:"enabled_providers"`
	Provider         map[string]openCodeProvider `json:"provider"`
	MCP              map[string]openCodeServer   `json:"mcp"`
	Permission       map[string]string           `json:"permission"`
	Snapshot         bool                        `json:"snapshot"`
}

type openCodeProvider struct {
	Options struct {
		APIKey  string `json:"apiKey"`
		BaseURL string `json:"baseURL,omitempty"`
	} `json:"options"`
	Models map[string]openCodeModel `json:"models"`
}

type openCodeModel struct {
	Options struct {
		ReasoningEffort string          `json:"reasoningEffort,omitempty"`
		Effort          string          `json:"effort,omitempty"`
		Thinking        json.RawMessage `json:"thinking,omitempty"`
	} `json:"options"`
}

type openCodeServer struct {
	Type    string   `json:"type"`
	Command []string `json:"command"`
	Timeout int64    `json:"timeout"`
}

func (c Choice) launchOpenCode(credential Credential) Launch {
	name, model := c.provider()
	var tuned openCodeModel
	if name == "anthropic" {
		tuned.Options.Effort, tuned.Options.Thinking = c.Effort, json.RawMessage(`{"type":"adaptive"}`)
	} else {
		tuned.Options.ReasoningEffort = c.Effort
	}
	provider := openCodeProvider{Models: map[string]openCodeModel{model: tuned}}
	provider.Options.APIKey = "{env:" + credential.variable + "}"
	env := []string{
		credential.variable + "=" + credential.key,
		"OPENCODE_DISABLE_AUTOUPDATE=1", "OPENCODE_DISABLE_MODELS_FETCH=1", "OPENCODE_DISABLE_DEFAULT_PLUGINS=1",
		"OPENCODE_DISABLE_LSP_DOWNLOAD=1", "OPENCODE_DISABLE_SHARE=1", "npm_config_offline=true",
		"OPENCODE_EXPERIMENTAL_BASH_DEFAULT_TIMEOUT_MS=" + milliseconds(toolPatience),
	}
	if credential.Gateway != nil {
		address := credential.Gateway.String()
		if name == "anthropic" { // its own clients add this, but OpenCode does not
			address = strings.TrimSuffix(address, "/v1") + "/v1"
		}
		provider.Options.BaseURL = "{env:FLARE_GATEWAY}"
		env = append(env, "FLARE_GATEWAY="+address)
	}
	config, _ := json.MarshalIndent(openCodeConfig{ // these types always encode
		EnabledProviders: []string{name},
		Provider:         map[string]openCodeProvider{name: provider},
		MCP:              map[string]openCodeServer{leanServer: {Type: "local", Command: []string{"sh", leanScript}, Timeout: toolPatience.Milliseconds()}},
		// Its stream omits all that a subagent does and spends, so it gets none.
		Permission: map[string]string{"webfetch": "deny", "websearch": "deny", "task": "deny"},
	}, "", "  ")
	return Launch{
		Files: map[string][]byte{"opencode.json": append(config, '\n')},
		Command: lean.Command{Env: env, Args: []string{
			"run", "--dir=" + sandbox.WorkDir, "--format=json", "--auto", "--thinking",
			"--title=flare",                     // or it spends tokens, which the stream omits, on finding one
			"--print-logs", "--log-level=ERROR", // the only sign of a request that it keeps retrying
			"--model=" + name + "/" + model,
		}},
	}
}
