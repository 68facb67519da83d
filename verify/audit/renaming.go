package audit

import (
	"slices"
	"strconv"
	"strings"

	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
)

// renaming pairs the symbols that the Lean names in its own way. It starts from
// their names, comments, types and uses, then swaps partners for as long as that
// makes more of the statements agree.
type renaming struct {
	side   *side
	rows   []*Row
	fields []*leanread.Field
	prior  [][]float64

	written, stated usage
	wanted          []string // the sketches of written
}

// usage is where a formulation uses its symbols.
type usage struct {
	facts  []*formula.Fact
	shapes [][]*formula.Symbol // a symbol, then the sizes of its dimensions
}

// maxSwaps bounds the work on a large formulation in which everything is renamed.
const maxSwaps = 4000

func (s *side) newRenaming(rows []*Row, fields []*leanread.Field) *renaming {
	r := &renaming{side: s, rows: rows, fields: fields, written: s.writtenUsage(), stated: s.statedUsage()}
	r.wanted = r.written.sketches(func(symbol *formula.Symbol) string { return symbol.Name })
	words, profiles := make([][]string, len(fields)), make([][]string, len(fields))
	for j, field := range fields {
		words[j], profiles[j] = keywords(field.Name+" "+field.Comment), r.stated.profile(s.symbolOf[field])
	}
	for i, row := range rows {
		rowWords, profile := keywords(row.Name+" "+row.Symbol.Description), r.written.profile(s.symbols[row])
		scores := make([]float64, len(fields))
		for j, field := range fields {
			name := nameLikeness(row.Name, field.Name)
			sameArity := len(field.Entry.Args) == len(row.Symbol.Shape) || (row.Symbol.Indices != "" && len(field.Entry.Args) > 0)
			if field.Role != row.Kind.roles()[0] || (!sameArity && name < 0.9) {
				continue
			}
			evidence := 3*name + 2*overlap(rowWords, words[j]) + 2*overlap(profile, profiles[j])
			if evidence == 0 && len(profile)+len(profiles[j]) > 0 {
				continue
			}
			scores[j] = evidence + 0.3*nearness(i, len(rows), j, len(fields))
			if fitsDomain(row.Symbol.Domain, field.Numbers) {
				scores[j] += 0.5
			}
		}
		r.prior = append(r.prior, scores)
	}
	return r
}

func (s *side) writtenUsage() usage {
	u := usage{facts: slices.Concat(s.writtenFacts(Assumption), s.writtenFacts(Constraint))}
	for _, row := range s.symbolRows() {
		_, guard, _, _ := s.typicalEntry(row)
		u.shapes = append(u.shapes, append([]*formula.Symbol{s.symbols[row]}, guard.Symbols()...))
	}
	if reading := s.readings[s.ofKind(Objective)[0]]; reading.Objective != nil && reading.Maximize {
		u.facts = append(u.facts, formula.Value(formula.Neg(reading.Objective)))
	} else if reading.Objective != nil {
		u.facts = append(u.facts, formula.Value(reading.Objective))
	}
	return u
}

func (s *side) statedUsage() usage {
	var u usage
	for _, field := range s.fields {
		switch field.Role {
		case leanread.Parameter, leanread.Variable:
			u.shapes = append(u.shapes, append([]*formula.Symbol{s.symbolOf[field]}, field.Guard.Symbols()...))
		case leanread.Hypothesis, leanread.Condition:
			u.facts = append(u.facts, slices.DeleteFunc(formula.Facts(field.Statement), func(f *formula.Fact) bool { return f.Binary })...)
		case leanread.Objective:
			u.facts = append(u.facts, formula.Value(field.Value))
		default:
		}
	}
	return u
}

// sketches spells every fact, term and shape under the names given.
func (u usage) sketches(name func(*formula.Symbol) string) []string {
	var all []string
	for _, fact := range u.facts {
		terms := fact.Sketch(name)
		all = append(append(all, terms...), strings.Join(terms, ";")+";")
	}
	for _, shape := range u.shapes {
		for i, size := range shape[1:] {
			all = append(all, name(shape[0])+":"+strconv.Itoa(i)+":"+name(size))
		}
	}
	slices.Sort(all)
	return all
}

// profile says how one symbol is used, whatever the others are called.
func (u usage) profile(symbol *formula.Symbol) []string {
	all := u.sketches(func(other *formula.Symbol) string {
		if other == symbol {
			return "@"
		}
		return "_"
	})
	return slices.DeleteFunc(all, func(sketch string) bool { return !strings.Contains(sketch, "@") })
}

// worth scores a pairing, in which partner gives each row's field or -1.
func (r *renaming) worth(partner []int) float64 {
	names := map[*formula.Symbol]string{}
	total := 0.0
	for i, j := range partner {
		if j >= 0 {
			names[r.side.symbolOf[r.fields[j]]] = r.rows[i].Name
			total += r.prior[i][j]
		}
	}
	return total + float64(common(r.wanted, r.stated.sketches(func(symbol *formula.Symbol) string {
		if name, ok := names[symbol]; ok {
			return name
		}
		return symbol.Name
	})))
}

func (r *renaming) solve() {
	partner := bestPairs(len(r.rows), len(r.fields), func(i, j int) float64 { return r.prior[i][j] })
	best, swaps := r.worth(partner), 0
	for improved := true; improved && swaps < maxSwaps; {
		improved = false
		for i := range r.rows {
			for j := 0; j < len(r.fields) && swaps < maxSwaps; j++ {
				if tried := r.swapped(partner, i, j); tried != nil {
					swaps++
					if worth := r.worth(tried); worth > best+1e-9 {
						partner, best, improved = tried, worth, true
					}
				}
			}
		}
	}
	for i, j := range partner {
		if j >= 0 {
			r.rows[i].pair(r.fields[j])
		}
	}
}

// swapped gives row i field j, and that field's row the one that i had. It
// returns nil if they cannot be partners.
func (r *renaming) swapped(partner []int, i, j int) []int {
	other := slices.Index(partner, j)
	if r.prior[i][j] <= 0 || other == i || (other >= 0 && partner[i] >= 0 && r.prior[other][partner[i]] <= 0) {
		return nil
	}
	tried := slices.Clone(partner)
	if other >= 0 {
		tried[other] = partner[i]
	}
	tried[i] = j
	return tried
}
