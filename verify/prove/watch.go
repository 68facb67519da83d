package prove

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"flare/lean"
	"flare/session"
	"flare/session/agent"
	"flare/session/sandbox"
)

// The CLI's own output, in the run's folder.
const (
	streamPath = session.WorkDir + "/agent_output.jsonl"
	stderrPath = "agent_stderr.log"
)

const (
	maxStderrLines  = 5000
	keptStderrLines = 4

	// A refused key is retried for minutes, to no end.
	maxKeyRefusals = 3
)

// halt is why flare stopped an agent.
type halt int

const (
	notHalted halt = iota
	atTimeLimit
	atCostLimit
	afterGrace
	forBadKey
)

// stop is how an agent came to an end.
type stop struct {
	halt     halt
	ending   agent.Ending
	exitCode int
	costUSD  float64
	stderr   []string      // its last lines
	silence  time.Duration // for which it had stalled, or 0
}

// output is a line of the CLI's, with the time at which it came.
type output struct {
	line   []byte
	stderr bool
	at     time.Time
}

// watcher follows a running agent. Only the goroutine in follow uses it.
type watcher struct {
	*attempt
	stop

	box      sandbox.Sandbox
	files    *mirror
	parser   *agent.Parser
	meter    []string
	kill     context.CancelFunc
	lost     error
	deadline time.Time

	heard, metered, stamped time.Time
	nextStall               time.Duration
	waitingFor              *session.ToolCall
	keyRefusals             int
	stderrLines             int
}

// watch runs the CLI to its end. The error is for a cancel or a lost sandbox.
func (a *attempt) watch(ctx context.Context, box sandbox.Sandbox, launch agent.Launch, files *mirror) (stop, error) {
	running, kill := context.WithCancel(ctx)
	defer kill()
	w := &watcher{
		attempt: a, box: box, files: files, meter: launch.Meter, kill: kill,
		parser: agent.NewParser(agent.Options{Model: a.choice.Model, Prices: a.task.Settings.Prices}),
		heard:  time.Now(), deadline: time.Now().Add(a.timeLeft()), nextStall: a.pace.stall,
	}
	outputs := make(chan output, 256)
	var code int
	var err error
	go func() {
		defer close(outputs)
		code, err = runInto(running, box, launch.Command, outputs)
	}()
	// What the agent wrote is still read after a cancel.
	steady := context.WithoutCancel(ctx)
	w.follow(steady, outputs)
	if errors.Is(err, sandbox.ErrLost) {
		w.lost = err
	}
	w.readFiles(steady)
	w.readMeter(steady)
	a.log.Append(w.parser.Close()...)

	w.exitCode, w.ending, w.costUSD = code, w.parser.Ending(), w.parser.Usage().CostUSD
	switch {
	case ctx.Err() != nil:
		return w.stop, context.Cause(ctx)
	case w.lost != nil:
		return w.stop, w.lost
	case w.halt != notHalted:
		return w.stop, nil
	}
	return w.stop, err
}

func runInto(ctx context.Context, box sandbox.Sandbox, command lean.Command, outputs chan<- output) (int, error) {
	stdout := &agent.Lines{Each: func(line []byte) { outputs <- output{bytes.Clone(line), false, time.Now()} }}
	stderr := &agent.Lines{Each: func(line []byte) { outputs <- output{bytes.Clone(line), true, time.Now()} }}
	defer stdout.Flush()
	defer stderr.Flush()
	command.Stdout, command.Stderr = stdout, stderr
	return box.Run(ctx, command)
}

func (w *watcher) follow(ctx context.Context, outputs <-chan output) {
	ticker := time.NewTicker(w.pace.poll)
	defer ticker.Stop()
	timeUp := w.pace.after(w.timeLeft())
	for {
		select {
		case <-timeUp:
			w.haltWith(atTimeLimit, "The time limit of %s is reached. The files are kept and checked as they stand.", short(w.limit))
		case out, open := <-outputs:
			if !open {
				return
			}
			w.take(ctx, out)
		case <-ticker.C:
			// With lines waiting, the files may be ahead of the transcript.
			if len(outputs) == 0 {
				w.readFiles(ctx)
				w.heedSilence()
			}
			if time.Since(w.metered) >= w.pace.meter {
				w.readMeter(ctx)
			}
		}
		w.enforceLimits()
	}
}

func (w *watcher) take(ctx context.Context, out output) {
	if !out.stderr {
		w.heard, w.silence, w.nextStall = out.at, 0, w.pace.stall
	}
	if !out.stderr && agent.IsFragment(out.line) {
		return
	}
	line := []byte(w.credential.Conceal(string(out.line)))
	if out.stderr {
		w.takeComplaint(line)
		return
	}
	w.log.SaveLine(streamPath, line)
	events := w.parser.Line(line)
	w.stamp(events, out.at)
	if len(events) > 0 && w.parser.Ending().Retrying == agent.BadKey {
		w.keyRefusals++
	}
	for _, event := range events {
		w.log.Append(event)
		switch event.Kind {
		case session.KindToolCall:
			w.waitingFor, w.keyRefusals = event.Call, 0
		case session.KindToolResult: // a revision goes before the diagnostics about it
			w.waitingFor = nil
			w.readFiles(ctx)
		default:
		}
	}
}

func (w *watcher) takeComplaint(line []byte) {
	w.stderrLines++
	if w.stderrLines <= maxStderrLines {
		w.log.SaveLine(stderrPath, line)
	}
	w.log.Append(w.parser.Complaint(line)...)
	if text := strings.TrimSpace(string(line)); text != "" {
		w.stderr = append(w.stderr[max(0, len(w.stderr)-keptStderrLines+1):], text)
	}
}

// stamp puts a line's events on this machine's clock, keeping the gaps between
// them: a sandbox's clock may be off, but it alone knows when a call began.
func (w *watcher) stamp(events []session.Event, arrived time.Time) {
	if len(events) == 0 {
		return
	}
	last := slices.MaxFunc(events, func(a, b session.Event) int { return a.At.Compare(b.At) }).At
	for i := range events {
		at := arrived
		if !events[i].At.IsZero() {
			at = arrived.Add(events[i].At.Sub(last))
		}
		if at.After(w.stamped) {
			w.stamped = at
		}
		events[i].At = w.stamped.UTC().Truncate(time.Millisecond)
	}
}

// readPatience bounds a reading from a daemon that has stopped answering.
const readPatience = 30 * time.Second

func (w *watcher) readFiles(ctx context.Context) {
	if w.lost != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, readPatience)
	defer cancel()
	if err := w.files.update(ctx); errors.Is(err, sandbox.ErrLost) { // any other fault may pass
		w.lost = err
		w.kill()
	}
}

func (w *watcher) readMeter(ctx context.Context) {
	if w.meter == nil || w.lost != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, readPatience)
	defer cancel()
	var printed bytes.Buffer
	if _, err := w.box.Run(ctx, lean.Command{Args: w.meter, Stdout: &printed}); err == nil {
		w.log.Append(w.parser.Metered(printed.Bytes())...)
	}
	w.metered = time.Now()
}

func (w *watcher) heedSilence() {
	silence := time.Since(w.heard)
	switch cause := w.parser.Ending().Cause; {
	case w.halt != notHalted:
	case cause != agent.CutShort && silence >= w.pace.grace:
		w.haltWith(afterGrace, "%s gave its result but did not exit, so flare stopped it.", w.choice.Title)
	case cause == agent.CutShort && silence >= w.pace.stall:
		w.silence = silence
		if silence < w.nextStall {
			return
		}
		w.nextStall = 2 * silence
		waiting := ""
		if w.waitingFor != nil {
			waiting = ", waiting for " + strings.TrimSpace(w.waitingFor.Name+" "+w.waitingFor.Summary)
		}
		w.notice(lean.Warning, "The agent has stalled: silent for %s%s. It is stopped at the time limit, in %s.", short(silence), waiting, short(max(0, time.Until(w.deadline))))
	}
}

func (w *watcher) enforceLimits() {
	settings := &w.task.Settings
	switch {
	case w.halt != notHalted:
	case w.parser.Ending().Cause != agent.CutShort: // it has nothing left to spend on
	case settings.MaxCostUSD > 0 && w.spentUSD+w.parser.Usage().CostUSD >= settings.MaxCostUSD:
		w.haltWith(atCostLimit, "The cost limit of %s is reached. The files are kept and checked as they stand.", dollars(settings.MaxCostUSD))
	case w.keyRefusals >= maxKeyRefusals:
		w.haltWith(forBadKey, "The provider keeps refusing the credential, so flare stopped %s.", w.choice.Title)
	}
}

func (w *watcher) haltWith(why halt, format string, args ...any) {
	if w.halt == notHalted {
		w.halt = why
		w.notice(lean.Warning, format, args...)
		w.kill()
	}
}
