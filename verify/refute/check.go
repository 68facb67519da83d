package refute

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/session"
)

// CheckFile checks a counterexample from nothing but the file: it builds both
// models again, unless the user's Python captured them, and solves them exactly.
// The counterexample holds if every check
// is OK; the list ends at the first that is not. An error means that the file
// could not be read as a counterexample.
func CheckFile(ctx context.Context, path string) ([]lean.Check, error) {
	return CheckFileAgainst(ctx, path, nil)
}

// CheckFileAgainst is CheckFile for a counterexample that must be about a given
// claim, such as that of the run in which it lies. A nil claim stands for any.
func CheckFileAgainst(ctx context.Context, path string, claim *dataset.Claim) ([]lean.Check, error) {
	confirmation, err := Confirm(ctx, path, claim)
	return confirmation.Checks, err
}

// Confirmation is what the check of a counterexample found.
type Confirmation struct {
	Checks []lean.Check

	// Refutes lists the claims that the counterexample refutes, which may be
	// either or both. It is empty if a check failed.
	Refutes []session.ClaimKind
}

// Confirm is CheckFileAgainst, and also says which claims fall.
func Confirm(ctx context.Context, path string, claim *dataset.Claim) (Confirmation, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Confirmation{}, err
	}
	stored, err := decode(path, text)
	if err != nil {
		return Confirmation{}, err
	}
	checks, confirmed := stored.check(ctx, claim)
	switch {
	case ctx.Err() != nil:
		return Confirmation{}, context.Cause(ctx)
	case confirmed == nil:
		return Confirmation{Checks: checks}, nil
	}
	return Confirmation{Checks: checks, Refutes: confirmed.refutes()}, nil
}

// checker rebuilds a finding from a file, a step at a time.
type checker struct {
	*file
	about   *dataset.Claim // or nil
	pair    *pair
	trials  []*trial
	finding finding
}

// check returns the steps that it took, and the finding if all of them passed.
func (f *file) check(ctx context.Context, about *dataset.Claim) ([]lean.Check, *finding) {
	c := &checker{file: f, about: about}
	var checks []lean.Check
	for _, step := range []struct {
		name string
		run  func(context.Context) (detail string, err error)
	}{
		{"claim", c.checkClaim},
		{"instances", c.checkInstances},
		{"values", c.checkValues},
		{"contradiction", c.checkRule},
	} {
		detail, err := step.run(ctx)
		if err != nil {
			return append(checks, lean.Check{Name: step.name, Detail: err.Error()}), nil
		}
		checks = append(checks, lean.Check{Name: step.name, OK: true, Detail: detail})
	}
	return checks, &c.finding
}

func (c *checker) checkClaim(context.Context) (detail string, err error) {
	if digest(c.Claim) != c.ClaimSHA256 {
		return "", errors.New("the formulations or the map were changed after the counterexample was written")
	}
	if c.about != nil && digest(c.about) != c.ClaimSHA256 {
		return "", errors.New("the counterexample is about other formulations, or another map")
	}
	if len(c.Captured) > 0 {
		c.pair, err = withoutCode(c.Claim)
	} else {
		c.pair, err = compile(c.Claim, build.Options{})
	}
	if err != nil {
		return "", err
	}
	parts := []string{titled("A", &c.Claim.A), titled("B", &c.Claim.B)}
	if c.Claim.A.Kind == dataset.Rows {
		parts = append(parts, "the map")
	}
	return fmt.Sprintf("%s are as recorded (SHA-256 %.12s)", listed(parts), c.ClaimSHA256), nil
}

func (c *checker) checkInstances(ctx context.Context) (string, error) {
	if len(c.Instances) < 1 || len(c.Instances) > maxComparisons {
		return "", fmt.Errorf("a counterexample has one to three instances, and this has %d", len(c.Instances))
	}
	for i, instance := range c.Instances {
		for _, given := range instance {
			if !slices.ContainsFunc(c.Claim.A.Parameters, func(p dataset.Symbol) bool { return p.Name == given.Name }) {
				return "", fmt.Errorf("instance %d: A has no parameter %s", i+1, given.Name)
			}
		}
		t, err := c.trial(ctx, i)
		if err != nil {
			return "", fmt.Errorf("instance %d: %w", i+1, err)
		}
		c.trials = append(c.trials, t)
	}
	within := " within A's assumptions, mapped to within B's"
	switch {
	case c.pair.scripted():
		within = " within what is assumed of the scripts' data"
	case c.Claim.A.Kind != dataset.Rows:
		within = ", the pair's only one"
	}
	built := "both models built exactly"
	switch {
	case c.pair.captured:
		built = "both models as the file stores them, since Python captured them and the check runs no Python"
	case slices.ContainsFunc(c.trials, (*trial).rounded):
		built = "both models built, with irrational numbers as Python's floats"
	}
	return plural(len(c.trials), "instance") + within + "; " + built, nil
}

func (c *checker) trial(ctx context.Context, instance int) (*trial, error) {
	switch {
	case !c.pair.captured:
		return c.pair.admit(ctx, c.Instances[instance], thorough)
	case len(c.Captured) != len(c.Instances):
		return nil, fmt.Errorf("the file has %s, and captured models for %d", plural(len(c.Instances), "instance"), len(c.Captured))
	}
	return c.Captured[instance].trial(c.pair, c.Instances[instance])
}

func (c *checker) checkValues(ctx context.Context) (string, error) {
	if len(c.Evidence) < 1 || len(c.Evidence) > maxComparisons {
		return "", fmt.Errorf("a counterexample has one to three entries of evidence, and this has %d", len(c.Evidence))
	}
	var confirmed []string
	for _, e := range c.Evidence {
		if e.Instance < 0 || e.Instance >= len(c.trials) {
			return "", fmt.Errorf("the evidence is about the instance at index %d, which the file lacks", e.Instance)
		}
		t := c.trials[e.Instance]
		a, errA := t.a.confirm(ctx, e.Of, e.A)
		b, errB := t.b.confirm(ctx, e.Of, e.B)
		if errA != nil || errB != nil {
			return "", fmt.Errorf("instance %d: %w", e.Instance+1, cmp.Or(errA, errB))
		}
		c.finding.comparisons = append(c.finding.comparisons, comparison{t, e.Of, a, b})
		confirmed = append(confirmed, a.phrase(e.Of), b.phrase(e.Of))
	}
	if len(c.finding.trials()) < len(c.trials) {
		return "", errors.New("there is an instance that no evidence is about")
	}
	return "in exact arithmetic, " + strings.Join(confirmed, "; "), nil
}

func (c *checker) checkRule(context.Context) (string, error) {
	c.finding.rule = ruleOf(c.finding.comparisons...)
	if c.finding.rule == noRule || c.finding.rule != c.Rule {
		return "", fmt.Errorf("these values do not contradict the claim by the rule %q", c.Rule)
	}
	refuted := c.finding.refutes()
	if c.Format == 1 && !c.finding.strict() {
		return "", fmt.Errorf("format 1 has no rule %q", c.Rule)
	}
	if c.Format > 1 && !slices.Equal(slices.Sorted(slices.Values(c.Refutes)), refuted) {
		return "", fmt.Errorf("the file says that it refutes %q, and these values refute %q", c.Refutes, refuted)
	}
	return c.finding.argument(), nil
}

// confirm tests a statement. What says that a point exists is tested by
// substitution, and what says that none does is solved for again.
func (s *side) confirm(ctx context.Context, of measure, stated statement) (attainment, error) {
	a := attainment{side: s, status: stated.Status}
	for i, solution := range stated.Solutions {
		point, err := s.point(solution.Variables)
		if err != nil {
			return a, err
		}
		a.points = append(a.points, point)
		switch {
		case !s.Model.Feasible(point):
			return a, fmt.Errorf("a stated solution is not feasible in %s: it breaks %s", s.name, s.breaches(point)[0].name)
		case !a.value(i).Equal(solution.Objective):
			return a, fmt.Errorf("a stated solution of %s has the objective value %v, not %v", s.name, a.value(i), solution.Objective)
		case i > 0 && !a.value(i-1).Less(a.value(i)):
			return a, fmt.Errorf("the stated values of %s do not ascend", s.name)
		}
	}
	if !stated.wellFormed(of) {
		return a, fmt.Errorf("%q with %s is not a statement about the %q of %s", stated.Status, plural(len(a.points), "solution"), of, s.name)
	}

	if stated.Status == unbounded {
		var err error
		if a.ray, err = s.point(stated.Ray); err != nil {
			return a, err
		}
		if !s.Model.ImprovesFrom(s.objective(of), a.points[0], a.ray) {
			return a, fmt.Errorf("%s is not unbounded along the stated ray", s.name)
		}
	}
	return a.solveAgain(ctx, of)
}

// solveAgain confirms what substitution cannot: that no other point does better,
// and that rounding does not explain the statement.
func (a attainment) solveAgain(ctx context.Context, of measure) (attainment, error) {
	var found attainment
	switch {
	case a.rounded && of != best:
		return a, fmt.Errorf("%s holds rounded numbers, so only its best value counts", a.name)
	case !a.rounded && (a.status == feasible || a.status == unbounded):
		return a, nil
	case a.status == complete:
		found = a.values(ctx, len(a.points))
	default:
		found = a.extreme(ctx, of)
	}
	if found.status != a.status || len(found.points) != len(a.points) || a.status == optimal && !found.value(0).Equal(a.value(0)) {
		return a, fmt.Errorf("the file says that %s, but the exact solver finds that %s", a.phrase(of), found.phrase(of))
	}
	a.margin = found.margin
	return a, nil
}

func (s statement) wellFormed(of measure) bool {
	extreme, solutions := of == best || of == worst, len(s.Solutions)
	if !extreme && of != allValues || len(s.Ray) > 0 && s.Status != unbounded {
		return false
	}
	switch s.Status {
	case infeasible:
		return extreme && solutions == 0
	case optimal, unbounded:
		return extreme && solutions == 1
	case complete:
		return !extreme && solutions > 0
	}
	return s.Status == feasible && solutions > 0
}
