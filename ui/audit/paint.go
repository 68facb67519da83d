package audit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/dataset/latex"
	"flare/themes"
	"flare/ui/code"
	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
)

// painter sets the parts of a row as lines of at most a width.
type painter struct {
	theme *themes.Theme
	width int
}

func oneLine(s string) string { return strings.Join(strings.Fields(text.Clean(s)), " ") }

func (p painter) prose(ink themes.Ink, s string) []string {
	if s == "" {
		return nil
	}
	return ink.Lines(text.Wrap(text.Clean(s), p.width))
}

// code wraps highlighted lines, since nothing of a statement may be out of sight.
// Each break is marked, or the rest of a comment could pass for a field.
func (p painter) code(document *code.Document) []string {
	var lines []string
	for _, line := range document.Lines(p.theme) {
		plain := ansi.Strip(line)
		indent := text.Spaces(min(len(plain)-len(strings.TrimLeft(plain, " ")), p.width/4))
		for from, lead := 0, ""; from == 0 || plain != ""; lead = indent + p.theme.Muted.Render("↳ ") {
			piece := firstLine(plain, max(2, p.width-text.Width(lead)))
			to := from + max(1, text.Width(piece))
			lines = append(lines, lead+ansi.Cut(line, from, to))
			from, plain = to, plain[len(piece):]
			if piece == "" {
				break
			}
		}
	}
	return lines
}

// firstLine returns the start of s that fits a width. Of the spaces that do not
// come too early, it breaks at one in the fewest brackets, by the loosest operator.
func firstLine(s string, width int) string {
	fitting := ansi.Truncate(s, width, "")
	if fitting == s {
		return s
	}
	best, bestScore, depth := len(fitting), math.MinInt, 0
	for at, r := range fitting {
		switch {
		case strings.ContainsRune("([{⟨", r):
			depth++
		case strings.ContainsRune(")]}⟩", r):
			depth--
		case r == ' ' && text.Width(s[:at]) > width/3:
			if score := looseness(s[:at], s[at+1:]) - 4*depth; score >= bestScore {
				best, bestScore = at+1, score
			}
		}
	}
	return s[:best]
}

func looseness(before, after string) int {
	endsIn := func(operators ...string) bool {
		return slices.ContainsFunc(operators, func(operator string) bool { return strings.HasSuffix(before, operator) })
	}
	switch {
	case endsIn("→", "∧", "∨", ":=") || strings.HasPrefix(after, "for ") || strings.HasPrefix(after, "if "):
		return 3
	case endsIn(",", "≤", "≥", "="):
		return 2
	case endsIn("+", " -"):
		return 1
	default:
		return 0
	}
}

// paragraphs joins blocks with an empty line between those that have lines.
func paragraphs(blocks ...[]string) []string {
	var lines []string
	for _, block := range blocks {
		if len(block) > 0 && len(lines) > 0 {
			lines = append(lines, "")
		}
		lines = append(lines, block...)
	}
	return lines
}

func (p painter) written(row *audit.Row) []string {
	if !row.IsWritten() && row.Description() == "" {
		return p.prose(p.theme.Warning, "No written row seems to be this. If one is, select it and press p.")
	}
	description, statement := row.Description(), row.Statement()
	if row.Source != nil && row.Source.Implicit {
		description += " (implicit)"
	}
	if text.Width(statement) > p.width {
		statement = strings.ReplaceAll(statement, latex.Gap, "\n  ")
	}
	var python []string
	if row.Code() != "" && row.Code() != row.Statement() {
		python = p.code(code.Python(strings.TrimSpace(row.Code())))
	}
	return paragraphs(slices.Concat(p.prose(themes.Ink{}, description), p.prose(p.theme.Bold, statement)), python)
}

func (p painter) pieces(pieces []audit.Piece) []string {
	var lines []string
	for _, piece := range pieces {
		lines = append(lines, p.code(code.Lean(piece.Text))...)
	}
	return lines
}

func (p painter) lean(row *audit.Row) []string {
	if len(row.Lean) == 0 {
		return p.prose(p.theme.Warning, "No Lean seems to state this. If some does, press p.")
	}
	var remark, uses []string
	if row.Inlined {
		remark = p.prose(p.theme.Muted, "It has no definition of its own. These use it:")
	}
	if len(row.Uses) > 0 {
		uses = append(p.prose(p.theme.Heading, "which uses"), p.pieces(row.Uses)...)
	}
	return paragraphs(append(remark, p.pieces(row.Lean)...), uses)
}

// reference shows the dataset's Lean for a row, which is nil if it has no such row.
func (p painter) reference(row, reference *audit.Row) []string {
	switch {
	case reference == nil || len(reference.Lean) == 0:
		return p.prose(p.theme.Muted, "The dataset's Lean has nothing for this row.")
	case reference.Fingerprint == row.Fingerprint:
		return p.prose(p.theme.Muted, "The dataset's Lean has the same code.")
	default:
		return p.lean(reference)
	}
}

// findings lists a row's state, warnings, mark and opinion.
func (p painter) findings(row *audit.Row) []string {
	var lines []string
	add := func(ink themes.Ink, sign, s string) {
		lines = append(lines, ink.Lines(text.Hang(sign+" ", text.Clean(s), p.width))...)
	}
	sign, ink := kit.AgreementSign(p.theme, row.Finding.State)
	switch {
	case row.Finding.State == audit.Agrees && row.Computed:
		add(ink, sign, fmt.Sprintf("It %s. Its mark was computed, and nobody read the row.", row.Finding))
	case row.Finding.State == audit.Agrees:
		add(ink, sign, fmt.Sprintf("It %s.", row.Finding))
	case row.Finding.State == audit.NotCompared && !row.IsPending():
		add(ink, sign, "Not compared, so read it closely: "+row.Finding.Reason)
	}
	for _, warning := range row.Warnings {
		if row.Finding.State == audit.Differs { // whose warning holds the witness
			add(ink, sign, warning.Message)
		} else {
			add(p.theme.Warning, "!", warning.Message)
		}
	}
	if row.Mark == audit.Flagged {
		add(p.theme.Bad, "⚑", strings.TrimSuffix("Flagged: "+row.Note, ": "))
	}
	if row.Stale {
		add(p.theme.Info, "↻", "Its Lean has changed since it was marked, so the mark was cleared.")
	}
	if opinion := row.Opinion; opinion != nil && opinion.Doubt {
		add(p.theme.Warning, "?", opinion.String())
	} else if opinion != nil {
		add(p.theme.Muted, "~", opinion.String())
	}
	return lines
}

// whole sets everything about a row, one part under another.
func (p painter) whole(row, reference *audit.Row) []string {
	titled := func(title string, lines []string) []string { return append(p.prose(p.theme.Heading, title), lines...) }
	blocks := [][]string{p.findings(row), titled("Written", p.written(row)), titled(leanTitle(row), p.lean(row))}
	if row.Finding.Instance != nil {
		blocks = append(blocks, titled("The witness's whole instance", p.prose(themes.Ink{}, string(row.Finding.Instance))))
	}
	if reference != nil {
		blocks = append(blocks, titled("Reference", p.reference(row, reference)))
	}
	return paragraphs(blocks...)
}

func leanTitle(row *audit.Row) string {
	title := string(row.File)
	if len(row.Lean) > 0 {
		title += fmt.Sprintf(":%d", row.Lean[0].Line)
	}
	if row.Chosen {
		title += " · paired by hand"
	}
	return title
}

// signs are a row's mark, its state and its doubts, in three cells.
func signs(theme *themes.Theme, row *audit.Row) string {
	mark, state, doubt := theme.Muted.Render("·"), kit.AgreementMark(theme, row.Finding.State), " "
	if row.IsPending() {
		state = " "
	}
	switch {
	case row.Computed:
		mark = theme.Muted.Render("c")
	case row.Mark == audit.Faithful:
		mark = theme.Good.Render("✓")
	case row.Mark == audit.Flagged:
		mark = theme.Bad.Render("⚑")
	case row.Stale:
		mark = theme.Info.Render("↻")
	}
	switch {
	case len(row.Warnings) > 0 && row.Finding.State != audit.Differs:
		doubt = theme.Warning.Render("!")
	case row.Opinion != nil && row.Opinion.Doubt:
		doubt = theme.Warning.Render("?")
	}
	return mark + state + doubt
}
