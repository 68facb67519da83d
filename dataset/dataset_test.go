package dataset_test

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
)

const (
	fileA    = "problems/p1/formulations/a/formulation.json"
	fileB    = "problems/p1/formulations/b/formulation.json"
	fileData = "problems/p1/data.json"
	fileMap  = "reformulations/p1/a_b/map.json"
)

// starter writes the dataset of `flare new`, at an awkward path.
func starter(t *testing.T) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "mes modèles")
	if _, err := dataset.Create(dir, nil); err != nil {
		t.Fatal(err)
	}
	return dir
}

func exampleCopy(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("examples")); err != nil {
		t.Fatal(err)
	}
	return dir
}

// edit replaces the first old in a file. With no old it writes the whole file.
func edit(t *testing.T, dir, name, old, replacement string) {
	t.Helper()
	path := filepath.Join(dir, name)
	if old != "" {
		content, err := os.ReadFile(path)
		if err != nil || !strings.Contains(string(content), old) {
			t.Fatalf("%s does not hold %q: %v", name, old, err)
		}
		replacement = strings.Replace(string(content), old, replacement, 1)
	}
	testenv.WriteFile(t, path, replacement)
}

func firstClaim(dir string) (*dataset.Claim, error) {
	d, err := dataset.Load(dir)
	if err != nil {
		return nil, err
	}
	return d.Pairs[0].Claim()
}

func fingerprint(t *testing.T, dir string) string {
	t.Helper()
	claim, err := firstClaim(dir)
	if err != nil {
		t.Fatal(err)
	}
	return claim.Fingerprint()
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(filepath.ToSlash(err.Error()), want) {
		t.Errorf("error = %v\nwant %q in it", err, want)
	}
}

func TestExamplesAreComplete(t *testing.T) {
	d := dataset.Examples()
	if len(d.Pairs) != 8 {
		t.Fatalf("%d pairs, want 8", len(d.Pairs))
	}
	for _, id := range []string{"p4/a_b", "p4/a_c"} {
		if claim := datasettest.ClaimOf(t, d, id); claim.B.Kind != dataset.PythonScript || len(claim.B.Parameters) != 6 {
			t.Errorf("%s is no pair of scripts with six parameters: %+v", id, claim.B)
		}
	}
	for _, pair := range datasettest.JSONExamples().Pairs {
		claim := datasettest.ClaimOf(t, d, pair.ID)
		lean, err := pair.Reference()
		if err != nil || claim.A.Instance == nil || claim.B.Instance == nil || lean.A == "" || lean.B == "" || (lean.Proof != "") != *pair.Label {
			t.Errorf("%s lacks data or Lean: %v", pair.ID, err)
		}
	}
}

func TestEverySpellingOfAName(t *testing.T) {
	d := dataset.Examples()
	for _, name := range []string{"p2/a_c", "P2/A_C", "p2_a__p2_c", "p2.a p2.c", " p2.a, p2.c ", `p2\a_c`, "p2/a_c/"} {
		if pair, err := d.Pair(name); err != nil || pair.ID != "p2/a_c" {
			t.Errorf("Pair(%q) = %v, %v", name, pair, err)
		}
	}
	for _, name := range []string{"p2.c", "P2.C", "p2/c", "p2_c"} {
		if entry, err := d.Formulation(name); err != nil || entry.ID != "p2.c" || !strings.Contains(entry.Lean, "namespace P2.c") {
			t.Errorf("Formulation(%q): %v", name, err)
		}
	}
	_, err := d.Pair("p2/a-c")
	wantError(t, err, `did you mean "p2/a_c"?`)
	_, err = d.Pair("p2.c p2.a")
	wantError(t, err, `has no pair "p2.c p2.a"`)
}

func TestEveryFileMayBeSavedOnWindows(t *testing.T) {
	dir := exampleCopy(t)
	want := fingerprint(t, dir)
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		saved, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(string(content), "\n", "\r\n"))
		testenv.WriteFile(t, path, saved)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if fingerprint(t, dir) != want {
		t.Error("UTF-16 with CRLF gives another claim")
	}
}

func TestOtherWaysOfWritingGiveTheSameClaim(t *testing.T) {
	want := fingerprint(t, starter(t))
	for name, c := range map[string][3]string{
		"case of a type":      {fileA, `"integer"`, `" Integer"`},
		"case of a key":       {fileA, `"constraints"`, `"Constraints"`},
		"a comment":           {fileA, `{`, "{\n" + `"_comment": "mine",`},
		"remarks":             {fileA, `"type": "binary"`, `"type": "binary", "Remarks": 1, "unit": "kg"`},
		"a valid flag":        {fileA, `{`, `{"valid": false, "metadata": {"notes": ["wrong"]},`},
		"null":                {fileA, `{`, `{"definitions": null,`},
		"code by language":    {fileA, `"assert n >= 1"`, `{"code": {"python": "assert n >= 1"}, "explicit": "TRUE"}`},
		"both languages":      {fileA, `"assert n >= 1"`, `{"code": {"gurobipy": "pass", "python": "assert n >= 1"}}`},
		"3.0":                 {fileData, `"n": 3`, `"n": 3.0`},
		"3e0":                 {fileData, `"n": 3`, `"n": 30E-1`},
		"a quoted number":     {fileData, `[6,`, `["6",`},
		"1.0 for a problem":   {"dataset.json", `"problem": 1`, `"problem": 1.0`},
		"P1 for a problem":    {"dataset.json", `"problem": 1`, `"problem": "P1"`},
		"case of a name":      {"dataset.json", `"formulation": "a"`, `"formulation": "A"`},
		"a map that is empty": {fileMap, "", `{}`},
	} {
		t.Run(name, func(t *testing.T) {
			dir := starter(t)
			edit(t, dir, c[0], c[1], c[2])
			if fingerprint(t, dir) != want {
				t.Error("the claim changed")
			}
		})
	}
}

func TestAMistakeGetsItsFileLineAndFix(t *testing.T) {
	for _, c := range [][4]string{
		{fileA, `"constraints"`, `"constraint"`, `a/formulation.json:16: the formulation has an unknown key "constraint"; did you mean "constraints"?`},
		{fileA, `"type": "binary"`, `"type": "binary", "colour": 0`, `:14: variable x has an unknown key "colour"; use one of: description, type`},
		{fileA, `"binary"`, `"bin"`, `:14: variable x has an unknown type "bin"; did you mean "binary"?`},
		{fileA, `"type": "binary", `, ``, `:14: variable x has no "type"`},
		{fileA, `"shape": ["n"]`, `"shape": "n"`, `:4: "shape" should be a list, not a string`},
		{fileA, `"shape": ["n"]`, `"shape": ["N"]`, `:4: the shape of value names N, which is no parameter; did you mean "n"?`},
		{fileA, `"x": {`, `"n": {`, `:14: n is both a parameter and a variable`},
		{fileA, `"value":`, `"n ":`, `:4: "parameters" has the name n twice`},
		{fileA, `"x": {`, `"my x": {`, `:14: "my x" cannot be a name`},
		{fileA, `"assert n >= 1"`, `{"formulation": "n > 0"}`, `:9: assumption 1 has no code`},
		{fileA, `"assert n >= 1"`, `{"formulation": "\frac{n}{2} > 0", "code": "assert n"}`, `:9: a backslash in a JSON string must be doubled; write \\frac for \frac`},
		{fileA, `range(n))"`, `range(n))",`, `:11: JSON allows no comma before ]`},
		{fileA, "", `{"variables": {}}`, `has no "objective"`},
		{fileA, "", `[]`, `the formulation should be an object, not a list`},
		{fileB, `"capacity":`, `"capacty":`, `b/formulation.json:6: A has no parameter capacty, and no map says how to compute it; rename it to capacity, or add an entry`},
		{fileMap, "", `{"parameters": {"wieght": "wieght = weight"}}`, `map.json:1: B has no parameter wieght; did you mean "weight"?`},
		{"reformulations/p1/A-B/Map.json", "", `{}`, `A-B/Map.json: this looks like the pair's map`},
		{fileData, `[6, 5, 4]`, `[6, 5]`, `data.json:3: value has length 2, but its shape [n] wants n = 3`},
		{fileData, `[6, 5, 4]`, `6`, `data.json:3: value is a number, but the shape [n] wants a list`},
		{fileData, `[6, 5, 4]`, `[6, "1,5", 4]`, `data.json:3: value[1] is a string`},
		{fileData, `"n": 3`, `"n": 3.5`, `data.json:2: n is 3.5, but its type is integer`},
		{fileData, `"weight"`, `"wieght"`, `data.json:4: there is no parameter "wieght"; did you mean "weight"?`},
		{"problems/p1/formulations/a/parameters.json", "", `{"n": 1}`, `parameters.json:1: the parameter "value" has no value`},
		{"problems/p1/problem.json", `"name"`, `"naem"`, `problem.json:1: the problem has an unknown key "naem"; did you mean "name"?`},
		{"dataset.json", `"formulation": "b"`, `"formulation": "../b"`, `dataset.json:4: "formulation" should name one folder`},
		{"dataset.json", `"formulation": "b"`, `"formulation": "c"`, `c/formulation.json: there is no such file`},
		{"dataset.json", `"b"}}`, `"b"}, "reformulation": "maybe"}`, `dataset.json:4: "reformulation" should be true or false`},
	} {
		dir := starter(t)
		edit(t, dir, c[0], c[1], c[2])
		_, err := firstClaim(dir)
		wantError(t, err, c[3])
	}
}

func TestRaggedAndSummedShapes(t *testing.T) {
	f := dataset.Formulation{Parameters: []dataset.Symbol{
		{Name: "n", Domain: dataset.Integer},
		{Name: "k", Domain: dataset.Integer, Shape: []string{"n"}},
		{Name: "r", Domain: dataset.Binary, Shape: []string{"n", "k[n]"}},
		{Name: "s", Domain: dataset.Continuous, Shape: []string{"n+n-1"}},
	}}
	read := func(text string) (json.RawMessage, error) {
		path := filepath.Join(t.TempDir(), "p.json")
		testenv.WriteFile(t, path, text)
		return f.ReadInstance(path)
	}
	got, err := read(`{"n": 2, "k": [1.0, 2], "r": [[true], [0, 1]], "s": [0.10, 2, 3]}`)
	if want := `{"n":2,"k":[1,2],"r":[[1],[0,1]],"s":[0.10,2,3]}`; string(got) != want {
		t.Errorf("got %s, %v\nwant %s", got, err, want)
	}
	_, err = read(`{"n": 2, "k": [1, 2], "r": [[1], [0]], "s": [1, 2, 3]}`)
	wantError(t, err, "r[1] has length 1, but its shape [n, k[n]] wants k[n] = 2")
	_, err = read(`{"n": 2, "k": [1, 1], "r": [[1], [0]], "s": [1, 2]}`)
	wantError(t, err, "wants n+n-1 = 3")
}

func TestABrokenFileHidesNoOtherPair(t *testing.T) {
	dir := exampleCopy(t)
	edit(t, dir, "problems/p1/formulations/c/formulation.json", "", "{")
	edit(t, dir, "problems/p2/problem.json", "", "{")
	var working []string
	for _, pair := range datasettest.Load(t, dir).Pairs {
		if _, err := pair.Claim(); err == nil {
			working = append(working, pair.ID)
		}
	}
	if got := strings.Join(working, " "); got != "p1/a_b p3/a_b p3/a_c p4/a_b p4/a_c" {
		t.Errorf("working pairs: %s", got)
	}
}

func TestDataIsNotLentAcrossAMap(t *testing.T) {
	dir := starter(t)
	edit(t, dir, fileMap, "", `{"parameters": {"capacity": "capacity = 2 * capacity"}}`)
	claim, err := firstClaim(dir)
	if err != nil {
		t.Fatal(err)
	}
	if claim.A.Instance == nil || claim.B.Instance != nil || len(claim.Map.Parameters) != 4 {
		t.Errorf("A has %s, B has %s, and the map is %v", claim.A.Instance, claim.B.Instance, claim.Map.Parameters)
	}
}

func TestAFingerprintFollowsTheContent(t *testing.T) {
	dir := starter(t)
	claim, err := firstClaim(dir)
	if err != nil {
		t.Fatal(err)
	}
	stored, err := json.MarshalIndent(claim, "", " ")
	var restored dataset.Claim
	if err != nil || json.Unmarshal(stored, &restored) != nil || restored.Fingerprint() != claim.Fingerprint() {
		t.Errorf("a stored claim has another fingerprint: %v", err)
	}
	if edit(t, dir, fileB, "> capacity", ">= capacity"); fingerprint(t, dir) == claim.Fingerprint() {
		t.Error("an edited cut has the same fingerprint")
	}
}

func TestCreate(t *testing.T) {
	source := dataset.Examples().Pairs[2]
	dir := t.TempDir()
	created, err := dataset.Create(dir, source)
	if err != nil {
		t.Fatal(err)
	}
	pair := created.Pairs[0]
	lean, _ := pair.Reference()
	if want := datasettest.ClaimOf(t, dataset.Examples(), source.ID).Fingerprint(); fingerprint(t, dir) != want || pair.ID != source.ID {
		t.Error("the copy is another pair")
	}
	if pair.Label != nil || lean != (dataset.Reference{}) {
		t.Error("the copy kept its label or its Lean")
	}
	_, err = dataset.Create(dir, nil)
	wantError(t, err, "is not empty")
}

func TestCreateCopiesScripts(t *testing.T) {
	source, dir := dataset.Examples().Pairs[7], t.TempDir()
	if _, err := dataset.Create(dir, source); err != nil {
		t.Fatal(err)
	}
	if fingerprint(t, dir) != datasettest.ClaimOf(t, dataset.Examples(), source.ID).Fingerprint() {
		t.Error("the copy is another pair")
	}
}

func TestAFailedCreateLeavesNothing(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("it counts on the longest path of Linux")
	}
	// The manifest's path is short enough to be written, and those after it are not.
	root := t.TempDir()
	dir := root
	for len(dir) < 4060 {
		dir = filepath.Join(dir, strings.Repeat("d", min(200, 4060-len(dir))))
	}
	_, err := dataset.Create(dir, nil)
	wantError(t, err, "so nothing was written")
	if left, _ := os.ReadDir(root); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}

func TestLooseFiles(t *testing.T) {
	dir := starter(t)
	at := func(name string) string { return filepath.Join(dir, name) }
	claim, err := looseClaim(dataset.Files{A: at(fileA), B: at(fileB), Data: at(fileData)})
	if err != nil || claim.NeedCode() != nil || !claim.Map.IsIdentity() || claim.B.Instance == nil || claim.B.ID != "b" {
		t.Errorf("two formulations give %+v, %v", claim, err)
	}

	edit(t, dir, "A.md", "", "# First\n")
	edit(t, dir, "B.TEX", "", `$\min x$`)
	edit(t, dir, "solve.py", "", "print(1)\n")
	claim, err = looseClaim(dataset.Files{A: at("A.md"), B: at("B.TEX"), Map: at("solve.py"), ScriptB: at("solve.py")})
	if err != nil {
		t.Fatal(err)
	}
	if claim.A.Prose != "# First\n" || claim.B.Script != "print(1)\n" || claim.Map.Prose != "```python\nprint(1)\n```\n" {
		t.Errorf("two descriptions give %+v", claim)
	}
	wantError(t, claim.NeedCode(), "A.md is a description")

	_, err = looseClaim(dataset.Files{A: at(fileA), B: at(fileB), Map: at("mpa.json")})
	wantError(t, err, "mpa.json: there is no such file")
	_, err = looseClaim(dataset.Files{A: at(fileA), B: at("solve.py")})
	wantError(t, err, "write both as scripts")
	_, err = looseClaim(dataset.Files{A: at(fileA), B: at(fileB), ScriptA: at("solve.py")})
	wantError(t, err, "goes only with a description")
}

func TestOpenPrefersTheDownload(t *testing.T) {
	home := t.TempDir()
	env := map[string]string{"HOME": home}
	getenv := func(name string) string { return env[name] }
	for _, step := range [][3]string{
		{"HOME", home, ".cache/formulation_bench"}, {"XDG_CACHE_HOME", home + "/x", "x/formulation_bench"}, {"FORMULATION_BENCH_CACHE", home + "/f", "f"},
	} {
		env[step[0]] = step[1]
		if d, err := dataset.Open("", getenv); err != nil || d.Name != "examples" {
			t.Errorf("before the download to %s: %v, %v", step[0], d, err)
		}
		edit(t, home, step[2]+"/dataset-v0.4.0/dataset/dataset.json", "", "{}")
		if d, err := dataset.Open("", getenv); err != nil || d.Name != "FormulationBench" {
			t.Errorf("after the download to %s: %v, %v", step[0], d, err)
		}
	}
	_, err := dataset.Open(home, getenv)
	wantError(t, err, "the folder has no dataset.json")
}
