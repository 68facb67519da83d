package infoview

import (
	"context"
	"fmt"
	"slices"
	"time"

	"flare/lean"
	"flare/lean/lsp"
)

// ask puts a query to Lean, and returns once the answer is whole.
func (w *worker) ask(a *answer) error {
	server, err := w.connect(a)
	if err != nil {
		return err
	}
	document := server.documents[a.query.File]
	if document.version != a.version {
		w.tell(a, Processing, "")
		if !sleep(a.ctx, w.waits.settle) {
			return a.ctx.Err()
		}
		if document, err = server.load(w.lifetime, a.query, a.version); err != nil {
			return err
		}
	}
	ctx, cancel := context.WithCancel(a.ctx)
	defer cancel()
	goals := make(chan goalsResult, 1)
	go func() { goals <- goalsAt(ctx, document.Document, a.query.Position) }()
	return w.follow(a, document.Document, goals)
}

type goalsResult struct {
	Goals
	err error
}

func goalsAt(ctx context.Context, document *lsp.Document, at lean.Position) (found goalsResult) {
	found.Open, found.InProof, found.err = document.Goals(ctx, at)
	if found.err == nil && found.InProof {
		found.Before, found.err = document.GoalsBefore(ctx, at, found.Open)
	}
	if found.err == nil {
		found.Term, found.err = document.TermGoal(ctx, at)
	}
	return found
}

// follow reports progress until both the goals and the diagnostics are in.
func (w *worker) follow(a *answer, document *lsp.Document, goals <-chan goalsResult) error {
	asked := time.Now()
	quiet := time.After(w.waits.quiet)
	for {
		state, changed := document.State()
		if state.Err != nil {
			return state.Err
		}
		a.update.Line = state.Line
		if state.Done {
			a.update.Checked, a.update.Diagnostics = true, withImportCauses(state.Diagnostics)
		}
		if state.Done && goals == nil {
			w.finish(a, state)
			return nil
		}
		if state.Done {
			state.Heard = asked
		}
		timeout := time.After(w.waits.silence - time.Since(state.Heard))
		if time.Since(state.Heard) >= w.waits.silence {
			timeout = nil
			w.tell(a, TimedOut, fmt.Sprintf("Lean has said nothing for %v", w.waits.silence))
		} else if quiet == nil {
			w.tell(a, Processing, state.Note)
		}
		select {
		case found := <-goals:
			if found.err != nil {
				return found.err
			}
			goals, a.update.Goals = nil, &found.Goals
			if found.InProof && !state.Done {
				_ = w.cache.keep(a.version, a.update) // finish tries again, and reports
			}
		case <-quiet:
			quiet = nil
		case <-changed:
		case <-timeout:
		case <-a.ctx.Done():
			return a.ctx.Err()
		}
	}
}

func (w *worker) finish(a *answer, state lsp.State) {
	if w.crashes.recovered.IsZero() {
		w.crashes.recovered = time.Now()
	}
	a.update.Kept = false
	detail := ""
	explained := len(a.update.Diagnostics) > len(state.Diagnostics)
	// Imports that fail for another reason say more about the image than the text.
	if explained || !state.Halted {
		if err := w.cache.keep(a.version, a.update); err != nil {
			detail = fmt.Sprintf("this answer could not be kept with the run: %v", err)
		}
	}
	w.tell(a, Ready, detail)
}

// withImportCauses names the real place of an error that arrived as a build log at
// the top of the importing file, and lists it there too.
func withImportCauses(diagnostics []lean.Diagnostic) []lean.Diagnostic {
	all := slices.Clone(diagnostics)
	for i, d := range diagnostics {
		if cause, found := d.ImportCause(); found && slices.Contains(lean.Files(), cause.File) {
			all[i].Message = fmt.Sprintf("%s has an error on line %d, so this file cannot be checked\n\n%s", cause.File, cause.Start.Line, d.Message)
			all = append(all, cause)
		}
	}
	return all
}
