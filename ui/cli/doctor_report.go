package cli

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"runtime"
	"slices"
	"strings"
	"time"

	"flare/lean"
	"flare/lean/project"
	"flare/session/agent"
	"flare/session/sandbox"
	"flare/verify/certify"
	"flare/verify/llm"
)

// The variables that bear on a run, beside those of llm.Providers.
var (
	keyVariables = []string{
		"CLAUDE_CODE_OAUTH_TOKEN", "CODEX_API_KEY", "GOOGLE_API_KEY", "GOOGLE_GENERATIVE_AI_API_KEY", "GEMINI_API_KEY", "XAI_API_KEY",
		"MODAL_TOKEN_ID", "MODAL_TOKEN_SECRET",
	}
	addressVariables = []string{"DOCKER_HOST", "HTTPS_PROXY", "HTTP_PROXY"}
)

func runVariables() (keys, addresses []string) {
	keys, addresses = slices.Clone(keyVariables), slices.Clone(addressVariables)
	for _, provider := range llm.Providers() {
		keys, addresses = append(keys, provider.KeyVars...), append(addresses, provider.URLVar)
	}
	slices.Sort(keys)
	slices.Sort(addresses)
	return slices.Compact(keys), slices.Compact(addresses)
}

// keyHider returns a function that takes every key that flare knows of out of a text.
func (a *app) keyHider() func(string) string {
	var secrets []string
	keys, addresses := runVariables()
	for _, name := range keys {
		secrets = append(secrets, strings.TrimSpace(a.getenv(name)))
	}
	for _, name := range addresses {
		if address, err := url.Parse(a.getenv(name)); err == nil {
			password, _ := address.User.Password()
			secrets = append(secrets, address.User.String(), password, address.RawQuery)
		}
	}
	for _, harness := range agent.Harnesses() {
		if choice, err := agent.Choose(harness.Name, a.config.Model, ""); err == nil {
			credential, _ := choice.Credential(a.getenv) // a refused one has its secrets too
			secrets = append(secrets, credential.Secrets()...)
		}
	}
	const shortest = 5 // anything shorter is a placeholder such as "none"
	slices.SortFunc(secrets, func(a, b string) int { return len(b) - len(a) })
	var pairs []string
	for _, secret := range secrets {
		if len(secret) >= shortest {
			pairs = append(pairs, secret, "[concealed]")
		}
	}
	return strings.NewReplacer(pairs...).Replace
}

func (a *app) describeSetup() diagnosis {
	found := inPlace("flare", "%s, built with %s for %s/%s, on %d cores", version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	settings, _ := json.Marshal(a.config.Settings) // settings always encode, and hold no key
	lines := []string{"settings: " + string(settings)}
	keys, addresses := runVariables()
	for _, name := range keys {
		if a.getenv(name) != "" {
			lines = append(lines, name+" is set")
		}
	}
	for _, name := range addresses {
		// The rest of an address may hold a key.
		if address, err := url.Parse(a.getenv(name)); err == nil && address.Scheme != "" {
			lines = append(lines, name+" is at "+address.Scheme+"://"+cmp.Or(address.Host, address.Path)) // a socket has only a path
		}
	}
	found.Output = strings.Join(lines, "\n")
	return found
}

const listVersions = `for program in lake lean-lsp-mcp claude codex opencode node rg; do
	printf '%s: ' "$program"; "$program" --version 2>&1 </dev/null | head -n 1
done`

// examineImage starts a sandbox, with no network and no key, to ask for the versions
// of its programs and to try the Lean MCP server.
func (a *app) examineImage(ctx context.Context, versions, tools bool) (found []diagnosis) {
	const name, limit = "lean tools", 15 * time.Minute
	rebuild := certify.BuildAdvice(a.config.Sandbox) + "; `flare doctor --report` shows all that it printed"
	provider, err := a.host().OpenSandboxes(ctx, a.config.Sandbox)
	if err != nil {
		return []diagnosis{lacking(name, err.Error(), "mend that, and run `flare doctor` again")}
	}
	defer func() { _ = provider.Close() }()
	box, err := provider.Start(ctx, sandbox.Spec{Role: "doctor", Lifetime: limit})
	if err != nil {
		return []diagnosis{lacking(name, err.Error(), "mend that, and run `flare doctor` again")}
	}
	defer func() { _ = box.Close() }() // it has a deadline too
	if warner, ok := box.(sandbox.Warner); ok && warner.Warning() != "" {
		found = append(found, inPlace("limits", "%s", warner.Warning()))
	}
	if versions {
		var listed bytes.Buffer
		if _, err := box.Run(ctx, lean.Command{Args: []string{"sh", "-c", listVersions}, Stdout: &listed}); err != nil {
			fmt.Fprintln(&listed, err)
		}
		programs := inPlace("programs", "as the image's own programs give their versions")
		programs.Output = listed.String()
		found = append(found, programs)
	}
	if !tools {
		return found
	}
	a.progress("Starting the Lean MCP server; --quick leaves it out.")
	var output string
	if err = project.Prepare(ctx, box); err == nil {
		output, err = project.TryTools(ctx, box)
	}
	tried := inPlace(name, "the Lean MCP server started, and checked %s", project.Common)
	if err != nil {
		tried = lacking(name, err.Error(), rebuild)
	}
	tried.Output = output
	return append(found, tried)
}
