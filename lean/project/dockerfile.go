package project

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strings"
)

//go:embed Dockerfile.in
var dockerfileTemplate string

// Dockerfile describes flare's image. It has one stage, carries its own files
// and uses no heredoc, so Docker's classic builder and Modal can both build it.
func Dockerfile() string {
	files := Files()
	var writes []string
	for _, name := range slices.Sorted(maps.Keys(files)) {
		writes = append(writes, fmt.Sprintf("echo %s | base64 -d > %s", base64.StdEncoding.EncodeToString(files[name]), name))
	}
	return strings.NewReplacer(
		"@LEAN@", LeanVersion,
		"@PREBUILT@", prebuilt,
		"@WRITE_FILES@", strings.Join(writes, " \\\n && "),
		"@LINK_PACKAGES@", linkPackages,
	).Replace(dockerfileTemplate)
}
