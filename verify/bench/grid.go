package bench

import (
	"cmp"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"flare/dataset/textfile"
	"flare/dataset/textfile/tomlfile"
	"flare/session"
)

// Grid describes a batch: which pairs, which methods and how often.
type Grid struct {
	Name    string       `toml:"-"`
	Format  int          `toml:"format"`
	About   string       `toml:"about"`
	NPHard  bool         `toml:"np_hard"`
	Pairs   Axis[string] `toml:"pairs"` // problems or pairs; none for all
	Repeats int          `toml:"repeats"`
	Unaided bool         `toml:"unaided"` // see session.Settings
	Rows    []GridRow    `toml:"row"`

	file tomlfile.File // zero unless it was read from one
}

// GridRow stands for one row of the tables for each combination of its axes.
// What it leaves out comes from the user's settings.
type GridRow struct {
	Method    Axis[string] `toml:"method"`
	Harness   Axis[string] `toml:"harness"`
	Model     Axis[string] `toml:"model"`
	Effort    Axis[string] `toml:"effort"`
	Variant   Axis[string] `toml:"variant"`
	Reasoning Axis[bool]   `toml:"reasoning"`
	Blind     Axis[bool]   `toml:"blind"`

	Claim      session.ClaimKind `toml:"claim"`
	Name       string            `toml:"name"`
	Provider   string            `toml:"provider"`
	MaxTokens  int               `toml:"max_tokens"`
	Timeout    session.Duration  `toml:"timeout"`
	MaxCostUSD float64           `toml:"max_cost"` // of each run
	Repeats    int               `toml:"repeats"`
}

// Axis is a setting that a file gives as one value or as a list.
type Axis[T string | bool] []T

// UnmarshalTOML implements toml.Unmarshaler.
func (a *Axis[T]) UnmarshalTOML(data any) error {
	items, isList := data.([]any)
	if !isList {
		items = []any{data}
	}
	if len(items) == 0 {
		return errors.New("the list is empty, and needs a value")
	}
	for _, item := range items {
		value, ok := item.(T)
		switch text, wantsText := any(value).(string); {
		case !ok && wantsText:
			return fmt.Errorf("%v is not text in quotes", item)
		case !ok:
			return fmt.Errorf("%#v is not true or false", item)
		case wantsText && strings.TrimSpace(text) == "":
			return errors.New("a value is empty")
		}
		*a = append(*a, value)
	}
	return nil
}

//go:embed grids/*.toml
var shipped embed.FS

// GridNames lists the grids that come with flare: the paper's experiments.
func GridNames() []string { return []string{"methods", "ablation", "harnesses", "models"} }

// ReadGrid reads one of GridNames, or else the file at that path.
func ReadGrid(name string) (Grid, error) {
	var file tomlfile.File
	content, err := shipped.ReadFile("grids/" + strings.ToLower(name) + ".toml")
	if err == nil {
		file = tomlfile.File{Path: strings.ToLower(name), Text: string(content)}
	} else if file, err = tomlfile.Read(name); errors.Is(err, fs.ErrNotExist) {
		return Grid{}, fmt.Errorf("%q is neither a file nor a grid of flare's%s", name, textfile.Hint(name, GridNames()))
	} else if err != nil {
		return Grid{}, err
	}
	grid := Grid{Name: strings.TrimSuffix(filepath.Base(file.Path), filepath.Ext(file.Path)), file: file}
	if err := file.Decode(&grid, formatVersion); err != nil {
		return grid, err
	}
	if len(grid.Rows) == 0 {
		return grid, textfile.Errorf(file.Path, 0, `names no method: add the line [[row]], and below it one such as method = "refute"`)
	}
	return grid, nil
}

// Sets reports whether a row of the grid gives the setting that has this flag.
func (g Grid) Sets(flag string) bool {
	return slices.ContainsFunc(g.Rows, func(r GridRow) bool {
		return map[string]bool{
			"method": r.Method != nil, "harness": r.Harness != nil, "model": r.Model != nil, "nl-model": r.Model != nil,
			"effort": r.Effort != nil, "variant": r.Variant != nil, "reasoning": r.Reasoning != nil, "blind": r.Blind != nil,
			"claim": r.Claim != "", "provider": r.Provider != "", "max-tokens": r.MaxTokens != 0, "timeout": r.Timeout != 0, "max-run-cost": r.MaxCostUSD != 0,
		}[flag]
	})
}

// mistake places an error on the first line of the grid's file that holds a word.
func (g Grid) mistake(word string, err error) error {
	if g.file.Path == "" {
		return err
	}
	line := slices.IndexFunc(strings.Split(g.file.Text, "\n"), func(line string) bool {
		code, _, _ := strings.Cut(line, "#")
		return strings.Contains(code, word)
	})
	return textfile.Errorf(g.file.Path, line+1, "%v", err)
}

// combinations returns the settings of each row that r stands for.
func (r GridRow) combinations(base session.Settings) []session.Settings {
	base.Timeout, base.MaxCostUSD = cmp.Or(r.Timeout, base.Timeout), cmp.Or(r.MaxCostUSD, base.MaxCostUSD)
	base.Claim = cmp.Or(r.Claim, base.Claim)
	base.NL.MaxTokens = cmp.Or(r.MaxTokens, base.NL.MaxTokens)
	if r.Model != nil && !strings.EqualFold(base.NL.Provider, "compatible") {
		base.NL.Provider = "" // the user's usual one need not have these models, but a gateway may
	}
	base.NL.Provider = cmp.Or(r.Provider, base.NL.Provider)

	all := []session.Settings{base}
	all = vary(all, r.Method, func(s *session.Settings, v string) { s.Method = v })
	all = vary(all, r.Harness, func(s *session.Settings, v string) { s.Harness = v })
	all = vary(all, r.Model, func(s *session.Settings, v string) { s.Model, s.NL.Model = v, v })
	all = vary(all, r.Reasoning, func(s *session.Settings, v bool) { s.NL.Reasoning = v })
	all = vary(all, r.Effort, func(s *session.Settings, v string) { s.Effort = strings.ToLower(v) })
	all = vary(all, r.Variant, func(s *session.Settings, v string) { s.NL.Variant = v })
	return vary(all, r.Blind, func(s *session.Settings, v bool) { s.Blind = v })
}

// vary stops multiplying once it is past maxRows, which its caller refuses.
func vary[T string | bool](all []session.Settings, axis Axis[T], set func(*session.Settings, T)) []session.Settings {
	if len(axis) == 0 || len(all) > maxRows {
		return all
	}
	var varied []session.Settings
	for _, settings := range all {
		for _, value := range axis[:min(len(axis), maxRows+1)] {
			set(&settings, value)
			varied = append(varied, settings)
		}
	}
	return varied
}
