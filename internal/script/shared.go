package script

import (
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
)

// Shared lists the parameters of a pair of scripts, in A's order.
func Shared(a, b *Script) []string {
	readByA, readByB := readNames(a.Tree), readNames(b.Tree)
	return slices.DeleteFunc(a.Names(), func(name string) bool {
		return whyConstant(a, b, name, readByA[name], readByB[name]) != ""
	})
}

// whyConstant returns "" for a parameter.
func whyConstant(a, b *Script, name string, readByA, readByB bool) string {
	inA, okA := a.Literal(name)
	inB, okB := b.Literal(name)
	switch {
	case !okA:
		return "only " + b.File + " has it as a literal"
	case !okB:
		return "only " + a.File + " has it as a literal" + renamedHint(a, b, inA)
	case !inA.Equal(inB):
		return "the scripts give it different values"
	case !inA.IsList() && (!inA.IsNumber() || inA.Kind() == snippet.BoolData || isHuge(inA)):
		return "it is a name or a setting"
	case !readByA && (!inA.IsList() || readByB && holdsNumber(inA)):
		// It is a choice that B makes, such as a big-M, and no datum of A's problem.
		return a.File + " does not use it in its model"
	}
	return ""
}

// renamedHint points out a literal that B may have renamed. Equal values may be
// chance, so it is for the user to say that the two are one.
func renamedHint(a, b *Script, value snippet.Data) string {
	const mostCompared = 200
	for _, site := range b.Sites[:min(len(b.Sites), mostCompared)] {
		for i, name := range site.Names {
			if _, inA := a.Site(name); !inA && site.values[i].Equal(value) {
				return "; if " + name + " in " + b.File + " is the same data, give both one name to vary it"
			}
		}
	}
	return ""
}

func holdsNumber(d snippet.Data) bool {
	return d.IsNumber() || slices.ContainsFunc(d.Items, holdsNumber)
}

// solverOptions are the keywords by which libraries take the settings of a solve.
const solverOptions = "timeLimit timelimit time_limit gapRel gapAbs threads msg tee options"

// readNames finds the names and the attributes that a script may read, other than
// to print them or to hand them to its solver.
func readNames(tree *syntax.File) map[string]bool {
	read, stored, skipped := map[string]bool{}, map[syntax.Node]bool{}, map[syntax.Node]bool{}
	syntax.WalkAll(tree.Body, func(node syntax.Node) bool {
		if skipped[node] {
			return false
		}
		switch node := node.(type) {
		case *syntax.Call:
			for _, k := range node.Keywords {
				skipped[k.Value] = among(k.Name, solverOptions) && isSolver(lastName(node.Func))
			}
			for _, arg := range node.Args {
				skipped[arg] = among(lastName(node.Func), "print setParam setOptionValue") && isShown(arg)
			}
		case *syntax.Assign:
			for _, target := range node.Targets {
				stored[target] = true
			}
			skipped[node.Value] = len(node.Targets) == 1 && isSetting(node.Targets[0])
		case *syntax.Display:
			for i := 0; i < len(node.Items) && stored[node]; i++ {
				stored[node.Items[i]] = true
			}
		case *syntax.Name:
			read[node.Name] = read[node.Name] || !stored[node]
		case *syntax.Attribute:
			read[node.Name] = read[node.Name] || !stored[node]
		}
		return true
	})
	return read
}

func isSolver(name string) bool { return name == "solve" || strings.HasSuffix(name, "_CMD") }

// isShown reports whether an argument calls nothing, and so builds no model.
func isShown(arg syntax.Expr) bool {
	calls := false
	syntax.Walk(arg, func(node syntax.Node) bool {
		calls = calls || isNode[*syntax.Call](node)
		return !calls
	})
	return !calls
}

// isSetting reports whether a target is such as m.Params.TimeLimit or solver.options["gap"].
func isSetting(target syntax.Expr) bool {
	var owner syntax.Expr
	switch target := target.(type) {
	case *syntax.Attribute:
		owner = target.X
	case *syntax.Index:
		owner = target.X
	}
	return isNode[*syntax.Attribute](owner) && among(lastName(owner), "Params params options")
}
