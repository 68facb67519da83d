package report

import (
	_ "embed" // for the style sheet
	"fmt"
	"html"
	"strings"

	"flare/lean/syntax"
)

//go:embed report.css
var styleSheet string

// The policy forbids scripts and all loading, should anything escape being text.
const pageHead = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
%s</style>
</head>
<body>
`

// HTML writes the report as one page that loads nothing and runs nothing.
func (d *Document) HTML() string {
	var out strings.Builder
	fmt.Fprintf(&out, pageHead, asText(d.title), styleSheet)
	heading{1, d.title}.html(&out)
	out.WriteString("<nav>")
	for _, b := range d.blocks {
		if h, ok := b.(heading); ok && h.level == 2 {
			fmt.Fprintf(&out, `<a href="#%s">%s</a>`, h.anchor(), asText(h.text))
		}
	}
	out.WriteString("</nav>\n")
	for _, b := range d.blocks {
		b.html(&out)
	}
	out.WriteString("</body>\n</html>\n")
	return out.String()
}

func asText(text string) string { return html.EscapeString(visible(text)) }

func (h heading) anchor() string {
	return asText(strings.ToLower(strings.ReplaceAll(h.text, " ", "-")))
}

func (h heading) html(out *strings.Builder) {
	id := ""
	if h.level == 2 {
		id = ` id="` + h.anchor() + `"`
	}
	fmt.Fprintf(out, "<h%d%s>%s</h%[1]d>\n", h.level, id, asText(h.text))
}

func (b banner) html(out *strings.Builder) {
	fmt.Fprintf(out, "<p class=\"banner\">%s</p>\n", asText(b.text))
}

func (s span) html(out *strings.Builder) {
	switch s.style {
	case code:
		fmt.Fprintf(out, "<pre>%s</pre>\n", highlight(s.text))
	case plain:
		fmt.Fprintf(out, "<p>%s</p>\n", asText(s.text))
	default:
		fmt.Fprintf(out, "<p class=\"%s\">%s</p>\n", s.style, asText(s.text))
	}
}

func (l listing) html(out *strings.Builder) {
	open, text := " open", asText(l.text)
	if l.folded {
		open = ""
	}
	if l.language == "lean" {
		text = highlight(l.text)
	}
	fmt.Fprintf(out, "<details%s><summary>%s</summary><pre>%s</pre></details>\n", open, asText(l.name), text)
}

func (t table) html(out *strings.Builder) {
	fmt.Fprintf(out, "<table class=\"%s\">\n", t.class)
	if len(t.header) > 0 {
		out.WriteString("<thead><tr>")
		for _, name := range t.header {
			fmt.Fprintf(out, "<th>%s</th>", asText(name))
		}
		out.WriteString("</tr></thead>\n")
	}
	for _, row := range t.rows {
		out.WriteString("<tr>")
		for _, c := range row {
			out.WriteString("<td>")
			for _, s := range c {
				s.html(out)
			}
			out.WriteString("</td>")
		}
		out.WriteString("</tr>\n")
	}
	out.WriteString("</table>\n")
}

// highlight sets comments apart, by the tokens that the check reads, so that
// what looks like a comment is one.
func highlight(source string) string {
	var out strings.Builder
	at := 0
	for _, token := range syntax.Tokens(source) {
		if token.IsComment() {
			fmt.Fprintf(&out, "%s<i>%s</i>", asText(source[at:token.Offset]), asText(token.Text))
			at = token.EndOffset()
		}
	}
	return out.String() + asText(source[at:])
}
