package agenttest

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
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
// that FLARE_TEST_AGENTS names, and the real Lean MCP server. Lean itself is a stand-in.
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
	addLeanServer(t, &contents)
	return sandboxtest.Settings(t, contents)
}

// Lemma is declared in the Mathlib of Real's image, which holds nothing else.
const Lemma = "Finset.sum_standin_le"

// addLeanServer puts the real lean-lsp-mcp, with its Python, in place of the stub.
func addLeanServer(t testing.TB, contents *sandboxtest.Contents) {
	t.Helper()
	python := testenv.Venv(t, "mcp", "python")
	const ask = "import sysconfig; print(*map(sysconfig.get_path, ['stdlib', 'purelib']), sep='\\n')"
	answer, err := exec.CommandContext(t.Context(), python, "-I", "-c", ask).Output()
	if err != nil {
		t.Fatal(err)
	}
	library, packages, _ := strings.Cut(strings.TrimSpace(string(answer)), "\n")
	contents.Trees[library], contents.Trees["/opt/mcp"] = library, packages
	for _, pattern := range []string{library + "/lib-dynload/*.so", packages + "/*/*.so"} {
		modules, _ := filepath.Glob(pattern) // the pattern is well formed
		contents.Libraries = append(contents.Libraries, modules...)
	}
	delete(contents.Programs, bin+"lean-lsp-mcp")
	contents.Programs["/usr/bin/python3"] = python
	contents.Files = map[string]string{
		bin + "lean-lsp-mcp": "#!/bin/sh\nPYTHONPATH=/opt/mcp exec /usr/bin/python3 -m lean_lsp_mcp \"$@\"\n",

		"/opt/flare/project/.lake/packages/mathlib/Mathlib/StandIn.lean": "theorem " + Lemma + " : True := trivial\n",
	}
}
