package refute

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/milp/export"
	"flare/session"
	"flare/verify"
)

// reporter writes what a search finds to a run's log.
type reporter struct {
	log   verify.Log
	asked session.ClaimKind

	misfitShown bool
	shown       *certificate // before the search ended
}

func (r *reporter) exhibit(exhibit session.Exhibit) {
	r.log.Append(session.Event{Kind: session.KindExhibit, Exhibit: &exhibit})
}

func (r *reporter) notice(severity lean.Severity, format string, args ...any) {
	r.log.Append(session.Notice(severity, fmt.Sprintf(format, args...)))
}

// fileOf names a certificate's file. One that leaves the asked claim standing is
// named after the other, so that nothing takes it for the run's certificate.
func (r *reporter) fileOf(c *certificate) string {
	refuted := c.finding.refutes()
	if slices.Contains(refuted, r.asked) {
		return FileName
	}
	return fmt.Sprintf("counterexample-%s.json", refuted[0])
}

// show saves a certificate, and shows it at once if the search goes on.
func (r *reporter) show(o *outcome, c *certificate) (goOn bool) {
	r.showMisfit(o)
	r.log.Save(r.fileOf(c), c.content)
	if o.sole() || o.changed != nil && o.strict != nil {
		return true
	}
	r.exhibit(c.exhibit)
	r.shown = c
	if o.changed == nil {
		r.notice(lean.Information, "The rest of the budget goes to looking for a changed optimum.")
	}
	return true
}

func (r *reporter) showMisfit(o *outcome) {
	if o.misfit != nil && !r.misfitShown {
		r.exhibit(o.misfit.exhibit(o.pair))
		r.misfitShown = true
	}
}

// conclude tells how the search went, and gives the verdict.
func (r *reporter) conclude(ctx context.Context, task verify.Task, o *outcome) verify.Result {
	r.account(o)
	if o.own.unsolved && o.scripted() && o.changed == nil && o.unchecked == nil {
		o.settleOwn(ctx, task, r)
	}
	result := r.verdict(o)
	if last := cmp.Or(o.changed, o.strict); last != nil && last != r.shown {
		r.exhibit(last.exhibit)
	}
	if outside := o.own.outside; outside != nil && outside.odd != nil {
		r.exhibit(outside.exhibit(o.pair))
	}
	return result
}

func (r *reporter) verdict(o *outcome) verify.Result {
	result := verify.Result{Verdict: session.Inconclusive, Answers: o.answers(r.asked)}
	decisive := o.strict
	if r.asked == session.ClaimOptimum {
		decisive = o.changed
	}
	if decisive != nil {
		r.saveModels(decisive.finding)
		for _, check := range decisive.checks {
			r.log.Append(session.Event{Kind: session.KindCheck, Check: &check})
		}
		result.Verdict, result.Reason, result.Certificate = session.Refuted, decisive.finding.reason(o.pair), FileName
		return result
	}
	if reason := o.whyUnlikely(r.asked, result.Answers.Optimum); reason != "" {
		result.Verdict, result.Reason = session.Unlikely, reason
		return result
	}
	if r.asked == session.ClaimOptimum && result.Answers.Optimum == session.OptimumAgreed {
		result.Verdict = session.Likely
	}
	result.Reason = strings.Join(append([]string{o.nothingFound(r.asked)}, r.asides(o)...), " ")
	return result
}

// whyUnlikely says what speaks against a claim that no certificate refutes, or returns "".
func (o *outcome) whyUnlikely(asked session.ClaimKind, optimum session.Optimum) string {
	ofOptimum := asked == session.ClaimOptimum
	switch {
	case ofOptimum && optimum == session.OptimumChanged, o.own.outside.changesStatus():
		return "An outside solver finds a changed optimum. The models are beyond the exact solver, so there is no certificate."
	case ofOptimum && o.scripted() && o.unexplained():
		return "The optima differ, but the parameters hardly move them, so a rescaled objective would look the same. " +
			"If none is meant, B is wrong: give --fixed for every parameter to compare the optima as they stand."
	}
	return ""
}

// asides shows what is worth knowing beside a claim that stands, and returns a
// sentence on each.
func (r *reporter) asides(o *outcome) []string {
	var sentences []string
	r.showMisfit(o)
	if o.misfit != nil {
		sentences = append(sentences, o.misfit.summary(o.pair))
	}
	if o.changed != nil {
		r.saveModels(o.changed.finding)
	} else if o.crash != nil {
		r.exhibit(o.crash.exhibit(o.pair))
	}
	if o.removal != nil && o.strict == nil && o.changed == nil && o.unchecked == nil {
		r.exhibit(o.removal.exhibit(o.pair))
		sentences = append(sentences, o.removal.summary(o.pair))
	}
	if o.discarded > 0 {
		sentences = append(sentences, o.discards())
	}
	return sentences
}

// saveModels writes the models of a finding as LP files, for any solver to
// confirm. A worst value gets a file whose objective is turned round.
func (r *reporter) saveModels(f *finding) {
	for i, t := range f.trials() {
		suffix := ""
		if i > 0 {
			suffix = fmt.Sprint("-", i+1)
		}
		turned := slices.ContainsFunc(f.comparisons, func(c comparison) bool { return c.trial == t && c.of == worst })
		for _, s := range []*side{t.a, t.b} {
			r.saveModel(s.name+suffix+".lp", s, best)
			if turned {
				r.saveModel(s.name+suffix+"-worst.lp", s, worst)
			}
		}
	}
}

func (r *reporter) saveModel(name string, s *side, of measure) {
	model := *s.Model
	model.Objective = s.objective(of)
	var content bytes.Buffer
	if err := export.LP(&content, &model); err != nil {
		r.notice(lean.Warning, "%s was not written: %v", name, err)
		return
	}
	r.log.Save(name, content.Bytes())
}

// account gives the counts, and what was passed over.
func (r *reporter) account(o *outcome) {
	reached := ""
	if len(o.largest) > 0 {
		reached = " Solved up to " + listSizes(o.largest) + "."
	}
	r.notice(lean.Information, "Tried %s: %s feasible, %s beyond the exact solver's limit.%s", plural(o.tried, "instance"), grouped(o.feasible), grouped(o.unsolved), reached)
	if o.discarded > o.tried {
		r.notice(lean.Warning, "%s", o.discards())
	} else if o.discarded > 0 {
		r.notice(lean.Information, "%s", o.discards())
	}
	if o.unchecked != nil {
		r.notice(lean.Warning, "Dropped a finding that the check did not confirm: %v", o.unchecked)
	}
}

// nothingFound gives the counts, and says so when they are too thin to reassure.
func (o *outcome) nothingFound(asked session.ClaimKind) string {
	sought := "counterexample"
	if asked == session.ClaimOptimum {
		sought = "changed optimum"
	} else if o.changed != nil {
		sought = "counterexample to the strict claim"
	}
	text := fmt.Sprintf("No %s in %s (%s feasible).", sought, plural(o.tried, "instance"), grouped(o.feasible))
	switch {
	case 2*o.unsolved > o.tried:
		return fmt.Sprintf("%s The exact solver reached its limit on %s; a larger --budget may help.", text, grouped(o.unsolved))
	case o.feasible == 0 && !o.sole() && !o.scripted():
		return fmt.Sprintf("%s %s.", text, capitalized(giveData))
	}
	return text
}

func (o *outcome) discards() string {
	return fmt.Sprintf("Discarded %s on which a model could not be built exactly, such as: %v.", plural(o.discarded, "instance"), o.discard)
}
