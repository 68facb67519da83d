package agent

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"sync"

	"flare/lean"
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

// count is a number of tokens, however a gateway spells it.
type count int64

const unreadable count = -1

// UnmarshalJSON implements json.Unmarshaler.
func (c *count) UnmarshalJSON(data []byte) error {
	const most = 1e15
	switch number, err := strconv.ParseFloat(string(bytes.Trim(data, `"`)), 64); {
	case err == nil && number >= 0 && number < most:
		*c = count(number)
	case string(data) != "null":
		*c = unreadable
	}
	return nil
}

// tokens makes the cost unknown if a count cannot be read, so that it does not
// pass for zero.
func (p *Parser) tokens(input, cacheRead, cacheWrite, output count) session.Tokens {
	if min(input, cacheRead, cacheWrite, output) == unreadable && !p.miscounted {
		p.miscounted = true
		p.notice(lean.Warning, fmt.Sprintf("Line %d of the stream has a count of tokens that is no number, so the cost is unknown.", p.lines))
	}
	return session.Tokens{Input: int64(max(0, input)), CacheRead: int64(max(0, cacheRead)), CacheWrite: int64(max(0, cacheWrite)), Output: int64(max(0, output))}
}
