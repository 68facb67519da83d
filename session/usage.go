package session

// Tokens counts a model's tokens. No token is in two fields, whichever way
// the provider counts.
type Tokens struct {
	Input      int64 `json:"input_tokens"`
	CacheRead  int64 `json:"cache_read_tokens"`
	CacheWrite int64 `json:"cache_write_tokens"`
	Output     int64 `json:"output_tokens"` // reasoning included
}

// Plus returns the sum of two counts.
func (t Tokens) Plus(u Tokens) Tokens {
	return Tokens{t.Input + u.Input, t.CacheRead + u.CacheRead, t.CacheWrite + u.CacheWrite, t.Output + u.Output}
}

// Total returns the number of tokens of all kinds.
func (t Tokens) Total() int64 { return t.Input + t.CacheRead + t.CacheWrite + t.Output }

// Usage is tokens and what they cost. The zero value is free.
type Usage struct {
	Tokens
	CostUSD float64 `json:"cost_usd"`

	// CostUnknown means that a price or a count is missing, so that CostUSD is
	// only a lower bound.
	CostUnknown bool `json:"cost_unknown,omitempty"`
}

// Plus returns the sum of two usages.
func (u Usage) Plus(v Usage) Usage {
	return Usage{u.Tokens.Plus(v.Tokens), u.CostUSD + v.CostUSD, u.CostUnknown || v.CostUnknown}
}

// Cost returns the cost in dollars, or nil if it is unknown.
func (u Usage) Cost() *float64 {
	if u.CostUnknown {
		return nil
	}
	return &u.CostUSD
}

func (u Usage) minus(v Usage) Usage {
	tokens := Tokens{u.Input - v.Input, u.CacheRead - v.CacheRead, u.CacheWrite - v.CacheWrite, u.Output - v.Output}
	return Usage{tokens, u.CostUSD - v.CostUSD, u.CostUnknown && (!v.CostUnknown || tokens.Total() > 0)}
}
