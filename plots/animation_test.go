package plots_test

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"piclab/plots"
	"piclab/sim/geom"
)

// play decodes an animation's GIF, and returns what a viewer shows and for how long.
func play(t *testing.T, a *plots.Animation) (frames []*image.RGBA, delays []int) {
	t.Helper()
	var file bytes.Buffer
	if err := a.Encode(&file, "gif"); err != nil {
		t.Fatal(err)
	}
	g, err := gif.DecodeAll(&file)
	if err != nil || g.LoopCount != 0 && len(g.Image) > 1 {
		t.Fatalf("the GIF is broken, or does not loop: %v", err)
	}
	screen := image.NewRGBA(image.Rect(0, 0, g.Config.Width, g.Config.Height))
	for _, part := range g.Image {
		draw.Draw(screen, part.Rect, part, part.Rect.Min, draw.Over)
		frames = append(frames, &image.RGBA{Pix: slices.Clone(screen.Pix), Stride: screen.Stride, Rect: screen.Rect})
	}
	return frames, g.Delay
}

func uniform(v float64, scale plots.ColorScale) *plots.Figure {
	return plots.New().Heatmap(twoByTwo.Values([][]float64{{v}}), scale).Size(2, 1.5)
}

func near(a, b color.RGBA) bool {
	return math.Hypot(math.Hypot(float64(a.R)-float64(b.R), float64(a.G)-float64(b.G)), float64(a.B)-float64(b.B)) <= 5
}

func TestFramesShareAColourScale(t *testing.T) {
	auto := plots.ColorScale{}
	first := uniform(10, auto)
	before := picture(t, first).(*image.RGBA)
	frames, delays := play(t, plots.NewAnimation(first, uniform(30, auto), uniform(20, auto), uniform(20, auto)).FPS(30))
	if !slices.Equal(delays, []int{3, 4, 3, 3}) {
		t.Fatalf("the delays are %v", delays)
	}
	for i, want := range []color.RGBA{lowest, top, middle, middle} {
		if got := frames[i].RGBAAt(90, 60); !near(got, want) {
			t.Errorf("frame %d is %v, want %v", i, got, want)
		}
	}
	if !bytes.Equal(before.Pix, picture(t, first).(*image.RGBA).Pix) {
		t.Error("the animation changed its figure")
	}
}

func TestFramesShareAxesAndKeepLateColours(t *testing.T) {
	var a plots.Animation
	for x := range 3 {
		f := plots.New().Particles([]geom.Vec{{float64(x), float64(x)}}).Size(3, 3)
		if x == 2 {
			f.Line("", []float64{1, 2}, []float64{0, 0}).Color(red)
		}
		a.Add(f)
		f.XRange(50, 60) // too late to count
	}
	frames, _ := play(t, a.DPI(144))
	var at [3]image.Rectangle
	for i := range at {
		at[i], _ = find(frames[i], blue, anywhere)
	}
	if step := at[1].Min.Sub(at[0].Min); step.X < 100 || step.Y > -100 || !at[2].Min.In(at[1].Add(step).Inset(-2)) {
		t.Errorf("the dot is at %v, which is not a steady climb", at)
	}
	if _, n := find(frames[2], red, anywhere); n == 0 {
		t.Error("the colour that only the last frame has is lost")
	}
}

func TestLongAnimationsAreThinnedEvenly(t *testing.T) {
	a := plots.NewAnimation().FPS(50).DPI(24)
	for i := range 1025 {
		a.Add(uniform(float64(i), plots.ColorScale{}))
	}
	frames, delays := play(t, a)
	if len(frames) != 129 || delays[0] != 16 || !strings.Contains(a.String(), "1025 frames, one in 8 kept") {
		t.Fatalf("%v has %d frames of %d0 ms", a, len(frames), delays[0])
	}
	if got := frames[64].RGBAAt(20, 15); !near(got, middle) {
		t.Errorf("the middle frame is %v", got)
	}

	heavy, f := plots.NewAnimation(), plots.New().Particles(make([]geom.Vec, 1<<20)) // 16 MB
	for range 40 {
		heavy.Add(f)
	}
	if !strings.Contains(heavy.String(), "one in 4 kept") {
		t.Error(heavy)
	}
}

func TestWithinDropsFramesAndKeepsTheSpeed(t *testing.T) {
	var a plots.Animation
	for i := range 8 {
		a.Add(uniform(float64(i), plots.ColorScale{}))
	}
	var whole bytes.Buffer
	if err := a.Encode(&whole, "gif"); err != nil {
		t.Fatal(err)
	}
	if _, delays := play(t, a.Within(whole.Len()-1)); !slices.Equal(delays, []int{16, 16, 16, 16}) {
		t.Errorf("the delays are %v", delays)
	}
}

func TestBadAnimationsAreExplained(t *testing.T) {
	good, path := uniform(1, zeroOne), filepath.Join(t.TempDir(), "a.gif")
	for want, a := range map[string]*plots.Animation{
		"no frames":                  plots.NewAnimation(),
		"frame 1 is nil":             plots.NewAnimation(good, nil),
		"frame 1: the heat map is":   plots.NewAnimation(good, uniform(math.NaN(), zeroOne)),
		"frame 1: a series has y[0]": plots.NewAnimation(plots.New(), plots.New().Line("", unit, []float64{0, 0}).LogY()),
		"has 2 panels":               plots.NewAnimation(good, plots.Panels(2, good, good)),
		"different ColorScales":      plots.NewAnimation(good, uniform(1, plots.ColorScale{Max: 2})),
		"use 0.1 to 50":              plots.NewAnimation(good).FPS(0),
		"use 24 to 600":              plots.NewAnimation(good).DPI(0),
		"over the limit":             plots.NewAnimation(plots.New().Size(40, 40)).DPI(600),
		"the limit is 10":            plots.NewAnimation(good, good, good).Within(10),
	} {
		if err := a.Save(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a failed animation left a file")
	}
	if err := plots.NewAnimation(good).Save(path + ".mp4"); err == nil || !strings.Contains(err.Error(), "use .gif or .png") {
		t.Error(err)
	}
}

func TestFramesKeepTheColoursOfSmallDots(t *testing.T) {
	at, values := scattered(100), make([]float64, 100)
	for i := range values {
		values[i] = float64(i) / 99
	}
	f := plots.New().ColorParticles(at, values, zeroOne).Size(5, 3)
	frames, _ := play(t, plots.NewAnimation(f))
	still, err := f.Image(96)
	if err != nil {
		t.Fatal(err)
	}
	for y := 30; y < 220; y++ {
		for x := 70; x < 400; x++ { // inside the axes, where all but the dots is grey
			if want := still.At(x, y).(color.RGBA); want.R != want.B && frames[0].RGBAAt(x, y) != want {
				t.Fatalf("(%d, %d) is %v, want %v", x, y, frames[0].RGBAAt(x, y), want)
			}
		}
	}
}
