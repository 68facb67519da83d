package snippet_test

import (
	"encoding/json"
	"testing"

	"flare/dataset/snippet"
	"flare/milp/rat"
)

func TestDataKeepsItsKindThroughJSONAndPython(t *testing.T) {
	one, name := snippet.Data{Number: rat.Int(1)}, snippet.StringOf("a\n")
	for _, c := range []struct {
		data         snippet.Data
		json, python string
	}{
		{snippet.ListOf(one, snippet.FloatOf(rat.New(1, 3)), snippet.ListOf()), `[1,"1/3",[]]`, "[1, 1/3, []]"},
		{snippet.FloatOf(rat.Int(3)), `{"$float":3}`, "3.0"},
		{snippet.InfinityOf(-1), `{"$float":"-inf"}`, `float("-inf")`},
		{snippet.BoolOf(true), `{"$bool":true}`, "True"},
		{snippet.StringOf("12"), `{"$str":"12"}`, `"12"`},
		{snippet.TupleOf(snippet.None()), `{"$tuple":[null]}`, "(None,)"},
		{snippet.SetOf(one, name), `{"$set":[1,"a\n"]}`, `{1, "a\n"}`},
		{snippet.DictOf([]snippet.Data{name}, []snippet.Data{one}), `{"a\n":1}`, `{"a\n": 1}`},
		{snippet.DictOf([]snippet.Data{snippet.StringOf("$set")}, []snippet.Data{one}), `{"$dict":[["$set",1]]}`, `{"$set": 1}`},
		{snippet.DictOf([]snippet.Data{snippet.TupleOf(one, one)}, []snippet.Data{one}), `{"$dict":[[{"$tuple":[1,1]},1]]}`, "{(1, 1): 1}"},
	} {
		text, err := json.Marshal(c.data)
		if err != nil || string(text) != c.json || c.data.Python() != c.python {
			t.Errorf("got %s and %s (%v), want %s and %s", text, c.data.Python(), err, c.json, c.python)
		}
		var back snippet.Data
		if err := json.Unmarshal(text, &back); err != nil || !back.Equal(c.data) {
			t.Errorf("%s reads back as %s (%v)", text, back.Python(), err)
		}
		program := snippet.NewProgram("d")
		chunk, err := program.Statements(snippet.Source{Code: "assert d == " + c.python})
		if err != nil || program.Link() != nil {
			t.Fatal(c.python, err)
		}
		m := program.Start(t.Context(), snippet.Limits{})
		m.Set("d", c.data)
		if err := m.Run(chunk); err != nil {
			t.Error(err)
		}
	}
}

func TestDamagedDataIsRefused(t *testing.T) {
	for _, text := range []string{`{"$set":[[1]]}`, `{"$set":[1,{"$bool":true}]}`, `{"$dict":[[1]]}`, `{"$float":"x"}`, `{"$tuple":3}`} {
		if err := json.Unmarshal([]byte(text), new(snippet.Data)); err == nil {
			t.Errorf("%s is taken", text)
		}
	}
}
