package bench

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// plain puts a name from a dataset or a grid on one line, with no control codes.
func plain(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
}

func escapeAll(cells []string, escape func(string) string) []string {
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = escape(cell)
	}
	return escaped
}

func (b *Batch) markdown() string {
	escaper := strings.NewReplacer(`\`, `\\`, "|", `\|`, "<", `\<`, "&", `\&`, "[", `\[`, "*", `\*`, "_", `\_`, "`", "\\`", "$", `\$`, "~", `\~`)
	escape := func(text string) string { return escaper.Replace(plain(text)) }
	var out strings.Builder
	table := func(title string, cells [][]string, labels int) {
		if b.Scripted() {
			title += " (scripted)"
		}
		fmt.Fprintf(&out, "\n## %s\n\n", title)
		for i, line := range cells {
			fmt.Fprintf(&out, "| %s |\n", strings.Join(escapeAll(line, escape), " | "))
			if i == 0 {
				fmt.Fprintf(&out, "|%s%s\n", strings.Repeat("---|", labels), strings.Repeat("--:|", len(line)-labels))
			}
		}
	}
	fmt.Fprintf(&out, "# Batch %s\n\n%s. %s\n", escape(b.ID), escape(b.Scope()), Legend)
	for _, caveat := range b.Caveats() {
		fmt.Fprintf(&out, "\n**%s**\n", caveat)
	}
	for _, t := range b.Tables() {
		cells, labels := t.Cells()
		table(t.Title, cells, labels)
	}
	if cells := b.DisagreementCells(); len(cells) > 1 {
		table("Disagreements", cells, len(cells[0]))
	}
	return out.String()
}

// latex gives tables to \input into a document that uses booktabs.
func (b *Batch) latex() string {
	escaper := strings.NewReplacer(
		`\`, `\textbackslash{}`, "~", `\textasciitilde{}`, "^", `\textasciicircum{}`, "<", `\textless{}`, ">", `\textgreater{}`,
		"|", `\textbar{}`, "&", `\&`, "%", `\%`, "$", `\$`, "#", `\#`, "_", `\_`, "{", `\{`, "}", `\}`, "±", `$\pm$`,
		"[", "{[}", "*", "{*}", // which the \\ before a line would take for its own
	)
	escape := func(text string) string { return escaper.Replace(plain(text)) }
	var out strings.Builder
	out.WriteString("% Needs \\usepackage{booktabs}.\n")
	for _, t := range b.Tables() {
		cells, labels := t.Cells()
		caption := slices.Concat([]string{t.Title + ", on " + b.Scope() + "."}, b.Caveats(), []string{Legend})
		fmt.Fprintf(&out, "\n\\begin{table}\n\\centering\n\\scriptsize\n\\caption{%s}\n", escape(strings.Join(caption, " ")))
		fmt.Fprintf(&out, "\\begin{tabular}{%s%s}\n\\toprule\n", strings.Repeat("l", labels), strings.Repeat("r", len(cells[0])-labels))
		for i, line := range cells {
			fmt.Fprintf(&out, "%s \\\\\n", strings.Join(escapeAll(line, escape), " & "))
			if i == 0 {
				out.WriteString("\\midrule\n")
			}
		}
		out.WriteString("\\bottomrule\n\\end{tabular}\n\\end{table}\n")
	}
	return out.String()
}

// writeCSV writes all tables as one, with bare numbers and an empty cell for a
// figure that has no value.
func (b *Batch) writeCSV(w io.Writer) error {
	records := [][]string{{
		"table", "group", "method", "scripted", "tp", "fp", "tn", "fn", "inconclusive", "errors", "pending", "unlabelled", "answers", "certified",
		"precision", "precision_sd", "recall", "recall_sd", "accuracy", "accuracy_sd", "seconds", "cost_usd",
	}}
	for _, t := range b.Tables() {
		for _, l := range t.Lines {
			record := []string{t.Title, spreadsheetText(l.Group), spreadsheetText(l.Row), strconv.FormatBool(b.Scripted())}
			record = append(record, decimals(l.TP, l.FP, l.TN, l.FN, l.Undecided, l.Errors, l.Pending, l.Unlabelled, l.Answers, l.Certified)...)
			for _, r := range []*Rate{l.Precision, l.Recall, l.Accuracy} {
				if r == nil {
					record = append(record, "", "")
				} else {
					record = append(record, number(&r.Mean), number(r.Deviation))
				}
			}
			records = append(records, append(record, number(l.Seconds), number(l.CostUSD)))
		}
	}
	return csv.NewWriter(w).WriteAll(records)
}

func number(value *float64) string {
	if value == nil {
		return ""
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(*value, 'f', 6, 64), "0"), ".")
}

// spreadsheetText keeps a spreadsheet from reading a name as a formula, a number
// or a date, also where it splits lines at semicolons.
func spreadsheetText(text string) string {
	parts := strings.Split(plain(text), ";")
	for i, part := range parts {
		start := []rune(strings.TrimSpace(part))
		if len(start) > 0 && !unicode.IsLetter(start[0]) {
			parts[i] = "'" + part
		}
	}
	return strings.Join(parts, ";")
}
