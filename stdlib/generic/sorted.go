package generic

import (
	"cmp"
	"iter"
	"slices"
	"sort"
)

func CmpLess[T cmp.Ordered](x, y T) bool {
	return x < y || x != x && y == y // A NaN differs from itself, and sorts first.
}

func CmpCompare[T cmp.Ordered](x, y T) int {
	switch {
	case cmp.Less(x, y):
		return -1
	case cmp.Less(y, x):
		return 1
	}
	return 0
}

func CmpOr[T comparable](values ...T) (zero T) {
	for _, v := range values {
		if v != zero {
			return v
		}
	}
	return zero
}

// SlicesSortFunc leaves ties as slices.SortFunc does, since sort.Slice is the same algorithm.
func SlicesSortFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.Slice(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSortStableFunc[S ~[]E, E any](s S, compare func(a, b E) int) {
	sort.SliceStable(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesSort[S ~[]E, E cmp.Ordered](s S) {
	sort.Slice(s, func(i, j int) bool { return cmp.Less(s[i], s[j]) })
}

func SlicesSorted[E cmp.Ordered](seq iter.Seq[E]) []E {
	all := slices.Collect(seq)
	slices.Sort(all)
	return all
}

func SlicesSortedFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	all := slices.Collect(seq)
	slices.SortFunc(all, compare)
	return all
}

func SlicesSortedStableFunc[E any](seq iter.Seq[E], compare func(E, E) int) []E {
	all := slices.Collect(seq)
	slices.SortStableFunc(all, compare)
	return all
}

func SlicesIsSortedFunc[S ~[]E, E any](s S, compare func(a, b E) int) bool {
	return sort.SliceIsSorted(s, func(i, j int) bool { return compare(s[i], s[j]) < 0 })
}

func SlicesIsSorted[S ~[]E, E cmp.Ordered](s S) bool { return slices.IsSortedFunc(s, cmp.Compare[E]) }

func SlicesBinarySearchFunc[S ~[]E, E, T any](s S, target T, compare func(E, T) int) (int, bool) {
	at := sort.Search(len(s), func(i int) bool { return compare(s[i], target) >= 0 })
	return at, at < len(s) && compare(s[at], target) == 0
}

func SlicesBinarySearch[S ~[]E, E cmp.Ordered](s S, target E) (int, bool) {
	return slices.BinarySearchFunc(s, target, cmp.Compare[E])
}

func SlicesCompareFunc[A ~[]E, B ~[]F, E, F any](a A, b B, compare func(E, F) int) int {
	for i := range min(len(a), len(b)) {
		if order := compare(a[i], b[i]); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

func SlicesCompare[S ~[]E, E cmp.Ordered](a, b S) int {
	return slices.CompareFunc(a, b, cmp.Compare[E])
}

func SlicesMax[S ~[]E, E cmp.Ordered](s S) E {
	return fold("slices.Max", s, func(best, e E) E { return max(best, e) })
}

func SlicesMin[S ~[]E, E cmp.Ordered](s S) E {
	return fold("slices.Min", s, func(best, e E) E { return min(best, e) })
}

func SlicesMaxFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return extreme("slices.MaxFunc", s, func(e, best E) bool { return compare(e, best) > 0 })
}

func SlicesMinFunc[S ~[]E, E any](s S, compare func(a, b E) int) E {
	return extreme("slices.MinFunc", s, func(e, best E) bool { return compare(e, best) < 0 })
}

func extreme[E any](caller string, s []E, beats func(e, best E) bool) E {
	return fold(caller, s, func(best, e E) E {
		if beats(e, best) {
			return e
		}
		return best
	})
}

func fold[E any](caller string, s []E, combine func(sofar, e E) E) E {
	if len(s) == 0 {
		panic(caller + ": empty list")
	}
	result := s[0]
	for _, e := range s[1:] {
		result = combine(result, e)
	}
	return result
}
