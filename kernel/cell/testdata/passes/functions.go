package main

import (
	"fmt"
)

func sumsq(xs ...float64) (s float64) {
	for _, x := range xs {
		s += x * x
	}
	return
}

func swapped(x int) (a, b int) {
	a, b = x, -x
	return b, a
}

func doubled(x int) (r int) {
	defer func() { r *= 2 }()
	return x + r
}

func unnamed() int {
	r := 1
	defer func() { r = 2; _ = recover() }()
	return r
}

func keeps(v *[2]int) (r [2]int) {
	r[0], r[1] = v[1], v[0]
	return
}

func adder(sum int) func(int) func() int {
	return func(x int) func() int { return func() int { sum += x; return sum } }
}

func main() {
	s := 1.0
	for range 2 {
		s = sumsq(s, 2)
	}
	v := [2]int{1, 2}
	v = keeps(&v)
	fmt.Println(swapped(1))
	add := adder(1)
	var fib func(int) int
	fib = func(n int) int {
		if n < 2 {
			return n
		}
		return fib(n-1) + fib(n-2)
	}
	fmt.Println(s, v, doubled(2), unnamed(), add(2)(), add(3)(), fib(10))
}
