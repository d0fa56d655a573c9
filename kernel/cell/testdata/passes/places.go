package main

import (
	"fmt"
)

type inner struct{ v [2]float64 }

type node struct {
	*inner
	grid [40][40]int
	next *node
}

func try(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func main() {
	n := &node{inner: &inner{}, next: &node{}}
	n.v[1], n.grid[3][4] = 2, 5
	p := &n.grid[3]
	p[4]++
	all := []node{*n}
	all[0].grid[3][4] *= 2
	fmt.Println(n.v, n.grid[3][4], all[0].grid[3][4], len(p), p[3:5], "héllo"[1:3], "abc"[len(all)])
	s, i := make([]int, 2, 4), 5
	try(func() { _ = s[i] })
	try(func() { s[i-6] = 0 })
	try(func() { _ = s[:i] })
	try(func() { _ = s[i-2 : 1] })
	try(func() { _ = s[:1:i] })
	try(func() { _ = "abc"[i:] })
	try(func() { _ = n.v[i] })
	try(func() { _ = n.next.v })
	try(func() { _ = *n.next.next })
	try(func() { var m map[int]int; m[0] = m[1] })
	try(func() { _ = map[any]int{}[s] })
}
