package oneinstance

import (
	"fmt"
	"strconv"
)

// grouped writes 1234567 as 1,234,567.
func grouped(n int) string {
	text := strconv.Itoa(n)
	for at := len(text) - 3; at > 0; at -= 3 {
		text = text[:at] + "," + text[at:]
	}
	return text
}

// listed writes a difference on a line, with its parts quoted so that they stay text.
func listed(rows [][]string) []byte {
	var text []byte
	for _, row := range rows {
		text = fmt.Appendf(text, "%q is %q in A and %q in B\n", row[0], row[1], row[2])
	}
	return text
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return grouped(n) + " " + noun + "s"
}
