package build

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"flare/dataset/snippet"
	"flare/internal/python"
	"flare/milp"
)

// Python's work cannot be counted, so the evaluator's limits are turned into time
// and memory. The least of each leaves room for an import that comes late.
const (
	leastTime    = 15 * time.Second
	timePerStep  = 150 * time.Nanosecond
	leastMemory  = 4 << 30
	memoryFactor = 10
)

// capture runs a text of the script with the user's interpreter.
func (s *compiledScript) capture(ctx context.Context, text string, limits Limits) (*Built, error) {
	const maxSteps = 1 << 40 // about two days
	steps := min(cmp.Or(limits.Steps, snippet.DefaultSteps), maxSteps)
	captured, err := python.Capture(ctx, python.Request{
		Interpreter: s.python,
		File:        s.source.Path(),
		Source:      text,
		Time:        (leastTime + time.Duration(steps)*timePerStep).Round(time.Second),
		Memory:      max(leastMemory, memoryFactor*limits.Memory),
	})
	if failure, ok := errors.AsType[*python.Error](err); ok {
		failure.File = s.parsed.File
	}
	if err != nil {
		return nil, err
	}
	return &Built{Model: captured.Model, Variables: variablesByName(captured.Model), Doubts: Doubts{Inexact: captured.Inexact}}, nil
}

// checkRepeats refuses a script that draws random numbers without a seed, or reads
// the clock: it would differ even from itself. It runs the script only until it knows.
func (s *compiledScript) checkRepeats(ctx context.Context, limits Limits) error {
	if !s.mustRepeat || s.repeats.Load() {
		return nil
	}
	var first string
	for range 3 {
		built, err := s.capture(ctx, s.source.Text, limits)
		if err != nil {
			return err
		}
		text := withoutNames(built.Model)
		first = cmp.Or(first, text)
		if text != first {
			return fmt.Errorf("%s: a script that builds another model each time it runs is %w; give its random numbers a seed", s.parsed.File, ErrUnsupported)
		}
	}
	s.repeats.Store(true)
	return nil
}

// withoutNames returns a text that is the same for models that differ only in their
// names and in the order of their rows, which may follow addresses in memory.
func withoutNames(model *milp.Model) string {
	var parts []string
	add := func(part any) {
		text, _ := json.Marshal(part) // a model always can be
		parts = append(parts, string(text))
	}
	for i, column := range model.Columns {
		column.Name = strconv.Itoa(i)
		add(column)
	}
	for _, row := range model.Rows {
		row.Name = ""
		add(row)
	}
	for _, indicator := range model.Indicators {
		indicator.Row.Name = ""
		add(indicator)
	}
	for _, set := range model.SOS {
		set.Name = ""
		add(set)
	}
	add(model.Objective)
	slices.Sort(parts)
	return strings.Join(parts, "\n")
}

// variablesByName groups the columns x[0], x[1] and so on as the variable x.
func variablesByName(model *milp.Model) []Variable {
	var variables []Variable
	places := map[string]int{}
	for i, column := range model.Columns {
		if column.Auxiliary {
			continue
		}
		name, label, indexed := strings.Cut(column.Name, "[")
		label = strings.TrimSuffix(label, "]")
		at, known := places[name]
		if !known {
			at, places[name] = len(variables), len(variables)
			variables = append(variables, Variable{Name: name})
		}
		v := &variables[at]
		var key []int
		if indexed || known {
			key = keyOf(label, len(v.Columns))
		}
		v.Keys, v.Columns, v.Labels = append(v.Keys, key), append(v.Columns, i), append(v.Labels, label)
	}
	return variables
}

// keyOf returns the integers in a label such as "0,2", or else the position.
func keyOf(label string, position int) []int {
	var key []int
	for part := range strings.SplitSeq(label, ",") {
		index, err := strconv.Atoi(part)
		if err != nil {
			return []int{position}
		}
		key = append(key, index)
	}
	return key
}
