package align

import "flare/milp"

// constraint is a row, an indicator with its row, or a set.
type constraint struct {
	row       *milp.Row
	indicator *milp.Indicator
	set       *milp.SOS
}

func constraintCount(m *milp.Model) int { return len(m.Rows) + len(m.Indicators) + len(m.SOS) }

// constraintAt counts through the rows, then the indicators, then the sets.
func constraintAt(m *milp.Model, i int) constraint {
	if i < len(m.Rows) {
		return constraint{row: &m.Rows[i]}
	}
	i -= len(m.Rows)
	if i < len(m.Indicators) {
		return constraint{row: &m.Indicators[i].Row, indicator: &m.Indicators[i]}
	}
	return constraint{set: &m.SOS[i-len(m.Indicators)]}
}

func (c constraint) name() string {
	if c.set != nil {
		return c.set.Name
	}
	return c.row.Name
}
