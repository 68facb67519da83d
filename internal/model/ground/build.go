package ground

import (
	"strings"

	"flare/dataset/snippet"
	"flare/internal/model"
	"flare/milp"
	"flare/milp/rat"
)

// Built is a model on one instance.
type Built struct {
	// Model has the columns of each variable in turn. A row's Source is that of its
	// family. A row that is a Bound tightens its column, and is not among the Rows.
	Model *milp.Model

	Members  []Member // by column
	Families []int    // by row of Model, the index of its family among the symbolic model's Rows

	instance *Instance
	columns  map[member]int
}

// Member is one variable of a family.
type Member struct {
	Symbol *model.Symbol
	Key    []snippet.Data
}

// Column finds the column of a variable.
func (b *Built) Column(symbol *model.Symbol, key []snippet.Data) (int, bool) {
	column, ok := b.columns[member{symbol, keyText(key)}]
	return column, ok
}

// Linear evaluates an expression that is linear in the variables. at may be nil.
func (b *Built) Linear(e model.Expr, at Indices) (terms []milp.Term, constant rat.Rat, err error) {
	defer catch(&err)
	var s sum
	b.add(&s, e, rat.Int(1), orEmpty(at))
	return milp.Merge(s.terms), s.constant, nil
}

// Build builds the model. It is for the caller to test its assumptions and its conditions.
func (in *Instance) Build(m *model.Model) (built *Built, err error) {
	defer catch(&err)
	b := &Built{Model: &milp.Model{}, instance: in, columns: map[member]int{}}
	for _, row := range m.Rows {
		if row.Code != nil {
			fail(row.Pos, "%w", ErrOpaque)
		}
	}
	for _, symbol := range m.Of(model.Variable) {
		b.declare(symbol)
	}
	for family, row := range m.Rows {
		at := Indices{}
		in.each(row.Over, at, func() bool {
			b.addRow(family, row, at)
			return true
		})
	}
	var objective sum
	b.add(&objective, m.Objective.Value, rat.Int(1), Indices{})
	b.Model.Objective = milp.Objective{Terms: milp.Merge(objective.terms), Constant: objective.constant, Maximize: m.Objective.Maximize}
	return b, nil
}

func (b *Built) declare(symbol *model.Symbol) {
	in, at := b.instance, Indices{}
	in.each(symbol.Over, at, func() bool {
		key := in.all(model.Exprs(symbol.Indices), at)
		column := milp.Column{Name: columnName(symbol.Name, key), Integer: symbol.Type.IsWhole()}
		if _, isRepeated := b.Column(symbol, key); isRepeated {
			fail(symbol.Pos, "the key of %s is repeated", column.Name)
		}
		if symbol.Lower != nil {
			column.Lower = milp.At(in.number(symbol.Lower, at))
		}
		if symbol.Upper != nil {
			column.Upper = milp.At(in.number(symbol.Upper, at))
		}
		if symbol.Type == model.Binary {
			column.MakeBinary()
		}
		b.columns[member{symbol, keyText(key)}] = len(b.Members)
		b.Model.Columns, b.Members = append(b.Model.Columns, column), append(b.Members, Member{symbol, key})
		return true
	})
}

func columnName(name string, key []snippet.Data) string {
	if len(key) == 0 {
		return name
	}
	parts := make([]string, len(key))
	for i, part := range key {
		if parts[i] = part.Text(); part.Kind() != snippet.StringData {
			parts[i] = part.Python()
		}
	}
	return name + "[" + strings.Join(parts, ",") + "]"
}

func (b *Built) column(e model.Expr, at Indices) int {
	ref := e.(*model.Ref)
	key := b.instance.all(ref.Subscripts, at)
	column, ok := b.Column(ref.Symbol, key)
	if !ok {
		fail(ref.Pos, "there is no variable %s", columnName(ref.Symbol.Name, key))
	}
	return column
}

func (b *Built) addRow(family int, row model.Row, at Indices) {
	switch {
	case row.Kind == model.Integral:
		b.Model.Columns[b.column(row.Left, at)].Integer = true
		return
	case row.Bound:
		column, to := &b.Model.Columns[b.column(row.Left, at)], b.instance.number(row.Right, at)
		bound := &column.Upper
		if row.Sense == milp.GreaterEqual {
			bound = &column.Lower
		}
		if !bound.Finite || row.Sense.Holds(to, bound.Value) {
			*bound = milp.At(to)
		}
		return
	}
	var s sum
	b.add(&s, row.Left, rat.Int(1), at)
	b.add(&s, row.Right, rat.Int(-1), at)
	ground := milp.Row{Terms: milp.Merge(s.terms), Sense: row.Sense, RHS: s.constant.Neg(), Source: row.Source}
	if row.Kind == model.Indicator {
		b.Model.AddIndicator(b.column(row.Switch, at), row.On, ground)
	} else {
		b.Model.Rows, b.Families = append(b.Model.Rows, ground), append(b.Families, family)
	}
}

// sum is a linear expression, in which a column may appear more than once.
type sum struct {
	terms    []milp.Term
	constant rat.Rat
}

// add adds factor times e to s.
func (b *Built) add(s *sum, e model.Expr, factor rat.Rat, at Indices) {
	in := b.instance
	if !model.HasVariable(e) {
		s.constant = s.constant.Add(factor.Mul(in.number(e, at)))
		return
	}
	switch e := e.(type) {
	case *model.Ref:
		s.terms = append(s.terms, milp.Term{Column: b.column(e, at), Coef: factor})
	case *model.Fold:
		if e.Op != model.Add {
			fail(e.Pos, "%s is not linear", model.String(e))
		}
		in.each(e.Over, at, func() bool {
			b.add(s, e.Body, factor, at)
			return true
		})
	case *model.Apply:
		b.addApplied(s, e, factor, at)
	}
}

func (b *Built) addApplied(s *sum, e *model.Apply, factor rat.Rat, at Indices) {
	switch in, args := b.instance, e.Args; e.Op {
	case model.Add:
		b.add(s, args[0], factor, at)
		b.add(s, args[1], factor, at)
	case model.Sub:
		b.add(s, args[0], factor, at)
		b.add(s, args[1], factor.Neg(), at)
	case model.Neg:
		b.add(s, args[0], factor.Neg(), at)
	case model.Mul:
		if model.HasVariable(args[0]) {
			b.add(s, args[0], factor.Mul(in.number(args[1], at)), at)
		} else {
			b.add(s, args[1], factor.Mul(in.number(args[0], at)), at)
		}
	case model.Div:
		divisor := in.number(args[1], at)
		if divisor.IsZero() {
			fail(e.Pos, "%s divides by 0", model.String(e))
		}
		b.add(s, args[0], factor.Div(divisor), at)
	case model.If:
		if in.test(args[0], at) {
			b.add(s, args[1], factor, at)
		} else {
			b.add(s, args[2], factor, at)
		}
	default:
		fail(e.Pos, "%s is not linear", model.String(e))
	}
}
