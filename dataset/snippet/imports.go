package snippet

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"flare/dataset/snippet/syntax"
)

// importing resolves the import now, so that a bad one fails on every instance.
func (c *compiler) importing(node *syntax.Import) statement {
	var stores []assignment
	var values []value
	bind := func(name string, v value) { stores, values = append(stores, c.storeName(name)), append(values, v) }
	mod := c.moduleFor(node)
	switch {
	case node.Member == "" && mod == nil:
		name, _, _ := strings.Cut(node.As, ".")
		bind(name, c.missing(node, "the module "+node.Module))
	case node.Member == "" && strings.Contains(node.As, "."):
		name, _, _ := strings.Cut(node.As, ".")
		bind(name, c.moduleFor(&syntax.Import{Module: name, As: name}))
	case node.Member == "":
		bind(node.As, mod)
	case node.Member == "*":
		note(&c.program.starred, node.Module)
		for _, name := range mod.members.names() {
			bind(name, mod.members[name])
		}
	case mod == nil:
		bind(node.As, c.missing(node, "the module "+node.Module))
	case mod.members[node.Member] != nil:
		bind(node.As, mod.members[node.Member])
	case slices.Contains(annotationModules, node.Module):
		bind(node.As, annotation{})
	case c.program.isScript:
		bind(node.As, c.missing(node, node.Module+"."+node.Member))
	default:
		mod.member(node.Member)
	}
	c.nodes += len(stores)
	return func(f *frame) flow {
		for i, store := range stores {
			store(f, f.m.settle(values[i]))
		}
		return flowNext
	}
}

// harmlessImports change nothing but by their use, so a script may import one
// for what it does after the solve. An unknown module may do anything as it loads.
const harmlessImports = `abc bisect calendar collections contextlib csv decimal enum fractions gc glob gzip heapq io
	pickle platform re shutil statistics subprocess tempfile textwrap timeit traceback
	folium IPython matplotlib networkx numpy openpyxl pandas PIL plotly prettytable scipy seaborn sklearn tabulate tqdm`

// moduleFor returns nil for a module that a script may import, but not use.
func (c *compiler) moduleFor(node *syntax.Import) *module {
	if !c.program.isScript {
		return importModule(node.Module)
	}
	top, _, _ := strings.Cut(node.Module, ".")
	switch mod := scriptModules()[node.Module]; {
	case mod != nil:
		return mod
	case modules()[node.Module] != nil, slices.Contains(annotationModules, node.Module):
		return importModule(node.Module)
	case node.Member == "*" || !slices.Contains(strings.Fields(harmlessImports), top):
		refuse("the module %s", node.Module)
	}
	return nil
}

// scriptModules are what only a script imports, or has in its own way.
var scriptModules = sync.OnceValue(func() map[string]*module {
	paths := unknownFunctions(somePath, "abspath basename dirname expanduser join normpath realpath")
	all := map[string]*module{}
	for name, members := range map[string]library{
		"argparse":    commandLineModule(),
		"dataclasses": dataclassesModule(),
		"datetime":    {"datetime": theTime, "date": theTime},
		"logging":     outputs("basicConfig getLogger debug info warning error exception critical DEBUG INFO WARNING ERROR CRITICAL"),
		"os":          unknownFunctions(somePath, "getcwd makedirs").with(library{"path": &module{"os.path", paths}}),
		"os.path":     paths,
		"pathlib":     unknownFunctions(somePath, "Path"),
		"pprint":      outputs("pprint pp"),
		"random":      randomModule(),
		"string":      stringModule(),
		"sys": define(map[string]native{"exit(status?)": exit, "setrecursionlimit(limit)": ignore}).with(outputs("stdout stderr")).with(library{
			"argv": &tuple{[]value{somePath}}, "maxsize": integer(1<<63 - 1),
		}),
		"time": unknownFunctions(theTime, "time perf_counter process_time monotonic strftime ctime localtime").with(define(map[string]native{
			"sleep(seconds)": ignore,
		})),
		"types":    define(map[string]native{"SimpleNamespace(**fields)": newSimpleNamespace}),
		"typing":   {"NamedTuple": namedTupleBase, "TYPE_CHECKING": boolean(false)},
		"warnings": outputs("filterwarnings simplefilter warn"),
	} {
		all[name] = &module{name, members}
	}
	return all
})

// annotation is a name from typing, or what is made of one, such as List[int].
type annotation struct{}

func (annotation) typeName() string                                { return "type annotation" }
func (a annotation) item(*Machine, value) value                    { return a }
func (a annotation) operate(*Machine, operator, value, bool) value { return a }

func (annotation) call(*Machine, []value, keywords) value {
	refuse("a call of a part of typing")
	return nil
}

func (a annotation) relate(m *Machine, _ comparison, _ value) value {
	return a.call(m, nil, keywords{})
}

// item is an alias such as list[int].
func (b *builtin) item(m *Machine, _ value) value {
	if !slices.Contains([]string{"list", "tuple", "dict", "set", "frozenset"}, b.name) {
		fail("%s cannot be indexed", m.describe(b))
	}
	return annotation{}
}

func outputs(names string) library {
	lib := library{}
	for _, name := range strings.Fields(names) {
		lib[name] = output{}
	}
	return lib
}

// output is whatever only prints or logs, and all that comes of calling it.
type output struct{}

func (output) typeName() string                       { return "logger" }
func (output) field(*Machine, string) value           { return output{} }
func (output) call(*Machine, []value, keywords) value { return output{} }
func (output) truth() bool                            { refuse("a test of a logger"); return false }

func (o output) relate(*Machine, comparison, value) value { return boolean(o.truth()) }

// missingImport is what a script has imported, and flare does not have.
type missingImport struct {
	what string
	at   site
}

func (c *compiler) missing(node *syntax.Import, what string) value {
	return &missingImport{what, c.site(node)}
}

func (i *missingImport) typeName() string { return i.what }

// refuse blames the import, and says where it is used.
func (i *missingImport) refuse(m *Machine) value {
	used := m.program.lines[m.at]
	m.at = i.at
	panic(fault{ErrUnsupported, fmt.Sprintf("%s, which line %d uses, is not supported", i.what, used)})
}

func (i *missingImport) field(m *Machine, _ string) value                      { return i.refuse(m) }
func (i *missingImport) call(m *Machine, _ []value, _ keywords) value          { return i.refuse(m) }
func (i *missingImport) relate(m *Machine, _ comparison, _ value) value        { return i.refuse(m) }
func (i *missingImport) operate(m *Machine, _ operator, _ value, _ bool) value { return i.refuse(m) }
func (i *missingImport) truth() bool                                           { refuse("%s", i.what); return false }
