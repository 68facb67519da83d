package render

import (
	"strings"

	"flare/dataset"
	"flare/internal/model"
	"flare/internal/model/notation"
	"flare/internal/model/outline"
)

// script writes a script as mathematics, if flare can read it so, and then as it stands.
func (d *document) script(claim *dataset.Claim, f *dataset.Formulation) {
	facts := d.outlineScript(claim, f)
	if d.outline != nil {
		d.formulation(d.outline.Formulation)
		d.sampleFacts(facts)
	} else {
		parameters := make([]dataset.Symbol, len(f.Parameters))
		for i, p := range f.Parameters {
			parameters[i] = dataset.Symbol{Name: p.Name, Description: p.Description}
		}
		d.symbols("Parameters", parameters)
	}
	d.block("## The script")
	about := "The model is the one that this script has built when it first solves, or else when it ends."
	if len(f.Parameters) > 0 {
		about += " Its values for the parameters are only a sample: an instance is any data of the kind stated above that pass its asserts. Every other number in it is a constant."
	}
	d.block(about)
	d.block(fenced("python", f.Text))
}

// outlineScript sets the outline if there is one, and returns the model that holds
// what is assumed of the data.
func (d *document) outlineScript(claim *dataset.Claim, f *dataset.Formulation) *model.Model {
	pair, err := outline.Of(claim)
	switch {
	case err == nil && f.Text == claim.A.Text:
		d.outline = pair.A
	case err == nil && f.Text == claim.B.Text:
		d.outline = pair.B
	case len(f.Parameters) == 0:
		d.outline, _ = outline.Alone(f) // without one, the script speaks for itself
		return nil
	default:
		return nil
	}
	return pair.A.Model
}

// sampleFacts writes what the descriptions of the parameters come to.
func (d *document) sampleFacts(m *model.Model) {
	if m == nil {
		return
	}
	var lines []string
	for _, a := range m.Assumptions {
		if a.Source < 0 {
			lines = append(lines, "- $"+notation.Part(model.Part{Assumptions: []model.Assumption{a}})+"$")
		}
	}
	if len(lines) > 0 {
		d.block("## What every instance has")
		d.block("These assumptions follow from the descriptions of the parameters, which may say more.")
		d.block(strings.Join(lines, "\n"))
	}
}
