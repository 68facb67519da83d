package sample

import (
	"slices"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/snippet"
	"flare/milp/rat"
)

// A set of names is a size like any other, whose value has that many members.

// lengthOf is the size that a value gives: itself, or its number of members.
func lengthOf(value build.Value) rat.Rat {
	if value.IsList() && (len(value.Items) == 0 || value.Items[0].Kind() == snippet.StringData) {
		return rat.Int(int64(len(value.Items)))
	}
	return value.Number
}

func intLengthOf(value build.Value) int {
	n, _ := lengthOf(value).Int64()
	return int(n)
}

// maxMembers bounds a set that is sized after a constant of the code.
const maxMembers = 1 << 12

// nameSet returns a set of n names: first those wanted, then made-up ones.
func nameSet(p *parameter, n int, wanted []build.Value) build.Value {
	n = max(0, min(n, maxMembers))
	members := slices.Clone(wanted[:min(n, len(wanted))])
	for _, member := range build.NameSet(p.Name, n).Items {
		if len(members) < n && !slices.ContainsFunc(wanted, member.Equal) {
			members = append(members, member)
		}
	}
	return build.List(members...)
}

// drawNames makes a set of so many names. It keeps its parent's. Otherwise it may
// take names from the code, as of a depot, and from an earlier set, as a subset does.
func (d *draft) drawNames(p *parameter, length rat.Rat, attempt int) build.Value {
	var wanted []build.Value
	if d.lineage != nil && attempt == 0 {
		old, _ := d.lineage.parent.Get(p.Name)
		wanted = keptOf(old.Items, d.lineage.kept[p.Name])
	} else if attempt%2 == 0 {
		for _, at := range d.random.Perm(len(d.names)) {
			wanted = append(wanted, snippet.StringOf(d.names[at]))
		}
	} else if other := d.random.IntN(len(d.instance)); d.parameters[other].Domain == dataset.Names {
		wanted = d.instance[other].Value.Items
	}
	return nameSet(p, intLengthOf(build.Number(length)), wanted)
}

// keptOf returns the members at some positions, or all if those are nil.
func keptOf(members []build.Value, positions []int) []build.Value {
	if positions == nil {
		return members
	}
	kept := make([]build.Value, len(positions))
	for i, at := range positions {
		kept[i] = members[at]
	}
	return kept
}
