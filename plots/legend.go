package plots

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
	"piclab/plots/internal/typeset"
)

const (
	sampleWidth = 20 // of the piece of line beside a name
	markerWidth = 7  // in place of that, in a column of markers alone
	columnGap   = 5
	legendPad   = 4
	legendInset = 5 // from the frame, and from any data
)

func (f *Figure) legend() []*series {
	return slices.DeleteFunc(slices.Clone(f.series), func(s *series) bool { return s.name == "" })
}

// explains reports whether a legend has all of some entries, with the same names and looks.
func explains(legend, entries []*series) bool {
	look := func(s *series) string {
		return fmt.Sprint(s.name, s.color, s.dashes, s.width, s.marker, s.radius > 0, s.area != nil)
	}
	return !slices.ContainsFunc(entries, func(s *series) bool {
		return !slices.ContainsFunc(legend, func(t *series) bool { return look(s) == look(t) })
	})
}

// legendBox is a legend set in columns.
type legendBox struct {
	entries []*series
	names   []string
	style   text.Style
	rows    int
	row     vg.Length   // height
	columns []vg.Length // widths
	samples []vg.Length // the widths of their samples
	size    vg.Point
}

func newLegend(entries []*series, style text.Style, columns int, maxWidth vg.Length) legendBox {
	l := legendBox{entries: entries, style: style, rows: (len(entries)-1)/columns + 1}
	for column := range slices.Chunk(entries, l.rows) {
		sample, widest := vg.Length(markerWidth), vg.Length(0)
		for _, s := range column {
			name := typeset.Wrap(style, s.name, maxWidth-sampleWidth-4*legendPad)
			l.names, l.row, widest = append(l.names, name), max(l.row, style.Height(name)+2), max(widest, style.Width(name))
			if s.arrow || s.width > 0 || s.area != nil {
				sample = sampleWidth
			}
		}
		l.columns, l.samples = append(l.columns, sample+widest+3*legendPad+columnGap), append(l.samples, sample)
	}
	l.size.X = -columnGap
	l.size.Y = vg.Length(l.rows)*l.row + legendPad
	for _, w := range l.columns {
		l.size.X += w
	}
	return l
}

// flatLegend returns the legend of fewest rows that fits the width.
func flatLegend(entries []*series, style text.Style, width vg.Length) legendBox {
	for columns := min(len(entries), 8); ; columns-- {
		if l := newLegend(entries, style, columns, width); l.size.X <= width || columns == 1 {
			return l
		}
	}
}

// place finds a spot inside the area that has no ink, trying the corners first.
func (l legendBox) place(area vg.Rectangle, ink *canvas.Probe) (vg.Point, bool) {
	inset := vg.Point{X: legendInset, Y: legendInset}
	room := area.Size().Sub(l.size).Sub(inset.Scale(2))
	if room.X < 0 || room.Y < 0 {
		return vg.Point{}, false
	}
	for _, t := range [][2]vg.Length{
		{1, 1}, {0, 1}, {0, 0}, {1, 0}, {1, 0.5}, {0, 0.5}, {0.5, 1}, {0.5, 0},
		{1, 0.75}, {1, 0.25}, {0, 0.75}, {0, 0.25}, {0.5, 0.5},
	} {
		at := area.Min.Add(inset).Add(vg.Point{X: t[0] * room.X, Y: t[1] * room.Y})
		if clear := inset.Scale(0.4); ink.Free(vg.Rectangle{Min: at.Sub(clear), Max: at.Add(l.size).Add(clear)}) {
			return at, true
		}
	}
	return vg.Point{}, false
}

// draw puts the legend's lower left corner at a point.
func (l legendBox) draw(c draw.Canvas, at vg.Point, boxed bool) {
	if box := (vg.Rectangle{Min: at, Max: at.Add(l.size)}); boxed {
		c.SetColor(color.White)
		c.Fill(box.Path())
		outline(c, box, draw.LineStyle{Color: rgb(0xCCCCCC), Width: 0.5})
	}
	for i, s := range l.entries {
		if i > 0 && i%l.rows == 0 {
			at.X += l.columns[i/l.rows-1]
		}
		sample := l.samples[i/l.rows]
		x, y := at.X+legendPad, at.Y+l.size.Y-legendPad/2-(vg.Length(i%l.rows)+0.5)*l.row
		switch {
		case s.arrow:
			drawArrow(c, vg.Point{X: x + sample/2, Y: y}, vg.Point{X: sample * 0.7}, s.color)
		case s.width > 0:
			c.StrokeLine2(s.lineStyle(), x, y, x+sample, y)
		case s.area != nil:
			c.FillPolygon(s.area.ink(s), corners(vg.Point{X: x, Y: y - 3.5}, vg.Point{X: x + sample, Y: y + 3.5}))
		}
		radius := vg.Length(markerRadius)
		if s.whiskers[1] != nil && s.area == nil {
			radius = capLength
			s.drawWhisker(c, vg.Point{X: x + sample/2, Y: y - 5}, vg.Point{X: x + sample/2, Y: y + 5}, vg.Point{X: capLength})
		}
		if s.radius > 0 {
			s.drawMarker(c, vg.Point{X: x + sample/2, Y: y}, radius, s.color)
		}
		centred(c, l.style, vg.Point{X: x + sample + legendPad + l.style.Width(l.names[i])/2, Y: y}, false, l.names[i])
	}
}
