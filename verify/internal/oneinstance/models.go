// Package oneinstance decides pairs of which a side is an LP or an MPS file, and which
// therefore have one instance. The other side may be a script or a JSON formulation, on
// its own data. Prove shows that the two are one model, and Compare how they differ.
package oneinstance

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"sync"

	"flare/dataset"
	"flare/dataset/build"
	"flare/internal/modelfile"
	"flare/lean"
	"flare/milp"
	"flare/session"
	"flare/verify"
)

// Takes reports whether a claim is for this package's methods.
func Takes(claim *dataset.Claim) bool {
	return claim != nil && (claim.A.Kind.IsModelFile() || claim.B.Kind.IsModelFile())
}

func plan(task verify.Task) verify.Plan {
	plan := verify.Plan{Cost: "free"}
	if err := task.Claim.NeedCode(); err != nil {
		problem, fix, _ := strings.Cut(err.Error(), "; ")
		plan.Missing = []verify.Need{{Problem: problem, Fix: fix}}
	}
	return plan
}

// side is one of the two models.
type side struct {
	name     string // A or B
	source   *dataset.Formulation
	model    *milp.Model
	notes    []string // on how it was read
	blocking string   // a reason to rest no certificate on it
}

type sides [2]*side

func sidesOf(claim *dataset.Claim) sides {
	return sides{{name: "A", source: &claim.A}, {name: "B", source: &claim.B}}
}

// each runs work on both sides at once.
func (both sides) each(work func(i int, s *side) error) error {
	var errs [2]error
	var group sync.WaitGroup
	group.Go(func() { errs[1] = work(1, both[1]) })
	errs[0] = work(0, both[0])
	group.Wait()
	return cmp.Or(errs[0], errs[1])
}

// load builds the sides that have no model yet.
func (both sides) load(ctx context.Context, task verify.Task) error {
	return both.each(func(_ int, s *side) error {
		switch {
		case s.model != nil:
			return nil
		case s.source.Kind.IsModelFile():
			return s.read()
		}
		return s.build(ctx, task)
	})
}

func (s *side) read() error {
	file, err := modelfile.Parse(cmp.Or(s.source.File, s.name), modelfile.Format(s.source.Kind), s.source.Text)
	if err == nil {
		s.model, s.notes = file.Model, file.Notes
	}
	return err
}

func (s *side) build(ctx context.Context, task verify.Task) error {
	formulation, err := build.CompileWith(s.source, build.Options{Python: task.Host.Python})
	if err != nil {
		return err
	}
	limits := verify.BuildLimits(task.Settings)
	instance, err := formulation.Sample(ctx, task.Claim.Data)
	if err != nil && (len(s.source.Parameters) > 0 || !errors.Is(err, build.ErrNoInstance)) {
		return err
	}
	if err := formulation.Admit(ctx, instance, limits); err != nil {
		return err
	}
	built, err := formulation.Build(ctx, instance, limits)
	if err == nil {
		s.model, s.blocking = built.Model, built.Blocking()
	}
	return err
}

// withoutIdioms undoes what the files' writers added, and reports whether there was any.
func (both sides) withoutIdioms() (changed bool) {
	for _, s := range both {
		plain := modelfile.WithoutIdioms(s.model)
		changed, s.model = changed || plain != s.model, plain
	}
	return changed
}

func (both sides) showNotes(log verify.Log) {
	for _, s := range both {
		for _, note := range s.notes {
			log.Append(session.Notice(lean.Warning, cmp.Or(s.source.File, s.name)+": "+note))
		}
	}
}

// scope says, of a pair with code in it, that only the code's own data was used.
func (both sides) scope() string {
	for _, s := range both {
		if !s.source.Kind.IsModelFile() {
			return " " + s.name + " was built on its own data only."
		}
	}
	return ""
}
