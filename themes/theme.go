// Package themes turns a palette into the styles of the workbench and of the
// code that it shows.
package themes

import (
	"io"
	"strings"

	"github.com/alecthomas/chroma/v2"
	"github.com/charmbracelet/lipgloss"
	"github.com/muesli/termenv"
)

// Ink is a Lip Gloss style reduced to its escape codes, since a frame applies
// thousands of them. The zero value changes nothing.
type Ink struct{ open, reset string }

// Render styles one line of unstyled text.
func (i Ink) Render(s string) string {
	if s == "" {
		return ""
	}
	return i.open + s + i.reset
}

// Over styles a line that may hold other styles already.
func (i Ink) Over(s string) string {
	if i.reset == "" {
		return s
	}
	return i.Render(strings.ReplaceAll(s, i.reset, i.reset+i.open))
}

// Lines styles each of some lines of unstyled text, in place.
func (i Ink) Lines(lines []string) []string {
	for n, line := range lines {
		lines[n] = i.Render(line)
	}
	return lines
}

// Theme is an ink for each role. No meaning may rest on ink alone, since a
// Plain theme has none.
type Theme struct {
	Plain bool

	Bold, Muted, Heading, Accent, Good, Bad, Warning, Info Ink

	Border   Ink
	Selected Ink // a background for a whole row
	Reverse  Ink // the cursor, and matches of a search
	Squiggle Ink // the span of a diagnostic

	syntax map[chroma.TokenType]Ink
}

// New makes a theme for what a terminal can show.
func New(palette Palette, profile termenv.Profile) *Theme {
	renderer := lipgloss.NewRenderer(io.Discard, termenv.WithProfile(profile))
	renderer.SetColorProfile(profile)
	renderer.SetHasDarkBackground(true) // unused, but Lip Gloss would ask the terminal
	style := renderer.NewStyle()
	colour := func(c Colour) lipgloss.Style { return style.Foreground(lipgloss.Color(c)) }
	theme := &Theme{
		Plain: profile == termenv.Ascii,
		Bold:  inkOf(style.Bold(true)), Muted: inkOf(colour(palette.Muted)),
		Heading: inkOf(colour(palette.Accent).Bold(true)), Accent: inkOf(colour(palette.Accent)),
		Good: inkOf(colour(palette.Good)), Bad: inkOf(colour(palette.Bad)),
		Warning: inkOf(colour(palette.Warning)), Info: inkOf(colour(palette.Info)),
		Border: inkOf(colour(palette.Border)), Selected: inkOf(style.Background(lipgloss.Color(palette.Selection))),
		Reverse: inkOf(style.Reverse(true)), Squiggle: inkOf(colour(palette.Bad).Underline(true)),
		syntax: map[chroma.TokenType]Ink{},
	}
	// Sixteen colours have no quiet background.
	if palette.Selection == "" || profile == termenv.ANSI {
		theme.Selected = theme.Reverse
	}
	for token, c := range map[chroma.TokenType]Colour{
		chroma.Keyword: palette.Keyword, chroma.KeywordType: palette.Type, chroma.NameFunction: palette.Info,
		chroma.Literal: palette.Literal, chroma.Comment: palette.Comment, chroma.Error: palette.Bad,
	} {
		theme.syntax[token] = inkOf(colour(c).Bold(token == chroma.Error))
	}
	return theme
}

// NoColour returns the theme of NO_COLOR.
func NoColour() *Theme { return &Theme{Plain: true} }

func inkOf(style lipgloss.Style) Ink {
	open, reset, _ := strings.Cut(style.Render("x"), "x")
	return Ink{open, reset}
}

// Syntax returns the ink of a kind of Chroma token, or of its category.
func (t *Theme) Syntax(token chroma.TokenType) Ink {
	if ink, ok := t.syntax[token]; ok {
		return ink
	}
	return t.syntax[token.Category()]
}
