package snippet

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"flare/milp/rat"
)

// module is a module, or another fixed set of names such as GRB.
type module struct {
	name    string
	members library
}

func (*module) typeName() string { return "module" }

func (l library) names() []string { return slices.Sorted(maps.Keys(l)) }

func (l library) need(owner, name string) value {
	v := l[name]
	if v == nil {
		panic(fault{ErrUnsupported, owner + "." + name + " is not supported" + suggest(name, l.names())})
	}
	return v
}

func (mod *module) member(name string) value { return mod.members.need(mod.name, name) }

// annotationModules may be imported from, for the sake of type annotations.
var annotationModules = []string{"typing", "__future__", "collections.abc"}

// These are made on first use. They are set in init because they refer, through
// the functions in them, to themselves.
var (
	modules func() map[string]*module
	methods func() map[string]library // by the name of a type

	// pythonBuiltins holds the names that any Python code has.
	pythonBuiltins func() library
)

func init() {
	modules, methods, pythonBuiltins = sync.OnceValue(allModules), sync.OnceValue(allMethods), sync.OnceValue(allBuiltins)
}

func allModules() map[string]*module {
	all := map[string]*module{}
	for name, members := range map[string]library{
		"argparse": argparseModule(), "collections": collectionsModule(), "functools": functoolsModule(),
		"gurobipy": gurobiModule(), "itertools": itertoolsModule(), "json": jsonModule(), "math": mathModule(),
		"networkx": networkxModule(), "sys": sysModule(),
	} {
		all[name] = &module{name, members}
	}
	for name, members := range moduleMakers {
		all[name] = &module{name, members()}
	}
	return all
}

func importModule(name string) *module {
	if slices.Contains(annotationModules, name) {
		return &module{name: name}
	}
	mod := modules()[name]
	if mod == nil {
		known := strings.Join(slices.Sorted(maps.Keys(modules())), ", ")
		panic(fault{ErrUnsupported, "the module " + name + " is not supported; a snippet may import " + known})
	}
	return mod
}

func allMethods() map[string]library {
	all := map[string]library{
		"list": listMethods(), "tuple": tupleMethods(), "range": tupleMethods(), "dict": dictMethods(),
		"set": setMethods(), "frozenset": setMethods(), "str": stringMethods(),
		"int": numberMethods(), "float": numberMethods(),
		"tupledict": dictMethods().with(tupledictMethods()), "tuplelist": listMethods().with(tuplelistMethods()),
		"Model": modelMethods(), "Env": environmentMethods(), "Var": memberMethods(), "Constr": memberMethods(),
		"LinExpr": linearMethods(), "QuadExpr": quadraticMethods(), "Column": columnMethods(), "dict view": viewMethods(),
		"Graph": graphMethods(), "ArgumentParser": parserMethods(), "file": fileMethods(), "class": classMethods(),
		"Counter": dictMethods().with(counterMethods()), "Random": twisterMethods(), "command line": commandLineMethods(),
	}
	for name, made := range methodMakers {
		all[name] = made()
	}
	return all
}

func (m *Machine) attribute(object value, name string) value {
	m.spend(16)
	owner := object.typeName()
	var field value
	switch o := object.(type) {
	case *module:
		return m.settle(o.member(name))
	case *dict:
		if o.selectable {
			owner = "tupledict"
		} else if o.counter {
			owner = "Counter"
		}
	case *list:
		if o.selection != plainList {
			owner = "tuplelist"
		}
	case *tuple:
		field = m.tupleField(o, name)
	case *builtin:
		field = builtinField(o, name)
	case fielded:
		field = o.field(m, name)
	}
	if field != nil {
		return field
	}
	m.reserve(32)
	return &method{object, methods()[owner].need(owner, name).(*builtin)}
}

// builtinField finds the class methods that are supported.
func builtinField(b *builtin, name string) value {
	switch b.name + "." + name {
	case "chain.from_iterable":
		return methods()["class"]["from_iterable"]
	case "dict.fromkeys":
		return methods()["class"]["fromkeys"]
	}
	if unbound, ok := methods()["str"][name].(*builtin); ok && b.name == "str" {
		return &closure{func(m *Machine, args []value, named keywords) value {
			if len(args) > 0 {
				m.needString(args[0])
			}
			return m.callBuiltin(unbound, args, named)
		}}
	}
	refuse("%s.%s", b.name, name)
	return nil
}

func classMethods() library {
	return define(map[string]native{
		"from_iterable(iterables)": func(m *Machine, a []value) value { return m.chain(a[0]) },
		"fromkeys(keys, value?)": func(m *Machine, a []value) value {
			return m.dictOf(m.mapped(a[0], func(key value) value { return m.newTuple(key, orNone(a[1])) }))
		},
	})
}

func (m *Machine) setAttribute(object value, name string, v value) {
	m.spend(16)
	o, ok := object.(settable)
	if !ok {
		refuse("setting %s.%s", object.typeName(), name)
	}
	o.setField(m, name, v)
}

func numberMethods() library {
	return define(map[string]native{
		"is_integer(self)": func(m *Machine, a []value) value {
			isWhole := func(r rat.Rat) rat.Rat { return r.Ceil().Sub(r.Floor()) }
			return boolean(m.discrete(a[0], isWhole).IsZero())
		},
		"bit_length(self)": func(m *Machine, a []value) value {
			m.spend(30)
			return box(rat.Int(int64(m.needBigInt(a[0]).BitLen())), false)
		},
	})
}
