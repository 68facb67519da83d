package llm_test

import (
	"net/http"
	"strings"
	"testing"

	"flare/session"
	"flare/verify/llm/llmtest"
)

func TestAFlaggedPromptIsSentAgainUnchanged(t *testing.T) {
	flagged := llmtest.Failure(http.StatusBadRequest, "Invalid prompt: it was flagged. See https://docs.example/guides/reasoning#advice")
	flagged.Type = "invalid_prompt"
	for _, provider := range []string{"openai", "compatible"} {
		server := llmtest.New(t, provider, flagged, good)
		e := ask(t, server.Getenv, func(s *session.Settings) { s.NL.Provider, s.NL.Model, s.Effort = provider, "m", "xhigh" })
		if requests := server.Requests(); !e.answer.Yes || requests[1].Effort != "xhigh" || e.Outcome.Used.Effort != "xhigh" {
			t.Errorf("%s: %v after %+v", provider, e.err, requests)
		}
	}
	if e := ask(t, llmtest.New(t, "openai", flagged).Getenv, nil); !strings.Contains(e.Outcome.Reason, "filter refused the prompt") {
		t.Errorf("got %+v", e.Outcome)
	}
}

func TestOnlyTheFeatureThatAServerNamesIsGivenUp(t *testing.T) {
	for _, c := range []struct{ param, message, effort string }{
		{"input", "Too long for a reasoning model.", "high"},
		{"", "Bad request. See https://docs.example/reasoning", "high"},
		{"stream", "You must be verified to use this reasoning model so.", "high"},
		{"reasoning.effort", "Unsupported value.", session.OwnEffort},
	} {
		refusal := llmtest.Failure(http.StatusBadRequest, c.message)
		refusal.Param = c.param
		e := ask(t, llmtest.New(t, "openai", refusal, good).Getenv, func(s *session.Settings) { s.Effort = "high" })
		if mendable := c.param == "stream" || c.param == "reasoning.effort"; e.answer.Yes != mendable || e.Outcome.Used.Effort != c.effort {
			t.Errorf("%+v: %v, with %+v", c, e.err, e.Outcome.Used)
		}
	}
}

func TestARequestThatNeverReturnedMakesTheCostUnknown(t *testing.T) {
	cut := good
	cut.Cut = true
	for _, provider := range []string{"anthropic", "openai", "deepseek"} {
		t.Run(provider, func(t *testing.T) {
			t.Parallel()
			server := llmtest.New(t, provider, cut, good)
			e := ask(t, server.Getenv, func(s *session.Settings) { s.NL.MaxTokens = 64000 })
			if !e.answer.Yes || !server.Requests()[0].Stream || e.Outcome.CostUSD != nil {
				t.Errorf("got %+v, %v", e.Outcome, e.err)
			}
			server = llmtest.New(t, provider, cut, good)
			e = ask(t, server.Getenv, func(s *session.Settings) { s.MaxCostUSD = 0.05 })
			if len(server.Requests()) != 1 || !strings.Contains(e.Outcome.Reason, "could pass the cost limit") {
				t.Errorf("got %+v after %d requests", e.Outcome, len(server.Requests()))
			}
		})
	}
}

func TestAnErrorWithinAStreamIsAskedForAgain(t *testing.T) {
	for provider, event := range map[string]string{
		"anthropic": `{"type": "error", "error": {"type": "overloaded_error", "message": "Overloaded"}}`,
		"openai":    `{"type": "error", "code": "server_error", "message": "Overloaded"}`,
		"deepseek":  `{"error": {"message": "Overloaded", "code": 502}}`,
	} {
		failing := llmtest.Reply{Raw: "data: " + event + "\n\n", Header: http.Header{"Content-Type": {"text/event-stream"}}}
		if e := ask(t, llmtest.New(t, provider, failing, good).Getenv, nil); !e.answer.Yes || !e.noticed("Overloaded") || e.Outcome.CostUSD != nil {
			t.Errorf("%s: %+v, %v", provider, e.Outcome, e.err)
		}
	}
}

func TestAModelThatAlwaysThinksIsAskedOnce(t *testing.T) {
	server := llmtest.New(t, "anthropic", llmtest.Failure(http.StatusBadRequest,
		`"thinking.type.disabled" is not supported for this model. Use "thinking.type.adaptive" and "output_config.effort".`))
	e := ask(t, server.Getenv, func(s *session.Settings) { s.Model, s.NL.Reasoning = "claude-opus-5-5", false })
	if len(server.Requests()) != 1 || !strings.Contains(e.Outcome.Reason, "claude-opus-5-5 cannot stop reasoning") {
		t.Errorf("got %+v after %d requests", e.Outcome, len(server.Requests()))
	}
}
