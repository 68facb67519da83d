// Standin is test code for images. Under the name lean-lsp-mcp it is a stub of
// the Lean MCP server. Under any other it is a light agent CLI that does what
// agenttest's server says, and reports it in Claude Code's format.
package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

type object = map[string]any

func main() {
	run := runAgent
	if filepath.Base(os.Args[0]) == "lean-lsp-mcp" {
		run = serveMCP
	}
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func encode(value any) string {
	text, _ := json.Marshal(value) // only strings, numbers and such are given
	return string(text)
}

func emit(value object) { fmt.Println(encode(value)) }
