package notation

import (
	"cmp"
	"strconv"
	"strings"
	"unicode/utf8"

	"flare/internal/model"
	"flare/milp/rat"
)

// tightness is how firmly a text holds together. It gets brackets in a place that
// asks for more.
type tightness int

const (
	lowest tightness = iota
	disjunction
	conjunction
	relation
	sum
	bigSum // a ∑, which takes in any factor that follows it
	product
	power
	atom
)

func (w *writer) expr(e model.Expr, wanted tightness) string {
	text, has := w.node(e)
	if has < wanted {
		return "(" + text + ")"
	}
	return text
}

func (w *writer) list(items []model.Expr, separator string, wanted tightness) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = w.expr(item, wanted)
	}
	return strings.Join(texts, separator)
}

func (w *writer) node(e model.Expr) (string, tightness) {
	switch e := e.(type) {
	case *model.Number:
		return number(e.Value)
	case *model.Text:
		w.needsBrackets = w.needsBrackets || w.inIndex
		return `\text{` + escaper.Replace(strconv.Quote(e.Value)) + `}`, atom
	case *model.Index:
		return w.name(cmp.Or(w.names[e], e.Name)), atom
	case *model.Ref:
		return w.subscripted(w.name(e.Symbol.Name), e.Subscripts), atom
	case *model.Fold:
		var has tightness
		text := w.within(e.Over, func() (text string) {
			text, has = w.fold(e)
			return text
		})
		return text, has
	case *model.Apply:
		if model.TypeOf(e) == model.Bool && e.Op != model.If {
			return w.test(e)
		}
		return w.apply(e)
	}
	return "?", atom
}

func number(r rat.Rat) (string, tightness) {
	text, isDecimal := r.Decimal()
	has := atom
	if !isDecimal {
		text, has = r.String(), product
	}
	if r.Sign() < 0 {
		has = sum
	}
	return text, has
}

var escaper = strings.NewReplacer(
	`\`, `∖`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `%`, `\%`, `&`, `\&`, `#`, `\#`, `_`, `\_`, `^`, `ˆ`, `~`, `∼`,
)

func (w *writer) name(name string) string {
	bare := strings.TrimRight(name, "'")
	if utf8.RuneCountInString(bare) == 1 && bare != "_" {
		return name
	}
	w.needsBrackets = w.needsBrackets || w.inIndex
	if of, ok := strings.CutPrefix(bare, "len("); ok {
		return `\lvert ` + w.name(strings.TrimSuffix(of, ")")) + ` \rvert`
	}
	return `\mathit{` + escaper.Replace(bare) + `}` + name[len(bare):]
}

func (w *writer) subscripted(name string, subscripts []model.Expr) string {
	if len(subscripts) == 0 {
		return name
	}
	outer := w.inIndex
	w.needsBrackets, w.inIndex = w.needsBrackets || outer, true
	text := w.list(subscripts, ",", lowest)
	w.inIndex = outer
	if w.brackets {
		return name + "[" + text + "]"
	}
	return name + "_{" + text + "}"
}

func (w *writer) apply(e *model.Apply) (string, tightness) {
	switch args := e.Args; e.Op {
	case model.Add:
		return w.expr(args[0], sum) + " + " + w.term(args[1]), sum
	case model.Sub:
		return w.expr(args[0], sum) + " - " + w.expr(args[1], bigSum), sum
	case model.Neg:
		return "-" + w.expr(args[0], bigSum), sum
	case model.Mul:
		return w.product(args[0], args[1])
	case model.Div:
		return w.quotient(args), product
	case model.FloorDiv:
		return `\lfloor ` + w.quotient(args) + ` \rfloor`, atom
	case model.Mod:
		return w.expr(args[0], power) + ` \bmod ` + w.expr(args[1], power), relation
	case model.Pow:
		return w.expr(args[0], atom) + "^{" + w.expr(args[1], lowest) + "}", power
	case model.Abs, model.Len:
		return `\lvert ` + w.expr(args[0], lowest) + ` \rvert`, atom
	case model.Floor, model.Ceil:
		return `\l` + string(e.Op) + " " + w.expr(args[0], lowest) + ` \r` + string(e.Op), atom
	case model.Min, model.Max:
		return `\` + string(e.Op) + "(" + w.list(args, ", ", lowest) + ")", atom
	case model.If:
		return "(" + w.expr(args[1], sum) + `\text{ if }` + w.expr(args[0], lowest) + `\text{ else }` + w.expr(args[2], sum) + ")", atom
	case model.Range:
		return `\{` + w.expr(args[0], lowest) + `, \dots, ` + w.expr(before(args[1]), lowest) + `\}`, atom
	case model.List, model.Set:
		return `\{` + w.list(args, ", ", lowest) + `\}`, atom
	case model.At:
		return w.subscripted(w.expr(args[0], atom), args[1:]), atom
	default:
		return "(" + w.list(args, ", ", lowest) + ")", atom
	}
}

// term writes what is added, which needs brackets only if it begins with a sign.
func (w *writer) term(e model.Expr) string {
	text := w.expr(e, sum)
	if strings.HasPrefix(text, "-") {
		return "(" + text + ")"
	}
	return text
}

func (w *writer) product(x, y model.Expr) (string, tightness) {
	right, has := w.node(y)
	if has < bigSum {
		right, has = "("+right+")", atom
	}
	has = min(has, product)
	if n, ok := x.(*model.Number); ok {
		left, own := number(n.Value)
		if _, isDecimal := n.Value.Decimal(); isDecimal && !strings.ContainsAny(right[:1], "0123456789") {
			return left + ` \, ` + right, min(own, has)
		}
	}
	if _, isQuotient := model.Is(x, model.Div); isQuotient {
		return w.expr(x, atom) + ` \cdot ` + right, has
	}
	return w.expr(x, product) + ` \cdot ` + right, has
}

func (w *writer) quotient(args []model.Expr) string {
	return w.expr(args[0], product) + " / " + w.expr(args[1], power)
}

// before returns e - 1, which is where a range ends.
func before(e model.Expr) model.Expr {
	one, rest := rat.Int(1), e
	var shift rat.Rat
	if n, ok := e.(*model.Number); ok {
		return &model.Number{Value: n.Value.Sub(one)}
	}
	if call, ok := e.(*model.Apply); ok && (call.Op == model.Add || call.Op == model.Sub) {
		if n, ok := call.Args[1].(*model.Number); ok {
			shift, _ = call.Op.Compute(rat.Rat{}, n.Value)
			rest = call.Args[0]
		}
	}
	shift = shift.Sub(one)
	switch shift.Sign() {
	case 0:
		return rest
	case 1:
		return model.Call(model.Add, rest, &model.Number{Value: shift})
	}
	return model.Call(model.Sub, rest, &model.Number{Value: shift.Neg()})
}

var relations = map[model.Op]string{
	model.Eq: " = ", model.Ne: ` \neq `, model.Lt: " < ", model.Le: ` \leq `, model.Gt: " > ", model.Ge: ` \geq `, model.In: ` \in `,
}

var negations = map[model.Op]model.Op{
	model.Eq: model.Ne, model.Ne: model.Eq, model.Lt: model.Ge, model.Le: model.Gt, model.Gt: model.Le, model.Ge: model.Lt,
}

func (w *writer) test(e *model.Apply) (string, tightness) {
	switch args := e.Args; {
	case e.Op == model.And && len(args) == 0:
		return `\text{true}`, atom
	case e.Op == model.Or && len(args) == 0:
		return `\text{false}`, atom
	case e.Op == model.And:
		return w.list(args, ` \wedge `, conjunction), conjunction
	case e.Op == model.Or:
		return w.list(args, ` \vee `, relation), disjunction
	case e.Op == model.Iff:
		return w.list(args, ` \Leftrightarrow `, disjunction), lowest
	case e.Op == model.Not:
		return w.negation(args[0])
	case e.Op == model.Whole:
		return w.expr(args[0], sum) + ` \in \mathbb{Z}`, relation
	case e.Op == model.Distinct:
		return w.expr(args[0], sum) + `\text{ has no repeats}`, relation
	case e.Op == model.Truthy:
		return w.expr(args[0], sum) + `\text{ is true}`, relation
	}
	return w.list(e.Args, relations[e.Op], sum), relation
}

func (w *writer) negation(test model.Expr) (string, tightness) {
	if call, ok := test.(*model.Apply); ok && negations[call.Op] != "" {
		return w.test(model.Call(negations[call.Op], call.Args...))
	}
	if args, ok := model.Is(test, model.In); ok {
		return w.list(args, ` \notin `, sum), relation
	}
	return `\neg ` + w.expr(test, atom), relation
}

func (w *writer) fold(e *model.Fold) (string, tightness) {
	switch e.Op {
	case model.Add:
		return w.limits(`\sum`, e.Over) + w.expr(e.Body, bigSum), bigSum
	case model.Min, model.Max:
		return w.limits(`\`+string(e.Op), e.Over) + w.expr(e.Body, bigSum), bigSum
	case model.And:
		return `\forall ` + w.clauses(e.Over) + ` \colon ` + w.expr(e.Body, lowest), lowest
	case model.Or:
		return `\exists ` + w.clauses(e.Over) + ` \colon ` + w.expr(e.Body, lowest), lowest
	default:
		return `\{` + w.expr(e.Body, sum) + " : " + w.clauses(e.Over) + `\}`, atom
	}
}

// limits writes an operator for each loop, with the guards that follow that loop.
func (w *writer) limits(operator string, scope model.Scope) string {
	var text strings.Builder
	for len(scope) > 0 {
		end := 1
		for end < len(scope) && (scope[end].Test != nil || len(scope[:end].Bound()) == 0) {
			end++
		}
		text.WriteString(operator + w.limit(scope[:end]) + " ")
		scope = scope[end:]
	}
	return text.String()
}

func (w *writer) limit(scope model.Scope) string {
	ends, isRange := model.Is(scope[0].In, model.Range)
	if !isRange {
		return "_{" + w.clauses(scope) + "}"
	}
	index, low := w.expr(scope[0].Indices[0], atom), w.expr(ends[0], sum)
	if len(scope) == 1 {
		return "_{" + index + "=" + low + "}^{" + w.expr(before(ends[1]), sum) + "}"
	}
	return "_{" + low + ` \leq ` + index + " < " + w.expr(ends[1], sum) + ", " + w.clauses(scope[1:]) + "}"
}
