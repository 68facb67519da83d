package search

// How one claim is derived
//
// The search denies the claim, and gathers theorems that might cancel the terms
// of the denial: instances of facts, multiplied and summed so that one of their
// terms is the one to cancel (match.go), and equations between sums over
// different ranges (bridge.go). Their other terms are to be cancelled in the next
// round. After each round, a linear program looks for a contradiction among all
// that has been gathered (farkas.go). A denial about integers is rounded first,
// which is all that a Chvátal-Gomory cut needs. If no round succeeds, the search
// splits on a test or a binary variable that it met on the way.

import (
	"slices"
	"strconv"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// effort bounds the derivation of one claim.
type effort struct {
	rounds, theorems int
	splits           int  // how deeply cases may be nested
	rows             bool // use all the facts, and not only the simple ones
	narrow           bool // divide no fact, sum none that has a sum, and guess no index but those in scope
	work             int  // in the units of a budget
}

func sideEffort(depth int) effort {
	if depth >= maxDepth {
		return effort{}
	}
	return effort{rounds: maxDepth + 1 - depth, theorems: 24}
}

// derive returns a theorem with just that claim, or nil.
func (s *scope) derive(c claim, e effort) *theorem {
	s.spend(1)
	if c.Rel == checker.Equal {
		return s.deriveEquation(c, e)
	}
	g := &gathering{scope: s, effort: e, goal: c, seen: map[string]bool{}}
	denial := s.tidy(given(c.Not()))
	if test := testIn(denial.Poly); test != nil && e.splits > 0 {
		// A test in the claim itself costs no depth: each case is rid of it.
		if proof := s.split(c, test.Claim(), e); proof != nil || s.exhausted() {
			return proof
		}
	}
	if proof := g.contradict(denial); proof != nil {
		return proof
	}
	if e.splits == 0 {
		return nil
	}
	e.splits--
	const mostTried = 3
	tests := slices.Concat(g.binaries(denial.Poly), g.undecided, g.tests(), g.binaries(g.terms))
	for _, test := range tests[:min(len(tests), mostTried)] {
		if proof := s.split(c, test, e); proof != nil {
			return proof
		}
	}
	return nil
}

func (s *scope) deriveEquation(c claim, e effort) *theorem {
	itself := &theorem{claim: c, step: &checker.Step{}}
	if len(s.tidy(itself).Poly) == 0 {
		e = effort{}
	}
	above := s.derive(c.Poly.AtLeastZero(), e)
	if above == nil {
		return nil
	}
	below := s.derive(c.Poly.Neg().AtLeastZero(), e)
	if below == nil {
		return nil
	}
	t := both(above, below)
	if slices.EqualFunc(above.how.Uses, below.how.Uses, func(a, b Use) bool { return a.Fact == b.Fact }) {
		t.how.Uses = above.how.Uses
	}
	return t
}

func (s *scope) split(c, test claim, e effort) *theorem {
	if s.exhausted() || checker.Evident(test, s.given) || checker.Evident(test.Not(), s.given) {
		return nil
	}
	var proofs [2]*theorem
	for i, side := range []claim{test, test.Not()} {
		inside := s.enter(0, side)
		inside.findEquations()
		if proofs[i] = inside.derive(c, e); proofs[i] == nil {
			return nil
		}
	}
	return byCases(c, test, proofs[0], proofs[1])
}

// testIn returns a test of p that no sum's index reaches, or nil.
func testIn(p poly) *checker.Atom {
	for _, t := range p {
		for _, f := range t.Factors {
			if f.Op == checker.Test && !f.Reads(t.Over...) {
				return f
			}
		}
	}
	return nil
}

// gathering is the state of one attempt at a contradiction.
type gathering struct {
	*scope
	effort
	goal   claim
	denial *theorem
	direct *theorem // a fact that is the goal, where that is an Unequal

	pool      []*theorem
	seen      map[string]bool // theorems, terms to cancel, and tests to split on
	wanted    []checker.Term  // to cancel in the next round; only the sign of Coef counts
	terms     []checker.Term  // all so far
	bridged   int             // how many of them have been compared
	undecided []claim
	round     int
	local     *library // the hypotheses and the denial
}

func (g *gathering) isNew(key string) bool {
	old := g.seen[key]
	g.seen[key] = true
	return !old
}

func (g *gathering) contradict(denial *theorem) *theorem {
	g.denial = denial
	if g.rows {
		g.keep(denial)
	} else {
		g.keep(rounded(denial))
	}
	g.addHypotheses()
	limit := len(g.pool) + g.theorems
	for before := -1; before < len(g.pool) && !g.exhausted(); g.round++ {
		before = len(g.pool)
		if absurd := g.farkas(g.pool); absurd != nil {
			return conclude(checker.RuleContradiction, g.goal, absurd)
		}
		if g.round == g.rounds {
			break
		}
		wanted := g.wanted
		g.wanted = nil
		slices.SortStableFunc(wanted, func(a, b checker.Term) int { return rank(a) - rank(b) })
		for _, term := range wanted {
			if (len(g.pool) < limit || g.narrow && isAtom(term)) && !g.exhausted() {
				g.cancel(term)
			}
		}
		if g.direct != nil {
			return conclude(checker.RuleShow, g.goal, g.direct)
		}
		g.bridge(limit + g.theorems/2)
	}
	return nil
}

// rank puts the simpler terms first, and those with variables before those without.
func rank(t checker.Term) int {
	n := 0
	for _, f := range t.Factors {
		if f.Op != checker.Test {
			n++
		}
	}
	if !varies(t) {
		n += 2
	}
	return n
}

func (g *gathering) addHypotheses() {
	g.local = &library{}
	for _, h := range slices.Concat(g.assumed(), g.equal) {
		subscripted := slices.ContainsFunc(h.Poly, func(t checker.Term) bool {
			return slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return len(f.Args) > 0 || f.Varies })
		})
		if !subscripted || !g.rows {
			g.pool = append(g.pool, h)
		}
		if subscripted && g.rows {
			h = g.tidy(h)
			g.keep(h)
		} else if subscripted && g.rounds > 0 {
			g.want(h)
		}
		g.local.addTheorem(h)
	}
	g.pool = slices.Concat(g.pool, g.plain, g.remember("members", "", g.aboutMembers))
	if g.rows {
		g.local.addTheorem(g.denial)
		if whole := g.denial.Rounded(); whole.Rel != g.denial.Rel || isRoundedOff(g.denial.claim, whole) {
			sharper := rounded(g.denial)
			sharper.how.Rounded = true
			g.local.addTheorem(sharper)
		}
	}
}

// keep adds a theorem to the pool, and its terms to those to cancel.
func (g *gathering) keep(t *theorem) {
	if t == nil {
		return
	}
	if t.Rel == checker.Unequal {
		if t.Entails(g.goal) {
			g.direct = t
		}
		return
	}
	if truth, decided := t.Decided(); decided && truth || !g.isNew(t.String()) {
		return
	}
	g.pool = append(g.pool, t)
	g.want(t)
	if whole := t.Rounded(); whole.Rel != t.Rel || isRoundedOff(t.claim, whole) {
		sharper := conclude(checker.RuleShow, whole, t)
		sharper.how.Rounded = true
		g.pool = append(g.pool, sharper)
	}
}

// isRoundedOff reports whether whole is more than a multiple of c.
func isRoundedOff(c, whole claim) bool {
	if len(c.Poly) == 0 || len(whole.Poly) == 0 {
		return false
	}
	ratio := whole.Poly[len(whole.Poly)-1].Coef.Div(c.Poly[len(c.Poly)-1].Coef)
	return !c.Poly.Scale(ratio).Equal(whole.Poly)
}

func (g *gathering) want(t *theorem) {
	for _, term := range t.Poly {
		if term.Key == "" {
			continue
		}
		if g.isNew("term " + term.Key) {
			g.terms = append(g.terms, term)
		}
		signs := []int{term.Coef.Sign()}
		if t.Rel == checker.Equal {
			signs = []int{1, -1}
		}
		for _, sign := range signs {
			if g.isNew(strconv.Itoa(sign) + " " + term.Key) {
				term.Coef = rat.Int(int64(sign))
				g.wanted = append(g.wanted, term)
			}
		}
	}
}

// cancel gathers theorems in which the term has the opposite sign.
func (g *gathering) cancel(term checker.Term) {
	m := matcher{gathering: g, key: term.Key, target: g.open(term), sign: -term.Coef.Sign()}
	fixed := func() []*theorem {
		if g.rows {
			return slices.Concat(m.axioms(), m.against(g.simple), m.against(g.others))
		}
		return slices.Concat(m.axioms(), m.against(g.simple))
	}
	var found []*theorem
	if g.rows && g.round == 0 {
		found = fixed() // it also notes tests to split on, and ratios to the denial
	} else {
		found = g.remember("cancel "+strconv.FormatBool(g.narrow)+term.Coef.String(), term.Key, fixed)
	}
	if g.rows || !isAtom(term) {
		found = slices.Concat(found, m.against(g.local))
	}
	if g.rows {
		found = slices.Concat(found, m.against(g.lemmas))
	}
	for _, t := range found {
		g.keep(t)
	}
}

// noteUndecided keeps a guard that blocked a fact, as a test to split on.
func (g *gathering) noteUndecided(guard claim) {
	if g.splits == 0 || g.round > 0 || len(guard.Indicator()) != 1 || !g.isNew("split "+guard.Indicator().String()) {
		return
	}
	if g.isNew("split "+guard.Not().Indicator().String()) && g.holds(guard.Not()) == nil {
		g.undecided = append(g.undecided, guard)
	}
}

// tests returns those that stand outside the sums of the terms met so far.
func (g *gathering) tests() (tests []claim) {
	for _, t := range g.terms {
		test := testIn(poly{t})
		if test != nil && varies(t) && g.isNew("split "+test.Key) && g.isNew("split "+test.Claim().Not().Indicator().String()) {
			tests = append(tests, test.Claim())
		}
	}
	return tests
}

// binaries returns, for each binary variable outside the sums of some terms, the test that it is 1.
func (g *gathering) binaries(terms []checker.Term) (tests []claim) {
	for _, t := range terms {
		for _, f := range t.Factors {
			if f.Op != checker.Apply || !f.Symbol.Variable || !f.Symbol.Whole || len(t.Over) > 0 || !g.isNew("binary "+f.Key) {
				continue
			}
			value := checker.Product(f)
			one := value.Minus(checker.Int(1)).AtLeastZero()
			binary := g.holds(value.AtLeastZero()) != nil && g.holds(one.Poly.Neg().AtLeastZero()) != nil
			if binary && g.holds(one) == nil && g.holds(one.Not()) == nil {
				tests = append(tests, one)
			}
		}
	}
	return tests
}
