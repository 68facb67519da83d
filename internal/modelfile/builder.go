package modelfile

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/milp"
	"flare/milp/rat"
)

// MaxEntries is the most variables, constraints and coefficients, taken together,
// that a file may hold.
const MaxEntries = 50_000_000

// maxNumberBits is well beyond a float64, and keeps exact arithmetic quick.
const maxNumberBits = 2048

// builder gathers what either reader finds. A reader stops at its first fault by a
// panic, which run turns into the error.
type builder struct {
	File
	name    string
	line    int        // that a fault is on
	room    int        // entries left
	index   *nameIndex // of the columns
	general []deferred
}

// deferred adds a general constraint, once all bounds and types are known.
type deferred struct {
	line int
	add  func() error
}

func newBuilder(name string) *builder {
	return &builder{File: File{Model: &milp.Model{}}, name: name, room: MaxEntries, index: newNameIndex()}
}

func (b *builder) run(read func()) (file *File, err error) {
	defer func() {
		switch fault := recover().(type) {
		case nil:
		case *textfile.Error:
			err = fault
		default:
			panic(fault)
		}
	}()
	read()
	for _, constraint := range b.general {
		b.line = constraint.line
		if err := constraint.add(); err != nil {
			b.fail("%v", err)
		}
	}
	result := b.File // a copy, so that the index can be freed
	return &result, nil
}

// What both readers say.
const (
	cutsNote       = "User cuts are read as constraints."
	manyObjectives = "the model has several objectives, and flare compares one; write a file for each"
	noScenarios    = "flare does not read scenarios; write each as a model of its own"
)

func (b *builder) fail(format string, args ...any) {
	panic(&textfile.Error{File: b.name, Line: b.line, Message: fmt.Sprintf(format, args...)})
}

func (b *builder) failQuadratic(what string) {
	b.fail("%s is quadratic, and flare reads linear models only; linearize it, or leave it out of both files", what)
}

// note tells of a choice once, however often it is made.
func (b *builder) note(text string) {
	if !slices.Contains(b.Notes, text) {
		b.Notes = append(b.Notes, text)
	}
}

// quote keeps a message short, whatever the file holds.
func quote(text string) string {
	const most = 60
	if len(text) > most {
		text = strings.ToValidUTF8(text[:most], "") + "…"
	}
	return fmt.Sprintf("%q", text)
}

func (b *builder) count(entries int) {
	b.room -= entries
	if b.room < 0 {
		b.fail("the model has more than %d million variables, constraints and coefficients; compare a smaller instance", MaxEntries/1_000_000)
	}
}

// reserve makes room for more items by doubling. append grows a long slice by a
// quarter, and so copies it many times over.
func reserve[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return append(make([]T, 0, 2*len(list)+more), list...)
}

func push[T any](list []T, item T) []T { return append(reserve(list, 1), item) }

// column returns the column of a name, which is new and at least 0 if need be.
func (b *builder) column(name string) int {
	column, isNew := b.index.add(name)
	if isNew {
		b.count(1)
		b.Model.Columns = push(b.Model.Columns, milp.Column{Name: name, Lower: milp.At(rat.Rat{})})
	}
	return column
}

// newSource starts a constraint on the current line.
func (b *builder) newSource() int {
	b.count(1)
	b.Lines = push(b.Lines, b.line)
	return len(b.Lines) - 1
}

// number reads a finite number, in which Fortran's D may stand for E.
func (b *builder) number(text string) rat.Rat {
	value, err := rat.Parse(text)
	if err != nil {
		value, err = rat.Parse(strings.NewReplacer("d", "e", "D", "e").Replace(text))
	}
	if err != nil || strings.IndexByte(text, '/') >= 0 {
		b.fail("%s should be a number; correct it, or write the file again", quote(text))
	}
	if value.BitLen() > maxNumberBits {
		b.fail("the number %s is beyond what a solver can hold; rescale the model", quote(text))
	}
	return value
}

// limit is a bound or a right-hand side.
type limit struct {
	value    rat.Rat
	infinite int // its sign, if it is infinite
}

// infinity is the size from which Gurobi, HiGHS and SCIP take a limit as infinite.
var infinity = rat.Int(1e10).Mul(rat.Int(1e10))

func limitOf(value rat.Rat) limit {
	if value.BitLen() > 63 && !value.Abs().Less(infinity) {
		return limit{infinite: value.Sign()}
	}
	return limit{value: value}
}

func isInfinity(word string) bool {
	return strings.EqualFold(word, "inf") || strings.EqualFold(word, "infinity")
}

func (l limit) plus(value rat.Rat) limit {
	if l.infinite == 0 {
		l.value = l.value.Add(value)
	}
	return l
}

// bound returns a limit as the lower (side -1) or the upper (side 1) end of a range.
func (b *builder) bound(l limit, side int) milp.Bound {
	if l.infinite == -side {
		b.fail("nothing can meet this infinite limit (from 1e20 on, a limit is infinite); correct its sign, or rescale the model")
	}
	return milp.Bound{Value: l.value, Finite: l.infinite == 0}
}

// interval is the range that a constraint allows its sum.
type interval struct{ lower, upper milp.Bound }

// restrict sets the end or ends that "sum sense l" states.
func (b *builder) restrict(within *interval, sense milp.Sense, l limit) {
	if sense != milp.LessEqual {
		within.lower = b.bound(l, -1)
	}
	if sense != milp.GreaterEqual {
		within.upper = b.bound(l, 1)
	}
}

func (within interval) single() bool { return within.lower.Finite && within.lower.Equal(within.upper) }

// each yields the rows, at most two, that keep a row's sum within the interval.
func (within interval) each(row milp.Row, yield func(milp.Row)) {
	if within.single() {
		row.Sense, row.RHS = milp.Equal, within.lower.Value
		yield(row)
		return
	}
	if within.lower.Finite {
		row.Sense, row.RHS = milp.GreaterEqual, within.lower.Value
		yield(row)
	}
	if within.upper.Finite {
		row.Sense, row.RHS = milp.LessEqual, within.upper.Value
		yield(row)
	}
}

func (b *builder) addRow(row milp.Row, within interval) {
	b.Constraints++
	within.each(row, func(row milp.Row) { b.Model.Rows = push(b.Model.Rows, row) })
}

func (b *builder) later(add func() error) { b.general = append(b.general, deferred{b.line, add}) }

func (b *builder) addIndicator(column int, value rat.Rat, row milp.Row, within interval) {
	if !value.IsZero() && !value.Equal(rat.Int(1)) {
		b.fail("an indicator's variable is compared with %s; use 0 or 1", value)
	}
	b.later(func() error {
		if err := b.Model.RequireBinary(column); err != nil {
			return err
		}
		within.each(row, func(row milp.Row) { b.Model.AddIndicator(column, !value.IsZero(), row) })
		return nil
	})
}
