// Package safefile writes a file whole or not at all, and says what to do when
// that fails.
package safefile

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Write replaces the file at path, or the one that it links to. After a failure
// the old file is as it was, and no new one is left. A device or a pipe, such as
// /dev/stdout, is written in place.
func Write(path string, content []byte, mode fs.FileMode) error {
	if info, err := os.Stat(path); err == nil {
		target, err := filepath.EvalSymlinks(path)
		if err != nil || !info.Mode().IsRegular() {
			return os.WriteFile(path, content, mode)
		}
		path, mode = target, info.Mode().Perm()
	}
	return Replace(path, content, mode)
}

// Replace is Write for a path that must not be followed if it is a link.
func Replace(path string, content []byte, mode fs.FileMode) error {
	draft := filepath.Join(filepath.Dir(path), ".part-"+rand.Text()[:8])
	err := os.WriteFile(draft, content, mode)
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one to report
	}
	if failed, ok := errors.AsType[*fs.PathError](err); ok {
		failed.Path = path
	}
	return err
}

// Remedy is the next step after a failed write.
func Remedy(cause error) string {
	switch {
	case errors.Is(cause, syscall.ENOSPC), errors.Is(cause, syscall.EDQUOT):
		return "free some space"
	case errors.Is(cause, fs.ErrPermission), errors.Is(cause, syscall.EROFS):
		return "make the folder writable"
	}
	return "see that the folder exists and can be written to"
}
