package agree

import (
	"fmt"
	"slices"

	"flare/milp"
	"flare/milp/rat"
	"flare/verify/audit/internal/leaneval"
	"flare/verify/audit/internal/linear"
)

// ground is both sides on one instance, as statements about the same columns.
type ground struct {
	*comparison
	trial *trial
	space *linear.Space
	in    *leaneval.Instance

	python, lean side

	names   map[int]string // of the columns that stand for a variable's entry
	ofModel []int          // the column for each of the model's
	ofLean  map[string]int // the column for each entry of the Lean's, by its name
	spare   []spareEntry
	reads   map[Part][]string // the parameters that a field read

	readBeyond bool // a field has read a parameter where the formulation has no entry
}

// spareEntry is one that the Lean has and the model does not.
type spareEntry struct {
	table  *table
	index  []int
	column int
}

// side is what the model, or the Lean, says of the points of an instance.
type side struct {
	name       string
	statements []*statement
	own        map[int]bool // the columns that the other side does not have
	incomplete bool         // some of what it says could not be evaluated
	unreadable bool         // and not only because the instance is large

	// shared says the same without its own columns, but for the statements of tangled.
	shared, tangled []*statement
	keys            map[string]bool // of shared

	// fixings are the two bounds of each column that has only one value.
	fixings map[int][]*statement

	feasibility *linear.Outcome // nil until it is asked for
	point       milp.Point
}

// statement is one conjunct, with the parts that it comes from.
type statement struct {
	*linear.Formula
	parts   []Part
	support []int
	key     string
}

func (g *ground) state(s *side, part Part, f *linear.Formula) {
	finding := g.result.finding(part)
	for _, conjunct := range g.space.Conjuncts(f) {
		finding.Exercised = true
		s.statements = append(s.statements, g.newStatement(conjunct, []Part{part}))
	}
}

func (g *ground) newStatement(f *linear.Formula, parts []Part) *statement {
	g.work += 20
	return &statement{f, parts, g.space.Support(f), f.Key()}
}

// newGround evaluates both sides. The trial's model has been built.
func (c *comparison) newGround(t *trial) *ground {
	g := &ground{comparison: c, trial: t, space: &linear.Space{}, names: map[int]string{}, ofLean: map[string]int{}, reads: map[Part][]string{}}
	g.python, g.lean = side{name: "the model", own: map[int]bool{}}, side{name: "the Lean", own: map[int]bool{}}
	reach := c.pool.largestSize(t.instance)
	for _, variable := range t.built.Variables {
		for _, key := range variable.Keys {
			reach = max(reach, slices.Max(append([]int{0}, key...))+1)
		}
	}
	var reads []string
	g.in = c.lean.On(g.space, reach+2, c.noting(c.data(t.instance, &g.readBeyond), &reads), g.column)
	g.shareColumns()
	g.stateModel()
	for _, field := range c.lean.Conditions {
		reads = nil
		if f := c.statement(g.in, field, t); f != nil {
			g.state(&g.lean, fieldPart(field), f)
			g.result.finding(fieldPart(field)).coverage.Add(g.in.Outcomes())
		} else {
			g.noteUnstated(field)
		}
		g.reads[fieldPart(field)] = reads
		g.noteReadBeyond(field)
	}
	return g
}

// noteReadBeyond leaves a field open if it has just read past the end of a table on
// all of ℕ. Params may hold anything there, and flare tried only one value.
func (g *ground) noteReadBeyond(field *leaneval.Field) {
	if g.readBeyond && slices.ContainsFunc(g.layout.lean.Parameters, isOnAllOfNat) {
		g.result.gap(fieldPart(field), "it reads data past the end of the formulation's")
	}
	g.strayed, g.readBeyond = g.strayed || g.readBeyond, false
}

func isOnAllOfNat(field *leaneval.Field) bool { return slices.Contains(field.NaturalAxes, true) }

// noteUnstated records that a field could not be evaluated on this instance.
func (g *ground) noteUnstated(field *leaneval.Field) {
	g.lean.incomplete = true
	g.lean.unreadable = g.lean.unreadable || g.result.finding(fieldPart(field)).Gap != ""
}

// shareColumns gives each entry that both sides have one column, which is an
// integer only if both say so.
func (g *ground) shareColumns() {
	model := g.trial.built.Model
	g.ofModel = slices.Repeat([]int{-1}, len(model.Columns))
	for _, variable := range g.trial.built.Variables {
		g.result.finding(Part{Variable, variable.Name}).Instances++
		t := g.tableFor(variable.Name)
		if t == nil || t.gap != "" {
			continue
		}
		g.result.finding(t.part()).Instances++
		g.compareCount(g.in, t, g.trial, len(variable.Keys))
		for i, key := range variable.Keys {
			at := variable.Columns[i]
			g.ofModel[at] = g.space.Column(model.Columns[at].Integer && t.field.IsInteger)
			g.ofLean[entryName(t.field.Name, t.leanIndex(key))] = g.ofModel[at]
		}
		for i, key := range variable.Keys {
			if at := variable.Columns[i]; !g.stateType(t, t.leanIndex(key), g.ofModel[at]) {
				g.ofModel[at] = -1
				g.noteMissing(t, at)
			}
		}
	}
	for at, column := range model.Columns {
		if g.ofModel[at] < 0 {
			g.ofModel[at] = g.space.Column(column.Integer)
			g.python.own[g.ofModel[at]] = true
		}
		if !column.Auxiliary {
			g.names[g.ofModel[at]] = column.Name
		}
	}
}

// stateType states what its type says of an entry, and reports whether it has it.
func (g *ground) stateType(t *table, index []int, column int) bool {
	typed, err := g.in.Typed(t.field, index, linear.Of(column))
	switch {
	case err != nil:
		g.noteFailure(t.field, g.trial, err)
		g.noteUnstated(t.field)
	case typed == nil:
		return false
	default:
		g.state(&g.lean, t.part(), typed)
	}
	return true
}

// noteMissing deals with an entry of the model's that the Lean's table lacks.
func (g *ground) noteMissing(t *table, at int) {
	model := g.trial.built.Model
	uses := func(terms []milp.Term) bool {
		return slices.ContainsFunc(terms, func(term milp.Term) bool { return term.Column == at })
	}
	clause := fmt.Sprintf("the model has %s, and the Lean's %s has no such entry", model.Columns[at].Name, t.field.Name)
	isFixed := slices.ContainsFunc(model.Rows, func(row milp.Row) bool { return len(row.Terms) == 1 && row.Sense == milp.Equal && uses(row.Terms) })
	isUsed := uses(model.Objective.Terms) || slices.ContainsFunc(model.Rows, func(row milp.Row) bool { return len(row.Terms) > 1 && uses(row.Terms) })
	if isUsed && !isFixed {
		g.result.differ(t.part(), func() *Witness { return g.pool.witness(g.trial.instance, nil, nil, clause) })
	} else {
		g.result.gap(t.part(), "%s", clause)
	}
}

// column implements leaneval.Columns.
func (g *ground) column(field string, index []int) (int, error) {
	t, name := g.variables[field], entryName(field, index)
	if column, known := g.ofLean[name]; known {
		return column, nil
	}
	// A table that is not matched up is the Lean's own, as its partner is the model's.
	column := g.space.Column(t.field.IsInteger)
	g.ofLean[name], g.lean.own[column], g.names[column] = column, true, name
	g.spare = append(g.spare, spareEntry{t, slices.Clone(index), column})
	g.strayed = g.strayed || t.isMatched()
	return column, nil
}

func (g *ground) form(terms []milp.Term, constant rat.Rat) linear.Form {
	form := linear.Form{Terms: make([]milp.Term, 0, len(terms)), Constant: constant}
	for _, term := range terms {
		if !term.Coef.IsZero() {
			form.Terms = append(form.Terms, milp.Term{Column: g.ofModel[term.Column], Coef: term.Coef})
		}
	}
	slices.SortFunc(form.Terms, func(a, b milp.Term) int { return a.Column - b.Column })
	return form
}

func (g *ground) row(row *milp.Row) *linear.Formula {
	left, right := g.form(row.Terms, rat.Rat{}), linear.Constant(row.RHS)
	switch row.Sense {
	case milp.LessEqual:
		return g.space.AtMost(left, right)
	case milp.GreaterEqual:
		return g.space.AtMost(right, left)
	default:
		return g.space.Equal(left, right)
	}
}

// source returns the part that added a row. One that no constraint added comes from
// a definition or from the objective's code.
func source(index int) Part {
	if index < 0 {
		return Part{Kind: Objective}
	}
	return numbered(Constraint, index)
}

func (g *ground) stateModel() {
	built := g.trial.built
	owners := slices.Repeat([]Part{{Kind: Objective}}, len(g.ofModel))
	for _, variable := range built.Variables {
		for _, at := range variable.Columns {
			owners[at] = Part{Variable, variable.Name}
		}
	}
	for i := range g.pool.written.Constraints {
		g.result.finding(numbered(Constraint, i)).Instances++
	}
	isAt := func(at int, value int64) *linear.Formula {
		return g.space.Equal(linear.Of(g.ofModel[at]), linear.Constant(rat.Int(value)))
	}
	for i := range built.Model.Rows {
		row := &built.Model.Rows[i]
		g.state(&g.python, source(row.Source), g.row(row))
	}
	for _, indicator := range built.Model.Indicators {
		idle := int64(1)
		if indicator.When {
			idle = 0
		}
		owners[indicator.Column] = auxiliaryOwner(built.Model, indicator.Column, owners, indicator.Row.Source)
		g.state(&g.python, source(indicator.Row.Source), linear.Or(isAt(indicator.Column, idle), g.row(&indicator.Row)))
	}
	for _, set := range built.Model.SOS {
		for i, first := range set.Columns {
			for _, second := range set.Columns[min(i+set.Type, len(set.Columns)):] {
				g.state(&g.python, source(set.Source), linear.Or(isAt(first, 0), isAt(second, 0)))
			}
		}
	}
	for at := range built.Model.Columns {
		g.state(&g.python, owners[at], g.domain(&built.Model.Columns[at], g.ofModel[at]))
	}
}

// auxiliaryOwner gives a column that a constraint added to that constraint.
func auxiliaryOwner(model *milp.Model, at int, owners []Part, constraint int) Part {
	if model.Columns[at].Auxiliary {
		return source(constraint)
	}
	return owners[at]
}

func (g *ground) domain(c *milp.Column, column int) *linear.Formula {
	x, within := linear.Of(column), linear.True
	if c.Lower.Finite {
		within = g.space.AtMost(linear.Constant(c.Lower.Value), x)
	}
	if c.Upper.Finite {
		within = linear.And(within, g.space.AtMost(x, linear.Constant(c.Upper.Value)))
	}
	if c.Semi {
		within = linear.Or(g.space.Equal(x, linear.Form{}), within)
	}
	if c.Integer {
		within = linear.And(g.space.Whole(column), within)
	}
	return within
}
