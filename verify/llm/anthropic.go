package llm

import (
	"encoding/json"
	"errors"
	"net/http"

	"flare/session"
)

// messagesAPI is Anthropic's protocol, after message.go of anthropic-sdk-go.
type messagesAPI struct{}

type messagesRequest struct {
	Model     string    `json:"model"`
	MaxTokens int       `json:"max_tokens"`
	Messages  []message `json:"messages"`
	Stream    bool      `json:"stream,omitempty"`
	Thinking  thinking  `json:"thinking"`
	Output    struct {
		Effort string      `json:"effort,omitempty"`
		Format *jsonFormat `json:"format,omitempty"`
	} `json:"output_config,omitzero"`
}

type thinking struct {
	Type    string `json:"type"`
	Display string `json:"display,omitempty"`
	Budget  int    `json:"budget_tokens,omitempty"`
}

// leastThinking is the smallest fixed budget that the API takes.
const leastThinking = 1024

type messagesResponse struct {
	Content []contentBlock `json:"content"`
	messageStop
	Usage *messagesUsage `json:"usage"`
}

type contentBlock struct {
	Text     string `json:"text"`
	Thinking string `json:"thinking"`
}

type messageStop struct {
	StopReason  string `json:"stop_reason"`
	StopDetails struct {
		Explanation string `json:"explanation"`
	} `json:"stop_details"`
}

type messagesUsage struct {
	Input      int64 `json:"input_tokens"` // without the cached ones
	CacheRead  int64 `json:"cache_read_input_tokens"`
	CacheWrite int64 `json:"cache_creation_input_tokens"`
	Output     int64 `json:"output_tokens"`
}

func (messagesAPI) path() string { return "v1/messages" }

func (messagesAPI) sign(header http.Header, t target) {
	header.Set("Anthropic-Version", "2023-06-01")
	if t.keyVar == bearerVar {
		header.Set("Authorization", "Bearer "+t.key)
	} else {
		header.Set("X-Api-Key", t.key)
	}
}

func (messagesAPI) encode(r request) ([]byte, error) {
	body := messagesRequest{Model: r.model, MaxTokens: r.maxTokens, Messages: r.messages(), Stream: !r.noStream}
	switch {
	case r.effort == "", r.noAdaptive && r.maxTokens/2 < leastThinking:
		body.Thinking = thinking{Type: "disabled"}
	case r.noAdaptive:
		body.Thinking = thinking{Type: "enabled", Budget: r.maxTokens / 2}
	default:
		body.Thinking = thinking{Type: "adaptive", Display: "summarized"}
	}
	if !r.noEffort {
		body.Output.Effort = r.effort
	}
	if !r.noSchema {
		body.Output.Format = &jsonFormat{Type: "json_schema", Schema: r.schema}
	}
	return json.Marshal(body)
}

func (messagesAPI) decode(body []byte) (reply, error) {
	var response messagesResponse
	if err := json.Unmarshal(body, &response); err != nil {
		return reply{}, err
	}
	return response.reply()
}

func (messagesAPI) assemble(events [][]byte) (reply, error) {
	response := messagesResponse{Usage: &messagesUsage{}}
	for _, data := range events {
		event := struct {
			Type    string            `json:"type"`
			Message *messagesResponse `json:"message"`
			Block   contentBlock      `json:"content_block"`
			Delta   struct {
				contentBlock
				messageStop
			} `json:"delta"`
			Usage *messagesUsage `json:"usage"`
			Error complaint      `json:"error"`
		}{Message: &response, Usage: response.Usage} // counts are cumulative, so later ones replace earlier ones
		if err := json.Unmarshal(data, &event); err != nil {
			return reply{}, err
		}
		switch last := len(response.Content) - 1; event.Type {
		case "content_block_start":
			response.Content = append(response.Content, event.Block)
		case "content_block_delta":
			if last < 0 {
				return reply{}, errors.New("a delta comes before any block")
			}
			response.Content[last].Text += event.Delta.Text
			response.Content[last].Thinking += event.Delta.Thinking
		case "message_delta":
			response.messageStop = event.Delta.messageStop
		case "message_stop":
			return response.reply()
		case "error":
			return reply{ending: dropped, refusal: event.Error.Message}, nil
		}
	}
	return reply{}, errStreamCut
}

func (response *messagesResponse) reply() (reply, error) {
	if response.StopReason == "" {
		return reply{}, errors.New("it has no stop_reason")
	}
	var r reply
	for _, block := range response.Content {
		r.thinking = joinParagraphs(r.thinking, block.Thinking)
		r.text += block.Text
	}
	switch response.StopReason {
	case "max_tokens", "model_context_window_exceeded":
		r.ending = truncated
	case "refusal":
		r.ending, r.refusal = refused, response.StopDetails.Explanation
	}
	if u := response.Usage; u != nil {
		r.tokens = &session.Tokens{Input: u.Input, CacheRead: u.CacheRead, CacheWrite: u.CacheWrite, Output: u.Output}
	}
	return r, nil
}

func (messagesAPI) relax(d *dialect, complaint string) string {
	switch {
	case giveUp(&d.noStream, complaint, "stream"):
		return withoutStream
	case giveUp(&d.noAdaptive, complaint, "adaptive"):
		return "giving it a fixed budget for thinking"
	case giveUp(&d.noEffort, complaint, "effort"):
		return "leaving the effort to the model"
	case giveUp(&d.noSchema, complaint, "output_config", "format", "schema", "structured"):
		return schemaInPrompt
	case giveUp(&d.noEffort, complaint, "output_config"):
		return "leaving the effort to the model"
	}
	return ""
}
