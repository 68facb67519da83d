package checker

import (
	"go/ast"
	"go/parser"
	"go/token"
	"maps"

	"flare/milp/rat"
)

// reader turns a certificate's formulas, which are written as Go expressions,
// into their normal form. It builds them with the same functions as everything
// else, so no text can stand for an ill-formed polynomial.
type reader struct {
	symbols map[string]*Symbol
	indices map[string]string // from the name in the text
}

func newReader(symbols map[string]*Symbol, indices int) reader {
	r := reader{symbols: symbols, indices: map[string]string{}}
	for _, name := range Names(0, indices) {
		r.indices[name] = name
	}
	return r
}

func parse(text string) ast.Expr {
	e, err := parser.ParseExpr(text)
	if err != nil {
		Refuse("%q is no formula: %v", text, err)
	}
	return e
}

func (r reader) claim(e ast.Expr) Claim {
	comparison, ok := e.(*ast.BinaryExpr)
	if !ok {
		Refuse("a claim must be a comparison")
	}
	rel := Rel(comparison.Op.String())
	if rel != AtLeast && rel != Above && rel != Equal && rel != Unequal {
		Refuse("%s is no relation", rel)
	}
	return Claim{r.poly(comparison.X).Minus(r.poly(comparison.Y)), rel}
}

func (r reader) poly(e ast.Expr) Poly {
	switch e := e.(type) {
	case *ast.BasicLit:
		if value, err := rat.Parse(e.Value); err == nil {
			return Const(value)
		}
	case *ast.Ident:
		if name, ok := r.indices[e.Name]; ok {
			return Named(name)
		}
		Refuse("there is no index %s here", e.Name)
	case *ast.ParenExpr:
		return r.claim(e.X).Indicator()
	case *ast.UnaryExpr:
		if e.Op == token.SUB {
			return r.poly(e.X).Neg()
		}
	case *ast.BinaryExpr:
		return r.operation(e)
	case *ast.CallExpr:
		if function, ok := e.Fun.(*ast.Ident); ok {
			return r.call(function.Name, e.Args)
		}
	}
	Refuse("a formula holds something that is no number, index, call or operation")
	return nil
}

func (r reader) operation(e *ast.BinaryExpr) Poly {
	left, right := r.poly(e.X), r.poly(e.Y)
	switch e.Op {
	case token.ADD:
		return left.Plus(right)
	case token.SUB:
		return left.Minus(right)
	case token.MUL:
		return left.Times(right)
	case token.QUO:
		return left.Times(right.Recip())
	default:
		Refuse("%s is no operation", e.Op)
		return nil
	}
}

func (r reader) call(function string, args []ast.Expr) Poly {
	switch {
	case function == "floor" && len(args) == 1:
		return r.poly(args[0]).Floor()
	case function == "recip" && len(args) == 1:
		return r.poly(args[0]).Recip()
	case function == "sum" && len(args) > 1:
		return r.sum(args[:len(args)-1], args[len(args)-1])
	}
	symbol := r.symbols[function]
	if symbol == nil || symbol.Arity != len(args) {
		Refuse("there is no %s with %d subscripts here", function, len(args))
	}
	values := make([]Poly, len(args))
	for i, arg := range args {
		values[i] = r.poly(arg)
	}
	return symbol.At(values...)
}

func (r reader) sum(indices []ast.Expr, body ast.Expr) Poly {
	names := Fresh(len(indices))
	r.indices = maps.Clone(r.indices)
	for i, index := range indices {
		name, ok := index.(*ast.Ident)
		if !ok {
			Refuse("the index of a sum must be a name")
		}
		r.indices[name.Name] = names[i]
	}
	total, finite := Sum(names, r.poly(body))
	if !finite {
		Refuse("a sum may have infinitely many terms")
	}
	return total
}
