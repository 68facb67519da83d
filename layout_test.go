package main

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers are the top folders. Each may import only itself and those after it.
var layers = []string{"ui", "themes", "verify", "session", "lean", "dataset", "milp"}

type sourcePackage struct {
	imports    []string
	documented bool
}

// packages reads the module's code without its tests, by import path.
func packages(t *testing.T) map[string]*sourcePackage {
	t.Helper()
	found := map[string]*sourcePackage{}
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly|parser.ParseComments)
		if err != nil {
			return err
		}
		id := path.Join("flare", filepath.ToSlash(filepath.Dir(name)))
		if found[id] == nil {
			found[id] = &sourcePackage{}
		}
		found[id].documented = found[id].documented || file.Doc != nil
		for _, spec := range file.Imports {
			imported, _ := strconv.Unquote(spec.Path.Value)
			found[id].imports = append(found[id].imports, imported)
		}
		return nil
	})
	if err != nil || len(found) < len(layers) {
		t.Fatalf("found %d packages: %v", len(found), err)
	}
	return found
}

// layerOf counts internal/ as part of dataset/: the two import each other's packages.
func layerOf(id string) int {
	id = strings.Replace(id, "flare/internal/", "flare/dataset/", 1)
	return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(id+"/", "flare/"+layer+"/") })
}

func TestImportsPointDownAndEveryPackageSaysItsJob(t *testing.T) {
	for id, pkg := range packages(t) {
		if !pkg.documented {
			t.Errorf("%s has no doc comment", id)
		}
		for _, imported := range pkg.imports {
			upward := strings.HasPrefix(imported, "flare/") && layerOf(imported) < layerOf(id)
			terminal := strings.HasPrefix(imported, "github.com/charmbracelet/") && layerOf(id) > slices.Index(layers, "themes")
			if upward || terminal {
				t.Errorf("%s imports %s", id, imported)
			}
		}
	}
}

func TestNoTestCodeIsLinkedIn(t *testing.T) {
	all, linked := packages(t), []string{"flare"}
	for i := 0; i < len(linked); i++ {
		for _, imported := range all[linked[i]].imports {
			if imported == "testing" || strings.HasSuffix(imported, "test") {
				t.Errorf("%s imports %s", linked[i], imported)
			} else if all[imported] != nil && !slices.Contains(linked, imported) {
				linked = append(linked, imported)
			}
		}
	}
}

func TestTheDocsLinksLeadSomewhereAndTheReadmeListsEveryPage(t *testing.T) {
	pages, _ := filepath.Glob("docs/*.md")
	listed := map[string]bool{"README.md": true}
	for _, page := range append([]string{"README.md"}, pages...) {
		text, err := os.ReadFile(page)
		if err != nil || !listed[page] {
			t.Errorf("%s is not listed in the README, or cannot be read: %v", page, err)
		}
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+\.(?:md|svg))[#)]`).FindAllSubmatch(text, -1) {
			target := filepath.Join(filepath.Dir(page), string(link[1]))
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s links to %s, which does not exist", page, link[1])
			}
			listed[target] = listed[target] || page == "README.md"
		}
	}
}
