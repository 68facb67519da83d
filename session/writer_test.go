package session

import (
	"errors"
	"io"
	"strings"
	"syscall"
	"testing"

	"flare/dataset"
	"flare/lean"
)

// smallDisk is a file on a disk that has room for only so many more bytes.
type smallDisk struct {
	io.WriteCloser
	room int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	n, err := d.WriteCloser.Write(p[:min(len(p), d.room)])
	if d.room -= n; n < len(p) {
		err = syscall.ENOSPC
	}
	return n, err
}

func TestAFullDiskLeavesAnInterruptedRunWithItsFiles(t *testing.T) {
	run, err := (&Store{Dir: t.TempDir()}).Create(Spec{Claim: &dataset.Claim{}})
	if err != nil {
		t.Fatal(err)
	}
	writer, err := run.Write()
	if err != nil {
		t.Fatal(err)
	}
	writer.Append(Revise(lean.FileProof, ByAgent, "kept"))
	writer.events = &smallDisk{writer.events, 20}
	writer.Append(Revise(lean.FileProof, ByAgent, "lost"))
	select {
	case <-writer.Failed():
	default:
		t.Error("the method was not told to stop")
	}
	outcome, err := writer.End(Outcome{State: Done, Verdict: Proved})
	if !errors.Is(err, syscall.ENOSPC) || outcome.Verdict != "" || !strings.Contains(outcome.Reason, "free some space") {
		t.Errorf("End gave %+v, %v", outcome, err)
	}
	timeline, err := run.Timeline()
	if err != nil || timeline.Outcome().State != Interrupted || timeline.Now().Sources()[lean.FileProof] != "kept" {
		t.Errorf("the run opens as %+v, %v", timeline.Outcome(), err)
	}
}
