// Command gen writes the assembly of package vec. Each loop is written once,
// over the vector width. It is a module of its own so that piclab does not
// depend on avo.
package main

import "github.com/mmcloughlin/avo/build"

// These mirror the constants of package vec.
const (
	lanes    = 64
	rowBytes = (lanes + 8) * 8
	maxWidth = 6
)

var shapes = []string{"Flat", "Graded", "Ramp"}

func main() {
	build.ConstraintExpr("amd64")
	for _, v := range []isa{{"AVX512", 8}, {"AVX2", 4}} {
		v.index()
		v.interleave()
		v.fetch()
		for width := 2; width <= maxWidth; width++ {
			for _, shape := range shapes {
				plane{v, width, shape}.fit()
			}
		}
		v.advance()
		v.maxAbs()
		v.butterflies("butterflies")
		v.butterflies("transposed")
		v.dense()
		v.links()
		for dim := 2; dim <= 3; dim++ {
			v.relax(dim)
			v.laplace(dim)
		}
	}
	for width := 2; width <= maxWidth; width++ {
		for _, shape := range shapes {
			spread{width, 2, shape}.write()
			spread{width, 3, shape}.write()
		}
	}
	deposit()
	show()
	separate()
	enter()
	build.Generate()
}
