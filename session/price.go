package session

import (
	"cmp"
	"strings"
)

// Price is a model's rates in dollars per million tokens. A cache rate that is
// left out is the input rate.
type Price struct {
	Input      float64 `json:"input" toml:"input"`
	CacheRead  float64 `json:"cache_read,omitempty" toml:"cache_read"`
	CacheWrite float64 `json:"cache_write,omitempty" toml:"cache_write"`
	Output     float64 `json:"output" toml:"output"`
}

// Prices extends and overrides flare's table, by model name.
type Prices map[string]Price

// PricesDate is when listPrices was last compared with published prices.
const PricesDate = "2026-12-21"

// listPrices are the providers' rates. DeepSeek's are those of its peak hours, so
// that a cost limit holds at any time of day.
var listPrices = Prices{
	"claude-opus-5":     {Input: 5, CacheRead: 0.5, CacheWrite: 6.25, Output: 25},
	"claude-opus-5-5":   {Input: 4, CacheRead: 0.2, CacheWrite: 5, Output: 20},
	"claude-sonnet-5":   {Input: 2, CacheRead: 0.2, CacheWrite: 2.5, Output: 10},
	"claude-sonnet-5-5": {Input: 2, CacheRead: 0.1, CacheWrite: 2.5, Output: 10},
	"claude-haiku-4-5":  {Input: 1, CacheRead: 0.1, CacheWrite: 1.25, Output: 5},
	"gpt-5.6-sol":       {Input: 5, CacheRead: 0.5, CacheWrite: 6.25, Output: 30},
	"gpt-5.6-terra":     {Input: 2, CacheRead: 0.2, CacheWrite: 2.5, Output: 12},
	"gpt-5.6-luna":      {Input: 0.2, CacheRead: 0.02, CacheWrite: 0.25, Output: 1.2},
	"gpt-4.1":           {Input: 2, CacheRead: 0.5, Output: 8},
	"deepseek-v4-pro":   {Input: 1.32, CacheRead: 0.044, Output: 3.96},
	"deepseek-v4-flash": {Input: 0.3, CacheRead: 0.006, Output: 1.2},
	"deepseek-flash":    {Input: 0.3, CacheRead: 0.006, Output: 1.2},
}

// PaperPrices returns the paper's table, which bills cache writes as plain input.
func PaperPrices() Prices {
	return Prices{
		"claude-opus-5":     {Input: 5, CacheRead: 0.5, Output: 25},
		"claude-sonnet-5":   {Input: 2, CacheRead: 0.2, Output: 10},
		"gpt-5.6-sol":       {Input: 5, CacheRead: 0.5, Output: 30},
		"gpt-5.6-terra":     {Input: 2, CacheRead: 0.2, Output: 12},
		"gpt-4.1":           {Input: 2, Output: 8},
		"deepseek-v4-pro":   {Input: 0.435, CacheRead: 0.003625, Output: 0.87},
		"deepseek-v4-flash": {Input: 0.14, CacheRead: 0.0028, Output: 0.28},
	}
}

// Of returns a model's price. The name may start with a provider, as in
// "anthropic/claude-opus-5".
func (p Prices) Of(model string) (Price, bool) {
	for _, name := range []string{model, model[strings.LastIndex(model, "/")+1:]} {
		for _, table := range []Prices{p, listPrices} {
			if price, ok := table[name]; ok {
				return price, true
			}
		}
	}
	return Price{}, false
}

// Bill returns what a model's tokens cost.
func (p Prices) Bill(model string, tokens Tokens) Usage {
	price, ok := p.Of(model)
	if !ok {
		return Usage{Tokens: tokens, CostUnknown: true}
	}
	perMillion := float64(tokens.Input)*price.Input +
		float64(tokens.CacheRead)*cmp.Or(price.CacheRead, price.Input) +
		float64(tokens.CacheWrite)*cmp.Or(price.CacheWrite, price.Input) +
		float64(tokens.Output)*price.Output
	return Usage{Tokens: tokens, CostUSD: perMillion / 1e6}
}
