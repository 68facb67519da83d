package sample

import (
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/milp/rat"
)

// Code that could not be lifted still says something of its parameters. This file
// guesses that from its syntax alone.

// unlifted parses each piece of code that a model holds as text.
func unlifted(m *model.Model) [][]syntax.Stmt {
	code := []*model.Code{m.Objective.Code}
	for _, symbol := range m.Symbols {
		code = append(code, symbol.Code)
	}
	for _, row := range m.Rows {
		code = append(code, row.Code)
	}
	for _, assumption := range m.Assumptions {
		code = append(code, assumption.Code)
	}
	var bodies [][]syntax.Stmt
	for _, c := range code {
		if c == nil {
			continue
		}
		if file, err := syntax.ParseFile(c.Text); err == nil {
			bodies = append(bodies, file.Body)
		}
	}
	return bodies
}

// skim notes the constants, the subscripts and the lengths of loops.
func (u *usage) skim(body []syntax.Stmt, roles map[string]role) {
	guess := func(r role, e syntax.Expr) {
		syntax.Walk(e, func(node syntax.Node) bool {
			if name, ok := node.(*syntax.Name); ok {
				roles[name.Name] = max(roles[name.Name], r)
			}
			_, isCall := node.(*syntax.Call)
			return !isCall
		})
	}
	syntax.WalkAll(body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Number:
			if number, err := rat.Parse(strings.ReplaceAll(node.Text, "_", "")); err == nil {
				u.note(number)
			}
		case *syntax.Index:
			guess(label, node.Index)
		case *syntax.Call:
			for _, arg := range rangeArgs(node) {
				guess(count, arg)
			}
		}
		return true
	})
}

func rangeArgs(e syntax.Expr) []syntax.Expr {
	if call, ok := e.(*syntax.Call); ok && baseName(call.Func) == "range" {
		return call.Args
	}
	return nil
}

// baseName is the name in x or x[i][j], or "".
func baseName(e syntax.Expr) string {
	switch e := e.(type) {
	case *syntax.Name:
		return e.Name
	case *syntax.Index:
		return baseName(e.X)
	}
	return ""
}

// matchesInCode is matchesIn for code that was not lifted.
func matchesInCode(m *model.Model, body []syntax.Stmt) []match {
	ends := map[string]*model.Symbol{}
	loop := func(target, source syntax.Expr) {
		if args := rangeArgs(source); len(args) == 1 && baseName(target) != "" {
			ends[baseName(target)] = m.Symbol(baseName(args[0]))
		}
	}
	var compared [][2]string
	syntax.WalkAll(body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.For:
			loop(node.Target, node.Source)
		case *syntax.Comprehension:
			for _, clause := range node.Clauses {
				loop(clause.Target, clause.Source)
			}
		case *syntax.Compare:
			if op := node.Ops[0]; op == "==" || op == "!=" {
				x, y := baseName(node.Operands[0]), baseName(node.Operands[1])
				compared = append(compared, [2]string{x, y}, [2]string{y, x})
			}
		}
		return true
	})
	var matches []match
	for _, names := range compared {
		matches = append(matches, match{m.Symbol(names[0]), ends[names[1]]})
	}
	return matches
}
