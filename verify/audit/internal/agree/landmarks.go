package agree

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// landmark is a number in the Lean or in the code, at which they may part ways.
type landmark struct {
	value    rat.Rat
	oneSided bool
}

// landmarks lists the numbers that small instances do not pass anyway, with the
// one-sided ones first.
func landmarks(all, oneSided []rat.Rat) []landmark {
	var first, rest []landmark
	for _, x := range slices.CompactFunc(slices.SortedFunc(slices.Values(all), rat.Rat.Cmp), rat.Rat.Equal) {
		switch {
		case x.IsInt() && !rat.Int(smallSize).Less(x):
		case slices.ContainsFunc(oneSided, x.Equal):
			first = append(first, landmark{x, true})
		default:
			rest = append(rest, landmark{x, false})
		}
	}
	return append(first, rest...)
}

// lacking lists the numbers of one side that the other names neither as they are
// nor as their reciprocals.
func lacking(own, other []rat.Rat) []rat.Rat {
	return slices.DeleteFunc(slices.Clone(own), func(x rat.Rat) bool {
		return slices.ContainsFunc(other, func(y rat.Rat) bool { return x.Equal(y) || x.Mul(y).Equal(rat.Int(1)) })
	})
}

// numerals returns the numbers of both sides and, for each part, those that the
// other side's version of it does not name. What another row names is no excuse: a
// bound of 100 on a variable says nothing of a guard t < 100.
//
// The code may spell a large number another way, as 10**6 for a million, or leave
// it to a symbol's shape, so those count as named too.
func (c *comparison) numerals(drawn []*trial) (all []rat.Rat, oneSided map[Part][]rat.Rat) {
	inLean, inCode, implied := map[Part][]rat.Rat{}, map[Part][]rat.Rat{}, constantsOf(drawn)
	var rowless []rat.Rat // a field that is all of feasible may state any row
	for _, field := range c.fields() {
		if len(c.partnersOf(fieldPart(field))) == 1 {
			rowless = append(rowless, field.Numerals...)
		}
		inLean[fieldPart(field)] = field.Numerals
		all = append(all, field.Numerals...)
	}
	for part, code := range c.pool.codeByPart() {
		inCode[part] = numeralsIn(code)
		all = append(all, inCode[part]...)
		implied[part] = slices.DeleteFunc(implied[part], func(x rat.Rat) bool { return !rat.Int(largestShared).Less(x) })
		names := namesIn(code)
		for _, symbol := range slices.Concat(c.pool.written.Parameters, c.pool.written.Variables) {
			if slices.Contains(names, symbol.Name) {
				implied[part] = append(implied[part], numeralsIn(strings.Join(symbol.Shape, " "))...)
			}
		}
	}
	across := func(part Part, numbers map[Part][]rat.Rat) (found []rat.Rat) {
		for _, partner := range c.partnersOf(part) {
			found = append(found, numbers[partner]...)
		}
		return found
	}
	oneSided = map[Part][]rat.Rat{}
	for part, own := range inLean {
		oneSided[part] = lacking(own, slices.Concat(across(part, inCode), across(part, implied)))
	}
	for part, own := range inCode {
		oneSided[part] = append(oneSided[part], lacking(own, slices.Concat(across(part, inLean), implied[part], rowless))...)
	}
	return all, oneSided
}

// noteUntried leaves open each part with a one-sided number past which no size was
// compared.
func (c *comparison) noteUntried(untried []rat.Rat, oneSided map[Part][]rat.Rat) {
	for part, numbers := range oneSided {
		if i := slices.IndexFunc(untried, func(x rat.Rat) bool { return slices.ContainsFunc(numbers, x.Equal) }); i >= 0 {
			c.result.gap(part, "only one side names the number %s in this row, and flare could not try sizes that large", untried[i])
		}
	}
}

var numeral = regexp.MustCompile(`\b\d[\d_]*(\.\d+)?([eE][-+]?\d{1,2})?\b`)

func numeralsIn(code string) []rat.Rat {
	var numbers []rat.Rat
	for _, text := range numeral.FindAllString(code, -1) {
		if number, err := rat.Parse(strings.ReplaceAll(text, "_", "")); err == nil {
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// constantsOf lists the coefficients and right sides that a part has in all of the
// models where it has a row.
func constantsOf(trials []*trial) map[Part][]rat.Rat {
	constants := map[Part][]rat.Rat{}
	for _, t := range trials {
		if t.built == nil {
			continue
		}
		own := map[Part]map[string]rat.Rat{}
		for _, row := range append(slices.Clip(t.built.Model.Rows), milp.Row{Terms: t.built.Model.Objective.Terms, Source: -1}) {
			part := source(row.Source)
			if own[part] == nil {
				own[part] = map[string]rat.Rat{}
			}
			own[part][row.RHS.Abs().String()] = row.RHS.Abs()
			for _, term := range row.Terms {
				own[part][term.Coef.Abs().String()] = term.Coef.Abs()
			}
		}
		for part, numbers := range own {
			if _, known := constants[part]; !known {
				constants[part] = slices.Collect(maps.Values(numbers))
			}
			constants[part] = slices.DeleteFunc(constants[part], func(x rat.Rat) bool { _, has := numbers[x.String()]; return !has })
		}
	}
	return constants
}
