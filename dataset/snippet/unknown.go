package snippet

import (
	"slices"
	"strings"
)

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

// These have methods too, since a script goes on to word a message with them.
const (
	theTime  = unknown("the time")
	somePath = unknown("a path")
	someText = unknown("a text that flare does not work out")
)

// harmlessMembers neither change their owner nor read a file.
var harmlessMembers = map[unknown]string{
	theTime:  "now today date strftime isoformat timestamp total_seconds seconds",
	somePath: "parent name stem resolve absolute joinpath with_name with_suffix mkdir",
	someText: "replace strip lower upper title ljust rjust center",
}

func (u unknown) field(_ *Machine, name string) value {
	if !slices.Contains(strings.Fields(harmlessMembers[u]), name) {
		u.refuse()
	}
	return u
}

func (u unknown) call(*Machine, []value, keywords) value {
	if harmlessMembers[u] == "" {
		u.refuse()
	}
	return u
}

// unknownFunctions makes functions that do nothing, and give result.
func unknownFunctions(result unknown, names string) library {
	natives := map[string]native{}
	for _, name := range strings.Fields(names) {
		natives[name+"(*args, **named)"] = func(*Machine, []value) value { return result }
	}
	return define(natives)
}
