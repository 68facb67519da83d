package checker

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strings"
	"testing"

	"flare/milp/rat"
)

var testSymbols = map[string]*Symbol{
	"n": {Name: "n", Whole: true},
	"w": {Name: "w", Arity: 1, Whole: true},
	"a": {Name: "a", Arity: 1},
	"x": {Name: "x", Arity: 2, Variable: true},
}

// world gives a value to each index. That of "seed" fixes the symbols' values.
type world map[string]rat.Rat

// reach is beyond the range of every sum in these tests.
const reach = 6

func (w world) symbol(s *Symbol, args ...rat.Rat) rat.Rat {
	hash := int64(0)
	for _, c := range fmt.Sprint(w["seed"], s.Name, args) {
		hash = (hash*31 + int64(c)) % 1009
	}
	if s.Whole {
		return rat.Int(hash%5 - 1)
	}
	return rat.New(hash%7-3, 2)
}

func (w world) sum(names []string, body func(world) rat.Rat) (total rat.Rat) {
	if len(names) == 0 {
		return body(w)
	}
	inner := maps.Clone(w)
	for value := int64(-reach); value <= reach; value++ {
		inner[names[0]] = rat.Int(value)
		total = total.Add(inner.sum(names[1:], body))
	}
	return total
}

func truth(value rat.Rat, rel Rel) rat.Rat {
	sign := value.Sign()
	if sign == 0 && (rel == AtLeast || rel == Equal) || sign > 0 && rel != Equal || sign < 0 && rel == Unequal {
		return rat.Int(1)
	}
	return rat.Int(0)
}

func inverse(value rat.Rat) rat.Rat {
	if value.IsZero() {
		return value
	}
	return value.Inv()
}

func (w world) poly(p Poly) (total rat.Rat) {
	for _, t := range p {
		total = total.Add(w.sum(t.Over, func(w world) rat.Rat {
			product := t.Coef
			for _, f := range t.Factors {
				if !product.IsZero() {
					product = product.Mul(w.atom(f))
				}
			}
			return product
		}))
	}
	return total
}

func (w world) atom(a *Atom) rat.Rat {
	args := make([]rat.Rat, len(a.Args))
	for i, arg := range a.Args {
		args[i] = w.poly(arg)
	}
	switch a.Op {
	case Index:
		return w[a.Key]
	case Apply:
		return w.symbol(a.Symbol, args...)
	case Floor:
		return args[0].Floor()
	case Recip:
		return inverse(args[0])
	default:
		return truth(args[0], a.Rel)
	}
}

// formula is a text, and its value worked out with no algebra.
type formula struct {
	text  string
	value func(world) rat.Rat
}

type generator struct{ *rand.Rand }

// index returns an index or n, shifted by at most 1.
func (g generator) index(names []string) formula {
	shift, at := int64(g.IntN(3)-1), g.IntN(len(names)+1)
	if at == len(names) {
		return formula{fmt.Sprintf("n()+%d", shift), func(w world) rat.Rat { return w.symbol(testSymbols["n"]).Add(rat.Int(shift)) }}
	}
	return formula{fmt.Sprintf("%s+%d", names[at], shift), func(w world) rat.Rat { return w[names[at]].Add(rat.Int(shift)) }}
}

// product returns a text that may stand as a factor.
func (g generator) product(names []string, depth int) formula {
	i, j := g.index(names), g.index(names)
	if depth == 0 {
		switch g.IntN(4) {
		case 0:
			return formula{"x(" + i.text + "," + j.text + ")", func(w world) rat.Rat { return w.symbol(testSymbols["x"], i.value(w), j.value(w)) }}
		case 1:
			return formula{"floor(" + i.text + ")", i.value}
		}
		s := testSymbols[[]string{"w", "a"}[g.IntN(2)]]
		return formula{s.Name + "(" + i.text + ")", func(w world) rat.Rat { return w.symbol(s, i.value(w)) }}
	}
	p, q, rel := g.product(names, depth-1), g.product(names, g.IntN(depth)), []Rel{AtLeast, Above, Equal, Unequal}[g.IntN(4)]
	mix := formula{p.text + "*2/3-" + q.text + "+1", func(w world) rat.Rat { return p.value(w).Mul(rat.New(2, 3)).Sub(q.value(w)).Add(rat.Int(1)) }}
	switch g.IntN(8) {
	case 0:
		return formula{"floor(" + mix.text + ")", func(w world) rat.Rat { return mix.value(w).Floor() }}
	case 1:
		return formula{q.text + "*recip(" + p.text + ")", func(w world) rat.Rat { return q.value(w).Mul(inverse(p.value(w))) }}
	case 2:
		return formula{"(" + mix.text + string(rel) + "0)", func(w world) rat.Rat { return truth(mix.value(w), rel) }}
	case 3:
		return formula{"(" + i.text + string(rel) + j.text + ")*" + p.text, func(w world) rat.Rat { return truth(i.value(w).Sub(j.value(w)), rel).Mul(p.value(w)) }}
	case 4:
		return formula{p.text + "*" + q.text, func(w world) rat.Rat { return p.value(w).Mul(q.value(w)) }}
	}
	// The name may hide an outer one.
	name := []string{"j", "k"}[g.IntN(2)]
	low, high, body := g.index([]string{"i1"}), g.index([]string{"i1"}), g.product(append([]string{name, name}, names...), depth-1)
	return formula{fmt.Sprintf("sum(%s,(%[1]s>=%s-2)*(%s>=%[1]s)*%[4]s)", name, low.text, high.text, body.text), func(w world) (total rat.Rat) {
		inner := maps.Clone(w)
		for at := low.value(w).Sub(rat.Int(2)); !high.value(w).Less(at); at = at.Add(rat.Int(1)) {
			inner[name] = at
			total = total.Add(body.value(inner))
		}
		return total
	}}
}

func TestTheNormalFormKeepsTheValue(t *testing.T) {
	read := newReader(testSymbols, 1)
	for seed := range uint64(400) {
		g := generator{rand.New(rand.NewPCG(seed, 2))}
		f := g.product([]string{"i1"}, 1+g.IntN(3))
		if strings.Count(f.text, "sum") > 2 {
			continue
		}
		var p, again Poly
		if err := Attempt(func() { p = read.poly(parse(f.text)); again = read.poly(parse(p.String())) }); err != nil {
			t.Fatalf("%s: %v", f.text, err)
		}
		for k := range int64(3) {
			w := world{"seed": rat.Int(k), "i1": rat.Int(k - 1)}
			want := f.value(w)
			if !w.poly(p).Equal(want) || !w.poly(again).Equal(want) || p.Whole() && !want.IsInt() {
				t.Fatalf("%s is %v, and its normal form %s is %v", f.text, want, p, w.poly(p))
			}
		}
	}
}
