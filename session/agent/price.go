package agent

import (
	"regexp"
	"sync"

	"flare/session"
)

// Providers add a date or a context size to a model's name, as in
// "claude-opus-5-20260101" and "claude-opus-5[1m]".
var modelSuffix = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(-\d{8})?(\[\w+\])?$`) })

// priceName returns the name under which a model's price is listed.
func priceName(prices session.Prices, model string) string {
	if _, listed := prices.Of(model); listed {
		return model
	}
	return modelSuffix().ReplaceAllString(model, "")
}

// Priced reports whether a model's cost can be told.
func Priced(prices session.Prices, model string) bool {
	_, listed := prices.Of(priceName(prices, model))
	return listed
}

func (p *Parser) bill(model string, tokens session.Tokens) session.Usage {
	if tokens.Total() == 0 {
		return session.Usage{}
	}
	return p.options.Prices.Bill(priceName(p.options.Prices, model), tokens)
}
