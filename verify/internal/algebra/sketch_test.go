package algebra

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"flare/dataset"
	"flare/dataset/datasettest"
)

// sketch is a formulation in few words, from which both a JSON formulation and a
// script can be written. Each line starts with one of these:
//
//	size n m             whole numbers that are at least 1
//	data a[m,n] b        positive numbers, or "whole" or "negative" ones; "signed" and "integer" have any sign, and "flag" is 0 or 1
//	def k = …            a definition; "assume …" is an assumption
//	var x[n] integer >=0 a variable, perhaps with a comprehension in place of its shape
//	row … | for i in …   a constraint; "code …" is any statement
//	min …, max …         the objective
type sketch []string

// rewrite is a right rewrite, and some edits of B that make it wrong.
type rewrite struct {
	name  string
	a, b  sketch
	wrong []sketch
}

func rewrites(t testing.TB) (all []*rewrite) {
	t.Helper()
	text, err := os.ReadFile("testdata/rewrites.txt")
	if err != nil {
		t.Fatal(err)
	}
	var r *rewrite
	for line := range strings.Lines(string(text)) {
		line = strings.TrimSpace(line)
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "", "#":
		case "==":
			r = &rewrite{name: rest}
			all = append(all, r)
		case "wrong":
			old, edit, _ := strings.Cut(rest, " => ")
			b := strings.Join(r.b, "\n")
			if !strings.Contains(b, old) {
				t.Fatalf("%s: B has no %q", r.name, old)
			}
			r.wrong = append(r.wrong, strings.Split(strings.Replace(b, old, edit, 1), "\n"))
		default:
			r.add(line)
		}
	}
	return all
}

func (r *rewrite) add(line string) {
	switch word, rest, _ := strings.Cut(line, " "); word {
	case "A":
		r.a = append(r.a, rest)
	case "B":
		r.b = append(r.b, rest)
	default:
		r.a, r.b = append(r.a, line), append(r.b, line)
	}
}

func declared(text string) (symbol dataset.Symbol, words []string) {
	symbol.Domain = dataset.Continuous
	name, rest, shaped := strings.Cut(text, "[")
	if !shaped {
		words = strings.Fields(text)
		symbol.Name = words[0]
		return symbol, words[1:]
	}
	shape, rest, _ := strings.Cut(rest, "]")
	symbol.Name, symbol.Shape = name, strings.Split(shape, ",")
	if strings.Contains(shape, " for ") {
		symbol.Shape, symbol.Indices = nil, shape
	}
	return symbol, strings.Fields(rest)
}

func (s sketch) formulation() dataset.Formulation {
	f := dataset.Formulation{Imports: []string{"import math"}}
	for _, line := range s {
		switch word, rest, _ := strings.Cut(line, " "); word {
		case "size", "data", "whole", "signed", "integer", "negative", "flag":
			for _, text := range strings.Fields(rest) {
				addParameter(&f, word, text)
			}
		case "assume":
			f.Assumptions = append(f.Assumptions, dataset.Row{Code: "assert " + rest})
		case "def":
			f.Definitions = append(f.Definitions, dataset.Row{Name: strings.Fields(rest)[0], Code: rest})
		case "var":
			f.Variables = append(f.Variables, variable(rest))
		case "code":
			f.Constraints = append(f.Constraints, dataset.Row{Code: rest})
		case "row":
			code := "model.addConstr(" + rest + ")"
			if row, loops, ok := strings.Cut(rest, " | "); ok {
				code = "model.addConstrs(" + row + " " + loops + ")"
			}
			f.Constraints = append(f.Constraints, dataset.Row{Code: code})
		default:
			f.Objective.Code = fmt.Sprintf("model.setObjective(%s, GRB.%sIMIZE)", rest, strings.ToUpper(word))
		}
	}
	return f
}

func addParameter(f *dataset.Formulation, kind, text string) {
	p, _ := declared(text)
	cell, loops := p.Name, ""
	for i, size := range p.Shape {
		cell, loops = fmt.Sprintf("%s[i%d]", cell, i), fmt.Sprintf("%s for i%d in range(%s)", loops, i, size)
	}
	test := cell + " > 0"
	if kind == "negative" {
		test = cell + " < 0"
	}
	if loops != "" {
		test = "all(" + test + loops + ")"
	}
	switch kind {
	case "size", "whole", "integer":
		p.Domain = dataset.Integer
	case "flag":
		p.Domain = dataset.Binary
	}
	if kind != "signed" && kind != "integer" && kind != "flag" {
		f.Assumptions = append(f.Assumptions, dataset.Row{Code: "assert " + test})
	}
	f.Parameters = append(f.Parameters, p)
}

func variable(text string) dataset.Symbol {
	v, words := declared(text)
	for _, word := range words {
		switch word[:2] {
		case ">=":
			v.Lower = word[2:]
		case "<=":
			v.Upper = word[2:]
		default:
			v.Domain = dataset.Domain(word)
		}
	}
	return v
}

// jsonClaim pairs two sketches as JSON formulations, with each parameter mapped to itself.
func jsonClaim(a, b sketch) *dataset.Claim {
	claim := &dataset.Claim{A: a.formulation(), B: b.formulation()}
	for _, p := range claim.B.Parameters {
		claim.Map.Parameters = append(claim.Map.Parameters, dataset.Row{Name: p.Name, Code: p.Name + " = " + p.Name})
	}
	return claim
}

// script writes the sketch for gurobipy, with data in place of its assumptions. They
// are whole if the pair rounds or compares them, which floats may not do exactly.
func (s sketch) script(rounds bool) string {
	f := s.formulation()
	lines, sizes := []string{"import math", "import gurobipy as gp", "from gurobipy import GRB"}, map[string]int{}
	for _, p := range f.Parameters {
		kind := func(word string) bool {
			return slices.ContainsFunc(s, func(line string) bool {
				return strings.HasPrefix(line, word+" ") && strings.Contains(strings.ReplaceAll(line, "[", " ")+" ", " "+p.Name+" ")
			})
		}
		count := 0
		cell := func() string {
			count++
			switch {
			case kind("size"):
				sizes[p.Name] = 3 + len(sizes)
				return strconv.Itoa(sizes[p.Name])
			case kind("flag"):
				return strconv.Itoa(count % 2)
			case kind("negative"):
				return fmt.Sprintf("-%d.5", count)
			case kind("signed"):
				return fmt.Sprintf("%d.5", count*7%11-8)
			case kind("whole") || rounds:
				return strconv.Itoa(10 + count*7%11)
			}
			return fmt.Sprintf("%d.5", 10+count*7%11)
		}
		lines = append(lines, p.Name+" = "+literal(p.Shape, sizes, cell))
	}
	lines = append(lines, "model = gp.Model()")
	for _, row := range f.Definitions {
		lines = append(lines, row.Code)
	}
	for _, v := range f.Variables {
		lines = append(lines, declaration(v))
	}
	for _, row := range append(f.Constraints, f.Objective) {
		lines = append(lines, row.Code)
	}
	return strings.Join(lines, "\n") + "\nmodel.optimize()\n"
}

func literal(shape []string, sizes map[string]int, cell func() string) string {
	if len(shape) == 0 {
		return cell()
	}
	items := make([]string, sizes[shape[0]])
	for i := range items {
		items[i] = literal(shape[1:], sizes, cell)
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func declaration(v dataset.Symbol) string {
	args := slices.Clone(v.Shape)
	if v.Indices != "" {
		args = []string{"[" + v.Indices + "]"}
	}
	method := "addVars"
	if len(args) == 0 {
		method = "addVar"
	}
	args = append(args, "vtype=GRB."+strings.ToUpper(string(v.Domain)))
	if v.Domain != dataset.Binary {
		args = append(args, "lb="+cmp.Or(v.Lower, "-GRB.INFINITY"), "ub="+cmp.Or(v.Upper, "GRB.INFINITY"))
	}
	return fmt.Sprintf("%s = model.%s(%s)", v.Name, method, strings.Join(args, ", "))
}

func scriptClaim(t testing.TB, a, b sketch) *dataset.Claim {
	t.Helper()
	rounds := regexp.MustCompile(`floor|ceil|//| > cap`).MatchString(strings.Join(b, "\n"))
	return scripts(t, a.script(rounds), b.script(rounds))
}

// scripts pairs two Python scripts.
func scripts(t testing.TB, a, b string) *dataset.Claim {
	t.Helper()
	dir := t.TempDir()
	files := dataset.Files{A: filepath.Join(dir, "a.py"), B: filepath.Join(dir, "b.py")}
	if err := errors.Join(os.WriteFile(files.A, []byte(a), 0o600), os.WriteFile(files.B, []byte(b), 0o600)); err != nil {
		t.Fatal(err)
	}
	return claimOf(t, files)
}

func claimOf(t testing.TB, files dataset.Files) *dataset.Claim {
	t.Helper()
	d, err := dataset.Loose(files)
	if err != nil {
		t.Fatal(err)
	}
	return datasettest.ClaimOf(t, d, d.Pairs[0].ID)
}
