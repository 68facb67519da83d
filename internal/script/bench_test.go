package script

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// largeScripts grow in the ways that real ones do: in the number of their literals,
// and in the size of one.
var largeScripts = map[string]func(out *strings.Builder, n int){
	"scalars": func(out *strings.Builder, n int) {
		for i := range n {
			fmt.Fprintf(out, "max_%d = %d\nm.addConstr(x <= max_%d)\n", i, i+2, i)
		}
	},
	"lists": func(out *strings.Builder, n int) {
		for i := range n {
			fmt.Fprintf(out, "a%d = [%d, 2, 3]\nm.addConstrs(x[i] <= a%d[i] for i in range(3))\n", i, i+2, i)
		}
	},
	"matrix": func(out *strings.Builder, n int) {
		row := "[" + strings.Repeat("4, 7, ", 50) + "],\n"
		out.WriteString("c = [" + strings.Repeat(row, n/3) + "]\nm.addConstrs(x[i, j] <= c[i][j] for i in range(len(c)) for j in range(len(c[0])))\n")
	},
	"arcs": func(out *strings.Builder, n int) {
		out.WriteString("cost = {")
		for i := range 3 * n {
			fmt.Fprintf(out, "('n%d', 'n%d'): %d,\n", i/3, i/3+1+i%3, i+1)
		}
		out.WriteString("}\nx = m.addVars(cost)\nm.addConstrs(x[i, j] <= cost[i, j] for i, j in cost)\n")
	},
}

// BenchmarkLargeScripts infers a space, and takes a step and a draw in it.
func BenchmarkLargeScripts(b *testing.B) {
	for name, write := range largeScripts {
		for _, n := range []int{300, 3000} {
			var text strings.Builder
			write(&text, n)
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					space, random := spaceOf(b, text.String(), text.String()), rand.New(rand.NewPCG(1, 1))
					space.Constants()
					space.Python(space.Vary(random, space.Draw(random, 3)))
				}
			})
		}
	}
}
