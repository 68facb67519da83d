// Package snippet runs the Python in a formulation or a script, with exact numbers and no
// reach beyond its own memory.
//
// A Program compiles snippets that share their top-level names, into Go
// closures. A Machine runs them within limits, and collects the linear model
// that their gurobipy calls state. What is not supported is an error: it is
// never skipped or approximated without a word.
//
// A Script is a whole file of gurobipy or PuLP on the same machine. It does all that
// Python would, where a formulation's snippet is stopped at a likely mistake.
package snippet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"flare/dataset/snippet/syntax"
)

// Source is a piece of Python, and where it comes from.
type Source struct {
	File string
	Line int    // of the row in File; 0 if unknown
	Row  string // such as "constraint 3"; empty if Code is the whole file
	Name string // what the row defines, if it has a name
	Code string
}

// Chunk is a compiled Source.
type Chunk struct {
	program *Program
	source  Source
	body    statement
	height  int
	start   site

	// Top-level names, sorted.
	needs, defines, writes, binds, counters []string

	needSlots []int
	uses      []string // the names that it reads, and the marks of its effects
	mistakes  []mistake
}

// String says where the chunk comes from, as errors do.
func (c *Chunk) String() string { return place{source: &c.source}.row() }

// Place is the chunk's file, and its line if that is known.
func (c *Chunk) Place() string { return strings.TrimSuffix(c.String(), ": "+c.source.Row) }

// Row names the chunk within its file, such as "constraint 3".
func (c *Chunk) Row() string { return c.source.Row }

// IsBlank reports whether the source has no code, not even a comment.
func (c *Chunk) IsBlank() bool { return strings.TrimSpace(c.source.Code) == "" }

// Needs lists the top-level names that the chunk may read before it has itself
// assigned them.
func (c *Chunk) Needs() []string { return c.needs }

// MayRead reports whether Needs has the name, however its letters are composed.
func (c *Chunk) MayRead(name string) bool { return slices.Contains(c.needs, norm.NFKC.String(name)) }

// Defines lists the top-level names that the chunk is sure to assign.
func (c *Chunk) Defines() []string { return c.defines }

// Writes lists the top-level names that the chunk may assign, or whose values
// it visibly changes in place.
func (c *Chunk) Writes() []string { return c.writes }

// Program is a set of chunks. Once it is linked it does not change, and any
// number of Machines may run it at once.
type Program struct {
	slots     map[string]int
	given     map[string]int // the slots of NewProgram's names, as it spelled them
	bound     map[string]bool
	firstRead map[string]site
	places    []place
	initial   []value

	// Of a Script.
	isScript   bool
	parameters map[syntax.Expr]int
	lines      []int    // by site
	starred    []string // the modules of which it imports all names

	read     map[string]bool     // by the mark of a name
	deferred map[string][]string // the uses of the function or generator that a name holds
	aliases  map[string][]string // the names whose values a name shares
}

// site is an index into Program.places, which is cheap to keep up to date.
type site int32

type place struct {
	source *Source
	pos    syntax.Pos
}

// NewProgram starts a program in which the caller will give values to names.
func NewProgram(names ...string) *Program {
	p := &Program{slots: map[string]int{}, given: map[string]int{}, bound: map[string]bool{}, firstRead: map[string]site{}}
	p.read, p.deferred, p.aliases = map[string]bool{}, map[string][]string{}, map[string][]string{}
	for _, name := range names {
		normal := norm.NFKC.String(name) // as Python reads it
		p.given[name], p.bound[normal] = p.slot(normal), true
	}
	return p
}

func (p *Program) slot(name string) int {
	slot, ok := p.slots[name]
	if !ok {
		slot = len(p.slots)
		p.slots[name] = slot
	}
	return slot
}

// Statements compiles statements, for Machine.Run.
func (p *Program) Statements(source Source) (*Chunk, error) { return p.compile(source, syntax.Parse) }

// Expression compiles an expression, for Machine.Eval and Machine.Declare.
func (p *Program) Expression(source Source) (*Chunk, error) {
	return p.compile(source, syntax.ParseExpr)
}

func (p *Program) compile(source Source, parse func(string) (*syntax.Block, *syntax.Error)) (chunk *Chunk, err error) {
	source.Code = strings.ReplaceAll(source.Code, "\r\n", "\n")
	if source.Row != "" {
		source.Code = strings.TrimSpace(source.Code)
	}
	block, bad := parse(source.Code)
	if bad != nil {
		problem := fault{message: bad.Message}
		if bad.Unsupported {
			problem.kind = ErrUnsupported
		}
		return nil, problem.at(place{&source, bad.Pos})
	}
	return p.compileBlock(source, block)
}

func (p *Program) compileBlock(source Source, block *syntax.Block) (chunk *Chunk, err error) {
	c := &compiler{program: p, chunk: &Chunk{program: p, source: source}, scope: &scope{}}
	defer catch(&err, func() place { return place{&source, c.pos} })
	c.chunk.start = c.site(syntax.Pos(0))
	c.chunk.body = c.block(block.Body)
	c.chunk.height, c.chunk.defines = c.height, c.assigned
	for _, name := range c.chunk.needs {
		c.chunk.needSlots = append(c.chunk.needSlots, p.slot(name))
	}
	return c.chunk, nil
}

// numberLines finds the line of each site in a program that has one source.
func (p *Program) numberLines(code string) {
	var starts []int
	offset := 0
	for line := range strings.Lines(code) {
		starts = append(starts, offset)
		offset += len(line)
	}
	p.lines = make([]int, len(p.places))
	for i, place := range p.places {
		p.lines[i], _ = slices.BinarySearch(starts, int(place.pos)+1)
	}
}

// Link ends compilation. It fails if a chunk reads a name that nothing defines.
func (p *Program) Link() error {
	p.initial = make([]value, len(p.slots))
	var unknown []string
	for name, slot := range p.slots {
		p.initial[slot] = predeclared()[name]
		if p.initial[slot] == nil && !p.bound[name] {
			unknown = append(unknown, name)
		}
	}
	if unknown == nil {
		return nil
	}
	name := slices.MinFunc(unknown, func(a, b string) int { return int(p.firstRead[a] - p.firstRead[b]) })
	problem := p.undefined(name)
	if problem.kind == nil {
		problem.message += p.hint(name)
	}
	return problem.at(p.places[p.firstRead[name]])
}

func (p *Program) undefined(name string) fault {
	if slices.Contains(strings.Fields(withheldBuiltins), name) {
		return fault{ErrUnsupported, "the built-in " + name + " is not supported"}
	}
	if p.isScript && p.starred != nil {
		from := strings.Join(p.starred, " or ")
		return fault{ErrUnsupported, "the name " + name + " is not defined, or is a part of " + from + " that is not supported"}
	}
	return fault{message: "the name " + name + " is not defined"}
}

// hint prefers the file's own names to Python's, which are near to any short word.
func (p *Program) hint(name string) string {
	if slices.Contains([]string{"m", "mdl", "mod", "prob", "problem", "Model"}, name) && p.read[ownerMark+name] {
		return "; did you mean model?"
	}
	declared, lower := slices.Sorted(maps.Keys(p.given)), strings.ToLower(name)
	hint := cmp.Or(suggest(name, declared), suggest(name, slices.Sorted(maps.Keys(p.bound))))
	for _, short := range slices.Backward(declared) {
		if hint == "" && short != "" && strings.HasPrefix(lower, strings.ToLower(short)) && name[0] == short[0] && name != lower {
			hint = "; did you mean " + short + "?"
		}
	}
	if hint == "" && (name == lower || strings.EqualFold(name, "grb")) {
		hint = suggest(name, predeclared().names())
	}
	return cmp.Or(hint, "; declare it as a parameter, a variable or a definition")
}

// withheldBuiltins are the other names that Python starts with.
const withheldBuiltins = `__builtins__ __debug__ __import__ __package__ __spec__ aiter anext ascii breakpoint bytearray bytes callable
	classmethod compile complex delattr dir eval exec exit getattr globals hasattr hash help hex id input issubclass locals memoryview
	object oct property quit setattr slice staticmethod super type vars NotImplemented
	EOFError EnvironmentError FileExistsError FloatingPointError GeneratorExit MemoryError PermissionError RecursionError
	ResourceWarning RuntimeWarning SyntaxError SystemError TimeoutError UnboundLocalError UnicodeDecodeError UnicodeError`
