package formula

import (
	"iter"
	"slices"
	"strconv"
	"strings"
)

// maxAlignments bounds the ways tried of matching up two facts' bound names.
const maxAlignments = 120

// alignments yields the ways to name the two facts' indices alike, among those
// that pair names used in the same places.
func alignments(row, statement *Fact) iter.Seq2[naming, naming] {
	rowVars, rowPlaces := row.places()
	vars, places := statement.places()
	rowNames := naming{names: map[*Var]string{}}
	for i, v := range rowVars {
		rowNames.names[v] = "u" + strconv.Itoa(i)
	}
	return func(yield func(naming, naming) bool) {
		if row.form == valueForm { // its names are the positions of a list, and cannot be swapped
			yield(naming{}, naming{})
			return
		}
		if len(rowVars) != len(vars) {
			return
		}
		names := naming{names: map[*Var]string{}}
		steps := 0
		var assign func(next int) bool
		assign = func(next int) bool {
			if next == len(rowVars) {
				steps++
				return yield(rowNames, names) && steps < maxAlignments
			}
			for i, v := range vars {
				if _, taken := names.names[v]; taken || places[i] != rowPlaces[next] {
					continue
				}
				names.names[v] = rowNames.names[rowVars[next]]
				more := assign(next + 1)
				delete(names.names, v)
				if !more {
					return false
				}
			}
			return true
		}
		if slices.Equal(slices.Sorted(slices.Values(rowPlaces)), slices.Sorted(slices.Values(places))) {
			assign(0)
		}
	}
}

// places returns the names that the terms use and, for each, the symbols and
// positions that it indexes.
func (f *Fact) places() (vars []*Var, places []string) {
	for _, v := range f.vars {
		var found []string
		used := false
		for _, t := range f.terms {
			used = used || t.has(func(e *Expr) bool { return e.Var == v }) ||
				slices.ContainsFunc(t.guards, func(guard *Expr) bool { return guard.Uses(v) })
			t.has(func(e *Expr) bool {
				for position, index := range e.Args {
					if e.Op == Entry && index.Uses(v) {
						found = append(found, e.Symbol.Name+"#"+strconv.Itoa(position))
					}
				}
				return false
			})
		}
		if used {
			slices.Sort(found)
			vars, places = append(vars, v), append(places, strings.Join(slices.Compact(found), " "))
		}
	}
	return vars, places
}

// hasPlainIndices reports whether each index has one way to be written, so that
// another spelling means another entry. A sum can be counted from elsewhere when
// its name is subtracted, and an unread range may hide what a name stands for.
func hasPlainIndices(f *Fact) bool {
	return !f.whole().has(isOpaque) && !slices.ContainsFunc(f.terms, func(t term) bool {
		return t.has(func(e *Expr) bool {
			return e.Op == Entry && slices.ContainsFunc(e.Args, func(index *Expr) bool {
				p := expand(index)
				return slices.ContainsFunc(t.summed, func(v *Var) bool { return p.coefficientOf(v).Sign() < 0 })
			})
		})
	})
}

// arities lists each symbol of the terms with its number of indices.
func arities(f *Fact) []string {
	var found []string
	for _, t := range f.terms {
		for _, factor := range t.factors {
			if factor.Op == Entry {
				found = append(found, factor.Symbol.Name+"/"+strconv.Itoa(len(factor.Args)))
			}
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}
