package agent

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"
)

const (
	maxText    = 64 << 10 // of an event, so that a run stays quick to open
	maxSummary = 200
	maxExcerpt = 400
)

// clip keeps both ends of a long text. The raw stream still has all of it.
func clip(text string) string {
	if len(text) <= maxText {
		return text
	}
	head, tail := runeStart(text, maxText*3/4), runeStart(text, len(text)-maxText/4)
	return fmt.Sprintf("%s\n[… %d bytes left out; the raw stream has them …]\n%s", text[:head], tail-head, text[tail:])
}

func runeStart(text string, at int) int {
	for back := 0; back < utf8.UTFMax && at > 0 && !utf8.RuneStart(text[at]); back++ {
		at--
	}
	return at
}

func shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return text[:runeStart(text, limit)] + "…"
}

func excerpt(line []byte) string {
	return strings.ToValidUTF8(shorten(string(line[:min(len(line), maxExcerpt+1)]), maxExcerpt), "\ufffd")
}

// firstLine fits a text on one short line.
func firstLine(text string) string {
	first, _, more := strings.Cut(strings.TrimSpace(text), "\n")
	if more && len(first) <= maxSummary {
		return strings.TrimSpace(first) + " …"
	}
	return shorten(first, maxSummary)
}

// indented lays JSON out for reading, and leaves anything else as it is.
func indented(data []byte) string {
	var out bytes.Buffer
	if len(data) > maxText || json.Indent(&out, data, "", "  ") != nil {
		return string(data)
	}
	return out.String()
}

// prefixed starts each line of a text with a prefix.
func prefixed(prefix, text string) string {
	return prefix + strings.ReplaceAll(strings.TrimSuffix(text, "\n"), "\n", "\n"+prefix)
}

// content is text that comes as a string or as a list of blocks.
type content string

// UnmarshalJSON implements json.Unmarshaler.
func (c *content) UnmarshalJSON(data []byte) error {
	if data[0] != '[' {
		return decode(data, (*string)(c))
	}
	var blocks []struct{ Type, Text string }
	err := decode(data, &blocks)
	parts := make([]string, len(blocks))
	for i, block := range blocks {
		if parts[i] = block.Text; block.Type != "text" {
			parts[i] = "[" + block.Type + "]"
		}
	}
	*c = content(strings.Join(parts, "\n"))
	return err
}
