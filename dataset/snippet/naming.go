package snippet

import (
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/milp"
)

// A script declares no variables, so their names are taken from the statements
// that make them: after x[i] = m.addVar(), or x.append(m.addVar()), the value of
// x is remembered, and at the solve it is searched for columns. The names only
// label a result, and never change a model.

// naming is a value that held new columns after a statement ran.
type naming struct {
	name   string
	holder value
}

// maxNesting is how deep in lists and dicts a column is looked for.
const maxNesting = 8

// keeping returns where an assignment or an append keeps a value, and that value.
func keeping(node *syntax.Assign) (targets []syntax.Expr, kept syntax.Expr) {
	if len(node.Targets) > 0 {
		if several, ok := node.Targets[0].(*syntax.Display); ok {
			return several.Items, node.Value
		}
		return node.Targets[:1], node.Value
	}
	if call, ok := node.Value.(*syntax.Call); ok && len(call.Args) == 1 {
		if method, ok := call.Func.(*syntax.Attribute); ok && method.Name == "append" {
			return []syntax.Expr{method.X}, call.Args[0]
		}
	}
	return nil, nil
}

// holderOf returns the name or attribute at the root of a target such as x[i][j].
func holderOf(target syntax.Expr) (holder syntax.Expr, name string) {
	switch part := target.(type) {
	case *syntax.Index:
		return holderOf(part.X)
	case *syntax.Name:
		return part, part.Name
	case *syntax.Attribute:
		if isNode[*syntax.Name](part.X) && strings.HasPrefix(part.Name, "_") || isSelf(part.X) {
			return part, part.Name
		}
	}
	return nil, ""
}

func isSelf(node syntax.Expr) bool {
	name, ok := node.(*syntax.Name)
	return ok && name.Name == "self"
}

// naming makes an assignment of a script remember where it keeps new columns.
func (c *compiler) naming(node *syntax.Assign, run statement) statement {
	targets, kept := keeping(node)
	for _, target := range targets {
		if holder, name := holderOf(target); holder != nil {
			run = c.namingBy(name, holder, kept, run)
		}
	}
	return run
}

func (c *compiler) namingBy(name string, holder, kept syntax.Expr, run statement) statement {
	// As in v = m.addVar() and x[i] = v, a column may be kept just after it is made.
	load, loadKept := c.expr(holder), constant(nil)
	if isNode[*syntax.Name](kept) {
		loadKept = c.expr(kept)
	}
	return func(f *frame) flow {
		before := len(f.m.model.columns)
		if column, ok := loadKept(f).(columnHolder); ok && int(column.column()) == before-1 {
			before--
		}
		run(f)
		if len(f.m.model.columns) > before {
			names, added := f.m.script.names, naming{name, load(f)}
			if !slices.Contains(names[max(0, len(names)-maxNesting):], added) {
				f.m.script.names = grow(&f.m.budget, names, 2*valueBytes, added)
			}
		}
		return flowNext
	}
}

// namer gathers the Variables of a script. Each column goes to the first name
// that holds it.
type namer struct {
	m         *Machine
	places    []int
	named     []bool // by column of the builder
	variables []Variable
	byName    map[string]int
}

func (m *Machine) namedVariables(model *milp.Model, places []int) []Variable {
	n := namer{m: m, places: places, named: make([]bool, len(m.model.columns)), byName: map[string]int{}}
	// A collection comes before a lone name, which may be a loop's temporary.
	for _, lone := range []bool{false, true} {
		for _, named := range m.script.names {
			if _, isColumn := named.holder.(columnHolder); isColumn == lone {
				n.search(named.name, named.holder, nil)
			}
		}
	}
	for column := range n.named {
		if at := n.place(column); at >= 0 && !n.named[column] {
			name, _, _ := strings.Cut(model.Columns[at].Name, "[")
			n.add(name, column, nil)
		}
	}
	for i := range n.variables {
		n.variables[i].numberRepeats()
		n.variables[i].nameColumns(model)
	}
	slices.SortStableFunc(n.variables, func(a, b Variable) int { return a.Columns[0] - b.Columns[0] })
	return n.variables
}

func (n *namer) place(column int) int {
	if n.places == nil {
		return column
	}
	return n.places[column]
}

func (n *namer) search(name string, v value, key []value) {
	n.m.spend(4)
	if len(key) > maxNesting {
		return
	}
	if holder, ok := v.(columnHolder); ok {
		n.add(name, int(holder.column()), key)
	} else if d, ok := v.(*dict); ok {
		for part, item := range d.pairs {
			n.search(name, item, append(slices.Clip(key), keyParts(part)...))
		}
	} else if items, ok := sequence(v); ok {
		for i, item := range items {
			n.search(name, item, append(slices.Clip(key), integer(i)))
		}
	}
}

func (n *namer) add(name string, column int, key []value) {
	if n.named[column] || n.place(column) < 0 {
		return
	}
	n.named[column] = true
	at, known := n.byName[name]
	if !known {
		at = len(n.variables)
		n.byName[name], n.variables = at, append(n.variables, Variable{Name: name})
	}
	v := &n.variables[at]
	var ints []int
	if len(key) > 0 {
		ints = intKey(&tuple{key}, len(v.Columns))
	}
	v.Keys, v.Labels, v.Columns = append(v.Keys, ints), append(v.Labels, n.m.keyText(key)), append(v.Columns, n.place(column))
}

// numberRepeats keys by position the columns that one lone name held in turn.
func (v *Variable) numberRepeats() {
	if len(v.Columns) == 1 {
		return
	}
	for i, key := range v.Keys {
		if key == nil {
			v.Keys[i], v.Labels[i] = []int{i}, strconv.Itoa(i)
		}
	}
}

// nameColumns replaces the names that Gurobi gives by default, such as C4.
func (v *Variable) nameColumns(model *milp.Model) {
	for i, at := range v.Columns {
		column := &model.Columns[at]
		if column.Name != defaultName(at) {
			continue
		}
		column.Name = v.Name
		if v.Labels[i] != "" {
			column.Name += "[" + v.Labels[i] + "]"
		}
	}
}
