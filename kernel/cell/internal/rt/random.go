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
	generator    = rand.New(&randomSource)
)

// Seed makes the functions of math/rand and math/rand/v2 give cells a sequence that can be repeated.
func Seed(seed int64) {
	oldrand.Seed(seed) //nolint:staticcheck // it is the shared generator that must repeat
	mix := oldrand.New(oldrand.NewSource(seed))
	randomSource.mu.Lock()
	defer randomSource.mu.Unlock()
	randomSource.seeded = rand.NewPCG(mix.Uint64(), mix.Uint64()^uint64(seed))
}

// seededTwins are the functions of math/rand/v2 that obey Seed.
var seededTwins = map[string]any{
	"ExpFloat64": generator.ExpFloat64, "NormFloat64": generator.NormFloat64, "Float32": generator.Float32, "Float64": generator.Float64,
	"Int": generator.Int, "Int32": generator.Int32, "Int64": generator.Int64,
	"IntN": generator.IntN, "Int32N": generator.Int32N, "Int64N": generator.Int64N,
	"Uint": generator.Uint, "Uint32": generator.Uint32, "Uint64": generator.Uint64,
	"UintN": generator.UintN, "Uint32N": generator.Uint32N, "Uint64N": generator.Uint64N,
	"Perm": generator.Perm, "Shuffle": generator.Shuffle,
}

// seeded returns f, or if it is one of those functions, its twin.
func seeded(name string, f reflect.Value) reflect.Value {
	if short, ok := strings.CutPrefix(name, "math/rand/v2."); ok && seededTwins[short] != nil {
		return reflect.ValueOf(seededTwins[short])
	}
	return f
}
