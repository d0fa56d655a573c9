package main

import (
	"fmt"
	"unsafe"
)

type particle struct {
	tag  int8
	x, v float64
}

func size[T any]() uintptr { return unsafe.Sizeof(*new(T)) }

func main() {
	ps := []particle{{1, 2, 3}, {4, 5, 6}}
	words := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(ps))), 6)
	words[4] = 7
	v := (*float64)(unsafe.Add(unsafe.Pointer(&ps[0]), unsafe.Offsetof(ps[0].v)))
	fmt.Println(ps, *v, size[particle](), unsafe.String(unsafe.StringData("grid"), 3))
}
