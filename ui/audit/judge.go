package audit

import (
	"context"
	"errors"
	"fmt"

	tea "github.com/charmbracelet/bubbletea"

	"flare/ui/kit"
	"flare/ui/text"
	"flare/verify/audit"
	"flare/verify/judge"
)

// planned is a judge that has yet to be confirmed, and judged one that has ended.
type (
	planned struct {
		judge   *judge.Judge
		journal audit.Journal
		cost    string
	}
	judged struct {
		result   judge.Result
		canceled bool
		err      error
	}
)

func (s *Screen) planJudge() tea.Cmd {
	j, journal := judge.New(s.state.audit, s.env.Settings, s.env.Host), s.state.journal
	return func() tea.Msg {
		plan := j.Plan()
		if err := plan.Err(); err != nil {
			return kit.Failure{Err: err}
		}
		return planned{j, journal, plan.Cost}
	}
}

func (s *Screen) confirmJudge(p planned) tea.Cmd {
	return kit.Do(&kit.Confirm{
		Title: "Ask " + text.Line(p.judge.Model()) + " to judge each row?",
		Body:  "This sends the rows and their Lean to the model's provider. Its opinions are shown as a model's, and mark no row.\n\nCost: " + p.cost,
		Verb:  "ask",
		OnYes: func() tea.Cmd {
			ctx, stop := context.WithCancel(s.env.Context)
			s.stopJudge = stop
			return func() tea.Msg {
				result, err := p.judge.Ask(ctx)
				if len(result.Opinions) > 0 {
					err = errors.Join(err, p.journal.AddReviews(result.Opinions...))
				}
				return judged{result, ctx.Err() != nil, err}
			}
		},
	})
}

func (s *Screen) takeOpinions(j judged) tea.Cmd {
	s.stopJudge()
	s.stopJudge = nil
	said := kit.Say(fmt.Sprintf("%s Cost: %s.", text.Line(j.result.String()), text.Dollars(j.result.Usage.Cost())))
	if j.err != nil && !j.canceled {
		said = kit.Fail(j.err)
	}
	return tea.Batch(s.refresh(), said)
}
