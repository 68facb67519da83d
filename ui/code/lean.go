package code

import (
	"strings"
	"sync"

	"github.com/alecthomas/chroma/v2"

	"flare/lean/syntax"
)

var leanWords = sync.OnceValue(func() map[string]chroma.TokenType {
	words := map[string]chroma.TokenType{}
	for token, list := range map[chroma.TokenType]string{
		chroma.KeywordDeclaration: "def theorem lemma abbrev structure inductive class instance axiom opaque namespace",
		chroma.Keyword: `import open end section variable universe example where deriving extends private protected
			noncomputable partial unsafe set_option attribute by fun λ let letI have haveI show suffices from calc
			match with if then else do at in using ∀ ∃ ∑ ∏ ⊢`,
		chroma.NameFunction: `intro intros rintro exact exact_mod_cast apply refine constructor rcases obtain cases induction
			use simp simp_all simp_rw simpa dsimp rw rwa rfl unfold change subst congr ext funext linarith nlinarith omega ring
			ring_nf norm_num norm_cast push_cast push_neg field_simp positivity gcongr decide aesop tauto trivial assumption
			by_cases by_contra exfalso contradiction split split_ifs specialize set left right classical all_goals`,
		chroma.KeywordType: "Type Prop Sort ℕ ℤ ℚ ℝ Nat Int Real Bool Fin Finset",
		chroma.Error:       "sorry admit",
	} {
		for word := range strings.FieldsSeq(list) {
			words[word] = token
		}
	}
	return words
})

// Lean highlights Lean 4. It uses the tokens that the check uses, so what looks
// like a comment is one. Chroma's own Lean lexer misreads '"', and takes longer
// than a frame on a long proof.
func Lean(source string) *Document {
	scanner, words := syntax.NewScanner(source), leanWords()
	document := newDocument(source, nil)
	var previous chroma.TokenType
	document.more = func() (span, bool) {
		token, ok := scanner.Next()
		var kind chroma.TokenType
		switch {
		case token.IsComment():
			kind = chroma.Comment
		case token.Kind == syntax.Number:
			kind = chroma.LiteralNumber
		case token.Kind == syntax.String, token.Kind == syntax.Char:
			kind = chroma.LiteralString
		case token.Kind == syntax.Word && previous == chroma.KeywordDeclaration && words[token.Text] == 0:
			kind = chroma.NameFunction
		default:
			kind = words[token.Text]
		}
		previous = kind
		return span{token.Offset, token.EndOffset(), kind}, ok
	}
	return document
}
