package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
)

// chatAPI is the Chat Completions protocol, after chatcompletion.go of
// openai-go. DeepSeek adds a switch for thinking, and enforces no schema.
type chatAPI struct{ deepSeek bool }

type chatRequest struct {
	Model           string    `json:"model"`
	Messages        []message `json:"messages"`
	MaxTokens       int       `json:"max_tokens,omitempty"`
	CompletionLimit int       `json:"max_completion_tokens,omitempty"`
	Effort          string    `json:"reasoning_effort,omitempty"`
	Thinking        thinking  `json:"thinking,omitzero"`
	Stream          bool      `json:"stream,omitempty"`
	StreamOptions   struct {
		Usage bool `json:"include_usage"`
	} `json:"stream_options,omitzero"`
	Format struct {
		Type   string      `json:"type"`
		Schema *jsonFormat `json:"json_schema,omitempty"`
	} `json:"response_format,omitzero"`
}

type chatResponse struct {
	Choices []chatChoice `json:"choices"`
	Error   complaint    `json:"error"`
	Usage   *struct {
		Input     int64        `json:"prompt_tokens"`
		Cache     cacheDetails `json:"prompt_tokens_details"`
		CacheHits int64        `json:"prompt_cache_hit_tokens"` // DeepSeek's
		Output    int64        `json:"completion_tokens"`
	} `json:"usage"`
}

type chatChoice struct {
	FinishReason string      `json:"finish_reason"`
	Message      chatMessage `json:"message"`
	Delta        chatMessage `json:"delta"` // in a stream
}

type chatMessage struct {
	Content string `json:"content"`
	Refusal string `json:"refusal"`

	// Servers have not agreed on a name.
	ReasoningContent string `json:"reasoning_content"`
	Reasoning        string `json:"reasoning"`
}

func (chatAPI) path() string { return "chat/completions" }

func (chatAPI) sign(header http.Header, t target) { signAsOpenAI(header, t) }

func (api chatAPI) encode(r request) ([]byte, error) {
	body := chatRequest{Model: r.model, Messages: r.messages(), MaxTokens: r.maxTokens, Stream: !r.noStream}
	body.StreamOptions.Usage = body.Stream && !r.noStreamUsage
	if r.completionLimit {
		body.MaxTokens, body.CompletionLimit = 0, r.maxTokens
	}
	switch {
	case api.deepSeek && r.effort == "":
		body.Thinking.Type = "disabled"
	case api.deepSeek:
		body.Thinking.Type, body.Effort = "enabled", r.effort
	case !r.noEffort && canReason(r.model):
		body.Effort = cmp.Or(r.effort, "none")
	}
	switch {
	case !r.noSchema:
		body.Format.Type, body.Format.Schema = "json_schema", &jsonFormat{Name: "answer", Strict: true, Schema: r.schema}
	case !r.noJSONMode:
		body.Format.Type = "json_object"
	}
	return json.Marshal(body)
}

func (chatAPI) decode(body []byte) (reply, error) {
	var response chatResponse
	if err := json.Unmarshal(body, &response); err != nil {
		return reply{}, err
	}
	return response.reply()
}

func (chatAPI) assemble(events [][]byte) (reply, error) {
	whole := chatResponse{Choices: make([]chatChoice, 1)}
	choice, said := &whole.Choices[0], &whole.Choices[0].Message
	for _, data := range events {
		if string(data) == "[DONE]" {
			return whole.reply()
		}
		var chunk chatResponse
		if err := json.Unmarshal(data, &chunk); err != nil {
			return reply{}, err
		}
		if chunk.Error.Message != "" {
			return reply{ending: dropped, refusal: chunk.Error.Message}, nil
		}
		whole.Usage = cmp.Or(chunk.Usage, whole.Usage)
		for _, part := range chunk.Choices {
			choice.FinishReason = cmp.Or(part.FinishReason, choice.FinishReason)
			said.Content += part.Delta.Content
			said.Refusal += part.Delta.Refusal
			said.ReasoningContent += part.Delta.ReasoningContent
			said.Reasoning += part.Delta.Reasoning
		}
	}
	if choice.FinishReason == "" { // some servers send no [DONE]
		return reply{}, errStreamCut
	}
	return whole.reply()
}

func (response *chatResponse) reply() (reply, error) {
	if len(response.Choices) == 0 {
		return reply{}, errors.New("it has no choices")
	}
	choice := response.Choices[0]
	r := reply{thinking: cmp.Or(choice.Message.ReasoningContent, choice.Message.Reasoning), text: choice.Message.Content}
	// A server that does not know its model leaves the thinking in the text.
	if rest, ok := strings.CutPrefix(strings.TrimSpace(r.text), "<think>"); ok {
		r.thinking, r.text, _ = strings.Cut(rest, "</think>")
	}
	switch {
	case choice.FinishReason == "content_filter", choice.Message.Refusal != "":
		r.ending, r.refusal = refused, choice.Message.Refusal
	case choice.FinishReason == "length":
		r.ending = truncated
	case choice.FinishReason == "insufficient_system_resource", choice.FinishReason == "error":
		r.ending, r.refusal = dropped, choice.FinishReason
	}
	if u := response.Usage; u != nil {
		u.Cache.Read = max(u.Cache.Read, u.CacheHits)
		r.tokens = inclusiveTokens(u.Input, u.Cache, u.Output)
	}
	return r, nil
}

func (chatAPI) relax(d *dialect, complaint string) string {
	switch {
	case giveUp(&d.noStreamUsage, complaint, "stream_options"):
		return "doing without a count of the tokens"
	case giveUp(&d.noStream, complaint, "stream"):
		return withoutStream
	case giveUp(&d.completionLimit, complaint, "max_completion_tokens"):
		return "naming the token budget as it asks"
	case giveUp(&d.noEffort, complaint, "reasoning", "thinking"):
		return "leaving the effort to the model"
	case giveUp(&d.noSchema, complaint, "response_format", "schema", "structured"):
		return schemaInPrompt
	case giveUp(&d.noJSONMode, complaint, "response_format", "json_object"):
		return "doing without its JSON mode"
	}
	return ""
}
