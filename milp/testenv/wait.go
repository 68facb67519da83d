package testenv

import (
	"testing"
	"time"
)

// Eventually polls until the condition holds. Its deadline only ends a test
// that hangs: it is far too long to say anything about speed.
func Eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	deadline := time.Now().Add(2 * time.Minute)
	for !condition() {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
		time.Sleep(20 * time.Millisecond)
	}
}
