package llm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"time"

	"flare/lean"
	"flare/session"
	"flare/verify"
)

const (
	defaultTimeout = 10 * time.Minute
	attempts       = 3   // at an answer that fits the schema
	leastBudget    = 256 // tokens; a smaller budget could buy only a cut answer
)

// Client is one run's use of a model. The run's limits on time and cost hold
// for all its questions together. It is not safe for concurrent use.
type Client struct {
	target   target
	protocol protocol
	dialect  dialect
	log      verify.Log

	prices   session.Prices
	maxCost  float64
	timeout  time.Duration
	deadline time.Time
	usage    session.Usage
	unbilled float64 // the most that the requests with no answer can have cost
}

// Open chooses the task's provider and model, and conceals the key in the log.
// It sends nothing.
func Open(task verify.Task, log verify.Log) (*Client, error) {
	t, need := resolve(task.Settings, task.Host.Getenv)
	if need != nil {
		return nil, errors.New(need.String())
	}
	log.Conceal(t.secrets()...)
	timeout := task.Settings.Timeout.Or(defaultTimeout)
	c := &Client{
		target: t, protocol: t.provider.protocol, log: log,
		dialect: dialect{noSchema: t.provider.protocol == chatAPI{deepSeek: true}},
		prices:  task.Settings.Prices, maxCost: task.Settings.MaxCostUSD,
		timeout: timeout, deadline: time.Now().Add(timeout),
	}
	reasoning := "no reasoning"
	if t.effort != "" {
		reasoning = t.effort + " effort"
	}
	c.noteUse(lean.Information, fmt.Sprintf("Asking %s (%s, up to %d tokens).", t.model, reasoning, t.maxTokens))
	if _, priced := c.prices.Of(t.model); !priced && c.maxCost > 0 {
		c.notice(lean.Warning, "The cost limit cannot be kept: the configuration has no price for %s.", t.model)
	}
	return c, nil
}

// Model returns the name of the model that is asked.
func (c *Client) Model() string { return c.target.model }

// Usage returns what the questions so far have cost.
func (c *Client) Usage() session.Usage { return c.usage }

// Ask sends a prompt and returns the answer as a T: a struct of strings, bools,
// ints, float64s, slices and such structs. Every field needs a json tag and is
// required; a tag such as `enum:"yes,no"` limits a string.
//
// The log gets the prompt, the thinking, the answer (by its String method, if
// it has one) and the running usage. A model that gives nothing to use is a
// *NoAnswer, and a rate or quota limit is a verify.ErrRateLimited.
func Ask[T any](ctx context.Context, c *Client, prompt string) (T, error) {
	var none T
	shape := schemaOf(reflect.TypeFor[T]())
	encoded, err := json.Marshal(shape)
	if err != nil {
		return none, err
	}
	q := &question{prompt: prompt, schema: encoded}
	for attempt := 1; ; attempt++ {
		r, err := c.exchange(ctx, q)
		if err != nil {
			return none, err
		}
		if r.ending == dropped {
			if attempt == attempts {
				return none, fmt.Errorf("%s gave up on the answer %d times (%s): try again later", c.target.provider.Title, attempts, c.target.quote(r.refusal))
			}
			c.notice(lean.Warning, "The provider gave up on the answer (%s): asking again.", c.target.quote(r.refusal))
			continue
		}
		answer, problem := decode[T](r.text, shape)
		if readable, ok := any(answer).(fmt.Stringer); ok && problem == nil {
			r.text = readable.String()
		}
		c.say(session.KindMessage, r.text)
		switch {
		case problem == nil:
			return answer, nil
		case attempt == attempts:
			return none, noAnswer("%s gave no answer that fits the schema in %d tries: %v.", c.Model(), attempts, problem)
		}
		c.notice(lean.Warning, "The answer does not fit the schema (%v): asking again.", problem)
		q.problem = problem
	}
}

// question is a prompt on its way to an answer.
type question struct {
	prompt  string
	schema  json.RawMessage
	problem error  // with the last answer
	shown   string // the wording that the log has last seen
}

func (q *question) wording(d dialect) string {
	text := q.prompt
	if d.noSchema || q.problem != nil {
		text += fmt.Sprintf("\n\nReply with one JSON object and nothing else. It must fit this JSON schema:\n%s\n", q.schema)
	}
	if q.problem != nil {
		text += fmt.Sprintf("\nAn earlier reply could not be used: %v. Inside a JSON string, write each backslash twice.\n", q.problem)
	}
	return text
}

// exchange gets one reply that is neither cut short nor refused.
func (c *Client) exchange(ctx context.Context, q *question) (reply, error) {
	budget := c.affordable(q.wording(c.dialect))
	if budget < min(leastBudget, c.target.maxTokens) {
		return reply{}, noAnswer("The cost limit of $%.4g leaves too little to ask %s. Raise --max-cost.", c.maxCost, c.Model())
	}
	limited, cancel := context.WithDeadline(ctx, c.deadline)
	defer cancel()
	r, err := c.negotiate(limited, q, budget)
	if err != nil && limited.Err() != nil {
		c.bill(nil) // the provider may charge for what it had written
		if ctx.Err() != nil {
			return r, context.Cause(ctx)
		}
		return r, noAnswer("%s had not answered at the time limit of %s. Raise --timeout.", c.Model(), c.timeout.Round(time.Millisecond))
	}
	if err != nil {
		return r, err
	}
	c.say(session.KindThinking, r.thinking)
	c.bill(r.tokens)
	if r.ending != truncated && r.ending != refused {
		return r, nil
	}
	c.say(session.KindMessage, r.text)
	switch {
	case r.ending == refused && r.refusal != "":
		return r, noAnswer("%s refused to answer: %s", c.Model(), c.target.quote(r.refusal))
	case r.ending == refused:
		return r, noAnswer("%s refused to answer.", c.Model())
	case budget < c.target.maxTokens:
		return r, noAnswer("The answer of %s was cut short at the cost limit of $%.4g. Raise --max-cost.", c.Model(), c.maxCost)
	}
	return r, noAnswer("The answer of %s was cut short at its budget of %d tokens. Raise --max-tokens or lower --effort.", c.Model(), budget)
}

// negotiate sends a question, giving up each feature that the server refuses.
func (c *Client) negotiate(ctx context.Context, q *question, budget int) (reply, error) {
	for {
		prompt := q.wording(c.dialect)
		if prompt != q.shown {
			c.say(session.KindPrompt, prompt)
			q.shown = prompt
		}
		body, err := c.protocol.encode(request{c.dialect, c.target.model, c.target.effort, budget, prompt, q.schema})
		if err != nil {
			return reply{}, err
		}
		dearest := c.prices.Bill(c.target.model, session.Tokens{Input: estimateTokens(prompt), Output: int64(budget)})
		r, err := c.post(ctx, body, dearest.CostUSD)
		failure, refused := errors.AsType[*statusError](err)
		switch {
		case err == nil, errors.Is(err, errFormat):
			return r, err
		case errors.Is(err, errLostAtLimit):
			return r, noAnswer("The connection to %s broke, and the lost request may have been charged. Another could pass the cost limit of $%.4g: raise --max-cost.", c.target.provider.Title, c.maxCost)
		case !refused || !c.fallBack(failure):
			return reply{}, c.target.explain(err)
		}
	}
}

var errFormat = errors.New("is not in the format of")

func (c *Client) read(content []byte, streamed bool) (r reply, err error) {
	if streamed {
		r, err = c.protocol.assemble(eventData(content))
	} else {
		r, err = c.protocol.decode(content)
	}
	if err != nil {
		return r, fmt.Errorf("the reply from %s %w %s (%w; it reads %q): check %s",
			c.target.url.Host, errFormat, c.target.provider.Title, err, c.target.quote(string(content)), c.target.provider.URLVar)
	}
	return r, nil
}

// fallBack reports whether there is a plainer way to ask, and takes it.
func (c *Client) fallBack(failure *statusError) bool {
	var instead string
	switch {
	case c.target.effort == "" && c.protocol == messagesAPI{} && mentions(failure.Message, "thinking"):
		// To give up a way of thinking would change nothing in a request that asks for none.
	case failure.badRequest():
		instead = c.protocol.relax(&c.dialect, failure.subject())
	case failure.status == http.StatusNotFound && c.protocol == responsesAPI{} && c.target.url.String() != c.target.provider.defaultURL:
		c.protocol, instead = chatAPI{}, "using Chat Completions"
	}
	if instead != "" {
		c.noteUse(lean.Warning, fmt.Sprintf("The server says %q: %s.", c.target.quote(failure.Error()), instead))
	}
	return instead != ""
}

// affordable returns the most output tokens that the cost limit still allows.
func (c *Client) affordable(prompt string) int {
	price, priced := c.prices.Of(c.target.model)
	if c.maxCost <= 0 || !priced || price.Output <= 0 {
		return c.target.maxTokens
	}
	left := (c.maxCost-c.usage.CostUSD-c.unbilled)*1e6 - float64(estimateTokens(prompt))*price.Input
	return int(min(left/price.Output, float64(c.target.maxTokens)))
}

// bill adds a reply's tokens to the running usage. Nil means an unknown count.
func (c *Client) bill(tokens *session.Tokens) {
	cost := session.Usage{CostUnknown: true}
	if tokens != nil {
		cost = c.prices.Bill(c.target.model, *tokens)
	}
	c.usage = c.usage.Plus(cost)
	c.log.Append(session.Event{Kind: session.KindUsage, Usage: new(c.usage)})
}

func (c *Client) say(kind session.Kind, text string) {
	if text != "" {
		c.log.Append(session.Event{Kind: kind, Text: text})
	}
}

// noteUse is a notice that also records how the model is asked from now on.
func (c *Client) noteUse(severity lean.Severity, text string) {
	event := session.Notice(severity, text)
	event.Used = &session.ModelUse{Model: c.target.model, Effort: cmp.Or(c.target.effort, session.NoReasoning)}
	if c.dialect.noEffort {
		event.Used.Effort = session.OwnEffort
	}
	c.log.Append(event)
}

func (c *Client) notice(severity lean.Severity, format string, args ...any) {
	c.log.Append(session.Notice(severity, fmt.Sprintf(format, args...)))
}
