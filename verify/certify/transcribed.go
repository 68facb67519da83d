package certify

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"

	"flare/lean"
	"flare/lean/check"
)

// transcribed is a workspace that writes down its commands and their output.
type transcribed struct {
	check.Workspace
	transcript io.Writer
}

func (w transcribed) Run(ctx context.Context, command lean.Command) (int, error) {
	var stdout, stderr bytes.Buffer
	command.Stdout = io.MultiWriter(cmp.Or(command.Stdout, io.Discard), &stdout)
	command.Stderr = io.MultiWriter(cmp.Or(command.Stderr, io.Discard), &stderr)
	code, err := w.Workspace.Run(ctx, command)
	fmt.Fprintf(w.transcript, "$ %s\n%s%s", strings.Join(command.Args, " "), &stdout, &stderr)
	if err != nil {
		fmt.Fprintf(w.transcript, "(%v)\n", err)
	} else if code != 0 {
		fmt.Fprintf(w.transcript, "(exit code %d)\n", code)
	}
	return code, err
}
