package audit

import (
	"path/filepath"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/session"
)

// Journal is where the reviews of an audit are kept. A *session.Run is one.
type Journal interface {
	Reviews() ([]session.Review, error)
	AddReviews(entries ...session.Review) error
}

// referenceJournal keeps the marks on a dataset's own Lean, in a file for each
// formulation and each map. A formulation's marks then serve all its pairs.
type referenceJournal []referenceFile

type referenceFile struct{ side, path string }

// PairJournal returns the journal of a pair's reference Lean, within flare's
// data folder.
func PairJournal(dataDir string, d *dataset.Dataset, pair *dataset.Pair, claim *dataset.Claim) Journal {
	return referenceJournal{
		newReferenceFile(dataDir, d, lean.FileA, claim.A.ID),
		newReferenceFile(dataDir, d, lean.FileB, claim.B.ID),
		newReferenceFile(dataDir, d, lean.FileProof, pair.ID),
	}
}

// FormulationJournal returns the journal of one formulation's reference Lean.
func FormulationJournal(dataDir string, d *dataset.Dataset, formulation *dataset.Formulation) Journal {
	return referenceJournal{newReferenceFile(dataDir, d, lean.FileA, formulation.ID)}
}

func newReferenceFile(dataDir string, d *dataset.Dataset, file lean.File, id string) referenceFile {
	const length = 16
	return referenceFile{SideOf(file) + "/", filepath.Join(dataDir, "audits", lean.Hash(d.Root + "\x00" + id)[:length]+".jsonl")}
}

func (j referenceJournal) Reviews() ([]session.Review, error) {
	var all []session.Review
	for _, file := range j {
		entries, err := session.ReadReviews(file.path)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if entry.Row != nil {
				entry.Row.Key = file.side + entry.Row.Key
				all = append(all, entry)
			}
		}
	}
	return all, nil
}

func (j referenceJournal) AddReviews(entries ...session.Review) error {
	for _, file := range j {
		var own []session.Review
		for _, entry := range entries {
			if key, ok := strings.CutPrefix(entry.Row.Key, file.side); ok {
				row := *entry.Row
				row.Key, entry.Row = key, &row
				own = append(own, entry)
			}
		}
		if len(own) > 0 {
			if err := session.AppendReviews(file.path, own...); err != nil {
				return err
			}
		}
	}
	return nil
}
