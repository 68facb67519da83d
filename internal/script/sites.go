package script

import (
	"slices"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

const (
	// containerCalls hold the data that they are given first.
	containerCalls = "array asarray matrix tuplelist tupledict list tuple set frozenset dict OrderedDict Series DataFrame"
	// modelCalls show that a function builds a model.
	modelCalls = "Model LpProblem ConcreteModel AbstractModel Highs addVar addVars addMVar addConstr addConstrs LpVariable Var"
	// changingMethods change a list, a set or a dict in place.
	changingMethods = "append extend insert remove pop clear add discard update setdefault"
)

// finder collects the literals that are given a name once, and keep it: at the top
// level, in a function of no parameters such as main, or as the arguments and
// defaults of a function that builds the model.
type finder struct {
	tree  *syntax.File
	sites []Site
}

func findSites(tree *syntax.File) []Site {
	f := &finder{tree: tree}
	f.scope(&tree.Block)
	definitions := definitionsOf(tree)
	builders := buildersAmong(definitions)
	for name, definition := range definitions {
		switch definition := definition.(type) {
		case *syntax.Function:
			if builders[name] {
				f.arguments(name, definition.Params, definition.KeywordOnly)
			}
			if len(definition.Params) == 0 && definition.Rest == "" {
				f.scope(&definition.Block)
			}
		case *syntax.Class:
			f.arguments(name, constructorOf(definition), nil)
		}
	}
	uses := map[string]int{}
	for _, site := range f.sites {
		for _, name := range site.Names {
			uses[name]++
		}
	}
	sites := slices.DeleteFunc(f.sites, func(site Site) bool {
		return slices.ContainsFunc(site.Names, func(name string) bool { return uses[name] > 1 })
	})
	slices.SortFunc(sites, func(a, b Site) int { return int(tree.Span(a.Node).Start - tree.Span(b.Node).Start) })
	for i, site := range sites {
		sites[i].Line = tree.Line(tree.Span(site.Node).Start)
	}
	return sites
}

// straight lists the assignments of a body that are in no loop and no function.
func straight(body []syntax.Stmt) []*syntax.Assign {
	var found []*syntax.Assign
	syntax.WalkAll(body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Assign:
			found = append(found, node)
		case *syntax.If, *syntax.With, *syntax.Try:
			return true
		}
		return false
	})
	return found
}

func countBindings(block *syntax.Block) map[string]int {
	bindings := map[string]int{}
	for _, name := range block.Bound {
		bindings[name]++
	}
	return bindings
}

func (f *finder) scope(block *syntax.Block) {
	assignments, bindings := straight(block.Body), countBindings(block)
	for _, s := range assignments {
		// After lanes = tuplelist(lanes), the name still holds the data.
		// After total = total + cost, it does not.
		if len(s.Targets) == 1 && !isNode[*syntax.Binary](s.Value) && mentions(s.Value, lastName(s.Targets[0])) {
			bindings[lastName(s.Targets[0])]--
		}
	}
	changed := changedNames(block.Body)
	before := len(f.sites)
	for _, s := range assignments {
		if len(s.Targets) == 1 {
			f.assignment(s.Targets[0], s.Value)
		}
	}
	kept := slices.DeleteFunc(f.sites[before:], func(site Site) bool {
		return slices.ContainsFunc(site.Names, func(name string) bool {
			return bindings[name] > 1 || changed[name] || slices.Contains(block.Global, name)
		})
	})
	f.sites = f.sites[:before+len(kept)]
}

func mentions(node syntax.Node, name string) (found bool) {
	syntax.Walk(node, func(node syntax.Node) bool {
		if node, ok := node.(*syntax.Name); ok && node.Name == name {
			found = true
		}
		return !found
	})
	return found
}

// changedNames finds the names whose values code visibly changes. Such a literal
// is where a computation starts, and no datum.
func changedNames(body []syntax.Stmt) map[string]bool {
	changed := map[string]bool{}
	change := func(target syntax.Expr) {
		for index, ok := target.(*syntax.Index); ok; index, ok = target.(*syntax.Index) {
			target = index.X
		}
		if name, ok := target.(*syntax.Name); ok {
			changed[name.Name] = true
		}
	}
	syntax.WalkAll(body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Assign:
			for _, target := range node.Targets {
				if _, ok := target.(*syntax.Index); ok {
					change(target)
				}
			}
		case *syntax.Update:
			change(node.Target)
		case *syntax.Call:
			if method, ok := node.Func.(*syntax.Attribute); ok && among(method.Name, changingMethods) {
				change(method.X)
			}
		case *syntax.Function:
			for _, name := range node.Bound {
				changed[name] = changed[name] || slices.Contains(node.Global, name) || slices.Contains(node.Nonlocal, name)
			}
		}
		return true
	})
	return changed
}

func (f *finder) assignment(target, value syntax.Expr) {
	switch target := target.(type) {
	case *syntax.Name:
		f.add(target.Name, target.Name, value)
	case *syntax.Attribute:
		if call, ok := value.(*syntax.Call); ok && among(lastName(call.Func), "Set RangeSet Param") {
			f.add(target.Name, f.tree.Text(target), value)
		}
	case *syntax.Display:
		parts, ok := value.(*syntax.Display)
		if ok && parts.Kind <= syntax.List && len(parts.Items) == len(target.Items) && !slices.ContainsFunc(parts.Items, isStar) {
			for i, part := range parts.Items {
				f.assignment(target.Items[i], part)
			}
		} else if call, ok := value.(*syntax.Call); ok && lastName(call.Func) == "multidict" && len(call.Args) == 1 {
			f.multidict(target, call)
		}
	}
}

func isStar(node syntax.Expr) bool {
	_, ok := node.(*syntax.Star)
	return ok
}

func (f *finder) add(name, target string, outer syntax.Expr) {
	for node := outer; node != nil; node = wrapped(node) {
		if value, ok := literal(node); ok {
			if !value.IsList() || len(value.Items) > 0 {
				f.sites = append(f.sites, Site{Node: node, Names: []string{name}, values: []snippet.Data{value}, target: target, outer: outer})
			}
			return
		}
	}
}

// wrapped returns the data in a call such as np.array(data), or else nil.
func wrapped(node syntax.Expr) syntax.Expr {
	if table, ok := node.(*syntax.Comprehension); ok {
		return rowsOf(table)
	}
	call, ok := node.(*syntax.Call)
	if !ok {
		return nil
	}
	switch name := lastName(call.Func); {
	case name == "zip" && len(call.Args) == 2 && isNode[*syntax.Name](call.Args[0]), name == "makeDict" && len(call.Args) > 1:
		return call.Args[1] // its keys come from elsewhere
	case among(name, containerCalls) && len(call.Args) > 0:
		return call.Args[0]
	case among(name, "range arange RangeSet") && (len(call.Args) == 1 || len(call.Args) == 2):
		return call.Args[len(call.Args)-1]
	case name == "Set" || name == "Param":
		return keyword(call, "initialize")
	}
	return nil
}

func keyword(call *syntax.Call, name string) syntax.Expr {
	for _, k := range call.Keywords {
		if k.Name == name {
			return k.Value
		}
	}
	return nil
}

func (f *finder) multidict(target *syntax.Display, call *syntax.Call) {
	table, ok := literal(call.Args[0])
	if !ok || table.Kind() != snippet.DictData || len(table.Items) == 0 || len(target.Items) < 2 {
		return
	}
	site := Site{Node: call.Args[0], Multidict: true, listed: table.Items[0].IsList(), target: f.tree.Text(target), outer: call}
	for _, item := range target.Items {
		name, ok := item.(*syntax.Name)
		if !ok {
			return
		}
		site.Names = append(site.Names, name.Name)
	}
	columns := make([][]snippet.Data, len(site.Names)-1)
	for _, row := range table.Items {
		if !row.IsList() && !site.listed {
			row = snippet.ListOf(row)
		} else if row.Kind() != snippet.ListData || !site.listed {
			return
		}
		if len(row.Items) != len(columns) {
			return
		}
		for i := range columns {
			columns[i] = append(columns[i], row.Items[i])
		}
	}
	site.values = []snippet.Data{snippet.ListOf(table.Keys()...).Clone()}
	for _, column := range columns {
		site.values = append(site.values, snippet.DictOf(table.Keys(), column))
	}
	f.sites = append(f.sites, site)
}

// definitionsOf returns the functions and classes of the top level that have a name
// to themselves.
func definitionsOf(tree *syntax.File) map[string]syntax.Expr {
	definitions, bindings := map[string]syntax.Expr{}, countBindings(&tree.Block)
	for _, s := range straight(tree.Body) {
		if len(s.Targets) != 1 {
			continue
		}
		name, value := lastName(s.Targets[0]), undecorated(s.Value)
		if value != nil && bindings[name] == 1 {
			definitions[name] = value
		}
	}
	return definitions
}

// undecorated returns the function or the class that a statement defines, or nil.
func undecorated(value syntax.Expr) syntax.Expr {
	switch node := value.(type) {
	case *syntax.Function, *syntax.Class:
		return node
	case *syntax.Call:
		// A decorator stands before what it is called on, and a callee never does.
		if len(node.Args) == 1 && node.Pos < node.Func.Position() {
			return undecorated(node.Args[0])
		}
	}
	return nil
}

// buildersAmong finds the functions that build a model, or call one that does.
func buildersAmong(definitions map[string]syntax.Expr) map[string]bool {
	builders := map[string]bool{}
	for grew := true; grew; {
		grew = false
		for name, definition := range definitions {
			syntax.Walk(definition, func(node syntax.Node) bool {
				if call, ok := node.(*syntax.Call); ok && !builders[name] {
					builders[name] = among(lastName(call.Func), modelCalls) || builders[lastName(call.Func)]
					grew = grew || builders[name]
				}
				return !builders[name]
			})
		}
	}
	return builders
}

// constructorOf lists the parameters of a call of a class.
func constructorOf(class *syntax.Class) []syntax.Keyword {
	if init := methodOf(class, "__init__"); init != nil && len(init.Params) > 0 {
		return init.Params[1:]
	}
	var fields []syntax.Keyword
	for _, name := range class.Fields {
		fields = append(fields, syntax.Keyword{Name: name})
	}
	return fields
}

func methodOf(class *syntax.Class, name string) *syntax.Function {
	for _, s := range straight(class.Body) {
		if method, ok := undecorated(s.Value).(*syntax.Function); ok && method.Name == name {
			return method
		}
	}
	return nil
}

// arguments takes the literals of a function's one call. With several calls there
// is no telling whose data reach the model.
func (f *finder) arguments(name string, positional, keywordOnly []syntax.Keyword) {
	var calls []*syntax.Call
	syntax.WalkAll(f.tree.Body, func(node syntax.Node) bool {
		if call, ok := node.(*syntax.Call); ok {
			if callee, ok := call.Func.(*syntax.Name); ok && callee.Name == name {
				calls = append(calls, call)
			}
		}
		return true
	})
	if len(calls) != 1 || slices.ContainsFunc(calls[0].Args, isStar) {
		return
	}
	for i, param := range slices.Concat(positional, keywordOnly) {
		given := keyword(calls[0], param.Name)
		if i < min(len(positional), len(calls[0].Args)) {
			given = calls[0].Args[i]
		}
		if given == nil && keyword(calls[0], "**") == nil {
			given = param.Value
		}
		f.add(param.Name, param.Name, given)
	}
}
