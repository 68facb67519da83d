package modelfile_test

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"

	"flare/dataset/textfile"
	"flare/internal/modelfile"
	"flare/milp"
	"flare/milp/export"
)

// listing writes all of a model on one line.
func listing(m *milp.Model) string {
	sum := func(terms []milp.Term) string {
		var parts []string
		for _, term := range terms {
			parts = append(parts, term.Coef.String()+"·"+m.Columns[term.Column].Name)
		}
		return strings.Join(parts, " ")
	}
	end := func(b milp.Bound) string {
		if !b.Finite {
			return ""
		}
		return b.Value.String()
	}
	sense := "min"
	if m.Objective.Maximize {
		sense = "max"
	}
	parts := []string{fmt.Sprintf("%s %s +%s", sense, sum(m.Objective.Terms), m.Objective.Constant)}
	for _, row := range m.Rows {
		parts = append(parts, fmt.Sprintf("%s:%s %s %s", row.Name, sum(row.Terms), row.Sense, row.RHS))
	}
	for _, c := range m.Indicators {
		parts = append(parts, fmt.Sprintf("%s=%t:%s %s %s", m.Columns[c.Column].Name, c.When, sum(c.Row.Terms), c.Row.Sense, c.Row.RHS))
	}
	for _, set := range m.SOS {
		parts = append(parts, fmt.Sprintf("S%d%v", set.Type, set.Columns))
	}
	for _, c := range m.Columns {
		text := fmt.Sprintf("%s[%s,%s]", c.Name, end(c.Lower), end(c.Upper))
		if c.Integer {
			text += "i"
		}
		if c.Semi {
			text += "s"
		}
		if text != c.Name+"[0,]" {
			parts = append(parts, text)
		}
	}
	return strings.Join(parts, "; ")
}

const (
	gurobi  = "\\ LP format - for model browsing.\n"
	lpStart = "min\n x\nst\n"
	columns = "ROWS\n N o\n L r\nCOLUMNS\n x o 1 r 2\n"
	marked  = "ROWS\n N o\nCOLUMNS\n %s 'MARKER' 'INTORG'\n x o 1\n y o 1\n M 'MARKER' 'INTEND'\nBOUNDS\n%sENDATA"
)

var readings = []struct{ name, text, want string }{
	{"tight.lp", "Max obj:3x+2.5e-1y-x+4\nSubject To a:x+y=<1 b:x--y>2\nEnd", "max 2·x 0.25·y +4; a:1·x 1·y <= 1; b:1·x 1·y >= 2"},
	{"lines.lp", "min\n 2\n x + 3\ns.t.\n x\n >=\n -1\n - y = 2\nend", "min 2·x +3; :1·x >= -1; :-1·y = 2"},
	{"ranges.lp", lpStart + "r: -1 <= x + 1 <= 3\n 5 >= 2 x >= -inf\n e: <= 1\n 0 >= 2\n f: x <= 1e20\nend",
		"min 1·x +0; r:1·x >= -2; r:1·x <= 2; :2·x <= 5; e: <= 1; : >= 2"},
	{"bounds.lp", lpStart + "bounds\n a free\n -inf <= b <= 1e30\n 3 >= c\n d = 2\n e <= 4\n e Free\n inflow <= -1\n 1 <= f\n -2 <= g <= 5\nbin\n f g\nsemi\n d\ngen\n d\nend",
		"min 1·x +0; a[,]; b[,]; c[0,3]; d[2,2]is; e[,4]; inflow[0,-1]; f[1,1]i; g[0,1]i"},
	{"keywords.lp", "Minimize\n gen\n + bin\nSubject To\n end: gen + st >= 1\nsos + bin <= 3\nBounds\n bin free\nGenerals\n gen\n bin\nEnd",
		"min 1·gen 1·bin +0; end:1·gen 1·st >= 1; :1·sos 1·bin <= 3; gen[0,]i; bin[,]i"},
	{"brackets.lp", "min\n x[a-b,-1]+y(1)-é\nend", "min 1·x[a-b,-1] 1·y(1) -1·é +0"},
	{"gurobi.lp", gurobi + "Minimize\n  a-b + 1z - 2 c\nSubject To\nEnd", "min 1·a-b 1·1z -2·c +0"},
	{"first.lp", gurobi + "Minimize\n  max - st\nSubject To\nEnd", "min 1·max -1·st +0"},
	{"glpk.lp", "Maximize\n o: + x\n\\* constant term = -5 *\\\n\nSubject To\nEnd", "max 1·x +-5"},
	{"names.lp", "\\* Problem: p *\\\nMinimize\n o: + Bounds + inf\nBounds\n Bounds >= 1\n inf = 2\nEnd", "min 1·Bounds 1·inf +0; Bounds[1,]; inf[2,2]"},
	{"general.lp", lpStart + "i: z = 0 -> x - y = 1\nbinary\n z\nsos\n s: S2:: x:3 y:1\n z : 2\nS1 :: x: 1 y: 1\nend",
		"min 1·x +0; z=false:1·x -1·y = 1; S2[2 1 0]; S1[0 2]; z[0,1]i"},
	{"ranges.mps", "OBJSENSE\nMAXIMIZE\nROWS\n N o\n L l\n G g\n E e\n E f\n N n\nCOLUMNS\n x l 1 g 1\n x e 1 f 1\n x n 1 $ note\n" +
		"RHS\n o 2 l 5\nRANGES\n R l -2 g -2\n R e -2 f 2\nENDATA",
		"max  +-2; l:1·x >= 3; l:1·x <= 5; g:1·x >= 0; g:1·x <= 2; e:1·x >= -2; e:1·x <= 0; f:1·x >= 0; f:1·x <= 2"},
	{"bounds.mps", columns + " a o 0\n b o 0\n c o 0\n d o 0\n e o 0\nBOUNDS\n UP B x -1\n FR a\n BV b 1\n LI c -10E20\n UI B c 1D1\n MI B d -1e+30\n SI B e 4\n LO B e 2\nENDATA",
		"min 1·x +0; r:2·x <= 0; x[,-1]; a[,]; b[0,1]i; c[,10]i; d[,]; e[2,4]is"},
	{"markers.mps", fmt.Sprintf(marked, "M", " LO B y 2\n"), "min 1·x 1·y +0; x[0,1]i; y[2,]i"},
	{"gurobi.mps", fmt.Sprintf(marked, "MARKER", " SC B y 2\n"), "min 1·x 1·y +0; x[0,1]i; y[0,2]is"},
	{"highs.mps", fmt.Sprintf(marked, "MARK0000", " SC B y 2\n"), "min 1·x 1·y +0; x[0,1]i; y[0,2]s"},
	{"binaries.mps", fmt.Sprintf(marked, "M", " FX B x 1\n BV B x\n BV B y\n UP B y 0\n"), "min 1·x 1·y +0; x[1,1]i; y[0,0]i"},
	{"pyomo.mps", columns + "BOUNDS\n UP B y 1\nENDATA", "min 1·x +0; r:2·x <= 0; y[0,1]"},
	{"pulp.mps", "*SENSE:Maximize\n" + columns + "ENDATA", "max 1·x +0; r:2·x <= 0"},
	{"objname.mps", "OBJNAME p\nROWS\n N o\n N p\nCOLUMNS\n x o 1 p 2\nQUADOBJ\nENDATA", "min 2·x +0"},
	{"fixed.mps", "ROWS\n N  my cost\n G  row 1\nCOLUMNS\n    x 1       my cost            1.5   row 1                2\nRHS\n              row 1                4\n" +
		"BOUNDS\n UP           x 1                  9\nENDATA", "min 1.5·x 1 +0; row 1:2·x 1 >= 4; x 1[0,9]"},
	{"general.mps", columns + " z o 0\nBOUNDS\n BV B z\nSOS\n S1 SOS s1 1\n s1 z 2\n s1 x:1\n S2 t\n z 1\nINDICATORS\n IF r z 1\nENDATA",
		"min 1·x +0; z=true:2·x <= 0; S1[0 1]; S2[1]; z[0,1]i"},
}

func TestReadings(t *testing.T) {
	for _, test := range readings {
		file, err := parse(test.name, []byte(test.text))
		if err != nil {
			t.Error(err)
		} else if got := listing(file.Model); got != test.want {
			t.Errorf("%s:\n got %s\nwant %s", test.name, got, test.want)
		}
	}
}

func TestWhatSolversReadInDifferentWaysIsNoted(t *testing.T) {
	for _, test := range []struct{ name, text, want string }{
		{"a.lp", lpStart + "bounds\n x <= 4\n x free\nend", "called free"},
		{"a.mps", columns + "RHS\n R o 1\n S r 2\nENDATA", "several names"},
		{"a.mps", columns + "BOUNDS\n UP B x 4\n LO C x 1\nENDATA", "several names"},
		{"a.mps", columns + "BOUNDS\n UP B x -1\nENDATA", "negative upper bound"},
		{"a.mps", columns + "BOUNDS\n FX B x 0\n BV B x\nENDATA", "BV and another bound"},
		{"a.mps", "* Problem: p\n" + columns + "RHS\n R o 1\nENDATA", "GLPK"},
		{"a.mps", columns + "RHS\n R r 1\nBOUNDS\n UP B x 4\n LO B x 1\nENDATA", ""},
	} {
		file, err := parse(test.name, []byte(test.text))
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(file.Notes, " "); !strings.Contains(notes, test.want) || test.want == "" && notes != "" {
			t.Errorf("%q: got %q, want %q", test.text, notes, test.want)
		}
	}
}

var faults = []struct{ name, text, want string }{
	{"a.lp", " \n", "a.lp: the file is empty"},
	{"a.lp", "NAME x\nROWS", `:1: found "NAME" where Minimize or Maximize`},
	{"a.lp", "max: 3x;", ":1: this is lp_solve's format"},
	{"a.lp", lpStart + " c: x >= 1\n\n", ":4: the file ends where it should have the keyword End"},
	{"a.lp", lpStart + " c: x +", ":4: the file ends where it should have a variable"},
	{"a.lp", lpStart + " c: x y >= 1\nend", `:4: found "y" where +`},
	{"a.lp", lpStart + " c: x >= 2 - y\n + z <= 1\nend", `:4: "-" follows the right-hand side`},
	{"a.lp", lpStart + " c: x >= y\nend", `:4: found "y" where a number`},
	{"a.lp", lpStart + " c: x >= nan\nend", `:4: found "nan" where a number`},
	{"a.lp", lpStart + " c: 1.2.3 x >= 1\nend", `:4: "1.2.3" should be a number`},
	{"a.lp", lpStart + " c: 1e999 x >= 1\nend", ":4: the number"},
	{"a.lp", lpStart + " c: x >= 1e30\nend", ":4: nothing can meet"},
	{"a.lp", lpStart + " c: 1 <= x >= 0\nend", ":4: the two comparisons"},
	{"a.lp", lpStart + " c: x +\n [ x * y ] >= 1\nend", ":5: this constraint is quadratic"},
	{"a.lp", lpStart + " c: x * y >= 1\nend", ":4: this constraint has *"},
	{"a.lp", lpStart + " c: x = 1 -> y >= 1\nend", ":4: x is used as true or false"},
	{"a.lp", lpStart + " c: x = 2 -> y >= 1\nend", ":4: an indicator's variable"},
	{"a.lp", lpStart + " c: x >= 1 -> y >= 1\nend", ":4: an indicator starts"},
	{"a.lp", lpStart + "bounds\n x\nend", `:6: found "end" where <=`},
	{"a.lp", lpStart + "sos\n S2:: x:1 y:1\nend", ":5: two variables of this SOS2"},
	{"a.lp", lpStart + "sos\n x:1\nend", ":5: this variable is in no set"},
	{"a.lp", lpStart + "general constraints\n y = EXP ( x )\nend", `:5: flare does not read the general constraint "EXP"`},
	{"a.lp", lpStart + "end\nbounds", `:5: "bounds" follows End`},
	{"a.lp", "min\n x + gen\nst\nGenerals\ngen\nend", `:5: "gen" is both a variable and a keyword`},
	{"a.lp", gurobi + "Minimize multi-objectives\n", ":2: the model has several objectives"},
	{"a.mps", "Minimize\n x", `:1: found "Minimize" where a section`},
	{"a.mps", columns, ":5: the file ends without ENDATA"},
	{"a.mps", columns + " y q 1\nENDATA", `:6: there is no row "q"`},
	{"a.mps", columns + " y r\nENDATA", ":6: this line should hold a column"},
	{"a.mps", columns + " y r 1/3\nENDATA", `:6: "1/3" should be a number`},
	{"a.mps", columns + " x r 1\nENDATA", `:6: "x" has two coefficients`},
	{"a.mps", columns + " y r 1\n x r 1\nENDATA", `:7: the column "x" comes again`},
	{"a.mps", columns + "RHS\n R r 1 r 2\nENDATA", `:7: the row "r" already has a right-hand side`},
	{"a.mps", columns + "INDICATORS\n IF r y 1\nENDATA", `:7: there is no column "y"`},
	{"a.mps", columns + "BOUNDS\n XX B x 1\nENDATA", `:7: "XX" is no type of bound`},
	{"a.mps", columns + "BOUNDS\n UP B x 1\n UP B x 2\nENDATA", `:8: "x" already has another bound`},
	{"a.mps", columns + "QCMATRIX r\n x x 1\nENDATA", `:6: the constraint "r" is quadratic`},
	{"a.mps", columns + "ENDATA\nQUADOBJ", `:7: "QUADOBJ" follows ENDATA`},
	{"a.mps", "ROWS\n N o\n L o", `:3: there is already a row "o"`},
	{"a.mps", "OBJSENSE BEST", ":1: the objective's sense"},
	{"a.mps.gz", "\x1f\x8b\x08\x00", "cut short"},
	{"a.mps", "NAME\n* caf\xe9", ":2: byte 0xE9"},
}

func TestAFaultHasItsLineAndItsCause(t *testing.T) {
	for _, test := range faults {
		if _, err := parse(test.name, []byte(test.text)); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%q: got %v, want %s", test.text, err, test.want)
		}
	}
	if _, err := modelfile.ReadText(filepath.Join(t.TempDir(), "none.lp")); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("a missing file: %v", err)
	}
}

func TestAFileThatIsCutShortIsNeverRead(t *testing.T) {
	for _, test := range readings {
		for size := range len(test.text) {
			// A constraint named end is the keyword until its colon comes.
			if _, err := parse(test.name, []byte(test.text[:size])); err == nil && !strings.HasSuffix(test.text[:size], " end") {
				t.Errorf("%q is read", test.text[:size])
			}
		}
	}
}

func TestOnlyATrueIdiomIsUndone(t *testing.T) {
	for text, want := range map[string]string{
		"min\n x + 2 Constant\nst\n c: x + Constant >= 3\nbounds\n Constant = 1\nend": "min 1·x +2; c:1·x >= 2",
		"min\n x\nst\n d: __dummy = 0\n c: __dummy <= 1\n e: __dummy >= 1\nend":       "min 1·x +0; e: >= 1",
		"min\n x\nst\n r: x + Rgr = 4\n s: x - ~r_2 = 1\nbounds\n Rgr <= 3\nend":      "min 1·x +0; r:1·x >= 1; r:1·x <= 4; s:1·x >= 1",
		"min\n Constant\nend":                            "min 1·Constant +0",
		"min\n Rg\nst\n x + Rg = 4\nend":                 "min 1·Rg +0; :1·x 1·Rg = 4",
		"min\nst\n x + Rg <= 4\nend":                     "min  +0; :1·x 1·Rg <= 4",
		"min\nst\n Rg1 + Rg2 = 4\nend":                   "min  +0; :1·Rg2 <= 4",
		"min\nst\n x + Rg = 4\ngen\n Rg\nend":            "min  +0; :1·x 1·Rg = 4; Rg[0,]i",
		"min\nst\n x + Rg = 4\nsos\n S1:: x:1 Rg:2\nend": "min  +0; :1·x 1·Rg = 4; S1[0 1]",
		"min\nst\n ONE_VAR_CONSTANT = -1\nend":           "min  +0; :1·ONE_VAR_CONSTANT = -1",
	} {
		file, err := parse("a.lp", []byte(text))
		if err != nil {
			t.Fatal(err)
		}
		if got := listing(modelfile.WithoutIdioms(file.Model)); got != want {
			t.Errorf("%q:\n got %s\nwant %s", text, got, want)
		}
	}
}

// fuzz checks that a reader gives a fault with its line, or a model that it can read
// again once flare has written it.
func fuzz(f *testing.F, format modelfile.Format) {
	for _, test := range append(readings, faults...) {
		if of, _ := modelfile.FormatOf(test.name); of == format {
			f.Add(test.text)
		}
	}
	f.Add(lpStart + "PWLObj\n x: (0, 1) (1, 2)\nGeneral Constraints\n m: y = MAX ( x , -2 )\n y = PWL ( x ) : (0, 0) (1, 1)\nEnd")
	f.Add(columns + " y o 1\nPWLOBJ\n x 0 1\n x 1 2\nGENCONS\n MAX m\n  y\n  x\n  -2\n PWL p\n  x y\n  0 0\n  1 1\nENDATA")
	f.Fuzz(func(t *testing.T, text string) {
		file, err := modelfile.Parse("a", format, text)
		if err != nil {
			if fault, ok := errors.AsType[*textfile.Error](err); !ok || fault.Line > 1+strings.Count(text, "\n") {
				t.Fatalf("got %v", err)
			}
			return
		}
		for _, row := range file.Model.Rows {
			if row.Source >= len(file.Lines) {
				t.Fatalf("%+v has no line", row)
			}
		}
		listing(modelfile.WithoutIdioms(file.Model))
		write := export.LP
		if format == modelfile.MPS {
			write = export.MPS
		}
		var written strings.Builder
		if write(&written, file.Model) != nil {
			return
		}
		if _, err := modelfile.Parse("again", format, written.String()); err != nil && !strings.Contains(err.Error(), "infinite") {
			t.Fatalf("%v in\n%s", err, &written)
		}
	})
}

func FuzzLP(f *testing.F)  { fuzz(f, modelfile.LP) }
func FuzzMPS(f *testing.F) { fuzz(f, modelfile.MPS) }
