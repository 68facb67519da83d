package bench

import (
	"fmt"
	"slices"
	"strings"

	"flare/session"
)

// Conflict is a kind of disagreement.
type Conflict string

// The conflicts, gravest first.
const (
	AgainstCertificate Conflict = "a certificate contradicts the label" // so one of them is wrong
	AgainstLabel       Conflict = "a verdict contradicts the label"
	BetweenRuns        Conflict = "the verdicts contradict each other"
	Undecided          Conflict = "left undecided"
)

// Disagreement is a pair that a reviewer should look at.
type Disagreement struct {
	Pair     *Pair
	Conflict Conflict
	Cells    []*Cell // all that have a verdict; those at fault come first
}

// Disagreements returns the pairs on which the verdicts disagree with the label
// or with each other, gravest first.
func (b *Batch) Disagreements() []Disagreement {
	answers := map[*Pair][]*Cell{}
	for _, cell := range b.Cells {
		if cell.Verdict() != "" {
			answers[cell.Pair] = append(answers[cell.Pair], cell)
		}
	}
	var found []Disagreement
	for _, conflict := range []Conflict{AgainstCertificate, AgainstLabel, BetweenRuns, Undecided} {
		for i := range b.Pairs {
			pair := &b.Pairs[i]
			cells := answers[pair]
			atFault := func(cell *Cell) bool { return conflict.involves(cell, cells) }
			if !slices.ContainsFunc(cells, atFault) {
				continue
			}
			ordered := slices.SortedStableFunc(slices.Values(cells), func(a, b *Cell) int { return count(atFault(b)) - count(atFault(a)) })
			found = append(found, Disagreement{pair, conflict, ordered})
			delete(answers, pair)
		}
	}
	return found
}

func (c Conflict) involves(cell *Cell, all []*Cell) bool {
	switch c {
	case AgainstCertificate:
		return cell.Wrong() && cell.Verdict().Certified()
	case AgainstLabel:
		return cell.Wrong()
	case BetweenRuns:
		return cell.Verdict().No() && slices.ContainsFunc(all, func(other *Cell) bool { return other.Verdict().Yes() && other.claim() == cell.claim() })
	}
	// A search for a counterexample is right to find none in a true pair, and
	// algebra to find no proof of a false one.
	label := cell.label()
	if cell.Verdict() != session.Inconclusive || label == nil {
		return false
	}
	return *label && cell.Result.DecidedBy != "refute" || !*label && cell.Result.DecidedBy != "algebra"
}

// Wrong reports whether the cell's verdict says the opposite of the label.
func (c *Cell) Wrong() bool {
	label := c.label()
	return label != nil && (*label && c.Verdict().No() || !*label && c.Verdict().Yes())
}

// LabelText gives the label as "true", "false" or "none".
func (p *Pair) LabelText() string {
	if p.Label == nil {
		return "none"
	}
	return fmt.Sprint(*p.Label)
}

// Verdicts says what each row said, such as "nl: likely ×2; refute: refuted".
func (d Disagreement) Verdicts() string {
	var order []string
	times := map[string]int{}
	for _, cell := range d.Cells {
		said := cell.Row.Name + ": " + string(cell.Verdict())
		if times[said]++; times[said] == 1 {
			order = append(order, said)
		}
	}
	for i, said := range order {
		if times[said] > 1 {
			order[i] = fmt.Sprintf("%s ×%d", said, times[said])
		}
	}
	return strings.Join(order, "; ")
}

// DisagreementCells lays the disagreements out for reading, under a header.
func (b *Batch) DisagreementCells() [][]string {
	cells := [][]string{{"Pair", "Label", "Conflict", "Verdicts"}}
	for _, d := range b.Disagreements() {
		cells = append(cells, []string{d.Pair.ID, d.Pair.LabelText(), string(d.Conflict), d.Verdicts()})
	}
	return cells
}
