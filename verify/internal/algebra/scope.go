package algebra

import (
	"regexp"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/model"
	"flare/milp/rat"
	"flare/session"
	"flare/verify/internal/algebra/checker"
	"flare/verify/internal/algebra/explain"
	"flare/verify/internal/algebra/reading"
)

var solveCall = regexp.MustCompile(`(?m)^[^#\n]*\.(optimize|solve)\(`)

// scope says which instances a proof covers, as the end of a sentence.
func scope(claim *dataset.Claim, a *model.Model) string {
	scripts, varied := claim.A.Kind == dataset.PythonScript, len(a.Of(model.Parameter)) > 0
	var text string
	switch {
	case !scripts && varied:
		return "on every instance"
	case !scripts:
		return "on the pair's only instance, since it has no parameters"
	case !varied:
		text = "on the scripts' own data, the only instance"
	default:
		text = "on every instance within what is assumed of the scripts' data"
		if len(claim.Limits) > 0 {
			text = "within what is assumed of the scripts' data"
		}
		if held := slices.Concat(pinned(a), claim.Fixed); len(held) > 0 {
			text += ", with " + explain.List(held) + " held fixed"
		}
		if lists := withoutRepeats(a); len(lists) > 0 {
			text += ", with no repeats in " + explain.List(lists)
		}
	}
	if max(len(solveCall.FindAllString(claim.A.Text, 2)), len(solveCall.FindAllString(claim.B.Text, 2))) > 1 {
		text += ", and only up to each script's first solve"
	}
	return text
}

// leftOut tells the limits of the symbolic model, which are those of any proof about it.
var leftOut = session.Section{
	Heading: "What it leaves out",
	Text:    "Numbers are taken as exact, and as lying between 1e-13 and 1e20 in size, beyond which a solver reads them as 0 or as infinite.",
}

func usesPulp(f dataset.Formulation) bool { return strings.Contains(f.Text, "pulp") }

// ambiguousName matches the ways to build a name that are known to repeat only at sizes
// that no sample reaches: fields with nothing between them, and a remainder or a quotient.
var ambiguousName = regexp.MustCompile(`\{\w*\}\{\w*\}|%[ds]%[ds]|str\(\w+\) *\+ *str\(\w+\)|\{[\w ]+(%|//)[\w ]+\}`)

// riskyName returns such a piece of B's code, unless A has it too.
func riskyName(claim *dataset.Claim) string {
	for line := range strings.Lines(claim.B.Text) {
		piece := ambiguousName.FindString(line)
		if piece != "" && usesPulp(claim.B) && !strings.Contains(line, "print(") && (!usesPulp(claim.A) || !strings.Contains(claim.A.Text, piece)) {
			return piece
		}
	}
	return ""
}

// filteredSum matches Python's own sum over a filter, at the start of a side of a
// constraint. Where nothing passes the filter it is the number 0, and PuLP refuses a
// false comparison of numbers, on data that the samples may never reach.
var filteredSum = regexp.MustCompile(`(?:\+=|addConstraint\()\s*\(?\s*(sum\((?:.|\n\s)*?\sif\s)`)

// riskySum returns the start of such a sum in B's code, unless A has it too.
func riskySum(claim *dataset.Claim) string {
	for _, match := range filteredSum.FindAllStringSubmatch(claim.B.Text, -1) {
		if usesPulp(claim.B) && (!usesPulp(claim.A) || !strings.Contains(claim.A.Text, match[0])) {
			return strings.Join(strings.Fields(match[1]), " ")
		}
	}
	return ""
}

// withoutRepeats names the collections that are taken to repeat no item, and are
// not mere names: in a list of numbers or records, a repeat would be no surprise.
func withoutRepeats(m *model.Model) (names []string) {
	for _, s := range m.Of(model.Parameter) {
		if s.Distinct && !slices.Equal(s.Parts, []model.Type{model.Label}) {
			names = append(names, s.Name)
		}
	}
	return names
}

// pinned lists the assumptions that leave a size or a number only one value.
func pinned(m *model.Model) (texts []string) {
	for _, a := range m.Assumptions {
		sides, isEquation := model.Is(a.Test, model.Eq)
		if !isEquation || len(a.Over) > 0 {
			continue
		}
		if _, isConstant := sides[1].(*model.Number); isConstant {
			texts = append(texts, model.String(sides[0])+" = "+model.String(sides[1]))
		}
	}
	slices.Sort(texts)
	return slices.Compact(texts)
}

// fitsByChance reports whether a proof about one instance relates the optima by a
// map that the objectives, as they are written, give no reason for. Raising the
// only bound of a variable from 10 to 12 would otherwise pass as a change of unit.
func fitsByChance(read *reading.Reading, proof *checker.Proof) bool {
	if len(read.Pair.A.Of(model.Parameter)) > 0 || proof.Scale.Equal(rat.Int(1)) && proof.Offset.IsZero() {
		return false
	}
	constantA, termsA := read.A.Objective.Split()
	constantB, termsB := read.B.Objective.Split()
	return constantA.Equal(constantB) && slices.EqualFunc(coefficients(termsA), coefficients(termsB), rat.Rat.Equal)
}

func coefficients(p checker.Poly) []rat.Rat {
	all := make([]rat.Rat, len(p))
	for i, t := range p {
		all[i] = t.Coef
	}
	slices.SortFunc(all, rat.Rat.Cmp)
	return all
}
