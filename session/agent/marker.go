package agent

import "strings"

// Marker is what an agent writes at the top of the proof file in place of a proof.
type Marker string

// The paper's markers. Only the first says anything about the pair.
const (
	NotReformulation Marker = "NOT REFORMULATION"
	MCPUnavailable   Marker = "MCP_UNAVAILABLE"
	LakeBuildFailed  Marker = "LAKE_BUILD_FAILED"
)

const maxMarkerReason = 1500

// MarkerOf returns the marker that opens a proof file and the reason that
// follows it, or "" for a file that opens with anything else.
func MarkerOf(proof string) (marker Marker, reason string) {
	text := strings.TrimLeft(proof, "\ufeff \t\r\n-/!#*")
	for _, marker := range []Marker{NotReformulation, "NOT_REFORMULATION", "NOT A REFORMULATION", MCPUnavailable, LakeBuildFailed} {
		if len(text) < len(marker) || !strings.EqualFold(text[:len(marker)], string(marker)) {
			continue
		}
		if !strings.HasPrefix(text, string(marker)) && strings.Contains(text, "\nimport ") {
			break // a proof whose first comment happens to start with these words
		}
		reason = markerReason(text[len(marker):])
		if strings.HasPrefix(string(marker), "NOT") {
			marker = NotReformulation
		}
		return marker, reason
	}
	return "", ""
}

// markerReason joins the lines after a marker, without their comment signs.
func markerReason(text string) string {
	text, _, _ = strings.Cut(text, "-/")
	var words []string
	for line := range strings.Lines(strings.TrimLeft(text, ":.*—- \t")) {
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "import ") {
			break
		}
		words = append(words, strings.Fields(strings.TrimPrefix(strings.TrimPrefix(line, "--"), "/-"))...)
	}
	return shorten(strings.Join(words, " "), maxMarkerReason)
}
