package plots

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"piclab/plots/internal/canvas"
	"piclab/plots/internal/film"
)

const (
	maxFrames     = 240
	maxFrameData  = 256 << 20 // bytes held by the frames' figures
	maxFilmPixels = 400_000_000
	screenDPI     = 96
)

// Animation is a sequence of figures that plays in a loop. The zero value is empty and ready to use.
//
// The axes and colour scales that the figures leave automatic span all the frames, so a place or a
// colour means the same throughout. Past 240 frames or 256 MB of data it keeps every second frame,
// then every fourth and so on, and shows each for longer.
type Animation struct {
	err     error
	frames  []*Figure
	added   int
	halved  int // times
	fps     float64
	dpi     int
	maxSize int
}

// NewAnimation returns an animation that starts with the given frames, if any.
func NewAnimation(frames ...*Figure) *Animation {
	a := new(Animation)
	for _, f := range frames {
		a.Add(f)
	}
	return a
}

func (a *Animation) fail(err error) *Animation {
	a.err = cmp.Or(a.err, err)
	return a
}

// Add appends the figure, as it is now, as a frame. All frames need the same number of panels, and
// take the Size of the first.
func (a *Animation) Add(f *Figure) *Animation {
	i := a.added
	a.added++
	switch {
	case f == nil:
		return a.fail(fmt.Errorf("frame %d is nil", i))
	case f.firstError() != nil:
		return a.fail(fmt.Errorf("frame %d: %w", i, f.firstError()))
	case len(a.frames) > 0 && len(f.leaves()) != len(a.frames[0].leaves()):
		return a.fail(fmt.Errorf("frame %d has %d panels, and the first has %d", i, len(f.leaves()), len(a.frames[0].leaves())))
	case i%(1<<a.halved) != 0:
		return a
	}
	a.frames = append(a.frames, f.clone())
	for len(a.frames) > maxFrames || len(a.frames) > 2 && a.held() > maxFrameData {
		a.frames = film.EverySecond(a.frames)
		a.halved++
	}
	return a
}

func (a *Animation) held() (bytes int) {
	for _, f := range a.frames {
		f.each(func(f *Figure) { bytes += 8 * f.numbers })
	}
	return bytes
}

// FPS sets how many of the added frames pass in a second, from 0.1 to 50. The default is 12.5.
func (a *Animation) FPS(rate float64) *Animation {
	if !(rate >= 0.1 && rate <= 50) {
		return a.fail(fmt.Errorf("%g frames a second is out of range: use 0.1 to 50", rate))
	}
	a.fps = rate
	return a
}

// DPI sets the resolution, from 24 to 600 dots per inch. The default is 96, that of a plain screen.
func (a *Animation) DPI(dots int) *Animation {
	if dots < 24 || dots > 600 {
		return a.fail(fmt.Errorf("%d dots per inch is out of range: use 24 to 600", dots))
	}
	a.dpi = dots
	return a
}

// Within returns a copy of the animation that drops frames evenly until its file has at most the
// given number of bytes.
func (a *Animation) Within(bytes int) *Animation {
	b := *a
	if b.frames = slices.Clone(a.frames); bytes < 1 {
		return b.fail(fmt.Errorf("no file fits within %d bytes", bytes))
	}
	b.maxSize = min(bytes, cmp.Or(a.maxSize, bytes))
	return &b
}

// String describes the animation and its last frame in one line, for places that cannot show it.
func (a *Animation) String() string {
	if a.err != nil {
		return "<animation that cannot be drawn: " + a.err.Error() + ">"
	}
	text := fmt.Sprintf("<animation of %d frames", a.added)
	if a.added == 1 {
		text = strings.TrimSuffix(text, "s")
	}
	if a.halved > 0 {
		text += fmt.Sprintf(", one in %d kept", 1<<a.halved)
	}
	if n := len(a.frames); n > 0 && a.frames[n-1].summary() != "" {
		text += ", ending with: " + a.frames[n-1].summary()
	}
	return text + ">"
}

// Save writes the animation as a .gif or as an animated .png, whichever the file's name ends in.
// If it cannot be drawn, the file is left as it was.
func (a *Animation) Save(path string) error {
	file, err := a.encode(filepath.Ext(path))
	if err != nil {
		return err
	}
	return os.WriteFile(path, file, 0o666)
}

// Encode writes the animation as "gif" or "png".
func (a *Animation) Encode(w io.Writer, format string) error {
	file, err := a.encode(format)
	if err == nil {
		_, err = w.Write(file)
	}
	return err
}

// Dots returns the resolution, in dots per inch.
func (a *Animation) Dots() int { return cmp.Or(a.dpi, screenDPI) }

func (a *Animation) encode(format string) ([]byte, error) {
	write, ok := map[string]func(*film.Film) ([]byte, error){
		"gif": (*film.Film).GIF, "png": (*film.Film).PNG,
	}[strings.ToLower(strings.TrimPrefix(format, "."))]
	if !ok {
		return nil, fmt.Errorf("plots: cannot write an animation in the format %q: use .gif or .png", format)
	}
	reel, err := a.shoot()
	if err != nil {
		return nil, fmt.Errorf("plots: cannot draw the animation: %w", err)
	}
	for ; ; reel.Halve() {
		file, err := write(reel)
		if err != nil || a.maxSize == 0 || len(file) <= a.maxSize {
			return file, err
		}
		if reel.Len() <= 2 {
			return nil, fmt.Errorf("plots: even cut to %d frames the animation takes %d bytes, and the limit is %d: lower its DPI or its figures' Size",
				reel.Len(), len(file), a.maxSize)
		}
	}
}

// shoot draws the frames.
func (a *Animation) shoot() (*film.Film, error) {
	if a == nil || a.added == 0 {
		return nil, errors.New("it has no frames")
	}
	if a.err != nil {
		return nil, a.err
	}
	views, err := commonViews(a.frames)
	if err != nil {
		return nil, err
	}
	reel := &film.Film{Seconds: float64(int(1)<<a.halved) / cmp.Or(a.fps, 12.5), Colors: scaleColors(views)}
	var width, height vg.Length
	_, err = renderFrame(a.frames[0].clone(), views, func(w, h vg.Length) (*canvas.Probe, error) {
		width, height = w, h
		if dpi := float64(a.Dots()); w.Dots(dpi)*h.Dots(dpi)*float64(len(a.frames)) > maxFilmPixels {
			return nil, fmt.Errorf("%d frames of %.0f × %.0f pixels are over the limit of %d in all: lower the DPI or the Size",
				len(a.frames), w.Dots(dpi), h.Dots(dpi), maxFilmPixels)
		}
		return canvas.NewProbe(vg.Rectangle{}), nil
	})
	if err != nil {
		return nil, fmt.Errorf("frame 0: %w", errors.Unwrap(err))
	}
	for i, f := range a.frames {
		f = f.clone()
		f.width, f.height = width, height
		c, err := renderFrame(f, views, raster(a.Dots()))
		if err != nil {
			return nil, fmt.Errorf("frame %d: %w", i<<a.halved, errors.Unwrap(err))
		}
		reel.Add(c.Image().(*image.RGBA))
	}
	return reel, nil
}
