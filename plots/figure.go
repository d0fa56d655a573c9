package plots

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"

	"piclab/sim/geom"
)

// Figure is one set of axes, or a grid of figures. Its methods change it and return it, so that
// calls chain. On a grid, all but Title and Size apply to every panel.
type Figure struct {
	err           error
	width, height vg.Length // zero for automatic

	// One set of axes:
	plot    *plot.Plot
	x, y    axis
	equal   bool
	room    [2]float64 // the least width and height of data that the panel is scaled for, so that several match
	series  []*series
	notes   []note
	scale   *colorBar
	bars    []*colorBar // of the layers, which scale stands for
	numbers int         // how many the layers hold

	groups *barGroups

	keyBelow bool // the legend never goes inside the axes
	surfaces int  // drawn so far, each in its colour

	// What it needs to be drawn in 3D:
	camera camera
	z      axis
	depth  plot.Axis // holds the range of z
	props  []prop
	flat   bool // some layer is not a prop

	// A grid:
	panels  []*Figure
	columns int
	title   string
}

// New returns empty axes.
func New() *Figure {
	p := plot.New()
	applyStyle(p)
	return From(p)
}

// From makes a figure of a gonum plot, which can then be a panel, or be saved with Greek text.
func From(p *plot.Plot) *Figure {
	if p == nil {
		return failed(errors.New("the plot is nil"))
	}
	return &Figure{plot: p, x: newAxis("x"), y: newAxis("y"), z: newAxis("z"), depth: plot.Axis{Min: math.Inf(1), Max: math.Inf(-1)}}
}

const maxPanels = 100

// Panels arranges figures in rows of the given number of columns. A nil figure leaves a gap.
// A colour bar, legend or axis that the panels have in common is drawn once.
func Panels(columns int, figures ...*Figure) *Figure {
	f := &Figure{panels: slices.Clone(figures), columns: columns}
	switch n := len(f.leaves()); {
	case columns < 1 || columns > maxPanels:
		return failed(fmt.Errorf("panels need from 1 to %d columns, not %d", maxPanels, columns))
	case n < 1 || n > maxPanels:
		return failed(fmt.Errorf("a figure holds from 1 to %d panels, not %d", maxPanels, n))
	}
	f.columns = min(columns, len(figures))
	return f
}

func failed(err error) *Figure { return New().fail(err) }

func (f *Figure) fail(err error) *Figure {
	if f.err == nil {
		f.err = err
	}
	return f
}

func (f *Figure) isGrid() bool { return f.panels != nil }

// leaves returns the figure's sets of axes, in reading order.
func (f *Figure) leaves() []*Figure {
	if !f.isGrid() {
		if f.plot == nil { // the zero Figure
			fresh := New()
			f.plot, f.x, f.y, f.z, f.depth = fresh.plot, fresh.x, fresh.y, fresh.z, fresh.depth
		}
		return []*Figure{f}
	}
	var all []*Figure
	for _, p := range f.panels {
		if p != nil {
			all = append(all, p.leaves()...)
		}
	}
	return all
}

func (f *Figure) each(change func(*Figure)) *Figure {
	for _, leaf := range f.leaves() {
		change(leaf)
	}
	return f
}

// Panel returns the ith set of axes, counting from 0 in reading order. Changing it changes f.
func (f *Figure) Panel(i int) *Figure {
	all := f.leaves()
	if i < 0 || i >= len(all) {
		f.fail(fmt.Errorf("there is no panel %d: the figure has panels 0 to %d", i, len(all)-1))
		return failed(f.err)
	}
	return all[i]
}

// Plot returns the gonum plot behind the figure, or behind its first panel. Plotters added to it,
// and changes to its axes and fonts, appear in the figure. Show or save the figure, not the plot:
// the figure draws the legend and the colour bar.
func (f *Figure) Plot() *plot.Plot { return f.leaves()[0].plot }

// Title sets the heading.
func (f *Figure) Title(text string) *Figure {
	if f.isGrid() {
		f.title = text
	} else {
		f.Plot().Title.Text = text
	}
	return f
}

// XLabel names the horizontal axis.
func (f *Figure) XLabel(text string) *Figure {
	return f.each(func(f *Figure) { f.plot.X.Label.Text = text })
}

// YLabel names the vertical axis.
func (f *Figure) YLabel(text string) *Figure {
	return f.each(func(f *Figure) { f.plot.Y.Label.Text = text })
}

// LogX makes the horizontal axis logarithmic.
func (f *Figure) LogX() *Figure { return f.each(func(f *Figure) { f.plot.X.Scale = plot.LogScale{} }) }

// LogY makes the vertical axis logarithmic.
func (f *Figure) LogY() *Figure { return f.each(func(f *Figure) { f.plot.Y.Scale = plot.LogScale{} }) }

// LogLog makes both axes logarithmic.
func (f *Figure) LogLog() *Figure { return f.LogX().LogY() }

// XRange fixes the ends of the horizontal axis.
func (f *Figure) XRange(lo, hi float64) *Figure {
	return f.each(func(f *Figure) { f.fail(f.x.fix(lo, hi)) })
}

// YRange fixes the ends of the vertical axis.
func (f *Figure) YRange(lo, hi float64) *Figure {
	return f.each(func(f *Figure) { f.fail(f.y.fix(lo, hi)) })
}

// Equal gives a unit the same length on both axes, so that circles are round.
func (f *Figure) Equal() *Figure { return f.each(func(f *Figure) { f.equal = true }) }

// Domain makes the axes span a simulation's box, at equal scales.
func (f *Figure) Domain(box geom.Box) *Figure {
	if box.Dim() == 3 {
		f.ZRange(box.Min[2], box.Max[2])
	}
	return f.XRange(box.Min[0], box.Max[0]).YRange(box.Min[1], box.Max[1]).each(func(f *Figure) { f.spatial("x", "y") })
}

// spatial makes the axes equal, and names those that have no name.
func (f *Figure) spatial(x, y string) {
	f.equal = true
	f.plot.X.Label.Text = cmp.Or(f.plot.X.Label.Text, x)
	f.plot.Y.Label.Text = cmp.Or(f.plot.Y.Label.Text, y)
}

// Size sets the width and height in inches, each from 1 to 40. Text keeps its size in points.
// A height of 0 is chosen to suit the width. The size of a figure that is a panel is ignored.
func (f *Figure) Size(width, height float64) *Figure {
	if !(width >= 1 && width <= 40) || !(height == 0 || height >= 1 && height <= 40) {
		return f.fail(fmt.Errorf("a size of %g × %g is out of range: each side is from 1 to 40 inches", width, height))
	}
	f.width, f.height = vg.Length(width)*vg.Inch, vg.Length(height)*vg.Inch
	return f
}

// String describes the figure in one line, for places that cannot show it.
func (f *Figure) String() string {
	if err := f.firstError(); err != nil {
		return "<figure that cannot be drawn: " + err.Error() + ">"
	}
	if text := f.summary(); text != "" {
		return "<figure: " + text + ">"
	}
	return "<figure>"
}

func (f *Figure) summary() string {
	var parts []string
	note := func(format, text string) {
		if text != "" {
			parts = append(parts, fmt.Sprintf(format, strings.ReplaceAll(text, "\n", " ")))
		}
	}
	if f.isGrid() {
		note("%s", f.title)
		for _, p := range f.panels {
			if p != nil {
				note("[%s]", cmp.Or(p.summary(), "panel"))
			}
		}
		return strings.Join(parts, " ")
	}
	p := f.Plot()
	if note("%s", p.Title.Text); p.Title.Text == "" {
		note("x: %s", p.X.Label.Text)
		note("y: %s", p.Y.Label.Text)
	}
	for _, s := range f.legend() {
		note("%s", s.name)
	}
	note("%s", f.remark())
	return strings.Join(parts, "; ")
}

// firstError returns the first thing that went wrong in making the figure or a panel.
func (f *Figure) firstError() error {
	if f.err != nil {
		return f.err
	}
	for i, p := range f.panels {
		if p != nil {
			if err := p.firstError(); err != nil {
				return fmt.Errorf("panel %d: %w", i, err)
			}
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
