package dataset_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"flare/dataset"
	"flare/milp/testenv"
)

const (
	oldScript = "weights = [3, 4]\nroom = 8\nfloor = 1\nbuild(weights, room, floor)\n"
	newScript = "# A comment moves the lines.\nroom = 8\nweights = [3, 4]\nfloor = 2\nbig = 9\nbuild(weights, room, floor, big)\n"
	lpText    = "min\n x\nst\n x >= 1\nend\n"
)

func looseClaim(files dataset.Files) (*dataset.Claim, error) {
	d, err := dataset.Loose(files)
	if err != nil {
		return nil, err
	}
	return d.Pairs[0].Claim()
}

func mustClaim(t *testing.T, files dataset.Files) *dataset.Claim {
	t.Helper()
	claim, err := looseClaim(files)
	if err != nil {
		t.Fatal(err)
	}
	return claim
}

// amongFiles moves the test to a folder with a file of each kind.
func amongFiles(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	if _, err := zipper.Write([]byte(lpText)); err != nil || zipper.Close() != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"old.py": oldScript, "new.py": newScript, "empty.py": "\n", "bad.py": "x = 1\nprint 'x'\n", "a.md": "Pack a bag.",
		"a.lp": lpText, "B.LP.GZ": zipped.String(), "data.json": "{}", "a.jl": "", "new.py.bak": newScript,
	} {
		testenv.WriteFile(t, name, text)
	}
}

func TestScriptsShareTheirParameters(t *testing.T) {
	amongFiles(t)
	claim := mustClaim(t, dataset.Files{A: "old.py", B: "new.py"})
	got := fmt.Sprintln(claim.B.Parameters[0].Name, claim.B.Parameters[0].Line, claim.A.Parameters[1].Description, len(claim.A.Parameters), claim.Constants)
	if want := "weights 3 a whole number above 0 2 [{floor the scripts give it different values} {big only new.py has it as a literal}]\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
	fixed := mustClaim(t, dataset.Files{A: "old.py", B: "new.py", Fixed: "big, room,room"})
	if fmt.Sprint(fixed.Fixed) != "[room]" || len(fixed.B.Parameters) != 1 || fixed.Fingerprint() == claim.Fingerprint() {
		t.Errorf("--fixed gives %+v", fixed)
	}
	claim.A.Parameters[0].Description = "as another release words it"
	testenv.WriteFile(t, "windows.py", "\ufeff"+strings.ReplaceAll(newScript, "\n", "\r\n"))
	if mustClaim(t, dataset.Files{A: "old.py", B: "windows.py"}).Fingerprint() != claim.Fingerprint() {
		t.Error("other words, another name, a byte-order mark and CRLF make another claim")
	}
}

func TestScriptsWithNothingToVaryHaveOneInstance(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "a.py", "modes = ['road', 'rail']\nx = m.addVars(modes)\nm.addConstr(x['road'] <= x['rail'])\n")
	claim := mustClaim(t, dataset.Files{A: "a.py", B: "a.py"})
	if got := fmt.Sprint(claim.A.Parameters, claim.Constants); got != "[] [{modes flare sees no way to vary it}]" {
		t.Errorf("got %s", got)
	}
}

func TestAModelFileMakesAPairOfOneInstance(t *testing.T) {
	amongFiles(t)
	claim := mustClaim(t, dataset.Files{A: "old.py", B: "B.LP.GZ"})
	if claim.A.Kind != dataset.PythonScript || claim.A.Parameters != nil || claim.B.Kind != dataset.LPFile || claim.B.Text != lpText || claim.B.ID != "B" {
		t.Errorf("got %+v", claim)
	}
	before := mustClaim(t, dataset.Files{A: "a.lp", B: "a.lp"}).Fingerprint()
	testenv.WriteFile(t, "a.lp", strings.Replace(lpText, "1", "2", 1))
	if mustClaim(t, dataset.Files{A: "a.lp", B: "a.lp"}).Fingerprint() == before {
		t.Error("an edited file has the same fingerprint")
	}
}

func TestFilesThatDoNotGoTogether(t *testing.T) {
	amongFiles(t)
	for files, want := range map[dataset.Files]string{
		{A: "old.py", B: "new.py", Fixed: "rooms"}:    `--fixed names rooms, which is no parameter of the scripts; did you mean "room"?`,
		{A: "old.py", B: "a.lp", Fixed: "room"}:       "are not two scripts",
		{A: "old.py", B: "new.py", Map: "a.md"}:       "two scripts take no map",
		{A: "a.lp", B: "a.lp", Map: "a.md"}:           "has no parameters to map",
		{A: "old.py", B: "new.py", Data: "data.json"}: "hold their own data",
		{A: "old.py", B: "a.md", ScriptA: "new.py"}:   "goes only with a description",
		{A: "old.py", B: "empty.py"}:                  "empty.py: the file is empty",
		{A: "old.py", B: "bad.py"}:                    "bad.py:2: ",
		{A: "old.py", B: "new.py.bak"}:                "new.py.bak: flare tells a file's kind by the end of its name",
		{A: "old.py", B: "a.jl"}:                      "cannot read a formulation from a .jl file",
	} {
		_, err := looseClaim(files)
		wantError(t, err, want)
	}
}

func TestAIsTakenFromAGitRevision(t *testing.T) {
	program := testenv.Program(t, "git")
	amongFiles(t)
	t.Setenv("HOME", t.TempDir())
	t.Setenv("GIT_CEILING_DIRECTORIES", os.TempDir())
	_, err := looseClaim(dataset.Files{B: "old.py", Against: "HEAD"})
	wantError(t, err, "needs the file to be in a git repository")

	testenv.WriteFile(t, "sub/model.py", oldScript)
	for _, command := range []string{"init", "add sub B.LP.GZ", "-c user.name=a -c user.email=a@example.com commit -m first", "branch work/old"} {
		if output, err := exec.CommandContext(t.Context(), program, strings.Fields(command)...).CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", command, err, output)
		}
	}
	testenv.WriteFile(t, "sub/model.py", newScript)
	t.Setenv("GIT_DIR", ".git") // as a hook may have it
	claim := mustClaim(t, dataset.Files{B: "sub/model.py", Against: "work/old"})
	if a := claim.A; a.Text != oldScript || a.File != "work/old:sub/model.py" || a.Path() != "sub/model.py" || a.ID != "work-old" || claim.B.Text != newScript {
		t.Errorf("got %+v", claim)
	}
	if err := os.Remove("B.LP.GZ"); err != nil {
		t.Fatal(err)
	}
	if renamed := mustClaim(t, dataset.Files{A: "B.LP.GZ", B: "a.lp", Against: "HEAD"}); renamed.A.Text != lpText {
		t.Errorf("got %+v", renamed.A)
	}
	if _, err := looseClaim(dataset.Files{B: "new.py", Against: "HEAD"}); !errors.Is(err, dataset.ErrNewFile) {
		t.Errorf("a new file gives %v", err)
	}
	for revision, want := range map[string]string{"nowhere": `has no revision "nowhere"`, "--help": "needs a git revision"} {
		_, err = looseClaim(dataset.Files{B: "sub/model.py", Against: revision})
		wantError(t, err, want)
	}
}
