package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

// item is a type for which nothing is compiled in.
type item float32

func odd(x item) bool { return x == 1 || x == 3 }

func coarse(a, b item) int { return cmp.Compare(math.Floor(float64(a)/2), math.Floor(float64(b)/2)) }

func main() {
	r := rand.New(rand.NewPCG(1, 2))
	draw := func() (s []item) {
		for range r.IntN(8) {
			s = append(s, []item{0, 1, 1, 2, 3, 4, 4, item(math.NaN())}[r.IntN(8)])
		}
		return s
	}
	for range 40 {
		given, u, x, k := draw(), draw(), item(r.IntN(5)), r.IntN(4)
		try := func(f func(s []item) any) {
			s := slices.Clip(slices.Clone(given))
			defer func() { fmt.Println("", recover() != nil, s) }()
			fmt.Print(f(s))
		}
		try(func(s []item) any { return slices.Collect(maps.Keys(maps.Collect(slices.All(s[:min(1, len(s))])))) })
		try(func(s []item) any { return slices.Concat(s, nil, u) })
		try(func(s []item) any { return slices.Repeat(s, k) })
		try(func(s []item) any { return slices.Collect(slices.Chunk(s, k)) })
		try(func(s []item) any { return slices.Clip(s[:k]) })
		try(func(s []item) any { return slices.Clone(s) == nil })
		try(func(s []item) any { return cap(slices.Grow(s, k-1)) >= len(s)+k-1 })
		try(func(s []item) any { return slices.Index(s, x) })
		try(func(s []item) any { return slices.IndexFunc(s, odd) })
		try(func(s []item) any { return slices.Contains(s, x) })
		try(func(s []item) any { return slices.ContainsFunc(s, odd) })
		try(func(s []item) any { return slices.Equal(s, u) })
		try(func(s []item) any { return slices.Compare(s, u) })
		try(func(s []item) any { return slices.Insert(s, k, u...) })
		try(func(s []item) any { return slices.Replace(s, k/2, k, u...) })
		try(func(s []item) any { return slices.Delete(s, k/2, k) })
		try(func(s []item) any { return slices.DeleteFunc(s, odd) })
		try(func(s []item) any { return slices.Compact(s) })
		try(func(s []item) any { return slices.CompactFunc(s, func(a, b item) bool { return a == b+1 }) })
		try(func(s []item) any { return slices.Max(s) })
		try(func(s []item) any { return slices.Min(s) })
		try(func(s []item) any { return slices.MaxFunc(s, coarse) })
		try(func(s []item) any { return slices.MinFunc(s, coarse) })
		try(func(s []item) any { return slices.IsSorted(s) })
		try(func(s []item) any { return slices.Sorted(slices.Values(s)) })
		try(func(s []item) any { return slices.SortedFunc(slices.Values(slices.Concat(s, u, s, u)), coarse) })
		try(func(s []item) any { return slices.SortedStableFunc(slices.Values(s), coarse) })
		try(func(s []item) any { return fmt.Sprint(slices.BinarySearch(slices.Sorted(slices.Values(s)), x)) })
		try(func(s []item) any { return maps.Collect(slices.Backward(s)) })
		try(func(s []item) any { return slices.Sorted(maps.Values(maps.Collect(slices.All(s)))) })
		try(func(s []item) any { return maps.Equal(maps.Collect(slices.All(s)), maps.Collect(slices.All(u))) })
		try(func(s []item) any { return cmp.Or(0, x, 3) })
		try(func(s []item) any { return cmp.Less(x, 2) })
		try(func(s []item) any { slices.Reverse(s); return nil })
		try(func(s []item) any {
			m := maps.Collect(slices.All(s))
			maps.Copy(m, maps.Collect(slices.All(u)))
			maps.DeleteFunc(m, func(_ int, v item) bool { return odd(v) })
			return m
		})
	}
}
