package run

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/lean"
	"flare/session"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/ui/transcript"
	"flare/verify/infoview"
)

const keptNote = "Lean's kept answer"

// cursorQuery returns the question for Lean. There is one only once a person
// has left the transcript for a file, since an answer may start a container.
func (s *Screen) cursorQuery() (infoview.Query, bool) {
	version := s.version()
	if s.focus == transcriptPane || !s.tab.isFile() || version == nil {
		return infoview.Query{}, false
	}
	query := infoview.Query{File: version.File, Position: s.editor.position(version.File, version), Sources: lean.Sources{}}
	if s.run.ID != session.DemoID {
		query.Run = s.run.Dir
	}
	for _, file := range lean.Files() {
		query.Sources[file] = s.editor.text(s.moment().File(file).Version).source
	}
	return query, true
}

func (s *Screen) askLean() {
	if query, ok := s.cursorQuery(); ok {
		s.lean.Show(query)
	}
}

// leanSays returns what Lean knows about the text in view, and whether Lean is
// being asked at all.
func (s *Screen) leanSays() (answer infoview.Update, asked bool) {
	query, asked := s.cursorQuery()
	if !asked {
		return answer, false
	}
	switch answer = s.answer; {
	case answer.Answers(query):
	case answer.SameText(query):
		answer.Goals = nil
	case answer.Status == infoview.Unavailable:
		answer = infoview.Update{Status: answer.Status, Detail: answer.Detail}
	default:
		answer = infoview.Update{Status: infoview.Processing}
	}
	return answer, true
}

func progress(answer infoview.Update) string {
	status := "Lean is checking…"
	switch {
	case answer.Status == infoview.Starting:
		status = "Lean is starting…"
	case answer.Status == infoview.Restarting:
		status = "Lean stopped, and is restarting…"
	case answer.Status == infoview.TimedOut:
		status = "Lean timed out. ctrl+r asks again."
	case answer.Line > 0:
		status = fmt.Sprintf("Lean is checking line %d…", answer.Line)
	}
	return status + " " + answer.Detail
}

func (s *Screen) goalsPane(width, height int) kit.Pane {
	theme := s.env.Theme
	answer, asked := s.leanSays()
	var title, note string
	var lines []string
	switch {
	case answer.Goals != nil:
		title, note, lines = "Goals "+transcript.Place(answer.Query.Position), "Lean, at the cursor", s.cursorGoals(answer.Goals, width)
		if answer.Kept {
			note = keptNote
		}
	case asked && answer.Status != infoview.Unavailable:
		title, lines = "Goals", kit.Hint(theme, progress(answer), width)
	default:
		title, note, lines = s.agentGoals(width)
		if asked {
			says := "No Lean is at hand, so these are the goals that the agent asked for. "
			lines = append(lines, "")
			if s.moment().Goals == nil {
				lines, says = nil, "No Lean is at hand, and the agent has asked for no goals yet. "
			}
			note, lines = "no Lean: the agent's", append(lines, kit.Hint(theme, says+answer.Detail, width)...)
		}
	}
	// In a short pane the first target matters more than the first hypothesis.
	pager := s.pager(goalsPane)
	if key := title + note; s.pages[goalsPane].key != key {
		s.pages[goalsPane].key = key
		pager.Top = max(0, slices.IndexFunc(lines, isTarget)+min(2, height/3+1)-height)
	}
	pane := pager.Pane(theme, lines, height)
	pane.Title, pane.Note = title, note
	return pane
}

func isTarget(line string) bool {
	return strings.HasPrefix(strings.TrimLeft(ansi.Strip(line), " ~"), "⊢")
}

func (s *Screen) cursorGoals(goals *infoview.Goals, width int) (lines []string) {
	theme := s.env.Theme
	switch {
	case len(goals.Open) > 0:
		lines = transcript.Goals(theme, goals.Before, goals.Open, width)
	case goals.InProof:
		lines = []string{theme.Good.Render(" No goals here.")}
	case goals.Term == "":
		lines = kit.Hint(theme, "The cursor is not in a proof.", width)
	}
	if goals.Term != "" {
		lines = slices.Concat(lines, []string{theme.Muted.Render(" Expected type")}, transcript.Goals(theme, nil, []string{goals.Term}, width))
	}
	return lines
}

func (s *Screen) agentGoals(width int) (title, note string, lines []string) {
	theme, moment := s.env.Theme, s.moment()
	goals := moment.Goals
	if goals == nil {
		return "Goals", "", kit.Hint(theme, "The agent has asked for none yet. tab goes to the file, for Lean's goals at the cursor.", width)
	}
	title, note = "Goals "+transcript.Place(goals.Position), "the agent's"
	if goals.File != s.file() {
		title += " in " + transcript.FileName(goals.File)
	}
	if of := moment.GoalsOf; of != nil && of != moment.File(goals.File).Version {
		note = fmt.Sprintf("the agent's, of rev %d", of.Number)
	}
	switch {
	case len(goals.Goals) > 0:
		lines = transcript.Goals(theme, goals.Before, goals.Goals, width)
	case goals.Status == session.GoalsClosed:
		lines = []string{theme.Good.Render(" No goals here.")}
	case goals.Status == session.GoalsPending:
		lines = kit.Hint(theme, "Lean had not got this far.", width)
	default:
		lines = kit.Hint(theme, "Lean gave no goal for this place.", width)
	}
	return title, note, lines
}

// gutterDiagnostics returns those that are about exactly the text in view.
func (s *Screen) gutterDiagnostics() []lean.Diagnostic {
	if answer, _ := s.leanSays(); answer.Checked {
		return slices.DeleteFunc(slices.Clone(answer.Diagnostics), func(d lean.Diagnostic) bool { return cmp.Or(d.File, s.file()) != s.file() })
	}
	if state := s.moment().File(s.file()); state.Diagnostics != nil && !state.Stale() && s.editor.text(state.Version).doubt == "" {
		return state.Diagnostics.Items
	}
	return nil
}

// diagnosticsPane says "clean" only when Lean has said so of this very text.
func (s *Screen) diagnosticsPane(width, height int) kit.Pane {
	theme, state := s.env.Theme, s.moment().File(s.file())
	answer, asked := s.leanSays()
	var items []lean.Diagnostic
	caveat, note := "", ""
	switch {
	case answer.Checked:
		items, note = answer.Diagnostics, "Lean, now"
		if answer.Kept || answer.Status == infoview.Unavailable {
			note = keptNote
		}
	case state.Diagnostics == nil:
		caveat = "Lean has not been asked about this file yet."
	case state.Version != nil && state.Version.Unknown != "":
		items, caveat = state.Diagnostics.Items, "Of a text that the stream does not show: "+text.Count(len(state.Diagnostics.Items), "message")+"."
	case state.Stale():
		items, note = state.Diagnostics.Items, "out of date"
		caveat = "Lean has not seen this revision yet."
		if len(items) > 0 {
			caveat = "Of an earlier revision:"
		}
	default:
		items, caveat = state.Diagnostics.Items, state.Diagnostics.Incomplete
	}
	if asked && !answer.Checked && answer.Status != infoview.Unavailable {
		caveat = progress(answer)
	}
	var lines []string
	if caveat != "" {
		lines = kit.Hint(theme, caveat, width)
	} else if len(items) == 0 {
		lines = []string{theme.Good.Render("✓ clean")}
	}
	pane := s.pager(diagnosticsPane).Pane(theme, append(lines, transcript.Diagnostics(theme, s.nearestFirst(items), width)...), height)
	pane.Title, pane.Note = "Diagnostics", note
	if len(items) > 0 {
		pane.Title = text.Count(len(items), "diagnostic")
	}
	return pane
}

// nearestFirst orders diagnostics: those on the cursor's line, then errors.
func (s *Screen) nearestFirst(items []lean.Diagnostic) []lean.Diagnostic {
	line := s.editor.cursor(s.file()).Index + 1
	rank := func(d lean.Diagnostic) int {
		return slices.Index([]bool{d.Start.Line == line && isError(d), d.Start.Line == line, isError(d), true}, true)
	}
	return slices.SortedStableFunc(slices.Values(items), func(a, b lean.Diagnostic) int {
		return cmp.Or(rank(a)-rank(b), a.Start.Line-b.Start.Line)
	})
}
