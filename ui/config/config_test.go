package config_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/spf13/pflag"

	"flare/milp/testenv"
	"flare/ui/config"
)

func load(t *testing.T, home, content string) (config.Config, error) {
	t.Helper()
	dirs := config.FindDirs(func(name string) string { return map[string]string{"HOME": home}[name] })
	testenv.WriteFile(t, dirs.ConfigFile(), content)
	return config.Load(dirs)
}

const clean = `method = "agent"
harness = "claude-code"
runs = "~/mes essais"
timeout = "20m"
[sandbox]
memory_mib = 8192
[prices."my-model"]
input = 1
output = 2.5
`

func TestEveryWayOfSavingGivesTheCleanResult(t *testing.T) {
	home := t.TempDir()
	want, err := load(t, home, clean)
	if err != nil || want.Runs != filepath.Join(home, "mes essais") || want.Sandbox.MemoryMiB != 8192 || want.Sandbox.CPUs != 2 || want.Prices["my-model"].Output != 2.5 {
		t.Fatalf("the clean file gives %+v, %v", want, err)
	}
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	for name, content := range map[string]string{
		"byte-order mark": "\xef\xbb\xbf" + clean,
		"UTF-16":          string(wide),
		"CRLF":            strings.ReplaceAll(clean, "\n", "\r\n"),
		"letter case":     strings.NewReplacer(`"agent"`, `"Agent"`, "claude-code", "Claude Code", "method", "Method", "20m", "20M").Replace(clean),
		"8192.0":          strings.Replace(clean, "8192", "8192.0", 1),
	} {
		if got, err := load(t, home, content); err != nil || !cmp.Equal(want, got) {
			t.Errorf("%s: %v\n%s", name, err, cmp.Diff(want, got))
		}
	}
}

func TestAMistakeGetsItsLineAndASuggestion(t *testing.T) {
	for content, want := range map[string]string{
		"\nmethdo = \"nl\"":                   `config.toml:2: unknown key "methdo"; did you mean "method"?`,
		"[sandbox]\nimage = \"x\"\ncpu = 2":   `config.toml:3: unknown key "sandbox.cpu"; did you mean "cpus"?`,
		"[prices.m]\ninptu = 2":               `config.toml:2: unknown key "prices.m.inptu"; did you mean "input"?`,
		"\n\nharness = \"codx\"":              `config.toml:3: unknown harness "codx"; did you mean "codex"?`,
		"budget = \"9s\"":                     `config.toml:1: unknown key "budget"; it belongs under [refute]`,
		"[nl]\ntheme = \"dark\"":              `config.toml:2: unknown key "nl.theme"; it belongs above the first [table]`,
		"timeout = 30":                        `config.toml:1: "30" is not a duration`,
		"mouse = \"no\"":                      `config.toml:1: mouse: its value is of type string`,
		"theme = dark":                        `config.toml:1: expected value`,
		"[sandbox]\ncpus = 0":                 `config.toml:2: cpus must be above 0`,
		"[sandbox]\nmemory_mib = 1.5":         `config.toml:2: sandbox.memory_mib`,
		"format = 2\nhologram = true":         `config.toml:1: the format version is 2, and this flare reads up to 1: upgrade`,
		"a = " + strings.Repeat("[", 100_000): `config.toml:1: is nested too deeply`,
	} {
		if _, err := load(t, t.TempDir(), content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gives %v, want %s", content, err, want)
		}
	}
}

func TestFlagsBeatTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	got, err := load(t, t.TempDir(), clean)
	if err != nil {
		t.Fatal(err)
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	config.Declare(flags, config.Method, config.Sandbox)
	if err := flags.Parse([]string{"--method", "NL", "--memory", "2g", "--cap-add", "CHOWN,KILL"}); err != nil {
		t.Fatal(err)
	}
	env := map[string]string{"FLARE_METHOD": "refute", "FLARE_HARNESS": "codex"}
	getenv := func(name string) string { return env[name] }
	if err := got.Override(getenv, flags); err != nil {
		t.Fatal(err)
	}
	if got.Method != "nl" || got.Harness != "codex" || got.Timeout.Or(0) != 20*time.Minute || got.Sandbox.MemoryMiB != 2048 || len(got.Sandbox.Capabilities) != 2 {
		t.Errorf("settings: %+v", got.Settings)
	}
	env["FLARE_MAX_COST"] = "lots"
	if err := got.Override(getenv, flags); err == nil || !strings.HasPrefix(err.Error(), "FLARE_MAX_COST: ") {
		t.Errorf("a bad variable gives %v", err)
	}
}
