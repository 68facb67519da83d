package pairs

import (
	"slices"

	"flare/dataset"
	"flare/session"
	"flare/ui/kit"
	"flare/verify/methods"
	"flare/verify/review"
)

// history is the runs of one pair, newest first.
type history struct {
	runs []session.Summary

	// relations says how each run stands to the pair's files, once those have been read.
	relations map[*session.Run]review.Relation
}

func (h history) current(run session.Summary) bool { return h.relations[run.Run] == review.Current }

func (h history) outdated(run session.Summary) bool { return h.relations[run.Run] == review.Outdated }

// belongs reports whether a run that names a pair is of it, since two datasets may
// each have a p1/a_b. Another tool's run names no dataset, and is not of an example.
func belongs(run *session.Run, relation review.Relation, d *dataset.Dataset) bool {
	if relation == review.Current || run.ID == session.DemoID {
		return true
	}
	return relation != review.Elsewhere && (run.Dataset == d.Name || run.Dataset == "" && !d.BuiltIn())
}

type relationKey struct{ dir, fingerprint string }

// relation remembers each answer, as one may take a read of the run's claim.
func (s *Screen) relation(run *session.Run) review.Relation {
	r := s.files.readings[run.Pair]
	if r == nil {
		return review.Unknown
	}
	key := relationKey{run.Dir, r.version.Fingerprint()}
	if _, known := s.relations[key]; !known {
		s.relations[key] = r.version.Of(run)
	}
	return s.relations[key]
}

// evidence is what a pair's runs amount to.
type evidence struct {
	best     *session.Summary // nil if no current run has a verdict
	running  bool
	outdated bool // a run of an older version has a verdict
	conflict bool // certificates that nobody rejected say both yes and no to one claim
}

func (h history) evidence() evidence {
	var e evidence
	var proved, refuted, kept, changed bool
	for i, run := range h.runs {
		switch {
		case run.Run.ID == session.DemoID:
		case run.State == session.Running:
			e.running = true
		case run.State != session.Done:
		case !h.current(run):
			e.outdated = e.outdated || h.outdated(run)
		default:
			if e.best == nil || slices.Compare(weight(run), weight(*e.best)) > 0 {
				e.best = &h.runs[i]
			}
			if !reviewed(run, session.Rejected) && !run.Run.Scripted {
				answers := run.BothAnswers()
				proved = proved || answers.Reformulation == session.Proved
				refuted = refuted || answers.Reformulation == session.Refuted
				kept = kept || answers.Optimum == session.OptimumKept
				changed = changed || answers.Claim == session.ClaimOptimum && run.Verdict == session.Refuted
			}
		}
	}
	e.conflict = proved && refuted || kept && changed
	return e
}

// certified returns the verdict if a certificate stands behind it, and else "".
func (e evidence) certified() session.Verdict {
	if e.best == nil || e.conflict || !e.best.Verdict.Certified() || e.best.Run.Scripted || reviewed(*e.best, session.Rejected) {
		return ""
	}
	return e.best.Verdict
}

// needsFree reports whether the free methods may have more to say with these
// settings: nothing runs, no certificate settles the pair, and they have not had their turn.
func (h history) needsFree(settings session.Settings) bool {
	var triedAlgebra, searched bool
	for _, run := range h.runs {
		was, method := run.Run.Settings, run.Run.Method
		if run.State == session.Done && h.current(run) && was.Claim == settings.Claim {
			triedAlgebra = triedAlgebra || method == methods.Free || method == "algebra"
			inFull := was.Refute.Seed == settings.Refute.Seed && was.Refute.Budget >= settings.Refute.Budget
			searched = searched || inFull && (method == methods.Free || method == "refute")
		}
	}
	e := h.evidence()
	settled := e.certified() != "" && kit.Settles(e.best.Outcome) && !review.RestsOnLean(e.best.Outcome) // Lean may not state the models
	return !e.running && !settled && (!triedAlgebra || !searched)
}

// weight orders runs as evidence. Of equal ones, the newest counts.
func weight(run session.Summary) []int {
	decided := run.Verdict != session.Inconclusive
	knowsOptimum := run.BothAnswers().Optimum != session.OptimumUnknown
	var weights []int
	for _, merit := range []bool{decided, !reviewed(run, session.Rejected), !run.Run.Scripted, run.Verdict.Certified(), reviewed(run, session.Accepted), knowsOptimum} {
		if merit {
			weights = append(weights, 1)
		} else {
			weights = append(weights, 0)
		}
	}
	return weights
}

func reviewed(run session.Summary, kind session.ReviewKind) bool {
	return run.Review != nil && run.Review.Kind == kind
}
