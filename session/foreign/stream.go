package foreign

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"flare/lean"
	"flare/session"
	"flare/session/agent"
)

// A stream with no closing event gives no sign of whether its writer lives, so
// it counts as live for a while after its last change.
const (
	briefSilence = 20 * time.Second // for a file that may just have been copied
	longSilence  = 5 * time.Minute  // for one known to be a run in progress
)

func (i Importer) openStream(path string, info fs.FileInfo) (session.Import, error) {
	settings, err := detect(path)
	if err != nil {
		return session.Import{}, err
	}
	return session.Import{
		Meta: session.Meta{
			ID: idOf(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)), path), Method: method,
			Created: info.ModTime().UTC(), Origin: path,
			Settings: settings,
		},
		Feed: func() session.Feed { return &streamFeed{stream: newStream(path, agent.Options{Prices: i.Prices})} },
	}, nil
}

// detect reads a file until a line shows which CLI wrote it.
func detect(path string) (session.Settings, error) {
	file, err := os.Open(path)
	if err != nil {
		return session.Settings{}, err
	}
	defer func() { _ = file.Close() }()
	parser := agent.NewParser(agent.Options{})
	lines := &agent.Lines{Each: func(line []byte) { parser.Line(line) }}
	text := decoding(lines)
	const chunk, most = 16 << 10, 128 << 20
	var size int64
	for parser.Harness() == "" && err == nil && size < most {
		var n int64
		n, err = io.CopyN(text, file, chunk)
		size += n
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return session.Settings{}, err
	}
	lines.Flush()
	switch {
	case size == 0:
		return session.Settings{}, fmt.Errorf("%s is empty, so it is %w: if an agent is about to write it, try again in a moment", path, session.ErrNotImportable)
	case parser.Harness() == "":
		return session.Settings{}, fmt.Errorf("%s is %w: flare reads the output of `claude -p --output-format stream-json --verbose`, `codex exec --json` and `opencode run --format json`", path, session.ErrNotImportable)
	}
	return session.Settings{Method: method, Harness: parser.Harness(), Model: parser.Model()}, nil
}

// decoding undoes the UTF-16 in which PowerShell saves a program's output.
func decoding(to io.Writer) io.Writer {
	return transform.NewWriter(to, unicode.BOMOverride(transform.Nop))
}

// stream reads a raw stream as it grows.
type stream struct {
	path    string
	options agent.Options

	parser *agent.Parser
	lines  *agent.Lines
	text   io.Writer
	offset int64
	events []session.Event

	changed  time.Time
	seenGrow bool
}

func newStream(path string, options agent.Options) *stream {
	options.Rebuild = true
	s := &stream{path: path, options: options}
	s.restart()
	return s
}

func (s *stream) restart() {
	s.parser, s.offset = agent.NewParser(s.options), 0
	s.lines = &agent.Lines{Each: func(line []byte) { s.events = append(s.events, s.parser.Line(line)...) }}
	s.text = decoding(s.lines)
}

// read parses what is new, and reports whether there was any.
func (s *stream) read() (grew bool, err error) {
	info, err := os.Stat(s.path)
	if err != nil {
		return false, err
	}
	if !info.Mode().IsRegular() {
		return false, fmt.Errorf("%s: %w", s.path, lean.ErrNotRegular)
	}
	s.changed = info.ModTime()
	if info.Size() == s.offset {
		return false, nil
	}
	if info.Size() < s.offset {
		s.events = append(s.events, session.Notice(lean.Warning, "The file was written anew, so the stream starts again here."))
		s.restart()
	}
	s.seenGrow = s.seenGrow || s.offset > 0
	file, err := os.Open(s.path)
	if err != nil {
		return false, err
	}
	defer func() { _ = file.Close() }()
	n, err := io.Copy(s.text, io.NewSectionReader(file, s.offset, info.Size()-s.offset))
	s.offset += n
	if json.Valid(s.lines.Pending()) { // whole but for its end of line
		s.lines.Flush()
	}
	return true, err
}

// settle adds what follows from the stream's having stopped. A line that is cut
// stays pending, in case its rest still comes.
func (s *stream) settle() {
	if pending := strings.TrimSpace(string(s.lines.Pending())); pending != "" {
		s.events = append(s.events, session.Notice(lean.Warning, fmt.Sprintf("The stream's last line is cut short after %d bytes.", len(pending))))
	}
	s.events = append(s.events, s.parser.Close()...)
}

func (s *stream) take() []session.Event {
	events := s.events
	s.events = nil
	return events
}

// outcome says how the stream ended. It has no verdict: flare has checked nothing.
func (s *stream) outcome(proof string) session.Outcome {
	ending := s.parser.Ending()
	outcome := session.Outcome{
		State: session.Failed, Reason: ending.Reason(s.parser.Harness()),
		RateLimited: ending.Cause == agent.RateLimited, CostUSD: s.parser.Usage().Cost(),
	}
	switch marker, reason := agent.MarkerOf(proof); {
	case marker == agent.NotReformulation:
		outcome.State, outcome.Claimed = session.Done, claimedNo
		outcome.Reason = "The agent says that B is not a reformulation of A: " + reason
	case marker != "":
		outcome.Reason = fmt.Sprintf("The agent reported that its tools were broken: %s: %s", marker, reason)
	case ending.Cause == agent.CutShort:
		outcome.State = session.Interrupted
	case ending.Cause == agent.Finished:
		outcome.State = session.Done
		outcome.Reason += " flare has not checked its files."
	}
	return outcome
}

// streamFeed is the feed of a raw stream with nothing beside it.
type streamFeed struct {
	*stream
	settled bool
}

// Next implements session.Feed.
func (f *streamFeed) Next() ([]session.Event, bool, error) {
	grew, err := f.read()
	if err != nil {
		return f.take(), false, err
	}
	f.settled = f.settled && !grew
	patience := briefSilence
	if f.seenGrow {
		patience = longSilence
	}
	live := f.parser.Ending().Cause == agent.CutShort && time.Since(f.changed).Abs() < patience
	if !live && !f.settled {
		f.settled = true
		f.settle()
		proof, known := f.parser.Text(lean.FileProof)
		outcome := f.outcome(proof)
		if !known && outcome.State == session.Done && outcome.Claimed == "" {
			outcome.Reason += " The stream does not show how the proof's file ended, so the agent's answer is only in its last message."
		}
		f.events = append(f.events, session.Event{Kind: session.KindEnd, Outcome: &outcome})
	}
	return f.take(), live, nil
}
