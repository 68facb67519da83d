package agree

import (
	"maps"
	"slices"

	"flare/milp/rat"
	"flare/verify/audit/internal/linear"
)

// maxCases bounds the values of a side's own columns that one disjunction lists.
const maxCases = 32

// project restates a side without its own columns: a point of the shared columns is
// accepted if some values of the others complete it. So a big-M row and its binary
// become a disjunction.
//
// Statements that are linked by own columns form a group. One that is about those
// alone is dropped if it can be satisfied. One whose own columns take few values
// becomes a choice among them. Any other is tangled, and cannot be restated.
func (g *ground) project(s *side) {
	for _, group := range s.groups() {
		restated, ok := g.eliminate(s, group)
		if !ok {
			s.tangled = append(s.tangled, group...)
			continue
		}
		var parts []Part
		for _, st := range group {
			if !slices.Contains(parts, st.parts[0]) {
				parts = append(parts, st.parts[0])
			}
		}
		for _, conjunct := range g.space.Conjuncts(restated) {
			s.shared = append(s.shared, g.newStatement(conjunct, parts))
		}
	}
	s.keys = make(map[string]bool, len(s.shared))
	for _, st := range s.shared {
		s.keys[st.key] = true
	}
	s.findFixings()
}

func (s *side) findFixings() {
	bounds := map[int][]*statement{}
	s.fixings = map[int][]*statement{}
	for _, st := range s.shared {
		column, limit, isUpper, isBound := st.Bound()
		if !isBound {
			continue
		}
		for _, other := range bounds[column] {
			if _, otherLimit, otherIsUpper, _ := other.Bound(); otherIsUpper != isUpper && otherLimit.Equal(limit) {
				s.fixings[column] = []*statement{other, st}
			}
		}
		bounds[column] = append(bounds[column], st)
	}
}

// groups puts the statements with no own column in shared, and returns the others.
func (s *side) groups() [][]*statement {
	leader := map[int]int{}
	find := func(column int) int {
		for {
			next, linked := leader[column]
			if !linked {
				return column
			}
			column = next
		}
	}
	for _, st := range s.statements {
		own := s.ownIn(st)
		for _, column := range own {
			if a, b := find(own[0]), find(column); a != b {
				leader[max(a, b)] = min(a, b)
			}
		}
	}
	var groups [][]*statement
	place := map[int]int{}
	for _, st := range s.statements {
		own := s.ownIn(st)
		if len(own) == 0 {
			s.shared = append(s.shared, st)
			continue
		}
		root := find(own[0])
		if _, known := place[root]; !known {
			place[root], groups = len(groups), append(groups, nil)
		}
		groups[place[root]] = append(groups[place[root]], st)
	}
	return groups
}

func (s *side) ownIn(st *statement) (own []int) {
	for _, column := range st.support {
		if s.own[column] {
			own = append(own, column)
		}
	}
	return own
}

func formulas(statements []*statement) []*linear.Formula {
	all := make([]*linear.Formula, len(statements))
	for i, st := range statements {
		all[i] = st.Formula
	}
	return all
}

func (g *ground) eliminate(s *side, group []*statement) (*linear.Formula, bool) {
	whole := linear.And(formulas(group)...)
	support := g.space.Support(whole)
	own := s.ownIn(&statement{support: support})
	if len(own) == len(support) {
		g.noteRowsBeyond(group)
		_, outcome := g.solve(whole)
		return linear.Truth(outcome == linear.Found), outcome != linear.Unknown
	}
	cases := []map[int]rat.Rat{{}}
	for _, column := range own {
		values := g.valuesOf(column, group)
		if values == nil || len(cases)*len(values) > maxCases {
			return nil, false
		}
		var longer []map[int]rat.Rat
		for _, fixed := range cases {
			for _, value := range values {
				longer = append(longer, maps.Clone(fixed))
				longer[len(longer)-1][column] = value
			}
		}
		cases = longer
	}
	choices := make([]*linear.Formula, len(cases))
	for i, fixed := range cases {
		var ok bool
		if choices[i], ok = g.space.Substitute(whole, fixed); !ok {
			return nil, false
		}
	}
	return linear.Or(choices...), true
}

// noteRowsBeyond leaves open a field that has a row, and not just a bound, about
// entries past the end of a table on all of ℕ. Its range is most likely off by one.
func (g *ground) noteRowsBeyond(group []*statement) {
	for _, st := range group {
		i := slices.IndexFunc(g.spare, func(e spareEntry) bool {
			return e.table.isMatched() && isOnAllOfNat(e.table.field) && slices.Contains(st.support, e.column)
		})
		if i >= 0 && len(st.support) > 1 {
			g.leaveOpen(st, "it has a row about "+g.names[g.spare[i].column]+", which the model does not have")
		}
	}
}

// valuesOf lists the values that a column's bounds leave it, or nil if they are many.
func (g *ground) valuesOf(column int, group []*statement) []rat.Rat {
	var lower, upper []rat.Rat
	isInteger := g.space.IsInteger(column)
	for _, st := range group {
		isInteger = isInteger || st.IsIntegrality() && st.support[0] == column
		switch bounded, limit, isUpper, ok := st.Bound(); {
		case !ok || bounded != column:
		case isUpper:
			upper = append(upper, limit)
		default:
			lower = append(lower, limit)
		}
	}
	if len(lower) == 0 || len(upper) == 0 {
		return nil
	}
	least, most := slices.MaxFunc(lower, rat.Rat.Cmp), slices.MinFunc(upper, rat.Rat.Cmp)
	if !least.Less(most) {
		return []rat.Rat{least}
	}
	if !isInteger || rat.Int(maxCases).Less(most.Sub(least)) {
		return nil
	}
	values := []rat.Rat{}
	for value := least.Ceil(); !most.Less(value); value = value.Add(rat.Int(1)) {
		values = append(values, value)
	}
	return values
}
