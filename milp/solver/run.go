package solver

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"flare/milp"
	"flare/milp/export"
)

// The files in a solver's working folder.
const (
	modelFile    = "model.mps"
	optionsFile  = "options.txt"
	solutionFile = "solution.txt"
	logFile      = "output.txt"
)

// grace is how long after its time limit a solver is killed.
const grace = 2 * time.Second

// noOptimum is a solver's "infeasible or unbounded".
const noOptimum milp.Status = "infeasible or unbounded"

// answer is what one run of a solver said.
type answer struct {
	status milp.Status
	point  []float64
}

// folder is the working folder of one run.
type folder string

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

// read returns "" for a file that the solver did not write.
func (f folder) read(name string) string {
	content, _ := os.ReadFile(f.path(name))
	return string(content)
}

func (s Solver) run(ctx context.Context, model *milp.Model, deadline time.Time) (answer, error) {
	if time.Until(deadline) <= 0 {
		return answer{status: milp.Unknown}, nil
	}
	path, err := os.MkdirTemp("", "flare-solve-")
	if err != nil {
		return answer{}, fmt.Errorf("cannot make a folder for %s: %w", s.Name, err)
	}
	defer func() { _ = os.RemoveAll(path) }() // it holds nothing of the user's
	dir := folder(path)
	if err := s.prepare(dir, model); err != nil {
		return answer{}, err
	}
	ctx, cancel := context.WithDeadline(ctx, deadline.Add(grace))
	defer cancel()
	seconds := int(min(math.MaxInt32/1000, max(1, math.Ceil(time.Until(deadline).Seconds()))))
	got, err := s.ask(ctx, dir, len(model.Columns), strconv.Itoa(seconds))
	if ctx.Err() != nil {
		return answer{status: milp.Unknown}, nil
	}
	return got, err
}

// ask runs the solver on a prepared folder, and reads its answer.
func (s Solver) ask(ctx context.Context, dir folder, columns int, seconds string) (got answer, err error) {
	// The solution counts even after a bad exit code: HiGHS gives one at its limit.
	runErr := s.execute(ctx, dir, seconds)
	got.point = make([]float64, columns)
	if got.status, err = s.driver.read(dir, got.point); err != nil {
		return answer{}, s.failure(cmp.Or(runErr, err), dir.read(logFile))
	}
	return got, nil
}

func (s Solver) failure(cause error, log string) error {
	// pip installs gurobipy with a licence for 2,000 variables and constraints.
	if strings.Contains(log, "Model too large for size-limited license") {
		return fmt.Errorf("%s %w, which is too large for its licence; install another solver, such as HiGHS", s.Name, errCannotTake)
	}
	return fmt.Errorf("%s failed (%w): %s; mend it, or choose another solver with --solver", s.Name, cause, lastLines(log))
}

// prepare writes the model with column i named xi.
func (s Solver) prepare(dir folder, model *milp.Model) error {
	plain := *model
	plain.Name, plain.Columns = "model", slices.Clone(model.Columns)
	for i := range plain.Columns {
		plain.Columns[i].Name = "x" + strconv.Itoa(i)
	}
	var text bytes.Buffer
	if err := export.MPS(&text, &plain); err != nil {
		return err
	}
	return errors.Join(os.WriteFile(dir.path(modelFile), text.Bytes(), 0o600),
		os.WriteFile(dir.path(optionsFile), []byte(s.driver.options), 0o600))
}

func (s Solver) execute(ctx context.Context, dir folder, seconds string) error {
	log, err := os.Create(dir.path(logFile))
	if err != nil {
		return err
	}
	args := s.driver.args(seconds)
	if s.Library != "" {
		args = []string{"-c", solveScript, s.Library, seconds}
	}
	cmd := exec.CommandContext(ctx, s.Path, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = string(dir), s.env, log, log
	return errors.Join(cmd.Run(), log.Close())
}

func lastLines(log string) string {
	lines := strings.FieldsFunc(log[max(0, len(log)-400):], func(r rune) bool { return r == '\n' || r == '\r' })
	return cmp.Or(strings.Join(lines[max(0, len(lines)-3):], " / "), "it printed nothing")
}
