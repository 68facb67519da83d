package llm

import (
	"bytes"
	"errors"
	"mime"
	"net/http"
)

// Requests are streamed because a connection that stays silent for the minutes
// that a model may think is dropped on the way. Nothing is shown before the answer
// is whole, so a stream is read to its end and then put together.

var errStreamCut = errors.New("the stream ended before the answer did")

func isStream(response *http.Response) bool {
	kind, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	return kind == "text/event-stream"
}

// eventData returns the data of each server-sent event. All three protocols
// repeat an event's name in its data, so the other fields are not needed.
func eventData(stream []byte) (events [][]byte) {
	var data [][]byte
	flush := func() {
		if len(data) > 0 {
			events, data = append(events, bytes.Join(data, []byte("\n"))), nil
		}
	}
	for line := range bytes.Lines(stream) {
		if !bytes.HasSuffix(line, []byte("\n")) {
			return events // the connection broke within this event
		}
		line = bytes.TrimRight(line, "\r\n")
		if value, ok := bytes.CutPrefix(line, []byte("data:")); ok {
			data = append(data, bytes.TrimPrefix(value, []byte(" ")))
		} else if len(line) == 0 {
			flush()
		}
	}
	flush()
	return events
}
