package input

import (
	"encoding/binary"
	"math"
)

// A Scalar is a type of binary value.
type Scalar struct {
	Kind byte // 'f' for floating point, 'u' for unsigned, 'b' for Boolean and 'i' for signed
	Size int  // in bytes: 1, 2, 4 or 8
}

// Some scalars.
var (
	Float16, Float32, Float64 = Scalar{'f', 2}, Scalar{'f', 4}, Scalar{'f', 8}
	Int32, Uint32, Uint64     = Scalar{'i', 4}, Scalar{'u', 4}, Scalar{'u', 8}
)

const exact = 1 << 53 // the largest whole number up to which a float64 holds them all

// Rounding is the warning for a whole number that a float64 cannot hold.
const Rounding = "a whole number is beyond 2^53, and was rounded"

// Convert returns the value at the start of data.
func (r *Reader) Convert(s Scalar, order binary.ByteOrder, data []byte) float64 {
	var bits uint64
	switch s.Size {
	case 1:
		bits = uint64(data[0])
	case 2:
		bits = uint64(order.Uint16(data))
	case 4:
		bits = uint64(order.Uint32(data))
	default:
		bits = order.Uint64(data)
	}
	switch s {
	case Float64:
		return math.Float64frombits(bits)
	case Float32:
		return float64(math.Float32frombits(uint32(bits)))
	case Float16:
		return half(uint16(bits))
	}
	v := float64(bits)
	if s.Kind == 'i' {
		unused := 64 - 8*s.Size
		v = float64(int64(bits) << unused >> unused)
	}
	if math.Abs(v) >= exact {
		r.Warn(0, Rounding)
	}
	return v
}

// half decodes IEEE 754's binary16: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction.
func half(bits uint16) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// Product multiplies sizes, and stops just past the limit of any count. A negative size gives -1.
func Product(sizes ...int) int {
	product := 1.0
	for _, size := range sizes {
		if size < 0 {
			return -1
		}
		product = min(product*float64(size), MaxCount+1)
	}
	return int(product)
}
