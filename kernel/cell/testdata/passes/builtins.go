package main

import (
	"fmt"
	"math"
)

func main() {
	z, n := 0.0, 3
	fmt.Println(min(z, -z), max(z, math.NaN()), min(n, 1, 2), max("a", fmt.Sprint(n)), min(float32(z), 0.1), max(n, 2.0))
	s := make([]int, 2, n)
	t := append(s, 1)
	u := append(t, 2, 3)
	t[0] = 9
	fmt.Println(s, t, u, cap(t), copy(u, u[1:]), u, append([]byte("a"), "bc"...), append([]int(nil), nil...) == nil)
	m := map[float64]int{1: 1, 2: 2, math.NaN(): 3}
	delete(m, 1)
	fmt.Println(len(m))
	clear(m)
	clear(t[:1])
	c := complex(float32(n), 2)
	fmt.Println(m, t, real(c), imag(c), *new([2]bool), *new(n + 1), cap(make(chan int, n)))
	defer func() { fmt.Println(recover()) }()
	_ = make([]int, n, n-1)
}
