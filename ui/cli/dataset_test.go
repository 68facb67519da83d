package cli

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/ui/text"
)

func (r result) expect(t *testing.T, code int, parts ...string) {
	t.Helper()
	output := r.stdout + r.stderr
	if r.code != code {
		t.Errorf("exit code %d, want %d\n%s", r.code, code, output)
	}
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("no %q in:\n%s", part, output)
		}
	}
}

func TestShowPrintsAPair(t *testing.T) {
	u := newUser(t)
	testenv.Golden(t, "dataset/show.txt", u.flare("show", "p3/a_c").stdout)
	u.flare("show", "P1.a", "p1.c", "--as", "latex").expect(t, 0, `+ x_{ij} + x_{ji} \leq 1`)
	u.flare("show", "p1_a__p1_c", "--as", "Code").expect(t, 0, "+ model.addConstrs(x[i, j] + x[j, i] <= 1")
	u.flare("show", "p1/a_x").expect(t, 2, `did you mean "p1/a_b"?`)
	u.flare("show", "p1/a_b", "--map", "m.json").expect(t, 2, "go with two files")
	u.flare("show", "A.json").expect(t, 2, "a pair needs two")
	u.flare("show", "A.json", "B.json").expect(t, 2, "A.json: there is no such file")
}

func TestShowLeavesNoCommandInFormulationBench(t *testing.T) {
	u, bench := newUser(t), datasettest.Bench(t)
	for _, pair := range flareJSON[[]listedPair](u, 0, "pairs", "--dataset", bench.Root) {
		got := u.flare("show", pair.ID, "--dataset", bench.Root)
		if got.expect(t, 0, "Objective", "Parameter map"); strings.Contains(got.stdout, `\`) {
			t.Errorf("%s shows a backslash:\n%s", pair.ID, got.stdout)
		}
	}
}

func TestNewThenBreakAPair(t *testing.T) {
	u := newUser(t)
	t.Chdir(t.TempDir())
	created := flareJSON[struct{ B string }](u, 0, "new", "mes modèles", "--from", "p3/a_c")
	u.flare("new", "mes modèles").expect(t, 2, "is not empty")
	testenv.WriteFile(t, created.B, "{\n\"variables\": {},\n}")

	listed := flareJSON[[]listedPair](u, 0, "pairs", "--dataset", "mes modèles")
	if len(listed) != 1 || listed[0].ID != "p3/a_c" || listed[0].Label != nil || !strings.Contains(listed[0].Error, "formulation.json:2:") {
		t.Errorf("pairs = %+v", listed)
	}
	u.flare("pairs", "--dataset", "mes modèles").expect(t, 0, "unlabelled", "cannot be read", "trailing comma")
}

func TestShowKeepsDescriptionsText(t *testing.T) {
	u := newUser(t)
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "A.md", "Minimize $\\sum_i x_i$ \x1b[2J\a")
	testenv.WriteFile(t, "B.tex", `\[ \min y_1 \]`)
	got := u.flare("show", "A.md", "B.tex")
	if got.expect(t, 0, "Minimize ∑ᵢ xᵢ", "min y₁", "same name"); strings.ContainsAny(got.stdout, "\x1b\a") {
		t.Errorf("a control character got through: %q", got.stdout)
	}
}

func TestPairNamesAreCompleted(t *testing.T) {
	u := newUser(t)
	u.flare("__complete", "verify", "P2/").expect(t, 0, "p2/a_b\tOrdering packs\np2/a_c\tOrdering packs\n:")
	u.flare("__complete", "show", "--dataset", datasettest.Bench(t).Root, "p20").expect(t, 0, "p20/a_b")
}

// serveDataset serves the archive of a dataset of one pair on loopback, and returns the server's URL.
func serveDataset(t *testing.T, u *user) string {
	t.Helper()
	source := t.TempDir()
	u.flare("new", filepath.Join(source, "dataset")).expect(t, 0)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/dataset.tar.gz" {
			http.NotFound(w, r)
			return
		}
		zipped := gzip.NewWriter(w)
		archive := tar.NewWriter(zipped)
		if err := errors.Join(archive.AddFS(os.DirFS(source)), archive.Close(), zipped.Close()); err != nil {
			t.Error(err)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestDownloadBecomesTheDefault(t *testing.T) {
	u := newUser(t)
	url := serveDataset(t, u)
	u.flare("dataset", "download", "--url", url+"/gone").expect(t, 2, "404", "Nothing was changed")
	u.flare("pairs").expect(t, 0, "Traveling salesman")
	u.flare("dataset", "download", "--url", url+"/dataset.tar.gz").expect(t, 0, "Got 1 pair", filepath.Join(".cache", "formulation_bench", "dataset-v0.4.0", "dataset"))
	u.flare("pairs").expect(t, 0, "Knapsack")
	u.flare("dataset", "download", "--url", url+"/gone").expect(t, 0, "there already")
	u.flare("dataset", "download", "--url", url+"/gone", "--force").expect(t, 2)
	u.flare("pairs").expect(t, 0, "Knapsack")
}

func TestShowWrapsLongLines(t *testing.T) {
	u := newUser(t)
	for _, as := range []string{"math", "latex", "code"} {
		for line := range strings.Lines(u.flare("show", "p3/a_c", "--as", as).stdout) {
			if text.Width(strings.TrimSuffix(line, "\n")) > 100 {
				t.Errorf("as %s, this line is too long: %s", as, line)
			}
		}
	}
}

func TestAPairThatTheExamplesLackPointsToTheDownload(t *testing.T) {
	newUser(t).flare("verify", "p12/a_d").expect(t, 2, "flare dataset download")
}

func TestABoundAsAKeySaysHowToBound(t *testing.T) {
	u := newUser(t)
	t.Chdir(t.TempDir())
	for content, want := range map[string]string{
		`{"variables": {"x": {"type": "integer", "min": 0}}}`:                           `"lb"`,
		`{"parameters": {"n": {"type": "integer", "Lower_Bound": 0}}, "variables": {}}`: "assert n >= 0",
	} {
		testenv.WriteFile(t, "A.json", content)
		u.flare("show", "A.json", "A.json").expect(t, 2, want)
	}
}

func TestALoneExpressionIsReadAsAnAssignment(t *testing.T) {
	u := newUser(t)
	t.Chdir(t.TempDir())
	testenv.WriteFile(t, "A.json", `{"parameters": {"C": {"type": "integer"}}, "variables": {"x": {"type": "binary"}}, "constraints": [], "objective": "model.setObjective(C * x)"}`)
	testenv.WriteFile(t, "map.json", `{"parameters": {"C": "2 * C"}}`)
	u.flare("show", "A.json", "A.json", "--map", "map.json").expect(t, 0, "C = ")
}
