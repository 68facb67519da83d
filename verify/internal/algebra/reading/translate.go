package reading

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"flare/internal/model"
	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// translator puts the expressions of a pair of models into the normal form. It
// writes definitions out, and B's parameters in terms of A's.
//
// Indices and subscripts are integers. Any other value in their place, such as a
// name, is given a code: a negative integer below every range of the instance. An
// integer is its own code.
type translator struct {
	ctx              context.Context //nolint:containedctx // it lasts for one reading
	steps, factCount int
	stopped          error // why every further translation is refused

	pair     *model.Pair
	symbols  map[string]*checker.Symbol
	made     map[use]*checker.Symbol
	alike    map[*model.Symbol]*model.Symbol // A's unknown for each of the others
	compared map[[2]*model.Symbol]bool
	flags    map[*model.Symbol]bool // the integer parameters that A assumes to be 0 or 1
	meanings map[*checker.Symbol]Meaning
	facts    []*checker.Fact // about the symbols that it has made
}

// use is one way to read a symbol of the model, or one function of this package's own.
type use struct {
	symbol *model.Symbol
	as     string
	arity  int
}

// binding is an index of the model, with those around it. It has a name here, or
// stands for an expression under other bindings.
type binding struct {
	index *model.Index
	name  string
	value model.Expr
	under *binding
	outer *binding
}

func (b *binding) bind(indices []*model.Index, values []model.Expr, under *binding) *binding {
	if len(indices) != len(values) {
		checker.Refuse("an item has %d parts where %d are named", len(values), len(indices))
	}
	for i, index := range indices {
		b = &binding{index: index, value: values[i], under: under, outer: b}
	}
	return b
}

func (b *binding) withNames(indices []*model.Index, names []string) *binding {
	for i, index := range indices {
		b = &binding{index: index, name: names[i], outer: b}
	}
	return b
}

func (b *binding) find(index *model.Index) *binding {
	for ; b != nil; b = b.outer {
		if b.index == index {
			return b
		}
	}
	checker.Refuse("nothing binds the index %s", index.Name)
	return nil
}

// spend counts work, and stops the reading at its bounds.
func (t *translator) spend(steps int) {
	t.steps += steps
	if t.steps > maxSteps || t.factCount > maxFacts {
		t.stopped = errTooLarge
	}
	if t.ctx.Err() != nil {
		t.stopped = context.Cause(t.ctx)
	}
	if t.stopped != nil {
		checker.Refuse("%w", t.stopped)
	}
}

// symbol returns the same Symbol for the same use. Its name tells nothing but its age.
func (t *translator) symbol(u use, s checker.Symbol) *checker.Symbol {
	if t.made[u] == nil {
		s.Name, s.Arity = fmt.Sprintf("p%d", len(t.made)+1), u.arity
		t.made[u], t.symbols[s.Name] = &s, &s
	}
	return t.made[u]
}

// source returns what a symbol stands for in A or in the map.
func (t *translator) source(s *model.Symbol) *model.Symbol {
	if value := t.pair.Map.Values[s]; value != nil {
		s = value
		// An entry such as "n = m" only gives a number another name.
		if ref, ok := s.Value.(*model.Ref); ok && len(s.Indices)+len(ref.Subscripts) == 0 && ref.Symbol.Kind == model.Parameter {
			s = ref.Symbol
		}
	}
	return cmp.Or(t.alike[s], s)
}

// unfold follows definitions, and indices that stand for expressions.
func (t *translator) unfold(e model.Expr, env *binding) (model.Expr, *binding) {
	t.spend(1)
	switch e := e.(type) {
	case *model.Index:
		if b := env.find(e); b.value != nil {
			return t.unfold(b.value, b.under)
		}
	case *model.Ref:
		s := t.source(e.Symbol)
		if s.Kind == model.Definition {
			return t.unfold(s.Value, (*binding)(nil).bind(s.Indices, e.Subscripts, env))
		}
		return &model.Ref{Symbol: s, Subscripts: e.Subscripts}, env
	}
	return e, env
}

// read returns one aspect of what a reference holds, as a function of its
// subscripts and of more arguments.
func (t *translator) read(ref *model.Ref, env *binding, a aspect, more ...checker.Poly) checker.Poly {
	if ref.Symbol.Kind == model.Unknown && len(variablesOf(ref.Symbol.Code)) > 0 {
		checker.Refuse("the code of %s is not understood, and reads variables", ref.Symbol.Name)
	}
	args := append(t.codes(ref.Subscripts, env), more...)
	s := checker.Symbol{Label: fmt.Sprintf(string(a), ref.Symbol.Name), Whole: a != itsValue || ref.Symbol.Type != model.Real}
	if a == itsCount {
		s.Parts = len(more)
	}
	symbol := t.symbol(use{ref.Symbol, fmt.Sprint(a, len(more)), len(args)}, s)
	if _, ok := t.meanings[symbol]; !ok {
		t.meanings[symbol] = a.meaning(ref.Symbol, len(ref.Subscripts), len(more))
	}
	return symbol.At(args...)
}

func (t *translator) codes(items []model.Expr, env *binding) []checker.Poly {
	codes := make([]checker.Poly, len(items))
	for i, item := range items {
		codes[i] = t.code(item, env)
	}
	return codes
}

// code returns the integer that stands for a value.
func (t *translator) code(e model.Expr, env *binding) checker.Poly {
	e, env = t.unfold(e, env)
	switch e := e.(type) {
	case *model.Index:
		return checker.Named(env.find(e).name)
	case *model.Text:
		label := fmt.Sprintf("%q", e.Value)
		symbol := t.symbol(use{as: label}, checker.Symbol{Label: label, Whole: true})
		t.meanings[symbol] = Meaning{Value: e}
		return symbol.At()
	case *model.Ref:
		if !e.Symbol.Type.IsNumber() {
			return t.read(e, env, itsValue)
		}
	case *model.Apply:
		switch e.Op {
		case model.If:
			return t.choose(e.Args, env, t.code)
		case model.At:
			return t.itemAt(e, env)
		}
	}
	number := t.number(e, env)
	if number.Whole() {
		return number
	}
	return t.convert(toKey, number)
}

func (t *translator) choose(args []model.Expr, env *binding, read func(model.Expr, *binding) checker.Poly) checker.Poly {
	then := t.truth(args[0], env, true).Times(read(args[1], env))
	return then.Plus(t.truth(args[0], env, false).Times(read(args[2], env)))
}

func (t *translator) itemAt(e *model.Apply, env *binding) checker.Poly {
	collection, under := t.unfold(e.Args[0], env)
	ref, ok := collection.(*model.Ref)
	if !ok {
		checker.Refuse("algebra cannot read %s", model.String(e))
	}
	return t.read(ref, under, itsItem, t.code(e.Args[1], env))
}

func (t *translator) number(e model.Expr, env *binding) checker.Poly {
	e, env = t.unfold(e, env)
	switch e := e.(type) {
	case *model.Number:
		return checker.Const(e.Value)
	case *model.Ref:
		s := e.Symbol
		switch {
		case s.Kind == model.Variable:
			return t.variable(s).At(t.codes(e.Subscripts, env)...)
		case s.Type == model.Binary || t.flags[s]:
			return t.read(e, env, itsValue).AboveZero().Indicator()
		case s.Type.IsNumber():
			return t.read(e, env, itsValue)
		}
	case *model.Fold:
		return t.fold(e, env)
	case *model.Apply:
		if e.Op != model.At {
			return t.operation(e, env)
		}
	}
	if model.TypeOf(e).IsWhole() {
		return t.code(e, env)
	}
	return t.convert(toNumber, t.code(e, env))
}

func (t *translator) variable(s *model.Symbol) *checker.Symbol {
	return t.symbol(use{s, "variable", len(s.Indices)}, checker.Symbol{Label: s.Name, Whole: s.Type.IsWhole(), Variable: true})
}

func (t *translator) operation(e *model.Apply, env *binding) checker.Poly {
	arg := func(i int) checker.Poly {
		value := t.number(e.Args[i], env)
		t.spend(len(value) / 4)
		return value
	}
	switch e.Op {
	case model.Add:
		return arg(0).Plus(arg(1))
	case model.Sub:
		return arg(0).Minus(arg(1))
	case model.Neg:
		return arg(0).Neg()
	case model.Mul:
		return arg(0).Times(arg(1))
	case model.Div:
		return arg(0).Times(arg(1).Recip())
	case model.FloorDiv:
		return arg(0).Times(arg(1).Recip()).Floor()
	case model.Mod:
		a, b := arg(0), arg(1)
		return a.Minus(b.Times(a.Times(b.Recip()).Floor()))
	case model.Pow:
		return power(arg(0), arg(1))
	case model.Abs:
		return checker.Max(arg(0), arg(0).Neg())
	case model.Floor:
		return arg(0).Floor()
	case model.Ceil:
		return arg(0).Neg().Floor().Neg()
	case model.Min, model.Max:
		sign := signOf(e.Op)
		best := arg(0).Scale(sign)
		for i := range e.Args[1:] {
			best = checker.Max(best, arg(i+1).Scale(sign))
		}
		return best.Scale(sign)
	case model.If:
		return t.choose(e.Args, env, t.number)
	case model.Len:
		return t.length(e.Args[0], env)
	}
	checker.Refuse("algebra cannot read %s as a number", model.String(e))
	return nil
}

// signOf turns a minimum into a maximum: min(a, b) = -max(-a, -b).
func signOf(op model.Op) rat.Rat {
	if op == model.Min {
		return rat.Int(-1)
	}
	return rat.Int(1)
}

func power(base, exponent checker.Poly) checker.Poly {
	const most = 32
	constant, rest := exponent.Split()
	times, ok := constant.Abs().Int64()
	if len(rest) > 0 || !ok || times > most {
		checker.Refuse("algebra reads a power only if its exponent is a small constant")
	}
	if constant.Sign() < 0 {
		base = base.Recip()
	}
	product := checker.Int(1)
	for range times {
		product = product.Times(base)
	}
	return product
}

func (t *translator) fold(e *model.Fold, env *binding) checker.Poly {
	switch e.Op {
	case model.Add:
		return t.total(e.Over, env, func(p pass) checker.Poly { return p.weight.Times(t.number(e.Body, p.env)) })
	case model.Min, model.Max:
		return t.extreme(e, env).Scale(signOf(e.Op))
	}
	checker.Refuse("algebra cannot read %s as a number", model.String(e))
	return nil
}

// extreme makes a symbol for the greatest of some values, and the fact that none
// is greater. Two have the same symbol if any function of the values has the same
// sum over both, for then they are the same values.
func (t *translator) extreme(e *model.Fold, env *binding) checker.Poly {
	value := func(p pass) checker.Poly { return t.number(e.Body, p.env).Scale(signOf(e.Op)) }
	mark := t.symbol(use{as: "any", arity: 1}, checker.Symbol{Label: "any function"})
	marked := t.total(e.Over, env, func(p pass) checker.Poly { return mark.At(value(p)) })
	free := marked.Free()
	slices.SortFunc(free, func(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) })

	passes := t.enter(pass{env: env, weight: checker.Int(1), fresh: true}, e.Over)
	whole := !slices.ContainsFunc(passes, func(p pass) bool { return !value(p).Whole() })
	u := use{as: "max " + marked.Substitute(free, checker.Indices(checker.Names(0, len(free)))).String(), arity: len(free)}
	isNew := t.made[u] == nil
	label := model.String(e)
	if e.Op == model.Min {
		label = "(−" + label + ")"
	}
	greatest := t.symbol(u, checker.Symbol{Label: label, Whole: whole}).At(checker.Indices(free)...)
	if !isNew {
		return greatest
	}
	var meaning Meaning
	for i, p := range passes {
		p.over, p.letters = slices.Concat(free, p.over), slices.Concat(slices.Repeat([]string{"i"}, len(free)), p.letters)
		fact := p.fact(fmt.Sprintf("the meaning of %s, part %d", t.made[u].Name, i+1), greatest.Minus(value(p)).AtLeastZero())
		fact.Title = "the meaning of " + model.String(e)
		t.facts = append(t.facts, fact)
		meaning.Greatest = append(meaning.Greatest, p.fact("", value(p).AtLeastZero()))
	}
	t.meanings[t.made[u]] = meaning
	return greatest
}

// truth returns 1 where a test has the wanted value, and else 0, as a sum of
// products of tests, of which at most one is not zero.
func (t *translator) truth(e model.Expr, env *binding, wanted bool) checker.Poly {
	e, env = t.unfold(e, env)
	call, _ := e.(*model.Apply)
	switch {
	case call == nil:
	case call.Op == model.Not:
		return t.truth(call.Args[0], env, !wanted)
	case call.Op == model.Iff:
		return t.choose([]model.Expr{call.Args[0], call.Args[1], model.Call(model.Not, call.Args[1])}, env, t.truthOf(wanted))
	case call.Op == model.If:
		return t.choose(call.Args, env, t.truthOf(wanted))
	case call.Op == model.And || call.Op == model.Or:
		// The first argument with the deciding value decides.
		deciding := call.Op == model.Or
		decided, open := checker.Poly(nil), checker.Int(1)
		for _, arg := range call.Args {
			decided = decided.Plus(open.Times(t.truth(arg, env, deciding)))
			open = open.Times(t.truth(arg, env, !deciding))
			t.spend(len(open) + len(decided))
		}
		if wanted == deciding {
			return decided
		}
		return open
	}
	c := t.test(e, env)
	if !wanted {
		c = c.Not()
	}
	return c.Indicator()
}

func (t *translator) truthOf(wanted bool) func(model.Expr, *binding) checker.Poly {
	return func(e model.Expr, env *binding) checker.Poly { return t.truth(e, env, wanted) }
}

// test translates a test that is no connective.
func (t *translator) test(e model.Expr, env *binding) checker.Claim {
	switch e := e.(type) {
	case *model.Ref:
		return t.read(e, env, itsTruth).AboveZero()
	case *model.Fold:
		if e.Op == model.And || e.Op == model.Or {
			deciding := t.total(e.Over, env, func(p pass) checker.Poly { return t.truth(e.Body, p.env, e.Op == model.Or) })
			if e.Op == model.Or {
				return deciding.AboveZero()
			}
			return deciding.Neg().AtLeastZero()
		}
	case *model.Apply:
		return t.comparison(e, env)
	}
	checker.Refuse("algebra cannot read %s as a test", model.String(e))
	return checker.Absurd
}

func (t *translator) comparison(e *model.Apply, env *binding) checker.Claim {
	arg := func(i int) checker.Poly { return t.number(e.Args[i], env) }
	switch e.Op {
	case model.Ge:
		return arg(0).Minus(arg(1)).AtLeastZero()
	case model.Gt:
		return arg(0).Minus(arg(1)).AboveZero()
	case model.Le:
		return arg(1).Minus(arg(0)).AtLeastZero()
	case model.Lt:
		return arg(1).Minus(arg(0)).AboveZero()
	case model.Eq:
		return t.equality(e.Args[0], e.Args[1], env)
	case model.Ne:
		return t.equality(e.Args[0], e.Args[1], env).Not()
	case model.Whole:
		return arg(0).Minus(arg(0).Floor()).IsZero()
	case model.Truthy:
		return t.convert(toTruth, t.code(e.Args[0], env)).AboveZero()
	case model.In:
		return t.count(t.codes(model.PartsOf(e.Args[0]), env), e.Args[1], env).AboveZero()
	case model.Distinct:
		return t.distinct(e.Args[0], env)
	}
	checker.Refuse("algebra cannot read %s as a test", model.String(e))
	return checker.Absurd
}

func (t *translator) equality(a, b model.Expr, env *binding) checker.Claim {
	if model.TypeOf(a).IsNumber() && model.TypeOf(b).IsNumber() {
		return t.number(a, env).Minus(t.number(b, env)).IsZero()
	}
	return t.sameItem(t.codes(model.PartsOf(a), env), b, env).AboveZero()
}

// sameItem returns 1 where the codes are those of the item's parts, and else 0.
func (t *translator) sameItem(codes []checker.Poly, item model.Expr, env *binding) checker.Poly {
	parts := t.codes(model.PartsOf(item), env)
	if len(parts) != len(codes) {
		checker.Refuse("algebra cannot compare items of %d and %d parts", len(codes), len(parts))
	}
	product := checker.Int(1)
	for i, part := range parts {
		product = product.Times(codes[i].Minus(part).IsZero().Indicator())
	}
	return product
}
