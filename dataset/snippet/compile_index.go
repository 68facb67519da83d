package snippet

import (
	"slices"

	"flare/dataset/snippet/syntax"
)

func (c *compiler) index(node *syntax.Index) expression {
	container, at := c.expr(node.X), c.site(node)
	switch index := node.Index.(type) {
	case *syntax.Slice:
		low, high, step := c.optional(index.Low), c.optional(index.High), c.optional(index.Step)
		return func(f *frame) value {
			x, from, to, by := container(f), low(f), high(f), step(f)
			f.m.at = at
			return f.m.slice(x, bound{from, isWritten(index.Low)}, bound{to, isWritten(index.High)}, by)
		}
	case *syntax.Display:
		if index.Kind == syntax.Tuple && len(index.Items) <= maxKeyOnStack && !slices.ContainsFunc(index.Items, isStar) {
			return indexByTuple(container, c.exprs(index.Items), at)
		}
	}
	index, written := c.expr(node.Index), isWritten(node.Index)
	general := func(f *frame) value {
		x, key := container(f), index(f)
		if item := listItem(x, key); item != nil {
			return item
		}
		f.m.at = at
		return f.m.item(x, key, written)
	}
	return c.cell(node, general)
}

// listItem is x[key] in the commonest case, and nil in any other.
func listItem(x, key value) value {
	if l, ok := x.(*list); ok {
		if i, ok := key.(integer); ok && uint64(i) < uint64(len(l.items)) {
			return l.items[i]
		}
	}
	return nil
}

// local is where a function's or a comprehension's variable lives.
type local struct{ up, slot int }

func (l local) in(f *frame) value { return f.outer(l.up).vars[l.slot] }

func (c *compiler) local(node syntax.Expr) (local, bool) {
	name, ok := node.(*syntax.Name)
	if !ok {
		return local{}, false
	}
	up, slot := c.scope.find(name.Name)
	return local{up, slot}, slot >= 0
}

// cell reads d[i] or d[i][j], for a top-level list and a loop's variables, in
// one closure: models spend most of their time so. All else is left to general.
func (c *compiler) cell(node *syntax.Index, general expression) expression {
	last, ok := c.local(node.Index)
	first, root := last, node.X
	inner, isMatrix := root.(*syntax.Index)
	if isMatrix && ok {
		first, ok = c.local(inner.Index)
		root = inner.X
	}
	name, isName := root.(*syntax.Name)
	if _, isLocal := c.local(root); !ok || !isName || isLocal || !syntax.IsName(name.Name) {
		return general
	}
	slot := c.program.slot(name.Name)
	c.nodes -= 2 // the list and the index cost no steps of their own
	return func(f *frame) value {
		item := listItem(f.m.globals[slot], first.in(f))
		if isMatrix {
			item = listItem(item, last.in(f))
		}
		if item == nil {
			f.m.spend(4)
			return general(f)
		}
		return item
	}
}

const maxKeyOnStack = 6

// indexByTuple is x[i, j], which seldom needs the tuple itself.
func indexByTuple(container expression, parts []expression, at site) expression {
	return func(f *frame) value {
		x := container(f)
		var room [maxKeyOnStack]value
		key := room[:len(parts)]
		for i, part := range parts {
			key[i] = part(f)
		}
		f.m.at = at
		if d, ok := x.(*dict); ok {
			if e := f.m.lookupTuple(d, key); e != nil {
				return e.value
			}
		}
		return f.m.item(x, f.m.newTuple(key...), false)
	}
}
