package plots

import (
	"reflect"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// shareBar takes from the panels a colour bar that all which have one have in common.
func (s *sheet) shareBar() {
	var barred []int
	for i, p := range s.present {
		if p.bar != nil {
			barred = append(barred, i)
		}
	}
	if len(barred) < 2 {
		return
	}
	bar := s.panels[barred[0]].bar
	for _, i := range barred[1:] {
		var same bool
		if bar, same = bar.merge(s.panels[i].bar); !same {
			return
		}
	}
	s.bar, s.barred = bar, barred
	for _, i := range barred {
		s.panels[i].bar = nil
	}
}

// shareLegend takes their legends from the panels, if the longest has the entries of all the others.
func (s *sheet) shareLegend() {
	var listed []*panel
	for _, p := range s.present {
		if len(p.entries) > 0 {
			listed = append(listed, p)
		}
	}
	if len(listed) < 2 {
		return
	}
	longest := slices.MaxFunc(listed, func(p, q *panel) int { return len(p.entries) - len(q.entries) })
	if slices.ContainsFunc(listed, func(p *panel) bool { return !explains(longest.entries, p.entries) }) {
		return
	}
	s.legend = flatLegend(longest.entries, longest.plot.Legend.TextStyle, s.width)
	for _, p := range listed {
		p.entries = nil
	}
}

// shareAxes leaves the name and the numbers off an axis if the panel below it, or left of it, has the
// same axis, and no legend or colour bar can come between them.
func (s *sheet) shareAxes() {
	n := len(s.columns)
	for i, p := range s.present {
		if i+n < len(s.panels) && len(p.entries) == 0 && p.sameAxis(s.panels[i+n], 0) {
			p.bare[0] = true
		}
		if i%n > 0 && p.sameAxis(s.panels[i-1], 1) && s.panels[i-1].bar == nil {
			p.bare[1] = true
		}
	}
}

// sameAxis reports whether two panels have the same horizontal (0) or vertical (1) axis. With equal
// scales an axis's length depends on the other axis, so that must match too.
func (p *panel) sameAxis(q *panel, which int) bool {
	if q == nil || p.stage != nil || q.stage != nil || p.source.equal != q.source.equal {
		return false
	}
	a, b := [2]plot.Axis{p.plot.X, p.plot.Y}[which], [2]plot.Axis{q.plot.X, q.plot.Y}[which]
	return p.labels[which] == q.labels[which] && a.Min == b.Min && a.Max == b.Max && p.aspect() == q.aspect() &&
		reflect.DeepEqual(a.Scale, b.Scale) && reflect.DeepEqual(a.Tick.Marker, b.Tick.Marker)
}

// unwritten sets text that takes no room and leaves no ink. Ticks keep their labels under it, and so
// their length and their grid lines.
type unwritten struct{ text.Handler }

func (unwritten) Extents(font.Font) font.Extents                { return font.Extents{} }
func (unwritten) Box(string, font.Font) (w, h, depth vg.Length) { return 0, 0, 0 }
func (unwritten) Draw(vg.Canvas, string, text.Style, vg.Point)  {}
