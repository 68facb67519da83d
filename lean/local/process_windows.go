package local

import (
	"os"
	"os/exec"
	"strconv"
)

const programSuffix = ".exe"

// stopWithChildren makes a cancel end the processes that Lake started, too.
func stopWithChildren(cmd *exec.Cmd) {
	cmd.Cancel = func() error {
		return exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(cmd.Process.Pid)).Run()
	}
}

func exitCode(state *os.ProcessState) int { return state.ExitCode() }
