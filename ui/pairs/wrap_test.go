package pairs

import (
	"strings"
	"testing"
)

func TestFormulasBreakWhereAModelerWould(t *testing.T) {
	for formula, want := range map[string]string{
		"uᵢ − uⱼ + n xᵢⱼ ≤ n − 1   ∀i, j ≥ 1, i ≠ j": "uᵢ − uⱼ + n xᵢⱼ ≤ n − 1|  ∀i, j ≥ 1, i ≠ j",
		"xⱼ₀ + xⱼᵢ + uⱼ − uᵢ ≤ (n − 1)(2 − x₀ᵢ)":     "xⱼ₀ + xⱼᵢ + uⱼ − uᵢ|  ≤ (n − 1)(2 − x₀ᵢ)",
		"model.setObjective(gp.quicksum(cost))":      "model.setObjective(|  gp.quicksum(cost))",
	} {
		if got := strings.Join(wrapFormula(formula, 30), "|"); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
}
