// Package formula compares a row of a formulation with a statement in Lean, as both
// are written. The audit uses that to pair the two, and to name a fault. Whether they
// agree is settled elsewhere, by evaluating them, so a wrong answer here costs a
// misleading warning, and never a wrong state.
//
// Both become an Expr, in which whatever could not be read is Opaque. Facts splits
// that into single comparisons, each under its quantifiers and guards, and brings
// each to a normal form (fact.go): all terms on one side, products multiplied out
// (poly.go), a bound name that an equation fixes replaced by its value, and the other
// names shifted so that their lowest use has no offset.
//
// Compare then looks at two facts in ever more detail, and stops at the first
// difference (compare.go):
//
//  1. Their kinds: a disjunction is no linear row.
//  2. Their terms without indices, under the multiple of the row that leaves the
//     fewest over. This finds a wrong symbol, constant or direction.
//  3. Their terms with indices, under each way to pair bound names that are used in
//     the same places (indices.go).
//  4. Their guards and the ranges of their sums, where each must follow from at most
//     two of the other's (ranges.go).
//
// An opaque part never counts as agreeing. Around it, only how the variables enter
// is compared, and the tests on data within it (inner.go).
package formula

import (
	"math/big"
	"slices"
	"strings"
	"sync/atomic"
)

// Op is what an Expr does with its arguments.
type Op uint8

// The operations. A binder has Vars, and the arguments guard and body.
const (
	Opaque Op = iota // unread; Args are the parts of it that could be read
	Number
	Entry    // Symbol, with Args as its indices
	Bound    // Var
	Function // Name, such as "max", of Args
	Tuple
	Add
	Mul
	If // condition, then, else

	LE
	LT
	EQ
	NE
	And // true when it has no arguments
	Or  // false when it has no arguments
	Not
	Typed // a guard that only repeats the type of a bound name

	Forall
	Sum
	Set // of the body's values
	Lambda
)

// Symbol is a parameter or a variable.
type Symbol struct {
	Name     string
	Variable bool
	Integer  bool
	Binary   bool
	Size     bool // it is the length of some list
}

// Var is a bound name, which stands for an index.
type Var struct {
	id int64

	// Untyped means that nothing where it is bound gives its range.
	Untyped bool
}

var lastVar atomic.Int64

// NewVar returns a name that differs from all others.
func NewVar() *Var { return &Var{id: lastVar.Add(1)} }

// Expr is a term or a proposition. It does not change once built.
type Expr struct {
	Op     Op
	Name   string
	Number *big.Rat
	Symbol *Symbol
	Var    *Var
	Vars   []*Var
	Args   []*Expr

	size int
}

// maxSize bounds an expression in which definitions have been written out, as
// each of a chain of them may double it.
const maxSize = 4000

// New returns op of the arguments.
func New(op Op, args ...*Expr) *Expr { return build(Expr{Op: op, Args: args}) }

func build(e Expr) *Expr {
	e.size = 1
	for _, arg := range e.Args {
		e.size += arg.size
	}
	if e.size <= maxSize {
		return &e
	}
	summary := Expr{Op: Opaque, size: 1}
	for _, symbol := range e.Symbols() {
		summary.Args = append(summary.Args, &Expr{Op: Entry, Symbol: symbol, size: 1})
		summary.size++
	}
	return &summary
}

func number(value *big.Rat) *Expr { return build(Expr{Op: Number, Number: value}) }

// Numeral returns the number that a literal spells.
func Numeral(text string) *Expr {
	const longestExponent = 3
	_, exponent, _ := strings.Cut(strings.ToLower(text), "e")
	if len(strings.TrimLeft(exponent, "+-")) <= longestExponent {
		if value, ok := new(big.Rat).SetString(strings.ReplaceAll(text, "_", "")); ok {
			return number(value)
		}
	}
	return New(Opaque)
}

// Unread returns an opaque value that is known only by a name.
func Unread(name string) *Expr { return build(Expr{Op: Opaque, Name: name}) }

// Relation returns a comparison, written with one of <= < >= > == and !=.
// Between tuples it compares the parts; between propositions it is opaque.
func Relation(op string, x, y *Expr) *Expr {
	switch {
	case x.IsProposition() || y.IsProposition():
	case op == "!=":
		return Negate(Relation("==", x, y))
	case op == "==" && x.Op == Tuple && y.Op == Tuple && len(x.Args) == len(y.Args):
		parts := make([]*Expr, len(x.Args))
		for i := range parts {
			parts[i] = Relation(op, x.Args[i], y.Args[i])
		}
		return New(And, parts...)
	case op == "==":
		return New(EQ, x, y)
	case op == "<=":
		return New(LE, x, y)
	case op == "<":
		return New(LT, x, y)
	case op == ">=":
		return New(LE, y, x)
	case op == ">":
		return New(LT, y, x)
	}
	return New(Opaque, x, y)
}

// IsProposition reports whether e is known to be true or false.
func (e *Expr) IsProposition() bool { return e.Op >= LE && e.Op <= Forall }

// Int returns a whole number.
func Int(value int64) *Expr { return number(big.NewRat(value, 1)) }

// Of returns a symbol with no indices yet.
func Of(symbol *Symbol) *Expr { return build(Expr{Op: Entry, Symbol: symbol}) }

// Expr returns a use of the name.
func (v *Var) Expr() *Expr { return build(Expr{Op: Bound, Var: v}) }

// Call returns a function that is known by name alone.
func Call(name string, args ...*Expr) *Expr {
	return build(Expr{Op: Function, Name: name, Args: args})
}

// Bind returns a Forall, Sum, Set or Lambda.
func Bind(op Op, vars []*Var, guard, body *Expr) *Expr {
	return build(Expr{Op: op, Vars: vars, Args: []*Expr{guard, body}})
}

// True returns the proposition that always holds.
func True() *Expr { return New(And) }

// Neg returns -a.
func Neg(a *Expr) *Expr { return New(Mul, Int(-1), a) }

// Minus returns a - b.
func Minus(a, b *Expr) *Expr { return New(Add, a, Neg(b)) }

// Divide returns a / b.
func Divide(a, b *Expr) *Expr { return New(Mul, a, Call(inverse, b)) }

const inverse = "1/"

// Power returns base to the power exponent.
func Power(base, exponent *Expr) *Expr {
	const maxFactors = 16
	if n := exponent.Number; n != nil && n.IsInt() && n.Sign() >= 0 && n.Cmp(big.NewRat(maxFactors, 1)) <= 0 {
		return New(Mul, slices.Repeat([]*Expr{base}, int(n.Num().Int64()))...)
	}
	return Call("power", base, exponent)
}

// Choose returns yes where the condition holds and no elsewhere. "1 if x = 1 else 0"
// is x itself for a binary x, and is how Lean often reads one as a number.
func Choose(condition, yes, no *Expr) *Expr {
	is := func(e *Expr, value int64) bool { return e.Op == Number && e.Number.Cmp(big.NewRat(value, 1)) == 0 }
	if condition.Op == EQ && is(condition.Args[1], 1) && is(yes, 1) && is(no, 0) {
		if entry := condition.Args[0]; entry.Op == Entry && entry.Symbol.Binary {
			return entry
		}
	}
	return New(If, condition, yes, no)
}

// Implies returns the proposition that conclusion holds where condition does.
func Implies(condition, conclusion *Expr) *Expr { return Bind(Forall, nil, condition, conclusion) }

// ZeroOrOne returns the proposition that a value is binary.
func ZeroOrOne(value *Expr) *Expr { return New(Or, New(EQ, value, Int(0)), New(EQ, value, Int(1))) }

// Walk calls visit on e and, unless it returns false, on all below it.
func (e *Expr) Walk(visit func(*Expr) bool) {
	if visit(e) {
		for _, arg := range e.Args {
			arg.Walk(visit)
		}
	}
}

// Symbols lists the symbols that e mentions, each once.
func (e *Expr) Symbols() []*Symbol {
	var symbols []*Symbol
	e.Walk(func(part *Expr) bool {
		if part.Op == Entry && !slices.Contains(symbols, part.Symbol) {
			symbols = append(symbols, part.Symbol)
		}
		return true
	})
	return symbols
}

// has reports whether any part of e, outside the guards of types, passes test.
func (e *Expr) has(test func(*Expr) bool) bool {
	if e.Op == Typed {
		return false
	}
	return test(e) || slices.ContainsFunc(e.Args, func(arg *Expr) bool { return arg.has(test) })
}

// Uses reports whether e mentions v outside the guards of types.
func (e *Expr) Uses(v *Var) bool { return e.has(func(part *Expr) bool { return part.Var == v }) }

func isOpaque(e *Expr) bool { return e.Op == Opaque || e.Op == Set || e.Op == Lambda }

func isVariable(e *Expr) bool { return e.Op == Entry && e.Symbol.Variable }

func isComparison(e *Expr) bool { return e.Op >= LE && e.Op <= NE }

// Conjuncts lists the parts of a conjunction.
func Conjuncts(e *Expr) []*Expr {
	if e.Op != And {
		return []*Expr{e}
	}
	var parts []*Expr
	for _, arg := range e.Args {
		parts = append(parts, Conjuncts(arg)...)
	}
	return parts
}

// Negate returns the opposite of a proposition.
func Negate(e *Expr) *Expr {
	switch e.Op {
	case LE:
		return New(LT, e.Args[1], e.Args[0])
	case LT:
		return New(LE, e.Args[1], e.Args[0])
	case EQ:
		return New(NE, e.Args...)
	case NE:
		return New(EQ, e.Args...)
	case Not:
		return e.Args[0]
	case And, Or:
		var parts []*Expr
		for _, arg := range e.Args {
			if arg.Op != Typed {
				parts = append(parts, Negate(arg))
			}
		}
		if len(parts) == 1 {
			return parts[0]
		}
		if e.Op == And {
			return New(Or, parts...)
		}
		return New(And, parts...)
	default:
		return New(Not, e)
	}
}
