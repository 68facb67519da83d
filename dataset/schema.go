package dataset

import (
	"math/big"
	"slices"
	"strings"
	"unicode"

	"flare/dataset/textfile"
)

// decoder takes one JSON file apart. It keeps the first mistake and then goes on
// with zero values, so that its callers read like the schema.
type decoder struct{ err error }

func (d *decoder) fail(at textfile.Value, format string, args ...any) {
	if d.err == nil {
		d.err = at.Errorf(format, args...)
	}
}

// is reports whether a value is present and of the kind. Null counts as absent.
func (d *decoder) is(m textfile.Member, kind textfile.Kind) bool {
	if m.Kind() != kind && m.Kind() != textfile.Null {
		d.fail(m.Value, "%s should be %s, not %s", m.Key, kind, m.Kind())
	}
	return m.Kind() == kind
}

// record is an object with fixed keys.
type record struct {
	textfile.Member // Key says what it is, for messages
	fields          []textfile.Member
}

// record reads an object whose keys may be in any letter case. An unknown key is
// a mistake: to skip "constraint" or "lower" would be to read another model.
func (d *decoder) record(m textfile.Member, keys ...string) record {
	r := record{Member: m}
	if !d.is(m, textfile.Object) {
		return r
	}
	for _, field := range m.Members() {
		key := strings.ToLower(strings.TrimSpace(field.Key))
		switch {
		case !slices.Contains(keys, key) && isRemark(key):
		case slices.Contains(keys, "shape") && !slices.Contains(keys, key) && isBound(key):
			d.fail(field.Value, "%s has an unknown key %q; %s", m.Key, field.Key, boundAdvice(m.Key))
		case !slices.Contains(keys, key):
			d.fail(field.Value, "%s has an unknown key %q%s", m.Key, field.Key, textfile.Hint(key, keys))
		case r.has(key):
			d.fail(field.Value, "%s has the key %q twice; remove one", m.Key, key)
		default:
			r.fields = append(r.fields, textfile.Member{Key: key, Value: field.Value})
		}
	}
	return r
}

// isBound reports whether a key is one by which other tools bound a variable.
func isBound(key string) bool {
	switch strings.NewReplacer("_", "", "-", "", " ", "").Replace(key) {
	case "lb", "ub", "lower", "upper", "lowerbound", "upperbound", "lowbound", "upbound", "bound", "bounds", "min", "max", "nonnegative":
		return true
	}
	return false
}

// boundAdvice says where the bounds of a symbol such as "variable x" go.
func boundAdvice(symbol string) string {
	kind, name, _ := strings.Cut(symbol, " ")
	if kind == "parameter" {
		return `bound a parameter under "assumptions", as in "assert ` + name + ` >= 0", with all(...) for a list`
	}
	return `write a variable's bounds as "lb" and "ub", such as "lb": 0`
}

// isRemark reports whether a key is one that people add for themselves, and that
// cannot be meant to change a model.
func isRemark(key string) bool {
	switch strings.TrimSuffix(key, "s") {
	case "remark", "note", "comment", "description", "name", "title", "author", "source", "unit", "version", "id", "$schema":
		return true
	}
	return isComment(key)
}

// isComment reports whether a key is a comment even among the user's own names.
func isComment(key string) bool {
	return strings.HasPrefix(key, "_comment") || key == "$comment" || key == "//"
}

// get returns a field, named for messages. An absent one stands at the record's line.
func (r record) get(key string) textfile.Member {
	found := textfile.Value{File: r.File, Line: r.Line}
	for _, field := range r.fields {
		if field.Key == key {
			found = field.Value
		}
	}
	return named(`"`+key+`"`, found)
}

func (r record) has(key string) bool { return r.get(key).Kind() != textfile.Null }

func named(what string, value textfile.Value) textfile.Member {
	return textfile.Member{Key: what, Value: value}
}

func (d *decoder) text(m textfile.Member) string {
	if !d.is(m, textfile.String) {
		return ""
	}
	return strings.TrimSpace(strings.ReplaceAll(m.Text(), "\r\n", "\n"))
}

// word reads a string or a whole number, such as a problem's id or a dimension.
func (d *decoder) word(m textfile.Member) string {
	if m.Kind() != textfile.Number {
		return d.text(m)
	}
	whole, ok := wholeNumber(m.Raw)
	if !ok {
		d.fail(m.Value, "%s should be a whole number or a name, not %s", m.Key, m.Raw)
	}
	return whole
}

// flag reads a truth value, and returns nil if it is absent.
func (d *decoder) flag(m textfile.Member) *bool {
	if m.Kind() == textfile.Null {
		return nil
	}
	switch strings.ToLower(strings.TrimSpace(m.Text())) {
	case "true", "yes", "1", "1.0":
		return new(true)
	case "false", "no", "0", "0.0":
		return new(false)
	}
	d.fail(m.Value, "%s should be true or false", m.Key)
	return nil
}

func (d *decoder) list(m textfile.Member) []textfile.Value {
	d.is(m, textfile.List)
	return m.Elements()
}

// entries reads an object whose keys are the user's own Python names.
func (d *decoder) entries(m textfile.Member) []textfile.Member {
	if m.Kind() == textfile.List && len(m.Elements()) == 0 {
		return nil
	}
	d.is(m, textfile.Object)
	var entries []textfile.Member
	seen := map[string]bool{}
	for _, entry := range m.Members() {
		entry.Key = strings.TrimSpace(entry.Key)
		if isComment(entry.Key) && entry.Kind() == textfile.String {
			continue
		}
		if !isName(entry.Key) {
			d.fail(entry.Value, "%q cannot be a name in Python; use letters, digits and _, starting with a letter", entry.Key)
		}
		if seen[entry.Key] {
			d.fail(entry.Value, "%s has the name %s twice; remove or rename one", m.Key, entry.Key)
		}
		entries, seen[entry.Key] = append(entries, entry), true
	}
	return entries
}

func isName(text string) bool {
	for at, char := range text {
		if char != '_' && !unicode.IsLetter(char) && (at == 0 || !unicode.IsDigit(char)) {
			return false
		}
	}
	return text != ""
}

// wholeNumber writes a JSON number such as 3.0 or 1e3 as an integer, if it is one.
func wholeNumber(number string) (string, bool) {
	if !strings.ContainsAny(number, ".eE") {
		return number, true
	}
	if whole, fraction, _ := strings.Cut(number, "."); fraction != "" && strings.Trim(fraction, "0") == "" && whole != "-0" {
		return whole, true
	}
	// An exponent of many digits would take long to expand.
	if at := strings.IndexAny(number, "eE"); at >= 0 && len(strings.TrimLeft(number[at+1:], "+-0")) > 3 {
		return "", false
	}
	value, ok := new(big.Rat).SetString(number)
	if !ok || !value.IsInt() {
		return "", false
	}
	return value.Num().String(), true
}
