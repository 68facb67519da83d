package cli

import (
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestTheHelpListsEveryCommandAndEachCommandItsFlags(t *testing.T) {
	u := newUser(t)
	rootHelp := u.flare("--help").stdout
	if strings.Contains(rootHelp, "--cap-add") || !strings.Contains(rootHelp, "The workbench:\n") {
		t.Errorf("the first help is not short and grouped:\n%s", rootHelp)
	}
	for _, cmd := range (&app{}).rootCommand().Commands() {
		if !cmd.IsAvailableCommand() {
			continue
		}
		if !strings.Contains(rootHelp, "\n  "+cmd.Name()+" ") {
			t.Errorf("`flare --help` does not list %s", cmd.Name())
		}
		help := u.flare(cmd.Name(), "--help").stdout
		_, flags, _ := strings.Cut(help, "Usage:")
		cmd.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			listed := slices.ContainsFunc(strings.Split(flags, "\n"), func(line string) bool {
				return strings.HasPrefix(strings.TrimSpace(line), "-") && strings.Contains(line, "--"+flag.Name)
			})
			if !listed && !flag.Hidden {
				t.Errorf("`flare %s --help` does not list --%s", cmd.Name(), flag.Name)
			}
		})
	}
	if help := u.flare("model", "--help").stdout; strings.Contains(help, "--runs") {
		t.Errorf("a flag that does not apply is shown:\n%s", help)
	}
}

func TestAnInterpreterAfterASpaceGetsTheRightSpelling(t *testing.T) {
	newUser(t).flare("verify", "a.py", "b.py", "--python", "venv/bin/python3.12").expect(t, 2, "--python=venv/bin/python3.12")
}
