package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"flare/dataset"
	"flare/lean"
	"flare/milp/rat"
	"flare/verify/audit/internal/agree"
	"flare/verify/audit/leanread"
)

const (
	unevaluated = "flare has not yet run the Lean"
	ambientGap  = "the file has an instance or a notation, which may change what any term means"
)

// evaluate runs the Lean of each file beside its code, and gives every row a state.
func (a *Audit) evaluate(claim *dataset.Claim, sources lean.Sources) {
	var running sync.WaitGroup
	for _, s := range a.sides {
		running.Go(s.evaluate)
	}
	running.Wait()
	for _, s := range a.sides {
		a.instances[s.file] = s.result.Instances
	}
	if m := a.parameterMap; m != nil {
		a.instances[m.file] = m.evaluate(claim, sources).Instances
	}
	a.Evaluated = true
	for _, row := range a.Rows {
		row.dropLapsedMark()
	}
}

func (s *side) evaluate() {
	switch {
	case s.written.Kind != dataset.Rows:
		s.result = &agree.Result{Gap: "flare runs Lean only against a formulation in rows"}
	case s.isProse():
		s.result = &agree.Result{Gap: "the formulation is in prose, with no code to run"}
	case len(s.withRole(leanread.Ambient)) > 0:
		s.result = &agree.Result{Gap: ambientGap}
	default:
		pairing, written := s.pairing(), *s.written
		s.key = digest(written, s.source, pairing)
		s.result = results.get(s.key, func() *agree.Result { return agree.Compare(context.Background(), &written, s.source, pairing) })
	}
	claimed := map[agree.Part]bool{}
	for _, row := range s.rows {
		if row.Kind != Definition && row.Kind != Assembly {
			parts := partsOf(row)
			row.Finding = findingOf(s.result, row, parts)
			for _, part := range parts {
				claimed[part] = true
			}
		}
	}
	s.deriveFindings(claimed)
	s.reconcileWarnings()
	s.warnOfVacuity()
}

func (s *side) pairing() agree.Pairing {
	pairing := agree.Pairing{Fields: map[string]string{}, Positions: map[string]bool{}}
	for _, row := range s.symbolRows() {
		if !row.IsWritten() {
			continue
		}
		if field := row.declaration(); field != nil {
			pairing.Fields[row.Name] = field.Name
		}
		if s.isPosition(s.symbols[row]) && row.Symbol.Domain == dataset.Integer {
			pairing.Positions[row.Name] = true
		}
	}
	for _, row := range s.rows {
		if row.Kind != Definition && row.Kind != Assembly {
			pairing.Rows = append(pairing.Rows, partsOf(row))
		}
	}
	return pairing
}

// partsOf lists what a row is made of: the written row, and its fields.
func partsOf(row *Row) []agree.Part {
	var parts []agree.Part
	kinds := map[Kind]agree.Kind{Parameter: agree.Parameter, Assumption: agree.Assumption, Variable: agree.Variable, Constraint: agree.Constraint, Objective: agree.Objective}
	if row.IsWritten() {
		parts = append(parts, agree.Part{Kind: kinds[row.Kind], Name: row.Name})
		if row.Kind == Assumption || row.Kind == Constraint {
			parts[0].Name = row.number
		}
	}
	for _, field := range row.fields {
		if field.Role != leanread.Objective { // which is compared whole, under any name
			parts = append(parts, agree.Part{Kind: agree.Field, Name: field.ID})
		}
	}
	return parts
}

// findingOf joins what was found of a row's parts.
func findingOf(result *agree.Result, row *Row, parts []agree.Part) Finding {
	var witness *agree.Witness
	var gap, idle string
	instances, exercised, isolated := result.Instances, false, false
	for i, part := range parts {
		found := cmp.Or(result.Findings[part], &agree.Finding{})
		if found.Witness != nil && (witness == nil || len(found.Witness.Instance) < len(witness.Instance)) {
			witness = found.Witness
		}
		// A field's reason names the term.
		if found.Gap != "" && (gap == "" || part.Kind == agree.Field && i == 1) {
			gap = found.Gap
		}
		if i == 0 || found.Instances < instances {
			instances = found.Instances
		}
		idle = cmp.Or(idle, found.Idle())
		exercised, isolated = exercised || found.Exercised, isolated || found.Isolated
	}
	isStatement := row.Kind == Assumption || row.Kind == Constraint
	readsAlike := row.Compared && len(row.Warnings) == 0 // which vouches for what no instance reached
	switch {
	case witness != nil:
		return differing(witness, instances)
	case gap != "":
		return notCompared(gap)
	case instances == 0 || len(parts) == 0:
		return notCompared(result.Gap)
	case isStatement && !exercised && !readsAlike:
		return notCompared("it ruled out nothing on any instance that flare tried")
	case idle != "" && !readsAlike:
		return notCompared(idle)
	case isStatement && row.Chosen && len(row.Warnings) > 0:
		return notCompared("the Lean states it, but it seems that the fields which it is paired with do not")
	case row.Kind == Assumption && len(row.fields) == 0 && !isolated:
		return notCompared("no field states it, and no instance that flare tried breaks it alone")
	}
	return Finding{State: Agrees, Instances: instances}
}

func differing(witness *agree.Witness, instances int) Finding {
	finding := Finding{State: Differs, Instances: instances, Witness: witness.Text, Instance: witness.Instance}
	if witness.Point != nil {
		finding.Point = map[string]rat.Rat{}
	}
	for _, entry := range witness.Point {
		finding.Point[entry.Name] = entry.Value
	}
	return finding
}

// deriveFindings gives a state to the rows that are compared through others. The
// formulation's row also takes what was found of any part that no row has claimed.
func (s *side) deriveFindings(claimed map[agree.Part]bool) {
	agreed := Finding{State: Agrees, Instances: s.result.Instances}
	for _, row := range s.ofKind(Variable) {
		if row.IsWritten() && len(row.fields) == 0 && row.Finding.State == Agrees {
			row.derive(agreed, s.usersOf(row, s.readings))
		}
	}
	s.deriveDefinitions(s.result, s.readings)
	var unclaimed []agree.Part
	for part, found := range s.result.Findings {
		if !claimed[part] && (found.Witness != nil || found.Gap != "" || found.Idle() != "") {
			unclaimed = append(unclaimed, part)
		}
	}
	slices.SortFunc(unclaimed, func(a, b agree.Part) int { return cmp.Compare(a.Name, b.Name) })
	switch row := s.ofKind(Assembly)[0]; {
	case len(unclaimed) > 0:
		row.Finding = findingOf(s.result, row, unclaimed)
	case !s.lean.IsOnlyRestated():
		row.Finding = notCompared(row.Warnings[0].Message)
	case s.result.Instances == 0:
		row.Finding, row.isDerived = notCompared(s.result.Gap), true
	case len(row.Warnings) > 0: // the other rows were run as the formulation has them
		row.derive(agreed, slices.DeleteFunc(slices.Clone(s.rows), func(other *Row) bool { return other == row }))
	default:
		row.Finding = agreed
	}
}

func (s *sheet) deriveDefinitions(result *agree.Result, readings map[*Row]reading) {
	for _, row := range slices.Backward(s.ofKind(Definition)) {
		if !row.IsWritten() || result.Instances == 0 {
			row.Finding, row.isDerived = notCompared(result.Gap), row.IsWritten()
		} else {
			row.derive(Finding{State: Agrees, Instances: result.Instances}, s.usersOf(row, readings))
		}
	}
}

// usersOf lists the rows whose code names a row, or whose Lean uses its definition.
func (s *sheet) usersOf(row *Row, readings map[*Row]reading) []*Row {
	return slices.DeleteFunc(slices.Clone(s.rows), func(user *Row) bool {
		inLean := user.Kind != Definition && !row.Inlined && slices.ContainsFunc(user.Uses, func(p Piece) bool { return slices.Contains(row.Lean, p) })
		return user == row || !inLean && !slices.Contains(readings[user].Names, row.Name)
	})
}

// derive makes a row agree if all the rows that use it do.
func (r *Row) derive(agreed Finding, users []*Row) {
	r.Finding, r.isDerived = agreed, true
	for _, user := range users {
		switch {
		case user.Finding.State == Differs:
			r.Finding = notCompared(fmt.Sprintf("it is compared through the rows that use it, and %s differs", user.Title()))
			return
		case user.Finding.State != Agrees && !user.IsPending():
			r.Finding = notCompared(fmt.Sprintf("it is compared through the rows that use it, and %s was not", user.Title()))
		}
	}
}

func (s *side) warnOfVacuity() {
	i := slices.IndexFunc(s.rows, func(row *Row) bool { return row.Finding.State == Differs && len(row.fields) > 0 })
	if s.result.Vacuous == 0 || i < 0 {
		return
	}
	row := s.rows[i]
	message := fmt.Sprintf("None of the %s tried satisfies Params. If none at all does, any claim about %s can be proved", countInstances(s.result.Vacuous), row.Side())
	row.Warnings = slices.Insert(row.Warnings, 0, Warning{row.File, row.fields[0].Line, Vacuous, message})
}

// reconcileWarnings drops the text's warnings on a row that agrees. On one that
// differs, the first names the term and ends with the witness.
func (s *sheet) reconcileWarnings() {
	for _, row := range s.rows {
		row.Compared = row.Finding.State != NotCompared
		switch {
		case row.Finding.State == Agrees:
			row.Warnings = nil
		case row.Finding.State != Differs:
		case len(row.Warnings) > 0:
			row.Warnings[0].Message += ". " + row.Finding.Witness
		case len(row.fields) > 0 && row.fields[0].Name == row.Name:
			row.warn(Different, row.fields[0].Line, "the Lean's %s differs from the formulation's. %s", row.Name, row.Finding.Witness)
		case len(row.fields) > 0:
			row.warn(Different, row.fields[0].Line, "%s differs from %s. %s", row.fields[0].Name, row.mention(), row.Finding.Witness)
		default:
			row.warn(Different, s.lineFor(row.Kind.roles()...), "the Lean differs from %s. %s", row.mention(), row.Finding.Witness)
		}
	}
}

func (m *mapSheet) evaluate(claim *dataset.Claim, sources lean.Sources) *agree.Result {
	var result *agree.Result
	switch {
	case len(m.withRole(leanread.Ambient)) > 0:
		result = &agree.Result{Gap: ambientGap}
	case claim.Map.Prose != "" && len(claim.Map.Parameters) == 0:
		result = &agree.Result{Gap: "the map is in prose, with no code to run"}
	default:
		texts := agree.MapSources{A: sources[lean.FileA], B: sources[lean.FileB], Proof: sources[lean.FileProof], Reformulation: m.reformulation}
		result = results.get(digest(claim.Map, m.a.key, m.b.key, texts), func() *agree.Result {
			return agree.CompareMap(context.Background(), claim, texts, m.a.result, m.b.result)
		})
	}
	for _, row := range m.ofKind(MapEntry) {
		row.Finding = notCompared("the given map has no entry for it")
		if row.IsWritten() || result.Instances == 0 {
			row.Finding = findingOf(result, row, []agree.Part{{Kind: agree.Parameter, Name: row.Name}})
		}
	}
	m.deriveDefinitions(result, m.readings)
	for _, row := range m.ofKind(Assembly) {
		row.Finding = notCompared(row.Warnings[0].Message)
		// A map that the text cannot list may still have been run in full.
		if m.lean.IsOnlyUnlisted() && result.Instances > 0 {
			row.derive(Finding{State: Agrees, Instances: result.Instances}, m.ofKind(MapEntry))
		}
	}
	m.reconcileWarnings()
	return result
}
