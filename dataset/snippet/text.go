package snippet

import (
	"cmp"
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

	lacking value // a part that has no repr here
}

func (p *printer) value(v value) {
	p.m.descend(nestedDepth)
	defer p.m.ascend(nestedDepth)
	p.m.spend(30)
	if p.Len() > maxRepr {
		exceed("the text of a value is longer than %d bytes", maxRepr)
	}
	switch v := v.(type) {
	case *list:
		p.items("[", v, "]")
		if v.selection != plainList {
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
