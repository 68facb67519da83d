package reading

import (
	"slices"

	"flare/internal/model"
	"flare/verify/internal/algebra/checker"
)

// pass is one way through some loops and guards: all integer values of over
// that meet the guards, each weight times. The weight is at least 1 there.
type pass struct {
	over, letters []string
	guards        []checker.Claim
	weight        checker.Poly
	env           *binding
	fresh         bool // the indices are those of a sum, and not those of a fact
}

// maxPasses bounds how far loops over written-out lists are unrolled.
const maxPasses = 1000

// enter returns the ways through a scope.
func (t *translator) enter(start pass, scope model.Scope) []pass {
	passes := []pass{start}
	for _, clause := range scope {
		var next []pass
		for _, p := range passes {
			t.spend(1 + len(p.guards))
			if clause.Test != nil {
				next = append(next, p.where(t.truth(clause.Test, p.env, true))...)
			} else {
				next = append(next, t.loop(p, clause)...)
			}
		}
		if len(next) > maxPasses {
			checker.Refuse("the loops have too many cases")
		}
		passes = next
	}
	return passes
}

// where splits a pass by the terms of a count: products of tests, and of counts
// that those tests show to be positive.
func (p pass) where(count checker.Poly) []pass {
	passes := make([]pass, len(count))
	for i, term := range count {
		next := p
		next.weight = p.weight.Scale(term.Coef)
		for _, f := range term.Factors {
			switch {
			case term.Coef.Sign() < 0 || len(term.Over) > 0 || f.Op != checker.Test && (f.Op != checker.Apply || f.Symbol.Parts == 0):
				checker.Refuse("algebra cannot tell which items a loop runs over")
			case f.Op == checker.Test:
				next.guards = append(slices.Clip(next.guards), f.Claim())
			default:
				next.weight = next.weight.Times(checker.Product(f))
			}
		}
		passes[i] = next
	}
	return passes
}

func (t *translator) loop(p pass, clause model.Clause) []pass {
	collection, under := t.unfold(clause.In, p.env)
	if items, ok := model.Is(collection, model.List); ok {
		passes := make([]pass, len(items))
		for i, item := range items {
			passes[i] = p
			passes[i].env = p.env.bind(clause.Indices, model.PartsOf(item), under)
		}
		return passes
	}
	if fold, ok := collection.(*model.Fold); ok && fold.Op == model.List {
		outer := p.env
		p.env = under
		passes := t.enter(p, fold.Over)
		for i, inner := range passes {
			passes[i].env = outer.bind(clause.Indices, model.PartsOf(fold.Body), inner.env)
		}
		return passes
	}
	p, names := p.withIndices(clause.Indices)
	return p.where(t.count(checker.Indices(names), collection, under))
}

func (p pass) withIndices(indices []*model.Index) (next pass, names []string) {
	names = checker.Names(len(p.over), len(indices))
	if p.fresh {
		names = checker.Fresh(len(indices))
	}
	p.over = slices.Concat(p.over, names)
	for _, index := range indices {
		p.letters = append(slices.Clip(p.letters), index.Name)
	}
	p.env = p.env.withNames(indices, names)
	return p, names
}

// total sums a quantity over the passes through a scope, each taken once.
func (t *translator) total(scope model.Scope, env *binding, body func(pass) checker.Poly) checker.Poly {
	var parts []checker.Poly
	for _, p := range t.enter(pass{env: env, weight: checker.Int(1), fresh: true}, scope) {
		part := finiteSum(p.over, checker.All(p.guards).Times(body(p)))
		t.spend(len(part) * (1 + len(p.guards)))
		parts = append(parts, part)
	}
	return checker.Add(parts...)
}

func finiteSum(names []string, p checker.Poly) checker.Poly {
	total, finite := checker.Sum(names, p)
	if !finite {
		checker.Refuse("algebra cannot tell that a loop is finite")
	}
	return total
}

// count returns how often a collection holds the item whose parts have the codes.
func (t *translator) count(codes []checker.Poly, collection model.Expr, env *binding) checker.Poly {
	collection, env = t.unfold(collection, env)
	var count checker.Poly
	var op model.Op
	switch c := collection.(type) {
	case *model.Ref:
		count = t.read(c, env, itsCount, codes...)
		if c.Symbol.Distinct {
			return count.AboveZero().Indicator()
		}
		return count.AboveZero().Indicator().Times(count)
	case *model.Fold:
		op = c.Op
		count = t.total(c.Over, env, func(p pass) checker.Poly { return p.weight.Times(t.sameItem(codes, c.Body, p.env)) })
	case *model.Apply:
		op = c.Op
		switch {
		case op == model.Range && len(codes) == 1:
			return checker.All([]checker.Claim{codes[0].Minus(t.code(c.Args[0], env)).AtLeastZero(), t.code(c.Args[1], env).Minus(codes[0]).AboveZero()})
		case op == model.If:
			return t.choose(c.Args, env, func(e model.Expr, env *binding) checker.Poly { return t.count(codes, e, env) })
		}
		for _, item := range c.Args {
			count = count.Plus(t.sameItem(codes, item, env))
		}
	}
	if op == model.Set {
		return count.AboveZero().Indicator()
	}
	if op != model.List {
		checker.Refuse("algebra cannot read %s as a collection", model.String(collection))
	}
	return count
}

// parts returns how many parts the items of a collection have.
func (t *translator) parts(collection model.Expr, env *binding) int {
	collection, env = t.unfold(collection, env)
	switch c := collection.(type) {
	case *model.Ref:
		return len(c.Symbol.Parts)
	case *model.Fold:
		return len(model.PartsOf(c.Body))
	case *model.Apply:
		if c.Op == model.If {
			return t.parts(c.Args[1], env)
		}
		if len(c.Args) > 0 {
			return len(model.PartsOf(c.Args[0]))
		}
	}
	return 1
}

func (t *translator) length(collection model.Expr, env *binding) checker.Poly {
	collection, env = t.unfold(collection, env)
	if ref, ok := collection.(*model.Ref); ok && ref.Symbol.Kind == model.Unknown {
		return t.read(ref, env, itsLength)
	}
	indices := make([]*model.Index, t.parts(collection, env))
	for i := range indices {
		indices[i] = &model.Index{Type: model.Any}
	}
	return t.total(model.Scope{model.For(collection, indices...)}, env, func(p pass) checker.Poly { return p.weight })
}

// distinct claims that no item is repeated. Unless its form shows that, the claim
// is about a symbol that only a collection with the same counts shares.
func (t *translator) distinct(collection model.Expr, env *binding) checker.Claim {
	collection, env = t.unfold(collection, env)
	if ref, ok := collection.(*model.Ref); ok && !ref.Symbol.Distinct {
		return t.read(ref, env, itsDistinctness).AboveZero()
	}
	names := checker.Fresh(t.parts(collection, env))
	count := t.count(checker.Indices(names), collection, env)
	if len(count.Minus(checker.Int(1)).AboveZero().Indicator()) == 0 {
		return checker.Int(0).IsZero()
	}
	placed := count.Substitute(names, checker.Indices(checker.Names(checker.MaxIndices, len(names))))
	free := slices.DeleteFunc(count.Free(), func(name string) bool { return slices.Contains(names, name) })
	slices.Sort(free)
	u := use{as: "distinct " + placed.String(), arity: len(free)}
	return t.symbol(u, checker.Symbol{Label: model.String(collection) + " has no repeats", Whole: true}).At(checker.Indices(free)...).AboveZero()
}

// fact states a claim for every pass, with the indices named by their place.
func (p pass) fact(name string, c checker.Claim) *checker.Fact {
	places := checker.Indices(checker.Names(0, len(p.over)))
	fact := &checker.Fact{Name: name, Title: name, Letters: p.letters, Claim: c.Substitute(p.over, places)}
	for _, guard := range p.guards {
		fact.If = append(fact.If, guard.Substitute(p.over, places))
	}
	return fact
}

// state returns facts that together say just what a test says on each pass.
func (t *translator) state(p pass, test model.Expr) []*checker.Fact {
	test, p.env = t.unfold(test, p.env)
	var facts []*checker.Fact
	if fold, ok := test.(*model.Fold); ok && fold.Op == model.And {
		for _, inner := range t.enter(p, fold.Over) {
			facts = append(facts, t.state(inner, fold.Body)...)
		}
		return facts
	}
	if conjuncts, ok := model.Is(test, model.And); ok {
		for _, conjunct := range conjuncts {
			facts = append(facts, t.state(p, conjunct)...)
		}
		return facts
	}
	if holds := t.truth(test, p.env, true); len(holds) == 1 {
		for _, guard := range (pass{}).where(holds)[0].guards {
			facts = append(facts, p.fact("", guard))
		}
		return facts
	}
	// Each way to fail is ruled out: where all its tests but one hold, that one fails.
	for _, failing := range p.where(t.truth(test, p.env, false)) {
		if len(failing.guards) == len(p.guards) {
			facts = append(facts, p.fact("", checker.Absurd))
		}
		for i := len(p.guards); i < len(failing.guards); i++ {
			rest := p
			rest.guards = slices.Concat(failing.guards[:i], failing.guards[i+1:])
			facts = append(facts, rest.fact("", failing.guards[i].Not()))
		}
	}
	return facts
}
