package check

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"flare/lean"
	"flare/lean/project"
	"flare/lean/syntax"
)

// MaxFileSize limits each source file, in bytes. The largest proof in
// FormulationBench is a fiftieth of it.
const MaxFileSize = 4 << 20

// Submission is what the check takes from a working directory.
type Submission struct {
	Sources lean.Sources

	// Refused says, for a file that exists and is not in Sources, why not.
	Refused map[lean.File]error

	// Edited names the files of flare's project that differ from flare's. The
	// check does not use them, and reports them.
	Edited []string
}

// Reader is the part of a lean.Workspace that Collect needs.
type Reader interface {
	Read(ctx context.Context, path string, limit int64) ([]byte, error)
}

// Collect takes the three source files from a working directory, and nothing else.
func Collect(ctx context.Context, dir Reader) (Submission, error) {
	submission := Submission{Sources: lean.Sources{}, Refused: map[lean.File]error{}}
	for _, file := range lean.Files() {
		switch content, err := dir.Read(ctx, string(file), MaxFileSize); {
		case err == nil:
			submission.Sources[file] = string(content)
		case isRefusal(err):
			submission.Refused[file] = err
		case !errors.Is(err, fs.ErrNotExist):
			return Submission{}, fmt.Errorf("read %s: %w", file, err)
		}
	}
	trusted := project.Files()
	// Lake prefers a lakefile.lean to flare's lakefile.toml.
	for _, name := range append(slices.Sorted(maps.Keys(trusted)), "lakefile.lean") {
		switch content, err := dir.Read(ctx, name, MaxFileSize); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil && !isRefusal(err):
			return Submission{}, fmt.Errorf("read %s: %w", name, err)
		case err != nil || !sameCode(name, string(content), string(trusted[name])):
			submission.Edited = append(submission.Edited, name)
		}
	}
	return submission, nil
}

func isRefusal(err error) bool {
	return errors.Is(err, lean.ErrNotRegular) || errors.Is(err, lean.ErrTooLarge) || errors.Is(err, fs.ErrPermission)
}

// sameCode overlooks layout, and the comments of a Lean file.
func sameCode(name, a, b string) bool {
	a, b = strings.TrimPrefix(a, "\ufeff"), strings.TrimPrefix(b, "\ufeff")
	if !strings.HasSuffix(name, ".lean") {
		return slices.Equal(strings.Fields(a), strings.Fields(b))
	}
	return slices.EqualFunc(syntax.Code(syntax.Tokens(a)), syntax.Code(syntax.Tokens(b)),
		func(x, y syntax.Token) bool { return x.Text == y.Text })
}

// absences lists the files that there is nothing to check in.
func (s Submission) absences() []lean.Diagnostic {
	var findings []lean.Diagnostic
	for _, file := range lean.Files() {
		text, present := s.Sources[file]
		var why string
		switch refusal := s.Refused[file]; {
		case errors.Is(refusal, lean.ErrNotRegular):
			why = "it is a link, or otherwise not a regular file"
		case errors.Is(refusal, lean.ErrTooLarge), len(text) > MaxFileSize:
			why = fmt.Sprintf("it is larger than %d MiB", MaxFileSize>>20)
		case refusal != nil:
			why = refusal.Error()
		case !present:
			why = "it is missing"
		case strings.TrimSpace(text) == "":
			why = "it is empty"
		default:
			continue
		}
		findings = append(findings, lean.Diagnostic{File: file, Severity: lean.Error, Message: why})
	}
	return findings
}

// describe names the files by their hashes.
func (s Submission) describe() string {
	var lines []string
	for _, file := range lean.Files() {
		lines = append(lines, fmt.Sprintf("%s sha256:%.12s", file, lean.Hash(s.Sources[file])))
	}
	return strings.Join(lines, ", ")
}
