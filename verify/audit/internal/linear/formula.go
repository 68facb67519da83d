package linear

import (
	"slices"
	"strconv"

	"flare/milp"
	"flare/milp/rat"
)

type op uint8

const (
	and op = iota
	or
	atMost // form ≤ 0
	below  // form < 0
	zero   // form = 0
	whole  // form, a single column, is an integer
)

// Formula is a statement about a point. It does not change once built.
type Formula struct {
	op    op
	form  Form
	parts []*Formula
}

// True and False are the only formulas with no column, so compare with them by ==.
var (
	True  = &Formula{op: and}
	False = &Formula{op: or}
)

// Truth returns True or False.
func Truth(holds bool) *Formula {
	if holds {
		return True
	}
	return False
}

// And returns the statement that all of the parts hold.
func And(parts ...*Formula) *Formula { return join(and, True, False, parts) }

// Or returns the statement that one of the parts holds.
func Or(parts ...*Formula) *Formula { return join(or, False, True, parts) }

func join(op op, neutral, decisive *Formula, parts []*Formula) *Formula {
	var kept []*Formula
	for _, part := range parts {
		switch {
		case part == decisive:
			return decisive
		case part.op == op:
			kept = append(kept, part.parts...)
		default:
			kept = append(kept, part)
		}
	}
	switch len(kept) {
	case 0:
		return neutral
	case 1:
		return kept[0]
	}
	return &Formula{op: op, parts: kept}
}

// IsChoice reports whether the formula is a disjunction.
func (f *Formula) IsChoice() bool { return f.op == or && f != False }

// Holds reports whether a point, which has a value for every column, satisfies f.
func (f *Formula) Holds(point milp.Point) bool {
	switch f.op {
	case and:
		return !slices.ContainsFunc(f.parts, func(part *Formula) bool { return !part.Holds(point) })
	case or:
		return slices.ContainsFunc(f.parts, func(part *Formula) bool { return part.Holds(point) })
	default:
		return f.op.holds(f.form.At(point))
	}
}

func (o op) holds(value rat.Rat) bool {
	switch o {
	case atMost:
		return value.Sign() <= 0
	case below:
		return value.Sign() < 0
	case whole:
		return value.IsInt()
	default:
		return value.IsZero()
	}
}

// Conjuncts cuts a formula into the smallest parts that must all hold. An
// equation gives two inequalities, and 0-or-1 gives integrality and two bounds.
func (s *Space) Conjuncts(f *Formula) []*Formula {
	if f.IsChoice() {
		f = s.asInterval(f)
	}
	switch f.op {
	case and:
		var all []*Formula
		for _, part := range f.parts {
			all = append(all, s.Conjuncts(part)...)
		}
		return all
	case zero:
		return []*Formula{{op: atMost, form: f.form}, {op: atMost, form: f.form.Neg()}}
	default:
		return []*Formula{f}
	}
}

// asInterval rewrites a choice among consecutive integers for one column.
func (s *Space) asInterval(f *Formula) *Formula {
	var values []rat.Rat
	for _, part := range f.parts {
		if part.op != zero || len(part.form.Terms) != 1 || part.form.Terms[0].Column != f.parts[0].form.Terms[0].Column || !part.form.Constant.IsInt() {
			return f
		}
		values = append(values, part.form.Constant.Neg())
	}
	slices.SortFunc(values, rat.Rat.Cmp)
	values = slices.CompactFunc(values, rat.Rat.Equal)
	least, most := values[0], values[len(values)-1]
	if !most.Sub(least).Equal(rat.Int(int64(len(values) - 1))) {
		return f
	}
	column := f.parts[0].form.Terms[0].Column
	return And(s.Whole(column), s.AtMost(Constant(least), Of(column)), s.AtMost(Of(column), Constant(most)))
}

// Key is the same for two formulas of one space only if they say the same.
func (f *Formula) Key() string { return string(f.appendKey(make([]byte, 0, 64))) }

func (f *Formula) appendKey(key []byte) []byte {
	key = append(key, '(', '0'+byte(f.op))
	for _, part := range f.parts {
		key = part.appendKey(key)
	}
	for _, term := range f.form.Terms {
		key = strconv.AppendInt(append(key, ' '), int64(term.Column), 10)
		key = appendNumber(append(key, '*'), term.Coef)
	}
	return append(appendNumber(append(key, ' '), f.form.Constant), ')')
}

func appendNumber(key []byte, number rat.Rat) []byte {
	if n, ok := number.Int64(); ok {
		return strconv.AppendInt(key, n, 10)
	}
	return append(key, number.String()...)
}

// Bound reads a formula that compares one column with a number.
func (f *Formula) Bound() (column int, limit rat.Rat, upper, ok bool) {
	if f.op != atMost || len(f.form.Terms) != 1 {
		return 0, rat.Rat{}, false, false
	}
	term := f.form.Terms[0]
	return term.Column, f.form.Constant.Neg().Div(term.Coef), term.Coef.Sign() > 0, true
}

// IsIntegrality reports whether the formula says that a column is an integer.
func (f *Formula) IsIntegrality() bool { return f.op == whole }

// visit calls back with each column that the formula names.
func (f *Formula) visit(column func(int)) {
	for _, term := range f.form.Terms {
		column(term.Column)
	}
	for _, part := range f.parts {
		part.visit(column)
	}
}
