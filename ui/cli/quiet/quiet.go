// Package quiet keeps Bubble Tea from asking the terminal for its background
// while the program starts, which takes 5 s on one that never answers.
//
// Go initializes the packages that are ready in the order of their paths, so
// this one, which imports only os, comes before Bubble Tea.
package quiet

import "os"

var term, hadTerm = os.LookupEnv("TERM")

func init() { _ = os.Setenv("TERM", "dumb") } // fails only for a malformed name

// Restore puts TERM back. It must be the first thing that main does.
func Restore() {
	if hadTerm {
		_ = os.Setenv("TERM", term)
	} else {
		_ = os.Unsetenv("TERM")
	}
}
