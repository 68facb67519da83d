package snippet

import "flare/milp/rat"

// value is a Python value. nil is an unset variable or an absent argument.
type value interface {
	// typeName is what Python calls the type.
	typeName() string
}

type (
	noneType struct{}
	boolean  bool
	str      string

	// integer is an int that rat.Rat holds as an int64.
	integer int64

	// number is a float, which is exact here, or a larger int.
	number struct {
		rat.Rat
		isFloat bool
		cost    int32   // the steps that it takes to compare or to hash it
		near    float64 // within a few roundings of it
		python  float64 // what CPython holds; see rounding.go
		origin  *origin // nil unless it is a computed float
	}

	// infinity is float("inf") if 1, and its negative if -1.
	infinity int8

	tuple struct{ items []value }

	list struct {
		items     []value
		selection selection
	}

	// span is a range.
	span struct{ start, step, length int64 }

	// opaque is an object that a snippet may hold but not look into.
	opaque string
)

var none value = noneType{}

func (noneType) typeName() string { return "NoneType" }
func (boolean) typeName() string  { return "bool" }
func (str) typeName() string      { return "str" }
func (integer) typeName() string  { return "int" }
func (infinity) typeName() string { return "float" }
func (*tuple) typeName() string   { return "tuple" }
func (*list) typeName() string    { return "list" }
func (*span) typeName() string    { return "range" }
func (o opaque) typeName() string { return string(o) }

func (n *number) typeName() string {
	if n.isFloat {
		return "float"
	}
	return "int"
}

func (s *span) at(i int64) value { return integer(s.start + i*s.step) }

// given reports whether an optional argument is there and is not None.
func given(v value) bool { return v != nil && v != none }

// newTuple copies items.
func (m *Machine) newTuple(items ...value) *tuple {
	t := &tuple{m.makeValues(len(items))}
	copy(t.items, items)
	m.spend(6)
	return t
}

func (m *Machine) newList(items []value) *list {
	m.reserve(64)
	return &list{items: items}
}

func truth(v value) bool {
	if b, ok := v.(boolean); ok {
		return bool(b)
	}
	return truthOfOther(v)
}

// isTrue is truth, but in a script it takes as true what Python does.
func (m *Machine) isTrue(v value) bool {
	if b, ok := v.(boolean); ok {
		return bool(b)
	}
	switch v.(type) {
	case variable, *linear, *iterator, *function, *builtin, *method:
		if m.script != nil {
			return true
		}
	}
	return truthOfOther(v)
}

func truthOfOther(v value) bool {
	switch v := v.(type) {
	case noneType:
		return false
	case integer:
		return v != 0
	case *number:
		return v.truth()
	case str:
		return v != ""
	case *relation:
		notMILP("a constraint is neither true nor false: give it to addConstr alone, and split one such as 0 <= x <= 1 in two")
	case variable, *linear:
		panic(fault{ErrUnsupported, "a variable has no value yet, so it cannot decide an if, an and or an or"})
	case *iterator:
		panic(fault{ErrUnsupported, "a generator counts as true even if its items are false: put all(…) or any(…) around it"})
	case *function, *builtin, *method:
		panic(fault{ErrUnsupported, "a function counts as true whatever it would return: call it"})
	case opaque:
		refuse("the truth of %s", v)
	case truthful:
		return v.truth()
	}
	n, sized := length(v)
	return !sized || n > 0
}

func length(v value) (n int64, ok bool) {
	switch v := v.(type) {
	case *list:
		return int64(len(v.items)), true
	case *tuple:
		return int64(len(v.items)), true
	case *set:
		return int64(v.used), true
	case *dict:
		return int64(v.used), true
	case *view:
		return int64(v.dict.used), true
	case *span:
		return v.length, true
	case *graph:
		return int64(v.neighbors.used), true
	case sized:
		return v.length(), true
	}
	return 0, false
}

// sequence returns the items of a list or a tuple, without copying them.
func sequence(v value) (items []value, ok bool) {
	switch v := v.(type) {
	case *list:
		return v.items, true
	case *tuple:
		return v.items, true
	}
	return nil, false
}
