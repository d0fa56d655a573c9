package generic

import (
	"errors"
	"iter"
	"math/rand/v2"
	"reflect"
	"sync"
	"sync/atomic"
	"unsafe"
)

func ErrorsAsType[E error](err error) (target E, found bool) {
	found = errors.As(err, &target)
	return target, found
}

func ReflectTypeFor[T any]() reflect.Type { return reflect.TypeOf(new(T)).Elem() }

func ReflectTypeAssert[T any](v reflect.Value) (T, bool) {
	t, ok := v.Interface().(T)
	return t, ok
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

func RandN[I integer](n I) I {
	if n <= 0 {
		panic("invalid argument to N")
	}
	return I(rand.Uint64N(uint64(n)))
}

func SyncOnceValues[A, B any](f func() (A, B)) func() (A, B) {
	var a A
	var b B
	once := sync.OnceFunc(func() { a, b = f() })
	return func() (A, B) {
		once()
		return a, b
	}
}

func SyncOnceValue[T any](f func() T) func() T {
	var t T
	once := sync.OnceFunc(func() { t = f() })
	return func() T {
		once()
		return t
	}
}

// word is the one word that an atomic.Pointer consists of.
func word[T any](p *atomic.Pointer[T]) *unsafe.Pointer { return (*unsafe.Pointer)(unsafe.Pointer(p)) }

func AtomicPointerLoad[T any](p *atomic.Pointer[T]) *T { return (*T)(atomic.LoadPointer(word(p))) }

func AtomicPointerStore[T any](p *atomic.Pointer[T], to *T) {
	atomic.StorePointer(word(p), unsafe.Pointer(to))
}

func AtomicPointerSwap[T any](p *atomic.Pointer[T], to *T) *T {
	return (*T)(atomic.SwapPointer(word(p), unsafe.Pointer(to)))
}

func AtomicPointerCompareAndSwap[T any](p *atomic.Pointer[T], from, to *T) bool {
	return atomic.CompareAndSwapPointer(word(p), unsafe.Pointer(from), unsafe.Pointer(to))
}

func IterPull[V any](seq iter.Seq[V]) (func() (V, bool), func()) {
	next, stop := iter.Pull2(func(yield func(V, struct{}) bool) {
		seq(func(v V) bool { return yield(v, struct{}{}) })
	})
	return func() (V, bool) {
		v, _, ok := next()
		return v, ok
	}, stop
}

// IterPull2 runs seq on a goroutine that takes turns with the caller.
func IterPull2[K, V any](seq iter.Seq2[K, V]) (func() (K, V, bool), func()) {
	type turn struct {
		k        K
		v        V
		ok       bool
		panicked any
	}
	resume, turns := make(chan bool), make(chan turn)
	started, ended := false, false
	produce := func() {
		defer func() { turns <- turn{panicked: recover()} }()
		wanted := true
		seq(func(k K, v V) bool {
			if wanted {
				turns <- turn{k: k, v: v, ok: true}
				wanted = <-resume
			}
			return wanted
		})
	}
	advance := func(wanted bool) (t turn) {
		switch {
		case ended || !started && !wanted:
			ended = true
			return t
		case started:
			resume <- wanted
		default:
			started = true
			go produce()
		}
		t = <-turns
		if ended = !t.ok; t.panicked != nil {
			panic(t.panicked)
		}
		return t
	}
	return func() (K, V, bool) {
		t := advance(true)
		return t.k, t.v, t.ok
	}, func() { advance(false) }
}
