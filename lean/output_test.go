package lean

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"flare/milp/testenv"
)

func TestParseText(t *testing.T) {
	for name, c := range map[string]struct {
		output string
		want   []Diagnostic
	}{
		"the compiler": {
			"A/Formulation.lean:7:2: error(lean.unknownIdentifier): Unknown identifier `y`\r\n\r\nHint: look\r\n" +
				"/workspace/wd/./Reformulation.lean:3:10-5:5: warning: declaration uses `sorry`\n",
			[]Diagnostic{
				{FileA, Position{7, 2}, Position{}, Error, "lean.unknownIdentifier", "Unknown identifier `y`\n\nHint: look"},
				{FileProof, Position{3, 10}, Position{5, 5}, Warning, "", "declaration uses `sorry`"},
			},
		},
		"lake": {
			"✖ [2/3] Building B.Formulation (1s)\ntrace: .> lean B/Formulation.lean\nerror: ././B/Formulation.lean:4:0: unsolved goals\n⊢ False\n" +
				"info: Other.lean:1:0: 2\nerror: Lean exited with code 1\nSome required targets logged failures:\n- B.Formulation\nerror: build failed\n",
			[]Diagnostic{
				{FileB, Position{4, 0}, Position{}, Error, "", "unsolved goals\n⊢ False"},
				{"Other.lean", Position{1, 0}, Position{}, Information, "", "2"},
			},
		},
		"a Windows path with a space": {
			`C:\My Proofs\A\Formulation.lean:1:0: error: no`,
			[]Diagnostic{{FileA, Position{1, 0}, Position{}, Error, "", "no"}},
		},
		"nothing of Lean's": {"info: mathlib: cloning\nBuild completed successfully (3 jobs).\n", nil},
	} {
		if diff := cmp.Diff(c.want, ParseText(c.output)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestParseJSONRefusesALineThatIsNoMessage(t *testing.T) {
	const good = `{"fileName":"A/Formulation.lean","pos":{"line":2,"column":3},"endPos":null,"severity":"error","kind":"lean.x._namedError","data":"no"}` + "\n"
	want := []Diagnostic{{FileA, Position{2, 3}, Position{}, Error, "lean.x", "no"}}
	for _, bad := range []string{"hello", "{}", "null", good[:40], strings.Replace(good, `"error"`, `"fatal"`, 1), strings.Replace(good, `"data"`, `"text"`, 1)} {
		if got, err := ParseJSON(good + bad); err == nil || !slices.Equal(got, want) {
			t.Errorf("%s gives %v, %v", bad, got, err)
		}
	}
}

func TestSorryIsKnownInAnyQuotes(t *testing.T) {
	for message, want := range map[string]bool{
		"declaration uses 'sorry'": true, "declaration uses `sorry`": true, "declaration uses ‘sorry’": true, "unused variable `sorry`": false,
	} {
		if got := (Diagnostic{Message: message}).IsSorry(); got != want {
			t.Errorf("%s: %v", message, got)
		}
	}
}

func TestAFailedImportNamesTheFileAndLineBehindIt(t *testing.T) {
	top := Diagnostic{File: FileProof, Start: Position{Line: 1}, Severity: Error, Message: "`lake setup-file` failed:\n\nstderr:\n" +
		"⚠ [1/3] Replayed B.Formulation\nwarning: B/Formulation.lean:2:0: unused\n✖ [2/3] Building A.Formulation\n" +
		"error: A/Formulation.lean:7:4: Unknown identifier `m`\nerror: Lean exited with code 1\nerror: build failed\n"}
	if cause, ok := top.ImportCause(); !ok || cause.String() != "A/Formulation.lean:7:4: Unknown identifier `m`" {
		t.Errorf("got %v, %v", cause, ok)
	}
	if cause, ok := (Diagnostic{File: FileProof, Severity: Error, Message: "linarith failed"}).ImportCause(); ok {
		t.Errorf("an ordinary error has the cause %v", cause)
	}
}

func TestParseAxiomsTakesOnlyAWholeAnswer(t *testing.T) {
	name, axioms, ok := ParseAxioms("'h'' depends on axioms: [propext,\n Classical.choice]")
	if !ok || name != "h'" || !slices.Equal(axioms, []string{"propext", "Classical.choice"}) {
		t.Errorf("got %q, %q, %v", name, axioms, ok)
	}
	for _, bad := range []string{
		"", "'p' depends on axioms: []", "'p' depends on axioms: [propext", "so 'p' does not depend on any axioms",
		"'p' depends on axioms: [sorryAx]\n'p' does not depend on any axioms", "'p' depends on axioms: [propext] [sorryAx]",
	} {
		if _, _, ok := ParseAxioms(bad); ok {
			t.Errorf("%q is understood", bad)
		}
	}
}

func TestColumnsAgreeOnAstralLetters(t *testing.T) {
	const line = "example (𝓧 : ℕ) : 𝓧 = y := rfl"
	if got := CodePointColumn(line, 24); got != 22 || []rune(line)[got] != 'y' || UTF16Column(line, 22) != 24 {
		t.Errorf("UTF-16 column 24 is code point %d, and code point 22 is column %d", got, UTF16Column(line, 22))
	}
	for _, c := range [][2]int{{-1, 0}, {9, 9}, {10, 9}, {11, 10}, {99, 30}} {
		if got := CodePointColumn(line, c[0]); got != c[1] {
			t.Errorf("column %d gives %d, want %d", c[0], got, c[1])
		}
	}
}

// recorded returns the real outputs in a folder, by file name.
func recorded(t *testing.T, folder string) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "lean", "recorded", folder), "*"))
	if len(paths) == 0 {
		t.Fatalf("nothing is recorded in %s", folder)
	}
	texts := map[string]string{}
	for _, path := range paths {
		content, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		texts[filepath.Base(path)] = string(content)
	}
	return texts
}

func TestRecordedTextGivesAMessageForEachPosition(t *testing.T) {
	position := regexp.MustCompile(`(?m)^(?:\w+: )?\S+\.lean:\d+:\d+`)
	total := 0
	for _, folder := range []string{"text", "lake", "axioms"} {
		for name, output := range recorded(t, folder) {
			got := ParseText(output)
			if total += len(got); len(got) != len(position.FindAllString(output, -1)) {
				t.Errorf("%s: %d messages for %d positions", name, len(got), len(position.FindAllString(output, -1)))
			}
			for _, d := range got {
				if d.Message == "" || d.Start.Line == 0 || !strings.HasSuffix(string(d.File), ".lean") || !strings.Contains(output, d.Message) ||
					d.IsSorry() != (d.Message == "declaration uses `sorry`") {
					t.Errorf("%s: %+v", name, d)
				}
			}
		}
	}
	t.Logf("%d messages", total)
}

func TestRecordedJSON(t *testing.T) {
	for name, output := range recorded(t, "json") {
		if got, err := ParseJSON(output); err != nil || len(got) != strings.Count(output, "\n") {
			t.Errorf("%s: %v, %v", name, got, err)
		}
	}
}

func TestRecordedAxioms(t *testing.T) {
	counts := map[string][]int{"error-then-sorryAx.txt": {1}, "none-and-subsets.txt": {0, 0, 2, 2, 1, 1, 2}, "wrapped-private.txt": {3, 3, 3}}
	for name, output := range recorded(t, "axioms") {
		var got []int
		for _, answer := range strings.Split("\n"+output, "\n'")[1:] {
			if _, axioms, ok := ParseAxioms("'" + answer); ok {
				got = append(got, len(axioms))
			}
		}
		if !slices.Equal(got, counts[name]) {
			t.Errorf("%s: lists of %v axioms, want %v", name, got, counts[name])
		}
	}
}

func FuzzParsers(f *testing.F) {
	f.Add("A.lean:1:2-3:4: error(k): x\nerror: B.lean:1:2: y\n", "case a\nx y : ℕ\nh✝ :\n  p\n⊢ q", 3)
	f.Add(`{"pos":{"line":1},"severity":"error","data":""}`, "'p' depends on axioms: [a,\n b]", -1)
	f.Fuzz(func(t *testing.T, a, b string, column int) {
		messages, _ := ParseJSON(a)
		for _, d := range append(messages, ParseText(a)...) {
			d.ImportCause()
			_ = d.String()
		}
		ParseAxioms(b)
		if goals := CompareGoals([]string{a}, []string{b, a}); len(goals) != 2 || goals[1].TargetChanged {
			t.Errorf("got %+v", goals)
		}
		if point := CodePointColumn(a, column); CodePointColumn(a, UTF16Column(a, point)) != point {
			t.Errorf("column %d does not come back", column)
		}
	})
}
