package script

import (
	"errors"
	"fmt"
	"slices"

	"flare/dataset/snippet"
)

// survey is an instance as its shapes see it. Its slots point into the instance.
type survey struct {
	instance []snippet.Named
	sizes    map[*Extent]int
	members  map[*Set][]snippet.Data
	places   map[*Set]map[string]int
	slots    map[*Shape][]slot // of all shapes but records and labels
}

// slot is one value of a shape.
type slot struct {
	value *snippet.Data
	at    []int         // its position along each axis of the shape
	table *snippet.Data // the nearest around it
}

// axis is the positions of one level of tables. It is zero for a ragged list.
type axis struct {
	extent *Extent
	offset int
}

func (set *Set) axis() axis { return axis{set.Extent, set.Offset} }

// ownAxes is the axes that a table adds for its items.
func (s *Shape) ownAxes() []axis {
	switch {
	case s.Set == nil:
		return []axis{{s.Extent, s.Offset}}
	case len(s.Set.Parts) < 2:
		return []axis{s.Set.axis()}
	}
	var axes []axis
	for _, part := range s.Set.Parts {
		axes = append(axes, part.axis())
	}
	return axes
}

// survey fails if the instance does not have the shapes' structure: their types, and
// the lengths and members that they share. It does not look at the numbers.
func (sp *Space) survey(in []snippet.Named) (*survey, error) {
	v := &survey{
		instance: in, sizes: map[*Extent]int{}, members: map[*Set][]snippet.Data{},
		places: map[*Set]map[string]int{}, slots: map[*Shape][]slot{},
	}
	values := make([]*snippet.Data, len(sp.parameters))
	for i, p := range sp.parameters {
		at := slices.IndexFunc(in, func(given snippet.Named) bool { return given.Name == p.Name })
		if at < 0 {
			return nil, fmt.Errorf("the instance has no value for the parameter %s", p.Name)
		}
		values[i] = &in[at].Value
		if err := v.measure(p.Shape, *values[i]); err != nil {
			return nil, err
		}
	}
	if err := v.settle(sp.sets); err != nil {
		return nil, err
	}
	for i, p := range sp.parameters {
		if err := v.locate(p.Shape, slot{value: values[i]}); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (s *Shape) misfit(what string) error { return fmt.Errorf("%s %s", s.name, what) }

func (v *survey) size(e *Extent, n int) error {
	if known, ok := v.sizes[e]; ok && known != n || n < 1 || n > mostMembers && n != e.Sample {
		return fmt.Errorf("the sizes that go with %s do not agree", e.Name)
	}
	v.sizes[e] = n
	return nil
}

// measure checks the types, and finds the sizes and the members.
func (v *survey) measure(s *Shape, d snippet.Data) error {
	switch s.Kind {
	case Count:
		n, ok := wholeOf(d)
		if !ok {
			return s.misfit("is no whole number")
		}
		return v.size(s.Extent, n-s.Offset)
	case Member:
		if !isNoMember(d) {
			v.mention(s.Set, d)
		}
	case Record:
		if d.Kind() != s.like.Kind() || len(d.Items) != len(s.Fields) || !slices.EqualFunc(d.Keys(), s.like.Keys(), snippet.Data.Equal) {
			return s.misfit("does not have the sample's fields")
		}
		for i, field := range s.Fields {
			if err := v.measure(field, d.Items[i]); err != nil {
				return err
			}
		}
	case Table:
		return v.measureTable(s, d)
	default:
	}
	return nil
}

func (v *survey) measureTable(s *Shape, d snippet.Data) error {
	if d.Kind() != s.like.Kind() || d.Kind() == snippet.SetData && !snippet.AreKeys(d.Items) {
		return s.misfit("is not of the sample's type")
	}
	for _, item := range d.Items {
		if err := v.measure(s.Item, item); err != nil {
			return err
		}
	}
	if s.Set != nil {
		labels := s.labels(d)
		if !snippet.AreKeys(labels) {
			return s.misfit("has a member twice")
		}
		// The members are in the order of the table that names the set.
		switch {
		case s.loose:
			for _, label := range labels {
				v.mention(s.Set, label)
			}
		case v.members[s.Set] == nil || s.name == s.Set.Name:
			v.members[s.Set] = labels
		}
	}
	if s.Extent == nil {
		return nil
	}
	return v.size(s.Extent, len(d.Items)-s.Offset)
}

// mention adds a member to a set that no table lists.
func (v *survey) mention(set *Set, member snippet.Data) {
	if set.declared {
		return
	}
	if v.places[set] == nil {
		v.places[set] = map[string]int{}
	}
	if _, ok := v.places[set][member.KeyText()]; !ok {
		v.places[set][member.KeyText()] = len(v.members[set])
		v.members[set] = append(v.members[set], member)
	}
}

// settle completes the sets, and checks that tuples and subsets draw on their parts.
func (v *survey) settle(sets []*Set) error {
	for _, set := range sets {
		for _, member := range v.members[set] {
			if len(set.Parts) > 1 && len(member.Items) != len(set.Parts) {
				return fmt.Errorf("%s has %s, which is not a tuple of %d", set.Name, member.Python(), len(set.Parts))
			}
			for i, part := range set.Parts {
				v.mention(part, set.part(member, i))
			}
		}
	}
	for _, set := range sets {
		if !set.declared {
			if err := v.size(set.Extent, len(v.members[set])-set.Offset); err != nil {
				return err
			}
		}
	}
	for _, set := range sets {
		if _, ok := v.sizes[set.Extent]; !ok {
			v.sizes[set.Extent] = set.Extent.Sample // only constants state it
		}
		if set.Numbered {
			v.members[set] = numbersFrom(set.First, v.sizes[set.Extent]+set.Offset)
		}
		v.places[set] = placesOf(v.members[set])
		isOwn := func(member snippet.Data) bool { return member.Kind() == set.sample[0].Kind() }
		if !all(v.members[set], isOwn) {
			return fmt.Errorf("%s has a member of another type than the sample's", set.Name)
		}
	}
	return nil
}

func (v *survey) place(set *Set, member snippet.Data) (int, error) {
	at, ok := v.places[set][member.KeyText()]
	if !ok {
		return 0, fmt.Errorf("%s is not in %s", member.Python(), set.Name)
	}
	return at, nil
}

// locate records each value with its coordinates.
func (v *survey) locate(s *Shape, here slot) error {
	d := here.value
	if s.Kind != Record && s.Kind != Label {
		v.slots[s] = append(v.slots[s], here)
	}
	if s.Kind == Member && !s.allowsAsNone(*d) {
		_, err := v.place(s.Set, *d)
		return err
	}
	for i := 0; i < len(d.Items) && s.Kind == Record; i++ {
		if err := v.locate(s.Fields[i], slot{&d.Items[i], here.at, here.table}); err != nil {
			return err
		}
	}
	for i := 0; i < len(d.Items) && s.Kind == Table; i++ {
		at, err := v.coordinates(s, *d, i)
		if err == nil {
			err = v.locate(s.Item, slot{&d.Items[i], slices.Concat(here.at, at), d})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Shape) allowsAsNone(d snippet.Data) bool {
	return isNoMember(d) && slices.ContainsFunc(s.seen, d.Equal)
}

func (v *survey) coordinates(s *Shape, table snippet.Data, i int) ([]int, error) {
	if s.Set == nil {
		return []int{i}, nil
	}
	label := s.label(table, i)
	own, err := v.place(s.Set, label)
	at := make([]int, len(s.Set.Parts))
	for j := 0; j < len(at) && err == nil; j++ {
		at[j], err = v.place(s.Set.Parts[j], s.Set.part(label, j))
	}
	if len(at) < 2 {
		return []int{own}, err
	}
	return at, err
}

// network gives the first and the last of numbered nodes, or those that the code names.
func (v *survey) network(set *Set) network {
	nodes := network{size: len(v.members[set]), special: map[string]int{}}
	if set.Numbered {
		nodes.special["the first"], nodes.special["the last"] = 0, nodes.size-1
	}
	for name := range set.kept {
		if at, ok := v.places[set][name]; ok {
			nodes.special[name] = at
		}
	}
	return nodes
}

func (v *survey) arcsOf(set *Set) []arc {
	places := v.places[set.Parts[set.ends[0]]]
	arcs := make([]arc, len(v.members[set]))
	for i, member := range v.members[set] {
		arcs[i] = arc{places[member.Items[set.ends[0]].KeyText()], places[member.Items[set.ends[1]].KeyText()]}
	}
	return arcs
}

// referred lists the members that a Member or a loose table holds in one slot.
func (s *Shape) referred(here slot) []snippet.Data {
	switch {
	case s.Kind == Table:
		return s.labels(*here.value)
	case isNoMember(*here.value):
		return nil
	}
	return []snippet.Data{*here.value}
}

// arcsFrom lists the arcs from each row to the members that it refers to.
func (v *survey) arcsFrom(s *Shape) []arc {
	var arcs []arc
	for _, here := range v.slots[s] {
		for _, member := range s.referred(here) {
			arcs = append(arcs, arc{here.at[s.row], v.places[s.Set][member.KeyText()]})
		}
	}
	return arcs
}

// possible counts the tuples that a complete set has, up to a number that none reaches.
func (v *survey) possible(set *Set) int {
	const beyond = 1 << 40
	count := 1
	for i, part := range set.Parts {
		n := len(v.members[part])
		if set.NoLoops && i == set.ends[1] {
			n--
		}
		count = min(count*n, beyond)
	}
	if set.Ascending {
		return count / 2
	}
	return count
}

// check reports the first thing that the sample shows and the instance does not.
func (sp *Space) check(v *survey) error {
	for _, e := range sp.extents {
		if n := v.sizes[e]; n < e.Least || e.Pinned != "" && n != e.Sample {
			return fmt.Errorf("%s cannot be %d", e.length(e.shown), n+e.shown)
		}
	}
	for _, set := range sp.sets {
		if err := v.checkSet(set); err != nil {
			return fmt.Errorf("%s: %w", set.Name, err)
		}
	}
	for _, s := range sp.shapes {
		if err := v.checkShape(s); err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
	}
	return nil
}

func (v *survey) checkSet(set *Set) error {
	for name := range set.kept {
		if _, ok := v.places[set][name]; !ok {
			return fmt.Errorf("the code names %s", name)
		}
	}
	if set.Extent.Pinned != "" && signature(v.members[set]) != signature(set.sample) {
		return errors.New("its members are not the sample's")
	}
	if set.Complete && len(v.members[set]) != v.possible(set) {
		return errors.New("it lacks some tuples")
	}
	for _, p := range set.within {
		if !p.holds(v.members[set], v.places[p.outer]) {
			return errors.New("it has a tuple that is not in " + p.outer.Name)
		}
	}
	if set.graph == nil {
		return nil
	}
	return set.graph.check(v.arcsOf(set), v.network(set.Parts[set.ends[0]]))
}

func (v *survey) checkShape(s *Shape) error {
	slots := v.slots[s]
	length := func(a, b slot) bool { return len(a.value.Items) == len(b.value.Items) }
	switch {
	case s.Kind == Number:
		return v.checkNumbers(s)
	case s.Kind == Choice && !all(slots, func(here slot) bool { return s.hasSeen(*here.value) }):
		return errors.New("it has a value that the sample does not")
	case s.nonEmpty && !all(slots, func(here slot) bool { return len(here.value.Items) > 0 }):
		return errors.New("it is empty")
	case s.twin != nil && !slices.EqualFunc(slots, v.slots[s.twin], length):
		return errors.New("its lengths are not those of " + s.twin.name)
	case s.distinct && !v.isDistinct(s):
		return errors.New("it has a member twice")
	case s.apart && !v.isPartition(s):
		return errors.New("a member is in two of them, or in none")
	case s.graph != nil:
		return s.graph.check(v.arcsFrom(s), v.network(s.Set))
	}
	return nil
}

func (s *Shape) hasSeen(d snippet.Data) bool { return slices.ContainsFunc(s.seen, d.Equal) }

// byTable groups slots by the table around them.
func byTable(slots []slot) [][]slot {
	var groups [][]slot
	for i, here := range slots {
		if i == 0 || here.table != slots[i-1].table {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], here)
	}
	return groups
}

func (s *Shape) referredIn(slots []slot) []snippet.Data {
	var members []snippet.Data
	for _, here := range slots {
		members = append(members, s.referred(here)...)
	}
	return members
}

func (v *survey) isDistinct(s *Shape) bool {
	return all(byTable(v.slots[s]), func(group []slot) bool { return snippet.AreKeys(s.referredIn(group)) })
}

func (v *survey) isPartition(s *Shape) bool {
	members := s.referredIn(v.slots[s])
	return snippet.AreKeys(members) && len(members) == len(v.members[s.Set])
}
