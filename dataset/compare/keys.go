package compare

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"flare/internal/model"
	"flare/milp"
	"flare/milp/rat"
)

// keys writes parts of a model as texts that are equal if the parts are plainly the
// same. An index is named by how deep it is bound, all of a row is moved to one side,
// and a sum is sorted into terms, each with one numeric coefficient.
type keys struct {
	names  renaming
	depths map[*model.Index]int
	depth  int
}

func newKeys(names renaming) *keys { return &keys{names: names, depths: map[*model.Index]int{}} }

// within writes a scope, and runs work inside it.
func (k *keys) within(scope model.Scope, work func(loops string)) {
	outer := k.depth
	var loops strings.Builder
	for _, clause := range scope {
		if clause.Test != nil {
			fmt.Fprintf(&loops, "if %s;", k.expr(clause.Test))
		} else {
			fmt.Fprintf(&loops, "for %d in %s;", len(clause.Indices), k.expr(clause.In))
		}
		for _, index := range clause.Indices {
			k.depths[index] = k.depth
			k.depth++
		}
	}
	work(loops.String())
	k.depth = outer
}

func (k *keys) all(exprs []model.Expr) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = k.expr(e)
	}
	return "(" + strings.Join(texts, ",") + ")"
}

// expr writes an expression, which may be nil.
func (k *keys) expr(e model.Expr) string {
	if e == nil {
		return ""
	}
	return k.sum(e).String()
}

// terms holds the coefficient of each product. That of no factor is under "".
type terms map[product]rat.Rat

type product struct {
	factors     string // sorted, with a line for each
	hasVariable bool
}

func (t terms) add(other terms, factor rat.Rat) terms {
	for p, coefficient := range other {
		if t[p] = t[p].Add(coefficient.Mul(factor)); t[p].IsZero() {
			delete(t, p)
		}
	}
	return t
}

func (t terms) times(factor rat.Rat) terms { return terms{}.add(t, factor) }

func (t terms) sorted() []product {
	return slices.SortedFunc(maps.Keys(t), func(a, b product) int { return strings.Compare(a.factors, b.factors) })
}

func (t terms) String() string {
	var text strings.Builder
	for _, p := range t.sorted() {
		fmt.Fprintf(&text, "+%s{%s}", t[p], strings.ReplaceAll(p.factors, "\n", "*"))
	}
	return text.String()
}

// leading is the coefficient of the first term, and 1 if there is none.
func (t terms) leading() rat.Rat {
	if len(t) == 0 {
		return rat.Int(1)
	}
	return t[t.sorted()[0]]
}

func (k *keys) sum(e model.Expr) terms {
	one := rat.Int(1)
	var text string
	switch e := e.(type) {
	case *model.Number:
		return terms{{}: one}.times(e.Value)
	case *model.Text:
		text = strconv.Quote(e.Value)
	case *model.Index:
		text = fmt.Sprint("#", k.depths[e])
	case *model.Ref:
		text = k.names.inA(e.Symbol.Name) + k.all(e.Subscripts)
	case *model.Fold:
		folded := terms{}
		k.within(e.Over, func(loops string) {
			body := k.sum(e.Body)
			if e.Op != model.Add {
				body = terms{{factors: body.String()}: one}
			}
			for p, coefficient := range body {
				p.factors = fmt.Sprintf("%s(%s%s)", e.Op, loops, strings.ReplaceAll(p.factors, "\n", "*"))
				folded[p] = coefficient
			}
		})
		return folded
	case *model.Apply:
		if t := k.arithmetic(e); t != nil {
			return t
		}
		text = string(e.Op) + k.all(e.Args)
	}
	return terms{{text, model.HasVariable(e)}: one}
}

// arithmetic returns nil for any other operator.
func (k *keys) arithmetic(e *model.Apply) terms {
	one := rat.Int(1)
	switch e.Op {
	case model.Add:
		return k.sum(e.Args[0]).add(k.sum(e.Args[1]), one)
	case model.Sub:
		return k.sum(e.Args[0]).add(k.sum(e.Args[1]), one.Neg())
	case model.Neg:
		return k.sum(e.Args[0]).times(one.Neg())
	case model.Mul:
		return multiply(k.sum(e.Args[0]), k.sum(e.Args[1]))
	case model.Div:
		divisor := k.sum(e.Args[1])
		if constant, ok := divisor[product{}]; ok && len(divisor) == 1 {
			return k.sum(e.Args[0]).times(constant.Inv())
		}
		return multiply(k.sum(e.Args[0]), terms{{factors: "1/" + divisor.String()}: one})
	default:
		return nil
	}
}

// mostProducts bounds how far a product of two sums is multiplied out.
const mostProducts = 64

func multiply(x, y terms) terms {
	if min(len(x), len(y)) > 1 && len(x)*len(y) > mostProducts {
		hasVariable := slices.ContainsFunc(append(x.sorted(), y.sorted()...), func(p product) bool { return p.hasVariable })
		return terms{{"(" + x.String() + ")(" + y.String() + ")", hasVariable}: rat.Int(1)}
	}
	result := terms{}
	for p, a := range x {
		for q, b := range y {
			factors := strings.FieldsFunc(p.factors+"\n"+q.factors, func(char rune) bool { return char == '\n' })
			slices.Sort(factors)
			result.add(terms{{strings.Join(factors, "\n"), p.hasVariable || q.hasVariable}: a}, b)
		}
	}
	return result
}

// symbol leaves out the symbol's own name.
func (k *keys) symbol(s *model.Symbol) (key string) {
	k.within(s.Over, func(loops string) {
		lower := s.Lower
		if s.Type == model.Binary && lower != nil && model.Equal(lower, model.Int(0)) {
			lower = nil
		}
		key = fmt.Sprint(s.Type, s.Parts, loops, k.all(model.Exprs(s.Indices)), lower != nil, s.Upper != nil, k.all([]model.Expr{s.Value, lower, s.Upper}))
	})
	return key
}

// row divides the row by its leading coefficient's size if it is to be unscaled.
func (k *keys) row(row model.Row, unscaled bool) (key string) {
	k.within(row.Over, func(loops string) {
		if row.Kind == model.Integral {
			key = loops + "whole " + k.expr(row.Left)
			return
		}
		t := k.sum(model.Call(model.Sub, row.Left, row.Right))
		if row.Sense == milp.GreaterEqual || row.Sense == milp.Equal && t.leading().Sign() < 0 {
			t = t.times(rat.Int(-1))
		}
		if unscaled {
			t = t.times(t.leading().Abs().Inv())
		}
		key = fmt.Sprint(loops, t, row.Sense == milp.Equal)
		if row.Switch != nil {
			key += fmt.Sprint(k.expr(row.Switch), row.On)
		}
	})
	return key
}

// part is empty for a part that states nothing, or that has code. It leaves out the
// name of the symbol that its row is named for.
func (k *keys) part(part model.Part, rowName string) string {
	if len(part.Codes()) > 0 {
		return ""
	}
	lines := k.rows(part, false)
	for _, symbol := range part.Symbols {
		if symbol.Name == rowName {
			lines = append(lines, k.symbol(symbol))
		} else {
			lines = append(lines, k.names.inA(symbol.Name)+k.symbol(symbol))
		}
	}
	for _, a := range part.Assumptions {
		k.within(a.Over, func(loops string) { lines = append(lines, loops+k.expr(a.Test)) })
	}
	if part.Objective != nil {
		lines = append(lines, fmt.Sprint(part.Objective.Maximize, k.expr(part.Objective.Value)))
	}
	return strings.Join(lines, "\n")
}

func (k *keys) rows(part model.Part, unscaled bool) []string {
	lines := make([]string, len(part.Rows))
	for i, row := range part.Rows {
		lines[i] = k.row(row, unscaled)
	}
	slices.Sort(lines)
	return lines
}
