package audit

import (
	"fmt"
	"slices"
	"strings"

	"flare/lean"
)

// mostWitnesses keeps the word to an agent short when one mistake spoils many rows.
const mostWitnesses = 8

// Feedback gives an agent the witness of each row that differs, but for those in
// locked files, which it cannot mend. It is "" if there are none. It holds no
// row's description, so a blind run may have it.
func (a *Audit) Feedback(locked ...lean.File) string {
	var lines, witnesses []string
	for _, row := range a.Rows {
		witness := row.Finding.Witness
		if row.Finding.State != Differs || slices.Contains(locked, row.File) || slices.Contains(witnesses, witness) || len(witnesses) == mostWitnesses {
			continue
		}
		witnesses = append(witnesses, witness)
		line := fmt.Sprintf("- %s, %s", row.File, row.Title())
		if code := strings.Join(strings.Fields(row.Code()), " "); code != "" {
			line += " `" + code + "`"
		}
		if len(row.Lean) == 0 {
			line += ", which no field states"
		} else if row.IsWritten() {
			line += ", stated by " + row.LeanNames()
		}
		line += ". " + witness
		if row.IsVacuous() {
			line += " " + row.Warnings[0].Message + "."
		}
		lines = append(lines, line)
	}
	if len(lines) == 0 {
		return ""
	}
	return "flare ran your Lean beside the Python on small instances, and they differ. Make the Lean say exactly what the Python does, then mend the proof. Indices count from 0.\n\n" + strings.Join(lines, "\n")
}
