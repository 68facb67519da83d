// Package syntax parses Python. Parse and ParseExpr take the part of it that the
// rows of a formulation are written in. ParseFile takes all of Python 3, so its
// callers must refuse each node and field that they do not know.
package syntax

// Pos is a byte offset in the source.
type Pos int

// Position lets every node that embeds a Pos tell where it is.
func (p Pos) Position() Pos { return p }

// Error is source that does not parse, or that uses what is not supported.
type Error struct {
	Pos
	Message     string
	Unsupported bool
}

func (e *Error) Error() string { return e.Message }

// Expr is an expression: a pointer to one of the types below.
type Expr interface{ Position() Pos }

// The expressions.
type (
	// Name is a name, and also True, False and None.
	Name struct {
		Pos
		Name string
	}
	// Number is a numeric literal as it was written.
	Number struct {
		Pos
		Text string
	}
	// String is a string literal, decoded.
	String struct {
		Pos
		Text string
	}
	// Format is an f-string: its parts are Strings and Fields.
	Format struct {
		Pos
		Parts []Expr
	}
	// Field is a replacement field of an f-string.
	Field struct {
		Pos
		Value Expr
		Repr  bool
		Spec  string
	}
	// Unary is -x, +x, ~x or not x.
	Unary struct {
		Pos
		Op string
		X  Expr
	}
	// Binary is an arithmetic or bitwise operation, "and" or "or".
	Binary struct {
		Pos
		Op   string
		X, Y Expr
	}
	// Compare is a chain of comparisons, with one more operand than operators.
	Compare struct {
		Pos
		Ops      []string
		Operands []Expr
	}
	// Conditional is "Then if Test else Else".
	Conditional struct {
		Pos
		Test, Then, Else Expr
	}
	// Walrus is "Name := Value".
	Walrus struct {
		Pos
		Name  *Name
		Value Expr
	}
	// Display lists the items of a tuple, a list, a set or a dict.
	Display struct {
		Pos
		Kind  Collection
		Items []Expr
	}
	// Pair is "Key: Value" in a dict, or "**Value" if Key is nil.
	Pair struct {
		Pos
		Key, Value Expr
	}
	// Star is *X.
	Star struct {
		Pos
		X Expr
	}
	// Comprehension is a comprehension; of Kind Tuple, a generator expression.
	Comprehension struct {
		Pos
		Kind    Collection
		Item    Expr
		Clauses []Clause
	}
	// Index is X[Index].
	Index struct {
		Pos
		X, Index Expr
	}
	// Slice is "Low:High:Step" in an Index. Each may be nil.
	Slice struct {
		Pos
		Low, High, Step Expr
	}
	// Attribute is X.Name.
	Attribute struct {
		Pos
		X    Expr
		Name string
	}
	// Call is a call.
	Call struct {
		Pos
		Func     Expr
		Args     []Expr
		Keywords []Keyword
	}
	// Function is a lambda, or the value that a def assigns.
	Function struct {
		Pos
		Name   string
		Params []Keyword // each with its default, if it has one
		Rest   string    // the *args parameter
		Block

		// These are set only by ParseFile.
		PositionalOnly int       // how many of Params stand before a "/"
		KeywordOnly    []Keyword // the parameters after "*" or Rest
		Extra          string    // the **kwargs parameter
	}
)

// Collection is the kind of a Display or a Comprehension.
type Collection int

// The collections.
const (
	Tuple Collection = iota
	List
	Set
	Dict
)

// Clause is a "for" of a comprehension, with the "if"s that follow it.
type Clause struct {
	Target, Source Expr
	Tests          []Expr
}

// Keyword is "Name=Value". From ParseFile, "**Value" in a call has the Name "**".
type Keyword struct {
	Name  string
	Value Expr
}

// Block is the body of a function or of a whole snippet.
type Block struct {
	Body      []Stmt
	Bound     []string // the names that it assigns, with repeats
	Global    []string
	Nonlocal  []string
	Generator bool
}

// Stmt is a statement: a pointer to one of the types below.
type Stmt interface{ Position() Pos }

// The statements.
type (
	// Assign gives Value to each target. With none, it only evaluates it.
	Assign struct {
		Pos
		Targets []Expr
		Value   Expr
	}
	// Update is an augmented assignment, such as "x += 1" with Op "+".
	Update struct {
		Pos
		Op            string
		Target, Value Expr
	}
	// If is an if statement. An elif is an If in Else.
	If struct {
		Pos
		Test       Expr
		Then, Else []Stmt
	}
	// For is a for loop.
	For struct {
		Pos
		Target, Source Expr
		Body, Else     []Stmt
	}
	// While is a while loop.
	While struct {
		Pos
		Test       Expr
		Body, Else []Stmt
	}
	// With is a with statement of one item. Target may be nil.
	With struct {
		Pos
		Value, Target Expr
		Body          []Stmt
	}
	// Jump is "break", "continue" or "return", the last with an optional Value.
	Jump struct {
		Pos
		Word  string
		Value Expr
	}
	// Yield is "yield Value" or "yield from Value".
	Yield struct {
		Pos
		From  bool
		Value Expr
	}
	// Assert is an assert statement; from Parse, a raise is one with no Test.
	Assert struct {
		Pos
		Test, Message Expr
	}
	// Delete is "del Target".
	Delete struct {
		Pos
		Target Expr
	}
	// Import binds a module, or its Member, to As. Member "*" binds them all.
	// From ParseFile, the Module of a relative import starts with a dot.
	Import struct {
		Pos
		Module, Member, As string
	}
)

// The nodes that only ParseFile gives. It also gives the operator "@", and gives
// a decorated def or class as the assignment of a call of its decorator.
type (
	// Try is a try statement.
	Try struct {
		Pos
		Body          []Stmt
		Handlers      []Handler
		Else, Finally []Stmt
	}
	// Raise is "raise Exception from Cause". Each may be nil.
	Raise struct {
		Pos
		Exception, Cause Expr
	}
	// Class is the value that a class statement assigns.
	Class struct {
		Pos
		Name     string
		Bases    []Expr
		Keywords []Keyword
		Fields   []string // the names that its body annotates, as a dataclass's does
		Block
	}
	// Other is an expression or a statement that has no node of its own, such as
	// a match statement or a bytes literal. Parts serve only to walk through it.
	Other struct {
		Pos
		What  string // names the construct in a message
		Parts []Node
	}
)

// Handler is "except Type as Name". Type may be nil, and Name empty.
type Handler struct {
	Pos
	Type Expr
	Name string
	Body []Stmt
}

// Node is an expression or a statement.
type Node interface{ Position() Pos }
