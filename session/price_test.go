package session_test

import (
	"math"
	"testing"

	"flare/session"
)

func TestTodaysPricesAndThePapers(t *testing.T) {
	million := session.Tokens{Input: 1e6, CacheRead: 1e6, CacheWrite: 1e6, Output: 1e6}
	for _, c := range []struct {
		prices session.Prices
		model  string
		want   float64
	}{
		{nil, "deepseek-v4-pro", 1.32 + 0.044 + 1.32 + 3.96},
		{nil, "deepseek/deepseek-flash", 0.3 + 0.006 + 0.3 + 1.2},
		{nil, session.ModelName("Opus"), 5 + 0.5 + 6.25 + 25},
		{nil, "gpt-5.6-terra", 2 + 0.2 + 2.5 + 12},
		{session.PaperPrices(), "deepseek-v4-pro", 0.435 + 0.003625 + 0.435 + 0.87},
		{session.PaperPrices(), "claude-opus-5", 5 + 0.5 + 5 + 25},
	} {
		if bill := c.prices.Bill(c.model, million); bill.CostUnknown || math.Abs(bill.CostUSD-c.want) > 1e-9 {
			t.Errorf("%s costs %+v, want %v", c.model, bill, c.want)
		}
	}
}
