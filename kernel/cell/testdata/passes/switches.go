package main

import (
	"fmt"
)

type uniform float64

func say(x int) int { fmt.Print(x, " "); return x }

func main() {
	for _, x := range []int{-3, 0, 4} {
		switch {
		default:
			fmt.Println("inside")
		case x < 0, x > 1:
			fmt.Println("outside")
		}
		switch y := x; say(y) {
		case say(-3), say(9):
			fallthrough
		default:
			fmt.Println("low")
		case say(4):
			fmt.Println("high")
		}
	}
	for _, v := range []any{uniform(1), 1.0, nil, []uniform{2}, fmt.Errorf("e"), 'x'} {
		switch w := v.(type) {
		case uniform:
			fmt.Println("uniform", w*2)
		case float64, nil:
			fmt.Printf("%T\n", w)
		case []uniform:
			fmt.Println(w[0])
		case error:
			fmt.Println(w.Error())
		default:
			fmt.Println("other", w)
		}
	}
	c := make(chan uniform, 1)
	var none chan int
	for range 3 {
		select {
		case c <- 2:
			fmt.Println("sent")
		case none <- 1:
		default:
			fmt.Println("full")
		}
	}
	close(c)
	for range 2 {
		select {
		case <-none:
		case v, ok := <-c:
			fmt.Println(v, ok)
		}
	}
}
