package script

import (
	"flare/dataset/snippet"
	"flare/milp/rat"
)

// Parameter is a shared literal, with what its sample shows.
type Parameter struct {
	Name   string
	Sample snippet.Data
	Shape  *Shape
}

// Shape is what is assumed of a value. Its exported fields hold in every instance
// of the Space, which assumes more besides, such as that a table is symmetric.
type Shape struct {
	Kind ShapeKind

	Numbers *Numbers // of a Number

	// A Count is the size of Extent plus Offset, and so is the length of a Table
	// whose Extent is not nil. A Table with none is ragged: each has its own length.
	Extent *Extent
	Offset int

	// Set is what a Member is in. A Table with an Extent and a Set has one entry for
	// each member, in any order. A ragged dict has keys from its Set.
	Set *Set

	Item   *Shape   // of a Table: each item, or each value of a dict
	Fields []*Shape // of a Record, in the order of the sample's items

	// Identity lists the Fields of Item that make up an entry's member of Set, in
	// a Table that is no dict. It is nil if the whole Item is that Label.
	Identity []int

	name     string       // such as "jobs[…][1]"
	like     snippet.Data // one of its values in the sample, for its type and its keys
	seen     []snippet.Data
	still    bool    // a Member or a Choice that no step changes by itself
	distinct bool    // a Member that is in no two entries of one table
	repeats  bool    // a Member that may be in two, although the sample's are distinct
	loose    bool    // a ragged Table of members, whose entries may come and go
	nonEmpty bool    // a ragged Table
	apart    bool    // a loose Table: each member is in just one
	twin     *Shape  // a ragged Table with the same lengths as this one
	graph    *graph  // of a Member or a loose Table that refers to the rows around it
	row      int     // which coordinate is the other end of those arcs
	axes     []axis  // of its coordinates
	outer    *Shape  // the nearest Table around it
	cells    []*cell // its values in the sample, while the shapes are inferred
}

// ShapeKind is the kind of a Shape.
type ShapeKind int

// The kinds of Shape.
const (
	Choice ShapeKind = iota // one of the values that it has in the sample
	Number
	Count
	Member
	Label  // a member of the Set of the Table around it, or a part of one
	Record // a tuple, a list or a dict with the sample's length and keys
	Table  // a list, a tuple, a set or a dict whose items have one shape
)

// Numbers is what is assumed of a number, or of each number in one place of a table.
type Numbers struct {
	Whole    bool
	Min, Max Limit

	// Others are values that a cell may have although the fields above exclude them,
	// such as None, infinity, or the 0 on the diagonal of positive distances.
	Others []snippet.Data

	values    []rat.Rat // of the sample, sorted
	unit      rat.Rat   // the step of the sample's last decimal
	float     bool      // a whole one is written as 3.0
	truth     bool      // they are written as True and False
	small     bool      // they decide how large the model is
	belowOne  bool      // no draw gives 1, although Max allows it
	balanced  bool      // they add up to 0 in the sample, which most draws keep
	sumsToOne bool
	rising    bool
	symmetric bool
	diagonal  *snippet.Data
	triangle  int  // 1 if all below the diagonal is 0, and -1 if all above
	firstZero bool // as the demand of a depot is
	square    int  // which coordinate is the row of a square table; -1 if there is none
	specials  []snippet.Data
	below     []ordering
}

// Limit is an end of a range of numbers, if it is Set.
type Limit struct {
	Set, Open bool
	Value     rat.Rat
}

// Extent is a size that lists, dicts and counts share.
type Extent struct {
	Name   string // of a count or a table, as it is shown
	Sample int    // its size in the sample
	Pinned string // why it keeps that size; "" if it may have any from Least up
	Least  int

	sets    []*Set
	lastly  bool // only its last member may go
	keeps   bool // its first member stays
	counted bool // Name is that of a Count
	shown   int  // what the count or the table of that Name adds to the size
}

// Set is the distinct members that key dicts, fill lists of names, and that cells
// refer to. There are Extent's size plus Offset of them.
type Set struct {
	Name   string
	Extent *Extent
	Offset int

	// The members of a Numbered set are the whole numbers from First up.
	Numbered bool
	First    int

	// Parts is nil unless the members come from other sets: one for a subset, and
	// one for each part of a tuple. Those have no Parts of their own.
	Parts []*Set

	// Complete says that every tuple of the Parts is a member, but for those that
	// NoLoops or Ascending rule out.
	Complete bool
	// NoLoops and Ascending are about the first two Parts that are one set: the two
	// are never the same member, or the first comes before the second.
	NoLoops, Ascending bool

	sample   []snippet.Data
	kept     map[string]bool // the members that the code names, by KeyText
	declared bool            // some table has an entry for each member
	subsets  int
	rigid    bool   // its tuples come and go only with their parts
	graph    *graph // of the two Parts that are one set
	ends     [2]int // which those are
	within   []projection
}
