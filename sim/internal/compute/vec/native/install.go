package native

import (
	"sync"

	"piclab/internal/execmem"
)

var installed struct {
	sync.Mutex
	entries map[string]*byte
}

// Install puts code in memory that can be run and not written, and returns its first byte. The
// memory is never freed, but equal code shares it, and a formula's numbers are not in its code.
func Install(code []byte) (*byte, error) {
	installed.Lock()
	defer installed.Unlock()
	if entry := installed.entries[string(code)]; entry != nil {
		return entry, nil
	}
	mapped, err := execmem.Map(code)
	if err != nil {
		return nil, err
	}
	if installed.entries == nil {
		installed.entries = map[string]*byte{}
	}
	installed.entries[string(code)] = &mapped[0]
	return &mapped[0], nil
}
