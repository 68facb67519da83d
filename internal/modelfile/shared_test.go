package modelfile_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"flare/internal/modelfile"
	"flare/milp"
	"flare/milp/solver"
	"flare/milp/testenv"
)

type expectation struct {
	Variables        int         `json:"variables"`
	Constraints      int         `json:"constraints"`
	IntegerVariables int         `json:"integer_variables"`
	Status           milp.Status `json:"status"`
	Objective        float64     `json:"objective"`
	Error            string      `json:"error"`
}

func expectations(t *testing.T) map[string]expectation {
	content, err := os.ReadFile(testenv.Shared(t, "model-files", "expect.json"))
	all := map[string]expectation{}
	if err != nil || json.Unmarshal(content, &all) != nil || len(all) < 30 {
		t.Fatalf("read %d expectations: %v", len(all), err)
	}
	// HiGHS takes the column named OBJSENSE for a section, and loses it and the three
	// after it. Gurobi and GLPK read all five, and so does HiGHS once that column is renamed.
	silly := all["silly-names.mps"]
	silly.Variables = 5
	all["silly-names.mps"] = silly
	return all
}

func parse(name string, content []byte) (*modelfile.File, error) {
	text, err := modelfile.Decode(name, content)
	if err != nil {
		return nil, err
	}
	format, _ := modelfile.FormatOf(name)
	return modelfile.Parse(name, format, text)
}

var keywords = regexp.MustCompile(`(?im)^(name|objsense( +\w+)?|rows|columns|rhs|ranges|bounds|endata|qsection|max\w*|min\w*|st|subject to|bin|gen\w*|semi\S*|end)\b|'\w+'|^ +([nlge]|up|lo|fx|fr|mi|pl|bv|li|ui|sc|si|max) `)

// savedOtherwise gives a file as other editors and tools would save it.
func savedOtherwise(text string) map[string][]byte {
	var zipped bytes.Buffer
	writer := gzip.NewWriter(&zipped)
	writer.Write([]byte(text)) //nolint:errcheck // to memory
	writer.Close()             //nolint:errcheck // to memory
	var wide []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		wide = append(wide, byte(unit), byte(unit>>8))
	}
	return map[string][]byte{
		"CRLF and a mark": []byte("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n")),
		"tabs":            []byte(regexp.MustCompile(` +`).ReplaceAllString(text, "\t")),
		"lower case":      []byte(keywords.ReplaceAllStringFunc(text, strings.ToLower)),
		"upper case":      []byte(keywords.ReplaceAllStringFunc(text, strings.ToUpper)),
		"gzip":            zipped.Bytes(),
		"UTF-16":          wide,
	}
}

func TestTheSharedFilesHaveTheirSizesHoweverTheyAreSaved(t *testing.T) {
	for name, want := range expectations(t) {
		content, _ := os.ReadFile(testenv.Shared(t, "model-files", name))
		file, err := parse(name, content)
		if want.Error != "" {
			if err == nil || !regexp.MustCompile(`:\d+: `+want.Error).MatchString(err.Error()) {
				t.Errorf("%s: got %v, want %q with its line", name, err, want.Error)
			}
			continue
		}
		if err != nil {
			t.Error(err)
			continue
		}
		if m := file.Model; len(m.Columns) != want.Variables || file.Constraints != want.Constraints || m.IntegerColumns() != want.IntegerVariables {
			t.Errorf("%s has %d variables, %d integer, and %d constraints; want %+v", name, len(m.Columns), m.IntegerColumns(), file.Constraints, want)
		}
		listed := listing(file.Model)
		for how, content := range savedOtherwise(string(content)) {
			if other, err := parse(name, content); err != nil || listing(other.Model) != listed {
				t.Errorf("%s with %s reads otherwise: %v", name, how, err)
			}
		}
	}
}

func TestTheSharedFilesHaveTheirOptima(t *testing.T) {
	folder := filepath.Dir(testenv.Program(t, "cbc"))
	best, err := solver.Find("", func(string) string { return folder })
	if err != nil {
		t.Fatal(err)
	}
	slow := map[string]bool{"2122.lp": true, "bell5.mps": true, "rgn.mps": true, "lseu.mps": true, "p0548.mps": true, "gt2.mps": true, "e226.mps": true, "egout.mps": true}
	for name, want := range expectations(t) {
		if want.Error != "" || slow[name] && os.Getenv("FLARE_TEST_SWEEP") == "" {
			continue
		}
		content, _ := os.ReadFile(testenv.Shared(t, "model-files", name))
		file, err := parse(name, content)
		if err != nil {
			t.Fatal(err)
		}
		got, err := best.Solve(t.Context(), file.Model, 5*time.Minute)
		if err != nil || got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-6*max(1, math.Abs(want.Objective)) {
			t.Errorf("%s is %s at %v by %s (%v), want %+v", name, got.Status, got.Objective, got.Solver, err, want)
		}
	}
}
