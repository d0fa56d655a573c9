package main

import (
	"fmt"
	"iter"
	"strings"
)

func upTo(n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		defer fmt.Print("| ")
		for i := range n {
			if !yield(i) {
				return
			}
		}
	}
}

func find(product int) (int, int) {
rows:
	for r := range upTo(5) {
		for c := range upTo(5) {
			defer fmt.Print("d")
			switch {
			case c > r:
				continue rows
			case r*c == product:
				return r, c
			case r == 3:
				goto missing
			}
		}
	}
missing:
	return -1, -1
}

func main() {
	fmt.Println(find(2))
	fmt.Println(find(7))
	var keep []func() string
	for word := range strings.SplitSeq("a b c", " ") {
		if keep = append(keep, func() string { return word }); word == "b" {
			break
		}
	}
	fmt.Println(keep[0](), keep[1](), len(keep))
	defer func() { fmt.Println(recover()) }()
	for range func(yield func() bool) { yield(); yield() } {
		break
	}
}
