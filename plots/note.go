package plots

import (
	"fmt"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
)

// Note writes text beside the point (x, y), on a side where it covers nothing if there is one.
func (f *Figure) Note(x, y float64, text string) *Figure {
	what := fmt.Sprintf("note %q", text)
	if !finite(x) || !finite(y) {
		return f.fail(fmt.Errorf("%s is at (%g, %g)", what, x, y))
	}
	return f.each(func(f *Figure) {
		f.x.take(&f.plot.X, what, []float64{x}, true)
		f.y.take(&f.plot.Y, what, []float64{y}, true)
		f.notes, f.flat = append(f.notes, note{x, y, text}), true
	})
}

type note struct {
	x, y float64
	text string
}

// placedNote is a note's text and its middle, from the corner of the data area.
type placedNote struct {
	text string
	at   vg.Point
}

var noteStyle = textStyle(8.5, 0, 0)

// placeNotes gives each visible note a spot, and marks that as taken.
func (p *panel) placeNotes(ink *canvas.Probe) {
	area := draw.Canvas{Rectangle: vg.Rectangle{Max: p.size}}
	p.notes = nil
	for _, n := range p.source.notes {
		point := vg.Point{X: area.X(p.plot.X.Norm(n.x)), Y: area.Y(p.plot.Y.Norm(n.y))}
		if !area.Contains(point) {
			continue
		}
		half := vg.Point{X: noteStyle.Width(n.text) / 2, Y: noteStyle.Height(n.text) / 2}
		box := func(at vg.Point) vg.Rectangle { return vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)} }
		best, bestScore := point, -1
		for _, gap := range []vg.Length{6, 9, 13} {
			for _, side := range []vg.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {X: 1, Y: -1}, {X: -1, Y: -1}} {
				at := point.Add(vg.Point{X: side.X * (half.X + gap), Y: side.Y * (half.Y + gap*0.8)})
				score := 0
				if r := box(at); area.Contains(r.Min) && area.Contains(r.Max) {
					if score++; ink.Free(r) {
						score++
					}
				}
				if score > bestScore {
					best, bestScore = at, score
				}
			}
		}
		taken := box(best)
		ink.Fill(taken.Path())
		p.notes = append(p.notes, placedNote{n.text, best})
	}
}
