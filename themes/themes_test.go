package themes_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/alecthomas/chroma/v2"
	"github.com/muesli/termenv"

	"flare/milp/testenv"
	"flare/themes"
)

func TestAThemeFileLiesOverItsBase(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, filepath.Join(dir, "Mine.toml"), "\xef\xbb\xbfaccent = \"#0A0\"\r\nbase = \"Light\"\r\nselection = \"\"\r\nborder = 237\r\n")
	want, _ := themes.Builtin(themes.Light)
	want.Accent, want.Selection, want.Border = "#0a0", "", "237"
	for _, name := range []string{"mine", filepath.Join(dir, "Mine.toml")} {
		if got, err := themes.Find(name, dir); err != nil || got != want {
			t.Errorf("%s gives %+v, %v", name, got, err)
		}
	}
}

func TestAMistakeInAThemeIsNamed(t *testing.T) {
	dir := t.TempDir()
	for content, want := range map[string]string{
		"\nbad = \"red\"":    `t.toml:2: bad: "red" is not a colour`,
		"acent = \"1\"":      `did you mean "accent"?`,
		"base = \"ligth\"":   `did you mean "light"?`,
		"format = 9":         "upgrade flare",
		"good = \"\\u001b\"": "is not a colour",
	} {
		testenv.WriteFile(t, filepath.Join(dir, "t.toml"), content)
		if _, err := themes.Find("t", dir); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %s", content, err, want)
		}
	}
	if _, err := themes.Find("drak", dir); err == nil || !strings.Contains(err.Error(), `did you mean "dark"?`) {
		t.Errorf("an unknown name gives %v", err)
	}
}

func TestInksFollowWhatTheTerminalCanShow(t *testing.T) {
	palette, _ := themes.Builtin(themes.Dark)
	full, plain := themes.New(palette, termenv.TrueColor), themes.New(palette, termenv.Ascii)
	if got := full.Syntax(chroma.LiteralNumber).Render("1"); !strings.HasPrefix(got, "\x1b[38;2;") {
		t.Errorf("a number is %q", got)
	}
	if got := full.Selected.Over(full.Good.Render("a") + "b"); strings.Count(got, "\x1b[48;") != 2 {
		t.Errorf("the selection does not resume after a colour: %q", got)
	}
	if got := plain.Selected.Over(plain.Heading.Render("a")); got != "a" || !plain.Plain {
		t.Errorf("with no colour: %q", got)
	}
}
