package latex_test

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"flare/dataset"
	"flare/dataset/datasettest"
	"flare/dataset/latex"
)

func TestUnicode(t *testing.T) {
	for _, c := range [][2]string{
		{`\sum_{j \in V,\, j \neq i} x_{ij} = 1 \quad \forall i \in V`, "∑{j∈V, j≠i} xᵢⱼ = 1   ∀i ∈ V"},
		{`\min \sum_{i=1}^{n}c_ix_i`, "min ∑{i=1…n} cᵢ xᵢ"},
		{`\sum\limits_i x_i<=-1`, "∑ᵢ xᵢ ≤ −1"},
		{`\sum_{\substack{i \in I \\ i < j}} x_i`, "∑{i∈I, i<j} xᵢ"},
		{`\sum_{(i,j) \in A} x_{ij}`, "∑{(i,j)∈A} xᵢⱼ"},
		{`u_{g,t} - u_{g,t-1} \le v_i`, "u[g,t] − u[g,t−1] ≤ v[i]"},
		{`x_{hc} \le T_{end} \quad \forall h, c`, "x[h,c] ≤ T[end]   ∀h, c"},
		{`P^{\max}_g + x_g^2 + C_{\max} + T_{\text{limit}} + N_S`, "Pᵐᵃˣ[g] + x[g]² + C_max + T_limit + N_S"},
		{`x^{q+1} + y^q + c^\top x + z^*`, "x^(q+1) + y^q + cᵀ x + z*"},
		{`\frac{a+b}{2c}`, "(a + b)/(2c)"},
		{`\frac{1}{m} \sum_j p_j + \frac12 x`, "(1/m) ∑ⱼ pⱼ + ½ x"},
		{`\frac{a}{b}^2 + \frac{\frac{a}{b}}{c} + \frac{(a)+(b)}{10}`, "(a/b)² + (a/b)/c + ((a) + (b))/10"},
		{`\left\lceil \frac{d_i}{Capacity} \right\rceil`, "⌈dᵢ/Capacity⌉"},
		{`x \in \mathbb{Z}_{\geq 0}^n, y \in \mathbb{R}_+, S \subseteq \mathcal{V}`, "x ∈ ℤⁿ[≥0], y ∈ ℝ₊, S ⊆ 𝒱"},
		{`\{ i \in I \mid d_i > 0 \} \cup \{ j | |S_j| - 1 \ge 2 \}`, "{i ∈ I | dᵢ > 0} ∪ {j | |Sⱼ| − 1 ≥ 2}"},
		{`\sqrt{x^2+y^2} \le \sqrt[3]{z} + \binom{n}{2}`, "√(x² + y²) ≤ ³√z + C(n, 2)"},
		{`\bar{x}_i \not\in \hat S, a \not= b`, "x̄ᵢ ∉ Ŝ, a ≠ b"},
		{`\operatorname*{argmin}_{x \in X} f(x) \bmod 2`, "argmin{x∈X} f(x) mod 2"},
		{`\underset{x \in X}{\text{minimize}} \|Ax - b\|_1`, "minimize{x∈X} ‖Ax − b‖₁"},
		{`M := 1{,}000 \cdot \alpha \label{eq:m}`, "M ≔ 1,000 · α"},
		{`$x_1 \text{ if $y_1 > 0$}$`, "x₁ if y₁ > 0"},
		{`\begin{pmatrix} 1 & -2 \\ 3 & 4 \end{pmatrix}`, "(1, −2; 3, 4)"},
		{`y = \begin{cases} 10 & \text{if } x > 0 \\ 0 & \text{otherwise} \end{cases}`, "y = ⎧ 10  if x > 0\n    ⎩ 0   otherwise"},
		{`\begin{align*} x &\le 1 && \forall i \\[2pt] y &= 2 \nonumber \end{align*}`, "x ≤ 1   ∀i\ny = 2"},
		{`\mycost{i} + x`, `\mycost{i} + x`},
		{`x_{i} } + {y`, "xᵢ\n+y"},
	} {
		if got := latex.Unicode(c[0]); got != c[1] {
			t.Errorf("Unicode(%s)\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestProse(t *testing.T) {
	for _, c := range [][2]string{
		{`Cost from $i$ to \(j_1\), at most $ M \cdot 2 $.`, "Cost from i to j₁, at most M · 2."},
		{`It costs $5 or $10, so 5\% of \$20.`, "It costs $5 or $10, so 5% of $20."},
		{"Keep `$x_1$` and $x_1$", "Keep `$x_1$` and x₁"},
		{`\section*{Model} \textbf{Open} $$\sum_j y_j$$`, "# Model Open ∑ⱼ yⱼ"},
		{`$\begin{cases} 1 & a \\ 0 & b \end{cases}$`, "{1 a; 0 b}"},
		{`C:\models and a lone $`, `C:\models and a lone $`},
	} {
		if got := latex.Prose(c[0]); got != c[1] {
			t.Errorf("Prose(%s)\n got %s\nwant %s", c[0], got, c[1])
		}
	}
}

func TestNoCommandIsLeftInFormulationBench(t *testing.T) {
	d := datasettest.Bench(t)
	formulas := 0
	check := func(where, source, got string) {
		if strings.ContainsAny(got, `\$`) || strings.Contains(got, "_{") || strings.Contains(got, "^{") || (got == "") != (source == "") {
			t.Errorf("%s: %s\nbecame %s", where, source, got)
		}
	}
	checkRows := func(where string, rows []dataset.Row) {
		for _, row := range rows {
			formulas++
			check(where, row.LaTeX, latex.Unicode(row.LaTeX))
			check(where, row.Description, latex.Prose(row.Description))
		}
	}
	for _, id := range d.FormulationIDs() {
		f := datasettest.Formulation(t, d, id)
		checkRows(id, slices.Concat(f.Assumptions, f.Definitions, f.Constraints, []dataset.Row{f.Objective}))
		for _, symbol := range slices.Concat(f.Parameters, f.Variables) {
			check(id, symbol.Description, latex.Prose(symbol.Description))
		}
	}
	for _, pair := range d.Pairs {
		m := datasettest.ClaimOf(t, d, pair.ID).Map
		checkRows(pair.ID, slices.Concat(m.Definitions, m.Parameters))
	}
	for _, problem := range d.Problems {
		for _, text := range append(problem.Notes, problem.Description) {
			check(problem.ID, text, latex.Prose(text))
		}
	}
	if formulas != 2019 {
		t.Errorf("set %d formulas, want 2019", formulas)
	}
}

func TestBrokenLaTeXStillShows(t *testing.T) {
	pieces := strings.Fields(`{ } _ ^ & \\ \ $ $$ [ ] | ' x é \frac \sqrt \left \right \begin \end {cases} {align} \text \not \sum \underset \item \( \) ` + "`")
	rapid.Check(t, func(t *rapid.T) {
		source := strings.Join(rapid.SliceOf(rapid.SampledFrom(pieces)).Draw(t, "pieces"), "")
		if got := latex.Unicode(source) + latex.Prose(source); !utf8.ValidString(got) {
			t.Fatalf("%q became %q", source, got)
		}
	})
}

func TestDeepNestingIsShownAsWritten(t *testing.T) {
	for _, opening := range []string{"{", "x_{", `\frac`, `\begin{cases}`} {
		source := strings.Repeat(opening, 100_000)
		if latex.Unicode(source) != source {
			t.Errorf("100,000 of %s were not left as written", opening)
		}
	}
}
