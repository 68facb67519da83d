package modelfile

import (
	"errors"
	"fmt"
	"slices"

	"flare/milp"
	"flare/milp/rat"
)

// set is an SOS whose members are still being read.
type set struct {
	name    string
	columns []int
	weights []rat.Rat
}

func (b *builder) startSet(name string, sosType int) *set {
	members, label := &set{name: name}, milp.Label{Name: name, Source: b.newSource()}
	b.later(func() error { return b.Model.AddSOS(label, sosType, members.columns, members.weights) })
	return members
}

func (b *builder) addMember(members *set, column int, weight rat.Rat) {
	if members == nil {
		b.fail("this variable is in no set; start one with S1 or S2")
	}
	b.count(1)
	members.columns, members.weights = append(members.columns, column), append(members.weights, weight)
}

// function is one of Gurobi's general constraints, whose parts are still being read.
type function struct {
	kind      string // in upper case
	columns   []int  // the result, then the operands
	constants []rat.Rat
	xs, ys    []rat.Rat
}

func (b *builder) startFunction(name, kind string) *function {
	if !slices.Contains([]string{"MIN", "MAX", "ABS", "AND", "OR", "PWL"}, kind) {
		b.fail("flare does not read the general constraint %s; it reads MIN, MAX, ABS, AND, OR and PWL, so restate it with those", quote(kind))
	}
	f, label := &function{kind: kind}, milp.Label{Name: name, Source: b.newSource()}
	b.later(func() error { return f.add(b.Model, label) })
	return f
}

func (f *function) add(m *milp.Model, label milp.Label) error {
	extreme := f.kind == "MIN" || f.kind == "MAX"
	switch {
	case len(f.columns) == 0:
		return fmt.Errorf("this %s has no variable; write the file again", f.kind)
	case len(f.constants) > 0 && !extreme:
		return fmt.Errorf("%s takes variables only; remove the constant", f.kind)
	case (f.kind == "ABS" || f.kind == "PWL") && len(f.columns) != 2:
		return fmt.Errorf("%s takes one variable; give it just one", f.kind)
	}
	result, operands := f.columns[0], f.columns[1:]
	var least, greatest milp.Bound
	if len(f.constants) > 0 {
		least, greatest = milp.At(slices.MinFunc(f.constants, rat.Rat.Cmp)), milp.At(slices.MaxFunc(f.constants, rat.Rat.Cmp))
	}
	switch f.kind {
	case "MIN":
		return m.AddMin(label, result, operands, least)
	case "MAX":
		return m.AddMax(label, result, operands, greatest)
	case "PWL":
		return m.AddPiecewise(label, operands[0], result, f.xs, f.ys)
	case "ABS":
		m.AddAbs(label, result, operands[0])
		return nil
	}
	if err := m.RequireBinary(operands...); err != nil {
		return err
	}
	if f.kind == "AND" {
		m.AddAnd(label, result, operands)
	} else {
		m.AddOr(label, result, operands)
	}
	return nil
}

// costs holds the piecewise-linear costs of a file, by column.
type costs map[int]*function

// startCost gives a column a piecewise-linear cost in place of its linear one.
func (b *builder) startCost(all costs, column int) *function {
	if len(all) == 0 {
		b.later(func() error {
			b.Model.Objective.Terms = slices.DeleteFunc(b.Model.Objective.Terms, func(term milp.Term) bool { return all[term.Column] != nil })
			return nil
		})
	}
	f, label, again := &function{}, milp.Label{Name: b.Model.Columns[column].Name, Source: b.newSource()}, all[column] != nil
	all[column] = f
	b.later(func() error {
		if again {
			return errors.New("this variable already has a piecewise-linear cost; keep one")
		}
		cost := b.Model.AddAuxiliary(milp.Column{Name: "cost"})
		b.Model.Objective.Terms = append(b.Model.Objective.Terms, milp.Term{Column: cost, Coef: rat.Int(1)})
		return b.Model.AddPiecewise(label, column, cost, f.xs, f.ys)
	})
	return f
}
