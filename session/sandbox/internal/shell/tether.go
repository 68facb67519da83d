package shell

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"sync"
	"time"

	"flare/lean"
	"flare/session/sandbox"
)

// A tether kills a command from within the sandbox once flare is gone, which no
// code of flare's can do after a SIGKILL. It is a second command that reads a line
// from flare every beat. Its input ends at once if flare dies beside a Docker
// daemon. Where nothing tells of that, as on Modal or after a broken network, the
// lines stop coming.
const (
	beat = 2 * time.Second

	tetherScript = `echo; while [ -n "$(timeout 15 head -n 1)" ]; do :; done` + "\n"
)

// tether guards the command that is about to start with the tag. The context that
// it returns ends if the guard does, so that no command runs unguarded.
func (w *Workspace) tether(ctx context.Context, tag string) (guarded context.Context, release func(), err error) {
	guarded, unguard := context.WithCancelCause(ctx)
	following, stopFollowing := context.WithCancel(w.open)
	pulse, heart := io.Pipe()
	ready := &firstWrite{seen: make(chan struct{})}
	var running sync.WaitGroup
	running.Go(func() {
		_, err := w.remote.Exec(following, lean.Command{
			Args:  []string{"/bin/sh", "-c", tetherScript + killScript, "flare", tagVariable, tag},
			Env:   []string{tagVariable + "=script"},
			Stdin: pulse, Stdout: ready, Stderr: io.Discard,
		})
		if err == nil {
			err = fmt.Errorf("%w: it lost touch with flare, and so stopped its work", sandbox.ErrLost)
		}
		unguard(err)
		_ = pulse.Close()
	})
	running.Go(func() {
		for {
			if _, err := io.WriteString(heart, ".\n"); err != nil {
				return
			}
			select {
			case <-guarded.Done():
				return
			case <-time.After(beat):
			}
		}
	})
	release = func() {
		unguard(nil)
		_ = heart.Close() // which also ends whatever the command left running
		stopFollowing()
		running.Wait()
	}
	select {
	case <-ready.seen:
		return guarded, release, nil
	case <-guarded.Done():
		release()
		return nil, nil, cmp.Or(ctx.Err(), context.Cause(guarded))
	}
}

// firstWrite tells when it is first written to.
type firstWrite struct {
	once sync.Once
	seen chan struct{}
}

func (f *firstWrite) Write(data []byte) (int, error) {
	f.once.Do(func() { close(f.seen) })
	return len(data), nil
}
