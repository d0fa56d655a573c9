package main

import (
	"fmt"
)

var a, b = b2() + 1, first

var first = 5

func b2() int { return b * 2 }

func init() { first++ }

func main() {
	fmt.Println(a, b, first)
	var fs []func() int
	var ps []*[2]int
	for i := 0; i < 3; i++ {
		var zeroed int
		zeroed += i
		pair := [2]int{i, zeroed}
		fs, ps = append(fs, func() int { i += 10; return i }), append(ps, &pair)
	}
	for k, f := range fs {
		fmt.Println(f(), f(), *ps[k])
	}
	x := 1
	if x := x + 1; x > 1 {
		x := x * 10
		fmt.Println(x)
	}
	var big [1000]float64
	copied, view := big, big[:]
	view[3] = 1
	fmt.Println(x, big[3], copied[3], big == copied)
}
