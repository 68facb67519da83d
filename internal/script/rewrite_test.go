package script

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"flare/dataset/snippet"
)

func TestHowBUsesNumbersNarrowsNothing(t *testing.T) {
	for _, data := range []string{"w = [1, 2, 3]", "w = [2, 3, 4]", "w = [12, 7, 9]"} {
		a := data + "\nk = 3\nnames = ['a', 'b', 'c']\nx = m.addVars(names)\nuse(k, sum(v for v in w))\n"
		want := spaceOf(t, a, a).Describe()
		for _, code := range []string{
			"m.addVars(w)", "d = {v: v for v in w}\n[d[v] for v in d]", "[w[v - 1] for v in w]", "p, q, r = w", "multidict(w)",
			"m.addVars(k)", "w[k - 1]", "zip(names, w)", "[v == 2 for v in w]", "[i in w for i in range(20)]",
		} {
			if got := spaceOf(t, a, a+code+"\n").Describe(); !slices.Equal(got, want) {
				t.Errorf("%s in B leaves %v, want %v", code, got, want)
			}
		}
	}
}

func TestEntriesThatOnlyBKeysByMayRepeat(t *testing.T) {
	const names = "c = ['ann', 'bob', 'cy']\n"
	for _, c := range []struct {
		a, b    string
		repeats bool
	}{
		{names + "use(len(c))", "d = {o: 1 for o in c}", true},
		{names + "use(len(c))", "use(len(set(c)))", true},
		{names + "use(len(c))", "m.addVars(c)", true},
		{"c = [('a', 4), ('b', 8)]\nuse(h for o, h in c)", "d = {o: h for o, h in c}", true},
		{"arcs = [(0, 1), (1, 2), (0, 2)]\nuse(len(arcs))", "d = {a: 1 for a in arcs}", true},
		{names + "m.addVars(c)", "d = {o: 1 for o in c}", false},
		{names + "[m.addVar(name=f'x_{o}') for o in c]", "m.addVars(c)", false},
		{names + "d = {'ann': 1, 'bob': 2, 'cy': 4}\nuse(c, d)", "m.addVars(c)", false},
		{names + "use(len(c))", "assert len(set(c)) == len(c)\nm.addVars(c)", false},
		{names, "m.addVars(c)", false},
	} {
		space, random := spaceOf(t, c.a+"\n", c.a+"\n"+c.b+"\n"), rand.New(rand.NewPCG(1, 1))
		repeats := false
		for range 10 {
			keys := space.Draw(random, 5)[0].Value.Items
			for i, key := range keys {
				if key.IsList() && key.Items[0].Kind() == snippet.StringData {
					keys[i] = key.Items[0]
				}
			}
			repeats = repeats || !snippet.AreKeys(keys)
		}
		if words := space.Describe()[0].Words; repeats != c.repeats || strings.Contains(words, "distinct") == c.repeats {
			t.Errorf("%s beside %s: repeats is %v in %s", c.a, c.b, repeats, words)
		}
	}
}

// Each of these is a premise of a proof, so the user must be shown it.
func TestTheLastParameterIsDescribedInFull(t *testing.T) {
	for text, want := range map[string]string{
		"c = ['a', 'b']":                               "a non-empty list of distinct names",
		"c = [2, 3, 4]\nm.addVars(c)":                  "a non-empty list (in rising order) of the consecutive numbers 2, 3, 4, …",
		"c = [3, 2, 4]\nm.addVars(c)":                  "a non-empty list of the consecutive numbers 2, 3, 4, …",
		"c = [12, 7, 9]\nm.addVars(c)":                 "with just the sample's members) of distinct numbers",
		"c = [('a', 4), ('b', 8)]":                     "(a name; a whole number above 0), no two with the same item [0]",
		"c = [('a', 'b'), ('b', 'z')]":                 "of distinct tuples (a name; a name)",
		"d = ['a', 'b', 'z']\nc = ['z', 'a']":          "of distinct members of d",
		"d = ['a', 'b']\nc = ['b', 'a']":               "with each member of d once",
		"d = ['a', 'b']\nc = {'b': 2, 'a': 3}":         "from all of d to",
		"d = ['a', 'b', 'z']\nc = [['a'], ['a', 'z']]": "lists of distinct members of d",
		"c = [(0, 1), (1, 2), (0, 3)]\nm.addVars(c)":   "(a member from the sample; a member from the sample)",
	} {
		text += "\nuse(c, d)\n"
		notes := spaceOf(t, text, text).Describe()
		if got := notes[len(notes)-1].Words; !strings.Contains(got, want) {
			t.Errorf("got %q, want %q, of\n%s", got, want, text)
		}
	}
}
