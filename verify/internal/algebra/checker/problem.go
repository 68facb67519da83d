package checker

import (
	"fmt"
	"slices"
)

// Fact says that Claim holds for all integer values of its indices that meet If.
// The indices are i1, i2, …, one for each of Letters.
type Fact struct {
	Claim
	If      []Claim
	Letters []string // what the code calls the indices

	Name  string // unique in the Problem
	Title string // shared by the facts that come from one statement

	Needs    []string // the conditions to derive before it may be used
	Optional bool     // a condition that need be derived only for a fact that Needs it
}

// Key is equal for facts that are written alike.
func (f *Fact) Key() string {
	guards := make([]string, len(f.If))
	for i, guard := range f.If {
		guards[i] = guard.String()
	}
	slices.Sort(guards)
	return fmt.Sprint(len(f.Letters), slices.Compact(guards), f.String())
}

// Problem is what a pair of models gives to a proof, and asks of it.
type Problem struct {
	Symbols    map[string]*Symbol
	Known      []*Fact // of every instance of A
	Conditions []*Fact // to derive: ranges, divisors, and B's shapes, types and assumptions
	A, B       Side

	// Gaps are the reasons why no proof can be complete.
	Gaps []string
}

// Side is one of the models.
type Side struct {
	Name      string
	Variables []*Variable
	Rows      []*Fact // with the bounds of the variables
	Objective Poly    // to minimize
	Maximize  bool    // Objective is the negation of what the model states

	// Opaque names the rows that are not understood, and that the other side has
	// too. Copied gives the variables that they read the values that they must have.
	Opaque []string
	Copied Map
}

// Variable is a family of variables.
type Variable struct {
	*Symbol
	Domain  Poly     // 1 at the values of i1, i2, … that are one of its keys
	Letters []string // what the code calls its indices
}
