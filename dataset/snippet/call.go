package snippet

import (
	"maps"
	"slices"
	"strings"

	"flare/dataset/textfile"
)

// signature says how arguments become the slots of a call.
type signature struct {
	name       string
	params     []string
	optional   []bool
	positional int  // how many of params take an argument by position
	variadic   bool // params[positional] takes the rest, as a tuple
	open       bool // the last of params takes the other named arguments, as a dict
}

// keywords are the named arguments of a call.
type keywords struct {
	names  []string
	values []value
}

// spread puts the entries of each "**" dict in its place.
func (m *Machine) spread(written keywords) (named keywords) {
	add := func(name string, v value) {
		m.spend(len(named.names))
		if slices.Contains(named.names, name) {
			fail("the argument %s is given twice", name)
		}
		named.names, named.values = append(named.names, name), m.push(named.values, v)
	}
	for i, name := range written.names {
		if name != "**" {
			add(name, written.values[i])
			continue
		}
		d, ok := written.values[i].(*dict)
		if !ok {
			fail("** needs a dict, not %s", m.describe(written.values[i]))
		}
		for key, v := range d.pairs {
			add(m.needString(key), v)
		}
	}
	return named
}

// bind fills slots, and leaves an absent optional argument nil.
func (s *signature) bind(m *Machine, slots, args []value, named keywords) {
	n := copy(slots[:s.positional], args)
	if s.variadic {
		slots[s.positional] = m.newTuple(args[n:]...)
	} else if n < len(args) {
		fail("%s was given too many arguments", s.name)
	}
	known := s.params
	if s.open {
		known = known[:len(known)-1]
		slots[len(known)] = m.newDict()
	}
	for i, name := range named.names {
		at := slices.Index(known, name)
		if at < 0 || s.variadic && at == s.positional {
			if s.open {
				m.store(slots[len(known)].(*dict), str(name), named.values[i])
				continue
			}
			panic(fault{ErrUnsupported, s.name + " takes no argument named " + name + suggest(name, s.params)})
		}
		if slots[at] != nil {
			fail("%s was given %s twice", s.name, name)
		}
		slots[at] = named.values[i]
	}
	for i := n; i < len(s.params); i++ {
		if slots[i] == nil && !s.optional[i] {
			fail("%s needs its argument %s", s.name, s.params[i])
		}
	}
}

func suggest(name string, known []string) string {
	if near := textfile.Suggest(name, known); near != "" {
		return "; did you mean " + near + "?"
	}
	return ""
}

// native is a function written in Go. It owns a, which has a slot for each
// parameter of its signature.
type native func(m *Machine, a []value) value

type builtin struct {
	signature
	run native
}

// method is a builtin whose first argument is given.
type method struct {
	self value
	*builtin
}

// routine is a compiled def or lambda.
type routine struct {
	signature
	body        statement
	size        int // of its frame
	height      int
	isGenerator bool
}

// function is a routine with the values that it closes over.
type function struct {
	*routine
	defaults []value
	outer    *frame
}

func (*builtin) typeName() string  { return "function" }
func (*function) typeName() string { return "function" }

// library is the members of a module, or the methods of a type.
type library map[string]value

// define makes builtins from signatures such as "max(*items, key?)". A "?"
// marks an optional parameter, those after a "*" must be named, and a last one
// with "**" takes all other named arguments.
func define(natives map[string]native) library {
	lib := library{}
	for text, run := range natives {
		name, params, _ := strings.Cut(strings.TrimSuffix(text, ")"), "(")
		b := &builtin{signature{name: name}, run}
		starred := false
		for _, param := range strings.Fields(strings.ReplaceAll(params, ",", " ")) {
			if strings.HasPrefix(param, "**") {
				starred, b.open = true, true
			} else if param[0] == '*' {
				starred, b.variadic = true, param != "*"
			}
			if !starred {
				b.positional++
			}
			if param != "*" {
				b.params = append(b.params, strings.Trim(param, "*?"))
				b.optional = append(b.optional, strings.HasSuffix(param, "?"))
			}
		}
		lib[name] = b
	}
	return lib
}

func (l library) with(more library) library {
	maps.Copy(l, more)
	return l
}

// rest returns the arguments that a "*" parameter took.
func rest(v value) []value { return v.(*tuple).items }

func (m *Machine) call(callee value, args ...value) value {
	return m.callWith(callee, args, keywords{})
}

func (m *Machine) callWith(callee value, args []value, named keywords) value {
	switch callee := callee.(type) {
	case *function:
		return m.callFunction(callee, args, named)
	case *builtin:
		return m.callBuiltin(callee, args, named)
	case *method:
		return m.callBuiltin(callee.builtin, append([]value{callee.self}, args...), named)
	case callable:
		return callee.call(m, args, named)
	}
	fail("%s cannot be called", m.describe(callee))
	return nil
}

func (m *Machine) callBuiltin(b *builtin, args []value, named keywords) value {
	if m.script != nil && !b.variadic && len(args) > b.positional { // Python's own may take more
		refuse("%s with so many arguments", b.name)
	}
	m.spend(12)
	slots := m.makeValues(len(b.params))
	b.bind(m, slots, args, named)
	m.descend(nestedDepth)
	result := b.run(m, slots)
	m.ascend(nestedDepth)
	return result
}

func (m *Machine) callFunction(fn *function, args []value, named keywords) value {
	m.spend(16)
	f := m.newFrame(fn.outer, fn.size)
	fn.bind(m, f.vars, args, named)
	for i, otherwise := range fn.defaults {
		if share(f.vars[i]) == nil {
			f.vars[i] = otherwise
		}
	}
	if fn.isGenerator {
		f.capture()
		return m.newIterator(func(yield func(value) bool) {
			f.yield = yield
			fn.enter(f)
		})
	}
	result := fn.enter(f)
	m.release(f)
	return result
}

func (r *routine) enter(f *frame) value {
	at := f.m.at
	f.m.descend(nestedDepth + r.height)
	f.result = none
	r.body(f)
	f.m.ascend(nestedDepth + r.height)
	f.m.at = at
	return f.result
}
