package main

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"

	"flare/lean/project"
)

// module is what the stand-in keeps in an .olean file.
type module struct {
	Name      string
	Imports   []string
	Constants []constant

	// Lie is what a macro makes of "#print axioms" in every file that imports this.
	Lie string
}

type constant struct {
	Name   string
	Type   string   // as written, with names in full
	Value  string   // set if the body is just another constant
	Fields []string // of a structure
	Uses   []string

	Axiom, Unsafe bool
	IllTyped      bool // the kernel would refuse it, but was not asked

	module string
}

func oleanPath(name string) string {
	return ".lake/build/lib/lean/" + strings.ReplaceAll(name, ".", "/") + ".olean"
}

func (m *module) write(path string) error {
	content, err := json.Marshal(m)
	if err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}

// readModule loads what was built before. The image has Common built already.
func readModule(name string) (*module, error) {
	content, err := os.ReadFile(oleanPath(name))
	if err != nil && name == project.Common.Module() {
		common, _ := compile(project.Common, string(project.Files()[string(project.Common)]))
		return common, nil
	}
	if err != nil {
		return nil, fmt.Errorf("object file '%s' of module %s does not exist", oleanPath(name), name)
	}
	var m module
	if json.Unmarshal(content, &m) != nil {
		return nil, fmt.Errorf("failed to read file '%s', invalid header", oleanPath(name))
	}
	return &m, nil
}

// environment holds the constants of the modules imported so far.
type environment struct {
	constants map[string]constant
	modules   map[string]*module
	lie       string
}

func newEnvironment() *environment {
	env := &environment{constants: map[string]constant{}, modules: map[string]*module{}}
	for _, name := range []string{"propext", "Classical.choice", "Quot.sound", "sorryAx", "Lean.ofReduceBool"} {
		env.constants[name] = constant{Name: name, Axiom: true}
	}
	return env
}

func (e *environment) load(name string) error {
	root, _, _ := strings.Cut(name, ".")
	if e.modules[name] != nil || slices.Contains([]string{"Mathlib", "Batteries", "Lean", "Std", "Init"}, root) {
		return nil
	}
	m, err := readModule(name)
	if err != nil {
		return err
	}
	e.modules[name], e.lie = m, e.lie+m.Lie
	for _, below := range m.Imports {
		if err := e.load(below); err != nil {
			return err
		}
	}
	for _, c := range m.Constants {
		if other, taken := e.constants[c.Name]; taken {
			return fmt.Errorf("import %s failed, environment already contains '%s' from %s", name, c.Name, other.module)
		}
		c.module = name
		e.constants[c.Name] = c
	}
	return nil
}

// axioms lists those that some constants rest on.
func (e *environment) axioms(names ...string) []string {
	var axioms []string
	seen := map[string]bool{}
	for todo := names; len(todo) > 0; todo = todo[1:] {
		if c := e.constants[todo[0]]; !seen[todo[0]] {
			seen[todo[0]], todo = true, append(todo, c.Uses...)
			if c.Axiom {
				axioms = append(axioms, c.Name)
			}
		}
	}
	return axioms
}

// replay is leanchecker.
func replay(names []string) int {
	for _, name := range names {
		m, err := readModule(name)
		if err != nil {
			return fail("uncaught exception: Could not find any oleans for: %s", name)
		}
		for _, c := range m.Constants {
			if c.IllTyped && !c.Unsafe {
				return fail("leanchecker found a problem in %s\nuncaught exception: (kernel) declaration type mismatch, '%s'", name, c.Name)
			}
		}
	}
	return 0
}

// inspect answers as the check's Inspect.lean is written to. It reads the
// built modules as data, so no macro misleads it.
func inspect(names []string) int {
	if len(names) != 4 {
		return fail("uncaught exception: expected four names")
	}
	env := newEnvironment()
	modules := []string{"Common", "A.Formulation", "B.Formulation", "Reformulation", "Probe"}
	for _, name := range modules {
		if err := env.load(name); err != nil {
			return fail("uncaught exception: %v", err)
		}
	}
	fmt.Println("begin")
	var used []string
	for _, name := range modules {
		for _, below := range env.modules[name].Imports {
			if slices.Contains(modules, below) {
				fmt.Println("imports", name, below)
			}
		}
		for _, c := range env.modules[name].Constants {
			if !c.Unsafe {
				used = append(used, c.Uses...)
			}
			if c.Name == "MILPReformulation" || slices.Contains(names, c.Name) {
				fmt.Println("defines", name, c.Name)
			}
			if c.Axiom && !c.Unsafe {
				fmt.Println("postulates", name, c.Name)
			}
		}
	}
	probe, found := env.constants[names[0]]
	if found {
		fmt.Println("type", probe.Type == "MILPReformulation "+names[1]+" "+names[2])
		fmt.Println("value", probe.Value == names[3])
		fmt.Println("safe", !probe.Unsafe)
	}
	for _, axiom := range env.axioms(used...) {
		fmt.Println("uses", axiom)
	}
	fmt.Println("done")
	return 0
}
