package equivamap

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"flare/dataset/build"
	"flare/dataset/render"
	"flare/milp"
	"flare/milp/rat"
	"flare/verify"
)

// prompt names the variable last, so that a provider can cache all the rest.
func prompt(task verify.Task, variable string) string {
	claim, options := task.Claim, render.Options{Blind: task.Settings.Blind}
	return fmt.Sprintf(`Below are two mixed-integer linear programs, A and B. The aim is to turn an optimal solution of B into an optimal solution of A, one variable of A at a time.

<formulation_a>
%s</formulation_a>

<formulation_b>
%s</formulation_b>

Write one variable of A as a sum of terms, each a numeric coefficient times a variable of B. Go by the part that each variable plays in the constraints and the objective.

- Name a variable of B by its bare name, with no index. An indexed variable is mapped entry by entry, so each term must have the same indices as the variable of A.
- Give a coefficient such as one third to 15 digits.
- If no such sum gives the variable, leave the list of terms empty.

The variable of A is `+"`%s`.\n", render.Formulation(claim, &claim.A, options), render.Formulation(claim, &claim.B, options), variable)
}

// mapping is a variable of A as a linear combination of B's.
type mapping struct {
	Terms []struct {
		Variable    string  `json:"variable"`
		Coefficient float64 `json:"coefficient"`
	} `json:"terms"`
}

func (m mapping) String() string {
	if len(m.Terms) == 0 {
		return "no linear combination"
	}
	terms := make([]string, len(m.Terms))
	for i, term := range m.Terms {
		terms[i] = strings.TrimPrefix(fmt.Sprintf("%g·%s", term.Coefficient, term.Variable), "1·")
	}
	return strings.ReplaceAll(strings.Join(terms, " + "), "+ -", "- ")
}

// apply returns a value for each entry of a variable of A, from B's optimum. A
// map that left an entry free would pass for too little.
func (m mapping) apply(target build.Variable, b side) ([]float64, error) {
	if len(m.Terms) == 0 {
		return nil, errors.New("it found no linear combination of B's variables")
	}
	place := make(map[string]int, len(target.Keys))
	for i, key := range target.Keys {
		place[fmt.Sprint(key)] = i
	}
	values := make([]float64, len(target.Columns))
	for _, term := range m.Terms {
		source, ok := b.Variable(strings.Trim(term.Variable, "` "))
		if !ok {
			return nil, fmt.Errorf("there is no variable %q in B", term.Variable)
		}
		if len(source.Keys) != len(target.Keys) {
			return nil, fmt.Errorf("its number of entries is %d, and that of B's %s is %d", len(target.Keys), source.Name, len(source.Keys))
		}
		for i, key := range source.Keys {
			at, ok := place[fmt.Sprint(key)]
			if !ok {
				return nil, fmt.Errorf("the variable %s of B has other indices", source.Name)
			}
			values[at] += term.Coefficient * b.Point[source.Columns[i]]
		}
	}
	return values, nil
}

// pins is a copy of a model whose columns are being fixed.
type pins struct{ *milp.Model }

func newPins(model *milp.Model) pins {
	copied := *model
	copied.Columns = slices.Clone(model.Columns)
	return pins{&copied}
}

// pin fixes columns at values, or says which lies outside its domain. A
// continuous one keeps a little room, since solvers round what they print.
func (p pins) pin(columns []int, values []float64) error {
	for i, value := range values {
		column := &p.Columns[columns[i]]
		outside := fmt.Errorf("%s cannot be %.10g", column.Name, value)
		low, high := value-slack(value), value+slack(value)
		if math.IsNaN(low+high) || math.IsInf(low+high, 0) {
			return outside
		}
		if column.Integer {
			whole := math.Round(value)
			if whole < low || whole > high {
				return outside
			}
			low, high = whole, whole
		}
		if column.Semi && low <= 0 && high >= 0 {
			column.Lower, column.Upper = milp.Bound{}, milp.Bound{}
		}
		column.Semi = false
		if lower := exactly(low); !column.Lower.Finite || column.Lower.Value.Less(lower) {
			column.Lower = milp.At(lower)
		}
		if upper := exactly(high); !column.Upper.Finite || upper.Less(column.Upper.Value) {
			column.Upper = milp.At(upper)
		}
		if column.Upper.Value.Less(column.Lower.Value) {
			return outside
		}
	}
	return nil
}

func exactly(finite float64) rat.Rat { return rat.FromBig(new(big.Rat).SetFloat64(finite)) }
