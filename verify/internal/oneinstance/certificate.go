package oneinstance

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"flare/dataset"
	"flare/dataset/textfile"
	"flare/internal/modelfile"
	"flare/lean"
	"flare/milp"
	"flare/verify"
	"flare/verify/internal/matching"
)

const (
	// FileName is the name of the certificate in a run's folder.
	FileName = "matching.json"

	// Kind is the value of the certificate's key "kind".
	Kind = "matching"

	// formatVersion is the newest version of the file that this flare reads.
	formatVersion = 1

	matchingCheck = "matching"
)

// ErrOtherKind means that a JSON file is not a matching.
var ErrOtherKind = errors.New(`this is not a matching, which has "kind": "matching"`)

// certificate is a matching as it is stored, with all that its check needs.
type certificate struct {
	Format int    `json:"format"`
	Kind   string `json:"kind"`

	// WithoutIdioms says that the matching is of the models after modelfile.WithoutIdioms.
	WithoutIdioms bool `json:"without_idioms"`
	matching.Matching

	// Captured has the model of a script that ran on the user's Python, by side.
	Captured [2]*milp.Model `json:"captured,omitzero"`
	Claim    *dataset.Claim `json:"claim"`

	// Texts are the claim's two texts, which the file keeps apart from it.
	Texts [2]string `json:"texts,omitzero"`
}

// encode writes the texts itself. encoding/json would take several times their size
// in memory, which for large models is more than all the rest of a run does.
func (c certificate) encode() ([]byte, error) {
	claim := *c.Claim
	a, b := claim.A.Text, claim.B.Text
	claim.A.Text, claim.B.Text, c.Claim = "", "", &claim
	head, err := json.Marshal(c)
	if err != nil {
		return nil, err
	}
	content := make([]byte, 0, len(head)+quotedSize(a)+quotedSize(b)+len(`,"texts":[,]`+"\n"))
	content = append(content, bytes.TrimSuffix(head, []byte("}"))...)
	content = appendQuoted(append(content, `,"texts":[`...), a)
	content = appendQuoted(append(content, ','), b)
	return append(content, "]}\n"...), nil
}

// quotedSize is the size of a text as a JSON string, unless it has rare characters.
func quotedSize(text string) int {
	size := len(text) + len(`""`)
	for _, escaped := range []string{"\n", "\t", `"`, `\`} {
		size += strings.Count(text, escaped)
	}
	return size
}

// appendQuoted appends valid UTF-8 as a JSON string.
func appendQuoted(content []byte, text string) []byte {
	content = append(content, '"')
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			content = append(content, '\\', c)
		case c >= ' ':
			content = append(content, c)
		case c == '\n':
			content = append(content, `\n`...)
		case c == '\t':
			content = append(content, `\t`...)
		default:
			content = fmt.Appendf(content, `\u%04x`, c)
		}
	}
	return append(content, '"')
}

// CheckFile checks a matching from nothing but the file: it reads both models again,
// and compares them exactly. The matching holds if every check is OK; the list ends at
// the first that is not. If about is not nil, the file must be about that claim. An
// error means that the file could not be read as a matching.
func CheckFile(ctx context.Context, path string, about *dataset.Claim) ([]lean.Check, error) {
	stored, err := readCertificate(path)
	if err != nil {
		return nil, err
	}
	both := sidesOf(stored.Claim)
	var checks []lean.Check
	passes := func(name string, step func() (string, error)) bool {
		detail, err := step()
		if err != nil {
			detail = err.Error()
		}
		checks = append(checks, lean.Check{Name: name, OK: err == nil, Detail: detail})
		return err == nil
	}
	if about != nil && !passes("claim", func() (string, error) { return stored.checkClaim(about) }) {
		return checks, nil
	}
	if passes("models", func() (string, error) { return stored.checkModels(ctx, both) }) {
		passes(matchingCheck, func() (string, error) { return checked(both[0].model), stored.Check(both[0].model, both[1].model) })
	}
	return checks, context.Cause(ctx)
}

func readCertificate(path string) (*certificate, error) {
	text, err := modelfile.ReadText(path) // which allows for the size of the models in it
	if err != nil {
		return nil, err
	}
	var stored certificate
	err = json.Unmarshal([]byte(text), &stored)
	_, damaged := errors.AsType[*json.SyntaxError](err)
	switch {
	case !damaged && stored.Kind != Kind:
		return nil, fmt.Errorf("%s: %w", path, ErrOtherKind)
	case stored.Format > formatVersion:
		return nil, textfile.Errorf(path, 0, "this matching has format %d, and this flare reads up to %d; update flare to check it", stored.Format, formatVersion)
	case err != nil:
		return nil, textfile.Errorf(path, 0, "the file is damaged (%v); verify the pair again", err)
	case stored.Format < 1 || !Takes(stored.Claim):
		return nil, textfile.Errorf(path, 0, `this matching lacks its "format", or a "claim" with an LP or MPS file; verify the pair again`)
	}
	stored.Claim.A.Text, stored.Claim.B.Text = stored.Texts[0], stored.Texts[1]
	return &stored, nil
}

func (c *certificate) checkClaim(about *dataset.Claim) (string, error) {
	content := func(claim dataset.Claim) []byte {
		claim.Place, claim.A.ID, claim.A.File, claim.A.Text, claim.B.ID, claim.B.File, claim.B.Text = "", "", "", "", "", "", ""
		text, _ := json.Marshal(claim) // a claim that was read can be written
		return text
	}
	if about.A.Text != c.Claim.A.Text || about.B.Text != c.Claim.B.Text || !bytes.Equal(content(*about), content(*c.Claim)) {
		return "", errors.New("the matching is about other models than this run's")
	}
	return "it is about this run's models", nil
}

func (c *certificate) checkModels(ctx context.Context, both sides) (string, error) {
	detail := "both were read again from the file"
	for i, s := range both {
		if c.Captured[i] == nil {
			continue
		}
		if s.source.Kind != dataset.PythonScript || !wellFormed(c.Captured[i]) {
			return "", fmt.Errorf("the stored model of %s is damaged", s.name)
		}
		s.model = c.Captured[i]
		detail = s.name + "'s is as Python built it, which is taken on trust; the other was read again"
	}
	if err := both.load(ctx, verify.Task{Claim: c.Claim}); err != nil {
		return "", err
	}
	for _, s := range both {
		if s.blocking != "" {
			return "", errors.New(s.blocking)
		}
	}
	if c.WithoutIdioms {
		both.withoutIdioms()
	}
	return detail, nil
}

// wellFormed reports whether a stored model keeps the rules of milp.Model.
func wellFormed(m *milp.Model) bool {
	valid := func(columns []int) bool {
		slices.Sort(columns)
		return len(columns) == 0 || columns[0] >= 0 && columns[len(columns)-1] < len(m.Columns) && len(slices.Compact(columns)) == len(columns)
	}
	validRow := func(row milp.Row) bool {
		columns := make([]int, len(row.Terms))
		for i, term := range row.Terms {
			columns[i] = term.Column
		}
		return valid(columns) && row.Sense <= milp.Equal
	}
	ok := validRow(milp.Row{Terms: m.Objective.Terms})
	for _, row := range m.Rows {
		ok = ok && validRow(row)
	}
	for _, c := range m.Indicators {
		ok = ok && validRow(c.Row) && valid([]int{c.Column})
	}
	for _, set := range m.SOS {
		ok = ok && valid(slices.Clone(set.Columns)) && (set.Type == 1 || set.Type == 2)
	}
	return ok
}

// checked says what a matching of a model with its like has shown.
func checked(m *milp.Model) string {
	return fmt.Sprintf("the objective, %s and %s agree exactly", counted(len(m.Columns), "variable"), counted(len(m.Rows)+len(m.Indicators)+len(m.SOS), "constraint"))
}
