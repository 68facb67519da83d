package formula

import (
	"fmt"
	"math/big"
	"slices"
	"strings"
)

// Kind is a way in which two facts compare. The closer come first.
type Kind uint8

// The kinds of Difference.
const (
	Same       Kind = iota
	Unclear         // no difference in the parts that could be read
	Ranges          // other ranges or conditions
	Strictness      // < for ≤, or the reverse
	Direction       // ≥ for ≤, an equation for an inequality, or a negated value
	Constant
	Indices
	Form // a disjunction, or something unreadable, for a plain comparison
	Terms
)

// Difference is how a statement departs from the row that it should state.
type Difference struct {
	Kind   Kind
	Detail string // a clause about the statement, such as "it has < where the row has ≤"
}

// Compare returns how a statement differs from a row. The other rows, given,
// may show that a difference has no effect.
func Compare(row, statement *Fact, given []*Fact) Difference {
	d := compareBodies(row, statement, given)
	if d.Kind > Unclear && d.Kind != Ranges {
		return d
	}
	if inner := compareInner(row.whole(), statement.whole()); d.Kind != Same && inner.Kind > Unclear {
		return inner
	}
	return d
}

func compareBodies(row, statement *Fact, given []*Fact) Difference {
	switch {
	case statement.IsChoice() && !row.IsChoice():
		return Difference{Form, "it is a disjunction or an implication where the row is one linear condition"}
	case row.form == compoundForm:
		return Difference{Kind: Unclear}
	case statement.form == compoundForm && !row.IsPlain():
		return Difference{Kind: Unclear}
	case row.form != statement.form:
		return Difference{Form, "it is not the kind of comparison that the row makes"}
	case slices.ContainsFunc(row.terms, term.isUnread):
		return compareVariables(row, statement)
	case slices.ContainsFunc(statement.terms, term.isUnread):
		if d := compareVariables(row, statement); d.Kind > Unclear || !row.IsPlain() {
			return d
		}
		return Difference{Form, "it has a part that flare cannot read where the row is plain"}
	}
	unindexed := compareTerms(row, statement, naming{noIndices: true}, naming{noIndices: true})
	if unindexed.Kind == Terms {
		return unindexed
	}
	best := Difference{Kind: Terms}
	for rowNames, names := range alignments(row, statement) {
		d := compareTerms(row, statement, rowNames, names)
		if d.Kind == Same {
			d = compareRanges(row, statement, rowNames, names, given)
		}
		if d.Kind < best.Kind {
			best = d
		}
	}
	switch {
	case best.Kind < Indices:
		return best
	case unindexed.Kind != Same:
		return unindexed
	case hasPlainIndices(row) && hasPlainIndices(statement) && slices.Equal(arities(row), arities(statement)):
		return Difference{Indices, "it has other indices than the row"}
	default:
		return Difference{Kind: Unclear}
	}
}

// keyedTerm is a term under its key.
type keyedTerm struct {
	key string
	term
}

func (p poly) keyed(n naming) []keyedTerm {
	terms := make([]keyedTerm, len(p))
	for i, t := range p {
		terms[i] = keyedTerm{t.key(n), t}
	}
	return terms
}

// unmatchedTerms removes the terms that agree once the row's are multiplied by scale.
func unmatchedTerms(row, statement []keyedTerm, scale *big.Rat) (rowRest, rest []keyedTerm) {
	rest = slices.Clone(statement)
	for _, a := range row {
		want := new(big.Rat).Mul(a.coefficient, scale)
		if i := slices.IndexFunc(rest, func(b keyedTerm) bool { return b.key == a.key && b.coefficient.Cmp(want) == 0 }); i >= 0 {
			rest = slices.Delete(rest, i, i+1)
		} else {
			rowRest = append(rowRest, a)
		}
	}
	return rowRest, rest
}

// bestScale returns the multiple of the row that leaves the fewest terms over.
func bestScale(row, statement []keyedTerm, anyScale bool) (scale *big.Rat, rowRest, rest []keyedTerm) {
	const maxScales = 12
	scales := []*big.Rat{one(), big.NewRat(-1, 1)}
	for _, a := range row {
		i := slices.IndexFunc(statement, func(b keyedTerm) bool { return b.key == a.key })
		if anyScale && i >= 0 && a.key != "" && len(scales) < maxScales {
			scales = append(scales, new(big.Rat).Quo(statement[i].coefficient, a.coefficient))
		}
	}
	for _, candidate := range scales {
		a, b := unmatchedTerms(row, statement, candidate)
		if scale == nil || len(a)+len(b) < len(rowRest)+len(rest) {
			scale, rowRest, rest = candidate, a, b
		}
	}
	return scale, rowRest, rest
}

// compareTerms compares two facts' terms and senses under a naming of each one's indices.
func compareTerms(row, statement *Fact, rowNames, names naming) Difference {
	scale, rowRest, rest := bestScale(row.terms.keyed(rowNames), statement.terms.keyed(names), row.form == comparisonForm)
	if len(rowRest)+len(rest) == 0 {
		return compareSenses(row, statement, scale)
	}
	if row.tightened || statement.tightened {
		if d := compareAsWritten(row, statement, rowNames, names); d.Kind != Terms {
			return d
		}
	}
	if d := compareSymbols(row.valueSymbols(), statement.valueSymbols()); d.Kind != Same {
		return d
	}
	if !rowNames.noIndices && !slices.Equal(indexedKeys(rowRest), indexedKeys(rest)) {
		return Difference{Kind: Indices}
	}
	return Difference{Constant, describeConstant(rowRest, rest, scale)}
}

// compareAsWritten tells < for ≤ between whole numbers from another constant.
func compareAsWritten(row, statement *Fact, rowNames, names naming) Difference {
	written := func(f *Fact) *Fact {
		if !f.tightened {
			return f
		}
		loose := *f
		loose.relation = relation{op: LT, terms: slices.Concat(f.terms, constant(big.NewRat(-1, 1))).merged()}
		return &loose
	}
	row, statement = written(row), written(statement)
	scale, rowRest, rest := bestScale(row.terms.keyed(rowNames), statement.terms.keyed(names), true)
	if len(rowRest)+len(rest) > 0 {
		return Difference{Kind: Terms}
	}
	return compareSenses(row, statement, scale)
}

// indexedKeys lists the keys that have indices, each once.
func indexedKeys(terms []keyedTerm) []string {
	var keys []string
	for _, t := range terms {
		if strings.Contains(t.key, "[") {
			keys = append(keys, t.key)
		}
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// relationNames does not tell ≤ from ≥, since a fact has lost which side was which.
var relationNames = map[Op]string{LE: "≤ or ≥", LT: "< or >", EQ: "=", NE: "≠"}

// compareSenses compares two facts whose terms agree up to scale.
func compareSenses(row, statement *Fact, scale *big.Rat) Difference {
	isOrder := func(op Op) bool { return op == LE || op == LT }
	switch {
	case row.form == valueForm && scale.Sign() < 0:
		return Difference{Direction, "it has the opposite sign"}
	case isOrder(row.op) && isOrder(statement.op) && scale.Sign() < 0:
		return Difference{Direction, "the inequality points the other way"}
	case row.op == statement.op:
		return Difference{}
	}
	kind := Direction
	if isOrder(row.op) && isOrder(statement.op) {
		kind = Strictness
	}
	return Difference{kind, fmt.Sprintf("it has %s where the row has %s", relationNames[statement.op], relationNames[row.op])}
}

// valueSymbols names the symbols of the terms, without those of their guards.
func (f *Fact) valueSymbols() []string {
	var names []string
	for _, t := range f.terms {
		for _, factor := range t.factors {
			factor.Walk(func(e *Expr) bool {
				if e.Op == Entry {
					names = append(names, e.Symbol.Name)
				}
				return e.Op != Entry && e.Op != Typed
			})
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func compareSymbols(row, statement []string) Difference {
	without := func(names, others []string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(others, name) }), ", ")
	}
	switch lacks, adds := without(row, statement), without(statement, row); {
	case lacks != "" && adds != "":
		return Difference{Terms, fmt.Sprintf("it has %s where the row has %s", adds, lacks)}
	case lacks != "":
		return Difference{Terms, "it leaves out " + lacks}
	case adds != "":
		return Difference{Terms, "it brings in " + adds}
	default:
		return Difference{}
	}
}

func describeConstant(rowRest, rest []keyedTerm, scale *big.Rat) string {
	const general = "its constants or terms are not the row's"
	all := slices.Concat(rowRest, rest)
	if len(rowRest) > 1 || len(rest) > 1 || all[0].key != all[len(all)-1].key {
		return general
	}
	want, got := new(big.Rat), new(big.Rat)
	if len(rowRest) == 1 {
		want.Set(rowRest[0].coefficient)
	}
	if len(rest) == 1 {
		got.Quo(rest[0].coefficient, scale)
	}
	if all[0].key == "" {
		return "its constant is off by " + showNumber(got.Abs(got.Sub(got, want)))
	}
	var names []string
	for _, factor := range all[0].factors {
		if factor.Op != Entry {
			return general
		}
		names = append(names, factor.Symbol.Name)
	}
	if len(names) == 0 {
		return general
	}
	if want.Sign() < 0 || (want.Sign() == 0 && got.Sign() < 0) {
		want.Neg(want)
		got.Neg(got)
	}
	return fmt.Sprintf("%s has the coefficient %s where the row has %s", strings.Join(names, "·"), showNumber(got), showNumber(want))
}

// compareVariables compares only how the variables enter, for facts whose other
// terms could not be read.
func compareVariables(row, statement *Fact) Difference {
	part := func(f *Fact) (terms []keyedTerm, names []string, readable bool) {
		readable = true
		for _, t := range f.terms {
			if t.has(isVariable) {
				terms = append(terms, keyedTerm{variableKey(t), t})
				readable = readable && !t.isUnread()
			}
		}
		for _, symbol := range f.symbols {
			if symbol.Variable {
				names = append(names, symbol.Name)
			}
		}
		return terms, names, readable
	}
	rowTerms, rowNames, rowReadable := part(row)
	terms, names, readable := part(statement)
	if d := compareSymbols(rowNames, names); d.Kind != Same {
		return d
	}
	scale, rowRest, rest := bestScale(rowTerms, terms, false)
	switch {
	case len(rowTerms) == 0:
	case len(rowRest)+len(rest) == 0:
		if d := compareSenses(row, statement, scale); d.Kind != Same {
			return d
		}
		if statement.tightened {
			return Difference{Strictness, fmt.Sprintf("it has %s where the row has %s", relationNames[LT], relationNames[row.op])}
		}
	case rowReadable && readable:
		return Difference{Constant, describeConstant(rowRest, rest, scale)}
	}
	return Difference{Kind: Unclear}
}

func variableKey(t term) string {
	t.factors = slices.DeleteFunc(slices.Clone(t.factors), func(f *Expr) bool { return !isVariable(f) })
	return t.key(naming{noIndices: true})
}

// Implies reports whether a bound on a symbol is at least as tight as another. Each is
// a·x + b ≤ 0, so of two whose a have one sign, the greater b/|a| is the tighter.
func (f *Fact) Implies(other *Fact) bool {
	entry, a := f.soleEntry()
	otherEntry, b := other.soleEntry()
	if entry == nil || otherEntry == nil || entry.Symbol != otherEntry.Symbol || a.Sign() != b.Sign() ||
		f.form != comparisonForm || other.form != comparisonForm || f.op > LT || other.op > LT {
		return false
	}
	order := new(big.Rat).Quo(f.terms.offset(), new(big.Rat).Abs(a)).Cmp(new(big.Rat).Quo(other.terms.offset(), new(big.Rat).Abs(b)))
	return f.isEverywhere() && (order > 0 || (order == 0 && (f.op == LT || other.op == LE)))
}

// isEverywhere reports whether a bound covers every entry of its symbol, as far
// as its indices and the starts of its ranges show.
func (f *Fact) isEverywhere() bool {
	entry, _ := f.soleEntry()
	seen := map[*Var]bool{}
	for _, index := range entry.Args {
		if index.Op != Bound || seen[index.Var] {
			return false
		}
		seen[index.Var] = true
	}
	return isUnconditional(f.guards)
}
