package journal

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// ErrLocked means that another process is a folder's writer.
var ErrLocked = errors.New("another process holds the lock")

// Lock makes this process the one holder of a lock file, until it unlocks it or dies.
func Lock(path string) (*flock.Flock, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return nil, err
	}
	// Locked holds the lock for an instant to see whether it is free.
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	lock := flock.New(path, flock.SetPermissions(0o644))
	locked, err := lock.TryLockContext(ctx, 5*time.Millisecond)
	if !locked && ctx.Err() != nil {
		return nil, ErrLocked
	}
	return lock, err
}

// Locked reports whether a process holds a lock file. It creates nothing.
func Locked(path string) bool {
	lock := flock.New(path, flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	if free {
		_ = lock.Unlock() // closing the file releases it in any case
	}
	return err == nil && !free
}
