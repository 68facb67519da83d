package checker

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"flare/milp/rat"
)

var freshCount atomic.Int64

// Fresh returns names of indices that nothing else has. All are equally long, so
// that they sort by age, and no normal form depends on the counter's value.
func Fresh(count int) []string {
	names := make([]string, count)
	for i := range names {
		names[i] = "_f" + strconv.FormatInt(1<<50+freshCount.Add(1), 32)
	}
	return names
}

func (t Term) height() int {
	height := 0
	for _, f := range t.Factors {
		height = max(height, f.height)
	}
	return height + min(len(t.Over), 1)
}

// Open returns what the term sums, with its indices so named.
func (t Term) Open(names []string) Poly {
	if len(t.Over) == 0 {
		return Poly{t}
	}
	return Poly{{Coef: t.Coef, Factors: t.Factors}}.Substitute(t.Over, Indices(names))
}

// Sum returns the sum of p over all integer values of the indices. It fails
// unless the tests in each term confine them to finitely many: an infinite sum
// could be shifted to show that 0 = 1.
func Sum(names []string, p Poly) (total Poly, finite bool) {
	for _, t := range p {
		inner := Fresh(len(t.Over))
		for _, opened := range t.Open(inner) {
			if !confines(opened, slices.Concat(names, inner), names) {
				return nil, false
			}
		}
	}
	return sum(names, p), true
}

// limit is one end of an index's range.
type limit struct {
	name  string
	upper bool
}

// confines reports whether the term's tests bound the wanted indices from both
// sides. A bound may rest on indices that are bounded already.
func confines(t Term, names, wanted []string) bool {
	var floors []Poly // each is bounded from below wherever the term is not zero
	for _, f := range t.Factors {
		switch {
		case f.Op != Test || f.Rel == Unequal:
		case f.Claim().Member() != nil:
			for _, arg := range f.Claim().Member().Args {
				floors = append(floors, arg, arg.Neg())
			}
		case f.Rel == Equal:
			floors = append(floors, f.Args[0], f.Args[0].Neg())
		default:
			floors = append(floors, f.Args[0])
		}
	}
	known := map[limit]bool{}
	unbounded := func(name string) bool { return !known[limit{name, true}] || !known[limit{name, false}] }
	mayGrow := func(u Term) bool {
		if slices.Contains(names, u.Key) {
			return !known[limit{u.Key, u.Coef.Sign() > 0}]
		}
		return slices.ContainsFunc(names, func(name string) bool { return unbounded(name) && Poly{u}.Reads(name) })
	}
	for before := -1; before < len(known); {
		before = len(known)
		for _, p := range floors {
			for i, u := range p {
				if slices.Contains(names, u.Key) && !slices.ContainsFunc(p[:i], mayGrow) && !slices.ContainsFunc(p[i+1:], mayGrow) {
					known[limit{u.Key, u.Coef.Sign() < 0}] = true
				}
			}
		}
	}
	return !slices.ContainsFunc(wanted, unbounded)
}

// Member returns the count of an item, if the claim is that a collection holds it.
func (c Claim) Member() *Atom {
	constant, rest := c.Poly.Split()
	if c.Rel != AtLeast || constant.Sign() >= 0 || len(rest) != 1 || len(rest[0].Factors) != 1 {
		return nil
	}
	count := rest[0].Factors[0]
	if len(rest[0].Over) > 0 || count.Op != Apply || count.Symbol.Parts == 0 {
		return nil
	}
	return count
}

// sum is Sum for terms that are known to be confined.
func sum(names []string, p Poly) Poly {
	if len(names) == 0 {
		return p
	}
	parts := make([]Poly, len(p))
	for i, t := range p {
		if len(t.Over) > 0 {
			inner := Fresh(len(t.Over))
			parts[i] = sum(slices.Concat(names, inner), t.Open(inner))
		} else {
			parts[i] = t.sum(names)
		}
	}
	return Add(parts...)
}

// sum sums a term that is no sum itself.
func (t Term) sum(names []string) Poly {
	for i, name := range names {
		if rest, ok := t.sumOut(name); ok {
			return sum(slices.Concat(names[:i], names[i+1:]), rest)
		}
	}
	var order []string
	for _, arg := range t.subscripts(names) {
		for _, name := range names {
			root, ok := arg.Solve(name)
			if !ok || slices.Contains(order, name) || slices.ContainsFunc(root, func(u Term) bool { return u.height() > 0 }) {
				continue
			}
			// The subscript is sign * (name - root). Shift the index so that it is the subscript.
			if index := Named(name); !arg.Equal(index) {
				sign := arg.Coef(name)
				return sum(names, Poly{t}.Substitute([]string{name}, []Poly{root.Plus(index.Scale(sign))}))
			}
			order = append(order, name)
			break
		}
	}
	rest := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(order, name) })
	return t.bindInLeastOrder(order, rest)
}

// sumOut sums over one index in closed form: if a test fixes its value, or if
// nothing reads it but its two bounds.
func (t Term) sumOut(name string) (Poly, bool) {
	var others []*Atom
	var lows, highs []Poly
	for _, f := range t.Factors {
		var value Poly
		solved := false
		if f.Op == Test && f.Reads(name) {
			value, solved = f.Args[0].Solve(name)
		}
		switch {
		case solved && f.Rel == Equal:
			return Poly{t}.Substitute([]string{name}, []Poly{value}), true
		case solved && f.Rel == AtLeast && f.Args[0].Coef(name).Sign() > 0:
			lows = append(lows, value)
		case solved && f.Rel == AtLeast:
			highs = append(highs, value)
		default:
			others = append(others, f)
		}
	}
	if len(lows) != 1 || len(highs) != 1 || slices.ContainsFunc(others, func(f *Atom) bool { return f.Reads(name) }) {
		return nil, false
	}
	count := Add(highs[0], lows[0].Neg(), Int(1))
	return Product(others...).Scale(t.Coef).Times(count).Times(Claim{count, AtLeast}.Indicator()), true
}

// Coef returns the coefficient of the term with that key.
func (p Poly) Coef(key string) rat.Rat {
	for _, t := range p {
		if t.Key == key {
			return t.Coef
		}
	}
	return rat.Int(0)
}

// subscripts lists those of the symbols that the indices reach just once, a
// variable's first. They decide how the indices are shifted and ordered.
func (t Term) subscripts(names []string) []Poly {
	atoms := slices.DeleteFunc(slices.Clone(t.Factors), func(f *Atom) bool { return f.Op != Apply || !f.Reads(names...) })
	uses := map[*Symbol]int{}
	for _, f := range atoms {
		uses[f.Symbol]++
	}
	var variables, others []Poly
	for _, f := range atoms {
		if uses[f.Symbol] == 1 && f.Symbol.Variable {
			variables = append(variables, f.Args...)
		} else if uses[f.Symbol] == 1 {
			others = append(others, f.Args...)
		}
	}
	return append(variables, others...)
}

// bindInLeastOrder tries each order of the indices that no subscript has placed.
func (t Term) bindInLeastOrder(order, rest []string) Poly {
	const mostToOrder = 4
	if len(rest) <= 1 || len(rest) > mostToOrder {
		return t.bind(slices.Concat(order, rest))
	}
	choices := make([]Poly, len(rest))
	for i, name := range rest {
		choices[i] = t.bindInLeastOrder(append(slices.Clip(order), name), slices.Concat(rest[:i], rest[i+1:]))
	}
	return slices.MinFunc(choices, func(p, q Poly) int { return cmp.Compare(p.boundText(), q.boundText()) })
}

// boundText is the text of the factors that the indices of the sums reach.
func (p Poly) boundText() string {
	var text strings.Builder
	for _, t := range p {
		for _, f := range t.Factors {
			if f.Reads(t.Over...) {
				text.WriteString(f.Key)
			}
		}
	}
	return text.String()
}

// bind names the indices by their place, and by the height of the sum, which
// sets them apart from those of every sum inside it.
func (t Term) bind(names []string) Poly {
	over := make([]string, len(names))
	for i := range over {
		over[i] = "_" + strconv.Itoa(t.height()+1) + "_" + strconv.Itoa(i)
	}
	renamed := Poly{t}.Substitute(names, Indices(over))
	terms := make(Poly, len(renamed))
	for i, u := range renamed {
		if len(u.Over) > 0 || u.height() != t.height() {
			// Renaming let a sum inside it become simpler, so the height has changed.
			again := Fresh(len(names))
			return sum(again, renamed.Substitute(over, Indices(again)))
		}
		terms[i] = newTerm(u.Coef, over, slices.Clone(u.Factors))
	}
	return Add(terms)
}
