package leftover

import (
	"errors"
	"syscall"
)

// alive errs towards yes, as when the id has gone to another process.
func alive(pid int) bool {
	const noSuchProcess = syscall.Errno(87) // ERROR_INVALID_PARAMETER
	process, err := syscall.OpenProcess(syscall.SYNCHRONIZE, false, uint32(pid))
	if err != nil {
		return !errors.Is(err, noSuchProcess)
	}
	defer func() { _ = syscall.CloseHandle(process) }()
	event, _ := syscall.WaitForSingleObject(process, 0)
	return event != syscall.WAIT_OBJECT_0
}
