package llmtest

import (
	"cmp"
	"errors"
	"strings"
)

// chat follows ChatCompletionNewParams and ChatCompletion of openai-go, or
// DeepSeek's documented version of them.
func chat(deepSeek bool) api {
	a := api{
		keyVar: "OPENAI_API_KEY", urlVar: "OPENAI_BASE_URL", base: "/v1", path: "/chat/completions",
		authorized: bearer, fail: openAIError, stream: streamChat,
		parse:  func(body []byte) (Request, error) { return parseChat(body, deepSeek) },
		render: func(request Request, reply Reply) object { return renderChat(request, reply, deepSeek) },
	}
	if deepSeek {
		a.keyVar, a.urlVar, a.base = "DEEPSEEK_API_KEY", "DEEPSEEK_BASE_URL", ""
	}
	return a
}

func parseChat(body []byte, deepSeek bool) (Request, error) {
	params, err := strictly[struct {
		Model           string    `json:"model"`
		Messages        []message `json:"messages"`
		MaxTokens       int       `json:"max_tokens"`
		CompletionLimit int       `json:"max_completion_tokens"`
		Effort          string    `json:"reasoning_effort"`
		Stream          bool      `json:"stream"`
		StreamOptions   *struct {
			Usage bool `json:"include_usage"`
		} `json:"stream_options"`
		Thinking struct {
			Type string `json:"type"`
		} `json:"thinking"`
		Format struct {
			Type   string       `json:"type"`
			Schema schemaFormat `json:"json_schema"`
		} `json:"response_format"`
	}](body)
	request := Request{Model: params.Model, Prompt: promptOf(params.Messages), MaxTokens: cmp.Or(params.CompletionLimit, params.MaxTokens), Stream: params.Stream}
	if params.Stream != (params.StreamOptions != nil) {
		err = errors.Join(err, errors.New("a streamed answer has no usage without its options, and a whole one takes none"))
	}
	switch params.Format.Type {
	case "json_schema":
		request.Schema = params.Format.Schema.Schema
		err = errors.Join(err, params.Format.Schema.checkNamed())
	case "json_object":
		if !strings.Contains(strings.ToLower(request.Prompt), "json") {
			err = errors.Join(err, errors.New("the prompt must hold the word json"))
		}
	}
	if deepSeek {
		if params.Thinking.Type != "disabled" {
			request.Effort = cmp.Or(params.Effort, "high")
		}
		return request, errors.Join(err,
			oneOf("type", params.Format.Type, "", "text", "json_object"),
			oneOf("type", params.Thinking.Type, "", "enabled", "disabled"))
	}
	effort, effortErr := readEffort(params.Model, params.Effort)
	request.Effort = effort
	return request, errors.Join(err, effortErr, oneOf("an unknown parameter", params.Thinking.Type, ""))
}

func renderChat(request Request, reply Reply, deepSeek bool) object {
	said := object{"role": "assistant", "content": reply.Text, "refusal": nil, "reasoning_content": reply.Thinking}
	finish := "stop"
	switch {
	case reply.Truncated:
		finish = "length"
	case reply.Refusal != "" && deepSeek:
		finish = "content_filter"
	case reply.Refusal != "":
		said["content"], said["refusal"] = nil, reply.Refusal
	}
	tokens := reply.Tokens
	usage := object{"prompt_tokens": allInput(tokens), "completion_tokens": tokens.Output, "total_tokens": tokens.Total()}
	if deepSeek {
		usage["prompt_cache_hit_tokens"], usage["prompt_cache_miss_tokens"] = tokens.CacheRead, allInput(tokens)-tokens.CacheRead
	} else {
		usage["prompt_tokens_details"] = cacheDetails(tokens)
	}
	return object{
		"id": "chatcmpl-1", "object": "chat.completion", "model": request.Model, "usage": usage,
		"choices": []object{{"index": 0, "finish_reason": finish, "message": said, "logprobs": nil}},
	}
}
