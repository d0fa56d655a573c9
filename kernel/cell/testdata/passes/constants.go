package main

import (
	"fmt"
	"math"
	"time"
)

const (
	huge  = 1 << 200
	third = 1.0 / 3
	cells = 9
)

type Level uint8

const (
	Low Level = 1 << (2 * iota)
	Mid
	High
)

func scaled[T int | uint64 | float32 | complex128](x T) T { return x*T(3/2) + 7/2 }

func main() {
	t, n := 2.0, 70
	var e float64 = 3 / 2
	fmt.Println(e, 1/2*t, 3/2*t, 3/2.0*t, cells/2*t, float64(cells/2), huge>>198, huge/(huge/4.0))
	fmt.Println(float32(third), third, float32(16777217), 0.1+0.2 == 0.3, t/20+0.2 == 0.3, math.Signbit(-0.0))
	fmt.Println(uint64(math.MaxUint64), math.MinInt64, math.SmallestNonzeroFloat64, High, ^Low, 'a'*1.0, 2i*2i)
	fmt.Println(int64(1)<<n, uint8(1)<<(n-63), 1.0<<(n-68) == n-66, -5>>1, 1500*time.Millisecond/4)
	fmt.Println(scaled(2), scaled[uint64](2), scaled[float32](0.5), scaled(1i), len([3]int{}), len("π"))
	fmt.Printf("%T %T %T %T %T\n", 'a', 1.0, 1<<3.0, 'a'+1, Mid)
}
