package ui

import (
	"bytes"
	"fmt"
	"os"
	"runtime"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"

	"flare/themes"
	"flare/ui/kit"
)

// backgroundWait is how long the first frame waits for the terminal to name its
// background. Lip Gloss would wait 5 s. A later answer still takes effect.
const backgroundWait = 15 * time.Millisecond

// background is the terminal's answer, or with known false the end of the wait.
type background struct{ known, light bool }

func (t *terminal) setPalette(palette *themes.Palette) {
	if palette != nil {
		t.env.Theme = themes.New(*palette, t.profile)
		return
	}
	// COLORFGBG ends in the background's number, where a terminal sets it.
	hint := t.env.Host.Getenv("COLORFGBG")
	t.env.Theme = &themes.Theme{}
	t.setBackground(background{known: true, light: strings.HasSuffix(hint, ";15") || strings.HasSuffix(hint, ";7")})
	t.asking = t.profile != termenv.Ascii && runtime.GOOS != "windows"
}

func (t *terminal) setBackground(answer background) {
	t.asking = false
	if !answer.known {
		return
	}
	name := themes.Dark
	if answer.light {
		name = themes.Light
	}
	palette, _ := themes.Builtin(name)
	*t.env.Theme = *themes.New(palette, t.profile)
}

func (t *terminal) askBackground() tea.Cmd {
	if !t.asking {
		return nil
	}
	fmt.Fprint(os.Stdout, ansi.RequestBackgroundColor)
	return tea.Tick(backgroundWait, func(time.Time) tea.Msg { return background{} })
}

// replyFilter takes the terminal's answer out of its input, where Bubble Tea
// would read it as keys.
type replyFilter struct {
	*os.File
	env *kit.Env

	reply []byte // of an answer that has not ended
}

const (
	replyStart   = "\x1b]11;"
	longestReply = 64
)

func (f *replyFilter) Read(buffer []byte) (int, error) {
	n, err := f.File.Read(buffer)
	keys, answer := f.filter(buffer[:n])
	if answer.known {
		f.env.Send(answer)
	}
	return copy(buffer, keys), err
}

func (f *replyFilter) filter(input []byte) (keys []byte, answer background) {
	if f.reply == nil {
		start := bytes.Index(input, []byte(replyStart))
		if start < 0 {
			return input, answer
		}
		keys, input = bytes.Clone(input[:start]), input[start:]
	}
	f.reply = append(f.reply, input...)
	// It ends in a bell, or in an escape and a backslash.
	end := bytes.IndexAny(f.reply, "\a\\")
	if end < 0 {
		if len(f.reply) > longestReply {
			f.reply = nil
		}
		return keys, answer
	}
	if colour := ansi.XParseColor(strings.TrimSuffix(string(f.reply[len(replyStart):end]), "\x1b")); colour != nil {
		r, g, b, _ := colour.RGBA()
		answer = background{known: true, light: 299*r+587*g+114*b > 1000*0x8000}
	}
	keys, f.reply = append(keys, f.reply[end+1:]...), nil
	return keys, answer
}
