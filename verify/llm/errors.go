package llm

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"flare/verify"
)

// NoAnswer is the error of a model that was reached but gave nothing to use:
// it was cut short, refused, kept to no schema, or met the time or cost limit.
// A method reports it as inconclusive.
type NoAnswer struct {
	Reason string // whole sentences
}

func (e *NoAnswer) Error() string { return e.Reason }

func noAnswer(format string, args ...any) error { return &NoAnswer{fmt.Sprintf(format, args...)} }

const statusOverloaded = 529

// complaint is the "error" member of a response, as all three protocols write it.
type complaint struct {
	Type    string `json:"type"`
	Message string `json:"message"`
	Param   string `json:"param"`

	Code json.RawMessage `json:"code"` // a string, but a number on some gateways
}

// flagged reports whether OpenAI's filter took the prompt for a breach of its
// policy. It does so at random, so the same prompt may pass the next time.
func (c complaint) flagged() bool { return string(c.Code) == `"invalid_prompt"` }

var webAddress = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`https?://\S+`) })

// subject returns the words that say which feature a server refuses: the
// parameter if it names one, and else its message. A link to the docs may hold any
// word, so it is left out.
func (c complaint) subject() string {
	if c.flagged() {
		return ""
	}
	message := webAddress().ReplaceAllString(c.Message, "")
	if c.Param == "max_tokens" || c.Param == "" { // the first names its successor only in the message
		return message
	}
	return c.Param
}

// statusError is a response with a status other than 200.
type statusError struct {
	complaint
	status     int
	retryAfter time.Duration
}

func readStatusError(response *http.Response) *statusError {
	failure := &statusError{status: response.StatusCode}
	failure.retryAfter, _ = retryAfter(response.Header)
	content, _ := buffer(response) // part of a message is better than none
	var body struct {
		Error complaint `json:"error"`
	}
	_ = json.Unmarshal(content, &body) // a gateway may answer in any shape
	failure.complaint = body.Error
	failure.Message = cmp.Or(failure.Message, string(content))
	return failure
}

func (e *statusError) Error() string { return fmt.Sprintf("HTTP %d: %s", e.status, e.Message) }

func (e *statusError) outOfCredit() bool {
	return e.status == http.StatusPaymentRequired || e.Type == "insufficient_quota" || e.Type == "billing_error" ||
		e.status == http.StatusBadRequest && mentions(e.Message, "credit balance", "usage limit")
}

func (e *statusError) badRequest() bool {
	return (e.status == http.StatusBadRequest || e.status == http.StatusUnprocessableEntity) && !e.outOfCredit()
}

// explain turns a failed call into its cause and the next step.
func (t target) explain(err error) error {
	who := t.provider.Title
	failure, ok := errors.AsType[*statusError](err)
	if !ok {
		if inner, ok := errors.AsType[*url.Error](err); ok {
			err = inner.Err // without the URL, which may hold a secret
		}
		return fmt.Errorf("could not reach %s at %s (%s): check the network and %s", who, t.url.Host, t.quote(err.Error()), t.provider.URLVar)
	}
	said := t.quote(failure.Error())
	switch status := failure.status; {
	case failure.outOfCredit():
		return fmt.Errorf("%w: %s says %q; add credit or raise the limit", verify.ErrRateLimited, who, said)
	case status == http.StatusTooManyRequests, status == statusOverloaded:
		when := "later"
		if failure.retryAfter >= time.Second {
			when = "in " + failure.retryAfter.Round(time.Second).String()
		}
		return fmt.Errorf("%w: %s says %q; try again %s", verify.ErrRateLimited, who, said, when)
	case failure.flagged():
		return fmt.Errorf("%s's filter refused the prompt each time (%s): try again later, or with --blind", who, said)
	case t.effort == "" && mentions(failure.Message, "thinking.type.disabled", "between_tools"):
		return fmt.Errorf("%s cannot stop reasoning (%s): leave out --reasoning=false, or choose another model", t.model, said)
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return fmt.Errorf("%s did not accept the key (%s): check %s", who, said, cmp.Or(t.keyVar, t.provider.KeyVars[0]))
	case status == http.StatusNotFound:
		return fmt.Errorf("%s has no such model or path (%s): check the name %q and %s", who, said, t.model, t.provider.URLVar)
	case status < http.StatusBadRequest:
		return fmt.Errorf("%s answered with a redirect (HTTP %d), which flare does not follow with a key: set %s to the final URL", who, status, t.provider.URLVar)
	case status < http.StatusInternalServerError:
		return fmt.Errorf("%s refused the request (%s): check the model, the effort and the token budget", who, said)
	}
	return fmt.Errorf("%s failed (%s): try again later", who, said)
}

// quote makes a server's words fit in a message: one short line, without the
// key, which some servers echo.
func (t target) quote(text string) string {
	const longest = 300
	for _, secret := range t.secrets() {
		text = strings.ReplaceAll(text, secret, "[concealed]")
	}
	runes := []rune(strings.Join(strings.Fields(text), " "))
	if len(runes) > longest {
		return string(runes[:longest]) + "…"
	}
	return string(runes)
}
