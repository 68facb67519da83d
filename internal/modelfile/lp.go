package modelfile

import (
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// lpParser reads the CPLEX LP format.
type lpParser struct {
	scanner
	*builder

	// flush is for writers that indent every line but a heading.
	flush bool

	terms    []milp.Term // of the sum being read
	position []int32     // by column: its place in terms plus 1, or 0
	spare    []milp.Term // a block that finished sums are cut from
	binary   []int
	costs    costs

	preloaded int // up to where in the text the index has been told of the names
}

// flushWriters are what the first comments of HiGHS, GLPK and SCIP hold.
var flushWriters = []string{"written by HiGHS", `\* Problem: `, "SCIP STATISTICS"}

func parseLP(name, text string) (*File, error) {
	p := &lpParser{builder: newBuilder(name), costs: costs{}}
	p.source, p.tokenLine = text, 1
	return p.run(p.read)
}

func (p *lpParser) failHere(format string, args ...any) {
	p.line = p.tokenLine
	p.fail(format, args...)
}

// expected stops at a token that does not belong.
func (p *lpParser) expected(what string) {
	if p.kind == endOfFile {
		p.failHere("the file ends where it should have %s, so it may be cut short; write it again", what)
	}
	p.failHere("found %s where %s should be; correct the line, or write the file again", quote(p.text), what)
}

func (p *lpParser) read() {
	p.advance()
	comments := p.source[:p.start]
	p.spaced = strings.Contains(comments, "LP format - for model browsing")
	p.flush = p.spaced || slices.ContainsFunc(flushWriters, func(mark string) bool { return strings.Contains(comments, mark) })
	p.objective()
	for {
		found, end := p.heading()
		p.line = p.tokenLine
		switch found {
		case noSection:
			p.expected("the keyword End")
		case minimize, maximize:
			p.fail("this is a second objective; keep one")
		case scenarios:
			p.fail(noScenarios)
		case userCuts:
			p.note(cutsNote)
		}
		p.enter(found, end)
		if found == lastLine {
			break
		}
		p.section(found)
	}
	if p.kind != endOfFile {
		p.failHere("%s follows End, where a solver would ignore it; move End, or remove the rest", quote(p.text))
	}
	for _, column := range p.binary {
		p.Model.Columns[column].MakeBinary()
	}
}

func (p *lpParser) section(found section) {
	var members *set
	for !p.atHeading() {
		p.line = p.tokenLine
		switch found {
		case constraints, userCuts:
			p.constraint()
		case bounds:
			p.columnBounds()
		case binaries:
			p.binary = append(p.binary, p.variable())
		case generals:
			column := p.variable()
			p.Model.Columns[column].Integer = true
		case semis:
			column := p.variable()
			p.Model.Columns[column].Semi = true
		case sets:
			members = p.setEntry(members)
		case functions:
			p.function()
		case piecewiseCosts:
			column := p.variable()
			p.take(colon, "a colon")
			p.points(p.startCost(p.costs, column))
		}
	}
}

func (p *lpParser) objective() {
	found, end := p.keyword()
	if found != minimize && found != maximize {
		if p.atLabel() && headings[strings.ToLower(p.text)] != noSection {
			p.failHere("this is lp_solve's format, which flare does not read; write the model as MPS, or in the CPLEX LP format")
		}
		p.expected("Minimize or Maximize")
	}
	flush := !p.indented()
	p.enter(found, end)
	if !p.first && strings.HasPrefix(strings.ToLower(p.source[p.start:min(p.start+15, len(p.source))]), "multi-objective") {
		p.failHere(manyObjectives)
	}
	labelled := p.label() != ""
	objective := &p.Model.Objective
	objective.Maximize = found == maximize
	// What is indented under a heading that is not can only be a term.
	named := headings[strings.ToLower(p.text)]
	isTerm := flush && p.indented() && !labelled && named != noSection && (named != constraints || p.flush)
	if isTerm || !p.atHeading() {
		objective.Terms, objective.Constant = p.sum("the objective")
	}
	if !p.atHeading() {
		p.expected("+, - or Subject To")
	}
	p.commentedConstant()
}

// commentedConstant reads the comment in which GLPK keeps the objective's constant.
func (p *lpParser) commentedConstant() {
	_, rest, ok := strings.Cut(p.source[:p.start], "\n\\* constant term = ")
	if ok {
		written, _, _ := strings.Cut(restOfLine(rest), " ")
		p.line = p.tokenLine - strings.Count(rest, "\n")
		p.Model.Objective.Constant = p.Model.Objective.Constant.Add(p.number(written))
		p.note("The objective's constant is taken from GLPK's comment, which solvers ignore.")
	}
}

// take returns the text of a token that must be of a kind.
func (p *lpParser) take(kind tokenKind, what string) string {
	if p.kind != kind {
		p.expected(what)
	}
	text := p.text
	p.advance()
	return text
}

// column is the builder's, with the names that follow preloaded.
func (p *lpParser) column(name string) int {
	if p.start >= p.preloaded {
		p.preloaded = p.start + p.index.preload(p.source[p.start:])
	}
	return p.builder.column(name)
}

func (p *lpParser) variable() int { return p.column(p.take(word, "a variable")) }

func (p *lpParser) label() string {
	if !p.atLabel() {
		return ""
	}
	name := p.text
	p.advance()
	p.advance()
	return name
}

// signs passes over any number of them, and reports whether they negate.
func (s *scanner) signs() (negative bool) {
	for ; s.kind == sign; s.advance() {
		negative = negative != (s.text == "-")
	}
	return negative
}

func (p *lpParser) unsigned() rat.Rat {
	p.line = p.tokenLine
	return p.number(p.take(numeral, "a number"))
}

func (p *lpParser) signed() rat.Rat {
	if p.signs() {
		return p.unsigned().Neg()
	}
	return p.unsigned()
}

func (p *lpParser) limit() limit {
	negative := p.signs()
	l := limit{infinite: 1}
	if p.kind == word && isInfinity(p.text) {
		p.advance()
	} else {
		l = limitOf(p.unsigned())
	}
	if negative {
		return limit{l.value.Neg(), -l.infinite}
	}
	return l
}

// sum reads terms for as long as signs join them. what names it in a fault.
func (p *lpParser) sum(what string) (terms []milp.Term, constant rat.Rat) {
	for more := true; more; more = p.kind == sign {
		negative, coef := p.signs(), rat.Int(1)
		isConstant := p.kind == numeral
		if isConstant {
			coef = p.unsigned()
			isConstant = p.kind != word || p.first && (p.atHeading() || p.atLabel())
		}
		if negative {
			coef = coef.Neg()
		}
		if p.text == "[" {
			p.line = p.tokenLine
			p.failQuadratic(what)
		}
		if isConstant {
			constant = constant.Add(coef)
		} else {
			p.addTerm(p.take(word, "a variable or a number"), coef)
		}
	}
	if p.kind == symbol && (p.text == "*" || p.text == "^") {
		p.failHere("%s has %s: it is quadratic, which flare does not read, or else a space should stand between the number and its variable", what, p.text)
	}
	return p.finishSum(), constant
}

func (p *lpParser) addTerm(name string, coef rat.Rat) {
	if p.spaced && strings.HasPrefix(name, "__pwl(") { // Gurobi's mark for a cost in PWLObj
		name, coef = strings.TrimSuffix(name[len("__pwl("):], ")"), rat.Rat{}
	}
	column := p.column(name)
	for len(p.position) <= column {
		p.position = append(p.position, 0)
	}
	if at := p.position[column]; at > 0 {
		p.terms[at-1].Coef = p.terms[at-1].Coef.Add(coef)
		return
	}
	p.terms = push(p.terms, milp.Term{Column: column, Coef: coef})
	p.position[column] = int32(len(p.terms))
}

func (p *lpParser) finishSum() []milp.Term {
	const mostSpare = 1 << 15
	p.count(len(p.terms))
	if len(p.terms) > len(p.spare) {
		p.spare = make([]milp.Term, max(len(p.terms), min(mostSpare, len(p.source)/16)))
	}
	sum := p.spare[:0]
	for _, term := range p.terms {
		p.position[term.Column] = 0
		if !term.Coef.IsZero() {
			sum = append(sum, term)
		}
	}
	p.terms, p.spare = p.terms[:0], p.spare[len(sum):]
	return slices.Clip(sum)
}

// constraint reads: [name:] [variable = value ->] comparison.
func (p *lpParser) constraint() {
	row := milp.Row{Source: p.newSource(), Name: p.label()}
	within := p.comparison(&row)
	if p.kind != arrow {
		p.addRow(row, within)
		p.endOfEntry()
		return
	}
	if len(row.Terms) != 1 || !row.Terms[0].Coef.Equal(rat.Int(1)) || !within.single() {
		p.failHere("an indicator starts with one variable and its value, as in z = 1 -> x <= 5; restate it so")
	}
	p.advance()
	column, value := row.Terms[0].Column, within.lower.Value
	within = p.comparison(&row)
	p.addIndicator(column, value, row, within)
	p.endOfEntry()
}

// endOfEntry keeps the y of "x >= 2 y" from starting the next constraint.
func (p *lpParser) endOfEntry() {
	if !p.first && !p.atLabel() {
		p.failHere("%s follows the right-hand side, which must be one number; move it to the left, or start a new line", quote(p.text))
	}
}

// comparison reads: [limit relation] sum relation limit. The sum may be empty.
func (p *lpParser) comparison(row *milp.Row) (within interval) {
	var left limit
	var leftSense milp.Sense
	isRange := p.atRange()
	if isRange {
		left, leftSense = p.limit(), p.relation()
	}
	var constant rat.Rat
	row.Terms = nil
	if p.kind != relation {
		row.Terms, constant = p.sum("this constraint")
	}
	sense := p.relation()
	p.restrict(&within, sense, p.limit().plus(constant.Neg()))
	if isRange {
		if sense != leftSense || sense == milp.Equal {
			p.fail("the two comparisons of a range must point the same way; write it as in 1 <= x + y <= 5")
		}
		p.restrict(&within, reversed(sense), left.plus(constant.Neg()))
	}
	return within
}

func (p *lpParser) relation() milp.Sense {
	sense := p.sense()
	p.take(relation, "+, -, <=, >= or =")
	return sense
}

func reversed(sense milp.Sense) milp.Sense {
	switch sense {
	case milp.LessEqual:
		return milp.GreaterEqual
	case milp.GreaterEqual:
		return milp.LessEqual
	}
	return sense
}

// skipLimit passes over a limit, and reports whether there is one.
func (s *scanner) skipLimit() bool {
	s.signs()
	found := s.kind == numeral || s.kind == word && isInfinity(s.text)
	s.advance()
	return found
}

// atRange reports whether a limit and a relation come next, and then more than a
// limit: 0 <= 1 is a constraint of its own.
func (s scanner) atRange() bool {
	if !s.skipLimit() || s.kind != relation {
		return false
	}
	s.advance()
	return !s.skipLimit() || !s.first
}

// columnBounds reads: [limit relation] variable [relation limit | free].
func (p *lpParser) columnBounds() {
	var left limit
	var leftSense milp.Sense
	hasLeft := p.kind != word || isInfinity(p.text) && !p.index.has(p.text)
	if hasLeft {
		left, leftSense = p.limit(), reversed(p.relation())
	}
	column := p.variable()
	if hasLeft {
		p.setBound(column, leftSense, left)
	}
	switch {
	case p.kind == relation:
		sense := p.relation()
		p.setBound(column, sense, p.limit())
	case !p.first && strings.EqualFold(p.text, "free"):
		// CBC writes an upper bound and then this, for a variable with no lower one.
		p.Model.Columns[column].Lower = milp.Bound{}
		if p.Model.Columns[column].Upper.Finite {
			p.note("A variable with an upper bound that is then called free keeps that bound, as CBC means it. Other solvers drop it; write -inf <= x <= 4 to settle it.")
		}
		p.advance()
	case !hasLeft:
		p.expected("<=, >=, = or free")
	}
}

func (p *lpParser) setBound(column int, sense milp.Sense, l limit) {
	c := &p.Model.Columns[column]
	within := interval{c.Lower, c.Upper}
	p.restrict(&within, sense, l)
	c.Lower, c.Upper = within.lower, within.upper
}
