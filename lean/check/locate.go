package check

import (
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/syntax"
)

// Certificate is the three definitions that a check is about. Finding them in
// the text decides nothing: Lean then confirms each one's module and type.
type Certificate struct {
	A, B, Proof syntax.Declaration
}

// Type is the type that Proof must have.
func (c Certificate) Type() string { return claimType + " " + c.A.Name + " " + c.B.Name }

const (
	claimType       = "MILPReformulation"
	formulationType = "MILPFormulation"
)

// Locate finds the definitions, or says why it cannot. It never chooses between
// two that fit, so a person who reads the files sees the ones that were checked.
func Locate(sources lean.Sources) (Certificate, *lean.Diagnostic) {
	var (
		c       Certificate
		problem *lean.Diagnostic
	)
	if c.A, problem = formulationIn(lean.FileA, sources[lean.FileA]); problem != nil {
		return c, problem
	}
	if c.B, problem = formulationIn(lean.FileB, sources[lean.FileB]); problem != nil {
		return c, problem
	}
	if c.A.Name == c.B.Name {
		return c, about(lean.FileB, c.B, "A's formulation is named %s too: give each file its own namespace", c.A.Name)
	}
	c.Proof, problem = c.proofIn(sources[lean.FileProof])
	return c, problem
}

func formulationIn(file lean.File, text string) (syntax.Declaration, *lean.Diagnostic) {
	named := those(syntax.Parse(text).Declarations, func(d syntax.Declaration) bool { return d.ShortName() == "formulation" })
	return theOne(file, named, "`formulation : "+formulationType+"`")
}

func (c Certificate) proofIn(text string) (syntax.Declaration, *lean.Diagnostic) {
	candidates := those(syntax.Parse(text).Declarations, func(d syntax.Declaration) bool {
		words := typeWords(d)
		return d.Name != "" && len(words) > 0 && strings.HasSuffix("."+words[0], "."+claimType)
	})
	// Helpers may have such a type too. Each step narrows the field, if it leaves any.
	for _, prefer := range []func(syntax.Declaration) bool{
		func(d syntax.Declaration) bool { return unfit(d) == "" },
		func(d syntax.Declaration) bool { return writtenAs(d, c.A, c.B) },
	} {
		if preferred := those(candidates, prefer); len(preferred) > 0 {
			candidates = preferred
		}
	}
	return theOne(lean.FileProof, candidates, "definition of type `"+c.Type()+"`")
}

func theOne(file lean.File, candidates []syntax.Declaration, what string) (syntax.Declaration, *lean.Diagnostic) {
	switch {
	case len(candidates) == 0:
		return syntax.Declaration{}, about(file, syntax.Declaration{}, "it has no %s", what)
	case len(candidates) > 1:
		return syntax.Declaration{}, about(file, candidates[1], "a second %s, after that on line %d: keep one", what, candidates[0].Start.Line)
	case unfit(candidates[0]) != "":
		return syntax.Declaration{}, about(file, candidates[0], "%s %s", candidates[0].Name, unfit(candidates[0]))
	}
	return candidates[0], nil
}

// unfit says why a declaration cannot be part of a certificate, or "".
func unfit(d syntax.Declaration) string {
	switch {
	case d.Keyword != "def" && d.Keyword != "abbrev" || d.Has("partial"):
		return "must be a plain def, whose value can be read"
	case d.Has("private"):
		return "must not be private"
	case len(d.Binders) > 0:
		return "must take no arguments or hypotheses"
	case !isPlainName(d.Name):
		return "must have a plain name"
	}
	return ""
}

// isPlainName reports whether a name is safe to write into a probe.
func isPlainName(name string) bool {
	tokens := syntax.Tokens(name)
	return len(tokens) == 1 && tokens[0].Kind == syntax.Word && !strings.Contains(name, "«") &&
		!slices.Contains(syntax.Parts(name), "_root_")
}

// misstatement catches, with no need of Lean, a type that is written the wrong way round.
func (c Certificate) misstatement() *lean.Diagnostic {
	if writtenAs(c.Proof, c.A, c.B) {
		return nil
	}
	for _, wrong := range []struct {
		from, to syntax.Declaration
		words    string
	}{{c.B, c.A, "from B to A"}, {c.A, c.A, "from A to A"}, {c.B, c.B, "from B to B"}} {
		if writtenAs(c.Proof, wrong.from, wrong.to) {
			return about(lean.FileProof, c.Proof, "%s goes %s: its type must be `%s`", c.Proof.Name, wrong.words, c.Type())
		}
	}
	return nil
}

// writtenAs reports whether the two arguments in a type may name from and to.
func writtenAs(d, from, to syntax.Declaration) bool {
	words := typeWords(d)
	return len(words) == 3 && mayName(words[1], from.Name) && mayName(words[2], to.Name)
}

func mayName(written, full string) bool {
	return written == "_root_."+full || strings.HasSuffix("."+full, "."+written)
}

// typeWords is a declaration's type without brackets.
func typeWords(d syntax.Declaration) []string {
	var words []string
	for _, token := range d.Type {
		if token.Nesting() == 0 && !token.Is("@") {
			words = append(words, token.Text)
		}
	}
	return words
}

func those(all []syntax.Declaration, keep func(syntax.Declaration) bool) []syntax.Declaration {
	return slices.DeleteFunc(slices.Clone(all), func(d syntax.Declaration) bool { return !keep(d) })
}

func about(file lean.File, d syntax.Declaration, format string, args ...any) *lean.Diagnostic {
	return &lean.Diagnostic{File: file, Start: d.Start, Severity: lean.Error, Message: fmt.Sprintf(format, args...)}
}
