package pairs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	tea "github.com/charmbracelet/bubbletea"

	"flare/dataset/textfile"
	"flare/ui/kit"
	"flare/ui/launch"
)

func (s *Screen) editKeys() []kit.Binding {
	why := cmp.Or(
		kit.Unless(!s.env.Dataset.BuiltIn(), "The examples are built in: `flare new DIR --from PAIR` makes a copy to edit"),
		kit.Unless(s.shown() != nil || s.sheet.manifestErr != nil, "No pair is selected"),
	)
	return []kit.Binding{
		{Keys: "e", Footer: "edit", Help: "edit B in $EDITOR, or the file that has a mistake", Unavailable: why, Do: func() tea.Cmd { return s.edit(false) }},
		{Keys: "E", Help: "edit A", Unavailable: why, Do: func() tea.Cmd { return s.edit(true) }},
	}
}

// edit opens the file itself. The watcher then sees it saved.
func (s *Screen) edit(sideA bool) tea.Cmd {
	path, line, err := s.sheet.placeToEdit(sideA)
	if err != nil {
		return kit.Fail(err)
	}
	cmd, err := launch.Editor(s.env.Host.Getenv, path, max(line, 1), 1)
	if err != nil {
		return kit.Fail(err)
	}
	return kit.Do(kit.Exec{Cmd: cmd, Done: func(exit error) tea.Msg {
		if exit != nil {
			return kit.Failure{Err: fmt.Errorf("the editor failed (%w): set $VISUAL or $EDITOR to another, or edit %s elsewhere", exit, path)}
		}
		return nil
	}})
}

// placeToEdit is the mistake if there is one, and else a side's first row that differs.
func (s *sheet) placeToEdit(sideA bool) (path string, line int, err error) {
	err = s.manifestErr
	if err == nil {
		err = s.reading.err
	}
	if mistake, ok := errors.AsType[*textfile.Error](err); ok {
		return mistake.File, mistake.Line, nil
	} else if err != nil {
		return "", 0, err
	}
	r := s.reading
	side := &r.claim.B
	if sideA {
		side = &r.claim.A
	}
	if side.Revision != "" {
		return "", 0, fmt.Errorf("%s is a git revision, which cannot be edited: e edits the file as it is now", side.File)
	}
	path = side.File
	for _, rows := range slices.Concat(r.comparison.Constraints, r.comparison.Definitions, r.comparison.Objective, r.comparison.Text) {
		row := rows.B
		if sideA {
			row = rows.A
		}
		if row != nil && differs(rows.Status) {
			return path, row.Line, nil
		}
	}
	return path, 1, nil
}
