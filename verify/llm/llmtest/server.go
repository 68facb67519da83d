// Package llmtest serves scripted replies on loopback in each provider's wire
// format, and refuses the requests that the provider would.
package llmtest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"

	"flare/session"
)

// Key is the only key that a Server accepts.
const Key = "llmtest-dummy-key-0123456789"

// Providers are the names that New and NewFunc take.
func Providers() []string { return []string{"anthropic", "openai", "deepseek", "compatible"} }

// Reply is what the scripted model does with one request.
type Reply struct {
	Thinking string
	Text     string
	Tokens   session.Tokens

	Truncated bool
	Refusal   string

	// Status, if set, makes the reply an error with this Message and Type.
	Status  int
	Message string
	Type    string
	Param   string
	Header  http.Header

	Raw  string // a body to send as it is
	Hang bool   // never answer
	Cut  bool   // end the stream half way
}

// Answer returns a reply that holds a value as JSON, and counts 1,000 tokens
// in and 200 out.
func Answer(value any) Reply {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return Reply{Text: string(text), Tokens: session.Tokens{Input: 1000, Output: 200}}
}

// Failure returns an error reply that asks for the next try to come at once.
func Failure(status int, message string) Reply {
	return Reply{Status: status, Message: message, Header: http.Header{"Retry-After": {"0"}}}
}

// Request is a request that was in order.
type Request struct {
	Header    http.Header
	Model     string
	Prompt    string
	MaxTokens int
	Stream    bool
	Effort    string          // empty when reasoning is off
	Schema    json.RawMessage // nil without native structured output
}

// Server is one provider's API.
type Server struct {
	api api
	url string

	mu       sync.Mutex
	requests []Request
}

// api is a provider's side of its protocol.
type api struct {
	keyVar, urlVar string
	base, path     string // base is the part of the path that the base URL holds
	authorized     func(http.Header) bool
	parse          func(body []byte) (Request, error)
	render         func(Request, Reply) object
	stream         func(whole object) []object
	fail           func(Reply) object
}

// object is a JSON object of a response.
type object = map[string]any

// New starts a server that gives the replies in order, and then the last again.
func New(t testing.TB, provider string, replies ...Reply) *Server {
	t.Helper()
	return NewFunc(t, provider, func(Request) Reply {
		reply := replies[0]
		if len(replies) > 1 {
			replies = replies[1:]
		}
		return reply
	})
}

// NewFunc starts a server that calls script for each reply, one call at a time.
// A request that the provider would refuse gets status 400.
func NewFunc(t testing.TB, provider string, script func(Request) Reply) *Server {
	t.Helper()
	s := &Server{}
	switch provider {
	case "anthropic":
		s.api = anthropic()
	case "openai":
		s.api = openAI()
	case "deepseek", "compatible":
		s.api = chat(provider == "deepseek")
	default:
		t.Fatalf("llmtest: there is no provider %q", provider)
	}
	stop := make(chan struct{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		request, reply := s.receive(r, script)
		if !reply.Hang {
			s.send(w, request, reply)
			return
		}
		select {
		case <-r.Context().Done():
		case <-stop:
		}
	}))
	t.Cleanup(func() {
		close(stop)
		server.Close()
	})
	s.url = server.URL + s.api.base
	return s
}

// Getenv is an environment that holds only this server's URL and key.
func (s *Server) Getenv(name string) string {
	switch name {
	case s.api.keyVar:
		return Key
	case s.api.urlVar:
		return s.url
	}
	return ""
}

// Environ is the same environment, for a process.
func (s *Server) Environ() []string {
	return []string{s.api.keyVar + "=" + Key, s.api.urlVar + "=" + s.url}
}

// Requests returns the requests that have reached the script.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.requests)
}

func (s *Server) receive(r *http.Request, script func(Request) Reply) (Request, Reply) {
	body, err := io.ReadAll(r.Body)
	switch {
	case r.Method != http.MethodPost || r.URL.Path != s.api.base+s.api.path:
		return Request{}, Reply{Status: http.StatusNotFound, Message: "Not found"}
	case !s.api.authorized(r.Header):
		// Some servers quote the key that they were given.
		given := r.Header.Get("X-Api-Key") + r.Header.Get("Authorization")
		return Request{}, Reply{Status: http.StatusUnauthorized, Type: "authentication_error", Message: "Incorrect API key: " + given}
	case err != nil || r.Header.Get("Content-Type") != "application/json":
		return Request{}, Reply{Status: http.StatusBadRequest, Message: "the body is not JSON"}
	}
	request, err := s.api.parse(body)
	if err == nil && (request.Model == "" || request.Prompt == "" || request.MaxTokens < 1) {
		err = fmt.Errorf("a model, a prompt and a positive limit are required: %s", body)
	}
	if err != nil {
		return request, Reply{Status: http.StatusBadRequest, Type: "invalid_request_error", Message: err.Error()}
	}
	request.Header = r.Header
	s.mu.Lock()
	defer s.mu.Unlock()
	s.requests = append(s.requests, request)
	return request, script(request)
}

func (s *Server) send(w http.ResponseWriter, request Request, reply Reply) {
	w.Header().Set("Content-Type", "application/json")
	maps.Copy(w.Header(), reply.Header)
	if reply.Status != 0 {
		w.WriteHeader(reply.Status)
	}
	// A client that has gone is no failure of the test.
	switch {
	case reply.Raw != "":
		_, _ = io.WriteString(w, reply.Raw)
	case reply.Status != 0:
		_ = json.NewEncoder(w).Encode(s.api.fail(reply))
	case request.Stream:
		w.Header().Set("Content-Type", "text/event-stream; charset=utf-8")
		events := s.api.stream(s.api.render(request, reply))
		if reply.Cut {
			events = events[:len(events)/2]
		}
		sendEvents(w, events)
	default:
		_ = json.NewEncoder(w).Encode(s.api.render(request, reply))
	}
}

// strictly refuses a member that the API does not have.
func strictly[T any](body []byte) (T, error) {
	var value T
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&value)
	return value, err
}

type message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

func promptOf(messages []message) string {
	if len(messages) != 1 || messages[0].Role != "user" {
		return ""
	}
	return messages[0].Content
}

func oneOf(name, value string, allowed ...string) error {
	if !slices.Contains(allowed, value) {
		return fmt.Errorf("%s: %q is not one of %q", name, value, allowed)
	}
	return nil
}

// checkSchema holds a schema to the rules of strict structured output: each
// object is closed and requires all its properties.
func checkSchema(text json.RawMessage) error {
	schema, err := strictly[struct {
		Type       string                     `json:"type"`
		Enum       []string                   `json:"enum"`
		Items      json.RawMessage            `json:"items"`
		Properties map[string]json.RawMessage `json:"properties"`
		Required   []string                   `json:"required"`
		Additional *bool                      `json:"additionalProperties"`
	}](text)
	switch {
	case err != nil:
		return err
	case schema.Type == "array":
		return checkSchema(schema.Items)
	case schema.Type != "object":
		return oneOf("type", schema.Type, "string", "boolean", "integer", "number")
	case schema.Additional == nil || *schema.Additional:
		return fmt.Errorf("additionalProperties must be false in %s", text)
	}
	for name, property := range schema.Properties {
		if !slices.Contains(schema.Required, name) {
			return fmt.Errorf("%q must be required", name)
		}
		if err := checkSchema(property); err != nil {
			return err
		}
	}
	return nil
}
