// Package cli holds flare's commands.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"

	"flare/session"
	"flare/session/demo"
	"flare/session/foreign"
	"flare/session/sandbox"
	"flare/session/sandbox/providers"
	"flare/ui/config"
	"flare/ui/text"
	"flare/verify"
)

// app is what commands share. Its config is settled before any of them runs.
type app struct {
	stdout, stderr io.Writer
	getenv         func(string) string

	dirs   config.Dirs
	config config.Config

	json      bool // --json was given
	wroteJSON bool
}

// exitCode is an error that ends the program with that code and no message.
type exitCode int

// The exit codes other than 0.
const (
	exitNo           exitCode = 1 // refuted, unlikely, or a check that fails
	exitError        exitCode = 2
	exitInconclusive exitCode = 3
)

func (c exitCode) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

// exitFor returns the error that gives an outcome's exit code.
func exitFor(outcome session.Outcome) error {
	switch {
	case outcome.State != session.Done:
		return errors.New(outcome.Reason)
	case outcome.Verdict.Yes():
		return nil
	case outcome.Verdict.No():
		return exitNo
	}
	return exitInconclusive
}

func (a *app) store() *session.Store {
	return &session.Store{
		Dir: a.config.Runs, Overlays: filepath.Join(a.dirs.Data, "imported"),
		Importer: foreign.Importer{Prices: a.config.Prices}, Demo: demo.Run,
	}
}

func (a *app) host() verify.Host {
	return verify.Host{
		Getenv:   a.getenv,
		CacheDir: a.dirs.Cache,
		Python:   a.config.Python,
		OpenSandboxes: func(ctx context.Context, settings sandbox.Settings) (sandbox.Provider, error) {
			return providers.Open(ctx, settings, a.getenv)
		},
	}
}

// println writes lines to standard output, as text whatever they hold.
func (a *app) println(lines ...string) {
	for _, line := range lines {
		fmt.Fprintln(a.stdout, text.Clean(line))
	}
}

// progress writes a line to standard error, as text whatever it holds.
func (a *app) progress(format string, args ...any) {
	fmt.Fprintln(a.stderr, text.Clean(fmt.Sprintf(format, args...)))
}

// printJSON writes a command's one JSON value.
func (a *app) printJSON(value any) error {
	encoded, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	a.wroteJSON = true
	_, err = fmt.Fprintln(a.stdout, text.EscapeJSON(string(encoded)))
	return err
}
