package model

import "flare/milp/rat"

// Type is the kind of value that an expression has.
type Type int

// The types. The first three are numbers, each within the one before.
const (
	Real       Type = iota
	Integer         // a whole number
	Binary          // 0 or 1
	Bool            // true or false; never used as a number
	Label           // a name, such as "north"; it can only be tested for equality
	Collection      // items to range over, perhaps with repeats
	Any             // comes from an Unknown, or is a Tuple; where it is used as a number, it is one
)

// IsNumber reports whether t is Real, Integer or Binary.
func (t Type) IsNumber() bool { return t <= Binary }

// IsWhole reports whether t is Integer or Binary.
func (t Type) IsWhole() bool { return t == Integer || t == Binary }

// Expr is a *Number, a *Text, an *Index, a *Ref, an *Apply or a *Fold. It never
// changes, so one may be part of several others.
type Expr interface {
	Position() Pos
	isExpr()
}

// The expressions.
type (
	// Number is a constant.
	Number struct {
		Pos
		Value rat.Rat
	}
	// Text is a constant Label.
	Text struct {
		Pos
		Value string
	}
	// Index is a name that a Clause binds. Its identity is its address, and no
	// clause binds one that a clause around it has bound.
	Index struct {
		Pos
		Name string // for display; two indices may share it
		Type Type
	}
	// Ref is one member of a Symbol: it has a subscript for each of its Indices.
	// That the member exists is among the Conditions.
	Ref struct {
		Pos
		Symbol     *Symbol
		Subscripts []Expr
	}
	// Apply is an operator with its arguments.
	Apply struct {
		Pos
		Op   Op
		Args []Expr
	}
	// Fold applies Op to the values of Body in each pass through Over. Op is Add,
	// Min, Max, And, Or, List or Set: a sum, an extreme, "for all", "there is", or
	// a collection.
	Fold struct {
		Pos
		Op   Op
		Over Scope
		Body Expr
	}
)

func (*Number) isExpr() {}
func (*Text) isExpr()   {}
func (*Index) isExpr()  {}
func (*Ref) isExpr()    {}
func (*Apply) isExpr()  {}
func (*Fold) isExpr()   {}

// Scope is nested loops and guards, the outermost first. An empty one has one pass.
type Scope []Clause

// Clause is a loop if it has Indices, and otherwise the guard Test. A loop makes
// a pass for each item of the collection In, repeats included, and binds one
// index to each part of the item.
type Clause struct {
	Indices []*Index
	In      Expr
	Test    Expr
}

// Op is an operator. Its text is the name that String gives it.
type Op string

// The operators. Only Add, Sub, Neg, Mul, Div, If and a Fold with Add can hold a
// variable: in at most one factor, and never in a divisor or a test.
const (
	Add      Op = "+" // of two; the only operator on numbers that a Fold has, besides Min and Max
	Sub      Op = "-"
	Neg      Op = "neg"
	Mul      Op = "*"
	Div      Op = "/"
	FloorDiv Op = "//" // floor(a / b)
	Mod      Op = "%"  // a - b*floor(a / b), which has the sign of b
	Pow      Op = "**" // with a whole exponent
	Abs      Op = "abs"
	Floor    Op = "floor"
	Ceil     Op = "ceil"
	Min      Op = "min" // of two or more
	Max      Op = "max"
	If       Op = "if" // test, then, else

	Eq       Op = "=="
	Ne       Op = "!="
	Lt       Op = "<"
	Le       Op = "<="
	Gt       Op = ">"
	Ge       Op = ">="
	Not      Op = "not"
	And      Op = "and" // of any number; of none, true
	Or       Op = "or"  // of any number; of none, false
	Iff      Op = "iff"
	Whole    Op = "whole"    // the argument is an integer
	Truthy   Op = "truthy"   // Python takes the argument, of type Any, as true
	In       Op = "in"       // item, collection
	Distinct Op = "distinct" // no item of the collection is repeated

	Tuple Op = "tuple" // an item of several parts, none of them a Tuple
	Range Op = "range" // low, high: the integers with low <= i < high; a step is written as a guard
	List  Op = "list"  // the collection of the arguments
	Set   Op = "set"   // the same without repeats
	Len   Op = "len"   // how many items a collection has, repeats included
	At    Op = "at"    // a collection that is a parameter, and a position from 0: the item there
)

// Int returns the constant n.
func Int(n int64) *Number { return &Number{Value: rat.Int(n)} }

// Call applies an operator. The result has the position of its first argument.
func Call(op Op, args ...Expr) *Apply {
	call := &Apply{Op: op, Args: args}
	if len(args) > 0 {
		call.Pos = args[0].Position()
	}
	return call
}

// For returns the loop that binds the indices to each item of a collection.
func For(in Expr, indices ...*Index) Clause { return Clause{Indices: indices, In: in} }

// Guard returns the clause that lets a pass through only if test holds.
func Guard(test Expr) Clause { return Clause{Test: test} }

// Bound lists the indices that the scope binds.
func (s Scope) Bound() []*Index {
	var bound []*Index
	for _, clause := range s {
		bound = append(bound, clause.Indices...)
	}
	return bound
}

// With returns a new scope, with more clauses inside those of s.
func (s Scope) With(inner ...Clause) Scope { return append(s[:len(s):len(s)], inner...) }

// Is returns the arguments of e if it is an Apply of op.
func Is(e Expr, op Op) (args []Expr, ok bool) {
	if call, ok := e.(*Apply); ok && call.Op == op {
		return call.Args, true
	}
	return nil, false
}

// PartsOf returns the parts of a Tuple, and anything else as its own one part.
func PartsOf(item Expr) []Expr {
	if parts, ok := Is(item, Tuple); ok {
		return parts
	}
	return []Expr{item}
}

// Item undoes PartsOf.
func Item[E Expr](parts ...E) Expr {
	if len(parts) == 1 {
		return parts[0]
	}
	return Call(Tuple, Exprs(parts)...)
}

// Exprs returns the nodes, such as a symbol's Indices, as expressions.
func Exprs[E Expr](nodes []E) []Expr {
	exprs := make([]Expr, len(nodes))
	for i, node := range nodes {
		exprs[i] = node
	}
	return exprs
}

// TypeOf returns the narrowest type that the form of e shows.
func TypeOf(e Expr) Type {
	switch e := e.(type) {
	case *Number:
		if e.Value.IsInt() {
			return Integer
		}
		return Real
	case *Text:
		return Label
	case *Index:
		return e.Type
	case *Ref:
		return e.Symbol.Type
	case *Fold:
		return resultType(e.Op, []Expr{e.Body})
	case *Apply:
		return resultType(e.Op, e.Args)
	}
	return Any
}

func resultType(op Op, args []Expr) Type {
	switch op {
	case Add, Sub, Neg, Mul, Mod, Abs, Min, Max:
		return numberType(args)
	case Pow:
		if power, ok := args[1].(*Number); ok && power.Value.Sign() >= 0 {
			return numberType(args)
		}
		return Real
	case Div:
		return Real
	case FloorDiv, Floor, Ceil, Len:
		return Integer
	case If:
		then, otherwise := TypeOf(args[1]), TypeOf(args[2])
		switch { // each is taken once, as a table that is written in place is a long chain of these
		case then == otherwise:
			return then
		case then.IsWhole() && otherwise.IsWhole():
			return Integer
		}
		return Real
	case Range, List, Set:
		return Collection
	case At:
		if ref, ok := args[0].(*Ref); ok && len(ref.Symbol.Parts) == 1 {
			return ref.Symbol.Parts[0]
		}
		return Any
	case Tuple:
		return Any
	default:
		return Bool
	}
}

func numberType(args []Expr) Type {
	for _, arg := range args {
		if !TypeOf(arg).IsWhole() {
			return Real
		}
	}
	return Integer
}
