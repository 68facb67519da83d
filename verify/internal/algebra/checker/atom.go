package checker

import (
	"slices"
	"strconv"
	"strings"

	"flare/milp/rat"
)

// Symbol is a function of its subscripts about which only the facts tell: a
// parameter, a variable or an unknown. It is zero wherever it has no member.
type Symbol struct {
	Name     string // in formulas
	Label    string // for people
	Arity    int
	Whole    bool // its values are integers
	Variable bool

	// Parts is not 0 for a symbol that tells how often a finite collection holds an
	// item. Its last arguments are the item's parts.
	Parts int
}

// Op is the kind of an Atom.
type Op uint8

// The kinds of atom.
const (
	Index Op = iota // an integer, whose name is the Key
	Apply           // Symbol at Args
	Floor           // of Args[0]
	Recip           // 1 / Args[0], or 0 if that is 0
	Test            // 1 if Args[0] stands in Rel to zero, else 0
)

// Atom is a factor of a Term. It never changes.
type Atom struct {
	Op     Op
	Rel    Rel
	Symbol *Symbol
	Args   []Poly
	Key    string
	Varies bool // it reads a variable

	free   []string // the indices that it reads
	height int      // how deeply sums are nested in it
}

func newAtom(a Atom) *Atom {
	texts := make([]string, len(a.Args))
	for i, arg := range a.Args {
		texts[i] = arg.String()
		for _, t := range arg {
			a.height = max(a.height, t.height())
			for _, f := range t.Factors {
				a.Varies = a.Varies || f.Varies
				for _, name := range f.free {
					if !slices.Contains(t.Over, name) && !slices.Contains(a.free, name) {
						a.free = append(a.free, name)
					}
				}
			}
		}
	}
	switch a.Op {
	case Index:
		a.free = []string{a.Key}
	case Apply:
		a.Varies = a.Varies || a.Symbol.Variable
		a.Key = a.Symbol.Name + "(" + strings.Join(texts, ",") + ")"
	case Floor:
		a.Key = "floor(" + texts[0] + ")"
	case Recip:
		a.Key = "recip(" + texts[0] + ")"
	case Test:
		a.Key = "(" + texts[0] + string(a.Rel) + "0)"
	}
	return &a
}

func atomPoly(a Atom) Poly {
	atom := newAtom(a)
	return Poly{{Coef: rat.Int(1), Factors: []*Atom{atom}, Key: atom.Key}}
}

// Reads reports whether the atom depends on any of the indices.
func (a *Atom) Reads(names ...string) bool {
	return slices.ContainsFunc(a.free, func(name string) bool { return slices.Contains(names, name) })
}

// Claim returns what a Test tests.
func (a *Atom) Claim() Claim { return Claim{a.Args[0], a.Rel} }

// With returns the atom's function of other arguments.
func (a *Atom) With(args []Poly) Poly {
	switch a.Op {
	case Apply:
		return a.Symbol.At(args...)
	case Floor:
		return args[0].Floor()
	case Recip:
		return args[0].Recip()
	case Test:
		return Claim{args[0], a.Rel}.Indicator()
	default:
		return Product(a)
	}
}

// Names returns the names of count indices that come after some others. The
// indices of a fact, of a map and of a proof are i1, i2, … from the outside in.
func Names(others, count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = "i" + strconv.Itoa(others+i+1)
	}
	return names
}

// Named returns the index of that name.
func Named(name string) Poly { return atomPoly(Atom{Op: Index, Key: name}) }

// Indices returns the indices of those names.
func Indices(names []string) []Poly {
	values := make([]Poly, len(names))
	for i, name := range names {
		values[i] = Named(name)
	}
	return values
}

// At returns the symbol's value at some subscripts.
func (s *Symbol) At(args ...Poly) Poly {
	return byCases(args, maxCases, func(args []Poly) Poly { return atomPoly(Atom{Op: Apply, Symbol: s, Args: args}) })
}

// Floor returns the greatest integer that is at most p.
func (p Poly) Floor() Poly {
	return byCases([]Poly{p}, maxCases, func(args []Poly) Poly {
		constant, rest := args[0].Split()
		whole := slices.DeleteFunc(slices.Clone(rest), func(t Term) bool { return !Poly{t}.Whole() })
		if len(whole) == len(rest) {
			return rest.Plus(Const(constant.Floor()))
		}
		whole = whole.Plus(Const(constant.Floor()))
		return whole.Plus(atomPoly(Atom{Op: Floor, Args: []Poly{args[0].Minus(whole)}}))
	})
}

// Recip returns 1 / p, or 0 where p is 0.
func (p Poly) Recip() Poly {
	return byCases([]Poly{p}, maxCases, func(args []Poly) Poly {
		p := args[0]
		if len(p) == 0 {
			return nil
		}
		scale := p[0].Coef.Inv()
		if len(p) > 1 || len(p[0].Over) > 0 {
			return atomPoly(Atom{Op: Recip, Args: []Poly{p.Scale(scale)}}).Scale(scale)
		}
		product := Const(scale)
		for _, f := range p[0].Factors {
			if f.Op == Recip {
				product = product.Times(f.Args[0])
			} else {
				product = product.Times(atomPoly(Atom{Op: Recip, Args: []Poly{Product(f)}}))
			}
		}
		return product
	})
}

// maxCases bounds how many tests byCases takes out. The others stay inside.
const maxCases = 10

// byCases takes the tests out of a function's arguments, by
// f(test) = test * f(1) + (not test) * f(0).
func byCases(args []Poly, depth int, f func([]Poly) Poly) Poly {
	test := firstTest(args)
	if test == nil || depth == 0 {
		return f(args)
	}
	opposite := test.Claim().Not().Indicator()
	assume := func(yes, no string) Poly {
		decided := make([]Poly, len(args))
		for i, arg := range args {
			decided[i] = arg.decide(yes, no)
		}
		return byCases(decided, depth-1, f)
	}
	then, otherwise := assume(test.Key, opposite.String()), assume(opposite.String(), test.Key)
	if then.Equal(otherwise) {
		return then
	}
	return Add(Product(test).Times(then), opposite.Times(otherwise))
}

func firstTest(args []Poly) *Atom {
	for _, arg := range args {
		for _, t := range arg {
			at := slices.IndexFunc(t.Factors, func(f *Atom) bool { return f.Op == Test })
			if at >= 0 && len(t.Over) == 0 {
				return t.Factors[at]
			}
		}
	}
	return nil
}

// decide returns p where the test with the key yes is 1, and that with no is 0.
func (p Poly) decide(yes, no string) Poly {
	var terms Poly
	for _, t := range p {
		if len(t.Over) > 0 {
			terms = append(terms, t)
		} else if !slices.ContainsFunc(t.Factors, func(f *Atom) bool { return f.Key == no }) {
			rest := slices.DeleteFunc(slices.Clone(t.Factors), func(f *Atom) bool { return f.Key == yes })
			terms = append(terms, newTerm(t.Coef, nil, rest))
		}
	}
	return Add(terms)
}
