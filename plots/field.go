package plots

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot/plotter"

	"piclab/sim/grid"
)

// Area is a rectangle over which to lay a field of your own. The zero Area puts the centres of the
// cells at 0, 1, 2 and so on.
type Area struct{ XMin, XMax, YMin, YMax float64 }

const maxCells = 1 << 24

// Sample returns the field of f at the centres of n × n cells of the area.
func (a Area) Sample(n int, f func(x, y float64) float64) plotter.GridXYZ {
	g := a.divide(n, n)
	if g.err == nil && f == nil {
		g.err = errors.New("is sampled from a nil function")
	}
	if g.err == nil {
		g.fill(func(i, j int) float64 { return f(g.X(i), g.Y(j)) })
	}
	return g
}

// Values returns the field that has z[i][j] in the ith cell of the area along x, and the jth along y.
func (a Area) Values(z [][]float64) plotter.GridXYZ {
	if len(z) == 0 {
		return a.divide(0, 0)
	}
	if i := slices.IndexFunc(z, func(row []float64) bool { return len(row) != len(z[0]) }); i >= 0 {
		return field{err: fmt.Errorf("is ragged: z[0] has %d values and z[%d] has %d", len(z[0]), i, len(z[i]))}
	}
	g := a.divide(len(z), len(z[0]))
	if g.err == nil {
		g.values = slices.Concat(z...)
	}
	return g
}

// Matrix returns the field that has row i and column j of m in the jth cell along x, and the ith along y, as
// NumPy's meshgrid has it. NaN is a gap.
func (a Area) Matrix(m mat.Matrix) plotter.GridXYZ {
	if v := reflect.ValueOf(m); m == nil || v.Kind() == reflect.Pointer && v.IsNil() {
		return field{err: errors.New("is a nil matrix")}
	}
	rows, columns := m.Dims()
	g := a.divide(columns, rows)
	if g.err == nil {
		g.gaps = true
		g.fill(func(i, j int) float64 { return m.At(j, i) })
	}
	return g
}

// divide returns a field that has no values yet.
func (a Area) divide(nx, ny int) field {
	if nx < 1 || ny < 1 || nx > maxCells/ny {
		return field{err: fmt.Errorf("has %d × %d values; it needs from 1 to %d in all", nx, ny, maxCells)}
	}
	if a == (Area{}) {
		a = Area{-0.5, float64(nx) - 0.5, -0.5, float64(ny) - 0.5}
	}
	if w, h := a.XMax-a.XMin, a.YMax-a.YMin; !finite(w+h) || w <= 0 || h <= 0 {
		return field{err: fmt.Errorf("cannot cover %+v: each Min must be below its Max", a)}
	}
	return field{area: a, nx: nx, ny: ny}
}

// field is values at the centres of equal cells.
type field struct {
	area   Area
	nx, ny int
	values []float64
	axes   []string // the names of x and y, for a field from a simulation
	name   string
	gaps   bool  // whether NaN marks a cell that has no value
	err    error // completes a sentence about the field
}

func (g field) Dims() (columns, rows int) { return g.nx, g.ny }
func (g field) Z(i, j int) float64        { return g.values[i*g.ny+j] }
func (g field) X(i int) float64           { return g.x(float64(i)) }
func (g field) Y(j int) float64           { return g.y(float64(j)) }

func (g *field) fill(z func(i, j int) float64) {
	g.values = make([]float64, g.nx*g.ny)
	for k := range g.values {
		g.values[k] = z(k/g.ny, k%g.ny)
	}
}

// transposed exchanges the axes of a field from a simulation.
func (g field) transposed() field {
	t, a := g, g.area
	t.area, t.nx, t.ny, t.axes = Area{a.YMin, a.YMax, a.XMin, a.XMax}, g.ny, g.nx, []string{g.axes[1], g.axes[0]}
	t.fill(func(i, j int) float64 { return g.Z(j, i) })
	return t
}

// newField returns a checked copy of z.
func newField(what string, z plotter.GridXYZ) (field, error) {
	g := copyField(z)
	if g.err != nil {
		return g, fmt.Errorf("%s %w", what, g.err)
	}
	if k := slices.IndexFunc(g.values, func(v float64) bool { return math.IsInf(v, 0) || math.IsNaN(v) && !g.gaps }); k >= 0 {
		return g, fmt.Errorf("%s is %g at (%g, %g)", what, g.values[k], g.X(k/g.ny), g.Y(k%g.ny))
	}
	return g, nil
}

func copyField(z plotter.GridXYZ) field {
	var from field
	switch z := z.(type) {
	case nil:
		return field{err: errors.New("is nil")}
	case field:
		return z
	case grid.Samples:
		if z.Size[2] > 1 {
			return field{err: fmt.Errorf("has %d layers; choose one with its Slice method", z.Size[2])}
		}
		if len(z.Values) < z.Size[0]*z.Size[1] {
			return field{err: fmt.Errorf("has %d values for a size of %v", len(z.Values), z.Size)}
		}
		from = field{axes: z.Axes[:2], name: z.Name, gaps: true}
	}
	nx, ny := z.Dims()
	if g := (Area{}).divide(nx, ny); g.err != nil {
		return g
	}
	x, evenX := edges(nx, z.X)
	y, evenY := edges(ny, z.Y)
	if !evenX || !evenY {
		return field{err: errors.New("is not evenly spaced in rising x and y")}
	}
	g := Area{x.lo, x.hi, y.lo, y.hi}.divide(nx, ny)
	g.axes, g.name, g.gaps = from.axes, from.name, from.gaps
	g.fill(z.Z)
	return g
}

// Masked returns z with a gap, which figures leave blank, in each cell whose centre is hidden.
// The values there may be anything. A simulation's fields come with their own gaps, as NaN.
func Masked(z plotter.GridXYZ, hidden func(x, y float64) bool) plotter.GridXYZ {
	g := copyField(z)
	if g.err == nil && hidden == nil {
		g.err = errors.New("is masked by a nil function")
	}
	if g.err != nil {
		return g
	}
	masked := g
	masked.gaps = true
	masked.fill(func(i, j int) float64 {
		if hidden(g.X(i), g.Y(j)) {
			return math.NaN()
		}
		if math.IsNaN(g.Z(i, j)) && !g.gaps && masked.err == nil {
			masked.err = fmt.Errorf("is NaN at (%g, %g), outside its mask", g.X(i), g.Y(j))
		}
		return g.Z(i, j)
	})
	return masked
}

// Inside returns z with gaps wherever a level set is not negative. A liquid's grid velocity goes on
// a little way into the air, and this cuts it off at the surface.
func Inside(z, level plotter.GridXYZ) plotter.GridXYZ {
	g, err := newField("has a level set that", level)
	if err != nil {
		return field{err: err}
	}
	return Masked(z, func(x, y float64) bool { return !(g.interpolate(x, y) < 0) })
}

// span returns the range of the values.
func (g field) span() span {
	s := emptySpan()
	for _, v := range g.values {
		if !math.IsNaN(v) {
			s = s.with(v)
		}
	}
	return s
}

// edges returns the outer edges of n cells with the given centres, and whether the cells are equal.
func edges(n int, centre func(int) float64) (span, bool) {
	first, step := centre(0), 1.0
	if n > 1 {
		step = (centre(n-1) - first) / float64(n-1)
	}
	even := step > 0
	for i := 0; i < n && even; i++ {
		even = math.Abs(centre(i)-first-float64(i)*step) <= 1e-3*step
	}
	return span{first - step/2, first + (float64(n)-0.5)*step}, even
}

// interpolate returns the value at a point, bilinearly. Past the outer centres it is constant.
// Beside a gap it is NaN.
func (g field) interpolate(x, y float64) float64 {
	locate := func(v, lo, hi float64, n int) (below, above int, t float64) {
		at := min(float64(n-1), max(0, (v-lo)/(hi-lo)*float64(n)-0.5))
		return int(at), min(int(at)+1, n-1), at - math.Floor(at)
	}
	i0, i1, s := locate(x, g.area.XMin, g.area.XMax, g.nx)
	j0, j1, t := locate(y, g.area.YMin, g.area.YMax, g.ny)
	return (1-s)*((1-t)*g.Z(i0, j0)+t*g.Z(i0, j1)) + s*((1-t)*g.Z(i1, j0)+t*g.Z(i1, j1))
}

// x and y return the position of a cell's centre. An index need not be whole.
func (g field) x(i float64) float64 {
	return g.area.XMin + (i+0.5)/float64(g.nx)*(g.area.XMax-g.area.XMin)
}
func (g field) y(j float64) float64 {
	return g.area.YMin + (j+0.5)/float64(g.ny)*(g.area.YMax-g.area.YMin)
}

// cover stretches the axes over a field. One from a simulation also names them and makes them equal.
func (f *Figure) cover(what string, g field) {
	if g.axes != nil {
		f.spatial(g.axes[0], g.axes[1])
	}
	f.numbers, f.flat = f.numbers+len(g.values), true
	a := g.area
	f.x.take(&f.plot.X, what, []float64{a.XMin, a.XMax}, false)
	f.y.take(&f.plot.Y, what, []float64{a.YMin, a.YMax}, false)
}
