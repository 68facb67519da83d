package checker

import (
	"slices"

	"flare/milp/rat"
)

// Rel is how a quantity stands to zero.
type Rel string

// The relations.
const (
	AtLeast Rel = ">="
	Above   Rel = ">"
	Equal   Rel = "=="
	Unequal Rel = "!="
)

// Claim says that Poly stands in Rel to zero.
type Claim struct {
	Poly Poly
	Rel  Rel
}

// Absurd is a false claim.
var Absurd = Claim{Int(-1), AtLeast}

// AtLeastZero claims that p >= 0.
func (p Poly) AtLeastZero() Claim { return Claim{p, AtLeast} }

// AboveZero claims that p > 0.
func (p Poly) AboveZero() Claim { return Claim{p, Above} }

// IsZero claims that p = 0.
func (p Poly) IsZero() Claim { return Claim{p, Equal} }

func (c Claim) String() string { return c.Poly.String() + string(c.Rel) + "0" }

// Not returns the opposite claim.
func (c Claim) Not() Claim {
	switch c.Rel {
	case AtLeast:
		return Claim{c.Poly.Neg(), Above}
	case Above:
		return Claim{c.Poly.Neg(), AtLeast}
	case Equal:
		return Claim{c.Poly, Unequal}
	default:
		return Claim{c.Poly, Equal}
	}
}

// Decided tells whether a claim about a constant is true.
func (c Claim) Decided() (truth, decided bool) {
	constant, rest := c.Poly.Split()
	sign := constant.Sign()
	switch c.Rel {
	case AtLeast:
		truth = sign >= 0
	case Above:
		truth = sign > 0
	case Equal:
		truth = sign == 0
	case Unequal:
		truth = sign != 0
	}
	return truth, len(rest) == 0
}

// Rounded returns an equivalent claim in lowest terms. If all but its constant
// is an integer, the constant is rounded: 2x > 1 becomes x - 1 >= 0.
func (c Claim) Rounded() Claim {
	constant, rest := c.Poly.Split()
	if len(rest) == 0 {
		return c
	}
	whole := !slices.ContainsFunc(rest, func(t Term) bool { return !t.wholeFactors() })
	divisor := rest[0].Coef.Abs()
	if whole {
		for _, t := range rest[1:] {
			divisor = rat.GCD(divisor, t.Coef)
		}
	}
	if (c.Rel == Equal || c.Rel == Unequal) && rest[0].Coef.Sign() < 0 {
		divisor = divisor.Neg()
	}
	if !divisor.Equal(rat.Int(1)) {
		c.Poly = c.Poly.Scale(divisor.Inv())
		constant, rest = c.Poly.Split()
	}
	switch {
	case whole && c.Rel == Above:
		return Claim{slices.Concat(Const(constant.Ceil().Sub(rat.Int(1))), rest), AtLeast}
	case !whole || constant.IsInt():
		return c
	case c.Rel == AtLeast:
		return Claim{slices.Concat(Const(constant.Floor()), rest), AtLeast}
	default:
		return Claim{Int(1), c.Rel} // an integer is never a fraction
	}
}

// Indicator returns the quantity that is 1 where the claim holds, and else 0.
func (c Claim) Indicator() Poly {
	return byCases([]Poly{c.Poly}, maxCases, func(args []Poly) Poly {
		rounded := Claim{args[0], c.Rel}.Rounded()
		switch truth, decided := rounded.Decided(); {
		case !decided:
			return atomPoly(Atom{Op: Test, Rel: rounded.Rel, Args: []Poly{rounded.Poly}})
		case truth:
			return Int(1)
		default:
			return nil
		}
	})
}

// Max returns the greater of two quantities.
func Max(p, q Poly) Poly {
	if p.String() < q.String() {
		p, q = q, p
	}
	first := Claim{p.Minus(q), AtLeast}
	return first.Indicator().Times(p).Plus(first.Not().Indicator().Times(q))
}

// All returns the indicator of several claims together.
func All(claims []Claim) Poly {
	product := Int(1)
	for _, c := range claims {
		product = product.Times(c.Indicator())
	}
	return product
}

// Entails reports whether the other claim follows at a glance: it is true, or
// this one is false, or once both are rounded it is the same or has a weaker constant.
func (c Claim) Entails(other Claim) bool {
	have, want := c.Rounded(), other.Rounded()
	if truth, decided := have.Decided(); decided && !truth {
		return true
	}
	if truth, decided := want.Decided(); decided {
		return truth
	}
	switch {
	case have.Rel == want.Rel && have.Poly.Equal(want.Poly):
		return true
	case have.Rel == Unequal || want.Rel == Equal:
		return false
	case have.Rel == Equal:
		return Claim{have.Poly, AtLeast}.Entails(want) || Claim{have.Poly.Neg(), AtLeast}.Entails(want)
	case want.Rel == Unequal:
		return have.Entails(Claim{want.Poly, Above}) || have.Entails(Claim{want.Poly.Neg(), Above})
	}
	haveConstant, haveRest := have.Poly.Split()
	wantConstant, wantRest := want.Poly.Split()
	order := wantConstant.Cmp(haveConstant)
	return haveRest.Equal(wantRest) && (order > 0 || order == 0 && have.Rel == Above)
}

// Substitute puts integer values in place of indices.
func (c Claim) Substitute(names []string, values []Poly) Claim {
	return Claim{c.Poly.Substitute(names, values), c.Rel}
}

// Plus returns the sum of two claims, neither of which is an Unequal.
func (c Claim) Plus(other Claim) Claim {
	rel := c.Rel
	if rel == Equal || other.Rel == Above {
		rel = other.Rel
	}
	return Claim{c.Poly.Plus(other.Poly), rel}
}

// Times returns the product of two inequalities.
func (c Claim) Times(other Claim) Claim {
	if c.Rel == Above && other.Rel == Above {
		return Claim{c.Poly.Times(other.Poly), Above}
	}
	return Claim{c.Poly.Times(other.Poly), AtLeast}
}

// Summed returns the sum of a claim that is no Unequal, over the values of the
// indices that pass the tests. There may be none, so the sum is never strict.
func (c Claim) Summed(names []string, tests []Claim) (total Claim, finite bool) {
	total.Rel = c.Rel
	if c.Rel == Above {
		total.Rel = AtLeast
	}
	total.Poly = All(tests).Times(c.Poly)
	if len(names) == 0 {
		return total, true
	}
	total.Poly, finite = Sum(names, total.Poly)
	return total, finite
}
