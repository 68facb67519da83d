package ground

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// whole returns all of a parameter or an unknown.
func (in *Instance) whole(symbol *model.Symbol) snippet.Data {
	value, known := in.values[symbol]
	if known {
		return value
	}
	at := slices.IndexFunc(in.given, func(p snippet.Named) bool { return p.Name == cmp.Or(symbol.Result, symbol.Name) })
	switch {
	case symbol.Kind == model.Parameter && at >= 0:
		value = in.given[at].Value
	case symbol.Result != "":
		value = in.compute(symbol)
	default:
		fail(symbol.Pos, "the instance has no value for the parameter %s", symbol.Name)
	}
	in.values[symbol] = value
	return value
}

// tagging turns any value into the lists that Machine.Eval can hand out. Its
// defaults keep the builtins from the names of the code that follows it.
const tagging = `
def _tagged(v, isinstance=isinstance, dict=dict, tuple=tuple, list=list, scalars=(int, float, str, bool)):
    if v is None:
        return ["none"]
    if isinstance(v, scalars):
        return v
    if isinstance(v, dict):
        return ["dict", [_tagged(k) for k in v], [_tagged(v[k]) for k in v]]
    return ["tuple" if isinstance(v, tuple) else "list", [_tagged(item) for item in v]]
`

func untagged(d snippet.Data) snippet.Data {
	if !d.IsList() {
		return d
	}
	var lists [2][]snippet.Data
	for i, list := range d.Items[1:] {
		for _, item := range list.Items {
			lists[i] = append(lists[i], untagged(item))
		}
	}
	switch d.Items[0].Text() {
	case "none":
		return snippet.None()
	case "dict":
		return snippet.DictOf(lists[0], lists[1])
	case "tuple":
		return snippet.TupleOf(lists[0]...)
	default:
		return snippet.ListOf(lists[0]...)
	}
}

// replay is the Python that computes an unknown: each statement that it rests on,
// in the order in which they ran, after lines that give it the names that it reads.
type replay struct {
	steps []*step
	kept  map[*model.Symbol]string // the name that keeps each symbol's value
	given []*model.Symbol
}

type step struct {
	code    *model.Code
	reads   []string
	results []string
}

func (r *replay) keep(symbol *model.Symbol) string {
	if r.kept[symbol] != "" {
		return r.kept[symbol]
	}
	name := fmt.Sprint("_kept", len(r.kept))
	r.kept[symbol] = name
	switch symbol.Kind {
	case model.Parameter:
		r.given = append(r.given, symbol)
		return name
	case model.Unknown:
	default:
		fail(symbol.Pos, "an unknown reads %s, which has no value here", symbol.Name)
	}
	var reads []string
	for _, read := range symbol.Code.Reads {
		reads = append(reads, r.provide(read))
	}
	at := slices.IndexFunc(r.steps, func(s *step) bool { return s.code.Order == symbol.Code.Order })
	if at < 0 {
		at, r.steps = len(r.steps), append(r.steps, &step{code: symbol.Code})
	}
	r.steps[at].reads = append(r.steps[at].reads, reads...)
	r.steps[at].results = append(r.steps[at].results, name+" = "+symbol.Result)
	return name
}

// provide returns the line that gives a name its value.
func (r *replay) provide(read model.Read) string {
	module, member, isMember := strings.Cut(read.Builtin, ".")
	switch {
	case read.Symbol != nil && read.Form != "":
		return fmt.Sprintf("%s = gp.%s(%s)", read.Name, read.Form, r.keep(read.Symbol))
	case read.Symbol != nil:
		return read.Name + " = " + r.keep(read.Symbol)
	case isMember:
		return fmt.Sprintf("import %s as _module\n%s = _module.%s", module, read.Name, member)
	case slices.Contains([]string{"bisect", "collections", "copy", "fractions", "functools", "gurobipy", "heapq", "itertools", "math", "networkx", "operator"}, module):
		return "import " + module + " as " + read.Name
	case read.Name != module && syntax.IsName(module):
		return read.Name + " = " + module
	}
	return ""
}

// compute has the evaluator work out a symbol's Result.
func (in *Instance) compute(symbol *model.Symbol) snippet.Data {
	lines, result, given := []string{tagging}, symbol.Result, in.given
	if symbol.Kind == model.Unknown {
		r := &replay{kept: map[*model.Symbol]string{}}
		result, given = r.keep(symbol), nil
		for _, parameter := range r.given {
			given = append(given, snippet.Named{Name: r.kept[parameter], Value: in.whole(parameter)})
		}
		slices.SortFunc(r.steps, func(a, b *step) int { return cmp.Compare(a.code.Order, b.code.Order) })
		for _, s := range r.steps {
			lines = slices.Concat(lines, s.reads, []string{s.code.Text}, s.results)
		}
	}
	value, err := in.run(strings.Join(lines, "\n"), "_tagged("+result+")", given)
	if err != nil {
		fail(symbol.Pos, "computing %s: %w", symbol.Name, err)
	}
	return untagged(value)
}

func (in *Instance) run(code, result string, given []snippet.Named) (snippet.Data, error) {
	names := make([]string, len(given))
	for i, named := range given {
		names[i] = named.Name
	}
	program := snippet.NewProgram(names...)
	statements, err := program.Statements(snippet.Source{Row: "its code", Code: code})
	if err != nil {
		return snippet.Data{}, err
	}
	expression, err := program.Expression(snippet.Source{Row: "its value", Code: result})
	if err != nil {
		return snippet.Data{}, err
	}
	if err := program.Link(); err != nil {
		return snippet.Data{}, err
	}
	machine := program.Start(in.ctx, snippet.Limits{})
	defer machine.Close()
	for _, named := range given {
		machine.Set(named.Name, named.Value)
	}
	if err := machine.Run(statements); err != nil {
		return snippet.Data{}, err
	}
	return machine.Eval(expression)
}
