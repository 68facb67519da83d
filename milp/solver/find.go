package solver

import (
	"context"
	_ "embed" // for solve.py
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// passedOn are the variables that a solver needs to start and to find its licence.
const passedOn = `PATH HOME USERPROFILE SYSTEMROOT TMPDIR TEMP LD_LIBRARY_PATH DYLD_LIBRARY_PATH USER LOGNAME
	GUROBI_HOME GRB_LICENSE_FILE PYTHONPATH PYTHONHOME PYTHONUSERBASE APPDATA PYENV_ROOT PYENV_VERSION`

//go:embed solve.py
var solveScript string

// Installed lists the outside solvers on the PATH, the best first.
func Installed(getenv func(name string) string) []Solver {
	return installed(getenv, "", nil)
}

// installed prefers a solver's program to its library, which python has if it is
// among libraries.
func installed(getenv func(string) string, python string, libraries []string) []Solver {
	var found []Solver
	for i := range drivers {
		d := &drivers[i]
		s := Solver{Name: d.name, Path: lookPath(d.program, getenv("PATH")), driver: d, env: environment(getenv)}
		if s.Path == "" && slices.Contains(libraries, d.library) {
			s.Path, s.Library = python, d.library
		}
		if s.Path != "" {
			found = append(found, s)
		}
	}
	return found
}

func lookPath(program, path string) string {
	for _, dir := range filepath.SplitList(path) {
		// A relative entry would run whatever the current folder holds.
		if found, err := exec.LookPath(filepath.Join(dir, program)); filepath.IsAbs(dir) && err == nil {
			return found
		}
	}
	return ""
}

func environment(getenv func(string) string) []string {
	env := []string{"LC_ALL=C"}
	for name := range strings.FieldsSeq(passedOn) {
		if value := getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// Find returns the named solver. For "" it is the best that is installed, or else
// the built-in exact solver, which suits small models.
func Find(name string, getenv func(name string) string) (Solver, error) {
	return choose(name, Installed(getenv), "")
}

// FindWith is Find, and also takes the libraries gurobipy, highspy and pyscipopt
// of the interpreter python, unless that is "".
func FindWith(ctx context.Context, name string, getenv func(name string) string, python string) (Solver, error) {
	if python == "" {
		return Find(name, getenv)
	}
	path, err := exec.LookPath(python)
	if err == nil {
		path, err = filepath.Abs(path) // a solver runs in a folder of its own
	}
	var libraries []string
	if err == nil {
		libraries, err = librariesOf(ctx, path, environment(getenv))
	}
	if err != nil {
		return Solver{}, fmt.Errorf("cannot run %s: %w; name a Python 3 with --python=PATH", python, err)
	}
	return choose(name, installed(getenv, path, libraries), python)
}

func librariesOf(ctx context.Context, python string, env []string) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	// Python imports from its current folder, so that has to be empty.
	dir, err := os.MkdirTemp("", "flare-solve-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.Remove(dir) }()
	args := []string{"-c", solveScript, "list"}
	for _, d := range drivers {
		if d.library != "" {
			args = append(args, d.library)
		}
	}
	cmd := exec.CommandContext(ctx, python, args...)
	cmd.Dir, cmd.Env, cmd.WaitDelay = dir, env, grace
	out, err := cmd.CombinedOutput()
	_, list, listed := strings.Cut(string(out), "\ninstalled:")
	if err != nil || !listed {
		return nil, fmt.Errorf("it failed (%s)", lastLines(string(out)))
	}
	return strings.Fields(list), nil
}

func choose(name string, outside []Solver, python string) (Solver, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if name == builtIn || name == "" && len(outside) == 0 {
		return Solver{Name: builtIn}, nil
	}
	if name == "" {
		best := outside[0]
		best.others = outside[1:]
		return best, nil
	}
	for _, s := range outside {
		if s.driver.isCalled(name) {
			s.named = true
			return s, nil
		}
	}
	var names []string
	for _, d := range drivers {
		if d.isCalled(name) {
			return Solver{}, d.notInstalled(python)
		}
		names = append(names, d.name)
	}
	return Solver{}, fmt.Errorf("there is no solver %q; choose %s or %s", name, strings.Join(names, ", "), builtIn)
}

func (d *driver) isCalled(name string) bool {
	return name == d.name || name == d.program || name == d.library
}

func (d *driver) notInstalled(python string) error {
	cause := fmt.Sprintf("the solver %s is not installed: there is no %s on the PATH", d.name, d.program)
	switch {
	case d.library == "":
		return fmt.Errorf("%s; install it, or leave --solver out", cause)
	case python == "":
		return fmt.Errorf("%s; install it, give --python to use %s, or leave --solver out", cause, d.library)
	}
	return fmt.Errorf("%s, and %s has no %s; install either, or leave --solver out", cause, python, d.library)
}
