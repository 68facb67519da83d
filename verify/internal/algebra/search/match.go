package search

import (
	"maps"
	"slices"

	"flare/verify/internal/algebra/checker"
)

// library holds facts, by the symbols in their terms.
type library struct {
	facts    []*checker.Fact
	theorems []*theorem
	patterns map[*checker.Symbol][]pattern // made on first use
	indexed  [2]int                        // how many facts and theorems they cover
}

// pattern is one atom of one term of a fact, or of a theorem that has no indices.
type pattern struct {
	fact    *checker.Fact
	theorem *theorem
	indices []string // stand for the fact's
	guards  []claim
	term    opened
	sign    int // of the term's coefficient
	atom    *checker.Atom
}

func (l *library) add(f *checker.Fact) { l.facts = append(l.facts, f) }

func (l *library) addTheorem(t *theorem) { l.theorems = append(l.theorems, t) }

// find returns the patterns of a symbol. Those of a bare index are under nil.
func (l *library) find(symbol *checker.Symbol) []pattern {
	for _, f := range l.facts[l.indexed[0]:] {
		p := pattern{fact: f, indices: checker.Fresh(len(f.Letters))}
		names, fresh := checker.Names(0, len(f.Letters)), checker.Indices(p.indices)
		for _, guard := range f.If {
			p.guards = append(p.guards, guard.Substitute(names, fresh))
		}
		l.index(p, f.Poly.Substitute(names, fresh))
	}
	for _, t := range l.theorems[l.indexed[1]:] {
		l.index(pattern{theorem: t}, t.Poly)
	}
	l.indexed = [2]int{len(l.facts), len(l.theorems)}
	return l.patterns[symbol]
}

func (l *library) index(p pattern, body poly) {
	if l.patterns == nil {
		l.patterns = map[*checker.Symbol][]pattern{}
	}
	for _, t := range body {
		p.term, p.sign = open(t, checker.Fresh(len(t.Over))), t.Coef.Sign()
		for _, p.atom = range p.term.factors {
			if (p.atom.Op == checker.Apply || p.atom.Op == checker.Index && p.theorem != nil) && p.atom.Varies == varies(t) {
				l.patterns[p.atom.Symbol] = append(l.patterns[p.atom.Symbol], p)
			}
		}
	}
}

func (p pattern) claim() claim {
	if p.theorem != nil {
		return p.theorem.claim
	}
	return p.fact.Claim
}

// unifier gives values to a pattern's indices.
type unifier struct {
	values    map[string]poly
	equations []claim // what else it takes for the subscripts to agree
}

func (u unifier) with(name string, value poly) unifier {
	u.values = maps.Clone(u.values)
	u.values[name] = value
	return u
}

func (u unifier) apply(p poly) poly {
	var names []string
	var values []poly
	for name, value := range u.values {
		names, values = append(names, name), append(values, value)
	}
	return p.Substitute(names, values)
}

func (u unifier) open(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), u.has)
}

func (u unifier) has(name string) bool {
	_, ok := u.values[name]
	return ok
}

// unify extends the unifier so that two lists of subscripts agree.
func (u unifier) unify(unknowns []string, args, targets []poly) (unifier, bool) {
	pending := make([]poly, len(args))
	for i, arg := range args {
		pending[i] = arg.Minus(targets[i])
	}
	for before := -1; before != len(pending); {
		before = len(pending)
		pending = slices.DeleteFunc(pending, func(gap poly) bool {
			gap = u.apply(gap)
			left := slices.DeleteFunc(u.open(unknowns), func(name string) bool { return !gap.Reads(name) })
			if len(left) == 0 && len(gap) > 0 {
				u.equations = append(slices.Clip(u.equations), gap.IsZero())
			}
			if len(left) != 1 {
				return len(left) == 0
			}
			value, ok := gap.Solve(left[0])
			if ok {
				u = u.with(left[0], value)
			}
			return ok
		})
	}
	if len(pending) > 0 {
		// Subscripts such as tail[a] agree if theirs do.
		for i, arg := range args {
			if a, b := soleAtom(arg), soleAtom(targets[i]); a != nil && b != nil && a.Op == checker.Apply && a.Symbol == b.Symbol {
				u, _ = u.unify(unknowns, a.Args, b.Args)
			}
		}
	}
	stuck := slices.ContainsFunc(pending, func(gap poly) bool { return len(u.apply(gap)) > 0 })
	return u, !stuck && len(checker.All(u.equations)) > 0
}

func soleAtom(p poly) *checker.Atom {
	if len(p) != 1 || !isAtom(p[0]) {
		return nil
	}
	return p[0].Factors[0]
}

// matcher finds theorems in which one term has a given sign.
type matcher struct {
	*gathering
	key    string // of the target
	target opened
	sign   int
}

// Bounds on what is multiplied, beyond which nothing useful has been met.
const (
	maxFactors = 3
	maxNested  = 6
)

func (m matcher) against(l *library) (found []*theorem) {
	bare := len(m.target.factors) == 1 && len(m.target.tests) == 0
	targetVaries := slices.ContainsFunc(m.target.factors, func(f *checker.Atom) bool { return f.Varies })
	for _, atom := range m.target.factors {
		if atom.Op != checker.Apply && atom.Op != checker.Index {
			continue
		}
		for _, p := range l.find(atom.Symbol) {
			if m.exhausted() {
				return found
			}
			c := p.claim()
			scalar := len(atom.Args) == 0 && !atom.Varies
			switch {
			case atom.Op == checker.Index && atom.Key != p.atom.Key:
			case scalar && len(p.indices) > 0:
			case scalar && bare && l == m.simple && len(p.guards) == 0 && c.Rel != checker.Unequal && len(c.Poly) == 1:
			case !atom.Varies && slices.ContainsFunc(c.Poly, varies) && (targetVaries || scalar || l == m.simple):
			case !atom.Varies && targetVaries && len(c.Poly) == 1 && c.Rel != checker.Equal:
			default:
				found = append(found, m.match(p, atom)...)
			}
		}
	}
	return found
}

func (m matcher) match(p pattern, atom *checker.Atom) (found []*theorem) {
	unknowns := slices.Concat(p.indices, p.term.names)
	u, ok := unifier{values: map[string]poly{}}.unify(unknowns, p.atom.Args, atom.Args)
	if !ok {
		return nil
	}
	// A coefficient such as a[k][j] tells which row is meant.
	for _, f := range p.term.factors {
		for _, other := range m.target.factors {
			if f.Op != checker.Apply || f.Symbol != other.Symbol || !f.Reads(u.open(unknowns)...) {
				continue
			}
			if wider, ok := u.unify(unknowns, f.Args, other.Args); ok && len(wider.equations) == len(u.equations) {
				u = wider
			}
		}
	}
	guessed := len(u.open(p.indices)) > 0
	for _, whole := range m.guess(p, u) {
		found = append(found, m.build(p, atom, whole, guessed)...)
	}
	return found
}

// guess gives values to the indices of a fact that its term does not tell: an
// index in scope, an end of its range, or a new index to sum over.
func (m matcher) guess(p pattern, u unifier) []unifier {
	left := u.open(p.indices)
	if len(left) == 0 {
		return []unifier{u}
	}
	if len(left) > 2 {
		return nil
	}
	name := left[0]
	values := checker.Indices(checker.Names(0, m.indices+len(m.target.names)))
	if m.narrow {
		values = values[:m.indices]
	}
	for _, guard := range p.guards {
		if end, ok := u.apply(guard.Poly).Solve(name); ok && !m.narrow && guard.Rel == checker.AtLeast && !end.Reads(left...) {
			values = append(values, end)
		}
	}
	if m.rows && !m.narrow {
		values = append(values, checker.Named(name))
	}
	var all []unifier
	for _, value := range values {
		all = append(all, m.guess(p, u.with(name, value))...)
	}
	return all
}

// frame is the sum that goes around an instance of a fact.
type frame struct {
	names  []string // as the proof calls them
	inner  []string // the target's other indices, which the fact's own sum covers
	rename func(poly) poly
	tests  []claim
}

// frameFor sums over those of the target's indices that the fact's own sum does
// not cover, and over the indices of the fact that still stand for themselves.
func (m matcher) frameFor(p pattern, u unifier) frame {
	reads := func(names []string, index string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return u.values[name].Reads(index) })
	}
	var f frame
	var outer []string
	for _, name := range slices.Concat(m.target.names, p.indices) {
		own := slices.Contains(m.target.names, name)
		if reads(p.indices, name) || own && !reads(p.term.names, name) {
			outer = append(outer, name)
		} else if own {
			f.inner = append(f.inner, name)
		}
	}
	f.names = checker.Names(m.indices, len(outer))
	from := slices.Concat(outer, f.inner)
	f.inner = checker.Fresh(len(f.inner))
	to := checker.Indices(slices.Concat(f.names, f.inner))
	f.rename = func(q poly) poly { return q.Substitute(from, to) }
	for _, test := range m.target.tests {
		if test.Poly = f.rename(test.Poly); !test.Poly.Reads(f.inner...) {
			f.tests = append(f.tests, test)
		}
	}
	return f
}

func (m matcher) build(p pattern, atom *checker.Atom, u unifier, guessed bool) (found []*theorem) {
	m.spend(1)
	f := m.frameFor(p, u)
	if len(f.names) > maxNested || m.narrow && len(f.names) > 0 && slices.ContainsFunc(p.claim().Poly, isSum) {
		return nil
	}
	inst := m.instantiate(p, u, &f, guessed)
	if inst == nil {
		return nil
	}
	if inst.Rel == checker.Unequal {
		if len(f.names)+len(f.tests) > 0 {
			return nil
		}
		return []*theorem{inst}
	}
	if m.rows && m.round == 0 && len(f.names)+len(f.tests) == 0 && atom.Varies && p.theorem == nil {
		m.scaleByRatio(m.tidy(inst))
	}
	for _, factors := range m.multipliers(p, atom, u, f) {
		t := m.close(f, inst, factors, p.sign)
		// A sum that a guess has not hit would bring in a range of its own.
		if missed := t != nil && guessed && len(m.target.names) > 0 && t.Poly.Coef(m.key).IsZero(); !missed || !m.narrow {
			found = append(found, t)
		}
	}
	return found
}

// instantiate applies the fact within the frame. A guard that does not hold there
// narrows the frame if it depends on the frame's indices.
func (m matcher) instantiate(p pattern, u unifier, f *frame, guessed bool) *theorem {
	var proofs []*theorem
	for _, guard := range slices.Concat(p.guards, u.equations) {
		guard.Poly = f.rename(u.apply(guard.Poly))
		if guard.Poly.Reads(f.inner...) {
			continue // an equation that picks a part of the target
		}
		proof := m.enter(len(f.names), f.tests...).holds(guard)
		switch {
		case proof != nil:
		case guard.Poly.Reads(f.names...):
			f.tests = append(slices.Clip(f.tests), guard)
			proof = given(guard)
		default:
			if !guessed && len(f.names)+len(f.tests) == 0 {
				m.noteUndecided(guard)
			}
			return nil
		}
		proofs = append(proofs, proof)
	}
	if p.theorem != nil {
		return p.theorem
	}
	at := make([]poly, len(p.indices))
	for i, name := range p.indices {
		at[i] = f.rename(u.values[name])
	}
	return instance(p.fact, at, proofs[:len(p.guards)])
}

// multipliers returns the factors by which the fact's term becomes the target.
// Where the target is one term of the fact's sum, the fact may serve as it is, too.
func (m matcher) multipliers(p pattern, atom *checker.Atom, u unifier, f frame) [][]*checker.Atom {
	outside := func(product poly) []*checker.Atom {
		if len(product) != 1 || len(product[0].Over) > 0 {
			return nil
		}
		hidden := slices.Concat(f.inner, p.term.names)
		return slices.DeleteFunc(slices.Clone(product[0].Factors), func(a *checker.Atom) bool { return a.Reads(hidden...) })
	}
	wanted := outside(f.rename(checker.Product(without(m.target.factors, atom)...)))
	var divisors []*checker.Atom
	for _, own := range outside(f.rename(u.apply(checker.Product(without(p.term.factors, p.atom)...)))) {
		if rest := without(wanted, own); len(rest) < len(wanted) {
			wanted = rest
		} else {
			divisors = append(divisors, own)
		}
	}
	if len(divisors) == 0 || m.narrow && atom.Varies {
		return [][]*checker.Atom{wanted}
	}
	inverse := checker.Product(divisors...).Recip()
	if !atom.Varies || len(inverse) != 1 || len(inverse[0].Over) > 0 {
		return nil
	}
	all := [][]*checker.Atom{slices.Concat(wanted, inverse[0].Factors)}
	if len(p.term.names) > 0 {
		all = append(all, wanted)
	}
	return all
}

// without returns the atoms less one copy of an atom.
func without(atoms []*checker.Atom, atom *checker.Atom) []*checker.Atom {
	at := slices.IndexFunc(atoms, func(a *checker.Atom) bool { return a.Key == atom.Key })
	if at < 0 {
		return atoms
	}
	return slices.Concat(atoms[:at], atoms[at+1:])
}

// close multiplies a theorem whose term has a sign, and sums it over the frame. It
// returns nil if the factors' signs are unknown, or give the term the wrong one.
func (m matcher) close(f frame, t *theorem, factors []*checker.Atom, sign int) *theorem {
	if len(factors) > maxFactors {
		return nil
	}
	inside := m.enter(len(f.names), f.tests...)
	for _, factor := range factors {
		if factor.Op == checker.Recip && !m.targetHas(factor) && inside.holds(factor.Args[0].IsZero().Not()) == nil {
			return nil
		}
		if t.Rel == checker.Equal {
			t = add(part{checker.Product(factor), t})
			continue
		}
		proof, its := inside.signOfAtom(factor)
		if proof == nil {
			return nil
		}
		t, sign = product(proof, t), sign*its
	}
	if t.Rel != checker.Equal && sign != m.sign {
		return nil
	}
	m.spend(len(t.Poly))
	return m.tidy(summed(f.names, f.tests, t))
}

func (m matcher) targetHas(atom *checker.Atom) bool {
	return len(without(m.target.factors, atom)) < len(m.target.factors)
}

// axioms returns what the meaning of a floor, a reciprocal or a test says of the target.
func (m matcher) axioms() (found []*theorem) {
	f := frame{names: m.target.names, tests: m.target.tests}
	inside := m.enter(len(f.names), f.tests...)
	for _, atom := range m.target.factors {
		others := without(m.target.factors, atom)
		switch atom.Op {
		case checker.Floor:
			found = append(found,
				m.close(f, axiom(checker.RuleFloorBelow, atom.Args[0]), others, -1),
				m.close(f, axiom(checker.RuleFloorAbove, atom.Args[0]), others, 1))
		case checker.Recip:
			if proof, sign := inside.signOfAtom(atom); proof != nil {
				found = append(found, m.close(f, proof, others, sign))
			}
			if len(atom.Args[0]) > 1 || len(atom.Args[0][0].Over) > 0 {
				found = append(found, m.cancelRecip(atom)...)
			}
		}
	}
	if len(m.target.factors) == 0 || len(m.target.factors) == 1 && m.target.factors[0].Op == checker.Index && len(f.names) > 0 {
		found = append(found, m.close(f, given(checker.Int(1).AtLeastZero()), m.target.factors, 1))
	}
	return found
}

// cancelRecip multiplies q * recip(q) = 1 so that one of its terms is the target.
func (m matcher) cancelRecip(atom *checker.Atom) (found []*theorem) {
	for _, t := range atom.Args[0] {
		names := checker.Fresh(len(t.Over))
		own := open(t, names)
		u, others := unifier{values: map[string]poly{}}, without(m.target.factors, atom)
		for _, factor := range own.factors {
			at := slices.IndexFunc(others, func(a *checker.Atom) bool { return a.Op == checker.Apply && a.Symbol == factor.Symbol })
			if at < 0 {
				others = nil
				u.values = nil
				break
			}
			u, _ = u.unify(names, factor.Args, others[at].Args)
			others = slices.Delete(slices.Clone(others), at, at+1)
		}
		if u.values == nil || len(u.equations) > 0 {
			continue
		}
		f := m.frameFor(pattern{term: own}, u)
		factor, q := f.rename(checker.Product(others...)), f.rename(atom.Args[0])
		if !factor.Reads(f.inner...) && !q.Reads(f.inner...) && len(others) <= maxFactors {
			found = append(found, m.tidy(summed(f.names, f.tests, add(part{factor, axiom(checker.RuleCancel, q)}))))
		}
	}
	return found
}

// scaleByRatio serves a row that is another times a sum, such as 1 + rate, whose
// terms need not have known signs one by one.
func (m matcher) scaleByRatio(row *theorem) {
	for _, pair := range [][2]*theorem{{m.denial, row}, {row, m.denial}} {
		for _, ratio := range ratios(pair[0].Poly, pair[1].Poly) {
			if len(ratio) < 2 || !m.isNew("ratio "+ratio.String()+pair[1].String()) {
				continue
			}
			if pair[1].Rel == checker.Equal {
				m.keep(m.tidy(add(part{ratio, pair[1]})))
			} else if proof, _ := m.scope.sign(ratio); proof != nil {
				m.keep(m.tidy(product(proof, pair[1])))
			}
		}
	}
}

// ratios returns, for each term of q with a variable, what p's multiples of it add up to.
func ratios(p, q poly) (all []poly) {
	for _, divisor := range q {
		if !varies(divisor) {
			continue
		}
		var ratio poly
		for _, t := range p {
			ratio = ratio.Plus(quotient(t, divisor))
		}
		all = append(all, ratio)
	}
	return all
}

// quotient returns t / divisor if that is a product of data outside the sum, and else zero.
func quotient(t, divisor checker.Term) poly {
	rest := t.Factors
	for _, f := range divisor.Factors {
		rest = without(rest, f)
	}
	inside := func(f *checker.Atom) bool { return f.Varies || f.Reads(t.Over...) }
	if !slices.Equal(t.Over, divisor.Over) || len(rest)+len(divisor.Factors) != len(t.Factors) || slices.ContainsFunc(rest, inside) {
		return nil
	}
	return checker.Product(rest...).Scale(t.Coef.Div(divisor.Coef))
}
