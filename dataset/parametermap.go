package dataset

import (
	"slices"
	"strings"

	"flare/dataset/textfile"
)

// parseMap reads a map.json, leaving its "metadata" behind.
func parseMap(file textfile.Value) (Map, error) {
	var d decoder
	r := d.record(named("the map", file), "definitions", "parameters", "metadata")
	return Map{
		File:        file.File,
		Definitions: d.namedRows(r.get("definitions"), "definition"),
		Parameters:  d.namedRows(r.get("parameters"), "map entry"),
	}, d.err
}

// complete gives each parameter of b that the map leaves out the value of a's
// parameter of that name. advice says where the user would add an entry.
func (m *Map) complete(a, b *Formulation, advice string) error {
	fromA, wanted := symbolNames(a.Parameters), symbolNames(b.Parameters)
	mapped := map[string]bool{}
	for _, entry := range m.Parameters {
		if !slices.Contains(wanted, entry.Name) {
			return textfile.Errorf(m.File, entry.Line, "B has no parameter %s%s", entry.Name, textfile.Hint(entry.Name, wanted))
		}
		mapped[entry.Name] = true
	}
	for _, parameter := range b.Parameters {
		name := parameter.Name
		if mapped[name] {
			continue
		}
		if !slices.Contains(fromA, name) {
			if near := textfile.Suggest(name, fromA); near != "" {
				advice = "rename it to " + near + ", or " + advice
			}
			return textfile.Errorf(b.File, parameter.Line, "A has no parameter %s, and no map says how to compute it; %s", name, advice)
		}
		m.Parameters = append(m.Parameters, Row{Name: name, Code: name + " = " + name})
	}
	return nil
}

// IsIdentity reports whether each parameter of B is A's parameter of that name.
func (m *Map) IsIdentity() bool {
	computed := func(entry Row) bool { return strings.ReplaceAll(entry.Code, " ", "") != entry.Name+"="+entry.Name }
	return m.Prose == "" && len(m.Definitions) == 0 && !slices.ContainsFunc(m.Parameters, computed)
}
