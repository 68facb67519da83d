package refute

import (
	"fmt"
	"strings"

	"flare/dataset"
	"flare/dataset/build"
	"flare/session"
)

// misfit is an instance of A that the map takes outside B's parameter space.
type misfit struct {
	claim            *dataset.Claim
	instance, mapped build.Instance

	broken []int // the assumptions of B that fail, or else
	cause  error // the shape or the domain that does not fit

	shrunk bool
}

func (m *misfit) Error() string {
	if m.cause != nil {
		return fmt.Sprintf("the map gives parameters that do not fit B: %v", m.cause)
	}
	return "the map gives parameters that break B's " + nameRow("assumption", m.claim.B.Assumptions, m.broken[0])
}

func (m *misfit) summary(p *pair) string {
	return fmt.Sprintf("%s, %s.", capitalized(p.where(m.instance)), strings.TrimSuffix(m.Error(), "."))
}

func (m *misfit) exhibit(p *pair) session.Exhibit {
	fault := session.Section{Heading: "What B assumes, and does not get"}
	if m.cause != nil {
		fault.Text = m.cause.Error()
	} else {
		fault.Header = []string{"in B", "code"}
	}
	for _, i := range m.broken {
		fault.Rows = append(fault.Rows, []string{nameRow("assumption", m.claim.B.Assumptions, i), abridge(m.claim.B.Assumptions[i].Code, 200)})
	}
	return session.Exhibit{
		Title: "Not a refutation: the map breaks B's assumptions",
		Sections: append(p.parameterSections("An instance of A", m.instance, m.mapped), fault,
			session.Section{Heading: "What it means", Text: "The map must take every instance of A to an instance of B, so the claim cannot be proved as it stands. " +
				"Add the assumption to A, drop it from B, or change the map. The search compares the models only where B's assumptions hold."},
		),
	}
}
