package generic

import (
	"cmp"
	"reflect"
	"slices"
)

// Compiled returns the instance of a twin that has exactly the type t, if it is one of the common
// ones that are compiled in, and else the zero Value.
func Compiled(twin string, t reflect.Type) reflect.Value {
	for _, instances := range compiled {
		if f, ok := instances[twin]; ok && reflect.TypeOf(f) == t {
			return reflect.ValueOf(f)
		}
	}
	return reflect.Value{}
}

var compiled = []map[string]any{instances[float64](), instances[int](), instances[string]()}

func instances[E cmp.Ordered]() map[string]any {
	return map[string]any{
		"SlicesBinarySearch": slices.BinarySearch[[]E],
		"SlicesContains":     slices.Contains[[]E],
		"SlicesEqual":        slices.Equal[[]E],
		"SlicesIndex":        slices.Index[[]E],
		"SlicesIsSorted":     slices.IsSorted[[]E],
		"SlicesMax":          slices.Max[[]E],
		"SlicesMin":          slices.Min[[]E],
		"SlicesReverse":      slices.Reverse[[]E],
		"SlicesSort":         slices.Sort[[]E],
	}
}
