package session

import "cmp"

// ClaimKind is one of the two things that can be claimed of a pair.
type ClaimKind string

// The claims.
const (
	// ClaimReformulation is the strict one: maps in both directions keep every
	// point feasible, and one strictly increasing function relates the objectives.
	ClaimReformulation ClaimKind = "reformulation"

	// ClaimOptimum says that on every instance A and B have the same status, and
	// B's optimum is a times A's plus b, for one a > 0 and one b.
	ClaimOptimum ClaimKind = "optimum"
)

// ClaimKinds lists the claims, as they are typed.
func ClaimKinds() []string { return []string{string(ClaimReformulation), string(ClaimOptimum)} }

// Optimum is what is known of ClaimOptimum.
type Optimum string

// What may be known of the optimum.
const (
	OptimumChanged Optimum = "changed" // an instance shows it
	OptimumAgreed  Optimum = "agreed"  // on every instance tried, some of them feasible
	OptimumKept    Optimum = "kept"    // proved
	OptimumUnknown Optimum = "unknown"
)

// Answers is what a run found out about both claims, whichever it was asked.
type Answers struct {
	// Claim is the one that the run's verdict is about.
	Claim ClaimKind `json:"claim"`

	// OptimumText is a whole sentence, such as "The optimum changes: with
	// price = [-1], A's is -2 and B's is -2.75."
	Optimum     Optimum `json:"optimum"`
	OptimumText string  `json:"optimum_text"`

	// ReformulationText is a whole sentence too, such as "B only drops poorer
	// plans, so it is not a reformulation in the strict sense."
	Reformulation     Verdict `json:"reformulation"`
	ReformulationText string  `json:"reformulation_text"`

	Searched *Searched `json:"searched,omitempty"` // nil if there was no search
}

// Searched is how far a search for a counterexample got.
type Searched struct {
	Instances int `json:"instances"`
	Feasible  int `json:"feasible"`

	// Largest gives each size parameter's largest value in a solved instance.
	Largest map[string]int `json:"largest"`
}

// BothAnswers returns the answers of an outcome that has a verdict. A run of
// format 1 has none stored, and its verdict is about the strict claim.
func (o Outcome) BothAnswers() Answers {
	if o.Answers != nil {
		return *o.Answers
	}
	return Answers{Claim: ClaimReformulation}.Filled(o.Verdict)
}

// Filled returns the answers with their blanks filled in from the verdict on
// a.Claim, and from each other.
func (a Answers) Filled(verdict Verdict) Answers {
	if a.Claim == ClaimReformulation {
		a.Reformulation = cmp.Or(a.Reformulation, verdict)
	}
	a.Reformulation = cmp.Or(a.Reformulation, Inconclusive)
	if a.Reformulation == Proved && a.Optimum != OptimumKept && a.Optimum != OptimumChanged {
		a.Optimum, a.OptimumText = OptimumKept, ""
	}
	a.Optimum = cmp.Or(a.Optimum, OptimumUnknown)
	a.OptimumText = cmp.Or(a.OptimumText, a.Optimum.sentence())
	a.ReformulationText = cmp.Or(a.ReformulationText, strictSentence(a.Reformulation))
	return a
}

func (o Optimum) sentence() string {
	switch o {
	case OptimumChanged:
		return "The optimum changes."
	case OptimumAgreed:
		return "The optima agreed on every instance that was tried."
	case OptimumKept:
		return "The optimum is kept on every instance."
	}
	return "Whether the optimum is kept is not known."
}

func strictSentence(verdict Verdict) string {
	switch verdict {
	case Proved:
		return "B is a reformulation of A in the strict sense."
	case Likely:
		return "B is likely a reformulation of A in the strict sense, but that is not proved."
	case Refuted:
		return "B is not a reformulation of A in the strict sense."
	case Unlikely:
		return "B is unlikely to be a reformulation of A in the strict sense, but that is not proved."
	}
	return "Whether B is a reformulation of A in the strict sense is not known."
}
