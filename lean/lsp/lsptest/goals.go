package lsptest

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// plainGoal treats the block of lines after one that ends in `by` as tactics. The
// goal before the tactic on line N is `⊢ stand_in N`, with a hypothesis for each
// name that an earlier `intro` or `have` gave. The last tactic closes the goal.
// As in Lean, a cursor past a tactic's first character sees the state after it.
func plainGoal(lines []string, at position) []byte {
	head, depth := block(lines, at.Line)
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
	if next == len(lines) || indent(lines[next]) < depth {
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

// block finds the outermost line ending in `by` whose tactics include this line,
// and their indentation. Outside any, head is -1.
func block(lines []string, line int) (head, depth int) {
	head = -1
	if code(lines[line]) == "" {
		return head, depth
	}
	below, least := indent(lines[line]), indent(lines[line])
	for line--; line >= 0 && least > 0; line-- {
		text := code(lines[line])
		if text == "" {
			continue
		}
		if strings.HasSuffix(" "+text, " by") && below == least {
			head, depth = line, below
		}
		below = indent(lines[line])
		least = min(least, below)
	}
	return head, depth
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
