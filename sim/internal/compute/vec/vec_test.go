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

// Tables of one piece, of few and of many take different code.
func TestTablesAgree(t *testing.T) {
	for _, knot := range []float64{1, 0, 0.25, 1.0 / 64, 0.1} {
		table, _ := poly.Fit(5, 1e-13, func(t float64, v []float64) {
			v[0], v[1], v[2], v[3], v[4] = 2, math.Abs(t-knot), math.Exp(t), t*t-1, t*t*t
		})
		for _, p := range Paths() {
			m := Memory{Rows: source{rand.New(rand.NewPCG(1, 2))}.rows(1 + table.Rows())}
			copy(m.Rows[0][:], []float64{-0.5, 0.5, 0, knot - math.Floor(knot), -0.51, 0.51, math.NaN(), math.Inf(1)})
			var code []Instruction
			for row := range int32(table.Rows()) {
				code = append(code, Instruction{Op: OpLoad, Store: None, Fetch: None}, Instruction{OpTable, 0, row, 1 + row, None, table})
			}
			p.Compile(code, 0, all).Run(&m)
			for row := range table.Rows() {
				for lane, x := range m.Rows[0][:Lanes] {
					if got := m.Rows[1+row][lane]; math.Abs(x) < 1 && !(math.Abs(got-table.At(row, x)) < 1e-12) {
						t.Errorf("%s, %d pieces: row %d at %v is %v, not %v", p.Name(), table.Pieces, row, x, got, table.At(row, x))
					}
				}
			}
		}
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
					var first Row
					for i := range at {
						first[i] = float64(r.IntN(side-width+1) + side*r.IntN(side-width+1))
					}
					p.Index(&at, &first)
					const nodes = 40
					rows, field, sums := r.rows(nodes+s.Nodes()), r.values(2*side*side+1), make([]Quad, 2*side*side)
					var planes [2]Plane
					for layer := range planes {
						planes[layer] = Plane{Shape: shape, X: 0, Y: 12, Modes: [3]int{24 + layer, 26 + 10*layer, 27 + 10*layer}, Start: s.Start(layer)}
					}
					p.FitPlanes(rows, planes[:], field, &at, s)
					p.Fetch(rows[nodes:], field, &at, s)
					var deposit [][4]int
					for i := range s.Nodes() {
						deposit = append(deposit, [4]int{nodes + i, i % 7, 24, 8})
					}
					p.Deposit(sums, rows, &Deposit{Nodes: deposit}, new(Terms), &at, n, s)
					values := flatten(rows)
					for _, sum := range sums {
						values = append(values, sum[:]...)
					}
					return values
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
