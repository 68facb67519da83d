package llm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptrace"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-retryablehttp"

	"flare/lean"
)

const (
	retries      = 4
	firstWait    = 500 * time.Millisecond
	longestWait  = 8 * time.Second
	longestReply = 128 << 20 // a stream wraps each token in an event
)

// post sends a body, and sends it again while the failure may pass. A status
// other than 200 is a *statusError. dearest is the most that one try can cost.
func (c *Client) post(ctx context.Context, body []byte, dearest float64) (reply, error) {
	var sent atomic.Bool
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(info httptrace.WroteRequestInfo) { sent.Store(info.Err == nil) }})
	req, err := retryablehttp.NewRequestWithContext(ctx, http.MethodPost, c.target.url.JoinPath(c.protocol.path()).String(), body)
	if err != nil {
		return reply{}, err
	}
	req.Header.Set("Content-Type", "application/json")
	req.Header.Set("Accept", "application/json")
	req.Header.Set("User-Agent", "flare")
	c.protocol.sign(req.Header, c.target)

	// Reading here makes a connection that breaks midway count as a failed try.
	var answer reply
	var misread error
	req.SetResponseHandler(func(response *http.Response) error {
		content, err := buffer(response)
		if err != nil || response.StatusCode != http.StatusOK {
			return err
		}
		if answer, misread = c.read(content, isStream(response)); errors.Is(misread, errStreamCut) {
			return errStreamCut
		}
		return nil
	})

	client := c.retrier()
	defer client.HTTPClient.CloseIdleConnections()
	client.CheckRetry = func(ctx context.Context, response *http.Response, err error) (bool, error) {
		if err != nil && sent.Swap(false) {
			c.bill(nil) // the provider may charge for an answer that never came
			c.unbilled += dearest
			if c.maxCost > 0 && c.usage.CostUSD+c.unbilled+dearest > c.maxCost {
				return false, errLostAtLimit
			}
		}
		return shouldRetry(ctx, response, err)
	}
	response, err := client.Do(req)
	if response != nil {
		defer response.Body.Close() //nolint:errcheck // it has been read
	}
	switch {
	case err != nil:
		return reply{}, err
	case response.StatusCode != http.StatusOK:
		return reply{}, readStatusError(response)
	}
	return answer, misread
}

var errLostAtLimit = errors.New("a request was lost")

func (c *Client) retrier() *retryablehttp.Client {
	client := retryablehttp.NewClient()
	client.Logger = nil
	client.RetryMax, client.RetryWaitMin, client.RetryWaitMax = retries, firstWait, longestWait
	client.ErrorHandler = retryablehttp.PassthroughErrorHandler
	client.Backoff = c.backoff
	// Following a redirect would take the key to a URL that the user never named.
	client.HTTPClient.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return client
}

// buffer reads a response's body, and leaves it there to be read again.
func buffer(response *http.Response) ([]byte, error) {
	content, err := io.ReadAll(io.LimitReader(response.Body, longestReply))
	_ = response.Body.Close()
	response.Body = io.NopCloser(bytes.NewReader(content))
	return content, err
}

// shouldRetry follows the official SDKs, but does not retry a spent quota.
func shouldRetry(ctx context.Context, response *http.Response, err error) (bool, error) {
	if err != nil || ctx.Err() != nil {
		return retryablehttp.DefaultRetryPolicy(ctx, response, err)
	}
	if response.StatusCode == http.StatusOK {
		return false, nil
	}
	failure := readStatusError(response)
	if deadline, ok := ctx.Deadline(); failure.outOfCredit() || ok && failure.retryAfter > time.Until(deadline) {
		return false, nil
	}
	if failure.flagged() {
		return true, nil
	}
	if wish, err := strconv.ParseBool(response.Header.Get("X-Should-Retry")); err == nil {
		return wish, nil
	}
	switch response.StatusCode {
	case http.StatusRequestTimeout, http.StatusConflict, http.StatusTooManyRequests:
		return true, nil
	}
	return response.StatusCode >= http.StatusInternalServerError, nil
}

// backoff chooses the wait before the next try, and tells the run of it.
func (c *Client) backoff(first, longest time.Duration, attempt int, response *http.Response) time.Duration {
	wait := min(first<<attempt, longest)
	wait -= rand.N(wait / 4) // so that the jobs of a batch do not return together
	what := "The connection to " + c.target.provider.Title + " failed"
	if response != nil && response.StatusCode != http.StatusOK {
		what = fmt.Sprintf("HTTP %d from %s", response.StatusCode, c.target.provider.Title)
		if asked, ok := retryAfter(response.Header); ok {
			wait = asked
		}
	}
	c.notice(lean.Warning, "%s: trying again in %s.", what, wait.Round(100*time.Millisecond))
	return wait
}

// retryAfter reads the wait that a server asks for. The library's own reading
// misses status 529, fractions and the header in milliseconds.
func retryAfter(header http.Header) (time.Duration, bool) {
	const year = 365 * 24 * time.Hour
	inUnits := func(name string, unit time.Duration) (time.Duration, bool) {
		count, err := strconv.ParseFloat(header.Get(name), 64)
		return time.Duration(min(count*float64(unit), float64(year))), err == nil && count >= 0
	}
	if wait, ok := inUnits("Retry-After-Ms", time.Millisecond); ok {
		return wait, true
	}
	if wait, ok := inUnits("Retry-After", time.Second); ok {
		return wait, true
	}
	if when, err := http.ParseTime(header.Get("Retry-After")); err == nil {
		return max(time.Until(when), 0), true
	}
	return 0, false
}
