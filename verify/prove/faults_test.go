package prove

import (
	"context"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"flare/lean"
	"flare/lean/leantest"
	"flare/milp/testenv"
	"flare/session"
	"flare/session/agent"
	"flare/session/agent/agenttest"
	"flare/session/sandbox/sandboxtest"
)

func noticed(phrase string) func(session.Event) bool {
	return func(event session.Event) bool {
		return event.Kind == session.KindNotice && strings.Contains(event.Text, phrase)
	}
}

func TestAgentThatLingersAfterItsResultIsStoppedAndChecked(t *testing.T) {
	r := light(t)
	r.pace.grace = 200 * time.Millisecond
	outcome := r.play(append(writeAll(leantest.Sample()), agenttest.Step{Say: "Done.", Linger: true})...)
	want(r, outcome, session.Proved)
	wantIn(t, r.said(session.KindNotice), "did not exit")
}

func TestSilentAgentShowsAsStalledAndEndsAtTheTimeLimit(t *testing.T) {
	r := light(t)
	timeUp := make(chan time.Time, 1)
	r.pace.stall, r.pace.after = 200*time.Millisecond, func(time.Duration) <-chan time.Time { return timeUp }
	go func() {
		r.until(noticed("waiting for Bash sleep 600"))(t.Context())
		timeUp <- time.Now()
	}()
	want(r, r.play(agenttest.Step{Shell: "sleep 600"}), session.Inconclusive, "time limit of 30m", "stalled for the last")
}

func TestTimeLimitRunsOnTheRealClock(t *testing.T) {
	r := light(t)
	r.spec.Settings.Timeout, r.spec.Start = session.Duration(300*time.Millisecond), leantest.Sample()
	want(r, r.play(agenttest.Silence()), session.Proved)
	wantIn(t, r.said(session.KindNotice), "The time limit of 300ms is reached")
}

func TestEndingsThatAreErrors(t *testing.T) {
	const chatter = "Reading additional input from stdin...\n"
	done := agenttest.Step{Say: "I stop here."}
	for name, c := range map[string]struct {
		steps       []agenttest.Step
		phrases     []string
		rateLimited bool
	}{
		"no MCP server": {
			steps:   []agenttest.Step{agenttest.Write(lean.FileProof, "MCP_UNAVAILABLE: tool not registered\n"), done},
			phrases: []string{"MCP_UNAVAILABLE: tool not registered", "flare doctor"},
		},
		"no MCP server and no marker": {
			steps:   []agenttest.Step{{Say: "The `lean-lsp` tools are not available."}},
			phrases: []string{"MCP server did not start"},
		},
		"no toolchain": {
			steps:   []agenttest.Step{agenttest.Write(lean.FileProof, "-- LAKE_BUILD_FAILED: no default toolchain\n"), done},
			phrases: []string{"LAKE_BUILD_FAILED: no default toolchain"},
		},
		"spent quota under chatter": {
			steps:   []agenttest.Step{{Complain: chatter}, {Status: 400, Say: "Your credit balance is too low"}},
			phrases: []string{"credit balance is too low"}, rateLimited: true,
		},
		"exit 0 in mid-run": {
			steps:   []agenttest.Step{{Shell: "true"}, {Complain: "got SIGTERM\n", Exit: new(0)}},
			phrases: []string{"stopped before it finished", "got SIGTERM"},
		},
		"no such program": {
			steps:   []agenttest.Step{{Complain: "claude: not found\n", Exit: new(notFound)}},
			phrases: []string{"cannot run claude", "flare image build"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			r := light(t)
			outcome := r.play(c.steps...)
			want(r, outcome, session.Failed, c.phrases...)
			if outcome.RateLimited != c.rateLimited || strings.Contains(outcome.Reason, "stdin") {
				t.Errorf("outcome = %+v", outcome)
			}
		})
	}
}

func TestOutOfMemoryIsNamed(t *testing.T) {
	r := light(t)
	r.spec.Settings.Sandbox.MemoryMiB = 96
	// The kernel kills the biggest process, so the agent is made to go with it.
	outcome := r.play(agenttest.Step{Shell: "tail /dev/zero; kill -9 $PPID"})
	want(r, outcome, session.Failed, "out of memory", "96 MiB", "--memory")
}

func TestBrokenLinesLoseNothingAfterThem(t *testing.T) {
	r := light(t)
	steps := []agenttest.Step{
		{Shell: `head -c 10000000 /dev/zero | tr '\0' x`},
		{Print: "npm warn: not JSON \x1b[2J\n"},
		{Print: `{"type":"hologram","of":"a cat"}` + "\n"},
		{Print: `{"type":"assistant","message":{"content":[{"type":"te` + "\n"},
	}
	want(r, r.play(append(steps, agenttest.No("it still ends well")...)...), session.Unlikely, "it still ends well")
	wantIn(t, r.said(session.KindNotice), "is not JSON", "hologram", "cut short")
	if events, raw := len(r.file("events.jsonl")), len(r.file(streamPath)); events > 1<<20 || raw < 10_000_000 {
		t.Errorf("the events have %d bytes and the raw stream %d", events, raw)
	}
}

func TestLockedFileIsCheckedAsLockedWhateverTheAgentDoes(t *testing.T) {
	r := light(t)
	sample := leantest.Sample()
	r.spec.Start = lean.Sources{lean.FileA: sample[lean.FileA], lean.FileB: sample[lean.FileB]}
	r.spec.Locked = []lean.File{lean.FileA, lean.FileB}
	outcome := r.play(
		agenttest.Write(lean.FileA, "-- error: the agent's own A\n"),
		agenttest.Step{Shell: "rm B/Formulation.lean; ln -s ../Common.lean B/Formulation.lean", Wait: r.until(noticed("which is locked"))},
		agenttest.Write(lean.FileProof, sample[lean.FileProof]),
		agenttest.Step{Say: "Done."},
	)
	want(r, outcome, session.Proved)
	for _, file := range r.spec.Locked {
		if outcome.Hashes[string(file)] != lean.Hash(sample[file]) || r.file("wd/"+string(file)) != sample[file] {
			t.Errorf("%s is not the locked text", file)
		}
	}
	wantIn(t, r.said(session.KindPrompt), "locked `A/Formulation.lean` and `B/Formulation.lean`", "You write `Reformulation.lean`.")
}

func TestProofThatIsALinkIsNotFollowed(t *testing.T) {
	r := light(t)
	r.spec.Start = leantest.Sample()
	outcome := r.play(agenttest.Step{Shell: "mv Reformulation.lean Real.lean; ln -s Real.lean Reformulation.lean"}, agenttest.Step{Say: "Done."})
	want(r, outcome, session.Inconclusive)
	wantIn(t, r.said(session.KindCheck), "link")
}

func TestGoingOnGivesTheFilesAndTheNoteButNotAnOldMarker(t *testing.T) {
	r := light(t)
	r.spec.Start = leantest.Sample()
	r.spec.Start[lean.FileProof] = "-- NOT REFORMULATION: the slack may be negative\n"
	r.spec.Settings.Unaided = true // so that prompt.txt is the first turn's
	r.spec.Note = "It can't be: see row 2; $(touch /tmp/x) `id` \"quoted\""
	outcome := r.play(agenttest.Step{Shell: "cat A/Formulation.lean"}, agenttest.Step{Say: "I have no answer."})
	want(r, outcome, session.Inconclusive)
	wantIn(t, r.said(session.KindToolResult), r.spec.Start[lean.FileA])
	wantIn(t, r.file("wd/prompt.txt"), r.spec.Note, "the slack may be negative")
	wantIn(t, r.server.Requests()[0], "$(touch /tmp/x) `id`")
}

func TestNoTokenOfAnAuthFileIsKept(t *testing.T) {
	r := light(t)
	tokens := []string{"eyJhbGciOi.identity.c2lnbmF0dXJl", "rt_refresh_0123456789abcdef", "account-0123-4567-89ab"}
	home := t.TempDir()
	testenv.WriteFile(t, home+"/auth.json", `{"OPENAI_API_KEY": null, "tokens": {"access_token": "`+agenttest.Key+
		`", "id_token": "`+tokens[0]+`", "refresh_token": "`+tokens[1]+`", "account_id": "`+tokens[2]+`"}}`)
	r.env, r.spec.Settings.Harness = []string{"CODEX_HOME=" + home, "OPENAI_API_KEY="}, agent.Codex
	r.spec.Start = leantest.Sample()
	outcome := r.play(
		agenttest.Step{Shell: `cat ~/.codex/auth.json; ls -l ~/.codex; echo "-- $(cat ~/.codex/auth.json)" | tee -a Reformulation.lean >> Common.lean`},
		agenttest.Step{Shell: "echo " + strings.Repeat("x", 180) + tokens[1]}, // a summary is cut within the token
		agenttest.Step{Complain: tokens[0] + "\n"},
		agenttest.Step{Say: "Done."},
	)
	want(r, outcome, session.Proved)
	wantIn(t, r.said(session.KindToolResult), `"refresh_token": "[concealed]"`, "-rw-------")
	for _, token := range tokens {
		r.wantNowhere(token[:10])
	}
}

// relay stands between a run and the test daemon. Cutting it is, to the run, the
// death of the daemon.
func relay(t *testing.T) (address string, cut func()) {
	network, daemon, _ := strings.Cut(sandboxtest.Host(t), "://")
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	open, cancel := context.WithCancel(t.Context())
	context.AfterFunc(open, func() { _ = listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := net.Dial(network, daemon)
			if err != nil {
				_ = near.Close()
				continue
			}
			context.AfterFunc(open, func() { _, _ = near.Close(), far.Close() })
			for _, pipe := range [][2]net.Conn{{near, far}, {far, near}} {
				go func() {
					_, _ = io.Copy(pipe[0], pipe[1])
					_ = pipe[0].(interface{ CloseWrite() error }).CloseWrite()
				}()
			}
		}
	}()
	return "tcp://" + listener.Addr().String(), sync.OnceFunc(cancel)
}

func TestRunWhoseDaemonDiesIsInterruptedAndCanGoOn(t *testing.T) {
	r := light(t)
	address, cut := relay(t)
	r.env = []string{"DOCKER_HOST=" + address}
	sample := leantest.Sample()
	steps := r.inStep(append(writeAll(sample)[:2], agenttest.Step{Say: "Now the proof.", Shell: "true"}))
	outcome := r.play(append(steps, agenttest.Step{Wait: func(ctx context.Context) { cut(); <-ctx.Done() }})...)
	provider := sandboxtest.Open(t, r.spec.Settings.Sandbox)
	for _, left := range sandboxtest.Under(t, provider, r.run.Dir) {
		if err := provider.Remove(t.Context(), left.ID); err != nil {
			t.Error(err)
		}
	}
	want(r, outcome, session.Interrupted, "go on from them")

	timeline, err := r.run.Timeline()
	if err != nil {
		t.Fatal(err)
	}
	again := newRig(t, r.spec.Settings.Sandbox)
	again.spec.Start = timeline.Now().Sources()
	want(again, again.play(agenttest.Write(lean.FileProof, sample[lean.FileProof]), agenttest.Step{Say: "Done."}), session.Proved)
}
