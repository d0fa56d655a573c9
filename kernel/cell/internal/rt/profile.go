package rt

import (
	"maps"
	"sync"

	"piclab/kernel/cell/internal/syntax"
)

// A Profile counts what a run leaves to the interpreter and to reflection. The nil Profile counts nothing.
type Profile struct {
	mu     sync.Mutex
	counts map[Slow]int
}

// Slow is a place that is not compiled, and the reason.
type Slow struct {
	At  syntax.Location
	Why string
}

func (p *Profile) note(at syntax.Location, why string) {
	if p == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.counts == nil {
		p.counts = map[Slow]int{}
	}
	p.counts[Slow{at, why}]++
}

// Counts returns how often each place has been reached.
func (p *Profile) Counts() map[Slow]int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return maps.Clone(p.counts)
}
