package syntax

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"flare/lean"
)

// spelled writes tokens with a bar between them, and a letter before each that
// is not a word or a symbol.
func spelled(text string) string {
	var parts []string
	for _, token := range Tokens(text) {
		parts = append(parts, map[Kind]string{Number: "N:", String: "S:", Char: "C:", Comment: "M:", DocComment: "D:"}[token.Kind]+token.Text)
	}
	return strings.Join(parts, "|")
}

func TestTokens(t *testing.T) {
	for text, want := range map[string]string{
		"h' x₁ p.n! α.β? ℝ 𝓝 é":         "h'|x₁|p.n!|α.β?|ℝ|𝓝|é",
		"λx Πi Σj a×b":                  "λ|x|Π|i|Σ|j|a|×|b",
		"«a b».c.«--» d":                "«a b».c.«--»|d",
		"h.1.2 1.5 2e-3 0xfF 1_000 0b2": "h|.|N:1|.|N:2|N:1.5|N:2e-3|N:0xfF|N:1_000|N:0|b2",
		"1..n 2else":                    "N:1|..|n|N:2|else",
		"a:=b<->c<;>d⁻¹":                "a|:=|b|<->|c|<;>|d|⁻¹",
		"a -- b /- \r\nc":               "a|M:-- b /- |c",
		"/- a /- b -/ c -/ d":           "M:/- a /- b -/ c -/|d",
		"/-- a -/ /-! b -/ /--/ c -/":   "D:/-- a -/|D:/-! b -/|D:/--/ c -/",
		"/-- -- a -/\nb -/ c":           "D:/-- -- a -/\nb -/|c",
		"/-/- a -/ b":                   "M:/-/- a -/|b",
		"a <--b":                        "a|<-|-|b",
		`"a\"--" b`:                     `S:"a\"--"|b`,
		`r"a\" r#"b"c"# r x`:            `S:r"a\"|S:r#"b"c"#|r|x`,
		`s!"a{f {x} "}"}b\{" c`:         `s!|S:"a{|f|{|x|}|S:"}"|S:}b\{"|c`,
		`'"' '\'' '\x41' '∀' a`:         `C:'"'|C:'\''|C:'\x41'|C:'∀'|a`,
		"f '' s":                        "f|''|s",
		"xs[i]'h' ∑'n'":                 "xs|[|i|]|'|h'|∑|'|n'",
	} {
		if got := spelled(text); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestPositionsCountCodePoints(t *testing.T) {
	tokens := Tokens("/- 𝓧\n𝓧 -/ y\r\n  z")
	got := []lean.Position{tokens[0].End(), tokens[1].Start, tokens[2].Start}
	if want := []lean.Position{{Line: 2, Column: 4}, {Line: 2, Column: 5}, {Line: 3, Column: 2}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSorries(t *testing.T) {
	for text, want := range map[string]int{
		"": 0,
		"by sorry\n  · admit\n⟨sorry,sorry⟩":   4,
		"-- sorry\n/- sorry -/ \"sorry\"":      0,
		"sorry' not_sorry x.sorry «sorry»":     0,
		`def q := '"' theorem t : p := sorry`:  1,
		`s!"sorry {sorry}" /- unclosed, sorry`: 1,
	} {
		if got := Sorries(text); got != want {
			t.Errorf("%s: %d, want %d", text, got, want)
		}
	}
}

const outlined = `import Common
import Mathlib.Data.Real.Basic
open Finset
namespace P.a
/-- Data. -/
structure Params where
  n : ℕ  -- size
  deriving Repr
section Helpers
variable (p : Params)
open Classical in
@[simp] private noncomputable def f {α : Type} (x : α := y) : |x| ≤ 1 := by
  open Nat in exact #s  -- trailing
-- about g
attribute [instance] f
end Helpers
mutual
def g : ℕ → ℕ
  | 0 => 1
end
instance : Inhabited ℕ := ⟨(1⟩
theorem _root_.t : let k := 1; k = 1 := rfl
end a
class inductive C
end P
example := 1
`

func TestParseOutlinesDeclarations(t *testing.T) {
	file := Parse(outlined)
	if got := Join(file.Imports); got != "Common Mathlib.Data.Real.Basic" {
		t.Errorf("imports: %s", got)
	}
	var got []string
	for _, d := range file.Declarations {
		got = append(got, fmt.Sprintf("%d-%d %v %s %s [%s] [%s] [%s]", d.Start.Line, d.End.Line, d.Modifiers, d.Keyword, d.Name, Join(d.Binders), Join(d.Type), Join(d.Body)))
	}
	want := []string{
		"6-8 [] structure P.a.Params [] [] [where n : ℕ -- size deriving Repr]",
		"12-13 [private noncomputable] def P.a.f [{α : Type} (x : α := y)] [|x| ≤ 1] [:= by open Nat in exact #s -- trailing]",
		"18-19 [] def P.a.g [] [ℕ → ℕ] [| 0 => 1]",
		"21-21 [] instance  [] [Inhabited ℕ] [:= ⟨(1⟩]",
		"22-22 [] theorem t [] [let k := 1; k = 1] [:= rfl]",
		"24-24 [] class P.C [] [] []",
		"26-26 [] example  [] [] [:= 1]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(outlined)
	f.Add(`s!"{'"'}" r#"«"# «x /- '\u`)
	f.Fuzz(func(t *testing.T, text string) {
		at, sorries := 0, 0
		for _, token := range Parse(text).Tokens {
			if token.Text == "" || strings.Trim(text[at:token.Offset], " \t\r\n") != "" || !strings.HasPrefix(text[token.Offset:], token.Text) {
				t.Fatalf("text is lost before %+v", token)
			}
			if utf8.ValidString(text) && !utf8.ValidString(token.Text) {
				t.Fatalf("%+v splits a character", token)
			}
			if at = token.EndOffset(); token.Is("sorry") || token.Is("admit") {
				sorries++
			}
		}
		if strings.Trim(text[at:], " \t\r\n") != "" || Sorries(text) != sorries {
			t.Fatalf("%q is left over, with %d sorries against %d", text[at:], Sorries(text), sorries)
		}
	})
}

// longProof has 2,000 lines, and a sorry on the last.
func longProof() string {
	return strings.Repeat("  have h₁ : ∑ i : Fin p.n, v.x i j ≤ 1 := by linarith [h.hout i] -- flow\n", 1999) + "  sorry\n"
}

func BenchmarkSorries(b *testing.B) {
	text := longProof()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		Sorries(text)
	}
}

func BenchmarkParse(b *testing.B) {
	text := "theorem t : p := by\n" + longProof()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		Parse(text)
	}
}
