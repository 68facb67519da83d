package script

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/snippet"
)

// Note is something to tell the user about a name.
type Note struct {
	Name  string `json:"name"`
	Words string `json:"words"`
}

// Describe says what is assumed of each parameter.
func (sp *Space) Describe() []Note {
	notes := make([]Note, len(sp.parameters))
	for i, p := range sp.parameters {
		notes[i] = Note{p.Name, p.Shape.words(false)}
	}
	return notes
}

// Constants says why each other named literal that may be data is not varied.
func (sp *Space) Constants() []Note {
	var notes []Note
	readByA, readByB := readNames(sp.a.Tree), readNames(sp.b.Tree)
	done := map[string]bool{}
	for _, p := range sp.parameters {
		done[p.Name] = true
	}
	for _, s := range []*Script{sp.a, sp.b} {
		for _, name := range s.Names() {
			value, _ := s.Literal(name)
			switch {
			case done[name] || sp.followsDicts(s, name):
			case slices.Contains(sp.fixed, name):
				notes = append(notes, Note{name, "it is fixed by --fixed"})
			case value.IsList() || isQuantity(value):
				why := whyConstant(sp.a, sp.b, name, readByA[name], readByB[name])
				notes = append(notes, Note{name, cmp.Or(why, "flare sees no way to vary it")})
			}
			done[name] = true
		}
	}
	return notes
}

// length writes the size of an extent, plus an offset, in Python.
func (e *Extent) length(offset int) string {
	text := e.Name
	if !e.counted {
		text = "len(" + strings.ReplaceAll(e.Name, "[…]", "[i]") + ")"
	}
	switch more := offset - e.shown; {
	case more > 0:
		return fmt.Sprintf("%s + %d", text, more)
	case more < 0:
		return fmt.Sprintf("%s - %d", text, -more)
	}
	return text
}

// counted gives "a list" or "lists".
func counted(noun string, many bool) string {
	if many {
		first, rest, _ := strings.Cut(noun, " of ")
		return strings.TrimSuffix(first+"s of "+rest, " of ")
	}
	if strings.ContainsRune("aeio", rune(noun[0])) {
		return "an " + noun
	}
	return "a " + noun
}

func (s *Shape) words(many bool) string {
	switch s.Kind {
	case Number:
		return strings.Join(append([]string{s.Numbers.words(many)}, s.Numbers.facts()...), ", ")
	case Count:
		return s.countWords()
	case Member:
		words := []string{s.Set.oneWords(many)}
		if s.distinct {
			words = append(words, "no two the same")
		}
		return strings.Join(append(words, s.arcWords()...), ", ")
	case Label:
		return s.outer.memberWords(many)
	case Record:
		return s.recordWords(many)
	case Table:
		return s.tableWords(many)
	default:
		if s.outer == nil {
			return "kept as it is"
		}
		return counted("value", many) + " that the sample has there"
	}
}

func (s *Shape) arcWords() []string {
	if s.graph == nil {
		return nil
	}
	return s.graph.words()
}

func (s *Shape) countWords() string {
	switch e := s.Extent; {
	case e.Name != s.name:
		return "equal to " + e.length(s.Offset)
	case e.Pinned != "":
		return "a count that stays " + s.like.Python() + ", since " + e.Pinned
	default:
		return fmt.Sprintf("a count of %d or more", e.Least+s.Offset)
	}
}

func (s *Shape) recordWords(many bool) string {
	var fields []string
	for i, field := range s.Fields {
		words := field.words(false)
		if field.Kind == Label && len(s.outer.Identity) > 1 {
			words = s.outer.Set.Parts[slices.Index(s.outer.Identity, i)].oneWords(false)
		}
		if keys := s.like.Keys(); keys != nil {
			words = keys[i].Python() + ": " + words
		}
		fields = append(fields, words)
	}
	return counted("record", many) + " (" + strings.Join(fields, "; ") + ")"
}

// memberWords describes the members of a table's set.
func (s *Shape) memberWords(many bool) string {
	set := s.Set
	switch {
	case s.loose || set.Name != s.name:
		return set.oneWords(many)
	case len(set.Parts) == 1:
		return set.Parts[0].oneWords(many)
	case set.Parts != nil:
		var parts []string
		for _, part := range set.Parts {
			parts = append(parts, part.oneWords(false))
		}
		return counted("tuple", many) + " (" + strings.Join(parts, "; ") + ")"
	case set.Numbered && many:
		return "the " + set.runWords()
	case set.Numbered:
		return "one of the " + set.runWords()
	case set.sample[0].Kind() == snippet.StringData:
		return counted("name", many)
	}
	return counted("number", many)
}

func (set *Set) runWords() string {
	return fmt.Sprintf("consecutive numbers %d, %d, %d, …", set.First, set.First+1, set.First+2)
}

// oneWords describes a member of a set, which has no name to go by if no table lists it.
func (set *Set) oneWords(many bool) string {
	switch {
	case set.declared:
		return counted("member of "+set.Name, many)
	case set.Extent.Pinned != "":
		return counted("member", many) + " from the sample"
	}
	return counted("name", many)
}

func (s *Shape) tableWords(many bool) string {
	noun := tableNouns[s.like.Kind()]
	if s.isAnyButEmpty() {
		noun = "non-empty " + noun
	}
	text := counted(noun, many)
	if facts := s.tableFacts(); facts != nil {
		text += " (" + strings.Join(facts, ", ") + ")"
	}
	switch isDict := s.like.Kind() == snippet.DictData; {
	case isDict && (s.loose || s.Set.Name == s.name):
		return text + " from " + s.memberWords(true) + " to " + s.Item.words(true)
	case isDict:
		return text + " from all of " + s.Set.Name + " to " + s.Item.words(true)
	case s.Item.repeats || slices.ContainsFunc(s.Item.Fields, func(field *Shape) bool { return field.repeats }):
		return text + " of " + s.Item.words(true) + ", with repeats"
	case s.Set == nil:
		return text + " of " + s.Item.words(true)
	case s.Identity != nil && len(s.Identity) < len(s.Item.Fields):
		return text + " of " + s.Item.words(true) + ", no two with the same " + s.identityWords()
	case s.loose || s.Set.Name == s.name && !s.Set.Numbered:
		return text + " of distinct " + s.memberWords(true)
	}
	return text + " of " + s.memberWords(true)
}

// identityWords names the fields that tell the records of a table apart.
func (s *Shape) identityWords() string {
	var fields []string
	for _, i := range s.Identity {
		if keys := s.Item.like.Keys(); keys != nil {
			fields = append(fields, keys[i].Python())
		} else {
			fields = append(fields, fmt.Sprintf("item [%d]", i))
		}
	}
	return strings.Join(fields, " and ")
}

// keepsOrder reports whether a Table has the members of a Numbered set in rising
// order in the sample. No step disturbs that, and a proof may rest on it.
func (s *Shape) keepsOrder() bool {
	return s.Set != nil && s.Set.Numbered && s.Extent != nil && s.like.Kind() != snippet.SetData && all(s.cells, func(c *cell) bool {
		_, rises := runOf(s.labels(c.data))
		return rises
	})
}

var tableNouns = map[snippet.DataKind]string{
	snippet.ListData: "list", snippet.TupleData: "tuple", snippet.SetData: "set", snippet.DictData: "dict",
}

// isAnyButEmpty reports whether a table may have any length from 1 up.
func (s *Shape) isAnyButEmpty() bool {
	e := s.Extent
	if e == nil {
		return s.loose && s.nonEmpty
	}
	return e.Name == s.name && e.Pinned == "" && e.Least+s.Offset == 1 && (s.Set == nil || !s.Set.Complete)
}

func (s *Shape) tableFacts() []string {
	var facts []string
	e, set := s.Extent, s.Set
	switch {
	case e == nil && !s.loose:
		facts = append(facts, "with lengths from the sample")
	case e == nil, set != nil && set.Name != s.name, s.isAnyButEmpty():
	case e.Name != s.name && !e.counted && e.shown == s.Offset:
		facts = append(facts, "as long as "+strings.ReplaceAll(e.Name, "[…]", "[i]"))
	case e.Name != s.name:
		facts = append(facts, "of length "+e.length(s.Offset))
	case e.Pinned != "":
		facts = append(facts, fmt.Sprintf("always of length %d, since %s", e.Sample+s.Offset, e.Pinned))
	case set != nil && set.Complete:
		facts = append(facts, "with every such tuple")
	default:
		facts = append(facts, fmt.Sprintf("of length %d or more", e.Least+s.Offset))
	}
	if set != nil && !s.loose && set.Name != s.name && s.like.Kind() != snippet.DictData {
		facts = append(facts, "with each member of "+set.Name+" once")
	}
	if s.keepsOrder() {
		facts = append(facts, "in rising order")
	}
	if s.apart {
		facts = append(facts, "each member in just one")
	}
	if set != nil && set.Name == s.name {
		facts = append(facts, set.facts()...)
	}
	return append(facts, s.arcWords()...)
}

func (set *Set) facts() []string {
	var facts []string
	if set.graph != nil {
		facts = set.graph.words()
	}
	if set.rigid && !set.Complete {
		facts = append(facts, "in the sample's pattern")
	}
	if set.Extent.Pinned != "" && !set.Numbered {
		facts = append(facts, "with just the sample's members")
	}
	var kept []string
	for _, member := range set.sample {
		if set.kept[member.KeyText()] {
			kept = append(kept, member.Python())
		}
	}
	if kept != nil && set.Extent.Pinned == "" {
		facts = append(facts, "always with "+strings.Join(kept, " and "))
	}
	return facts
}

func (n *Numbers) words(many bool) string {
	switch {
	case n.truth:
		return "True or False"
	case n.isBinary():
		return "0 or 1"
	}
	text := counted("number", many)
	if n.Whole {
		text = counted("whole number", many)
	}
	var limits []string
	switch {
	case n.Min.Open:
		limits = append(limits, "above "+n.Min.Value.String())
	case n.Min.Set:
		limits = append(limits, "at least "+n.Min.Value.String())
	}
	switch {
	case n.Max.Open:
		limits = append(limits, "below "+n.Max.Value.String())
	case n.Max.Set:
		limits = append(limits, "at most "+n.Max.Value.String())
	}
	if limits == nil {
		return text + " of any sign"
	}
	return text + " " + strings.Join(limits, " and ")
}

func (n *Numbers) facts() []string {
	var facts []string
	for _, special := range n.specials {
		facts = append(facts, "or "+special.Python())
	}
	if n.diagonal != nil {
		facts = append(facts, "with "+n.diagonal.Python()+" on the diagonal")
	}
	for _, fact := range []struct {
		holds bool
		words string
	}{
		{n.symmetric, "symmetric"}, {n.triangle > 0, "with 0 below the diagonal"}, {n.triangle < 0, "with 0 above the diagonal"},
		{n.firstZero, "but the first is 0"}, {n.rising, "rising"}, {n.sumsToOne, "adding up to 1"},
	} {
		if fact.holds {
			facts = append(facts, fact.words)
		}
	}
	for _, o := range n.below {
		if above := strings.TrimSuffix(o.above.name, "[…]"); o.strict {
			facts = append(facts, "always below "+above)
		} else {
			facts = append(facts, "never above "+above)
		}
	}
	return facts
}
