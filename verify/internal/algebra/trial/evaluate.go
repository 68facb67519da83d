package trial

import (
	"maps"
	"slices"

	"flare/dataset/snippet"
	"flare/internal/model/ground"
	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/reading"
)

// evaluator works out a map's formulas at one point of one instance. It reads
// them as they are written, and does none of the checker's algebra. Where it
// cannot, it calls checker.Refuse.
type evaluator struct {
	instance *ground.Instance
	meanings map[*checker.Symbol]reading.Meaning
	variable func(name string, key []snippet.Data) rat.Rat

	coded []snippet.Data // the values that are no integers, in the order of their codes
	steps int
}

const (
	firstCode = -1 << 40 // below every range of a sampled instance
	maxSteps  = 200_000  // passes through sums, for one point
)

// indices gives values to the indices of a formula.
type indices map[string]rat.Rat

func (e *evaluator) code(value snippet.Data) rat.Rat {
	if value.IsNumber() && value.Number.IsInt() {
		return value.Number
	}
	at := slices.IndexFunc(e.coded, func(old snippet.Data) bool {
		return old.Equal(value) || old.IsKey() && value.IsKey() && old.KeyText() == value.KeyText()
	})
	if at < 0 {
		at, e.coded = len(e.coded), append(e.coded, value)
	}
	return rat.Int(firstCode + int64(at))
}

func (e *evaluator) decoded(codes []rat.Rat) []snippet.Data {
	values := make([]snippet.Data, len(codes))
	for i, code := range codes {
		values[i] = snippet.Data{Number: code}
		if n, ok := code.Int64(); ok && n >= firstCode && n < firstCode+int64(len(e.coded)) {
			values[i] = e.coded[n-firstCode]
		}
	}
	return values
}

// at evaluates a formula in i1, i2, … at a variable's key.
func (e *evaluator) at(p checker.Poly, key []snippet.Data) rat.Rat {
	at := indices{}
	for i, name := range checker.Names(0, len(key)) {
		at[name] = e.code(key[i])
	}
	return e.poly(p, at)
}

func (e *evaluator) poly(p checker.Poly, at indices) (total rat.Rat) {
	for _, t := range p {
		var tests []checker.Claim
		for _, f := range t.Factors {
			if f.Op == checker.Test {
				tests = append(tests, f.Claim())
			}
		}
		e.each(t.Over, tests, at, func(at indices) {
			product := t.Coef
			for _, f := range t.Factors {
				product = product.Mul(e.atom(f, at))
			}
			total = total.Add(product)
		})
	}
	return total
}

func (e *evaluator) all(polys []checker.Poly, at indices) []rat.Rat {
	values := make([]rat.Rat, len(polys))
	for i, p := range polys {
		values[i] = e.poly(p, at)
	}
	return values
}

func (e *evaluator) holds(c checker.Claim, at indices) bool {
	truth, _ := checker.Claim{Poly: checker.Const(e.poly(c.Poly, at)), Rel: c.Rel}.Decided()
	return truth
}

func (e *evaluator) atom(a *checker.Atom, at indices) rat.Rat {
	switch a.Op {
	case checker.Index:
		value, ok := at[a.Key]
		if !ok {
			checker.Refuse("the index %s has no value", a.Key)
		}
		return value
	case checker.Apply:
		return e.symbol(a.Symbol, e.all(a.Args, at))
	case checker.Floor:
		return e.poly(a.Args[0], at).Floor()
	case checker.Recip:
		if value := e.poly(a.Args[0], at); !value.IsZero() {
			return value.Inv()
		}
	case checker.Test:
		if e.holds(a.Claim(), at) {
			return rat.Int(1)
		}
	}
	return rat.Int(0)
}

func (e *evaluator) symbol(s *checker.Symbol, args []rat.Rat) rat.Rat {
	meaning := e.meanings[s]
	switch {
	case s.Variable:
		return e.variable(s.Label, e.decoded(args))
	case meaning.Items != nil:
		item := args[len(meaning.Args):]
		others := func(parts []rat.Rat) bool { return !slices.EqualFunc(parts, item, rat.Rat.Equal) }
		return rat.Int(int64(len(slices.DeleteFunc(e.items(s, args), others))))
	case meaning.Greatest != nil:
		return e.greatest(meaning.Greatest, args)
	case meaning.Value == nil:
		checker.Refuse("%s has no value", s.Label)
	}
	value, err := e.instance.Value(meaning.Value, e.bound(meaning, args))
	switch {
	case err != nil:
		return rat.Int(0) // it has no such member
	case s.Whole:
		return e.code(value)
	}
	return value.Number
}

func (e *evaluator) bound(meaning reading.Meaning, args []rat.Rat) ground.Indices {
	at := ground.Indices{}
	for i, value := range e.decoded(args[:len(meaning.Args)]) {
		at[meaning.Args[i]] = value
	}
	return at
}

// items returns the codes of the parts of each item that a symbol counts.
func (e *evaluator) items(count *checker.Symbol, subscripts []rat.Rat) (items [][]rat.Rat) {
	meaning := e.meanings[count]
	collection, err := e.instance.Value(meaning.Items, e.bound(meaning, subscripts))
	if err != nil {
		return nil // it has no such member
	}
	values := collection.Items
	if collection.Kind() == snippet.DictData {
		values = collection.Keys()
	}
	for _, value := range values {
		parts := []snippet.Data{value}
		if count.Parts > 1 {
			parts = value.Items
		}
		codes := make([]rat.Rat, len(parts))
		for i, part := range parts {
			codes[i] = e.code(part)
		}
		items = append(items, codes)
	}
	return items
}

func (e *evaluator) greatest(quantities []*checker.Fact, args []rat.Rat) (best rat.Rat) {
	at, found := indices{}, false
	for i, name := range checker.Names(0, len(args)) {
		at[name] = args[i]
	}
	for _, q := range quantities {
		e.each(checker.Names(len(args), len(q.Letters)-len(args)), q.If, at, func(at indices) {
			if value := e.poly(q.Poly, at); !found || best.Less(value) {
				best, found = value, true
			}
		})
	}
	return best
}

// each visits the values of some indices that pass all the tests.
func (e *evaluator) each(open []string, tests []checker.Claim, at indices, visit func(indices)) {
	e.steps++
	if e.steps > maxSteps {
		checker.Refuse("the sums are too long")
	}
	var later []checker.Claim
	for _, test := range tests {
		if test.Poly.Reads(open...) {
			later = append(later, test)
		} else if !e.holds(test, at) {
			return
		}
	}
	if len(open) == 0 {
		visit(at)
		return
	}
	name, values := e.candidates(open, later, at)
	rest := slices.DeleteFunc(slices.Clone(open), func(other string) bool { return other == name })
	at = maps.Clone(at)
	for _, value := range values {
		at[name] = value
		e.each(rest, later, at, visit)
	}
}

// candidates picks an index, and lists values among which are all that pass the tests.
func (e *evaluator) candidates(open []string, tests []checker.Claim, at indices) (name string, values []rat.Rat) {
	ends := e.ends(open, tests, at)
	for _, name := range open {
		low, hasLow := ends[end{name, false}]
		high, hasHigh := ends[end{name, true}]
		if hasLow && hasHigh && high.Sub(low).Less(rat.Int(maxSteps)) {
			for value := low.Ceil(); !high.Less(value); value = value.Add(rat.Int(1)) {
				values = append(values, value)
			}
			return name, values
		}
	}
	for _, test := range tests {
		if count := test.Member(); count != nil {
			if name, values, ok := e.members(count, open, at); ok {
				return name, values
			}
		}
	}
	checker.Refuse("a sum's range is not plain")
	return "", nil
}

// members lists the values that an index takes as one part of a collection's items.
func (e *evaluator) members(count *checker.Atom, open []string, at indices) (name string, values []rat.Rat, ok bool) {
	subscripts := count.Args[:len(count.Args)-count.Symbol.Parts]
	if slices.ContainsFunc(subscripts, func(p checker.Poly) bool { return p.Reads(open...) }) {
		return "", nil, false
	}
	for i, part := range count.Args[len(subscripts):] {
		for _, name := range open {
			root, ok := part.Solve(name)
			if !ok || root.Reads(open...) {
				continue
			}
			for _, item := range e.items(count.Symbol, e.all(subscripts, at)) {
				if len(item) != count.Symbol.Parts {
					continue
				}
				if value := e.poly(root, at).Add(item[i].Mul(part.Coef(name))); !slices.ContainsFunc(values, value.Equal) {
					values = append(values, value)
				}
			}
			return name, values, true
		}
	}
	return "", nil, false
}

// end is one end of an index's range.
type end struct {
	name  string
	upper bool
}

// ends finds bounds on the open indices from the tests that are linear in them.
func (e *evaluator) ends(open []string, tests []checker.Claim, at indices) map[end]rat.Rat {
	var floors []checker.Poly
	for _, test := range tests {
		if test.Rel != checker.Unequal {
			floors = append(floors, test.Poly)
		}
		if test.Rel == checker.Equal {
			floors = append(floors, test.Poly.Neg())
		}
	}
	ends := map[end]rat.Rat{}
	most := func(p checker.Poly) (total rat.Rat, ok bool) {
		for _, t := range p {
			if limit, known := ends[end{t.Key, t.Coef.Sign() > 0}]; known {
				total = total.Add(limit.Mul(t.Coef))
			} else if term := (checker.Poly{t}); !term.Reads(open...) {
				total = total.Add(e.poly(term, at))
			} else {
				return total, false
			}
		}
		return total, true
	}
	for range open {
		for _, p := range floors {
			for i, t := range p {
				if !slices.Contains(open, t.Key) {
					continue
				}
				if others, ok := most(slices.Concat(p[:i], p[i+1:])); ok {
					which, limit := end{t.Key, t.Coef.Sign() < 0}, others.Div(t.Coef).Neg()
					if old, known := ends[which]; !known || limit.Less(old) == which.upper {
						ends[which] = limit
					}
				}
			}
		}
	}
	return ends
}
