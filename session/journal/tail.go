package journal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
)

var byteOrderMark = []byte("\xef\xbb\xbf")

// Tail reads a journal as it grows.
type Tail struct {
	path   string
	offset int64
}

// NewTail starts at the beginning of a file, which need not exist yet.
func NewTail(path string) *Tail { return &Tail{path: path} }

// Read passes each new line to visit, which must not keep the slice. A last
// line that is still being written is left for a later call.
func (t *Tail) Read(visit func(line []byte)) error {
	file, size, err := open(t.path)
	if file == nil {
		return err
	}
	defer file.Close() //nolint:errcheck // only read
	if size <= t.offset {
		return nil
	}
	reader := bufio.NewReaderSize(io.NewSectionReader(file, t.offset, size-t.offset), 64<<10)
	for {
		line, err := reader.ReadSlice('\n')
		if errors.Is(err, bufio.ErrBufferFull) {
			start := bytes.Clone(line)
			line, err = reader.ReadBytes('\n')
			line = append(start, line...)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		text := trim(line)
		if err != nil && !isWhole(text) {
			return nil
		}
		t.offset += int64(len(line))
		if len(text) > 0 {
			visit(text)
		}
	}
}

// Last returns a journal's last line, as Tail would give it, reading no more
// of the file than that takes. It returns nil if there is none.
func Last(path string) ([]byte, error) {
	file, size, err := open(path)
	if file == nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	for window := int64(4 << 10); ; window *= 8 {
		end := make([]byte, min(window, size))
		if _, err := file.ReadAt(end, size-int64(len(end))); err != nil {
			return nil, err
		}
		whole := int64(len(end)) == size
		if cut := bytes.LastIndexByte(end, '\n') + 1; !isWhole(trim(end[cut:])) {
			end = end[:cut]
		}
		end = bytes.TrimRight(end, " \t\r\n")
		if start := bytes.LastIndexByte(end, '\n'); start >= 0 || whole {
			return trim(end[start+1:]), nil
		}
	}
}

// open returns a nil file, and no error, for a journal that does not exist.
func open(path string) (*os.File, int64, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

func trim(line []byte) []byte { return bytes.TrimSpace(bytes.TrimPrefix(line, byteOrderMark)) }

// isWhole reports whether a line with no newline lacks nothing else: no proper
// prefix of a JSON object is valid.
func isWhole(line []byte) bool { return bytes.HasPrefix(line, []byte("{")) && json.Valid(line) }
