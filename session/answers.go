package session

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
