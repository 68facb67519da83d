package formula

import (
	"math/big"
	"slices"
	"strings"
)

// form is the outline of a Fact.
type form uint8

const (
	compoundForm   form = iota // anything but the others, such as a disjunction
	comparisonForm             // terms ≤ 0, < 0, = 0 or ≠ 0
	binaryForm                 // of a symbol that may otherwise be fractional
	valueForm                  // not a proposition: an objective or a definition
)

// Fact is one comparison that a statement makes, for all values of some names
// that pass its guards.
type Fact struct {
	vars   []*Var
	guards []*Expr
	body   *Expr
	form   form
	relation
	symbols []*Symbol

	// Binary marks a fact that came from a 0-or-1 condition.
	Binary bool
}

// relation is terms op 0. Between whole numbers, < has become ≤.
type relation struct {
	op        Op
	terms     poly
	tightened bool
}

// Facts splits a proposition into the comparisons that it makes.
func Facts(proposition *Expr) []*Fact { return split(proposition, nil, nil) }

// Value returns a term as something to Compare with another that has the same
// free names.
func Value(value *Expr) *Fact {
	f := &Fact{body: value, form: valueForm, relation: relation{op: EQ, terms: expand(value)}}
	f.symbols = f.findSymbols()
	return f
}

func split(e *Expr, vars []*Var, guards []*Expr) []*Fact {
	switch e.Op {
	case Typed:
		return split(e.Args[0], vars, guards)
	case And:
		var facts []*Fact
		for _, arg := range e.Args {
			facts = append(facts, split(arg, vars, guards)...)
		}
		return facts
	case Forall:
		return split(e.Args[1], slices.Concat(vars, e.Vars), slices.Concat(guards, Conjuncts(e.Args[0])))
	default:
	}
	if entry := binaryEntry(e); entry != nil && entry.Symbol.Integer {
		bounds := split(New(And, New(LE, Int(0), entry), New(LE, entry, Int(1))), vars, guards)
		for _, bound := range bounds {
			bound.Binary = true
		}
		return bounds
	}
	f := &Fact{vars: vars, guards: asBounds(vars, guards), body: e}
	f.solveEquations()
	f.shiftIndices()
	if entry := binaryEntry(f.body); entry != nil {
		f.form, f.relation, f.Binary = binaryForm, relation{op: EQ, terms: atom(entry)}, true
	} else if isComparison(f.body) {
		f.form, f.relation = comparisonForm, relate(f.body).asEquation()
	}
	f.symbols = f.findSymbols()
	return []*Fact{f}
}

// asBounds says that indices start at 0, and writes i ≠ 0 as 0 < i. Neither
// could be told once the names have been shifted.
func asBounds(vars []*Var, guards []*Expr) []*Expr {
	var bounds []*Expr
	for _, guard := range guards {
		if guard.Op == NE && guard.Args[0].Op == Bound && guard.Args[1].Op == Number && guard.Args[1].Number.Sign() == 0 {
			guard = New(LT, guard.Args[1], guard.Args[0])
		}
		bounds = append(bounds, guard)
	}
	for _, v := range vars {
		bounds = append(bounds, New(Typed, New(LE, Int(0), v.Expr())))
	}
	return bounds
}

// binaryEntry returns x if e says that x is 0 or 1.
func binaryEntry(e *Expr) *Expr {
	if e.Op != Or || len(e.Args) != 2 {
		return nil
	}
	var entries [2]*Expr
	for _, choice := range e.Args {
		if choice.Op != EQ {
			return nil
		}
		entry, value := choice.Args[0], choice.Args[1]
		if entry.Op == Number {
			entry, value = value, entry
		}
		if entry.Op != Entry || value.Op != Number || (value.Number.Sign() != 0 && value.Number.Cmp(one()) != 0) {
			return nil
		}
		entries[value.Number.Sign()] = entry
	}
	if entries[0] == nil || entries[1] == nil || (naming{}).key(entries[0]) != (naming{}).key(entries[1]) {
		return nil
	}
	return entries[0]
}

// relate moves all of a comparison to one side. Between whole numbers it writes n ≠ 0
// as 0 < n where n is never negative, and a < b as a + 1 ≤ b, so that each has one form.
func relate(comparison *Expr) relation {
	r := relation{op: comparison.Op, terms: expand(Minus(comparison.Args[0], comparison.Args[1]))}
	if r.op == NE && len(r.terms) == 1 && len(r.terms[0].factors) == 1 && isNatural(r.terms[0].factors[0]) {
		r.op, r.terms = LT, expand(Neg(r.terms[0].factors[0]))
	}
	if r.op == LT && r.terms.isWhole() {
		r.op, r.terms, r.tightened = LE, slices.Concat(r.terms, constant(one())).merged(), true
	}
	return r
}

func isNatural(e *Expr) bool {
	return e.Op == Bound || (e.Op == Entry && (e.Symbol.Size || e.Symbol.Binary))
}

// asEquation turns x ≤ 0 and x ≥ 1 into equations where x is binary.
func (r relation) asEquation() relation {
	entry, coefficient := r.soleEntry()
	if r.op != LE || r.tightened || entry == nil || !entry.Symbol.Binary {
		return r
	}
	offset := r.terms.offset()
	if (coefficient.Sign() > 0 && offset.Sign() == 0) || (coefficient.Sign() < 0 && new(big.Rat).Add(coefficient, offset).Sign() == 0) {
		r.op = EQ
	}
	return r
}

// soleEntry returns x and a if the terms are a·x + b.
func (r relation) soleEntry() (*Expr, *big.Rat) {
	rest := slices.DeleteFunc(slices.Clone(r.terms), term.isConstant)
	if len(rest) != 1 || len(rest[0].factors) != 1 || len(rest[0].summed) > 0 || rest[0].factors[0].Op != Entry {
		return nil, nil
	}
	return rest[0].factors[0], rest[0].coefficient
}

func (f *Fact) substitute(v *Var, value *Expr) {
	values := Substitution{v: value}
	f.body = values.In(f.body)
	guards := make([]*Expr, len(f.guards))
	for i, guard := range f.guards {
		guards[i] = values.In(guard)
	}
	f.guards = guards
}

// solveEquations rewrites "for all t with t + 1 = n, P(t)" as "P(n - 1)".
func (f *Fact) solveEquations() {
	for _, v := range f.vars {
		for i, guard := range f.guards {
			value := solve(guard, v)
			if value == nil {
				continue
			}
			f.guards = slices.Delete(slices.Clone(f.guards), i, i+1)
			f.substitute(v, value)
			f.vars = slices.DeleteFunc(slices.Clone(f.vars), func(other *Var) bool { return other == v })
			break
		}
	}
}

// solve returns the value that an equation between indices and sizes gives v.
func solve(equation *Expr, v *Var) *Expr {
	if equation.Op != EQ || equation.has(func(e *Expr) bool { return isOpaque(e) || (e.Op == Entry && len(e.Args) > 0) }) {
		return nil
	}
	difference := Minus(equation.Args[0], equation.Args[1])
	coefficient := expand(difference).coefficientOf(v)
	if new(big.Rat).Abs(coefficient).Cmp(one()) != 0 {
		return nil
	}
	return New(Mul, number(new(big.Rat).Neg(coefficient)), Substitution{v: Int(0)}.In(difference))
}

// shiftIndices counts each name so that its lowest use has no offset, which
// makes x[t] - x[t-1] and x[t+1] - x[t] alike.
func (f *Fact) shiftIndices() {
	for _, v := range f.vars {
		var lowest *big.Rat
		f.body.Walk(func(e *Expr) bool {
			if e.Op != Entry {
				return e.Op != Typed
			}
			for _, index := range e.Args {
				if p := expand(index); p.coefficientOf(v).Cmp(one()) == 0 && (lowest == nil || p.offset().Cmp(lowest) < 0) {
					lowest = p.offset()
				}
			}
			return true
		})
		if lowest != nil && lowest.Sign() != 0 {
			f.substitute(v, Minus(v.Expr(), number(lowest)))
		}
	}
}

// findSymbols leaves out the sizes that only bound a range.
func (f *Fact) findSymbols() []*Symbol {
	var symbols []*Symbol
	readable := !slices.ContainsFunc(f.terms, term.isUnread)
	for _, t := range f.terms {
		for _, factor := range t.factors {
			if factor.Op == Entry && readable && !slices.Contains(symbols, factor.Symbol) {
				symbols = append(symbols, factor.Symbol)
			}
		}
	}
	for _, symbol := range f.whole().Symbols() {
		if !symbol.Size && !slices.Contains(symbols, symbol) {
			symbols = append(symbols, symbol)
		}
	}
	return symbols
}

func (f *Fact) whole() *Expr { return &Expr{Op: And, Args: append(slices.Clone(f.guards), f.body)} }

// Symbols lists what the fact is about.
func (f *Fact) Symbols() []*Symbol { return f.symbols }

// IsPlain reports whether the fact is a comparison that was read in full.
func (f *Fact) IsPlain() bool {
	return f.form != compoundForm && !f.whole().has(isOpaque) && !slices.ContainsFunc(f.terms, term.isUnread)
}

// IsCompound reports whether the fact is no single comparison.
func (f *Fact) IsCompound() bool { return f.form == compoundForm }

// IsChoice reports whether the fact is a disjunction about variables, or holds
// only under a condition on them, which no linear row does.
func (f *Fact) IsChoice() bool {
	return (f.body.Op == Or && f.form == compoundForm && f.body.has(isVariable)) ||
		slices.ContainsFunc(f.guards, func(guard *Expr) bool { return guard.has(isVariable) })
}

// Bounded returns the symbol that the fact compares with a number, or nil.
func (f *Fact) Bounded() *Symbol {
	if entry, _ := f.soleEntry(); entry != nil {
		return entry.Symbol
	}
	return nil
}

// Sketch spells each term of the fact by its sign and its symbols alone, under
// the names that rename gives. It is a cheap first look at whether two agree.
func (f *Fact) Sketch(rename func(*Symbol) string) []string {
	var sketch []string
	for _, t := range f.terms {
		var names []string
		for _, factor := range t.factors {
			if factor.Op == Entry {
				names = append(names, rename(factor.Symbol))
			}
		}
		slices.Sort(names)
		sign := "="
		if f.form == valueForm || f.op != EQ {
			sign = t.coefficient.RatString()
		}
		sketch = append(sketch, sign+" "+strings.Join(names, "·"))
	}
	slices.Sort(sketch)
	return sketch
}

// showNumber writes a decimal where that is exact, and else a fraction.
func showNumber(value *big.Rat) string {
	if digits, exact := value.FloatPrec(); exact {
		return value.FloatString(digits)
	}
	return value.RatString()
}
