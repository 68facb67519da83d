package syntax_test

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"flare/dataset/snippet/syntax"
)

// beyondRows is Python that only ParseFile takes, with a node that must show it.
var beyondRows = []struct{ code, node string }{
	{"try:\n  a\nexcept (E, F) as e:\n  b\nelse:\n  c\nfinally:\n  d", "*syntax.Try"},
	{"try: a\nexcept* E: b", `"except*"`},
	{"@d(1)\n@e\nclass A[T](B, k=1):\n  x: int\n  def f(self): return 1", "*syntax.Class"},
	{"match a, b:\n  case [x, *y] if x: pass\n  case {'k': P(z=1)} | None as w: f(w)", `"match"`},
	{"@d\nasync def f():\n  async with a as b: await b\n  return [x async for x in y]", `"async"`},
	{"def f():\n  x = yield\n  g((yield from x))", `"yield" within an expression`},
	{"def f(a, /, b=1, *, c=2, **d): pass", "*syntax.Function"},
	{"f(a=1, *b, **c)", "*syntax.Call"},
	{"a @= b @ c", "*syntax.Update"},
	{"from .. import a", "*syntax.Import"},
	{"type T[K] = list[K]", `"type"`},
	{`b"\xff"`, "a bytes literal"},
	{"2j", "a complex number"},
	{`"\N{DASH}"`, `the escape \N`},
	{`f"{a:{w}.{p}f}"`, "a field within a format specification"},
	{"assert (a, 'why')", "*syntax.Assert"},
}

func TestOnlyParseFileTakesAllOfPython(t *testing.T) {
	for _, c := range beyondRows {
		if _, err := syntax.Parse(c.code); err == nil {
			t.Errorf("Parse takes %q", c.code)
		}
		file, err := syntax.ParseFile(c.code)
		if err != nil {
			t.Errorf("%q: %v", c.code, err)
			continue
		}
		var found []string
		syntax.WalkAll(file.Body, func(node syntax.Node) bool {
			if other, ok := node.(*syntax.Other); ok {
				found = append(found, other.What)
			}
			found = append(found, fmt.Sprintf("%T", node))
			return true
		})
		if !slices.Contains(found, c.node) {
			t.Errorf("%q has no %s, only %v", c.code, c.node, found)
		}
	}
}

func TestSpansGiveEachNodesText(t *testing.T) {
	const code = "with (a as b, c):\n  x = (-1), [2.5, 'é' \"f\"], {(3,): g(k=(4 + 5) * 6)}  # note\n  f'{d['k']!r:>3} {y=}'\n"
	file, err := syntax.ParseFile(code)
	if err != nil {
		t.Fatal(err)
	}
	var texts []string
	syntax.WalkAll(file.Body, func(node syntax.Node) bool {
		texts = append(texts, file.Text(node))
		return true
	})
	for _, want := range []string{
		strings.TrimSpace(code), "-1", `[2.5, 'é' "f"]`, `'é' "f"`, "(3,)", "(4 + 5) * 6", "4 + 5", "g(k=(4 + 5) * 6)", "d['k']", "y",
		`(-1), [2.5, 'é' "f"], {(3,): g(k=(4 + 5) * 6)}`, `x = (-1), [2.5, 'é' "f"], {(3,): g(k=(4 + 5) * 6)}`,
	} {
		if !slices.Contains(texts, want) {
			t.Errorf("no node is %q, among %q", want, texts)
		}
	}
}

func FuzzParseFile(f *testing.F) {
	for _, c := range beyondRows {
		f.Add(c.code)
		for cut := range len(c.code) {
			f.Add(c.code[:cut])
		}
	}
	f.Fuzz(func(t *testing.T, code string) {
		file, err := syntax.ParseFile(code)
		if err != nil {
			if int(err.Pos) > len(code) {
				t.Errorf("the error %q lies past the end", err)
			}
			return
		}
		syntax.WalkAll(file.Body, func(node syntax.Node) bool {
			if span := file.Span(node); span.Start > span.End || int(span.End) > len(code) {
				t.Errorf("%T has the span %v", node, span)
			}
			return true
		})
	})
}

func TestParsesInstalledPackages(t *testing.T) {
	root := os.Getenv("FLARE_TEST_VENVS")
	if root == "" || os.Getenv("FLARE_TEST_SWEEP") == "" {
		t.Skip("this sweep needs FLARE_TEST_SWEEP=1 and FLARE_TEST_VENVS")
	}
	count := 0
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".py" {
			return err
		}
		code, err := os.ReadFile(path)
		if err != nil || !utf8.Valid(code) {
			return err
		}
		count++
		source := strings.ReplaceAll(strings.TrimPrefix(string(code), "\ufeff"), "\r\n", "\n")
		if _, bad := syntax.ParseFile(source); bad != nil {
			t.Errorf("%s:%d: %v", path, 1+strings.Count(source[:bad.Pos], "\n"), bad)
		}
		return nil
	})
	if err != nil || count == 0 {
		t.Fatalf("%d files: %v", count, err)
	}
	t.Logf("parsed %d files", count)
}
