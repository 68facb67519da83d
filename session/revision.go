package session

import (
	"slices"
	"strings"
	"unicode/utf8"

	"flare/lean"
)

// Author is who made a revision.
type Author string

// The authors of revisions.
const (
	ByAgent  Author = "agent"
	ByPerson Author = "person"
	ByFlare  Author = "flare" // the text that a run starts from
)

// Revision is a new text of one Lean file. Producers give the whole Text;
// a Writer stores most revisions as a Splice instead, and Version.Text puts
// them together again.
type Revision struct {
	File   lean.File `json:"file"`
	Author Author    `json:"author"`
	Text   string    `json:"text,omitempty"`
	Splice *Splice   `json:"splice,omitempty"`

	// Unknown says why the text cannot be known, such as an edit through the
	// shell in a raw stream. The file then stands as it was, marked as doubtful.
	Unknown string `json:"unknown,omitempty"`

	// The writer fills these in, so that opening a run builds no text.
	Hash    string `json:"hash,omitempty"`
	Sorries int    `json:"sorries,omitempty"`
}

// Splice replaces the bytes From:To of the revision whose hash starts with Base.
type Splice struct {
	Base string `json:"base"`
	From int    `json:"from"`
	To   int    `json:"to"`
	With string `json:"with"`
}

// Revise returns an event for a file's new text.
func Revise(file lean.File, author Author, text string) Event {
	return Event{Kind: KindRevision, Revision: &Revision{File: file, Author: author, Text: text}}
}

const (
	// wholeEvery bounds the splices behind any revision, and so both the time to
	// build its text and what a damaged line can take with it.
	wholeEvery = 32

	baseHashLength = 12
)

// spliceBetween returns the one replacement that turns before into after.
func spliceBetween(before, after, beforeHash string) *Splice {
	shorter := min(len(before), len(after))
	head := 0
	for head < shorter && before[head] == after[head] {
		head++
	}
	for head > 0 && head < len(after) && !utf8.RuneStart(after[head]) {
		head--
	}
	tail := 0
	for tail < shorter-head && before[len(before)-1-tail] == after[len(after)-1-tail] {
		tail++
	}
	for tail > 0 && !utf8.RuneStart(after[len(after)-tail]) {
		tail--
	}
	return &Splice{Base: beforeHash[:baseHashLength], From: head, To: len(before) - tail, With: after[head : len(after)-tail]}
}

// fits reports whether the splice is of a text of that size and hash.
func (s *Splice) fits(size int, hash string) bool {
	return strings.HasPrefix(hash, s.Base) && 0 <= s.From && s.From <= s.To && s.To <= size
}

// apply changes a text in place, where there is room.
func (s *Splice) apply(text []byte) []byte {
	return slices.Replace(text, s.From, s.To, []byte(s.With)...)
}
