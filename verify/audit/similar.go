package audit

import (
	"cmp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"flare/verify/audit/formula"
)

// greekNames spell the letters from α on, as code usually does.
const greekNames = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho sigma sigma tau upsilon phi chi psi omega"

// foldName spells a name in plain letters and digits, so that τ_min is taumin.
func foldName(name string) string {
	var folded strings.Builder
	for _, r := range norm.NFKD.String(strings.ToLower(name)) {
		switch {
		case r >= 'α' && r <= 'ω':
			folded.WriteString(strings.Fields(greekNames)[r-'α'])
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			folded.WriteRune(r)
		}
	}
	return folded.String()
}

// nameLikeness is 1 for one name in two spellings, and less where one holds the other.
func nameLikeness(a, b string) float64 {
	x, y := foldName(a), foldName(b)
	if len(x) > len(y) {
		x, y = y, x
	}
	switch {
	case x == "":
		return 0
	case strings.ReplaceAll(a, "_", "") == strings.ReplaceAll(b, "_", ""):
		return 1
	case x == y:
		return 0.9
	case strings.HasPrefix(y, x) || strings.HasSuffix(y, x):
		return 0.7 * float64(len(x)) / float64(len(y))
	default:
		return 0
	}
}

// keywords returns the stems of the words that carry a text's meaning. A name
// in camel case counts as its words.
func keywords(text string) []string {
	const stem = 5
	var spaced strings.Builder
	previous := ' '
	for _, r := range text {
		if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	var stems []string
	for _, word := range strings.FieldsFunc(spaced.String(), func(r rune) bool { return !unicode.IsLetter(r) }) {
		const filler = " the and for each all any are that this with from must every its per implicit constraint constraints assumptions "
		if letters := []rune(strings.TrimSuffix(word, "s")); len(letters) > 2 && !strings.Contains(filler, " "+word+" ") {
			stems = append(stems, string(letters[:min(stem, len(letters))]))
		}
	}
	slices.Sort(stems)
	return slices.Compact(stems)
}

// overlap returns the share of two sorted lists that they have in common.
func overlap(a, b []string) float64 {
	if len(a)+len(b) == 0 {
		return 0
	}
	return 2 * float64(common(a, b)) / float64(len(a)+len(b))
}

// common counts the items of two sorted lists that pair off.
func common(a, b []string) (count int) {
	for len(a) > 0 && len(b) > 0 {
		order := strings.Compare(a[0], b[0])
		if order == 0 {
			count++
		}
		if order <= 0 {
			a = a[1:]
		}
		if order >= 0 {
			b = b[1:]
		}
	}
	return count
}

// symbolLikeness is the share of their symbols that two statements have in
// common, with a variable counting twice.
func symbolLikeness(a, b []*formula.Symbol) float64 {
	var shared, all float64
	for i, symbol := range slices.Concat(a, b) {
		weight := 1.0
		if symbol.Variable {
			weight = 2
		}
		if i < len(a) || !slices.Contains(a, symbol) {
			all += weight
		} else {
			shared += weight
		}
	}
	return shared / max(all, 1)
}

// nearness is 1 for items at the same share of the way through their lists.
func nearness(i, ofI, j, ofJ int) float64 {
	gap := float64(i)/float64(ofI) - float64(j)/float64(ofJ)
	return 1 - max(gap, -gap)
}

// bestPairs pairs the items of two lists one to one, highest score first, and
// leaves out pairs whose score is not positive. It returns each left's right, or -1.
func bestPairs(lefts, rights int, score func(left, right int) float64) []int {
	type candidate struct {
		left, right int
		score       float64
	}
	var candidates []candidate
	partner := make([]int, lefts)
	for left := range lefts {
		partner[left] = -1
		for right := range rights {
			if s := score(left, right); s > 0 {
				candidates = append(candidates, candidate{left, right, s})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	taken := make([]bool, rights)
	for _, c := range candidates {
		if partner[c.left] < 0 && !taken[c.right] {
			partner[c.left], taken[c.right] = c.right, true
		}
	}
	return partner
}
