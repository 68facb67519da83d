package llmtest

import (
	"errors"
	"net/http"
)

// anthropic follows MessageNewParams and Message of anthropic-sdk-go 1.60.0.
func anthropic() api {
	return api{
		keyVar: "ANTHROPIC_API_KEY", urlVar: "ANTHROPIC_BASE_URL", path: "/v1/messages",
		authorized: func(h http.Header) bool {
			return h.Get("Anthropic-Version") == "2023-06-01" && (h.Get("X-Api-Key") == Key || bearer(h))
		},
		parse:  parseMessages,
		render: renderMessage,
		stream: streamMessage,
		fail: func(reply Reply) object {
			return object{"type": "error", "error": object{"type": reply.Type, "message": reply.Message}, "request_id": "req_1"}
		},
	}
}

func parseMessages(body []byte) (Request, error) {
	params, err := strictly[struct {
		Model     string    `json:"model"`
		MaxTokens int       `json:"max_tokens"`
		Messages  []message `json:"messages"`
		Stream    bool      `json:"stream"`
		Thinking  struct {
			Type    string `json:"type"`
			Display string `json:"display"`
			Budget  int    `json:"budget_tokens"`
		} `json:"thinking"`
		Output struct {
			Effort string        `json:"effort"`
			Format *schemaFormat `json:"format"`
		} `json:"output_config"`
	}](body)
	request := Request{Model: params.Model, Prompt: promptOf(params.Messages), MaxTokens: params.MaxTokens, Effort: params.Output.Effort, Stream: params.Stream}
	thinking := params.Thinking
	err = errors.Join(err,
		oneOf("thinking.type", thinking.Type, "adaptive", "enabled", "disabled"),
		oneOf("thinking.display", thinking.Display, "", "summarized", "omitted"),
		oneOf("output_config.effort", request.Effort, "", "low", "medium", "high", "xhigh", "max"))
	if fits := thinking.Budget >= 1024 && thinking.Budget < params.MaxTokens; fits != (thinking.Type == "enabled") {
		err = errors.Join(err, errors.New("thinking.budget_tokens goes with enabled, from 1024 to below max_tokens"))
	}
	if format := params.Output.Format; format != nil {
		request.Schema = format.Schema
		err = errors.Join(err, oneOf("type", format.Type, "json_schema"), oneOf("name", format.Name, ""), checkSchema(format.Schema))
	}
	return request, err
}

func renderMessage(request Request, reply Reply) object {
	content := []object{}
	if reply.Thinking != "" {
		content = append(content, object{"type": "thinking", "thinking": reply.Thinking, "signature": "c2ln"})
	}
	if reply.Text != "" {
		content = append(content, object{"type": "text", "text": reply.Text, "citations": nil})
	}
	response := object{
		"id": "msg_1", "type": "message", "role": "assistant", "model": request.Model, "content": content,
		"stop_reason": "end_turn", "stop_sequence": nil, "stop_details": nil,
		"usage": object{
			"input_tokens": reply.Tokens.Input, "output_tokens": reply.Tokens.Output,
			"cache_read_input_tokens": reply.Tokens.CacheRead, "cache_creation_input_tokens": reply.Tokens.CacheWrite,
		},
	}
	switch {
	case reply.Truncated:
		response["stop_reason"] = "max_tokens"
	case reply.Refusal != "":
		response["stop_reason"] = "refusal"
		response["stop_details"] = object{"type": "refusal", "category": nil, "explanation": reply.Refusal}
	}
	return response
}
