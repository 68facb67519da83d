package export_test

import (
	"io"
	"strings"
	"testing"

	"flare/milp"
	"flare/milp/export"
	"flare/milp/rat"
	"flare/milp/testenv"
)

// awkward has each thing that some reader would refuse or misread.
func awkward() *milp.Model {
	at := func(num, den int64) milp.Bound { return milp.At(rat.New(num, den)) }
	term := func(column int, num, den int64) milp.Term { return milp.Term{Column: column, Coef: rat.New(num, den)} }
	return &milp.Model{
		Name: "p1.a\nEnd",
		Columns: []milp.Column{
			{Name: "x[0,1]", Integer: true, Lower: at(-3, 2), Upper: at(7, 2)},
			{Name: "x(0,1)", Integer: true},
			{Name: "free", Upper: at(-1, 1)},
			{Name: "inflow", Lower: at(2, 1), Upper: at(1, 1)},
			{Name: "e1", Integer: true, Lower: at(0, 1)},
			{Name: "需 \x1b"},
		},
		Rows: []milp.Row{
			{Terms: []milp.Term{term(0, -1, 1), term(1, 1, 3), term(2, 1, 1e9)}, RHS: rat.Int(-4), Sense: milp.GreaterEqual},
			{RHS: rat.Int(1), Sense: milp.Equal, Source: 2},
		},
		Objective: milp.Objective{Terms: []milp.Term{term(4, 5, 2)}, Constant: rat.Int(-7), Maximize: true},
	}
}

func TestFiles(t *testing.T) {
	for name, write := range map[string]func(io.Writer, *milp.Model) error{"lp": export.LP, "mps": export.MPS} {
		var file strings.Builder
		model := awkward()
		if err := write(&file, model); err != nil {
			t.Fatal(err)
		}
		testenv.Golden(t, "export/awkward."+name, file.String())
		if len(model.Columns) != 6 || len(model.Rows) != 2 || model.Columns[0].Name != "x[0,1]" {
			t.Errorf("writing changed the model: %+v", model)
		}

		model.Rows[0].RHS, _ = rat.Parse("1e400")
		if err := write(io.Discard, model); err == nil || !strings.Contains(err.Error(), "rescale") {
			t.Errorf("a number beyond float64: got %v", err)
		}
	}
}
