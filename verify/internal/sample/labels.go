package sample

import (
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
)

// comparedLabels finds the integer parameters that the code matches against a
// loop over range(n), as in "x[a] for a in arcs if tail[a] == v", with that n.
// Out of range, such a label raises no error: it silently matches nothing. One
// that an assumption relates to n is left to that assumption.
func comparedLabels(claim *dataset.Claim) map[string]string {
	integers := map[string]bool{}
	for _, p := range claim.A.Parameters {
		integers[p.Name] = p.Domain == dataset.Integer
	}
	sizes := map[string]string{}
	for _, code := range codeOf(&claim.A) {
		words := tokens(code)
		loops := rangeLoops(words)
		for at, word := range words {
			if word != "==" && word != "!=" || at == 0 || at == len(words)-1 {
				continue
			}
			left, right := subscripted(words[:at]), words[at+1]
			for _, pair := range [][2]string{{left, right}, {right, left}} {
				if name, size := pair[0], loops[pair[1]]; integers[name] && integers[size] && name != size && !related(claim, name, size) {
					sizes[name] = size
				}
			}
		}
	}
	return sizes
}

// rangeLoops maps each v in "for v in range(n)" to its n.
func rangeLoops(words []string) map[string]string {
	loops := map[string]string{}
	for at := range len(words) - 6 {
		if w := words[at:]; w[0] == "for" && w[2] == "in" && w[3] == "range" && w[6] == ")" {
			loops[w[1]] = w[5]
		}
	}
	return loops
}

// subscripted returns the name that ends the words, before any subscripts.
func subscripted(words []string) string {
	depth := 0
	for _, word := range slices.Backward(words) {
		switch {
		case word == "]":
			depth++
		case word == "[":
			depth--
		case depth == 0:
			return word
		}
	}
	return ""
}

func related(claim *dataset.Claim, name, size string) bool {
	return slices.ContainsFunc(claim.A.Assumptions, func(row dataset.Row) bool {
		words := tokens(row.Code)
		return slices.Contains(words, name) && slices.Contains(words, size)
	})
}

// InRange reports whether each label that the code only compares with positions
// is one of those positions.
func (s *Space) InRange(instance build.Instance) bool {
	for _, p := range s.parameters {
		if p.within == "" {
			continue
		}
		limit, compared := instance.Get(p.within)
		if compared && slices.ContainsFunc(appendLeaves(nil, &instance[p.position].Value), func(label *rat.Rat) bool {
			return label.Sign() < 0 || !label.Less(limit.Number)
		}) {
			return false
		}
	}
	return true
}
