package agent

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"
)

// Codex renews its sign-in shortly before the access token expires or, if it
// cannot read that time, some days after the last renewal.
const (
	codexRenewsEarly = 5 * time.Minute
	codexRenewsAfter = 8 * 24 * time.Hour
)

// renewalOf returns the zero time if neither argument tells.
func renewalOf(accessToken, lastRenewed string) time.Time {
	if parts := strings.Split(accessToken, "."); len(parts) == 3 {
		var claims struct {
			Expires int64 `json:"exp"`
		}
		payload, err := base64.RawURLEncoding.DecodeString(parts[1])
		if err == nil && json.Unmarshal(payload, &claims) == nil && claims.Expires > 0 {
			return time.Unix(claims.Expires, 0).Add(-codexRenewsEarly)
		}
	}
	if renewed, err := time.Parse(time.RFC3339, lastRenewed); err == nil {
		return renewed.Add(codexRenewsAfter)
	}
	return time.Time{}
}

// LastsUntil returns a *SignInError if the sign-in would be renewed before that
// time. A refresh token works once, so a renewal that is thrown away with a sandbox
// signs the user out everywhere.
func (c Credential) LastsUntil(end time.Time) error {
	if c.renewal.IsZero() || c.renewal.After(end) {
		return nil
	}
	return &SignInError{
		Problem: "the sign-in in " + c.Source + " expires before the run would end, and renewing it in a sandbox would sign you out",
		Fix:     "run `codex login` again, or set CODEX_API_KEY",
	}
}
