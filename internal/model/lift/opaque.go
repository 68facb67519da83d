package lift

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/snippet/syntax"
	"flare/internal/model"
)

// provenance says where a name's value came from, as far as text can tell. It is
// kept for every name that a straight run of statements assigns, understood or
// not, because code that is not understood may read any of them.
type provenance struct {
	origin   *model.Symbol // an Unknown for the statement that left it so; nil if that cannot be told
	reach    reach
	fickle   bool // reading it may change it, or it may not be finite
	deferred bool // reading it may run code
}

// topStatement runs a statement of a straight run, or sets it aside as code.
func (l *lifter) topStatement(statement syntax.Stmt) {
	e := l.effectsOf(func(e *effects, at place) { e.statement(statement, at) })
	l.at = statement
	code, traced := l.codeOf(statement, e)
	code.Text = l.dedented(statement, code.Text)
	before, symbols := l.survey(e), len(l.Symbols)
	code.Why = l.attempt(func() { l.statement(statement) })
	l.at, code.Order = statement, l.tick()
	if code.Why != "" {
		l.setAside(statement, code, e, traced)
	}
	traced = traced && !slices.ContainsFunc(l.Symbols[symbols:], func(s *model.Symbol) bool { return s.Kind == model.Variable })
	fresh := cell(l.tick())
	for _, old := range before {
		l.settle(old, statement, code, e, fresh, traced)
	}
}

// codeOf returns a node as code, and reports whether all that it reads can be told.
func (l *lifter) codeOf(node syntax.Node, e *effects) (code *model.Code, traced bool) {
	code, traced = &model.Code{Pos: l.pos()}, true
	code.Text, code.Reads = l.givenText(node)
	for name, b := range e.reads {
		read, ok := readOf(name, b)
		code.Reads, traced = append(code.Reads, read), traced && ok
		if read.Builtin == "" {
			l.namesRead[name] = true
		}
	}
	slices.SortFunc(code.Reads, byName)
	return code, traced
}

func byName(a, b model.Read) int { return strings.Compare(a.Name, b.Name) }

// dedented returns a statement's text without its indentation.
func (l *lifter) dedented(statement syntax.Stmt, text string) string {
	file := l.source.file
	start := file.Span(statement).Start
	margin := file.Source[strings.LastIndexByte(file.Source[:start], '\n')+1 : start]
	lines := strings.Split(text, "\n")
	if strings.TrimSpace(margin) != "" || strings.Contains(text, `"""`) || strings.Contains(text, "'''") {
		margin = ""
	}
	for i, line := range lines {
		lines[i] = strings.TrimPrefix(line, margin)
	}
	return strings.Join(lines, "\n")
}

// readOf describes what a name holds, or reports that this cannot be told.
func readOf(name string, b *binding) (model.Read, bool) {
	read := model.Read{Name: name, Symbol: b.origin}
	switch v := b.value.(type) {
	case builtin:
		read.Symbol, read.Builtin = nil, string(v)
	case handle:
		read.Symbol, read.Builtin = nil, "the model of "+v.library
	case table:
		if v.whole != nil {
			read.Symbol, read.Form = v.whole, v.form
		}
	case sequence:
		read.Symbol = cmp.Or(v.whole, b.origin)
	case scalar:
		ref, ok := v.expr.(*model.Ref)
		if ok && len(ref.Subscripts) == 0 && (v.role == variable || ref.Symbol.Kind == model.Parameter && v.role == data && b.origin == nil) {
			read.Symbol = ref.Symbol
		}
	}
	if b.born == 0 && read.Builtin == "" {
		read.Builtin = name // True, False, None or __name__
	}
	return read, read.Symbol != nil || read.Builtin != ""
}

// affected is a name that a statement may assign, or whose value it may change.
type affected struct {
	slot
	old     *binding
	read    model.Read
	traced  bool
	visible bool // the statement knows it by its name
}

// survey lists the names that a statement affects, before it runs.
func (l *lifter) survey(e *effects) []affected {
	var all []affected
	note := func(at slot, visible bool) {
		a := affected{slot: at, old: at.frame.names[at.name], traced: true, visible: visible}
		if a.old != nil {
			a.read, a.traced = readOf(at.name, a.old)
		}
		all = append(all, a)
	}
	for _, name := range slices.Sorted(maps.Keys(e.binds)) {
		note(slot{e.binds[name], name}, true)
	}
	if len(e.changed) == 0 {
		return all
	}
	for _, f := range l.frames {
		var names []string
		for name, b := range f.names {
			if b != nil && e.binds[name] != f && e.changes(b) {
				names = append(names, name)
			}
		}
		slices.Sort(names)
		for _, name := range names {
			note(slot{f, name}, l.frame.owner(name) == f)
		}
	}
	return all
}

func (e *effects) changes(b *binding) bool {
	for c := range b.reach {
		if c >= 0 && e.changed[c] > 0 {
			return true
		}
	}
	return false
}

// setAside records a statement that was not understood.
func (l *lifter) setAside(statement syntax.Stmt, code *model.Code, e *effects, traced bool) {
	for _, b := range e.reads {
		l.freeze(b.value)
		set(l, &b.owned, b.owned && depthOf(b.value) == 0)
	}
	if e.wild == "" && !traced && (e.adds || e.everything().touchesModel()) {
		e.wild = "reading a value whose origin cannot be told"
	}
	if e.wild == "" && l.library == pulp && e.changed[variableCell] > 0 {
		e.wild = "changing an expression that PuLP's problem may hold"
	}
	l.running = statement
	switch {
	case e.wild != "":
		l.addRow(model.Row{Kind: model.Unread, Code: code})
		if l.settingObjective || setsObjective(statement, l.library) {
			l.Objective.Pos, l.Objective.Value, l.Objective.Code = code.Pos, nil, code
		}
	case e.adds:
		l.addRow(model.Row{Kind: model.Opaque, Code: code})
	case !traced:
		l.addRow(model.Row{Kind: model.Unread, Code: code})
	case !e.asserts || !l.assuming:
		l.Computations = append(l.Computations, code)
	}
	if e.asserts && l.assuming {
		l.Assumptions = append(l.Assumptions, model.Assumption{Pos: code.Pos, Source: l.numberOf(l.assumptionOf), Code: code})
	}
}

// setsObjective reports whether a statement is plainly the one that sets the objective.
func setsObjective(statement syntax.Stmt, library string) bool {
	if update, ok := statement.(*syntax.Update); ok {
		return library == pulp && !isComparison(update.Value)
	}
	return isCallOf(statement, "setObjective")
}

// settle gives a name that a statement has affected its provenance, and an
// unknown for its value if the statement has left it none that is understood.
func (l *lifter) settle(a affected, statement syntax.Stmt, code *model.Code, e *effects, fresh cell, traced bool) {
	b := a.frame.names[a.name]
	if code.Why != "" {
		b = l.rebind(a.frame, a.name, unreadable)
	} else if b == nil {
		return
	}
	p := provenance{reach: union(e.holds[a.name], e.stored)}
	isReplaced := e.binds[a.name] == a.frame && e.certain[a.name]
	if !isReplaced && a.old != nil {
		p.reach = union(p.reach, a.old.reach)
		if _, isRead := e.reads[a.name]; !isRead && a.old.born > 0 {
			code = withRead(code, a.read)
		}
		traced = traced && a.traced
	}
	if traced && a.visible {
		p.origin = &model.Symbol{Pos: code.Pos, Kind: model.Unknown, Name: a.name, Type: model.Any, Code: code, Result: a.name}
	}
	if b.value != leftOver && b.value != unreadable {
		p.reach = reachOf(b.value, p.reach, fresh)
		set(l, &b.provenance, p)
		return
	}
	p.reach[fresh], p.fickle, p.deferred = bottomless, e.fickle, e.deferred
	if e.wild != "" || e.adds || e.everything().touchesModel() {
		p.reach[variableCell] = bottomless
	}
	if a.old != nil && !isReplaced {
		p.fickle, p.deferred = p.fickle || a.old.fickle, p.deferred || a.old.deferred
	}
	if p.origin != nil && !p.reach.touchesModel() && !p.fickle && !p.deferred {
		if isReplaced && givesInteger(statement, e) {
			p.origin.Type, p.reach = model.Integer, nil
		}
		l.Symbols = append(l.Symbols, p.origin)
		b = l.rebind(a.frame, a.name, plain(&model.Ref{Pos: code.Pos, Symbol: p.origin}))
	}
	set(l, &b.provenance, p)
}

func withRead(code *model.Code, read model.Read) *model.Code {
	wider := *code
	wider.Reads = append(slices.Clone(code.Reads), read)
	slices.SortFunc(wider.Reads, byName)
	return &wider
}

// reachOf returns the reach of a value that is understood, given what its text suggests.
func reachOf(v value, suggested reach, fresh cell) reach {
	if isModel(v) {
		return reach{modelCell: bottomless}
	}
	r := reach{}
	if depth := depthOf(v); depth > 0 {
		for c := range suggested {
			r[c] = depth
		}
		r[fresh] = depth
	}
	delete(r, modelCell)
	delete(r, variableCell)
	if holds(v, isOfModel) {
		r[variableCell] = bottomless
	}
	if holds(v, isModel) {
		r[modelCell] = bottomless
	}
	return r
}

// holds reports whether v, or anything within it, passes a test.
func holds(v value, test func(value) bool) bool {
	switch v := v.(type) {
	case sequence:
		return slices.ContainsFunc(v.pieces, func(p piece) bool { return holds(p.item, test) })
	case table:
		return holds(v.item, test)
	case record:
		return holds(v.asTuple(), test)
	case *growing:
		return holds(v.content, test)
	}
	return test(v)
}

func isModel(v value) bool {
	_, ok := v.(handle)
	return ok
}

// isOfModel reports whether v is a variable, a linear expression or a constraint.
func isOfModel(v value) bool {
	switch v := v.(type) {
	case scalar:
		return v.role != data
	case relation:
		return true
	}
	return v == addedRow
}

// givesInteger reports whether a statement assigns one name the result of a
// builtin that gives only ints.
func givesInteger(statement syntax.Stmt, e *effects) bool {
	assign, ok := statement.(*syntax.Assign)
	if !ok || len(assign.Targets) != 1 || len(e.binds) != 1 || len(e.changed) > 0 {
		return false
	}
	call, ok := assign.Value.(*syntax.Call)
	if _, isName := assign.Targets[0].(*syntax.Name); !ok || !isName {
		return false
	}
	callee := e.builtinOf(call.Func, place{frame: e.lifter.frame})
	return slices.Contains([]value{builtin("len"), builtin("int"), builtin("math.ceil"), builtin("math.floor"), builtin("math.isqrt")}, callee)
}

// argumentProvenance returns that of a parameter of a function whose statements
// may be set aside. It is as if the caller had assigned the argument to it.
func (l *lifter) argumentProvenance(call *syntax.Call, position int, name string, v value) provenance {
	var node syntax.Expr
	if position < len(call.Args) {
		node = call.Args[position]
	} else if at := slices.IndexFunc(call.Keywords, func(k syntax.Keyword) bool { return k.Name == name }); at >= 0 {
		node = call.Keywords[at].Value
	}
	var suggested reach
	e := l.effectsOf(func(e *effects, at place) { suggested = e.expr(node, at) })
	p := provenance{reach: reachOf(v, suggested, cell(l.tick()))}
	if node == nil || len(e.changed)+len(e.binds) > 0 || e.adds || e.wild != "" {
		return p
	}
	code, traced := l.codeOf(node, e)
	if !traced {
		return p
	}
	code.Text, code.Order = name+" = ("+code.Text+")", l.tick()
	p.origin = &model.Symbol{Pos: code.Pos, Kind: model.Unknown, Name: name, Type: model.Any, Code: code, Result: name}
	return p
}

// view is an unknown list, as a loop's nested target unpacks it.
type view struct {
	of      *model.Symbol
	pattern string
}

// unpacked returns the items of an unknown collection, in the shape of a loop's target.
func (l *lifter) unpacked(collection scalar, target *syntax.Display) value {
	var names []string
	var indices []*model.Index
	var shape func(node syntax.Expr) (value, string)
	shape = func(node syntax.Expr) (value, string) {
		group, isGroup := node.(*syntax.Display)
		if !isGroup {
			if _, isName := node.(*syntax.Name); !isName {
				refuse("this target")
			}
			indices = append(indices, &model.Index{Pos: l.pos(), Name: letter(len(indices)), Type: model.Any})
			names = append(names, "_"+strconv.Itoa(len(names)))
			return plain(indices[len(indices)-1]), names[len(names)-1]
		}
		if len(group.Items) < 2 {
			refuse("this target")
		}
		items, texts := make([]value, len(group.Items)), make([]string, len(group.Items))
		for i, item := range group.Items {
			items[i], texts[i] = shape(item)
		}
		return display(aTuple, items...), "(" + strings.Join(texts, ", ") + ")"
	}
	item, pattern := shape(target)
	in := collection.expr
	if len(indices) > len(target.Items) {
		// A loop binds the parts of flat items, so the items are flattened first.
		ref, ok := in.(*model.Ref)
		if !ok || len(ref.Subscripts) > 0 || ref.Symbol.Kind != model.Unknown {
			refuse("a nested target for these items")
		}
		key := view{ref.Symbol, pattern}
		if l.views[key] == nil {
			flat := *ref.Symbol
			flat.Result = fmt.Sprintf("[(%s) for %s in %s]", strings.Join(names, ", "), pattern, flat.Result)
			put(l, l.views, key, &flat)
			l.Symbols = append(l.Symbols, &flat)
		}
		in = &model.Ref{Pos: ref.Pos, Symbol: l.views[key]}
	}
	return sequence{kind: aView, pieces: []piece{{model.Scope{model.For(in, indices...)}, item, true}}}
}
