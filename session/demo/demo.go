// Package demo scripts a run on an embedded example, so that the workbench has
// something to play on a machine with no Docker and no key.
package demo

import (
	"fmt"
	"time"

	"flare/dataset"
	"flare/session"
	"flare/session/agent"
)

const pairName = "p1/a_b"

// The demo has a fixed date, so that it lists and draws the same every time.
var started = time.Date(2026, time.January, 1, 12, 0, 0, 0, time.UTC)

// Run returns the demo, for session.Store.Demo.
func Run() (session.Import, error) {
	pair, err := dataset.Examples().Pair(pairName)
	if err != nil {
		return session.Import{}, fmt.Errorf("the demo's pair: %w", err)
	}
	return session.Import{
		Meta: session.Meta{
			ID: session.DemoID, Pair: pairName, Method: "agent", Created: started, Scripted: true, Origin: "the built-in demo",
			Settings: session.Settings{Method: "agent", Harness: agent.ClaudeCode, Scripted: true},
		},
		Claim: pair.Claim,
		Feed:  func() session.Feed { return &feed{pair: pair} },
	}, nil
}

type feed struct {
	pair   *dataset.Pair
	played bool
}

// Next implements session.Feed.
func (f *feed) Next() ([]session.Event, bool, error) {
	if f.played {
		return nil, false, nil
	}
	f.played = true
	claim, err := f.pair.Claim()
	if err != nil {
		return nil, false, err
	}
	reference, err := f.pair.Reference()
	if err != nil {
		return nil, false, err
	}
	return story(claim, reference), false, nil
}
