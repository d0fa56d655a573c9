package plots

import (
	"image"
	"math"

	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
)

// overlay is paintArea, and then the frame again.
func overlay(c draw.Canvas, paint func(img *image.RGBA, perPoint float64)) {
	paintArea(c, paint)
	outline(c, c.Rectangle, frameLine)
}

// paintArea paints a clear image that covers the data area, and draws it. The image has the pixels of
// the page, or those of print if the page has none. Paint is told how many there are to a point.
func paintArea(c draw.Canvas, paint func(img *image.RGBA, perPoint float64)) {
	const most = 4096
	dpi := float64(printDPI)
	if r, ok := backing(c).(canvas.Raster); ok {
		dpi = r.DPI()
	}
	dpi = min(dpi, most/max(c.Size().X, c.Size().Y).Dots(1))
	w, h := math.Round(c.Max.X.Dots(dpi))-math.Round(c.Min.X.Dots(dpi)), math.Round(c.Max.Y.Dots(dpi))-math.Round(c.Min.Y.Dots(dpi))
	img := image.NewRGBA(image.Rect(0, 0, max(1, int(w)), max(1, int(h))))
	paint(img, dpi/72)
	c.DrawImage(c.Rectangle, canvas.Cells{RGBA: img})
}
