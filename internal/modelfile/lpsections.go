package modelfile

import "strings"

type section uint8

const (
	noSection section = iota
	minimize
	maximize
	constraints
	userCuts
	bounds
	binaries
	generals
	semis
	sets
	functions
	piecewiseCosts
	scenarios
	lastLine
)

// headings has each spelling of an LP file's keywords.
var headings = func() map[string]section {
	all := map[string]section{}
	for named, spellings := range map[section]string{
		minimize:       "minimize,minimise,minimum,min",
		maximize:       "maximize,maximise,maximum,max",
		constraints:    "subject to,such that,st,s.t.,st.,lazy constraints,lazy constraints 1,lazy constraints 2,lazy constraints 3",
		userCuts:       "user cuts",
		bounds:         "bounds,bound",
		binaries:       "binaries,binary,bin",
		generals:       "generals,general,gen,integers,integer,int",
		semis:          "semi-continuous,semis,semi",
		sets:           "sos",
		functions:      "general constraints,general constraint,gencons,g.c.",
		piecewiseCosts: "pwlobj",
		scenarios:      "scenario",
		lastLine:       "end",
	} {
		for spelling := range strings.SplitSeq(spellings, ",") {
			all[spelling] = named
		}
	}
	return all
}()

// keyword returns the longest heading that the token starts, and where that ends.
func (s *scanner) keyword() (found section, end int) {
	const mostWords, longestWord = 3, len("semi-continuous")
	phrase, at := "", s.start
	for range mostWords {
		from := at
		for s.byteAt(at) > ' ' && s.byteAt(at) != '\\' && at-from <= longestWord {
			at++
		}
		phrase += strings.ToLower(s.source[from:at])
		if section := headings[phrase]; section != noSection {
			found, end = section, at
		}
		if !startsPhrase(phrase) {
			break
		}
		for s.byteAt(at) == ' ' || s.byteAt(at) == '\t' {
			at++
		}
		phrase += " "
	}
	return found, end
}

func startsPhrase(words string) bool {
	switch words {
	case "subject", "such", "lazy", "lazy constraints", "user", "general":
		return true
	}
	return false
}

// heading returns the section that starts at the token. A keyword starts a line,
// but so may a variable or a constraint with the same name, such as gen or bin.
func (p *lpParser) heading() (found section, end int) {
	if p.kind != word || !p.first || p.atLabel() {
		return noSection, 0
	}
	found, end = p.keyword()
	if found == noSection || end > p.next {
		return found, end
	}
	after := p.peek()
	isColumn := p.index.has(p.text)
	switch {
	case !after.first && (after.kind == relation || after.kind == sign && found > constraints):
		return noSection, 0
	case isColumn && (p.indented() || !after.first):
		return noSection, 0
	case isColumn && !p.flush:
		p.failHere("%s is both a variable and a keyword, so this line has two readings; rename the variable", quote(p.text))
	}
	return found, end
}

func (s *scanner) indented() bool { return s.start > 0 && s.source[s.start-1] != '\n' }

// atHeading reports whether the section ends here.
func (p *lpParser) atHeading() bool {
	found, _ := p.heading()
	return found != noSection || p.kind == endOfFile
}

// enter passes over a heading.
func (p *lpParser) enter(found section, end int) {
	p.next, p.lists = end, found == functions || found == piecewiseCosts
	p.advance()
}
