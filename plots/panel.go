package plots

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
	"piclab/plots/internal/typeset"
)

// margins is the room needed on each side of an area.
type margins struct{ left, right, bottom, top vg.Length }

// panel is one set of axes on its way to the page. Gonum draws its ticks and plotters; the title,
// axis labels, legend and colour bar are placed here, so that the data of all panels line up.
type panel struct {
	source     *Figure
	plot       plot.Plot // a copy, with its ranges and ticks settled
	background color.Color
	entries    []*series // of its own legend
	bar        *colorBar // its own
	labels     [2]string // of its axes
	bare       [2]bool   // whether an axis leaves its name and numbers to a neighbour
	omitted    string    // says what is not shown
	stage      *stage    // nil unless it is 3D, and then gonum draws nothing

	size                  vg.Point // of the data area
	ticks, all            margins  // the room for the tick labels, and for everything
	title, xLabel, yLabel string   // wrapped
	remark                string   // omitted, wrapped
	notes                 []placedNote
	legend                legendBox
	legendAt              vg.Point // from the corner of the data area
	legendBelow           bool
}

func newPanel(f *Figure) (*panel, error) {
	p := &panel{source: f, plot: *f.Plot(), entries: f.legend(), bar: f.scale, omitted: f.remark()}
	q := &p.plot
	p.labels = [2]string{q.X.Label.Text, q.Y.Label.Text}
	p.background, q.BackgroundColor = q.BackgroundColor, nil
	q.Title.Text, q.X.Label.Text, q.Y.Label.Text = "", "", ""
	for _, style := range []*text.Style{
		&q.Title.TextStyle, &q.Legend.TextStyle, &q.X.Label.TextStyle, &q.Y.Label.TextStyle, &q.X.Tick.Label, &q.Y.Tick.Label,
	} {
		if plain, ok := style.Handler.(text.Plain); ok {
			style.Handler = typeset.Handler{Plain: plain}
		}
	}
	if err := f.checkShown(); err != nil {
		return nil, err
	}
	if err := f.x.settle(&q.X); err != nil {
		return nil, err
	}
	err := f.y.settle(&q.Y)
	if p.legendBelow = f.keyBelow || f.camera.on; err == nil && f.camera.on {
		p.labels = [2]string{}
		p.stage, err = newStage(f, q.X, q.Y)
	}
	return p, err
}

// aspect returns the height of the data area over its width.
func (p *panel) aspect() vg.Length {
	if p.stage != nil {
		return vg.Length(p.stage.extent[1] / p.stage.extent[0])
	}
	if p.source.equal {
		_, room := p.spans()
		return vg.Length(room[1] / room[0])
	}
	return 0.74
}

// spans returns the lengths of the axes, and those that the panel is scaled for.
func (p *panel) spans() (own, room [2]float64) {
	own = [2]float64{p.plot.X.Max - p.plot.X.Min, p.plot.Y.Max - p.plot.Y.Min}
	if p.source.x.fixed != nil || p.source.y.fixed != nil {
		return own, own
	}
	return own, [2]float64{max(own[0], p.source.room[0]), max(own[1], p.source.room[1])}
}

// rigid reports whether the data area must keep its aspect.
func (p *panel) rigid() bool { return p.source.equal || p.stage != nil }

const labelGap = 3

func height(style text.Style, txt string) vg.Length {
	if txt == "" {
		return 0
	}
	return style.Height(txt) + labelGap
}

// measure fits the data area into the room given, and finds the margins that it then needs.
func (p *panel) measure(room vg.Point) {
	p.size = room
	if a := p.aspect(); p.rigid() {
		p.size = vg.Point{X: max(1, min(room.X, room.Y/a)), Y: max(1, min(room.Y, room.X*a))}
		if own, all := p.spans(); p.stage == nil {
			p.size = vg.Point{X: max(1, p.size.X*vg.Length(own[0]/all[0])), Y: max(1, p.size.Y*vg.Length(own[1]/all[1]))}
		}
	}
	q, from := &p.plot, p.source.plot
	p.measureTicks()
	p.title = typeset.Wrap(q.Title.TextStyle, from.Title.Text, room.X+16)
	p.remark = typeset.Wrap(remarkStyle, p.omitted, room.X+16)
	p.xLabel = typeset.Wrap(q.X.Label.TextStyle, p.labels[0], room.X+16)
	p.yLabel = typeset.Wrap(q.Y.Label.TextStyle, p.labels[1], room.Y+16)
	if p.bare[0] {
		p.xLabel = ""
	}
	if p.bare[1] {
		p.yLabel = ""
	}
	p.all = p.ticks
	p.all.left += height(q.Y.Label.TextStyle, p.yLabel) + 2
	p.all.bottom += height(q.X.Label.TextStyle, p.xLabel) + 2
	p.all.top = max(p.all.top, 5, height(q.Title.TextStyle, p.title)+height(remarkStyle, p.remark)+2)
	p.all.right = max(p.all.right, 3)
	if p.bar != nil {
		p.all.right = max(p.all.right, p.overhang()+p.bar.width(p.size.Y))
	}
	if p.legendBelow && len(p.entries) > 0 {
		p.legend = flatLegend(p.entries, q.Legend.TextStyle, room.X+24)
		p.all.bottom += p.legend.size.Y + labelGap
		p.legendAt = vg.Point{X: (p.size.X - p.legend.size.X) / 2, Y: -p.all.bottom}
	}
}

func (p *panel) measureTicks() {
	if p.stage != nil {
		p.ticks = p.stage.measure(p.size)
		return
	}
	q, from := &p.plot, p.source.plot
	for which, a := range []*plot.Axis{&q.X, &q.Y} {
		if hidden, ok := a.Tick.Label.Handler.(unwritten); ok {
			a.Tick.Label.Handler = hidden.Handler
		}
		a.Tick.Marker = []plot.Ticker{from.X.Tick.Marker, from.Y.Tick.Marker}[which]
		if a.Tick.Marker = chooseTicks(*a, []vg.Length{p.size.X, p.size.Y}[which], which == 0); p.bare[which] {
			a.Tick.Label.Handler = unwritten{a.Tick.Label.Handler}
		}
	}
	for range 3 { // gonum's padding depends a little on the size of the canvas
		outer := p.outer(vg.Point{})
		data := q.DataCanvas(draw.Canvas{Rectangle: outer})
		p.ticks = margins{data.Min.X - outer.Min.X, outer.Max.X - data.Max.X, data.Min.Y - outer.Min.Y, outer.Max.Y - data.Max.Y}
	}
}

// overhang returns how far a 3D box's labels reach to the right, where a colour bar must clear them.
func (p *panel) overhang() vg.Length {
	if p.stage == nil {
		return 0
	}
	return p.ticks.right
}

// drawData draws the ticks and the layers, with the corner of the data area at a point.
func (p *panel) drawData(c vg.Canvas, at vg.Point) {
	if p.stage != nil {
		p.stage.draw(draw.Canvas{Canvas: c, Rectangle: vg.Rectangle{Min: at, Max: at.Add(p.size)}})
	} else {
		p.plot.Draw(draw.Canvas{Canvas: c, Rectangle: p.outer(at)})
	}
}

// outer returns the canvas on which gonum puts the corner of the data area at a given point.
func (p *panel) outer(at vg.Point) vg.Rectangle {
	return vg.Rectangle{
		Min: at.Sub(vg.Point{X: p.ticks.left, Y: p.ticks.bottom}),
		Max: at.Add(p.size).Add(vg.Point{X: p.ticks.right, Y: p.ticks.top}),
	}
}

// rehearse draws the panel on a probe, which checks every position and shows where the notes and the
// legend can go. It reports whether the legend has had to move out of the axes.
func (p *panel) rehearse() (moved bool, err error) {
	area := vg.Rectangle{Max: p.size}
	probe := canvas.NewProbe(area)
	p.drawData(probe, area.Min)
	p.placeNotes(probe)
	if probe.Err() != nil || len(p.entries) == 0 || p.legendBelow {
		return false, probe.Err()
	}
	for columns := 1; columns <= min(2, len(p.entries)); columns++ {
		p.legend = newLegend(p.entries, p.plot.Legend.TextStyle, columns, p.size.X)
		var free bool
		if p.legendAt, free = p.legend.place(area, probe); free {
			return false, nil
		}
	}
	p.legendBelow = true
	return true, nil
}

// backing returns the canvas that c is a part of.
func backing(c vg.Canvas) vg.Canvas {
	for {
		part, ok := c.(draw.Canvas)
		if !ok {
			return c
		}
		c = part.Canvas
	}
}

func isProbe(c vg.Canvas) bool {
	_, ok := backing(c).(*canvas.Probe)
	return ok
}

// draw puts the lower left corner of the data area at a point.
func (p *panel) draw(c draw.Canvas, at vg.Point) {
	q, outer, middle := &p.plot, p.outer(at), at.Add(p.size.Scale(0.5))
	if p.background != nil && p.background != color.White {
		c.SetColor(p.background)
		whole := vg.Rectangle{
			Min: at.Sub(vg.Point{X: p.all.left + pageEdge, Y: p.all.bottom + pageEdge}),
			Max: at.Add(p.size).Add(vg.Point{X: p.all.right + pageEdge, Y: p.all.top + pageEdge}),
		}
		c.Fill(whole.Path())
	}
	p.drawData(c.Canvas, at)
	style := q.Title.TextStyle
	above := at.Y + p.size.Y + labelGap + 1
	if p.remark != "" {
		centred(c, remarkStyle, vg.Point{X: middle.X, Y: above + remarkStyle.Height(p.remark)/2}, false, p.remark)
	}
	centred(c, style, vg.Point{X: middle.X, Y: above + height(remarkStyle, p.remark) + style.Height(p.title)/2}, false, p.title)
	style = q.X.Label.TextStyle
	centred(c, style, vg.Point{X: middle.X, Y: outer.Min.Y - labelGap - 1 - style.Height(p.xLabel)/2}, false, p.xLabel)
	style = q.Y.Label.TextStyle
	centred(c, style, vg.Point{X: outer.Min.X - labelGap - 2 - style.Height(p.yLabel)/2, Y: middle.Y}, true, p.yLabel)
	for _, n := range p.notes {
		centred(c, noteStyle, at.Add(n.at), false, n.text)
	}
	if p.bar != nil {
		p.bar.draw(c, vg.Rectangle{Min: at, Max: at.Add(p.size).Add(vg.Point{X: p.overhang()})})
	}
	if len(p.entries) > 0 {
		p.legend.draw(c, at.Add(p.legendAt), !p.legendBelow)
	}
}
