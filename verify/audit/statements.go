package audit

import (
	"regexp"
	"slices"

	"flare/dataset"
	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
)

// wanted is a fact that a row states.
type wanted struct {
	*formula.Fact
	row *Row
	met bool
}

// stated is a fact that a field states.
type stated struct {
	*formula.Fact
	field  *leanread.Field
	byType bool // as 0 ≤ n follows from n : ℕ
	used   bool
}

// matching pairs the facts of the assumptions, or of the constraints, with those
// of the Lean. Going by facts lets one row have several fields and the reverse.
type matching struct {
	side   *side
	wanted []*wanted
	stated []*stated
	given  []*formula.Fact
}

func (s *side) writtenFacts(kind Kind) []*formula.Fact {
	var facts []*formula.Fact
	for _, row := range s.ofKind(kind) {
		facts = append(facts, s.factsOf(row)...)
	}
	return facts
}

func (s *side) factsOf(row *Row) []*formula.Fact {
	if _, known := s.facts[row]; known {
		return s.facts[row]
	}
	switch {
	case row.Source != nil:
		s.facts[row] = formula.Facts(s.readings[row].Proposition)
	case row.Symbol != nil && row.declaration() != nil:
		vars, guard, entry, known := s.typicalEntry(row)
		if field := row.declaration(); !known {
			vars, guard, entry = field.Vars, field.Guard, field.Entry
		}
		s.facts[row] = nil
		for _, limit := range s.limitsOf(row, entry) {
			s.facts[row] = append(s.facts[row], formula.Facts(formula.Bind(formula.Forall, vars, guard, limit))...)
		}
	}
	return s.facts[row]
}

// limitsOf lists what a symbol's declaration says of an entry: that it is 0 or 1,
// and its bounds.
func (s *side) limitsOf(row *Row, entry *formula.Expr) (limits []*formula.Expr) {
	if s.symbols[row].Binary {
		limits = append(limits, formula.ZeroOrOne(entry))
	}
	if lower := s.bound(row.Symbol.Lower, entry); lower != nil {
		limits = append(limits, formula.New(formula.LE, lower, entry))
	}
	if upper := s.bound(row.Symbol.Upper, entry); upper != nil {
		limits = append(limits, formula.New(formula.LE, entry, upper))
	}
	return limits
}

var infinite = regexp.MustCompile(`(?i)\binf(inity)?\b`)

// bound reads the code of a bound, or returns nil if there is none. A table bounds
// each entry by its own.
func (s *side) bound(code string, entry *formula.Expr) *formula.Expr {
	if code == "" || infinite.MatchString(code) {
		return nil
	}
	value := s.scope.Expression(code)
	if value != nil && slices.ContainsFunc(s.written.Parameters, func(p dataset.Symbol) bool { return p.Name == code && len(p.Shape) > 0 }) {
		return formula.Apply(value, entry.Args...)
	}
	return value
}

func (s *side) pairStatements(symbols, statements Kind, data, propositions leanread.Role) {
	m := &matching{side: s, given: s.writtenFacts(statements)}
	for _, row := range slices.Concat(s.ofKind(symbols), s.ofKind(statements)) {
		row.Compared = row.Compared || row.Source != nil
		for _, fact := range s.factsOf(row) {
			m.wanted = append(m.wanted, &wanted{Fact: fact, row: row})
		}
	}
	for _, field := range s.withRole(data, propositions) {
		for _, fact := range formula.Facts(field.Statement) {
			m.stated = append(m.stated, &stated{Fact: fact, field: field, byType: field.Role == data})
		}
	}
	m.pairSame()
	m.pairLikeliest()
	m.pairParts()
	m.warnOfMissing(propositions)
	m.warnOfAdded(statements, propositions)
}

// allowed reports whether a person's choice leaves the two free to be paired.
func allowed(w *wanted, s *stated) bool {
	return !w.row.Chosen || slices.Contains(w.row.fields, s.field) || s.byType
}

func (m *matching) join(w *wanted, s *stated, d formula.Difference) {
	w.met, s.used = true, true
	w.row.pair(s.field)
	w.row.Compared = w.row.note(d, s.field) && w.row.Compared
}

func (m *matching) agree(w *wanted, s *stated) bool {
	if !allowed(w, s) || symbolLikeness(w.Symbols(), s.Symbols()) < 1 {
		return false
	}
	kind := formula.Compare(w.Fact, s.Fact, m.given).Kind
	// A type bounds every entry, even those that the assumption does not speak of.
	return kind == formula.Same || (s.byType && s.field.Role == leanread.Parameter && kind == formula.Ranges)
}

// pairSame pairs the facts that say the same. A row takes the closest of several.
func (m *matching) pairSame() {
	repeats := map[*stated]*wanted{}
	for _, w := range m.wanted {
		var best *stated
		rank := func(s *stated) (points int) {
			for _, good := range []bool{s.Binary == w.Binary, !s.byType, !s.used} {
				if points *= 2; good {
					points++
				}
			}
			return points
		}
		for _, s := range m.stated {
			if !m.agree(w, s) {
				continue
			}
			repeats[s] = w
			if best == nil || rank(s) > rank(best) {
				best = s
			}
		}
		if best != nil {
			m.join(w, best, formula.Difference{})
		}
	}
	for _, s := range m.stated {
		if w := repeats[s]; w != nil && s.byType {
			s.used = true
		} else if w != nil && !s.used {
			m.join(w, s, formula.Difference{})
		}
	}
}

// pairLikeliest pairs what is left by symbols, by how the two compare, by the
// comment's words and by order.
func (m *matching) pairLikeliest() {
	closeness := map[formula.Kind]float64{
		formula.Same: 1, formula.Ranges: 0.9, formula.Strictness: 0.9, formula.Direction: 0.8, formula.Constant: 0.6,
		formula.Unclear: 0.5, formula.Indices: 0.4, formula.Form: 0.1,
	}
	partner := bestPairs(len(m.wanted), len(m.stated), func(i, j int) float64 {
		w, s := m.wanted[i], m.stated[j]
		if w.met || (s.used && !w.row.Chosen) || s.byType || !allowed(w, s) || (w.row.Symbol != nil && s.Bounded() == nil && !s.IsCompound()) {
			return 0
		}
		if !w.row.Chosen && slices.ContainsFunc(m.side.rowsOf(s.field), func(row *Row) bool { return row.Chosen }) {
			return 0
		}
		symbols := symbolLikeness(w.Symbols(), s.Symbols())
		words := overlap(keywords(w.row.Description()), keywords(s.field.Name+" "+s.field.Comment))
		if symbols < 0.5 && symbols+words < 0.6 && !w.row.Chosen {
			return 0
		}
		kind := formula.Compare(w.Fact, s.Fact, m.given).Kind
		if w.row.Kind == Assumption && !w.row.Chosen && words == 0 && (!sharesSubject(w.Fact, s.Fact) || kind == formula.Form && m.side.hasUnreadType(w.Fact)) {
			return 0
		}
		if kind == formula.Unclear && !w.IsPlain() && !s.IsPlain() {
			kind = formula.Same // as close as two such facts can be
		}
		return 2*symbols + words + closeness[kind] + 0.2*nearness(i, len(m.wanted), j, len(m.stated))
	})
	for i, j := range partner {
		if j >= 0 {
			m.join(m.wanted[i], m.stated[j], formula.Compare(m.wanted[i].Fact, m.stated[j].Fact, m.given))
		}
	}
}

// sharesSubject reports whether a fact names some of the data that an assumption is
// about. A size that only bounds those data is not enough.
func sharesSubject(assumption, other *formula.Fact) bool {
	data := slices.DeleteFunc(slices.Clone(assumption.Symbols()), func(symbol *formula.Symbol) bool { return symbol.Size })
	return len(data) == 0 || slices.ContainsFunc(data, func(symbol *formula.Symbol) bool { return slices.Contains(other.Symbols(), symbol) })
}

// hasUnreadType reports whether a fact is about a parameter whose type may state it
// unseen, as Fin n × Fin n does for the ends of an arc.
func (s *side) hasUnreadType(fact *formula.Fact) bool {
	return slices.ContainsFunc(s.withRole(leanread.Parameter), func(field *leanread.Field) bool {
		return field.Numbers == leanread.NotNumbers && slices.Contains(fact.Symbols(), s.symbolOf[field])
	})
}

// pairParts places the facts that belong with one that already has a partner.
func (m *matching) pairParts() {
	unclear := formula.Difference{Kind: formula.Unclear}
	for _, w := range m.wanted {
		for _, s := range m.stated {
			switch {
			case w.met || !allowed(w, s):
			case s.IsChoice() && w.row.Source != nil && w.Bounded() == nil && covers(w.Fact, s.Fact):
				m.join(w, s, formula.Compare(w.Fact, s.Fact, m.given)) // one disjunction for two big-M rows
			case !w.IsPlain() && slices.Contains(w.row.fields, s.field) && covers(s.Fact, w.Fact):
				m.join(w, s, unclear)
			case s.used && s.Implies(w.Fact) && (s.byType || !slices.Contains(w.row.fields, s.field)) && m.isRedundant(w):
				m.join(w, s, formula.Difference{})
			}
		}
	}
	for _, s := range m.stated {
		if s.used {
			continue
		}
		if i := slices.IndexFunc(m.wanted, func(w *wanted) bool { return w.Implies(s.Fact) && (s.byType || (w.met && allowed(w, s))) }); i >= 0 {
			s.used = true
			if !s.byType {
				m.wanted[i].row.pair(s.field)
			}
		} else if w := m.compoundFor(s); w != nil && !s.byType {
			m.join(w, s, unclear)
		}
	}
}

// isRedundant reports whether another row says all that this fact does.
func (m *matching) isRedundant(w *wanted) bool {
	return slices.ContainsFunc(m.wanted, func(other *wanted) bool { return other != w && other.met && other.Implies(w.Fact) })
}

// covers reports whether one fact has all the symbols of another.
func covers(whole, part *formula.Fact) bool {
	return !slices.ContainsFunc(part.Symbols(), func(symbol *formula.Symbol) bool { return !slices.Contains(whole.Symbols(), symbol) })
}

// compoundFor returns the row's fact, too involved to compare, of which a field's
// fact may be a part: it has all of its symbols, and the fewest others.
func (m *matching) compoundFor(s *stated) (best *wanted) {
	if len(s.Symbols()) == 0 || s.Bounded() != nil {
		return nil
	}
	for _, w := range m.wanted {
		if w.IsCompound() && covers(w.Fact, s.Fact) && allowed(w, s) && (best == nil || len(w.Symbols()) < len(best.Symbols())) {
			best = w
		}
	}
	return best
}

func (m *matching) warnOfMissing(role leanread.Role) {
	kind := MissingConstraint
	if role == leanread.Hypothesis {
		kind = MissingAssumption
	}
	for _, w := range m.wanted {
		w.row.Compared = w.row.Compared && w.met
		switch row := w.row; {
		case w.met:
		case row.Kind == Assumption && len(row.fields) == 0 && m.side.hasUnreadType(w.Fact):
		case row.Symbol != nil && !w.Binary:
			row.warn(kind, row.declaration().Line, "%s has a bound that no field states", row.Title())
		case row.Symbol != nil:
			row.warn(NotBinary, row.declaration().Line, "%s is binary, and no field says that it is 0 or 1", row.Title())
		case len(row.fields) > 0:
			row.warn(kind, row.fields[0].Line, "%s states only a part of %s", row.fields[0].Name, row.mention())
		default:
			row.warn(kind, m.side.lineFor(role), "no field states %s", row.mention())
		}
	}
}

func (m *matching) warnOfAdded(statements Kind, role leanread.Role) {
	kind, what := AddedConstraint, "a constraint that the formulation does not have"
	if role == leanread.Hypothesis {
		kind, what = AddedHypothesis, "a hypothesis that the formulation never assumed, which can make the claim vacuous"
	}
	for _, field := range m.side.withRole(role) {
		if len(m.side.rowsOf(field)) == 0 {
			m.side.addLeanRow(statements, field).warn(kind, field.Line, "%s is %s", field.Name, what)
		}
	}
	for _, s := range m.stated {
		rows := m.side.rowsOf(s.field)
		switch row := rows[0]; {
		case s.used || !row.IsWritten():
		case !s.byType:
			row.warn(kind, s.field.Line, "a part of %s is %s", s.field.Name, what)
		case !m.side.isPosition(m.side.symbolOf[s.field]):
			row.warn(kind, s.field.Line, "the type of %s bounds it, and that is %s", s.field.Name, what)
		}
	}
}

// isPosition reports whether a parameter is a size or an index, so that the
// formulation has no meaning for values out of range.
func (s *side) isPosition(symbol *formula.Symbol) bool {
	return !symbol.Variable && (symbol.Size || s.scope.IsSubscript(symbol))
}
