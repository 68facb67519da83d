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

// goalCache holds one run's answers. For no run it holds them only in memory.
type goalCache struct {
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

func openGoalCache(run string) *goalCache {
	_, err := os.Stat(run)
	return &goalCache{run: run, existed: err == nil, tail: journal.NewTail(filepath.Join(run, answersFile)), versions: map[string]*answers{}}
}

// catchUp reads what has been added, by this workbench or another.
func (c *goalCache) catchUp() {
	if c.run == "" {
		return
	}
	// What cannot be read is asked again.
	_ = c.tail.Read(func(line []byte) {
		var e entry
		if json.Unmarshal(line, &e) == nil {
			c.add(e)
		}
	})
}

func (c *goalCache) of(version string) *answers {
	if c.versions[version] == nil {
		c.versions[version] = &answers{goals: map[lean.Position]*Goals{}}
	}
	return c.versions[version]
}

func (c *goalCache) add(e entry) {
	known := c.of(e.Version)
	if e.Checked {
		known.checked, known.diagnostics = true, e.Diagnostics
	}
	if e.Goals != nil {
		known.goals[e.Position] = e.Goals
	}
}

// fill puts what is known into an update, and marks it as kept if that is all.
func (c *goalCache) fill(version string, update *Update) {
	c.catchUp()
	known := c.of(version)
	update.Checked, update.Diagnostics = known.checked, known.diagnostics
	update.Goals = known.goals[update.Query.Position]
	update.Kept = update.Checked && update.Goals != nil
}

// forget makes the next answers about a version count as new.
func (c *goalCache) forget(version string) {
	c.catchUp()
	delete(c.versions, version)
}

// keep stores what is new in an update.
func (c *goalCache) keep(version string, update Update) error {
	known := c.of(version)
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
	if c.run != "" {
		// Appending would bring back the folder of a run that was deleted.
		if _, err := os.Stat(c.run); err != nil && c.existed {
			return err
		}
		if err := journal.Append(filepath.Join(c.run, answersFile), e); err != nil {
			return err
		}
	}
	c.add(e)
	return nil
}
