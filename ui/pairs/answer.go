package pairs

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/verify/audit"
)

// answer words where a pair stands: its best verdict, what qualifies that, and
// the answer to the claim that was not asked.
func (s *Screen) answer(pair *dataset.Pair) string {
	theme, e := s.env.Theme, s.histories[pair.ID].evidence()
	if r := s.files.readings[pair.ID]; r != nil && r.err != nil {
		return theme.Bad.Render("! unreadable")
	}
	waiting := s.env.Deciding != nil && s.env.Deciding.Pending[pair.ID]
	var words []string
	var other string
	switch {
	case e.running && e.best == nil:
		words = append(words, theme.Info.Render("● running"))
	case e.running:
		words = append(words, theme.Info.Render("●"))
	case waiting && e.best == nil:
		return theme.Muted.Render("· waiting")
	}
	switch {
	case e.conflict:
		words = append(words, theme.Bad.Render("! proved and refuted"))
	case e.best != nil:
		words = append(words, kit.Verdict(theme, e.best.Outcome), kit.ScriptedBadge(theme, e.best.Run), s.auditBadge(*e.best), kit.ReviewBadge(theme, *e.best))
		other = otherAnswer(e.best.BothAnswers())
	case e.outdated && !e.running:
		words = append(words, theme.Muted.Render("changed since its runs"))
	}
	line := strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "" }), " ")
	if other != "" {
		line += theme.Muted.Render(", " + other)
	}
	return line
}

// otherAnswer says in a few words what a verdict leaves open.
func otherAnswer(answers session.Answers) string {
	var words []string
	switch answers.Optimum {
	case session.OptimumChanged:
		return "optimum changes"
	case session.OptimumKept:
		words = append(words, "optimum kept")
	case session.OptimumAgreed:
		words = append(words, "optima agree")
	}
	if answers.Claim == session.ClaimOptimum && answers.Reformulation == session.Refuted {
		words = append(words, "not strict")
	}
	return strings.Join(words, ", ")
}

// filterWords are those by which the filter finds a pair, beyond its name and label.
func (s *Screen) filterWords(pair *dataset.Pair) string {
	words := ansi.Strip(s.answer(pair)) + " " + s.files.change(pair)
	e := s.histories[pair.ID].evidence()
	if e.certified() == "" {
		words += " open"
	}
	if finding, known := s.audits.of(e.best); known {
		words += " " + string(finding.State)
	}
	return strings.ToLower(words)
}

// counts sums up the listed pairs, once one of them has a certificate.
func (s *Screen) counts(pairs []*dataset.Pair) string {
	count, states := map[session.Verdict]int{}, map[audit.State]int{}
	for _, pair := range pairs {
		e := s.histories[pair.ID].evidence()
		count[e.certified()]++
		if finding, known := s.audits.of(e.best); known && e.certified() != "" {
			states[finding.State]++
		}
	}
	open := count[""]
	if open == len(pairs) || len(pairs) == 1 {
		return ""
	}
	theme := s.env.Theme
	proved := theme.Good.Render(fmt.Sprintf("%d proved", count[session.Proved]))
	var inLean []string
	for _, state := range []audit.State{audit.Agrees, audit.Differs, audit.NotCompared} {
		if states[state] > 0 {
			inLean = append(inLean, fmt.Sprintf("%s %d", kit.AgreementMark(theme, state), states[state]))
		}
	}
	if inLean != nil {
		proved += " (Lean " + strings.Join(inLean, ", ") + ")"
	}
	return kit.Dotted(theme,
		proved,
		theme.Bad.Render(fmt.Sprintf("%d refuted", count[session.Refuted])),
		fmt.Sprintf("%d open", open),
	)
}
