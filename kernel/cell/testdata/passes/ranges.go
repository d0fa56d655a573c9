package main

import (
	"fmt"
)

func main() {
	a := [3]int{1, 2, 3}
	for i, v := range a {
		a[2] = 9
		fmt.Print(i, v, " ")
	}
	for i, v := range &a {
		a[2] = 7
		fmt.Print(i, v, " ")
	}
	s := a[:]
	for i, v := range s {
		s = append(s, v)
		i += 5
		fmt.Print(i, " ")
	}
	var none *[2]int
	for i := range none {
		fmt.Print(i)
	}
	for i := range uint8(2) {
		fmt.Printf(" %T", i)
	}
	var at int
	var r rune
	for at, r = range "aπ\xffz" {
		fmt.Print(" ", at, r)
	}
	m, sum := map[int]int{1: 1, 2: 2, 3: 3}, 0
	for k, v := range m {
		sum += k * v
		delete(m, k)
	}
	c := make(chan int, 2)
	c <- 4
	close(c)
	for v := range c {
		sum += v
	}
	fmt.Println("", at, sum, len(m))
}
