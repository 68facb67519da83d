package refute

import (
	"fmt"
	"slices"
	"strings"

	"flare/internal/script"
	"flare/milp/rat"
	"flare/session"
)

// answers says in a modeler's words what the search found of both claims.
func (o *outcome) answers(asked session.ClaimKind) *session.Answers {
	a := &session.Answers{Claim: asked, Reformulation: session.Inconclusive}
	a.Searched = &session.Searched{Instances: o.tried, Feasible: o.feasible, Largest: map[string]int{}}
	for _, size := range o.largest {
		a.Searched.Largest[size.Name] = size.N
	}
	a.Optimum, a.OptimumText = o.optimumAnswer()
	switch {
	case o.own.outside != nil:
		a.Optimum, a.OptimumText = o.outsideAnswer(a.Optimum, a.OptimumText)
	case o.own.same && a.Optimum == session.OptimumUnknown && o.compared == 0:
		a.Optimum, a.OptimumText = session.OptimumAgreed, "On their own data both scripts build the same model, so the optima agree there. No feasible instance was within the exact solver's limit."
	case o.own.same:
		a.OptimumText += " The scripts' own data are beyond the exact solver's limit, but there both build the same model."
	case o.own.unused != nil && o.changed == nil:
		a.OptimumText += fmt.Sprintf(" The scripts' own data were not compared: %v.", o.own.unused)
	}
	if names := o.notVaried(); a.Optimum == session.OptimumAgreed && len(names) > 0 {
		a.OptimumText += fmt.Sprintf(" Not varied: %s.", listed(names))
	}
	if o.crash != nil && a.Optimum != session.OptimumChanged {
		a.Optimum, a.OptimumText = session.OptimumUnknown, o.crash.summary(o.pair)+" Elsewhere: "+a.OptimumText
	}
	if o.strict != nil {
		a.Reformulation = session.Refuted
	} else if o.own.outside.changesStatus() {
		a.Reformulation = session.Unlikely
	}
	a.ReformulationText = o.strictAnswer(a.Optimum)
	return a
}

const unknownOptimum = "Whether the optimum is kept is not known: "

func (o *outcome) optimumAnswer() (session.Optimum, string) {
	usual, known := o.optima.usual()
	switch {
	case o.changed != nil:
		return session.OptimumChanged, "The optimum changes: " + o.change(o.changed.finding)
	case o.unchecked != nil || o.optima.broken():
		return session.OptimumUnknown, unknownOptimum + "the search saw a difference that the check did not confirm."
	case o.compared == 0 && o.unsolved > 0 && o.sole():
		return session.OptimumUnknown, unknownOptimum + "the models were beyond the exact solver's limit."
	case o.compared == 0 && o.unsolved > 0:
		return session.OptimumUnknown, unknownOptimum + "no instance was both feasible and within the exact solver's limit."
	case o.compared == 0 && o.sole():
		return session.OptimumUnknown, "Both models are infeasible, so there is no optimum to compare."
	case o.compared == 0:
		return session.OptimumUnknown, unknownOptimum + "both models were infeasible on every instance tried."
	case len(o.optima.links) == 0:
		return session.OptimumAgreed, fmt.Sprintf("The statuses agreed on %s, but wherever the models were feasible, both were unbounded.", o.extent())
	case !known:
		l := o.optima.links[0]
		return session.OptimumUnknown, fmt.Sprintf("%s%s, A's is %s and B's is %s, and the optima took too few values to tell that from a change of scale.",
			unknownOptimum, o.where(l.instance), o.optimumOf(0, l.a), o.optimumOf(1, l.b))
	case o.sole() && o.scripts != nil:
		return session.OptimumAgreed, fmt.Sprintf("The optima agree on the scripts' own data, where A's is %s. They share no data to vary, so no other instance was tried.", o.optimumOf(0, o.optima.links[0].a))
	case o.sole():
		return session.OptimumAgreed, fmt.Sprintf("The optima agree on the only instance, where A's is %s.", o.optimumOf(0, o.optima.links[0].a))
	}
	text := "The optima agreed on " + o.extent()
	if formula := o.formula(usual); formula != "B = A" {
		text += ", as " + formula
	}
	if o.rounded {
		text += ", to within rounding"
	}
	return session.OptimumAgreed, text + "."
}

// notVaried names the scripts' data that were the same on every instance. A single
// number that only one script has is a part of its model, such as a big-M.
func (p *pair) notVaried() []string {
	const most = 5
	if p.scripts == nil {
		return nil
	}
	names := slices.Concat(p.scripts.Pinned(), p.claim.Fixed)
	if a, err := script.Parse(p.claim.A.File, p.claim.A.Text); err == nil {
		for _, constant := range p.claim.Constants {
			if value, inA := a.Literal(constant.Name); inA && value.IsList() && !slices.Contains(names, constant.Name) {
				names = append(names, constant.Name)
			}
		}
	}
	if len(names) > most {
		return append(names[:most-1], fmt.Sprint(len(names)-most+1, " more"))
	}
	return names
}

// unexplained reports whether optima differ, and are too few to show a map or to break one.
func (o *outcome) unexplained() bool {
	seen := &o.optima
	if o.own.outside != nil && o.own.outside.failure == "" {
		seen = &o.own.outside.optima
	}
	_, known := seen.usual()
	return len(seen.links) > 0 && !known && !seen.broken()
}

// extent says how many instances were solved, and how large.
func (o *outcome) extent() string {
	text := plural(o.tried-o.unsolved, "instance")
	if infeasible := o.tried - o.unsolved - o.compared; infeasible > o.compared {
		text += fmt.Sprintf(" (%s feasible)", grouped(o.compared))
	}
	if len(o.largest) > 0 {
		text += ", up to " + listSizes(o.largest)
	}
	return text
}

// optimumOf writes a cost of side 0 or 1 in that side's own sense.
func (o *outcome) optimumOf(side int, cost rat.Rat) string {
	if o.sense[side] {
		cost = cost.Neg()
	}
	return writeValue(cost, o.rounded)
}

func (o *outcome) number(x rat.Rat) string { return writeNumber(x, o.rounded) }

// formula writes a map between costs as one between the sides' own objectives.
func (o *outcome) formula(m affine) string {
	if o.sense[0] != o.sense[1] {
		m.scale = m.scale.Neg()
	}
	if o.sense[1] {
		m.shift = m.shift.Neg()
	}
	factor := o.number(m.scale) + "·"
	if factor == "1·" || factor == "-1·" {
		factor = strings.TrimSuffix(factor, "1·")
	}
	switch m.shift.Sign() {
	case 1:
		return fmt.Sprintf("B = %sA + %s", factor, o.number(m.shift))
	case -1:
		return fmt.Sprintf("B = %sA - %s", factor, o.number(m.shift.Neg()))
	}
	return fmt.Sprintf("B = %sA", factor)
}

// change says on which instance the optimum differs, and what that is measured by.
func (o *outcome) change(f *finding) string {
	usual, known := o.optima.usual()
	list := slices.Clone(f.comparisons)
	if !list[0].bothOptimal() {
		return fmt.Sprintf("%s, %s but %s.", o.where(list[0].instance), list[0].a.phrase(best), list[0].b.phrase(best))
	}
	agrees := func(c comparison) bool { return usual.fits(c.link()) }
	at := max(0, slices.IndexFunc(list, func(c comparison) bool { return !agrees(c) }))
	odd, others := list[at], slices.Delete(slices.Clone(list), at, at+1)
	text := fmt.Sprintf("%s, A's is %s and B's is %s.", o.where(odd.instance), odd.a.shown(0), odd.b.shown(0))
	if len(others) > 0 && odd.sharesBestPlan() {
		text += " A's best plan is best in B too, so the objectives may differ only by a term or a factor that depends on the data."
	}
	switch formula := o.formula(usual); {
	case len(others) == 0 && o.sense[0] != o.sense[1]:
		return text + " One is a maximum, and the other a minimum."
	case len(others) == 0, known && formula == "B = A":
		return text
	case known:
		return fmt.Sprintf("%s On other instances, %s.", text, formula)
	}
	var elsewhere []string
	for _, c := range others {
		elsewhere = append(elsewhere, fmt.Sprintf("%s and %s", c.a.shown(0), c.b.shown(0)))
	}
	return fmt.Sprintf("%s Elsewhere they are %s, so no change of scale or offset explains it.", text, strings.Join(elsewhere, ", or "))
}

// sharesBestPlan reports whether A's optimal point is one of B's as well.
func (c comparison) sharesBestPlan() bool {
	columns, same := sameColumns(c.a.side, c.b.side)
	if !same {
		return false
	}
	point := translate(c.a.points[0], columns)
	return c.b.Model.Feasible(point) && c.b.costOf(point).Equal(c.b.cost())
}

func (o *outcome) strictAnswer(optimum session.Optimum) string {
	const not = "not a reformulation in the strict sense"
	switch {
	case o.strict != nil && o.strict == o.changed:
		return "So B is " + not + " either."
	case o.strict != nil && o.changed != nil:
		return "B is " + not + " either."
	case o.strict != nil && optimum == session.OptimumAgreed:
		return fmt.Sprintf("As far as was tried, %s, so it is %s.", o.poorerPlans(), not)
	case o.strict != nil:
		return "B differs from A in its poorer plans, so it is " + not + "."
	case o.own.outside.changesStatus():
		return "So B is probably " + not + " either."
	case optimum == session.OptimumChanged:
		return "Whether B is a reformulation in the strict sense is open, as that allows any increasing map between the objectives."
	case o.removal != nil:
		return "B drops some of A's plans and lost none of its values on the instances tried, so it may be a reformulation in the strict sense too."
	}
	return "Nothing was found against B's being a reformulation in the strict sense, which a search cannot prove."
}

// poorerPlans says which way a strict finding goes, given that the optima agree.
func (o *outcome) poorerPlans() string {
	usual, _ := o.optima.usual()
	for _, c := range o.strict.finding.comparisons {
		more := 0 // positive if B has more
		switch {
		case c.of == allValues:
			more = len(c.b.points) - len(c.a.points)
		case c.bothOptimal():
			more = usual.excess(c.link()).Sign()
		case c.b.status == unbounded:
			more = 1
		case c.a.status == unbounded:
			more = -1
		}
		if more > 0 {
			return "B only adds poorer plans"
		}
		if more < 0 {
			return "B only drops poorer plans"
		}
	}
	return "B differs only in poorer plans"
}

// reason is the verdict's, for a finding that refutes the claim asked. The
// instance of a changed optimum is left to the answers.
func (f *finding) reason(p *pair) string {
	c := f.comparisons[0]
	switch {
	case !f.changesOptimum():
		return f.summary(p)
	case f.rule == value:
		return "The optima differ on the pair's only instance."
	case f.rule == line:
		return "No one scale and offset turn A's optimum into B's on every instance, as three of them show."
	case f.rule == order:
		return "No one scale and offset turn A's optimum into B's on every instance, as two of them show."
	}
	return fmt.Sprintf("There is an instance on which A %s and B %s.", c.a.state(), c.b.state())
}

func (a attainment) state() string {
	if a.status == optimal {
		return "has an optimum"
	}
	return "is " + string(a.status)
}
