package reading

import (
	"flare/internal/model"
	"flare/verify/internal/algebra/checker"
)

// Meaning says how to work out a symbol's value on an instance of A.
type Meaning struct {
	// Value is in terms of Args, which stand for the values that the symbol's
	// arguments are the codes of. For a Whole symbol, its code is meant.
	Args  []*model.Index
	Value model.Expr

	// Items is the collection whose items a symbol with Parts counts. Args stand for its
	// subscripts, and the symbol's other arguments are the parts of an item.
	Items model.Expr

	// Greatest lists quantities of which the symbol is the greatest. Its arguments
	// are the first indices of each.
	Greatest []*checker.Fact
}

// aspect is something that can be asked of a reference. Its text makes a label of a name.
type aspect string

const (
	itsValue        aspect = "%s"
	itsCount        aspect = "count in %s"
	itsLength       aspect = "|%s|"
	itsItem         aspect = "item of %s"
	itsTruth        aspect = "truth of %s"
	itsDistinctness aspect = "%s has no repeats"
)

func (a aspect) meaning(symbol *model.Symbol, subscripts, more int) Meaning {
	args := make([]*model.Index, subscripts+more)
	for i := range args {
		args[i] = &model.Index{Type: model.Any}
	}
	ref := &model.Ref{Symbol: symbol, Subscripts: model.Exprs(args[:subscripts])}
	switch a {
	case itsCount:
		return Meaning{Args: args[:subscripts], Items: ref}
	case itsLength:
		return Meaning{Args: args, Value: model.Call(model.Len, ref)}
	case itsItem:
		return Meaning{Args: args, Value: model.Call(model.At, ref, args[subscripts])}
	case itsDistinctness:
		return Meaning{Args: args, Value: model.Call(model.Distinct, ref)}
	default:
		return Meaning{Args: args, Value: ref}
	}
}

// conversion is a function between values and codes.
type conversion string

const (
	toKey    conversion = "key"    // the code of a number that need not be an integer
	toNumber conversion = "number" // the number that has a code
	toTruth  conversion = "truth"  // 1 if Python takes the value that has a code as true
)

func (t *translator) convert(c conversion, arg checker.Poly) checker.Poly {
	u := use{as: string(c), arity: 1}
	if symbol := t.made[u]; symbol != nil {
		return symbol.At(arg)
	}
	symbol := t.symbol(u, checker.Symbol{Label: string(c), Whole: c != toNumber})
	if c == toNumber {
		const name = "that a whole number is its own key"
		code := checker.Named("i1")
		t.facts = append(t.facts, &checker.Fact{
			Name: name, Title: name, Letters: []string{"i"},
			If: []checker.Claim{code.AtLeastZero()}, Claim: symbol.At(code).Minus(code).IsZero(),
		})
	}
	index := &model.Index{Type: model.Any}
	meaning := Meaning{Args: []*model.Index{index}, Value: index}
	if c == toTruth {
		meaning.Value = model.Call(model.Truthy, index)
	}
	t.meanings[symbol] = meaning
	return symbol.At(arg)
}
