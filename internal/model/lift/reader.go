package lift

import (
	"slices"

	"golang.org/x/text/unicode/norm"

	"flare/dataset"
	"flare/internal/model"
)

// Reader is a lifted JSON formulation that tells what each row has added, and that
// can go on to read more code. It is for one goroutine.
type Reader struct{ lifter *lifter }

// Parts holds a part for each row of a formulation. That of the objective has the
// objective as all the rows leave it.
type Parts struct {
	Assumptions, Definitions, Constraints []model.Part
	Objective                             model.Part
}

// Read lifts a JSON formulation.
func Read(f *dataset.Formulation) (*Reader, error) {
	l, err := run(f)
	if err != nil {
		return nil, err
	}
	return &Reader{l}, nil
}

// Shapeless returns a Reader of parameters and variables whose shapes are not known.
// Each takes any subscripts, so what is read of them makes no promise.
func Shapeless(symbols []*model.Symbol) *Reader {
	l := newLifter("")
	l.predeclare()
	l.give("math", builtin("math"))
	for _, symbol := range symbols {
		v := scalar{expr: &model.Ref{Symbol: symbol}}
		if symbol.Kind == model.Variable {
			v.role = variable
		} else {
			l.given[symbol.Name] = v
		}
		l.Symbols, l.shapeless[symbol] = append(l.Symbols, symbol), true
		l.give(symbol.Name, v)
	}
	return &Reader{l}
}

// Model returns all that has been read.
func (r *Reader) Model() *model.Model { return &r.lifter.Model }

// Parts returns what the formulation's rows have added.
func (r *Reader) Parts() Parts { return r.lifter.parts }

// Parameters returns a Reader that knows only the parameters, as a map's rows do.
func (r *Reader) Parameters() *Reader { return &Reader{r.lifter.withParameters("the map")} }

// Run reads one more row. Its asserts are assumptions.
func (r *Reader) Run(row dataset.Row) model.Part {
	r.lifter.assuming = true
	return r.lifter.statements("a row", row)
}

// Try is Run, but leaves the Reader as it was.
func (r *Reader) Try(row dataset.Row) (part model.Part) {
	r.lifter.attempt(func() {
		part = r.Run(row)
		refuse("keeping it")
	})
	return part
}

// Expression reads a number, such as a dimension, or a whole parameter. It returns
// nil for anything else.
func (r *Reader) Expression(code string) (e model.Expr) {
	r.lifter.attempt(func() {
		v := r.lifter.expression("an expression", 0, code)
		if s, ok := v.(scalar); ok {
			e = s.expr
		} else if symbol := wholeSymbol(v, nil); symbol != nil {
			e = &model.Ref{Symbol: symbol}
		}
		refuse("keeping it")
	})
	return e
}

// defined returns the symbol for what a part's code has left in a name, or nil.
func (l *lifter) defined(name string, by model.Part) *model.Symbol {
	b := l.globals.names[norm.NFKC.String(name)]
	for _, symbol := range slices.Backward(by.Symbols) {
		if symbol.WrittenName() == name && (symbol.Kind == model.Unknown || b != nil && refersTo(b.value, symbol)) {
			return symbol
		}
	}
	if b == nil {
		return nil
	}
	if symbol := wholeSymbol(b.value, nil); symbol != nil {
		return symbol
	}
	return b.origin
}

// refersTo reports whether a value is made of the members of a symbol, or goes through it.
func refersTo(v value, symbol *model.Symbol) bool {
	isMember := func(e model.Expr) bool {
		ref, ok := e.(*model.Ref)
		return ok && ref.Symbol == symbol
	}
	switch v := v.(type) {
	case scalar:
		return isMember(v.expr)
	case table:
		return refersTo(v.item, symbol)
	case sequence:
		return len(v.pieces) == 1 && len(v.pieces[0].over) > 0 && (isMember(v.pieces[0].over[0].In) || refersTo(v.pieces[0].item, symbol))
	}
	return false
}
