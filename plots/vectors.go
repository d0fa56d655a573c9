package plots

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/plotter"
)

// vectors is a vector field, whose components may be staggered.
type vectors struct{ u, v field }

func newVectors(whose string, u, v plotter.GridXYZ) (w vectors, err error) {
	if w.u, err = newField(whose+" u", u); err != nil {
		return w, err
	}
	if w.v, err = newField(whose+" v", v); err != nil {
		return w, err
	}
	apart := func(a, b, step float64) bool { return math.Abs(a-b) > step*1.001 }
	p, q := w.u.area, w.v.area
	if dx, dy := w.u.step(); apart(p.XMin, q.XMin, dx) || apart(p.XMax, q.XMax, dx) || apart(p.YMin, q.YMin, dy) || apart(p.YMax, q.YMax, dy) {
		return w, fmt.Errorf("%s u covers %+v but their v covers %+v", whose, p, q)
	}
	return w, nil
}

func (g field) step() (dx, dy float64) {
	return (g.area.XMax - g.area.XMin) / float64(g.nx), (g.area.YMax - g.area.YMin) / float64(g.ny)
}

// area returns the cells that the components belong to. If they are staggered, u lies on the cells'
// left and right sides, and v on their lower and upper ones.
func (w vectors) area() Area { return Area{w.v.area.XMin, w.v.area.XMax, w.u.area.YMin, w.u.area.YMax} }

// closed adds to a MAC grid's components the faces on its right and upper sides, which it does not
// store, from what flows into the cells there. Without them the flow would seem to run into a wall.
func (w vectors) closed() vectors {
	u, v := w.u, w.v
	dx, dy := u.step()
	halfCell := func(d, step float64) bool { return math.Abs(d/step-0.5) < 1e-6 }
	if u.nx != v.nx || u.ny != v.ny || min(u.nx, u.ny) < 2 || !halfCell(v.area.XMin-u.area.XMin, dx) || !halfCell(u.area.YMin-v.area.YMin, dy) {
		return w
	}
	right, top := u.nx-1, u.ny-1
	w.u.nx, w.u.area.XMax = u.nx+1, u.area.XMax+dx
	w.u.fill(func(i, j int) float64 {
		if i <= right {
			return u.Z(i, j)
		}
		j = min(j, top-1) // the corner's cell lacks two faces
		return u.Z(right, j) - (v.Z(right, j+1)-v.Z(right, j))*dx/dy
	})
	w.v.ny, w.v.area.YMax = v.ny+1, v.area.YMax+dy
	w.v.fill(func(i, j int) float64 {
		if j <= top {
			return v.Z(i, j)
		}
		return v.Z(i, top) - (w.u.Z(i+1, top)-w.u.Z(i, top))*dy/dx
	})
	return w
}

// reach stretches the axes over a vector field. Axes that already reach its outer samples stay as
// they are, or a staggered heat map would gain a white edge.
func (f *Figure) reach(what string, w vectors) {
	x, y, u := f.plot.X, f.plot.Y, w.u
	if slack := 1e-9 * (u.area.XMax - u.area.XMin); x.Min > u.X(0)+slack || x.Max < u.X(u.nx-1)-slack ||
		y.Min > u.Y(0)+slack || y.Max < u.Y(u.ny-1)-slack {
		f.cover(what, field{area: w.area(), axes: u.axes})
	}
	f.numbers, f.flat = f.numbers+len(w.u.values)+len(w.v.values), true
}
