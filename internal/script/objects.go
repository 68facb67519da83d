package script

import (
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// A table of objects such as [Job("a", 3), Job("b", 5)] is data, and yet no literal.
// Parse therefore reads it as [Job(*row) for row in [("a", 3), ("b", 5)]], which does
// the same and has a literal to vary. Every line keeps its number.

// replacement is new text for a part of the source.
type replacement struct {
	syntax.Span
	text string
}

// withRowsAsLiterals returns the source with each such table rewritten.
func withRowsAsLiterals(tree *syntax.File) string {
	classes := map[string]bool{}
	var changes []replacement
	syntax.WalkAll(tree.Body, func(node syntax.Node) bool {
		assign, ok := node.(*syntax.Assign)
		if !ok || len(assign.Targets) != 1 {
			return true
		}
		switch value := assign.Value.(type) {
		case *syntax.Display:
			changes = append(changes, rowsAsLiterals(tree, value, classes)...)
		default:
			_, isClass := undecorated(value).(*syntax.Class)
			classes[lastName(assign.Targets[0])] = isClass || namedTuple(value) != nil
		}
		return true
	})
	var out strings.Builder
	var done syntax.Pos
	for _, change := range changes {
		out.WriteString(tree.Source[done:change.Start] + change.text)
		done = change.End
	}
	return out.String() + tree.Source[done:]
}

// rowsAsLiterals returns nil unless every item calls one class on literals, in one way.
func rowsAsLiterals(tree *syntax.File, table *syntax.Display, classes map[string]bool) []replacement {
	var calls []*syntax.Call
	for _, item := range table.Items {
		if pair, ok := item.(*syntax.Pair); ok && isLiteral(pair.Key) {
			item = pair.Value
		}
		call, ok := item.(*syntax.Call)
		if !ok || !isNode[*syntax.Name](call.Func) || !isRow(call) || len(calls) > 0 && !callsAlike(call, calls[0]) {
			return nil
		}
		calls = append(calls, call)
	}
	if calls == nil || table.Kind != syntax.List && table.Kind != syntax.Dict {
		return nil
	}
	class, row, maker := lastName(calls[0].Func), "(*row)", ""
	if !classes[class] || class == "row" || class == "key" {
		return nil
	}
	if calls[0].Keywords != nil {
		row, maker = "(**row)", "dict"
	}
	before, after := "["+class+row+" for row in ", "]"
	if table.Kind == syntax.Dict {
		before, after = "{key: "+class+row+" for key, row in ", ".items()}"
	}
	span := tree.Span(table)
	changes := []replacement{{syntax.Span{Start: span.Start, End: span.Start}, before}}
	for _, call := range calls {
		changes = append(changes, replacement{tree.Span(call.Func), maker})
	}
	return append(changes, replacement{syntax.Span{Start: span.End, End: span.End}, after})
}

func isLiteral(node syntax.Expr) bool {
	_, ok := literal(node)
	return ok
}

// isRow reports whether a call has only literals, all by position or all by name.
// One alone by position would be no tuple without the class's name.
func isRow(call *syntax.Call) bool {
	if call.Keywords == nil {
		return len(call.Args) > 1 && all(call.Args, isLiteral)
	}
	return call.Args == nil && all(call.Keywords, func(k syntax.Keyword) bool { return k.Name != "**" && isLiteral(k.Value) })
}

func callsAlike(a, b *syntax.Call) bool {
	sameName := func(x, y syntax.Keyword) bool { return x.Name == y.Name }
	return lastName(a.Func) == lastName(b.Func) && len(a.Args) == len(b.Args) && slices.EqualFunc(a.Keywords, b.Keywords, sameName)
}

// rowsOf returns the rows in [Job(*row) for row in rows], and in the same of a dict's
// items. For any other comprehension it returns nil.
func rowsOf(node *syntax.Comprehension) syntax.Expr {
	item := node.Item
	if pair, ok := item.(*syntax.Pair); ok {
		item = pair.Value
	}
	call, ok := item.(*syntax.Call)
	if !ok || len(node.Clauses) != 1 || len(call.Args)+len(call.Keywords) != 1 || !slices.ContainsFunc(call.Args, isStar) && keyword(call, "**") == nil {
		return nil
	}
	rows := node.Clauses[0].Source
	if items, ok := rows.(*syntax.Call); ok {
		if method, ok := items.Func.(*syntax.Attribute); ok && method.Name == "items" {
			return method.X
		}
	}
	return rows
}

// namedTuple returns the class that a call of collections.namedtuple makes, or nil.
func namedTuple(node syntax.Expr) *syntax.Class {
	call, ok := node.(*syntax.Call)
	if !ok || lastName(call.Func) != "namedtuple" || len(call.Args) < 2 {
		return nil
	}
	fields, _ := literal(call.Args[1])
	class := &syntax.Class{Fields: strings.Fields(strings.ReplaceAll(fields.Text(), ",", " "))}
	for _, field := range fields.Items {
		class.Fields = append(class.Fields, field.Text())
	}
	return class
}

// spread hands out a lone *row or **row to the arguments that it stands for.
func (r *reader) spread(node *syntax.Call) (args arguments, ok bool) {
	switch rows := keyword(node, "**"); {
	case len(node.Args)+len(node.Keywords) != 1:
		return arguments{}, false
	case rows != nil:
		args.keywords = map[string]flow{}
		for _, row := range r.expr(rows) {
			for i, key := range row.keys {
				row.unpacked = row.unpacked || key.data.Kind() == snippet.StringData
				args.keywords[key.data.Text()] = append(args.keywords[key.data.Text()], row.items[i])
			}
		}
		return args, true
	}
	for _, arg := range node.Args {
		if star, ok := arg.(*syntax.Star); ok {
			if rows := r.expr(star.X); rows.width() > 0 {
				return arguments{positional: rows.flattened()}, true
			}
		}
	}
	return arguments{}, false
}
