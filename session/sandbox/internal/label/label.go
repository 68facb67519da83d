// Package label writes and reads the labels by which flare knows its sandboxes.
package label

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"

	"flare/session/sandbox"
)

// Every sandbox of flare's has the label Key, set to Value.
const (
	Key   = "flare.sandbox"
	Value = "1"
)

const (
	runKey     = "flare.run"
	runHashKey = "flare.run-hash"
	roleKey    = "flare.role"
	machineKey = "flare.machine"
	pidKey     = "flare.pid"
)

// Short returns the labels of a sandbox that this process starts, in values that
// Modal takes: up to 63 letters, digits, dots and dashes.
func Short(spec sandbox.Spec) map[string]string {
	labels := map[string]string{Key: Value, machineKey: Machine(), pidKey: strconv.Itoa(os.Getpid())}
	if spec.Role != "" {
		labels[roleKey] = spec.Role
	}
	if spec.Run != "" {
		labels[runHashKey] = sandbox.HashOfRun(spec.Run)
	}
	return labels
}

// For is Short with the path of the run's folder.
func For(spec sandbox.Spec) map[string]string {
	labels := Short(spec)
	if absolute, err := filepath.Abs(spec.Run); err == nil && spec.Run != "" {
		labels[runKey] = absolute
	}
	return labels
}

// Parse reads labels, and reports whether they are flare's.
func Parse(id string, labels map[string]string) (sandbox.Labelled, bool) {
	pid, _ := strconv.Atoi(labels[pidKey]) // 0 stands for an unknown owner
	found := sandbox.Labelled{ID: id, Run: labels[runKey], RunHash: labels[runHashKey], Role: labels[roleKey], Machine: labels[machineKey], PID: pid}
	return found, labels[Key] == Value
}

// Machine identifies the place in which this process's id and paths have their
// meaning. Two containers on one host count as two machines.
func Machine() string { return machine() }

var machine = sync.OnceValue(func() string {
	// Each part is missing on some system, where the others must do.
	host, _ := os.Hostname()
	id, _ := os.ReadFile("/etc/machine-id")
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	sum := sha256.Sum256(fmt.Appendf(nil, "flare %q %q %q %d", host, id, namespace, os.Getuid()))
	return hex.EncodeToString(sum[:8])
})
