package render

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/model/lift"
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

const setBounds = `def _bound(variables, side, bounds):
    """Give each variable its bound: one number for all, or one for each key."""
    for key, variable in variables.items() if isinstance(variables, dict) else [((), variables)]:
        bound, key = bounds, key if isinstance(key, tuple) else (key,)
        while key and isinstance(bound, (list, tuple, dict)):
            if isinstance(bound, dict) and key in bound:
                bound, key = bound[key], ()
            else:
                bound, key = bound[key[0]], key[1:]
        if bound is not None:
            setattr(variable, side, bound)`

const solveTail = `model.optimize()

_result = {"status": model.Status}
if model.SolCount > 0:
    _result["objective"] = model.ObjVal
    _result["variables"] = {_v.VarName: _v.X for _v in model.getVars()}`

const writeResult = `with open(_sys.argv[2], "w", encoding="utf-8") as _file:
    _json.dump(_result, _file, indent=2)`

// SolveScript writes solve.py, a gurobipy script that builds and solves the
// formulation. For prose it returns the script that came with it, which may be "".
// A script is its own solve.py, and a model file has none.
func SolveScript(f *dataset.Formulation) string {
	switch {
	case f.Prose != "":
		return f.Script
	case f.Kind == dataset.PythonScript:
		return f.Text
	case f.Kind.IsModelFile():
		return ""
	}
	var script document
	script.block(strings.Join(append([]string{solveHead}, f.Imports...), "\n"))
	script.block(readGiven)
	script.code("Parameters", lookups(f.Parameters))
	script.code("Assumptions", snippets(f.Assumptions))
	script.code("Definitions", snippets(f.Definitions))
	if slices.ContainsFunc(f.Variables, isBounded) {
		script.block(setBounds)
	}
	script.block("model = gp.Model()")
	declarations := make([]string, len(f.Variables))
	for i, variable := range f.Variables {
		declarations[i] = declaration(f, variable)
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
	if claim.Map.Prose != "" || len(claim.Map.Parameters) == 0 || claim.A.Kind != dataset.Rows {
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

func declaration(f *dataset.Formulation, variable dataset.Symbol) string {
	options := fmt.Sprintf("vtype=GRB.%s, name=%q", strings.ToUpper(string(variable.Domain)), variable.Name)
	if variable.Domain != dataset.Binary {
		options = "lb=-GRB.INFINITY, " + options // Gurobi's default is 0
	}
	code := fmt.Sprintf("%s = model.addVar(%s)", variable.Name, options)
	if dimensions := lift.Dimensions(f, variable); len(dimensions) > 0 {
		code = fmt.Sprintf("%s = model.addVars(%s, %s)", variable.Name, strings.Join(dimensions, ", "), options)
	}
	if variable.Lower != "" {
		code += fmt.Sprintf("\n_bound(%s, \"LB\", %s)", variable.Name, variable.Lower)
	}
	if variable.Upper != "" {
		code += fmt.Sprintf("\n_bound(%s, \"UB\", %s)", variable.Name, variable.Upper)
	}
	return code
}

func isBounded(variable dataset.Symbol) bool { return variable.Lower != "" || variable.Upper != "" }
