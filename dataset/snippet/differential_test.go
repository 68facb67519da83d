package snippet_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/dataset/textfile"
	"flare/internal/gurobitest"
	"flare/milp"
	"flare/milp/testenv"
)

// grammar lists the ways to write each name.
type grammar map[string][]string

func readGrammar(t *testing.T) grammar {
	t.Helper()
	text, err := textfile.Read(filepath.Join(testenv.Root(t), "testdata", "snippet", "programs.txt"))
	if err != nil {
		t.Fatal(err)
	}
	g, section, heading := grammar{}, "", regexp.MustCompile(`^\[(\w+)\]$`)
	for line := range strings.SplitSeq(text, "\n") {
		if match := heading.FindStringSubmatch(line); match != nil {
			section = match[1]
		} else if line != "" && line[0] != '#' {
			g[section] = append(g[section], strings.ReplaceAll(line, `\n`, "\n"))
		}
	}
	return g
}

var placeholder = regexp.MustCompile(`\$[A-Za-z]+`)

// write takes the shortest of more and more draws as it goes deeper, so it ends.
func (g grammar) write(random *rand.Rand, name string, depth int) string {
	way := pick(random, g[name]...)
	for range depth * depth / 2 {
		if other := pick(random, g[name]...); strings.Count(other, "$") < strings.Count(way, "$") {
			way = other
		}
	}
	lines := strings.Split(way, "\n")
	for i, line := range lines {
		indent := line[:len(line)-len(strings.TrimLeft(line, " "))]
		lines[i] = placeholder.ReplaceAllStringFunc(line, func(part string) string {
			if part == "$BLOCK" {
				return strings.ReplaceAll(g.statements(random, 1+random.IntN(2)), "\n", "\n"+indent)
			}
			return g.write(random, part[1:], depth+1)
		})
	}
	return strings.Join(lines, "\n")
}

func (g grammar) statements(random *rand.Rand, count int) string {
	lines := make([]string, count)
	for i := range lines {
		lines[i] = g.write(random, "BLOCK", -1)
	}
	return strings.Join(lines, "\n")
}

// body is the program with a number. One in ten has general constraints.
func (g grammar) body(number int) string {
	random := rand.New(rand.NewPCG(11, uint64(number)))
	if number%10 == 9 {
		return g.write(random, "general", -2)
	}
	return g["start"][0] + "\n" + g.statements(random, 3+random.IntN(8)) + "\n" + g["end"][0]
}

const (
	rowImports  = "import collections, copy, functools\n"
	scriptStart = rowImports + "import dataclasses, itertools, math\nimport gurobipy as gp\nfrom gurobipy import GRB\nmodel = gp.Model()\n"
)

var smallLimits = snippet.Limits{Steps: 2_000_000}

// buildRow runs code as the one row of a formulation.
func buildRow(ctx context.Context, code string) (*milp.Model, snippet.Doubts, error) {
	program := snippet.NewProgram()
	chunk, err := program.Statements(snippet.Source{Row: "constraint 1", Code: code})
	if err == nil {
		err = program.Link()
	}
	if err != nil {
		return nil, snippet.Doubts{}, err
	}
	m := program.Start(ctx, smallLimits)
	defer m.Close()
	if err := m.Run(chunk); err != nil {
		return nil, snippet.Doubts{}, err
	}
	model, err := m.Model(chunk)
	return model, m.Doubts(), err
}

// tally counts how flare's results stand to Python's.
type tally struct{ same, bothFail, refused, doubted, wrong int }

func (c *tally) add(t *testing.T, code string, want gurobitest.Answer, model *milp.Model, doubts snippet.Doubts, err error) {
	t.Helper()
	switch {
	case err != nil && want.Error != "":
		c.bothFail++
	case errors.Is(err, snippet.ErrUnsupported):
		c.refused++
	case err != nil:
		c.wrong++
		t.Errorf("only flare fails: %v\n%s", err, code)
	default:
		switch difference := want.Difference(t.Context(), model); {
		case difference == "":
			c.same++
		case doubts.Decided != "":
			c.doubted++
		default:
			c.wrong++
			t.Errorf("%s\n%s", difference, code)
		}
	}
}

// Each program runs as a script and as the row of a formulation. Either must build
// what gurobipy builds, or say that it does not: by an error or by a doubt.
func TestGeneratedProgramsBuildWhatGurobipyBuilds(t *testing.T) {
	count := 100
	if os.Getenv("FLARE_TEST_SWEEP") != "" {
		count = 20_000
	}
	g := readGrammar(t)
	var bodies, scripts []string
	for number := 0; len(bodies) < count; number++ {
		body := g.body(number)
		// Python has no limit to stop a program that fills its memory.
		if _, err := runScript(t.Context(), scriptStart+body, smallLimits); !errors.Is(err, snippet.ErrLimit) {
			bodies, scripts = append(bodies, body), append(scripts, scriptStart+body+"\nmodel.optimize()")
		}
	}
	var asScript, asRow tally
	for i, want := range gurobitest.Run(t, scripts) {
		shown := strings.TrimSuffix(strings.TrimPrefix(bodies[i], g["start"][0]), g["end"][0])
		outcome, err := runScript(t.Context(), scripts[i], smallLimits)
		if err != nil {
			outcome = &snippet.Outcome{}
		}
		asScript.add(t, shown, want, outcome.Model, outcome.Doubts, err)
		model, doubts, err := buildRow(t.Context(), rowImports+bodies[i])
		asRow.add(t, shown, want, model, doubts, err)
	}
	t.Logf("as scripts: %+v\nas rows: %+v", asScript, asRow)
	if asScript.same < count*2/3 || asRow.same < count/2 {
		t.Errorf("too few of %d programs built a model to compare", count)
	}
}
