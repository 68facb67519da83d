// Package dataset loads pairs of MILP formulations, in FormulationBench's
// layout or from loose files.
package dataset

// Dataset is a folder of problems and of pairs of their formulations.
type Dataset struct {
	Name     string // for display, such as "examples"
	Root     string // the folder on disk; empty for the embedded examples
	Problems []*Problem
	Pairs    []*Pair

	read reader
	list lister
	dir  string // Root, or the folder within the embedded files
}

// Problem is an optimization problem, which several formulations may state.
type Problem struct {
	ID          string // such as "p12"
	Name        string
	Description string
	NPHard      bool
	Source      string   // the dataset or paper that it comes from
	Notes       []string // commentary, which may give the answer away

	dir          string
	formulations []string // its folders
	dataPath     string
	parameters   []Symbol // of its data.json
	err          error    // in its own files; only its pairs report it
}

// Pair is an entry of a dataset: a claim, and what the dataset knows about it.
type Pair struct {
	ID      string // such as "p12/a_d"
	Problem *Problem
	Label   *bool // nil when the dataset does not know

	read    reader
	list    lister
	a, b    side
	mapPath string
	proof   string // the path of the reference proof
	place   string
	loose   *Files
}
