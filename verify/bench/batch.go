// Package bench runs methods over many pairs, and scores their verdicts against
// the labels. A batch is a folder that any process may read while one writes it.
package bench

import (
	"slices"
	"time"

	"flare/session"
	"flare/verify"
)

// formatVersion is the newest version of grids and batches that this release reads.
const formatVersion = 1

// Manifest is batch.json: what was asked for when the batch last started.
type Manifest struct {
	Format  int       `json:"format"`
	ID      string    `json:"id"`
	About   string    `json:"about,omitempty"`
	Dataset string    `json:"dataset"`
	Started time.Time `json:"started"`
	Command string    `json:"command,omitempty"` // that goes on with it
	Rows    []Row     `json:"rows"`
	Pairs   []Pair    `json:"pairs"`
}

// Pair is what scoring needs to know of a pair.
type Pair struct {
	ID      string `json:"id"`
	Problem string `json:"problem"`
	Source  string `json:"source,omitempty"`
	Label   *bool  `json:"label"`
	Claim   string `json:"claim,omitempty"` // a digest: a run of another version does not count
	Error   string `json:"error,omitempty"` // why its files could not be read
}

// Runs returns the number of runs that make the batch complete.
func (m *Manifest) Runs() (count int) {
	for _, row := range m.Rows {
		count += row.Repeats * len(m.Pairs)
	}
	return count
}

// Scripted reports whether a script stands in for a model or for Lean.
func (m *Manifest) Scripted() bool {
	return slices.ContainsFunc(m.Rows, func(row Row) bool { return row.Settings.Scripted })
}

// Cell is one row's attempt at one pair, in one repeat.
type Cell struct {
	Row    *Row
	Pair   *Pair
	Repeat int // from 1

	Run     string // the id of its latest run, if it has had one
	Running bool
	Result  *verify.Record // nil until it has finished, with a verdict or an error

	key cellKey
}

// cellKey names a cell in the log.
type cellKey struct {
	Row    int    `json:"row"`
	Pair   string `json:"pair"`
	Claim  string `json:"claim"`
	Repeat int    `json:"repeat"`
}

// Verdict returns the cell's verdict, or "" if it has none.
func (c *Cell) Verdict() session.Verdict {
	if c.Result == nil || c.Result.Verdict == nil {
		return ""
	}
	return *c.Result.Verdict
}

// Failed reports whether the cell has finished with no verdict.
func (c *Cell) Failed() bool { return c.Result != nil && c.Result.Verdict == nil }

// State is where a batch stands.
type State string

// The states of a batch. All but Done go on when its command is given again.
const (
	Running     State = "running"
	Paused      State = "paused" // waiting for a rate or quota limit to pass
	Stopped     State = "stopped"
	Interrupted State = "interrupted" // its writer is gone
	Done        State = "done"
)

// Status is a state with its cause.
type Status struct {
	State  State     `json:"state"`
	Reason string    `json:"reason,omitempty"`
	Until  time.Time `json:"until,omitzero"` // when a pause ends
}

// entry is a line of log.jsonl: a status, or the start or end of a run.
type entry struct {
	At     time.Time `json:"at"`
	Status *Status   `json:"status,omitempty"`

	Cell *cellKey `json:"cell,omitempty"`
	Run  string   `json:"run,omitempty"`

	// An end has a Result, or Again if the run does not count. Again with no
	// run takes back an earlier result.
	Result   *verify.Record `json:"result,omitempty"`
	Again    bool           `json:"again,omitempty"`
	SpentUSD float64        `json:"spent_usd,omitempty"` // a lower bound if the cost is unknown
	Unknown  bool           `json:"cost_unknown,omitempty"`
}

// Batch is a batch as it stood when it was read: a fold over its log.
type Batch struct {
	Manifest
	Status
	Dir   string
	Cells []*Cell // repeat by repeat and pair by pair, the order in which they run

	// Spent covers every run, those that had to be done again included.
	Spent session.Usage

	cells     map[cellKey]*Cell
	open      map[string]cellKey // the runs that have started and not ended
	abandoned map[string]bool    // the runs that do not count
	stamp     string
}

func newBatch(dir string, manifest Manifest) *Batch {
	b := &Batch{Manifest: manifest, Dir: dir, cells: map[cellKey]*Cell{}, open: map[string]cellKey{}, abandoned: map[string]bool{}}
	repeats := 0
	for _, row := range b.Rows {
		repeats = max(repeats, min(row.Repeats, maxRepeats))
	}
	for repeat := 1; repeat <= repeats; repeat++ {
		for p := range b.Pairs {
			for r := range b.Rows {
				if repeat <= b.Rows[r].Repeats {
					b.addCell(r, &b.Pairs[p], repeat)
				}
			}
		}
	}
	return b
}

func (b *Batch) addCell(row int, pair *Pair, repeat int) {
	cell := &Cell{Row: &b.Rows[row], Pair: pair, Repeat: repeat, key: cellKey{row, pair.ID, pair.Claim, repeat}}
	if pair.Error != "" {
		cell.Result = &verify.Record{
			Pair: pair.ID, Method: cell.Row.Settings.Method, State: session.Failed, Reason: pair.Error, Error: pair.Error, CostUSD: new(0.0),
		}
	}
	b.Cells, b.cells[cell.key] = append(b.Cells, cell), cell
}

func (b *Batch) apply(e entry) {
	if e.Status != nil {
		b.Status = *e.Status
	}
	if e.Cell == nil {
		return
	}
	b.Spent = b.Spent.Plus(session.Usage{CostUSD: e.SpentUSD, CostUnknown: e.Unknown})
	starts := e.Result == nil && !e.Again
	if delete(b.open, e.Run); starts {
		b.open[e.Run] = *e.Cell
	}
	if e.Run != "" && (e.Again || e.Result != nil && e.Result.State == session.Interrupted) {
		b.abandoned[e.Run] = true
	}
	if cell := b.cells[*e.Cell]; cell != nil {
		cell.Run, cell.Running, cell.Result = e.Run, starts, e.Result
	}
}

// Progress counts a batch's cells.
type Progress struct {
	Total    int `json:"total"`
	Finished int `json:"finished"` // errors included
	Running  int `json:"running"`
	Errors   int `json:"errors"`
}

// Progress counts the cells as they stand.
func (b *Batch) Progress() Progress {
	p := Progress{Total: len(b.Cells)}
	for _, cell := range b.Cells {
		p.Finished += count(cell.Result != nil)
		p.Running += count(cell.Running)
		p.Errors += count(cell.Failed())
	}
	return p
}

// Remaining estimates the time to the end from the runs so far. It is 0 when
// there is nothing to go by.
func (b *Batch) Remaining() time.Duration {
	seconds, answered, left := map[*Row]float64{}, map[*Row]int{}, map[*Row]int{}
	for _, cell := range b.Cells {
		if cell.Verdict() != "" {
			seconds[cell.Row] += cell.Result.Seconds
			answered[cell.Row]++
		} else if cell.Result == nil {
			left[cell.Row]++
		}
	}
	total, jobs := 0.0, b.Progress().Running
	for row, n := range left {
		if answered[row] == 0 || jobs == 0 {
			return 0
		}
		total += seconds[row] / float64(answered[row]) * float64(n) / float64(jobs)
	}
	return time.Duration(total * float64(time.Second))
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
