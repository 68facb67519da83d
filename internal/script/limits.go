package script

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset/snippet/syntax"
)

// Limits says, in whole sentences, what a yes about the space does not cover although
// a modeler would take it to: the sizes and the data that stay, and later solves.
func (sp *Space) Limits() []string {
	var limits []string
	if sizes := sp.pinnedSizes(); sizes != "" {
		limits = append(limits, "This holds only for "+sizes+".")
	}
	switch names := sp.unvaried(); len(names) {
	case 0:
	case 1:
		limits = append(limits, names[0]+" was not varied.")
	default:
		limits = append(limits, listed(names)+" were not varied.")
	}
	for _, s := range []*Script{sp.a, sp.b} {
		if line := laterSolve(s.Tree); line > 0 {
			return append(limits, fmt.Sprintf("Only the first solve was compared; %s:%d may solve again.", s.File, line))
		}
	}
	return limits
}

// listed joins a few of some words as a sentence would.
func listed(words []string) string {
	const mostShown = 6
	if len(words) > mostShown {
		words = append(slices.Clone(words[:mostShown-1]), fmt.Sprint(len(words)-mostShown+1, " more"))
	}
	if len(words) == 1 {
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}

// pinnedSizes gives the sizes that stay, with the reason for the first, or "".
func (sp *Space) pinnedSizes() string {
	var sizes, reasons []string
	for _, e := range sp.extents {
		if e.Pinned != "" {
			sizes, reasons = append(sizes, fmt.Sprint(e.length(e.shown), " = ", e.Sample+e.shown)), append(reasons, e.Pinned)
		}
	}
	for _, p := range sp.parameters {
		if s := p.Shape; s.Kind == Record && s.like.Keys() == nil {
			sizes, reasons = append(sizes, fmt.Sprintf("len(%s) = %d", p.Name, len(s.Fields))), append(reasons, "the code takes "+p.Name+" apart")
		}
	}
	if sizes == nil {
		return ""
	}
	return listed(sizes) + ", since " + reasons[0]
}

// unvaried lists the data of A's model that keep their values. B's own constants
// are no data, but a part of what is claimed.
func (sp *Space) unvaried() []string {
	shapes := map[string]*Shape{}
	for _, p := range sp.parameters {
		shapes[p.Name] = p.Shape
	}
	read := readNames(sp.a.Tree)
	return slices.DeleteFunc(sp.a.Names(), func(name string) bool {
		value, _ := sp.a.Literal(name)
		isData := read[name] && (value.IsList() || isQuantity(value) && !isHuge(value))
		return !isData || sp.followsDicts(sp.a, name) || shapes[name] != nil && shapes[name].Kind != Choice
	})
}

// followsDicts reports whether a name that only one script has is the keys of a
// multidict whose dicts vary.
func (sp *Space) followsDicts(s *Script, name string) bool {
	_, inA := sp.a.Site(name)
	_, inB := sp.b.Site(name)
	site, _ := s.Site(name)
	return inA != inB && site.Multidict && site.Names[0] == name &&
		slices.ContainsFunc(sp.parameters, func(p Parameter) bool { return slices.Contains(site.Names, p.Name) })
}

// laterSolve returns the line of a solve that may follow the first, or 0.
func laterSolve(tree *syntax.File) int {
	own := map[string]bool{}
	var solves []*syntax.Call
	var loops []syntax.Span
	syntax.WalkAll(tree.Body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Function:
			own[node.Name] = true
		case *syntax.For, *syntax.While:
			loops = append(loops, tree.Span(node))
		case *syntax.Call:
			if method, ok := node.Func.(*syntax.Attribute); ok && among(method.Name, "optimize solve") {
				solves = append(solves, node)
			}
		}
		return true
	})
	// A method of the script's own is called once more, to reach the library's.
	if at := slices.IndexFunc(solves, func(call *syntax.Call) bool { return own[lastName(call.Func)] }); at >= 0 && len(solves) > 1 {
		solves = slices.Delete(solves, at, at+1)
	}
	for i, call := range solves {
		if i > 0 || slices.ContainsFunc(loops, func(loop syntax.Span) bool { return loop.Start <= call.Pos && call.Pos < loop.End }) {
			return tree.Line(call.Pos)
		}
	}
	return 0
}
