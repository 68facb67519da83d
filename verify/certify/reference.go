package certify

import (
	"slices"
	"strings"

	"flare/dataset"
	"flare/lean"
	"flare/lean/syntax"
)

// Reference returns a pair's reference Lean as a certificate's files. A file
// that the dataset lacks has no key. Each line keeps its number.
func Reference(pair *dataset.Pair) (lean.Sources, error) {
	reference, err := pair.Reference()
	if err != nil {
		return nil, err
	}
	sources := lean.Sources{}
	for file, text := range map[lean.File]string{lean.FileA: reference.A, lean.FileB: reference.B, lean.FileProof: rewriteImports(reference.Proof)} {
		if text != "" {
			sources[file] = text
		}
	}
	return sources, nil
}

// rewriteImports points a proof's two imports of the dataset's formulations at
// A's file and B's. Which becomes which does not matter, since the proof names
// its formulations by their namespaces.
func rewriteImports(proof string) string {
	ours := []string{lean.FileA.Module(), lean.FileB.Module()}
	imports := slices.DeleteFunc(syntax.Parse(proof).Imports, func(name syntax.Token) bool {
		return !strings.HasSuffix(name.Text, ".Formulation")
	})
	if len(imports) != len(ours) {
		return proof
	}
	for i, name := range slices.Backward(imports) {
		proof = proof[:name.Offset] + ours[i] + proof[name.EndOffset():]
	}
	return proof
}
