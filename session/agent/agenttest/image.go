package agenttest

import (
	"os"
	"path/filepath"
	"testing"

	"flare/lean/leantest"
	"flare/milp/testenv"
	"flare/session/sandbox"
	"flare/session/sandbox/sandboxtest"
)

const bin = "/usr/local/bin/"

func base(t testing.TB) sandboxtest.Contents {
	t.Helper()
	sandboxtest.Host(t) // skips before anything is built
	return sandboxtest.Contents{
		Programs: map[string]string{bin + "lean-lsp-mcp": leantest.Build(t, "./session/agent/agenttest/standin"), leantest.ImagePath: leantest.Lake(t)},
		Links:    map[string]string{},
	}
}

// Light returns the settings of a small image whose three CLIs are a stand-in
// that starts at once. It has the stand-ins for Lean too.
func Light(t testing.TB) sandbox.Settings {
	t.Helper()
	contents := base(t)
	for _, program := range []string{"claude", "codex", "opencode"} {
		contents.Links[bin+program] = "lean-lsp-mcp"
	}
	return sandboxtest.Settings(t, contents)
}

// Real returns the settings of an image with the real CLIs from the npm prefix
// that FLARE_TEST_AGENTS names, and the stand-ins for Lean.
func Real(t testing.TB) sandbox.Settings {
	t.Helper()
	prefix := os.Getenv("FLARE_TEST_AGENTS")
	if prefix == "" {
		testenv.Missing(t, "FLARE_TEST_AGENTS names no npm prefix with the three agent CLIs")
	}
	contents := base(t)
	modules := filepath.Join(prefix, "node_modules")
	contents.Trees = map[string]string{
		"/opt/claude":               filepath.Join(modules, "@anthropic-ai", "claude-code", "bin"),
		"/opt/opencode":             filepath.Join(modules, "opencode-ai", "bin"),
		"/opt/node_modules/@openai": filepath.Join(modules, "@openai"),
	}
	contents.Links[bin+"claude"] = "/opt/claude/claude.exe"
	contents.Links[bin+"opencode"] = "/opt/opencode/opencode.exe"
	contents.Links[bin+"codex"] = "/opt/node_modules/@openai/codex/bin/codex.js"
	contents.Libraries = []string{filepath.Join(modules, ".bin", "claude"), filepath.Join(modules, ".bin", "opencode")}
	for _, program := range []string{"node", "bash", "rg"} {
		contents.Programs[bin+program] = testenv.Program(t, program)
	}
	contents.Links["/bin/bash"] = bin + "bash"
	contents.Env = []string{"SHELL=/bin/bash", "LANG=C.UTF-8"}
	return sandboxtest.Settings(t, contents)
}
