package refute

import (
	"context"
	"errors"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flare/lean"
	"flare/milp/testenv"

	"golang.org/x/text/encoding/unicode"
)

// failure returns the check that failed, or an empty one.
func failure(t *testing.T, path string) lean.Check {
	t.Helper()
	checks, err := CheckFile(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	if last := checks[len(checks)-1]; !last.OK {
		return last
	}
	if len(checks) != 4 {
		t.Fatalf("checks: %+v", checks)
	}
	return lean.Check{}
}

var spacing = regexp.MustCompile(`\n\s*`)

// oneLine makes a counterexample easy to edit with a replacement.
func oneLine(c *certificate) string { return spacing.ReplaceAllString(string(c.content), "") }

func TestTheStoredFormatStillChecks(t *testing.T) {
	if failed := failure(t, filepath.Join(testenv.Root(t), "testdata", "refute", "counterexample-format-1.json")); failed.Name != "" {
		t.Errorf("%+v", failed)
	}
}

func TestATamperedFileFails(t *testing.T) {
	sliding := interval
	sliding.variables = "real x"
	infeasibleB := oneLine(mustRefute(t, bigM("1000"), 1000))
	unboundedB := oneLine(mustRefute(t, claimOf(interval, interval.with(0, "x <= u")), 300))
	ordered := oneLine(mustRefute(t, claimOf(interval, interval.aiming("min x + u")), 300))
	counted := oneLine(mustRefute(t, claimOf(interval, sliding), 300))
	for _, test := range []struct{ name, file, old, replacement, check string }{
		{"an instance that shows nothing", infeasibleB, `1001`, `1000`, "values"},
		{"another instance under the same solution", infeasibleB, `"demand": [1001]`, `"demand": [1002]`, "values"},
		{"a broken assumption", infeasibleB, `"opening": [1]`, `"opening": [-1]`, "instances"},
		{"a wrong shape", infeasibleB, `"demand": [1001]`, `"demand": [1001, 1]`, "instances"},
		{"a wrong domain", ordered, `"u": 1`, `"u": 1.5`, "instances"},
		{"a missing parameter", infeasibleB, `"m": 1,`, ``, "instances"},
		{"an extra parameter", infeasibleB, `"m": 1,`, `"m": 1,"sum": 1,`, "instances"},
		{"no instances", unboundedB, `"instances": [{"u": 1}]`, `"instances": []`, "instances"},
		{"an unused instance", unboundedB, `{"u": 1}`, `{"u": 1},{"u": 2}`, "values"},
		{"an instance that is not there", unboundedB, `"instance": 0`, `"instance": 3`, "values"},
		{"a changed constraint", infeasibleB, `<= 1000 *`, `<= 999 *`, "claim"},
		{"a changed map", infeasibleB, `"m = m"`, `"m = 1"`, "claim"},
		{"a changed value", infeasibleB, `"objective": 1002`, `"objective": 1003`, "values"},
		{"a changed solution", infeasibleB, `"y[0]": 1`, `"y[0]": 0.5`, "values"},
		{"an unknown variable", infeasibleB, `"y[0]": 1`, `"y[0]": 1,"z": 1`, "values"},
		{"a changed ray", unboundedB, `"ray": {"x": -1}`, `"ray": {"x": 1}`, "values"},
		{"a fractional ray", unboundedB, `"ray": {"x": -1}`, `"ray": {"x": -0.5}`, "values"},
		{"the other extreme", unboundedB, `"of": "best"`, `"of": "worst"`, "values"},
		{"an unknown status", unboundedB, `"optimal"`, `"unknown"`, "values"},
		{"a weaker statement", ordered, `"optimal"`, `"feasible"`, "contradiction"},
		{"a list that is not complete", counted, `"feasible"`, `"complete"`, "values"},
		{"a repeated value", counted, `0.5`, `0`, "values"},
		{"a claim that it does not refute", counted, `["reformulation"]`, `["optimum","reformulation"]`, "contradiction"},
		{"no claim", counted, `["reformulation"]`, `[]`, "contradiction"},
		{"another rule", infeasibleB, `"rule": "feasibility"`, `"rule": "order"`, "contradiction"},
	} {
		t.Run(test.name, func(t *testing.T) {
			if failed := failure(t, saved(t, test.file)); failed.Name != "" || !strings.Contains(test.file, test.old) {
				t.Fatalf("the untouched file fails (%+v), or lacks %s:\n%s", failed, test.old, test.file)
			}
			if failed := failure(t, saved(t, strings.ReplaceAll(test.file, test.old, test.replacement))); failed.Name != test.check {
				t.Errorf("failed %+v, want %q", failed, test.check)
			}
		})
	}
}

// A forger can recompute the digest, so the verdict must not rest on it.
func TestEvidenceForOnePairFailsOnATrueOne(t *testing.T) {
	forged, err := compiled(t, bigM("sum(demand)")).encode(mustRefute(t, bigM("1000"), 1000).finding)
	if err != nil {
		t.Fatal(err)
	}
	if failed := failure(t, saved(t, string(forged))); !strings.Contains(failed.Detail, "says that B is infeasible, but the exact solver finds that B's minimum is 1002") {
		t.Errorf("failed %+v", failed)
	}
}

func TestACounterexampleToAnotherClaimFailsAgainstARun(t *testing.T) {
	path := saved(t, string(mustRefute(t, bigM("1000"), 1000).content))
	for m, want := range map[string]bool{"1000": true, "sum(demand)": false} {
		if checks, err := CheckFileAgainst(t.Context(), path, bigM(m)); err != nil || checks[len(checks)-1].OK != want {
			t.Errorf("against M = %s: %+v, %v", m, checks, err)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	content := string(mustRefute(t, bigM("1000.0"), 1000).content)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(content)
	for name, text := range map[string]string{
		"a byte-order mark": "\ufeff" + content, "UTF-16": wide, "CRLF": strings.ReplaceAll(content, "\n", "\r\n"),
		"1.0 for an integer": regexp.MustCompile(`(?m)(\d)(,?)$`).ReplaceAllString(content, "$1.0$2"),
	} {
		if failed := failure(t, saved(t, text)); failed.Name != "" {
			t.Errorf("%s: %+v", name, failed)
		}
	}
}

func TestAFileThatIsNoCounterexampleIsAnError(t *testing.T) {
	for text, want := range map[string]string{
		`{"format": 3, "instances": {"new": "layout"}}`: "has format 3, and this flare reads up to 2; update flare",
		`{"n": 3}`:               "this is not a counterexample",
		`[1]`:                    "should be an object",
		"{\n\"instances\": [,]}": FileName + ":2",
		"":                       "empty",
	} {
		if _, err := CheckFile(t.Context(), saved(t, text)); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), FileName) {
			t.Errorf("%q: error %v, want %q", text, err, want)
		}
	}
}

func TestACanceledCheckIsAnErrorNotAFailure(t *testing.T) {
	path := saved(t, string(mustRefute(t, bigM("1000"), 1000).content))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := CheckFile(ctx, path); !errors.Is(err, context.Canceled) {
		t.Errorf("error: %v", err)
	}
}
