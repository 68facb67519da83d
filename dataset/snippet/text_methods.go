package snippet

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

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
		"capitalize(self)": change(capitalize), "title(self)": change(title),

		"join(self, items)":            func(m *Machine, a []value) value { return m.join(m.needString(a[0]), a[1]) },
		"format(self, *args, **named)": func(m *Machine, a []value) value { return m.braceFormat(m.needString(a[0]), rest(a[1]), a[2].(*dict)) },
	}).with(stringEdits()).with(stringSearches()).with(stringTests())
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
	remove := func(trim func(text, end string) string) native {
		return func(m *Machine, a []value) value { return str(trim(m.needString(a[0]), m.needString(a[1]))) }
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
		"removeprefix(self, prefix)": remove(strings.TrimPrefix), "removesuffix(self, suffix)": remove(strings.TrimSuffix),

		"zfill(self, width)": func(m *Machine, a []value) value {
			text, width := m.needString(a[0]), max(0, m.needInt(a[1]))
			m.reserveEach(width, 1)
			sign := ""
			if strings.HasPrefix(text, "-") || strings.HasPrefix(text, "+") {
				sign = text[:1]
			}
			return formatSpec{fill: "0", width: int(width)}.pad(sign, text[len(sign):], "=")
		},
		"center(self, width, fill?)": func(m *Machine, a []value) value {
			width, fill := m.needInt(a[1]), cmp.Or[value](a[2], str(" "))
			margin := max(0, width-m.needInt(m.lengthOf(a[0])))
			left := margin/2 + margin&width&1
			return m.join("", m.newTuple(m.binary(opMultiply, fill, integer(left)), a[0], m.binary(opMultiply, fill, integer(margin-left))))
		},
	})
}

func title(text string) string {
	inWord := false
	return strings.Map(func(r rune) rune {
		changed := unicode.ToTitle(r)
		if inWord {
			changed = unicode.ToLower(r)
		}
		inWord = unicode.IsUpper(r) || unicode.IsLower(r) || unicode.IsTitle(r)
		return changed
	}, text)
}

func stringSearches() library {
	find := func(index func(text, part string) int, needed bool) native {
		return func(m *Machine, a []value) value {
			text := m.needString(a[0])
			m.spend(len(text))
			at := index(text, m.needString(a[1]))
			switch {
			case at >= 0:
				return m.lengthOf(str(text[:at]))
			case needed:
				raise("ValueError", "%s is not in the text", m.brief(a[1]))
			}
			return integer(-1)
		}
	}
	return define(map[string]native{
		"find(self, part)": find(strings.Index, false), "rfind(self, part)": find(strings.LastIndex, false),
		"index(self, part)": find(strings.Index, true), "rindex(self, part)": find(strings.LastIndex, true),

		"count(self, part)": func(m *Machine, a []value) value {
			m.spend(len(m.needString(a[0])))
			return integer(strings.Count(m.needString(a[0]), m.needString(a[1])))
		},
		"partition(self, sep)": func(m *Machine, a []value) value {
			m.spend(len(m.needString(a[0])))
			before, after, found := strings.Cut(m.needString(a[0]), m.needSeparator(a[1]))
			if !found {
				return m.newTuple(a[0], str(""), str(""))
			}
			return m.newTuple(str(before), a[1], str(after))
		},
		"split(self, sep?, maxsplit?)": split,
		"splitlines(self)": func(m *Machine, a []value) value {
			text := m.needString(a[0])
			if strings.ContainsAny(text, "\r\v\f\x1c\x1d\x1e\u0085\u2028\u2029") {
				refuse("splitlines of a text with an unusual line break")
			}
			lines := split(m, []value{a[0], str("\n"), nil}).(*list)
			if text == "" || strings.HasSuffix(text, "\n") {
				lines.items = lines.items[:len(lines.items)-1]
			}
			return lines
		},
	})
}

func (m *Machine) needSeparator(v value) string {
	if v == str("") {
		fail("the separator is empty")
	}
	return m.needString(v)
}

func split(m *Machine, a []value) value {
	text, cuts, pieces := m.needString(a[0]), m.intOr(a[2], -1), m.newList(nil)
	m.spend(len(text))
	add := func(piece string) {
		m.reserve(64)
		pieces.items = m.push(pieces.items, str(piece))
		cuts--
	}
	if given(a[1]) {
		separator := m.needSeparator(a[1])
		for cuts != 0 && strings.Contains(text, separator) {
			piece, after, _ := strings.Cut(text, separator)
			add(piece)
			text = after
		}
		add(text)
		return pieces
	}
	for {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
		if text == "" {
			return pieces
		}
		end := strings.IndexFunc(text, unicode.IsSpace)
		if end < 0 || cuts == 0 {
			end = len(text)
		}
		add(text[:end])
		text = text[end:]
	}
}

const (
	lowercaseLetters = "abcdefghijklmnopqrstuvwxyz"
	uppercaseLetters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	asciiLetters     = lowercaseLetters + uppercaseLetters
	asciiDigits      = "0123456789"
)

func stringModule() library {
	return library{
		"ascii_lowercase": str(lowercaseLetters), "ascii_uppercase": str(uppercaseLetters),
		"ascii_letters": str(asciiLetters), "digits": str(asciiDigits),
	}
}

// stringTests take only ASCII, as Go and Python class other characters differently.
func stringTests() library {
	test := func(holds func(text string) bool) native {
		return func(m *Machine, a []value) value {
			text := m.needString(a[0])
			m.spend(2 * len(text))
			if len(text) != utf8.RuneCountInString(text) {
				refuse("testing the letters of a text that is not ASCII")
			}
			return boolean(holds(text))
		}
	}
	only := func(letters string) native {
		return test(func(text string) bool { return text != "" && strings.Trim(text, letters) == "" })
	}
	cased := func(wanted, unwanted string) native {
		return test(func(text string) bool {
			return strings.ContainsAny(text, wanted) && !strings.ContainsAny(text, unwanted)
		})
	}
	return define(map[string]native{
		"isdigit(self)": only(asciiDigits), "isnumeric(self)": only(asciiDigits), "isdecimal(self)": only(asciiDigits),
		"isalpha(self)": only(asciiLetters), "isalnum(self)": only(asciiLetters + asciiDigits),
		"isupper(self)": cased(uppercaseLetters, lowercaseLetters), "islower(self)": cased(lowercaseLetters, uppercaseLetters),
	})
}
