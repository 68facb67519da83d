package llmtest

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	"flare/session"
)

// openAI follows ResponseNewParams and Response of openai-go.
func openAI() api {
	return api{
		keyVar: "OPENAI_API_KEY", urlVar: "OPENAI_BASE_URL", base: "/v1", path: "/responses",
		authorized: bearer, parse: parseResponses, render: renderResponse, stream: streamResponse, fail: openAIError,
	}
}

func bearer(h http.Header) bool { return h.Get("Authorization") == "Bearer "+Key }

func openAIError(reply Reply) object {
	complaint := object{"type": reply.Type, "message": reply.Message, "param": nil, "code": reply.Type}
	if reply.Param != "" {
		complaint["param"] = reply.Param
	}
	return object{"error": complaint}
}

type schemaFormat struct {
	Type   string          `json:"type"`
	Name   string          `json:"name"`
	Strict bool            `json:"strict"`
	Schema json.RawMessage `json:"schema"`
}

func (f schemaFormat) checkNamed() error {
	if f.Name == "" || !f.Strict {
		return errors.New("the format needs a name, and holds only if it is strict")
	}
	return checkSchema(f.Schema)
}

// readEffort returns the effort in force: a reasoning model uses medium unless
// it is told otherwise.
func readEffort(model, effort string) (string, error) {
	if strings.HasPrefix(model, "gpt-4") {
		return "", oneOf("this model's effort", effort, "")
	}
	err := oneOf("effort", effort, "", "none", "minimal", "low", "medium", "high", "xhigh", "max")
	return strings.TrimPrefix(cmp.Or(effort, "medium"), "none"), err
}

func parseResponses(body []byte) (Request, error) {
	params, err := strictly[struct {
		Model     string    `json:"model"`
		Input     []message `json:"input"`
		MaxTokens int       `json:"max_output_tokens"`
		Store     bool      `json:"store"`
		Stream    bool      `json:"stream"`
		Reasoning struct {
			Effort  string `json:"effort"`
			Summary string `json:"summary"`
		} `json:"reasoning"`
		Text struct {
			Format *schemaFormat `json:"format"`
		} `json:"text"`
	}](body)
	effort, effortErr := readEffort(params.Model, params.Reasoning.Effort)
	request := Request{Model: params.Model, Prompt: promptOf(params.Input), MaxTokens: params.MaxTokens, Effort: effort, Stream: params.Stream}
	err = errors.Join(err, effortErr, oneOf("summary", params.Reasoning.Summary, "", "auto", "concise", "detailed"))
	if format := params.Text.Format; format != nil {
		request.Schema = format.Schema
		err = errors.Join(err, oneOf("type", format.Type, "json_schema"), format.checkNamed())
	}
	return request, err
}

func renderResponse(request Request, reply Reply) object {
	output := []object{}
	if reply.Thinking != "" {
		output = append(output, object{"id": "rs_1", "type": "reasoning", "summary": []object{{"type": "summary_text", "text": reply.Thinking}}})
	}
	part := object{"type": "output_text", "text": reply.Text, "annotations": []object{}}
	if reply.Refusal != "" {
		part = object{"type": "refusal", "refusal": reply.Refusal}
	}
	output = append(output, object{"id": "msg_1", "type": "message", "role": "assistant", "status": "completed", "content": []object{part}})
	response := object{
		"id": "resp_1", "object": "response", "model": request.Model, "output": output,
		"status": "completed", "error": nil, "incomplete_details": nil,
		"usage": object{
			"input_tokens": allInput(reply.Tokens), "input_tokens_details": cacheDetails(reply.Tokens),
			"output_tokens": reply.Tokens.Output, "output_tokens_details": object{"reasoning_tokens": reply.Tokens.Output / 2},
			"total_tokens": reply.Tokens.Total(),
		},
	}
	if reply.Truncated {
		response["status"], response["incomplete_details"] = "incomplete", object{"reason": "max_output_tokens"}
	}
	return response
}

func allInput(tokens session.Tokens) int64 { return tokens.Total() - tokens.Output }

func cacheDetails(tokens session.Tokens) object {
	return object{"cached_tokens": tokens.CacheRead, "cache_write_tokens": tokens.CacheWrite}
}
