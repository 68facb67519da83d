//go:build unix

package cli

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"flare/dataset/datasettest"
	"flare/session"
	"flare/session/sessiontest"
)

// installed is the built program and a home folder for it. These benchmarks run
// it on a pseudo-terminal of 200×50 that answers no query.
type installed struct{ program, home string }

func install(b *testing.B) installed {
	home := b.TempDir()
	program := filepath.Join(home, "flare")
	if out, err := exec.Command("go", "build", "-o", program, "flare").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, out)
	}
	return installed{program, home}
}

func (in installed) start(b *testing.B, store *session.Store, await string, args ...string) *terminal {
	cmd := exec.CommandContext(b.Context(), in.program, append(args, "--runs", store.Dir)...)
	cmd.Env = []string{"HOME=" + in.home, "DOCKER_HOST=unix://" + in.home + "/none.sock"}
	return onTerminal(b, cmd).press("", await)
}

// keyTimes reports the time from writing a key to reading the text that it must
// bring, with which next returns it.
func keyTimes(b *testing.B, term *terminal, next func() (key, await string)) {
	var times []time.Duration
	random := rand.New(rand.NewPCG(1, 1))
	for b.Loop() {
		// An uneven pause keeps the keys out of step with the renderer's clock.
		time.Sleep(30*time.Millisecond + time.Duration(random.Int64N(int64(50*time.Millisecond))))
		key, await := next()
		began := time.Now()
		term.press(key, await)
		times = append(times, time.Since(began))
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
	b.ReportMetric(times[len(times)*95/100].Seconds()*1000, "p95-ms")
	b.ReportMetric(0, "ns/op")
	term.quit()
}

// BenchmarkKey wants a few hundred keys: -benchtime 300x.
func BenchmarkKey(b *testing.B) {
	bench, flare := datasettest.Bench(b), install(b)
	store := &session.Store{Dir: filepath.Join(flare.home, "runs")}
	inList := func(b *testing.B, shown func(id string) string) {
		at, direction := 0, 1
		keyTimes(b, flare.start(b, store, "B  p1.b", "--dataset", bench.Root), func() (string, string) {
			if at+direction < 0 || at+direction == len(bench.Pairs) {
				direction = -direction
			}
			at += direction
			if direction < 0 {
				return "k", shown(bench.Pairs[at].ID)
			}
			return "j", shown(bench.Pairs[at].ID)
		})
	}
	b.Run("pair-list", func(b *testing.B) { inList(b, func(id string) string { return id + " · " }) })
	b.Run("pair-list-until-the-pair-is-read", func(b *testing.B) {
		inList(b, func(id string) string {
			problem, sides, _ := strings.Cut(id, "/")
			_, sideB, _ := strings.Cut(sides, "_")
			return "B  " + problem + "." + sideB
		})
	})
	b.Run("run-of-10000-events", func(b *testing.B) {
		run, writer := sessiontest.Start(b, store, session.Spec{})
		for n := range 500 {
			writer.Append(sessiontest.Round(n)...)
		}
		sessiontest.End(b, writer, session.Inconclusive)
		timeline, err := run.Timeline()
		if err != nil {
			b.Fatal(err)
		}
		steps := len(timeline.Steps)
		at := steps
		keyTimes(b, flare.start(b, store, "inconclusive", run.ID), func() (string, string) {
			at--
			return "k", fmt.Sprintf("%d/%d", at, steps)
		})
	})
}

// BenchmarkDecideAll presses F on FormulationBench. It reports the time until every
// pair has an answer and until the longer searches end, each with the pairs that
// then have a certificate.
func BenchmarkDecideAll(b *testing.B) {
	bench, flare := datasettest.Bench(b), install(b)
	for b.Loop() {
		store := &session.Store{Dir: b.TempDir()}
		term, began := flare.start(b, store, "B  p1.b", "--dataset", bench.Root), time.Now()
		report := func(round string) {
			b.ReportMetric(time.Since(began).Seconds(), round+"-s")
			runs, _ := store.Summaries()
			decided := map[string]bool{}
			for _, run := range runs {
				if run.Verdict.Certified() {
					decided[run.Run.Pair] = true
				}
			}
			b.ReportMetric(float64(len(decided)), round+"-decided")
		}
		term.press("F", "searching longer")
		report("first-round")
		term.press("", fmt.Sprintf("Of %d pairs", len(bench.Pairs)))
		report("both-rounds")
		term.quit()
	}
	b.ReportMetric(0, "ns/op")
}

// BenchmarkWorkbench opens FormulationBench with 1,000 stored runs.
func BenchmarkWorkbench(b *testing.B) {
	bench, flare := datasettest.Bench(b), install(b)
	store := &session.Store{Dir: filepath.Join(flare.home, "runs")}
	for i := range 1000 {
		pair := bench.Pairs[i%len(bench.Pairs)]
		claim, err := pair.Claim()
		if err != nil {
			b.Fatal(err)
		}
		_, writer := sessiontest.Start(b, store, session.Spec{Pair: pair.ID, Claim: claim})
		writer.Append(sessiontest.Round(i)...)
		sessiontest.End(b, writer, session.Likely)
	}
	timeUntil := func(b *testing.B, dataset, drawn string) {
		for b.Loop() {
			term := flare.start(b, store, drawn, "--dataset", dataset)
			b.StopTimer()
			term.quit()
			b.StartTimer()
		}
	}
	b.Run("first-frame", func(b *testing.B) { timeUntil(b, bench.Root, "p1/a_b") })
	b.Run("with-verdicts", func(b *testing.B) { timeUntil(b, bench.Root, "likely") })
	b.Run("first-frame-on-ten-times-the-pairs", func(b *testing.B) { timeUntil(b, datasettest.Enlarged(b, 10), "p1-0/a_b") })
	b.Run("idle", func(b *testing.B) {
		const settle, idle = 5 * time.Second, 60 * time.Second
		used := func(wait time.Duration) time.Duration {
			term := flare.start(b, store, "likely", "--dataset", bench.Root)
			time.Sleep(wait)
			term.quit()
			return term.cmd.ProcessState.UserTime() + term.cmd.ProcessState.SystemTime()
		}
		for b.Loop() {
			b.ReportMetric(100*(used(settle+idle)-used(settle)).Seconds()/idle.Seconds(), "%-of-a-core")
		}
		b.ReportMetric(0, "ns/op")
	})
}
