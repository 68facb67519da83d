package methods_test

import (
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/session"
	"flare/verify/llm/llmtest"
	"flare/verify/methods"
	"flare/verify/verifytest"
)

func TestEveryMethodSaysWhetherItTakesProse(t *testing.T) {
	server := llmtest.New(t, "deepseek", llmtest.Reply{Text: `{"reasoning": "Scripted.", "is_reformulation": true}`})
	host := verifytest.Host(t, nil)
	host.Getenv = server.Getenv
	claim := &dataset.Claim{A: dataset.Formulation{Prose: "Minimize x."}, B: dataset.Formulation{Prose: "Minimize 2x."}}
	for name, want := range map[string]string{
		"auto": "Skipped refute (A is a description", "nl": "Scripted.",
		"refute": "A is a description", "execution": "A is a description", "equivamap": "A is a description",
	} {
		method, err := methods.Named(name)
		if err != nil {
			t.Fatal(err)
		}
		got := verifytest.Execute(t, verifytest.Store(t), method, session.Spec{Claim: claim, Settings: session.DefaultSettings()}, host).Outcome
		if answers := name == "auto" || name == "nl"; !strings.Contains(got.Reason, want) || answers != (got.Verdict == session.Likely) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestAutoRefutesWithNothingSetUp(t *testing.T) {
	settings := session.DefaultSettings()
	settings.Refute.Budget = session.Duration(time.Minute) // it ends at the first counterexample
	spec := session.Spec{Claim: datasettest.ClaimOf(t, dataset.Examples(), "p1/a_c"), Settings: settings}
	got := verifytest.Execute(t, verifytest.Store(t), methods.All()[0].Method, spec, verifytest.Host(t, nil)).Outcome
	if got.Verdict != session.Refuted || got.DecidedBy != "refute" || got.Certificate == "" {
		t.Errorf("got %+v", got)
	}
}
