//go:build unix

package docker

import (
	"os/exec"
	"syscall"
)

// detach keeps Ctrl+C from a connection that the clean-up after it still needs.
func detach(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setsid: true} }
