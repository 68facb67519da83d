//go:build linux

package oneinstance_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"flare/internal/align/aligntest"
	"flare/milp"
	"flare/milp/export"
	"flare/milp/testenv"
)

// writePair writes a.lp, and b.lp as the same model shuffled, renamed and scaled.
func writePair(b *testing.B, folder string, family aligntest.Family, nonzeros int) {
	random := rand.New(rand.NewPCG(1, 2))
	model := family(random, nonzeros)
	for name, m := range map[string]*milp.Model{"a.lp": model, "b.lp": aligntest.Disguised(random, model)} {
		var text strings.Builder
		if err := export.LP(&text, m); err != nil {
			b.Fatal(err)
		}
		testenv.WriteFile(b, filepath.Join(folder, name), text.String())
	}
}

// usage is what some runs of programs took.
type usage struct {
	wall, cpu time.Duration
	peakKiB   int64
}

// add runs a program, which must succeed. For flare that means proved.
func (u *usage) add(b *testing.B, folder, program string, args ...string) {
	command := exec.CommandContext(b.Context(), program, args...)
	command.Dir, command.Env = folder, []string{"HOME=" + b.TempDir()}
	start := time.Now()
	if output, err := command.CombinedOutput(); err != nil {
		b.Fatalf("%s: %v: %s", program, err, output)
	}
	u.wall += time.Since(start)
	u.cpu += command.ProcessState.UserTime() + command.ProcessState.SystemTime()
	u.peakKiB = max(u.peakKiB, command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
}

// forgetPeak resets this process's peak memory, which a child would report as its own.
func forgetPeak(b *testing.B) {
	debug.FreeOSMemory()
	if err := os.WriteFile("/proc/self/clear_refs", []byte("5"), 0); err != nil {
		b.Log("the peak may be the benchmark's own:", err)
	}
}

// BenchmarkVerify times the whole command `flare verify a.lp b.lp`, beside
// `glpsol --check` on both files.
func BenchmarkVerify(b *testing.B) {
	glpsol, flare := testenv.Program(b, "glpsol"), filepath.Join(b.TempDir(), "flare")
	if output, err := exec.CommandContext(b.Context(), "go", "build", "-o", flare, testenv.Root(b)).CombinedOutput(); err != nil {
		b.Fatalf("%v: %s", err, output)
	}
	for _, name := range slices.Sorted(maps.Keys(aligntest.Families)) {
		for _, nonzeros := range []int{100_000, 1_000_000, 10_000_000} {
			b.Run(fmt.Sprintf("%s/%d", name, nonzeros), func(b *testing.B) {
				folder := b.TempDir()
				writePair(b, folder, aligntest.Families[name], nonzeros)
				forgetPeak(b)
				var ours, theirs usage
				for b.Loop() {
					ours.add(b, folder, flare, "verify", "a.lp", "b.lp")
					theirs.add(b, folder, glpsol, "--check", "--lp", "a.lp")
					theirs.add(b, folder, glpsol, "--check", "--lp", "b.lp")
				}
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(ours.wall.Seconds()/float64(b.N), "flare-s")
				b.ReportMetric(ours.cpu.Seconds()/float64(b.N), "flare-cpu-s")
				b.ReportMetric(float64(ours.peakKiB)/1024, "flare-MiB")
				b.ReportMetric(theirs.wall.Seconds()/float64(b.N), "glpsol-s")
				b.ReportMetric(theirs.cpu.Seconds()/float64(b.N), "glpsol-cpu-s")
			})
		}
	}
}
