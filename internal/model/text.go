package model

import (
	"fmt"
	"strconv"
	"strings"
)

// String writes e on one line, in a form like Python's with every operation in
// brackets. It is for tests and errors; package notation writes for people.
func String(e Expr) string {
	switch e := e.(type) {
	case *Number:
		return e.Value.String()
	case *Text:
		return strconv.Quote(e.Value)
	case *Index:
		return e.Name
	case *Ref:
		if len(e.Subscripts) == 0 {
			return e.Symbol.Name
		}
		return e.Symbol.Name + "[" + joined(e.Subscripts, ", ") + "]"
	case *Fold:
		names := map[Op]Op{Add: "sum", And: "all", Or: "any"}
		name, ok := names[e.Op]
		if !ok {
			name = e.Op
		}
		return fmt.Sprintf("%s(%s%s)", name, String(e.Body), e.Over)
	case *Apply:
		switch e.Op {
		case Add, Sub, Mul, Div, FloorDiv, Mod, Pow, Eq, Ne, Lt, Le, Gt, Ge, And, Or, Iff, In:
			if len(e.Args) > 1 {
				return "(" + joined(e.Args, " "+string(e.Op)+" ") + ")"
			}
		case Tuple:
			return "(" + joined(e.Args, ", ") + ")"
		}
		return string(e.Op) + "(" + joined(e.Args, ", ") + ")"
	}
	return "none"
}

func joined(exprs []Expr, separator string) string {
	texts := make([]string, len(exprs))
	for i, e := range exprs {
		texts[i] = String(e)
	}
	return strings.Join(texts, separator)
}

// String writes the clauses as a comprehension does, each after a space.
func (s Scope) String() string {
	var text strings.Builder
	for _, clause := range s {
		if clause.Test != nil {
			text.WriteString(" if " + String(clause.Test))
		} else {
			text.WriteString(" for " + joined(Exprs(clause.Indices), ", ") + " in " + String(clause.In))
		}
	}
	return text.String()
}

func (f Fact) String() string { return String(f.Test) + f.Over.String() }

func (r Row) String() string {
	relation := fmt.Sprintf("%s %s %s%s", String(r.Left), r.Sense, String(r.Right), r.Over)
	switch r.Kind {
	case Indicator:
		return fmt.Sprintf("%s is %t: %s", String(r.Switch), r.On, relation)
	case Integral:
		return "whole(" + String(r.Left) + ")" + r.Over.String()
	case Opaque:
		return "opaque: " + r.Code.Text
	case Unread:
		return "unread: " + r.Code.Text
	default:
		return relation
	}
}

// Place says where the position is, as "file:line: row".
func (p Pos) Place() string {
	if p.In == nil {
		return ""
	}
	place := p.In.File
	if line := p.Line(); line > 0 && place != "" {
		place += ":" + strconv.Itoa(line)
	}
	if place == "" || p.In.Row == "" {
		return place + p.In.Row
	}
	return place + ": " + p.In.Row
}
