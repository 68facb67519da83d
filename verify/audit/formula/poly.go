package formula

import (
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// term is a coefficient times a product, summed over some names where its
// guards hold.
type term struct {
	coefficient *big.Rat
	factors     []*Expr
	summed      []*Var
	guards      []*Expr
}

// poly is a sum of terms.
type poly []term

// The bounds past which a product is left unread.
const (
	maxTerms = 400
	maxBits  = 2048
)

func constant(value *big.Rat) poly {
	if value.Sign() == 0 {
		return nil
	}
	return poly{{coefficient: value}}
}

func one() *big.Rat { return big.NewRat(1, 1) }

func atom(e *Expr) poly { return poly{{coefficient: one(), factors: []*Expr{e}}} }

// expand multiplies an expression out, and adds up like terms.
func expand(e *Expr) poly {
	switch e.Op {
	case Number:
		return constant(e.Number)
	case Add:
		var sum poly
		for _, arg := range e.Args {
			sum = append(sum, expand(arg)...)
		}
		return sum.merged()
	case Mul:
		return expandProduct(e)
	case Sum:
		renamed, vars := Substitution{}.renaming(e.Vars)
		return expand(renamed.In(e.Args[1])).under(vars, renamed.In(e.Args[0]))
	case If:
		return append(expand(e.Args[1]).under(nil, e.Args[0]), expand(e.Args[2]).under(nil, Negate(e.Args[0]))...)
	case Function:
		if e.Name == inverse {
			if value, ok := expand(e.Args[0]).value(); ok && value.Sign() != 0 {
				return constant(new(big.Rat).Inv(value))
			}
		}
		return atom(e)
	case Entry, Bound:
		return atom(e)
	default:
		return atom(New(Opaque, e))
	}
}

func expandProduct(e *Expr) poly {
	product := constant(one())
	for _, arg := range e.Args {
		factor := expand(arg)
		if len(product)*len(factor) > maxTerms {
			return atom(New(Opaque, e))
		}
		var next poly
		for _, a := range product {
			for _, b := range factor {
				coefficient := new(big.Rat).Mul(a.coefficient, b.coefficient)
				if coefficient.Num().BitLen()+coefficient.Denom().BitLen() > maxBits {
					return atom(New(Opaque, e))
				}
				next = append(next, term{coefficient, slices.Concat(a.factors, b.factors),
					slices.Concat(a.summed, b.summed), slices.Concat(a.guards, b.guards)})
			}
		}
		product = next
	}
	return product.merged()
}

// under sums each term over vars, where guard holds.
func (p poly) under(vars []*Var, guard *Expr) poly {
	summed := make(poly, len(p))
	for i, t := range p {
		summed[i] = term{t.coefficient, t.factors, slices.Concat(vars, t.summed), slices.Concat(Conjuncts(guard), t.guards)}
	}
	return summed
}

// merged adds up the like terms outside sums. Sums stay apart, as their ranges
// may differ.
func (p poly) merged() poly {
	if len(p) < 2 {
		return p
	}
	var result poly
	position := map[string]int{}
	for _, t := range p {
		if len(t.summed) > 0 || len(t.guards) > 0 || t.has(isOpaque) {
			result = append(result, t)
			continue
		}
		key := t.key(naming{})
		if i, seen := position[key]; seen {
			result[i].coefficient = new(big.Rat).Add(result[i].coefficient, t.coefficient)
			continue
		}
		position[key] = len(result)
		result = append(result, t)
	}
	return slices.DeleteFunc(result, func(t term) bool { return t.coefficient.Sign() == 0 })
}

// value returns the number that p is, if it is one.
func (p poly) value() (*big.Rat, bool) {
	if len(p) == 0 {
		return new(big.Rat), true
	}
	return p[0].coefficient, len(p) == 1 && p[0].isConstant()
}

// offset returns p's constant term.
func (p poly) offset() *big.Rat {
	if i := slices.IndexFunc(p, term.isConstant); i >= 0 {
		return p[i].coefficient
	}
	return new(big.Rat)
}

// coefficientOf returns the coefficient of the term that is v alone, or 0.
func (p poly) coefficientOf(v *Var) *big.Rat {
	for _, t := range p {
		if len(t.factors) == 1 && t.factors[0].Var == v && len(t.summed) == 0 {
			return t.coefficient
		}
	}
	return new(big.Rat)
}

// isWhole reports whether p takes only whole values.
func (p poly) isWhole() bool {
	return !slices.ContainsFunc(p, func(t term) bool {
		return !t.coefficient.IsInt() || slices.ContainsFunc(t.factors, func(f *Expr) bool {
			return f.Op != Bound && (f.Op != Entry || !f.Symbol.Integer)
		})
	})
}

func (t term) isConstant() bool { return len(t.factors)+len(t.summed)+len(t.guards) == 0 }

func (t term) has(test func(*Expr) bool) bool {
	return slices.ContainsFunc(t.factors, func(f *Expr) bool { return f.has(test) })
}

// isUnread reports whether the term's value, apart from indices, is opaque. A
// count is, as there are too many ways to write one.
func (t term) isUnread() bool {
	return (len(t.summed) > 0 && len(t.factors) == 0) || slices.ContainsFunc(t.factors, func(f *Expr) bool { return f.Op != Entry && f.has(isOpaque) })
}

// naming says how a key spells bound names.
type naming struct {
	names map[*Var]string
	// noIndices leaves out indices, and anonymous spells all other names alike.
	noIndices, anonymous bool
}

func (n naming) of(v *Var) string {
	switch name, ok := n.names[v]; {
	case ok:
		return name
	case n.noIndices || n.anonymous:
		return "_"
	default:
		return "v" + strconv.FormatInt(v.id, 10)
	}
}

// within returns n with names for the term's own sums, which follow from where
// they are used and not from the order in which they were written.
func (t term) within(n naming) naming {
	if len(t.summed) == 0 || n.noIndices {
		return n
	}
	anonymous := naming{names: n.names, anonymous: true}
	factors := slices.Clone(t.factors)
	slices.SortStableFunc(factors, func(a, b *Expr) int { return strings.Compare(anonymous.key(a), anonymous.key(b)) })
	inner := naming{names: map[*Var]string{}, anonymous: n.anonymous}
	maps.Copy(inner.names, n.names)
	name := func(v *Var) {
		if _, named := inner.names[v]; !named && slices.Contains(t.summed, v) {
			inner.names[v] = "s" + strconv.Itoa(len(inner.names))
		}
	}
	for _, factor := range factors {
		factor.Walk(func(e *Expr) bool {
			name(e.Var)
			return true
		})
	}
	for _, v := range t.summed {
		name(v)
	}
	return inner
}

// key spells a term without its coefficient and its guards.
func (t term) key(n naming) string {
	n = t.within(n)
	keys := make([]string, len(t.factors))
	for i, factor := range t.factors {
		keys[i] = n.key(factor)
	}
	slices.Sort(keys)
	sums := len(t.summed)
	if n.noIndices {
		sums = min(sums, 1)
	}
	return strings.Repeat("∑", sums) + strings.Join(keys, "·")
}

func (n naming) key(factor *Expr) string {
	switch factor.Op {
	case Bound:
		return n.of(factor.Var)
	case Entry:
		if n.noIndices || len(factor.Args) == 0 {
			return "$" + factor.Symbol.Name
		}
		return "$" + factor.Symbol.Name + "[" + strings.Join(n.keys(factor.Args), ",") + "]"
	case Function:
		args := n.keys(factor.Args)
		if factor.Name == "max" || factor.Name == "min" {
			slices.Sort(args)
		}
		return factor.Name + "(" + strings.Join(args, ",") + ")"
	default:
		return "?"
	}
}

func (n naming) keys(values []*Expr) []string {
	keys := make([]string, len(values))
	for i, value := range values {
		if value.Op == Bound {
			keys[i] = n.of(value.Var)
			continue
		}
		var terms []string
		for _, t := range expand(value) {
			key := t.key(n)
			if t.coefficient.Cmp(one()) != 0 || key == "" {
				key = t.coefficient.RatString() + " " + key
			}
			terms = append(terms, key)
		}
		slices.Sort(terms)
		keys[i] = strings.Join(terms, "+")
	}
	return keys
}
