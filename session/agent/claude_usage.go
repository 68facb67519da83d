package agent

import (
	"cmp"
	"maps"
	"slices"

	"flare/session"
)

type claudeUsage struct {
	Input      count `json:"input_tokens"`
	CacheRead  count `json:"cache_read_input_tokens"`
	CacheWrite count `json:"cache_creation_input_tokens"`
	Output     count `json:"output_tokens"`
}

func (u claudeUsage) tokens(p *Parser) session.Tokens {
	return p.tokens(u.Input, u.CacheRead, u.CacheWrite, u.Output)
}

type claudeModelUsage struct {
	Input      count   `json:"inputTokens"`
	CacheRead  count   `json:"cacheReadInputTokens"`
	CacheWrite count   `json:"cacheCreationInputTokens"`
	Output     count   `json:"outputTokens"`
	CostUSD    float64 `json:"costUSD"`
}

// claudeMeter keeps the running usage. Each block of a message repeats the
// message's usage with the output as at its start; only partial messages and
// the result give the output in full.
type claudeMeter struct {
	messages  map[string]*meteredMessage
	streaming map[string]*meteredMessage // by subagent
	sum       session.Usage
	totalled  bool
}

type meteredMessage struct {
	model    string
	tokens   session.Tokens
	complete bool
}

func (m *claudeMeter) counted() bool {
	for _, message := range m.messages {
		if !m.totalled && !message.complete {
			return false
		}
	}
	return true
}

func (m *claudeMeter) message(p *Parser, message *claudeMessage) *meteredMessage {
	if m.messages == nil {
		m.messages, m.streaming = map[string]*meteredMessage{}, map[string]*meteredMessage{}
	}
	metered := m.messages[message.ID]
	if metered == nil {
		metered = &meteredMessage{model: cmp.Or(message.Model, p.options.Model)}
		m.messages[message.ID], m.totalled = metered, false
	}
	m.raise(p, metered, message.Usage)
	return metered
}

func (m *claudeMeter) partial(p *Parser, line *claudeLine) {
	switch line.Event.Type {
	case "message_start":
		p.resume()
		metered := m.message(p, &line.Event.Message)
		m.streaming[line.Parent] = metered
	case "message_delta":
		if metered := m.streaming[line.Parent]; metered != nil {
			metered.complete = true
			m.raise(p, metered, line.Event.Usage)
		}
	}
}

func (m *claudeMeter) raise(p *Parser, message *meteredMessage, counts claudeUsage) {
	had, usage := message.tokens, counts.tokens(p)
	more := session.Tokens{
		Input: max(0, usage.Input-had.Input), CacheRead: max(0, usage.CacheRead-had.CacheRead),
		CacheWrite: max(0, usage.CacheWrite-had.CacheWrite), Output: max(0, usage.Output-had.Output),
	}
	if more.Total() > 0 {
		message.tokens = had.Plus(more)
		m.sum = m.sum.Plus(p.bill(message.model, more))
		p.report(m.sum)
	}
}

// total takes the result's figures, which alone include every subagent.
func (m *claudeMeter) total(p *Parser, line *claudeLine) {
	m.totalled = true
	var sum session.Usage
	mainPriced := Priced(p.options.Prices, p.options.Model)
	for _, model := range slices.Sorted(maps.Keys(line.ModelUsage)) {
		used := line.ModelUsage[model]
		bill := p.bill(model, p.tokens(used.Input, used.CacheRead, used.CacheWrite, used.Output))
		if bill.CostUnknown && mainPriced && used.CostUSD > 0 { // a small model that the CLI picks for chores
			bill.CostUSD, bill.CostUnknown = used.CostUSD, false
		}
		sum = sum.Plus(bill)
	}
	if len(line.ModelUsage) == 0 {
		sum = p.bill(p.options.Model, line.Usage.tokens(p))
	}
	if sum.Total() > 0 {
		m.sum = sum
		p.report(sum)
	}
}
