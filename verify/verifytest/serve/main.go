// Serve is test code for trying the workbench by hand with no model and no Lean.
// It imports a test image into the daemon that FLARE_TEST_DOCKER_HOST names,
// serves a slow scripted proof, and prints the environment that leads flare to both.
//
//	go run ./verify/verifytest/serve [-light] [-pause 3s] [-script proof|unfaithful|no|stall|401|429]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"net/http"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"flare/dataset"
	"flare/lean"
	"flare/session/agent/agenttest"
	"flare/session/sandbox/sandboxtest"
	"flare/verify/certify"
)

func main() {
	light := flag.Bool("light", false, "use the stand-in CLI in place of the real ones")
	pause := flag.Duration("pause", 3*time.Second, "how long the model takes over each step")
	name := flag.String("script", "proof", "proof, unfaithful, no, stall, 401 or 429")
	root := flag.String("dataset", "", "the dataset whose reference Lean the proof writes (default: the examples)")
	pair := flag.String("pair", "p1/a_b", "the pair of that dataset")
	flag.Parse()
	log.SetFlags(0)

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	t := &program{ctx: ctx}
	defer t.end()

	sources := reference(t, *root, *pair)
	steps := slowly(scriptNamed(t, *name, sources), *pause)
	image := agenttest.Real
	if *light {
		image = agenttest.Light
	}
	settings := image(t)
	server := agenttest.Serve(t, steps...)
	mend := []agenttest.Step{agenttest.Write(lean.FileA, sources[lean.FileA]), {Say: "A now states the constraint as the code does."}}
	server.When("flare ran your Lean beside the Python", slowly(mend, *pause)...)
	env := slices.Concat(server.Env(), sandboxtest.Env(t),
		[]string{"FLARE_IMAGE=" + settings.Image, "FLARE_NETWORK=" + settings.Network, "FLARE_SCRIPTED=true"})
	fmt.Println("# Scripted model and stand-in Lean. In a shell with no real keys and a HOME of its own:")
	for _, variable := range env {
		fmt.Println("export", variable)
	}
	fmt.Printf("# Then: flare %s, or flare verify %s --method agent [--harness codex]. Interrupt this to stop.\n", *pair, *pair)
	<-ctx.Done()
}

func slowly(steps []agenttest.Step, pause time.Duration) []agenttest.Step {
	for i := range steps {
		if steps[i].Wait == nil {
			steps[i].Wait = func(context.Context) { time.Sleep(pause) }
		}
	}
	return steps
}

// unfaithful writes the reference files with the last inequality of A reversed.
func unfaithful(sources lean.Sources) []agenttest.Step {
	a := sources[lean.FileA]
	if at := strings.LastIndex(a, "≤"); at >= 0 {
		a = a[:at] + "≥" + a[at+len("≤"):]
	}
	return []agenttest.Step{
		agenttest.Write(lean.FileA, a), agenttest.Write(lean.FileB, sources[lean.FileB]),
		agenttest.Write(lean.FileProof, sources[lean.FileProof]), {Say: "B is a reformulation of A."},
	}
}

func reference(t testing.TB, root, name string) lean.Sources {
	pairs := dataset.Examples()
	var err error
	if root != "" {
		pairs, err = dataset.Load(root)
	}
	var pair *dataset.Pair
	if err == nil {
		pair, err = pairs.Pair(name)
	}
	var sources lean.Sources
	if err == nil {
		sources, err = certify.Reference(pair)
	}
	if err != nil {
		t.Fatal(err)
	}
	return sources
}

func scriptNamed(t testing.TB, name string, sources lean.Sources) []agenttest.Step {
	steps, known := map[string][]agenttest.Step{
		"proof":      agenttest.Proof(sources),
		"unfaithful": unfaithful(sources),
		"no":         agenttest.No("the script says so, whatever the pair."),
		"stall":      append(agenttest.Proof(sources)[:4], agenttest.Silence()),
		"401":        {{Status: http.StatusUnauthorized}},
		"429":        {{Status: http.StatusTooManyRequests}},
	}[name]
	if !known {
		t.Fatalf("there is no script %q", name)
	}
	return steps
}

// program is as much of a test as the test helpers use.
type program struct {
	testing.TB
	ctx      context.Context
	cleanups []func()
}

func (p *program) Helper()                           {}
func (p *program) Context() context.Context          { return p.ctx }
func (p *program) Cleanup(cleanup func())            { p.cleanups = append(p.cleanups, cleanup) }
func (p *program) Fatalf(format string, args ...any) { p.Fatal(fmt.Sprintf(format, args...)) }
func (p *program) Skipf(format string, args ...any)  { p.Fatalf(format, args...) }
func (p *program) Skip(args ...any)                  { p.Fatal(args...) }

func (p *program) Fatal(args ...any) {
	p.end()
	log.Fatal(args...)
}

func (p *program) TempDir() string {
	dir, err := os.MkdirTemp("", "flare-serve")
	if err != nil {
		p.Fatal(err)
	}
	p.Cleanup(func() { _ = os.RemoveAll(dir) })
	return dir
}

func (p *program) end() {
	for _, cleanup := range slices.Backward(p.cleanups) {
		cleanup()
	}
}
