package bench

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"flare/dataset/textfile"
	"flare/verify"
)

// Formats lists the formats that Write takes. The first is the usual one.
func Formats() []string { return []string{"markdown", "csv", "latex", "json"} }

// Write writes the batch's tables in one of Formats.
func (b *Batch) Write(w io.Writer, format string) error {
	switch strings.ToLower(format) {
	case "markdown", "md":
		_, err := io.WriteString(w, b.markdown())
		return err
	case "latex", "tex":
		_, err := io.WriteString(w, b.latex())
		return err
	case "csv":
		return b.writeCSV(w)
	case "json":
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(b.Report())
	}
	return fmt.Errorf("a batch has no format %q%s", format, textfile.Hint(format, Formats()))
}

// Report is a batch as JSON. Its counts are totals over all rows and repeats.
type Report struct {
	Counts
	Status
	Batch         string           `json:"batch"`
	Dataset       string           `json:"dataset"`
	Scripted      bool             `json:"scripted"`
	Progress      Progress         `json:"progress"`
	CostUSD       *float64         `json:"cost_usd"` // of all runs; null when unknown
	Tables        []Table          `json:"tables"`
	Disagreements []conflictRecord `json:"disagreements"`
	Pairs         []cellRecord     `json:"pairs"` // one for each finished cell
}

type conflictRecord struct {
	Pair     string   `json:"pair"`
	Label    *bool    `json:"label"`
	Conflict Conflict `json:"conflict"`
	Runs     []string `json:"runs"`
}

type cellRecord struct {
	verify.Record
	Row    string `json:"row"`
	Repeat int    `json:"repeat"`
	Label  *bool  `json:"label"`
}

// Report returns all that the batch has found.
func (b *Batch) Report() Report {
	report := Report{
		Status: b.Status, Batch: b.ID, Dataset: b.Dataset, Scripted: b.Scripted(), Progress: b.Progress(),
		CostUSD: b.Spent.Cost(), Tables: b.Tables(), Disagreements: []conflictRecord{}, Pairs: []cellRecord{},
	}
	for _, cell := range b.Cells {
		if report.add(cell); cell.Result != nil {
			report.Pairs = append(report.Pairs, cellRecord{*cell.Result, cell.Row.Name, cell.Repeat, cell.Pair.Label})
		}
	}
	for _, d := range b.Disagreements() {
		record := conflictRecord{Pair: d.Pair.ID, Label: d.Pair.Label, Conflict: d.Conflict}
		for _, cell := range d.Cells {
			record.Runs = append(record.Runs, cell.Run)
		}
		report.Disagreements = append(report.Disagreements, record)
	}
	return report
}

// Scope says what the batch covers, such as "54 pairs of formulation-bench".
func (m *Manifest) Scope() string {
	if len(m.Pairs) == 1 {
		return "1 pair of " + m.Dataset
	}
	return fmt.Sprintf("%d pairs of %s", len(m.Pairs), m.Dataset)
}
