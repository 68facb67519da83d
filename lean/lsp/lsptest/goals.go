package lsptest

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// plainGoal treats the lines indented under one that ends in `by` as tactics. The
// goal before the tactic on line N is `⊢ stand_in N`, with a hypothesis for each
// name that an earlier `intro` or `have` gave. The last tactic closes the goal.
// As in Lean, a cursor past a tactic's first character sees the state after it.
func plainGoal(lines []string, at position) []byte {
	head := blockHead(lines, at.Line)
	if head < 0 {
		return nil
	}
	next := at.Line
	if at.Character > indent(lines[next]) {
		next++
	}
	for next < len(lines) && code(lines[next]) == "" {
		next++
	}
	if next == len(lines) || indent(lines[next]) <= indent(lines[head]) {
		return []byte(`{"rendered":"no goals","goals":[]}`)
	}
	goal := ""
	for _, line := range lines[head+1 : next] {
		switch words := strings.Fields(code(line)); {
		case len(words) > 1 && words[0] == "intro":
			goal += strings.Join(words[1:], " ") + " : ℕ\n"
		case len(words) > 1 && words[0] == "have":
			statement, _, _ := strings.Cut(strings.Join(words[1:], " "), " :=")
			goal += statement + "\n"
		}
	}
	goal += fmt.Sprintf("⊢ stand_in %d", next+1)
	return fmt.Appendf(nil, `{"rendered":%s,"goals":[%s]}`, marshal("```lean\n"+goal+"\n```"), marshal(goal))
}

// blockHead is the outermost line above that ends in `by` and encloses this one.
func blockHead(lines []string, line int) int {
	head := -1
	if code(lines[line]) == "" {
		return head
	}
	for depth := indent(lines[line]); line >= 0 && depth > 0; line-- {
		if text := code(lines[line]); text != "" && indent(lines[line]) < depth {
			depth = indent(lines[line])
			if strings.HasSuffix(" "+text, " by") {
				head = line
			}
		}
	}
	return head
}

func code(line string) string {
	text, _, _ := strings.Cut(line, "--")
	return strings.TrimSpace(text)
}

// plainTermGoal gives `⊢ type_of WORD` for the word at a cursor that is past `:=`.
func plainTermGoal(lines []string, at position) []byte {
	units := utf16.Encode([]rune(lines[at.Line]))
	if at.Character >= len(units) || units[at.Character] == ' ' || !strings.Contains(string(utf16.Decode(units[:at.Character])), ":= ") {
		return nil
	}
	start, end := at.Character, len(units)
	for units[start-1] != ' ' {
		start--
	}
	if length := slices.Index(units[start:], ' '); length >= 0 {
		end = start + length
	}
	word := span{position{at.Line, start}, position{at.Line, end}}
	return fmt.Appendf(nil, `{"range":%s,"goal":%s}`, marshal(word), marshal("⊢ type_of "+string(utf16.Decode(units[start:end]))))
}
