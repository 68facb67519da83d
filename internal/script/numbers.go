package script

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/milp/rat"
)

// Some of what a sample shows is chance unless its name says otherwise.
var (
	risingName  = regexp.MustCompile(`(?i)break|knot|threshold|tier|bracket|cum|^(bps?|xs|x_?pts|x_?points|levels)$`)
	percentName = regexp.MustCompile(`(?i)percent|pct`)
	bigName     = regexp.MustCompile(`^M$|(?i)^(big|large|huge)`)
)

var (
	zero = rat.Rat{}
	one  = rat.Int(1)
)

// shortName is what the scripts call the values of a shape.
func (s *Shape) shortName() string {
	name := strings.TrimSuffix(s.name, strings.Repeat("[…]", strings.Count(s.name, "[…]")))
	if !strings.Contains(name, "[") {
		return name
	}
	if _, key, ok := strings.Cut(s.name, `["`); ok {
		key, _, _ = strings.Cut(key, `"`)
		return key
	}
	return s.cells[0].name
}

func (s *Shape) inferNumbers(slots []slot, asserted map[string]bool) {
	n := &Numbers{square: -1, float: true}
	s.Numbers = n
	for i := len(s.axes) - 2; i >= 0; i-- {
		if s.axes[i] == s.axes[i+1] && s.axes[i].extent != nil {
			n.square = i
		}
	}
	n.findPatterns(s, slots)
	for _, here := range slots {
		d := *here.value
		_, fixed := n.fixedAt(here.at)
		switch {
		case isSpecial(d) && !fixed && !slices.ContainsFunc(n.specials, d.Equal):
			n.specials = append(n.specials, d)
		case !fixed && !isSpecial(d):
			n.values = append(n.values, d.Number)
			n.truth, n.float = d.Kind() == snippet.BoolData, n.float && isFloat(d)
		}
	}
	n.sumsToOne = s.outer != nil && all(byTable(slots), func(group []slot) bool { return len(group) > 1 && sumOf(group).Equal(one) })
	n.balanced = s.outer != nil && sumOf(slots).IsZero() && slices.ContainsFunc(n.values, func(r rat.Rat) bool { return r.Sign() < 0 })
	n.rising = s.outer != nil && risingName.MatchString(s.shortName()) && isRising(slots)
	n.small = flow(s.cells).some(func(c *cell) bool { return c.sizes || c.sizesB })
	slices.SortFunc(n.values, rat.Rat.Cmp)
	n.findRange(s)
	n.sumsToOne = n.sumsToOne && n.Max.Set && n.Min.Set && n.specials == nil
	n.belowOne = !n.Whole && !n.sumsToOne && n.Max.Set && n.values[len(n.values)-1].Less(one) && !asserted[s.shortName()]
	n.Others = slices.Clone(n.specials)
	for _, here := range slots {
		if d := *here.value; !n.allows(d) && !slices.ContainsFunc(n.Others, d.Equal) {
			n.Others = append(n.Others, d)
		}
	}
}

func sumOf(slots []slot) (sum rat.Rat) {
	for _, here := range slots {
		sum = sum.Add(here.value.Number)
	}
	return sum
}

func isRising(slots []slot) bool {
	return all(byTable(slots), func(group []slot) bool {
		for i := 1; i < len(group); i++ {
			if !isSpecial(*group[i].value) && !group[i-1].value.Number.Less(group[i].value.Number) {
				return false
			}
		}
		return true
	})
}

// findPatterns finds the cells that stay as they are, and symmetry.
func (n *Numbers) findPatterns(s *Shape, slots []slot) {
	isZero := func(here slot) bool { return here.value.IsNumber() && here.value.Number.IsZero() }
	isPlain := func(here slot) bool { return !isZero(here) && !isSpecial(*here.value) }
	if n.square < 0 {
		first := slices.IndexFunc(slots, isZero)
		n.firstZero = len(s.axes) == 1 && len(slots) > 2 && first >= 0 && slots[first].at[0] == 0 && s.axes[0].extent != nil &&
			all(slices.Delete(slices.Clone(slots), first, first+1), isPlain) &&
			!all(slots, func(here slot) bool { return isZero(here) || here.value.Number.Equal(one) })
		return
	}
	sides := map[int][]slot{}
	for _, here := range slots {
		sides[n.side(here.at)] = append(sides[n.side(here.at)], here)
	}
	// In a table of two by two, equal cells are chance, unless the diagonal stands apart.
	tooSmall := len(sides[0]) < 3 && slices.ContainsFunc(sides[0], isPlain)
	if tooSmall || !slices.ContainsFunc(slices.Concat(sides[1], sides[-1]), isPlain) {
		return
	}
	if on := sides[0]; len(on) > 1 && all(on, func(here slot) bool { return here.value.Equal(*on[0].value) }) {
		n.diagonal = new(*on[0].value)
	}
	for _, side := range []int{1, -1} {
		if len(sides[side]) > 1 && all(sides[side], isZero) {
			n.triangle = side
		}
	}
	n.symmetric = len(sides[1]) > 0 && len(sides[1]) == len(sides[-1]) && n.isSymmetric(slots)
}

// side is 1 below the diagonal, -1 above it, and 0 on it.
func (n *Numbers) side(at []int) int { return max(-1, min(1, at[n.square]-at[n.square+1])) }

func (n *Numbers) mirror(at []int) []int {
	at = slices.Clone(at)
	at[n.square], at[n.square+1] = at[n.square+1], at[n.square]
	return at
}

// coordinate is the key of a slot in a map.
type coordinate [maxLiteralDepth]int32

func coordinateOf(at []int) (c coordinate) {
	for i, position := range at {
		c[i%len(c)] = c[i%len(c)]*mostMembers + int32(position)
	}
	return c
}

func byCoordinate(slots []slot) map[coordinate]*snippet.Data {
	values := make(map[coordinate]*snippet.Data, len(slots))
	for _, here := range slots {
		values[coordinateOf(here.at)] = here.value
	}
	return values
}

func (n *Numbers) isSymmetric(slots []slot) bool {
	values := byCoordinate(slots)
	return all(slots, func(here slot) bool {
		other := values[coordinateOf(n.mirror(here.at))]
		return other != nil && other.KeyText() == here.value.KeyText()
	})
}

// fixedAt returns the value of a cell that keeps it in every instance.
func (n *Numbers) fixedAt(at []int) (snippet.Data, bool) {
	switch {
	case n.diagonal != nil && n.side(at) == 0:
		return *n.diagonal, true
	case n.triangle != 0 && n.side(at) == n.triangle, n.firstZero && at[0] == 0:
		return n.data(zero), true
	}
	return snippet.Data{}, false
}

func (n *Numbers) findRange(s *Shape) {
	low, high := n.values[0], n.values[len(n.values)-1]
	n.Whole, n.unit = all(n.values, rat.Rat.IsInt), unitOf(n.values)
	scalar := s.outer == nil
	withinOne := low.Sign() >= 0 && !one.Less(high)
	if n.Whole && scalar && n.float && low.Equal(one) {
		n.Whole, n.unit = false, rat.New(1, 10) // an efficiency of 1.0
	}
	switch {
	case low.Sign() >= 0:
		n.Min = Limit{Set: true, Open: low.Sign() > 0 && !n.truth}
	case high.Sign() <= 0:
		n.Max = Limit{Set: true, Open: high.Sign() < 0}
	}
	switch {
	case withinOne && (!n.Whole || n.truth || !scalar && (low.IsZero() || n.diagonal != nil || n.triangle != 0)):
		n.Max = Limit{Set: true, Value: one}
		n.Min.Open = n.Min.Open && !n.Whole
	case low.Sign() >= 0 && percentName.MatchString(s.shortName()) && !rat.Int(100).Less(high):
		n.Max = Limit{Set: true, Value: rat.Int(100)}
	case scalar && !n.Whole && one.Less(low) && low.Less(rat.Int(2)):
		n.Min = Limit{Set: true, Value: one} // a factor of growth
	case scalar && bigName.MatchString(s.shortName()) && !low.Less(rat.Int(10)):
		n.Min = Limit{Set: true, Value: low}
	}
	if n.Whole && n.float && !n.isBinary() {
		n.Whole, n.unit = false, rat.New(1, 4) // whoever writes 4.0 expects fractions
	}
}

// unitOf is the step of the last decimal that any of the numbers has.
func unitOf(values []rat.Rat) rat.Rat {
	const mostDecimals = 6
	unit := one
	for range mostDecimals {
		if all(values, func(r rat.Rat) bool { return r.Div(unit).IsInt() }) {
			return unit
		}
		unit = unit.Div(rat.Int(10))
	}
	if least := slices.MinFunc(values, func(a, b rat.Rat) int { return a.Abs().Cmp(b.Abs()) }); least.Abs().Float64() > 0.1 {
		return rat.New(1, 100)
	}
	return unit
}

// data writes a number as the sample does.
func (n *Numbers) data(r rat.Rat) snippet.Data {
	switch {
	case n.truth:
		return snippet.BoolOf(!r.IsZero())
	case n.float:
		return snippet.FloatOf(r)
	}
	return snippet.Data{Number: r}
}

// admits reports whether r is on the right side of the limit: sign is 1 for a least.
func (l Limit) admits(r rat.Rat, sign int) bool {
	order := r.Cmp(l.Value) * sign
	return !l.Set || order > 0 || order == 0 && !l.Open
}

func (n *Numbers) allows(d snippet.Data) bool {
	r := d.Number
	return d.IsNumber() && !isHuge(d) && n.truth == (d.Kind() == snippet.BoolData) && (r.IsInt() || !n.Whole) && n.Min.admits(r, 1) && n.Max.admits(r, -1)
}

// isFree reports whether a cell's number may change.
func (n *Numbers) isFree(here slot) bool {
	_, fixed := n.fixedAt(here.at)
	return !fixed && !slices.ContainsFunc(n.specials, here.value.Equal)
}

func (v *survey) checkNumbers(s *Shape) error {
	n, slots := s.Numbers, v.slots[s]
	for _, here := range slots {
		want, fixed := n.fixedAt(here.at)
		if fixed && want.KeyText() != here.value.KeyText() || n.isFree(here) && !n.allows(*here.value) {
			return fmt.Errorf("%s is not among %s", here.value.Python(), n.words(true))
		}
	}
	switch {
	case n.symmetric && !n.isSymmetric(slots):
		return errors.New("it is not symmetric")
	case n.rising && !isRising(slots):
		return errors.New("it does not rise")
	case n.sumsToOne && !all(byTable(slots), func(group []slot) bool { return sumOf(group).Equal(one) }):
		return errors.New("it does not add up to 1")
	}
	for _, o := range n.below {
		if len(v.disorder(s, o)) > 0 {
			return errors.New("it exceeds " + o.above.name)
		}
	}
	return nil
}
