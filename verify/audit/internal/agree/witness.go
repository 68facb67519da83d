package agree

import (
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/build"
	"flare/milp/rat"
)

// Witness shows a difference.
type Witness struct {
	// Text is a sentence in the formulation's own names. It leaves out the data that
	// do not bear on the difference, where they are many.
	Text string

	Instance json.RawMessage
	Point    []Assignment // those that are not 0; nil if the instance alone shows it
}

// Assignment is the value of one entry of a variable.
type Assignment struct {
	Name  string
	Value rat.Rat
}

// witness ends the sentence "With such data, …". Reads are the parameters that
// matter most.
func (p *pool) witness(instance build.Instance, reads []string, point []Assignment, clause string) *Witness {
	data, _ := instance.MarshalJSON() // numbers and lists always encode
	if len(instance) == 0 {
		return &Witness{strings.ToUpper(clause[:1]) + clause[1:] + ".", data, point}
	}
	return &Witness{fmt.Sprintf("With %s, %s.", p.describe(instance, reads), clause), data, point}
}

// describe spells an instance's sizes and the parameters that were read, and all
// the others if they are short.
func (p *pool) describe(instance build.Instance, reads []string) string {
	const short, longest = 100, 90
	var all, chosen []string
	for _, parameter := range instance {
		text := []rune(spell(parameter.Value))
		if len(text) > longest {
			text = append(text[:longest], '…')
		}
		all = append(all, parameter.Name+" = "+string(text))
		if p.positions[parameter.Name] && !parameter.Value.IsList() || slices.Contains(reads, parameter.Name) {
			chosen = append(chosen, all[len(all)-1])
		}
	}
	if whole := strings.Join(all, ", "); len(whole) <= short || len(chosen) == 0 {
		return whole
	}
	return strings.Join(chosen, ", ")
}

func spell(value build.Value) string {
	if !value.IsList() {
		return value.Number.String()
	}
	items := make([]string, len(value.Items))
	for i, item := range value.Items {
		items[i] = spell(item)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func entryName(name string, index []int) string {
	if len(index) == 0 {
		return name
	}
	parts := make([]string, len(index))
	for i, n := range index {
		parts[i] = strconv.Itoa(n)
	}
	return name + "[" + strings.Join(parts, ",") + "]"
}

// spellPoint lists the entries that are not 0.
func spellPoint(point []Assignment, columns int) string {
	const most = 14
	var parts []string
	for _, a := range point[:min(len(point), most)] {
		parts = append(parts, a.Name+" = "+a.Value.String())
	}
	switch text := strings.Join(parts, ", "); {
	case len(point) == 0:
		return "the point where every variable is 0"
	case len(point) > most:
		return fmt.Sprintf("%s and %d more that are not 0", text, len(point)-most)
	case len(point) < columns:
		return text + " and all else 0"
	default:
		return text
	}
}
