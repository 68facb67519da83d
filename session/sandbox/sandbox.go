// Package sandbox describes the confined places in which agents and Lean run.
// Its subpackages provide them. Files go in and out by copy, never by mount.
package sandbox

import (
	"cmp"
	"context"
	"errors"
	"io"
	"path/filepath"
	"strconv"
	"time"

	"flare/lean"
)

// WorkDir is the folder of every sandbox in which commands run.
const WorkDir = "/workspace/wd"

// Settings choose a provider and confine its sandboxes.
type Settings struct {
	Kind      string  `json:"kind,omitempty" toml:"kind"` // "docker" or "modal"
	Image     string  `json:"image,omitempty" toml:"image"`
	CPUs      float64 `json:"cpus,omitempty" toml:"cpus"`
	MemoryMiB int64   `json:"memory_mib,omitempty" toml:"memory_mib"`
	User      string  `json:"user,omitempty" toml:"user"` // empty for DefaultUser

	// Network is the Docker network of a sandbox that may go online.
	Network string `json:"network,omitempty" toml:"network"`

	// Capabilities are the only Linux capabilities that are not dropped.
	Capabilities []string `json:"capabilities,omitempty" toml:"capabilities"`
}

// DefaultUser is the user and group of flare's image, whose home is Home.
const (
	DefaultUser = "1000:1000"
	Home        = "/home/agent"
)

// DefaultSettings are for local Docker. The paper asks Modal for 4 GiB, but as a floor:
// an agent CLI, Lean's server and a build together need more.
func DefaultSettings() Settings {
	return Settings{Kind: "docker", Image: "flare-lean:v4.28.0", CPUs: 2, MemoryMiB: 8192}
}

// WithDefaults fills in what is not set, so that no sandbox goes unconfined.
func (s Settings) WithDefaults() Settings {
	defaults := DefaultSettings()
	s.Kind = cmp.Or(s.Kind, defaults.Kind)
	s.Image = cmp.Or(s.Image, defaults.Image)
	s.CPUs = cmp.Or(s.CPUs, defaults.CPUs)
	s.MemoryMiB = cmp.Or(s.MemoryMiB, defaults.MemoryMiB)
	s.User = cmp.Or(s.User, DefaultUser)
	return s
}

// Env is the environment of every command in a sandbox, as NAME=value.
func (s Settings) Env() []string {
	// Lean would start a thread for each core of the whole machine.
	return []string{"HOME=" + Home, "LEAN_NUM_THREADS=" + strconv.Itoa(max(1, int(s.CPUs)))}
}

// Spec is what differs between the sandboxes of one provider.
type Spec struct {
	Run      string        // the folder of the run that it serves, if any
	Role     string        // such as "agent", "check" or "goals"
	Online   bool          // without it there is no network
	Lifetime time.Duration // it ends by itself after this, even if flare is gone; 0 for an hour
}

// Provider starts sandboxes from one image.
type Provider interface {
	// ImageID identifies the image's content. It gives ErrNoImage if there is none.
	ImageID(ctx context.Context) (string, error)

	// Build makes the image from a Dockerfile that needs no other file.
	Build(ctx context.Context, dockerfile string, progress io.Writer) error

	Start(ctx context.Context, spec Spec) (Sandbox, error)

	// List returns the sandboxes that flare labelled, and no others.
	List(ctx context.Context) ([]Labelled, error)

	// Remove stops and removes a sandbox that List returned.
	Remove(ctx context.Context, id string) error

	Close() error
}

// Reopener is a Provider that can go back into a sandbox that List returned.
type Reopener interface {
	Reopen(ctx context.Context, id string) (Sandbox, error)
}

// Warner is a Sandbox that may be less confined than was asked for.
type Warner interface {
	Warning() string // empty if it is not
}

// Sandbox is one running container, whose folder is WorkDir.
type Sandbox interface {
	lean.Workspace

	// OutOfMemory reports whether the memory limit has killed a process.
	OutOfMemory(ctx context.Context) bool

	// Close stops and removes it. It takes no context, so that it still works
	// after a cancel.
	Close() error
}

// Labelled is a sandbox that some flare process started.
type Labelled struct {
	ID   string
	Run  string // empty where a label cannot hold a path
	Role string

	RunHash string // see HashOfRun

	// Machine and PID identify the process that started it. Run is a path on
	// that machine.
	Machine string
	PID     int
}

// HashOfRun stands for a run's folder in a label.
func HashOfRun(dir string) string {
	if absolute, err := filepath.Abs(dir); err == nil {
		dir = absolute
	}
	return lean.Hash(dir)[:32]
}

// Serves reports whether the sandbox was started for the run in a folder.
func (l Labelled) Serves(dir string) bool {
	hash := HashOfRun(dir)
	return l.RunHash == hash || l.Run != "" && HashOfRun(l.Run) == hash
}

var (
	// ErrNoImage means that the image has not been built.
	ErrNoImage = errors.New("the image is not built")

	// ErrLost means that a sandbox, or the daemon behind it, went away in use.
	ErrLost = errors.New("the sandbox is gone")
)
