package run_test

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"
	"time"

	"flare/session"
	"flare/session/sessiontest"
	"flare/ui/kit"
)

// BenchmarkLongRun uses a run of 10,000 events with 500 revisions of a
// 2,000-line proof, and one ten times as long, on a terminal of 200×50.
func BenchmarkLongRun(b *testing.B) {
	for _, rounds := range []int{500, 5000} {
		b.Run(fmt.Sprint(20*rounds, "-events"), func(b *testing.B) {
			w := newBench(b)
			w.Resize(200, 50)
			long, writer := sessiontest.Start(b, w.env.Store, session.Spec{})
			for n := range rounds {
				writer.Append(sessiontest.Round(n)...)
			}
			b.Run("open", func(b *testing.B) {
				b.ReportAllocs()
				before := heapInUse()
				for b.Loop() {
					// A person's workbench has no freed pages at hand from opening the same run before.
					b.StopTimer()
					debug.FreeOSMemory()
					b.StartTimer()
					w.Send(kit.OpenRun{Run: long})
					w.Seen, w.Timers = nil, nil
				}
				b.ReportMetric(max(0, heapInUse()-before), "MB-kept")
			})
			w.Send(kit.OpenRun{Run: long})
			b.Run("step", func(b *testing.B) { redraws(b, w, func() {}, func() { w.Press("left") }) })
			b.Run("next-edit", func(b *testing.B) { redraws(b, w, func() {}, func() { w.Press("c") }) })
			b.Run("scroll", func(b *testing.B) {
				keys, n := []string{"ctrl+d", "ctrl+u"}, 0
				w.Press("tab", "g")
				redraws(b, w, func() { n++ }, func() { w.Press(keys[n/50%2]) })
				w.Press("esc")
			})
			b.Run("live-edit", func(b *testing.B) {
				w.Press("f").Tick()
				redraws(b, w, func() { rounds++; writer.Append(proof(sessiontest.Proof(2000, rounds))) }, func() { w.Tick() })
			})
		})
	}
}

func heapInUse() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}

// redraws reports the median and the 99th percentile of the time from an input to its frame.
func redraws(b *testing.B, w bench, prepare, input func()) {
	var times []time.Duration
	for b.Loop() {
		prepare()
		began := time.Now()
		input()
		times, w.Seen = append(times, time.Since(began)), nil
	}
	slices.Sort(times)
	b.ReportMetric(float64(times[len(times)*99/100].Microseconds())/1000, "p99-ms")
	b.ReportMetric(float64(times[len(times)/2].Microseconds())/1000, "median-ms")
	b.ReportMetric(0, "ns/op")
}
