// Package providers opens the sandbox provider that the settings name.
package providers

import (
	"context"
	"fmt"

	"flare/session/sandbox"
	"flare/session/sandbox/docker"
	"flare/session/sandbox/modal"
)

// Open connects to a provider, which it finds through getenv alone.
func Open(ctx context.Context, settings sandbox.Settings, getenv func(string) string) (sandbox.Provider, error) {
	settings = settings.WithDefaults()
	if !(settings.CPUs >= 0.01 && settings.CPUs <= 4096) {
		return nil, fmt.Errorf("sandbox.cpus is %v: give a number of cores, such as 2", settings.CPUs)
	}
	if settings.MemoryMiB < 16 || settings.MemoryMiB > 1<<24 {
		return nil, fmt.Errorf("sandbox.memory_mib is %d: give a number of MiB, such as 4096", settings.MemoryMiB)
	}
	switch settings.Kind {
	case "docker":
		return docker.Open(ctx, settings, getenv)
	case "modal":
		return modal.Open(ctx, settings, getenv)
	}
	return nil, fmt.Errorf("there is no sandbox %q: choose docker or modal", settings.Kind)
}
