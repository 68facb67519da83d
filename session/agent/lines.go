package agent

import "bytes"

// maxLine bounds the memory that a line with no end can take. What is beyond
// it is dropped, and the line then reads as cut short.
const maxLine = 64 << 20

// Lines is a writer that hands on what it is given a whole line at a time.
type Lines struct {
	// Each gets a line without its end. It must not keep the slice.
	Each func(line []byte)

	partial []byte
}

// Write implements io.Writer.
func (l *Lines) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		line, after, whole := bytes.Cut(rest, []byte("\n"))
		rest = after
		if whole && len(l.partial) == 0 {
			l.Each(line)
			continue
		}
		l.partial = append(l.partial, line[:min(len(line), maxLine-len(l.partial))]...)
		if whole {
			l.Flush()
		}
	}
	return len(data), nil
}

// Flush hands on a last line that has no end.
func (l *Lines) Flush() {
	if len(l.partial) > 0 {
		l.Each(l.partial)
		l.partial = nil
	}
}

// Pending returns the start of a line that has not ended yet.
func (l *Lines) Pending() []byte { return l.partial }
