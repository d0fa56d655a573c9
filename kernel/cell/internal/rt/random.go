package rt

import (
	oldrand "math/rand"
	"math/rand/v2"
	"reflect"
	"strings"
	"sync"
)

// seedable is the source behind the functions of math/rand/v2, whose own cannot be seeded.
type seedable struct {
	mu     sync.Mutex
	seeded *rand.PCG // nil until Seed is called
}

func (s *seedable) Uint64() uint64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.seeded == nil {
		return rand.Uint64()
	}
	return s.seeded.Uint64()
}

var (
	randomSource seedable
	generator    = reflect.ValueOf(rand.New(&randomSource))
)

// Seed makes the functions of math/rand and math/rand/v2 give cells a sequence that can be repeated.
func Seed(seed int64) {
	oldrand.Seed(seed) //nolint:staticcheck // it is the shared generator that must repeat
	mix := oldrand.New(oldrand.NewSource(seed))
	randomSource.mu.Lock()
	defer randomSource.mu.Unlock()
	randomSource.seeded = rand.NewPCG(mix.Uint64(), mix.Uint64()^uint64(seed))
}

// seeded returns f, or if it is one of those functions of math/rand/v2, its twin that obeys Seed.
func seeded(name string, f reflect.Value) reflect.Value {
	if short, ok := strings.CutPrefix(name, "math/rand/v2."); ok {
		if method := generator.MethodByName(short); method.IsValid() {
			return method
		}
	}
	return f
}
