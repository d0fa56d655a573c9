package plots

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg/draw"

	"piclab/plots/internal/ticks"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/spectrum"
)

// Spectrum draws a spectrum's eigenvalue image beside its falloff, along an axis and along the
// diagonal, with the fitted orders. In 3D the image is the slice at z frequency 0.
func Spectrum(s *spectrum.Spectrum) *Figure {
	if s == nil {
		return failed(errNoSpectrum)
	}
	image, err := s.Image(context.Background(), imageSide(s))
	if err != nil {
		return failed(err)
	}
	kept := Eigenvalues(image).Title("Share kept by one transfer")
	lost := lossAxes().Title("Share lost").XLabel("frequency k (cycles per cell)")
	directions := []geom.Vec{{1}, {1, 1}}
	if s.Dim() == 3 {
		directions = append(directions, geom.Vec{1, 1, 1})
		kept.Title("Share kept by one transfer, at z frequency 0")
	}
	for _, d := range directions {
		lost.falloff("along "+along(d, s.Dim()), s, d)
	}
	return Panels(2, kept, lost).Title(s.Label())
}

var errNoSpectrum = errors.New("a spectrum is nil or missing")

// imageSide keeps an image to about a second's work, since Spectrum cannot be interrupted.
// The cost of a pixel is small unless it needs the eigenvalues of a matrix.
func imageSide(s *spectrum.Spectrum) int {
	if !s.Projected() && s.Label() == s.Setup().String() { // no band has been picked
		return 256
	}
	side, bands := 256, float64(s.Bands())
	for side > 8 && float64(side*side)*bands*bands*bands > 3e8 {
		side /= 2
	}
	return side
}

// Eigenvalues draws an image from [spectrum.Spectrum.Image], Images or Slice. All such figures have
// one colour scale, logarithmic towards both 0 and 1, with contours at 0.5, 0.9, 0.99 and 0.999.
// Eigenvalues larger than 1, which are unstable, are red.
func Eigenvalues(image grid.Samples) *Figure {
	g, err := newField("the eigenvalue image", image)
	if err != nil {
		return failed(err)
	}
	data := emptySpan().with(g.values...)
	bar := &colorBar{
		ColorScale: ColorScale{Label: "eigenvalue λ", Min: 0.01, Max: 0.9999},
		logit:      true, under: true, over: true, unstable: max(data.hi, -data.lo) > stableLimit,
	}
	f := New().heatmap(g, bar)
	f.plot.X.Tick.Marker, f.plot.Y.Tick.Marker = frequencyTicks{}, frequencyTicks{}
	f.plot.Add(contours{g, []float64{0.5, 0.9, 0.99, 0.999}, draw.LineStyle{Color: color.NRGBA{A: 110}, Width: 0.4}})
	return f
}

// frequencyTicks are symmetric about zero, which an image of an even number of pixels is not.
type frequencyTicks struct{}

func (frequencyTicks) Ticks(lo, hi float64) []plot.Tick {
	if hi-lo < 0.9 || hi-lo > 1.1 || math.Abs(lo+hi) > 0.1 {
		return ticks.Linear(lo, hi, 4)
	}
	return []plot.Tick{{Value: -0.4, Label: "−0.4"}, {Value: -0.2}, {Label: "0"}, {Value: 0.2}, {Value: 0.4, Label: "0.4"}}
}

// Spectra draws the eigenvalue images of spectra in rows of the given number of columns, each
// titled with what sets it apart.
func Spectra(ctx context.Context, columns int, spectra ...*spectrum.Spectrum) *Figure {
	common, names, err := spectrumNames(spectra)
	if err != nil {
		return failed(err)
	}
	panels := make([]*Figure, len(spectra))
	for i, s := range spectra {
		image, err := s.Image(ctx, imageSide(s))
		if err != nil {
			return failed(err)
		}
		panels[i] = Eigenvalues(image).Title(names[i])
	}
	return Panels(columns, panels...).Title(common)
}

// Slices draws the eigenvalue images of a 3D spectrum at the given z frequencies.
func Slices(ctx context.Context, s *spectrum.Spectrum, z ...float64) *Figure {
	if s == nil {
		return failed(errNoSpectrum)
	}
	panels := make([]*Figure, len(z))
	for i, at := range z {
		image, err := s.Slice(ctx, 2, at, imageSide(s))
		if err != nil {
			return failed(err)
		}
		panels[i] = Eigenvalues(image).Title("z frequency " + fixed(at, -1))
	}
	return Panels(4, panels...).Title(s.Label())
}

// Sections draws λ along a line from zero frequency, for each spectrum. The direction {1, 0} is
// along an axis, and {1, 1} is that of Taylor-Green vortices.
func Sections(direction geom.Vec, spectra ...*spectrum.Spectrum) *Figure {
	common, names, err := spectrumNames(spectra)
	if err != nil {
		return failed(err)
	}
	f := New().Title(common).YLabel("eigenvalue λ").XRange(0, 0.5)
	for i, s := range spectra {
		section, err := s.Section(direction, 129)
		if err != nil {
			return failed(err)
		}
		f.Line(names[i], section.K, section.Lambda).XLabel(frequencyLabel(direction, s.Dim()))
	}
	return f
}

// Falloffs draws 1 − λ along a line on log-log axes, for each spectrum, with its fitted order.
func Falloffs(direction geom.Vec, spectra ...*spectrum.Spectrum) *Figure {
	common, names, err := spectrumNames(spectra)
	if err != nil {
		return failed(err)
	}
	f := lossAxes().Title(common)
	for i, s := range spectra {
		f.falloff(names[i], s, direction).XLabel(frequencyLabel(direction, s.Dim()))
	}
	return f
}

func lossAxes() *Figure { return New().LogLog().YLabel("loss 1 − λ").XRange(0.001, 0.5) }

// leastLoss is where a falloff is cut off, so that a high order does not squash the others.
const leastLoss = 1e-16

func (f *Figure) falloff(name string, s *spectrum.Spectrum, direction geom.Vec) *Figure {
	curve, err := s.Falloff(direction)
	if err != nil {
		return f.fail(err)
	}
	section, err := s.Section(direction, 65)
	if err != nil {
		return f.fail(err)
	}
	first := slices.IndexFunc(curve.Loss, func(loss float64) bool { return loss >= leastLoss })
	var order string
	switch {
	case slices.Max(section.Lambda) > stableLimit:
		order = "λ exceeds 1"
	case first < 0:
		order = "no loss"
	case finite(curve.Order):
		order = "order " + fixed(curve.Order, 2)
	}
	if first < 0 {
		key := &series{name: joined(name, order)}
		key.restyle(len(f.series))
		f.series = append(f.series, key)
		return f
	}
	return f.Line(joined(name, order), curve.K[first:], curve.Loss[first:])
}

func frequencyLabel(direction geom.Vec, dim int) string {
	return "frequency k along " + along(direction, dim) + " (cycles per cell)"
}

// along writes a direction as in "(k, 0.5k)".
func along(direction geom.Vec, dim int) string {
	largest := max(math.Abs(direction[0]), math.Abs(direction[1]), math.Abs(direction[2]))
	parts := make([]string, dim)
	for i := range parts {
		switch v := direction[i] / largest; v {
		case 0:
			parts[i] = "0"
		case 1:
			parts[i] = "k"
		default:
			parts[i] = fixed(v, -1) + "k"
		}
	}
	return fmt.Sprintf("(%s)", joined(parts...))
}

func spectrumNames(spectra []*spectrum.Spectrum) (common string, own []string, err error) {
	if len(spectra) == 0 || slices.Contains(spectra, nil) {
		return "", nil, errNoSpectrum
	}
	labels := make([]string, len(spectra))
	for i, s := range spectra {
		labels[i] = s.Label()
	}
	common, own = distinguish(labels)
	return common, own, nil
}
