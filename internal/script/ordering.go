package script

import (
	"regexp"
	"slices"
	"strings"

	"flare/dataset/snippet"
)

var wordOfName = regexp.MustCompile(`[A-Z]+[a-z]*|[a-z]+|[0-9]+`)

// orderedWords are the words of two names of which the first is never the greater.
// Unless anyRest, the names must be the same but for those.
var orderedWords = []struct {
	low, high string
	anyRest   bool
}{
	{"min minimum lo low lower lb least l", "max maximum hi high upper ub most u", false},
	{"earliest early start begin open first release ready arrival", "latest late end finish close last due deadline departure", true},
	{"init initial start min minimum", "cap capacity", true},
}

// ordering says that each number is at most that of another shape at its coordinates.
type ordering struct {
	above  *Shape
	strict bool
}

// disorder lists the pairs of cells that break an ordering, the lower first.
func (v *survey) disorder(s *Shape, o ordering) [][2]*snippet.Data {
	var pairs [][2]*snippet.Data
	above := byCoordinate(v.slots[o.above])
	for _, here := range v.slots[s] {
		high := above[coordinateOf(here.at)]
		if high == nil || isSpecial(*high) || isSpecial(*here.value) {
			continue
		}
		if order := here.value.Number.Cmp(high.Number); order > 0 || order == 0 && o.strict {
			pairs = append(pairs, [2]*snippet.Data{here.value, high})
		}
	}
	return pairs
}

// findOrderings keeps a minimum at most its maximum.
func (in *inference) findOrderings(sample *survey) {
	// So many names of one kind do not come in pairs, and comparing all would be slow.
	const mostAlike = 32
	for _, words := range orderedWords {
		lows, highs := in.numbersNamed(words.low, words.anyRest), in.numbersNamed(words.high, words.anyRest)
		for rest, group := range lows {
			for i := 0; i < len(group) && len(highs[rest]) <= mostAlike; i++ {
				for _, high := range highs[rest] {
					group[i].orderBelow(high, sample)
				}
			}
		}
	}
}

// numbersNamed finds the numbers with one of some words in their names, and groups
// them by the rest of the name, or all as one.
func (in *inference) numbersNamed(words string, asOne bool) map[string][]*Shape {
	groups := map[string][]*Shape{}
	for _, s := range in.shapes {
		if s.Kind != Number {
			continue
		}
		rest, found := "", false
		for _, word := range wordOfName.FindAllString(s.shortName(), -1) {
			word = strings.ToLower(word)
			if among(word, words) || among(strings.TrimSuffix(word, "s"), words) {
				found = true
			} else if !asOne {
				rest += word
			}
		}
		if found {
			groups[rest] = append(groups[rest], s)
		}
	}
	return groups
}

func (s *Shape) orderBelow(high *Shape, sample *survey) {
	known := slices.ContainsFunc(s.Numbers.below, func(o ordering) bool { return o.above == high })
	if known || s == high || !slices.Equal(s.axes, high.axes) || sample.disorder(s, ordering{high, false}) != nil {
		return
	}
	strict := sample.disorder(s, ordering{high, true}) == nil && among(strings.ToLower(s.shortName()), "start begin starts")
	s.Numbers.below = append(s.Numbers.below, ordering{high, strict})
}
