package lean

import "unicode/utf16"

// UTF16Column converts a column of a line from code points, as the compiler
// counts, to UTF-16 units, as the language server counts. A column past the
// line's end gives the end.
func UTF16Column(line string, codePoints int) int {
	units := 0
	for _, r := range line {
		if codePoints <= 0 {
			break
		}
		units += utf16.RuneLen(r)
		codePoints--
	}
	return units
}

// CodePointColumn is the inverse of UTF16Column. A column within a surrogate
// pair gives the character's start.
func CodePointColumn(line string, units int) int {
	codePoints := 0
	for _, r := range line {
		if units -= utf16.RuneLen(r); units < 0 {
			break
		}
		codePoints++
	}
	return codePoints
}
