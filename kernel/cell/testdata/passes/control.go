package main

import (
	"fmt"
)

func main() {
	n := 0
again:
	if n++; n < 3 {
		goto again
	} else if n == 3 {
		fmt.Println("three")
	} else {
		fmt.Println("more")
	}
outer:
	for r := 0; ; r++ {
		for c := range 200 {
			switch {
			case c > r:
				continue outer
			case r*c == 150:
				break outer
			case c%2 == 0:
				break
			default:
				n++
			}
		}
	}
	for n > 10 {
		n /= 3
	}
	fmt.Println(n)
}
