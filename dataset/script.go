package dataset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/internal/script"
)

// pythonScript reads a script, which has no parameters until it stands beside another.
func (s side) pythonScript(read reader) (Formulation, error) {
	text, err := read(s.path)
	if err != nil {
		return Formulation{}, err
	}
	if strings.TrimSpace(text) == "" {
		return Formulation{}, textfile.Errorf(s.path, 0, "the file is empty; write the script in it")
	}
	return Formulation{ID: s.id, File: s.path, Kind: PythonScript, Text: text}, nil
}

// TakeParameters gives a script the instance in a JSON file, whose keys name the
// literals to replace.
func (f *Formulation) TakeParameters(path string) error {
	data, err := textfile.ReadJSON(path)
	if err != nil {
		return err
	}
	if data.Kind() != textfile.Object {
		return data.Errorf(`the file should hold an object with a key for each literal to replace, such as {"n": 3}`)
	}
	parsed, err := script.Parse(f.File, f.Text)
	if err != nil {
		return err
	}
	f.Parameters, f.Instance = nil, []byte(data.Raw)
	for member := range data.Entries() {
		site, ok := parsed.Site(member.Key)
		if !ok {
			advice := cmp.Or(textfile.Hint(member.Key, parsed.Names()), "; remove it")
			return member.Errorf("%s has no literal named %q%s", f.File, member.Key, advice)
		}
		f.Parameters = append(f.Parameters, Symbol{Name: member.Key, Domain: Continuous, Line: site.Line})
	}
	return nil
}

// withParameters completes a claim whose sides hold their own data. Two scripts get
// the literals that they share as parameters. Any other such pair has one instance.
func (p *Pair) withParameters(claim *Claim) (*Claim, error) {
	if claim.A.Kind != PythonScript || claim.B.Kind != PythonScript {
		return claim, nil
	}
	a, err := script.Parse(claim.A.File, claim.A.Text)
	if err != nil {
		return nil, err
	}
	b, err := script.Parse(claim.B.File, claim.B.Text)
	if err != nil {
		return nil, err
	}
	if p.loose != nil {
		if claim.Fixed, err = fixedNames(p.loose.Fixed, a, b); err != nil {
			return nil, err
		}
	}
	names := slices.DeleteFunc(script.Shared(a, b), func(name string) bool { return slices.Contains(claim.Fixed, name) })
	space, err := script.NewSpace(a, b, names, claim.Fixed)
	if err == nil && len(names) > 0 && space.IsSole() {
		// With parameters, any two optima would fit some change of scale.
		space, err = script.NewSpace(a, b, nil, claim.Fixed)
	}
	if err != nil {
		return nil, err
	}
	claim.A.Parameters, claim.B.Parameters = scriptParameters(a, space), scriptParameters(b, space)
	claim.Limits = space.Limits()
	for _, constant := range space.Constants() {
		claim.Constants = append(claim.Constants, Constant{Name: constant.Name, Reason: constant.Words})
	}
	return claim, claim.Map.complete(&claim.A, &claim.B, "")
}

// fixedNames returns the parameters in a list, in A's order. It lets a constant
// pass, so that a command still works after an edit has made one of a parameter.
func fixedNames(list string, a, b *script.Script) ([]string, error) {
	shared := script.Shared(a, b)
	named := strings.FieldsFunc(list, func(char rune) bool { return char == ',' || char == ' ' })
	for _, name := range named {
		if slices.Contains(a.Names(), name) || slices.Contains(b.Names(), name) {
			continue
		}
		advice := cmp.Or(textfile.Hint(name, shared), "; `flare show` lists them")
		return nil, fmt.Errorf("--fixed names %s, which is no parameter of the scripts%s", name, advice)
	}
	var fixed []string
	for _, name := range shared {
		if slices.Contains(named, name) {
			fixed = append(fixed, name)
		}
	}
	return fixed, nil
}

func scriptParameters(s *script.Script, space *script.Space) []Symbol {
	var symbols []Symbol
	for _, note := range space.Describe() {
		site, _ := s.Site(note.Name) // both scripts have each parameter
		symbols = append(symbols, Symbol{Name: note.Name, Description: note.Words, Domain: Continuous, Line: site.Line})
	}
	return symbols
}
