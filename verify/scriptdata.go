package verify

import (
	"fmt"
	"path/filepath"
	"strings"

	"flare/dataset"
	"flare/dataset/snippet/syntax"
	"flare/session"
)

// ScriptData shows which instances a claim about two scripts covers: what was taken
// as a parameter, and what is assumed of it. It is nil for any other claim.
func ScriptData(claim *dataset.Claim) *session.Exhibit {
	if claim.A.Kind != dataset.PythonScript || claim.B.Kind != dataset.PythonScript {
		return nil
	}
	parameters := session.Section{Text: "No literal data are left that both scripts share, so they have one instance: the data as they stand."}
	if len(claim.A.Parameters) > 0 {
		parameters.Text = "The literal data that both scripts share are varied. To narrow that, add an assert, or give --fixed NAME."
		parameters.Header = []string{"parameter", "is assumed to be"}
	}
	for _, p := range claim.A.Parameters {
		parameters.Rows = append(parameters.Rows, []string{p.Name, p.Description})
	}
	exhibit := &session.Exhibit{Title: "What was taken as a parameter", Sections: []session.Section{parameters}}
	if rows := assertions(&claim.A, &claim.B); len(rows) > 0 && len(claim.A.Parameters) > 0 {
		exhibit.Sections = append(exhibit.Sections, session.Section{Header: []string{"also assumed", "at"}, Rows: rows})
	}
	if len(claim.Constants) > 0 {
		constants := session.Section{Header: []string{"not varied", "since"}}
		for _, c := range claim.Constants {
			constants.Rows = append(constants.Rows, []string{c.Name, c.Reason})
		}
		exhibit.Sections = append(exhibit.Sections, constants)
	}
	return exhibit
}

// assertions lists the test and the place of each assert, but for repeats.
func assertions(scripts ...*dataset.Formulation) [][]string {
	var rows [][]string
	listed := map[string]bool{}
	for _, script := range scripts {
		tree, bad := syntax.ParseFile(script.Text)
		if bad != nil {
			continue // building its model will say why
		}
		syntax.WalkAll(tree.Body, func(node syntax.Node) bool {
			assert, ok := node.(*syntax.Assert)
			if !ok {
				return true
			}
			test := strings.Join(strings.Fields(tree.Text(assert.Test)), " ")
			if !listed[test] {
				line := 1 + strings.Count(tree.Source[:tree.Span(assert.Test).Start], "\n")
				rows = append(rows, []string{test, fmt.Sprintf("%s:%d", filepath.Base(script.File), line)})
			}
			listed[test] = true
			return false
		})
	}
	return rows
}
