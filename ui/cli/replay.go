package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"flare/session"
	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify/methods"
)

// replayed is `flare replay --json`.
type replayed struct {
	Harness      string         `json:"harness"`
	ToolCalls    int            `json:"tool_calls"`
	FinalMessage *string        `json:"final_message"`
	Usage        tokenTotals    `json:"usage"`
	Steps        []replayedStep `json:"steps"`

	CostUSD *float64 `json:"cost_usd"`
	listedRun
}

type tokenTotals struct {
	session.Tokens
	AllInput int64 `json:"total_input_tokens"` // cached or not, as Codex counts
	All      int64 `json:"total_tokens"`
}

type replayedStep struct {
	Kind     session.Kind `json:"kind"`
	Summary  string       `json:"summary"`
	Text     string       `json:"text,omitempty"`
	Tool     string       `json:"tool,omitempty"`
	Failed   bool         `json:"failed,omitempty"`
	Subagent string       `json:"subagent,omitempty"`
	Seconds  float64      `json:"seconds"`
}

func (a *app) replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay (RUN | FILE)",
		Short: "Print the transcript of a run, or of an agent's raw stream",
		Long: `Print a transcript, a line a step. A FILE is the JSON stream of Claude Code, Codex
or OpenCode; flare finds out which.`,
		Example: "  flare replay demo\n  flare replay agent_output.jsonl --full",
	}
	full := cmd.Flags().Bool("full", false, "unfold every step")
	return a.onRun(cmd, 1, func(run *session.Run, _ []string) error { return a.replay(run, *full) })
}

func (a *app) replay(run *session.Run, full bool) error {
	read, err := run.Read()
	if err != nil {
		return err
	}
	summary, timeline := read.Summary, read.Timeline
	if a.json {
		return a.printJSON(newReplayed(summary, timeline))
	}
	theme, width := themes.NoColour(), a.printWidth()
	a.println(kit.Dotted(theme, append(append([]string{text.Line(run.Pair)}, transcript.Describe(run)...), kit.ScriptedBadge(theme, run))...), "")
	for i := range timeline.Steps {
		step, indent := &timeline.Steps[i], ""
		if step.Event.Subagent != "" {
			indent = "│ "
		}
		a.println(text.Cut(indent+transcript.Line(theme, step), width))
		if full {
			for _, line := range transcript.Detail(theme, step, width-6) {
				a.println(indent + "    " + line)
			}
		}
	}
	if message := finalMessage(summary, timeline); message != nil && !full {
		a.println(append([]string{""}, text.Hang("» ", text.Clean(*message), width)...)...)
	}
	a.println(append([]string{""}, transcript.Spending(theme, run, timeline, width)...)...)
	a.println(append([]string{""}, transcript.Outcome(theme, run, summary.Outcome, width)...)...)
	return nil
}

func newReplayed(summary session.Summary, timeline *session.Timeline) replayed {
	tokens := timeline.Now().Usage.Tokens
	out := replayed{
		ToolCalls: transcript.ToolCalls(timeline), FinalMessage: finalMessage(summary, timeline),
		Usage: tokenTotals{tokens, tokens.Total() - tokens.Output, tokens.Total()}, CostUSD: timeline.Now().Usage.Cost(),
		Steps: make([]replayedStep, len(timeline.Steps)), listedRun: listRun(summary),
	}
	if summary.Run.Imported() || methods.Find(summary.Run.Method).Agent {
		out.Harness = summary.Run.Settings.Harness
	}
	for i := range timeline.Steps {
		step := &timeline.Steps[i]
		out.Steps[i] = replayedStep{
			Kind: step.Event.Kind, Summary: transcript.Line(themes.NoColour(), step), Text: strings.Join(transcript.Texts(step), "\n"),
			Failed: transcript.HasError(step), Subagent: step.Event.Subagent, Seconds: step.Elapsed.Seconds(),
		}
		if step.Event.Call != nil {
			out.Steps[i].Tool = step.Event.Call.Name
		}
	}
	return out
}

// finalMessage returns the model's closing words: a message after which it did
// nothing more, in a run that was not cut short.
func finalMessage(summary session.Summary, timeline *session.Timeline) *string {
	if summary.State == session.Running || summary.State == session.Interrupted {
		return nil
	}
	for _, step := range slices.Backward(timeline.Steps) {
		switch event := step.Event; {
		case event.Subagent != "":
		case event.Kind == session.KindMessage:
			return &event.Text
		case event.Kind == session.KindToolCall:
			return nil
		}
	}
	return nil
}
