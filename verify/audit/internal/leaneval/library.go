package leaneval

import (
	"slices"
	"strings"
	"sync"

	"flare/lean/syntax"
	"flare/milp/rat"
	"flare/verify/audit/internal/leanterm"
	"flare/verify/audit/internal/linear"
)

// libraryEntry is a function of Lean's or Mathlib's.
type libraryEntry struct {
	name      string
	signature *leanterm.Node
	arity     int // how many explicit arguments run takes
	run       func(call) value
}

// declared is some names with one signature and one meaning. In a signature, α, β
// and γ are any types, n and m any sizes, and Proof any proof. An arrow in
// parentheses belongs to the result, and is no argument of run.
type declared struct {
	names, signature string
	run              func(call) value
}

var libraryEntries struct {
	once   sync.Once
	byName map[string]*libraryEntry
}

// library returns the functions that flare knows, by their full names.
func library() map[string]*libraryEntry {
	libraryEntries.once.Do(func() {
		libraryEntries.byName = map[string]*libraryEntry{}
		for _, d := range slices.Concat(logicLibrary(), numberLibrary(), finLibrary(), finsetLibrary(), intervalLibrary(), setLibrary(), listLibrary(), functionLibrary()) {
			signature, arity := leanterm.Parse(syntax.Tokens(d.signature)), 0
			for n := signature; n.Shape == leanterm.Infix && n.Text == "→" && !n.Bracketed; n = n.Parts[1] {
				arity++
			}
			for name := range strings.FieldsSeq(d.names) {
				libraryEntries.byName[name] = &libraryEntry{name, signature, arity, d.run}
			}
		}
	})
	return libraryEntries.byName
}

// instantiate returns an entry with its types and sizes still to be found.
func (el *elaborator) instantiate(entry *libraryEntry) callee {
	s := (*scope)(nil).with("Proof", typeTerm(proofType))
	for _, name := range []string{"α", "β", "γ"} {
		s = s.with(name, typeTerm(unknown()))
	}
	for _, name := range []string{"n", "m"} {
		s = s.with(name, &expr{op: holeOp, typ: natType, text: implicitHole})
	}
	// The file's own names must not hide those of a signature.
	apart := &elaborator{environment: &environment{}, within: &declaration{file: &file{}}}
	return callee{term: &expr{typ: apart.asType(entry.signature, s)}, library: entry}
}

func identity(c call) value { return c.arg(0) }
func last(c call) value     { return c.arg(len(c.e.args) - 1) }

func logicLibrary() []declared {
	always := func(holds bool) func(call) value { return func(call) value { return truth{linear.Truth(holds)} } }
	return []declared{
		{"True", "Prop", always(true)},
		{"False", "Prop", always(false)},
		{"true Bool.true", "Bool", always(true)},
		{"false Bool.false", "Bool", always(false)},
		{"And and Bool.and", "Prop → Prop → Prop", and},
		{"Or or Bool.or", "Prop → Prop → Prop", or},
		{"Not not Bool.not", "Prop → Prop", not},
		{"Iff", "Prop → Prop → Prop", func(c call) value { return truth{c.iff(c.test(0), c.test(1))} }},
		{"xor Xor'", "Prop → Prop → Prop", func(c call) value { return truth{c.space.Not(c.iff(c.test(0), c.test(1)))} }},
		{"decide", "Prop → Bool", identity},
		{"LE.le", "α → α → Prop", func(c call) value { return truth{c.atMost(c.argType(0), c.env, c.arg(0), c.arg(1))} }},
		{"LT.lt", "α → α → Prop", compare},
		{"Fact", "Prop → Prop", identity},
		{"id", "α → α", identity},
		{"ite cond", "Prop → α → α → α", choose},
		{"Prod.mk", "α → β → α × β", func(c call) value { return pair{c.arg(0), c.arg(1)} }},
		{"Prod.fst Prod.1", "α × β → α", first},
		{"Prod.snd Prod.2", "α × β → β", second},
		{"Prod.swap", "α × β → β × α", func(c call) value { return pair{second(c), first(c)} }},
		{"Bool.toNat", "Bool → ℕ", func(c call) value { return number{c.indicator(c.test(0))} }},
		{"Bool.toInt", "Bool → ℤ", func(c call) value { return number{c.indicator(c.test(0))} }},
		{"NeZero", "α → Prop", func(c call) value { return truth{c.space.Not(c.space.Equal(c.form(0), zeroForm))} }},
		{"default", "α", defaultValue},
	}
}

func defaultValue(c call) value {
	if !c.result().isNumber() {
		c.fail("flare does not know the default of %s", c.result())
	}
	return integer(0)
}

func numberLibrary() []declared {
	unary := func(f func(m *machine, x linear.Form) linear.Form) func(call) value {
		return func(c call) value { return number{f(c.machine, c.form(0))} }
	}
	parity := func(remainder int64) func(call) value {
		return func(c call) value {
			return truth{c.space.Equal(modulo(c.machine, c.argType(0), c.env, c.form(0), linear.Constant(rat.Int(2))), linear.Constant(rat.Int(remainder)))}
		}
	}
	larger := func(c call) value { return number{c.larger(c.form(0), c.form(1))} }
	smaller := func(c call) value { return number{c.smaller(c.form(0), c.form(1))} }
	return []declared{
		{"max Max.max", "α → α → α", larger},
		{"min Min.min", "α → α → α", capping(smaller)},
		{"Nat.max", "ℕ → ℕ → ℕ", larger},
		{"Nat.min", "ℕ → ℕ → ℕ", capping(smaller)},
		{"abs", "α → α", unary((*machine).absolute)},
		{"Int.natAbs", "ℤ → ℕ", unary((*machine).absolute)},
		{"Int.toNat", "ℤ → ℕ", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(x, zeroForm) })},
		{"posPart", "α → α", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(x, zeroForm) })},
		{"negPart", "α → α", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(x.Neg(), zeroForm) })},
		{"Nat.dist", "ℕ → ℕ → ℕ", func(c call) value { return number{c.absolute(c.form(0).Sub(c.form(1)))} }},
		{"CovBy", "α → α → Prop", func(c call) value {
			if !c.argType(0).is(natKind, intKind, finKind) {
				c.fail("flare knows no next element in %s", c.argType(0))
			}
			return truth{c.space.Equal(c.form(0).Add(oneForm), c.form(1))}
		}},
		{"Real.toNNReal", "ℝ → NNReal", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(x, zeroForm) })},
		{"NNReal.toReal NNReal.val", "NNReal → ℝ", identity},
		{"Int.ofNat", "ℕ → ℤ", identity},
		{"Nat.cast", "ℕ → α", castNumber},
		{"Int.cast", "ℤ → α", castNumber},
		{"Int.floor", "α → ℤ", unary(func(m *machine, x linear.Form) linear.Form { return m.space.Floor(x) })},
		{"Int.ceil", "α → ℤ", unary((*machine).ceiling)},
		{"Nat.floor", "α → ℕ", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(m.space.Floor(x), zeroForm) })},
		{"Nat.ceil", "α → ℕ", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(m.ceiling(x), zeroForm) })},
		{"round", "α → ℤ", unary(func(m *machine, x linear.Form) linear.Form {
			return m.space.Floor(x.Add(linear.Constant(rat.New(1, 2))))
		})},
		{"Nat.succ", "ℕ → ℕ", unary(func(_ *machine, x linear.Form) linear.Form { return x.Add(oneForm) })},
		{"Nat.pred", "ℕ → ℕ", unary(func(m *machine, x linear.Form) linear.Form { return m.larger(x.Sub(oneForm), zeroForm) })},
		{"Even", "α → Prop", parity(0)},
		{"Odd", "α → Prop", parity(1)},
		{"Dvd.dvd", "α → α → Prop", func(c call) value {
			return truth{c.space.Equal(modulo(c.machine, c.argType(0), c.env, c.form(1), c.form(0)), zeroForm)}
		}},
	}
}

func castNumber(c call) value {
	if !c.result().is(c.argType(0).kind) && !canCast(c.argType(0), c.result()) {
		c.fail("flare cannot cast %s to %s", c.argType(0), c.result())
	}
	return c.arg(0)
}

func finLibrary() []declared {
	shifted := func(by int) func(call) value {
		return func(c call) value { return number{c.form(0).Add(linear.Constant(rat.Int(int64(by))))} }
	}
	sum := func(c call) value { return number{c.form(0).Add(c.form(1))} }
	return []declared{
		{"Fin.val Fin.1 Fin.toNat", "Fin n → ℕ", identity},
		{"Fin.isLt Fin.2 Fin.is_lt Fin.prop Fin.pos", "Fin n → Proof", func(call) value { return erased{} }},
		{"Fin.mk", "ℕ → Proof → Fin n", identity},
		{"Fin.last", "(k : ℕ) → Fin (k + 1)", identity},
		{"Fin.castSucc", "Fin n → Fin (n + 1)", identity},
		{"Fin.succ", "Fin n → Fin (n + 1)", shifted(1)},
		{"Fin.pred", "Fin m → Proof → Fin n", shifted(-1)},
		{"Fin.castPred Fin.castLT", "Fin m → Proof → Fin n", identity},
		{"Fin.cast Fin.castLE", "Proof → Fin m → Fin n", last},
		{"Fin.castAdd", "(k : ℕ) → Fin n → Fin (n + k)", last},
		{"Fin.natAdd", "(k : ℕ) → Fin m → Fin (k + m)", sum},
		{"Fin.addNat", "Fin n → (k : ℕ) → Fin (n + k)", sum},
		{"Fin.ofNat", "(k : ℕ) → ℕ → Fin k", func(c call) value { return c.reduced(c.form(1)) }},
		{"Fin.rev", "Fin n → Fin n", func(c call) value { return c.reduced(c.form(0).Neg().Sub(oneForm)) }},
		{"finRotate", "(k : ℕ) → Fin k → Fin k", func(c call) value { return c.reduced(c.form(1).Add(oneForm)) }},
	}
}

func functionLibrary() []declared {
	return []declared{
		{"Function.comp", "(β → γ) → (α → β) → α → γ", func(c call) value { return c.function(0)(c.function(1)(c.arg(2))) }},
		{"Function.uncurry", "(α → β → γ) → α × β → γ", func(c call) value {
			both := as[pair](c.machine, c.arg(1))
			return as[function](c.machine, c.function(0)(both.first))(both.second)
		}},
		{"Pairwise", "(α → α → Prop) → Prop", func(c call) value { return truth{c.isPairwise(c.finite(c.argType(0).left, c.env), c.function(0))} }},
		{"Function.Injective", "(α → β) → Prop", func(c call) value { return truth{c.isInjective(c.argType(0), c.env, c.function(0))} }},
		{"Function.Surjective", "(α → β) → Prop", func(c call) value { return truth{c.isSurjective(c.argType(0), c.env, c.function(0))} }},
		{"Function.Bijective", "(α → β) → Prop", func(c call) value { return truth{c.isBijective(c.argType(0), c.env, c.function(0))} }},
		{"Monotone", "(α → β) → Prop", ordered((*linear.Space).AtMost, false)},
		{"Antitone", "(α → β) → Prop", ordered((*linear.Space).AtMost, true)},
		{"StrictMono", "(α → β) → Prop", ordered((*linear.Space).Below, false)},
		{"StrictAnti", "(α → β) → Prop", ordered((*linear.Space).Below, true)},
		{"Equiv.symm", "(α → β) → β → α", func(c call) value {
			domain := c.certain(c.finite(c.argType(0).left, c.env))
			return domain[c.find(mapped(domain, c.function(0)), c.arg(1))]
		}},
		{"Matrix.transpose", "(α → β → γ) → β → α → γ", func(c call) value { return as[function](c.machine, c.function(0)(c.arg(2)))(c.arg(1)) }},
		{"dotProduct Matrix.dotProduct", "(α → β) → (α → β) → β", func(c call) value { return c.dot(c.function(0), c.function(1)) }},
		{"Matrix.mulVec", "(γ → α → β) → (α → β) → γ → β", func(c call) value {
			return c.dot(as[function](c.machine, c.function(0)(c.arg(2))), c.function(1))
		}},
	}
}

func mapped(items []value, f function) []value {
	results := make([]value, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}

func (c call) dot(f, g function) value {
	return c.fold(add, zeroForm, c.result(), c.env, c.finite(c.argType(1).left, c.env), func(x value) value {
		return c.lifted(multiply, c.result(), c.env, f(x), g(x))
	})
}

func (m *machine) isPairwise(set *collection, relation function) *linear.Formula {
	return m.all(m.product(set, set), func(guard *linear.Formula, x value) *linear.Formula {
		both := as[pair](m, x)
		if m.decide(m.same(both.first, both.second)) {
			return linear.True
		}
		return m.implies(guard, as[truth](m, as[function](m, relation(both.first))(both.second)).Formula)
	})
}

func (m *machine) isInjective(t *typ, env *bindings, f function) *linear.Formula {
	results := mapped(m.certain(m.finite(t.left, env)), f)
	var parts []*linear.Formula
	for i, y := range results {
		parts = append(parts, m.space.Not(m.member(y, &collection{items: results[:i]})))
	}
	return linear.And(parts...)
}

func (m *machine) isSurjective(t *typ, env *bindings, f function) *linear.Formula {
	return m.subset(m.finite(t.right, env), &collection{items: mapped(m.certain(m.finite(t.left, env)), f)})
}

func (m *machine) isBijective(t *typ, env *bindings, f function) *linear.Formula {
	return linear.And(m.isInjective(t, env, f), m.isSurjective(t, env, f))
}

// ordered tests each value of a function on Fin n against the next.
func ordered(relate func(*linear.Space, linear.Form, linear.Form) *linear.Formula, falling bool) func(call) value {
	return func(c call) value {
		if !c.argType(0).left.is(finKind) {
			c.fail("flare tests the order only of a function on Fin")
		}
		results := mapped(c.finite(c.argType(0).left, c.env).items, c.function(0))
		if falling {
			slices.Reverse(results)
		}
		var parts []*linear.Formula
		for i := 1; i < len(results); i++ {
			parts = append(parts, relate(c.space, as[number](c.machine, results[i-1]).Form, as[number](c.machine, results[i]).Form))
		}
		return truth{linear.And(parts...)}
	}
}
