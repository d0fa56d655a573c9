package main

import (
	"fmt"
)

var n int

func next() int { n++; return n }

func pairOf() (int, int) { return n, next() }

func say(s string, v int) int { fmt.Print(s); return v }

func main() {
	fmt.Println(n, next(), n, next())
	fmt.Println(n+next(), next()+n, []int{n, next()})
	fmt.Println(pairOf())
	n += next()
	a := make([]int, 20)
	a[n] = next()
	fmt.Println(n, a)
	m := map[int]int{say("a", 1): say("b", 2)}
	m[say("c", 1)], a[say("d", 0)] = say("e", 3), say("f", 4)
	fmt.Println(say("g", 0) > 0 && say("h", 1) > 0 || say("i", 1) > 0, m)
	c := make(chan int, 2)
	c <- 1
	c <- 2
	fmt.Println(<-c*10+<-c, len(a), func() int { a = nil; return 0 }())
}
