package modelfile

import (
	"fmt"
	"strings"
	"testing"
)

func TestAFileWithEnoughNamesToPreloadKeepsThemApart(t *testing.T) {
	const count = 5000
	var costs, rows strings.Builder
	for i := range count {
		fmt.Fprintf(&costs, " + x%d", i)
		fmt.Fprintf(&rows, "c%d: x%d-2 x%d>=0 \\ x%d\n", i, i, count-1-i, count+i)
	}
	file, err := Parse("a.lp", LP, "min"+costs.String()+"\nst\n"+rows.String()+"gen\nx7\nend")
	if err != nil {
		t.Fatal(err)
	}
	m := file.Model
	if len(m.Columns) != count || len(m.Rows) != count || !m.Columns[7].Integer {
		t.Fatalf("got %d columns and %d rows, and x7 is %+v", len(m.Columns), len(m.Rows), m.Columns[7])
	}
	for i, row := range m.Rows {
		if row.Terms[0].Column != i || row.Terms[1].Column != count-1-i {
			t.Fatalf("row %d is %v", i, row.Terms)
		}
	}
}
