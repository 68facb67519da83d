package leanread

import (
	"fmt"
	"slices"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/internal/leanterm"
)

// Formulation is a Formulation.lean.
type Formulation struct {
	// Fields are those of Params, Vars and Feasible, then obj, the helpers that
	// they use, the formulation, and the file's instances and notation.
	Fields []*Field

	// Faults say how the formulation is not built from those fields.
	Faults []Fault

	file                   *file
	params, vars, feasible structure
	objective              *declaration
	restated               int // of the Faults
	indices                map[*formula.Symbol]indices
}

// Fault is something amiss at a line.
type Fault struct {
	Line    int
	Message string
}

// IsOnlyRestated reports whether each fault is a part of the formulation that is written
// in place of its name, which running the whole may show to be harmless.
func (f *Formulation) IsOnlyRestated() bool { return f.restated == len(f.Faults) }

// structure is Params, Vars or Feasible.
type structure struct {
	declaration *declaration
	fields      []*Field
	members     *scope
}

// ReadFormulation finds a formulation's fields. Call Interpret for their meaning.
func ReadFormulation(text string) *Formulation {
	f := &Formulation{file: parseFile(text)}
	assembly := f.findAssembly()
	var given record
	if assembly != nil {
		var ok bool
		given, ok = assembly.record(Assembly)
		if !ok {
			f.fault(assembly.Start.Line, "%s is not a plain list of Params, Vars, Feasible and obj", assembly.ShortName())
			assembly = nil
		}
		given = given.named([]string{"Params", "Vars", "feasible", "obj"})
	}
	f.params.declaration = f.findPart(assembly, given, "Params", "Params")
	f.vars.declaration = f.findPart(assembly, given, "Vars", "Vars")
	f.feasible.declaration = f.findPart(assembly, given, "feasible", "Feasible")
	f.objective = f.findPart(assembly, given, "obj", "obj")

	f.params.fields = f.fieldsOf(f.params.declaration, Parameter, 0)
	f.vars.fields = f.fieldsOf(f.vars.declaration, Variable, 0)
	f.feasible.fields = f.fieldsOf(f.feasible.declaration, Condition, 0)
	f.Fields = slices.Concat(f.params.fields, f.vars.fields, f.feasible.fields)
	if f.objective != nil {
		f.Fields = append(f.Fields, f.objective.whole(Objective))
	}
	for _, used := range f.Uses(f.Fields...) {
		if !slices.Contains(f.Fields, used) {
			f.Fields = append(f.Fields, used)
		}
	}
	f.Faults = append(f.Faults, doubts(f.Fields)...)
	for _, d := range f.file.declarations {
		if d.isAssembly() {
			f.Fields = append(f.Fields, d.whole(Assembly))
		}
	}
	f.Fields = append(f.Fields, f.file.ambient...)
	numberRepeats(f.Fields)
	return f
}

// doubts checks the names of the declarations that hold the fields.
func doubts(fields []*Field) []Fault {
	var faults []Fault
	for _, field := range fields {
		if fault := (Fault{field.owner.Start.Line, field.owner.doubt()}); fault.Message != "" && !slices.Contains(faults, fault) {
			faults = append(faults, fault)
		}
	}
	return faults
}

// numberRepeats makes the fields' ids differ.
func numberRepeats(fields []*Field) {
	seen := map[string]int{}
	for _, field := range fields {
		if seen[field.ID]++; seen[field.ID] > 1 {
			field.ID = fmt.Sprintf("%s#%d", field.ID, seen[field.ID])
		}
	}
}

func (f *Formulation) fault(line int, format string, args ...any) {
	f.Faults = append(f.Faults, Fault{Line: line, Message: fmt.Sprintf(format, args...)})
}

// findAssembly returns the MILPFormulation, and prefers one named formulation.
func (f *Formulation) findAssembly() *declaration {
	var found *declaration
	for _, d := range f.file.declarations {
		if d.ShortName() == "MILPFormulation" || d.ShortName() == "MILPReformulation" {
			f.fault(d.Start.Line, "this file declares its own %s, which hides the real one", d.ShortName())
		}
		if !d.isAssembly() {
			continue
		}
		if found != nil {
			f.fault(d.Start.Line, "there is a second MILPFormulation here, and only one is audited")
		}
		if found == nil || (d.ShortName() == "formulation" && found.ShortName() != "formulation") {
			found = d
		}
	}
	if found == nil {
		f.fault(1, "no definition here has the type MILPFormulation")
	}
	return found
}

// findPart returns the declaration to audit for one field of the formulation: the
// one with the usual name, or the one that the field names if there is no such.
func (f *Formulation) findPart(assembly *declaration, given record, field, usual string) *declaration {
	if assembly == nil {
		return f.file.resolve(usual, "")
	}
	audited := f.file.resolve(usual, assembly.Namespace)
	value := given.field(field)
	if value == nil {
		f.fault(assembly.Start.Line, "%s does not say what its %s is", assembly.ShortName(), field)
		return audited
	}
	var used *declaration
	if name := leanterm.EtaReduced(value.term); name != "" {
		used = f.file.resolve(name, assembly.Namespace)
	}
	if used != nil && (audited == nil || used.ShortName() == usual) {
		return used
	}
	f.fault(value.Line, "%s is built with `%s %s`, and not from the audited %s", assembly.ShortName(), field, syntax.Join(value.code), usual)
	f.restated++
	return audited
}

// fieldsOf lists a structure's fields, those that it inherits first.
func (f *Formulation) fieldsOf(d *declaration, role Role, depth int) []*Field {
	const mostAncestors = 4
	switch {
	case d == nil:
		return nil
	case d.Keyword != "structure" && d.Keyword != "class" && role == Condition:
		return d.conjunctFields(d.body())
	case d.Keyword != "structure" && d.Keyword != "class":
		f.fault(d.Start.Line, "%s is not a structure, so flare cannot list its fields", d.ShortName())
		return nil
	}
	var fields []*Field
	header := slices.Concat(d.Binders, d.Type)
	for i := leanterm.TopLevel(header, "extends"); i >= 0 && i+1 < len(header); {
		header = header[i+1:]
		parent := f.file.resolve(header[0].Text, d.Namespace)
		if parent == nil || parent.Start.Line >= d.Start.Line || depth == mostAncestors {
			f.fault(d.Start.Line, "%s extends %s, whose fields flare cannot list", d.ShortName(), header[0].Text)
		} else {
			fields = append(fields, f.fieldsOf(parent, role, depth+1)...)
		}
		i = leanterm.TopLevel(header, ",")
	}
	return append(fields, d.structureFields(role)...)
}

// Uses lists the parameters, variables and definitions on which the meaning of
// the fields depends, directly or not.
func (f *Formulation) Uses(fields ...*Field) []*Field {
	seen := map[*Field]bool{}
	queue := slices.Clone(fields)
	for _, field := range fields {
		seen[field] = true
	}
	for next := 0; next < len(queue); next++ {
		for _, used := range f.mentions(queue[next]) {
			if !seen[used] {
				seen[used] = true
				queue = append(queue, used)
			}
		}
	}
	return queue[len(fields):]
}

// mentions goes by names alone, so that it also covers terms that were not read.
func (f *Formulation) mentions(field *Field) []*Field {
	if field.owner == nil || field.Role == Assembly {
		return nil
	}
	var found []*Field
	for i, token := range field.code {
		if token.Kind != syntax.Word {
			continue
		}
		parts := syntax.Parts(token.Text)
		name := ""
		for at, part := range parts {
			isMember := at > 0 || (i > 0 && field.code[i-1].Is("."))
			found = append(found, f.dataFields(part, isMember, field.owner)...)
			name += part
			if isMember {
				found = append(found, f.helper(field.owner, "Params."+part)...)
				found = append(found, f.helper(field.owner, "Vars."+part)...)
			}
			found = append(found, f.helper(field.owner, name)...)
			name += "."
		}
	}
	return found
}

// dataFields returns the parameters and variables that a name may mean: any of
// them after a dot, and otherwise only those of the structure being declared.
func (f *Formulation) dataFields(name string, isMember bool, within *declaration) []*Field {
	var found []*Field
	for _, s := range []structure{f.params, f.vars} {
		for _, field := range s.fields {
			if field.Name == name && (field.Role == Parameter || field.Role == Variable) && (isMember || within == s.declaration || within == field.owner) {
				found = append(found, field)
			}
		}
	}
	return found
}

func (f *Formulation) helper(within *declaration, name string) []*Field {
	d := within.file.resolve(name, within.Namespace)
	if d == nil {
		d = f.file.resolve(name, "")
	}
	isPart := d == f.params.declaration || d == f.vars.declaration || d == f.feasible.declaration
	if d == nil || d.isProof() || isPart || d.isAssembly() {
		return nil
	}
	return []*Field{d.whole(Helper)}
}
