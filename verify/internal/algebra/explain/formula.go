package explain

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"flare/milp/rat"
	"flare/verify/internal/algebra/checker"
)

// letters gives each index of a formula the letter under which it is shown.
type letters map[string]string

// lettersOf names i1, i2, … as the code does, where that leaves no two alike.
func lettersOf(wanted []string) letters {
	l := letters{}
	for i, name := range checker.Names(0, len(wanted)) {
		l = l.with(name, wanted[i])
	}
	return l
}

func (l letters) with(name, wanted string) letters {
	taken := slices.Collect(maps.Values(l))
	choices := []string{wanted, "i", "j", "k", "l", "p", "q", "r", "s"}
	letter := "i" + strconv.Itoa(len(l)+1)
	if at := slices.IndexFunc(choices, func(c string) bool { return c != "" && c != "_" && !slices.Contains(taken, c) }); at >= 0 {
		letter = choices[at]
	}
	wider := maps.Clone(l)
	wider[name] = letter
	return wider
}

// naming returns l with a letter for each of the indices that has none.
func (l letters) naming(names []string) letters {
	for _, name := range names {
		if l[name] == "" {
			l = l.with(name, "")
		}
	}
	return l
}

// poly writes a quantity. Terms that count only where some tests hold are gathered
// under those tests.
func (l letters) poly(p checker.Poly) string {
	var conditions []string
	groups := map[string]checker.Poly{}
	for _, t := range p {
		var tests []checker.Claim
		t.Factors = slices.DeleteFunc(slices.Clone(t.Factors), func(f *checker.Atom) bool {
			outside := f.Op == checker.Test && !f.Reads(t.Over...)
			if outside {
				tests = append(tests, f.Claim())
			}
			return outside
		})
		condition := l.tests(tests)
		if groups[condition] == nil {
			conditions = append(conditions, condition)
		}
		groups[condition] = append(groups[condition], t)
	}
	var parts []string
	if plain := groups[""]; len(plain) > 0 || len(p) == 0 {
		parts = append(parts, l.terms(plain))
	}
	for _, condition := range conditions {
		if condition != "" {
			parts = append(parts, "("+l.terms(groups[condition])+" if "+condition+")")
		}
	}
	return strings.Join(parts, " + ")
}

// terms writes the positive terms first, and a constant last among its like.
func (l letters) terms(p checker.Poly) string {
	rank := func(t checker.Term) int {
		if len(t.Factors) == 0 {
			return 1 - 2*t.Coef.Sign()
		}
		return -2 * t.Coef.Sign()
	}
	p = slices.Clone(p)
	slices.SortStableFunc(p, func(a, b checker.Term) int { return rank(a) - rank(b) })
	var text strings.Builder
	for i, t := range p {
		switch {
		case t.Coef.Sign() < 0 && i == 0:
			text.WriteString("−")
		case t.Coef.Sign() < 0:
			text.WriteString(" − ")
		case i > 0:
			text.WriteString(" + ")
		}
		text.WriteString(l.term(t))
	}
	if len(p) == 0 {
		return "0"
	}
	return text.String()
}

// term writes a term without its sign.
func (l letters) term(t checker.Term) string {
	for _, name := range t.Over {
		l = l.with(name, "")
	}
	var tests []checker.Claim
	var outside, inside, variables []string
	var divisors string
	if size := t.Coef.Abs(); !size.Equal(rat.Int(1)) {
		outside = append(outside, number(size))
	}
	for _, f := range t.Factors {
		switch {
		case f.Op == checker.Test:
			tests = append(tests, f.Claim())
		case f.Op == checker.Recip:
			divisors += "/" + l.bracketed(f.Args[0])
		case f.Varies:
			variables = append(variables, l.atom(f))
		case f.Reads(t.Over...):
			inside = append(inside, l.atom(f))
		default:
			outside = append(outside, l.atom(f))
		}
	}
	if len(t.Over) == 0 {
		return product(slices.Concat(outside, variables)) + divisors
	}
	over := l.tests(tests)
	if slices.ContainsFunc(t.Over, func(name string) bool { return !strings.Contains(over, "≤ "+l[name]+" ") }) && slices.ContainsFunc(tests, readsOthers(t.Over)) {
		over = l.list(checker.Indices(t.Over)) + ": " + over
	}
	sum := "∑{" + over + "} " + product(slices.Concat(inside, variables)) + divisors
	return product(append(outside, sum))
}

func readsOthers(names []string) func(checker.Claim) bool {
	return func(c checker.Claim) bool {
		return slices.ContainsFunc(c.Poly.Free(), func(name string) bool { return !slices.Contains(names, name) })
	}
}

func product(factors []string) string {
	if len(factors) == 0 {
		return "1"
	}
	return strings.Join(factors, "·")
}

func number(r rat.Rat) string {
	text, ok := r.Decimal()
	if !ok {
		text = r.String()
	}
	return strings.Replace(text, "-", "−", 1)
}

func (l letters) bracketed(p checker.Poly) string {
	if len(p) == 1 && len(p[0].Over) == 0 && p[0].Coef.Sign() > 0 {
		return l.poly(p)
	}
	return "(" + l.poly(p) + ")"
}

func (l letters) list(items []checker.Poly) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = l.poly(item)
	}
	return strings.Join(texts, ", ")
}

func (l letters) atom(a *checker.Atom) string {
	switch {
	case a.Op == checker.Index:
		return l.naming([]string{a.Key})[a.Key]
	case a.Op == checker.Floor:
		return "⌊" + l.poly(a.Args[0]) + "⌋"
	case len(a.Args) == 0:
		return a.Symbol.Label
	}
	return a.Symbol.Label + "[" + l.list(a.Args) + "]"
}

// tests writes claims that hold together, with the two ends of an index's range as one.
func (l letters) tests(claims []checker.Claim) string {
	claims = slices.Clone(claims)
	var texts []string
	for _, name := range slices.Sorted(maps.Keys(l)) {
		end := func(sign int) int {
			return slices.IndexFunc(claims, func(c checker.Claim) bool {
				_, solved := c.Poly.Solve(name)
				return solved && c.Rel == checker.AtLeast && c.Poly.Coef(name).Sign() == sign
			})
		}
		low, high := end(1), end(-1)
		if low < 0 || high < 0 {
			continue
		}
		first, _ := claims[low].Poly.Solve(name)
		last, _ := claims[high].Poly.Solve(name)
		upper := " ≤ " + l.poly(last)
		if constant, _ := last.Split(); constant.Sign() < 0 {
			upper = " < " + l.poly(last.Plus(checker.Int(1)))
		}
		texts = append(texts, l.poly(first)+" ≤ "+l[name]+upper)
		claims = slices.Delete(claims, max(low, high), max(low, high)+1)
		claims = slices.Delete(claims, min(low, high), min(low, high)+1)
	}
	for _, c := range claims {
		texts = append(texts, l.test(c))
	}
	return strings.Join(texts, ", ")
}

func (l letters) test(c checker.Claim) string {
	for i, c := range []checker.Claim{c, c.Not()} {
		if count := c.Rounded().Member(); count != nil {
			return l.membership(count, i == 0)
		}
	}
	return l.claim(c)
}

func (l letters) membership(count *checker.Atom, holds bool) string {
	sign := " ∈ "
	if !holds {
		sign = " ∉ "
	}
	subscripts := len(count.Args) - count.Symbol.Parts
	set, item := strings.TrimPrefix(count.Symbol.Label, "count in "), count.Args[subscripts:]
	if subscripts > 0 {
		set += "[" + l.list(count.Args[:subscripts]) + "]"
	}
	if len(item) > 1 {
		return "(" + l.list(item) + ")" + sign + set
	}
	return l.list(item) + sign + set
}

// claim writes a comparison with no negative term on either side.
func (l letters) claim(c checker.Claim) string {
	var left, right checker.Poly
	for _, t := range c.Poly {
		if t.Coef.Sign() > 0 {
			left = append(left, t)
		} else {
			right = append(right, t)
		}
	}
	right = right.Neg()
	sign, reversed := signsOf(c.Rel)
	if weight(left) < weight(right) {
		return l.poly(right) + reversed + l.poly(left)
	}
	return l.poly(left) + sign + l.poly(right)
}

func signsOf(rel checker.Rel) (sign, reversed string) {
	switch rel {
	case checker.AtLeast:
		return " ≥ ", " ≤ "
	case checker.Above:
		return " > ", " < "
	case checker.Equal:
		return " = ", " = "
	default:
		return " ≠ ", " ≠ "
	}
}

// weight is greater for the side of a comparison that belongs on the left:
// variables before data, and data before constants.
func weight(p checker.Poly) (total int) {
	const perVariable = 100
	for _, t := range p {
		if slices.ContainsFunc(t.Factors, func(f *checker.Atom) bool { return f.Varies }) {
			total += perVariable * (1 + len(t.Over))
		} else if len(t.Factors) > 0 {
			total++
		}
	}
	return total
}

// fact writes a claim with the indices for which it is made.
func fact(f *checker.Fact) string {
	l := lettersOf(f.Letters)
	if len(f.If) == 0 {
		return l.claim(f.Claim)
	}
	return l.claim(f.Claim) + " for " + l.tests(f.If)
}
