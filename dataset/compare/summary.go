package compare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/model"
	"flare/milp/rat"
)

// change is how a row differs, as the verb for it.
type change string

const (
	changed  change = "changes"
	scaled   change = "scales"
	shifted  change = "shifts"  // by what holds no variable
	negated  change = "negates" // and so minimizes in place of maximizing, or the reverse
	reworded change = "rewords" // only its LaTeX differs
)

func changeOf(a, b model.Part, names renaming) change {
	inA, inB := newKeys(nil), newKeys(names)
	switch {
	case len(a.Codes())+len(b.Codes()) > 0:
		return changed
	case a.Objective != nil && b.Objective != nil:
		return objectiveChange(inA.sum(a.Objective.Value), inB.sum(b.Objective.Value), a.Objective.Maximize != b.Objective.Maximize)
	case len(a.Rows) > 0 && slices.Equal(inA.rows(a, true), inB.rows(b, true)) && !slices.Equal(inA.rows(a, false), inB.rows(b, false)):
		return scaled
	}
	return changed
}

func objectiveChange(a, b terms, turned bool) change {
	isConstant := func(p product, _ rat.Rat) bool { return !p.hasVariable }
	maps.DeleteFunc(a, isConstant)
	maps.DeleteFunc(b, isConstant)
	factor := b.leading().Div(a.leading())
	switch {
	case len(a) == 0 || a.times(factor).String() != b.String() || turned != (factor.Sign() < 0):
		return changed
	case !factor.Abs().Equal(rat.Int(1)):
		return scaled
	case turned:
		return negated
	}
	return shifted
}

// Summary says in a few words what B changes, the most telling first: "adds 1 cut",
// or "scales objective, renames". It is empty if the two cannot be compared.
func Summary(claim *dataset.Claim) string { return Formulations(claim).Summary() }

// Summary is the function of that name, for a comparison that is at hand.
func (c Comparison) Summary() string {
	if len(c.Objective) == 0 {
		return c.textSummary()
	}
	var phrases []string
	say := func(verb change, n int, noun string) {
		if n > 0 {
			phrases = append(phrases, string(verb)+" "+counted(n, noun))
		}
	}
	added, dropped := count(c.Variables, OnlyB), count(c.Variables, OnlyA)
	switch {
	case added == 0 || dropped == 0:
		say("adds", added, "variable")
		say("drops", dropped, "variable")
	case added == dropped:
		say("replaces", dropped, "variable")
	default:
		phrases = append(phrases, fmt.Sprintf("turns %s into %d", counted(dropped, "variable"), added))
	}
	say(changed, count(c.Variables, Changed), "variable")

	isSameSpace := len(phrases) == 0
	added, dropped = count(c.Constraints, OnlyB), count(c.Constraints, OnlyA)
	rewritten := min(added, dropped) + c.countOf(c.Constraints, changed)
	if isSameSpace && dropped+rewritten == 0 {
		say("adds", added, "cut")
	} else {
		say("adds", added-dropped, "constraint")
	}
	say("drops", dropped-added, "constraint")
	say(changed, rewritten, "constraint")
	say(scaled, c.countOf(c.Constraints, scaled), "constraint")
	for _, verb := range []change{changed, scaled, shifted, negated} {
		if c.countOf(c.Objective, verb) > 0 {
			phrases = append(phrases, string(verb)+" objective")
		}
	}
	return strings.Join(c.withLesser(phrases), ", ")
}

// withLesser adds what is worth saying only if little else is.
func (c Comparison) withLesser(phrases []string) []string {
	if len(phrases) == 0 {
		for _, lesser := range []struct {
			differs bool
			phrase  string
		}{
			{differ(c.Definitions), "changes definitions"},
			{differ(c.Parameters), "changes parameters"},
			{differ(c.Assumptions), "changes assumptions"},
		} {
			if lesser.differs {
				phrases = append(phrases, lesser.phrase)
			}
		}
	}
	switch {
	case c.Count(Renamed) > 0:
		return append(phrases, "renames")
	case len(phrases) > 0:
		return phrases
	case c.Count(Changed) > 0:
		return []string{"rewords"}
	}
	return []string{"the same"}
}

func differ[T any](lines []Line[T]) bool {
	return count(lines, Same)+count(lines, Renamed) < len(lines)
}

func (c Comparison) countOf(lines []Line[dataset.Row], wanted change) (n int) {
	for _, line := range lines {
		how, known := c.changes[line.B]
		if line.Status == Changed && (how == wanted || !known && wanted == changed) {
			n++
		}
	}
	return n
}

func (c Comparison) textSummary() string {
	switch n := len(c.Text) - count(c.Text, Same); {
	case n > 0:
		return string(changed) + " " + counted(n, "line")
	case len(c.Text) > 0:
		return "the same"
	}
	return ""
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
