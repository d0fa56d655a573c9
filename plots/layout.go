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

// naturalWidth is that of a figure with no Size: wider for more columns, and for a long, low picture.
func (f *Figure) naturalWidth() vg.Length {
	columns := min(f.across(), 3)
	if columns == 1 && slices.ContainsFunc(f.leaves(), func(leaf *Figure) bool {
		p, err := newPanel(leaf)
		return err == nil && p.aspect() < 0.5
	}) {
		columns = 2
	}
	return []vg.Length{5, 8.5, 9.5}[columns-1] * vg.Inch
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
	barred       []int     // the panels that it serves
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
	s.shareBar()
	s.shareLegend()
	s.shareAxes()
	for again := true; again; {
		if again = false; !s.fit() {
			return block{}, errCramped
		}
		for i, p := range s.present {
			moved, err := p.rehearse()
			if err != nil {
				return block{}, blame(i, err)
			}
			if moved {
				again = true
				s.lowerLegends(i / columns)
			}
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

// row returns the panels in a row.
func (s *sheet) row(r int) []*panel {
	n := len(s.columns)
	return slices.DeleteFunc(slices.Clone(s.panels[r*n:min((r+1)*n, len(s.panels))]), func(p *panel) bool { return p == nil })
}

// lowerLegends puts all of a row's legends below their axes, since one of them has needed the room there.
func (s *sheet) lowerLegends(r int) {
	for _, p := range s.row(r) {
		p.legendBelow = true
	}
}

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
			if p.bar != nil && i%n < n-1 { // or its label would seem to be the next panel's
				grow(&s.columns[i%n].right, p.all.right+panelGap/2)
			}
			grow(&s.rows[i/n].bottom, p.all.bottom)
			grow(&s.rows[i/n].top, p.all.top)
		}
		if s.bar != nil {
			grow(&s.columns[n-1].right, s.overhang()+s.bar.width(s.barArea().Size().Y))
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
		aspect := p.aspect()
		if !p.rigid() && slices.ContainsFunc(s.row(i/n), (*panel).rigid) { // a graph takes the height of the picture beside it
			aspect = 0.55
		}
		s.heights[i/n] = max(s.heights[i/n], min(s.cell*min(aspect, 2.1), max(300, s.cell*0.4)), minData)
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

// overhang returns how far the last column's labels reach to the right, where a shared colour bar must clear them.
func (s *sheet) overhang() (most vg.Length) {
	n := len(s.columns)
	for i, p := range s.present {
		if i%n == n-1 && (p.stage != nil || !p.bare[0] && i/n < s.barred[len(s.barred)-1]/n) {
			most = max(most, p.ticks.right)
		}
	}
	return most
}

// place returns the lower left corner of a panel's data area, from the upper left corner of the sheet.
func (s *sheet) place(i int) (at vg.Point) {
	r, k := i/len(s.columns), i%len(s.columns)
	for _, column := range s.columns[:k] {
		at.X += column.left + s.cell + column.right + panelGap
	}
	for above, row := range s.rows[:r] {
		at.Y -= row.top + s.heights[above] + row.bottom + panelGap
	}
	slack := vg.Point{X: s.cell, Y: s.heights[r]}.Sub(s.panels[i].size)
	return at.Add(vg.Point{X: s.columns[k].left, Y: -s.rows[r].top - s.heights[r]}).Add(slack.Scale(0.5))
}

// barArea returns the line beside which the shared colour bar stands: along the data that it serves, or
// the middle of them if they are very tall.
func (s *sheet) barArea() vg.Rectangle {
	reach := emptySpan()
	for _, i := range s.barred {
		y := s.place(i).Y
		reach = reach.with(float64(y), float64(y+s.panels[i].size.Y))
	}
	x, middle := s.width-s.columns[len(s.columns)-1].right+s.overhang(), vg.Length(reach.lo+reach.hi)/2
	half := min(vg.Length(reach.hi-reach.lo), max(280, s.panels[s.barred[0]].size.Y)) / 2
	return vg.Rectangle{Min: vg.Point{X: x, Y: middle - half}, Max: vg.Point{X: x, Y: middle + half}}
}

func (s *sheet) draw(c draw.Canvas, corner vg.Point) {
	for i, p := range s.present {
		p.draw(c, corner.Add(s.place(i)))
	}
	if s.bar != nil {
		s.bar.draw(c, s.barArea().Add(corner))
	}
	s.legend.draw(c, corner.Add(vg.Point{X: (s.width - s.legend.size.X) / 2, Y: -s.height()}), false)
}
