package infoview

import (
	"context"
	"errors"
	"fmt"
	"time"

	"flare/lean"
	"flare/lean/lsp"
)

const (
	// startTimeout allows for a remote sandbox that has to fetch its image.
	startTimeout = 10 * time.Minute

	stepTimeout = time.Minute
)

// server is Lean's language server in a place of its own.
type server struct {
	abandon context.CancelFunc

	started   chan struct{} // closed once the fields below are set
	startedAt time.Time
	err       error
	place     place
	client    *lsp.Client

	onDisk    lean.Sources
	documents map[lean.File]document
}

// document is an open file, with what it was opened on.
type document struct {
	*lsp.Document
	version string
	imports [2]string
}

// startError says why there is no Lean. Trying again at once would not help.
type startError struct{ error }

// startServer returns at once. The start goes on whichever query is current.
func startServer(ctx context.Context, open opener) *server {
	s := &server{started: make(chan struct{}), onDisk: lean.Sources{}, documents: map[lean.File]document{}}
	ctx, s.abandon = context.WithTimeout(ctx, startTimeout)
	go func() {
		defer close(s.started)
		if err := s.start(ctx, open); err != nil {
			s.err = startError{err}
		}
		s.startedAt = time.Now()
	}()
	return s
}

func (s *server) start(ctx context.Context, open opener) (err error) {
	if s.place, err = open(ctx); err != nil {
		return err
	}
	if s.client, err = lsp.Start(ctx, s.place); err != nil {
		return errors.Join(fmt.Errorf("%w; run `flare doctor`", err), s.place.Close())
	}
	return nil
}

func (s *server) hasStarted() bool {
	select {
	case <-s.started:
		return true
	default:
		return false
	}
}

// running returns the client, or nil if there is none yet.
func (s *server) running() *lsp.Client {
	if s == nil || !s.hasStarted() {
		return nil
	}
	return s.client
}

// refusedFor is how long ago the start failed, if it did.
func (s *server) refusedFor() time.Duration {
	if !s.hasStarted() || s.err == nil {
		return 0
	}
	return time.Since(s.startedAt)
}

// load opens the query's file. Lean reads imports from disk, and only when a file
// is opened, so a file whose imports changed is closed first.
func (s *server) load(ctx context.Context, query Query, version string) (document, error) {
	changed := map[string][]byte{}
	for _, file := range lean.Files() {
		if text, written := s.onDisk[file]; !written || text != query.Sources[file] && file != query.File {
			changed[string(file)] = []byte(query.Sources[file])
		}
	}
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	if err := s.write(ctx, changed); err != nil {
		return document{}, err
	}
	loaded := document{version: version, imports: query.imports()}
	if previous, open := s.documents[query.File]; open && previous.imports != loaded.imports {
		if err := s.forget(query.File); err != nil {
			return document{}, err
		}
	}
	var err error
	if loaded.Document, err = s.client.Open(query.File, query.Sources[query.File]); err != nil {
		return document{}, err
	}
	s.documents[query.File] = loaded
	return loaded, nil
}

// write also closes each file that is still at work on an import that changes,
// since it might get either text.
func (s *server) write(ctx context.Context, files map[string][]byte) error {
	_, a := files[string(lean.FileA)]
	_, b := files[string(lean.FileB)]
	for file, open := range s.documents {
		if state, _ := open.State(); (a || b) && open.imports != [2]string{} && !state.Done {
			if err := s.forget(file); err != nil {
				return err
			}
		}
	}
	if err := s.place.Write(ctx, files); err != nil {
		clear(s.onDisk)
		return err
	}
	for name, text := range files {
		s.onDisk[lean.File(name)] = string(text)
	}
	return nil
}

func (s *server) forget(file lean.File) error {
	delete(s.documents, file)
	return s.client.Forget(file)
}

func (s *server) outOfMemory(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, stepTimeout)
	defer cancel()
	return s.place.OutOfMemory(ctx)
}

func (s *server) close() error {
	s.abandon()
	if <-s.started; s.err != nil {
		return nil
	}
	s.client.Close()
	return s.place.Close()
}
