// Package audittest gives tests a claim with faithful Lean, ways to spoil it, and
// a scripted run that holds it.
package audittest

import (
	"maps"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/session"
	"flare/verify"
	"flare/verify/certify"
	"flare/verify/verifytest"
)

// The true pairs of the examples.
const (
	TSP      = "p1/a_b"
	Packs    = "p2/a_b"
	Facility = "p3/a_b"
)

// Example returns a pair of the examples, and its reference Lean.
func Example(t testing.TB, name string) (*dataset.Claim, lean.Sources) {
	t.Helper()
	examples := dataset.Examples()
	pair, err := examples.Pair(name)
	if err != nil {
		t.Fatal(err)
	}
	sources, err := certify.Reference(pair)
	if err != nil {
		t.Fatal(err)
	}
	return datasettest.ClaimOf(t, examples, name), sources
}

// Edit returns a copy of the sources in which, for each two texts, the first
// occurrence of one in a file has become the other.
func Edit(t testing.TB, sources lean.Sources, file lean.File, oldAndNew ...string) lean.Sources {
	t.Helper()
	edited := maps.Clone(sources)
	for i := 0; i < len(oldAndNew); i += 2 {
		if !strings.Contains(edited[file], oldAndNew[i]) {
			t.Fatalf("%s does not hold %q", file, oldAndNew[i])
		}
		edited[file] = strings.Replace(edited[file], oldAndNew[i], oldAndNew[i+1], 1)
	}
	return edited
}

// Proved returns a scripted run that wrote the sources and ended as proved. A
// parent, if not nil, hands down its marks.
func Proved(t testing.TB, store *session.Store, pair string, sources lean.Sources, parent *session.Run) *session.Run {
	t.Helper()
	claim, _ := Example(t, pair)
	var events []session.Event
	for _, file := range lean.Files() {
		if text, ok := sources[file]; ok {
			events = append(events, session.Revise(file, session.ByAgent, text))
		}
	}
	events = append(events, session.Event{Kind: session.KindCheck, Check: &lean.Check{Name: "axioms", OK: true, Detail: "propext"}})
	settings := session.DefaultSettings()
	settings.Method, settings.Scripted = "agent", true
	method := verifytest.Say(verify.Result{Verdict: session.Proved, Reason: "The script says so.", Certificate: session.WorkDir}, events...)
	return verifytest.Execute(t, store, method, session.Spec{Pair: pair, Claim: claim, Settings: settings, Parent: parent}, verifytest.Host(t, nil)).Run
}
