package snippet

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"flare/dataset/textfile"
	"flare/milp/rat"
)

// The JSON form of Data is exact. A number is written as rat.Rat writes it, so a
// string such as "1/3" is a number. Lists, other strings, None and dicts keyed by
// strings are JSON's own. The rest is an object whose one key is among these.
const (
	floatTag  = "$float" // a whole number, "inf" or "-inf"
	boolTag   = "$bool"
	stringTag = "$str" // a string that would read as a number
	tupleTag  = "$tuple"
	setTag    = "$set"
	dictTag   = "$dict" // a list of [key, value]
)

func isTag(key string) bool {
	return slices.Contains([]string{floatTag, boolTag, stringTag, tupleTag, setTag, dictTag}, key)
}

// MarshalJSON writes the data exactly.
func (d Data) MarshalJSON() ([]byte, error) { return d.appendJSON(nil), nil }

func (d Data) appendJSON(out []byte) []byte {
	tagged := func(tag string, content Data) []byte {
		return append(content.appendJSON(append(out, `{"`+tag+`":`...)), '}')
	}
	switch d.Kind() {
	case NumberData:
		text, _ := d.Number.MarshalJSON() // it cannot fail
		return append(out, text...)
	case FloatData:
		return tagged(floatTag, Data{Number: d.Number})
	case BoolData:
		return append(out, `{"`+boolTag+`":`+strconv.FormatBool(!d.Number.IsZero())+`}`...)
	case InfinityData:
		return tagged(floatTag, StringOf(infinityText(d)))
	case StringData:
		if _, err := rat.Parse(d.Text()); err == nil {
			return append(appendQuoted(append(out, `{"`+stringTag+`":`...), d.Text()), '}')
		}
		return appendQuoted(out, d.Text())
	case NoneData:
		return append(out, "null"...)
	case TupleData:
		return tagged(tupleTag, ListOf(d.Items...))
	case SetData:
		return tagged(setTag, ListOf(d.Items...))
	case ListData:
		return appendEach(out, "[", ",", "]", len(d.Items), func(out []byte, i int) []byte { return d.Items[i].appendJSON(out) })
	}
	keys := d.Keys()
	if !slices.ContainsFunc(keys, func(key Data) bool { return key.Kind() != StringData || isTag(key.Text()) }) {
		return appendEach(out, "{", ",", "}", len(keys), func(out []byte, i int) []byte {
			return d.Items[i].appendJSON(append(appendQuoted(out, keys[i].Text()), ':'))
		})
	}
	entries := make([]Data, len(keys))
	for i, key := range keys {
		entries[i] = ListOf(key, d.Items[i])
	}
	return tagged(dictTag, ListOf(entries...))
}

func infinityText(d Data) string {
	if d.Number.Sign() < 0 {
		return "-inf"
	}
	return "inf"
}

func appendQuoted(out []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // a string always can be
	return append(out, quoted...)
}

func appendEach(out []byte, open, between, end string, n int, item func(out []byte, i int) []byte) []byte {
	out = append(out, open...)
	for i := range n {
		if i > 0 {
			out = append(out, between...)
		}
		out = item(out, i)
	}
	return append(out, end...)
}

// Python writes the data as a Python expression on one line. Control characters
// in strings are escaped.
func (d Data) Python() string { return string(d.appendPython(nil)) }

func (d Data) appendPython(out []byte) []byte {
	items := func(open, end string) []byte {
		return appendEach(out, open, ", ", end, len(d.Items), func(out []byte, i int) []byte {
			if d.Kind() == DictData {
				out = append(d.Keys()[i].appendPython(out), ": "...)
			}
			return d.Items[i].appendPython(out)
		})
	}
	switch kind := d.Kind(); {
	case kind == NumberData:
		return append(out, d.Number.String()...)
	case kind == FloatData:
		return append(out, wholeFloat(d.Number.String())...)
	case kind == BoolData && d.Number.IsZero():
		return append(out, "False"...)
	case kind == BoolData:
		return append(out, "True"...)
	case kind == InfinityData:
		return append(out, `float("`+infinityText(d)+`")`...)
	case kind == StringData:
		return strconv.AppendQuote(out, d.Text()) // Go's escapes are all Python's too
	case kind == NoneData:
		return append(out, "None"...)
	case kind == ListData:
		return items("[", "]")
	case kind == TupleData && len(d.Items) == 1:
		return items("(", ",)")
	case kind == TupleData:
		return items("(", ")")
	case kind == SetData && len(d.Items) == 0:
		return append(out, "set()"...)
	}
	return items("{", "}")
}

// wholeFloat writes 3 as 3.0, and a number of many zeros with an exponent.
func wholeFloat(digits string) string {
	const mostZeros = 15
	short := strings.TrimRight(digits, "0")
	if zeros := len(digits) - len(short); zeros > mostZeros {
		return short + "e" + strconv.Itoa(zeros)
	}
	return digits + ".0"
}

// UnmarshalJSON reads what ParseData reads.
func (d *Data) UnmarshalJSON(text []byte) error {
	parsed, err := textfile.ParseJSON("the value", string(text))
	if err == nil {
		*d, err = ParseData("it", parsed)
	}
	return err
}

// ParseData reads what MarshalJSON writes. It also takes true and false for 1 and
// 0. name stands for v in errors.
func ParseData(name string, v textfile.Value) (Data, error) {
	switch v.Kind() {
	case textfile.List:
		items := make([]Data, 0, v.Len())
		for element := range v.All() {
			item, err := ParseData(name, element)
			if err != nil {
				return Data{}, err
			}
			items = append(items, item)
		}
		return ListOf(items...), nil
	case textfile.Bool:
		return Data{Number: BoolOf(v.Raw == "true").Number}, nil
	case textfile.Number, textfile.String:
		number, err := rat.Parse(v.Text())
		switch {
		case err == nil:
			return Data{Number: number}, nil
		case v.Kind() == textfile.String:
			return StringOf(v.Text()), nil
		}
		return Data{}, v.Errorf("in %s, %v", name, err)
	case textfile.Object:
		return parseObject(name, v)
	default:
		return None(), nil
	}
}

func parseObject(name string, v textfile.Value) (Data, error) {
	members := v.Members()
	if len(members) == 1 && isTag(members[0].Key) {
		return parseTagged(name, members[0])
	}
	keys, values := make([]Data, len(members)), make([]Data, len(members))
	for i, member := range members {
		var err error
		if values[i], err = ParseData(name, member.Value); err != nil {
			return Data{}, err
		}
		keys[i] = StringOf(member.Key)
	}
	return DictOf(keys, values), nil
}

func parseTagged(name string, m textfile.Member) (Data, error) {
	content, err := ParseData(name, m.Value)
	isList := m.Kind() == textfile.List
	switch {
	case err != nil:
		return Data{}, err
	case m.Key == floatTag && content.Kind() == NumberData:
		return FloatOf(content.Number), nil
	case m.Key == floatTag && strings.TrimPrefix(content.Text(), "-") == "inf":
		return InfinityOf(1 - 2*strings.Count(content.Text(), "-")), nil
	case m.Key == boolTag && m.Kind() == textfile.Bool:
		return BoolOf(m.Raw == "true"), nil
	case m.Key == stringTag && m.Kind() == textfile.String:
		return StringOf(m.Text()), nil
	case m.Key == tupleTag && isList:
		return TupleOf(content.Items...), nil
	case m.Key == setTag && isList && AreKeys(content.Items):
		return SetOf(content.Items...), nil
	case m.Key == dictTag && isList:
		var keys, values []Data
		for _, entry := range content.Items {
			if len(entry.Items) == 2 {
				keys, values = append(keys, entry.Items[0]), append(values, entry.Items[1])
			}
		}
		if len(keys) == len(content.Items) && AreKeys(keys) {
			return DictOf(keys, values), nil
		}
	}
	return Data{}, m.Errorf("in %s, %q has a value that it cannot have; restore the file", name, m.Key)
}

// AreKeys reports whether each item IsKey, and Python takes no two for the same.
func AreKeys(items []Data) bool {
	seen := make(map[string]bool, len(items))
	for _, item := range items {
		id := item.KeyText()
		if !item.IsKey() || seen[id] {
			return false
		}
		seen[id] = true
	}
	return true
}

// KeyText is the same for two keys just if Python takes them for one, as it does
// 1, 1.0 and True.
func (d Data) KeyText() string {
	switch {
	case d.IsNumber():
		return d.Number.String()
	case d.Kind() == TupleData:
		return string(appendEach(nil, "(", ",", ")", len(d.Items), func(out []byte, i int) []byte {
			return append(out, d.Items[i].KeyText()...)
		}))
	}
	return d.Python()
}
