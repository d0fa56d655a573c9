package plots

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/depth"
	"piclab/plots/internal/ticks"
	"piclab/sim/geom"
)

// stage is the box of a 3D panel. Its outline on the page just fills the data area.
type stage struct {
	box    geom.Box
	frame  geom.Mat // of the camera
	extent geom.Vec // of the box, in that frame
	names  [3]string
	props  []prop

	size   vg.Point
	ticks  [3][]plot.Tick
	labels []label
}

// label is text beside an edge of the box. A tick's has a mark, and a name's has none.
type label struct {
	text string
	box  vg.Rectangle
	mark []vg.Point
}

var (
	paneColor = rgb(0xF6F6F6)
	paneLine  = draw.LineStyle{Color: rgb(0xDCDCDC), Width: 0.5}
	edgeLine  = draw.LineStyle{Color: rgb(0x999999), Width: 0.5}
)

// newStage takes the settled x and y axes.
func newStage(f *Figure, x, y plot.Axis) (*stage, error) {
	z := f.depth
	if f.flat || isLog(x.Scale) || isLog(y.Scale) {
		return nil, errors.New("a 3D figure shows particles, their arrows and meshes, on linear axes: put series, fields and notes in another panel")
	}
	if flat := z.Min == z.Max; flat && f.z.fixed == nil { // in proportion to the other axes
		z.Min, z.Max = z.Min-(x.Max-x.Min)/20, z.Max+(x.Max-x.Min)/20
	}
	if err := f.z.settle(&z); err != nil {
		return nil, err
	}
	s := &stage{
		box:   geom.Box{Min: geom.Vec{x.Min, y.Min, z.Min}, Max: geom.Vec{x.Max, y.Max, z.Max}},
		frame: f.camera.frame(), props: f.props, names: [3]string{cmp.Or(f.plot.X.Label.Text, "x"), cmp.Or(f.plot.Y.Label.Text, "y"), "z"},
	}
	for i, row := range s.frame {
		for a, side := range s.box.Size() {
			s.extent[i] += math.Abs(row[a]) * side
		}
	}
	return s, nil
}

// corner returns the one at the upper end of each axis whose bit is set.
func corner(b geom.Box, bits int) geom.Vec {
	for a := range b.Min {
		if bits>>a&1 == 1 {
			b.Min[a] = b.Max[a]
		}
	}
	return b.Min
}

func (s *stage) centre() geom.Vec { return s.box.Min.Add(s.box.Size().Scale(0.5)) }

func (s *stage) contains(x geom.Vec) bool {
	for a, side := range s.box.Size() {
		if slack := 1e-9 * side; x[a] < s.box.Min[a]-slack || x[a] > s.box.Max[a]+slack {
			return false
		}
	}
	return true
}

// page returns a place in points, from the corner of the data area.
func (s *stage) page(x geom.Vec) vg.Point {
	p := s.frame.Apply(x.Sub(s.centre()))
	return vg.Point{X: s.size.X * vg.Length(0.5+p[0]/s.extent[0]), Y: s.size.Y * vg.Length(0.5+p[1]/s.extent[1])}
}

// measure labels a box of the given size, and returns the room that the labels need round it.
func (s *stage) measure(size vg.Point) (m margins) {
	s.size = size
	if axes := []int{0, 1, 2}; !s.labelAxes(axes) { // the shortest has the fewest labels to spare
		slices.SortStableFunc(axes, func(a, b int) int { return cmp.Compare(s.length(a), s.length(b)) })
		s.labelAxes(axes)
	}
	for _, l := range s.labels {
		m = margins{max(m.left, -l.box.Min.X), max(m.right, l.box.Max.X-size.X), max(m.bottom, -l.box.Min.Y), max(m.top, l.box.Max.Y-size.Y)}
	}
	return m
}

// edge returns the box's side along an axis, as it lies on the page.
func (s *stage) edge(a int) vg.Point { return s.page(corner(s.box, 1<<a)).Sub(s.page(s.box.Min)) }

func (s *stage) length(a int) vg.Length {
	return vg.Length(math.Hypot(float64(s.edge(a).X), float64(s.edge(a).Y)))
}

// labelAxes gives a corner's place to the earlier axis, and reports whether each can be read.
func (s *stage) labelAxes(axes []int) bool {
	s.labels, s.ticks = nil, [3][]plot.Tick{}
	enough := true
	for _, a := range axes {
		enough = s.labelAxis(a) && enough
	}
	return enough
}

// labelAxis labels the lowest edge along an axis, or if it is upright, the leftmost. A tick's label
// is left out if it would touch another. It reports whether enough are left: one number gives no scale.
func (s *stage) labelAxis(a int) bool {
	d, length := s.edge(a), s.length(a)
	if length < 6 { // it is seen end on
		return true
	}
	out := vg.Point{X: d.Y, Y: -d.X}.Scale(1 / length)
	if out.Y+1e-6*out.X > 0 {
		out = out.Scale(-1)
	}
	var from geom.Vec
	best := vg.Length(math.Inf(-1))
	for bits := range 8 {
		x := corner(s.box, bits&^(1<<a))
		p := s.page(x)
		if score := p.Dot(out) + 1e-6*p.Y*vg.Length(math.Abs(s.frame[1][a])-math.Abs(s.frame[2][a])); score > best { // two upright axes take different edges
			from, best = x, score
		}
	}
	reach := func(half vg.Point) vg.Length { return max(out.X, -out.X)*half.X + max(out.Y, -out.Y)*half.Y }
	beside := func(v float64, gap vg.Length, text string) (label, vg.Length) {
		from[a] = v
		half, on := vg.Point{X: tickStyle.Width(text) / 2, Y: tickStyle.Height(text) / 2}, s.page(from)
		at := on.Add(out.Scale(gap + reach(half)))
		return label{text, vg.Rectangle{Min: at.Sub(half), Max: at.Add(half)}, []vg.Point{on, on.Add(out.Scale(tickLength))}}, gap + 2*reach(half)
	}
	var room vg.Length
	others := len(s.labels)
	for n := min(6, int(length/21)); n <= 6 && len(s.labels) < others+2; n++ {
		s.ticks[a], s.labels, room = ticks.Linear(s.box.Min[a], s.box.Max[a], n), s.labels[:others], 0
		for _, t := range s.ticks[a] {
			l, needs := beside(t.Value, tickLength+1, t.Label)
			if !slices.ContainsFunc(s.labels, l.touches) {
				s.labels, room = append(s.labels, l), max(room, needs)
			}
		}
	}
	enough := len(s.labels) >= others+2
	name, _ := beside(s.centre()[a], room+3, s.names[a])
	s.labels = append(s.labels, label{name.text, name.box, nil})
	return enough
}

var tickStyle = textStyle(9, 0, 0)

func (l label) touches(m label) bool {
	a, b := l.box, m.box
	return a.Min.X < b.Max.X+5 && b.Min.X < a.Max.X+5 && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

// draw fills a data area with the far sides of the box, then what it holds.
func (s *stage) draw(c draw.Canvas) {
	page := func(x geom.Vec) vg.Point { return s.page(x).Add(c.Min) }
	var sides [][]vg.Point
	for a := range 3 {
		far, u, v := 0, 1<<((a+1)%3), 1<<((a+2)%3)
		if s.frame[2][a] < 0 {
			far = 1 << a
		}
		var side []vg.Point
		for _, bits := range []int{0, u, u | v, v, 0} {
			side = append(side, page(corner(s.box, far|bits)))
		}
		c.FillPolygon(paneColor, side)
		sides = append(sides, side)
		for _, b := range []int{(a + 1) % 3, (a + 2) % 3} {
			from, to := corner(s.box, far), corner(s.box, far|u|v)
			for _, t := range s.ticks[b] {
				from[b], to[b] = t.Value, t.Value
				c.StrokeLines(paneLine, []vg.Point{page(from), page(to)})
			}
		}
	}
	c.StrokeLines(edgeLine, sides...)
	if !isProbe(c) {
		paintArea(c, s.paint)
	}
	for _, l := range s.labels {
		if l.mark != nil {
			c.StrokeLines(frameLine, []vg.Point{l.mark[0].Add(c.Min), l.mark[1].Add(c.Min)})
		}
		centred(c, tickStyle, l.box.Min.Add(l.box.Max).Scale(0.5).Add(c.Min), false, l.text)
	}
}

// A shot is a stage being drawn into pixels.
type shot struct {
	*stage
	*depth.Buffer
	middle            geom.Vec // of the image
	perUnit, perPoint float64  // pixels
}

func (s *stage) paint(img *image.RGBA, perPoint float64) {
	w, h := img.Rect.Dx(), img.Rect.Dy()
	on := &shot{s, depth.New(w, h), geom.Vec{float64(w) / 2, float64(h) / 2}, float64(s.size.X) * perPoint / s.extent[0], perPoint}
	for _, p := range s.props {
		p.shoot(on)
	}
	on.Paint(img, max(2, int(2.2*perPoint)))
}

func (s *shot) pixel(x geom.Vec) geom.Vec {
	return s.frame.Apply(x.Sub(s.centre())).Scale(s.perUnit).Add(s.middle)
}

// shows reports whether a pixel, with its depth, is in the box.
func (s *shot) shows(p geom.Vec) bool {
	return s.contains(s.frame.T().Apply(p.Sub(s.middle)).Scale(1 / s.perUnit).Add(s.centre()))
}

// clip returns, in pixels, the part of a line that is in the box.
func (s *shot) clip(a, b geom.Vec) (from, to geom.Vec, some bool) {
	d, part := b.Sub(a), span{0, 1}
	for k, side := range s.box.Size() {
		lo, hi := s.box.Min[k]-1e-9*side-a[k], s.box.Max[k]+1e-9*side-a[k]
		part = span{max(part.lo, min(lo/d[k], hi/d[k])), min(part.hi, max(lo/d[k], hi/d[k]))}
	}
	return s.pixel(a.Add(d.Scale(part.lo))), s.pixel(a.Add(d.Scale(part.hi))), part.lo <= part.hi
}
