package local

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"flare/lean"
)

// Toolchain is what a user's Lake project lends: its version of Lean, and its
// built packages. Lake never runs in that project, and is not told that they
// are packages, so it has no occasion to update or rebuild them.
type Toolchain struct {
	name      string   // such as "leanprover/lean4:v4.28.0"
	libraries []string // the folders of compiled modules
	elanHome  string
	path      []string
	getenv    func(string) string
}

// Find looks at the Lake project in dir, and runs nothing.
func Find(dir string, getenv func(name string) string) (*Toolchain, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	name, err := os.ReadFile(filepath.Join(dir, "lean-toolchain"))
	if err != nil {
		return nil, fmt.Errorf("%s is not a Lake project, as it has no lean-toolchain: give --lean-project the folder of a project that uses Mathlib", dir)
	}
	t := &Toolchain{name: strings.TrimSpace(string(name)), libraries: libraries(dir), elanHome: getenv("ELAN_HOME"), getenv: getenv}
	if !slices.ContainsFunc(t.libraries, hasMathlib) {
		return nil, fmt.Errorf("%s has no built Mathlib: run `lake exe cache get` there", dir)
	}
	t.path = slices.DeleteFunc(filepath.SplitList(getenv("PATH")), func(folder string) bool { return !filepath.IsAbs(folder) })
	if home := cmp.Or(getenv("HOME"), getenv("USERPROFILE")); t.elanHome == "" && home != "" {
		t.elanHome = filepath.Join(home, ".elan")
	}
	if t.elanHome != "" {
		t.path = append(t.path, filepath.Join(t.elanHome, "bin"))
	}
	if _, err := t.lookPath("lake"); err != nil {
		return nil, fmt.Errorf("%w: install Lean with elan, or leave out --lean-project to use the image", err)
	}
	return t, nil
}

// libraries lists the build folders of a project's packages. The project's own
// is among them only if it is Mathlib, as it may hold another Common.
func libraries(dir string) []string {
	var found []string
	if hasMathlib(builtModules(dir)) {
		found = append(found, builtModules(dir))
	}
	packages := filepath.Join(dir, ".lake", "packages")
	entries, _ := os.ReadDir(packages) // a project without the folder has no packages
	for _, entry := range entries {
		library := builtModules(filepath.Join(packages, entry.Name()))
		if _, err := os.Stat(library); err == nil {
			found = append(found, library)
		}
	}
	return found
}

func builtModules(project string) string {
	return filepath.Join(project, ".lake", "build", "lib", "lean")
}

func mathlibFile(library string) string { return filepath.Join(library, "Mathlib", "Tactic.olean") }

func hasMathlib(library string) bool {
	_, err := os.Stat(mathlibFile(library))
	return err == nil
}

// ID changes when the toolchain or its Mathlib does, as an image's id would.
func (t *Toolchain) ID() string {
	lake, _ := t.lookPath("lake")
	paths := []string{lake}
	for _, library := range t.libraries {
		paths = append(paths, mathlibFile(library))
	}
	facts := []string{t.name}
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			facts = append(facts, fmt.Sprint(path, info.Size(), info.ModTime().UnixNano()))
		}
	}
	return "local:" + lean.Hash(strings.Join(facts, "\n"))
}

func (t *Toolchain) lookPath(name string) (string, error) {
	for _, folder := range t.path {
		if program, err := exec.LookPath(filepath.Join(folder, name+programSuffix)); err == nil {
			return program, nil
		}
	}
	return "", &exec.Error{Name: name, Err: exec.ErrNotFound}
}

// environment holds no key, and hides the user's home folder.
func (t *Toolchain) environment(home string) []string {
	list := func(folders []string) string { return strings.Join(folders, string(os.PathListSeparator)) }
	env := []string{"PATH=" + list(t.path), "LEAN_PATH=" + list(t.libraries), "ELAN_HOME=" + t.elanHome}
	for _, name := range []string{"HOME", "USERPROFILE", "TMPDIR", "TMP", "TEMP"} {
		env = append(env, name+"="+home)
	}
	for _, name := range []string{"SystemRoot", "PATHEXT"} { // Windows runs nothing without them
		if value := t.getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return env
}
