package cell_test

import (
	"fmt"
	"strings"
	"testing"

	"piclab/kernel/cell"
)

// edges has, for each kind of number, the values at which operations change their ways.
const edges = `
type integer interface{ ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr }
type float interface{ ~float32 | ~float64 }
var wholes = []int64{0, 1, -1, 2, -2, 3, 7, 8, 31, 32, 63, 64, 65, 127, -128, 255, 32767, -32768, 1<<24 + 1, 1<<31 - 1, -1 << 31, 1<<32 - 1,
	1<<53 + 1, 1<<60 + 1<<36 + 1, math.MaxInt64, math.MinInt64, math.MinInt64 + 1025, -1000003}
var reals = []float64{0, math.Copysign(0, -1), 0.5, -0.5, 1.5, 2.5, -3.7, 0.1, 300, -300, 7e4, 3e9, -3e9, 5e9, 1 << 63, -1 << 63, 1e19, 2e19, 1e39,
	0.49999999999999994, 1<<52 - 0.5, 1<<52 + 1, 1e308, 5e-324, 1e-40, math.Inf(1), math.Inf(-1), math.NaN()}
var digest uint64
func count[T integer](xs ...T) { for _, x := range xs { digest = (digest^uint64(x))*1099511628211 + digest>>31 } }
func note[T float](xs ...T) { for _, x := range xs { if x != x { x = 9 }; count(math.Float64bits(float64(x))) } }
func test(bs ...bool) { for _, b := range bs { if b { count(1) } else { count(2) } } }
func convert[T integer | float](x T) {
	count(int64(int8(x)), int64(int16(x)), int64(int32(x)), int64(x), int64(uint8(x)), int64(uint16(x)), int64(uint32(x)), int64(uint64(x)))
	note(float64(x), float64(float32(x)))
}
func compare[T integer | float](x, y T) {
	test(x == y, x != y, x < y, x <= y, x > y, x >= y)
	if x == y { count(3) }; if !(x != y) { count(4) }; if x < y { count(5) }; if !(x <= y) { count(6) }; if 3 > x { count(7) }; if x >= 3 { count(8) }
}
func integers[T integer]() uint64 {
	for _, a := range wholes {
		x := T(a)
		convert(x)
		count(-x, ^x, x/1, x/2, x/3, x/7, x/64, x/100, x%1, x%2, x%3, x%10, x%64, x*8, x*0, 5-x, x<<1, x>>3, x<<63, x>>63, x<<64, x>>200)
		for _, b := range wholes {
			y := T(b)
			compare(x, y)
			count(x+y, x-y, x*y, x&y, x|y, x^y, x&^y, min(x, y), max(x, y), x<<uint64(y), x>>uint64(y), 1<<uint8(y))
			if y != 0 { count(x/y, x%y) }
		}
	}
	return digest
}
func floats[T float]() uint64 {
	for _, a := range reals {
		x := T(a)
		convert(x)
		note(-x, x/4, x/0.125, x/3, 0-x, x*1, x+0)
		note(math.Sqrt(a), math.Abs(a), math.Floor(a), math.Ceil(a), math.Trunc(a), math.Round(a), math.RoundToEven(a))
		test(math.IsNaN(a), math.Signbit(a), math.IsInf(a, 0), math.IsInf(a, 2), math.IsInf(a, -1))
		note(math.Inf(int(math.Float64bits(a)>>62) - 1))
		for _, b := range reals {
			y := T(b)
			compare(x, y)
			note(x+y, x-y, x*y, x/y, min(x, y), max(x, y))
			note(math.Min(a, b), math.Max(a, b), math.Copysign(a, b))
			count(math.Float64bits(min(a, b)), math.Float64bits(max(a, b)))
			u, v := complex(a, b), complex(b, 1.5)
			for _, z := range []complex128{u + v, u - v, u * v, u / v, -u, cmplx.Conj(u), complex128(complex64(u) * complex64(v)), complex128(complex64(v) / complex64(u))} {
				note(real(z), imag(z))
			}
			test(u == v, u != u, [2]float64{a, b} == [2]float64{b, a})
		}
	}
	return digest
}
func wide() uint64 {
	for _, x := range wholes { count(x/1000003, x%1000003, x/math.MaxInt64, x/(1<<62), x%(1<<62+1), x/-1, x%-1, x/-7, x/math.MinInt64, x+1<<40, x&(1<<32-1)) }
	return digest
}
func main() {
	fmt.Println(integers[int](), integers[int8](), integers[int16](), integers[int32]())
	fmt.Println(integers[uint](), integers[uint8](), integers[uint16](), integers[uint32](), wide())
	fmt.Println(floats[float64]())
	fmt.Println(floats[float32]())
}`

func TestOperatorsAtTheirEdges(t *testing.T) {
	source := "package main\nimport (\"fmt\"; \"math\"; \"math/cmplx\")\n" + edges
	want := compiled(t, source)
	inEachMode(t, func(t *testing.T) {
		if d := difference(newBook(t).printed(source), want); d != "" {
			t.Error(d)
		}
	})
}

// A call passes values in one of several ways, which depend on its signature. Each must give back what it was given.
func TestCallsKeepTheirArguments(t *testing.T) {
	values := map[string]string{
		"float64": "2.5", "float32": "0.1", "int": "-7", "int8": "-3", "uint32": "4e9", "bool": "true", "complex128": "1 + 2i", "string": `"ab"`,
		"geom.Vec": "geom.Vec{1, 2, 3}", "geom.Mat": "geom.Identity()", "[2]float64": "[2]float64{4, 5}", "[]float64": "[]float64{6}",
		"*[1]int": "&[1]int{8}", "any": "9", "struct{}": "struct{}{}", "[70]int": "[70]int{69: 1}", "[2]string": `[2]string{"c", "d"}`,
		"struct{ a int16; x float64 }": "struct{ a int16; x float64 }{-1, 2}",
	}
	var cells []string
	for a, x := range values {
		var source strings.Builder
		for b, y := range values {
			// reflect calls the cell's function from Go, and the cell calls Go through the function that reflect makes.
			fmt.Fprintf(&source, `{ var x %[1]s = %[3]s; var y %[2]s = %[4]s
	f := func(a %[1]s, b %[2]s) %[2]s { check(&a, &x); return b }
	z := f(x, y); check(&z, &y)
	z = viaGo(f).(func(%[1]s, %[2]s) %[2]s)(x, y); check(&z, &y) }
`, a, b, x, y)
		}
		cells = append(cells, "for range 1 {\n"+source.String()+"}")
	}
	for _, mode := range modes[:2] {
		t.Run(string(mode), func(t *testing.T) {
			t.Setenv(cell.LoopsVariable, string(mode))
			b := newBook(t)
			b.run(`checks := 0
func check(got, want any) { checks++; if !reflect.DeepEqual(got, want) { panic(fmt.Sprintf("%#v", reflect.ValueOf(got).Elem())) } }
func viaGo(f any) any { return reflect.MakeFunc(reflect.TypeOf(f), reflect.ValueOf(f).Call).Interface() }`)
			b.run(cells...)
			b.expect("checks", fmt.Sprint("=> ", 4*len(values)*len(values)))
		})
	}
}

// The tier has its own copy of the formulas of package geom.
func TestGeometryKeepsItsBits(t *testing.T) {
	const source = `package main
import ("fmt"; "math/rand/v2"; "piclab/sim/geom")
func main() {
	r := rand.New(rand.NewPCG(1, 2))
	vector := func() geom.Vec { return geom.Vec{r.NormFloat64(), r.NormFloat64(), r.NormFloat64()} }
	for range 20 {
		u, v, m, n := vector(), vector(), geom.Mat{vector(), vector(), vector()}, geom.Mat{vector(), vector(), vector()}
		fmt.Println(u.Add(v), u.Sub(v), u.Scale(v[0]), u.Dot(v), u.Cross(v), u.Outer(v), u.Norm(), geom.Identity())
		fmt.Println(m.Apply(u), m.T(), m.Add(n), m.Sub(n), m.Scale(v[0]), m.Mul(n), m.Dot(n), m.Trace(), m.Det(), m.Inverse())
	}
}`
	want := compiled(t, source)
	inEachMode(t, func(t *testing.T) {
		if d := difference(newBook(t).printed(source), want); d != "" {
			t.Error(d)
		}
	})
}
