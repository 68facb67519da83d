# Starts the Lean MCP server for the Lake project that holds this folder. Each agent
# CLI passes on another part of its environment, so the server's settings are here.
here=$(cd "$(dirname "$0")" && pwd)
export LEAN_PROJECT_PATH="${here%/*}"

# Each scratch slot is a Lean process with Mathlib loaded.
export LEAN_MCP_SCRATCH_SLOTS=1

# Mathlib is behind a link, which the server's search would not follow.
export RIPGREP_CONFIG_PATH="$here/ripgreprc"

exec lean-lsp-mcp
