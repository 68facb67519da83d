package lift

import (
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// manner is what a builtin or a method does with its arguments.
type manner int

const (
	unlisted  manner = iota
	computes         // it gives a new number or text
	picks            // it gives one of its arguments, or one of their items
	copies           // it gives a new container of their items
	wraps            // it gives an iterator over their items, or over tuples of those
	changes          // it may change them, and give anything that they reach
	constrain        // it adds constraints to the model
)

func manners(lists map[manner]string) map[string]manner {
	byName := map[string]manner{}
	for m, names := range lists {
		for _, name := range strings.Fields(names) {
			byName[name] = m
		}
	}
	return byName
}

var (
	builtinManners = manners(map[manner]string{
		computes: `abs all any bool chr divmod float int isinstance len ord pow print range repr round str fractions.Fraction
			AssertionError Exception RuntimeError ValueError
			gurobipy.LinExpr gurobipy.abs_ gurobipy.and_ gurobipy.max_ gurobipy.min_ gurobipy.or_ gurobipy.quicksum
			pulp.LpAffineExpression pulp.lpDot pulp.lpSum`,
		picks:  "max min next sum",
		copies: "dict frozenset list set sorted tuple gurobipy.multidict gurobipy.tupledict gurobipy.tuplelist networkx.DiGraph networkx.Graph",
		wraps: `enumerate filter iter map reversed zip itertools.accumulate itertools.chain itertools.chain.from_iterable
			itertools.combinations itertools.combinations_with_replacement itertools.islice itertools.pairwise
			itertools.permutations itertools.product networkx.enumerate_all_cliques networkx.find_cliques`,
	})
	moduleManners = manners(map[manner]string{
		computes: "math",
		changes:  "bisect collections copy functools heapq itertools networkx operator",
	})
	methodManners = manners(map[manner]string{
		computes: "bit_length count endswith format index is_integer isdisjoint issubset issuperset join lower prod split startswith strip sum upper",
		picks:    "get",
		copies:   "copy difference intersection items keys select symmetric_difference union values",
		changes: `add addConstant addTerms add_edge add_edges_from add_node add_nodes_from append clear discard extend insert pop
			popitem remove reverse setdefault sort update`,
		constrain: `addConstr addConstraint addConstrs addGenConstrAbs addGenConstrAnd addGenConstrIndicator addGenConstrMax
			addGenConstrMin addGenConstrOr addGenConstrPWL addLConstr addRange addSOS`,
	})
)

func (b builtin) manner() manner {
	if m, ok := builtinManners[string(b)]; ok {
		return m
	}
	if module, _, ok := strings.Cut(string(b), "."); ok {
		return moduleManners[module]
	}
	return unlisted
}

// builtinValue notes a builtin that is read, and not called there.
func (e *effects) builtinValue(b builtin) {
	switch {
	case strings.HasPrefix(string(b), "gurobipy.GRB.") || b == "math.pi" || b == "math.e" || b == "math.tau":
	case b.manner() == unlisted || b.manner() == changes || strings.HasPrefix(string(b), gurobipy) || strings.HasPrefix(string(b), pulp):
		e.giveUp(string(b))
	case b.manner() == wraps || b == "math.nan" || b == "float":
		e.deferred = true
	}
}

// builtinOf returns what a name or a module's member is sure to be.
func (e *effects) builtinOf(node syntax.Expr, at place) value {
	switch n := node.(type) {
	case *syntax.Name:
		b := e.earlier(n.Name, at)
		if b != nil && !e.assigned[n.Name] && e.functions[n.Name] == nil {
			if named, ok := b.value.(builtin); ok {
				return named
			}
		}
	case *syntax.Attribute:
		if module, ok := e.builtinOf(n.X, at).(builtin); ok {
			return resolve(string(module) + "." + n.Name)
		}
	}
	return nil
}

func (e *effects) attribute(n *syntax.Attribute, at place) reach {
	switch member := e.builtinOf(n, at).(type) {
	case nil:
	case builtin:
		e.builtinValue(member)
		return nil
	default:
		_, isInfinite := member.(infinity)
		e.fickle = e.fickle || isInfinite
		return nil
	}
	r := e.expr(n.X, at)
	if r.touchesModel() {
		e.giveUp("reading the attribute " + n.Name)
	}
	e.deferred = true // it may be a method
	return r.nested(bottomless)
}

// call walks a call. If it is consumed, an iterator that it gives is read at once.
func (e *effects) call(n *syntax.Call, at place, consumed bool) reach {
	if callee, ok := e.builtinOf(n.Func, at).(builtin); ok {
		return e.callBuiltin(callee, n, at, consumed)
	}
	if callee, ok := n.Func.(*syntax.Attribute); ok {
		return e.callMethod(callee, n, at)
	}
	var callee reach
	var functions []*syntax.Function
	if name, ok := n.Func.(*syntax.Name); ok {
		b := e.earlier(name.Name, at)
		callee, functions = e.holds[name.Name], e.functions[name.Name]
		if _, isDef := valueOf(b).(closure); b != nil && !isDef || e.assigned[name.Name] {
			callee, functions = e.name(name.Name, at), nil
		}
	} else {
		callee = e.expr(n.Func, at)
	}
	if functions == nil {
		return e.callAnything(union(callee, e.arguments(n, at, false)), "a call of a computed function")
	}
	for _, f := range functions {
		e.deferred = e.deferred || f.Generator && !consumed
		e.pass(f, n, at)
	}
	return e.holds[returned]
}

// pass gives the arguments of a call to the parameters of a function.
func (e *effects) pass(f *syntax.Function, n *syntax.Call, at place) {
	isPlain := f.Rest == "" && f.Extra == "" && len(n.Args) <= len(f.Params)
	for i, arg := range n.Args {
		_, isStar := arg.(*syntax.Star)
		isPlain = isPlain && !isStar
		if r := e.expr(arg, at); isPlain {
			e.hold(f.Params[i].Name, r)
		}
	}
	for _, keyword := range n.Keywords {
		isPlain = isPlain && keyword.Name != "**"
		e.hold(keyword.Name, e.expr(keyword.Value, at))
	}
	if !isPlain {
		e.escape(f)
	}
}

// callAnything notes a call that may do anything to what it is given.
func (e *effects) callAnything(given reach, what string) reach {
	if given.touchesModel() {
		e.giveUp(what)
	}
	e.fickle = true
	e.change(given, given)
	return union(given, e.holds[returned]).nested(bottomless)
}

// arguments walks them all, and merges their reaches.
func (e *effects) arguments(n *syntax.Call, at place, consumed bool) reach {
	var all reach
	for _, arg := range n.Args {
		if consumed {
			all = union(all, e.consumed(arg, at))
		} else {
			all = union(all, e.expr(arg, at))
		}
	}
	for _, keyword := range n.Keywords {
		if keyword.Name != "key" {
			all = union(all, e.expr(keyword.Value, at).nested(1))
			continue
		}
		// A key is called at once on the items, and what it gives is not kept.
		switch key := keyword.Value.(type) {
		case *syntax.Function:
			given := e.everything()
			if callee, _ := e.builtinOf(n.Func, at).(builtin); len(n.Args) == 1 && (callee == "sorted" || callee == "min" || callee == "max") {
				given = e.items(all)
			}
			for _, param := range key.Params {
				e.hold(param.Name, given)
			}
			e.function(key, at)
		case *syntax.Attribute:
			if methodManners[key.Name] == picks {
				e.expr(key.X, at)
				continue
			}
			e.callAnything(union(e.expr(key, at), all), "this key")
		default:
			if r := e.expr(key, at); len(r) > 0 {
				e.callAnything(union(r, all), "this key")
			}
		}
	}
	return all
}

func (e *effects) callBuiltin(callee builtin, n *syntax.Call, at place, consumed bool) reach {
	how := callee.manner()
	given := e.arguments(n, at, how != changes && (how != wraps || consumed))
	if callee == "float" && len(n.Args) == 1 {
		_, isWord := n.Args[0].(*syntax.String)
		e.fickle = e.fickle || isWord
	}
	switch how {
	case computes:
		if strings.HasPrefix(string(callee), gurobipy) || strings.HasPrefix(string(callee), pulp) {
			return ofVariables
		}
		if given[modelCell] > 0 || given[variableCell] > 0 && callee != "len" && callee != "print" {
			e.giveUp(string(callee) + " of a variable or of the model")
		}
		return nil
	case picks:
		if len(n.Args) > 1 {
			return union(given, e.items(given))
		}
		return e.items(given)
	case copies:
		if strings.HasPrefix(string(callee), "networkx") || callee == "gurobipy.multidict" {
			return given.nested(bottomless)
		}
		return e.items(given).nested(1)
	case wraps:
		e.fickle = e.fickle || !consumed
		if callee == "map" || callee == "filter" || callee == "itertools.accumulate" {
			if len(n.Args) == 0 || callee != "map" && callee != "filter" || e.builtinOf(n.Args[0], at) == nil {
				return e.callAnything(given, string(callee))
			}
			return given.nested(bottomless)
		}
		if !consumed {
			return given.nested(bottomless)
		}
		return e.items(given).nested(2)
	case changes:
		return e.callAnything(given, string(callee))
	}
	e.giveUp(string(callee))
	return union(e.callAnything(given, ""), ofVariables)
}

func (e *effects) callMethod(callee *syntax.Attribute, n *syntax.Call, at place) reach {
	receiver, how := e.expr(callee.X, at), methodManners[callee.Name]
	if receiver[modelCell] > 0 {
		e.arguments(n, at, true)
		switch {
		case how == constrain:
			e.adds = true
		case !slices.Contains([]string{"update", "setParam", "write", "writeLP", "writeMPS"}, callee.Name) || len(n.Args) > 0 && callee.Name == "update":
			e.giveUp("the method " + callee.Name)
		}
		return ofVariables
	}
	given := e.arguments(n, at, how == computes || how == copies || callee.Name == "extend" || callee.Name == "update" || strings.HasSuffix(callee.Name, "_from"))
	switch how {
	case computes:
		return reach{variableCell: max(receiver[variableCell], given[variableCell])}.nested(0)
	case picks:
		return union(e.items(receiver), given)
	case copies:
		if callee.Name == "keys" || callee.Name == "values" || callee.Name == "items" { // a view follows its dict
			return receiver.nested(1)
		}
		return e.items(union(receiver, given)).nested(1)
	case changes:
		e.change(receiver, given)
		return union(e.items(receiver), given)
	}
	return e.callAnything(union(receiver, given), "the method "+callee.Name)
}
