// Package memo keeps the results of costly set-ups, so that many small simulations share them.
package memo

import "sync"

// A Cache may be used from several goroutines at once. When it has Limit entries it starts afresh.
type Cache[K comparable, V any] struct {
	Limit int

	mu      sync.Mutex
	entries map[K]V
}

// Get returns the value for a key, which it takes from compute if it has none. Callers share the value.
func (c *Cache[K, V]) Get(key K, compute func() V) V {
	c.mu.Lock()
	value, ok := c.entries[key]
	c.mu.Unlock()
	if ok {
		return value
	}
	value = compute()

	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil || len(c.entries) >= c.Limit {
		c.entries = map[K]V{}
	}
	c.entries[key] = value
	return value
}
