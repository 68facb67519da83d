package script

import (
	"slices"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// arguments are those of a call.
type arguments struct {
	positional []flow
	keywords   map[string]flow
}

func (a arguments) at(i int) flow {
	if i < len(a.positional) {
		return a.positional[i]
	}
	return nil
}

func (r *reader) call(node *syntax.Call) flow {
	var callee, receiver flow
	method, isMethod := node.Func.(*syntax.Attribute)
	if isMethod {
		receiver, callee = r.expr(method.X), r.attributes[method.Name]
	} else {
		callee = r.expr(node.Func)
	}
	if class := namedTuple(node); class != nil {
		return flow{{function: &closure{class: class}}}
	}
	callee = slices.DeleteFunc(slices.Clone(callee), func(c *cell) bool { return c.function == nil })
	args := r.arguments(node, len(callee) > 0)
	if len(callee) > 0 {
		return callee.gather(func(c *cell) flow {
			if isMethod || c.function.class != nil {
				return r.invoke(c.function, append([]flow{nil}, args.positional...), args.keywords)
			}
			return r.invoke(c.function, args.positional, args.keywords)
		})
	}
	name := lastName(node.Func)
	if among(name, "optimize solve") && r.branches == 0 {
		r.solved = true
	}
	if slices.ContainsFunc(receiver, func(c *cell) bool { return c.isCollection() || c.isDict || !c.literal }) {
		if result, ok := r.method(name, receiver, args, node); ok {
			return result
		}
	}
	if result, ok := r.builtin(name, args, node); ok {
		return result
	}
	return r.library(name, args, node)
}

// arguments reads those of a call. own says that it calls the script's own code.
func (r *reader) arguments(node *syntax.Call, own bool) arguments {
	if own {
		if args, ok := r.spread(node); ok {
			return args
		}
	}
	args := arguments{positional: r.exprs(node.Args), keywords: map[string]flow{}}
	for _, keyword := range node.Keywords {
		args.keywords[keyword.Name] = r.expr(keyword.Value)
	}
	r.namesBy(args.keywords["name"])
	return args
}

func (r *reader) invoke(c *closure, positional []flow, keywords map[string]flow) flow {
	if c.node == nil { // a class with no __init__, whose fields take the arguments
		for i, name := range c.class.Fields {
			r.attributes[name] = union(r.attributes[name], arguments{positional: positional}.at(i+1), keywords[name])
		}
		return nil
	}
	if c.active || r.calls > mostCalls {
		return nil
	}
	r.calls++
	outer := r.scope
	r.scope, c.active, c.called = c.scope.inner(), true, true
	for i, param := range slices.Concat(c.node.Params, c.node.KeywordOnly) {
		value, given := keywords[param.Name]
		switch {
		case i < min(len(positional), len(c.node.Params)):
			value = positional[i]
		case !given:
			value = r.expr(param.Value)
		}
		r.bind(&syntax.Name{Name: param.Name}, value, true)
	}
	r.block(c.node.Body)
	result := r.scope.result
	r.scope, c.active = outer, false
	return result
}

func (r *reader) method(name string, receiver flow, args arguments, node *syntax.Call) (flow, bool) {
	switch name {
	case "keys":
		return listOf(receiver.elements(), receiver.quietPositions()), true
	case "values":
		receiver.elements()
		return listOf(receiver.values(), receiver.quietPositions()), true
	case "items":
		return listOf(tupleOf(receiver.elements(), receiver.values()), receiver.quietPositions()), true
	case "get", "setdefault", "pop":
		if len(node.Args) == 0 {
			return receiver.values(), true
		}
		receiver.store(args.at(0), args.at(1))
		return r.subscript(receiver, node.Args[0]), true
	case "append", "add":
		if name == "add" {
			r.tellsApart(args.at(0))
		}
		receiver.store(nil, args.at(0))
	case "extend", "update":
		receiver.store(args.at(0).indices(), args.at(0).values())
	case "count":
		r.tellsApart(receiver)
	case "index":
		r.tellsApart(receiver)
		return receiver.positions(), true
	case "copy", "tolist", "astype":
		return receiver, true
	case "sum", "select":
		if keys := receiver.gather(func(c *cell) flow { return union(c.keys, c.keyed, c.items) }); keys.width() == len(args.positional) {
			r.meet(keys, tupleOf(args.positional...), node)
		}
		if name == "select" {
			return receiver, true
		}
	default:
		return nil, false
	}
	return nil, true
}

func (r *reader) builtin(name string, args arguments, node *syntax.Call) (flow, bool) {
	first := args.at(0)
	if among(name, "set frozenset fromkeys Counter unique tuplelist Set") {
		r.tellsApart(union(first, args.keywords["initialize"]))
	}
	switch {
	case among(name, "range arange") && len(args.positional) == 1:
		return r.count(nil, first, node), true
	case among(name, "range arange"):
		return r.count(append(flow{}, first...), args.at(1), node), true
	case name == "len":
		return first.lengths(), true
	case name == "enumerate":
		start := union(args.at(1), args.keywords["start"])
		shift := 0
		if len(start) == 1 {
			shift, _ = start[0].value()
		}
		return listOf(tupleOf(first.positions().shifted(shift), first.elements()), first.positions()), true
	case name == "zip":
		return r.zip(args.positional), true
	case name == "dict" && first.gather(func(c *cell) flow { return c.keys }) == nil:
		return r.collection(syntax.Dict, first.elements(), nil), true
	case name == "defaultdict":
		return dictOf(nil, listOf(nil, nil)), true
	case among(name, containerCalls+" sorted reversed deepcopy int") && first != nil:
		return first, true
	case among(name, "set list"):
		return listOf(nil, nil), true
	case name == "product":
		return product(args), true
	case among(name, "combinations permutations combinations_with_replacement pairwise"):
		return listOf(tupleOf(first.elements(), first.elements()), nil), true
	case among(name, "min max sum abs round ceil floor") && len(args.positional) > 0:
		from := union(args.positional...)
		from = union(from, from.elements()).sources()
		return flow{{from: from}}, from != nil
	}
	return nil, false
}

func (f flow) lengths() flow {
	return f[:min(len(f), mostSpans)].gather(func(c *cell) flow {
		if c.isContainer() {
			c.measured = true
			return flow{{lengthOf: c}}
		}
		return flow{c}.positions().unplaced()
	})
}

func (r *reader) zip(sources []flow) flow {
	items := make([]flow, len(sources))
	var positions flow
	for i, source := range sources {
		items[i], positions = source.elements(), union(positions, source.positions())
	}
	spans := positions.spans()
	for _, s := range spans {
		r.link(spans[0].source, s.source)
	}
	return listOf(tupleOf(items...), positions)
}

func product(args arguments) flow {
	var items []flow
	for _, source := range args.positional {
		items = append(items, source.elements())
	}
	if repeat := args.keywords["repeat"]; len(repeat) == 1 {
		n, _ := repeat[0].value()
		items = slices.Repeat(items, max(0, min(n, maxLiteralDepth)))
	}
	return listOf(tupleOf(items...), nil)
}

// library reads the calls by which gurobipy, PuLP, Pyomo and NumPy index things.
func (r *reader) library(name string, args arguments, node *syntax.Call) flow {
	switch {
	case among(name, "addVars addVariables addBinaries addIntegrals Var Constraint Expression"):
		keys := r.keysOf(args.positional, node)
		r.apply(args.keywords["rule"], keys)
		r.apply(args.keywords["bounds"], keys)
		for _, key := range []string{"lb", "ub", "obj"} {
			if given := args.keywords[key]; len(args.positional) == 1 && slices.ContainsFunc(given, (*cell).isContainer) {
				r.zip([]flow{given, r.asSet(args.at(0), node)})
			}
		}
		return dictOf(keys, nil)
	case among(name, "dicts dict matrix add_variable_dicts add_variable_dict add_variable_matrix"):
		return r.nested(r.dimensions(union(args.at(1), args.keywords["indices"])), node)
	case among(name, "addMVar zeros ones full empty eye"):
		return r.nested(r.dimensions(union(args.at(0), args.keywords["shape"])), node)
	case name == "RangeSet":
		start, stop := r.constant(whole(1), node), args.at(0)
		if len(args.positional) > 1 {
			start, stop = args.at(0), args.at(1)
		}
		return r.count(start, stop.shifted(1), node)
	case name == "Set" || name == "Param":
		keys, data := r.keysOf(args.positional, node), args.keywords["initialize"]
		r.apply(data, keys)
		if keys != nil && slices.ContainsFunc(data, (*cell).isContainer) {
			r.meet(data.indices(), keys, node)
		}
		return data
	case among(name, "LpVariable add_variable"):
		r.namesBy(args.at(0))
	case name == "splitDict":
		return splitDict(args.at(0))
	case name == "makeDict":
		return r.makeDict(args.at(0).values(), args.at(1))
	}
	r.apply(args.keywords["rule"], nil)
	return nil
}

// dimensions splits (rows, columns) into its parts.
func (r *reader) dimensions(f flow) []flow {
	if len(f) == 1 && f[0].parts != nil {
		return f[0].parts
	}
	if len(f) == 1 && f[0].constant != "" && f[0].data.Kind() == snippet.TupleData {
		return f.flattened()
	}
	return []flow{f}
}

// asSet takes a count n for range(n).
func (r *reader) asSet(f flow, node syntax.Node) flow {
	if slices.ContainsFunc(f, (*cell).isCollection) {
		return f
	}
	return r.count(nil, f, node)
}

// keysOf is the keys of variables over the product of some sets.
func (r *reader) keysOf(sets []flow, node syntax.Node) flow {
	var parts []flow
	for _, set := range sets {
		members := r.asSet(set, node).elements()
		r.meet(nil, members, node)
		parts = append(parts, members.flattened()...)
	}
	switch len(parts) {
	case 0:
		return nil
	case 1:
		return parts[0]
	}
	return tupleOf(parts...)
}

// nested is variables that take their indices one at a time, or all at once.
func (r *reader) nested(sets []flow, node syntax.Node) flow {
	var inner flow
	for _, set := range slices.Backward(sets) {
		inner = dictOf(r.keysOf([]flow{set}, node), inner)
	}
	if len(sets) > 1 {
		return union(inner, dictOf(r.keysOf(sets, node), nil))
	}
	return inner
}

// apply calls a rule of Pyomo's, with the model and then the parts of a key.
func (r *reader) apply(rules, keys flow) {
	for _, c := range rules {
		if c.function != nil {
			r.invoke(c.function, append([]flow{nil}, keys.flattened()...), nil)
		}
	}
}

// makeDict is PuLP's, which keys nested lists by a list of names for each level.
func (r *reader) makeDict(headers, table flow) flow {
	if len(headers) == 0 {
		return table
	}
	r.zip([]flow{{headers[0]}, table})
	r.tellsApart(headers[:1])
	return dictOf(flow{headers[0]}.elements(), r.makeDict(headers[1:], table.values()))
}

// splitDict is PuLP's, which makes a dict of each column of a dict of lists.
func splitDict(table flow) flow {
	rows := table.values()
	if len(rows) == 0 {
		return nil
	}
	columns := make([]flow, len(rows[0].items))
	for i := range columns {
		columns[i] = dictOf(table.elements(), rows.part(i, len(columns)))
	}
	return tupleOf(columns...)
}
