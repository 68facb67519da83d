package snippet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxRepr = 1 << 20

// printer writes values as Python's repr does.
type printer struct {
	strings.Builder
	m *Machine

	// limit, if it is not 0, makes the text one for a message: cut at about that
	// length, and loose about what has no repr here.
	limit int

	lacking value // a part that has no repr here
}

func (p *printer) value(v value) {
	p.m.descend(nestedDepth)
	defer p.m.ascend(nestedDepth)
	if p.m.spend(30); p.Len() > maxRepr {
		exceed("the text of a value is longer than %d bytes", maxRepr)
	}
	switch v := v.(type) {
	case *list:
		if p.items("[", v, "]"); v.selection != plainList {
			p.lacking = v
		}
	case *dict:
		p.entries(v)
	case *tuple:
		if p.m.classOf(v) != nil {
			p.lacking = v
		}
		if len(v.items) == 1 {
			p.items("(", v, ",)")
		} else {
			p.items("(", v, ")")
		}
	case printable:
		p.WriteString(v.text(p.m))
	default:
		text, ok := scalarText(v)
		if !ok {
			p.lacking = v
		}
		p.m.reserve(8*len(text) + 256)
		p.WriteString(text)
	}
}

func (p *printer) items(open string, v value, end string) {
	items, _ := sequence(v)
	p.m.reserve(64)
	p.WriteString(open)
	for i, item := range items {
		if p.limit > 0 && p.Len() > p.limit {
			break
		}
		if i > 0 {
			p.WriteString(", ")
		}
		p.value(item)
	}
	p.WriteString(end)
}

func (p *printer) entries(d *dict) {
	if !d.isPlain() {
		p.lacking = d
	}
	p.WriteString("{")
	separator := ""
	for key, v := range d.pairs {
		if p.limit > 0 && p.Len() > p.limit {
			break
		}
		p.WriteString(separator)
		p.value(key)
		p.WriteString(": ")
		p.value(v)
		separator = ", "
	}
	p.WriteString("}")
}

func scalarText(v value) (text string, ok bool) {
	switch v := v.(type) {
	case noneType:
		return "None", true
	case boolean:
		if v {
			return "True", true
		}
		return "False", true
	case integer:
		return strconv.FormatInt(int64(v), 10), true
	case infinity:
		return strings.ToLower(strings.TrimPrefix(fmt.Sprint(math.Inf(int(v))), "+")), true
	case *number:
		if v.isFloat {
			return floatText(v.python), true
		}
		return v.String(), true
	case str:
		quoted := strconv.Quote(string(v))
		body := strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
		if strings.Contains(body, "'") && !strings.Contains(body, `"`) {
			return quoted, true
		}
		return "'" + strings.ReplaceAll(body, "'", `\'`) + "'", true
	}
	return "<" + v.typeName() + ">", false
}

func floatText(x float64) string {
	if size := math.Abs(x); size >= 1e16 || size < 1e-4 && size != 0 {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return text
}

// brief is a short repr, for a message.
func (m *Machine) brief(v value) string {
	p := printer{m: m, limit: 40}
	p.value(v)
	if runes := []rune(p.String()); len(runes) > p.limit {
		return string(runes[:p.limit]) + "…"
	}
	return p.String()
}

// describe names a value and its type, for a message.
func (m *Machine) describe(v value) string {
	switch v := v.(type) {
	case noneType:
		return "None"
	case opaque:
		return string(v)
	case unknown:
		v.refuse()
	case *missingImport:
		v.refuse(m)
	case boolean, integer, *number, infinity, str, *list, *tuple:
		return "the " + v.typeName() + " " + m.brief(v)
	}
	return "a " + v.typeName()
}

func (m *Machine) needString(v value) string {
	text, ok := v.(str)
	if !ok {
		fail("a string is needed here, not %s", m.describe(v))
	}
	return string(text)
}

func (m *Machine) join(separator string, items value) value {
	m.spend(20)
	var text strings.Builder
	var lacking value
	first := true
	m.each(items, func(item value) bool {
		if is[unknown](item) {
			lacking = item
			return true
		}
		part := m.needString(item)
		m.reserve(4*(len(separator)+len(part)) + 64)
		if !first {
			text.WriteString(separator)
		}
		text.WriteString(part)
		first = false
		return true
	})
	return cmp.Or[value](lacking, str(text.String()))
}

func stringMethods() library {
	test := func(holds func(text, part string) bool) native {
		return func(m *Machine, a []value) value {
			return boolean(slices.ContainsFunc(keyParts(a[1]), func(part value) bool {
				m.spend(1 + len(m.needString(part))/bytesPerStep)
				return holds(m.needString(a[0]), m.needString(part))
			}))
		}
	}
	change := func(to func(string) string) native {
		return func(m *Machine, a []value) value {
			text := m.needString(a[0])
			m.reserve(16 * len(text))
			return str(to(text))
		}
	}
	return define(map[string]native{
		"startswith(self, prefix)": test(strings.HasPrefix), "endswith(self, suffix)": test(strings.HasSuffix),
		"lower(self)": change(strings.ToLower), "upper(self)": change(strings.ToUpper),
		"capitalize(self)": change(capitalize),

		"join(self, items)":            func(m *Machine, a []value) value { return m.join(m.needString(a[0]), a[1]) },
		"format(self, *args, **named)": func(m *Machine, a []value) value { return m.braceFormat(m.needString(a[0]), rest(a[1]), a[2].(*dict)) },
		"split(self, sep?)": func(m *Machine, a []value) value {
			text := m.needString(a[0])
			m.spend(len(text))
			pieces := strings.FieldsSeq(text)
			if given(a[1]) {
				if a[1] == str("") {
					fail("the separator is empty")
				}
				pieces = strings.SplitSeq(text, m.needString(a[1]))
			}
			result := m.newList(nil)
			for piece := range pieces {
				m.reserve(64)
				result.items = m.push(result.items, str(piece))
			}
			return result
		},
	}).with(stringEdits())
}

func capitalize(text string) string {
	_, first := utf8.DecodeRuneInString(text)
	return strings.ToTitle(text[:first]) + strings.ToLower(text[first:])
}

func stringEdits() library {
	strip := func(trim func(string, func(rune) bool) string) native {
		return func(m *Machine, a []value) value {
			text, unwanted := m.needString(a[0]), unicode.IsSpace
			m.spend(len(text))
			if given(a[1]) {
				letters := m.needString(a[1])
				m.spend(len(text) * (len(letters) / bytesPerStep))
				unwanted = func(r rune) bool { return strings.ContainsRune(letters, r) }
			}
			return str(trim(text, unwanted))
		}
	}
	justify := func(align string) native {
		return func(m *Machine, a []value) value {
			width, fill := max(0, m.needInt(a[1])), m.needString(cmp.Or[value](a[2], str(" ")))
			m.reserveEach(width, len(fill))
			return formatSpec{fill: fill, width: int(width)}.pad("", m.needString(a[0]), align)
		}
	}
	return define(map[string]native{
		"strip(self, chars?)": strip(strings.TrimFunc), "lstrip(self, chars?)": strip(strings.TrimLeftFunc), "rstrip(self, chars?)": strip(strings.TrimRightFunc),
		"ljust(self, width, fill?)": justify("<"), "rjust(self, width, fill?)": justify(">"),

		"replace(self, old, new)": func(m *Machine, a []value) value {
			text, old, replacement := m.needString(a[0]), m.needString(a[1]), m.needString(a[2])
			m.reserve(len(text))
			m.reserveEach(int64(strings.Count(text, old)), len(replacement))
			return str(strings.ReplaceAll(text, old, replacement))
		},
		"count(self, part)": func(m *Machine, a []value) value {
			m.spend(len(m.needString(a[0])))
			return integer(strings.Count(m.needString(a[0]), m.needString(a[1])))
		},
		"isdigit(self)": func(m *Machine, a []value) value {
			text := m.needString(a[0])
			m.spend(len(text))
			if len(text) != utf8.RuneCountInString(text) {
				refuse("isdigit of text that is not ASCII")
			}
			return boolean(text != "" && strings.Trim(text, "0123456789") == "")
		},
	})
}
