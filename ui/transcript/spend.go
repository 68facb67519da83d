package transcript

import (
	"fmt"
	"strings"
	"time"

	"flare/session"
	"flare/session/agent"
	"flare/themes"
	"flare/ui/text"
)

// ToolCalls counts a run's calls, a subagent's included.
func ToolCalls(timeline *session.Timeline) (count int) {
	for i := range timeline.Steps {
		if timeline.Steps[i].Event.Kind == session.KindToolCall {
			count++
		}
	}
	return count
}

// Spending says where a run's time and money went.
func Spending(theme *themes.Theme, run *session.Run, timeline *session.Timeline, width int) []string {
	now := timeline.Now()
	lines := []string{theme.Bold.Render("Time ") + text.Clock(now.Elapsed) + theme.Muted.Render(", "+text.Count(ToolCalls(timeline), "tool call"))}
	var rows [][]string
	for _, share := range timeline.TimeSpent() {
		rows = append(rows, []string{" " + text.Line(string(share.Activity)), text.Clock(share.Time), bar(theme, share.Time.Seconds()/now.Elapsed.Seconds(), width/3)})
	}
	if now.Elapsed == 0 {
		lines[0] = theme.Bold.Render("Time ") + "unknown" + theme.Muted.Render(", "+text.Count(ToolCalls(timeline), "tool call"))
	}
	lines = append(lines, text.Table(rows)...)

	lines = append(lines, "", theme.Bold.Render("Money ")+strings.TrimPrefix(text.Dollars(now.Usage.Cost()), "cost ")+theme.Muted.Render(", "+text.Compact(now.Usage.Total())+" tokens"))
	lines = append(lines, text.Table(tokenRows(theme, run, now.Usage.Tokens, width))...)

	if stages := timeline.Stages(); len(stages) > 1 {
		rows = nil
		for _, stage := range stages {
			if stage.Time >= time.Millisecond || stage.Usage.Total() > 0 {
				rows = append(rows, []string{" " + text.Line(stage.Name), text.Clock(stage.Time), text.Dollars(stage.Usage.Cost())})
			}
		}
		lines = append(append(lines, "", theme.Bold.Render("Stages")), text.Table(rows)...)
	}
	return lines
}

// tokenRows gives each kind's share of the cost, or of the count if the model
// has no price.
func tokenRows(theme *themes.Theme, run *session.Run, tokens session.Tokens, width int) (rows [][]string) {
	model := run.Settings.Model
	if choice, err := agent.Choose(run.Settings.Harness, model, ""); err == nil && !run.Imported() && run.Method == "agent" {
		model = choice.Model
	}
	weigh, unit := func(t session.Tokens) float64 { return run.Settings.Prices.Bill(model, t).CostUSD }, " of the cost"
	if weigh(tokens) == 0 {
		weigh, unit = func(t session.Tokens) float64 { return float64(t.Total()) }, " of tokens"
	}
	for _, kind := range []struct {
		name   string
		tokens session.Tokens
	}{
		{"input", session.Tokens{Input: tokens.Input}}, {"cache read", session.Tokens{CacheRead: tokens.CacheRead}},
		{"cache write", session.Tokens{CacheWrite: tokens.CacheWrite}}, {"output", session.Tokens{Output: tokens.Output}},
	} {
		if count := kind.tokens.Total(); count > 0 {
			rows = append(rows, []string{" " + kind.name, text.Compact(count), bar(theme, weigh(kind.tokens)/weigh(tokens), width/4) + theme.Muted.Render(unit)})
		}
	}
	return rows
}

func bar(theme *themes.Theme, share float64, width int) string {
	width = max(min(width, 30), 1)
	filled := max(0, min(width, int(share*float64(width)+0.5)))
	return theme.Accent.Render(strings.Repeat("█", filled)) + theme.Border.Render(strings.Repeat("░", width-filled)) + fmt.Sprintf(" %3.0f%%", 100*share)
}
