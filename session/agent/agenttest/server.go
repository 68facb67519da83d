// Package agenttest runs agent CLIs with no model and no Lean: a scripted model
// server on loopback, and images that hold the real CLIs or a light stand-in.
package agenttest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"testing"
)

// Key is the dummy key that the server accepts.
const Key = "sk-flare-dummy-7f3a9c1e5b2d4086"

// Server is a scripted model. It tells the step from the conversation in each
// request, so any number of runs can share it.
type Server struct {
	URL string

	steps []Step

	mu       sync.Mutex
	requests []string
	later    map[string][]Step
}

// Serve starts a server that speaks Anthropic's Messages API, OpenAI's Responses
// and Chat Completions APIs, and to the stand-in CLI.
func Serve(t testing.TB, steps ...Step) *Server {
	t.Helper()
	s := &Server{steps: steps, later: map[string][]Step{}}
	mux := http.NewServeMux()
	mux.HandleFunc("POST /v1/messages", s.speak(answerMessages))
	mux.HandleFunc("POST /v1/responses", s.speak(answerResponses))
	mux.HandleFunc("POST /v1/chat/completions", s.speak(answerChat))
	mux.HandleFunc("POST /v1/step", s.speak(func(w http.ResponseWriter, _ *request, step Step) { _ = json.NewEncoder(w).Encode(step) }))
	server := httptest.NewServer(mux)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL
	return s
}

// Env leads every harness to the server with the dummy key, as NAME=value.
func (s *Server) Env() []string {
	return []string{
		"ANTHROPIC_API_KEY=" + Key, "ANTHROPIC_BASE_URL=" + s.URL,
		"OPENAI_API_KEY=" + Key, "OPENAI_BASE_URL=" + s.URL + "/v1",
		"DEEPSEEK_API_KEY=" + Key, "DEEPSEEK_BASE_URL=" + s.URL + "/v1",
	}
}

// When gives other steps to the sessions whose prompt holds a phrase, such as an
// agent's second turn.
func (s *Server) When(phrase string, steps ...Step) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.later[phrase] = steps
}

// Requests returns the body of each request so far.
func (s *Server) Requests() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return append([]string(nil), s.requests...)
}

// request has the fields of all the APIs that tell the step and the CLI.
type request struct {
	Model    string
	Step     int
	Messages []struct{ Role string }
	Input    []struct {
		Type  string
		Tools []tool
	}
	Tools []tool
}

type tool struct {
	Name  string
	Tools []tool
}

func offers(tools []tool, name string) bool {
	for _, t := range tools {
		if t.Name == name || offers(t.Tools, name) {
			return true
		}
	}
	return false
}

func (r *request) offers(name string) bool {
	for _, item := range r.Input {
		if offers(item.Tools, name) {
			return true
		}
	}
	return offers(r.Tools, name)
}

func (r *request) turn() int {
	turn := r.Step
	for _, message := range r.Messages {
		if message.Role == "assistant" {
			turn++
		}
	}
	for _, item := range r.Input {
		if strings.HasSuffix(item.Type, "_call_output") {
			turn++
		}
	}
	return turn
}

func (r *request) id(prefix string, n int) string {
	return prefix + "_" + strconv.Itoa(r.turn()) + "_" + strconv.Itoa(n)
}

// The tokens that each answer reports beside its output.
const (
	freshTokens  = 100
	cachedTokens = 1000
)

func (s *Server) speak(answer func(http.ResponseWriter, *request, Step)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		s.mu.Lock()
		s.requests = append(s.requests, string(body))
		steps := s.steps
		for phrase, others := range s.later {
			if strings.Contains(string(body), phrase) {
				steps = others
			}
		}
		s.mu.Unlock()
		var asked request
		if err := json.Unmarshal(body, &asked); err != nil {
			refuse(w, http.StatusBadRequest, err.Error())
			return
		}
		step := Step{Say: "The script has no more steps."}
		switch {
		case !strings.Contains(r.Header.Get("X-Api-Key")+r.Header.Get("Authorization"), Key):
			step = Step{Status: http.StatusUnauthorized, Say: "invalid x-api-key"}
		case asked.turn() < len(steps):
			step = steps[asked.turn()]
		}
		if step.Wait != nil {
			step.Wait(r.Context())
		}
		if step.Status != 0 {
			refuse(w, step.Status, step.Say)
			return
		}
		step.OutputTokens = cmp.Or(step.OutputTokens, 50)
		answer(w, &asked, step)
	}
}

// object is JSON whose shape belongs to a provider.
type object = map[string]any

func encode(value any) string {
	text, _ := json.Marshal(value) // only strings, numbers and such are given
	return string(text)
}

func refuse(w http.ResponseWriter, status int, message string) {
	kind := "api_error"
	switch status {
	case http.StatusUnauthorized:
		kind = "authentication_error"
	case http.StatusTooManyRequests:
		kind = "rate_limit_error"
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	fmt.Fprint(w, encode(object{"type": "error", "error": object{"type": kind, "message": cmp.Or(message, http.StatusText(status))}}))
}

// send writes a server-sent event, which is named unless kind is empty.
func send(w http.ResponseWriter, kind string, data object) {
	w.Header().Set("Content-Type", "text/event-stream")
	if kind != "" {
		data["type"] = kind
		fmt.Fprintf(w, "event: %s\n", kind)
	}
	fmt.Fprintf(w, "data: %s\n\n", encode(data))
}
