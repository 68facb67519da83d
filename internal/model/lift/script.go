package lift

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/snippet/syntax"
	"flare/internal/model"
	"flare/internal/script"
)

// scripts lifts two scripts over the instances that their shared sample shows.
// What is assumed of those stands among A's assumptions only, since B has the
// same data.
func scripts(a, b *dataset.Formulation, fixed []string) (*model.Pair, error) {
	if a.Kind != dataset.PythonScript || b.Kind != dataset.PythonScript {
		return nil, errors.New("a script can be read only beside another script")
	}
	codeA, errA := script.Parse(cmp.Or(a.File, a.ID), a.Text)
	codeB, errB := script.Parse(cmp.Or(b.File, b.ID), b.Text)
	if err := errors.Join(errA, errB); err != nil {
		return nil, err
	}
	var names []string
	for _, parameter := range a.Parameters {
		names = append(names, parameter.Name)
	}
	space, err := script.NewSpace(codeA, codeB, names, fixed)
	if err != nil {
		return nil, err
	}
	first, second := newScriptLifter(codeA, space), newScriptLifter(codeB, space)
	second.Assumptions = nil
	values := map[*model.Symbol]*model.Symbol{}
	for i, parameter := range second.Symbols {
		values[parameter] = first.Symbols[i]
	}
	first.runScript()
	second.runScript()
	for _, name := range names {
		if first.codeReads(first.wholes[name]) || second.codeReads(second.wholes[name]) {
			first.Symbols, second.Symbols = append(first.Symbols, first.wholes[name]), append(second.Symbols, second.wholes[name])
			values[second.wholes[name]] = first.wholes[name]
		}
	}
	first.finish(nil)
	second.finish(nil)
	return &model.Pair{A: &first.Model, B: &second.Model, Map: model.Map{Values: values}}, nil
}

// newScriptLifter declares the parameters, which are the same for any script of the space.
func newScriptLifter(code *script.Script, space *script.Space) *lifter {
	l := newLifter(code.File)
	l.source = &source{Source: &model.Source{File: code.File, Text: code.Tree.Source}, file: code.Tree}
	l.script, l.assuming = true, true
	declareData(l, code, space)
	for _, site := range code.Bind(slices.Collect(maps.Keys(l.given))) {
		l.literals[site.Node] = l.siteValue(site)
		l.sites = append(l.sites, givenSite{code.Tree.Span(site.Node), l.siteText(code, site), site.Names})
	}
	return l
}

// runScript runs the statements up to the first solve.
func (l *lifter) runScript() {
	defer func() {
		if r := recover(); r != nil && r != (solved{}) {
			panic(r)
		}
		if l.library == "" && !l.Has(model.Unread) {
			l.unread("a script that makes no model of gurobipy or PuLP")
		}
	}()
	if why := l.attempt(func() { l.block(l.source.file.Body) }); why != "" {
		l.settingObjective = true
		l.unread(why)
	}
}

// siteValue returns what stands for a literal that holds parameters.
func (l *lifter) siteValue(site script.Site) value {
	if !site.Multidict {
		return l.given[site.Names[0]]
	}
	keys, hasKeys := l.given[site.Names[0]].(sequence)
	split := columns{nil}
	for _, name := range site.Names[1:] {
		column, ok := l.given[name].(table)
		if !ok {
			split = append(split, unreadable)
			continue
		}
		column.selectable = true
		split = append(split, column)
		if !hasKeys {
			keys, hasKeys = l.items(column), true
		}
	}
	if !hasKeys {
		return unreadable
	}
	split[0] = sequence{kind: aTuplelist, pieces: keys.pieces}
	return split
}

// givenSite is a literal that an instance replaces. Code that is set aside must
// not hold the sample's numbers, so it has text in that place, which reads each
// parameter under a name of its own.
type givenSite struct {
	syntax.Span
	text  string
	names []string
}

const givenPrefix = "_given_"

func (l *lifter) siteText(code *script.Script, site script.Site) string {
	parts := make([]string, len(site.Names))
	for i, name := range site.Names {
		parts[i] = givenPrefix + name
		if l.given[name] == nil {
			own, _ := code.Literal(name)
			parts[i] = own.Python()
		}
	}
	if !site.Multidict {
		return parts[0]
	}
	row := strings.Join(parts[1:], "[_key], ") + "[_key]"
	if own, _ := site.Value(nil); own.Items[0].IsList() {
		row = "[" + row + "]"
	}
	keys := slices.IndexFunc(site.Names, func(name string) bool { return l.given[name] != nil })
	return fmt.Sprintf("{_key: %s for _key in %s}", row, parts[keys])
}

// givenText returns a node's text for all instances, and the parameters that it reads.
func (l *lifter) givenText(node syntax.Node) (text string, reads []model.Read) {
	file := l.source.file
	span := file.Span(node)
	done := span.Start
	for _, site := range l.sites {
		if site.Start < span.Start || site.End > span.End {
			continue
		}
		text += file.Source[done:site.Start] + site.text
		done = site.End
		for _, name := range site.names {
			if l.given[name] != nil {
				reads = append(reads, model.Read{Name: givenPrefix + name, Symbol: l.wholes[name]})
			}
		}
	}
	return text + file.Source[done:span.End], reads
}

// codeReads reports whether any code that was set aside reads the symbol.
func (l *lifter) codeReads(symbol *model.Symbol) bool {
	return slices.ContainsFunc(l.Whole().Codes(), func(code *model.Code) bool { return slices.Contains(code.Symbols(), symbol) })
}

// quietModules do nothing to a model as they load. Any other, such as a local
// file, may do anything.
const quietModules = `__future__ abc argparse bisect calendar collections contextlib copy csv dataclasses datetime decimal enum
	fractions functools gc glob gurobipy heapq io IPython itertools json logging math matplotlib networkx numpy openpyxl operator
	os pandas pathlib pickle platform plotly pprint pulp random re scipy seaborn shutil sklearn statistics string subprocess sys
	tabulate tempfile textwrap time timeit tqdm traceback typing warnings`

func isQuiet(module string) bool {
	top, _, _ := strings.Cut(module, ".")
	return slices.Contains(strings.Fields(quietModules), top)
}

// callReporting reads the calls with which scripts time themselves and log.
func (l *lifter) callReporting(callee builtin, args arguments) value {
	switch callee {
	case "time.time", "time.perf_counter", "time.process_time", "time.monotonic":
		args.bind("")
		return clockTime
	case "logging.basicConfig", "logging.debug", "logging.info", "logging.warning", "pprint.pprint",
		"warnings.filterwarnings", "warnings.simplefilter":
		for _, arg := range args.positional {
			printable(arg)
		}
		return none
	}
	return nil
}

// numberOf numbers the statements of a script that state one kind of thing.
func (l *lifter) numberOf(numbers map[syntax.Stmt]int) int {
	if !l.script {
		return l.row
	}
	if _, ok := numbers[l.running]; !ok {
		put(l, numbers, l.running, len(numbers))
	}
	return numbers[l.running]
}
