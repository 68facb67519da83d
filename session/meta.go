package session

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"time"

	"flare/dataset/textfile"
	"flare/lean"
)

// FormatVersion is the first version of run folders, which every release reads.
const FormatVersion = 1

// NewestFormat is the version that this release writes. A run of version 2 may hold
// scripts, and a verdict on the optimum, which an older reader would take for one on
// the strict claim. Version 1 is a part of it, and needs no migration.
const NewestFormat = 2

// The parts of a run's folder.
const (
	metaFile    = "run.json"
	eventsFile  = "events.jsonl"
	reviewsFile = "reviews.jsonl"
	claimFile   = "claim.json"
	lockFile    = "writer.lock"
	cancelFile  = "cancel"
	startDir    = "start"

	// WorkDir mirrors the working directory as it last stood.
	WorkDir = "wd"

	// ClaimKey is the name of the claim's fingerprint among Hashes.
	ClaimKey = "claim"
)

// Meta is run.json: what was asked for. It never changes.
type Meta struct {
	Format   int       `json:"format"`
	ID       string    `json:"id"`
	Pair     string    `json:"pair"`
	Dataset  string    `json:"dataset,omitempty"` // its name, for display
	Method   string    `json:"method"`
	Created  time.Time `json:"created"`
	Settings Settings  `json:"settings"`
	Inputs   Hashes    `json:"inputs,omitempty"` // of the claim and the starting files

	Parent string      `json:"parent,omitempty"` // the run that this one does again
	Note   string      `json:"note,omitempty"`   // a person's word to the agent
	Locked []lean.File `json:"locked,omitempty"`
	Batch  string      `json:"batch,omitempty"`

	// Scripted means that a script stood in for the model or for Lean.
	Scripted bool `json:"scripted,omitempty"`

	// Origin is the file or folder of a run that another tool made.
	Origin string `json:"origin,omitempty"`
}

func readMeta(dir string) (Meta, error) {
	path := filepath.Join(dir, metaFile)
	var meta Meta
	content, err := textfile.Read(path)
	if err != nil {
		return meta, err
	}
	// The version is read alone, since a newer format may not fit Meta.
	var version struct {
		Format float64 `json:"format"`
	}
	if json.Unmarshal([]byte(content), &version) == nil && version.Format > NewestFormat {
		return meta, fmt.Errorf("%s has format version %v, and this flare reads up to %d: upgrade flare to open it", path, version.Format, NewestFormat)
	}
	if err := json.Unmarshal([]byte(content), &meta); err != nil {
		return meta, fmt.Errorf("%s is damaged (%w): restore it from a backup, or move its folder away", path, err)
	}
	if meta.Format == 0 {
		return meta, fmt.Errorf("%s has no format version, so flare did not write it: move its folder away", path)
	}
	// A copied or renamed folder is a run of its own.
	meta.ID = filepath.Base(dir)
	return meta, nil
}
