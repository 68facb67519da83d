// Command manual writes flare's man pages and shell completions into a folder,
// for a release. It stands apart so that flare links no Markdown renderer.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"flare/ui/cli"
)

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: manual FOLDER VERSION")
		os.Exit(2)
	}
	if err := write(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "manual:", err)
		os.Exit(1)
	}
}

func write(dir, version string) error {
	man, completions := filepath.Join(dir, "man"), filepath.Join(dir, "completions")
	if err := errors.Join(os.MkdirAll(man, 0o755), os.MkdirAll(completions, 0o755)); err != nil {
		return err
	}
	root := cli.Commands()
	root.DisableAutoGenTag = true
	escapeHelp(root)
	return errors.Join(
		doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "flare " + version, Manual: "flare manual"}, man),
		root.GenBashCompletionFileV2(filepath.Join(completions, "flare.bash"), true),
		root.GenZshCompletionFile(filepath.Join(completions, "_flare")),
		root.GenFishCompletionFile(filepath.Join(completions, "flare.fish"), true),
		root.GenPowerShellCompletionFileWithDesc(filepath.Join(completions, "flare.ps1")),
	)
}

// escapeHelp keeps help text as it is written. Cobra reads it as Markdown, in
// which <NAME> would vanish and a*b*c lose its stars.
func escapeHelp(cmd *cobra.Command) {
	escape := strings.NewReplacer("<", `\<`, "*", `\*`).Replace
	cmd.Long = escape(cmd.Long)
	cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) { flag.Usage = escape(flag.Usage) })
	for _, sub := range cmd.Commands() {
		escapeHelp(sub)
	}
}
