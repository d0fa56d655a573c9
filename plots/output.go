package plots

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/canvas"
)

const (
	printDPI  = 300
	maxPixels = 150_000_000
	pageEdge  = 5 // points of white round a figure
	maxText   = 1000
)

// Save writes the figure in the format that the file's name ends in: .png (at 300 dots per inch),
// .svg or .pdf. If the figure cannot be drawn, the file is left as it was.
func (f *Figure) Save(path string) error {
	file, err := f.encode(filepath.Ext(path))
	if err != nil {
		return err
	}
	return os.WriteFile(path, file, 0o666)
}

// Encode writes the figure as "png", "svg" or "pdf".
func (f *Figure) Encode(w io.Writer, format string) error {
	file, err := f.encode(format)
	if err == nil {
		_, err = w.Write(file)
	}
	return err
}

// Image draws the figure at the given dots per inch.
func (f *Figure) Image(dpi int) (image.Image, error) {
	c, err := render(f, raster(dpi))
	if err != nil {
		return nil, err
	}
	return c.Image(), nil
}

// Err returns the reason that the figure cannot be drawn, or nil if it can.
func (f *Figure) Err() error {
	_, err := render(f, func(vg.Length, vg.Length) (*canvas.Probe, error) { return canvas.NewProbe(vg.Rectangle{}), nil })
	return err
}

type medium interface {
	vg.Canvas
	Bytes() ([]byte, error)
}

func (f *Figure) encode(format string) ([]byte, error) {
	open, ok := map[string]func(w, h vg.Length) (medium, error){
		"png": func(w, h vg.Length) (medium, error) { return raster(printDPI)(w, h) },
		"svg": func(w, h vg.Length) (medium, error) { return canvas.NewSVG(w, h), nil },
		"pdf": func(w, h vg.Length) (medium, error) { return canvas.NewPDF(w, h), nil },
	}[strings.ToLower(strings.TrimPrefix(format, "."))]
	if !ok {
		return nil, fmt.Errorf("plots: cannot write the format %q: use .png, .svg or .pdf", format)
	}
	c, err := render(f, open)
	if err != nil {
		return nil, err
	}
	return c.Bytes()
}

func raster(dpi int) func(w, h vg.Length) (canvas.Raster, error) {
	return func(w, h vg.Length) (canvas.Raster, error) {
		if x, y := w.Dots(float64(dpi)), h.Dots(float64(dpi)); min(x, y) < 1 || x*y > maxPixels {
			return canvas.Raster{}, fmt.Errorf("%d dots per inch gives %.0f × %.0f pixels; the limits are 1 and %d in all", dpi, x, y, maxPixels)
		}
		return canvas.NewRaster(w, h, dpi), nil
	}
}

// render lays the figure out, opens a canvas of its size and draws it. Gonum's plotters and axes
// panic when they cannot draw, so a panic becomes the error.
func render[C vg.Canvas](f *Figure, open func(w, h vg.Length) (C, error)) (c C, err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = r.error
		default:
			err = fmt.Errorf("%v", r)
		}
		if err != nil {
			err = fmt.Errorf("plots: cannot draw the figure: %w", err)
		}
	}()
	if f == nil {
		return c, errors.New("it is nil")
	}
	if err := errors.Join(f.firstError(), f.checkText()); err != nil {
		return c, err
	}
	width, height := f.width, f.height
	if width == 0 {
		width = f.naturalWidth()
	}
	page, err := f.arrange(width-2*pageEdge, max(0, height-2*pageEdge))
	if err != nil {
		return c, err
	}
	if height == 0 { // a multiple of 3 points is a whole number of CSS pixels
		height = 3 * vg.Length(math.Ceil(float64(page.height+2*pageEdge)/3))
	}
	if c, err = open(width, height); err != nil {
		return c, err
	}
	whole := draw.NewCanvas(c, width, height)
	if _, white := vg.Canvas(c).(canvas.Raster); !white {
		whole.SetColor(color.White)
		whole.Fill(whole.Path())
	}
	page.draw(whole, vg.Point{X: pageEdge, Y: height - pageEdge})
	return c, nil
}

// texts returns all that is written on one set of axes, apart from numbers.
func (f *Figure) texts() []string {
	texts := []string{f.plot.Title.Text, f.plot.X.Label.Text, f.plot.Y.Label.Text}
	for _, s := range f.series {
		texts = append(texts, s.name)
	}
	for _, n := range f.notes {
		texts = append(texts, n.text)
	}
	if f.scale != nil {
		texts = append(texts, f.scale.Label)
	}
	return texts
}

func (f *Figure) checkText() error {
	texts := []string{f.title}
	for _, p := range f.leaves() {
		texts = append(texts, p.texts()...)
		if n := len(p.legend()); n > 100 {
			return fmt.Errorf("a legend of %d names is too long: name at most 100 series, and pass \"\" for the rest", n)
		}
	}
	for _, t := range texts {
		if len(t) > maxText {
			return fmt.Errorf("the label %.30q… has %d bytes; the limit is %d", t, len(t), maxText)
		}
	}
	return nil
}
