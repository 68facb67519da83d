package snippet_test

import (
	"fmt"
	"math/rand/v2"
	"os/exec"
	"strings"
	"testing"

	"flare/dataset/snippet"
	"flare/milp/testenv"
)

// cpython runs a program, and returns the lines that it prints.
func cpython(t *testing.T, program string) []string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testenv.Program(t, "python3"), "-I", "-")
	cmd.Stdin = strings.NewReader(program)
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return strings.Fields(strings.ReplaceAll(string(out), " ", ""))
}

func TestCPythonPassesTheLanguageTests(t *testing.T) {
	cpython(t, strings.Join(paragraphs(t), "\n"))
}

// agreeWithCPython runs each program in both, and compares their results. Where
// CPython raises, flare must give an error.
func agreeWithCPython(t *testing.T, programs []string) {
	t.Helper()
	script := `import json
def show(code):
    names = {}
    try: exec(code, names); print(json.dumps(names["result"]))
    except Exception: print("error")
`
	for _, program := range programs {
		script += fmt.Sprintf("show(%q)\n", program)
	}
	answered := 0
	for i, want := range cpython(t, script) {
		o := run(t.Context(), programs[i], snippet.Limits{})
		if o.err == nil {
			answered++
		}
		if o.result != want && (o.err == nil || want != "error") {
			t.Fatalf("%s\ngot  %s %v\nwant %s", programs[i], o.result, o.err, want)
		}
	}
	if answered < len(programs)/2 {
		t.Errorf("only %d of %d programs had a result", answered, len(programs))
	}
}

func pick(random *rand.Rand, choices ...string) string { return choices[random.IntN(len(choices))] }

func TestSetsKeepTheOrderOfCPython(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var programs []string
	for range 600 {
		reach, kind := 4<<random.IntN(8), random.IntN(4)
		key := func() string {
			n := random.IntN(reach) - 3
			return []string{fmt.Sprint(n), fmt.Sprint(8 * n), fmt.Sprintf("(%d, %d)", n, n%3), fmt.Sprintf("%d.%d", n, 1+random.IntN(9))}[kind]
		}
		keys := func() string {
			items := []string{key()}
			for range random.IntN(4 << random.IntN(5)) {
				items = append(items, key())
			}
			return strings.Join(items, ", ")
		}
		// The -9 keeps the two displays apart: CPython compiles equal ones into one.
		program := fmt.Sprintf("a = set([%s]); b = {%s}; result = [[v for v in {%s, -9}]]\n", keys(), keys(), keys())
		for range 8 {
			program += strings.NewReplacer("KEYS", keys(), "KEY", key()).Replace(pick(random,
				"a.add(KEY)", "a.discard(KEY)", "a and a.pop()", "a, b = b, a", "a = set(a)", "a = a.copy()", "a = {v for v in b}",
				"a = a | b", "a = a & b", "a = a - b", "a = a ^ b", "a |= b", "a &= b", "a -= b", "a ^= b", "a = {*b, KEY}",
				"a.update([KEYS])", "a = a.union([KEYS], b)", "a = a.intersection([KEYS])", "a = a.difference([KEYS])",
				"a.symmetric_difference_update([KEYS])", "a = set(dict.fromkeys([KEYS]))", "a = set(frozenset(b) | a)",
				"for v in list(a)[::2]: a.remove(v)",
			)) + "\nresult.append(list(a))\n"
		}
		programs = append(programs, program)
	}
	agreeWithCPython(t, programs)
}

func TestIntegersAndSlicesAgreeWithCPython(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var integer func(depth int) string
	integer = func(depth int) string {
		if depth == 0 {
			return pick(random, "0", "1", "2", "-3", "7", "-12", "True", "2147483648", "-9223372036854775807", "10 ** 19")
		}
		op := pick(random, "+", "-", "*", "//", "%", "&", "|", "^", "<", "==", ">=", "and", "or", "if "+integer(0)+" else")
		return fmt.Sprintf(pick(random, "%s %s %s", "(%s %s %s)", "-(%s %s %s)", "(not %s %s %s)"), integer(depth-1), op, integer(random.IntN(depth)))
	}
	end := func() string { return pick(random, "", "None", "0", "1", "2", "5", "9", "-1", "-2", "-5", "-9") }
	var programs []string
	for range 1000 {
		programs = append(programs, "result = int("+integer(3)+")",
			fmt.Sprintf("result = list(%s[%s:%s:%s])", pick(random, "[0, 1, 2, 3, 4]", "range(9, -9, -4)", "()"), end(), end(), end()))
	}
	agreeWithCPython(t, programs)
}
