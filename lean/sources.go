// Package lean knows Lean's files, messages and goals. Its subpackages check a
// certificate and talk to the language server.
package lean

import (
	"crypto/sha256"
	"encoding/hex"
)

// File is the path of a Lean file within the working directory.
type File string

// The three files that make a certificate.
const (
	FileA     File = "A/Formulation.lean"
	FileB     File = "B/Formulation.lean"
	FileProof File = "Reformulation.lean"
)

// Files lists a certificate's files in the order in which they are built.
func Files() []File { return []File{FileA, FileB, FileProof} }

// Sources holds the text of a certificate's files. A missing file has no key.
type Sources map[File]string

// Hash returns the SHA-256 of a file's text, in hexadecimal.
func Hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:])
}
