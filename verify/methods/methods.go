// Package methods names the verification methods.
package methods

import (
	"fmt"

	"flare/dataset/textfile"
	"flare/verify"
	"flare/verify/auto"
	"flare/verify/certify"
	"flare/verify/equivamap"
	"flare/verify/execution"
	"flare/verify/internal/algebra"
	"flare/verify/internal/oneinstance"
	"flare/verify/nl"
	"flare/verify/prove"
	"flare/verify/refute"
)

// Check names the method that checks given Lean files. It is not among Names,
// since it needs more than a pair.
const Check = "check"

// Free names the method that needs nothing installed and spends nothing.
const Free = "free"

// Entry is a method as a person chooses it.
type Entry struct {
	Name   string
	About  string
	Method verify.Method

	// Agent and Asks say whether it uses an agent CLI, and a model's API.
	Agent, Asks bool
}

// All returns the methods, the default first.
func All() []Entry {
	free := auto.Method{
		Algebra: byKind{symbolic: algebra.Method{}, numeric: oneinstance.Prove{}},
		Refute:  byKind{symbolic: refute.Method{}, numeric: oneinstance.Compare{}},
	}
	all := free
	all.NL, all.Agent = nl.Method{}, prove.Method{}
	return []Entry{
		{Name: "auto", About: "algebra, refute, nl as a screen, then agent; stops at a certificate", Method: all, Agent: true, Asks: true},
		{Name: Free, About: "algebra, then refute; needs nothing and spends nothing", Method: free},
		{Name: "algebra", About: "derive each side's constraints from the other's, for all data", Method: all.Algebra},
		{Name: "refute", About: "search small instances for an exact counterexample", Method: all.Refute},
		{Name: "agent", About: "an agent writes a Lean proof, which flare checks", Method: all.Agent, Agent: true},
		{Name: "nl", About: "ask a language model; no certificate", Method: all.NL, Asks: true},
		{Name: "execution", About: "compare the optima on one instance; no certificate", Method: execution.Method{}},
		{Name: "equivamap", About: "a model maps B's optimum into A; no certificate", Method: equivamap.Method{}, Asks: true},
	}
}

// Names returns the names of All.
func Names() []string {
	var names []string
	for _, entry := range All() {
		names = append(names, entry.Name)
	}
	return names
}

// Named returns one of All, or Check.
func Named(name string) (verify.Method, error) {
	if name == Check {
		return certify.Method{}, nil
	}
	if method := Find(name).Method; method != nil {
		return method, nil
	}
	return nil, fmt.Errorf("unknown method %q%s", name, textfile.Hint(name, Names()))
}
