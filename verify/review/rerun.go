package review

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/session"
	"flare/verify/audit"
	"flare/verify/certify"
	"flare/verify/methods"
)

// Rerun is what doing a run again can draw on.
type Rerun struct {
	// Spec is the run from scratch.
	Spec session.Spec

	Files     lean.Sources // the run's, as they now stand
	Reference lean.Sources // the dataset's
	Audited   []lean.File  // the formalizations whose every row a person found faithful

	// PairChanged says that the pair is not as it was. Spec has it as it is now.
	PairChanged bool

	audit     *audit.Audit
	rejection string
}

// PrepareRerun reads what a rerun needs. How it is confined comes from settings,
// and never from the run, which someone else may have made.
func PrepareRerun(run *session.Run, current *dataset.Dataset, settings session.Settings) (*Rerun, error) {
	read, err := run.Read()
	if err != nil {
		return nil, err
	}
	rerun := &Rerun{
		Spec:  session.Spec{Pair: run.Pair, Dataset: run.Dataset, Parent: run, Settings: inherit(run, settings)},
		Files: read.Timeline.Now().Sources(),
	}
	if err := rerun.findClaim(run, current); err != nil {
		return nil, err
	}
	audited := audit.New(rerun.Spec.Claim, rerun.Files, read.Reviews)
	for _, file := range []lean.File{lean.FileA, lean.FileB} {
		if rerun.Files[file] != "" && audited.Tally(file).Clean() {
			rerun.Audited = append(rerun.Audited, file)
		}
	}
	rerun.audit = audited
	if last := read.Review; last != nil && last.Kind == session.Rejected {
		rerun.rejection = last.Note
	}
	return rerun, nil
}

func inherit(run *session.Run, settings session.Settings) session.Settings {
	was := run.Settings
	settings.Method = run.Method
	if run.Imported() {
		settings.Method = "agent"
		return settings
	}
	settings.Harness, settings.Model, settings.Effort, settings.NL = was.Harness, was.Model, was.Effort, was.NL
	settings.Claim = was.Claim
	settings.Blind = settings.Blind || was.Blind
	settings.Timeout, settings.MaxCostUSD = cmp.Or(settings.Timeout, was.Timeout), cmp.Or(settings.MaxCostUSD, was.MaxCostUSD)
	if run.Method == methods.Check {
		settings.Method = "agent"
	}
	return settings
}

// findClaim prefers the pair as it is now, if the open dataset is the run's.
func (r *Rerun) findClaim(run *session.Run, current *dataset.Dataset) error {
	stored, err := run.Claim()
	if err != nil && !errors.Is(err, session.ErrNoClaim) {
		return err
	}
	r.Spec.Claim = stored
	if pair, err := current.Pair(run.Pair); err == nil {
		now, err := pair.Claim()
		same := err == nil && stored != nil && now.Fingerprint() == stored.Fingerprint()
		if same || err == nil && run.Dataset == current.Name && stored != nil && sameFiles(stored, now) {
			r.Spec.Claim, r.Spec.Dataset, r.PairChanged = now, current.Name, !same
			r.Reference, _ = certify.Reference(pair) // without it, there is only less to lock
		} else if err != nil && run.Dataset == current.Name {
			return err
		}
	}
	if r.Spec.Claim == nil {
		return fmt.Errorf("%w, so it cannot be run again: start a run from its pair instead", session.ErrNoClaim)
	}
	return nil
}

// Lock is a choice of formalizations that the agent may not change.
type Lock struct {
	Name      string
	Files     []lean.File
	Reference bool // the dataset's, not the run's
}

// Locks returns the choices that this run allows, starting with none.
func (r *Rerun) Locks() []Lock {
	a, b := lean.FileA, lean.FileB
	all := []Lock{{"none", nil, false}, {"A", []lean.File{a}, false}, {"B", []lean.File{b}, false}, {"both", []lean.File{a, b}, false}, {"reference", []lean.File{a, b}, true}}
	return slices.DeleteFunc(all, func(lock Lock) bool {
		return slices.ContainsFunc(lock.Files, func(file lean.File) bool { return strings.TrimSpace(r.source(lock)[file]) == "" })
	})
}

func (r *Rerun) source(lock Lock) lean.Sources {
	if lock.Reference {
		return r.Reference
	}
	return r.Files
}

// Start returns the files to start from: the locked ones, and the run's others
// if it is to go on. The reference proof is never among them.
func (r *Rerun) Start(goOn bool, lock Lock) lean.Sources {
	start := lean.Sources{}
	if goOn {
		maps.Copy(start, r.Files)
	}
	for _, file := range lock.Files {
		start[file] = r.source(lock)[file]
	}
	return start
}

// Note returns the word to the agent that the run's review suggests: the reject
// note, and the flagged rows that the lock leaves open.
func (r *Rerun) Note(lock Lock) string {
	flagged := r.audit.RerunNote(lock.Files...)
	if r.rejection == "" || flagged == "" {
		return r.rejection + flagged
	}
	return strings.TrimSuffix(r.rejection, ".") + ".\n" + flagged
}
