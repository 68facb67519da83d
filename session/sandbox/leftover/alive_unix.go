//go:build unix

package leftover

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"syscall"
)

// alive errs towards yes, as when the id has gone to another process.
func alive(pid int) bool {
	if errors.Is(syscall.Kill(pid, 0), syscall.ESRCH) {
		return false
	}
	// A killed process keeps its id until its parent waits for it. Only Linux
	// has this file.
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	return !bytes.HasPrefix(stat[bytes.LastIndexByte(stat, ')')+1:], []byte(" Z"))
}
