package formula

import (
	"maps"
	"math/big"
	"slices"
)

// condition is a guard as a linear form: the sum of its weights op 0.
type condition struct {
	op      Op
	weights map[string]*big.Rat // by key; the constant's is ""
	typed   bool
	source  *Expr
}

// conditions is the guards of a fact or of a sum.
type conditions struct {
	known   []condition
	unread  bool // some guard is not a comparison that could be read
	untyped bool // some name's type is not known
}

func readGuards(guards []*Expr, n naming) conditions {
	var c conditions
	for _, guard := range guards {
		typed := guard.Op == Typed
		parts := []*Expr{guard}
		if typed {
			parts = Conjuncts(guard.Args[0])
		}
		for _, part := range parts {
			switch {
			case isComparison(part) && !part.has(isOpaque) && !part.has(func(e *Expr) bool { return e.Op == Tuple }):
				c.known = append(c.known, newCondition(part, n, typed))
			case typed:
				c.untyped = true
			default:
				c.unread = true
			}
		}
	}
	return c
}

func newCondition(comparison *Expr, n naming, typed bool) condition {
	r := relate(comparison).asEquation()
	if entry, _ := r.soleEntry(); r.tightened && entry != nil {
		r.tightened = false
		r = r.asEquation()
	}
	c := condition{op: r.op, weights: map[string]*big.Rat{}, typed: typed, source: comparison}
	for _, t := range r.terms {
		c.weights[t.key(n)] = t.coefficient
	}
	return c
}

// plus returns c + factor·other, as an inequality.
func (c condition) plus(other condition, factor *big.Rat) condition {
	sum := condition{op: LE, weights: map[string]*big.Rat{}}
	maps.Copy(sum.weights, c.weights)
	for key, weight := range other.weights {
		total := new(big.Rat).Mul(weight, factor)
		if earlier := sum.weights[key]; earlier != nil {
			total.Add(total, earlier)
		}
		sum.weights[key] = total
		if total.Sign() == 0 {
			delete(sum.weights, key)
		}
	}
	return sum
}

// constantSign returns the sign of the form if it is a constant.
func (c condition) constantSign() (sign int, constant bool) {
	if weight := c.weights[""]; weight != nil {
		return weight.Sign(), len(c.weights) == 1
	}
	return 0, len(c.weights) == 0
}

// isMultipleOf returns the sign of k if c is k times other.
func (c condition) isMultipleOf(other condition) int {
	for key, weight := range other.weights {
		if own := c.weights[key]; own != nil {
			if ratio := new(big.Rat).Quo(own, weight); len(c.plus(other, new(big.Rat).Neg(ratio)).weights) == 0 {
				return ratio.Sign()
			}
		}
		break // any one key gives the only ratio that could do
	}
	return 0
}

// isTrivial reports whether c holds whatever the names stand for.
func (c condition) isTrivial() bool {
	sign, constant := c.constantSign()
	return c.op == LE && constant && sign <= 0
}

// imply reports whether c follows from one or two of the conditions: it is a multiple
// of one, or taking one or two inequalities from it leaves a constant that is at most
// 0. That is enough for guards such as i < j < n, and needs no solver.
func (cs conditions) imply(c condition) bool {
	isSame := func(a condition) bool {
		return a.op == c.op && maps.EqualFunc(a.weights, c.weights, func(x, y *big.Rat) bool { return x.Cmp(y) == 0 })
	}
	if c.isTrivial() || slices.ContainsFunc(cs.known, isSame) {
		return true
	}
	minusOne := big.NewRat(-1, 1)
	for _, a := range cs.known {
		if sign := c.isMultipleOf(a); a.op == c.op && (sign > 0 || (sign < 0 && c.op >= EQ)) {
			return true
		}
		if a.op != LE {
			continue
		}
		if c.op == NE && (isConstantOfSign(c.plus(a, minusOne), -1) || isConstantOfSign(c.plus(a, one()), 1)) {
			return true
		}
		if c.op != LE {
			continue
		}
		rest := c.plus(a, minusOne)
		if rest.isTrivial() || slices.ContainsFunc(cs.known, func(b condition) bool { return b.op == LE && rest.plus(b, minusOne).isTrivial() }) {
			return true
		}
	}
	return false
}

func isConstantOfSign(rest condition, sign int) bool {
	got, constant := rest.constantSign()
	return constant && got == sign
}

// narrows reports whether a type's bound c is tighter than one of the conditions
// by a constant, as Fin (n - 1) is for range(n), with none of them as tight.
func (cs conditions) narrows(c condition) bool {
	return !cs.imply(c) && slices.ContainsFunc(cs.known, func(a condition) bool {
		return a.op == LE && isConstantOfSign(c.plus(a, big.NewRat(-1, 1)), 1)
	})
}

// compareGuards returns Same, Unclear or Ranges. A guard of the row's that the
// statement lacks is let pass if harmless says so.
func compareGuards(row, statement conditions, harmless func(condition) bool) Difference {
	if row.unread {
		return Difference{Kind: Unclear}
	}
	narrower := statement.unread || slices.ContainsFunc(statement.known, func(c condition) bool {
		return (!c.typed && !row.imply(c)) || (c.typed && row.narrows(c))
	})
	wider := !statement.unread && slices.ContainsFunc(row.known, func(c condition) bool {
		return !c.typed && !statement.imply(c) && !harmless(c) && (!statement.untyped || c.source.Op != LT)
	})
	switch {
	case narrower && wider:
		return Difference{Ranges, "has another range or condition than the row's"}
	case narrower:
		return Difference{Ranges, "has a condition that the row does not have"}
	case wider:
		return Difference{Ranges, "lacks a condition that the row has"}
	case statement.untyped:
		return Difference{Kind: Unclear}
	default:
		return Difference{}
	}
}

// compareRanges compares where two facts hold and what their sums run over,
// given that their terms agree under the two namings.
func compareRanges(row, statement *Fact, rowNames, names naming, given []*Fact) Difference {
	worst := compareGuards(readGuards(row.guardsOn(rowNames), rowNames), readGuards(statement.guardsOn(names), names), func(condition) bool { return false })
	if worst.Kind == Ranges {
		return Difference{Ranges, "it " + worst.Detail}
	}
	rowTerms, terms := row.terms.keyed(rowNames), statement.terms.keyed(names)
	scale, _, _ := bestScale(rowTerms, terms, row.form == comparisonForm)
	for _, a := range rowTerms {
		best, partner := Difference{Kind: Terms}, -1
		for i, b := range terms {
			if a.key != b.key || new(big.Rat).Mul(a.coefficient, scale).Cmp(b.coefficient) != 0 {
				continue
			}
			if d := compareSums(row, statement, a.term, b.term, rowNames, names, given); d.Kind < best.Kind {
				best, partner = d, i
			}
		}
		if best.Kind == Ranges {
			return Difference{Ranges, "a sum in it " + best.Detail}
		}
		worst.Kind = max(worst.Kind, best.Kind)
		terms = slices.Delete(terms, partner, partner+1)
	}
	return worst
}

func compareSums(row, statement *Fact, a, b term, rowNames, names naming, given []*Fact) Difference {
	if len(a.guards)+len(b.guards) == 0 {
		return Difference{}
	}
	read := func(f *Fact, t term, n naming) conditions {
		c := readGuards(asBounds(t.summed, t.guards), t.within(n))
		for _, outer := range readGuards(f.guardsOn(n), n).known {
			outer.typed = true
			c.known = append(c.known, outer)
		}
		return c
	}
	return compareGuards(read(row, a, rowNames), read(statement, b, names), func(c condition) bool {
		return skipsOnlyZeros(a, c.source, given)
	})
}

// guardsOn returns the guards of the names that n spells. A name that the terms
// do not use may run over a whole size; any other guard on it counts as unread.
func (f *Fact) guardsOn(n naming) []*Expr {
	var guards []*Expr
	for _, guard := range f.guards {
		parts := []*Expr{guard}
		if guard.Op == Typed {
			parts = Conjuncts(guard.Args[0])
		}
		isUnused := slices.ContainsFunc(f.vars, func(v *Var) bool {
			_, used := n.names[v]
			return !used && New(And, parts...).Uses(v)
		})
		if !isUnused {
			guards = append(guards, guard)
		} else if slices.ContainsFunc(parts, func(part *Expr) bool { return !isEndOfSize(part) }) {
			guards = append(guards, New(Opaque))
		}
	}
	return guards
}

// isUnconditional reports whether the guards only give whole ranges.
func isUnconditional(guards []*Expr) bool {
	return !slices.ContainsFunc(guards, func(guard *Expr) bool { return guard.Op != Typed && !isEndOfSize(guard) })
}

// isEndOfSize reports whether a guard is 0 ≤ i, or i < n for a size n.
func isEndOfSize(guard *Expr) bool {
	return (guard.Op == LE && guard.Args[0].Op == Number && guard.Args[0].Number.Sign() == 0 && guard.Args[1].Op == Bound) ||
		(guard.Op == LT && guard.Args[0].Op == Bound && guard.Args[1].Op == Entry && guard.Args[1].Symbol.Size)
}

// skipsOnlyZeros reports whether the guard is i ≠ j on a term with the factor
// x[i,j], and one of the given facts says that x[i,i] = 0.
func skipsOnlyZeros(t term, guard *Expr, given []*Fact) bool {
	if guard.Op != NE || guard.Args[0].Op != Bound || guard.Args[1].Op != Bound {
		return false
	}
	i, j := guard.Args[0].Var, guard.Args[1].Var
	return slices.ContainsFunc(given, func(f *Fact) bool {
		zero, _ := f.soleEntry()
		if f.form != comparisonForm || f.op != EQ || zero == nil || len(f.terms) != 1 || len(zero.Args) != 2 ||
			zero.Args[0].Op != Bound || zero.Args[0].Var != zero.Args[1].Var || !isUnconditional(f.guards) {
			return false
		}
		return slices.ContainsFunc(t.factors, func(x *Expr) bool {
			return x.Symbol == zero.Symbol && len(x.Args) == 2 &&
				((x.Args[0].Var == i && x.Args[1].Var == j) || (x.Args[0].Var == j && x.Args[1].Var == i))
		})
	})
}
