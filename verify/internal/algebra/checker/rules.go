package checker

import (
	"slices"
)

// Rule names a way to derive a claim. docs/algebra.md gives each one's side conditions.
type Rule string

// The rules. In the comments, c is Claims[0] and p is With[0].
const (
	RuleGiven         Rule = "given"         // c, which is true or follows from one hypothesis
	RuleFact          Rule = "fact"          // Fact at the integers With; From shows its guards
	RuleShow          Rule = "show"          // c, which From entails
	RuleAdd           Rule = "add"           // the sum of From, each times its entry of With
	RuleProduct       Rule = "product"       // of two inequalities
	RuleSum           Rule = "sum"           // From, summed over the indices Over where Claims hold
	RuleContradiction Rule = "contradiction" // c, since From is absurd without it
	RuleCases         Rule = "cases"         // c, where Claims[1] holds and where it does not
	RuleBoth          Rule = "both"          // q = 0, from q >= 0 and -q >= 0
	RuleUnequal       Rule = "unequal"       // c, which is q > 0, from q >= 0 and q != 0
	RuleTrue          Rule = "true"          // the indicator of Claims is 1, as From shows each
	RuleEither        Rule = "either"        // the indicators of c and its opposite add up to 1
	RuleFloorBelow    Rule = "floor-below"   // floor(p) <= p
	RuleFloorAbove    Rule = "floor-above"   // floor(p) + 1 > p
	RuleCancel        Rule = "cancel"        // p * recip(p) is the indicator of p != 0
	RuleRecip         Rule = "recip"         // recip(q) has the sign of q, from q > 0 or q >= 0
	RuleReplace       Rule = "replace"       // p keeps its value with With[2] for the atom With[1], which From equates
)

// Step derives a claim by one rule from the claims of the steps From.
type Step struct {
	Rule   Rule     `json:"rule"`
	Fact   string   `json:"fact,omitempty"`
	Over   []string `json:"over,omitempty"`
	Claims []string `json:"claims,omitempty"`
	With   []string `json:"with,omitempty"`
	From   []*Step  `json:"from,omitempty"`
}

// MaxIndices is how many indices a proof may name: i1, i2, ….
const MaxIndices = 32

// place is where a step stands. Its claim holds for all integer values of the
// indices that meet the hypotheses there.
type place struct {
	*texts
	facts func(name string) *Fact
	given []Claim
}

// texts holds the formulas that have been read, since a certificate repeats many.
type texts struct {
	reader reader
	claims map[string]Claim
}

func (p place) claim(text string) Claim {
	c, ok := p.claims[text]
	if !ok {
		c = p.reader.claim(parse(text))
		p.claims[text] = c
	}
	return c
}

func (p place) allClaims(texts []string) []Claim {
	claims := make([]Claim, len(texts))
	for i, text := range texts {
		claims[i] = p.claim(text)
	}
	return claims
}

func (p place) poly(text string) Poly { return p.claim(text + "==0").Poly }

func (p place) assume(claims ...Claim) place {
	p.given = slices.Concat(p.given, claims)
	return p
}

// show stops the check unless the step's claim entails the one that is wanted.
func (p place) show(step *Step, wanted Claim) {
	if derived := p.derive(step); !derived.Entails(wanted) {
		Refuse("%s does not follow from %s", wanted, derived)
	}
}

// has stops the check unless the step has so many claims, formulas and premises.
func (s *Step) has(claims, with, from int) {
	if len(s.Claims) != claims || len(s.With) != with || len(s.From) != from {
		Refuse("a step by the rule %q needs %d claims, %d formulas and %d premises", s.Rule, claims, with, from)
	}
}

func (p place) derive(s *Step) Claim {
	if s == nil {
		Refuse("a step is missing")
	}
	switch s.Rule {
	case RuleGiven, RuleShow, RuleContradiction, RuleCases, RuleUnequal:
		if len(s.Claims) == 0 {
			Refuse("a step by the rule %q needs a claim", s.Rule)
		}
		c := p.claim(s.Claims[0])
		p.justify(s, c)
		return c
	case RuleFact:
		return p.fact(s)
	case RuleAdd:
		return p.add(s)
	case RuleSum:
		return p.sum(s)
	case RuleProduct:
		s.has(0, 0, 2)
		return p.inequality(s.From[0]).Times(p.inequality(s.From[1]))
	case RuleRecip:
		s.has(0, 0, 1)
		c := p.inequality(s.From[0])
		return Claim{c.Poly.Recip(), c.Rel}
	case RuleBoth:
		s.has(0, 0, 2)
		q := p.inequality(s.From[0]).Poly
		p.show(s.From[1], Claim{q.Neg(), AtLeast})
		return Claim{q, Equal}
	case RuleTrue:
		s.has(len(s.From), 0, len(s.From))
		claims := p.allClaims(s.Claims)
		for i, c := range claims {
			p.show(s.From[i], c)
		}
		return Claim{All(claims).Minus(Int(1)), Equal}
	case RuleReplace:
		return p.replace(s)
	case RuleEither:
		s.has(1, 0, 0)
		return Either(p.claim(s.Claims[0]))
	default:
		s.has(0, 1, 0)
		return Axiom(s.Rule, p.poly(s.With[0]))
	}
}

// justify checks the rules that state their own conclusion.
func (p place) justify(s *Step, c Claim) {
	switch s.Rule {
	case RuleGiven:
		s.has(1, 0, 0)
		if !Evident(c, p.given) {
			Refuse("%s is not given", c)
		}
	case RuleContradiction:
		s.has(1, 0, 1)
		p.assume(c.Not()).show(s.From[0], Absurd)
	case RuleCases:
		s.has(2, 0, 2)
		test := p.claim(s.Claims[1])
		p.assume(test).show(s.From[0], c)
		p.assume(test.Not()).show(s.From[1], c)
	case RuleUnequal:
		s.has(1, 0, 2)
		if c.Rel != Above {
			Refuse("%s is not strict", c)
		}
		p.show(s.From[0], Claim{c.Poly, AtLeast})
		p.show(s.From[1], Claim{c.Poly, Unequal})
	default:
		s.has(1, 0, 1)
		p.show(s.From[0], c)
	}
}

// Evident reports whether a claim is true, or one of the hypotheses entails it.
func Evident(c Claim, given []Claim) bool {
	return Claim{nil, Equal}.Entails(c) || slices.ContainsFunc(given, func(h Claim) bool { return h.Entails(c) })
}

// Either returns the claim of RuleEither.
func Either(c Claim) Claim { return Claim{Add(c.Indicator(), c.Not().Indicator(), Int(-1)), Equal} }

// Axiom returns the claim of RuleFloorBelow, RuleFloorAbove or RuleCancel.
func Axiom(rule Rule, p Poly) Claim {
	switch rule {
	case RuleFloorBelow:
		return Claim{p.Minus(p.Floor()), AtLeast}
	case RuleFloorAbove:
		return Claim{Add(p.Floor(), Int(1), p.Neg()), Above}
	case RuleCancel:
		return Claim{p.Times(p.Recip()).Minus(Claim{p, Unequal}.Indicator()), Equal}
	default:
		Refuse("there is no rule %q", rule)
		return Absurd
	}
}

func (p place) inequality(s *Step) Claim {
	c := p.derive(s)
	if c.Rel != AtLeast && c.Rel != Above {
		Refuse("%s is no inequality", c)
	}
	return c
}

func (p place) fact(s *Step) Claim {
	fact := p.facts(s.Fact)
	if fact == nil {
		Refuse("%q is not known here", s.Fact)
	}
	s.has(0, len(fact.Letters), len(fact.If))
	names := Names(0, len(s.With))
	values := make([]Poly, len(s.With))
	for i, text := range s.With {
		values[i] = p.poly(text)
		if !values[i].Whole() {
			Refuse("the index %s need not be an integer", text)
		}
	}
	for i, guard := range fact.If {
		p.show(s.From[i], guard.Substitute(names, values))
	}
	return fact.Substitute(names, values)
}

func (p place) add(s *Step) Claim {
	s.has(0, len(s.From), len(s.From))
	total := Claim{nil, Equal}
	for i, from := range s.From {
		c, factor := p.derive(from), p.poly(s.With[i])
		constant, rest := factor.Split()
		positive := len(rest) == 0 && constant.Sign() > 0
		if c.Rel == Unequal || c.Rel != Equal && !positive {
			Refuse("%s may not be multiplied by %s and added", c, factor)
		}
		total = total.Plus(Claim{c.Poly.Times(factor), c.Rel})
	}
	return total
}

func (p place) sum(s *Step) Claim {
	s.has(len(s.Claims), 0, 1)
	for i, name := range s.Over {
		if p.reader.indices[name] == "" || slices.Contains(s.Over[:i], name) {
			Refuse("a sum cannot be over %q", s.Over)
		}
	}
	// What was assumed of an index does not hold for all its values.
	p.given = slices.DeleteFunc(slices.Clone(p.given), func(h Claim) bool { return h.Poly.Reads(s.Over...) })
	tests := p.allClaims(s.Claims)
	c := p.assume(tests...).derive(s.From[0])
	total, finite := c.Summed(s.Over, tests)
	if c.Rel == Unequal || !finite {
		Refuse("%s may not be summed", c)
	}
	return total
}

func (p place) replace(s *Step) Claim {
	s.has(0, 3, 1)
	within, old, value := p.poly(s.With[0]), p.poly(s.With[1]), p.poly(s.With[2])
	if len(old) != 1 || len(old[0].Factors) != 1 || old.String() != old[0].Factors[0].Key {
		Refuse("%s is not one atom", old)
	}
	p.show(s.From[0], Claim{old.Minus(value), Equal})
	return Claim{within.Minus(within.Replace(old[0].Factors[0], value)), Equal}
}
