package run

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset/textfile"
	"flare/internal/safefile"
	"flare/lean"
	"flare/session"
	"flare/ui/kit"
	"flare/ui/launch"
	"flare/ui/text"
	"flare/ui/transcript"
)

func (s *Screen) cancel() tea.Cmd {
	run := s.run
	return kit.Do(&kit.Confirm{
		Title: "Cancel the run?", Body: "The work stops and its container is removed. The transcript and the files are kept, and a rerun can go on from them.",
		Verb: "cancel it", OnYes: func() tea.Cmd { return kit.Fail(run.Cancel()) },
	})
}

func (s *Screen) recheck() tea.Cmd { return kit.Do(kit.Recheck{Run: s.run}) }

func (s *Screen) whyNotDemo() string {
	return kit.Unless(s.run.ID != session.DemoID, "The demo's files stay as they are: r starts a run of your own from them")
}

func (s *Screen) whyNoEdit() string {
	return cmp.Or(
		s.whyNotDemo(),
		kit.Unless(s.summary.State != session.Running, "The run is still going: wait for it, or cancel it with X"),
		kit.Unless(s.hasLean(), "This run has no Lean files"),
	)
}

// edited says that the editor has exited, and that a revision was saved if err is nil.
type edited struct {
	run     *session.Run
	changed bool
	err     error
}

// draft is a copy of a revision for a person to edit.
type draft struct {
	run            *session.Run
	file           lean.File
	dir, path, was string
}

func (s *Screen) edit() tea.Cmd {
	position := s.editor.position(s.file(), s.version())
	copied, err := newDraft(s.run, s.file(), s.editor.text(s.version()).source)
	if err != nil {
		copied.discard()
		return kit.Fail(fmt.Errorf("cannot make a copy to edit (%w): %s, or set TMPDIR to another folder", err, safefile.Remedy(err)))
	}
	cmd, err := launch.Editor(s.env.Host.Getenv, copied.path, position.Line, position.Column+1)
	if err != nil {
		copied.discard()
		return kit.Fail(err)
	}
	return kit.Do(kit.Exec{Cmd: cmd, Done: copied.finish})
}

func newDraft(run *session.Run, file lean.File, source string) (draft, error) {
	dir, err := os.MkdirTemp("", "flare-edit-")
	if err != nil {
		return draft{}, err
	}
	copied := draft{run: run, file: file, dir: dir, path: filepath.Join(dir, filepath.FromSlash(string(file))), was: source}
	if err := os.MkdirAll(filepath.Dir(copied.path), 0o755); err != nil {
		return copied, err
	}
	return copied, os.WriteFile(copied.path, []byte(source), 0o644)
}

func (d draft) discard() { _ = os.RemoveAll(d.dir) } // a temporary folder may stay

// finish stores what the person saved, even if the editor then failed.
func (d draft) finish(exit error) tea.Msg {
	saved, err := textfile.Read(d.path)
	if was, _ := textfile.Decode(d.path, []byte(d.was)); err == nil && saved == was {
		d.discard()
		if exit != nil {
			exit = fmt.Errorf("the editor failed (%w), and nothing was saved: check $VISUAL and $EDITOR", exit)
		}
		return edited{run: d.run, err: exit}
	}
	if err == nil {
		err = d.run.Edit(d.file, saved)
	}
	if err != nil {
		return edited{run: d.run, err: fmt.Errorf("%w\n\nYour text is kept in %s", err, d.path)}
	}
	d.discard()
	return edited{run: d.run, changed: true}
}

func (s *Screen) afterEdit(msg edited) tea.Cmd {
	if msg.err != nil {
		return kit.Fail(msg.err)
	} else if !msg.changed {
		return kit.Say("Nothing changed")
	}
	s.following = true
	return tea.Batch(s.read(), kit.Do(&kit.Confirm{
		Title: "Check the files now?", Body: "Your edit is saved as a new revision. The run has no verdict, and no earlier accept holds, until its files are checked again.",
		Verb: "check", OnYes: kit.Emit(kit.Recheck{Run: msg.run}),
	}))
}

func (s *Screen) listRuns() tea.Cmd {
	if len(s.env.Runs) == 0 {
		return kit.Say("There are no runs yet: v on the Pairs screen starts one")
	}
	return s.chooseRun("Runs", s.env.Runs, func(run *session.Run) tea.Cmd { return kit.Do(kit.OpenRun{Run: run}) })
}

func (s *Screen) chooseRun(title string, runs []session.Summary, then func(*session.Run) tea.Cmd) tea.Cmd {
	theme := s.env.Theme
	rows := make([][]string, len(runs))
	for i, summary := range runs {
		run := summary.Run
		rows[i] = []string{
			theme.Muted.Render(run.Created.Local().Format("Jan 02 15:04")), text.Line(run.Pair), kit.Verdict(theme, summary.Outcome),
			kit.Dotted(theme, append([]string{kit.ScriptedBadge(theme, run), kit.ReviewBadge(theme, summary)}, transcript.Describe(run)...)...),
		}
	}
	return kit.Do(&kit.Menu{Title: title, Items: text.Table(rows), OnChoose: func(i int) tea.Cmd { return then(runs[i].Run) }})
}
