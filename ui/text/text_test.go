package text_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"

	"flare/ui/text"
)

func TestCleanLeavesNothingForATerminalToObey(t *testing.T) {
	for raw, want := range map[string]string{
		"\x1b[2Jwiped":             "␛[2Jwiped",
		"\x1b]52;c;aGk=\a":         "␛]52;c;aGk=␇",
		"\x1b[1;31mred\x1b[0m":     "red",
		"one\r\ntwo\rthree\b":      "one\ntwo␍three␈",
		"\u009b2J \x9b \u202eevil": "�2J � �evil",
		"h✝ :\t∑ x̄ᵢ ≤ 𝓧":          "h✝ :    ∑ x̄ᵢ ≤ 𝓧",
	} {
		if got := text.Clean(raw); got != want {
			t.Errorf("Clean(%q) = %q, want %q", raw, got, want)
		}
	}
}

func FuzzCleanAndWrap(f *testing.F) {
	for _, seed := range []string{"\x1b[31", "h✝ : ∑ i, x̄ᵢ ≤ 𝓧\t需要需要需要", "   a-very-long-hyphenated-word - 需 -- x", "\xff\x00"} {
		f.Add(seed, uint8(5))
	}
	f.Fuzz(func(t *testing.T, raw string, room uint8) {
		clean, width := text.Clean(raw), int(room)+4
		if !utf8.ValidString(clean) || strings.ContainsFunc(clean, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
			t.Fatalf("Clean(%q) = %q", raw, clean)
		}
		for _, line := range text.Wrap(clean, width) {
			if text.Width(line) > width {
				t.Fatalf("%q is wider than %d", line, width)
			}
		}
	})
}

func TestWrapKeepsAMinusSignWithItsFormula(t *testing.T) {
	if got := strings.Join(text.Wrap("  demands y[0] - y[1] of flare-lean and abcdefghijklmnop", 14), "|"); got != "  demands y[0]|  - y[1] of|  flare-lean|  and|  abcdefghijkl|  mnop" {
		t.Errorf("got %q", got)
	}
}

func TestFitNeverSplitsACharacter(t *testing.T) {
	for width, want := range []string{"", "…", "x̄…", "x̄… ", "x̄需…", "x̄需要", "x̄需要 "} {
		if got := text.Fit("x̄需要", width); got != want {
			t.Errorf("Fit to %d = %q, want %q", width, got, want)
		}
	}
}

func TestEscapeJSONKeepsTheMeaning(t *testing.T) {
	escaped := text.EscapeJSON("\"∑\u009b2J\"")
	var back string
	if err := json.Unmarshal([]byte(escaped), &back); err != nil || back != "∑\u009b2J" || strings.ContainsRune(escaped, 0x9b) {
		t.Errorf("%q reads as %q, %v", escaped, back, err)
	}
}

func TestFigures(t *testing.T) {
	tiny, some := 0.0004, 1.184
	for _, pair := range [][2]string{
		{text.Clock(12 * time.Millisecond), "12ms"}, {text.Clock(9990 * time.Millisecond), "9.9s"}, {text.Clock(192 * time.Second), "3:12"},
		{text.Clock(3792 * time.Second), "1:03:12"}, {text.Dollars(nil), "cost unknown"}, {text.Dollars(&tiny), "<$0.001"},
		{text.Dollars(&some), "$1.18"}, {text.Compact(999_999), "1.0M"}, {text.Count(1, "error"), "1 error"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}

func TestATableWrapsWithinItsWidestColumn(t *testing.T) {
	rows := [][]string{{"what", "A", "B"}, {"coefficient of x in cap", "-1.06", "-1.07"}}
	for width, want := range map[int]string{
		40: " what                     A      B| coefficient of x in cap  -1.06  -1.07",
		30: " what             A      B| coefficient of   -1.06  -1.07| x in cap",
		20: " what| A      B| coefficient of x in| cap  -1.06  -1.07",
	} {
		if got := strings.Join(slices.Concat(text.WrapTable(rows, " ", width)...), "|"); got != want {
			t.Errorf("at %d: %q, want %q", width, got, want)
		}
	}
}
