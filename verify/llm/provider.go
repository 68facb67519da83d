// Package llm asks a language model for a structured answer, and records the
// exchange and its cost in a run. It speaks each provider's HTTP API itself.
package llm

import (
	"slices"
	"strings"
)

// Provider is a service that answers prompts.
type Provider struct {
	Name  string // as in settings
	Title string // as in messages

	KeyVars []string // the variables that may hold its key, in order of preference
	URLVar  string   // the variable that holds its base URL

	Models  []string // the paper's; the first is the default
	Efforts []string

	defaultURL    string // empty if the user has to name one
	defaultEffort string
	families      []string // how the names of its models start
	protocol      protocol
}

const (
	compatible = "compatible"
	bearerVar  = "ANTHROPIC_AUTH_TOKEN"
)

// Providers lists the providers. With no model named, the first that has a key
// is used.
func Providers() []Provider {
	openAIEfforts := []string{"minimal", "low", "medium", "high", "xhigh", "max"}
	return []Provider{{
		Name: "anthropic", Title: "Anthropic",
		KeyVars: []string{"ANTHROPIC_API_KEY", bearerVar}, URLVar: "ANTHROPIC_BASE_URL",
		Models:     []string{"claude-opus-5", "claude-sonnet-5"},
		Efforts:    []string{"low", "medium", "high", "xhigh", "max"},
		defaultURL: "https://api.anthropic.com", defaultEffort: "medium",
		families: []string{"claude-"}, protocol: messagesAPI{},
	}, {
		Name: "openai", Title: "OpenAI",
		KeyVars: []string{"OPENAI_API_KEY"}, URLVar: "OPENAI_BASE_URL",
		Models:     []string{"gpt-5.6-sol", "gpt-5.6-terra", "gpt-4.1"},
		Efforts:    openAIEfforts,
		defaultURL: "https://api.openai.com/v1", defaultEffort: "medium",
		families: []string{"gpt-", "o1", "o3", "o4"}, protocol: responsesAPI{},
	}, {
		Name: "deepseek", Title: "DeepSeek",
		KeyVars: []string{"DEEPSEEK_API_KEY"}, URLVar: "DEEPSEEK_BASE_URL",
		Models:     []string{"deepseek-v4-pro", "deepseek-v4-flash"},
		Efforts:    []string{"low", "medium", "high", "xhigh", "max"},
		defaultURL: "https://api.deepseek.com", defaultEffort: "high",
		families: []string{"deepseek-"}, protocol: chatAPI{deepSeek: true},
	}, {
		Name: compatible, Title: "the OpenAI-compatible server",
		KeyVars: []string{"OPENAI_API_KEY"}, URLVar: "OPENAI_BASE_URL",
		Efforts: openAIEfforts, defaultEffort: "medium", protocol: chatAPI{},
	}}
}

// KeyVar returns the variable that holds the provider's key, or "" if none does.
func (p Provider) KeyVar(getenv func(string) string) string {
	for _, name := range p.KeyVars {
		if strings.TrimSpace(getenv(name)) != "" {
			return name
		}
	}
	return ""
}

func (p Provider) makes(model string) bool {
	return slices.ContainsFunc(p.families, func(start string) bool {
		return strings.HasPrefix(strings.ToLower(model), start)
	})
}

func findProvider(match func(Provider) bool) (Provider, bool) {
	providers := Providers()
	if i := slices.IndexFunc(providers, match); i >= 0 {
		return providers[i], true
	}
	return Provider{}, false
}

func providerNamed(name string) (Provider, bool) {
	return findProvider(func(p Provider) bool { return strings.EqualFold(p.Name, name) })
}
