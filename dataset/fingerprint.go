package dataset

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"path/filepath"
	"slices"
	"strings"
)

// Fingerprint digests what a claim says, so that a run can be told to be about
// the pair as it is now. Moving or re-indenting the files does not change it.
func (c *Claim) Fingerprint() string {
	content := *c
	content.Place, content.Constants, content.Limits = "", nil, nil
	content.A, content.B = c.A.unplaced(), c.B.unplaced()
	content.Map = Map{Definitions: unplacedRows(c.Map.Definitions), Parameters: unplacedRows(c.Map.Parameters), Prose: c.Map.Prose}
	digest := sha256.New()
	_ = json.NewEncoder(digest).Encode(content) // its raw parts were parsed as JSON
	return hex.EncodeToString(digest.Sum(nil))
}

func (f Formulation) unplaced() Formulation {
	f.ID, f.File, f.Revision, f.Objective.Line = "", "", "", 0
	if f.Kind.IsModelFile() { // its text may be too large to copy
		digest := sha256.New()
		_, _ = io.Copy(digest, struct{ io.Reader }{strings.NewReader(f.Text)}) // in pieces; neither can fail
		f.Text = hex.EncodeToString(digest.Sum(nil))
	}
	f.Parameters, f.Variables = unplacedSymbols(f.Parameters), unplacedSymbols(f.Variables)
	for i := 0; i < len(f.Parameters) && f.Kind == PythonScript; i++ {
		f.Parameters[i].Description = "" // flare wrote it, and a later release may reword it
	}
	f.Assumptions, f.Definitions, f.Constraints = unplacedRows(f.Assumptions), unplacedRows(f.Definitions), unplacedRows(f.Constraints)
	return f
}

func unplacedRows(rows []Row) []Row {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].Line = 0
	}
	return rows
}

func unplacedSymbols(symbols []Symbol) []Symbol {
	symbols = slices.Clone(symbols)
	for i := range symbols {
		symbols[i].Line = 0
	}
	return symbols
}

// Place digests where the pair's files lie, which tells it from a pair of the
// same name elsewhere. It is "" for an example.
func (p *Pair) Place() string { return p.place }

func placeOf(paths ...string) string {
	digest := sha256.New()
	for _, path := range paths {
		if path != "" {
			path = resolved(path)
		}
		digest.Write([]byte(path + "\x00"))
	}
	return hex.EncodeToString(digest.Sum(nil)[:8])
}

// resolved spells a path the same way from any working folder.
func resolved(path string) string {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	if dir, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil {
		path = filepath.Join(dir, filepath.Base(path))
	}
	return path
}
