package agree

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"flare/dataset"
	"flare/dataset/build"
	"flare/milp/rat"
	"flare/verify/internal/sample"
)

// limits stop Python that is costly even on a small instance.
var limits = build.Limits{Steps: 2_000_000, Memory: 32 << 20}

const (
	firstDraws = 36
	moreDraws  = 240

	largestShared = 12 // size to try, for a number that both sides name

	maxLandmarks = 8
	maxCells     = 3000 // numbers in one instance
	maxColumns   = 600
)

// pool is the instances of one formulation.
type pool struct {
	ctx       context.Context
	written   *dataset.Formulation
	compiled  *build.Formulation
	space     sample.Source
	positions map[string]bool

	// branchesOnData means that which rows there are may depend on more than the
	// sizes, so that it takes more instances to meet every case.
	branchesOnData bool

	drawn   []build.Instance // all admitted, the simplest first
	trouble error            // why a model could not be built, if one could not
}

// trial is an instance to compare on, which the formulation may not admit.
type trial struct {
	instance build.Instance

	// changed names the one entry in which it differs from an admitted instance.
	changed string
	index   []int

	isBoundary bool     // it has a size, a sign or a scale that the draws may lack
	landmark   *rat.Rat // it has a size past this number, which only one side names
	cutShort   bool     // a limit kept some part from being compared on it
	noPoints   bool     // flare could not make a Params of it

	built   *build.Built
	failure error // why it has no model
	work    int   // that the Python took, where it ran to its limit
}

// noteLimit reports whether the Python ran out of steps or memory, and counts that.
func (t *trial) noteLimit(err error) bool {
	if !errors.Is(err, build.ErrLimit) {
		return false
	}
	t.cutShort, t.work = true, t.work+int(limits.Steps)/2
	return true
}

func newPool(ctx context.Context, written *dataset.Formulation, positions map[string]bool) (*pool, error) {
	if i := slices.IndexFunc(written.Parameters, func(s dataset.Symbol) bool { return s.Domain == dataset.Names }); i >= 0 {
		return nil, fmt.Errorf("%s is a set of names, and flare evaluates Lean only on numbered sets", written.Parameters[i].Name)
	}
	compiled, err := build.Compile(written)
	if err != nil {
		return nil, fmt.Errorf("flare cannot run the formulation's code: %w", err)
	}
	p := &pool{ctx: ctx, written: written, compiled: compiled, space: sample.New(&dataset.Claim{A: *written}, compiled), positions: maps.Clone(positions)}
	if p.positions == nil {
		p.positions = map[string]bool{}
	}
	for i := range written.Parameters {
		for _, name := range compiled.ShapeNames(i) {
			p.positions[name] = true
		}
	}
	p.branchesOnData = slices.ContainsFunc(slices.Concat(written.Definitions, written.Constraints), func(row dataset.Row) bool { return branch.MatchString(row.Code) })
	seen := map[uint64]bool{}
	for turn, failures := 0, 0; turn < firstDraws && failures < 8+2*len(p.drawn); turn++ {
		instance, drawErr := p.draw(turn, nil)
		if drawErr != nil {
			err, failures = drawErr, failures+1
		} else if !seen[instance.Key()] {
			seen[instance.Key()] = true
			p.drawn = append(p.drawn, instance)
		}
	}
	if len(p.drawn) == 0 {
		return nil, fmt.Errorf("flare found no instance that the formulation admits: %w", err)
	}
	slices.SortStableFunc(p.drawn, p.space.Compare)
	return p, nil
}

// draw takes plain instances, larger ones and odd ones in turn, as the sampler
// gives them on its early, middle and late turns.
func (p *pool) draw(turn int, parent build.Instance) (build.Instance, error) {
	stages := [...]int{0, 100, 1000}
	request := sample.Request{Random: rand.New(rand.NewPCG(1, uint64(turn))), Turn: stages[turn%len(stages)] + turn/len(stages)%40, Parent: parent}
	instance, _, err := p.space.Next(p.ctx, request)
	if err == nil && !p.space.InRange(instance) {
		err = errors.New("a label is out of range")
	}
	return instance, err
}

// ofSize draws an instance whose largest size is about so large, or returns nil.
func (p *pool) ofSize(size int) build.Instance {
	instance, _, err := p.space.Next(p.ctx, sample.Request{Random: rand.New(rand.NewPCG(3, uint64(size))), Turn: size, Size: size})
	if err != nil || !p.space.InRange(instance) {
		return nil
	}
	return instance
}

// another draws one more instance, often as a variation of a feasible one, or nil.
func (p *pool) another(turn int, feasible []build.Instance) build.Instance {
	var parent build.Instance
	if len(feasible) > 0 && turn%4 != 0 {
		parent = feasible[turn*7%len(feasible)]
	}
	instance, err := p.draw(firstDraws+turn, parent)
	if err != nil {
		return nil
	}
	return instance
}

// codeByPart gives each part's code, with that of the definitions which it uses. The
// objective also takes those that no part does.
func (p *pool) codeByPart() map[Part]string {
	code := map[Part]string{{Kind: Objective}: p.written.Objective.Code}
	for i, row := range p.written.Assumptions {
		code[numbered(Assumption, i)] = row.Code
	}
	for i, row := range p.written.Constraints {
		code[numbered(Constraint, i)] = row.Code
	}
	for _, parameter := range p.written.Parameters {
		code[Part{Parameter, parameter.Name}] = strings.Join(parameter.Shape, " ")
	}
	for _, v := range p.written.Variables {
		code[Part{Variable, v.Name}] = strings.Join(append([]string{v.Indices, v.Lower, v.Upper}, v.Shape...), " ")
	}
	for _, row := range slices.Backward(p.written.Definitions) {
		isUsed := false
		for part, text := range code {
			if slices.Contains(namesIn(text), row.Name) {
				code[part], isUsed = text+"\n"+row.Code, true
			}
		}
		if !isUsed {
			code[Part{Kind: Objective}] += "\n" + row.Code
		}
	}
	return code
}

func namesIn(code string) []string {
	return strings.FieldsFunc(code, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}

var branch = regexp.MustCompile(`\b(sort|sorted|min|max|while)\b|\bif\b.*\[`)

// variants changes a few admitted instances in one place each. It also returns the
// one-sided landmarks that it could not go past.
func (p *pool) variants(marks []landmark) (trials []trial, untried []rat.Rat) {
	for _, mark := range marks[min(len(marks), maxLandmarks):] {
		if mark.oneSided {
			untried = append(untried, mark.value)
		}
	}
	marks = marks[:min(len(marks), maxLandmarks)]
	random := rand.New(rand.NewPCG(2, 0))
	for round, base := range p.bases() {
		for i, symbol := range p.written.Parameters {
			trials = append(trials, p.changes(base, i, marks, random, round)...)
			if round > 0 || !p.positions[symbol.Name] {
				continue
			}
			past, failed := p.pastLandmarks(base, i, marks)
			trials, untried = append(trials, past...), append(untried, failed...)
		}
		trials = append(trials, p.rescaled(base, marks)...)
	}
	seen := map[uint64]bool{}
	for _, instance := range p.drawn {
		seen[instance.Key()] = true
	}
	return slices.DeleteFunc(trials, func(t trial) bool {
		key := t.instance.Key()
		isRepeat := seen[key] && t.landmark == nil
		seen[key] = true
		return isRepeat
	}), untried
}

// bases picks the instances to vary: a simple one, a middling one and a fuller one.
func (p *pool) bases() []build.Instance {
	plain := slices.DeleteFunc(slices.Clone(p.drawn), func(instance build.Instance) bool {
		return p.largestSize(instance) > smallSize || len(p.space.Oddities(instance)) > 0
	})
	if len(plain) == 0 {
		plain = p.drawn
	}
	return []build.Instance{plain[len(plain)/5], plain[len(plain)*3/5], plain[len(plain)-1]}
}

// changes gives one entry of a parameter, in turn, the values at which a bound, a
// type or a tie would show.
func (p *pool) changes(base build.Instance, parameter int, marks []landmark, random *rand.Rand, round int) []trial {
	symbol := &p.written.Parameters[parameter]
	entries := entriesOf(base[parameter].Value)
	if len(entries) == 0 {
		return nil
	}
	var trials []trial
	for _, number := range p.telling(base, symbol, marks, random) {
		chosen := entries[random.IntN(len(entries))]
		switch round {
		case 0:
			chosen = entries[0]
		case 2:
			chosen = entries[len(entries)-1]
		}
		t := trial{instance: base.Clone(), changed: symbol.Name, index: chosen.index}
		*numberAt(&t.instance[parameter].Value, chosen.index) = number
		t.isBoundary = round == 1 && (number.Sign() <= 0 || p.positions[symbol.Name] && len(symbol.Shape) == 0) && len(symbol.Shape) < 2
		if p.positions[symbol.Name] {
			t.changed = ""
			t.instance = p.reshaped(t.instance, base)
		}
		if t.instance != nil {
			trials = append(trials, t)
		}
	}
	return trials
}

func (p *pool) telling(base build.Instance, symbol *dataset.Symbol, marks []landmark, random *rand.Rand) []rat.Rat {
	if p.positions[symbol.Name] {
		return []rat.Rat{rat.Int(0), rat.Int(1), rat.Int(2), rat.Int(3), rat.Int(4), rat.Int(5), rat.Int(-1)}
	}
	numbers := []rat.Rat{rat.Int(0), rat.Int(-1), rat.Int(1), rat.Int(2), rat.New(1, 2), rat.Int(1_000_000_007)}
	if symbol.Domain == dataset.Binary {
		return numbers[:5]
	}
	numbers = append(numbers, rat.Int(-1_000_000_007))
	if symbol.Domain == dataset.Continuous {
		numbers = append(numbers, rat.New(1, 1_000_000_000), rat.New(-1, 1_000_000_000))
	}
	for range 2 {
		if others := entriesOf(base[random.IntN(len(base))].Value); len(others) > 0 {
			numbers = append(numbers, others[random.IntN(len(others))].number)
		}
	}
	for _, mark := range marks {
		numbers = append(numbers, mark.value, mark.value.Add(rat.Int(1)), mark.value.Sub(rat.Int(1)), mark.value.Div(rat.Int(2)))
	}
	return numbers
}

// pastLandmarks sets a size to each whole landmark, and to one more.
func (p *pool) pastLandmarks(base build.Instance, parameter int, marks []landmark) (trials []trial, untried []rat.Rat) {
	entries := entriesOf(base[parameter].Value)
	for _, mark := range marks {
		if len(entries) == 0 || !mark.value.IsInt() || !mark.oneSided && rat.Int(largestShared).Less(mark.value) {
			continue
		}
		for _, size := range []rat.Rat{mark.value, mark.value.Add(rat.Int(1))} {
			t := trial{instance: base.Clone(), isBoundary: true}
			*numberAt(&t.instance[parameter].Value, entries[0].index) = size
			if mark.oneSided {
				t.landmark = &mark.value
			}
			if !rat.Int(maxCells).Less(size) {
				t.instance = p.reshaped(t.instance, base)
			} else {
				t.instance = nil
			}
			if t.instance != nil {
				trials = append(trials, t)
			} else if mark.oneSided {
				untried = append(untried, mark.value)
			}
		}
	}
	return trials, untried
}

// rescaled multiplies all continuous data at once, which keeps most assumptions and
// takes the data past a fixed big-M or tolerance.
func (p *pool) rescaled(base build.Instance, marks []landmark) []trial {
	factors := []rat.Rat{rat.New(1, 8)}
	for _, mark := range marks {
		if rat.Int(1).Less(mark.value) {
			factors = append(factors, mark.value.Mul(rat.Int(2)))
		} else {
			factors = append(factors, mark.value.Div(rat.Int(16)))
		}
	}
	trials := make([]trial, len(factors))
	for i, factor := range factors {
		trials[i] = trial{instance: p.scaled(base, factor), isBoundary: true}
	}
	return trials
}

func (p *pool) scaled(base build.Instance, factor rat.Rat) build.Instance {
	instance := base.Clone()
	for i, symbol := range p.written.Parameters {
		if symbol.Domain != dataset.Continuous {
			continue
		}
		for _, e := range entriesOf(instance[i].Value) {
			*numberAt(&instance[i].Value, e.index) = e.number.Mul(factor)
		}
	}
	return instance
}

// reshaped gives each parameter the shape that the instance's sizes now ask for, by
// repeating or dropping entries. It returns nil if that cannot be done.
func (p *pool) reshaped(instance, old build.Instance) build.Instance {
	cells := 0
	for rank := 1; slices.ContainsFunc(p.written.Parameters, func(s dataset.Symbol) bool { return len(s.Shape) >= rank }); rank++ {
		for i, symbol := range p.written.Parameters {
			if len(symbol.Shape) != rank {
				continue
			}
			from := instance[i].Value
			if len(from.Items) == 0 {
				from = old[i].Value
			}
			filled, err := p.compiled.Fill(p.ctx, instance, i, build.Limits{Steps: 200_000, Memory: 2 << 20}, func(index []int) rat.Rat {
				cells++
				return nearest(from, index)
			})
			if err != nil || cells > maxCells {
				return nil
			}
			instance[i].Value = filled
		}
	}
	return instance
}

// largestSize is the greatest size, subscript or length in an instance.
func (p *pool) largestSize(instance build.Instance) int {
	largest := 0
	for _, parameter := range instance {
		for _, e := range entriesOf(parameter.Value) {
			for _, i := range e.index {
				largest = max(largest, i+1)
			}
			if n, whole := e.number.Int64(); whole && p.positions[parameter.Name] {
				largest = max(largest, int(min(n, maxCells)))
			}
		}
	}
	return largest
}

// entry is one number of a parameter.
type entry struct {
	index  []int
	number rat.Rat
}

func entriesOf(value build.Value) []entry { return appendEntries(nil, value, nil) }

func appendEntries(entries []entry, value build.Value, index []int) []entry {
	if !value.IsList() {
		return append(entries, entry{slices.Clone(index), value.Number})
	}
	for i, item := range value.Items {
		entries = appendEntries(entries, item, append(index, i))
	}
	return entries
}

// numberAt returns the place of an entry, or nil if there is none at the index.
func numberAt(value *build.Value, index []int) *rat.Rat {
	for _, i := range index {
		if i < 0 || i >= len(value.Items) {
			return nil
		}
		value = &value.Items[i]
	}
	if value.IsList() {
		return nil
	}
	return &value.Number
}

// nearest returns the entry that is closest to an index, or 1 if there is none.
func nearest(value build.Value, index []int) rat.Rat {
	for _, i := range index {
		if len(value.Items) == 0 {
			return rat.Int(1)
		}
		value = value.Items[max(0, min(i, len(value.Items)-1))]
	}
	return value.Number
}
