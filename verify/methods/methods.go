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
	"flare/verify/nl"
	"flare/verify/prove"
	"flare/verify/refute"
)

// Check names the method that checks given Lean files. It is not among Names,
// since it needs more than a pair.
const Check = "check"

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
	stages := auto.Method{Refute: refute.Method{}, NL: nl.Method{}, Agent: prove.Method{}}
	return []Entry{
		{Name: "auto", About: "refute, then nl as a screen, then agent; stops at a certificate", Method: stages, Agent: true, Asks: true},
		{Name: "refute", About: "search tiny instances for an exact counterexample", Method: stages.Refute},
		{Name: "agent", About: "an agent writes a Lean proof, which flare checks", Method: stages.Agent, Agent: true},
		{Name: "nl", About: "ask a language model; no certificate", Method: stages.NL, Asks: true},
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
	for _, entry := range append(All(), Entry{Name: Check, Method: certify.Method{}}) {
		if entry.Name == name {
			return entry.Method, nil
		}
	}
	return nil, fmt.Errorf("unknown method %q%s", name, textfile.Hint(name, Names()))
}
