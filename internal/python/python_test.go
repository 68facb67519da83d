package python_test

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"flare/dataset/snippet"
	"flare/internal/python"
	"flare/milp"
	"flare/milp/testenv"
)

// sharedFolder holds the scripts of the tests that need no files, which can then
// share their interpreters.
var sharedFolder string

func TestMain(m *testing.M) {
	var err error
	if sharedFolder, err = os.MkdirTemp("", "scripts-"); err != nil {
		panic(err)
	}
	code := m.Run()
	python.Shutdown()
	_ = os.RemoveAll(sharedFolder)
	os.Exit(code)
}

type script struct {
	t testing.TB
	python.Request
}

func newScript(t testing.TB, venv string) *script {
	t.Helper()
	interpreter := testenv.Venv(t, venv, "python")
	return &script{t, python.Request{Interpreter: interpreter, File: filepath.Join(sharedFolder, "model.py"), Time: 5 * time.Minute, Memory: 4 << 30}}
}

func (s *script) run(source string) (*python.Captured, error) {
	s.Source = source
	return python.Capture(s.t.Context(), s.Request)
}

func (s *script) model(source string) *milp.Model {
	s.t.Helper()
	captured, err := s.run(source)
	if err != nil {
		s.t.Fatalf("%v, of\n%s", err, source)
	}
	return captured.Model
}

// says runs code that ends in a failed assert, and returns that assert's message.
func (s *script) says(source string) string {
	s.t.Helper()
	_, err := s.run(source)
	if !errors.Is(err, snippet.ErrAssertion) {
		s.t.Fatalf("got %v, of\n%s", err, source)
	}
	_, message, _ := strings.Cut(err.Error(), "AssertionError: ")
	return message
}

// starting makes the interpreter run code as it starts.
func (s *script) starting(code string) *script {
	folder := s.t.TempDir()
	testenv.WriteFile(s.t, filepath.Join(folder, "sitecustomize.py"), code)
	wrapper := fmt.Sprintf("#!/bin/sh\nPYTHONPATH='%s' exec '%s' \"$@\"\n", folder, s.Interpreter)
	s.Interpreter = filepath.Join(folder, "python")
	if err := os.WriteFile(s.Interpreter, []byte(wrapper), 0o700); err != nil {
		s.t.Fatal(err)
	}
	return s
}

func withAndWithoutFork(t *testing.T, test func(*testing.T, *script)) {
	t.Helper()
	t.Run("fork", func(t *testing.T) { test(t, newScript(t, "modeling")) })
	t.Run("no fork", func(t *testing.T) {
		test(t, newScript(t, "modeling").starting("import os\ndel os.fork\nprint('hello')"))
	})
}

func TestEachRunStartsClean(t *testing.T) {
	withAndWithoutFork(t, func(t *testing.T, s *script) {
		const source = `import json, os
print("started\n{}"); os.write(1, b"\xff\n"); os.write(2, b"noise")
seen = hasattr(json, "seen"), "SEEN" in os.environ, os.path.exists("seen"), __name__, list({"a", "b", "c", "d"})
json.seen = os.environ["SEEN"] = "1"
open("seen", "w").close()
assert False, seen`
		first, second := s.says(source), s.says(source)
		if !strings.HasPrefix(first, "(False, False, False, '__main__'") || second != first {
			t.Errorf("got %s, then %s", first, second)
		}
		if got := outcome(t, s.model(gurobi+"y.Obj = 1\nm.optimize()")); got != "-3" {
			t.Errorf("got %s", got)
		}
	})
}

func TestAFailureNamesItsLineAndSparesTheNextRun(t *testing.T) {
	s := newScript(t, "modeling")
	for _, c := range []struct {
		source, want string
		kind         error
	}{
		{"\nassert 1 > 2, 'few'", "model.py:2: AssertionError: few", snippet.ErrAssertion},
		{"raise ValueError('few')", "model.py:1: ValueError: few", snippet.ErrAssertion},
		{"import sys\nsys.exit('usage')", "model.py:2: the script exits before it solves (usage)", snippet.ErrAssertion},
		{"def f():\n return {}['k']\nf()", "model.py:2: KeyError: 'k'", nil},
		{"\nx = = 1", "model.py:2: SyntaxError", snippet.ErrUnsupported},
		{"input()", "model.py:1: EOFError", nil},
		{"x = 1", "makes no model", nil},
		{pulp + "try:\n p += x <= [][0]\n p.solve()\nexcept Exception as e:\n print(e)", "model.py:5: IndexError", nil},
		{gurobi + "m.addConstr(x <= float('nan'))", "nan", nil},
		{"import ctypes\nctypes.string_at(0)", "Python crashed (Segmentation fault)", nil},
		{"import os\nos._exit(3)", "Python exited with code 3", nil},
	} {
		_, err := s.run(c.source)
		failure, ok := errors.AsType[*python.Error](err)
		if !ok || !errors.Is(failure.Unwrap(), c.kind) || !strings.Contains(strings.ToLower(err.Error()), strings.ToLower(c.want)) {
			t.Errorf("got %v, want %q, of\n%s", err, c.want, c.source)
		}
	}
	if got, err := s.run(pulp + "p += x\nimport sys\nsys.exit(0)"); err != nil || got.Solved {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestWhatIsNoPythonIsSaidToBe(t *testing.T) {
	s := newScript(t, "modeling")
	old := newScript(t, "modeling").starting("import sys\nsys.version_info = (3, 8)").Interpreter
	for interpreter, want := range map[string]string{"no-such-python": "not found", testenv.Program(t, "true"): "no Python", old: "and this is"} {
		s.Interpreter = interpreter
		if _, err := s.run("x = 1"); !errors.Is(err, snippet.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", interpreter, err)
		}
	}
}

func TestAScriptSeesNoneOfFlaresKeys(t *testing.T) {
	t.Setenv("OPENAI_API_KEY", "dummy")
	t.Setenv("PLANT", "north")
	s := newScript(t, "modeling").starting("")
	if got := s.says("import os\nassert False, (os.getenv('OPENAI_API_KEY'), os.getenv('PLANT'))"); got != "(None, 'north')" {
		t.Errorf("got %s", got)
	}
}

func contents(t *testing.T, root string) map[string]string {
	t.Helper()
	found := map[string]string{}
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		content, _ := os.ReadFile(path) // a folder has none
		found[path] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func TestAScriptReadsTheUsersFilesAndChangesNone(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"data/far.txt", "models/near.txt", "models/old.lp", "models/out/old.txt", "models/.hidden/old.lp", "models/gone.txt"} {
		testenv.WriteFile(t, filepath.Join(root, name), "1")
	}
	testenv.WriteFile(t, filepath.Join(root, "models/helper.py"), "from pathlib import Path\nHERE = Path(__file__).resolve().parent")
	before := contents(t, root)
	source := fmt.Sprintf("own = %q\n", filepath.Join(root, "models")) + gurobi + `import helper, os, shutil, sqlite3
from pathlib import Path
paths = [Path("near.txt"), Path("../data/far.txt"), Path(__file__).parent / "out/old.txt", helper.HERE / ".hidden/old.lp", Path(own, "gone.txt")]
read = "".join(path.read_text() for path in paths)
m.write(".hidden/old.lp"); m.write("old.lp"); m.write(own + "/new.lp"); m.setParam("LogFile", own + "/log")
for path in paths + [Path("new"), helper.HERE / "new", Path("../new")]:
    path.write_text("2")
os.system("echo 2 > near.txt; echo 2 > out/new.txt")
os.makedirs(own + "/made/deep"); os.remove("gone.txt"); shutil.rmtree("../data"); sqlite3.connect("db").execute("create table t(a)")
os.chdir(own); open("moved", "w").close()
assert False, read + Path("out/old.txt").read_text()`
	withAndWithoutFork(t, func(t *testing.T, s *script) {
		s.File = filepath.Join(root, "models/model.py")
		for range 2 {
			if got := s.says(source); got != "111112" {
				t.Errorf("it read %s", got)
			}
		}
		if _, err := s.run(fmt.Sprintf("import os\nos.remove(%q)", filepath.Join(root, "models/near.txt"))); err == nil || !strings.Contains(err.Error(), "flare keeps") {
			t.Errorf("got %v", err)
		}
		if after := contents(t, root); !maps.Equal(after, before) {
			t.Errorf("the folder now holds %v", after)
		}
	})
}

func TestAScriptFollowsSavedDataAndMayRunFromTheCurrentFolder(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	s := newScript(t, "modeling")
	s.File = "models/model.py"
	testenv.WriteFile(t, "models/model.py", "")
	for _, content := range []string{"old", "newer"} {
		testenv.WriteFile(t, "data/price.txt", content)
		if got := s.says("assert False, open('data/price.txt').read()"); got != content {
			t.Errorf("got %s, want %s", got, content)
		}
	}
	if _, err := s.run("open('absent.csv')"); err == nil || !strings.Contains(err.Error(), "models/model.py:1: FileNotFoundError") {
		t.Errorf("got %v", err)
	}
}

// lingering starts a process that detaches itself, notes its own and that one's
// numbers and its temporary folder in a file, and then runs the rest.
func lingering(notes, rest string) string {
	return fmt.Sprintf(`import os, subprocess
child = subprocess.Popen(["sleep", "600"], start_new_session=True)
with open(%q, "w") as file: print(f"/proc/{child.pid} /proc/{os.getpid()} /proc/{os.getppid()}", os.environ["TMPDIR"], file=file)
%s`, notes, rest)
}

func awaitNotes(t *testing.T, notes string) (paths []string) {
	t.Helper()
	if _, err := os.Stat("/proc/self"); err != nil {
		t.Skip("it looks for processes in /proc")
	}
	testenv.Eventually(t, "the script to start", func() bool {
		text, _ := os.ReadFile(notes)
		paths = strings.Fields(string(text))
		return len(paths) == 4
	})
	return paths
}

func awaitGone(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		testenv.Eventually(t, path+" to go", func() bool {
			status, _ := os.ReadFile(filepath.Join(path, "stat"))
			_, err := os.Stat(path)
			return err != nil || strings.Contains(string(status), ") Z ")
		})
	}
}

func TestNothingOutlivesARun(t *testing.T) {
	withAndWithoutFork(t, func(t *testing.T, s *script) {
		notes := filepath.Join(t.TempDir(), "ended")
		s.says(lingering(notes, "assert False"))
		awaitGone(t, awaitNotes(t, notes)[:2]...)

		notes = filepath.Join(t.TempDir(), "cancelled")
		s.Source = lingering(notes, "while True: pass")
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		done := make(chan error, 1)
		go func() {
			_, err := python.Capture(ctx, s.Request)
			done <- err
		}()
		paths := awaitNotes(t, notes)
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
		awaitGone(t, paths...)

		s.Time = 50 * time.Millisecond
		if _, err := s.run("while True: pass"); !errors.Is(err, snippet.ErrLimit) {
			t.Errorf("got %v", err)
		}
	})
}

func TestNothingOutlivesFlare(t *testing.T) {
	const variable = "FLARE_TEST_NOTES"
	s := newScript(t, "modeling")
	if notes := os.Getenv(variable); notes != "" {
		_, err := s.run(lingering(notes, "while True: pass"))
		t.Fatalf("it was to be killed, and got %v", err)
	}
	folder := t.TempDir()
	notes := filepath.Join(folder, "notes")
	flare := exec.CommandContext(t.Context(), os.Args[0], "-test.run", t.Name())
	flare.Env = []string{variable + "=" + notes, "TMPDIR=" + folder, "PATH=" + os.Getenv("PATH"), "FLARE_TEST_VENVS=" + os.Getenv("FLARE_TEST_VENVS")}
	if err := flare.Start(); err != nil {
		t.Fatal(err)
	}
	paths := awaitNotes(t, notes)
	_ = flare.Process.Kill()
	_ = flare.Wait() // it says that it was killed
	awaitGone(t, paths...)
}

// BenchmarkCapture builds both scripts of a pair for each instance, on every core,
// as a search does.
func BenchmarkCapture(b *testing.B) {
	for _, name := range []string{"battery-negative-prices", "workshop-port", "matrix-api", "pallet-rounding", "resin-offers-csv"} {
		b.Run(name, func(b *testing.B) {
			var pair []python.Request
			for _, file := range []string{"a.py", "b.py"} {
				request := newScript(b, "modeling").Request
				request.File = testenv.Fixture(b, "cases", "scripts", name, file)
				source, err := os.ReadFile(request.File)
				if err != nil {
					b.Fatal(err)
				}
				request.Source = string(source)
				pair = append(pair, request)
			}
			instance := func() {
				for _, request := range pair {
					if _, err := python.Capture(b.Context(), request); err != nil {
						b.Error(err)
					}
				}
			}
			var warming sync.WaitGroup // the interpreters start, and import their libraries
			for range 4 * runtime.GOMAXPROCS(0) {
				warming.Go(instance)
			}
			warming.Wait()
			b.ResetTimer()
			b.RunParallel(func(work *testing.PB) {
				for work.Next() {
					instance()
				}
			})
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "instances/s")
		})
	}
}
