package exact

import (
	"flare/milp"
	"flare/milp/rat"
)

// span is the interval in which a variable or a row's sum must lie.
type span struct{ lower, upper milp.Bound }

func (s *span) raise(value rat.Rat) {
	if !s.lower.Finite || s.lower.Value.Less(value) {
		s.lower = milp.At(value)
	}
}

func (s *span) cap(value rat.Rat) {
	if !s.upper.Finite || value.Less(s.upper.Value) {
		s.upper = milp.At(value)
	}
}

// require narrows the span of x to where "coef·x sense rhs" holds.
func (s *span) require(coef rat.Rat, sense milp.Sense, rhs rat.Rat) {
	value := rhs.Div(coef)
	isUpper := (sense == milp.LessEqual) == (coef.Sign() > 0)
	if sense == milp.Equal || isUpper {
		s.cap(value)
	}
	if sense == milp.Equal || !isUpper {
		s.raise(value)
	}
}

func (s *span) intersect(other span) {
	if other.lower.Finite {
		s.raise(other.lower.Value)
	}
	if other.upper.Finite {
		s.cap(other.upper.Value)
	}
}

// round narrows the span to the integers in it.
func (s *span) round() {
	s.lower.Value, s.upper.Value = s.lower.Value.Ceil(), s.upper.Value.Floor()
}

func (s *span) empty() bool {
	return s.lower.Finite && s.upper.Finite && s.upper.Value.Less(s.lower.Value)
}

func (s *span) single() bool {
	return s.lower.Finite && s.upper.Finite && s.upper.Value.Equal(s.lower.Value)
}

// end returns the upper bound for a positive direction, else the lower one.
func (s *span) end(direction int) *milp.Bound {
	if direction > 0 {
		return &s.upper
	}
	return &s.lower
}

// outside returns -1 if value is below the span, 1 if above, else 0.
func (s *span) outside(value rat.Rat) int {
	switch {
	case s.lower.Finite && value.Less(s.lower.Value):
		return -1
	case s.upper.Finite && s.upper.Value.Less(value):
		return 1
	}
	return 0
}
