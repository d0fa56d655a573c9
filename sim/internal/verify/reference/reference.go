// Package reference gives tests the values of an independent NumPy
// implementation of the same methods, which is in tests/reference, and helpers to compare with them.
//
// All values are for 2D periodic grids, float64 and equal particle masses.
// Frequencies are in cycles per cell. "2x2" is particles.Regular(2), and
// "single_a,b" is one particle at that offset from the node. "poisson" has
// separation 0.39 and "poisson_half" 0.5, from other random numbers than ours.
package reference

import (
	_ "embed"
	"encoding/json"
	"math"
	"strings"
	"testing"

	"piclab/sim/internal/compute/vec"
)

//go:embed testdata/numbers.json
var numbers []byte

// Get decodes the value at a path of keys.
func Get[T any](t testing.TB, keys ...string) (value T) {
	t.Helper()
	raw := json.RawMessage(numbers)
	for _, key := range keys {
		var object map[string]json.RawMessage
		if err := json.Unmarshal(raw, &object); err != nil {
			t.Fatal(err)
		}
		raw = object[key]
	}
	if err := json.Unmarshal(raw, &value); err != nil {
		t.Fatalf("reference %v: %v", keys, err)
	}
	return value
}

// Near fails the test unless got is within tol of want.
func Near(t testing.TB, what string, got, want, tol float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tol) {
		t.Errorf("%s = %.15g, want %.15g within %.2g", what, got, want, tol)
	}
}

// Refused fails the test unless err mentions want.
func Refused(t testing.TB, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got the error %v, want one with %q", err, want)
	}
}

// Must returns v, and panics on an error.
func Must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// EachPath runs a subtest on every code path that the processor has.
func EachPath(t *testing.T, test func(t *testing.T)) {
	for _, path := range vec.Paths() {
		t.Run(path.Name(), func(t *testing.T) {
			t.Setenv(vec.Variable, path.Name())
			test(t)
		})
	}
}
