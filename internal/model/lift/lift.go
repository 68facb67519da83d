// Package lift reads a formulation's Python as a model.Model.
//
// It runs the code once, on symbols in place of numbers. The body of a loop runs
// for one item that stands for all, both sides of an if run under their guards,
// and a function is written out where it is called. Wherever Python could raise
// an error or take on another meaning, a condition is noted.
//
// It works from a list of what it understands. Anything else is refused, and the
// outermost statement around it is undone and set aside as code. What such a
// statement may read, assign and change is found from its text (effects.go), and
// each name that it may affect becomes an unknown (opaque.go).
//
// A script is run in the same way, up to its first solve (script.go), with symbols
// in place of the literals that are its parameters (data.go).
package lift

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flare/dataset"
	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// ErrNoCode means that a formulation is prose, or the numbers of one instance.
var ErrNoCode = errors.New("it has no code to read")

// Formulation lifts a JSON formulation or a script. Code that does not parse is
// no error here: it becomes an Unread row.
func Formulation(f *dataset.Formulation) (*model.Model, error) {
	if f.Kind == dataset.PythonScript {
		pair, err := scripts(f, f, nil)
		if err != nil {
			return nil, err
		}
		return pair.A, nil
	}
	l, err := run(f)
	if err != nil {
		return nil, err
	}
	return &l.Model, nil
}

func run(f *dataset.Formulation) (*lifter, error) {
	if f.Kind != dataset.Rows || f.Prose != "" {
		return nil, fmt.Errorf("%s: %w", cmp.Or(f.File, f.ID), ErrNoCode)
	}
	l := newLifter(cmp.Or(f.File, f.ID))
	l.predeclare()
	l.rows(f)
	l.finish(nil)
	return l, nil
}

// Pair lifts both formulations of a claim, and its map.
func Pair(claim *dataset.Claim) (*model.Pair, error) {
	if claim.Map.Prose != "" {
		return nil, fmt.Errorf("the map: %w", ErrNoCode)
	}
	if claim.A.Kind == dataset.PythonScript || claim.B.Kind == dataset.PythonScript {
		return scripts(&claim.A, &claim.B, claim.Fixed)
	}
	a, err := run(&claim.A)
	if err != nil {
		return nil, err
	}
	b, err := run(&claim.B)
	if err != nil {
		return nil, err
	}
	pair := &model.Pair{A: &a.Model, B: &b.Model}
	pair.Map, err = liftMap(claim, a, pair.B)
	return pair, err
}

func newLifter(file string) *lifter {
	l := &lifter{
		globals: &frame{names: map[string]*binding{}}, file: file,
		named: map[*model.Index]bool{}, views: map[view]*model.Symbol{}, given: map[string]value{},
		setters: map[attribute]model.Expr{}, rowOf: map[syntax.Stmt]int{}, assumptionOf: map[syntax.Stmt]int{},
		literals: map[syntax.Expr]value{}, wholes: map[string]*model.Symbol{},
		namesRead: map[string]bool{}, shapeless: map[*model.Symbol]bool{},
		counts: map[*model.Symbol]bool{}, unnamed: map[*model.Symbol]bool{},
	}
	l.frame, l.frames, l.row = l.globals, []*frame{l.globals}, -1
	l.Objective.Value = model.Int(0)
	return l
}

// predeclare binds what a formulation's script imports without being asked.
func (l *lifter) predeclare() {
	l.source = &source{Source: &model.Source{File: l.file}}
	l.give("model", l.open(gurobipy))
	l.give("gp", builtin(gurobipy))
	l.give("GRB", builtin("gurobipy.GRB"))
	l.give("quicksum", builtin("gurobipy.quicksum"))
}

// give binds a name that no statement assigns.
func (l *lifter) give(name string, v value) {
	l.rebind(l.globals, norm.NFKC.String(name), v).reach = reachOf(v, nil, cell(l.tick()))
}

// enter parses a piece of code, and makes it the current one.
func (l *lifter) enter(row string, line int, code string) (body []syntax.Stmt, why string) {
	if code = strings.ReplaceAll(code, "\r\n", "\n"); row != "" {
		code = strings.TrimSpace(code)
	}
	l.source, l.at = &source{Source: &model.Source{File: l.file, Line: line, Row: row, Text: code}}, nil
	file, err := syntax.ParseFile(code)
	if err != nil {
		return nil, "code that does not parse"
	}
	l.source.file = file
	return file.Body, ""
}

// statements runs one row of a formulation, and returns what it has added.
func (l *lifter) statements(label string, row dataset.Row) model.Part {
	before := l.Model
	l.namesRead = map[string]bool{}
	l.runRow(label, row)
	part := model.Part{
		Symbols:      slices.Clone(l.Symbols[len(before.Symbols):]),
		Assumptions:  slices.Clone(l.Assumptions[len(before.Assumptions):]),
		Conditions:   slices.Clone(l.Conditions[len(before.Conditions):]),
		Rows:         slices.Clone(l.Rows[len(before.Rows):]),
		Computations: slices.Clone(l.Computations[len(before.Computations):]),
		Names:        slices.Sorted(maps.Keys(l.namesRead)),
	}
	if row.Name != "" {
		part.Defines = l.defined(row.Name, part)
	}
	if l.Objective != before.Objective {
		part.Objective = new(l.Objective)
	}
	return part
}

func (l *lifter) runRow(label string, row dataset.Row) {
	code := row.Code
	if syntax.IsName(row.Name) {
		code = syntax.Assigning(row.Name, strings.TrimSpace(code))
	}
	body, why := l.enter(label, row.Line, code)
	if why == "" {
		why = l.attempt(func() { l.block(body) })
	}
	switch {
	case why != "":
		l.unread(why)
	case len(body) == 0 && l.assuming:
		words := &model.Code{Pos: l.pos(), Text: l.source.Text, Why: "an assumption that is given only in words"}
		l.Assumptions = append(l.Assumptions, model.Assumption{Pos: l.pos(), Source: l.row, Code: words})
	case l.source.Text == "":
		l.unread("a row that has no code")
	}
}

// unread sets all of the current piece of code aside.
func (l *lifter) unread(why string) {
	l.at = nil
	code := &model.Code{Pos: l.pos(), Text: l.source.Text, Why: why}
	l.addRow(model.Row{Kind: model.Unread, Code: code})
	if l.settingObjective {
		l.Objective = model.Objective{Pos: code.Pos, Code: code}
	}
}

// expression evaluates a shape, a bound or a list of keys.
func (l *lifter) expression(label string, line int, code string) value {
	body, why := l.enter(label, line, "("+code+"\n)")
	if why != "" || len(body) != 1 {
		refuse("code that does not parse")
	}
	assign, ok := body[0].(*syntax.Assign)
	if !ok || len(assign.Targets) > 0 {
		refuse("a statement in place of an expression")
	}
	return l.eval(assign.Value)
}

// rows runs a formulation's rows, in the order of FormulationBench's scripts.
func (l *lifter) rows(f *dataset.Formulation) {
	l.declareParameters(f)
	for i, line := range f.Imports {
		l.statements(fmt.Sprint("import ", i+1), dataset.Row{Code: line})
	}
	l.assuming = true
	for i, row := range f.Assumptions {
		l.row = i
		rows := len(l.Rows)
		l.parts.Assumptions = append(l.parts.Assumptions, l.statements(fmt.Sprint("assumption ", i+1), row))
		for j := rows; j < len(l.Rows); j++ {
			l.Rows[j].Source = -1
		}
	}
	l.assuming, l.row = false, -1
	l.definitions("definition ", f.Definitions)
	for _, symbol := range f.Variables {
		l.declareVariable(f, symbol)
	}
	l.parts.Constraints = make([]model.Part, len(f.Constraints))
	for _, implicit := range []bool{false, true} {
		for i, row := range f.Constraints {
			if row.Implicit == implicit {
				l.row = i
				l.parts.Constraints[i] = l.statements(fmt.Sprint("constraint ", i+1), row)
			}
		}
	}
	l.row, l.settingObjective = -1, true
	l.parts.Objective = l.statements("the objective", f.Objective)
	l.parts.Objective.Objective, l.settingObjective = new(l.Objective), false
}

func (l *lifter) definitions(label string, rows []dataset.Row) {
	for i, row := range rows {
		part := l.statements(label+cmp.Or(row.Name, strconv.Itoa(i+1)), row)
		l.parts.Definitions = append(l.parts.Definitions, part)
		for _, symbol := range part.Symbols {
			if symbol.Name == row.Name {
				symbol.Description = row.Description
			}
		}
	}
}

// finish drops the unknowns that nothing understood refers to, and makes the
// names of the rest unique. It keeps those in wanted.
func (l *lifter) finish(wanted map[*model.Symbol]bool, taken ...*model.Symbol) {
	used := map[*model.Symbol]bool{}
	l.Walk(func(e model.Expr) bool {
		if ref, ok := e.(*model.Ref); ok {
			used[ref.Symbol] = true
		}
		return true
	})
	l.Symbols = slices.DeleteFunc(l.Symbols, func(s *model.Symbol) bool { return s.Kind == model.Unknown && !used[s] && !wanted[s] })
	names := map[string]bool{}
	for _, symbol := range taken {
		names[symbol.Name] = true
	}
	for _, kind := range []model.Kind{model.Parameter, model.Variable, model.Definition, model.Unknown} {
		for _, symbol := range l.Of(kind) {
			for names[symbol.Name] {
				symbol.Name += "'"
			}
			names[symbol.Name] = true
		}
	}
}

// liftMap runs the map's rows on A's parameters.
func liftMap(claim *dataset.Claim, a *lifter, b *model.Model) (model.Map, error) {
	values := map[*model.Symbol]*model.Symbol{}
	l := a.withParameters(cmp.Or(claim.Map.File, "the map"))
	l.definitions("definition ", claim.Map.Definitions)
	l.definitions("the entry ", claim.Map.Parameters)
	if len(l.Rows) > 0 {
		return model.Map{}, fmt.Errorf("%s: flare cannot tell what this does", l.Rows[0].Place())
	}
	wanted := map[*model.Symbol]bool{}
	for _, parameter := range b.Of(model.Parameter) {
		symbol := l.symbolFor(parameter)
		if symbol == nil {
			return model.Map{}, fmt.Errorf("%s: flare cannot tell what it gives for %s", l.file, parameter.Name)
		}
		values[parameter], wanted[symbol] = symbol, true
	}
	l.finish(wanted, a.Symbols...)
	return model.Map{Symbols: l.Symbols, Conditions: l.Conditions, Computations: l.Computations, Values: values}, nil
}

// withParameters returns a lifter that knows the same parameters, and nothing else.
func (l *lifter) withParameters(file string) *lifter {
	fresh := newLifter(file)
	fresh.predeclare()
	fresh.given, fresh.shapeless = l.given, l.shapeless
	for _, name := range slices.Sorted(maps.Keys(l.given)) {
		fresh.give(name, l.given[name])
	}
	return fresh
}

// symbolFor returns the one symbol that holds what the map has given a parameter of B.
func (l *lifter) symbolFor(parameter *model.Symbol) *model.Symbol {
	b := l.globals.names[norm.NFKC.String(parameter.Name)]
	if b == nil {
		return nil
	}
	if symbol := wholeSymbol(b.value, nil); symbol != nil && (symbol.Kind == model.Unknown || len(symbol.Indices) == len(parameter.Indices)) {
		return symbol
	}
	if b.origin != nil && !slices.Contains(l.Symbols, b.origin) {
		l.Symbols = append(l.Symbols, b.origin)
	}
	return b.origin
}

// wholeSymbol returns the symbol of which a value is all, as lists from 0 or as it was given.
func wholeSymbol(v value, scope model.Scope) *model.Symbol {
	switch v := v.(type) {
	case scalar:
		ref, ok := v.expr.(*model.Ref)
		if ok && slices.Equal(ref.Subscripts, model.Exprs(scope.Bound())) && slices.Equal(ref.Symbol.Indices, scope.Bound()) {
			return ref.Symbol
		}
	case table:
		if len(scope) == 0 {
			return v.whole
		}
	case sequence:
		if v.whole != nil && len(scope) == 0 {
			return v.whole
		}
		if len(v.pieces) == 1 && len(v.pieces[0].over) == 1 && !v.pieces[0].unordered {
			if low, _, ok := rangeOf(v.pieces[0].over[0].In); ok && isConstant(low, 0) {
				return wholeSymbol(v.pieces[0].item, scope.With(v.pieces[0].over...))
			}
		}
	}
	return nil
}
