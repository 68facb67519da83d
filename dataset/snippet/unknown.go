package snippet

// unknown is a value that flare does not work out, such as the time or the text
// of a variable. A script may compute with it, print it or name something by it.
// Any other use could change the model, and is refused. It says what it is.
type unknown string

func (u unknown) typeName() string { return string(u) }

func (u unknown) refuse() { refuse("a use of %s, other than to print it,", string(u)) }

func (u unknown) operate(*Machine, operator, value, bool) value { return u }
func (u unknown) sign(*Machine, string) value                   { return u }
func (u unknown) relate(*Machine, comparison, value) value      { u.refuse(); return nil }
func (u unknown) truth() bool                                   { u.refuse(); return false }

// checkKnown refuses an unknown value.
func checkKnown(v value) {
	if u, ok := v.(unknown); ok {
		u.refuse()
	}
}
