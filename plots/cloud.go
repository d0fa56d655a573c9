package plots

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/sim/geom"
)

// Particles draws a dot at each position, on equal axes. In 3D the view is down the z axis, and
// nearer dots hide those behind. The dots make one image, even in SVG and PDF, so their number does
// not add to the size of a file.
func (f *Figure) Particles(x []geom.Vec) *Figure { return f.cloud(x, nil, nil) }

// ColorParticles is Particles with each dot in the colour of its value, and a colour bar.
func (f *Figure) ColorParticles(x []geom.Vec, values []float64, scale ColorScale) *Figure {
	if len(values) != len(x) {
		return f.fail(fmt.Errorf("there are %d particles and %d values to colour them", len(x), len(values)))
	}
	if err := checkValues("the set of particles", "values", values); err != nil {
		return f.fail(err)
	}
	if len(x) == 0 {
		return f.cloud(nil, nil, nil)
	}
	bar, err := newColorBar(scale, emptySpan().with(values...))
	if err != nil {
		return f.fail(err)
	}
	return f.cloud(x, values, bar)
}

// Norms returns the length of each vector: of velocities, the speeds by which to colour particles.
func Norms(v []geom.Vec) []float64 {
	norms := make([]float64, len(v))
	for i := range v {
		norms[i] = v[i].Norm()
	}
	return norms
}

func (f *Figure) cloud(at []geom.Vec, values []float64, bar *colorBar) *Figure {
	if len(at) > maxPoints {
		return f.fail(fmt.Errorf("there are %d particles; the limit is %d", len(at), maxPoints))
	}
	order, deep := make([]int32, len(at)), false
	for i, p := range at {
		if !p.Finite() {
			return f.fail(fmt.Errorf("particle %d is at %v", i, p))
		}
		order[i], deep = int32(i), deep || p[2] != at[0][2]
	}
	if deep {
		slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(at[i][2], at[j][2]), int(i-j)) })
	}
	d := cloud{x: make([]float64, len(at)), y: make([]float64, len(at)), values: make([]float64, len(values)), bar: bar}
	for k, i := range order {
		if d.x[k], d.y[k] = at[i][0], at[i][1]; bar != nil {
			d.values[k] = values[i]
		}
	}
	return f.each(func(f *Figure) {
		f.spatial("x", "y")
		f.x.take(&f.plot.X, "the set of particles", d.x, true)
		f.y.take(&f.plot.Y, "the set of particles", d.y, true)
		if f.numbers += 2*len(at) + len(values); bar != nil {
			f.setScale(bar)
		}
		f.plot.Add(d)
	})
}

// cloud is particles, from the farthest to the nearest.
type cloud struct {
	x, y, values []float64
	bar          *colorBar // nil for one colour
}

// visit calls dot for the particles inside the axes, with their places as shares of each axis.
func (d cloud) visit(p *plot.Plot, dot func(i int, x, y float64)) {
	for i := range d.x {
		if x, y := p.X.Norm(d.x[i]), p.Y.Norm(d.y[i]); x >= 0 && x <= 1 && y >= 0 && y <= 1 {
			dot(i, x, y)
		}
	}
}

func (d cloud) Plot(c draw.Canvas, p *plot.Plot) {
	const bins = 24
	var counts [bins + 1][bins + 1]float64
	d.visit(p, func(_ int, x, y float64) { counts[int(x*bins)][int(y*bins)]++ })
	bin := c.Size().Scale(1.0 / bins)
	var sum, squares float64
	for i, column := range counts {
		for j, n := range column {
			if sum, squares = sum+n, squares+n*n; n > 0 && isProbe(c) {
				corner := c.Min.Add(vg.Point{X: vg.Length(i) * bin.X, Y: vg.Length(j) * bin.Y})
				c.DrawImage(vg.Rectangle{Min: corner, Max: corner.Add(bin)}, nil)
			}
		}
	}
	if sum == 0 || isProbe(c) {
		return
	}
	// A particle has squares/sum others in its bin, on average, which gives their spacing.
	spacing := math.Sqrt(float64(bin.X*bin.Y) * sum / squares)
	radius := min(2, max(0.45*spacing, min(1.2, spacing))) // dots too fine to tell apart merge, or they would make moiré
	overlay(c, func(img *image.RGBA, perPoint float64) {
		w, h, r := float64(img.Rect.Dx()), float64(img.Rect.Dy()), max(0.71, radius*perPoint) // no dot misses every pixel
		d.visit(p, func(i int, x, y float64) {
			ink := seriesColors[0]
			if d.bar != nil {
				ink = d.bar.color(d.values[i])
			}
			x, y = min(max(x*w, 0.5), w-0.5)-0.5, min(max((1-y)*h, 0.5), h-0.5)-0.5
			for row := math.Ceil(y - r); row <= y+r; row++ {
				half := math.Sqrt(max(0, r*r-(row-y)*(row-y)))
				for column := math.Ceil(x - half); column <= x+half; column++ {
					img.SetRGBA(int(column), int(row), ink)
				}
			}
		})
	})
}
