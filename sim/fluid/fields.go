package fluid

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/spline"
)

// A cell is one of the domain's, or of the margin beyond a wall.
type cell [3]int

func (c cell) next(axis, by int) cell {
	c[axis] += by
	return c
}

func (f *Sim) index(c cell) int { return f.domain.Index(c[0], c[1], c[2]) }

// Vorticity returns its z component, ∂v/∂x - ∂u/∂y, at the cells' centres, by the
// central differences of Ding 2019, §3.5.2. Like the other fields, it is NaN in cells
// that hold no fluid.
func (f *Sim) Vorticity() grid.Samples {
	return f.sample("vorticity", func(c cell) float64 { return f.curl(c)[2] })
}

// VorticityAbout returns the component along an axis, 0, 1 or 2.
func (f *Sim) VorticityAbout(axis int) (grid.Samples, error) {
	if axis < 0 || axis > 2 {
		return grid.Samples{}, fmt.Errorf("axis %d does not exist; use 0, 1 or 2", axis)
	}
	return f.sample(fmt.Sprintf("%c vorticity", "xyz"[axis]), func(c cell) float64 { return f.curl(c)[axis] }), nil
}

// Enstrophy returns the mean of |∇ × v|² over the cells that hold fluid. It is half the
// E_vort of Ding 2019, §3.5.2.
func (f *Sim) Enstrophy() float64 {
	sum, count := 0.0, 0.0
	f.eachWet([3]int{}, f.grid.Cells(), func(c cell) {
		w := f.curl(c)
		sum, count = sum+w.Dot(w), count+1
	})
	return sum / max(1, count)
}

// Circulation returns the integral of the vorticity's z component over the cells whose
// centres are in a window. In 3D, a window with no depth takes in all z.
func (f *Sim) Circulation(window geom.Box) (float64, error) {
	lo, hi := [3]int{}, f.grid.Cells()
	for a := range min(f.grid.Dim(), window.Dim()) {
		from, to := (window.Min[a]-f.grid.Domain().Min[a])/f.grid.Dx()-0.5, (window.Max[a]-f.grid.Domain().Min[a])/f.grid.Dx()-0.5
		if from, to = max(0, math.Ceil(from)), min(float64(hi[a]), math.Floor(to)+1); !(from < to) {
			return 0, fmt.Errorf("the window from %s to %s holds no cell's centre; put it in the domain, with Max above Min", f.place(window.Min), f.place(window.Max))
		}
		lo[a], hi[a] = int(from), int(to)
	}
	sum := 0.0
	f.eachWet(lo, hi, func(c cell) { sum += f.curl(c)[2] })
	return sum * math.Pow(f.grid.Dx(), float64(f.grid.Dim())), nil
}

// Speed returns the magnitude of the velocity at the cells' centres.
func (f *Sim) Speed() grid.Samples {
	return f.sample("speed", func(c cell) float64 {
		return geom.Vec{f.centred(c, 0), f.centred(c, 1), f.centred(c, 2)}.Norm()
	})
}

// Divergence returns the discrete divergence at the cells' centres. A face that an
// obstacle cuts counts for its open share. A collocated flow has a weak divergence at each node,
// and a cell shows the largest at its corners.
func (f *Sim) Divergence() grid.Samples {
	return f.sample("divergence", f.method.divergence)
}

// Pressure returns that of the last step at the cells' centres. It is zero at outlets and
// free surfaces, and has zero mean in a region with neither.
func (f *Sim) Pressure() grid.Samples {
	return f.sample("pressure", func(c cell) float64 { return f.method.Pressure(f.index(c)) })
}

// Smoke returns the density of the case's smoke at the cells' centres, which is zero if it has none.
func (f *Sim) Smoke() grid.Samples {
	return f.sample("smoke", func(c cell) float64 {
		if f.smoke == nil {
			return 0
		}
		return f.smoke.Density[f.index(c)]
	})
}

// Solid returns a level set of the obstacles at the cells' centres, negative inside them.
func (f *Sim) Solid() grid.Samples {
	if m, ok := f.method.(*staggered); ok {
		m.Resample()
	}
	return f.levelSet("solid", f.domain.Solid)
}

// Liquid returns a level set of the fluid at the cells' centres, negative inside it. Near a
// free surface it is the distance from it. It is positive deep in an obstacle.
func (f *Sim) Liquid() grid.Samples { return f.levelSet("liquid", f.method.Level) }

// Extent returns the least box that holds the fluid, up to its free surface. Spray too
// thin to fill half a cell does not count, except in a collocated flow. With no fluid, it is the zero box.
func (f *Sim) Extent() (box geom.Box) {
	first, n := true, f.grid.Cells()
	f.eachWet([3]int{}, n, func(c cell) {
		level := f.method.Level(f.index(c))
		for a := range f.grid.Dim() {
			for _, by := range [2]int{-1, 1} {
				near, reach := c.next(a, by), 0.5
				if beyond := f.method.Level(f.index(near)); beyond >= 0 && f.method.HasRoom(f.index(near)) {
					reach = level / (level - beyond)
				}
				x := f.grid.Domain().Min[a] + f.grid.Dx()*max(0, min(float64(n[a]), float64(c[a])+0.5+float64(by)*reach))
				if first && by < 0 {
					box.Min[a], box.Max[a] = x, x
				}
				box.Min[a], box.Max[a] = min(box.Min[a], x), max(box.Max[a], x)
			}
		}
		first = false
	})
	return box
}

func (f *Sim) levelSet(name string, level func(index int) float64) grid.Samples {
	s := f.newSamples(name)
	for i := range s.Values {
		s.Values[i] = f.grid.Dx() * level(f.domain.Index(f.grid.Cell(i)))
	}
	return s
}

func (f *Sim) newSamples(name string) grid.Samples {
	return grid.NewSamples(name, f.grid, geom.Vec{0.5, 0.5, 0.5 * float64(f.grid.Dim()-2)})
}

func (f *Sim) sample(name string, value func(c cell) float64) grid.Samples {
	s := f.newSamples(name)
	for i := range s.Values {
		s.Values[i] = math.NaN()
	}
	f.eachWet([3]int{}, f.grid.Cells(), func(c cell) { s.Values[f.grid.Index(c[0], c[1], c[2])] = value(c) })
	return s
}

func (f *Sim) eachWet(lo, hi [3]int, visit func(c cell)) {
	for k := lo[2]; k < hi[2]; k++ {
		for j := lo[1]; j < hi[1]; j++ {
			for i := lo[0]; i < hi[0]; i++ {
				if c := (cell{i, j, k}); f.method.Wet(f.index(c)) {
					visit(c)
				}
			}
		}
	}
}

// centred returns a velocity component at a cell's centre.
func (f *Sim) centred(c cell, a int) float64 {
	if a == f.grid.Dim() {
		return 0
	}
	return f.method.centred(c, a)
}

func (f *Sim) curl(c cell) geom.Vec {
	var gradient geom.Mat
	for a := range f.grid.Dim() {
		for b := range f.grid.Dim() {
			if a != b {
				gradient[a][b] = (f.centred(c.next(b, 1), a) - f.centred(c.next(b, -1), a)) / (2 * f.grid.Dx())
			}
		}
	}
	return curl(gradient)
}

func curl(g geom.Mat) geom.Vec {
	return geom.Vec{g[2][1] - g[1][2], g[0][2] - g[2][0], g[1][0] - g[0][1]}
}

// kernelGradient returns Σ u_i ∇w_i for one component, at a position in cells.
func kernelGradient(kernel spline.Kernel, u *grid.Field, component int, x geom.Vec) (gradient geom.Vec) {
	g := u.Grid()
	var first [3]int
	width, w, slope := [3]int{1, 1, 1}, [3][8]float64{2: {1}}, [3][8]float64{}
	for a, offset := range g.Offset(component) {
		if a == g.Dim() {
			break
		}
		first[a], width[a] = int(math.Floor(x[a]-offset-kernel.Radius()))+1, kernel.Width()
		for i := range width[a] {
			r := x[a] - offset - float64(first[a]+i)
			w[a][i], slope[a][i] = kernel.Weight(r), kernel.Gradient(r)/g.Dx()
		}
	}
	for k := range width[2] {
		for j := range width[1] {
			for i := range width[0] {
				v := u.At(component, first[0]+i, first[1]+j, first[2]+k)
				gradient = gradient.Add(geom.Vec{slope[0][i] * w[1][j] * w[2][k], w[0][i] * slope[1][j] * w[2][k], w[0][i] * w[1][j] * slope[2][k]}.Scale(v))
			}
		}
	}
	return gradient
}
