package main

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
)

type ring[T any] struct{ buf []T }

func (r *ring[T]) add(v T)       { r.buf = append(r.buf, v); r.trim() }
func (r *ring[T]) trim()         { r.buf = r.buf[max(0, len(r.buf)-2):] }
func (r ring[T]) String() string { return fmt.Sprint("ring", r.buf) }

type metres float32

func (m metres) Abs() metres { return max(m, -m) }

func largest[T interface {
	cmp.Ordered
	Abs() T
}](xs ...T) T {
	return slices.MaxFunc(xs, func(a, b T) int { return cmp.Compare(a.Abs(), b.Abs()) })
}

func describe[T any](v T) any {
	type wrapper struct{ v T }
	switch any(v).(type) {
	case int:
		return "int"
	default:
		return wrapper{v}
	}
}

type failure struct{}

func (failure) Error() string { return "failed" }

func main() {
	var r ring[metres]
	for i := range 3 {
		r.add(metres(i))
	}
	fmt.Printf("%v %T %v %v %T\n", r, &r, largest[metres](1, -3, 2), describe(1), describe(r))
	m := map[string]metres{"b": 1, "a": 2}
	people := slices.SortedFunc(maps.Keys(m), func(a, b string) int { return cmp.Or(cmp.Compare(m[a], m[b]), cmp.Compare(a, b)) })
	fmt.Println(people, slices.Insert(people, 1, "x"), slices.Index(people, "a"), maps.Equal(m, maps.Clone(m)))
	next, stop := iter.Pull(slices.Values(people))
	fmt.Println(next())
	stop()
	fmt.Println(next())
	var p atomic.Pointer[ring[metres]]
	p.Store(&r)
	_, found := errors.AsType[failure](fmt.Errorf("%w", failure{}))
	fmt.Println(p.Load(), found, reflect.TypeFor[metres](), sync.OnceValue(r.String)())
}
