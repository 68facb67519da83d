package checker

import (
	"testing"
)

func by(rule Rule, claims, with []string, from ...*Step) *Step {
	return &Step{Rule: rule, Claims: claims, With: with, From: from}
}

func list(texts ...string) []string { return texts }

func stated(claim string) *Step { return by(RuleGiven, list(claim), nil) }

func over(name string, tests []string, from *Step) *Step {
	return &Step{Rule: RuleSum, Over: list(name), Claims: tests, From: []*Step{from}}
}

// Each rule is tried once with its side condition, and once without.
func TestSideConditions(t *testing.T) {
	const span = "(j>=0)*(n()>=j)"
	positive := func(at string, guard *Step) *Step {
		return &Step{Rule: RuleFact, Fact: "positive", With: list(at), From: []*Step{guard}}
	}
	ends := list("i1>=0", "n()>=i1")
	for name, c := range map[string]struct {
		given       []string
		step        *Step
		right, next string // the step shows the first and not the second; "" for a step that is refused
	}{
		"rounding an integer":       {list("2*w(0)>=1"), stated("2*w(0)>=1"), "w(0)>=1", "w(0)>=2"},
		"not rounding a real":       {list("2*a(0)>=1"), stated("2*a(0)>=1"), "a(0)>0", "a(0)>=1"},
		"an equation read one way":  {list("a(0)==1"), stated("a(0)==1"), "a(0)!=0", "a(0)>1"},
		"a fact in its range":       {list("i1>=0"), positive("i1", stated("i1>=0")), "a(i1)>0", "a(i1-1)>0"},
		"a fact out of its range":   {list("i1>=0"), positive("i1-1", stated("i1>=0")), "", ""},
		"a fact at a fraction":      {list("i1>=0"), positive("i1/2", stated("i1>=0")), "", ""},
		"an equation times data":    {list("a(0)==1"), by(RuleAdd, nil, list("a(1)"), stated("a(0)==1")), "a(0)*a(1)==a(1)", "a(1)>=0"},
		"an inequality times data":  {list("a(0)>=1"), by(RuleAdd, nil, list("a(1)"), stated("a(0)>=1")), "", ""},
		"a negative multiple":       {list("a(0)>=1"), by(RuleAdd, nil, list("-1"), stated("a(0)>=1")), "", ""},
		"none of a strict claim":    {list("a(0)>1"), by(RuleAdd, nil, list("0"), stated("a(0)>1")), "", ""},
		"adding an unequal":         {list("a(0)!=0"), by(RuleAdd, nil, list("1"), stated("a(0)!=0")), "", ""},
		"a weak product":            {list("a(0)>0", "a(1)>=0"), by(RuleProduct, nil, nil, stated("a(0)>0"), stated("a(1)>=0")), "a(0)*a(1)>=0", "a(0)*a(1)>0"},
		"a product with an unequal": {list("a(0)>0", "a(1)!=0"), by(RuleProduct, nil, nil, stated("a(0)>0"), stated("a(1)!=0")), "", ""},
		"a sum that may be empty":   {nil, over("i1", ends, positive("i1", stated("i1>=0"))), "sum(j," + span + "*a(j))>=0", "sum(j," + span + "*a(j))>0"},
		"an endless sum":            {nil, over("i1", ends[:1], positive("i1", stated("i1>=0"))), "", ""},
		"a hypothesis summed":       {list("w(i1)>=0"), over("i1", ends, stated("w(i1)>=0")), "", ""},
		"a divisor that may be 0":   {nil, by(RuleCancel, nil, list("a(0)+1")), "a(0)*recip(a(0)+1)+recip(a(0)+1)==(a(0)+1!=0)", "a(0)*recip(a(0)+1)+recip(a(0)+1)==1"},
		"a weak reciprocal":         {list("a(0)>=0"), by(RuleRecip, nil, nil, stated("a(0)>=0")), "recip(a(0))>=0", "recip(a(0))>0"},
		"a floor from below":        {nil, by(RuleFloorBelow, nil, list("a(0)")), "a(0)>=floor(a(0))", "a(0)>floor(a(0))"},
		"a floor from above":        {nil, by(RuleFloorAbove, nil, list("a(0)")), "floor(a(0))+1>a(0)", "floor(a(0))>=a(0)"},
		"one case of two":           {nil, by(RuleCases, list("w(0)>=0", "w(0)>=0"), nil, stated("w(0)>=0"), stated("w(0)>=0")), "", ""},
		"no contradiction":          {nil, by(RuleContradiction, list("w(0)>=0"), nil, stated("0>w(0)")), "", ""},
		"one side twice":            {list("a(0)>=0"), by(RuleBoth, nil, nil, stated("a(0)>=0"), stated("a(0)>=0")), "", ""},
		"an unequal with no sign":   {list("a(0)!=0"), by(RuleUnequal, list("a(0)>0"), nil, stated("a(0)!=0"), stated("a(0)!=0")), "", ""},
		"a test that is not shown":  {list("a(0)>=0"), by(RuleTrue, list("a(0)>0"), nil, stated("a(0)>=0")), "", ""},
		"equals for equals":         {list("i1==2"), by(RuleReplace, nil, list("a(i1)", "i1", "2"), stated("i1==2")), "a(i1)==a(2)", "a(i1)==a(3)"},
		"replacing by a bound":      {list("i1>=2"), by(RuleReplace, nil, list("a(i1)", "i1", "2"), stated("i1>=2")), "", ""},
		"replacing a multiple":      {list("2*i1==2"), by(RuleReplace, nil, list("a(i1)", "2*i1", "2"), stated("2*i1==2")), "", ""},
		"an endless formula":        {nil, stated("sum(j,(j>=0))==sum(j,(j>=0))"), "", ""},
		"a summed index outside":    {nil, stated("_1_0==_1_0"), "", ""},
	} {
		p := place{texts: &texts{reader: newReader(testSymbols, MaxIndices), claims: map[string]Claim{}}}
		p.given = p.allClaims(c.given)
		p.facts = knowledge{"positive": {Letters: list("i"), If: p.allClaims(list("i1>=0")), Claim: p.claim("a(i1)>0")}}.usable
		var derived Claim
		err := Attempt(func() { derived = p.derive(c.step) })
		if (err != nil) != (c.right == "") || err == nil && (!derived.Entails(p.claim(c.right)) || derived.Entails(p.claim(c.next))) {
			t.Errorf("%s: derived %v: %v", name, derived, err)
		}
	}
}

func TestAFactWaitsForItsConditions(t *testing.T) {
	known := knowledge{"assumption": {Needs: list("range")}}
	if known.usable("assumption") != nil {
		t.Error("it is usable before its condition is derived")
	}
	known.add([]*Fact{{Name: "range"}})
	if known.usable("assumption") == nil {
		t.Error("it is not usable afterwards")
	}
}
