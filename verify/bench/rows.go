package bench

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/session"
	"flare/session/sandbox"
	"flare/verify/llm"
	"flare/verify/methods"
	"flare/verify/nl"
)

// These limits are far above the paper's largest experiment, of 13 rows and 3 repeats.
const (
	maxRows    = 200
	maxRepeats = 100
)

// Row is a method with its settings: one line of each table.
type Row struct {
	Name     string           `json:"name"`
	Repeats  int              `json:"repeats"`
	Settings session.Settings `json:"settings"`
}

// rows expands the grid over the user's settings.
func (g Grid) rows(base session.Settings, getenv func(string) string) ([]Row, error) {
	var rows []Row
	base.Unaided = base.Unaided || g.Unaided
	for _, given := range g.Rows {
		repeats := cmp.Or(given.Repeats, g.Repeats, 1)
		if repeats < 1 || repeats > maxRepeats {
			return nil, g.mistake(fmt.Sprint(repeats), fmt.Errorf("repeats is %d: give a number from 1 to %d", repeats, maxRepeats))
		}
		if given.MaxTokens < 0 || !(given.MaxCostUSD >= 0) {
			return nil, g.mistake("max_", errors.New("max_tokens and max_cost cannot be below 0"))
		}
		all := given.combinations(base)
		if len(rows)+len(all) > maxRows {
			return nil, g.mistake("[[", fmt.Errorf("the grid has over %d rows: split it", maxRows))
		}
		for _, settings := range all {
			if err := g.settle(&settings, getenv); err != nil {
				return nil, err
			}
			row := Row{Name: nameOf(settings), Repeats: repeats, Settings: settings}
			if given.Name != "" && len(all) == 1 {
				row.Name = given.Name
			} else if given.Name != "" {
				row.Name = given.Name + ": " + row.Name
			}
			rows = add(rows, row)
		}
	}
	return rows, nil
}

// add drops a row that varies only what its method ignores, and keeps names apart.
func add(rows []Row, row Row) []Row {
	if slices.ContainsFunc(rows, func(r Row) bool { return r.identity() == row.identity() }) {
		return rows
	}
	name := row.Name
	for n := 2; slices.ContainsFunc(rows, func(r Row) bool { return r.Name == row.Name }); n++ {
		row.Name = fmt.Sprintf("%s #%d", name, n)
	}
	return append(rows, row)
}

// settle checks the words of a row's settings, and pins the model, which would
// otherwise depend on the keys at hand each time the batch goes on.
func (g Grid) settle(s *session.Settings, getenv func(string) string) error {
	if bad := methods.Spell(s); bad != nil {
		return g.mistake(bad.Value, bad)
	}
	if methods.Find(s.Method).Asks && s.Model == "" && s.NL.Model == "" {
		s.NL.Model = llm.Model(*s, getenv)
	}
	return nil
}

// relevant keeps only the settings that can change the method's verdict. So a
// batch may go on with other prices, or in another kind of sandbox.
func relevant(s session.Settings) session.Settings {
	entry := methods.Find(s.Method)
	kept := session.Settings{Method: s.Method, Claim: s.Claim, Timeout: s.Timeout, Scripted: s.Scripted}
	if entry.Agent || entry.Asks {
		kept.Effort, kept.Blind, kept.MaxCostUSD = s.Effort, s.Blind, s.MaxCostUSD
	}
	if entry.Agent {
		kept.Harness, kept.Model = s.Harness, s.Model
		kept.LeanProject, kept.Sandbox = s.LeanProject, sandbox.Settings{Image: s.Sandbox.Image}
	}
	if entry.Asks {
		kept.NL = s.NL
		kept.NL.Model = cmp.Or(s.NL.Model, s.Model)
	}
	if entry.Asks && !entry.Agent && !s.NL.Reasoning {
		kept.Effort = ""
	}
	switch s.Method {
	case "refute", methods.Free, "auto":
		kept.Refute = s.Refute
		if s.Tolerance != session.DefaultSettings().Tolerance { // a batch of format 1 has none, and must stay the same batch
			kept.Tolerance = s.Tolerance
		}
	case "equivamap":
		kept.NL.Variant, kept.Solver = "", s.Solver
	case "execution":
		kept.Solver = s.Solver
	}
	return kept
}

// identity is the same for rows whose runs can stand for each other.
func (r Row) identity() string { return digest(relevant(r.Settings)) }

// nameOf names a row by its method and by what a reader would ask about it.
func nameOf(settings session.Settings) string {
	s := relevant(settings)
	words := []string{s.Method, s.Harness, cmp.Or(s.Model, s.NL.Model), s.Effort}
	if s.Method == "auto" {
		words = []string{s.Method, s.Model, s.Effort}
	}
	if methods.Find(s.Method).Asks && !s.NL.Reasoning {
		words = append(words, "no-reasoning")
	}
	if s.NL.Variant != nl.Variants()[0] {
		words = append(words, s.NL.Variant)
	}
	if s.Claim == session.ClaimOptimum {
		words = append(words, string(s.Claim))
	}
	if s.Blind {
		words = append(words, "blind")
	}
	return strings.Join(strings.Fields(strings.Join(words, " ")), " ")
}
