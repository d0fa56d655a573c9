package generic

import (
	"iter"
	"maps"
)

func MapsAll[M ~map[K]V, K comparable, V any](m M) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for key, value := range m {
			if !yield(key, value) {
				break
			}
		}
	}
}

func MapsKeys[M ~map[K]V, K comparable, V any](m M) iter.Seq[K] {
	return func(yield func(K) bool) { maps.All(m)(func(key K, _ V) bool { return yield(key) }) }
}

func MapsValues[M ~map[K]V, K comparable, V any](m M) iter.Seq[V] {
	return func(yield func(V) bool) { maps.All(m)(func(_ K, value V) bool { return yield(value) }) }
}

func MapsInsert[M ~map[K]V, K comparable, V any](m M, seq iter.Seq2[K, V]) {
	seq(func(key K, value V) bool {
		m[key] = value
		return true
	})
}

func MapsCollect[K comparable, V any](seq iter.Seq2[K, V]) map[K]V {
	all := map[K]V{}
	maps.Insert(all, seq)
	return all
}

func MapsCopy[D ~map[K]V, S ~map[K]V, K comparable, V any](dst D, src S) {
	maps.Insert(dst, maps.All(src))
}

func MapsClone[M ~map[K]V, K comparable, V any](m M) M {
	if m == nil {
		return nil
	}
	return maps.Collect(maps.All(m))
}

func MapsDeleteFunc[M ~map[K]V, K comparable, V any](m M, drop func(K, V) bool) {
	for key, value := range m {
		if drop(key, value) {
			delete(m, key)
		}
	}
}

func MapsEqualFunc[A ~map[K]V, B ~map[K]W, K comparable, V, W any](a A, b B, equal func(V, W) bool) bool {
	same := len(a) == len(b)
	for key, v := range a {
		w, found := b[key]
		if same = same && found && equal(v, w); !same {
			break
		}
	}
	return same
}

func MapsEqual[A, B ~map[K]V, K, V comparable](a A, b B) bool {
	return maps.EqualFunc(a, b, func(v, w V) bool { return v == w })
}
