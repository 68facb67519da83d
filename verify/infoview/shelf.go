package infoview

import (
	"encoding/json"
	"os"
	"path/filepath"

	"flare/lean"
	"flare/session/journal"
)

// answersFile is the journal, in a run's folder, of what Lean said at the cursor.
const answersFile = "goals.jsonl"

// entry is a line of answersFile: the goals at a position of one version of a
// file, that version's diagnostics, or both. A later line wins.
type entry struct {
	Version     string            `json:"version"`
	File        lean.File         `json:"file"`
	Position    lean.Position     `json:"position,omitzero"`
	Goals       *Goals            `json:"goals,omitempty"`
	Checked     bool              `json:"checked,omitempty"`
	Diagnostics []lean.Diagnostic `json:"diagnostics,omitempty"`
}

// shelf holds one run's answers. For no run it holds them only in memory.
type shelf struct {
	run      string
	existed  bool // an imported run has no folder until something is added to it
	tail     *journal.Tail
	versions map[string]*answers
}

type answers struct {
	checked     bool
	diagnostics []lean.Diagnostic
	goals       map[lean.Position]*Goals
}

func openShelf(run string) *shelf {
	_, err := os.Stat(run)
	return &shelf{run: run, existed: err == nil, tail: journal.NewTail(filepath.Join(run, answersFile)), versions: map[string]*answers{}}
}

// catchUp reads what has been added, by this workbench or another.
func (s *shelf) catchUp() {
	if s.run == "" {
		return
	}
	// What cannot be read is asked again.
	_ = s.tail.Read(func(line []byte) {
		var e entry
		if json.Unmarshal(line, &e) == nil {
			s.add(e)
		}
	})
}

func (s *shelf) of(version string) *answers {
	if s.versions[version] == nil {
		s.versions[version] = &answers{goals: map[lean.Position]*Goals{}}
	}
	return s.versions[version]
}

func (s *shelf) add(e entry) {
	known := s.of(e.Version)
	if e.Checked {
		known.checked, known.diagnostics = true, e.Diagnostics
	}
	if e.Goals != nil {
		known.goals[e.Position] = e.Goals
	}
}

// fill puts what is known into an update, and marks it as kept if that is all.
func (s *shelf) fill(version string, update *Update) {
	s.catchUp()
	known := s.of(version)
	update.Checked, update.Diagnostics = known.checked, known.diagnostics
	update.Goals = known.goals[update.Query.Position]
	update.Kept = update.Checked && update.Goals != nil
}

// forget makes the next answers about a version count as new.
func (s *shelf) forget(version string) {
	s.catchUp()
	delete(s.versions, version)
}

// keep stores what is new in an update.
func (s *shelf) keep(version string, update Update) error {
	known := s.of(version)
	e := entry{Version: version, File: update.Query.File}
	if update.Checked && !known.checked {
		e.Checked, e.Diagnostics = true, update.Diagnostics
	}
	if known.goals[update.Query.Position] == nil {
		e.Position, e.Goals = update.Query.Position, update.Goals
	}
	if !e.Checked && e.Goals == nil {
		return nil
	}
	if s.run != "" {
		// Appending would bring back the folder of a run that was deleted.
		if _, err := os.Stat(s.run); err != nil && s.existed {
			return err
		}
		if err := journal.Append(filepath.Join(s.run, answersFile), e); err != nil {
			return err
		}
	}
	s.add(e)
	return nil
}
