package frame

import (
	"fmt"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"flare/themes"
	"flare/ui/kit"
	"flare/ui/text"
)

// The smallest terminal in which the screens are drawn.
const (
	minWidth  = 40
	minHeight = 10
)

// View implements tea.Model.
func (f *Frame) View() string {
	if f.width < minWidth || f.height < minHeight {
		notice := fmt.Sprintf("Too small: flare needs %d×%d. q quits.", minWidth, minHeight)
		return strings.Join(kit.Block(text.Wrap(notice, f.width), f.width, f.height), "\n")
	}
	screen, dialog := f.pages[f.front].Screen, f.dialog()
	width, height := f.width, f.height-2
	dock, hasDock := screen.(kit.Dock)
	_, docked := dialog.(kit.Docked)
	var body []string
	var footer string
	switch {
	case dialog == nil:
		body = kit.Block(screen.View(width, height), width, height)
		footer = f.footer(screen.Keys(), f.GlobalKeys())
	case docked && hasDock:
		body = kit.Block(dock.ViewDocked(width, height, f.dialogBox), width, height)
		footer = f.footer(dialog.Keys(), nil)
	case dialog.View(f.env.Theme, f.dialogWidth()-4, height-2).Title == "":
		body = kit.Block(screen.View(width, height), width, height)
		hints := f.hints(dialog.Keys())
		footer = text.Ends(" "+dialog.View(f.env.Theme, width-text.Width(hints)-3, 1).Lines[0], hints+" ", width)
	default:
		body = kit.Block(screen.View(width, height), width, height)
		f.overlay(body)
		footer = f.footer(dialog.Keys(), nil)
	}
	if f.flash != nil {
		footer = " " + f.env.Theme.Accent.Render(text.Line(f.flash.Text))
	}
	return strings.Join(slices.Concat([]string{f.header()}, body, []string{text.Fit(footer, f.width)}), "\n")
}

func (f *Frame) tab(page int) string {
	if page == f.front {
		return f.env.Theme.Heading.Render("[" + string(f.pages[page].Tab) + "]")
	}
	return f.env.Theme.Muted.Render(" " + string(f.pages[page].Tab) + " ")
}

func (f *Frame) header() string {
	tabs := ""
	for page := range f.pages {
		tabs += f.tab(page)
	}
	status := text.Cut(f.pages[f.front].Screen.Status(), f.width-text.Width(tabs)-2)
	return text.Ends(tabs, status+" ", f.width)
}

func (f *Frame) hints(bindings []kit.Binding) string {
	var hints []string
	for _, binding := range bindings {
		if binding.Footer != "" && binding.Unavailable == "" {
			hints = append(hints, f.env.Theme.Accent.Render(binding.Name(false))+" "+f.env.Theme.Muted.Render(binding.Footer))
		}
	}
	return strings.Join(hints, "  ")
}

// footer shows as many of the first bindings as leave room for all the last, and
// for the progress of work in the background.
func (f *Frame) footer(first, last []kit.Binding) string {
	line, end, progress := "", f.hints(last), f.progress()
	for i := range first {
		if hint := f.hints(first[i : i+1]); hint != "" {
			if text.Width(line+hint+end+progress)+3 > f.width {
				break
			}
			line += hint + "  "
		}
	}
	return text.Ends(" "+line+end, progress, f.width)
}

func (f *Frame) progress() string {
	p := f.env.Deciding
	if p == nil {
		return ""
	}
	return f.env.Theme.Info.Render(fmt.Sprintf(" %s %s %d/%d ", kit.Spinner(f.env.Now()), p.Doing, p.Done, p.Total))
}

func (f *Frame) dialogWidth() int { return min(f.width-2, max(76, min(f.width*6/10, 120))) }

// dialogBox draws the dialog at that width, and no higher than its content.
func (f *Frame) dialogBox(width, height int) []string {
	pane := f.dialog().View(f.env.Theme, width-4, height-2)
	pane.Focused = true
	pane.Lines = slices.Clone(pane.Lines)
	for i, line := range pane.Lines {
		pane.Lines[i] = " " + line
	}
	return pane.Render(f.env.Theme, width, min(height, len(pane.Lines)+2))
}

// overlay draws the dialog over the middle of the body.
func (f *Frame) overlay(body []string) {
	width := f.dialogWidth()
	box := f.dialogBox(width, len(body))
	left, top := (f.width-width)/2, (len(body)-len(box))/2
	for i := range body {
		plain := ansi.Strip(body[i])
		if i < top || i >= top+len(box) {
			body[i] = f.env.Theme.Border.Render(plain)
			continue
		}
		// A wide letter that the box's edge would split gives way to a space.
		right := ansi.TruncateLeft(plain, left+width, "")
		if text.Width(right) > f.width-left-width {
			right = " " + ansi.TruncateLeft(plain, left+width+1, "")
		}
		body[i] = f.env.Theme.Border.Render(text.Fit(ansi.Truncate(plain, left, ""), left)) + box[i-top] + f.env.Theme.Border.Render(right)
	}
}

func (f *Frame) help() *kit.Sheet {
	page := f.pages[f.front]
	return &kit.Sheet{Title: "Keys: " + string(page.Tab), Lines: func(theme *themes.Theme, width int) []string {
		return slices.Concat(
			helpLines(theme, page.Screen.Keys(), width),
			[]string{"", theme.Bold.Render("Everywhere")},
			helpLines(theme, f.GlobalKeys(), width),
		)
	}}
}

func helpLines(theme *themes.Theme, bindings []kit.Binding, width int) (lines []string) {
	const keyWidth = 14
	for _, binding := range bindings {
		if binding.Help == "" {
			continue
		}
		help := binding.Help
		if binding.Unavailable != "" {
			help = theme.Muted.Render(help)
		}
		lines = append(lines, text.Hang(theme.Accent.Render(text.Fit(binding.Name(true), keyWidth)), help, width)...)
	}
	return lines
}
