package plots

import (
	"errors"
	"fmt"
	"slices"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/typeset"
)

// block is something laid out to a known width, ready to draw below its upper left corner.
type block struct {
	height vg.Length
	draw   func(c draw.Canvas, corner vg.Point)
}

const (
	panelGap = 12
	minData  = 20 // the least width and height of a data area
)

var errCramped = errors.New("the labels leave no room for the data: give the figure a larger Size, or fewer columns")

// across returns the most sets of axes that stand side by side.
func (f *Figure) across() int {
	most := 1
	for _, p := range f.panels {
		if p != nil {
			most = max(most, f.columns*p.across())
		}
	}
	return most
}

// arrange lays the figure out. A height of 0 is chosen to suit the width.
func (f *Figure) arrange(width, total vg.Length) (block, error) {
	if !f.isGrid() {
		return arrangeAxes([]*Figure{f}, 1, width, total)
	}
	style := textStyle(11.5, 0, 0)
	style.Font.Weight = xfont.WeightBold
	title := typeset.Wrap(style, f.title, width)
	heading := height(style, title)
	if total > 0 {
		total = max(1, total-heading)
	}
	arrange := arrangeAxes
	if slices.ContainsFunc(f.panels, func(p *Figure) bool { return p != nil && p.isGrid() }) {
		arrange = arrangeGrids
	}
	body, err := arrange(f.panels, f.columns, width, total)
	return block{heading + body.height, func(c draw.Canvas, corner vg.Point) {
		centred(c, style, corner.Add(vg.Point{X: width / 2, Y: -style.Height(title) / 2}), false, title)
		body.draw(c, corner.Sub(vg.Point{Y: heading}))
	}}, err
}

// arrangeGrids gives each figure an equal share of the width, and lays it out by itself.
func arrangeGrids(figures []*Figure, columns int, width, total vg.Length) (block, error) {
	share := (width+panelGap)/vg.Length(columns) - panelGap
	var each, top vg.Length
	if total > 0 {
		each = max(1, (total+panelGap)/vg.Length((len(figures)-1)/columns+1)-panelGap)
	}
	var parts []func(draw.Canvas, vg.Point)
	for row := range slices.Chunk(figures, columns) {
		tallest := each
		for i, f := range row {
			if f == nil {
				continue
			}
			b, err := f.arrange(share, each)
			if err != nil {
				return block{}, err
			}
			offset := vg.Point{X: vg.Length(i) * (share + panelGap), Y: -top}
			parts = append(parts, func(c draw.Canvas, corner vg.Point) { b.draw(c, corner.Add(offset)) })
			tallest = max(tallest, b.height)
		}
		top += tallest + panelGap
	}
	return block{top - panelGap, func(c draw.Canvas, corner vg.Point) {
		for _, part := range parts {
			part(c, corner)
		}
	}}, nil
}

// sheet is a grid of panels whose data areas line up.
type sheet struct {
	panels       []*panel // nil for a gap
	width, total vg.Length
	bar          *colorBar // shared
	legend       legendBox // shared

	cell          vg.Length   // the width of every data area
	heights       []vg.Length // of the data areas in each row
	columns, rows []margins
}

func arrangeAxes(figures []*Figure, columns int, width, total vg.Length) (block, error) {
	rows := (len(figures)-1)/columns + 1
	s := &sheet{
		panels: make([]*panel, len(figures)), width: width, total: total,
		columns: make([]margins, columns), rows: make([]margins, rows), heights: make([]vg.Length, rows),
	}
	blame := func(i int, err error) error {
		if len(figures) == 1 {
			return err
		}
		return fmt.Errorf("panel %d: %w", i, err)
	}
	for i, f := range figures {
		if f != nil {
			var err error
			if s.panels[i], err = newPanel(f); err != nil {
				return block{}, blame(i, err)
			}
		}
	}
	s.share()
	s.dropRepeatedLabels()
	for again := true; again; {
		if again = false; !s.fit() {
			return block{}, errCramped
		}
		for i, p := range s.present {
			moved, err := p.rehearse()
			if err != nil {
				return block{}, blame(i, err)
			}
			again = again || moved
		}
	}
	return block{s.height(), s.draw}, nil
}

func (s *sheet) present(yield func(int, *panel) bool) {
	for i, p := range s.panels {
		if p != nil && !yield(i, p) {
			return
		}
	}
}

// share takes from the panels a colour bar or a legend that they all have in common.
func (s *sheet) share() {
	var barred, listed []*panel
	for _, p := range s.present {
		if p.bar != nil {
			barred = append(barred, p)
		}
		if len(p.entries) > 0 {
			listed = append(listed, p)
		}
	}
	if len(barred) > 1 {
		bar, same := barred[0].bar, true
		for i := 1; i < len(barred) && same; i++ {
			bar, same = bar.merge(barred[i].bar)
		}
		for i := 0; i < len(barred) && same; i++ {
			s.bar, barred[i].bar = bar, nil
		}
	}
	if len(listed) > 1 && !slices.ContainsFunc(listed, func(p *panel) bool { return !sameLegend(p.entries, listed[0].entries) }) {
		s.legend = flatLegend(listed[0].entries, listed[0].plot.Legend.TextStyle, s.width)
		for _, p := range listed {
			p.entries = nil
		}
	}
}

// dropRepeatedLabels leaves an axis unnamed if the panel below it, or left of it, has the same name.
func (s *sheet) dropRepeatedLabels() {
	n := len(s.columns)
	for i, p := range s.present {
		if i+n < len(s.panels) && s.panels[i+n].showsLabels() && s.panels[i+n].source.plot.X.Label.Text == p.labels[0] {
			p.labels[0] = ""
		}
		if i%n > 0 && s.panels[i-1].showsLabels() && s.panels[i-1].source.plot.Y.Label.Text == p.labels[1] {
			p.labels[1] = ""
		}
	}
}

func (p *panel) showsLabels() bool { return p != nil && p.stage == nil }

// fit shares the page between data and margins. Margins only grow, so that the search ends.
func (s *sheet) fit() bool {
	n := len(s.columns)
	for grew := true; grew; {
		if grew = false; !s.divide() {
			return false
		}
		grow := func(m *vg.Length, need vg.Length) {
			if need > *m+0.25 {
				*m, grew = need, true
			}
		}
		for i, p := range s.present {
			p.measure(vg.Point{X: s.cell, Y: s.heights[i/n]})
			grow(&s.columns[i%n].left, p.all.left)
			grow(&s.columns[i%n].right, p.all.right)
			grow(&s.rows[i/n].bottom, p.all.bottom)
			grow(&s.rows[i/n].top, p.all.top)
		}
		if s.bar != nil {
			grow(&s.columns[n-1].right, s.overhang()+s.bar.width(s.barLength()))
		}
	}
	return true
}

// divide gives the data areas what the margins leave, and reports whether that is enough.
func (s *sheet) divide() bool {
	n := len(s.columns)
	free := s.width + panelGap
	for _, m := range s.columns {
		free -= m.left + m.right + panelGap
	}
	s.cell = free / vg.Length(n)
	clear(s.heights)
	if s.total > 0 {
		each := (s.total - s.height()) / vg.Length(len(s.rows))
		for r := range s.heights {
			s.heights[r] = each
		}
		return min(s.cell, each) >= minData
	}
	for i, p := range s.present {
		s.heights[i/n] = max(s.heights[i/n], min(s.cell*min(p.aspect(), 1.6), max(300, s.cell*0.4)), minData)
	}
	return s.cell >= minData
}

func (s *sheet) height() vg.Length {
	h := s.legend.size.Y - panelGap
	if s.legend.rows > 0 {
		h += labelGap
	}
	for r, m := range s.rows {
		h += m.top + s.heights[r] + m.bottom + panelGap
	}
	return h
}

func (s *sheet) overhang() (most vg.Length) {
	for _, p := range s.present {
		most = max(most, p.overhang())
	}
	return most
}

// barLength is the height of a shared colour bar: that of the data, within reason.
func (s *sheet) barLength() vg.Length { return min(s.dataHeight(), max(280, s.heights[0])) }

func (s *sheet) dataHeight() vg.Length {
	h := -s.rows[0].top - s.rows[len(s.rows)-1].bottom - panelGap
	for r, m := range s.rows {
		h += m.top + s.heights[r] + m.bottom + panelGap
	}
	return h
}

func (s *sheet) draw(c draw.Canvas, corner vg.Point) {
	n, y := len(s.columns), corner.Y
	for r, row := range s.rows {
		y -= row.top + s.heights[r]
		x := corner.X
		for k, column := range s.columns {
			x += column.left
			if i := r*n + k; i < len(s.panels) && s.panels[i] != nil {
				slack := vg.Point{X: s.cell, Y: s.heights[r]}.Sub(s.panels[i].size)
				s.panels[i].draw(c, vg.Point{X: x, Y: y}.Add(slack.Scale(0.5)))
			}
			x += s.cell + column.right + panelGap
		}
		y -= row.bottom + panelGap
	}
	if s.bar != nil {
		right := corner.X + s.width - s.columns[n-1].right + s.overhang()
		top := corner.Y - s.rows[0].top - (s.dataHeight()-s.barLength())/2
		s.bar.draw(c, vg.Rectangle{Min: vg.Point{X: right, Y: top - s.barLength()}, Max: vg.Point{X: right, Y: top}})
	}
	s.legend.draw(c, corner.Add(vg.Point{X: (s.width - s.legend.size.X) / 2, Y: -s.height()}), false)
}
