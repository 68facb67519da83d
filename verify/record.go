package verify

import "flare/session"

// Record is a run's result as `flare verify --json` and `flare bench --json`
// print it.
type Record struct {
	Pair        string           `json:"pair"`
	Method      string           `json:"method"`
	Verdict     *session.Verdict `json:"verdict"` // null after an error
	Reason      string           `json:"reason"`
	Run         string           `json:"run"`
	Certificate *string          `json:"certificate"`
	Seconds     float64          `json:"seconds"`
	CostUSD     *float64         `json:"cost_usd"` // null when unknown

	State     session.State     `json:"state"`
	DecidedBy string            `json:"decided_by,omitempty"`
	Error     string            `json:"error,omitempty"`
	Scripted  bool              `json:"scripted,omitempty"`
	Used      *session.ModelUse `json:"used,omitempty"`

	Claim             session.ClaimKind `json:"claim"`
	Optimum           session.Optimum   `json:"optimum"`
	OptimumText       string            `json:"optimum_text,omitempty"`
	Reformulation     session.Verdict   `json:"reformulation,omitempty"`
	ReformulationText string            `json:"reformulation_text,omitempty"`
	Searched          *session.Searched `json:"searched"` // null if there was no search
}

// NewRecord describes how a run ended.
func NewRecord(run *session.Run, outcome session.Outcome) Record {
	record := Record{
		Pair: run.Pair, Method: run.Method, Reason: outcome.Reason, Run: run.ID, Seconds: outcome.Seconds,
		CostUSD: outcome.CostUSD, State: outcome.State, DecidedBy: outcome.DecidedBy, Scripted: run.Scripted, Used: outcome.Used,
	}
	if outcome.State == session.Done {
		answers := outcome.BothAnswers()
		record.Verdict, record.Claim, record.Searched = &outcome.Verdict, answers.Claim, answers.Searched
		record.Optimum, record.OptimumText = answers.Optimum, answers.OptimumText
		record.Reformulation, record.ReformulationText = answers.Reformulation, answers.ReformulationText
	} else {
		claim, _ := run.Claim() // without one, the default stands
		record.Error, record.Optimum = outcome.Reason, session.OptimumUnknown
		record.Claim = Task{Claim: claim, Settings: run.Settings}.Asked()
	}
	if path := run.CertificatePath(outcome); path != "" {
		record.Certificate = &path
	}
	return record
}
