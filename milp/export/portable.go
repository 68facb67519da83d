package export

import (
	"slices"
	"strconv"
	"strings"

	"flare/milp"
	"flare/milp/rat"
)

// portable restates what some reader refuses or misreads. The model's own
// columns and rows keep their places.
func portable(model *milp.Model) milp.Model {
	m := *model
	m.Name, m.Columns, m.Rows = legalName(m.Name), slices.Clone(m.Columns), slices.Clip(m.Rows)
	portableGeneral(&m)
	one := rat.Int(1)
	// Readers differ on the sign of a constant in MPS, and GLPK takes none in LP.
	if constant := m.Objective.Constant; !constant.IsZero() || len(m.Columns) == 0 {
		m.Objective.Terms = append(slices.Clip(m.Objective.Terms), milp.Term{Column: len(m.Columns), Coef: constant})
		m.Columns = append(m.Columns, milp.Column{Name: "constant", Lower: milp.At(one), Upper: milp.At(one)})
	}
	taken := map[string]bool{}
	for i := range m.Columns {
		c := &m.Columns[i]
		c.Name = legalName(c.Name)
		for taken[c.Name] {
			c.Name += "#" + strconv.Itoa(i)
		}
		taken[c.Name] = true
		if c.Integer {
			c.Lower.Value, c.Upper.Value = c.Lower.Value.Ceil(), c.Upper.Value.Floor()
		}
		if c.Lower.Finite && c.Upper.Finite && c.Upper.Value.Less(c.Lower.Value) {
			m.Rows = append(m.Rows, milp.Row{Terms: []milp.Term{{Column: i, Coef: one}}, RHS: c.Upper.Value, Source: -1})
			c.Upper = milp.Bound{}
		}
	}
	if len(m.Rows) == 0 {
		m.Rows = []milp.Row{{Source: -1}}
	}
	return m
}

// portableGeneral keeps a column semi-continuous only if its range is positive and
// finite, makes each indicator's column a plain binary, and drops idle sets.
func portableGeneral(m *milp.Model) {
	m.Indicators = slices.Clip(m.Indicators)
	m.SOS = slices.DeleteFunc(slices.Clone(m.SOS), func(set milp.SOS) bool { return len(set.Columns) <= set.Type })
	for _, c := range m.Indicators {
		m.Columns[c.Column].MakeBinary()
	}
	for i, c := range m.Columns {
		if c.Integer {
			c.Lower.Value, c.Upper.Value = c.Lower.Value.Ceil(), c.Upper.Value.Floor()
		}
		positive := c.Lower.Finite && c.Lower.Value.Sign() > 0
		if !c.Semi || positive && c.Upper.Finite && !c.Upper.Value.Less(c.Lower.Value) && !c.IsBinary() {
			continue
		}
		m.Columns[i].Lower, m.Columns[i].Upper = c.Hull()
		m.Columns[i].Semi = false
		within := milp.Row{Terms: []milp.Term{{Column: i, Coef: rat.Int(1)}}, Sense: milp.Equal, Source: -1}
		zero := within
		switch {
		case positive:
			within.Sense, within.RHS = milp.GreaterEqual, c.Lower.Value
		case c.Upper.Finite && c.Upper.Value.Sign() < 0:
			within.Sense, within.RHS = milp.LessEqual, c.Upper.Value
		default:
			continue
		}
		on := m.AddAuxiliary(milp.Column{Name: "on"})
		m.AddIndicator(on, true, within)
		m.AddIndicator(on, false, zero)
	}
	for _, c := range m.Indicators {
		fixByRows(m, c.Column)
	}
}

// fixByRows moves to rows the bounds that fix a binary, since readers differ on
// whether declaring one resets them.
func fixByRows(m *milp.Model, column int) {
	c := &m.Columns[column]
	terms := []milp.Term{{Column: column, Coef: rat.Int(1)}}
	if c.Lower.Value.Sign() > 0 {
		m.Rows = append(m.Rows, milp.Row{Terms: terms, Sense: milp.GreaterEqual, RHS: c.Lower.Value, Source: -1})
	}
	if c.Upper.Value.Less(rat.Int(1)) {
		m.Rows = append(m.Rows, milp.Row{Terms: terms, Sense: milp.LessEqual, RHS: c.Upper.Value, Source: -1})
	}
	c.Lower, c.Upper = milp.At(rat.Rat{}), milp.At(rat.Int(1))
}

func uniqueName(name string, taken map[string]bool) string {
	name = legalName(name)
	for taken[name] {
		name += "#" + strconv.Itoa(len(taken))
	}
	taken[name] = true
	return name
}

var reserved = strings.Fields(`bin binaries binary bound bounds e end free gen general generals int integer integers max maximise
	maximize maximum min minimise minimize minimum obj s.t. semi semis sos st st. subject such that to`)

// legalName turns x[0,1] into x(0,1), and keeps clear of keywords and numbers.
func legalName(name string) string {
	const maxLength = 80
	name = strings.Map(func(r rune) rune {
		switch {
		case r == '[':
			return '('
		case r == ']':
			return ')'
		case r < 128 && (r|0x20 >= 'a' && r|0x20 <= 'z' || strings.ContainsRune("0123456789(),.", r)):
			return r
		}
		return '_'
	}, name)
	name = name[:min(len(name), maxLength)]
	lower := strings.ToLower(name)
	if name == "" || strings.ContainsAny(name[:1], "0123456789(),.") || slices.Contains(reserved, lower) ||
		strings.HasPrefix(lower, "inf") || strings.HasPrefix(lower, "nan") ||
		lower[0] == 'e' && strings.ContainsAny(lower[1:2], "0123456789") {
		return "_" + name
	}
	return name
}
