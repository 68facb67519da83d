package modelfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"flare/dataset/textfile"
)

// MaxSize is the size in bytes of the largest text that is read, once unzipped.
const MaxSize = 1 << 30

// ReadText returns a file's text, unzipped if need be, as UTF-8 with "\n" for
// every line end. The error for a missing file matches fs.ErrNotExist.
func ReadText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return textfile.Read(path) // which words the failure
	}
	defer file.Close() //nolint:errcheck // only read from

	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return textfile.Read(path)
	}
	return decode(path, file, info.Size(), MaxSize)
}

// Decode is ReadText for a file that is in memory.
func Decode(name string, content []byte) (string, error) {
	return decode(name, bytes.NewReader(content), int64(len(content)), MaxSize)
}

func decode(name string, from io.Reader, size, limit int64) (string, error) {
	tooLarge := textfile.Errorf(name, 0, "the model is larger than the limit of %d MiB of text; compare a smaller instance", limit>>20)
	if size > limit {
		return "", tooLarge
	}
	var text strings.Builder
	text.Grow(int(size))
	err := copyUnzipped(&text, from, limit+1)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "", textfile.Errorf(name, 0, "the gzip data is cut short; copy or write the file again")
	case err != nil:
		return "", textfile.Errorf(name, 0, "cannot read it: %v; copy or write the file again", err)
	case int64(text.Len()) > limit:
		return "", tooLarge
	}
	return normalize(name, text.String())
}

// copyUnzipped goes by the content, since browsers unzip a file and keep its name.
func copyUnzipped(to io.Writer, from io.Reader, limit int64) error {
	buffered := bufio.NewReader(from)
	from = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		unzipped, err := gzip.NewReader(buffered)
		if err != nil {
			return err
		}
		from = unzipped
	}
	_, err := io.Copy(to, io.LimitReader(from, limit))
	return err
}

// normalize leaves to textfile all but UTF-8, which alone may exceed its limit.
func normalize(name, text string) (string, error) {
	if strings.Contains(text, "\x00") || !utf8.ValidString(text) {
		return textfile.Decode(name, []byte(text))
	}
	text = strings.TrimLeft(text, "\ufeff")
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text, nil
}
