package render

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
)

// The scripts' own names start with an underscore, so that a parameter may be
// called data or f. They hold no description, which makes them fit for blind use.

const solveHead = `"""Solve the formulation: python solve.py parameters.json solution.json"""

import json as _json
import sys as _sys

import gurobipy as gp
from gurobipy import GRB, quicksum`

const mapHead = `"""Compute B's parameters from A's: python map.py a.json b.json"""

import json as _json
import sys as _sys`

const readGiven = `with open(_sys.argv[1], encoding="utf-8") as _file:
    _given = _json.load(_file)`

const solveTail = `model.optimize()

_result = {"status": model.Status}
if model.SolCount > 0:
    _result["objective"] = model.ObjVal
    _result["variables"] = {_v.VarName: _v.X for _v in model.getVars()}`

const writeResult = `with open(_sys.argv[2], "w", encoding="utf-8") as _file:
    _json.dump(_result, _file, indent=2)`

// SolveScript writes solve.py, a gurobipy script that builds and solves the
// formulation. For prose it returns the script that came with it, which may be "".
func SolveScript(f *dataset.Formulation) string {
	if f.Prose != "" {
		return f.Script
	}
	var script document
	script.block(strings.Join(append([]string{solveHead}, f.Imports...), "\n"))
	script.block(readGiven)
	script.code("Parameters", lookups(f.Parameters))
	script.code("Assumptions", snippets(f.Assumptions))
	script.code("Definitions", snippets(f.Definitions))
	script.block("model = gp.Model()")
	declarations := make([]string, len(f.Variables))
	for i, variable := range f.Variables {
		declarations[i] = declaration(variable)
	}
	script.code("Variables", declarations)
	script.code("Constraints", snippets(f.Constraints))
	script.code("Objective", []string{f.Objective.Code})
	script.block(solveTail)
	script.block(writeResult)
	return script.String()
}

// MapScript writes map.py, which turns A's parameters.json into B's. It returns
// "" when the claim's map has no code.
func MapScript(claim *dataset.Claim) string {
	if claim.Map.Prose != "" || len(claim.Map.Parameters) == 0 {
		return ""
	}
	var script document
	script.block(mapHead)
	script.block(readGiven)
	script.code("Parameters of A", lookups(claim.A.Parameters))
	script.code("Definitions", snippets(claim.Map.Definitions))
	script.code("Parameters of B", snippets(claim.Map.Parameters))
	result := "_result = {\n"
	for _, entry := range claim.Map.Parameters {
		result += fmt.Sprintf("    %q: %s,\n", entry.Name, entry.Name)
	}
	script.block(result + "}")
	script.block(writeResult)
	return script.String()
}

func (d *document) code(title string, lines []string) {
	if len(lines) > 0 {
		d.block("# " + title + "\n" + strings.Join(lines, "\n"))
	}
}

func lookups(parameters []dataset.Symbol) []string {
	lines := make([]string, len(parameters))
	for i, parameter := range parameters {
		lines[i] = fmt.Sprintf("%s = _given[%q]", parameter.Name, parameter.Name)
	}
	return lines
}

func snippets(rows []dataset.Row) []string {
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = row.Code
	}
	return lines
}

func declaration(variable dataset.Symbol) string {
	options := fmt.Sprintf("vtype=GRB.%s, name=%q", strings.ToUpper(string(variable.Domain)), variable.Name)
	if variable.Domain != dataset.Binary {
		options = "lb=-GRB.INFINITY, " + options // Gurobi's default is 0
	}
	if variable.Indices == "" && len(variable.Shape) == 0 {
		return fmt.Sprintf("%s = model.addVar(%s)", variable.Name, options)
	}
	return fmt.Sprintf("%s = model.addVars(%s, %s)", variable.Name, keys(variable), options)
}

// keys is the Python for the index arguments of addVars.
func keys(variable dataset.Symbol) string {
	if variable.Indices != "" {
		return "[" + variable.Indices + "]"
	}
	var sizes, counters, loops []string
	ragged := false
	for i, size := range variable.Shape {
		if array, outer, ok := dataset.RaggedDimension(size); ok && slices.Contains(variable.Shape[:i], outer) {
			size, ragged = array+"["+counters[slices.Index(variable.Shape, outer)]+"]", true
		} else if set, ok := strings.CutPrefix(size, "|"); ok {
			size = "len(" + strings.TrimSuffix(set, "|") + ")"
		}
		sizes = append(sizes, size)
		counters = append(counters, fmt.Sprintf("_i%d", i))
		loops = append(loops, fmt.Sprintf("for %s in range(%s)", counters[i], size))
	}
	if !ragged {
		return strings.Join(sizes, ", ")
	}
	return fmt.Sprintf("[(%s) %s]", strings.Join(counters, ", "), strings.Join(loops, " "))
}
