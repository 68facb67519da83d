package audit

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/lean"
	"flare/lean/syntax"
	"flare/verify/audit/leanread"
)

func entries(t testing.TB, d *dataset.Dataset) []*dataset.Entry {
	t.Helper()
	var all []*dataset.Entry
	for _, id := range d.FormulationIDs() {
		all = append(all, datasettest.Formulation(t, d, id))
	}
	return all
}

// proved returns a pair's claim and reference files, or nil if it has no proof.
func proved(t testing.TB, pair *dataset.Pair) (*dataset.Claim, lean.Sources) {
	t.Helper()
	reference, err := pair.Reference()
	if err != nil {
		t.Fatal(err)
	}
	claim, err := pair.Claim()
	if err != nil {
		t.Fatal(err)
	}
	if reference.Proof == "" {
		return nil, nil
	}
	return claim, lean.Sources{lean.FileA: reference.A, lean.FileB: reference.B, lean.FileProof: reference.Proof}
}

// hasNew reports whether a spoilt file has more warnings of some kinds, or of any
// if none is given, or one that reads differently.
func hasNew(before, after []Warning, kinds ...WarningKind) bool {
	return slices.ContainsFunc(after, func(w Warning) bool {
		return (len(kinds) == 0 || slices.Contains(kinds, w.Kind)) &&
			!slices.ContainsFunc(before, func(old Warning) bool { return old.Message == w.Message })
	})
}

// seedFaults spoils each file in up to most places for each kind of fault, and
// wants that share of them warned of, by a warning that names the fault.
func seedFaults(t *testing.T, d *dataset.Dataset, most int, share float64) {
	random := rand.New(rand.NewPCG(1, 2))
	sample := func(spoilt []string) []string {
		random.Shuffle(len(spoilt), func(i, j int) { spoilt[i], spoilt[j] = spoilt[j], spoilt[i] })
		return spoilt[:min(most, len(spoilt))]
	}
	var seeded, warned, named int
	judge := func(id, faithful, spoilt string, before, after []Warning, want ...WarningKind) {
		seeded++
		if hasNew(before, after) {
			warned++
		}
		if hasNew(before, after, want...) {
			named++
		} else {
			t.Logf("    missed in %s (some warning: %t): %s", id, hasNew(before, after), changedLine(faithful, spoilt))
		}
	}
	conclude := func(name string) {
		t.Logf("%-28s %4d seeded, %4d warned of, %4d by kind", name, seeded, warned, named)
		if seeded == 0 || float64(named) < share*float64(seeded) {
			t.Errorf("%s: %d of %d seeded faults were warned of", name, named, seeded)
		}
		seeded, warned, named = 0, 0, 0
	}
	all := entries(t, d)
	specimens, baselines := make([]specimen, len(all)), make([][]Warning, len(all))
	for i, entry := range all {
		specimens[i], baselines[i] = newSpecimen(entry.Lean), pairedFormulation(&entry.Formulation, entry.Lean, nil).Warnings()
	}
	for _, fault := range formulationFaults() {
		for i, entry := range all {
			for _, spoilt := range sample(fault.seed(specimens[i])) {
				judge(entry.ID, entry.Lean, spoilt, baselines[i], pairedFormulation(&entry.Formulation, spoilt, nil).Warnings(), fault.want...)
			}
		}
		conclude(fault.name)
	}
	for _, pair := range d.Pairs {
		if claim, sources := proved(t, pair); claim != nil {
			faithful, proof := Paired(claim, sources, nil), sources[lean.FileProof]
			for _, spoilt := range sample(mapFaults(proof, faithful.Rows)) {
				sources[lean.FileProof] = spoilt
				judge(pair.ID, proof, spoilt, faithful.Warnings(), Paired(claim, sources, nil).Warnings(), WrongMap)
			}
		}
	}
	conclude("another paramMap")
}

func changedLine(before, after string) string {
	old, changed := strings.Split(before, "\n"), strings.Split(after, "\n")
	for i, line := range changed {
		if i >= len(old) || line != old[i] {
			return fmt.Sprintf("%q for %q", strings.TrimSpace(line), strings.TrimSpace(old[min(i, len(old)-1)]))
		}
	}
	return ""
}

func TestSeededFaultsInTheExamplesAreAllWarnedOf(t *testing.T) {
	seedFaults(t, datasettest.JSONExamples(), 100, 1)
}

func TestReleaseSeededFaults(t *testing.T) { seedFaults(t, datasettest.Release(t), 4, 0.9) }

func TestTheExamplesPairFullyWithNoWarning(t *testing.T) {
	for _, entry := range entries(t, datasettest.JSONExamples()) {
		a := pairedFormulation(&entry.Formulation, entry.Lean, nil)
		if warnings := a.Warnings(); len(warnings) > 0 || a.Rows[0].Unpaired() {
			t.Errorf("%s: first row %s, warnings %v", entry.ID, a.Rows[0].Key, warnings)
		}
	}
}

func TestReleasePairing(t *testing.T) {
	release := datasettest.Release(t)
	var rows, paired, inlined, warnings int
	count := func(id string, a *Audit, file lean.File) {
		for _, row := range a.Rows {
			if row.File != file || row.Kind == Assembly {
				continue
			}
			rows++
			if row.Inlined {
				inlined++
			} else if !row.Unpaired() {
				paired++
			}
		}
		for _, w := range a.Warnings() {
			if w.File == file {
				warnings++
				t.Logf("    %s:%d %s: %s", id, w.Line, w.Kind, w.Message)
			}
		}
	}
	conclude := func(what string, wantWarnings int) {
		t.Logf("%s: %d rows, %d paired, %d more written out in other fields, %d warnings", what, rows, paired, inlined, warnings)
		if float64(paired) < 0.95*float64(rows) || warnings != wantWarnings {
			t.Errorf("%s: want 95%% paired and the %d warnings that a model read and found true", what, wantWarnings)
		}
		rows, paired, inlined, warnings = 0, 0, 0, 0
	}
	for _, entry := range entries(t, release) {
		count(entry.ID, pairedFormulation(&entry.Formulation, entry.Lean, nil), lean.FileA)
	}
	conclude("formulations", 34)
	for _, pair := range release.Pairs {
		if claim, sources := proved(t, pair); claim != nil {
			count(pair.ID, Paired(claim, sources, nil), lean.FileProof)
		}
	}
	conclude("maps", 1)
}

// disguise gives every field a meaningless name, and returns the new name of each.
func disguise(source string, keepComments bool) (string, map[string]string) {
	names := map[string]string{}
	for i, field := range newSpecimen(source).fields {
		if field.Role <= leanread.Condition {
			names[field.ID] = fmt.Sprintf("z%dq", (i*37)%101)
		}
	}
	var out strings.Builder
	structure, at := "", 0
	tokens := syntax.Tokens(source)
	for i, token := range tokens {
		out.WriteString(source[at:token.Offset])
		at = token.EndOffset()
		if i > 0 && (tokens[i-1].Is("structure") || tokens[i-1].Is("def") || tokens[i-1].Is("abbrev")) {
			structure = token.Text
		}
		parts := strings.Split(token.Text, ".")
		declares := token.Start.Column == 2 && i+1 < len(tokens) && tokens[i+1].Is(":")
		switch {
		case token.IsComment() && !keepComments:
			continue
		case token.Kind != syntax.Word:
		case (declares || structure == "Params") && names[structure+"."+parts[0]] != "":
			parts[0] = names[structure+"."+parts[0]]
		case len(parts) > 1 && parts[0] == "v" && names["Vars."+parts[1]] != "":
			parts[1] = names["Vars."+parts[1]]
		case len(parts) > 1 && names["Params."+parts[1]] != "":
			parts[1] = names["Params."+parts[1]]
		}
		out.WriteString(strings.Join(parts, "."))
	}
	return out.String(), names
}

// pairDisguised wants a share of the rows to keep their partners when the fields
// lose their names, and of the files to get no new warning when the comments go
// too. With neither, symbols that play the same part cannot be told apart.
func pairDisguised(t *testing.T, d *dataset.Dataset, share float64) {
	var kept, rows, quiet int
	all := entries(t, d)
	for _, entry := range all {
		plain := pairedFormulation(&entry.Formulation, entry.Lean, nil)
		renamed, names := disguise(entry.Lean, true)
		disguised := pairedFormulation(&entry.Formulation, renamed, nil)
		for _, row := range plain.Rows {
			if !row.IsWritten() || row.Kind == Definition || row.Kind == Objective {
				continue
			}
			rows++
			if slices.EqualFunc(row.fields, disguised.Row(row.Key).fields, func(a, b *leanread.Field) bool { return names[a.ID] == b.Name }) {
				kept++
			}
		}
		bare, _ := disguise(entry.Lean, false)
		if warnings := pairedFormulation(&entry.Formulation, bare, nil).Warnings(); len(warnings) <= len(plain.Warnings()) {
			quiet++
		} else {
			t.Logf("    %s: %v", entry.ID, warnings[0])
		}
	}
	t.Logf("with no names, %d of %d rows keep their partners; with no comments either, %d of %d files get no more warnings", kept, rows, quiet, len(all))
	if float64(kept) < share*float64(rows) || float64(quiet) < share*float64(len(all)) {
		t.Errorf("want %.0f%% of each", 100*share)
	}
}

func TestTheExamplesPairWithNoNames(t *testing.T) { pairDisguised(t, datasettest.JSONExamples(), 1) }

func TestReleasePairsWithNoNames(t *testing.T) { pairDisguised(t, datasettest.Release(t), 0.9) }
