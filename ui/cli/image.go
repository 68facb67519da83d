package cli

import (
	"bytes"
	"context"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"flare/lean"
	"flare/lean/project"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify/certify"
)

func (a *app) imageCommand() *cobra.Command {
	var printOnly bool
	agents := project.PaperAgents()
	build := &cobra.Command{
		Use:   "build",
		Short: "Build the image that holds Lean, Mathlib and the agents",
		Long: `Build the image in which agents and Lean run, then run the self-test on it.

It holds Lean and Mathlib v` + project.LeanVersion + `, the Lean MCP server and the three agent
CLIs. The build downloads several gigabytes; allow 20 GB of disk for it.`,
		Example: "  flare image build\n  flare image build --sandbox modal\n  flare image build --print > Dockerfile",
		Args:    wantArgs(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			dockerfile, err := agents.Dockerfile()
			if err != nil {
				return err
			}
			if printOnly {
				return a.printDockerfile(dockerfile)
			}
			return a.buildImage(cmd.Context(), dockerfile)
		},
	}
	build.Flags().BoolVar(&printOnly, "print", false, "print the Dockerfile, and build nothing")
	build.Flags().StringVar(&agents.ClaudeCode, "claude-code-version", agents.ClaudeCode, "`version` of Claude Code; newer models need a newer one")
	build.Flags().StringVar(&agents.Codex, "codex-version", agents.Codex, "`version` of Codex")
	build.Flags().StringVar(&agents.OpenCode, "opencode-version", agents.OpenCode, "`version` of OpenCode")
	config.Declare(build.Flags(), config.Sandbox)
	_ = build.Flags().MarkHidden("lean-project") // it has no bearing on the image
	group := &cobra.Command{
		Use:     "image",
		Short:   "Build the image that holds Lean, Mathlib and the agents",
		Example: "  flare image build",
		Args:    cobra.NoArgs,
		RunE:    func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	group.AddCommand(build)
	return group
}

func (a *app) printDockerfile(dockerfile string) error {
	if a.json {
		return a.printJSON(struct {
			Dockerfile string `json:"dockerfile"`
		}{dockerfile})
	}
	_, err := fmt.Fprint(a.stdout, dockerfile)
	return err
}

// builtImage is the output of `flare image build --json`.
type builtImage struct {
	Image    string       `json:"image"`
	ID       string       `json:"id"`
	SelfTest []lean.Check `json:"self_test"`
}

func (a *app) buildImage(ctx context.Context, dockerfile string) error {
	task := a.leanTask()
	task.Settings.LeanProject = ""
	provider, err := task.Host.OpenSandboxes(ctx, task.Settings.Sandbox)
	if err != nil {
		return err
	}
	defer func() { _ = provider.Close() }()
	progress := &buildProgress{app: a, started: time.Now()}
	err = provider.Build(ctx, dockerfile, progress)
	if progress.flush(); err != nil {
		return err
	}
	built := builtImage{Image: task.Settings.Sandbox.Image}
	if built.ID, err = provider.ImageID(ctx); err != nil {
		return err
	}
	if built.SelfTest, err = certify.Retest(ctx, task, a.showTrial); err != nil {
		return fmt.Errorf("%s was built, but %w", built.Image, err)
	}
	if a.json {
		return a.printJSON(built)
	}
	a.println(fmt.Sprintf("%s is built, and passed the self-test.", built.Image))
	return nil
}

// buildProgress shows a builder's output line by line, with the time so far.
type buildProgress struct {
	app     *app
	started time.Time
	partial []byte
}

func (p *buildProgress) Write(output []byte) (int, error) {
	p.partial = append(p.partial, output...)
	for {
		line, rest, whole := bytes.Cut(p.partial, []byte("\n"))
		if !whole {
			return len(output), nil
		}
		p.show(line)
		p.partial = rest
	}
}

func (p *buildProgress) flush() { p.show(p.partial) }

// show keeps only the last state of a line that redrew itself, and cuts short
// the steps that carry whole files.
func (p *buildProgress) show(line []byte) {
	const width = 240
	line = bytes.TrimSpace(line)
	if last := line[bytes.LastIndexByte(line, '\r')+1:]; len(last) > 0 {
		p.app.progress("%s  %s", text.Clock(time.Since(p.started)), text.Cut(text.Line(string(last)), width))
	}
}
