package audit

var (
	PairedFormulation = pairedFormulation
	Sampled           = sampled
)
