package snippet

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

const maxRepr = 1 << 20

// printer writes values as Python's repr does.
type printer struct {
	strings.Builder
	m *Machine

	// limit, if it is not 0, makes the text one for a message: cut at about that
	// length, and loose about what has no repr here.
	limit int
}

func (p *printer) value(v value) {
	p.m.descend(nestedDepth)
	defer p.m.ascend(nestedDepth)
	if p.m.spend(30); p.Len() > maxRepr {
		exceed("the text of a value is longer than %d bytes", maxRepr)
	}
	switch v := v.(type) {
	case *list:
		p.items("[", v, "]")
	case *tuple:
		if len(v.items) == 1 {
			p.items("(", v, ",)")
		} else {
			p.items("(", v, ")")
		}
	case printable:
		p.WriteString(v.text(p.m))
	default:
		text, ok := scalarText(v)
		if !ok && p.limit == 0 {
			refuse("turning a %s into text", v.typeName())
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
	first := true
	m.each(items, func(item value) bool {
		part := m.needString(item)
		m.reserve(4*(len(separator)+len(part)) + 64)
		if !first {
			text.WriteString(separator)
		}
		text.WriteString(part)
		first = false
		return true
	})
	return str(text.String())
}

// formatField formats a value for a spec such as "", "03d" or ".2f".
func (m *Machine) formatField(v value, asRepr bool, spec string) value {
	if asRepr || spec == "" && !is[str](v) {
		p := printer{m: m}
		p.value(v)
		v = str(p.String())
	}
	if spec == "" || spec == "s" && is[str](v) {
		return v
	}
	m.spend(100)
	size := strings.TrimRight(spec, "df")
	switch verb := spec[len(size):]; {
	case len(size) > 4 || strings.Trim(size, "0123456789.") != "" || strings.Count(size, ".") > 1:
	case verb == "f":
		m.reserve(1 << 10)
		return str(fmt.Sprintf("%"+spec, m.needFloat(v)))
	case (verb == "d" || verb == "" && is[integer](v)) && !strings.Contains(size, "."):
		m.reserve(1 << 10)
		return str(fmt.Sprintf("%"+size+"d", m.needBigInt(v)))
	}
	refuse("the format %q", spec)
	return nil
}

// percentFormat is the % operator on a string.
func (m *Machine) percentFormat(format string, operand value) value {
	args := []value{operand}
	if t, ok := operand.(*tuple); ok {
		args = t.items
	}
	var parts []value
	for {
		before, after, found := strings.Cut(format, "%")
		if parts = m.push(parts, str(before)); !found {
			break
		}
		end := len(after) - len(strings.TrimLeft(after, "0123456789."))
		if end == len(after) || after[end] != '%' && len(args) == 0 {
			fail("the format wants more values than it is given")
		}
		format = after[end+1:]
		if after[end] == '%' {
			parts = m.push(parts, str("%"))
			continue
		}
		parts, args = m.push(parts, m.percentField(after[:end], after[end], args[0])), args[1:]
	}
	if len(args) > 0 {
		fail("the format is given more values than it wants")
	}
	return m.join("", &tuple{parts})
}

func (m *Machine) percentField(size string, verb byte, v value) value {
	switch {
	case verb == 'd' || verb == 'i':
		return m.formatField(box(m.discrete(v, truncate), false), false, size+"d")
	case verb == 'f':
		return m.formatField(v, false, size+"f")
	case size != "" || verb != 's' && verb != 'r':
		refuse("the format %%%s%c", size, verb)
	}
	return m.formatField(v, verb == 'r', "")
}

// braceFormat is str.format, with fields such as {}, {1} and {:d}.
func (m *Machine) braceFormat(format string, args []value) value {
	if m.spend(len(format)); strings.Contains(format, "{{") || strings.Contains(format, "}}") {
		refuse("a doubled brace in str.format")
	}
	var parts []value
	for next := 0; ; next++ {
		before, after, found := strings.Cut(format, "{")
		if parts = m.push(parts, str(before)); !found {
			return m.join("", &tuple{parts})
		}
		var field string
		field, format, found = strings.Cut(after, "}")
		position, spec, _ := strings.Cut(field, ":")
		at, err := strconv.Atoi(position)
		if position == "" {
			at, err = next, nil
		}
		if !found || err != nil || at < 0 || at >= len(args) {
			fail("the format has no value for the field {%.20s}", field)
		}
		parts = m.push(parts, m.formatField(args[at], false, spec))
	}
}

func stringMethods() library {
	test := func(holds func(text, part string) bool) native {
		return func(m *Machine, a []value) value {
			part := m.needString(a[1])
			m.spend(len(part) / bytesPerStep)
			return boolean(holds(m.needString(a[0]), part))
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
		"lower(self)": change(strings.ToLower), "upper(self)": change(strings.ToUpper), "strip(self)": change(strings.TrimSpace),

		"join(self, items)":   func(m *Machine, a []value) value { return m.join(m.needString(a[0]), a[1]) },
		"format(self, *args)": func(m *Machine, a []value) value { return m.braceFormat(m.needString(a[0]), rest(a[1])) },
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
	})
}
