package search

import (
	"slices"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

type (
	poly  = checker.Poly
	claim = checker.Claim
)

// theorem is a claim with the step that derives it. The functions here mirror
// the checker's rules, and compute what it will compute.
type theorem struct {
	claim
	step *checker.Step
	how  Account
}

// Account tells a person how a claim was derived. It leaves out side conditions.
type Account struct {
	Uses    []Use
	Rounded bool
	Cases   []checker.Claim
}

// Use is one fact in a derivation.
type Use struct {
	Fact   *checker.Fact
	At     []checker.Poly // the values of its indices
	Summed []string       // the indices in At and Times over which it is summed
	Times  checker.Poly
}

func (a Account) and(b Account) Account {
	return Account{slices.Concat(a.Uses, b.Uses), a.Rounded || b.Rounded, slices.Concat(a.Cases, b.Cases)}
}

func (a Account) times(factor poly) Account {
	a.Uses = slices.Clone(a.Uses)
	for i := range a.Uses {
		a.Uses[i].Times = a.Uses[i].Times.Times(factor)
	}
	return a
}

func texts[T interface{ String() string }](items ...T) []string {
	all := make([]string, len(items))
	for i, item := range items {
		all[i] = item.String()
	}
	return all
}

func steps(premises []*theorem) []*checker.Step {
	all := make([]*checker.Step, len(premises))
	for i, t := range premises {
		all[i] = t.step
	}
	return all
}

// conclude applies a rule that states its own conclusion.
func conclude(rule checker.Rule, c claim, premises ...*theorem) *theorem {
	t := &theorem{claim: c, step: &checker.Step{Rule: rule, Claims: texts(c), From: steps(premises)}}
	for _, premise := range premises {
		t.how = t.how.and(premise.how)
	}
	return t
}

func given(c claim) *theorem { return conclude(checker.RuleGiven, c) }

func rounded(t *theorem) *theorem {
	c := t.Rounded()
	if c.Rel == t.Rel && c.Poly.Equal(t.Poly) {
		return t
	}
	return conclude(checker.RuleShow, c, t)
}

func byCases(c, test claim, then, otherwise *theorem) *theorem {
	t := conclude(checker.RuleCases, c, then, otherwise)
	t.step.Claims = append(t.step.Claims, test.String())
	t.how.Cases = append([]claim{test}, t.how.Cases...)
	return t
}

func instance(fact *checker.Fact, at []poly, guards []*theorem) *theorem {
	return &theorem{
		claim: fact.Substitute(checker.Names(0, len(at)), at),
		step:  &checker.Step{Rule: checker.RuleFact, Fact: fact.Name, With: texts(at...), From: steps(guards)},
		how:   Account{Uses: []Use{{Fact: fact, At: at, Times: checker.Int(1)}}},
	}
}

// part is one addend of a sum of theorems. Only an equation may have a factor
// other than a positive constant.
type part struct {
	factor poly
	*theorem
}

func once(t *theorem) part { return part{checker.Int(1), t} }

func scaled(c rat.Rat, t *theorem) part { return part{checker.Const(c), t} }

func add(parts ...part) *theorem {
	if len(parts) == 1 && parts[0].factor.Equal(checker.Int(1)) {
		return parts[0].theorem
	}
	total := &theorem{claim: checker.Int(0).IsZero(), step: &checker.Step{Rule: checker.RuleAdd}}
	for _, p := range parts {
		total.claim = total.Plus(claim{Poly: p.Poly.Times(p.factor), Rel: p.Rel})
		total.step.With = append(total.step.With, p.factor.String())
		total.step.From = append(total.step.From, p.step)
		total.how = total.how.and(p.how.times(p.factor))
	}
	return total
}

// product multiplies an inequality by a factor whose sign is shown.
func product(factor, t *theorem) *theorem {
	return &theorem{
		claim: factor.Times(t.claim),
		step:  &checker.Step{Rule: checker.RuleProduct, From: []*checker.Step{factor.step, t.step}},
		how:   t.how.times(factor.Poly),
	}
}

// summed returns nil if the sum may be infinite.
func summed(names []string, tests []claim, t *theorem) *theorem {
	if len(names)+len(tests) == 0 {
		return t
	}
	total, finite := t.Summed(names, tests)
	if !finite {
		return nil
	}
	how := t.how
	how.Uses = slices.Clone(how.Uses)
	for i := range how.Uses {
		how.Uses[i].Summed = slices.Concat(names, how.Uses[i].Summed)
	}
	step := &checker.Step{Rule: checker.RuleSum, Over: names, Claims: texts(tests...), From: []*checker.Step{t.step}}
	return &theorem{total, step, how}
}

// both shows q = 0 from exactly q >= 0, and from -q >= 0.
func both(above, below *theorem) *theorem {
	step := &checker.Step{Rule: checker.RuleBoth, From: []*checker.Step{above.step, below.step}}
	return &theorem{above.Poly.IsZero(), step, above.how.and(below.how)}
}

// isOne shows that the indicator of a theorem's claim is 1.
func isOne(t *theorem) *theorem {
	step := &checker.Step{Rule: checker.RuleTrue, Claims: texts(t.claim), From: []*checker.Step{t.step}}
	return &theorem{claim: t.Indicator().Minus(checker.Int(1)).IsZero(), step: step}
}

func either(c claim) *theorem {
	return &theorem{claim: checker.Either(c), step: &checker.Step{Rule: checker.RuleEither, Claims: texts(c)}}
}

func axiom(rule checker.Rule, p poly) *theorem {
	return &theorem{checker.Axiom(rule, p), &checker.Step{Rule: rule, With: texts(p)}, Account{Rounded: rule != checker.RuleCancel}}
}

func recip(t *theorem) *theorem {
	return &theorem{claim: claim{Poly: t.Poly.Recip(), Rel: t.Rel}, step: &checker.Step{Rule: checker.RuleRecip, From: []*checker.Step{t.step}}}
}

// rewrite is an atom whose value is known.
type rewrite struct {
	atom  *checker.Atom
	value poly
	why   *theorem
}

// apply returns the theorem with the value in place of the atom.
func (r rewrite) apply(t *theorem) *theorem {
	change := t.Poly.Minus(t.Poly.Replace(r.atom, r.value))
	if len(change) == 0 {
		return t
	}
	step := &checker.Step{Rule: checker.RuleReplace, With: []string{t.Poly.String(), r.atom.Key, r.value.String()}, From: []*checker.Step{r.why.step}}
	return add(once(t), scaled(rat.Int(-1), &theorem{claim: change.IsZero(), step: step}))
}
