package main

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"strings"

	"flare/session/agent/agenttest/script"
)

func serveMCP() error {
	for decoder := json.NewDecoder(os.Stdin); ; {
		var request struct {
			ID     json.RawMessage
			Method string
			Params struct {
				ProtocolVersion string
				Name            string
				Arguments       script.LeanCall
			}
		}
		if err := decoder.Decode(&request); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		response := object{"jsonrpc": "2.0", "id": request.ID}
		switch request.Method {
		case "initialize":
			response["result"] = object{"protocolVersion": request.Params.ProtocolVersion, "capabilities": object{"tools": object{}}, "serverInfo": object{"name": "stub", "version": "0"}}
		case "tools/list":
			response["result"] = object{"tools": []object{toolNamed("lean_diagnostic_messages"), toolNamed("lean_goal")}}
		case "tools/call":
			request.Params.Arguments.Tool = request.Params.Name
			text, failed := callLean(request.Params.Arguments)
			response["result"] = object{"content": []object{{"type": "text", "text": text}}, "isError": failed}
		default:
			response["error"] = object{"code": -32601, "message": "no such method"}
		}
		if request.ID != nil {
			emit(response)
		}
	}
}

func toolNamed(name string) object {
	return object{"name": name, "description": "A stub.", "inputSchema": object{
		"type": "object", "required": []string{"file_path"},
		"properties": object{"file_path": object{"type": "string"}, "line": object{"type": "integer"}},
	}}
}

// callLean answers in lean-lsp-mcp's shapes. Like the stand-in lake, it sees an
// error on each line with "-- error: TEXT".
func callLean(call script.LeanCall) (text string, failed bool) {
	content, err := os.ReadFile(call.Path)
	if err != nil {
		return "Error executing tool " + call.Tool + ": " + err.Error(), true
	}
	lines := strings.Split(string(content), "\n")
	if call.Tool == "lean_goal" {
		goals := []string{"⊢ 1 < 0"}
		return encode(object{"line_context": lines[min(max(call.Line, 1), len(lines))-1], "goals_before": goals, "goals_after": goals}), false
	}
	items := []object{}
	for i, line := range lines {
		if _, message, found := strings.Cut(line, "-- error: "); found {
			items = append(items, object{"severity": "error", "message": message, "line": i + 1, "column": 1})
		}
	}
	return encode(object{"success": len(items) == 0, "items": items, "failed_dependencies": []string{}}), false
}
