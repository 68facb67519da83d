package audit

import (
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/verify/audit/leanread"
)

// sheet is the rows of one file.
type sheet struct {
	file   lean.File
	fields []*leanread.Field
	rows   []*Row
	chosen partners

	firstLine int // of the declaration that should hold the fields, if that is known
}

func (s *sheet) addRow(row Row) *Row {
	row.File, row.Finding = s.file, notCompared(unevaluated)
	if row.Key == "" {
		row.Key = strings.TrimSuffix(fmt.Sprintf("%s/%s/%s", SideOf(s.file), row.Kind, row.Name), "/")
	}
	// A choice lapses once none of its fields is left.
	for _, id := range s.chosen[row.Key] {
		if i := slices.IndexFunc(s.fields, func(f *leanread.Field) bool { return f.ID == id }); i >= 0 {
			row.pair(s.fields[i])
		}
		row.Chosen = row.Chosen || id == noPartner || len(row.fields) > 0
	}
	s.rows = append(s.rows, &row)
	return &row
}

func (s *sheet) addRows(rows []*Row) {
	for _, row := range rows {
		s.addRow(*row)
	}
}

// addLeanRow adds a row for a field that states no row of the claim.
func (s *sheet) addLeanRow(kind Kind, field *leanread.Field) *Row {
	return s.addRow(Row{Key: SideOf(s.file) + "/lean/" + field.ID, Kind: kind, Name: field.ID, fields: []*leanread.Field{field}})
}

func (s *sheet) withRole(roles ...leanread.Role) []*leanread.Field {
	return slices.DeleteFunc(slices.Clone(s.fields), func(f *leanread.Field) bool { return !slices.Contains(roles, f.Role) })
}

func (s *sheet) ofKind(kind Kind) []*Row {
	return slices.DeleteFunc(slices.Clone(s.rows), func(row *Row) bool { return row.Kind != kind })
}

// rowsOf lists the rows that a field is paired with.
func (s *sheet) rowsOf(field *leanread.Field) []*Row {
	return slices.DeleteFunc(slices.Clone(s.rows), func(row *Row) bool { return row.Inlined || !slices.Contains(row.fields, field) })
}

// addAmbientRows warns of the instances and notation of the file.
func (s *sheet) addAmbientRows() {
	for _, field := range s.withRole(leanread.Ambient) {
		s.addLeanRow(Definition, field).warn(WrongAssembly, field.Line, "an instance or a notation can change what the other fields mean")
	}
}

// warnOfRounding warns of a row's subtractions in ℕ and divisions in ℕ or ℤ.
func warnOfRounding(row *Row, formulationFile lean.File) {
	if row.Inlined {
		return
	}
	for _, field := range row.fields {
		for _, r := range field.Roundings {
			effect := "subtracts in ℕ, where the result stops at 0"
			if r.Operator == "/" {
				if strings.Contains(row.Code(), "//") {
					continue
				}
				effect = "divides in " + numberSets[r.In] + ", which drops the remainder"
			}
			file := formulationFile
			if r.InMap {
				file = lean.FileProof
			}
			row.add(Warning{file, r.Line, Rounds, fmt.Sprintf("%s %s: %s", field.Name, effect, r.Term)})
		}
	}
}

var numberSets = map[leanread.Numbers]string{
	leanread.NotNumbers: "as something other than a number",
	leanread.Naturals:   "ℕ", leanread.Integers: "ℤ", leanread.Rationals: "ℚ", leanread.Reals: "ℝ",
}

// seal fills in a row's Lean and its fingerprint. The fields of a side are read
// with its symbols, and context is what else bears on their meaning.
func (r *Row) seal(s *side, context ...*leanread.Field) {
	slices.SortStableFunc(r.fields, func(a, b *leanread.Field) int { return a.Line - b.Line })
	var digests []string
	for _, field := range r.fields {
		// Fields that were declared together share their text.
		if piece := pieceOf(field); !slices.ContainsFunc(r.Lean, func(p Piece) bool { return p.Text == piece.Text }) {
			r.Lean = append(r.Lean, piece)
		}
	}
	used := s.lean.Uses(r.fields...)
	for _, field := range used {
		if field.Role == leanread.Helper {
			r.Uses = append(r.Uses, pieceOf(field))
		}
	}
	for _, field := range slices.Concat(r.fields, used, context) {
		digest := field.Digest()
		if symbol := s.symbolOf[field]; symbol != nil {
			digest += " as " + symbol.Name
		}
		digests = append(digests, digest)
	}
	slices.Sort(digests)
	written := r.Prose
	if r.Symbol != nil {
		written = r.Statement()
	} else if r.Source != nil {
		written = r.Source.LaTeX + "\x00" + r.Source.Code
	}
	const length = 24
	r.Fingerprint = lean.Hash(written + "\x00" + strings.Join(slices.Compact(digests), "\x00"))[:length]
}
