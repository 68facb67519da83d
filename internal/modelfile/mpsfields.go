package modelfile

import "strings"

// splitter returns the fields of a line, given those that space parts.
type splitter func(words []string, line string) []string

func asWords(words []string, _ string) []string { return words }

// appendWords is strings.Fields for ASCII space, without an allocation a line.
func appendWords(words []string, line string) []string {
	for at := 0; at < len(line); at++ {
		start := at
		for at < len(line) && line[at] > ' ' {
			at++
		}
		if at > start {
			words = append(words, line[start:at])
		}
	}
	return words
}

// fixedColumns are where the six fields of fixed MPS start and end.
var fixedColumns = [...][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}

// byColumns cuts a line at the columns of fixed MPS, and leaves out blank fields. A
// line with text between the fields is not of that format, and keeps its words.
func byColumns(words []string, line string) []string {
	var fields []string
	line, from := strings.TrimRight(line, " \t\n"), 0
	for _, column := range fixedColumns {
		start, end := min(column[0], len(line)), min(column[1], len(line))
		if strings.TrimLeft(line[from:start], " ") != "" {
			return words
		}
		if field := strings.TrimSpace(line[start:end]); field != "" {
			fields = append(fields, field)
		}
		from = end
	}
	if from < len(line) || len(fields) == 0 || strings.Contains(line, "\t") {
		return words
	}
	return fields
}
