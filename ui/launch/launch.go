// Package launch starts the processes that the workbench hands work to: the
// writer of a run, which outlives it, and the user's editor.
package launch

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"

	"flare/session"
	"flare/verify"
	"flare/verify/methods"
)

// The hidden command that writes a run, and its flags for Job.Again and Job.Python.
const (
	Command    = "work"
	AgainFlag  = "again"
	PythonFlag = "interpreter"
)

// Job is a run to write.
type Job struct {
	Run *session.Run

	// Again holds the settings of a new check of the run's files. It is nil for
	// a run that has not started.
	Again *session.Settings

	// Python is verify.Host's. It goes on the command line, since no run stores it.
	Python string

	// Ended, if it is not nil, is closed once a job that has started is over.
	Ended chan<- struct{}
}

func (j Job) end() {
	if j.Ended != nil {
		close(j.Ended)
	}
}

// Detached starts the job and returns at once.
func Detached(job Job) error {
	self, err := os.Executable()
	if err != nil {
		return fmt.Errorf("cannot find flare's own program (%w): run `flare verify` from a shell instead", err)
	}
	cmd := exec.Command(self, Command, job.Run.Ref())
	if job.Again != nil {
		settings, err := json.Marshal(job.Again)
		if err != nil {
			return err
		}
		cmd.Args = append(cmd.Args, "--"+AgainFlag, string(settings))
	}
	if job.Python != "" {
		cmd.Args = append(cmd.Args, "--"+PythonFlag, job.Python)
	}
	cmd.SysProcAttr = ownSession()
	if err := cmd.Start(); err != nil {
		return fmt.Errorf("cannot start the run (%w): restart flare, or run `flare verify` from a shell", err)
	}
	go func() {
		defer job.end()
		_ = cmd.Wait() // the run's folder says how it went
	}()
	return nil
}

// Do does the job in this process. The error is for a run that cannot be written.
func (j Job) Do(ctx context.Context, host verify.Host) error {
	defer j.end()
	method, err := methods.Named(cmp.Or(j.Again, &j.Run.Settings).Method)
	if err != nil {
		return err
	}
	if j.Again != nil {
		_, err = verify.Again(ctx, j.Run, method, *j.Again, host)
	} else {
		_, err = verify.Execute(ctx, j.Run, method, host)
	}
	return err
}
