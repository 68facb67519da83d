package refute

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"flare/dataset"
	"flare/dataset/build"
	"flare/dataset/textfile"
	"flare/lean"
	"flare/milp"
	"flare/milp/rat"
	"flare/session"
)

// formatVersion is the newest version of the file that this flare reads.
const formatVersion = 2

// file is a counterexample as it is stored. The check confirms all of it, so it
// holds no prose.
type file struct {
	Format      int                 `json:"format"`
	Refutes     []session.ClaimKind `json:"refutes"` // from format 2 on
	Rule        rule                `json:"rule"`
	Instances   []build.Instance    `json:"instances"`
	Evidence    []evidence          `json:"evidence"`
	Captured    []capture           `json:"captured,omitempty"` // by instance, if the user's Python built the models
	ClaimSHA256 string              `json:"claim_sha256"`
	Claim       *dataset.Claim      `json:"claim"`
}

// evidence is a stored comparison.
type evidence struct {
	Instance int       `json:"instance"` // an index into the file's instances
	Of       measure   `json:"of"`
	A        statement `json:"a"`
	B        statement `json:"b"`
}

// statement is a stored attainment.
type statement struct {
	Status    status     `json:"status"`
	Solutions []solution `json:"solutions,omitempty"`
	Ray       assignment `json:"ray,omitempty"`
}

type solution struct {
	Objective rat.Rat    `json:"objective"`
	Variables assignment `json:"variables"`
}

// assignment gives values to variables by name. One that is left out is 0.
type assignment map[string]rat.Rat

// certificate is a counterexample that has passed the check.
type certificate struct {
	content []byte
	checks  []lean.Check
	finding *finding // as the check rebuilt it
	exhibit session.Exhibit
}

func (p *pair) newCertificate(ctx context.Context, f *finding) (*certificate, error) {
	content, err := p.encode(f)
	if err != nil {
		return nil, err
	}
	stored, err := decode(FileName, string(content))
	if err != nil {
		return nil, err
	}
	checks, confirmed := stored.check(ctx, p.claim)
	if confirmed == nil {
		return nil, errors.New(checks[len(checks)-1].Detail)
	}
	return &certificate{content: content, checks: checks, finding: confirmed}, nil
}

func (p *pair) encode(f *finding) ([]byte, error) {
	stored := file{Format: formatVersion, Refutes: f.refutes(), Rule: f.rule, ClaimSHA256: digest(p.claim), Claim: withoutData(p.claim)}
	trials := f.trials()
	for _, t := range trials {
		stored.Instances = append(stored.Instances, t.instance)
		if p.captured {
			stored.Captured = append(stored.Captured, newCapture(p.claim, t))
		}
	}
	for _, c := range f.comparisons {
		stored.Evidence = append(stored.Evidence, evidence{slices.Index(trials, c.trial), c.of, c.a.statement(), c.b.statement()})
	}
	var content bytes.Buffer
	encoder := json.NewEncoder(&content)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(stored)
	return content.Bytes(), err
}

// withoutData leaves out the problem's own instance, which may be large and has
// no part in a counterexample.
func withoutData(claim *dataset.Claim) *dataset.Claim {
	bare := *claim
	bare.Data, bare.A.Instance, bare.B.Instance, bare.A.GenParams, bare.B.GenParams = nil, nil, nil, "", ""
	return &bare
}

// digest identifies what a counterexample is about: all that goes into the
// models, and none of the prose or the paths.
func digest(claim *dataset.Claim) string {
	hash := sha256.New()
	writeRows := func(rows ...dataset.Row) {
		for _, row := range rows {
			fmt.Fprintf(hash, "%+q %+q\n", row.Name, row.Code)
		}
		fmt.Fprintln(hash)
	}
	for _, f := range []*dataset.Formulation{&claim.A, &claim.B} {
		fmt.Fprintf(hash, "%+q\n", f.Imports)
		for _, symbols := range [][]dataset.Symbol{f.Parameters, f.Variables} {
			for _, symbol := range symbols {
				fmt.Fprintf(hash, "%+q %+q %+q %+q\n", symbol.Name, symbol.Domain, symbol.Shape, symbol.Indices)
			}
			fmt.Fprintln(hash)
		}
		writeRows(f.Assumptions...)
		writeRows(f.Definitions...)
		writeRows(f.Constraints...)
		writeRows(f.Objective)
		if f.Kind != dataset.Rows {
			fmt.Fprintf(hash, "%+q %+q\n", f.Kind, f.Text)
		}
	}
	writeRows(claim.Map.Definitions...)
	writeRows(claim.Map.Parameters...)
	return hex.EncodeToString(hash.Sum(nil))
}

// stringOrWhole matches a JSON string, or an integer that was saved as 3.0.
var stringOrWhole = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`("(?:[^"\\]|\\.)*")|(\d)\.0+\b`) })

func decode(name, text string) (*file, error) {
	value, err := textfile.ParseJSON(name, stringOrWhole().ReplaceAllString(text, "$1$2"))
	if err != nil {
		return nil, err
	}
	var head struct {
		Format    int             `json:"format"`
		Instances json.RawMessage `json:"instances"`
	}
	if err := value.Unmarshal(&head); err != nil {
		return nil, err
	}
	if head.Format > formatVersion {
		return nil, textfile.Errorf(name, 0, "this counterexample has format %d, and this flare reads up to %d; update flare to check it", head.Format, formatVersion)
	}
	var stored file
	if err := value.Unmarshal(&stored); err != nil {
		return nil, err
	}
	if head.Format < 1 || head.Instances == nil || stored.Claim == nil {
		return nil, textfile.Errorf(name, 0, `this is not a counterexample, which has the keys "format", "instances" and "claim"; `+"`flare verify PAIR --method refute` writes one")
	}
	return &stored, nil
}

func (a attainment) statement() statement {
	names := a.columnNames()
	assign := func(point milp.Point) assignment {
		values := assignment{}
		for column, value := range point {
			if !value.IsZero() {
				values[names[column]] = value
			}
		}
		return values
	}
	s := statement{Status: a.status, Ray: assign(a.ray)}
	for i, point := range a.points {
		s.Solutions = append(s.Solutions, solution{a.value(i), assign(point)})
	}
	return s
}

// columnNames tells apart columns to which the code gave one name, or none.
func (s *side) columnNames() []string {
	names, taken := make([]string, len(s.Model.Columns)), map[string]bool{"": true}
	for i, column := range s.Model.Columns {
		for names[i] = column.Name; taken[names[i]]; {
			names[i] = fmt.Sprintf("%s#%d", names[i], i)
		}
		taken[names[i]] = true
	}
	return names
}

// point reads an assignment as a point of the side's model.
func (s *side) point(values assignment) (milp.Point, error) {
	point, used := make(milp.Point, len(s.Model.Columns)), 0
	for column, name := range s.columnNames() {
		if value, given := values[name]; given {
			point[column] = value
			used++
		}
	}
	if used < len(values) {
		return nil, fmt.Errorf("a stated solution sets a variable that %s does not have", s.name)
	}
	return point, nil
}
