package agree

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
	"flare/verify/audit/internal/linear"
)

// maxSearches bounds the searches among all of a side's points, for one part on one
// instance.
const maxSearches = 24

var errTooManySteps = errors.New("the Lean takes too many steps to evaluate")

// comparePoints compares the points and the objective on an instance that both admit.
func (c *comparison) comparePoints(t *trial) {
	if c.pool.build(t) == nil {
		return
	}
	g := c.newGround(t)
	objective, err := linear.Form{}, errTooManySteps
	if !c.exhausted[c.lean.Objective] {
		objective, err = g.in.Objective()
		c.result.finding(Part{Kind: Objective}).coverage.Add(g.in.Outcomes())
	}
	g.noteReadBeyond(c.lean.Objective)
	for stated := 0; stated < len(g.spare); { // a type may itself name more
		entry := g.spare[stated]
		g.stateType(entry.table, entry.index, entry.column)
		stated++
	}
	c.work += g.in.Steps()
	c.result.Instances++
	g.project(&g.python)
	g.project(&g.lean)
	g.follows(&g.lean, &g.python)
	g.follows(&g.python, &g.lean)
	if err != nil {
		c.noteFailure(c.lean.Objective, t, err)
	} else {
		g.compareObjective(objective)
	}
	if outcome := g.python.feasibility; outcome != nil && *outcome == linear.Found {
		c.feasible = append(c.feasible, t.instance)
	}
}

func (g *ground) solve(all ...*linear.Formula) (milp.Point, linear.Outcome) {
	if g.work > maxWork {
		return nil, linear.Unknown
	}
	before := g.space.Solves
	point, outcome := g.space.Solve(g.ctx, all...)
	g.work += (g.space.Solves - before) * solveCost * (1 + len(all)/10)
	if outcome == linear.Unknown {
		g.work += maxWork / 40
	}
	return point, outcome
}

func (g *ground) isFeasible(s *side) linear.Outcome {
	if s.feasibility == nil {
		point, outcome := g.solve(formulas(s.statements)...)
		s.point, s.feasibility = point, &outcome
	}
	return *s.feasibility
}

// follows looks, for each statement of one side, for a point that the other side
// accepts and that breaks it.
//
// Most statements are the other side's word for word. Failing that, one should
// follow from the other side's own version of it, with the domains of its
// variables, or else from its whole row. Only if it does not are all the other rows brought in: they give a real
// witness or else mask the difference, as all do on an infeasible instance.
func (g *ground) follows(given, stated *side) {
	searches := map[Part]int{}
	for _, goal := range stated.shared {
		part := goal.parts[0]
		if given.keys[goal.key] || g.result.finding(part).Witness != nil {
			continue
		}
		// A field that is false as a whole no longer shows its rows.
		if falsity := linear.False.Key(); given.keys[falsity] && stated.keys[falsity] {
			continue
		}
		broken := g.space.Not(goal.Formula)
		near := g.nearby(given, stated, goal)
		point, outcome := g.solve(append(formulas(near), broken)...)
		if outcome == linear.Found && !goal.IsChoice() && searches[part] < maxSearches {
			point, outcome = g.solveWithVersion(given, stated, goal, near, point)
		}
		switch {
		case outcome == linear.None:
		case given.unreadable:
			g.leaveOpen(goal, Unstated)
		case given.incomplete:
		case searches[part] >= maxSearches:
			g.leaveUndecided(goal)
		default:
			searches[part]++
			g.search(given, stated, goal, point, near)
		}
	}
	g.probe(given, stated)
}

// nearby lists the statements of a side that may be its version of a goal: those
// about the same columns that the goal's side lacks, and the domains of the columns.
// A version may also name columns that its side fixes, such as those of a diagonal.
func (g *ground) nearby(given, stated *side, goal *statement) []*statement {
	var near []*statement
	for _, column := range goal.support {
		near = append(near, given.fixings[column]...)
	}
	for _, st := range given.shared {
		var fixings []*statement
		isAbout := false
		isOther := slices.ContainsFunc(st.support, func(column int) bool {
			if _, found := slices.BinarySearch(goal.support, column); found {
				isAbout = true
				return false
			}
			fixings = append(fixings, given.fixings[column]...)
			return given.fixings[column] == nil
		})
		if isAbout && !isOther && (!stated.keys[st.key] || g.isDomain(st)) {
			near = append(append(near, st), fixings...)
		}
	}
	g.work += len(given.shared) / 4
	return near
}

// solveWithVersion looks again for a point that breaks a goal, if the other side's
// whole version of its row rejects the first. That version may be cut up differently,
// as a supremum or a running total is. It is the rows that the goal's is paired with,
// and those that its own row repeats word for word.
func (g *ground) solveWithVersion(given, stated *side, goal *statement, near []*statement, first milp.Point) (milp.Point, linear.Outcome) {
	partners, repeated := g.partnersOf(goal.parts[0]), map[string]bool{}
	for _, st := range stated.shared {
		if st.parts[0] == goal.parts[0] {
			repeated[st.key] = true
		}
	}
	version := slices.DeleteFunc(slices.Clone(given.shared), func(st *statement) bool {
		return st.IsChoice() || !repeated[st.key] && !slices.Contains(partners, st.parts[0])
	})
	g.work += len(given.shared) / 4
	if linear.And(formulas(version)...).Holds(first) {
		return first, linear.Found
	}
	if point, outcome := g.solve(append(formulas(slices.Concat(near, version)), g.space.Not(goal.Formula))...); outcome != linear.Unknown {
		return point, outcome
	}
	return first, linear.Found
}

// witnessAlone gives the reason for a masked difference. It shows the point only if
// that passes all that may be the other side's version of the goal.
func (g *ground) witnessAlone(given, stated *side, goal *statement, point milp.Point) *Witness {
	partners, columns := g.partnersOf(goal.parts[0]), slices.Clone(goal.support)
	for _, st := range given.shared {
		isAbout := slices.ContainsFunc(st.support, func(column int) bool { return slices.Contains(goal.support, column) })
		if !slices.Contains(partners, st.parts[0]) && (!isAbout || stated.keys[st.key]) {
			continue
		}
		if !st.Holds(point) {
			return &Witness{Text: "it is not written as the other side is, and follows from it only with the help of other rows"}
		}
		columns = append(columns, st.support...)
	}
	slices.Sort(columns)
	return alone(g.pointWitness(given, goal, point, slices.Compact(columns), "taken alone, "))
}

func alone(witness *Witness) *Witness {
	return &Witness{Text: "it differs when taken alone, though flare found no point that the other rows allow and that shows it. " + witness.Text}
}

// isDomain reports whether a statement gives a sign, or makes a column whole or binary.
func (g *ground) isDomain(st *statement) bool {
	_, limit, isUpper, isBound := st.Bound()
	return st.IsIntegrality() || isBound && (limit.IsZero() || isUpper && limit.Equal(rat.Int(1)))
}

func isSubset(part, whole []int) bool {
	return len(part) <= len(whole) && !slices.ContainsFunc(part, func(column int) bool {
		_, found := slices.BinarySearch(whole, column)
		return !found
	})
}

// search looks among all the points of a side for one that breaks a goal, which
// alone is broken at a local point, if the solver found one.
//
// A big-M row and its disjunction always differ alone. That is harmless if the rows
// around them close the gap, as the bounds from which M was worked out do. If only
// the whole model does, M may well be too small for other data.
func (g *ground) search(given, stated *side, goal *statement, local milp.Point, near []*statement) {
	broken, feasibility := g.space.Not(goal.Formula), g.isFeasible(given)
	_, nearby := g.solve(append(formulas(given.around(goal)), broken)...)
	point, outcome := milp.Point(nil), linear.None
	if nearby != linear.None && feasibility != linear.None {
		point, outcome = g.solve(append(formulas(given.statements), broken)...)
	}
	switch {
	case outcome == linear.Found:
		g.blame(given, goal, point)
	case outcome == linear.Unknown, local == nil && nearby != linear.None:
		g.leaveUndecided(goal)
	case local != nil:
		isRestated := goal.IsChoice() || slices.ContainsFunc(near, func(st *statement) bool { return st.IsChoice() }) || g.hasChoiceOver(given, goal)
		g.mask(goal.parts[0], isRestated && nearby != linear.Found, feasibility == linear.Found, func() *Witness {
			return g.witnessAlone(given, stated, goal, local)
		})
	}
}

// around lists the comparisons that share a column with a goal, the choices that are
// about its columns alone, and the bounds of all the columns that those name.
func (s *side) around(goal *statement) []*statement {
	var around []*statement
	named := map[int]bool{}
	isInGoal := func(column int) bool { return slices.Contains(goal.support, column) }
	for _, st := range s.shared {
		if len(st.support) > 1 && slices.ContainsFunc(st.support, isInGoal) && (!st.IsChoice() || isSubset(st.support, goal.support)) {
			around = append(around, st)
			for _, column := range st.support {
				named[column] = true
			}
		}
	}
	for _, st := range s.shared {
		if len(st.support) == 1 && (named[st.support[0]] || isInGoal(st.support[0])) {
			around = append(around, st)
		}
	}
	return around
}

func (g *ground) hasChoiceOver(s *side, goal *statement) bool {
	return len(goal.support) > 0 && slices.ContainsFunc(s.shared, func(st *statement) bool { return st.IsChoice() && isSubset(goal.support, st.support) })
}

func (g *ground) mask(part Part, isRestated, isFeasible bool, witness func() *Witness) {
	finding := g.result.finding(part)
	if finding.masked == nil || finding.restated && !isRestated {
		finding.masked, finding.restated = witness(), isRestated
	}
	if isFeasible && finding.confirmedOn != g.trial {
		finding.confirmed, finding.confirmedOn = finding.confirmed+1, g.trial
	}
}

func (g *ground) leaveOpen(goal *statement, reason string) {
	for _, part := range goal.parts {
		g.result.gap(part, "%s", reason)
	}
}

// leaveUndecided deals with a search that reached its limit. That is tolerated on a
// larger instance, and for a disjunction that enough other instances confirm.
func (g *ground) leaveUndecided(goal *statement) {
	const reason = "it is not written as the other side is, and the solver reached its limit"
	g.trial.cutShort = true
	switch {
	case g.pool.largestSize(g.trial.instance) > smallSize:
	case goal.IsChoice() || g.hasChoiceOver(&g.lean, goal):
		g.mask(goal.parts[0], true, false, func() *Witness { return &Witness{Text: reason} })
	default:
		g.leaveOpen(goal, reason)
	}
}

func (g *ground) blame(given *side, goal *statement, point milp.Point) {
	witness := g.pointWitness(given, goal, point, nil, "")
	for _, part := range goal.parts {
		if part.Kind != Variable || len(goal.parts) == 1 {
			g.result.differ(part, func() *Witness { return witness })
		}
	}
}

// probe tries a few points against a side's tangled statements, by asking the
// solver for values of its own columns that complete them. It can show no agreement.
func (g *ground) probe(given, stated *side) {
	const probes = 3
	tried := 0
	for _, goal := range stated.tangled {
		own := stated.ownIn(goal)
		g.leaveOpen(goal, fmt.Sprintf("it uses %s, which the other side does not have", cmp.Or(g.names[own[0]], "an auxiliary variable")))
		if tried == probes || given.incomplete || len(own) == len(goal.support) || g.result.finding(goal.parts[0]).Witness != nil {
			continue
		}
		tried++
		point, outcome := g.solve(append(formulas(given.statements), g.space.Not(goal.Formula))...)
		if outcome != linear.Found {
			continue
		}
		fixed := formulas(stated.tangled)
		for _, column := range g.space.Support(linear.And(fixed...)) {
			if !stated.own[column] {
				fixed = append(fixed, g.space.Equal(linear.Of(column), linear.Constant(point[column])))
			}
		}
		_, outcome = g.solve(fixed...)
		if outcome == linear.None {
			g.blame(given, goal, point)
		}
	}
}

// assignments lists a point's entries that a side has and that are not 0, and counts
// those that it has. If columns is not nil, it looks only at them.
func (g *ground) assignments(other *side, point milp.Point, columns []int) (nonzero []Assignment, count int) {
	if columns == nil {
		columns = slices.Sorted(maps.Keys(g.names))
	}
	nonzero = []Assignment{}
	for _, column := range columns {
		if g.names[column] == "" || other.own[column] || column >= len(point) {
			continue
		}
		count++
		if !point[column].IsZero() {
			nonzero = append(nonzero, Assignment{g.names[column], point[column]})
		}
	}
	return nonzero, count
}

func (g *ground) pointWitness(given *side, goal *statement, point milp.Point, columns []int, preface string) *Witness {
	other, verdict := &g.python, "which breaks "+g.words(goal.parts)
	if given == other {
		other, verdict = &g.lean, "which "+g.words(goal.parts)+" rejects"
	}
	nonzero, count := g.assignments(other, point, columns)
	clause := fmt.Sprintf("%s%s accepts %s, %s", preface, given.name, spellPoint(nonzero, count), verdict)
	return g.pool.witness(g.trial.instance, g.readByRows(), nonzero, clause)
}

// readByRows lists the parameters on which it depends whether a side accepts a point.
func (g *ground) readByRows() (reads []string) {
	for _, names := range g.reads {
		reads = append(reads, names...)
	}
	for part, code := range g.pool.codeByPart() {
		if part.Kind == Constraint || part.Kind == Variable {
			reads = append(reads, namesIn(code)...)
		}
	}
	return reads
}

func (g *ground) words(parts []Part) string {
	var words []string
	for _, part := range parts {
		name := part.Name[strings.Index(part.Name, ".")+1:]
		switch {
		case part.Kind == Constraint:
			words = append(words, "constraint "+part.Name)
		case part.Kind == Variable && len(parts) == 1:
			words = append(words, "the type or the bounds that the code gives "+part.Name)
		case part.Kind == Objective:
			words = append(words, "a row or a bound that no constraint adds")
		case part.Kind == Field && g.variables[name] != nil && g.variables[name].part() == part:
			words = append(words, "the type of the Lean's "+name)
		case part.Kind == Field && name[0] > '9':
			words = append(words, "the Lean's "+name)
		case part.Kind == Field:
			words = append(words, "the Lean's "+part.Name)
		}
	}
	return strings.Join(words, " or ")
}

// compareObjective compares obj with the model's objective as one to minimize.
func (g *ground) compareObjective(stated linear.Form) {
	part, objective := Part{Kind: Objective}, &g.trial.built.Model.Objective
	g.result.finding(part).Instances++
	g.result.finding(part).Exercised = true
	wanted, remark := g.form(objective.Terms, objective.Constant), "the objective"
	if objective.Maximize {
		wanted, remark = wanted.Neg(), "the negation of the maximized objective"
	}
	goal := g.newStatement(g.space.Equal(stated, wanted), []Part{part})
	if goal.Formula == linear.True || g.result.finding(part).Witness != nil {
		return
	}
	isAdded := func(e spareEntry) bool { return !e.table.isMatched() && slices.Contains(goal.support, e.column) }
	if len(g.python.ownIn(goal)) > 0 || slices.ContainsFunc(g.spare, isAdded) {
		g.leaveOpen(goal, "it uses a variable that the other side does not have")
		return
	}
	var reads []string
	for _, parameter := range g.trial.instance {
		reads = append(reads, parameter.Name)
	}
	witness := func(point milp.Point, columns []int, preface string) *Witness {
		nonzero, count := g.assignments(&side{}, point, columns)
		clause := fmt.Sprintf("%sat %s, %s is %s and the Lean's obj is %s", preface, spellPoint(nonzero, count), remark, wanted.At(point), stated.At(point))
		return g.pool.witness(g.trial.instance, reads, nonzero, clause)
	}
	broken := g.space.Not(goal.Formula)
	local, outcome := g.solve(append(formulas(g.nearby(&g.python, &g.python, goal)), broken)...)
	if outcome == linear.None {
		return
	}
	accepted := formulas(g.python.statements)
	if len(g.lean.ownIn(goal)) > 0 {
		accepted = append(accepted, formulas(g.lean.statements)...)
	}
	switch point, outcome := g.solve(append(accepted, broken)...); {
	case outcome == linear.Found:
		g.result.differ(part, func() *Witness { return witness(point, nil, "") })
	case outcome == linear.Unknown || local == nil:
		g.leaveUndecided(goal)
	default:
		g.mask(part, false, g.isFeasible(&g.python) == linear.Found, func() *Witness { return alone(witness(local, goal.support, "taken alone, ")) })
	}
}
