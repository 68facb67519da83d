package modelfile

import (
	"errors"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/milp"
	"flare/milp/rat"
)

// mpsParser reads the MPS format.
type mpsParser struct {
	*builder
	split splitter

	rows      []mpsRow
	rowIndex  *nameIndex
	objective int    // among rows, or -1
	objName   string // from OBJNAME
	cells     []cell

	current  int            // the column whose entries are being read, or -1
	marker   string         // the name of the open integer marker, or ""
	stated   []statedBounds // by column
	marked   []int          // the columns between integer markers
	byHiGHS  bool           // as its markers' names show
	byGLPK   bool           // as its first comment shows
	vector   string         // the latest name of a list in this section
	members  *set
	function *function
	costs    costs
}

type mpsRow struct {
	name       string
	kind       byte // N, L, G or E
	source     int
	rhs, width *limit
	terms      int // how many
	last       int // the latest column in it
	indicator  *condition
}

type condition struct {
	column, line int
	value        rat.Rat
}

type cell struct {
	row  int
	term milp.Term
}

// parseMPS takes the file as free MPS if it can, and else as fixed, where names may
// hold spaces. Of two faults, the later one is from the right reading.
func parseMPS(name, text string) (*File, error) {
	var latest *textfile.Error
	for _, split := range []splitter{asWords, byColumns} {
		p := &mpsParser{builder: newBuilder(name), split: split, rowIndex: newNameIndex(), objective: -1, current: -1, costs: costs{}}
		file, err := p.run(func() { p.read(text) })
		fault, failed := errors.AsType[*textfile.Error](err)
		if !failed {
			return file, nil
		}
		if latest == nil || fault.Line > latest.Line {
			latest = fault
		}
	}
	return nil, latest
}

func (p *mpsParser) read(text string) {
	var entry func(fields []string)
	var fields []string
	ended, last := false, 0
	for line := range strings.Lines(text) {
		p.line++
		fields = appendWords(fields[:0], line)
		if len(fields) == 0 || line[0] == '*' {
			p.comment(line)
			continue
		}
		last = p.line
		switch keyword := p.keyword(line, fields); {
		case ended:
			p.fail("%s follows ENDATA, where a solver would ignore it; move ENDATA, or remove the rest", quote(fields[0]))
		case keyword == "ENDATA":
			ended = true
		case keyword != "":
			entry = p.section(keyword, fields[1:])
		case entry == nil:
			p.fail("found %s where a section such as NAME or ROWS should start; if this is an LP file, name it so", quote(fields[0]))
		default:
			entry(p.split(fields, line))
		}
	}
	if !ended {
		p.line = last
		p.fail("the file ends without ENDATA, so it may be cut short; write it again")
	}
	p.finish()
}

func (p *mpsParser) comment(line string) {
	if p.line == 1 && strings.EqualFold(strings.TrimSpace(line), "*SENSE:Maximize") {
		p.Model.Objective.Maximize = true
		p.note("The objective is maximized, as PuLP's comment on the first line says, though solvers ignore that.")
	}
	p.byGLPK = p.byGLPK || p.line == 1 && strings.HasPrefix(line, "* Problem:")
}

// keyword returns the section that a line starts, in upper case, or "". A column may
// be named RHS, but its lines are indented or have more fields.
func (p *mpsParser) keyword(line string, fields []string) string {
	flush := line[0] > ' '
	if !flush && (len(fields) > 1 || p.function != nil) {
		return ""
	}
	switch keyword := strings.ToUpper(fields[0]); keyword {
	case "NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION":
		return keyword
	case "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "SETS", "INDICATORS", "GENCONS", "PWLOBJ",
		"QUADOBJ", "QMATRIX", "SCENARIOS", "ENDATA":
		if len(fields) == 1 {
			return keyword
		}
	}
	return ""
}

// section starts one, and returns the reader of its lines.
func (p *mpsParser) section(keyword string, rest []string) func(fields []string) {
	p.function, p.vector = nil, ""
	var entry func(fields []string)
	switch keyword {
	case "NAME":
		p.Model.Name = strings.Join(rest, " ")
		return nil
	case "OBJSENSE", "OBJSENS":
		entry = p.sense
	case "OBJNAME":
		entry = func(fields []string) { p.objName = fields[0] }
	case "USERCUTS":
		p.note(cutsNote)
		entry = p.row
	case "ROWS", "LAZYCONS":
		entry = p.row
	case "COLUMNS":
		entry = p.entries
	case "RHS":
		entry = func(fields []string) { p.limits(fields, "right-hand side", func(r *mpsRow) **limit { return &r.rhs }) }
	case "RANGES":
		entry = func(fields []string) { p.limits(fields, "range", func(r *mpsRow) **limit { return &r.width }) }
	case "BOUNDS":
		entry = p.columnBound
	case "SOS", "SETS":
		entry = p.setEntry
	case "INDICATORS":
		entry = p.indicator
	case "GENCONS":
		entry = p.functionEntry
	case "PWLOBJ":
		entry = p.costEntry
	default:
		return p.unsupported(keyword, rest)
	}
	if len(rest) > 0 {
		entry(rest)
	}
	return entry
}

// unsupported refuses a section at its first entry, since an empty one is harmless.
func (p *mpsParser) unsupported(keyword string, rest []string) func([]string) {
	line, what := p.line, "the objective"
	if len(rest) > 0 && (p.objective < 0 || rest[0] != p.rows[p.objective].name) {
		what = "the constraint " + quote(rest[0])
	}
	return func([]string) {
		p.line = line
		if keyword == "SCENARIOS" {
			p.fail(noScenarios)
		}
		p.failQuadratic(what)
	}
}

// need stops at a line that has none of the given numbers of fields.
func (p *mpsParser) need(fields []string, form string, counts ...int) {
	if !slices.Contains(counts, len(fields)) {
		p.fail("this line should hold %s, but reads %s; correct it, or write the file again", form, quote(strings.Join(fields, " ")))
	}
}

func (p *mpsParser) sense(fields []string) {
	found := headings[strings.ToLower(fields[0])]
	if len(fields) > 1 || found != minimize && found != maximize {
		p.fail("the objective's sense is %s; write MIN or MAX", quote(strings.Join(fields, " ")))
	}
	p.Model.Objective.Maximize = found == maximize
}

func (p *mpsParser) row(fields []string) {
	kind := strings.ToUpper(fields[0])
	if kind == "N" && len(fields) == 6 { // with Gurobi's priority, weight and tolerances
		p.fail(manyObjectives)
	}
	p.need(fields, "a row's type and name", 2)
	if !slices.Contains([]string{"N", "L", "G", "E"}, kind) {
		p.fail("%s is no type of row; write N, L, G or E", quote(fields[0]))
	}
	name := fields[1]
	if _, isNew := p.rowIndex.add(name); !isNew {
		p.fail("there is already a row %s; rename one", quote(name))
	}
	switch {
	case kind != "N":
	case p.objective < 0 && (p.objName == "" || p.objName == name):
		p.objective = len(p.rows)
	default:
		p.note("Rows of type N other than the objective constrain nothing, and are left out.")
	}
	p.rows = push(p.rows, mpsRow{name: name, kind: kind[0], source: p.newSource(), last: -1})
}

func (p *mpsParser) knownRow(name string) int {
	row, ok := p.rowIndex.find(name)
	if !ok {
		p.fail("there is no row %s; list it under ROWS, or correct the name", quote(name))
	}
	return row
}

func (p *mpsParser) knownColumn(name string) int {
	column, ok := p.index.find(name)
	if !ok {
		p.fail("there is no column %s; list it under COLUMNS, or correct the name", quote(name))
	}
	return column
}

// uncommented drops what follows a $ that starts no row's name.
func (p *mpsParser) uncommented(fields []string) []string {
	for i := 2; i < len(fields); i++ {
		if fields[i][0] == '$' && !p.rowIndex.has(fields[i]) {
			return fields[:i]
		}
	}
	return fields
}

func (p *mpsParser) entries(fields []string) {
	fields = p.uncommented(fields)
	if len(fields) == 3 && strings.EqualFold(fields[1], "'MARKER'") {
		p.integerMarker(fields[0], fields[2])
		return
	}
	p.need(fields, "a column, then one or two rows with their coefficients", 3, 5)
	if p.current < 0 || p.Model.Columns[p.current].Name != fields[0] {
		count := len(p.Model.Columns)
		p.current = p.column(fields[0])
		if p.current < count {
			p.fail("the column %s comes again after others; keep its lines together, or rename one", quote(fields[0]))
		}
		p.stated = append(p.stated, statedBounds{})
		if p.marker != "" {
			p.Model.Columns[p.current].Integer = true
			p.marked = append(p.marked, p.current)
		}
	}
	for at := 1; at < len(fields); at += 2 {
		index, coef := p.knownRow(fields[at]), p.number(fields[at+1])
		row := &p.rows[index]
		if row.last == p.current {
			p.fail("%s has two coefficients in the row %s; keep one", quote(fields[0]), quote(row.name))
		}
		row.last = p.current
		if !coef.IsZero() {
			p.count(1)
			row.terms++
			p.cells = push(p.cells, cell{index, milp.Term{Column: p.current, Coef: coef}})
		}
	}
}

func (p *mpsParser) integerMarker(name, kind string) {
	switch strings.ToUpper(kind) {
	case "'INTORG'":
		p.marker = name
		p.byHiGHS = p.byHiGHS || strings.EqualFold(name, "MARK0000")
	case "'INTEND'":
		p.marker = ""
	default:
		p.fail("flare does not read the marker %s; use 'INTORG' and 'INTEND', or an SOS section", quote(kind))
	}
}

func (p *mpsParser) limit(text string) limit {
	switch {
	case isInfinity(strings.TrimPrefix(text, "+")):
		return limit{infinite: 1}
	case text[0] == '-' && isInfinity(text[1:]):
		return limit{infinite: -1}
	}
	return limitOf(p.number(text))
}

// inVector takes the name that a line of RHS, RANGES or BOUNDS gives to its list.
func (p *mpsParser) inVector(name string) {
	if p.vector != "" && p.vector != name {
		p.note("A section of RHS, RANGES or BOUNDS has lines under several names, and all are read. Some solvers read only the first name's; give them one name to settle it.")
	}
	p.vector = name
}

// limits reads a line of RHS or RANGES. The name that starts it may be left out.
func (p *mpsParser) limits(fields []string, what string, place func(*mpsRow) **limit) {
	fields = p.uncommented(fields)
	p.need(fields, "a name, then one or two rows with their values", 2, 3, 4, 5)
	if len(fields)%2 == 1 {
		p.inVector(fields[0])
	}
	for at := len(fields) % 2; at < len(fields); at += 2 {
		index := p.knownRow(fields[at])
		stored := place(&p.rows[index])
		if *stored != nil {
			p.fail("the row %s already has a %s; keep one", quote(fields[at]), what)
		}
		if index == p.objective {
			*stored = &limit{value: p.number(fields[at+1])}
		} else {
			*stored = new(p.limit(fields[at+1]))
		}
	}
}

// finish turns the columns' entries into rows.
func (p *mpsParser) finish() {
	if p.objName != "" && (p.objective < 0 || p.rows[p.objective].name != p.objName) {
		p.fail("OBJNAME names %s, which is no row of type N below it; correct the name, or move it above ROWS", quote(p.objName))
	}
	p.defaultBounds()
	block, terms := make([]milp.Term, len(p.cells)), make([][]milp.Term, len(p.rows))
	for i, row := range p.rows {
		terms[i], block = block[:0:row.terms], block[row.terms:]
	}
	for _, c := range p.cells {
		terms[c.row] = append(terms[c.row], c.term)
	}
	for i := range p.rows {
		stated := &p.rows[i]
		row := milp.Row{Terms: terms[i], Name: stated.name, Source: stated.source}
		p.line = p.Lines[row.Source]
		switch {
		case i == p.objective:
			p.Model.Objective.Terms = row.Terms
			p.objectiveConstant(stated.rhs)
		case stated.kind == 'N':
		case stated.indicator != nil:
			within := p.interval(stated)
			p.line = stated.indicator.line
			p.addIndicator(stated.indicator.column, stated.indicator.value, row, within)
		default:
			p.addRow(row, p.interval(stated))
		}
	}
}

func (p *mpsParser) objectiveConstant(rhs *limit) {
	if rhs == nil || rhs.value.IsZero() {
		return
	}
	p.Model.Objective.Constant = rhs.value.Neg()
	if p.byGLPK {
		p.note("The objective's constant is the negation of its right-hand side, as in Gurobi, HiGHS and CBC. GLPK, which wrote this file, does not negate it.")
	}
}

// interval applies a row's range: away from its right-hand side for L and G, and in
// the direction of the range's sign for E.
func (p *mpsParser) interval(row *mpsRow) (within interval) {
	var rhs limit
	if row.rhs != nil {
		rhs = *row.rhs
	}
	sense := milp.Sense(strings.IndexByte("LGE", row.kind))
	p.restrict(&within, sense, rhs)
	if row.width == nil {
		return within
	}
	if rhs.infinite != 0 {
		p.fail("the row %s has a range from an infinite right-hand side; remove one of them", quote(row.name))
	}
	width, finite := row.width.value.Abs(), row.width.infinite == 0
	if sense == milp.LessEqual || sense == milp.Equal && (row.width.value.Sign() < 0 || row.width.infinite < 0) {
		within.lower = milp.Bound{Value: rhs.value.Sub(width), Finite: finite}
	} else {
		within.upper = milp.Bound{Value: rhs.value.Add(width), Finite: finite}
	}
	return within
}
