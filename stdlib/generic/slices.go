package generic

import (
	"iter"
	"math"
	"slices"
)

func SlicesAll[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := 0; i < len(s) && yield(i, s[i]); i++ {
		}
	}
}

func SlicesBackward[S ~[]E, E any](s S) iter.Seq2[int, E] {
	return func(yield func(int, E) bool) {
		for i := len(s) - 1; i >= 0 && yield(i, s[i]); i-- {
		}
	}
}

func SlicesValues[S ~[]E, E any](s S) iter.Seq[E] {
	return func(yield func(E) bool) {
		for i := 0; i < len(s) && yield(s[i]); i++ {
		}
	}
}

func SlicesChunk[S ~[]E, E any](s S, n int) iter.Seq[S] {
	if n <= 0 {
		panic("cannot be less than 1")
	}
	return func(yield func(S) bool) {
		for rest := s; len(rest) > 0; {
			k := min(n, len(rest))
			if !yield(rest[:k:k]) {
				return
			}
			rest = rest[k:]
		}
	}
}

func SlicesAppendSeq[S ~[]E, E any](s S, seq iter.Seq[E]) S {
	seq(func(e E) bool {
		s = append(s, e)
		return true
	})
	return s
}

func SlicesCollect[E any](seq iter.Seq[E]) []E { return slices.AppendSeq[[]E](nil, seq) }

func SlicesClip[S ~[]E, E any](s S) S { return s[:len(s):len(s)] }

func SlicesClone[S ~[]E, E any](s S) S {
	if s == nil {
		return nil
	}
	return append(make(S, 0), s...)
}

func SlicesGrow[S ~[]E, E any](s S, n int) S {
	if n < 0 {
		panic("cannot be negative")
	}
	if spare := cap(s) - len(s); spare < n {
		return append(s[:cap(s)], make(S, n-spare)...)[:len(s)]
	}
	return s
}

func SlicesConcat[S ~[]E, E any](parts ...S) S {
	total := 0
	for i := range parts {
		total += len(parts[i])
	}
	all := slices.Grow(S(nil), total)
	for i := range parts {
		all = append(all, parts[i]...)
	}
	return all
}

func SlicesRepeat[S ~[]E, E any](s S, count int) S {
	switch {
	case count < 0:
		panic("cannot be negative")
	case count > 0 && len(s) > math.MaxInt/count:
		panic("the result of (len(x) * count) overflows")
	}
	all := make(S, len(s)*count)
	for filled := copy(all, s); filled < len(all); filled *= 2 {
		copy(all[filled:], all[:filled])
	}
	return all
}

func SlicesIndexFunc[S ~[]E, E any](s S, match func(E) bool) int {
	for i, e := range s {
		if match(e) {
			return i
		}
	}
	return -1
}

func SlicesIndex[S ~[]E, E comparable](s S, v E) int {
	return slices.IndexFunc(s, func(e E) bool { return e == v })
}

func SlicesContains[S ~[]E, E comparable](s S, v E) bool { return slices.Index(s, v) != -1 }

func SlicesContainsFunc[S ~[]E, E any](s S, match func(E) bool) bool {
	return slices.IndexFunc(s, match) != -1
}

func SlicesEqualFunc[A ~[]E, B ~[]F, E, F any](a A, b B, equal func(E, F) bool) bool {
	same := len(a) == len(b)
	for i := 0; same && i < len(a); i++ {
		same = equal(a[i], b[i])
	}
	return same
}

func SlicesEqual[S ~[]E, E comparable](a, b S) bool {
	return slices.EqualFunc(a, b, func(x, y E) bool { return x == y })
}

func SlicesReverse[S ~[]E, E any](s S) {
	for i := range len(s) / 2 {
		s[i], s[len(s)-1-i] = s[len(s)-1-i], s[i]
	}
}

func SlicesReplace[S ~[]E, E any](s S, from, to int, with ...E) S {
	_ = s[from:to]
	tail := append(slices.Clone(with), s[to:]...)
	out := append(s[:from], tail...)
	if len(out) < len(s) {
		clear(s[len(out):])
	}
	return out
}

func SlicesInsert[S ~[]E, E any](s S, at int, with ...E) S {
	_ = s[at:]
	return slices.Replace(s, at, at, with...)
}

func SlicesDelete[S ~[]E, E any](s S, from, to int) S {
	_ = s[from:to:len(s)]
	return slices.Replace(s, from, to)
}

func SlicesDeleteFunc[S ~[]E, E any](s S, drop func(E) bool) S {
	kept := s[:0]
	for _, e := range s {
		if !drop(e) {
			kept = append(kept, e)
		}
	}
	clear(s[len(kept):])
	return kept
}

func SlicesCompactFunc[S ~[]E, E any](s S, equal func(E, E) bool) S {
	var before E
	first := true
	return slices.DeleteFunc(s, func(e E) bool {
		repeated := !first && equal(e, before)
		before, first = e, false
		return repeated
	})
}

func SlicesCompact[S ~[]E, E comparable](s S) S {
	return slices.CompactFunc(s, func(x, y E) bool { return x == y })
}
