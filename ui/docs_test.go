package ui

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/charmbracelet/x/ansi"

	"flare/milp/testenv"
	"flare/session"
	"flare/ui/kit"
	"flare/ui/uitest"
)

// The tests in this file hold generated docs to the product. With
// FLARE_UPDATE=1 they write them.

func TestDocsListTheKeys(t *testing.T) {
	env := uitest.NewEnv(t)
	if err := os.CopyFS(env.Store.Dir, os.DirFS(filepath.Join(testenv.Root(t), "testdata", "bench", "runs"))); err != nil {
		t.Fatal(err)
	}
	model := assembleForTest(t, env)
	d := uitest.Start(t, env, model)
	page := "# Keys\n\n`?` shows these in the workbench, and the footer shows those that work now. A key that\ncannot work says why. " +
		"The mouse selects, scrolls and switches screens; `--mouse=false`\nleaves it to the terminal.\n\n" +
		"<!-- Written by: FLARE_UPDATE=1 go test ./ui -run Docs -->\n"
	global := rows(append(kit.MoveKeys(0, nil), model.GlobalKeys()...))
	section := func(title string, without ...string) []string {
		own := slices.DeleteFunc(rows(model.Keys()), func(row string) bool { return slices.Contains(global, row) || slices.Contains(without, row) })
		page += table(title, own)
		return own
	}
	page += table("Everywhere", global)
	onList := section("Pairs")
	d.Press("enter")
	section("Pairs, while reading one", onList...)
	d.Press("esc", "D", "space", "n")
	onTranscript := section("Run")
	d.Press("tab")
	section("Run, in a Lean file", onTranscript...)
	d.Press("1", "3")
	section("Audit")
	d.Press("4")
	section("Bench")
	testenv.Golden(t, "../docs/keys.md", page)
}

func rows(bindings []kit.Binding) (rows []string) {
	for _, binding := range bindings {
		if binding.Help != "" {
			rows = append(rows, fmt.Sprintf("| `%s` | %s |\n", binding.Name(true), binding.Help))
		}
	}
	return rows
}

func table(title string, rows []string) string {
	return "\n## " + title + "\n\n| key | does |\n|---|---|\n" + strings.Join(rows, "")
}

func TestDocsShowTheRealScreen(t *testing.T) {
	env := uitest.NewEnv(t)
	d := workbench(t, env).Resize(118, 32)
	testenv.Golden(t, "../docs/run.svg", picture(d.Press("D", "space", "n", "p").Want("scripted", "⊢").Styled()))
}

// The README's picture is also the test that two keys give a yes and a no.
func TestDocsShowTheExamplesDecided(t *testing.T) {
	env := uitest.NewEnv(t)
	env.Now = func() time.Time { return time.Time{} } // every run is "just now"
	env.Settings.Refute.Budget = session.Duration(time.Minute)
	d := workbench(t, env).Resize(118, 38)
	d.Press("j", "j", "f").WaitFor("✓ proved by algebra").Want("[Run]", "The proof").Press("esc").WaitFor("1 proved")
	d.Press("F").WaitFor("Of 7 pairs, 3 proved and 4 refuted").Press("k", "j").Want("4 proved · 4 refuted · 0 open", "100 times A's")
	testenv.Golden(t, "../docs/pairs.svg", picture(d.Styled()))
}

// picture draws a true-colour screen as SVG. Every letter is placed in its cell,
// so that the grid holds whichever fonts the reader has.
func picture(screen string) string {
	const cellWidth, cellHeight, margin, foreground = 9, 18, 12, "#d5dae3"
	lines := strings.Split(screen, "\n")
	var backs, texts strings.Builder
	codes := regexp.MustCompile(`(?:\x1b\[([0-9;]*)m)?([^\x1b]*)`)
	for row, line := range lines {
		column, y, style := 0, margin+row*cellHeight, cellStyle{}
		for _, run := range codes.FindAllStringSubmatch(line, -1) {
			style.apply(run[1])
			if style.back != "" && run[2] != "" {
				fmt.Fprintf(&backs, `<rect x="%d" y="%d" width="%d" height="%d" fill="%s"/>`+"\n", margin+column*cellWidth, y, ansi.StringWidth(run[2])*cellWidth, cellHeight, style.back)
			}
			var xs []string
			var letters strings.Builder
			for _, r := range run[2] {
				if r != ' ' {
					xs = append(xs, fmt.Sprint(margin+column*cellWidth))
					letters.WriteRune(r)
				}
				column += ansi.StringWidth(string(r))
			}
			if len(xs) > 0 {
				fmt.Fprintf(&texts, `<text x="%s" y="%d"%s>%s</text>`+"\n", strings.Join(xs, " "), y+14, style.attributes(), html.EscapeString(letters.String()))
			}
		}
	}
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="15" fill="%s">
<rect width="100%%" height="100%%" rx="8" fill="#171a21"/>
%s%s</svg>
`, 2*margin+ansi.StringWidth(lines[0])*cellWidth, 2*margin+len(lines)*cellHeight, foreground, backs.String(), texts.String())
}

type cellStyle struct {
	fore, back      string
	bold, underline bool
}

func (s *cellStyle) apply(code string) {
	for parts := strings.Split(code, ";"); len(parts) > 0; parts = parts[1:] {
		switch parts[0] {
		case "0":
			*s = cellStyle{}
		case "1":
			s.bold = true
		case "4":
			s.underline = true
		case "38":
			s.fore, parts = "rgb("+strings.Join(parts[2:5], ",")+")", parts[4:]
		case "48":
			s.back, parts = "rgb("+strings.Join(parts[2:5], ",")+")", parts[4:]
		}
	}
}

func (s *cellStyle) attributes() (attributes string) {
	if s.fore != "" {
		attributes += ` fill="` + s.fore + `"`
	}
	if s.bold {
		attributes += ` font-weight="bold"`
	}
	if s.underline {
		attributes += ` text-decoration="underline"`
	}
	return attributes
}
