package agenttest

import (
	"fmt"
	"net/http"
	"path"
	"strings"

	"flare/session/agent/agenttest/script"
	"flare/session/sandbox"
)

type toolCall struct {
	name  string
	input object
}

func leanInput(call *script.LeanCall) object {
	if call.Query != "" {
		return object{"query": call.Query}
	}
	input := object{"file_path": path.Join(sandbox.WorkDir, call.Path)}
	if call.Line > 0 {
		input["line"] = call.Line
	}
	return input
}

func claudeCodeCalls(step Step) []toolCall {
	switch {
	case step.Write != nil: // it writes only a file that it has read
		file := path.Join(sandbox.WorkDir, step.Write.Path)
		return []toolCall{{"Read", object{"file_path": file}}, {"Write", object{"file_path": file, "content": step.Write.Text}}}
	case step.Shell != "":
		return []toolCall{{"Bash", object{"command": step.Shell}}}
	case step.Lean != nil:
		return []toolCall{{"mcp__lean-lsp__" + step.Lean.Tool, leanInput(step.Lean)}}
	}
	return nil
}

func openCodeCalls(step Step) []toolCall {
	switch {
	case step.Write != nil:
		return []toolCall{{"write", object{"filePath": path.Join(sandbox.WorkDir, step.Write.Path), "content": step.Write.Text}}}
	case step.Shell != "":
		return []toolCall{{"bash", object{"command": step.Shell, "description": "Run a command"}}}
	case step.Lean != nil:
		return []toolCall{{"lean-lsp_" + step.Lean.Tool, leanInput(step.Lean)}}
	}
	return nil
}

// halves splits a text as a real stream would, with no regard for its words.
func halves(text string) []string {
	runes := []rune(text)
	return []string{string(runes[:len(runes)/2]), string(runes[len(runes)/2:])}
}

func answerMessages(w http.ResponseWriter, r *request, step Step) {
	send(w, "message_start", object{"message": object{
		"id": r.id("msg", 0), "type": "message", "role": "assistant", "model": r.Model, "content": []object{},
		"usage": object{"input_tokens": freshTokens, "cache_read_input_tokens": cachedTokens, "cache_creation_input_tokens": 0, "output_tokens": 1},
	}})
	index := 0
	block := func(start object, deltas ...object) {
		send(w, "content_block_start", object{"index": index, "content_block": start})
		for _, delta := range deltas {
			send(w, "content_block_delta", object{"index": index, "delta": delta})
		}
		send(w, "content_block_stop", object{"index": index})
		index++
	}
	if step.Think != "" {
		block(object{"type": "thinking", "thinking": "", "signature": ""},
			object{"type": "thinking_delta", "thinking": step.Think}, object{"type": "signature_delta", "signature": "scripted"})
	}
	if step.Say != "" {
		parts := halves(step.Say)
		block(object{"type": "text", "text": ""}, object{"type": "text_delta", "text": parts[0]}, object{"type": "text_delta", "text": parts[1]})
	}
	calls, stop := openCodeCalls(step), "end_turn"
	if r.offers("Bash") {
		calls = claudeCodeCalls(step)
	}
	for _, call := range calls {
		stop = "tool_use"
		block(object{"type": "tool_use", "id": r.id("toolu", index), "name": call.name, "input": object{}},
			object{"type": "input_json_delta", "partial_json": encode(call.input)})
	}
	send(w, "message_delta", object{"delta": object{"stop_reason": stop}, "usage": object{"output_tokens": step.OutputTokens}})
	send(w, "message_stop", object{})
}

func answerChat(w http.ResponseWriter, r *request, step Step) {
	chunk := func(choice object) object {
		return object{"id": r.id("chat", 0), "object": "chat.completion.chunk", "model": r.Model, "choices": []object{choice}}
	}
	send(w, "", chunk(object{"index": 0, "delta": object{"role": "assistant", "reasoning_content": step.Think}}))
	send(w, "", chunk(object{"index": 0, "delta": object{"content": step.Say}}))
	stop := "stop"
	for i, call := range openCodeCalls(step) {
		stop = "tool_calls"
		send(w, "", chunk(object{"index": 0, "delta": object{"tool_calls": []object{
			{"index": i, "id": r.id("call", i), "type": "function", "function": object{"name": call.name, "arguments": encode(call.input)}},
		}}}))
	}
	last := chunk(object{"index": 0, "delta": object{}, "finish_reason": stop})
	last["usage"] = object{
		"prompt_tokens": freshTokens + cachedTokens, "completion_tokens": step.OutputTokens,
		"prompt_tokens_details": object{"cached_tokens": cachedTokens},
	}
	send(w, "", last)
	fmt.Fprint(w, "data: [DONE]\n\n")
}

func answerResponses(w http.ResponseWriter, r *request, step Step) {
	send(w, "response.created", object{"response": object{"id": r.id("resp", 0)}})
	var items []object
	if step.Think != "" {
		items = append(items, object{"type": "reasoning", "id": r.id("rs", 0), "summary": []object{{"type": "summary_text", "text": step.Think}}})
	}
	if step.Say != "" {
		items = append(items, object{"type": "message", "id": r.id("msg", 0), "role": "assistant", "content": []object{{"type": "output_text", "text": step.Say}}})
	}
	if call := codexCall(step, r.offers("exec")); call != nil {
		call["call_id"] = r.id("call", 0)
		items = append(items, call)
	}
	for _, item := range items {
		send(w, "response.output_item.done", object{"item": item})
	}
	send(w, "response.completed", object{"response": object{"id": r.id("resp", 0), "usage": object{
		"input_tokens": freshTokens + cachedTokens, "input_tokens_details": object{"cached_tokens": cachedTokens},
		"output_tokens": step.OutputTokens, "output_tokens_details": object{"reasoning_tokens": 0},
		"total_tokens": freshTokens + cachedTokens + step.OutputTokens,
	}}})
}

// codexCall makes the step's call. Newer models call every tool from JavaScript.
func codexCall(step Step, fromJavaScript bool) object {
	var call object
	var function string
	var input any
	switch {
	case step.Write != nil:
		lines := strings.ReplaceAll(strings.TrimSuffix(step.Write.Text, "\n"), "\n", "\n+")
		function, input = "apply_patch", "*** Begin Patch\n*** Add File: "+step.Write.Path+"\n+"+lines+"\n*** End Patch\n"
		call = object{"type": "custom_tool_call", "name": function, "input": input}
	case step.Shell != "":
		function, input = "exec_command", object{"cmd": step.Shell, "yield_time_ms": 30000}
		call = object{"type": "function_call", "name": function, "arguments": encode(input)}
	case step.Lean != nil:
		function, input = "mcp__lean_lsp__"+step.Lean.Tool, leanInput(step.Lean)
		call = object{"type": "function_call", "namespace": "mcp__lean_lsp", "name": step.Lean.Tool, "arguments": encode(input)}
	default:
		return nil
	}
	if fromJavaScript {
		return object{"type": "custom_tool_call", "name": "exec", "input": "text(await tools." + function + "(" + encode(input) + "));"}
	}
	return call
}
