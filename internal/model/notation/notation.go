// Package notation writes a symbolic model as LaTeX, for people and for language
// models. Package latex turns that into plain text.
package notation

import (
	"slices"
	"strings"

	"flare/internal/model"
	"flare/milp"
)

// Expr writes an expression.
func Expr(e model.Expr) string {
	return write(model.Part{Objective: &model.Objective{Value: e}}, func(w *writer) string { return w.expr(e, lowest) })
}

// Row writes a constraint. It is empty for one that is only code.
func Row(row model.Row) string { return Part(model.Part{Rows: []model.Row{row}}) }

// Symbol writes a definition, or the declaration of a parameter or a variable. It
// is empty for an unknown.
func Symbol(symbol *model.Symbol) string { return Part(model.Part{Symbols: []*model.Symbol{symbol}}) }

// Part writes all that a part states, one statement to a line. It is empty if any of
// that was not understood, since the rest would pass for the whole.
func Part(part model.Part) string {
	if len(part.Codes()) > 0 {
		return ""
	}
	part.Conditions = nil
	return write(part, func(w *writer) string {
		var lines []string
		for _, symbol := range part.Symbols {
			lines = append(lines, w.forAll(symbol.Over, func() string { return w.declaration(symbol) }))
		}
		for _, a := range part.Assumptions {
			lines = append(lines, w.forAll(a.Over, func() string { return w.expr(a.Test, lowest) }))
		}
		for _, row := range part.Rows {
			lines = append(lines, w.forAll(row.Over, func() string { return w.row(row) }))
		}
		if objective := part.Objective; objective != nil && objective.Maximize {
			lines = append(lines, `\max \; `+w.expr(objective.Value, lowest))
		} else if objective != nil {
			lines = append(lines, `\min \; `+w.expr(objective.Value, lowest))
		}
		if len(lines) > 1 {
			return `\begin{gathered} ` + strings.Join(lines, ` \\ `) + ` \end{gathered}`
		}
		return strings.Join(lines, "")
	})
}

// writer writes one formula.
type writer struct {
	names   map[*model.Index]string
	taken   []string // the names of its symbols, and of the indices around the current place
	inIndex bool

	// A subscript is lowered only if all are short enough to be read so.
	brackets, needsBrackets bool
}

func write(part model.Part, formula func(*writer) string) string {
	w := &writer{names: map[*model.Index]string{}}
	part.Walk(func(e model.Expr) bool {
		if ref, ok := e.(*model.Ref); ok && !slices.Contains(w.taken, ref.Symbol.Name) {
			w.taken = append(w.taken, ref.Symbol.Name)
		}
		return true
	})
	text := formula(w)
	if w.needsBrackets {
		w.brackets = true
		return formula(w)
	}
	return text
}

// within names the indices of a scope while work runs. An index gets another letter
// if its own name would hide something.
func (w *writer) within(scope model.Scope, work func() string) string {
	outer := len(w.taken)
	for _, index := range scope.Bound() {
		name := strings.TrimLeft(index.Name, "_")
		for spare := strings.Split("i j k l m n p q r s t u v", " "); name == "" || slices.Contains(w.taken, name); {
			if len(spare) == 0 {
				name += "'"
			} else {
				name, spare = spare[0], spare[1:]
			}
		}
		w.names[index], w.taken = name, append(w.taken, name)
	}
	text := work()
	w.taken = w.taken[:outer]
	return text
}

func (w *writer) forAll(scope model.Scope, statement func() string) string {
	return w.within(scope, func() string {
		switch {
		case len(scope) == 0:
			return statement()
		case scope[0].Test != nil && len(scope.Bound()) == 0:
			return statement() + ` \quad \text{if } ` + w.clauses(scope)
		case scope[0].Test != nil:
			loop := slices.IndexFunc(scope, func(clause model.Clause) bool { return clause.Test == nil })
			scope = slices.Concat(scope[loop:], scope[:loop])
		}
		return statement() + ` \quad \forall ` + w.clauses(scope)
	})
}

func (w *writer) clauses(scope model.Scope) string {
	texts := make([]string, len(scope))
	for i, clause := range scope {
		if clause.Test != nil {
			texts[i] = w.expr(clause.Test, conjunction)
		} else {
			texts[i] = w.expr(model.Item(clause.Indices...), atom) + ` \in ` + w.expr(clause.In, sum)
		}
	}
	return strings.Join(texts, ", ")
}

var senses = map[milp.Sense]string{milp.LessEqual: ` \leq `, milp.GreaterEqual: ` \geq `, milp.Equal: " = "}

func (w *writer) row(row model.Row) string {
	if row.Kind == model.Integral {
		return w.expr(row.Left, sum) + ` \in \mathbb{Z}`
	}
	relation := w.expr(row.Left, sum) + senses[row.Sense] + w.expr(row.Right, sum)
	switch {
	case row.Kind == model.Indicator && row.On:
		return w.expr(row.Switch, sum) + ` = 1 \Rightarrow ` + relation
	case row.Kind == model.Indicator:
		return w.expr(row.Switch, sum) + ` = 0 \Rightarrow ` + relation
	}
	return relation
}

var domains = map[model.Type]string{
	model.Real: ` \in \mathbb{R}`, model.Integer: ` \in \mathbb{Z}`, model.Binary: ` \in \{0, 1\}`,
	model.Label: `\text{, a name}`, model.Collection: `\text{, a set}`,
}

func (w *writer) declaration(symbol *model.Symbol) string {
	member := w.expr(&model.Ref{Symbol: symbol, Subscripts: model.Exprs(symbol.Indices)}, atom)
	if symbol.Kind == model.Definition {
		return member + " = " + w.expr(symbol.Value, sum)
	}
	lower, upper := symbol.Lower, symbol.Upper
	if symbol.Type == model.Binary && lower != nil && model.Equal(lower, model.Int(0)) {
		lower = nil
	}
	var bounded string
	switch {
	case lower != nil && upper != nil:
		bounded = w.expr(lower, sum) + ` \leq ` + member + ` \leq ` + w.expr(upper, sum)
	case lower != nil:
		bounded = member + ` \geq ` + w.expr(lower, sum)
	case upper != nil:
		bounded = member + ` \leq ` + w.expr(upper, sum)
	default:
		return member + domains[symbol.Type]
	}
	if symbol.Type == model.Real {
		return bounded
	}
	return member + domains[symbol.Type] + ", " + bounded
}
