package audit

import (
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/session"
)

// Mark is a person's judgement of a row.
type Mark string

// The marks.
const (
	Unmarked Mark = ""
	Faithful Mark = "faithful"
	Flagged  Mark = "flagged"
)

// Opinion is a model's view of a row. It is no Mark, and counts in no Tally.
type Opinion struct {
	Model string `json:"model"`
	Doubt bool   `json:"doubt"`
	Note  string `json:"note"`
}

// String labels the opinion as a model's.
func (o *Opinion) String() string {
	view := "faithful"
	if o.Doubt {
		view = "in doubt"
	}
	return strings.TrimSpace(fmt.Sprintf("A model's opinion (%s): %s. %s", o.Model, view, o.Note))
}

// MarkWords gives the row's mark as people read it.
func (r *Row) MarkWords() string {
	switch {
	case r.Mark == Unmarked:
		return "unaudited"
	case r.Computed:
		return "faithful (computed, not read)"
	default:
		return string(r.Mark)
	}
}

// Review returns an entry about the row as it is now, for the caller to store.
func (r *Row) Review(kind session.ReviewKind, note string) session.Review {
	return session.Review{Kind: kind, Note: note, Row: &session.AuditRow{Key: r.Key, Fingerprint: r.Fingerprint}}
}

// MarkAgreeing returns the entries that mark as faithful each unmarked row that
// agrees. They record that the row was computed, and not read.
func (a *Audit) MarkAgreeing() []session.Review {
	var entries []session.Review
	for _, row := range a.Rows {
		if row.Mark == Unmarked && row.Finding.State == Agrees {
			entries = append(entries, row.Review(session.MarkComputed, ""))
		}
	}
	return entries
}

// noPartner is the stored partner of a row that a person says no Lean states.
const noPartner = "-"

// PairWith returns the entry that pairs the row with these pieces, or with none.
// It takes effect in an audit that is made with it.
func (r *Row) PairWith(pieces []Piece) session.Review {
	ids := []string{noPartner}
	if len(pieces) > 0 {
		ids = nil
	}
	for _, piece := range pieces {
		ids = append(ids, piece.ID)
	}
	return session.Review{Kind: session.Repaired, Row: &session.AuditRow{Key: r.Key, Partner: strings.Join(ids, ",")}}
}

// PairAutomatically returns the entry that undoes PairWith.
func (r *Row) PairAutomatically() session.Review {
	return session.Review{Kind: session.Repaired, Row: &session.AuditRow{Key: r.Key}}
}

// partners holds, by a row's key, the ids of the fields that a person chose.
type partners map[string][]string

func chosenPartners(reviews []session.Review) partners {
	chosen := partners{}
	for _, review := range reviews {
		switch {
		case review.Kind != session.Repaired || review.Row == nil:
		case review.Row.Partner == "":
			delete(chosen, review.Row.Key)
		default:
			chosen[review.Row.Key] = strings.Split(review.Row.Partner, ",")
		}
	}
	return chosen
}

// Record applies marks and opinions, oldest first. One that was made on other
// Lean than the row's present Lean does not count.
func (a *Audit) Record(reviews ...session.Review) {
	marks := map[session.ReviewKind]Mark{session.MarkFaithful: Faithful, session.MarkComputed: Faithful, session.MarkFlagged: Flagged, session.MarkCleared: Unmarked}
	for _, review := range reviews {
		if review.Row == nil {
			continue
		}
		row := a.Row(review.Row.Key)
		mark, isMark := marks[review.Kind]
		switch {
		case row == nil:
		case review.Row.Fingerprint != row.Fingerprint:
			if isMark && row.Mark == Unmarked {
				row.Stale = mark != Unmarked
			}
		case isMark:
			row.Mark, row.Note, row.By, row.Stale = mark, review.Note, review.By, false
			row.Computed = review.Kind == session.MarkComputed
			if a.Evaluated {
				row.dropLapsedMark()
			}
		case review.Kind == session.Opinion:
			row.Opinion = &Opinion{Model: review.By, Doubt: review.Doubt, Note: review.Note}
		}
	}
}

// dropLapsedMark takes off a computed mark once the row no longer agrees, which a
// change to another row can bring about.
func (r *Row) dropLapsedMark() {
	if r.Computed && r.Finding.State != Agrees {
		r.Mark, r.Computed, r.Stale = Unmarked, false, true
	}
}

// Tally counts rows by their marks.
type Tally struct {
	Rows      int `json:"rows"`
	Faithful  int `json:"faithful"`
	Flagged   int `json:"flagged"`
	Unaudited int `json:"unaudited"`

	// Computed counts those of the faithful rows that nobody read.
	Computed int `json:"computed"`
}

// Tally counts the rows of the files, or of all files if none is named.
func (a *Audit) Tally(files ...lean.File) Tally {
	var t Tally
	for _, row := range a.Rows {
		if len(files) > 0 && !slices.Contains(files, row.File) {
			continue
		}
		t.Rows++
		switch row.Mark {
		case Faithful:
			t.Faithful++
			if row.Computed {
				t.Computed++
			}
		case Flagged:
			t.Flagged++
		default:
			t.Unaudited++
		}
	}
	return t
}

// Clean reports whether there are rows, and all are marked faithful.
func (t Tally) Clean() bool { return t.Rows > 0 && t.Faithful == t.Rows }

func (t Tally) String() string {
	computed := ""
	if t.Computed > 0 {
		computed = fmt.Sprintf(" (%d computed, not read)", t.Computed)
	}
	return fmt.Sprintf("%d of %d rows faithful%s, %d flagged, %d unaudited", t.Faithful, t.Rows, computed, t.Flagged, t.Unaudited)
}

// RerunNote tells an agent of the flagged rows, but for those in locked files,
// which it cannot mend. It is "" if there are none.
func (a *Audit) RerunNote(locked ...lean.File) string {
	var note strings.Builder
	for _, row := range a.Rows {
		if row.Mark != Flagged || slices.Contains(locked, row.File) {
			continue
		}
		if note.Len() == 0 {
			note.WriteString("A person compared the Lean with the written claim and flagged these rows. Mend them, and leave the other fields as they are.")
		}
		fmt.Fprintf(&note, "\n- %s, %s", row.File, row.Title())
		if statement := strings.Join(strings.Fields(row.Statement()), " "); statement != "" {
			fmt.Fprintf(&note, " `%s`", statement)
		}
		if len(row.Lean) == 0 {
			note.WriteString(", which no field states")
		} else if row.IsWritten() {
			fmt.Fprintf(&note, ", stated by %s", row.LeanNames())
		}
		if row.Note != "" {
			note.WriteString(": " + row.Note)
		}
	}
	return note.String()
}

// LeanNames lists the ids of the row's Lean.
func (r *Row) LeanNames() string {
	ids := make([]string, len(r.Lean))
	for i, piece := range r.Lean {
		ids[i] = piece.ID
	}
	return strings.Join(ids, ", ")
}
