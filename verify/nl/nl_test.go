package nl_test

import (
	"encoding/json"
	"io/fs"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/milp/testenv"
	"flare/session"
	"flare/verify"
	"flare/verify/llm/llmtest"
	"flare/verify/nl"
	"flare/verify/verifytest"
)

func execute(t *testing.T, claim *dataset.Claim, settings session.Settings, getenv func(string) string) verifytest.Run {
	t.Helper()
	settings.Method = "nl"
	return verifytest.Execute(t, verifytest.Store(t), nl.Method{}, session.Spec{Claim: claim, Settings: settings}, verify.Host{Getenv: getenv})
}

func texts(run verifytest.Run, kind session.Kind) string {
	var all []string
	for _, event := range run.Events {
		if event.Kind == kind {
			all = append(all, event.Text)
		}
	}
	return strings.Join(all, "\n")
}

var cached = session.Tokens{Input: 1000, CacheRead: 4000, Output: 500}

func say(text string) llmtest.Reply {
	return llmtest.Reply{Thinking: "Take n = 2.", Text: text, Tokens: cached}
}

var (
	yes = say(`{"reasoning": "Use the identity.", "is_reformulation": true}`)
	no  = say(`{"reasoning": "The cut removes a tour.", "is_reformulation": false}`)
)

func TestEachProviderInEachSituation(t *testing.T) {
	// The cost of one reply, worked out by hand from the paper's prices.
	models := map[string]struct {
		name string
		cost float64
	}{
		"anthropic":  {"claude-opus-5", 0.005 + 0.002 + 0.0125},
		"openai":     {"gpt-5.6-sol", 0.005 + 0.002 + 0.015},
		"deepseek":   {"deepseek-v4-pro", 0.00132 + 0.000176 + 0.00198},
		"compatible": {"local-model", 0.001 + 0.0004 + 0.001},
	}
	cut := say(`{"reasoning": "On the one hand`)
	cut.Truncated = true
	const unknown = -1
	situations := map[string]struct {
		replies  []llmtest.Reply
		verdict  session.Verdict // none for an error
		reason   string
		requests int
		billed   int // replies
		limited  bool
	}{
		"yes":                {[]llmtest.Reply{yes}, session.Likely, "Use the identity.", 1, 1, false},
		"no":                 {[]llmtest.Reply{no}, session.Unlikely, "removes a tour", 1, 1, false},
		"truncated":          {[]llmtest.Reply{cut}, session.Inconclusive, "budget of 16384 tokens", 1, 1, false},
		"refused":            {[]llmtest.Reply{{Refusal: "I won't.", Tokens: cached}}, session.Inconclusive, "refused", 1, 1, false},
		"bad JSON then good": {[]llmtest.Reply{say(`{"reasoning": "\sum"`), yes}, session.Likely, "", 2, 2, false},
		"no conclusion":      {[]llmtest.Reply{say(`{"reasoning": "Hm."}`)}, session.Inconclusive, "is_reformulation is missing", 3, 3, false},
		"429 then good":      {[]llmtest.Reply{llmtest.Failure(429, "slow down"), yes}, session.Likely, "", 2, 1, false},
		"429 for good":       {[]llmtest.Reply{llmtest.Failure(429, "slow down")}, "", "slow down", 5, 0, true},
		"529 then good":      {[]llmtest.Reply{llmtest.Failure(529, "Overloaded"), no}, session.Unlikely, "", 2, 1, false},
		"529 for good":       {[]llmtest.Reply{llmtest.Failure(529, "Overloaded")}, "", "Overloaded", 5, 0, true},
		"500 for good":       {[]llmtest.Reply{llmtest.Failure(500, "Oops")}, "", "Oops", 5, 0, false},
		"401":                {[]llmtest.Reply{llmtest.Failure(401, "bad key "+llmtest.Key)}, "", "_API_KEY", 1, 0, false},
		"hang":               {[]llmtest.Reply{{Hang: true}}, session.Inconclusive, "time limit", unknown, unknown, false},
	}
	claim := datasettest.ClaimOf(t, dataset.Examples(), "p1/a_b")
	for _, provider := range llmtest.Providers() {
		for name, want := range situations {
			t.Run(provider+"/"+name, func(t *testing.T) {
				server := llmtest.New(t, provider, want.replies...)
				settings := session.DefaultSettings()
				settings.Model = models[provider].name
				settings.Prices = session.Prices{"local-model": {Input: 1, CacheRead: 0.1, Output: 2}}
				if name == "hang" {
					settings.Timeout = session.Duration(100 * time.Millisecond)
				}
				run := execute(t, claim, settings, server.Getenv)
				got := run.Outcome
				if got.Verdict != want.verdict || !strings.Contains(got.Reason, want.reason) || got.RateLimited != want.limited {
					t.Errorf("got %+v", got)
				}
				if n := len(server.Requests()); want.requests != unknown && n != want.requests {
					t.Errorf("%d requests, want %d", n, want.requests)
				}
				cost := float64(want.billed) * models[provider].cost
				if (got.CostUSD == nil) != (want.billed == unknown) || got.CostUSD != nil && math.Abs(*got.CostUSD-cost) > 1e-12 {
					t.Errorf("cost %v, want %v", got.CostUSD, cost)
				}
				assertNoKey(t, run.Dir)
			})
		}
	}
}

func assertNoKey(t *testing.T, dir string) {
	t.Helper()
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(path)
		if strings.Contains(string(content), llmtest.Key) {
			t.Errorf("%s holds the key", path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheTranscriptShowsTheWholeExchange(t *testing.T) {
	for _, provider := range llmtest.Providers() {
		server := llmtest.New(t, provider, no)
		settings := session.DefaultSettings()
		settings.NL.Provider, settings.NL.Model = provider, "some-model"
		run := execute(t, datasettest.ClaimOf(t, dataset.Examples(), "p1/a_c"), settings, server.Getenv)
		if texts(run, session.KindPrompt) != server.Requests()[0].Prompt ||
			texts(run, session.KindThinking) != "Take n = 2." ||
			texts(run, session.KindMessage) != "The cut removes a tour.\n\nAnswer: B is not a reformulation of A." {
			t.Errorf("%s: got %+v", provider, run.Events)
		}
		if run.Outcome.CostUSD != nil {
			t.Errorf("%s: a model with no price cost %v", provider, *run.Outcome.CostUSD)
		}
	}
}

// sent returns the prompt that reaches the provider.
func sent(t *testing.T, server *llmtest.Server, claim *dataset.Claim, variant string, blind bool) string {
	t.Helper()
	settings := session.DefaultSettings()
	settings.NL.Variant, settings.Blind = variant, blind
	if outcome := execute(t, claim, settings, server.Getenv).Outcome; outcome.State != session.Done {
		t.Fatalf("got %+v", outcome)
	}
	requests := server.Requests()
	return requests[len(requests)-1].Prompt
}

func TestVariants(t *testing.T) {
	server := llmtest.New(t, "anthropic", yes)
	claim := &dataset.Claim{A: dataset.Formulation{Assumptions: []dataset.Row{
		{LaTeX: "stated > 0", Description: "This cut is invalid."}, {LaTeX: "implied > 0", Implicit: true},
	}}}
	marks := []string{"stated > 0", "implied > 0", "strictly increasing", "Assume nothing", "reasonable assumptions", "cut is invalid"}
	for _, c := range []struct {
		variant string
		blind   bool
		want    string // for each mark, whether the prompt has it
	}{
		{"", false, "yyyyny"},
		{"baseline", true, "yyyynn"},
		{"No_Definition", false, "yynyny"},
		{"allow-implicit", false, "ynynny"},
	} {
		prompt := sent(t, server, claim, c.variant, c.blind)
		for i, mark := range marks {
			if strings.Contains(prompt, mark) != (c.want[i] == 'y') {
				t.Errorf("variant %q, blind %v: wrong about %q", c.variant, c.blind, mark)
			}
		}
	}
}

func TestTheOptimumClaimIsAskedInItsOwnWords(t *testing.T) {
	server := llmtest.New(t, "anthropic", say(`{"reasoning": "Only poor plans go.", "keeps_optimum": true}`))
	settings := session.DefaultSettings()
	settings.Claim = session.ClaimOptimum
	outcome := execute(t, &dataset.Claim{}, settings, server.Getenv).Outcome
	answers, prompt := outcome.BothAnswers(), server.Requests()[0].Prompt
	if outcome.Verdict != session.Likely || answers.Reformulation != session.Inconclusive || !strings.Contains(answers.OptimumText, "B keeps A's optimum") {
		t.Errorf("got %s with %+v", outcome.Verdict, answers)
	}
	if !strings.Contains(prompt, "Only optimal values matter") || strings.Contains(prompt, "backward map") {
		t.Errorf("the prompt defines the wrong claim:\n%s", prompt)
	}
}

func TestAnUnknownVariantAsksNothing(t *testing.T) {
	server := llmtest.New(t, "anthropic", llmtest.Failure(http.StatusTeapot, ""))
	settings := session.DefaultSettings()
	settings.NL.Variant = "terse"
	plan := nl.Method{}.Plan(t.Context(), verify.Task{Claim: &dataset.Claim{}, Settings: settings, Host: verify.Host{Getenv: server.Getenv}})
	outcome := execute(t, &dataset.Claim{}, settings, server.Getenv).Outcome
	if plan.Err() == nil || outcome.Reason != plan.Err().Error() || !strings.Contains(outcome.Reason, "no-definition") || len(server.Requests()) > 0 {
		t.Errorf("got %+v and %+v", plan, outcome)
	}
}

func TestProseGoesToTheModel(t *testing.T) {
	claim := &dataset.Claim{A: dataset.Formulation{Prose: "Minimize x."}, B: dataset.Formulation{Prose: "Minimize 2x."}}
	prompt := sent(t, llmtest.New(t, "openai", yes), claim, "", false)
	if !strings.Contains(prompt, "<formulation_a>\nMinimize x.\n") || !strings.Contains(prompt, "<formulation_b>\nMinimize 2x.\n") {
		t.Errorf("got %s", prompt)
	}
}

func TestBlindHidesWhatP12DSaysOfItsCut(t *testing.T) {
	server, claim := llmtest.New(t, "anthropic", yes), datasettest.Claim(t, "p12/a_d")
	if !strings.Contains(strings.ToLower(sent(t, server, claim, "", false)), "invalid") {
		t.Fatal("the description no longer gives the answer away")
	}
	if prompt := sent(t, server, claim, "", true); strings.Contains(strings.ToLower(prompt), "invalid") {
		t.Errorf("got %s", prompt)
	}
}

// A copy of the dataset with every label, valid flag and note changed has to
// give the same prompts, so none of them can have reached one in any wording.
func TestNoPromptHoldsALabelAValidFlagOrANote(t *testing.T) {
	source, changed := datasettest.BenchDir(t), t.TempDir()
	flags, notes := copyWithOtherAnswers(t, source, changed)
	original, other := datasettest.Load(t, source), datasettest.Load(t, changed)
	if len(original.Pairs) != 89 || flags != 89+109 || len(notes) < 100 {
		t.Fatalf("%d pairs, %d flags, %d notes", len(original.Pairs), flags, len(notes))
	}
	server := llmtest.New(t, "deepseek", yes)
	id := regexp.MustCompile(`\bp\d+[./][a-z]\b|formulation\.json`)
	for i, pair := range original.Pairs {
		if *other.Pairs[i].Label == *pair.Label {
			t.Fatalf("%s kept its label", pair.ID)
		}
		claim, otherClaim := datasettest.ClaimOf(t, original, pair.ID), datasettest.ClaimOf(t, other, pair.ID)
		// The other variants only leave parts of this prompt out.
		prompt := sent(t, server, claim, "baseline", false)
		if prompt != sent(t, server, otherClaim, "baseline", false) {
			t.Errorf("%s: the prompt depends on a label, a flag or a note", pair.ID)
		}
		if found := id.FindString(prompt); found != "" {
			t.Errorf("%s: the prompt names %s", pair.ID, found)
		}
		for _, note := range notes {
			if strings.Contains(prompt, note) {
				t.Errorf("%s: the prompt holds the note %q", pair.ID, note)
			}
		}
	}
}

// copyWithOtherAnswers edits the files as text, since their order of keys counts.
func copyWithOtherAnswers(t *testing.T, from, to string) (flags int, notes []string) {
	t.Helper()
	flag := regexp.MustCompile(`"(valid|reformulation)": (true|false)`)
	err := fs.WalkDir(os.DirFS(from), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(from, path))
		text := flag.ReplaceAllStringFunc(string(content), func(member string) string {
			flags++
			return strings.NewReplacer("true", "false", "false", "true").Replace(member)
		})
		var file struct{ Metadata struct{ Notes []string } }
		if strings.Contains(text, `"notes"`) && json.Unmarshal(content, &file) == nil {
			notes = append(notes, file.Metadata.Notes...)
			text = regexp.MustCompile(`("notes": \[\s*)"`).ReplaceAllString(text, `$1"Another note.", "Changed: `)
		}
		testenv.WriteFile(t, filepath.Join(to, path), text)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return flags, notes
}
