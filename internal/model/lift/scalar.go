package lift

import (
	"math/big"
	"strings"

	"flare/internal/model"
	"flare/milp"
	"flare/milp/rat"
)

// A solver takes a number as infinite from the first size on, and as 0 up to the second.
var (
	hugeNumber = rat.Int(1e10).Mul(rat.Int(1e10))
	tinyNumber = rat.New(1, 1e13)
)

var (
	arithmeticOps = map[string]model.Op{
		"+": model.Add, "-": model.Sub, "*": model.Mul, "/": model.Div, "//": model.FloorDiv, "%": model.Mod, "**": model.Pow,
	}
	comparisonOps = map[string]model.Op{
		"==": model.Eq, "!=": model.Ne, "<": model.Lt, "<=": model.Le, ">": model.Gt, ">=": model.Ge,
	}
	senses = map[model.Op]milp.Sense{model.Le: milp.LessEqual, model.Ge: milp.GreaterEqual, model.Eq: milp.Equal}
)

func (l *lifter) apply(op model.Op, args ...model.Expr) model.Expr {
	return &model.Apply{Pos: l.pos(), Op: op, Args: args}
}

func (l *lifter) fold(op model.Op, over model.Scope, body model.Expr) model.Expr {
	return &model.Fold{Pos: l.pos(), Op: op, Over: over, Body: body}
}

func (l *lifter) literal(written string) value {
	written = strings.ReplaceAll(written, "_", "")
	if n, ok := new(big.Int).SetString(written, 0); ok && (written[0] != '0' || strings.ContainsAny(written, "xXoObB")) {
		return finite(plain(&model.Number{Pos: l.pos(), Value: rat.FromBigInt(n)}))
	}
	r, err := rat.Parse(written)
	if err != nil {
		refuse("the number %s", written)
	}
	return finite(scalar{expr: &model.Number{Pos: l.pos(), Value: r}, float: strings.ContainsAny(written, ".eE")})
}

// finite turns a constant that a solver would take as infinite into an infinity.
func finite(s scalar) value {
	switch r, ok := constant(s.expr); {
	case !ok || r.IsZero():
	case !r.Abs().Less(hugeNumber):
		return infinity(r.Sign())
	case !tinyNumber.Less(r.Abs()):
		refuse("a number so small that a solver drops it")
	}
	return s
}

// linear returns v as a number or a linear expression. True and False are 1 and 0.
func (l *lifter) linear(v value) scalar {
	s, ok := v.(scalar)
	switch {
	case !ok || s.is(model.Label):
		refuse("%s as a number", v.describe())
	case s.is(model.Bool):
		if holds, known := decided(s.expr); known && holds {
			return integer(1)
		} else if known {
			return integer(0)
		}
		return plain(l.apply(model.If, s.expr, model.Int(1), model.Int(0)))
	}
	return s
}

// number returns v as a number that no variable has a part in.
func (l *lifter) number(v value) scalar {
	s := l.linear(v)
	if s.role != data {
		refuse("a variable in this place")
	}
	return s
}

// whole returns v as a count or a position, for which Python takes only an int.
func (l *lifter) whole(v value) model.Expr {
	s := l.number(v)
	if s.float {
		refuse("a float as a count or a position")
	}
	if !model.TypeOf(s.expr).IsWhole() {
		l.require(l.apply(model.Whole, s.expr), "a count or a position must be whole")
	}
	return s.expr
}

func (l *lifter) arithmetic(op model.Op, left, right value) value {
	x, y := l.linear(left), l.linear(right)
	isWholeX, isWholeY := model.TypeOf(x.expr).IsWhole(), model.TypeOf(y.expr).IsWhole()
	result := scalar{expr: l.apply(op, x.expr, y.expr), float: x.float || y.float || !isWholeX || !isWholeY}
	switch op {
	case model.Add, model.Sub:
		result.loose = x.loose && y.loose
		result.float = x.float || y.float || !isWholeX && !isWholeY
	case model.Mul:
		result.loose = x.loose && (y.loose || isWholeY) || y.loose && isWholeX
		if model.HasVariable(x.expr) && model.HasVariable(y.expr) {
			refuse("a product of two variables")
		}
	case model.Div:
		result.float = true
		l.require(l.apply(model.Ne, l.number(y).expr, model.Int(0)), "a divisor must not be 0")
	case model.FloorDiv, model.Mod:
		result.loose = op == model.Mod && l.number(x).loose
		l.number(x)
		l.require(l.apply(model.Ne, l.number(y).expr, model.Int(0)), "a divisor must not be 0")
	case model.Pow:
		result.float = l.power(l.number(x), l.number(y)) || result.float
	}
	if x.role != data || y.role != data {
		return scalar{expr: result.expr, role: expression}
	}
	return finite(result)
}

// power notes the conditions of a power, and reports whether it is a float.
func (l *lifter) power(base, exponent scalar) (isFloat bool) {
	if !model.TypeOf(exponent.expr).IsWhole() {
		refuse("a power whose exponent may not be whole")
	}
	if r, ok := constant(exponent.expr); ok && r.Sign() < 0 {
		l.require(l.apply(model.Ne, base.expr, model.Int(0)), "a divisor must not be 0")
		return true
	}
	l.presume(l.apply(model.Ge, exponent.expr, model.Int(0)), "an exponent must not be negative")
	return false
}

func (l *lifter) negate(v value) value {
	if sign, ok := v.(infinity); ok {
		return -sign
	}
	s := l.linear(v)
	if n, ok := s.expr.(*model.Number); ok {
		s.expr = &model.Number{Pos: l.pos(), Value: n.Value.Neg()}
	} else {
		s.expr = l.apply(model.Neg, s.expr)
	}
	if s.role != data {
		s.role = expression
	}
	return s
}

// plus adds two expressions, and leaves out a 0 or folds two numbers.
func (l *lifter) plus(x, y model.Expr) model.Expr {
	a, isX := x.(*model.Number)
	b, isY := y.(*model.Number)
	switch {
	case isX && isY:
		return &model.Number{Pos: a.Pos, Value: a.Value.Add(b.Value)}
	case isX && a.Value.IsZero():
		return y
	case isY && b.Value.IsZero():
		return x
	case isY && b.Value.Sign() < 0:
		return l.apply(model.Sub, x, &model.Number{Pos: b.Pos, Value: b.Value.Neg()})
	}
	return l.apply(model.Add, x, y)
}

func (l *lifter) minus(x, y model.Expr) model.Expr {
	if n, ok := y.(*model.Number); ok {
		return l.plus(x, &model.Number{Pos: n.Pos, Value: n.Value.Neg()})
	}
	return l.apply(model.Sub, x, y)
}

// summed returns the sum of term over the passes through a scope.
func (l *lifter) summed(over model.Scope, term model.Expr) model.Expr {
	switch {
	case len(over) == 0:
		return term
	case len(over.Bound()) == 0:
		return l.apply(model.If, l.all(model.Member(nil, over, nil)), term, model.Int(0))
	}
	return l.fold(model.Add, over, term)
}

func (l *lifter) all(tests []model.Expr) model.Expr {
	if len(tests) == 1 {
		return tests[0]
	}
	return l.apply(model.And, tests...)
}

func (l *lifter) any(tests []model.Expr) model.Expr {
	if len(tests) == 1 {
		return tests[0]
	}
	return l.apply(model.Or, tests...)
}

func (l *lifter) not(test model.Expr) model.Expr {
	if inner, ok := model.Is(test, model.Not); ok {
		return inner[0]
	}
	return l.apply(model.Not, test)
}

// truth returns the test that Python takes v as true.
func (l *lifter) truth(v value) model.Expr {
	switch v := l.settled(v).(type) {
	case scalar:
		switch {
		case v.role != data || v.is(model.Label) || v.loose && !v.is(model.Any):
		case v.is(model.Bool):
			return v.expr
		case v.is(model.Any):
			return l.apply(model.Truthy, v.expr)
		default:
			return l.apply(model.Ne, v.expr, model.Int(0))
		}
	case sequence:
		if v.kind != anIterator {
			return l.isNonempty(v.pieces)
		}
	case table:
		return l.isNonempty(l.items(v).pieces)
	case inert:
		if v == none {
			return boolean(false).expr
		}
	}
	refuse("the truth of %s", v.describe())
	return nil
}

func (l *lifter) isNonempty(pieces []piece) model.Expr {
	var tests []model.Expr
	for _, p := range pieces {
		if len(p.over) == 0 {
			return boolean(true).expr
		}
		scope, _ := model.Substitution{}.Enter(p.over)
		tests = append(tests, l.fold(model.Or, scope, boolean(true).expr))
	}
	return l.any(tests)
}

// compare gives a truth value, or a relation if a side has a variable.
func (l *lifter) compare(op string, left, right value) value {
	switch op {
	case "in":
		return plain(l.contains(right, left))
	case "not in":
		return plain(l.not(l.contains(right, left)))
	case "is", "is not":
		return boolean(isNone(left, right) == (op == "is"))
	}
	x, isScalar := left.(scalar)
	if y, ok := right.(scalar); isScalar && x.role != data || ok && y.role != data {
		return l.relate(comparisonOps[op], left, right)
	}
	switch op {
	case "==":
		return plain(l.equal(left, right))
	case "!=":
		test := l.equal(left, right)
		if sides, ok := model.Is(test, model.Eq); ok {
			return plain(l.apply(model.Ne, sides...))
		}
		return plain(l.not(test))
	}
	x, y := l.number(left), l.number(right)
	if x.loose && y.loose {
		refuse("ordering two unknowns")
	}
	return plain(l.apply(comparisonOps[op], x.expr, y.expr))
}

// isNone decides "left is right", where right is None.
func isNone(left, right value) bool {
	if s, ok := left.(scalar); right != none || ok && s.loose {
		refuse(`this use of "is"`)
	}
	return left == none
}

func (l *lifter) equal(left, right value) model.Expr {
	x, isX := left.(scalar)
	y, isY := right.(scalar)
	if isX && isY {
		return l.equalScalars(x, y)
	}
	xs, isX := keyParts(left)
	ys, isY := keyParts(right)
	if !isX || !isY || len(xs) != len(ys) {
		refuse("comparing %s with %s", left.describe(), right.describe())
	}
	tests := make([]model.Expr, len(xs))
	for i := range xs {
		tests[i] = l.equalScalars(plain(xs[i]), plain(ys[i]))
	}
	return l.all(tests)
}

func (l *lifter) equalScalars(x, y scalar) model.Expr {
	switch {
	case x.role != data || y.role != data:
		refuse("testing a variable for equality")
	case x.is(model.Bool) && y.is(model.Bool):
		return l.apply(model.Iff, x.expr, y.expr)
	case x.is(model.Label) && (y.is(model.Label) || y.is(model.Any)), y.is(model.Label) && x.is(model.Any):
		return l.apply(model.Eq, x.expr, y.expr)
	case x.loose && y.loose && (!x.is(model.Any) || !y.is(model.Any)):
		refuse("comparing two sums of unknowns")
	}
	return l.apply(model.Eq, l.number(x).expr, l.number(y).expr)
}

func (l *lifter) relate(op model.Op, left, right value) relation {
	sense, ok := senses[op]
	if !ok {
		refuse("%s between variables", op)
	}
	if ends, ok := right.(sequence); ok && op == model.Eq && ends.kind == aList && l.library == gurobipy {
		if items, ok := ends.listed(); ok && len(items) == 2 {
			upper := l.number(items[1])
			return relation{left: l.linear(left), right: l.number(items[0]), upper: &upper}
		}
	}
	return relation{left: l.linear(left), right: l.linear(right), sense: sense}
}

// choose returns the value that is then if the test holds, and else otherwise.
func (l *lifter) choose(test model.Expr, then, otherwise value) (value, bool) {
	switch x := then.(type) {
	case inert:
		return x, otherwise == value(x)
	case scalar:
		y, ok := otherwise.(scalar)
		if !ok {
			return nil, false
		}
		return l.chooseScalar(test, x, y)
	case sequence:
		y, ok := otherwise.(sequence)
		if !ok || x.kind != y.kind {
			return nil, false
		}
		return sequence{kind: x.kind, pieces: append(guarded(test, x.pieces), guarded(l.not(test), y.pieces)...)}, true
	}
	return nil, false
}

func guarded(test model.Expr, pieces []piece) []piece {
	result := make([]piece, len(pieces))
	for i, p := range pieces {
		result[i] = piece{model.Scope{model.Guard(test)}.With(p.over...), p.item, p.unordered}
	}
	return result
}

func (l *lifter) chooseScalar(test model.Expr, x, y scalar) (value, bool) {
	if x.is(model.Label) != y.is(model.Label) || x.is(model.Bool) != y.is(model.Bool) || x.is(model.Any) != y.is(model.Any) && x.role == data && y.role == data {
		return nil, false
	}
	result := scalar{expr: l.apply(model.If, test, x.expr, y.expr), float: x.float || y.float, loose: x.loose || y.loose}
	if x.role != data || y.role != data {
		result = scalar{expr: result.expr, role: expression}
	}
	return result, true
}
