package lift

import (
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/internal/model"
)

func typeOf(domain dataset.Domain) model.Type {
	switch domain {
	case dataset.Integer:
		return model.Integer
	case dataset.Binary:
		return model.Binary
	default:
		return model.Real
	}
}

// declareParameters binds each parameter after those that its shape names. One
// whose shape is not understood is of type Any.
func (l *lifter) declareParameters(f *dataset.Formulation) {
	symbols := make([]*model.Symbol, len(f.Parameters))
	for i, p := range f.Parameters {
		at := model.Pos{In: &model.Source{File: l.file, Line: p.Line, Row: "the parameter " + p.Name}}
		symbols[i] = &model.Symbol{Pos: at, Kind: model.Parameter, Name: p.Name, Description: p.Description, Type: model.Any}
		l.give(p.Name, unreadable)
	}
	l.Symbols = slices.Clone(symbols)
	for progress := true; progress; {
		progress = false
		for i, p := range f.Parameters {
			if l.given[p.Name] == nil && l.attempt(func() { l.declareParameter(f, p, symbols[i]) }) == "" {
				progress = true
			}
		}
	}
	for i, p := range f.Parameters {
		if l.given[p.Name] == nil {
			l.given[p.Name] = plain(&model.Ref{Symbol: symbols[i]})
			l.give(p.Name, l.given[p.Name])
		}
	}
	// An instance fits the shapes, or it is none.
	for _, c := range l.Conditions {
		if _, ok := model.Is(c.Test, model.Whole); ok && len(c.Over) == 0 {
			l.Assumptions = append(l.Assumptions, model.Assumption{Pos: c.Pos, Fact: c.Fact, Source: -1})
		}
	}
	l.Conditions = nil
}

func (l *lifter) declareParameter(f *dataset.Formulation, p dataset.Symbol, symbol *model.Symbol) {
	ref := &model.Ref{Pos: symbol.Pos, Symbol: symbol}
	var v value
	if p.Domain == dataset.Names {
		symbol.Type, symbol.Parts, symbol.Distinct = model.Collection, []model.Type{model.Label}, true
		v = over(aList, ref, model.Label)
	} else {
		loops := l.shape(f, p, "the shape of "+p.Name)
		symbol.Type, symbol.Over, symbol.Indices = typeOf(p.Domain), loops, loops.Bound()
		ref.Subscripts = model.Exprs(symbol.Indices)
		v = plain(ref)
		for i, loop := range slices.Backward(loops) {
			level := piece{over: model.Scope{loop}, item: v}
			if f.IsNameSet(p.Shape[i]) {
				v = table{piece: level, key: loop.Indices, distinct: true}
			} else {
				v = sequence{kind: aList, pieces: []piece{level}}
			}
		}
	}
	l.given[p.Name] = asWhole(v, symbol)
	l.give(p.Name, l.given[p.Name])
}

// asWhole marks a value as all of a symbol.
func asWhole(v value, symbol *model.Symbol) value {
	switch v := v.(type) {
	case sequence:
		v.whole = symbol
		return v
	case table:
		v.whole = symbol
		return v
	}
	return v
}

// shape returns a loop for each dimension of a parameter.
func (l *lifter) shape(f *dataset.Formulation, p dataset.Symbol, label string) model.Scope {
	var loops model.Scope
	for i, dimension := range p.Shape {
		index := &model.Index{Name: letter(i), Type: model.Integer}
		var in model.Expr
		if array, outer, ok := ragged(p.Shape, i); ok {
			size := l.subscript(l.expression(label, p.Line, array), plain(loops[outer].Indices[0]))
			in = l.span(model.Int(0), l.whole(size))
		} else if f.IsNameSet(dimension) {
			index.Type, in = model.Label, l.items(l.expression(label, p.Line, dimension)).pieces[0].over[0].In
		} else if inner, ok := cardinality(dimension); ok {
			in = l.span(model.Int(0), l.length(l.expression(label, p.Line, inner)))
		} else {
			in = l.span(model.Int(0), l.whole(l.expression(label, p.Line, dimension)))
		}
		loops = append(loops, model.For(in, index))
	}
	return loops
}

// ragged reads a dimension such as "n_S[n_G]": the array of sizes, and the
// earlier dimension that indexes it.
func ragged(shape []string, i int) (array string, outer int, ok bool) {
	array, name, ok := dataset.RaggedDimension(shape[i])
	for outer = i - 1; ok && outer >= 0; outer-- {
		if shape[outer] == name {
			return array, outer, true
		}
	}
	return "", 0, false
}

func cardinality(dimension string) (set string, ok bool) {
	set, opens := strings.CutPrefix(dimension, "|")
	set, closes := strings.CutSuffix(set, "|")
	return set, opens && closes
}

// Dimensions returns the Python that gives a variable's keys, as addVars takes them.
func Dimensions(f *dataset.Formulation, v dataset.Symbol) []string {
	if v.Indices != "" {
		return []string{"[" + v.Indices + lineEnd(v.Indices) + "]"}
	}
	var indices, loops []string
	sizes, isRagged := slices.Clone(v.Shape), false
	for i, size := range v.Shape {
		if set, ok := cardinality(size); ok {
			size = "len(" + set + ")"
			sizes[i] = size
		}
		if array, outer, ok := ragged(v.Shape, i); ok {
			size, isRagged = array+"["+indices[outer]+"]", true
		}
		if !f.IsNameSet(size) {
			size = "range(" + size + ")"
		}
		indices = append(indices, fmt.Sprintf("_%s", letter(i)+strings.Repeat("_", i/10)))
		loops = append(loops, "for "+indices[i]+" in "+size)
	}
	if isRagged {
		return []string{"[(" + strings.Join(indices, ", ") + ") " + strings.Join(loops, " ") + "]"}
	}
	return sizes
}

// lineEnd ends a comment that the code may have.
func lineEnd(code string) string {
	if strings.Contains(code, "#") {
		return "\n"
	}
	return ""
}

func (l *lifter) declareVariable(f *dataset.Formulation, v dataset.Symbol) {
	label, codes := "the variable "+v.Name, Dimensions(f, v)
	l.enter(label, v.Line, "")
	why := l.attempt(func() {
		var dimensions []value
		for _, code := range codes {
			dimensions = append(dimensions, l.expression(label, v.Line, code))
		}
		var lower, upper value
		if v.Lower != "" {
			lower = l.expression("the lb of "+v.Name, v.Line, v.Lower)
		}
		if v.Upper != "" {
			upper = l.expression("the ub of "+v.Name, v.Line, v.Upper)
		}
		add := func(key []*model.Index) scalar {
			l.hint = v.Name
			x := l.newVariable(typeOf(v.Domain), l.bound(l.boundFor(lower, key), -1), l.bound(l.boundFor(upper, key), 1), key)
			l.Symbols[len(l.Symbols)-1].Description = v.Description
			for _, index := range key {
				index.Name = strings.TrimPrefix(index.Name, "_")
			}
			return x
		}
		if len(dimensions) == 0 {
			l.give(v.Name, add(nil))
		} else {
			l.give(v.Name, l.family(dimensions, add))
		}
	})
	if why != "" {
		l.enter(label, v.Line, strings.TrimSpace(strings.Join(append(slices.Clone(codes), v.Lower, v.Upper), " ")))
		l.unread(why)
		l.give(v.Name, unreadable)
	}
}

// boundFor indexes a variable's lb or ub by the parts of a key, until it is no collection.
func (l *lifter) boundFor(bounds value, key []*model.Index) value {
	for ; len(key) > 0; key = key[1:] {
		switch v := l.settled(bounds).(type) {
		case table:
			if len(key) > 1 && len(v.key) == len(key) {
				return l.entry(v, itemOf(key))
			}
		case sequence:
		case scalar:
			if v.loose {
				refuse("an unknown as one bound or as a list")
			}
			return bounds
		default:
			return bounds
		}
		bounds = l.subscript(bounds, plain(key[0]))
	}
	return bounds
}
