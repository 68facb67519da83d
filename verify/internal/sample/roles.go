package sample

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"flare/dataset"
	"flare/milp/rat"
)

// role is what a parameter seems to be for. It only steers the drawing: a wrong
// guess wastes instances, and cannot make a wrong one.
type role int

const (
	quantity role = iota
	label         // it is used as a subscript, like the node at which an arc ends
	count         // it sets the length of a loop
	size          // it sets the length of a parameter or a variable
)

// tokenPattern splits Python into names, numbers and single marks.
var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`#.*|[\pL_][\pL\d_]*|(?:\d[\d_]*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\*\*|[=!<>]=|\S`)
})

func tokens(code string) []string { return tokenPattern().FindAllString(code, -1) }

// rolesOf gives the role of A's parameters, going also by how B uses those that
// the map only renames.
func rolesOf(claim *dataset.Claim) map[string]role {
	roles, inB := uses(&claim.A), uses(&claim.B)
	for _, entry := range claim.Map.Parameters {
		if words := tokens(entry.Code); len(words) == 3 && words[1] == "=" {
			roles[words[2]] = max(roles[words[2]], min(inB[entry.Name], count))
		}
	}
	for _, p := range claim.A.Parameters {
		// A size may be declared continuous, but a real number in a loop's
		// bounds is rounded there, and need not be small.
		if p.Domain == dataset.Binary || p.Domain == dataset.Continuous && roles[p.Name] != size {
			roles[p.Name] = quantity
		}
	}
	return roles
}

func uses(f *dataset.Formulation) map[string]role {
	roles := map[string]role{}
	for _, symbol := range slices.Concat(f.Parameters, f.Variables) {
		for _, name := range tokens(strings.Join(symbol.Shape, " ")) {
			roles[name] = size
		}
	}
	for _, code := range codeOf(f) {
		enclosing, previous := []role{quantity}, ""
		for _, token := range tokens(code) {
			switch {
			case token == "(" && previous == "range":
				enclosing = append(enclosing, count)
			case token == "[" && (previous == "]" || previous != "in" && isName(previous)):
				enclosing = append(enclosing, label)
			case token == "(" || token == "[":
				enclosing = append(enclosing, quantity)
			case (token == ")" || token == "]") && len(enclosing) > 1:
				enclosing = enclosing[:len(enclosing)-1]
			default:
				roles[token] = max(roles[token], enclosing[len(enclosing)-1])
			}
			previous = token
		}
	}
	return roles
}

func isName(token string) bool {
	return token != "" && !strings.ContainsAny(token[:1], "=!(),[{:+-*/<>")
}

func codeOf(f *dataset.Formulation) []string {
	code := []string{f.Objective.Code}
	for _, row := range slices.Concat(f.Assumptions, f.Definitions, f.Constraints) {
		code = append(code, row.Code)
	}
	for _, variable := range f.Variables {
		code = append(code, variable.Indices)
	}
	return code
}

// largest keeps clear of the sizes that solvers read as infinite.
var largest = rat.Int(1e15)

// landmarks lists the numbers that a claim's code spells out, 0 and 1 aside. A
// constant is where a formulation's behaviour is likely to change.
func landmarks(claim *dataset.Claim) []rat.Rat {
	code := slices.Concat(codeOf(&claim.A), codeOf(&claim.B))
	for _, row := range slices.Concat(claim.Map.Definitions, claim.Map.Parameters) {
		code = append(code, row.Code)
	}
	var found []rat.Rat
	words := tokens(strings.Join(code, "\n"))
	for i, word := range words {
		number, ok := literal(word)
		if ok && i+2 < len(words) && words[i+1] == "**" {
			number = power(number, words[i+2])
		}
		if ok && !number.IsZero() && !number.Equal(one) && number.BitLen() <= largest.BitLen() {
			found = append(found, number)
		}
	}
	slices.SortFunc(found, rat.Rat.Cmp)
	return slices.CompactFunc(found, rat.Rat.Equal)
}

func literal(word string) (rat.Rat, bool) {
	if !strings.ContainsAny(word[:1], "0123456789.") {
		return rat.Rat{}, false
	}
	number, err := rat.Parse(strings.ReplaceAll(word, "_", ""))
	return number, err == nil
}

// power returns base to a small whole exponent, or else base.
func power(base rat.Rat, exponent string) rat.Rat {
	number, _ := literal(exponent)
	times, _ := number.Int64()
	result := base
	for ; times > 1 && result.BitLen() <= largest.BitLen(); times-- {
		result = result.Mul(base)
	}
	return result
}
