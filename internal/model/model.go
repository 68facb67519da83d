// Package model holds a formulation as typed mathematics that is true for all
// sizes and all data. Package lift reads one from Python, and package ground
// turns it into the numbers of one instance.
//
// A Model makes one promise. On an instance that meets its Assumptions and its
// Conditions, and on which its unknowns can be computed, the code raises no
// error and builds exactly the variables, the rows and the objective that the
// Model states. Arithmetic is exact, even on an unknown such as a square root, with
// which Python goes on rounding. Numbers other than 0 are taken to lie between 1e-13
// and 1e20 in size, beyond which a solver reads them as 0 or as infinite. The promise
// leaves out errors that come from the names of rows and columns, and those that
// PuLP raises for a false comparison in which no variable is left.
//
// Whatever lifting does not understand stays in the Model as Code: an Unknown
// symbol, an Opaque or Unread row, or an assumption without a Test.
package model

import (
	"slices"
	"strings"

	"flare/milp"
)

// Model is one formulation. Nothing in it changes once it has been lifted.
type Model struct {
	// Symbols are in the order in which they arise, so each refers only to
	// earlier ones, but that the shape of a parameter may name a later parameter.
	Symbols     []*Symbol
	Assumptions []Assumption
	Conditions  []Condition
	Rows        []Row
	Objective   Objective

	// Computations are the statements that were not understood, and that leave the
	// model alone. They give the unknowns, and any of them may raise an error.
	Computations []*Code
}

// Kind says what a Symbol is.
type Kind int

// The kinds of symbol.
const (
	Parameter  Kind = iota // the instance gives its value
	Definition             // Value gives it, and reads no variable
	Unknown                // Code gives it
	Variable               // the solver gives it
)

// Symbol is a named value, or a family of them. Its identity is its address.
type Symbol struct {
	Pos
	Kind        Kind
	Name        string // unique in its Model
	Description string
	Type        Type // of one member of the family

	// The family has one member for each value that Over gives to Indices. Over
	// binds just these indices, though perhaps in another order. A symbol of type
	// Any with no indices, as an Unknown is, takes any number of subscripts.
	Indices []*Index
	Over    Scope

	// For a Collection: the type of each part of an item, and whether it is sure
	// that no item is repeated. An item that is not a tuple has one part.
	Parts    []Type
	Distinct bool

	Value Expr // of a Definition, in terms of Indices

	// Lower and Upper bound a Variable, in terms of Indices; nil is no bound. A
	// Binary one lies between 0 and 1 besides.
	Lower, Upper Expr

	// An Unknown is the value of the Python expression Result once Code has run. A
	// Parameter has a Result if it is a part of what the instance gives, such as the
	// length of a script's list; that reads only the instance's names.
	Code   *Code
	Result string

	// FieldOf names the script's parameter of whose records this one is a field.
	FieldOf string
}

// WrittenName is the Name without the primes that make it unique.
func (s *Symbol) WrittenName() string { return strings.TrimRight(s.Name, "'") }

// Code is Python that was not understood. It equals only the same Text over
// equal Reads.
type Code struct {
	Pos
	Text  string // whole statements, without their common indentation
	Why   string // what was not understood
	Reads []Read // sorted by name
	Order int    // is greater for code that ends later
}

// Read is a name that Code reads, itself or through a function that it calls.
// It holds either a whole Symbol, or what Builtin names, such as "math.floor"
// or "the model". The Symbol is a Parameter, a Variable, or an Unknown that stands
// for the earlier statement which left the name so, understood or not. Such an
// Unknown need not be among the Model's Symbols.
type Read struct {
	Name    string
	Symbol  *Symbol
	Form    string // how Python holds the Symbol, where there is a choice
	Builtin string
}

// Symbols lists the parameters and the variables that the code reads, itself or
// through the earlier statements that it rests on.
func (c *Code) Symbols() []*Symbol {
	var found []*Symbol
	seen := map[*Symbol]bool{}
	for pending := []*Code{c}; len(pending) > 0; pending = pending[1:] {
		for _, read := range pending[0].Reads {
			switch s := read.Symbol; {
			case s == nil || seen[s]:
			case s.Kind == Unknown:
				pending = append(pending, s.Code)
			default:
				found = append(found, s)
			}
			seen[read.Symbol] = true
		}
	}
	return found
}

// Fact says that Test holds everywhere in Over.
type Fact struct {
	Over Scope
	Test Expr
}

// Condition is a fact on which the reading of the code rests, such as that a
// subscript is in range or that a divisor is not zero. Every expression that
// Python evaluates leaves its conditions, even if no row uses its value.
type Condition struct {
	Pos
	Fact
	Why string

	// Raises says that the code raises an error on any instance where this is the
	// first condition to fail. Without it the code may go on with another meaning,
	// as it does for a negative subscript of a list.
	Raises bool
}

// Assumption is a fact that the formulation asks of its instances. An assert
// gives one for each of its conjuncts.
type Assumption struct {
	Pos
	Fact
	Source int   // among the formulation's assumptions; -1 if it is not one of them
	Code   *Code // in place of the Fact, if it was not understood

	// Conditions must hold for the Fact to be what the code tests.
	Conditions []Condition
}

// RowKind says what a Row states.
type RowKind int

// The kinds of row. More may be added, so refuse one that you do not know.
const (
	Linear    RowKind = iota // Left Sense Right
	Indicator                // Left Sense Right, if the variable Switch is On
	Integral                 // the variable Left is a whole number
	Opaque                   // Code adds constraints on the variables that it reads, and does nothing else to the model
	Unread                   // Code may do anything, so the rest of the Model need not be true
)

// Row is a family of constraints: one for each pass through Over.
type Row struct {
	Pos
	Kind   RowKind
	Source int // among the formulation's constraints; in a script, among the statements that add any; else -1
	Over   Scope

	// Left and Right are linear in the variables.
	Left, Right Expr
	Sense       milp.Sense

	// Bound says that the code states this Linear row as a bound of the variable
	// Left, and so adds no row for it.
	Bound bool

	Switch *Ref
	On     bool

	Code *Code
}

// Objective is linear in the variables. If the code that sets it was not
// understood, Value is nil, and that code is also an Unread row.
type Objective struct {
	Pos
	Value    Expr
	Maximize bool
	Code     *Code
}

// Part is what one piece of code, such as a row of a JSON formulation, adds to a Model.
type Part struct {
	Symbols      []*Symbol
	Assumptions  []Assumption
	Conditions   []Condition
	Rows         []Row
	Computations []*Code
	Objective    *Objective // as the code leaves it; nil if it leaves it alone

	// Defines is the symbol for what the code leaves in the name of its row, if it has
	// one. It is an Unknown if nothing better can be said, and may be of an earlier part.
	Defines *Symbol

	// Names are those that the code reads, itself or through a function, in order.
	Names []string
}

// Codes lists what was not understood of the part.
func (p Part) Codes() []*Code {
	codes := slices.Clone(p.Computations)
	for _, symbol := range p.Symbols {
		codes = append(codes, symbol.Code)
	}
	for _, assumption := range p.Assumptions {
		codes = append(codes, assumption.Code)
	}
	for _, row := range p.Rows {
		codes = append(codes, row.Code)
	}
	if p.Objective != nil {
		codes = append(codes, p.Objective.Code)
	}
	return slices.DeleteFunc(codes, func(code *Code) bool { return code == nil })
}

// Whole returns all of the model as one part.
func (m *Model) Whole() Part {
	return Part{
		Symbols: m.Symbols, Assumptions: m.Assumptions, Conditions: m.Conditions,
		Rows: m.Rows, Computations: m.Computations, Objective: &m.Objective,
	}
}

// Pair is two models, and the map from A's parameters to B's. They share no
// symbol and no index. Two scripts have the same data, so what their sample shows
// stands among A's assumptions only, and B's promise rests on those too.
type Pair struct {
	A, B *Model
	Map  Map
}

// Map gives B's parameters in terms of A's.
type Map struct {
	Symbols      []*Symbol // its own definitions and unknowns
	Conditions   []Condition
	Computations []*Code

	// Values holds, for each parameter of B, one of A's parameters or of Symbols.
	// Unless that is an Unknown it has as many indices, but nothing says that it
	// has the shape or the type that B declares.
	Values map[*Symbol]*Symbol
}

// Source is a piece of Python, and where it comes from.
type Source struct {
	File string
	Line int    // of its first line in File; 0 if unknown
	Row  string // such as "constraint 3"; empty if Text is the whole file
	Text string
}

// Pos is a place in a Source. The zero value is no place.
type Pos struct {
	In     *Source
	Offset int
}

// Position lets every node that embeds a Pos tell where it is.
func (p Pos) Position() Pos { return p }

// Line is the line in the file, or 0. All of a JSON row is on the row's line.
func (p Pos) Line() int {
	switch {
	case p.In == nil:
		return 0
	case p.In.Row != "":
		return p.In.Line
	}
	return 1 + strings.Count(p.In.Text[:p.Offset], "\n")
}

// Symbol finds a symbol by its name, or returns nil.
func (m *Model) Symbol(name string) *Symbol {
	at := slices.IndexFunc(m.Symbols, func(s *Symbol) bool { return s.Name == name })
	if at < 0 {
		return nil
	}
	return m.Symbols[at]
}

// Of lists the symbols of one kind.
func (m *Model) Of(kind Kind) []*Symbol {
	return slices.DeleteFunc(slices.Clone(m.Symbols), func(s *Symbol) bool { return s.Kind != kind })
}

// Has reports whether there is a row of that kind.
func (m *Model) Has(kind RowKind) bool {
	return slices.ContainsFunc(m.Rows, func(row Row) bool { return row.Kind == kind })
}

// Transparent reports whether every constraint and the objective were understood.
func (m *Model) Transparent() bool { return !m.Has(Opaque) && !m.Has(Unread) }
