package plots

import (
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/sim/geom"
)

// Particles draws a dot at each position, on equal axes. In 3D they are seen down the z axis, and
// nearer dots hide those behind; with a [Figure.View] they are spheres. They make one image, even in
// SVG and PDF, so their number does not add to the size of a file.
func (f *Figure) Particles(x []geom.Vec) *Figure {
	return f.cloud(cloud{at: x, inks: seriesColors}, true).each(func(f *Figure) { f.surfaces = max(1, f.surfaces) }) // the first colour is taken
}

// ColorParticles is Particles with each dot in the colour of its value, and a colour bar.
func (f *Figure) ColorParticles(x []geom.Vec, values []float64, scale ColorScale) *Figure {
	bar, err := particleBar(len(x), values, scale, false)
	if err != nil {
		return f.fail(err)
	}
	return f.cloud(cloud{at: x, values: values, bar: bar}, true)
}

// particleBar returns the bar for the values of n particles, or nil if they have none. With gaps,
// NaN is no value.
func particleBar(n int, values []float64, scale ColorScale, gaps bool) (*colorBar, error) {
	if len(values) != n {
		return nil, fmt.Errorf("there are %d particles and %d values to colour them", n, len(values))
	}
	data := emptySpan()
	for i, v := range values {
		if finite(v) {
			data = data.with(v)
		} else if !gaps || !math.IsNaN(v) {
			return nil, fmt.Errorf("the set of particles has values[%d] = %g", i, v)
		}
	}
	if data == emptySpan() {
		return nil, nil
	}
	return newColorBar(scale, data)
}

// Norms returns the length of each vector: of velocities, the speeds by which to colour particles.
func Norms(v []geom.Vec) []float64 {
	norms := make([]float64, len(v))
	for i := range v {
		norms[i] = v[i].Norm()
	}
	return norms
}

// cloud is particles.
type cloud struct {
	at     []geom.Vec
	values []float64
	bar    *colorBar // nil if there are no values

	group   []int        // of each; nil if all are in the first
	inks    []color.RGBA // of each group, for those with no value
	spacing []float64    // of each group; nil if it is not known
}

var noValueColor = rgb(0xC4C4C4)

// cloud adds a copy of the particles.
func (f *Figure) cloud(d cloud, margin bool) *Figure {
	if len(d.at) > maxPoints {
		return f.fail(fmt.Errorf("there are %d particles; the limit is %d", len(d.at), maxPoints))
	}
	if i := slices.IndexFunc(d.at, func(x geom.Vec) bool { return !x.Finite() }); i >= 0 {
		return f.fail(fmt.Errorf("particle %d is at %v", i, d.at[i]))
	}
	d.at, d.values = slices.Clone(d.at), slices.Clone(d.values)
	return f.each(func(f *Figure) {
		if f.hold("the set of particles", d.at, margin); d.bar != nil {
			f.setScale(d.bar)
		}
		f.addProp(d, 3*len(d.at)+len(d.values)+len(d.group))
	})
}

// look returns a particle's colour, and its spacing if that is known.
func (d cloud) look(i int, guess float64) (ink color.RGBA, spacing float64) {
	group, spacing := 0, guess
	if d.group != nil {
		group, spacing = d.group[i], d.spacing[d.group[i]]
	}
	if d.bar != nil && !math.IsNaN(d.values[i]) {
		return d.bar.color(d.values[i]), spacing
	}
	return d.inks[group], spacing
}

// visit calls dot for the particles inside the axes, with their places as shares of each axis.
func (d cloud) visit(p *plot.Plot, dot func(i int, x, y float64)) {
	for i, at := range d.at {
		if x, y := p.X.Norm(at[0]), p.Y.Norm(at[1]); x >= 0 && x <= 1 && y >= 0 && y <= 1 {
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
	perUnit := float64(c.Size().X) / (p.X.Max - p.X.Min)
	guess := math.Sqrt(float64(bin.X*bin.Y)*sum/squares) / perUnit
	overlay(c, func(img *image.RGBA, perPoint float64) {
		w, h := float64(img.Rect.Dx()), float64(img.Rect.Dy())
		nearest := slices.Repeat([]float64{math.Inf(-1)}, len(img.Pix)/4)
		d.visit(p, func(i int, x, y float64) {
			ink, spacing := d.look(i, guess)
			spacing *= perUnit
			radius := min(2, max(0.45*spacing, min(1.2, spacing))) // dots too fine to tell apart merge, or they would make moiré
			r := max(0.71, radius*perPoint)                        // no dot misses every pixel
			x, y = min(max(x*w, 0.5), w-0.5)-0.5, min(max((1-y)*h, 0.5), h-0.5)-0.5
			for row := max(0, math.Ceil(y-r)); row <= min(h-1, y+r); row++ {
				half := math.Sqrt(max(0, r*r-(row-y)*(row-y)))
				for column := max(0, math.Ceil(x-half)); column <= min(w-1, x+half); column++ {
					if z := &nearest[int(row*w+column)]; d.at[i][2] >= *z {
						*z = d.at[i][2]
						img.SetRGBA(int(column), int(row), ink)
					}
				}
			}
		})
	})
}

func (d cloud) shoot(s *shot) {
	guess := 0.0
	if d.group == nil {
		guess = min(d.crowding(s), 8*s.perPoint/s.perUnit)
	}
	for i, x := range d.at {
		if ink, spacing := d.look(i, guess); s.contains(x) {
			s.Sphere(s.pixel(x), 0.62*spacing*s.perUnit, ink) // which has the volume of a cube of that side
		}
	}
}

// crowding estimates the spacing of the particles in a box, from how many share a bin.
func (d cloud) crowding(s *shot) float64 {
	size := s.box.Size()
	side := max(size[0], size[1], size[2]) / math.Ceil(math.Cbrt(float64(len(d.at)))/2+1)
	counts, sum, squares := map[[3]int32]float64{}, 1.0, 1.0
	for _, x := range d.at {
		if s.contains(x) {
			x = x.Sub(s.box.Min).Scale(1 / side)
			bin := [3]int32{int32(x[0]), int32(x[1]), int32(x[2])}
			sum, squares = sum+1, squares+2*counts[bin]+1
			counts[bin]++
		}
	}
	return side * math.Cbrt(sum/squares)
}
