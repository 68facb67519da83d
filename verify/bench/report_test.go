package bench_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flare/milp/testenv"
	"flare/session"
	"flare/verify/bench"
)

// answering makes the rig's calls give these verdicts in turn: proved, likely,
// refuted, unlikely, inconclusive or an error, each by its first letter.
func (r *rig) answering(letters string) {
	letters = strings.ReplaceAll(letters, " ", "")
	r.script = func(_ context.Context, c call) (session.Verdict, error) {
		for _, verdict := range []session.Verdict{session.Proved, session.Likely, session.Refuted, session.Unlikely, session.Inconclusive} {
			if verdict[0] == letters[c.number-1] {
				return verdict, nil
			}
		}
		return "", errors.New("scripted error")
	}
}

func overall(b *bench.Batch) string {
	cells, _ := b.Tables()[0].Cells()
	line := cells[1]
	return strings.Join(append(line[1:len(line)-2], line[len(line)-1]), " ") // without the name and the time
}

// The example pairs are true and false in turn.
func TestScoring(t *testing.T) {
	for _, c := range []struct{ verdicts, want string }{
		{"pr lu ii", "2 0 3 1 100.0% 66.7% 83.3% 2 0 33.3% $0.250"},
		{"ll ee ul", "1 2 0 1 33.3% 50.0% 25.0% 0 2 0.0% $0.250"},
		{"ir ir ir", "0 0 3 3 - 0.0% 50.0% 3 0 50.0% $0.250"},
		// Recall is 1, 2/3 and 1/3. Precision is 1, 2/3 and 1.
		{"lu lu lu  ll lu uu  lu uu uu", "6 1 8 3 88.9±19.2% 66.7±33.3% 77.8±19.2% 0 0 0.0% $0.250"},
	} {
		r := newRig(t)
		r.grid.Repeats, r.usage = len(c.verdicts)/8, session.Usage{CostUSD: 0.25}
		r.answering(c.verdicts)
		if got := overall(r.run()); got != c.want {
			t.Errorf("%s: got %s, want %s", c.verdicts, got, c.want)
		}
	}
}

func TestAnUnknownCostIsNotZero(t *testing.T) {
	r := newRig(t)
	r.usage = session.Usage{CostUnknown: true}
	if batch := r.run(); !strings.HasSuffix(overall(batch), " unknown") || batch.Report().CostUSD != nil {
		t.Errorf("got %s", overall(batch))
	}
}

func TestDisagreements(t *testing.T) {
	r := newRig(t)
	dir := r.onDisk()
	path := filepath.Join(dir, "dataset.json")
	manifest := readFile(t, path)
	last := regexp.MustCompile("false").FindAllStringIndex(manifest, -1)[2][0] // the label of p3/a_c
	testenv.WriteFile(t, path, manifest[:last]+"null"+manifest[last+len("false"):])
	r.load(dir)
	r.grid.Rows[0].Method = []string{"refute", "nl"}
	r.answering("il iu  ii rl  rl ul")
	batch := r.run()
	var got []string
	for _, d := range batch.Disagreements() {
		got = append(got, fmt.Sprintf("%s %s: %s", d.Pair.ID, d.Conflict, d.Verdicts()))
	}
	want := []string{
		"p3/a_b a certificate contradicts the label: refute: refuted; nl: likely",
		"p2/a_c a verdict contradicts the label: nl: likely; refute: refuted",
		"p3/a_c the verdicts contradict each other: refute: unlikely; nl: likely",
		"p1/a_c left undecided: refute: inconclusive; nl: unlikely",
		"p2/a_b left undecided: nl: inconclusive; refute: inconclusive",
	}
	if fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if line := batch.Tables()[0].Lines[1]; line.Unlabelled != 1 || line.TP+line.FP+line.TN+line.FN != 5 || !strings.Contains(fmt.Sprint(batch.Caveats()), "not scored: 1 of 6") {
		t.Errorf("%+v, %v", line, batch.Caveats())
	}
}

func written(t *testing.T, batch *bench.Batch, format string) string {
	t.Helper()
	var out strings.Builder
	if err := batch.Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// The stored batch is in format 1, which later releases have to go on reading.
func TestAStoredBatchInEachFormat(t *testing.T) {
	batch, err := bench.Find(filepath.Join(testenv.Root(t), "testdata", "bench", "runs"), "sample")
	if err != nil {
		t.Fatal(err)
	}
	for _, format := range bench.Formats() {
		got := written(t, batch, format)
		testenv.Golden(t, "bench/report."+format, got)
		if !strings.Contains(strings.ToLower(got), "scripted") {
			t.Errorf("%s does not say that the runs are scripted", format)
		}
	}
	if err := batch.Write(nil, "html"); err == nil || !strings.Contains(err.Error(), "latex") {
		t.Errorf("got %v", err)
	}
}

func TestNamesStayTextInEachFormat(t *testing.T) {
	r := newRig(t)
	r.grid.Rows[0].Name = "=A1|<b>&\\input{x}%\n\x1b[2J;@B"
	batch := r.run()
	if got, want := written(t, batch, "markdown"), `| =A1\|\<b>\&\\input{x}% \[2J;@B |`; !strings.Contains(got, want) {
		t.Errorf("no %s in\n%s", want, got)
	}
	if got, want := written(t, batch, "latex"), `=A1\textbar{}\textless{}b\textgreater{}\&\textbackslash{}input\{x\}\% {[}2J;@B &`; !strings.Contains(got, want) {
		t.Errorf("no %s in\n%s", want, got)
	}
	records, err := csv.NewReader(strings.NewReader(written(t, batch, "csv"))).ReadAll()
	if err != nil || records[1][2] != `'=A1|<b>&\input{x}% [2J;'@B` {
		t.Errorf("%q, %v", records, err)
	}
}
