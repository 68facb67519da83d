package auto_test

import (
	"strings"
	"testing"

	"flare/session"
	"flare/verify/auto"
	"flare/verify/verifytest"
)

func searched(verdict session.Verdict, optimum session.Optimum, strict session.Verdict) script {
	return script{verdict: verdict, answers: &session.Answers{
		Optimum: optimum, OptimumText: "The search's word.", Reformulation: strict, Searched: &session.Searched{Instances: 120},
	}}
}

func TestBothAnswersComeFromAllStages(t *testing.T) {
	const optimum, strict = session.ClaimOptimum, session.ClaimReformulation
	agreed := searched(session.Likely, session.OptimumAgreed, session.Inconclusive)
	dropsPlans := searched(session.Likely, session.OptimumAgreed, session.Refuted)
	opinion := script{verdict: session.Unlikely, answers: &session.Answers{OptimumText: "The model's word."}}
	for name, c := range map[string]struct {
		claim           session.ClaimKind
		stages          [3]script
		verdict, strict session.Verdict
		optimum         session.Optimum
		says            string
	}{
		"the agent is still tried":        {optimum, [3]script{agreed, noKey, proof}, session.Proved, session.Proved, session.OptimumKept, "kept on every"},
		"but not for a refuted claim":     {optimum, [3]script{dropsPlans, noKey, proof}, session.Likely, session.Refuted, session.OptimumAgreed, "Skipped agent (it proves only reformulations"},
		"no proof takes nothing away":     {optimum, [3]script{agreed, noKey, nothing}, session.Likely, session.Inconclusive, session.OptimumAgreed, "The agent found no proof"},
		"nor does the agent's no":         {optimum, [3]script{agreed, noKey, no}, session.Likely, session.Unlikely, session.OptimumAgreed, "The search's word."},
		"a model's no leaves it open":     {optimum, [3]script{agreed, opinion, proof}, session.Unlikely, session.Inconclusive, session.OptimumUnknown, "The search's word. The model's word."},
		"the strict claim keeps the rest": {strict, [3]script{searched(session.Inconclusive, session.OptimumAgreed, ""), yes, noImage}, session.Likely, session.Likely, session.OptimumAgreed, "The search's word."},
		"an instance outweighs a proof":   {strict, [3]script{searched(session.Inconclusive, session.OptimumChanged, ""), noKey, proof}, session.Proved, session.Proved, session.OptimumChanged, "The search's word."},
	} {
		t.Run(name, func(t *testing.T) {
			got := execute(t, &c.stages, func(spec *session.Spec) { spec.Settings.Claim = c.claim }).Outcome
			answers := got.BothAnswers()
			if got.Verdict != c.verdict || answers.Claim != c.claim || answers.Reformulation != c.strict || answers.Optimum != c.optimum ||
				answers.Searched == nil || !strings.Contains(got.Reason+answers.OptimumText, c.says) {
				t.Errorf("got %s (%s) with %+v", got.Verdict, got.Reason, answers)
			}
		})
	}
}

func TestTheAgentStartsWhereAlgebraStoppedUnlessUnaided(t *testing.T) {
	for unaided, want := range map[bool]string{false: "Row 3 is left.", true: ""} {
		agent := proof
		method := auto.Method{Algebra: &script{verdict: session.Inconclusive, lead: "Row 3 is left."}, Refute: new(nothing), Agent: &agent}
		spec := session.Spec{Settings: session.DefaultSettings()}
		spec.Settings.Unaided = unaided
		verifytest.Execute(t, verifytest.Store(t), method, spec, verifytest.Host(t, nil))
		if agent.got.Lead != want {
			t.Errorf("unaided is %v, and the agent got %q", unaided, agent.got.Lead)
		}
	}
}
