package agent

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"flare/dataset/textfile"
)

// Credential is the one sign-in that enters the sandbox.
type Credential struct {
	// Source names where it was found, such as "ANTHROPIC_API_KEY". It is safe
	// to show.
	Source string

	// Gateway is the base URL that stands in for the provider's, or nil.
	Gateway *url.URL

	variable string // under which the CLI gets the key
	key      string
	authFile string // the text of Codex's auth.json
	secrets  []string
	renewal  time.Time // when Codex would renew the tokens of authFile; zero for never
}

// Secrets lists all that must never be stored or shown.
func (c Credential) Secrets() []string { return c.secrets }

// Conceal takes the secrets out of a text. Doing so before a text is shortened
// leaves no part of one behind.
func (c Credential) Conceal(text string) string {
	const shortest = 5 // anything shorter is a placeholder such as "none"
	for _, secret := range c.secrets {
		if len(secret) >= shortest {
			text = strings.ReplaceAll(text, secret, "[concealed]")
		}
	}
	return text
}

// String says where the credential comes from and where it goes.
func (c Credential) String() string {
	if c.Gateway == nil {
		return c.Source
	}
	return c.Source + " through " + c.Gateway.Host
}

// SignInError says why a harness cannot sign in.
type SignInError struct {
	Problem string
	Fix     string
}

func (e *SignInError) Error() string { return e.Problem + ": " + e.Fix }

// Credential finds the sign-in for the chosen model's provider, and for no
// other. The error is a *SignInError.
func (c Choice) Credential(getenv func(name string) string) (Credential, error) {
	trimmed := func(name string) string { return strings.TrimSpace(getenv(name)) }
	provider, _ := c.provider()
	credential := Credential{}
	if err := credential.setGateway(variableOf(provider, "BASE_URL"), trimmed); err != nil {
		return Credential{}, err
	}
	var err error
	switch c.Name {
	case ClaudeCode:
		err = credential.signInToClaudeCode(trimmed)
	case Codex:
		err = credential.signInToCodex(trimmed)
	default:
		err = credential.signInToProvider(provider, trimmed)
	}
	return credential, err
}

// provider splits the model into who serves it and its name there.
func (c Choice) provider() (provider, model string) {
	switch c.Name {
	case ClaudeCode:
		return "anthropic", strings.TrimPrefix(c.Model, "anthropic/")
	case Codex:
		return "openai", strings.TrimPrefix(c.Model, "openai/")
	}
	if provider, model, named := strings.Cut(c.Model, "/"); named {
		return provider, model
	}
	for prefix, provider := range map[string]string{"claude": "anthropic", "deepseek": "deepseek", "gemini": "google", "grok": "xai"} {
		if strings.HasPrefix(c.Model, prefix) {
			return provider, c.Model
		}
	}
	return "openai", c.Model
}

func variableOf(provider, suffix string) string {
	return strings.ToUpper(strings.ReplaceAll(provider, "-", "_")) + "_" + suffix
}

func (c *Credential) setGateway(variable string, getenv func(string) string) error {
	address := getenv(variable)
	if address == "" {
		return nil
	}
	gateway, err := url.Parse(strings.TrimRight(address, "/"))
	if err != nil || gateway.Host == "" || gateway.Scheme != "http" && gateway.Scheme != "https" {
		return &SignInError{variable + " is not a web address", "write it in full, such as https://gateway.example.com, or unset it"}
	}
	c.Gateway = gateway
	if password, ok := gateway.User.Password(); ok {
		c.secrets = append(c.secrets, gateway.User.String(), password)
	}
	if gateway.RawQuery != "" {
		c.secrets = append(c.secrets, gateway.RawQuery)
	}
	return nil
}

// takeKey uses the first of the variables that is set.
func (c *Credential) takeKey(getenv func(string) string, variables ...string) bool {
	for _, variable := range variables {
		if key := getenv(variable); key != "" {
			c.Source, c.variable, c.key = variable, variable, key
			c.secrets = append(c.secrets, key)
			return true
		}
	}
	return false
}

// A subscription goes before a key, which may be set only for the other methods
// and is billed by the token. A gateway takes keys.
func (c *Credential) signInToClaudeCode(getenv func(string) string) error {
	variables := []string{"CLAUDE_CODE_OAUTH_TOKEN", "ANTHROPIC_API_KEY", "ANTHROPIC_AUTH_TOKEN"}
	if c.Gateway != nil {
		slices.Reverse(variables)
	}
	if c.takeKey(getenv, variables...) {
		return nil
	}
	return &SignInError{"Claude Code has no credential", "set ANTHROPIC_API_KEY, or set CLAUDE_CODE_OAUTH_TOKEN to what `claude setup-token` prints"}
}

func (c *Credential) signInToCodex(getenv func(string) string) error {
	if c.takeKey(getenv, "CODEX_API_KEY") || c.Gateway != nil && c.takeKey(getenv, "OPENAI_API_KEY") {
		return nil
	}
	dir := getenv("CODEX_HOME")
	if home := cmp.Or(getenv("HOME"), getenv("USERPROFILE")); dir == "" && home != "" {
		dir = filepath.Join(home, ".codex")
	}
	err := fs.ErrNotExist
	if dir != "" {
		err = c.takeAuthFile(filepath.Join(dir, "auth.json"))
	}
	switch {
	case err == nil || c.takeKey(getenv, "OPENAI_API_KEY"):
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return &SignInError{"Codex has no credential", "set OPENAI_API_KEY, or run `codex login` so that it writes auth.json"}
	}
	return &SignInError{err.Error(), "run `codex login` again, or set OPENAI_API_KEY"}
}

func (c *Credential) takeAuthFile(path string) error {
	text, err := textfile.Read(path)
	if err != nil {
		return err
	}
	var auth struct {
		Key    string `json:"OPENAI_API_KEY"`
		Tokens struct {
			Access string `json:"access_token"`
		} `json:"tokens"`
		Renewed string `json:"last_refresh"`
	}
	// The decoder's own error could quote the file.
	if json.Unmarshal([]byte(text), &auth) != nil || auth.Key == "" && auth.Tokens.Access == "" {
		return fmt.Errorf("%s holds neither a key nor tokens", path)
	}
	c.Source, c.authFile = path, text
	if auth.Tokens.Access != "" {
		c.renewal = renewalOf(auth.Tokens.Access, auth.Renewed)
	}
	c.secrets = append(c.secrets, auth.Key)
	c.secrets = append(c.secrets, longStrings(text)...)
	return nil
}

// longStrings returns the values in a JSON text that are long enough to be
// tokens, so that a field which a later Codex adds is concealed as well.
func longStrings(text string) []string {
	const shortest = 16
	var found []string
	decoder := json.NewDecoder(strings.NewReader(text))
	for {
		token, err := decoder.Token()
		if err != nil {
			return found
		}
		isKey := strings.HasPrefix(strings.TrimLeft(text[decoder.InputOffset():], " \t\r\n"), ":")
		if value, ok := token.(string); ok && !isKey && len(value) >= shortest {
			found = append(found, value)
		}
	}
}

func (c *Credential) signInToProvider(provider string, getenv func(string) string) error {
	variables := []string{variableOf(provider, "API_KEY")}
	if provider == "google" {
		variables = append(variables, "GOOGLE_GENERATIVE_AI_API_KEY", "GEMINI_API_KEY")
	}
	if c.takeKey(getenv, variables...) {
		return nil
	}
	return &SignInError{"OpenCode has no key for the provider " + provider, "set " + variables[0] + ", or choose another provider's model as PROVIDER/MODEL"}
}
