package notation_test

import (
	"testing"

	"flare/dataset"
	"flare/dataset/latex"
	"flare/internal/model/lift"
	"flare/internal/model/notation"
)

func TestRowsReadAsTheyMean(t *testing.T) {
	vector := []string{"n"}
	reader, err := lift.Read(&dataset.Formulation{
		Parameters: []dataset.Symbol{
			{Name: "n", Domain: dataset.Integer}, {Name: "big_m", Domain: dataset.Continuous},
			{Name: "a", Domain: dataset.Integer, Shape: vector}, {Name: "S", Domain: dataset.Names},
		},
		Variables: []dataset.Symbol{
			{Name: "x", Domain: dataset.Continuous, Shape: vector}, {Name: "y", Domain: dataset.Binary},
			{Name: "z", Domain: dataset.Continuous, Shape: []string{"S"}},
		},
		Objective: dataset.Row{Code: "model.setObjective(y)"},
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range [][2]string{
		{"y - (x[0] - 2 * y) <= -(n + 1)", "y − (x₀ − 2 y) ≤ −(n + 1)"},
		{"y / (2 * big_m) + (1 / n) * y >= n ** 2", "y / (2 big_m) + (1 / n) · y ≥ n²"},
		{"2 * 3 * y + n * -y + -1.5 * y == (n - 1) // 2", "2 · 3 · y + n · (−y) + (−1.5 y) = ⌊(n − 1) / 2⌋"},
		{"sum(a) * y <= sum(x[i] + 1 for i in range(1, n + 1)) * 2", "(∑{i=0…n−1} aᵢ) · y ≤ (∑{i=1…n} (xᵢ + 1)) · 2"},
		{"sum(x[a[j]] for j in range(n) if not (j > 2 or a[j] % 2)) <= 1", "∑{0≤j<n, ¬(j>2∨(a[j] mod 2)≠0)} x[a[j]] ≤ 1"},
		{"(y == 0) >> (z['a_$b'] <= len(S))", `y = 0 ⇒ z["a_$b"] ≤ |S|`},
	} {
		part := reader.Try(dataset.Row{Code: "model.addConstr(" + c[0] + ")"})
		if got := latex.Unicode(notation.Part(part)); got != c[1] {
			t.Errorf("%s\ngives %s\n want %s", c[0], got, c[1])
		}
	}
	for _, c := range [][2]string{
		{"for i in range(n):\n    model.addConstr(x[i] <= x.sum())", "xᵢ ≤ ∑{j=0…n−1} xⱼ   ∀i ∈ {0, …, n − 1}"},
		{"if n > 2:\n    model.addConstr(y <= 0)\nelse:\n    x[0].vtype = 'I'", "y ≤ 0   if n > 2\nx₀ ∈ ℤ   if n ≤ 2"},
		{"model.addConstr(y <= 1)\nwhile n > 9:\n    model.addConstr(y <= 0)", ""},
	} {
		if got := latex.Unicode(notation.Part(reader.Try(dataset.Row{Code: c[0]}))); got != c[1] {
			t.Errorf("%s\ngives %q\n want %q", c[0], got, c[1])
		}
	}
}
