package audit

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/milp/rat"
	"flare/verify/audit/internal/agree"
)

// State is what came of running some Lean beside the model.
type State string

// The states.
const (
	Agrees      State = "agrees" // on every instance tried, which is evidence and not proof
	Differs     State = "differs"
	NotCompared State = "not-compared"
)

// Words is the state as it stands in a sentence.
func (s State) Words() string { return strings.ReplaceAll(string(s), "-", " ") }

// Evidence goes wherever agreement is shown.
const Evidence = "Agreement on small instances is evidence, not proof."

// Finding is the state of a row, a file or a whole audit, with what it rests on.
type Finding struct {
	State State `json:"state"`

	// Instances is how many it was compared on.
	Instances int `json:"instances"`

	// Witness shows a difference, in a sentence. Instance holds all of its data, and
	// Point the variables that are not 0, if the difference is about a point.
	Witness  string             `json:"witness,omitempty"`
	Instance json.RawMessage    `json:"witness_instance,omitempty"`
	Point    map[string]rat.Rat `json:"witness_point,omitempty"`

	// Row is the key of the row that a file's or an audit's witness comes from.
	Row string `json:"witness_row,omitempty"`

	// Vacuous means that none of the instances tried satisfies a Params.
	Vacuous bool `json:"vacuous,omitempty"`

	// Reason says what was not compared, and why.
	Reason string `json:"reason,omitempty"`
}

func notCompared(reason string) Finding { return Finding{State: NotCompared, Reason: reason} }

// Brief gives the state, with its count if it agrees.
func (f Finding) Brief() string {
	if f.State == Agrees {
		return "agrees on " + countInstances(f.Instances)
	}
	return f.State.Words()
}

// String gives the state with its count, its witness or its reason.
func (f Finding) String() string {
	switch f.State {
	case Agrees:
		return f.Brief()
	case Differs:
		return "differs. " + f.Witness
	default:
		return "not compared: " + f.Reason
	}
}

func countInstances(n int) string {
	if n == 1 {
		return "1 instance"
	}
	return fmt.Sprintf("%d instances", n)
}

// IsVacuous reports whether the row is why no instance tried satisfies its Params.
func (r *Row) IsVacuous() bool { return len(r.Warnings) > 0 && r.Warnings[0].Kind == Vacuous }

// Finding sums up the files, or all that the audit is about if none is named. They
// differ if any row does, and agree only if every row does.
func (a *Audit) Finding(files ...lean.File) Finding {
	isWanted := func(file lean.File) bool { return len(files) == 0 || slices.Contains(files, file) }
	rows := slices.DeleteFunc(slices.Clone(a.Rows), func(row *Row) bool { return !isWanted(row.File) })
	if i := slices.IndexFunc(rows, (*Row).IsVacuous); i >= 0 {
		finding := rows[i].Finding
		finding.Row, finding.Witness, finding.Vacuous = rows[i].Key, rows[i].Warnings[0].Message+". "+finding.Witness, true
		return finding
	}
	if i := slices.IndexFunc(rows, func(row *Row) bool { return row.Finding.State == Differs }); i >= 0 {
		finding := rows[i].Finding
		finding.Row = rows[i].Key
		return finding
	}
	if i := slices.IndexFunc(a.Absent, isWanted); i >= 0 {
		return notCompared(fmt.Sprintf("%s has no Lean", a.Absent[i]))
	}
	open := slices.DeleteFunc(slices.Clone(rows), func(row *Row) bool { return row.Finding.State == Agrees })
	if len(open) > 0 {
		// The cause is more telling than a row that only waits on it.
		row := open[max(0, slices.IndexFunc(open, func(row *Row) bool { return !row.isDerived && row.Finding.Reason != agree.Unstated }))]
		return notCompared(fmt.Sprintf("%s %s: %s", row.Side(), row.Title(), row.Finding.Reason))
	}
	if len(rows) == 0 {
		return notCompared("there is no Lean")
	}
	finding := Finding{State: Agrees}
	for file, instances := range a.instances {
		if isWanted(file) && (finding.Instances == 0 || instances < finding.Instances) {
			finding.Instances = instances
		}
	}
	return finding
}

// States counts rows by their state.
type States struct {
	Agree       int `json:"agrees"`
	Differ      int `json:"differs"`
	NotCompared int `json:"not_compared"`
}

// States counts the rows of the files, or of all files if none is named.
func (a *Audit) States(files ...lean.File) States {
	var s States
	for _, row := range a.Rows {
		switch {
		case len(files) > 0 && !slices.Contains(files, row.File):
		case row.Finding.State == Agrees:
			s.Agree++
		case row.Finding.State == Differs:
			s.Differ++
		default:
			s.NotCompared++
		}
	}
	return s
}

// Of counts the rows in one state.
func (s States) Of(state State) int {
	switch state {
	case Agrees:
		return s.Agree
	case Differs:
		return s.Differ
	default:
		return s.NotCompared
	}
}

// Say gives the count of one state in words, such as "2 differ".
func (s States) Say(state State) string {
	if s.Of(state) == 1 {
		return "1 " + state.Words()
	}
	return fmt.Sprintf("%d %s", s.Of(state), strings.TrimSuffix(state.Words(), "s"))
}

func (s States) String() string {
	return strings.Join([]string{s.Say(Agrees), s.Say(Differs), s.Say(NotCompared)}, ", ")
}

// Basis says in a short sentence how far a proof's Lean is known to state the models.
func (f Finding) Basis() string {
	switch {
	case f.Vacuous:
		return "No instance tried satisfies the Lean's Params, so the proof may be about nothing."
	case f.State == Agrees:
		return fmt.Sprintf("The Lean agrees with the models on %s, which is evidence and not proof.", countInstances(f.Instances))
	case f.State == Differs:
		return "The Lean differs from the models, so the proof may be about something else."
	default:
		return "The Lean was not compared with the models in full, so read it in the audit."
	}
}

// Files sums up each file that has rows.
func (a *Audit) Files() map[lean.File]Finding {
	files := map[lean.File]Finding{}
	for file := range a.fields {
		files[file] = a.Finding(file)
	}
	return files
}

// IsPending reports whether the row's Lean has yet to be run.
func (r *Row) IsPending() bool { return r.Finding.Reason == unevaluated }

// Worse returns the graver of two findings, and the first if they are alike. The
// zero Finding is the least grave.
func Worse(a, b Finding) Finding {
	order := []State{Agrees, NotCompared, Differs}
	if b.Vacuous && !a.Vacuous || slices.Index(order, b.State) > slices.Index(order, a.State) {
		return b
	}
	return a
}
