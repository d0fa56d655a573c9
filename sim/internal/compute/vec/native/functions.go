package native

import "math"

// Min returns the lesser value, or NaN if either is: one of the two orders then gives it.
func (b *Builder) Min(x, y Value) Value { return b.Do(or, b.Do(min2, x, y), b.Do(min2, y, x)) }

// Max returns the greater value, or NaN if either is.
func (b *Builder) Max(x, y Value) Value { return b.Do(or, b.Do(max2, x, y), b.Do(max2, y, x)) }

// Clamp returns the nearest number to x from 0 to limit, or 0 if x is NaN.
func (b *Builder) Clamp(x, limit Value) Value { return b.Do(min2, b.Do(max2, x, b.Number(0)), limit) }

// Abs returns the magnitude.
func (b *Builder) Abs(x Value) Value { return b.Do(and, x, b.bits(1<<63-1)) }

// polynomial is Horner's rule in x², on the even and the odd terms, which halves its latency.
func (b *Builder) polynomial(x Value, terms int, coefficient func(power int) float64) Value {
	square := b.Do(Mul, x, x)
	var sums [2]Value
	for power := terms - 1; power >= 0; power-- {
		if c, sum := b.Number(coefficient(power)), &sums[power%2]; *sum == 0 {
			*sum = c
		} else {
			*sum = b.Do(AddProduct, c, *sum, square)
		}
	}
	return b.Do(AddProduct, sums[0], sums[1], x)
}

// Log returns the logarithm, or NaN unless x is positive, finite and not subnormal. It writes x as
// 2^k m, with m within a factor of √2 of 1, and sums the series of 2 artanh((m - 1)/(m + 1)).
func (b *Builder) Log(x Value) Value {
	low, one := math.Float64bits(math.Sqrt2/2), b.Number(1)
	shifted := b.Do(addBits, x, b.bits(math.Float64bits(1)-low))
	m := b.Do(addBits, b.Do(and, shifted, b.bits(1<<52-1)), b.bits(low))
	k := b.Do(Sub, b.Do(or, b.Do(shiftDown, shifted), b.Number(1<<52)), b.Number(1<<52+1023))
	s := b.Do(Div, b.Do(Sub, m, one), b.Do(Add, m, one))
	sum := b.Do(Mul, s, b.polynomial(b.Do(Mul, s, s), 11, func(power int) float64 { return 2 / float64(2*power+1) }))
	sum = b.Do(AddProduct, b.Do(AddProduct, sum, k, b.Number(math.Ln2)), x, b.Number(0)) // NaN unless x is finite
	return b.Do(IfLess, x, b.Number(0x1p-1022), b.Number(math.NaN()), sum)
}

// Exp returns the exponential. It writes x as k ln 2 + r, and sums the series in r. Adding a large
// number rounds k, and leaves the exponent of 2^k in the low bits.
func (b *Builder) Exp(x Value) Value {
	const rounder, ln2High = 3<<51 + 1023, 0x1.62e42feep-1
	x = b.Do(min2, b.Number(710), b.Do(max2, b.Number(-709), x))
	power := b.Do(AddProduct, b.Number(rounder), x, b.Number(math.Log2E))
	k := b.Do(Sub, power, b.Number(rounder))
	r := b.Do(SubProduct, b.Do(SubProduct, x, k, b.Number(ln2High)), k, b.Number(math.Ln2-ln2High))
	return b.Do(Mul, b.polynomial(r, 14, func(power int) float64 { return 1 / math.Gamma(float64(power+1)) }), b.Do(shiftUp, power))
}
