package modelfile

import (
	"strings"
	"unicode"
)

// setEntry reads the start of a set, "S1 [SOS] [name] [priority]", or a member, as
// "[set] column weight" or "[set] column:weight".
func (p *mpsParser) setEntry(fields []string) {
	last := len(fields) - 1
	name, weight, joined := strings.Cut(fields[last], ":")
	if joined && weight != "" && p.index.has(name) {
		fields = append(fields[:last], name, weight)
	}
	isMember := p.index.has(fields[0]) && len(fields) == 2 && isNumeral(fields[1])
	if sosType := setType(fields[0]); sosType != 0 && !isMember && !p.inNamedSet(fields) {
		if len(fields) > 2 && strings.EqualFold(fields[1], "SOS") {
			fields = fields[1:]
		}
		p.members = p.startSet(fields[min(1, len(fields)-1)], sosType)
		return
	}
	p.need(fields, "a column and its weight", 2, 3)
	fields = fields[len(fields)-2:]
	p.addMember(p.members, p.knownColumn(fields[0]), p.number(fields[1]))
}

// inNamedSet tells "s1 x 5", a member of a set named s1, from the start of a set.
func (p *mpsParser) inNamedSet(fields []string) bool {
	return p.members != nil && len(fields) == 3 && fields[0] == p.members.name && p.index.has(fields[1])
}

func isNumeral(field string) bool {
	digits := strings.TrimLeft(field, "+-.")
	return digits != "" && unicode.IsDigit(rune(digits[0]))
}

func (p *mpsParser) indicator(fields []string) {
	p.need(fields, "IF, a row, a column and 0 or 1", 4)
	row := &p.rows[p.knownRow(fields[1])]
	if !strings.EqualFold(fields[0], "IF") || row.kind == 'N' || row.indicator != nil {
		p.fail("an indicator starts with IF, and names a constraint that no other does; correct the line")
	}
	row.indicator = &condition{column: p.knownColumn(fields[2]), value: p.number(fields[3]), line: p.line}
}

// functionEntry reads a line of GENCONS: a kind and a name, a variable, a constant,
// or for PWL its two variables or a point.
func (p *mpsParser) functionEntry(fields []string) {
	f := p.function
	column, isColumn := p.index.find(fields[0])
	piecewise := f != nil && f.kind == "PWL"
	switch {
	case piecewise && f.columns == nil:
		p.need(fields, "the x and the y of a piecewise-linear function", 2)
		f.columns = []int{p.knownColumn(fields[1]), p.knownColumn(fields[0])}
	case piecewise && isNumeral(fields[0]):
		p.need(fields, "a point's x and y", 2)
		f.xs, f.ys = append(f.xs, p.number(fields[0])), append(f.ys, p.number(fields[1]))
	case f == nil || piecewise || len(fields) > 1:
		p.function = p.startFunction(fields[len(fields)-1], strings.ToUpper(fields[0]))
	case isColumn:
		f.columns = append(f.columns, column)
	case isNumeral(fields[0]) && f.columns != nil:
		f.constants = append(f.constants, p.number(fields[0]))
	default:
		p.knownColumn(fields[0])
	}
	p.count(1)
}

func (p *mpsParser) costEntry(fields []string) {
	p.need(fields, "a column, then a point's x and y", 3)
	column := p.knownColumn(fields[0])
	f := p.costs[column]
	if f == nil {
		f = p.startCost(p.costs, column)
	}
	p.count(1)
	f.xs, f.ys = append(f.xs, p.number(fields[1])), append(f.ys, p.number(fields[2]))
}
