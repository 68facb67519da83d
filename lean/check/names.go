package check

import (
	"slices"
	"strings"

	"flare/lean/syntax"
)

// boundNames returns the words that stand where a field or a variable gets its name.
func boundNames(code []syntax.Token) map[string]bool {
	bound := map[string]bool{}
	binders := strings.Fields("fun λ ∀ ∃ intro intros rintro obtain rcases let set")
	for i, token := range code {
		if token.Is(":") || token.Is(":=") {
			for j := i - 1; j >= 0 && code[j].Kind == syntax.Word && code[j].Start.Line == token.Start.Line; j-- {
				bound[code[j].Text] = true
				if token.Is(":=") { // only a type has several names before it
					break
				}
			}
		}
		if slices.Contains(binders, token.Text) {
			for _, name := range code[i+1:] {
				if name.Start.Line != token.Start.Line || name.Is("=>") || name.Is(":") || name.Is(":=") || name.Is("↦") {
					break
				}
				bound[name.Text] = true
			}
		}
	}
	return bound
}

// isOwnName reports whether a refused word that Lean does not reserve is here the
// name of a model's parameter or variable, such as "admit" or "IO". Were it not,
// the tactic would still show among the axioms, and the namespace can run nothing
// without a command that the scan refuses.
func (s *scanner) isOwnName(i int) bool {
	token, before, next := s.code[i], s.at(i-1), s.at(i+1)
	if token.Is("admit") {
		startsTactic := before.Start.Line != token.Start.Line || slices.Contains([]string{"by", ";", "·", "<;>"}, before.Text)
		endsTactic := next.Start.Line != token.Start.Line || next.Nesting() < 0 || next.Is(";") || next.Is(",")
		return s.bound[token.Text] && (!startsTactic || !endsTactic)
	}
	first, _, dotted := strings.Cut(token.Text, ".")
	opened := before.Is("open") || dotted && first == "Lean"
	return s.namespaces[first] != "" && s.bound[first] && !opened && (!dotted || !s.namesRefusedConstant(token.Text))
}

func (s *scanner) namesRefusedConstant(word string) bool {
	return slices.ContainsFunc(syntax.Parts(word), func(part string) bool { return s.constants[part] != "" })
}
