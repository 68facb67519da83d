package search

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// budget counts the work that is left. Its unit is about one derived claim.
type budget struct {
	ctx   context.Context
	left  int
	floor int // where the current goal must stop
}

// spend counts work, and ends the search if the context has ended.
func (b *budget) spend(work int) {
	b.left -= work
	if b.ctx.Err() != nil {
		checker.Refuse("%w", context.Cause(b.ctx))
	}
}

func (b *budget) exhausted() bool { return b.left <= b.floor }

// prover derives claims from a fixed list of facts.
type prover struct {
	*budget
	simple  *library                   // the data's facts and the variables' bounds, for side conditions
	others  *library                   // the other facts
	lemmas  *library                   // the goals that have been derived under the current map
	plain   []*theorem                 // the simple facts that have neither indices nor guards
	written map[string]*checker.Fact   // all the facts, by their keys
	shaped  map[string][]*checker.Fact // and by their outlines
	root    *scope
	depth   int // of side conditions within side conditions
}

func newProver(b *budget, facts []*checker.Fact) *prover {
	p := &prover{budget: b, simple: &library{}, others: &library{}, lemmas: &library{}, written: map[string]*checker.Fact{}, shaped: map[string][]*checker.Fact{}}
	p.know(facts)
	return p
}

// know adds facts, and forgets the answers that were given without them.
func (p *prover) know(facts []*checker.Fact) {
	for _, f := range facts {
		if key := f.Key(); p.written[key] == nil {
			p.written[key] = f
		}
		key := outline(len(f.Letters), f.Poly)
		p.shaped[key] = append(p.shaped[key], f)
		if !isSimple(f) {
			p.others.add(f)
			continue
		}
		p.simple.add(f)
		if len(f.Letters)+len(f.If) == 0 && f.Rel != checker.Unequal {
			p.plain = append(p.plain, rounded(instance(f, nil, nil)))
		}
	}
	p.root = &scope{prover: p}
}

func varies(t checker.Term) bool {
	return slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return f.Varies })
}

// isSimple reports whether a fact is about the data, or bounds one variable.
func isSimple(f *checker.Fact) bool {
	varying := slices.DeleteFunc(slices.Clone(f.Poly), func(t checker.Term) bool { return !varies(t) })
	return len(varying) == 0 || len(varying) == 1 && len(varying[0].Over) == 0
}

// scope is a place in a proof: under some indices and hypotheses. It remembers
// what has been asked there.
type scope struct {
	*prover
	indices  int
	given    []claim
	rewrites []rewrite
	equal    []*theorem // equations that follow from the hypotheses

	hypotheses []*theorem
	children   map[string]*scope
	answers    map[string]answer
	memos      map[memoKey][]*theorem
}

type answer struct {
	proof *theorem
	depth int // at which it was asked; deeper questions get less effort
}

type memoKey struct {
	question, about string
	depth           int
}

// enter returns the scope with more indices and hypotheses.
func (s *scope) enter(indices int, claims ...claim) *scope {
	if indices+len(claims) == 0 {
		return s
	}
	key := strconv.Itoa(indices) + strings.Join(texts(claims...), ";")
	if s.children[key] == nil {
		if s.children == nil {
			s.children = map[string]*scope{}
		}
		s.children[key] = &scope{prover: s.prover, indices: s.indices + indices, given: slices.Concat(s.given, claims), rewrites: s.rewrites}
	}
	return s.children[key]
}

// remember answers a question once, unless the budget cut the answer short.
func (s *scope) remember(question, about string, find func() []*theorem) []*theorem {
	key := memoKey{question, about, min(s.depth, maxDepth)}
	found, ok := s.memos[key]
	if !ok {
		found = find()
		if s.memos == nil {
			s.memos = map[memoKey][]*theorem{}
		}
		if !s.exhausted() {
			s.memos[key] = found
		}
	}
	return found
}

// assumed returns the hypotheses that can be added up. One that says q != 0
// becomes q > 0 where the others show q >= 0.
func (s *scope) assumed() []*theorem {
	if s.hypotheses != nil {
		return s.hypotheses
	}
	s.hypotheses = []*theorem{}
	for _, c := range s.given {
		if c.Rel != checker.Unequal {
			s.hypotheses = append(s.hypotheses, given(c.Rounded()))
		}
	}
	for _, c := range s.given {
		if c.Rel != checker.Unequal {
			continue
		}
		for _, q := range []poly{c.Poly, c.Poly.Neg()} {
			denial := given(q.AtLeastZero().Not().Rounded())
			if absurd := s.farkas(slices.Concat([]*theorem{denial}, s.hypotheses, s.plain)); absurd != nil {
				weak := conclude(checker.RuleContradiction, q.AtLeastZero(), absurd)
				s.hypotheses = append(s.hypotheses, rounded(conclude(checker.RuleUnequal, q.AboveZero(), weak, given(c))))
			}
		}
	}
	return s.hypotheses
}

// aboutMembers returns what the facts say of the parts of each item that a hypothesis
// puts in a collection, such as that the ends of an arc are nodes. No term leads to
// those facts, since they are about bare indices.
func (s *scope) aboutMembers() (found []*theorem) {
	for _, h := range s.given {
		item := h.Member()
		if item == nil {
			continue
		}
		for _, fact := range s.simple.facts {
			if len(fact.If) != 1 || len(fact.Letters) != len(item.Args) || fact.Rel == checker.Unequal {
				continue
			}
			names := checker.Names(0, len(item.Args))
			if own := fact.If[0].Member(); own != nil && own.Symbol == item.Symbol && slices.ContainsFunc(fact.Poly, isIndex) {
				if guard := fact.If[0].Substitute(names, item.Args); h.Entails(guard) {
					found = append(found, rounded(instance(fact, item.Args, []*theorem{given(guard)})))
				}
			}
		}
	}
	return found
}

func isIndex(t checker.Term) bool { return isAtom(t) && t.Factors[0].Op == checker.Index }

// maxDepth is the depth from which a side condition gets only the hypotheses and the plain facts.
const maxDepth = 3

// holds derives a side condition, with little effort, or returns nil.
func (s *scope) holds(c claim) *theorem {
	key := c.String()
	if known, ok := s.answers[key]; ok && (known.proof != nil || known.depth <= s.depth) {
		return known.proof
	}
	var proof *theorem
	switch {
	case checker.Evident(c, s.given):
		proof = given(c)
	case s.exhausted():
		return nil
	default:
		s.depth++
		proof = s.derive(c, sideEffort(s.depth))
		s.depth--
	}
	if s.answers == nil {
		s.answers = map[string]answer{}
	}
	if proof != nil || !s.exhausted() {
		s.answers[key] = answer{proof, s.depth}
	}
	return proof
}

// sign shows that p or -p is at least zero, strictly if it can. It returns 1 or -1 with it.
func (s *scope) sign(p poly) (proof *theorem, sign int) {
	for _, sign := range []int{1, -1} {
		q := p.Scale(rat.Int(int64(sign)))
		if weak := s.holds(q.AtLeastZero()); weak != nil {
			if strict := s.holds(q.AboveZero()); strict != nil {
				return strict, sign
			}
			return weak, sign
		}
	}
	return nil, 0
}

// signOfAtom is sign, with the rule that a reciprocal has the sign of its argument.
func (s *scope) signOfAtom(a *checker.Atom) (proof *theorem, sign int) {
	if a.Op != checker.Recip {
		return s.sign(checker.Product(a))
	}
	if proof, sign = s.sign(a.Args[0]); proof == nil {
		return nil, 0
	}
	return recip(proof), sign
}

// findEquations notes where a hypothesis leaves no slack. An index or a size that
// it fixes is replaced from then on.
func (s *scope) findEquations() {
	if s.equal != nil {
		return
	}
	s.equal = []*theorem{}
	for _, h := range s.assumed() {
		if h.Rel == checker.AtLeast {
			below := s.holds(h.Poly.Neg().AtLeastZero())
			if below == nil {
				continue
			}
			h = both(h, below)
		}
		if h.Rel != checker.Equal {
			continue
		}
		h.how = Account{}
		for _, r := range s.rewrites {
			h = r.apply(h)
		}
		if r, ok := asRewrite(h); ok {
			s.rewrites = append(slices.Clip(s.rewrites), r)
		} else if len(h.Poly) > 0 {
			s.equal = append(s.equal, h)
		}
	}
}

func asRewrite(equation *theorem) (rewrite, bool) {
	for _, op := range []checker.Op{checker.Index, checker.Apply} {
		for _, t := range slices.Backward(equation.Poly) {
			if !isAtom(t) || t.Factors[0].Op != op || len(t.Factors[0].Args) > 0 || varies(t) {
				continue
			}
			value := checker.Product(t.Factors[0]).Minus(equation.Poly.Scale(t.Coef.Inv()))
			if value.Whole() && !strings.Contains(value.String(), t.Key) {
				return rewrite{t.Factors[0], value, equation}, true
			}
		}
	}
	return rewrite{}, false
}

func isSum(t checker.Term) bool { return len(t.Over) > 0 }

func isAtom(t checker.Term) bool { return len(t.Over) == 0 && len(t.Factors) == 1 }
