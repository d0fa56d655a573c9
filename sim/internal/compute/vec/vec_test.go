package vec

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"piclab/sim/internal/compute/poly"
)

type source struct{ *rand.Rand }

func (r source) values(n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.Float64() - 0.5
	}
	return x
}

func (r source) rows(n int) []Row {
	rows := NewRows(n)
	for i := range rows {
		copy(rows[i][:], r.values(Lanes))
	}
	return rows
}

func flatten(rows []Row) (values []float64) {
	for i := range rows {
		values = append(values, rows[i][:]...)
	}
	return values
}

// agree runs work with the same random numbers on every path.
func agree(t *testing.T, name string, work func(p Path, r source) []float64) {
	t.Helper()
	run := func(p Path) []float64 { return work(p, source{rand.New(rand.NewPCG(1, 2))}) }
	want := run(portable{})
	for _, p := range Paths() {
		if !slices.EqualFunc(run(p), want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 || math.IsNaN(a) && math.IsNaN(b) }) {
			t.Errorf("%s on %s differs from the portable path", name, p.Name())
		}
	}
}

func TestLocateStaysInsideTheGrid(t *testing.T) {
	for _, p := range Paths() {
		x, rows := [Lanes]float64{3.25, math.NaN(), math.Inf(1), math.Inf(-1), -1e300, 1e300, -2.5, 8}, NewRows(3)
		var at Indices
		p.Locate(&rows[0], &rows[1], &x, Axis{Shift: 1.5, Limit: 9.25, Stride: 10})
		p.Index(&at, &rows[1], &rows[2], &rows[1])
		if !slices.Equal(at[:8], []int32{80, 0, 180, 0, 0, 180, 0, 180}) || rows[0][0] != 0.25 || at[Lanes-1] != 20 {
			t.Errorf("%s: first nodes %v, distances %v", p.Name(), at[:8], rows[0][:8])
		}
	}
}

func TestRowArithmetic(t *testing.T) {
	for _, knot := range []float64{1, 0, 0.25} {
		table, _ := poly.Fit(3, 1e-13, func(t float64, v []float64) { v[0], v[1], v[2] = 2, math.Abs(t-knot), math.Exp(t) })
		agree(t, fmt.Sprint("Evaluate with ", table.Pieces, " pieces"), func(p Path, r source) []float64 {
			rows := r.rows(5)
			p.Evaluate(rows[1:], &rows[0], table)
			p.Divide(rows[1:3], &rows[3])
			return flatten(rows)
		})
	}
	for n := range Lanes + 1 {
		agree(t, "Load and Store", func(p Path, r source) []float64 {
			rows, array := r.rows(2), r.values(Lanes+2)
			p.Load(&rows[0], array[1:][:n])
			p.Store(array[1:][:n], &rows[1])
			return append(array, flatten(rows)...)
		})
	}
}

func TestGridLoops(t *testing.T) {
	const side = 9
	for width := 2; width <= MaxWidth; width++ {
		for _, n := range []int{1, 7, Lanes} {
			for shape := range Shape(shapes) {
				s := NewStencil(width, 2, side, side*side)
				agree(t, fmt.Sprint("width ", width), func(p Path, r source) []float64 {
					var at Indices
					for i := range at {
						at[i] = int32(r.IntN(side-width+1) + side*r.IntN(side-width+1))
					}
					const nodes = 40
					rows, field, sums := r.rows(nodes+2*s.Nodes()), r.values(2*side*side+1), r.values(4*side*side)
					var program Program
					var planes [2]Plane
					for layer := range planes {
						planes[layer] = Plane{Shape: shape, X: 0, Y: 12, Modes: [3]int{24 + layer, 26 + 10*layer, 27 + 10*layer}, Start: s.Start(layer), Layer: layer, Mass: 28, Nodes: nodes}
					}
					p.FitPlanes(rows, planes[:], field, &at, s)
					for _, plane := range planes {
						plane.Shape = min(shape, Graded)
						p.WeighPlane(rows, &plane, s)
					}
					p.Deposit(sums, rows[nodes:], &at, n, s)
					p.Fetch(rows[nodes:], field, &at, s)
					fetched := flatten(rows[:nodes+s.Nodes()])
					var terms []Product
					for i := range 6 {
						program.Sum(30+i, []int{29, None}[i%2], terms...)
						terms = append(terms, Product{i, nodes + i})
					}
					for i := range s.Nodes() {
						program.Weigh(nodes+2*i, Product{i % 7, 8}, []int{9, None}[i%2], []Product{{30, 31}, {32, 33}, {34, 35}}[:i%4]...)
					}
					p.Run(rows, &program)
					p.Deposit(sums, rows[nodes:], &at, n, s)
					return append(sums, fetched...)
				})
			}
		}
	}
}

func TestLaplacianLoops(t *testing.T) {
	const side = 23
	for dim := 2; dim <= 3; dim++ {
		for n := 1; n <= side-2; n++ {
			agree(t, fmt.Sprint(n, " cells in ", dim, "D"), func(p Path, r source) []float64 {
				size, at := side*3, side+side-1-n // the line ends at the halo, in the last row
				if dim == 3 {
					size, at = 3*size, at+size
				}
				m := Laplacian{Diagonal: r.values(size), Inverse: r.values(size), Stride: [3]int{1, side, 3 * side}}
				for a := range dim {
					m.Link[a] = r.values(size)
				}
				x, product := r.values(size), make([]float64, n+1)
				p.Relax(&m, x, r.values(size), at, n)
				p.Laplace(&m, product[:n], x, at, 1)
				return append(x, product...)
			})
		}
	}
}

func TestWholeArrayLoops(t *testing.T) {
	for _, n := range []int{0, 1, 31, 32, 77, 128} {
		for _, odd := range []float64{-3, math.NaN(), math.Inf(-1)} {
			for place := range n {
				agree(t, "Advance", func(p Path, r source) []float64 {
					u, dst := r.values(n), make([]float64, n+1)
					u[place] = odd
					top := p.Advance(dst[:n], r.values(n), u, 9, 2)
					if odd == -3 && top != 3 || odd != -3 && !math.IsNaN(top) {
						t.Errorf("%s: the largest of %d values, with %v at %d, is %v", p.Name(), n, odd, place, top)
					}
					return append(dst, p.MaxAbs(u))
				})
			}
		}
		for _, transpose := range []bool{false, true} {
			agree(t, "Butterflies", func(p Path, r source) []float64 {
				matrix := r.values(5 * (n + 3))
				p.Butterflies(matrix, n, n+3, []Butterfly{{[4]int32{0, 4, 2, 1}, 0.3, -0.7, 1.1}, {[4]int32{3, 1, 0, 2}, 2, 0.5, 0}}, transpose)
				return matrix
			})
		}
	}
}

// A plugin needs R15, and a processor with AVX2 alone has no registers past 15.
func TestAssemblyKeepsToItsRegisters(t *testing.T) {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	functions := strings.Split(string(text), "\n// func ")[1:]
	if len(functions) < 10 {
		t.Fatalf("found %d functions", len(functions))
	}
	wide := regexp.MustCompile(`\b([XY](1[6-9]|[23]\d)|Z\d+|K\d)\b|// Requires:.*AVX512`)
	for _, code := range functions {
		name, _, _ := strings.Cut(code, "(")
		if strings.Contains(code, "R15") || !strings.HasSuffix(name, "AVX512") && wide.MatchString(code) {
			t.Errorf("%s uses R15, or %q", name, wide.FindString(code))
		}
	}
}
