package build_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/testenv"
)

// denseData writes a pair whose data file has a digit in every second byte, which
// is the most numbers that a file of its size can hold.
func denseData(t testing.TB, rows, columns int) (files dataset.Files, size int) {
	t.Helper()
	row := "[" + strings.Repeat("7,", columns-1) + "7]"
	data := fmt.Sprintf(`{"n": %d, "m": %d, "c": [%s%s]}`, rows, columns, strings.Repeat(row+",", rows-1), row)
	model := filepath.Join(t.TempDir(), "model.json")
	files = dataset.Files{A: model, B: model, Data: filepath.Join(t.TempDir(), "data.json")}
	testenv.WriteFile(t, files.Data, data)
	testenv.WriteFile(t, model, `{
		"parameters": {"n": {"type": "integer"}, "m": {"type": "integer"}, "c": {"type": "integer", "shape": ["n", "m"]}},
		"variables": {"x": {"type": "binary"}},
		"objective": "model.setObjective(c[0][0] * x)"}`)
	return files, len(data)
}

// allocated returns the bytes that work allocates, whether or not it keeps them.
func allocated(work func()) float64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc - before.TotalAlloc)
}

func TestLoadingDataAllocatesInProportionToItsSize(t *testing.T) {
	for _, rows := range []int{20, 200} {
		files, size := denseData(t, rows, 1000)
		if times := allocated(func() { loadClaim(t, files) }) / float64(size); times > 25 {
			t.Errorf("%d bytes took %.1f times as many", size, times)
		}
	}
}

func loadClaim(t testing.TB, files dataset.Files) *dataset.Claim {
	t.Helper()
	loose, err := dataset.Loose(files)
	must(t, err)
	claim, err := loose.Pairs[0].Claim()
	must(t, err)
	return claim
}

func BenchmarkLoadData(b *testing.B) {
	for _, rows := range []int{3_250, 32_500} { // the second is 62 MiB
		b.Run(fmt.Sprint(rows, "x1000"), func(b *testing.B) {
			files, size := denseData(b, rows, 1000)
			b.SetBytes(int64(size))
			for b.Loop() {
				var claim *dataset.Claim
				b.ReportMetric(allocated(func() { claim = loadClaim(b, files) })/float64(size), "x-size-to-load")
				b.ReportMetric(allocated(func() {
					pair, err := build.CompilePair(claim)
					must(b, err)
					_, err = pair.SampleA(b.Context())
					must(b, err)
				})/float64(size), "x-size-to-parse")
			}
		})
	}
}
