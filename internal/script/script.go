// Package script finds the parameters of two Python scripts, and makes other
// instances from the one sample of data that they hold.
//
// The parameters are the literals that both scripts give the same name and value.
// A Space infers what the sample shows of them, says so in words, and varies the
// data within that. Where the sample can be read in two ways it takes the narrower,
// since a difference on data that the modeler would not accept is a wrong "no".
package script

import (
	"slices"
	"strings"

	"flare/dataset/snippet"
	"flare/dataset/snippet/syntax"
	"flare/dataset/textfile"
)

// Script is a parsed script, with the named literals that may be parameters.
type Script struct {
	File  string
	Tree  *syntax.File // its Source may differ from the file's text, but not in what it does
	Sites []Site       // in the order of the source; no name is in two

	places map[string]int // in Sites, by name
}

// Site is a literal in a script.
type Site struct {
	Node syntax.Expr
	Line int

	// Names has one name, unless Node is the argument of gurobipy's multidict. Then
	// it has that of the list of keys, and that of each dict.
	Names     []string
	Multidict bool

	values []snippet.Data // by name
	listed bool           // each value of the multidict is a list
	target string         // the left of the assignment that shows the site
	outer  syntax.Expr    // Node, with any call such as np.array(…) around it
}

// Parse parses a script whose lines end in "\n". file is for messages.
func Parse(file, text string) (*Script, error) {
	tree, bad := syntax.ParseFile(text)
	if bad != nil {
		line := 1 + strings.Count(text[:bad.Pos], "\n")
		return nil, textfile.Errorf(file, line, "%s; mend the script so that Python 3 can run it", bad.Message)
	}
	if source := withRowsAsLiterals(tree); source != text {
		if rewritten, bad := syntax.ParseFile(source); bad == nil {
			tree = rewritten
		}
	}
	s := &Script{File: file, Tree: tree, Sites: findSites(tree), places: map[string]int{}}
	for i, site := range s.Sites {
		for _, name := range site.Names {
			s.places[name] = i
		}
	}
	return s, nil
}

// Literal returns the value that the script gives a name.
func (s *Script) Literal(name string) (snippet.Data, bool) {
	if site, ok := s.Site(name); ok {
		return site.values[slices.Index(site.Names, name)], true
	}
	return snippet.Data{}, false
}

// Site returns the site that has a name.
func (s *Script) Site(name string) (Site, bool) {
	if at, ok := s.places[name]; ok {
		return s.Sites[at], true
	}
	return Site{}, false
}

// Names lists the names of all the sites.
func (s *Script) Names() []string {
	var names []string
	for _, site := range s.Sites {
		names = append(names, site.Names...)
	}
	return names
}

// Bind returns the sites that have any of the names.
func (s *Script) Bind(names []string) []Site {
	wanted := make([]bool, len(s.Sites))
	for _, name := range names {
		if at, ok := s.places[name]; ok {
			wanted[at] = true
		}
	}
	var sites []Site
	for i, site := range s.Sites {
		if wanted[i] {
			sites = append(sites, site)
		}
	}
	return sites
}

// Value returns what takes the literal's place in an instance. A name that the
// instance lacks keeps its value, but the keys of a multidict then follow its dicts.
// ok is false if the dicts of a multidict do not have its keys.
func (site Site) Value(in []snippet.Named) (value snippet.Data, ok bool) {
	values := slices.Clone(site.values)
	first := len(values) // of those that the instance has
	for _, param := range in {
		if at := slices.Index(site.Names, param.Name); at >= 0 {
			values[at], first = param.Value, min(first, at)
		}
	}
	if !site.Multidict {
		return values[0], true
	}
	keys := values[0].Items
	if 0 < first && first < len(values) {
		keys = values[first].Keys()
	}
	if !snippet.AreKeys(keys) {
		return snippet.Data{}, false
	}
	rows := make([]snippet.Data, len(keys))
	for _, column := range values[1:] {
		places := placesOf(column.Keys())
		for i, key := range keys {
			at, found := places[key.KeyText()]
			if !found || len(places) != len(keys) {
				return snippet.Data{}, false
			}
			rows[i].Items = append(rows[i].Items, column.Items[at])
		}
	}
	for i := 0; i < len(rows) && !site.listed; i++ {
		rows[i] = rows[i].Items[0]
	}
	return snippet.DictOf(keys, rows), true
}

func placesOf(keys []snippet.Data) map[string]int {
	places := make(map[string]int, len(keys))
	for i, key := range keys {
		places[key.KeyText()] = i
	}
	return places
}

// With returns the source with each of the sites replaced by its value. Every
// line keeps its number.
func (s *Script) With(sites []Site, values []snippet.Data) string {
	var out strings.Builder
	var done syntax.Pos
	for i, site := range sites {
		if own, _ := site.Value(nil); own.Equal(values[i]) {
			continue
		}
		span := s.Tree.Span(site.Node)
		out.WriteString(s.Tree.Source[done:span.Start])
		out.WriteString("(" + values[i].Python() + strings.Repeat("\n", strings.Count(s.Tree.Text(site.Node), "\n")) + ")")
		done = span.End
	}
	return out.String() + s.Tree.Source[done:]
}

// assignment writes a site with another value, on one line.
func (s *Script) assignment(site Site, value snippet.Data) string {
	inner, outer := s.Tree.Span(site.Node), s.Tree.Span(site.outer)
	before, after := s.Tree.Source[outer.Start:inner.Start], s.Tree.Source[inner.End:outer.End]
	return oneLine(site.target) + " = " + oneLine(before) + value.Python() + oneLine(after)
}

func oneLine(code string) string {
	if !strings.Contains(code, "\n") {
		return code
	}
	var out strings.Builder
	for line := range strings.Lines(code) {
		if !strings.ContainsAny(line, `"'`) {
			line, _, _ = strings.Cut(line, "#")
		}
		out.WriteString(strings.TrimSuffix(strings.TrimSpace(line), `\`))
	}
	return out.String()
}
