package llmtest

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
)

// sendEvents writes server-sent events. A nil one is Chat Completions' last.
func sendEvents(w io.Writer, events []object) {
	fmt.Fprint(w, ": keep-alive\n\n")
	for _, event := range events {
		data, _ := json.Marshal(event) // only strings, numbers and such are given
		if event == nil {
			data = []byte("[DONE]")
		}
		if name, named := event["type"]; named {
			fmt.Fprintf(w, "event: %s\r\n", name)
		}
		fmt.Fprintf(w, "data: %s\r\n\r\n", data)
	}
}

// halves splits a text, so that a client has to join its deltas.
func halves(text any) []string {
	whole, _ := text.(string)
	runes := []rune(whole)
	return []string{string(runes[:len(runes)/2]), string(runes[len(runes)/2:])}
}

func streamMessage(whole object) []object {
	start, usage := maps.Clone(whole), whole["usage"].(object)
	opening := maps.Clone(usage)
	opening["output_tokens"] = 1
	start["content"], start["stop_reason"], start["stop_details"], start["usage"] = []object{}, nil, nil, opening
	events := []object{{"type": "message_start", "message": start}, {"type": "ping"}}
	for i, block := range whole["content"].([]object) {
		kind := block["type"].(string)
		events = append(events, object{"type": "content_block_start", "index": i, "content_block": object{"type": kind, kind: ""}})
		for _, part := range halves(block[kind]) {
			events = append(events, object{"type": "content_block_delta", "index": i, "delta": object{"type": kind + "_delta", kind: part}})
		}
		events = append(events, object{"type": "content_block_stop", "index": i})
	}
	stop := object{"stop_reason": whole["stop_reason"], "stop_details": whole["stop_details"]}
	return append(events,
		object{"type": "message_delta", "delta": stop, "usage": object{"input_tokens": nil, "output_tokens": usage["output_tokens"]}},
		object{"type": "message_stop"})
}

func streamResponse(whole object) []object {
	return []object{
		{"type": "response.created", "response": object{"id": whole["id"], "status": "in_progress", "error": nil}},
		{"type": "response.output_text.delta", "delta": "…"},
		{"type": fmt.Sprint("response.", whole["status"]), "response": whole},
	}
}

func streamChat(whole object) (events []object) {
	choice := whole["choices"].([]object)[0]
	chunk := func(delta object, finish any) object {
		return object{"object": "chat.completion.chunk", "usage": nil, "choices": []object{{"index": 0, "delta": delta, "finish_reason": finish}}}
	}
	for _, field := range []string{"reasoning_content", "content", "refusal"} {
		for _, part := range halves(choice["message"].(object)[field]) {
			events = append(events, chunk(object{field: part}, nil))
		}
	}
	return append(events, chunk(object{}, choice["finish_reason"]), object{"choices": []object{}, "usage": whole["usage"]}, nil)
}
