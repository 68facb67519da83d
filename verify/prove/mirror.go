package prove

import (
	"context"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/check"
	"flare/session"
	"flare/session/sandbox"
)

// mirror records the agent's three files as they change. Only the disk shows
// them: an edit made through the shell appears in no event.
type mirror struct {
	*attempt
	box    sandbox.Sandbox
	seen   lean.Sources
	warned map[lean.File]bool
}

func (m *mirror) locked(file lean.File) bool { return slices.Contains(m.task.Locked, file) }

func (m *mirror) update(ctx context.Context) error {
	for _, file := range lean.Files() {
		content, err := m.box.Read(ctx, string(file), check.MaxFileSize)
		switch {
		case errors.Is(err, lean.ErrNotRegular), errors.Is(err, lean.ErrTooLarge):
			m.warnOnce(file, "flare does not read %s as it now is: %v.", file, err)
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return err
		case m.locked(file) && string(content) != m.seen[file]:
			// Put back at once, so that the agent proves what will be checked.
			m.warnOnce(file, "The agent changed %s, which is locked. The locked text is put back, and is what the check uses.", file)
			if err := m.box.Write(ctx, map[string][]byte{string(file): []byte(m.seen[file])}); errors.Is(err, sandbox.ErrLost) {
				return err
			}
		case len(content) > 0: // a file is empty or gone for a moment while it is being replaced
			m.record(file, string(content))
		}
	}
	return nil
}

func (m *mirror) warnOnce(file lean.File, format string, args ...any) {
	if !m.warned[file] {
		m.warned[file] = true
		m.notice(lean.Warning, format, args...)
	}
}

// record keeps a text as the run's folder can hold it, so that what is checked
// is what is kept.
func (m *mirror) record(file lean.File, text string) {
	if m.locked(file) {
		return
	}
	if text = m.credential.Conceal(strings.ToValidUTF8(text, "\uFFFD")); text != m.seen[file] {
		m.seen[file] = text
		m.log.Append(session.Revise(file, session.ByAgent, text))
	}
}

// collect takes the files for the check, with the locked text in place of
// whatever the agent made of it.
func (m *mirror) collect(ctx context.Context) (check.Submission, error) {
	submission, err := check.Collect(ctx, m.box)
	if err != nil {
		return submission, err
	}
	for _, file := range lean.Files() {
		text, present := submission.Sources[file]
		m.record(file, text)
		if present || m.locked(file) {
			submission.Sources[file] = m.seen[file]
			delete(submission.Refused, file)
		}
	}
	for _, name := range submission.Edited { // so that a later check reports them too
		if content, err := m.box.Read(ctx, name, check.MaxFileSize); err == nil {
			m.log.Save(session.WorkDir+"/"+name, content)
		}
	}
	return submission, nil
}
