// Package textfile reads text and JSON files in the forms that people save
// them, and reports a mistake with its file, its line and a way to mend it.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// MaxSize is the size in bytes of the largest file that is read.
const MaxSize = 64 << 20

// Error is a mistake in a file.
type Error struct {
	File    string
	Line    int // 0 when it concerns the whole file
	Message string

	cause error
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.File + ": " + e.Message
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Message)
}

// Unwrap lets errors.Is find fs.ErrNotExist.
func (e *Error) Unwrap() error { return e.cause }

// Errorf returns an *Error at a line of a file.
func Errorf(file string, line int, format string, args ...any) error {
	return &Error{File: file, Line: line, Message: fmt.Sprintf(format, args...)}
}

// Read returns a file's text as Decode gives it. The error for a missing file
// matches fs.ErrNotExist.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", unreadable(path, err)
	}
	defer file.Close() //nolint:errcheck // only read from

	info, err := file.Stat()
	switch {
	case err != nil:
		return "", unreadable(path, err)
	case info.IsDir():
		return "", Errorf(path, 0, "this is a folder; name a file")
	case info.Size() > MaxSize:
		return "", tooLarge(path)
	}
	// A pipe states no size, so the reading is limited too.
	content := bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
	if _, err := content.ReadFrom(io.LimitReader(file, MaxSize+1)); err != nil {
		return "", unreadable(path, err)
	}
	return Decode(path, content.Bytes())
}

func unreadable(path string, err error) error {
	message := err.Error()
	if errors.Is(err, fs.ErrNotExist) {
		message = "there is no such file"
	} else if failure, ok := errors.AsType[*fs.PathError](err); ok {
		message = "cannot read it: " + failure.Err.Error()
	}
	return &Error{File: path, Message: message, cause: err}
}

func tooLarge(name string) error {
	return Errorf(name, 0, "the file is larger than the limit of %d MiB; use a smaller one", MaxSize>>20)
}

// Decode turns UTF-8, UTF-16 or UTF-32 into UTF-8 with no byte-order mark and
// with "\n" for every line end. It refuses a legacy code page, since the bytes
// do not say which one it is. name stands for the file in errors.
func Decode(name string, content []byte) (string, error) {
	if len(content) > MaxSize {
		return "", tooLarge(name)
	}
	text := string(content)
	if width, order := wideEncoding(content); width > 1 {
		var ok bool
		if text, ok = decodeWide(content, width, order); !ok {
			return "", Errorf(name, lineAt(text, len(text)), "the UTF-%d text is damaged or cut short; save the file again as UTF-8", 8*width)
		}
	}
	text = strings.TrimLeft(text, "\ufeff")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	if strings.Contains(text, "\x00") {
		return "", Errorf(name, 0, "this is not a text file; save it as plain UTF-8 text")
	}
	if !utf8.ValidString(text) {
		at := firstInvalid(text)
		return "", Errorf(name, lineAt(text, at),
			"byte 0x%02X is not UTF-8, and its meaning depends on a code page that the file does not name; save the file as UTF-8", text[at])
	}
	return text, nil
}

// wideEncoding returns the bytes per code unit. With no byte-order mark it goes
// by the zero bytes of the first character, which is ASCII in all our formats.
func wideEncoding(content []byte) (width int, order binary.ByteOrder) {
	starts := func(unit uint32) bool { return unit == 0xFEFF || 0 < unit && unit < utf8.RuneSelf }
	for _, width := range []int{4, 2} {
		for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
			if len(content) >= width && starts(codeUnit(content, width, order)) {
				return width, order
			}
		}
	}
	return 1, nil
}

func codeUnit(content []byte, width int, order binary.ByteOrder) uint32 {
	if width == 2 {
		return uint32(order.Uint16(content))
	}
	return order.Uint32(content)
}

// decodeWide returns the text up to the first damage, and whether there is none.
// x/text's decoders would put U+FFFD there and say nothing.
func decodeWide(content []byte, width int, order binary.ByteOrder) (string, bool) {
	var text strings.Builder
	for ; len(content) >= width; content = content[width:] {
		char := rune(codeUnit(content, width, order))
		if width == 2 && utf16.IsSurrogate(char) && len(content) >= 4 {
			content = content[2:]
			if char = utf16.DecodeRune(char, rune(order.Uint16(content))); char == utf8.RuneError {
				return text.String(), false
			}
		}
		if !utf8.ValidRune(char) {
			return text.String(), false
		}
		text.WriteRune(char)
	}
	return text.String(), len(content) == 0
}

func firstInvalid(text string) int {
	for at, char := range text {
		if char == utf8.RuneError && !strings.HasPrefix(text[at:], "\ufffd") {
			return at
		}
	}
	return 0
}

func lineAt(text string, offset int) int { return 1 + strings.Count(text[:offset], "\n") }
