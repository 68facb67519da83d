package agent

import (
	"encoding/base64"
	"fmt"
	"strings"
	"testing"
	"time"

	"flare/milp/testenv"
)

func TestASignInThatWouldBeRenewedInTheSandboxIsRefused(t *testing.T) {
	now := time.Now()
	expiring := func(after time.Duration) string {
		return "e30." + base64.RawURLEncoding.EncodeToString(fmt.Appendf(nil, `{"exp": %d}`, now.Add(after).Unix())) + ".c2ln"
	}
	for _, c := range []struct {
		token string
		age   time.Duration
		lasts bool
	}{
		{expiring(2 * time.Hour), 1000 * time.Hour, true},
		{expiring(62 * time.Minute), 0, false},
		{expiring(-time.Hour), 0, false},
		{"opaque", 24 * time.Hour, true},
		{"opaque", 8 * 24 * time.Hour, false},
	} {
		home := t.TempDir()
		testenv.WriteFile(t, home+"/auth.json", fmt.Sprintf(`{"tokens": {"access_token": %q}, "last_refresh": %q}`, c.token, now.Add(-c.age).Format(time.RFC3339Nano)))
		choice, _ := Choose(Codex, "", "")
		credential, err := choice.Credential(func(name string) string {
			if name == "CODEX_HOME" {
				return home
			}
			return ""
		})
		if err != nil {
			t.Fatal(err)
		}
		if err := credential.LastsUntil(now.Add(time.Hour)); (err == nil) != c.lasts || err != nil && !strings.Contains(err.Error(), "codex login") {
			t.Errorf("%+v: %v", c, err)
		}
	}
}
