package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
)

// output is standard output or standard error. It remembers a failed write, so
// that no command has to, and stops the command: an agent must not go on spending
// for a reader that has gone.
type output struct {
	io.Writer
	name string
	stop func(cause error)

	mu  sync.Mutex // guards err
	err error
}

func (o *output) Write(data []byte) (int, error) {
	n, err := o.Writer.Write(data)
	if err != nil {
		cause := err
		if withPath, ok := errors.AsType[*fs.PathError](err); ok {
			cause = withPath.Err
		}
		o.mu.Lock()
		defer o.mu.Unlock()
		o.err = fmt.Errorf("cannot write to %s (%w): send it somewhere else, and run the command again", o.name, cause)
		o.stop(o.err)
	}
	return n, err
}

func (o *output) failure() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.err
}

// stdoutFile returns the file behind standard output, if there is one.
func (a *app) stdoutFile() (*os.File, bool) { return fileBehind(a.stdout) }

func fileBehind(writer io.Writer) (*os.File, bool) {
	if watched, ok := writer.(*output); ok {
		writer = watched.Writer
	}
	file, isFile := writer.(*os.File)
	return file, isFile
}
