package llm_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"flare/session"
	"flare/verify"
	"flare/verify/llm"
	"flare/verify/llm/llmtest"
	"flare/verify/verifytest"
)

type answer struct {
	Why string `json:"why"`
	Yes bool   `json:"yes"`
}

var good = llmtest.Answer(answer{"Because.", true})

// exchange is a run that asked one question.
type exchange struct {
	verifytest.Run
	answer answer
	err    error
}

func ask(t *testing.T, getenv func(string) string, change func(*session.Settings)) exchange {
	t.Helper()
	settings := session.DefaultSettings()
	if change != nil {
		change(&settings)
	}
	var e exchange
	method := verifytest.Func(func(ctx context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
		var client *llm.Client
		if client, e.err = llm.Open(task, log); e.err == nil {
			e.answer, e.err = llm.Ask[answer](ctx, client, "Is it so?")
		}
		return verify.Result{Verdict: session.Likely}, e.err
	})
	e.Run = verifytest.Execute(t, verifytest.Store(t), method, session.Spec{Settings: settings}, verify.Host{Getenv: getenv})
	return e
}

func (e exchange) noticed(text string) bool {
	for _, event := range e.Events {
		if event.Kind == session.KindNotice && strings.Contains(event.Text, text) {
			return true
		}
	}
	return false
}

// with returns a server's environment with some variables replaced.
func with(server *llmtest.Server, env map[string]string) func(string) string {
	return func(name string) string {
		if value, ok := env[name]; ok {
			return value
		}
		return server.Getenv(name)
	}
}

func model(name string) func(*session.Settings) { return func(s *session.Settings) { s.Model = name } }

func TestReasoningEffortAndBudgetAreThePapers(t *testing.T) {
	for _, c := range []struct {
		provider, model, effort string
		reasoning               bool
		want                    string
	}{
		{"anthropic", "", "", true, "claude-opus-5 medium 16384 native"},
		{"anthropic", "sonnet", "MAX", true, "claude-sonnet-5 max 16384 native"},
		{"anthropic", "", "high", false, "claude-opus-5  8192 native"},
		{"openai", "", "", true, "gpt-5.6-sol medium 16384 native"},
		{"openai", "openai/gpt-5.6-terra", "", false, "gpt-5.6-terra  8192 native"},
		{"openai", "gpt-4.1", "", true, "gpt-4.1  8192 native"},
		{"deepseek", "", "", true, "deepseek-v4-pro high 16384 prompt"},
		{"deepseek", "deepseek-v4-flash", "", false, "deepseek-v4-flash  8192 prompt"},
		{"compatible", "org/model", "low", true, "org/model low 16384 native"},
		{"compatible", "model", "", false, "model  8192 native"},
	} {
		server := llmtest.New(t, c.provider, good)
		e := ask(t, server.Getenv, func(s *session.Settings) { s.Model, s.Effort, s.NL.Reasoning = c.model, c.effort, c.reasoning })
		if e.err != nil || !e.answer.Yes {
			t.Fatalf("%s: %v", c.want, e.err)
		}
		r, schema := server.Requests()[0], "native"
		if r.Schema == nil && strings.Contains(r.Prompt, `"required":["why","yes"]`) {
			schema = "prompt"
		} else if !strings.Contains(string(r.Schema), `{"why":{"type":"string"},"yes":`) {
			t.Errorf("%s: the schema is %s", c.want, r.Schema)
		}
		if got := fmt.Sprint(r.Model, " ", r.Effort, " ", r.MaxTokens, " ", schema); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestCacheWritesAreCountedOnce(t *testing.T) {
	reply := good
	reply.Tokens = session.Tokens{Input: 100, CacheRead: 2000, CacheWrite: 30000, Output: 400}
	for _, provider := range []string{"anthropic", "openai", "compatible"} {
		e := ask(t, llmtest.New(t, provider, reply).Getenv, func(s *session.Settings) { s.NL.Provider, s.NL.Model = provider, "m" })
		var got session.Tokens
		for _, event := range e.Events {
			if event.Kind == session.KindUsage {
				got = event.Usage.Tokens
			}
		}
		if got != reply.Tokens {
			t.Errorf("%s: got %+v", provider, got)
		}
	}
}

func TestARefusedSchemaMovesToThePrompt(t *testing.T) {
	for provider, complaint := range map[string]string{
		"anthropic":  "output_config.format: Extra inputs are not permitted",
		"openai":     "Invalid parameter: 'text.format' of type 'json_schema' is not supported with this model.",
		"compatible": "This response_format type is unavailable now",
	} {
		server := llmtest.NewFunc(t, provider, func(r llmtest.Request) llmtest.Reply {
			if r.Schema != nil {
				return llmtest.Failure(http.StatusBadRequest, complaint)
			}
			return llmtest.Reply{Text: "Here it is:\n```json\n" + good.Text + "\n```"}
		})
		e := ask(t, server.Getenv, func(s *session.Settings) { s.NL.Provider, s.NL.Model = provider, "m" })
		requests := server.Requests()
		if !e.answer.Yes || len(requests) != 2 || !strings.Contains(requests[1].Prompt, "JSON schema") || !e.noticed("schema in the prompt") {
			t.Errorf("%s: %v after %+v", provider, e.err, requests)
		}
	}
}

func TestOtherRefusedFeaturesAreGivenUp(t *testing.T) {
	for _, c := range []struct{ provider, complaint, instead string }{
		{"anthropic", "adaptive thinking is not supported on this model", "fixed budget"},
		{"anthropic", "This model does not support the effort parameter.", "effort to the model"},
		{"openai", "Your organization must be verified to generate reasoning summaries.", "without a summary"},
		{"compatible", "Unsupported parameter: 'max_tokens'. Use 'max_completion_tokens' instead.", "as it asks"},
		{"compatible", `"m" does not support thinking`, "effort to the model"},
	} {
		server := llmtest.New(t, c.provider, llmtest.Failure(http.StatusBadRequest, c.complaint), good)
		e := ask(t, server.Getenv, func(s *session.Settings) { s.NL.Provider, s.NL.Model = c.provider, "m" })
		if !e.answer.Yes || !e.noticed(c.instead) || server.Requests()[1].Schema == nil {
			t.Errorf("%s: %v", c.complaint, e.err)
		}
	}
}

func TestAServerThatRefusesEverythingEndsTheRun(t *testing.T) {
	server := llmtest.New(t, "compatible", llmtest.Failure(http.StatusBadRequest, "response_format, reasoning and max_completion_tokens"))
	if e := ask(t, server.Getenv, model("m")); e.err == nil || len(server.Requests()) != 5 {
		t.Errorf("%v after %d requests", e.err, len(server.Requests()))
	}
}

func TestAGatewayWithoutResponsesGetsChatCompletions(t *testing.T) {
	if e := ask(t, llmtest.New(t, "compatible", good).Getenv, model("gpt-5.6-sol")); !e.answer.Yes || !e.noticed("Chat Completions") {
		t.Errorf("got %v", e.err)
	}
}

func TestRetryAfterIsHonoured(t *testing.T) {
	for _, header := range []http.Header{{"Retry-After": {"0.7"}}, {"Retry-After": {"9000"}, "Retry-After-Ms": {"700"}}} {
		var times []time.Time
		server := llmtest.NewFunc(t, "anthropic", func(llmtest.Request) llmtest.Reply {
			if times = append(times, time.Now()); len(times) == 1 {
				return llmtest.Reply{Status: 529, Header: header}
			}
			return good
		})
		e := ask(t, server.Getenv, nil)
		if len(server.Requests()) != 2 || times[1].Sub(times[0]) < 700*time.Millisecond || !e.noticed("again in 700ms") {
			t.Errorf("%v: asked at %v, %v", header, times, e.err)
		}
	}
}

func TestWhatWaitingWithinTheRunCannotCureIsNotRetried(t *testing.T) {
	tomorrow := time.Now().Add(24 * time.Hour).UTC().Format(http.TimeFormat)
	for _, c := range []struct {
		provider, want string
		reply          llmtest.Reply
	}{
		{"anthropic", "try again in 5h0m0s", llmtest.Reply{Status: 429, Header: http.Header{"Retry-After": {"18000"}}}},
		{"anthropic", "try again in 2", llmtest.Reply{Status: 429, Header: http.Header{"Retry-After": {tomorrow}}}},
		{"anthropic", "try again later", llmtest.Reply{Status: 429, Header: http.Header{"X-Should-Retry": {"false"}}}},
		{"anthropic", "add credit", llmtest.Reply{Status: 400, Message: "Your credit balance is too low to access the Anthropic API."}},
		{"openai", "add credit", llmtest.Reply{Status: 429, Type: "insufficient_quota", Message: "You exceeded your current quota"}},
		{"deepseek", "add credit", llmtest.Reply{Status: 402, Message: "Insufficient Balance"}},
	} {
		server := llmtest.New(t, c.provider, c.reply)
		e := ask(t, server.Getenv, nil)
		if !errors.Is(e.err, verify.ErrRateLimited) || !strings.Contains(e.err.Error(), c.want) || len(server.Requests()) != 1 {
			t.Errorf("%+v: %v after %d requests", c.reply, e.err, len(server.Requests()))
		}
	}
}

func TestABrokenReplyIsAskedForAgain(t *testing.T) {
	for provider, first := range map[string]llmtest.Reply{
		"anthropic": {Raw: `{"content": [`, Header: http.Header{"Content-Length": {"500"}}},
		"openai":    {Raw: `{"status": "failed", "error": {"code": "server_error", "message": "Oops"}}`},
		"deepseek":  {Raw: `{"choices": [{"finish_reason": "insufficient_system_resource", "message": {}}]}`},
	} {
		if e := ask(t, llmtest.New(t, provider, first, good).Getenv, nil); !e.answer.Yes {
			t.Errorf("%s: %v", provider, e.err)
		}
	}
}

func TestAPageThatIsNoAPINamesTheVariable(t *testing.T) {
	for _, page := range []string{"<html>Sign in</html>", "{}"} {
		for _, provider := range llmtest.Providers() {
			e := ask(t, llmtest.New(t, provider, llmtest.Reply{Raw: page}).Getenv, func(s *session.Settings) { s.NL.Provider, s.NL.Model = provider, "m" })
			if e.Outcome.State != session.Failed || !strings.Contains(e.Outcome.Reason, "_BASE_URL") {
				t.Errorf("%s: %+v", provider, e.Outcome)
			}
		}
	}
}

func TestThinkingInTheTextIsNotTheAnswer(t *testing.T) {
	server := llmtest.New(t, "compatible", llmtest.Reply{Text: `<think>{"why": "draft", "yes": true}</think> I cannot say.`})
	e := ask(t, server.Getenv, model("m"))
	if _, ok := errors.AsType[*llm.NoAnswer](e.err); !ok {
		t.Errorf("got %+v, %v", e.answer, e.err)
	}
}

func TestAKeyGoesOnlyToItsOwnProvider(t *testing.T) {
	server := llmtest.New(t, "deepseek", good)
	others := map[string]string{"OPENAI_API_KEY": "other-secret", "ANTHROPIC_API_KEY": "other-secret", "OPENAI_ORG_ID": "other-secret"}
	if e := ask(t, with(server, others), model("deepseek-v4-pro")); e.err != nil || strings.Contains(fmt.Sprint(server.Requests()), "other-secret") {
		t.Errorf("%v after %+v", e.err, server.Requests())
	}
	others["DEEPSEEK_API_KEY"] = ""
	if e := ask(t, with(server, others), model("deepseek-v4-pro")); e.err == nil || len(server.Requests()) != 1 {
		t.Errorf("asked without its own key: %v", e.err)
	}
}

func TestARedirectIsNotFollowed(t *testing.T) {
	var reached atomic.Bool
	elsewhere := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { reached.Store(true) }))
	defer elsewhere.Close()
	server := llmtest.New(t, "anthropic", llmtest.Reply{Status: http.StatusTemporaryRedirect, Header: http.Header{"Location": {elsewhere.URL}}})
	if e := ask(t, server.Getenv, nil); reached.Load() || !strings.Contains(e.Outcome.Reason, "redirect") {
		t.Errorf("got %+v", e.Outcome)
	}
}

func TestAWrongKeyIsNotQuoted(t *testing.T) {
	server := llmtest.New(t, "openai", good)
	e := ask(t, with(server, map[string]string{"OPENAI_API_KEY": "sk-mistyped"}), nil)
	if e.err == nil || strings.Contains(e.err.Error(), "sk-mistyped") || !strings.Contains(e.err.Error(), "check OPENAI_API_KEY") {
		t.Errorf("got %v", e.err)
	}
}

func TestKeysAndURLsAsPeopleSetThem(t *testing.T) {
	server := llmtest.New(t, "anthropic", good)
	for _, env := range []map[string]string{
		{"ANTHROPIC_API_KEY": " " + llmtest.Key + "\r\n"},
		{"ANTHROPIC_API_KEY": "", "ANTHROPIC_AUTH_TOKEN": llmtest.Key},
		{"ANTHROPIC_BASE_URL": server.Getenv("ANTHROPIC_BASE_URL") + "/ "},
	} {
		if e := ask(t, with(server, env), nil); e.err != nil {
			t.Errorf("%v: %v", env, e.err)
		}
	}
}

func TestTheCostLimitBoundsTheBudget(t *testing.T) {
	server := llmtest.NewFunc(t, "anthropic", func(r llmtest.Request) llmtest.Reply {
		return llmtest.Reply{Truncated: true, Tokens: session.Tokens{Input: 4, Output: int64(r.MaxTokens)}}
	})
	e := ask(t, server.Getenv, func(s *session.Settings) { s.MaxCostUSD = 0.1 })
	if cost := *e.Outcome.CostUSD; cost > 0.1 || cost < 0.099 || !strings.Contains(e.Outcome.Reason, "cost limit of $0.1") {
		t.Errorf("spent %v: %+v", cost, e.Outcome)
	}
	e = ask(t, server.Getenv, func(s *session.Settings) { s.MaxCostUSD = 0.001 })
	if _, ok := errors.AsType[*llm.NoAnswer](e.err); !ok || len(server.Requests()) != 1 {
		t.Errorf("%v after %d requests", e.err, len(server.Requests()))
	}
	if e = ask(t, server.Getenv, func(s *session.Settings) { s.MaxCostUSD, s.Model = 1, "claude-next" }); !e.noticed("cannot be kept") {
		t.Errorf("got %+v", e.Events)
	}
}

func TestACancelEndsAHang(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	server := llmtest.NewFunc(t, "anthropic", func(llmtest.Request) llmtest.Reply {
		cancel()
		return llmtest.Reply{Hang: true}
	})
	method := verifytest.Func(func(_ context.Context, task verify.Task, log verify.Log) (verify.Result, error) {
		client, err := llm.Open(task, log)
		if err == nil {
			_, err = llm.Ask[answer](ctx, client, "Is it so?")
		}
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		return verify.Result{}, err
	})
	verifytest.Execute(t, verifytest.Store(t), method, session.Spec{}, verify.Host{Getenv: server.Getenv})
}

func TestPlan(t *testing.T) {
	type env = map[string]string
	for _, c := range []struct {
		env      env
		settings session.Settings
		want     string
	}{
		{nil, session.Settings{}, "set ANTHROPIC_API_KEY, OPENAI_API_KEY or DEEPSEEK_API_KEY"},
		{env{"OPENAI_API_KEY": "k"}, session.Settings{}, "up to $0.25 if gpt-5.6-sol"},
		{env{"OPENAI_API_KEY": "k"}, session.Settings{Model: "gpt-9"}, "no price for gpt-9"},
		{env{"OPENAI_API_KEY": "k"}, session.Settings{Model: "llama"}, "does not say whose model"},
		{env{"OPENAI_API_KEY": "k\nk"}, session.Settings{}, "copy the key again"},
		{env{"OPENAI_API_KEY": "k", "OPENAI_BASE_URL": "localhost:80"}, session.Settings{}, "OPENAI_BASE_URL is not a URL"},
		{env{"CLAUDE_CODE_OAUTH_TOKEN": "k"}, session.Settings{Model: "opus"}, "serves only the agent"},
		{env{"DEEPSEEK_API_KEY": "k"}, session.Settings{Model: "opus", NL: session.NLSettings{Provider: "DeepSeek"}}, "deepseek-v4-pro"},
		{env{"OPENAI_BASE_URL": "http://localhost"}, session.Settings{Model: "anthropic/claude-x", NL: session.NLSettings{Provider: "compatible"}}, "no price for anthropic/claude-x"},
		{nil, session.Settings{Model: "m", NL: session.NLSettings{Provider: "compatible"}}, "OPENAI_BASE_URL is not set"},
		{nil, session.Settings{NL: session.NLSettings{Provider: "compatible"}}, "no default model"},
		{nil, session.Settings{NL: session.NLSettings{Provider: "acme"}}, `no provider "acme"`},
		{nil, session.Settings{Model: "opus", Effort: "huge", NL: session.NLSettings{Reasoning: true}}, `no effort "huge"`},
	} {
		plan := llm.Plan(verify.Task{Settings: c.settings, Host: verifytest.Host(t, c.env)}, "Is it so?")
		if got := cmp.Or(plan.Err(), errors.New(plan.Cost)).Error(); !strings.Contains(got, c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}
