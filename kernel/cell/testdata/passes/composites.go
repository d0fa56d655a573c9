package main

import (
	"fmt"
	"image"
)

type vec struct{ x, y float64 }

type list []*vec

func main() {
	v := vec{1, 2}
	v = vec{v.y, v.x}
	a := [2]int{1, 2}
	a = [2]int{a[1], a[0]}
	fmt.Println(v, a, [...]string{2: "c", "d", 0: "a"}, []float32{3: 0.1}, *list{{y: 3}}[0], map[vec][]int{{1, 2}: {3}})
	fmt.Println(image.Rectangle{Max: image.Point{2, 3}}, &[]int{1}, &map[int]any{1: nil}, struct {
		vec
		_ int
	}{v, 0})
	var tables [][]int
	for i := range 2 {
		t := []int{1, 2}
		t[i] = 0
		tables = append(tables, t)
	}
	fmt.Println(tables)
}
