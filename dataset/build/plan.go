package build

import (
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// routine is chunks to run in order, with the parameters that they read.
type routine struct {
	chunks []*snippet.Chunk
	params []string
}

// plan works out what each call has to run.
//
// An assumption is a part of the program like any other: it may fill a list through
// a function, or sort a parameter in place, and later rows see that. What a row
// changes cannot be told from its text, so the plan goes the other way. It leaves an
// assumption out only if its text shows that it changes nothing.
func (f *Formulation) plan(imports, assumptions, definitions []*snippet.Chunk) {
	var assigned []string
	for _, chunk := range assumptions {
		assigned = append(assigned, chunk.Writes()...)
	}
	for i, chunk := range imports {
		if !onlyImports(f.source.Imports[i]) {
			assigned = append(assigned, chunk.Writes()...)
		}
	}
	acting := map[*snippet.Chunk]bool{}
	for i, chunk := range assumptions {
		code := f.source.Assumptions[i].Code
		readsState := slices.ContainsFunc(assigned, chunk.MayRead)
		acting[chunk] = readsState || !onlyTests(code)
		earlier := imports
		if readsState {
			earlier = slices.Concat(imports, providers(assumptions[:i], chunk.Needs(), acting))
		}
		alone := f.routine(append(slices.Clone(earlier), chunk))
		f.assumptions = append(f.assumptions, assumption{chunk: chunk, wordsOnly: isOnlyComments(code), alone: alone})
	}
	f.beforeAssumptions = routine{imports, f.routine(slices.Concat(imports, assumptions)).params}

	needs, all := f.needs(definitions), names(f.source.Parameters)
	f.prelude = routine{slices.Concat(imports, providers(assumptions, needs, acting), definitions), all}
	f.shortPrelude = routine{slices.Concat(imports, providers(assumptions, needs, nil), definitions), all}
}

// needs lists the names that a build reads before it has assigned them.
func (f *Formulation) needs(definitions []*snippet.Chunk) []string {
	later := slices.Clone(definitions)
	for _, variable := range f.variables {
		later = append(later, variable.expressions()...)
	}
	for _, constraint := range f.constraints {
		later = append(later, constraint.chunk)
	}
	var needs, defined []string
	for _, chunk := range append(later, f.objective) {
		for _, name := range chunk.Needs() {
			if !slices.Contains(defined, name) {
				needs = append(needs, name)
			}
		}
		defined = append(defined, chunk.Defines()...)
	}
	return needs
}

// providers returns the chunks that are wanted, and those that may write a needed
// name or one that another of them needs.
func providers(chunks []*snippet.Chunk, needs []string, wanted map[*snippet.Chunk]bool) []*snippet.Chunk {
	var found []*snippet.Chunk
	for _, chunk := range slices.Backward(chunks) {
		if wanted[chunk] || slices.ContainsFunc(chunk.Writes(), func(name string) bool { return slices.Contains(needs, name) }) {
			found, needs = append(found, chunk), slices.Concat(needs, chunk.Needs())
		}
	}
	slices.Reverse(found)
	return found
}

func onlyImports(code string) bool {
	block, err := syntax.Parse(strings.TrimSpace(code))
	return err == nil && !slices.ContainsFunc(block.Body, func(s syntax.Stmt) bool {
		_, isImport := s.(*syntax.Import)
		return !isImport
	})
}

// readingAttributes are the methods and the members of modules that change nothing.
const readingAttributes = `ceil chain combinations count floor get inf index is_integer isclose isdisjoint isfinite
	issubset issuperset items keys log log2 log10 permutations prod product sqrt values`

// onlyTests reports whether code changes no value in place, given that all it reads
// are parameters and Python's own names. None of the built-in functions does.
func onlyTests(code string) bool {
	block, err := syntax.Parse(strings.TrimSpace(strings.ReplaceAll(code, "\r\n", "\n")))
	if err != nil {
		return false
	}
	tests := true
	syntax.WalkAll(block.Body, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Update, *syntax.Delete, *syntax.Import:
			tests = false
		case *syntax.Attribute:
			tests = tests && slices.Contains(strings.Fields(readingAttributes), node.Name)
		case *syntax.Assign:
			tests = tests && !slices.ContainsFunc(node.Targets, storesInside)
		case *syntax.For:
			tests = tests && !storesInside(node.Target)
		case *syntax.Comprehension:
			tests = tests && !slices.ContainsFunc(node.Clauses, func(c syntax.Clause) bool { return storesInside(c.Target) })
		}
		return tests
	})
	return tests
}

// storesInside reports whether a target is, or holds, an item or an attribute.
func storesInside(target syntax.Expr) bool {
	switch target := target.(type) {
	case *syntax.Name:
		return false
	case *syntax.Star:
		return storesInside(target.X)
	case *syntax.Display:
		return slices.ContainsFunc(target.Items, storesInside)
	}
	return true
}

func (f *Formulation) routine(chunks []*snippet.Chunk) routine {
	r := routine{chunks: chunks}
	for _, parameter := range f.source.Parameters {
		if slices.ContainsFunc(chunks, func(chunk *snippet.Chunk) bool { return chunk.MayRead(parameter.Name) }) {
			r.params = append(r.params, parameter.Name)
		}
	}
	return r
}

// run gives the machine the routine's parameters, and runs its chunks.
func (r routine) run(m *snippet.Machine, in Instance) error {
	for _, name := range r.params {
		value, ok := in.Get(name)
		if !ok {
			return noValue(name)
		}
		m.Set(name, value)
	}
	for _, chunk := range r.chunks {
		if err := m.Run(chunk); err != nil {
			return err
		}
	}
	return nil
}
