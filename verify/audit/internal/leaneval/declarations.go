package leaneval

import (
	"slices"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/internal/leanterm"
)

// environment is the declarations of a file and of those that it imports. Each is
// elaborated when it is first used.
type environment struct {
	declarations map[string]*declaration // by full name

	fileSteps, depth int
}

type file struct {
	declarations []*declaration
	opened       []string
	variables    []sectionVariable
}

// sectionVariable is a binder of a variable command.
type sectionVariable struct {
	leanterm.Binder
	line int
}

type declaration struct {
	syntax.Declaration
	file *file

	started    bool
	failure    *Failure
	definition *definition

	// taken are the section variables that it has used, by their place in the file.
	taken map[int]parameter
}

// definition is a def, or a structure as a function of its parameters.
type definition struct {
	name      string
	typ       *typ
	body      *expr // nil while it is being elaborated
	structure *structure
}

type parameter struct {
	*variable
	implicit bool
}

type structure struct {
	name       string
	parameters []*variable
	self       *variable // the value that its fields are fields of
	fields     []*structField
}

type structField struct {
	id, name string // such as "Params.n" and "n"
	typ      *typ
	failure  *Failure
}

func (s *structure) field(name string) *structField {
	if i := slices.IndexFunc(s.fields, func(f *structField) bool { return f.name == name }); i >= 0 {
		return s.fields[i]
	}
	return nil
}

func (env *environment) load(text string) *file {
	outline := syntax.Parse(text)
	f := &file{}
	for _, found := range outline.Declarations {
		d := &declaration{Declaration: found, file: f, taken: map[int]parameter{}}
		f.declarations = append(f.declarations, d)
		if env.declarations[d.Name] == nil && d.Name != "" {
			env.declarations[d.Name] = d
		}
	}
	code := syntax.Code(outline.Tokens)
	for i, token := range code {
		if !token.Is("open") && !token.Is("variable") {
			continue
		}
		end := i + 1
		for end < len(code) && (code[end].Start.Line == token.Start.Line || token.Is("variable") && code[end].Start.Column > token.Start.Column) {
			end++
		}
		f.command(code[i:end])
	}
	return f
}

func (f *file) command(code []syntax.Token) {
	if code[0].Is("variable") {
		for _, b := range leanterm.ParseBinders(code[1:]) {
			f.variables = append(f.variables, sectionVariable{b, code[0].Start.Line})
		}
		return
	}
	for _, token := range code[1:] {
		if token.Kind != syntax.Word || token.Is("in") {
			return
		}
		if !slices.Contains(f.opened, token.Text) {
			f.opened = append(f.opened, token.Text)
		}
	}
}

// readings lists the library's names that a name may stand for. Where Finset and
// Set are both open, Finset goes first: their intervals have the same elements.
func (f *file) readings(name string) []string {
	readings := []string{strings.TrimPrefix(name, "_root_.")}
	for _, namespace := range []string{"Finset", "Set", "Function", "Matrix", "Fin", "Nat", "Int", "Real", "List", "Fintype"} {
		if slices.Contains(f.opened, namespace) {
			readings = append(readings, namespace+"."+name)
		}
	}
	return readings
}

// resolve finds the declaration that a name means within another: the one in the
// nearest namespace, or else in an open one. What comes later is out of sight.
func (env *environment) resolve(name string, within *declaration) *declaration {
	visible := func(full string) *declaration {
		if d := env.declarations[full]; d != nil && (d.file != within.file || d.Start.Line <= within.Start.Line) {
			return d
		}
		return nil
	}
	if rooted, ok := strings.CutPrefix(name, "_root_."); ok {
		return visible(rooted)
	}
	var namespaces []string
	for namespace := within.Name; namespace != ""; {
		namespace = namespace[:max(0, strings.LastIndex(namespace, "."))]
		namespaces = append(namespaces, namespace)
	}
	for _, opened := range slices.Concat([]string{""}, within.file.opened) {
		for _, namespace := range namespaces {
			parts := slices.DeleteFunc([]string{namespace, opened, name}, func(part string) bool { return part == "" })
			if d := visible(strings.Join(parts, ".")); d != nil {
				return d
			}
		}
	}
	return nil
}

// findLocal looks a name up among the bound ones, then among the section variables.
func (el *elaborator) findLocal(name string, s *scope) *expr {
	if local := s.find(name); local != nil {
		return local
	}
	d := el.within
	for i, declared := range slices.Backward(d.file.variables) {
		if declared.line >= d.Start.Line || declared.Pattern.Text != name || declared.Type == nil {
			continue
		}
		if _, known := d.taken[i]; !known {
			d.taken[i] = parameter{&variable{name, el.asType(declared.Type, nil)}, declared.Implicit}
		}
		return d.taken[i].use()
	}
	return nil
}

// use returns a declaration as a term.
func (el *elaborator) use(d *declaration, n *leanterm.Node) *expr {
	if d.Keyword == "theorem" || d.Keyword == "lemma" {
		return proofOf(nil)
	}
	el.define(d)
	switch {
	case d.failure != nil:
		panic(d.failure)
	case d.definition == nil, d.definition.body == nil && len(d.taken) > 0:
		fail(n, "flare cannot follow this recursion")
	case d.definition.typ.is(proofKind):
		return proofOf(nil)
	}
	e := &expr{op: definedOp, typ: d.definition.typ, definition: d.definition, source: n}
	if e.typ.is(sortKind) {
		return typeTerm(el.appliedType(n, e, nil))
	}
	return e
}

func (env *environment) define(d *declaration) {
	if d.started {
		return
	}
	d.started = true
	d.failure = try(func() {
		el := &elaborator{environment: env, within: d}
		switch {
		case d.Keyword == "structure":
			el.defineStructure()
		case d.Keyword != "def" && d.Keyword != "abbrev", d.Has("partial"), d.Has("unsafe"):
			fail(nil, "flare cannot see into %s, which is no plain def", d.ShortName())
		default:
			el.defineFunction()
		}
	})
}

func (el *elaborator) parameters(binders []leanterm.Binder) (parameters []parameter, s *scope) {
	for _, written := range binders {
		b := el.bind(written, s, unknown(), false)
		if b.variable.typ.is(sortKind) || b.guard != nil {
			fail(written.Pattern, "flare does not read a definition that takes a type")
		}
		parameters, s = append(parameters, parameter{b.variable, written.Implicit}), b.scope
	}
	return parameters, s
}

// withTaken puts the section variables that were used before the parameters.
func (d *declaration) withTaken(parameters []parameter) []parameter {
	var all []parameter
	for i := range d.file.variables {
		if taken, ok := d.taken[i]; ok {
			all = append(all, taken)
		}
	}
	return append(all, parameters...)
}

// abstract returns a term as a function of the parameters.
func abstract(parameters []parameter, body *expr) *expr {
	for _, p := range slices.Backward(parameters) {
		t := &typ{kind: funKind, left: p.typ, right: body.typ, binder: p.variable, implicit: p.implicit}
		body = &expr{op: funOp, typ: t, variable: p.variable, args: []*expr{body}}
	}
	return body
}

// code returns the body of a declaration from its ":=", "where" or "|" on.
func (d *declaration) code() []syntax.Token {
	code := syntax.Code(d.Body)
	if end := slices.IndexFunc(code, func(t syntax.Token) bool { return t.Is("termination_by") || t.Is("decreasing_by") }); end >= 0 {
		code = code[:end]
	}
	return code
}

func (d *declaration) term() *leanterm.Node {
	code := d.code()
	switch {
	case len(code) == 0:
		return &leanterm.Node{Text: d.ShortName()}
	case code[0].Is("|"):
		return leanterm.ParseEquations(code)
	case code[0].Is("where"):
		record, _ := leanterm.ParseRecord(code)
		return &leanterm.Node{Shape: leanterm.Braced, Record: &record, Tokens: code}
	}
	return leanterm.Parse(code[1:])
}

func (el *elaborator) defineFunction() {
	d := el.within
	parameters, s := el.parameters(leanterm.ParseBinders(d.Binders))
	result := unknown()
	if len(d.Type) > 0 {
		result = el.asType(leanterm.Parse(d.Type), s)
		el.settle()
	}
	defined := &definition{name: d.Name, typ: abstract(parameters, &expr{typ: result}).typ}
	d.definition = defined
	body := el.check(d.term(), s, result)
	el.settle()
	defined.body = abstract(d.withTaken(parameters), &expr{op: castOp, typ: result, args: []*expr{body}})
	defined.typ = defined.body.typ
}

func (el *elaborator) defineStructure() {
	d := el.within
	parameters, s := el.parameters(leanterm.ParseBinders(d.Binders))
	el.settle()
	st := &structure{name: d.Name}
	st.self = &variable{typ: &typ{kind: structKind, structure: st}}
	el.addFields(st, d, s)
	parameters = d.withTaken(parameters)
	t := st.self.typ
	for _, p := range parameters {
		st.parameters, t.args = append(st.parameters, p.variable), append(t.args, p.use())
	}
	body := typeTerm(t)
	isData := func(f *structField) bool { return f.failure == nil && !f.typ.is(proofKind) }
	if slices.ContainsFunc(slices.Concat(d.Binders, d.Type), func(t syntax.Token) bool { return t.Is("Prop") }) && !slices.ContainsFunc(st.fields, isData) {
		body = &expr{op: holdsOp, typ: propType, denotes: t}
	}
	body = abstract(parameters, body)
	d.definition = &definition{name: d.Name, typ: body.typ, body: body, structure: st}
}

// addFields elaborates the fields of a structure, each apart from the others, and
// returns the scope that holds them.
func (el *elaborator) addFields(st *structure, d *declaration, s *scope) *scope {
	header := slices.Concat(d.Binders, d.Type)
	for i := leanterm.TopLevel(header, "extends"); i >= 0; i = leanterm.TopLevel(header, ",") {
		header = header[i+1:]
		end := len(header)
		if next := leanterm.TopLevel(header, ","); next >= 0 {
			end = next
		}
		s = el.inherit(st, leanterm.Parse(header[:end]), s)
	}
	code := d.code()
	for _, written := range leanterm.StructureFields(code[min(1, len(code)):]) {
		f := &structField{id: d.ShortName() + "." + written.Name, name: written.Name}
		own := &elaborator{environment: el.environment, within: el.within}
		f.failure = try(func() {
			f.typ = own.asType(written.Term, s)
			own.settle()
		})
		st.fields = append(st.fields, f)
		s = s.with(f.name, st.use(f))
	}
	return s
}

// use returns a field as the later fields of its structure see it.
func (s *structure) use(f *structField) *expr {
	switch {
	case f.failure != nil:
		return &expr{op: failedOp, typ: unknown(), failure: f.failure}
	case f.typ.is(proofKind):
		return &expr{op: proofOp, typ: f.typ}
	}
	return &expr{op: fieldOp, typ: f.typ, text: f.name, args: []*expr{s.self.use()}}
}

// inherit copies the fields of a structure that another extends.
func (el *elaborator) inherit(st *structure, n *leanterm.Node, s *scope) *scope {
	parent := el.asType(n, s).resolved()
	if parent.kind == proofKind && parent.term != nil {
		for _, field := range conditions(parent.term) {
			st.fields = append(st.fields, &structField{id: field.ID, name: field.Name, typ: &typ{kind: proofKind, term: field.term}})
		}
		return s
	}
	if parent.kind != structKind {
		fail(n, "flare cannot list its fields")
	}
	for _, inherited := range parent.structure.fields {
		f := *inherited
		if f.failure == nil {
			f.typ = el.fieldType(inherited, parent, st.self.use())
		}
		st.fields = append(st.fields, &f)
		s = s.with(f.name, st.use(&f))
	}
	return s
}

// record elaborates the fields of a structure's value, each apart from the others.
func (el *elaborator) record(n *leanterm.Node, written leanterm.Record, s *scope, expected *typ) *expr {
	t := expected.resolved()
	if t.kind != structKind {
		fail(n, "flare finds a record here, where it expects %s", t)
	}
	e := &expr{op: recordOp, typ: t, variable: &variable{typ: t}, source: n}
	for i, f := range t.structure.fields {
		var value *expr
		own := &elaborator{environment: el.environment, within: el.within}
		failure := f.failure
		if failure == nil {
			failure = try(func() {
				value = own.check(entryFor(n, written, i, f), s, own.fieldType(f, t, e.variable.use()))
				own.settle()
			})
		}
		if failure != nil {
			value = &expr{op: failedOp, typ: unknown(), failure: failure}
		}
		e.args = append(e.args, value)
	}
	return e
}

func entryFor(n *leanterm.Node, written leanterm.Record, position int, f *structField) *leanterm.Node {
	for i, entry := range written.Entries {
		if entry.Name == f.name || entry.Name == "" && i == position {
			return entry.Term
		}
	}
	if len(written.Source) == 0 {
		fail(n, "it gives %s no value", f.name)
	}
	if source := written.Source[:len(written.Source)-1]; len(source) > 1 {
		return &leanterm.Node{Shape: leanterm.Projected, Text: f.name, Parts: []*leanterm.Node{leanterm.Parse(source)}, Tokens: source}
	}
	return &leanterm.Node{Shape: leanterm.Named, Text: written.Source[0].Text + "." + f.name}
}
