package syntax

// Assigning returns "name = code" if the code is a lone expression, and else the
// code as it is. "name == …" is left alone, being a mistyped assignment.
func Assigning(name, code string) string {
	block, err := Parse(code)
	if err != nil || len(block.Body) != 1 {
		return code
	}
	lone, ok := block.Body[0].(*Assign)
	if !ok || len(lone.Targets) > 0 {
		return code
	}
	if test, ok := lone.Value.(*Compare); ok {
		if left, ok := test.Operands[0].(*Name); ok && left.Name == name && test.Ops[0] == "==" {
			return code
		}
	}
	start := scan(code)[0].pos
	return code[:start] + name + " = " + code[start:]
}
