package modelfile

import (
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// statedBounds says which bounds of a column are the file's, and not defaults.
type statedBounds struct{ lower, upper, binary bool }

// columnBound reads: type [name] column [value].
func (p *mpsParser) columnBound(fields []string) {
	p.need(fields, "a bound's type, a name, a column and a value", 2, 3, 4)
	kind, rest := strings.ToUpper(fields[0]), fields[1:]
	needsValue := slices.Contains([]string{"UP", "LO", "FX", "LI", "UI"}, kind)
	if len(rest) == 3 || len(rest) == 2 && !needsValue && p.index.has(rest[1]) {
		p.inVector(rest[0])
		rest = rest[1:]
	}
	if needsValue && len(rest) < 2 {
		p.fail("this %s bound has no value; give it one", kind)
	}
	column, value := p.column(rest[0]), limit{infinite: 1}
	if column == len(p.stated) { // as Pyomo writes a column that is only in a set
		p.stated = append(p.stated, statedBounds{})
		p.note("A column that BOUNDS names and COLUMNS does not is a new column, as in HiGHS. If that is a mistake, correct its name.")
	}
	if len(rest) == 2 {
		value = p.limit(rest[1])
	}
	c := &p.Model.Columns[column]
	c.Integer = c.Integer || kind == "LI" || kind == "UI" || kind == "BV" || kind == "SI"
	switch kind {
	case "UP", "UI":
		p.setUpper(column, value)
	case "LO", "LI":
		p.setLower(column, value)
	case "FX":
		p.setLower(column, value)
		p.setUpper(column, value)
	case "MI":
		p.setLower(column, limit{infinite: -1})
	case "PL":
		p.setUpper(column, limit{infinite: 1})
	case "FR":
		p.setLower(column, limit{infinite: -1})
		p.setUpper(column, limit{infinite: 1})
	case "BV":
		p.stated[column].binary = true
	case "SC", "SI":
		c.Semi = true
		p.setUpper(column, value)
		if kind == "SC" && c.Integer {
			p.markedSemi(c)
		}
	default:
		p.fail("%s is no type of bound; write UP, LO, FX, FR, MI, PL, BV, LI, UI, SC or SI", quote(fields[0]))
	}
}

// markedSemi settles SC on a column between integer markers. Gurobi writes that for a
// semi-integer column. HiGHS writes SI for one, and leaves the markers open.
func (p *mpsParser) markedSemi(c *milp.Column) {
	c.Integer = !p.byHiGHS
	if p.byHiGHS {
		p.note("A column with an SC bound between integer markers is semi-continuous, as in HiGHS. Gurobi would make it semi-integer; write SI for that.")
	}
}

func (p *mpsParser) setLower(column int, l limit) {
	p.setOnce(column, &p.Model.Columns[column].Lower, &p.stated[column].lower, p.bound(l, -1))
}

func (p *mpsParser) setUpper(column int, l limit) {
	p.setOnce(column, &p.Model.Columns[column].Upper, &p.stated[column].upper, p.bound(l, 1))
}

func (p *mpsParser) setOnce(column int, bound *milp.Bound, stated *bool, to milp.Bound) {
	if *stated && !bound.Equal(to) {
		p.fail("%s already has another bound on this side, and solvers differ on which counts; keep one", quote(p.Model.Columns[column].Name))
	}
	*bound, *stated = to, true
}

// makeBinary keeps a column's other bounds, as Gurobi writes FX and BV for a fixed binary.
func (p *mpsParser) makeBinary(c *milp.Column, stated statedBounds) {
	if stated.lower && !c.Lower.Equal(milp.At(rat.Int(0))) || stated.upper && !c.Upper.Equal(milp.At(rat.Int(1))) {
		p.note("A column with BV and another bound has both, as in Gurobi. Other solvers keep only one; write LI and UI to settle it.")
	}
	c.MakeBinary()
}

// defaultBounds applies BV, and the format's two exceptions to "from 0 up".
func (p *mpsParser) defaultBounds() {
	for _, column := range p.marked {
		if p.stated[column] == (statedBounds{}) {
			p.Model.Columns[column].MakeBinary()
		}
	}
	for i := range p.Model.Columns {
		switch c, stated := &p.Model.Columns[i], p.stated[i]; {
		case stated.binary:
			p.makeBinary(c, stated)
		case !stated.lower && c.Upper.Finite && c.Upper.Value.Sign() < 0:
			c.Lower = milp.Bound{}
			p.note("A column with a negative upper bound and no lower one is unbounded below, as in Gurobi. HiGHS would keep 0; write MI or LO to settle it.")
		}
	}
}
