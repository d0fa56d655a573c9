package plots

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

const maxDarts = 3000

// Velocities draws an arrow from each position, as far as its velocity would take it in the given
// time. A time of 0 makes the longest a tenth of the particles' extent; give one to compare panels or
// frames. Of over 3,000 particles an even share is drawn. The legend gives the time and the share.
func (f *Figure) Velocities(x, v []geom.Vec, time float64) *Figure {
	switch {
	case len(x) != len(v):
		return f.fail(fmt.Errorf("there are %d particles and %d velocities", len(x), len(v)))
	case !(time >= 0) || !finite(time):
		return f.fail(fmt.Errorf("the arrows' time is %g: make it positive and finite, or 0 to have one chosen", time))
	}
	for i := range x {
		if !x[i].Finite() || !v[i].Finite() {
			return f.fail(fmt.Errorf("particle %d is at %v, with the velocity %v", i, x[i], v[i]))
		}
	}
	if time == 0 {
		if time = (mesh.Mesh{Vertices: x}).Bounds().Size().Norm() / 10 / slices.Max(append(Norms(v), 0)); !(time > 0) || !finite(time) {
			time = 1
		}
	}
	var d darts
	every := max(1, (len(x)+maxDarts-1)/maxDarts)
	for k := 0; k*every < len(x); k++ {
		_, jitter := math.Modf(float64(k) * math.Phi) // a fixed stride would pick out rows of a lattice
		i := min(k*every+int(jitter*float64(every)), len(x)-1)
		d.from, d.to = append(d.from, x[i]), append(d.to, x[i].Add(v[i].Scale(time)))
	}
	name := "velocity × " + fixed(time, -1)
	if every > 1 {
		name += fmt.Sprintf(", for one particle in %d", every)
	}
	return f.each(func(f *Figure) {
		f.hold("the set of arrows", d.from, true)
		f.series = append(f.series, &series{name: name, color: dartColor, arrow: true, guide: true})
		f.addProp(d, 6*len(d.from))
	})
}

var dartColor = color.RGBA{A: 255}

// darts is arrows that start at particles.
type darts struct{ from, to []geom.Vec }

func (d darts) Plot(c draw.Canvas, p *plot.Plot) {
	for i := range d.from {
		tail, tip := onPage(c, p, d.from[i][0], d.from[i][1]), onPage(c, p, d.to[i][0], d.to[i][1])
		switch {
		case !c.Contains(tail):
		case c.Contains(tip):
			drawArrow(c, tail.Add(tip).Scale(0.5), tip.Sub(tail), dartColor)
		default:
			c.StrokeLines(draw.LineStyle{Color: dartColor, Width: arrowWidth}, c.ClipLinesXY([]vg.Point{tail, tip})...)
		}
	}
}

func (d darts) shoot(s *shot) {
	for i := range d.from {
		tail, tip, _ := s.clip(d.from[i], d.to[i])
		if !s.contains(d.from[i]) || tail == tip {
			continue
		}
		s.Line(tail, tip, arrowWidth*s.perPoint, dartColor)
		if back := tail.Sub(tip); s.contains(d.to[i]) {
			back = back.Scale(min(0.45, arrowHead*s.perPoint/math.Hypot(back[0], back[1])))
			for _, side := range []float64{-0.38, 0.38} {
				s.Line(tip, tip.Add(back).Add(geom.Vec{-back[1], back[0]}.Scale(side)), arrowWidth*s.perPoint, dartColor)
			}
		}
	}
}
