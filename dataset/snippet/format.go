package snippet

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"
)

// maxWidth bounds the width and the precision of a field.
const maxWidth = 1000

// formatSpec is a format specification such as ">8,.2f", in its parts.
type formatSpec struct {
	fill, align, sign, grouping, verb string
	width                             int
	precision                         int // -1 if there is none
}

var specPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:(.)?([<>^=]))?([-+ ])?(0)?(\d{0,3})([,_])?(?:\.(\d{1,3}))?([sdfeg%])?$`)
})

func parseSpec(text string) (spec formatSpec, ok bool) {
	parts := specPattern().FindStringSubmatch(text)
	if parts == nil {
		return spec, false
	}
	spec = formatSpec{fill: parts[1], align: parts[2], sign: parts[3], grouping: parts[6], verb: parts[8], precision: -1}
	spec.width, _ = strconv.Atoi(parts[5]) // 0 if it is absent
	if parts[7] != "" {
		spec.precision, _ = strconv.Atoi(parts[7])
	}
	if parts[4] != "" && spec.fill == "" {
		spec.fill = "0"
	}
	return spec, spec.fill != "0" || spec.grouping == ""
}

// unformatted stands for text that flare does not work out. A script most likely
// only prints it.
func (m *Machine) unformatted(what string, args ...any) value {
	if m.script == nil {
		refuse(what, args...)
	}
	return someText
}

// toText is str, or repr.
func (m *Machine) toText(v value, asRepr bool) value {
	if is[unknown](v) || is[str](v) && !asRepr {
		return v
	}
	p := printer{m: m}
	p.value(v)
	if p.lacking != nil {
		return m.unformatted("turning a %s into text", p.lacking.typeName())
	}
	return str(p.String())
}

// formatField formats a value as an f-string does.
func (m *Machine) formatField(v value, asRepr bool, text string) value {
	if asRepr || text == "" {
		v = m.toText(v, asRepr)
	}
	if text == "" || is[unknown](v) {
		return v
	}
	m.spend(200)
	spec, ok := parseSpec(text)
	if !ok {
		return m.unformatted("the format %q", text)
	}
	return m.format(v, spec)
}

func (m *Machine) format(v value, spec formatSpec) value {
	m.reserve(4 * maxWidth)
	if text, ok := v.(str); ok {
		if spec.verb != "" && spec.verb != "s" || spec.sign+spec.grouping != "" || spec.align == "=" {
			fail("the format is for a number, not for %s", m.describe(v))
		}
		if letters := []rune(text); spec.precision >= 0 && spec.precision < len(letters) {
			text = str(letters[:spec.precision])
		}
		return spec.pad("", string(text), "<")
	}
	if _, isNumber := peek(v); !isNumber || isFloat(v) && spec.verb == "" && spec.precision >= 0 {
		return m.unformatted("this format for %s", v.typeName())
	}
	digits, negative := strings.CutPrefix(m.digits(v, spec), "-")
	sign := strings.Trim(spec.sign, "-")
	if negative {
		sign = "-"
	}
	if spec.grouping != "" {
		whole := len(digits) - len(strings.TrimLeft(digits, "0123456789"))
		for at := whole - 3; at > 0; at -= 3 {
			digits = digits[:at] + spec.grouping + digits[at:]
		}
	}
	if spec.fill == "0" {
		return spec.pad(sign, digits, "=")
	}
	return spec.pad(sign, digits, ">")
}

// digits writes a finite number, with no padding.
func (m *Machine) digits(v value, spec formatSpec) string {
	x, precision := pythonFloat(v), spec.precision
	if precision < 0 {
		precision = 6
	}
	switch {
	case spec.verb == "" && isFloat(v):
		return floatText(x)
	case spec.verb == "s", spec.precision >= 0 && (spec.verb == "" || spec.verb == "d"):
		fail("the format does not suit %s", m.describe(v))
	case spec.verb == "" || spec.verb == "d":
		return m.needBigInt(v).String()
	case math.IsInf(x, 0):
		fail("the number is too large for a float")
	case spec.verb == "%":
		return strconv.FormatFloat(x*100, 'f', precision, 64) + "%"
	case spec.verb == "g":
		return generalFloat(x, max(1, precision))
	}
	return strconv.FormatFloat(x, spec.verb[0], precision, 64)
}

// generalFloat is C's %g.
func generalFloat(x float64, precision int) string {
	trim := func(digits string) string {
		if !strings.Contains(digits, ".") {
			return digits
		}
		return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', precision-1, 64), "e")
	if exponent, _ := strconv.Atoi(power); exponent >= -4 && exponent < precision {
		return trim(strconv.FormatFloat(x, 'f', precision-1-exponent, 64))
	}
	return trim(mantissa) + "e" + power
}

// pad takes the alignment for a spec that has none.
func (spec formatSpec) pad(sign, text, align string) str {
	room, fill := max(0, spec.width-len(sign)-utf8.RuneCountInString(text)), spec.fill
	if fill == "" {
		fill = " "
	}
	if spec.align != "" {
		align = spec.align
	}
	switch align {
	case "<":
		return str(sign + text + strings.Repeat(fill, room))
	case "^":
		return str(strings.Repeat(fill, room/2) + sign + text + strings.Repeat(fill, room-room/2))
	case "=":
		return str(sign + strings.Repeat(fill, room) + text)
	}
	return str(strings.Repeat(fill, room) + sign + text)
}

// percentFormat is the % operator on a string.
func (m *Machine) percentFormat(format string, operand value) value {
	args := keyParts(operand)
	var parts []value
	for {
		before, after, found := strings.Cut(format, "%")
		parts = m.push(parts, str(before))
		if !found {
			break
		}
		end := len(after) - len(strings.TrimLeft(after, "-+ 0123456789."))
		if end < len(after) && strings.IndexByte("%srdifeg", after[end]) < 0 {
			return m.unformatted("the format %%%s", after[:end+1])
		}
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
	isText := verb == 's' || verb == 'r'
	if isText {
		v = m.toText(v, verb == 'r')
	} else if _, isNumber := peek(v); isNumber && (verb == 'd' || verb == 'i') {
		v, verb = box(m.discrete(v, truncate), false), 'd'
	}
	if size == "" && isText || is[unknown](v) {
		return v
	}
	m.spend(200)
	size, left := strings.CutPrefix(size, "-")
	spec, ok := parseSpec(size)
	switch {
	case !ok || (isText || left) && spec.fill != "" || isText && spec.sign != "" || verb == 'd' && spec.precision >= 0:
		return m.unformatted("the format %%%s%c", size, verb)
	case left:
		spec.align = "<"
	case isText:
		spec.align = ">"
	}
	if !isText {
		spec.verb = string(verb)
	}
	return m.format(v, spec)
}

// braceFormat is str.format.
func (m *Machine) braceFormat(format string, args []value, named *dict) value {
	m.spend(len(format))
	var parts []value
	for next := 0; ; {
		at := strings.IndexAny(format, "{}")
		if at < 0 {
			return m.join("", &tuple{m.push(parts, str(format))})
		}
		if at+1 < len(format) && format[at+1] == format[at] {
			parts, format = m.push(parts, str(format[:at+1])), format[at+2:]
			continue
		}
		field, after, closed := strings.Cut(format[at+1:], "}")
		if format[at] == '}' || !closed {
			fail("the format has a brace with no partner")
		}
		name, spec, _ := strings.Cut(field, ":")
		if strings.ContainsAny(name, ".[!") || strings.Contains(spec, "{") {
			return m.unformatted("the field {%.20s}", field)
		}
		if name == "" {
			name = strconv.Itoa(next)
			next++
		}
		parts = m.push(parts, str(format[:at]), m.formatField(m.fieldValue(name, args, named), false, spec))
		format = after
	}
}

func (m *Machine) fieldValue(name string, args []value, named *dict) value {
	position, err := strconv.Atoi(name)
	if err != nil {
		return m.dictItem(named, str(name))
	}
	if position < 0 || position >= len(args) {
		fail("the format has no value for the field {%.20s}", name)
	}
	return args[position]
}
