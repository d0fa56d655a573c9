package plots

import (
	"errors"
	"fmt"
	"slices"
)

// Area is the rectangle that a field covers. A field z has z[i][j] at the centre of the ith cell
// along x and the jth along y. The zero Area puts z[i][j] at (i, j).
type Area struct{ XMin, XMax, YMin, YMax float64 }

const maxCells = 1 << 24

// Sample returns f at the centres of n × n cells of the area, as a field.
// It returns nil, which no figure accepts, unless n is from 1 to 4096.
func (a Area) Sample(n int, f func(x, y float64) float64) [][]float64 {
	if n < 1 || n > 4096 {
		return nil
	}
	g := field{area: a.orIndices(n, n), nx: n, ny: n}
	z := make([][]float64, n)
	for i := range z {
		z[i] = make([]float64, n)
		for j := range z[i] {
			z[i][j] = f(g.x(float64(i)), g.y(float64(j)))
		}
	}
	return z
}

func (a Area) orIndices(nx, ny int) Area {
	if a == (Area{}) {
		return Area{-0.5, float64(nx) - 0.5, -0.5, float64(ny) - 0.5}
	}
	return a
}

// field is a checked copy of a user's values.
type field struct {
	area   Area
	nx, ny int
	values []float64
}

func newField(what string, z [][]float64, a Area) (field, error) {
	if len(z) == 0 || len(z[0]) == 0 {
		return field{}, fmt.Errorf("%s has no values (Area.Sample takes from 1 to 4096 cells a side)", what)
	}
	g := field{nx: len(z), ny: len(z[0])}
	if g.nx*g.ny > maxCells {
		return field{}, fmt.Errorf("%s has %d × %d values; the limit is %d in all", what, g.nx, g.ny, maxCells)
	}
	g.area = a.orIndices(g.nx, g.ny)
	if w, h := g.area.XMax-g.area.XMin, g.area.YMax-g.area.YMin; !finite(w+h) || w <= 0 || h <= 0 {
		return field{}, fmt.Errorf("%s cannot cover %+v: each Min must be below its Max", what, a)
	}
	for i, row := range z {
		if len(row) != g.ny {
			return field{}, fmt.Errorf("%s is ragged: z[0] has %d values and z[%d] has %d", what, g.ny, i, len(row))
		}
		if err := checkValues(what, fmt.Sprintf("z[%d]", i), row); err != nil {
			return field{}, err
		}
	}
	g.values = slices.Concat(z...)
	return g, nil
}

func (g field) at(i, j int) float64 { return g.values[i*g.ny+j] }

// x and y return the position of a cell's centre. An index need not be whole.
func (g field) x(i float64) float64 {
	return g.area.XMin + (i+0.5)/float64(g.nx)*(g.area.XMax-g.area.XMin)
}
func (g field) y(j float64) float64 {
	return g.area.YMin + (j+0.5)/float64(g.ny)*(g.area.YMax-g.area.YMin)
}

// cover stretches the axes over an area.
func (f *Figure) cover(what string, a Area) {
	f.x.take(&f.plot.X, what, []float64{a.XMin, a.XMax}, false)
	f.y.take(&f.plot.Y, what, []float64{a.YMin, a.YMax}, false)
}

// ColorScatter marks the points, each in the colour of its value, with a colour bar.
func (f *Figure) ColorScatter(x, y, values []float64, scale ColorScale) *Figure {
	if err := errors.Join(checkPoints("", x, y), checkValues("a series", "values", values)); err != nil {
		return f.fail(err)
	}
	if len(values) != len(x) {
		return f.fail(fmt.Errorf("a series has %d points and %d values to colour them", len(x), len(values)))
	}
	bar, err := newColorBar(scale, emptySpan().with(values...))
	if err != nil {
		return f.fail(err)
	}
	f.add(series{x: x, y: y, values: slices.Clone(values), scale: bar, color: grey, guide: true, radius: radiusFor(len(x))})
	return f.each(func(f *Figure) { f.setScale(bar) })
}
