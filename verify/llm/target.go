package llm

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"flare/session"
	"flare/verify"
)

// The paper's budgets of output tokens.
const (
	plainBudget     = 8192
	reasoningBudget = 16384
)

const providerNames = "anthropic, openai, deepseek or compatible"

// target is where a task's prompts go, and how they are to be answered.
type target struct {
	provider  Provider
	model     string
	effort    string // empty when reasoning is off
	maxTokens int

	url         *url.URL
	key, keyVar string

	organization, project string // OpenAI's
}

// resolve reads the settings and the environment. With a need, the target
// holds as much as could be made out.
func resolve(settings session.Settings, getenv func(string) string) (target, *verify.Need) {
	provider, model, need := chooseModel(settings, getenv)
	if need != nil {
		return target{}, need
	}
	t := target{provider: provider, model: model, maxTokens: plainBudget}
	if settings.NL.Reasoning && canReason(model) {
		t.effort, t.maxTokens = strings.ToLower(cmp.Or(settings.Effort, provider.defaultEffort)), reasoningBudget
		if !slices.Contains(provider.Efforts, t.effort) {
			return t, &verify.Need{
				Problem: fmt.Sprintf("%s has no effort %q", provider.Title, settings.Effort),
				Fix:     "choose one of " + strings.Join(provider.Efforts, ", "),
			}
		}
	}
	if settings.NL.MaxTokens > 0 {
		t.maxTokens = settings.NL.MaxTokens
	}
	if need := t.readURL(getenv); need != nil {
		return t, need
	}
	need = t.readKey(getenv)
	return t, need
}

// canReason is false for the models whose API refuses to hear of reasoning.
func canReason(model string) bool {
	return !strings.HasPrefix(model, "gpt-4") && !strings.HasPrefix(model, "gpt-3")
}

func chooseModel(settings session.Settings, getenv func(string) string) (Provider, string, *verify.Need) {
	model := strings.TrimSpace(cmp.Or(settings.NL.Model, settings.Model))
	maker, bare, known := makerOf(model)
	if settings.NL.Provider != "" {
		return modelAt(settings.NL, model)
	}
	if known {
		return maker, bare, nil
	}
	if model == "" {
		keyed, ok := findProvider(func(p Provider) bool { return p.KeyVar(getenv) != "" })
		if !ok {
			return keyed, "", &verify.Need{
				Problem: "no key for a model's API is set",
				Fix:     "set ANTHROPIC_API_KEY, OPENAI_API_KEY or DEEPSEEK_API_KEY",
			}
		}
		return keyed, keyed.Models[0], nil
	}
	server, _ := providerNamed(compatible)
	if getenv(server.URLVar) == "" {
		return server, "", &verify.Need{
			Problem: fmt.Sprintf("the name %q does not say whose model it is", model),
			Fix:     "name its provider (" + providerNames + "), or set " + server.URLVar + " to the server that has it",
		}
	}
	return server, model, nil
}

// modelAt chooses the model at a provider that the user has named.
func modelAt(nl session.NLSettings, model string) (Provider, string, *verify.Need) {
	provider, ok := providerNamed(nl.Provider)
	if !ok {
		return provider, "", &verify.Need{Problem: fmt.Sprintf("there is no provider %q", nl.Provider), Fix: "choose " + providerNames}
	}
	maker, bare, known := makerOf(model)
	switch {
	case known && maker.Name == provider.Name:
		return provider, bare, nil
	case provider.Name == compatible && model == "":
		return provider, "", &verify.Need{Problem: "an OpenAI-compatible server has no default model", Fix: "name one with --model"}
	case provider.Name == compatible:
		return provider, model, nil
	case model == "", known && nl.Model == "": // none, or the agent's from another provider
		return provider, provider.Models[0], nil
	}
	return provider, model, nil
}

// makerOf finds a model's provider, and its name there. It also reads the
// names that the agent CLIs take, such as "opus" and "openai/gpt-5.6-sol".
func makerOf(model string) (Provider, string, bool) {
	if prefix, rest, found := strings.Cut(model, "/"); found {
		provider, ok := providerNamed(prefix)
		return provider, rest, ok
	}
	model = session.ModelName(model)
	provider, ok := findProvider(func(p Provider) bool { return p.makes(model) })
	return provider, model, ok
}

func (t *target) readURL(getenv func(string) string) *verify.Need {
	name := t.provider.URLVar
	text := cmp.Or(strings.TrimSpace(getenv(name)), t.provider.defaultURL)
	if text == "" {
		return &verify.Need{Problem: name + " is not set", Fix: "set it to the server's base URL, such as http://localhost:8000/v1"}
	}
	parsed, err := url.Parse(text)
	if err != nil || parsed.Host == "" || (parsed.Scheme != "http" && parsed.Scheme != "https") {
		// The value may hold a password, so it is not quoted.
		return &verify.Need{Problem: name + " is not a URL", Fix: "write it in full, starting with https:// or http://"}
	}
	t.url = parsed
	return nil
}

func (t *target) readKey(getenv func(string) string) *verify.Need {
	t.keyVar = t.provider.KeyVar(getenv)
	if t.keyVar == "" {
		if t.provider.Name == compatible {
			return nil // a local server needs none
		}
		need := &verify.Need{Problem: "there is no key for " + t.provider.Title, Fix: "set " + t.provider.KeyVars[0]}
		if t.provider.Name == "anthropic" && getenv("CLAUDE_CODE_OAUTH_TOKEN") != "" {
			need.Fix += " (CLAUDE_CODE_OAUTH_TOKEN serves only the agent)"
		}
		return need
	}
	t.key = strings.TrimSpace(getenv(t.keyVar))
	if strings.ContainsFunc(t.key, func(r rune) bool { return r > unicode.MaxASCII || unicode.IsControl(r) }) {
		return &verify.Need{Problem: t.keyVar + " holds a line break or a character that no key has", Fix: "copy the key again"}
	}
	if t.provider.Name == "openai" {
		t.organization, t.project = getenv("OPENAI_ORG_ID"), getenv("OPENAI_PROJECT_ID")
	}
	return nil
}

// secrets are the values that must stay out of a run's folder.
func (t target) secrets() []string {
	password, _ := t.url.User.Password()
	return slices.DeleteFunc([]string{t.key, password}, func(secret string) bool { return secret == "" })
}
