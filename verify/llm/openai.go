package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"net/http"
)

// responsesAPI is OpenAI's protocol, after responses/response.go of openai-go.
type responsesAPI struct{}

type responsesRequest struct {
	Model     string    `json:"model"`
	Input     []message `json:"input"`
	MaxTokens int       `json:"max_output_tokens"`
	Store     bool      `json:"store"`
	Stream    bool      `json:"stream,omitempty"`
	Reasoning struct {
		Effort  string `json:"effort,omitempty"`
		Summary string `json:"summary,omitempty"`
	} `json:"reasoning,omitzero"`
	Text struct {
		Format *jsonFormat `json:"format"`
	} `json:"text,omitzero"`
}

type responsesResponse struct {
	Status     string    `json:"status"`
	Error      complaint `json:"error"`
	Incomplete struct {
		Reason string `json:"reason"`
	} `json:"incomplete_details"`
	Output []struct {
		Summary []responsePart `json:"summary"`
		Content []responsePart `json:"content"`
	} `json:"output"`
	Usage *struct {
		Input  int64        `json:"input_tokens"`
		Cache  cacheDetails `json:"input_tokens_details"`
		Output int64        `json:"output_tokens"`
	} `json:"usage"`
}

type responsePart struct {
	Type    string `json:"type"`
	Text    string `json:"text"`
	Refusal string `json:"refusal"`
}

func (responsesAPI) path() string { return "responses" }

func (responsesAPI) sign(header http.Header, t target) { signAsOpenAI(header, t) }

func signAsOpenAI(header http.Header, t target) {
	if t.key != "" {
		header.Set("Authorization", "Bearer "+t.key)
	}
	if t.organization != "" {
		header.Set("OpenAI-Organization", t.organization)
	}
	if t.project != "" {
		header.Set("OpenAI-Project", t.project)
	}
}

func (responsesAPI) encode(r request) ([]byte, error) {
	body := responsesRequest{Model: r.model, Input: r.messages(), MaxTokens: r.maxTokens, Stream: !r.noStream}
	switch {
	case r.noEffort, !canReason(r.model):
	case r.effort == "":
		body.Reasoning.Effort = "none" // these models reason unless told not to
	case r.noSummary:
		body.Reasoning.Effort = r.effort
	default:
		body.Reasoning.Effort, body.Reasoning.Summary = r.effort, "auto"
	}
	if !r.noSchema {
		body.Text.Format = &jsonFormat{Type: "json_schema", Name: "answer", Strict: true, Schema: r.schema}
	}
	return json.Marshal(body)
}

func (responsesAPI) decode(body []byte) (reply, error) {
	var response responsesResponse
	if err := json.Unmarshal(body, &response); err != nil {
		return reply{}, err
	}
	return response.reply()
}

// assemble needs only the last event, which holds the whole response.
func (responsesAPI) assemble(events [][]byte) (reply, error) {
	for _, data := range events {
		var event struct {
			Type     string            `json:"type"`
			Response responsesResponse `json:"response"`
			Message  string            `json:"message"`
			Error    complaint         `json:"error"`
		}
		if err := json.Unmarshal(data, &event); err != nil {
			return reply{}, err
		}
		switch event.Type {
		case "response.completed", "response.incomplete", "response.failed":
			return event.Response.reply()
		case "error":
			return reply{ending: dropped, refusal: cmp.Or(event.Message, event.Error.Message)}, nil
		}
	}
	return reply{}, errStreamCut
}

func (response *responsesResponse) reply() (reply, error) {
	var r reply
	for _, item := range response.Output {
		for _, part := range append(item.Summary, item.Content...) {
			switch part.Type {
			case "summary_text", "reasoning_text":
				r.thinking = joinParagraphs(r.thinking, part.Text)
			case "output_text":
				r.text += part.Text
			case "refusal":
				r.ending, r.refusal = refused, part.Refusal
			}
		}
	}
	switch {
	case response.Status == "":
		return reply{}, errors.New("it has no status")
	case response.Incomplete.Reason == "content_filter":
		r.ending = refused
	case response.Status == "incomplete":
		r.ending = truncated
	case response.Status != "completed":
		r.ending, r.refusal = dropped, response.Error.Message
	}
	if u := response.Usage; u != nil {
		r.tokens = inclusiveTokens(u.Input, u.Cache, u.Output)
	}
	return r, nil
}

func (responsesAPI) relax(d *dialect, complaint string) string {
	switch {
	case giveUp(&d.noStream, complaint, "stream"):
		return withoutStream
	case giveUp(&d.noSummary, complaint, "summar"):
		return "doing without a summary of its reasoning"
	case giveUp(&d.noSchema, complaint, "text.format", "response_format", "schema", "structured"):
		return schemaInPrompt
	case giveUp(&d.noEffort, complaint, "reasoning"):
		return "leaving the effort to the model"
	}
	return ""
}
