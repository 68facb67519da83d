// Package judge asks a language model whether each row of an audit is stated
// faithfully. Its answers are opinions: they never set a person's mark.
package judge

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/lean"
	"flare/session"
	"flare/verify"
	"flare/verify/audit"
	"flare/verify/llm"
)

// Result is what the model said.
type Result struct {
	Model    string
	Opinions []session.Review // each a session.Opinion, for the caller to store
	Asked    int              // rows; the model may have passed over some
	Usage    session.Usage
}

// Doubts counts the rows that the model doubts.
func (r Result) Doubts() (count int) {
	for _, opinion := range r.Opinions {
		if opinion.Doubt {
			count++
		}
	}
	return count
}

func (r Result) String() string {
	return fmt.Sprintf("%s gave an opinion on %d of %d rows, and doubts %d.", r.Model, len(r.Opinions), r.Asked, r.Doubts())
}

// Judge is one request for opinions. It copies what it needs, so the audit may
// be marked while the model works.
type Judge struct {
	task      verify.Task
	questions []question
}

// question is about the rows of one file.
type question struct {
	prompt string
	rows   []session.AuditRow
}

// New prepares a question for each audited file.
func New(a *audit.Audit, settings session.Settings, host verify.Host) *Judge {
	j := &Judge{task: verify.Task{Settings: settings, Host: host}}
	for _, file := range lean.Files() {
		rows := slices.DeleteFunc(slices.Clone(a.Rows), func(row *audit.Row) bool { return row.File != file })
		if len(rows) == 0 {
			continue
		}
		q := question{prompt: prompt(a, rows, settings.Blind)}
		for _, row := range rows {
			q.rows = append(q.rows, session.AuditRow{Key: row.Key, Fingerprint: row.Fingerprint})
		}
		j.questions = append(j.questions, q)
	}
	return j
}

// Model names the model that would be asked, or is "" if none can be chosen.
func (j *Judge) Model() string { return llm.Model(j.task.Settings, j.task.Host.Getenv) }

// Plan says what is missing, and the most that the questions can cost.
func (j *Judge) Plan() verify.Plan {
	prompts := make([]string, len(j.questions))
	for i, q := range j.questions {
		prompts[i] = q.prompt
	}
	return llm.Plan(j.task, prompts...)
}

type answer struct {
	Rows []struct {
		Row     string `json:"row"`
		Reason  string `json:"reason"`
		Opinion string `json:"opinion" enum:"faithful,unfaithful,unsure"`
	} `json:"rows"`
}

// Ask puts the questions. With an error, the result holds the opinions that had
// been paid for by then.
func (j *Judge) Ask(ctx context.Context) (Result, error) {
	log := &secrets{}
	client, err := llm.Open(j.task, log)
	if err != nil {
		return Result{}, err
	}
	result := Result{Model: client.Model()}
	for _, q := range j.questions {
		result.Asked += len(q.rows)
	}
	for _, q := range j.questions {
		got, err := llm.Ask[answer](ctx, client, q.prompt)
		result.Usage = client.Usage()
		if err != nil {
			return result, errors.New(log.hide("the judge gave no answer: " + err.Error()))
		}
		result.Opinions = append(result.Opinions, q.opinions(got, result.Model, log)...)
	}
	return result, nil
}

// opinions keeps one for each row that was asked about. Of two that conflict, the
// doubt stands.
func (q question) opinions(got answer, model string, log *secrets) []session.Review {
	var opinions []session.Review
	for _, row := range q.rows {
		var opinion *session.Review
		for _, said := range got.Rows {
			if strings.Trim(said.Row, " `") == row.Key && (opinion == nil || !opinion.Doubt) {
				opinion = &session.Review{Kind: session.Opinion, By: model, Row: &row, Doubt: said.Opinion != "faithful", Note: log.hide(said.Reason)}
			}
		}
		if opinion != nil {
			opinions = append(opinions, *opinion)
		}
	}
	return opinions
}

// secrets is a log that keeps only what must be concealed, since the judge's
// exchange is no part of a run's evidence.
type secrets struct{ values []string }

func (s *secrets) Conceal(values ...string) { s.values = append(s.values, values...) }
func (*secrets) Append(...session.Event)    {}
func (*secrets) Save(string, []byte)        {}
func (*secrets) SaveLine(string, []byte)    {}
func (*secrets) Dir() string                { return "" }

func (s *secrets) hide(text string) string {
	const shortest = 5
	for _, value := range s.values {
		if len(value) >= shortest {
			text = strings.ReplaceAll(text, value, "[concealed]")
		}
	}
	return text
}
