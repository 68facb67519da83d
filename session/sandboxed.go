package session

import "os"

// SandboxFile is in a run's folder for as long as its agent has a sandbox, so that
// one that a killed flare left can be told of without asking Docker.
const SandboxFile = "sandbox"

// LeftSandbox reports whether the run has ended without removing its agent's sandbox.
func (r *Run) LeftSandbox() bool {
	_, err := os.Stat(r.path(SandboxFile))
	return err == nil && !r.Live()
}
