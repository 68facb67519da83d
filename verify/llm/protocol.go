package llm

import (
	"encoding/json"
	"net/http"
	"strings"

	"flare/session"
)

// protocol is one provider's wire format.
type protocol interface {
	path() string
	sign(header http.Header, t target)
	encode(r request) ([]byte, error)

	// decode reads a whole reply, from a server that does not stream.
	decode(body []byte) (reply, error)

	// assemble reads a reply from the data of a stream's events. It gives
	// errStreamCut if the last of them is missing.
	assemble(events [][]byte) (reply, error)

	// relax gives up the feature that a server's complaint names, and says what
	// is done instead. It returns "" if it has nothing to give up.
	relax(d *dialect, complaint string) string
}

// dialect is what a server has been found not to take. The zero value asks
// for everything.
type dialect struct {
	noSchema        bool // native structured output
	noJSONMode      bool
	noAdaptive      bool // adaptive thinking, which older Claude models lack
	noEffort        bool
	noSummary       bool // OpenAI gives summaries only to verified organizations
	completionLimit bool // max_completion_tokens in place of max_tokens
	noStream        bool // OpenAI streams some models only to verified organizations
	noStreamUsage   bool // stream_options
}

const (
	schemaInPrompt = "putting the schema in the prompt"
	withoutStream  = "waiting for the whole answer"
)

// giveUp sets a flag of a dialect if the complaint holds one of the words.
func giveUp(flag *bool, complaint string, words ...string) bool {
	if *flag || !mentions(complaint, words...) {
		return false
	}
	*flag = true
	return true
}

func mentions(text string, words ...string) bool {
	text = strings.ToLower(text)
	for _, word := range words {
		if strings.Contains(text, word) {
			return true
		}
	}
	return false
}

// request is one call to a model.
type request struct {
	dialect
	model     string
	effort    string // empty when reasoning is off
	maxTokens int
	prompt    string
	schema    json.RawMessage
}

// message is a turn of a conversation, as all three protocols write it.
type message struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

func (r request) messages() []message { return []message{{Role: "user", Content: r.prompt}} }

// jsonFormat names a kind of output, with its schema if it has one.
type jsonFormat struct {
	Type   string          `json:"type,omitempty"`
	Name   string          `json:"name,omitempty"`
	Strict bool            `json:"strict,omitempty"`
	Schema json.RawMessage `json:"schema,omitempty"`
}

// reply is a model's answer.
type reply struct {
	thinking string
	text     string
	ending   ending
	refusal  string          // the provider's words, if any
	tokens   *session.Tokens // nil if the server did not count
}

type ending int

const (
	finished ending = iota
	truncated
	refused
	dropped // the provider gave up midway; asking again may help
)

func joinParagraphs(text, more string) string {
	if text == "" || more == "" {
		return text + more
	}
	return text + "\n\n" + more
}

// inclusiveTokens splits a count of input that includes the cached tokens.
func inclusiveTokens(input int64, cache cacheDetails, output int64) *session.Tokens {
	return &session.Tokens{
		Input:     max(input-cache.Read-cache.Write, 0),
		CacheRead: cache.Read, CacheWrite: cache.Write, Output: output,
	}
}

type cacheDetails struct {
	Read  int64 `json:"cached_tokens"`
	Write int64 `json:"cache_write_tokens"`
}
