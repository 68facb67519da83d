package solver

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"flare/milp"
)

// driver is how to talk to one solver. Each asks for no gap, since the default
// gaps are wider than the tolerance at which optima are compared.
type driver struct {
	name, program string
	library       string // the Python library through which solve.py does what the program does
	general       bool   // it reads indicators, SOS and semi-continuous columns
	options       string // the content of optionsFile
	args          func(seconds string) []string

	// read fills the point, which starts as zeros, if the status is optimal.
	read func(dir folder, point []float64) (milp.Status, error)
}

const (
	gurobiFile = "solution.json" // the extension chooses the format
	cbcFile    = "solution.bin"
)

var drivers = []driver{
	{name: "gurobi", program: "gurobi_cl", library: "gurobipy", general: true, read: readGurobi, args: func(seconds string) []string {
		return []string{"TimeLimit=" + seconds, "MIPGap=0", "JSONSolDetail=1", "ResultFile=" + gurobiFile, modelFile}
	}},
	{name: "highs", program: "highs", library: "highspy", read: readHiGHS, options: "mip_rel_gap = 0\n", args: func(seconds string) []string {
		return []string{"--model_file", modelFile, "--options_file", optionsFile, "--time_limit", seconds, "--solution_file", solutionFile}
	}},
	{name: "scip", program: "scip", library: "pyscipopt", general: true, read: readSCIP, args: func(seconds string) []string {
		return []string{"-c", "read " + modelFile, "-c", "set limits time " + seconds, "-c", "optimize", "-c", "write solution " + solutionFile, "-c", "quit"}
	}},
	{name: "cbc", program: "cbc", read: readCBC, args: func(seconds string) []string {
		return []string{modelFile, "timeMode", "elapsed", "seconds", seconds, "solve", "solution", solutionFile, "saveSolution", cbcFile}
	}},
	{name: "glpk", program: "glpsol", read: readGLPK, args: func(seconds string) []string {
		return []string{"--freemps", modelFile, "--tmlim", seconds, "-w", solutionFile}
	}},
}

var (
	errNoSolution = errors.New("it wrote no solution file")
	errGaveUp     = errors.New("it ended with the status")
)

func statusOf(said string, statuses map[string]milp.Status) (milp.Status, error) {
	said = strings.TrimSpace(said)
	if status, ok := statuses[said]; ok {
		return status, nil
	}
	if said == "" {
		return "", errNoSolution
	}
	return "", fmt.Errorf("%w %.80q", errGaveUp, said)
}

// assign stores the value of the column xi. It passes over any other name.
func assign(point []float64, name, value string) (err error) {
	digits, isColumn := strings.CutPrefix(name, "x")
	if i, bad := strconv.Atoi(digits); isColumn && bad == nil && i >= 0 && i < len(point) {
		point[i], err = strconv.ParseFloat(value, 64)
	}
	return err
}

// assignLines reads lines that begin with a name and a value.
func assignLines(point []float64, text string) error {
	for line := range strings.Lines(text) {
		if fields := strings.Fields(line); len(fields) >= 2 {
			if err := assign(point, fields[0], fields[1]); err != nil {
				return err
			}
		}
	}
	return nil
}

func readHiGHS(dir folder, point []float64) (milp.Status, error) {
	_, text, _ := strings.Cut(dir.read(solutionFile), "Model status")
	said, text, _ := strings.Cut(strings.TrimLeft(text, ": \r\n"), "\n")
	status, err := statusOf(said, map[string]milp.Status{
		"Optimal": milp.Optimal, "Infeasible": milp.Infeasible, "Unbounded": milp.Unbounded,
		"Primal infeasible or unbounded": noOptimum, "Time limit reached": milp.Unknown,
	})
	if status != milp.Optimal {
		return status, err
	}
	primal, _, complete := strings.Cut(text, "# Rows") // the duals follow, under the same names
	if !complete {
		return "", io.ErrUnexpectedEOF
	}
	return status, assignLines(point, primal)
}

func readSCIP(dir folder, point []float64) (milp.Status, error) {
	said, text, _ := strings.Cut(strings.TrimPrefix(dir.read(solutionFile), "solution status:"), "\n")
	status, err := statusOf(said, map[string]milp.Status{
		"optimal solution found": milp.Optimal, "infeasible": milp.Infeasible, "unbounded": milp.Unbounded,
		"infeasible or unbounded": noOptimum, "time limit reached": milp.Unknown,
	})
	if status != milp.Optimal {
		return status, err
	}
	return status, assignLines(point, text)
}

func readGurobi(dir folder, point []float64) (milp.Status, error) {
	var solution struct {
		SolutionInfo struct{ Status json.Number }
		Vars         []struct {
			VarName string
			X       json.Number // a string in some versions
		}
	}
	text := dir.read(gurobiFile)
	if text == "" {
		return "", errNoSolution
	}
	if err := json.Unmarshal([]byte(text), &solution); err != nil {
		return "", err
	}
	status, err := statusOf(solution.SolutionInfo.Status.String(), map[string]milp.Status{
		"2": milp.Optimal, "3": milp.Infeasible, "4": noOptimum, "5": milp.Unbounded, "9": milp.Unknown,
	})
	if status != milp.Optimal {
		return status, err
	}
	for _, v := range solution.Vars {
		err = errors.Join(err, assign(point, v.VarName, v.X.String()))
	}
	return status, err
}

func readCBC(dir folder, point []float64) (milp.Status, error) {
	said, _, _ := strings.Cut(dir.read(solutionFile), " - objective")
	said, _, _ = strings.Cut(said, " (")
	status, err := statusOf(said, map[string]milp.Status{
		"Optimal": milp.Optimal, "Infeasible": milp.Infeasible, "Integer infeasible": milp.Infeasible, "Unbounded": milp.Unbounded,
		"Stopped on time": milp.Unknown, "Stopped on iterations": milp.Unknown, "Stopped on iterations or time": milp.Unknown,
	})
	if status != milp.Optimal {
		return status, err
	}
	// The text has only eight digits. The binary file has a header, a value and a
	// dual for each row, and then the columns' values.
	var header struct {
		Rows, Columns int32
		Objective     float64
	}
	file := strings.NewReader(dir.read(cbcFile))
	if err := binary.Read(file, binary.NativeEndian, &header); err != nil {
		return "", err
	}
	if _, err := file.Seek(16*int64(header.Rows), io.SeekCurrent); err != nil {
		return "", err
	}
	return status, binary.Read(file, binary.NativeEndian, point)
}

// readGLPK takes any status but optimal from the log, as the file says "undefined".
func readGLPK(dir folder, point []float64) (milp.Status, error) {
	text, log := dir.read(solutionFile), dir.read(logFile)
	_, said, _ := strings.Cut(text, "c Status:")
	said, _, _ = strings.Cut(said, "\n")
	switch said = strings.TrimSpace(said); {
	case said == "OPTIMAL" || said == "INTEGER OPTIMAL":
	case strings.Contains(log, "TIME LIMIT EXCEEDED"):
		return milp.Unknown, nil
	case strings.Contains(log, "HAS NO DUAL FEASIBLE") || strings.Contains(log, "HAS UNBOUNDED"):
		return noOptimum, nil
	case strings.Contains(log, "HAS NO ") && strings.Contains(log, "FEASIBLE SOLUTION"):
		return milp.Infeasible, nil
	default:
		return statusOf(said, nil)
	}
	for line := range strings.Lines(text) {
		// "j column value" for a MIP, and "j column status value dual" for an LP.
		fields := strings.Fields(line)
		if len(fields) < 3 || fields[0] != "j" {
			continue
		}
		column, err := strconv.Atoi(fields[1])
		if err := errors.Join(err, assign(point, "x"+strconv.Itoa(column-1), fields[min(3, len(fields)-1)])); err != nil {
			return "", err
		}
	}
	return milp.Optimal, nil
}
