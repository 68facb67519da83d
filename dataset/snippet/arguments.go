package snippet

import (
	"cmp"
	"slices"
	"strings"
)

// commandLine is a script's ArgumentParser. A script runs with no arguments, so
// each option has its default.
type commandLine struct {
	names    []string
	defaults []func() value // a default that is text is converted only when it is parsed
}

func (*commandLine) typeName() string { return "command line" }

func commandLineModule() library {
	return define(map[string]native{
		"ArgumentParser(prog?, *, usage?, description?, epilog?, formatter_class?)": func(m *Machine, _ []value) value {
			m.reserve(64)
			return &commandLine{}
		},
	}).with(outputs("ArgumentDefaultsHelpFormatter RawDescriptionHelpFormatter RawTextHelpFormatter"))
}

func commandLineMethods() library {
	return define(map[string]native{
		"add_argument(self, *flags, default?, type?, action?, nargs?, required?, dest?, choices?, help?, metavar?)": addArgument,
		"parse_args(self)": func(m *Machine, a []value) value {
			line, parsed := a[0].(*commandLine), m.newNamespace()
			for i, name := range line.names {
				parsed.setField(m, name, line.defaults[i]())
			}
			return parsed
		},
	})
}

func addArgument(m *Machine, a []value) value {
	line, flags, fallback, convert, action, count := a[0].(*commandLine), rest(a[1]), a[2], a[3], a[4], a[5]
	if len(flags) == 0 {
		fail("add_argument needs a name")
	}
	long := slices.IndexFunc(flags, func(flag value) bool { return strings.HasPrefix(m.needString(flag), "--") })
	flag := m.needString(flags[max(0, long)])
	name, isOption := flag, strings.HasPrefix(flag, "-")
	if isOption {
		name = strings.ReplaceAll(strings.TrimLeft(flag, "-"), "-", "_")
	}
	name = m.needString(cmp.Or[value](a[7], str(name)))
	switch action {
	case nil, str("store"):
	case str("store_true"), str("store_false"):
		fallback = cmp.Or[value](fallback, boolean(action == str("store_false")))
	default:
		refuse("the action %s of an argument", m.brief(action))
	}
	if slices.Contains(line.names, name) || !isOption && count != nil && count != str("?") {
		refuse("an argument that takes several values, or shares its name,")
	}
	required := truth(orNone(a[6])) || !isOption && count == nil
	m.reserve(160)
	m.spend(len(line.names))
	line.names = append(line.names, name)
	line.defaults = append(line.defaults, func() value {
		if required {
			notMILP("the script needs %s on its command line, and flare runs it with none; give that argument a default", flag)
		}
		if is[str](fallback) && given(convert) {
			return m.call(convert, fallback)
		}
		return orNone(fallback)
	})
	return unknown("an argument of a parser")
}
