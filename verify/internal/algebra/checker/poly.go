package checker

// The normal form
//
// Every quantity is a polynomial whose terms may be sums over all the integers:
//
//	coefficient * sum(indices, factor * factor * …)
//
// A loop's range and its guards are factors too, as tests that are 1 or 0, so
// that "the sum over 0 <= i < n of x[i]" is sum(i, (i >= 0) * (n-i-1 >= 0) * x(i)).
// Exchanging, shifting and splitting sums are then plain algebra.
//
// Every function here is total, with recip(0) = 0, and returns a polynomial with
// the same value as its arguments describe, whatever values the symbols have. So
// equal text means an equal value. The converse is not needed for soundness.

import (
	"slices"
	"strings"

	"flare/milp/rat"
)

// Poly is a sum of terms, in the order of their keys. Nil is zero.
type Poly []Term

// Term is Coef times the sum, over all integer values of Over, of the product of
// Factors. Only finitely many of those products are not zero.
type Term struct {
	Coef    rat.Rat
	Over    []string
	Factors []*Atom
	Key     string // the text of all but Coef; empty for a constant
}

// maxTerms keeps a product of many brackets from filling the memory.
const maxTerms = 20_000

// Const returns a constant.
func Const(c rat.Rat) Poly {
	if c.IsZero() {
		return nil
	}
	return Poly{{Coef: c}}
}

// Int returns a whole constant.
func Int(n int64) Poly { return Const(rat.Int(n)) }

// Add returns the sum of polynomials.
func Add(polys ...Poly) Poly {
	terms := slices.Concat(polys...)
	slices.SortFunc(terms, func(a, b Term) int { return strings.Compare(a.Key, b.Key) })
	sum := terms[:0]
	for _, t := range terms {
		if last := len(sum) - 1; last >= 0 && sum[last].Key == t.Key {
			sum[last].Coef = sum[last].Coef.Add(t.Coef)
		} else {
			sum = append(sum, t)
		}
	}
	return slices.DeleteFunc(sum, func(t Term) bool { return t.Coef.IsZero() })
}

// Plus returns p + q.
func (p Poly) Plus(q Poly) Poly { return Add(p, q) }

// Minus returns p - q.
func (p Poly) Minus(q Poly) Poly { return Add(p, q.Neg()) }

// Neg returns -p.
func (p Poly) Neg() Poly { return p.Scale(rat.Int(-1)) }

// Scale returns c times p.
func (p Poly) Scale(c rat.Rat) Poly {
	if c.IsZero() {
		return nil
	}
	scaled := slices.Clone(p)
	for i := range scaled {
		scaled[i].Coef = scaled[i].Coef.Mul(c)
	}
	return scaled
}

// Times returns the product of p and q.
func (p Poly) Times(q Poly) Poly {
	if len(p)*len(q) > maxTerms {
		Refuse("a formula has too many terms")
	}
	products := make([]Poly, 0, len(p)*len(q))
	for _, a := range p {
		for _, b := range q {
			products = append(products, a.times(b))
		}
	}
	return Add(products...)
}

func (t Term) times(u Term) Poly {
	coef := t.Coef.Mul(u.Coef)
	if t.height() < u.height() || t.Key == "" {
		t, u = u, t
	}
	switch {
	case u.Key == "":
		t.Coef = coef
		return Poly{t}
	case len(u.Over) == 0 && (len(t.Over) == 0 || u.height() < t.height()):
		return Poly{newTerm(coef, t.Over, slices.Concat(t.Factors, u.Factors))}
	}
	left, right := Fresh(len(t.Over)), Fresh(len(u.Over))
	return sum(slices.Concat(left, right), t.Open(left).Times(u.Open(right)))
}

// Product returns the product of atoms.
func Product(factors ...*Atom) Poly { return Poly{newTerm(rat.Int(1), nil, slices.Clone(factors))} }

// newTerm sorts the factors, which it may change. A test counts once, and
// x * recip(x) is the test that x is not zero.
func newTerm(coef rat.Rat, over []string, factors []*Atom) Term {
	for i, f := range factors {
		if f.Op != Recip || len(f.Args[0]) > 1 {
			continue
		}
		at := slices.IndexFunc(factors, func(g *Atom) bool { return g.Key == f.Args[0][0].Key })
		if at >= 0 {
			factors[i] = newAtom(Atom{Op: Test, Rel: Unequal, Args: f.Args})
			return newTerm(coef, over, slices.Delete(factors, at, at+1))
		}
	}
	slices.SortFunc(factors, func(a, b *Atom) int { return strings.Compare(a.Key, b.Key) })
	factors = slices.CompactFunc(factors, func(a, b *Atom) bool { return a.Op == Test && a.Key == b.Key })
	keys := make([]string, len(factors))
	for i, f := range factors {
		keys[i] = f.Key
	}
	key := strings.Join(keys, "*")
	if len(over) > 0 {
		key = "sum(" + strings.Join(over, ",") + "," + key + ")"
	}
	return Term{Coef: coef, Over: over, Factors: factors, Key: key}
}

// String returns the text that a certificate holds. Equal text is an equal value.
func (p Poly) String() string {
	if len(p) == 0 {
		return "0"
	}
	var text strings.Builder
	for i, t := range p {
		if t.Coef.Sign() < 0 {
			text.WriteByte('-')
		} else if i > 0 {
			text.WriteByte('+')
		}
		if size := t.Coef.Abs(); t.Key == "" {
			text.WriteString(size.String())
		} else if !size.Equal(rat.Int(1)) {
			text.WriteString(size.String() + "*")
		}
		text.WriteString(t.Key)
	}
	return text.String()
}

// Split returns the constant term, and the rest.
func (p Poly) Split() (constant rat.Rat, rest Poly) {
	if len(p) > 0 && p[0].Key == "" {
		return p[0].Coef, p[1:]
	}
	return rat.Int(0), p
}

// Equal reports whether p and q have the same normal form.
func (p Poly) Equal(q Poly) bool {
	return slices.EqualFunc(p, q, func(a, b Term) bool { return a.Key == b.Key && a.Coef.Equal(b.Coef) })
}

// Whole reports whether the form of p shows it to be an integer.
func (p Poly) Whole() bool {
	return !slices.ContainsFunc(p, func(t Term) bool { return !t.Coef.IsInt() || !t.wholeFactors() })
}

func (t Term) wholeFactors() bool {
	return !slices.ContainsFunc(t.Factors, func(f *Atom) bool { return f.Op == Recip || f.Op == Apply && !f.Symbol.Whole })
}

// Reads reports whether p depends on any of the indices.
func (p Poly) Reads(names ...string) bool {
	return slices.ContainsFunc(p, func(t Term) bool {
		return slices.ContainsFunc(t.Factors, func(f *Atom) bool { return f.Reads(names...) })
	})
}

// Free lists the indices on which p depends.
func (p Poly) Free() []string { return newAtom(Atom{Op: Floor, Args: []Poly{p}}).free }

// Solve returns the value that the index has where p is zero, if p is the index
// or its negation, plus an integer that does not depend on it.
func (p Poly) Solve(name string) (value Poly, ok bool) {
	at := slices.IndexFunc(p, func(t Term) bool { return t.Key == name })
	if at < 0 || !p[at].Coef.Abs().Equal(rat.Int(1)) {
		return nil, false
	}
	rest := slices.Concat(p[:at], p[at+1:])
	return rest.Scale(p[at].Coef.Neg()), rest.Whole() && !rest.Reads(name)
}

// Substitute puts values in place of indices, all at once. Each must be an integer.
func (p Poly) Substitute(names []string, values []Poly) Poly {
	touches := func(a *Atom) bool { return a.Reads(names...) }
	return p.rewrite(touches, func(a *Atom, args []Poly) Poly {
		if a.Op == Index {
			return values[slices.Index(names, a.Key)]
		}
		return a.With(args)
	})
}

// Replace puts a value in place of each occurrence of an atom.
func (p Poly) Replace(old *Atom, value Poly) Poly {
	touches := func(a *Atom) bool { return strings.Contains(a.Key, old.Key) }
	return p.rewrite(touches, func(a *Atom, args []Poly) Poly {
		if a.Key == old.Key {
			return value
		}
		return a.With(args)
	})
}

// Map gives some variables a value, as a formula in the indices i1, i2, ….
type Map map[*Symbol]Poly

// Apply puts the map's values in place of its variables.
func (m Map) Apply(p Poly) Poly {
	return p.rewrite(func(a *Atom) bool { return a.Varies }, func(a *Atom, args []Poly) Poly {
		if value, ok := m[a.Symbol]; ok {
			return value.Substitute(Names(0, len(args)), args)
		}
		return a.With(args)
	})
}

// rewrite rebuilds, from the inside out, the atoms that it touches. The indices
// of a sum get fresh names meanwhile, so that no new value is captured.
func (p Poly) rewrite(touches func(*Atom) bool, build func(a *Atom, args []Poly) Poly) Poly {
	parts := make([]Poly, len(p))
	for i, t := range p {
		switch {
		case !slices.ContainsFunc(t.Factors, touches):
			parts[i] = p[i : i+1]
		case len(t.Over) > 0:
			names := Fresh(len(t.Over))
			parts[i] = sum(names, t.Open(names).rewrite(touches, build))
		default:
			parts[i] = t.rewrite(touches, build)
		}
	}
	return Add(parts...)
}

func (t Term) rewrite(touches func(*Atom) bool, build func(a *Atom, args []Poly) Poly) Poly {
	coef := t.Coef
	var plain []*Atom
	var others []Poly
	for _, f := range t.Factors {
		if !touches(f) {
			plain = append(plain, f)
			continue
		}
		args := make([]Poly, len(f.Args))
		for i, arg := range f.Args {
			args[i] = arg.rewrite(touches, build)
		}
		if value := build(f, args); len(value) == 1 && len(value[0].Over) == 0 {
			coef = coef.Mul(value[0].Coef)
			plain = append(plain, value[0].Factors...)
		} else {
			others = append(others, value)
		}
	}
	product := Poly{newTerm(coef, nil, plain)}
	for _, value := range others {
		product = product.Times(value)
	}
	return product
}
