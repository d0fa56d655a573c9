package plots

import (
	"fmt"
	"image"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Figure is a plot with a size.
type Figure struct{ plot *plot.Plot }

// From makes a figure of a gonum plot.
func From(p *plot.Plot) *Figure { return &Figure{p} }

// String names the figure by its title.
func (f *Figure) String() string { return fmt.Sprintf("<figure %q>", f.plot.Title.Text) }

// Image draws the figure at the given dots per inch.
func (f *Figure) Image(dpi int) (img image.Image, err error) {
	defer func() {
		if r := recover(); r != nil {
			img, err = nil, fmt.Errorf("plots: cannot draw the figure: %v", r)
		}
	}()
	c := vgimg.NewWith(vgimg.UseWH(5*vg.Inch, 3.5*vg.Inch), vgimg.UseDPI(dpi))
	f.plot.Draw(draw.New(c))
	return c.Image(), nil
}
