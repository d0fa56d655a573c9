package main

import (
	"fmt"
)

func drift(x, v float64) float64 { return x + v/2 }

func two() (int, error) { return 2, nil }

type link struct{ next *link }

func main() {
	x, v := 1.0, 2.0
	x, v = drift(x, v), drift(v, x)
	i, a := 0, []int{5, 6, 7}
	i, a[i] = 2, 9
	old := a
	a, a[1] = nil, 8
	fmt.Println(x, v, i, old, a)
	first := &link{&link{}}
	p := first
	p, p.next = p.next, nil
	fmt.Println(first.next == nil, p != first)
	m := map[string]float64{"p": 1836}
	var mass float64
	var ok bool
	for _, name := range []string{"p", "x"} {
		mass, ok = m[name]
		m[name]++
		fmt.Println(mass, ok, m)
	}
	var held any
	held, _ = two()
	i, err := two()
	s := "a"
	s += s
	i <<= 2
	fmt.Println(held, i, err, s)
}
