package check

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"strings"

	"flare/lean"
)

const (
	maxOutput = 16 << 20

	exitKilled = 128 + 9
)

// ErrMemory means that Lean was killed, as it is at a sandbox's memory limit.
var ErrMemory = errors.New("the system killed Lean, most likely for lack of memory")

type result struct {
	code           int
	stdout, stderr string
}

// String tells what a command did, to follow its name in a sentence.
func (r result) String() string {
	if said := excerpt(r.stderr + "\n" + r.stdout); said != "" {
		return fmt.Sprintf("ended with code %d and said: %s", r.code, said)
	}
	return fmt.Sprintf("ended with code %d and said nothing", r.code)
}

// lake runs one of Lean's tools in the workspace.
func (r *run) lake(ctx context.Context, args ...string) (result, error) {
	var stdout, stderr cappedBuffer
	command := lean.Command{Args: append([]string{"lake", "env"}, args...), Stdout: &stdout, Stderr: &stderr}
	if args[0] == "leanchecker" {
		command.Env = []string{"LEAN_NUM_THREADS=1"} // each thread would load Mathlib for itself
	}
	code, err := r.workspace.Run(ctx, command)
	switch {
	case errors.Is(err, exec.ErrNotFound):
		return result{}, fmt.Errorf("%w: it has no lake", ErrToolchain)
	case err != nil:
		return result{}, err
	case code == exitKilled:
		return result{}, ErrMemory
	case stdout.overflowed:
		return result{}, refuse("Lean printed more than %d MiB", maxOutput>>20)
	}
	return result{code, stdout.text.String(), stderr.text.String()}, nil
}

type cappedBuffer struct {
	text       strings.Builder
	overflowed bool
}

func (b *cappedBuffer) Write(p []byte) (int, error) {
	room := maxOutput - b.text.Len()
	b.overflowed = b.overflowed || len(p) > room
	b.text.Write(p[:min(len(p), room)])
	return len(p), nil
}

// excerpt puts the start of a text on one line.
func excerpt(text string) string {
	const most = 600
	line := strings.Join(strings.Fields(text), " ")
	if short := fmt.Sprintf("%.*s", most, line); short != line {
		return short + "…"
	}
	return line
}
