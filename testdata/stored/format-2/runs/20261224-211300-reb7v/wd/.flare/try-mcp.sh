# Starts the Lean MCP server as an agent would, asks it for the diagnostics of
# Common.lean, prints its answer, and fails unless Lean found the file in order.
answers=$(mktemp)
answer() { grep -E '"id": ?2[,}]' "$answers"; }
{
	echo '{"jsonrpc":"2.0","id":1,"method":"initialize","params":{"protocolVersion":"2025-06-18","capabilities":{},"clientInfo":{"name":"flare","version":"1"}}}'
	echo '{"jsonrpc":"2.0","method":"notifications/initialized"}'
	echo '{"jsonrpc":"2.0","id":2,"method":"tools/call","params":{"name":"lean_diagnostic_messages","arguments":{"file_path":"Common.lean"}}}'
	# The server ends with its input. Loading Mathlib may take minutes.
	waited=0
	until answer >/dev/null || [ -e "$answers.ended" ] || [ $((waited += 1)) -gt 3000 ]; do sleep 0.2; done
} | {
	sh "$(dirname "$0")/lean-mcp.sh" >"$answers"
	: >"$answers.ended"
}
answer
answer | grep -Eq 'success\\?": ?true'
