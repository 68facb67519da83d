package project

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"flare/lean"
)

const toolsDir = ".flare"

// The scripts among ToolFiles.
const (
	// ServerScript starts the Lean MCP server.
	ServerScript = toolsDir + "/lean-mcp.sh"

	trialScript = toolsDir + "/try-mcp.sh"
)

// ToolFiles returns what an agent's Lean tools need beside Files, by path.
func ToolFiles() map[string][]byte {
	files := map[string][]byte{}
	for name, content := range folder("tools") {
		files[toolsDir+"/"+name] = content
	}
	return files
}

// TryTools starts the Lean MCP server in a prepared workspace and makes one call.
// It returns all that the server printed.
func TryTools(ctx context.Context, workspace lean.Workspace) (output string, err error) {
	if err := workspace.Write(ctx, ToolFiles()); err != nil {
		return "", err
	}
	var answer, complaint bytes.Buffer
	code, err := workspace.Run(ctx, lean.Command{Args: []string{"sh", trialScript}, Stdout: &answer, Stderr: &complaint})
	output = strings.TrimSpace(complaint.String() + answer.String())
	if err == nil && code != 0 {
		err = fmt.Errorf("the Lean MCP server did not check %s: %.300s", Common, output[strings.LastIndex(output, "\n")+1:])
	}
	return output, err
}
