package plots

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
	"piclab/plots/internal/ticks"
)

// Heatmap draws a field in colours, with a colour bar. The field is a simulation's grid.Samples,
// which names the axes and the bar, or one made by an [Area], or any other that is evenly spaced.
// Gaps are left blank; see [Masked].
func (f *Figure) Heatmap(z plotter.GridXYZ, scale ColorScale) *Figure {
	g, err := newField("the heat map", z)
	if err != nil {
		return f.fail(err)
	}
	bar, err := fieldBar(scale, g.name, g.span())
	if err != nil {
		return f.fail(err)
	}
	return f.heatmap(g, bar)
}

// Matrix draws a heat map of a matrix as it is printed, with row 0 at the top. To lay one over
// coordinates, give [Area.Matrix] to [Figure.Heatmap].
func (f *Figure) Matrix(m mat.Matrix, scale ColorScale) *Figure {
	return f.Heatmap(Area{}.Matrix(m), scale).each(func(f *Figure) {
		p := f.plot
		p.X.Label.Text, p.Y.Label.Text = cmp.Or(p.X.Label.Text, "column"), cmp.Or(p.Y.Label.Text, "row")
		p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
		p.X.Tick.Marker, p.Y.Tick.Marker = wholeTicks{}, wholeTicks{}
	})
}

// wholeTicks marks indices.
type wholeTicks struct{}

func (wholeTicks) Ticks(lo, hi float64) []plot.Tick {
	marks := slices.DeleteFunc(ticks.Linear(lo, hi, 7), func(t plot.Tick) bool { return t.Value != math.Round(t.Value) })
	for i, t := range marks {
		marks[i].Label = strconv.Itoa(int(t.Value))
	}
	return marks
}

// fieldBar returns the bar for a named quantity, unless it has no values at all.
func fieldBar(scale ColorScale, name string, data span) (*colorBar, error) {
	if data == emptySpan() {
		return nil, errors.New("the field has nothing to draw: every cell is masked or NaN")
	}
	scale.Label = cmp.Or(scale.Label, name)
	return newColorBar(scale, data)
}

func (f *Figure) heatmap(g field, bar *colorBar) *Figure {
	return f.each(func(f *Figure) {
		f.cover("the heat map", g)
		f.setScale(bar)
		f.plot.Add(heatmap{g, bar})
	})
}

type heatmap struct {
	field
	bar *colorBar
}

func (h heatmap) Plot(c draw.Canvas, p *plot.Plot) {
	columns, across := pixels(p.X, h.nx, h.area.XMin, h.area.XMax)
	rows, up := pixels(p.Y, h.ny, h.area.YMin, h.area.YMax)
	if len(columns) == 0 || len(rows) == 0 {
		return
	}
	r := vg.Rectangle{Min: vg.Point{X: c.X(across.lo), Y: c.Y(up.lo)}, Max: vg.Point{X: c.X(across.hi), Y: c.Y(up.hi)}}
	if isProbe(c) {
		c.DrawImage(r, nil)
		return
	}
	img := image.NewRGBA(image.Rect(0, 0, len(columns), len(rows)))
	for y, j := range rows {
		for x, i := range columns {
			if v := h.Z(i, j); !math.IsNaN(v) {
				img.SetRGBA(x, len(rows)-1-y, h.bar.color(v))
			}
		}
	}
	c.DrawImage(r, canvas.Cells{RGBA: img})
	outline(c, c.Rectangle, frameLine)
}

// pixels divides the visible part of n cells from lo to hi into equal pixels. It returns the cell
// of each pixel, and the share of the axis that they cover.
func pixels(a plot.Axis, n int, lo, hi float64) (cells []int, covered span) {
	const most = 2048
	ends := emptySpan().with(a.Norm(lo), a.Norm(hi))
	covered = span{max(0, ends.lo), min(1, ends.hi)}
	if covered.lo >= covered.hi {
		return nil, covered
	}
	count := min(n, most)
	if isLog(a.Scale) || covered != ends {
		count = max(count, 1024)
	}
	direction := math.Copysign(1, a.Norm(hi)-a.Norm(lo))
	for k := range count {
		t := covered.lo + (float64(k)+0.5)/float64(count)*(covered.hi-covered.lo)
		cells = append(cells, sort.Search(n-1, func(i int) bool {
			return direction*(a.Norm(lo+float64(i+1)/float64(n)*(hi-lo))-t) > 0
		}))
	}
	return cells, covered
}
