package audit

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"flare/lean/syntax"
	"flare/verify/audit/formula"
	"flare/verify/audit/leanread"
)

// A fault is a way to spoil a file, at each place where it can be spoilt so.
type fault struct {
	name string
	seed func(f specimen) []string
	want []WarningKind // any of them
}

// specimen is a faithful file, with the places of its fields.
type specimen struct {
	text   string
	fields []*leanread.Field
}

func newSpecimen(text string) specimen {
	f := leanread.ReadFormulation(text)
	f.Interpret(func(field *leanread.Field) *formula.Symbol { return &formula.Symbol{Name: field.Name} })
	return specimen{text, f.Fields}
}

// each rewrites the code of one field at a time, in each way that change gives.
func (s specimen) each(change func(field *leanread.Field, code string) []string, roles ...leanread.Role) []string {
	var spoilt []string
	lines := strings.Split(s.text, "\n")
	for _, field := range s.fields {
		if !slices.Contains(roles, field.Role) {
			continue
		}
		text := strings.Split(field.Text, "\n")
		from := field.Line - 1
		above := slices.IndexFunc(text, func(line string) bool { return strings.TrimSpace(line) == strings.TrimSpace(lines[from]) })
		to := from + len(text) - above
		for _, code := range change(field, strings.Join(lines[from:to], "\n")) {
			spoilt = append(spoilt, strings.Join(slices.Concat(lines[:from], []string{code}, lines[to:]), "\n"))
		}
	}
	return spoilt
}

// tokenwise replaces one token at a time, outside comments and proofs.
func tokenwise(replace func(token syntax.Token) string) func(*leanread.Field, string) []string {
	return func(_ *leanread.Field, code string) []string {
		var spoilt []string
		depth, proofDepth := 0, -1
		tokens := syntax.Code(syntax.Tokens(code))
		for i, token := range tokens {
			depth += token.Nesting()
			if depth < proofDepth {
				proofDepth = -1
			} else if token.Is("by") && proofDepth < 0 {
				proofDepth = depth
			}
			if with := replace(token); with != "" && proofDepth < 0 && (i == 0 || !tokens[i-1].Is(".")) {
				spoilt = append(spoilt, code[:token.Offset]+with+code[token.EndOffset():])
			}
		}
		return spoilt
	}
}

func swapping(pairs ...string) func(*leanread.Field, string) []string {
	return tokenwise(func(token syntax.Token) string {
		if i := slices.Index(pairs, token.Text); i >= 0 {
			return pairs[i^1]
		}
		return ""
	})
}

func isBinaryCondition(code string) bool {
	return regexp.MustCompile(`= 0 ∨[^∨]*= 1`).MatchString(code)
}

func dropping(keep func(code string) bool) func(*leanread.Field, string) []string {
	return func(_ *leanread.Field, code string) []string {
		if keep(code) {
			return nil
		}
		return []string{""}
	}
}

// bounding returns a field that bounds every entry of a parameter or a variable.
func bounding(field *leanread.Field, owner string) string {
	quantifier, entry := "", owner+field.Name
	for i := range field.Entry.Args {
		quantifier += fmt.Sprintf("∀ k%d, ", i)
		entry += fmt.Sprintf(" k%d", i)
	}
	return "  hextra : " + quantifier + "7 ≤ " + entry
}

// adding puts fields after the last one of a role.
func (s specimen) adding(after leanread.Role, extra ...string) []string {
	var last *leanread.Field
	for _, field := range s.fields {
		if field.Role == after {
			last = field
		}
	}
	return s.each(func(field *leanread.Field, code string) (spoilt []string) {
		for i := 0; field == last && i < len(extra); i++ {
			spoilt = append(spoilt, code+"\n"+extra[i])
		}
		return spoilt
	}, after)
}

func (s specimen) bounds(role leanread.Role, owner string) (fields []string) {
	for _, field := range s.fields {
		if field.Role == role {
			fields = append(fields, bounding(field, owner))
		}
	}
	return fields
}

// rounding writes a constraint's last comparison with one more term, of value 0.
func rounding(term string) func(specimen) []string {
	return func(s specimen) []string {
		return s.each(func(_ *leanread.Field, code string) []string {
			if at := strings.LastIndex(code, " ≤ "); at >= 0 && !strings.Contains(code[at:], "→") && !strings.Contains(code[at:], ")") {
				return []string{code[:at] + " ≤ " + term + " + " + code[at+len(" ≤ "):]}
			}
			return nil
		}, leanread.Condition)
	}
}

func (s specimen) replacing(pattern string, with ...string) (spoilt []string) {
	for _, replacement := range with {
		if changed := regexp.MustCompile(pattern).ReplaceAllString(s.text, replacement); changed != s.text {
			spoilt = append(spoilt, changed)
		}
	}
	return spoilt
}

func formulationFaults() []fault {
	statements := []leanread.Role{leanread.Hypothesis, leanread.Condition, leanread.Objective, leanread.Helper}
	// A change within a guard is one of range, and one within a subscript of indices.
	differs := func(kind WarningKind) []WarningKind {
		return []WarningKind{kind, WrongRange, WrongIndices}
	}
	return []fault{
		{"hypothesis added", func(s specimen) []string {
			return s.adding(leanread.Hypothesis, append(s.bounds(leanread.Parameter, ""), "  hextra : False")...)
		}, []WarningKind{AddedHypothesis}},
		{"assumption left out", func(s specimen) []string {
			return s.each(dropping(isBinaryCondition), leanread.Hypothesis)
		}, []WarningKind{MissingAssumption}},
		{"constraint added", func(s specimen) []string {
			return s.adding(leanread.Condition, s.bounds(leanread.Variable, "v.")...)
		}, []WarningKind{AddedConstraint}},
		{"constraint left out", func(s specimen) []string {
			return s.each(dropping(isBinaryCondition), leanread.Condition)
		}, []WarningKind{MissingConstraint}},
		{"variable added", func(s specimen) []string {
			return s.adding(leanread.Variable, "  extra : ℝ", "  spare : Fin 3 → ℤ")
		}, []WarningKind{AddedVariable}},
		{"variable left out", func(s specimen) []string {
			return s.each(dropping(func(string) bool { return false }), leanread.Variable)
		}, []WarningKind{MissingVariable}},
		{"ℤ for ℝ, or ℝ for ℤ", func(s specimen) []string { return s.each(swapping("ℝ", "ℤ"), leanread.Variable) }, []WarningKind{WrongType}},
		{"no 0-or-1 condition", func(s specimen) []string {
			return s.each(dropping(func(code string) bool { return !isBinaryCondition(code) }), leanread.Hypothesis, leanread.Condition)
		}, []WarningKind{NotBinary, MissingConstraint}},
		{"subtraction in ℕ", func(s specimen) []string {
			return append(rounding("((1 - 2 : ℕ) : ℝ)")(s), s.replacing(`\((p\.\w+) : ℝ\) - (\d)`, "(($1 - $2 : ℕ) : ℝ)", "↑($1 - $2)")...)
		}, []WarningKind{Rounds}},
		{"division in ℕ", rounding("((1 / 2 : ℕ) : ℝ)"), []WarningKind{Rounds}},
		{"≤ for ≥", func(s specimen) []string { return s.each(swapping("≤", "≥", "<", ">"), statements...) }, differs(WrongDirection)},
		{"< for ≤", func(s specimen) []string { return s.each(swapping("≤", "<", "≥", ">"), statements...) }, differs(WrongStrictness)},
		{"another constant", func(s specimen) []string {
			return s.each(tokenwise(func(token syntax.Token) string {
				if n, err := strconv.Atoi(token.Text); err == nil {
					return strconv.Itoa(n + 1)
				}
				return ""
			}), statements...)
		}, append(differs(WrongConstant), WrongForm, NotBinary, WrongShape)},
		{"objective's sign", func(s specimen) []string {
			return s.each(func(_ *leanread.Field, code string) []string {
				head, body, _ := strings.Cut(code, ":=")
				if rest, negated := strings.CutPrefix(strings.TrimSpace(body), "-"); negated {
					return []string{head + ":= " + rest}
				}
				return []string{head + ":= -(" + body + "\n  )"}
			}, leanread.Objective)
		}, []WarningKind{WrongSense}},
		{"formulation of other parts", func(s specimen) []string {
			return slices.Concat(
				s.replacing(`feasible +:= Feasible`, "feasible := fun _ _ => False", "feasible := fun p v => Feasible p v ∧ 0 = 1"),
				s.replacing(`obj +:= obj`, "obj := fun _ _ => 0", "obj := fun p v => -obj p v"),
				s.replacing(`(?s)def formulation(.*)Params +:= Params`, "def Few := {p : Params // False}\n\ndef formulation${1}Params := Few"),
				s.replacing(`(?s)def formulation(.*)Vars +:= Vars`, "def None (_ : Params) := Empty\n\ndef formulation${1}Vars := None"),
			)
		}, []WarningKind{WrongAssembly}},
	}
}

// mapFaults spoils each line of paramMap that copies a parameter: it doubles the
// value, or takes another line's.
func mapFaults(proof string, rows []*Row) []string {
	copying := regexp.MustCompile(`\b(\S+ +:= )(\w+\.[^\s,}]+)`)
	lines := strings.Split(proof, "\n")
	var spoilt []string
	previous := ""
	for _, row := range rows {
		if row.Kind != MapEntry || len(row.Lean) == 0 || strings.Contains(row.Lean[0].Text, "fun") {
			continue
		}
		at := row.Lean[0].Line - 1
		for _, match := range copying.FindAllStringSubmatch(lines[at], -1) {
			if !strings.HasPrefix(match[1], row.fields[0].Name+" ") {
				continue
			}
			for _, value := range []string{"2 * " + match[2], previous} {
				if value != "" && value != match[2] {
					changed := slices.Clone(lines)
					changed[at] = strings.Replace(lines[at], match[0], match[1]+value, 1)
					spoilt = append(spoilt, strings.Join(changed, "\n"))
				}
			}
			previous = match[2]
		}
	}
	return spoilt
}
