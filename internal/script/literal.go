package script

import (
	"math/big"
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/milp/rat"
)

// maxLiteralDepth is within the depth to which an instance's JSON may nest, where
// a dict takes three levels.
const maxLiteralDepth = 12

// literal returns the value of an expression that is data as it stands: numbers,
// strings and collections of them, with simple arithmetic such as 1/3 or 24*60.
func literal(node syntax.Expr) (snippet.Data, bool) { return literalWithin(node, maxLiteralDepth) }

func literalWithin(node syntax.Expr, depth int) (snippet.Data, bool) {
	if depth == 0 {
		return snippet.Data{}, false
	}
	switch node := node.(type) {
	case *syntax.Number:
		return numberLiteral(node.Text)
	case *syntax.String:
		return snippet.StringOf(node.Text), true
	case *syntax.Name:
		if node.Name == "None" {
			return snippet.None(), true
		}
		return snippet.BoolOf(node.Name == "True"), node.Name == "True" || node.Name == "False"
	case *syntax.Attribute:
		return namedInfinity(lastName(node.X) + "." + node.Name)
	case *syntax.Unary:
		x, ok := literalWithin(node.X, depth-1)
		if node.Op == "-" {
			x.Number = x.Number.Neg()
		}
		return x, ok && (node.Op == "-" || node.Op == "+") && (isQuantity(x) || x.Kind() == snippet.InfinityData)
	case *syntax.Binary:
		x, okX := literalWithin(node.X, depth-1)
		y, okY := literalWithin(node.Y, depth-1)
		if okX && okY && isQuantity(x) && isQuantity(y) {
			return fold(node.Op, x, y)
		}
	case *syntax.Display:
		return displayLiteral(node, depth-1)
	case *syntax.Call:
		return callLiteral(node, depth-1)
	}
	return snippet.Data{}, false
}

func isQuantity(d snippet.Data) bool { return d.IsNumber() && d.Kind() != snippet.BoolData }

// isHuge reports whether a number is one that solvers take as infinite.
func isHuge(d snippet.Data) bool { return d.IsNumber() && d.Number.Abs().Float64() >= 1e20 }

func numberLiteral(text string) (snippet.Data, bool) {
	const longest = 400
	if len(text) > longest {
		return snippet.Data{}, false
	}
	if n, ok := new(big.Int).SetString(text, 0); ok {
		return snippet.Data{Number: rat.FromBigInt(n)}, text[0] != '0' || n.Sign() == 0 || strings.ContainsAny(text, "xXoObB")
	}
	r, err := rat.Parse(strings.ReplaceAll(text, "_", ""))
	return snippet.FloatOf(r), err == nil && strings.ContainsAny(text, ".eE") && r.BitLen() < 1000
}

func namedInfinity(name string) (snippet.Data, bool) {
	switch name {
	case "math.inf", "np.inf", "numpy.inf":
		return snippet.InfinityOf(1), true
	case "GRB.INFINITY":
		return numberLiteral("1e100")
	}
	return snippet.Data{}, false
}

func fold(op string, x, y snippet.Data) (snippet.Data, bool) {
	const mostPower = 30
	result := rat.Int(1)
	power, whole := wholeOf(y)
	switch {
	case op == "+":
		result = x.Number.Add(y.Number)
	case op == "-":
		result = x.Number.Sub(y.Number)
	case op == "*":
		result = x.Number.Mul(y.Number)
	case op == "/" && !y.Number.IsZero():
		result = x.Number.Div(y.Number)
	case op == "**" && whole && 0 <= power && power <= mostPower && x.Number.BitLen() < mostPower:
		for range power {
			result = result.Mul(x.Number)
		}
	default:
		return snippet.Data{}, false
	}
	if op == "/" || isFloat(x) || isFloat(y) {
		return snippet.FloatOf(result), true
	}
	return snippet.Data{Number: result}, true
}

func isFloat(d snippet.Data) bool { return d.Kind() == snippet.FloatData || !d.Number.IsInt() }

// wholeOf returns the value of an int that is small enough to count or to index.
func wholeOf(d snippet.Data) (int, bool) {
	n, ok := d.Number.Int64()
	return int(n), ok && d.Kind() == snippet.NumberData && -1<<30 < n && n < 1<<30
}

func whole(n int) snippet.Data { return snippet.Data{Number: rat.Int(int64(n))} }

func displayLiteral(node *syntax.Display, depth int) (snippet.Data, bool) {
	var keys, items []snippet.Data
	for _, item := range node.Items {
		if pair, isPair := item.(*syntax.Pair); isPair {
			key, ok := literalWithin(pair.Key, depth)
			if !ok {
				return snippet.Data{}, false
			}
			keys, item = append(keys, key), pair.Value
		}
		value, ok := literalWithin(item, depth)
		if !ok {
			return snippet.Data{}, false
		}
		items = append(items, value)
	}
	switch node.Kind {
	case syntax.Tuple:
		return snippet.TupleOf(items...), true
	case syntax.Set:
		return snippet.SetOf(items...), snippet.AreKeys(items)
	case syntax.Dict:
		return snippet.DictOf(keys, items), snippet.AreKeys(keys)
	}
	return snippet.ListOf(items...), true
}

// callLiteral reads float("inf") and dict(a=1).
func callLiteral(node *syntax.Call, depth int) (snippet.Data, bool) {
	callee, ok := node.Func.(*syntax.Name)
	switch {
	case ok && callee.Name == "float" && len(node.Args) == 1 && node.Keywords == nil:
		word, _ := literalWithin(node.Args[0], depth)
		sign := 1 - 2*strings.Count(word.Text(), "-")
		return snippet.InfinityOf(sign), slices.Contains([]string{"inf", "-inf", "+inf"}, strings.ToLower(word.Text()))
	case ok && callee.Name == "dict" && node.Args == nil:
		display := &syntax.Display{Kind: syntax.Dict}
		for _, keyword := range node.Keywords {
			if keyword.Name == "**" {
				return snippet.Data{}, false
			}
			display.Items = append(display.Items, &syntax.Pair{Key: &syntax.String{Text: keyword.Name}, Value: keyword.Value})
		}
		return displayLiteral(display, depth)
	}
	return snippet.Data{}, false
}

// lastName is f for both f and a.b.f, and "" for any other expression.
func lastName(node syntax.Expr) string {
	switch node := node.(type) {
	case *syntax.Name:
		return node.Name
	case *syntax.Attribute:
		return node.Name
	}
	return ""
}

// among reports whether word is one of words, which spaces separate.
func among(word, words string) bool {
	for other := range strings.FieldsSeq(words) {
		if other == word {
			return true
		}
	}
	return false
}
