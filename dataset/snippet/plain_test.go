package snippet_test

import (
	"context"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

func runScript(ctx context.Context, code string, limits snippet.Limits) (*snippet.Outcome, error) {
	file, bad := syntax.ParseFile(code)
	if bad != nil {
		return nil, bad
	}
	script, err := snippet.CompileScript(snippet.Source{File: "a.py", Code: code}, &file.Block, nil)
	if err != nil {
		return nil, err
	}
	return script.Run(ctx, nil, limits)
}
