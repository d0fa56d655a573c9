package main

import (
	"fmt"
	"math"
)

type flag bool

func main() {
	i8, u8, f32, z := int8(-128), uint8(200), float32(0.1), 0.0
	fmt.Println(-i8, i8/-1, i8-1, i8>>9, u8+u8, u8<<1, ^u8, -u8, u8&^9, i8%3, f32*f32+f32, 1/f32)
	nan := z / z
	fmt.Println(nan < 1, nan >= 1, !(nan < 1), nan == nan, nan != nan, math.Signbit(-z), -1/z)
	if !(nan < 1) && !(nan >= 1) {
		fmt.Println("unordered")
	}
	for nan < 1 || nan >= 1 {
		panic("ordered")
	}
	var f flag = u8 > 1
	c := complex(f32, 1)
	fmt.Printf("%T %v %v %v\n", f, !f || f, c*c/(c+1), "a"+fmt.Sprint(i8) < "b")
	type key struct {
		x float64
		s string
	}
	var e error
	fmt.Println(key{1, "a"} == key{1, "a"}, [1]float64{nan} == [1]float64{nan}, any(1) == any(int8(1)), any(key{}) == key{}, e == nil)
	defer func() { fmt.Println(recover()) }()
	fmt.Println(1 / int(z))
}
