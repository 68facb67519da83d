package project

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
)

//go:embed Dockerfile.in
var dockerfileTemplate string

// Agents gives the version of each agent CLI in the image.
type Agents struct{ ClaudeCode, Codex, OpenCode string }

// PaperAgents returns the paper's versions, which are the ones that flare is tested with.
func PaperAgents() Agents {
	return Agents{ClaudeCode: "2.1.197", Codex: "0.147.0", OpenCode: "1.18.15"}
}

// fetchMathlib fails where `lake exe cache get` only warns, since the next step
// would compile what is missing, for hours.
const fetchMathlib = `{ lake exe cache get 2>&1 || echo "cache get failed"; } | tee cache.log && ` +
	`! grep -E "not found in the cache|^cache get failed" cache.log && rm cache.log`

// Dockerfile describes flare's image. It has one stage, carries its own files
// and uses no heredoc, so Docker's classic builder and Modal can both build it.
func Dockerfile() string { return PaperAgents().dockerfile() }

// Dockerfile describes flare's image with these versions of the agents.
func (a Agents) Dockerfile() (string, error) {
	plain := regexp.MustCompile(`^[0-9A-Za-z][0-9A-Za-z.+-]*$`)
	for _, version := range []string{a.ClaudeCode, a.Codex, a.OpenCode} {
		if !plain.MatchString(version) {
			return "", fmt.Errorf("%q is not a version: write it as 2.1.280, or as latest", version)
		}
	}
	return a.dockerfile(), nil
}

func (a Agents) dockerfile() string {
	return strings.NewReplacer(
		"@LEAN@", LeanVersion,
		"@PREBUILT@", prebuilt,
		"@WRITE_FILES@", writeCommands(Files()),
		"@WRITE_TOOLS@", writeCommands(ToolFiles()),
		"@FETCH_MATHLIB@", fetchMathlib,
		"@LINK_PACKAGES@", linkPackages,
		"@AGENTS@", fmt.Sprintf("@anthropic-ai/claude-code@%s @openai/codex@%s opencode-ai@%s", a.ClaudeCode, a.Codex, a.OpenCode),
	).Replace(dockerfileTemplate)
}

func writeCommands(files map[string][]byte) string {
	var writes []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		writes = append(writes, fmt.Sprintf("echo %s | base64 -d > %s", base64.StdEncoding.EncodeToString(files[name]), name))
	}
	return strings.Join(writes, " \\\n && ")
}
