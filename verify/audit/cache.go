package audit

import (
	"encoding/json"
	"fmt"
	"sync"

	"flare/lean"
	"flare/verify/audit/internal/agree"
)

// results keeps the latest comparisons. The screens, the reviews and the reports
// each audit a run, and a live run changes one file at a time.
var results = cache{entries: map[string]func() *agree.Result{}}

const cacheSize = 48

type cache struct {
	mutex   sync.Mutex
	entries map[string]func() *agree.Result
	keys    []string // oldest first
}

// get computes a result once, however many goroutines ask for it.
func (c *cache) get(key string, compute func() *agree.Result) *agree.Result {
	c.mutex.Lock()
	entry := c.entries[key]
	if entry == nil {
		entry = sync.OnceValue(func() *agree.Result { return guarded(compute) })
		c.entries[key], c.keys = entry, append(c.keys, key)
	}
	if len(c.keys) > cacheSize {
		delete(c.entries, c.keys[0])
		c.keys = c.keys[1:]
	}
	c.mutex.Unlock()
	return entry()
}

// guarded keeps a fault of flare's, on Lean that anyone may have written, from
// ending the run that is being audited.
func guarded(compute func() *agree.Result) (result *agree.Result) {
	defer func() {
		if fault := recover(); fault != nil {
			result = &agree.Result{Gap: fmt.Sprintf("flare failed on this Lean, which is a bug in flare (%v)", fault)}
		}
	}()
	return compute()
}

// digest is a key for the values, which must be plain data.
func digest(values ...any) string {
	encoded, err := json.Marshal(values)
	if err != nil {
		encoded = fmt.Appendf(nil, "%v", values)
	}
	return lean.Hash(string(encoded))
}
