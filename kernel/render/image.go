package render

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"image"
	"image/png"

	"piclab/internal/palette"
	"piclab/plots"
	"piclab/stdlib/display/plain"
)

const (
	cssDPI   = 96
	density  = 2       // device pixels drawn for each CSS pixel of a figure
	maxSide  = 2048    // an image with a longer side is sampled down
	showSide = 1024    // CSS pixels
	maxFilm  = 8 << 20 // bytes: a larger animation loses frames
)

func figure(f *plots.Figure) (Bundle, error) {
	img, err := f.Image(cssDPI * density)
	if err != nil {
		return Bundle{}, err
	}
	size := img.Bounds().Size().Div(density)
	return withPNG(plain.Text(f), palette.Reduce(img), Size{Width: size.X, Height: size.Y})
}

// animation renders an animated PNG, which plays wherever a browser shows a PNG: unlike a script it
// needs no trust, and unlike a GIF it is known to every front end and converter.
func animation(a *plots.Animation) (Bundle, error) {
	var file bytes.Buffer
	if err := a.Within(maxFilm).Encode(&file, "png"); err != nil {
		return Bundle{}, err
	}
	c, err := png.DecodeConfig(bytes.NewReader(file.Bytes()))
	if err != nil {
		return Bundle{}, err
	}
	size := Size{Width: c.Width * cssDPI / a.Dots(), Height: c.Height * cssDPI / a.Dots()}
	return withPlayer(withFile(plain.Text(a), file.Bytes(), size)), nil
}

func describe(r image.Rectangle) string {
	return fmt.Sprintf("<image of %d × %d pixels>", r.Dx(), r.Dy())
}

func picture(img image.Image) (Bundle, error) {
	r := img.Bounds()
	name := describe(r)
	if r.Dx() <= 0 || r.Dy() <= 0 {
		return text(name), nil
	}
	step := (max(r.Dx(), r.Dy())-1)/maxSide + 1
	if step > 1 {
		name = fmt.Sprintf("%s (one pixel in %d is shown along each side)", name, step)
		small := image.NewNRGBA(image.Rect(0, 0, (r.Dx()-1)/step+1, (r.Dy()-1)/step+1))
		for y := range small.Rect.Dy() {
			for x := range small.Rect.Dx() {
				small.Set(x, y, img.At(r.Min.X+x*step, r.Min.Y+y*step))
			}
		}
		img, r = small, small.Rect
	}
	shrink := (max(r.Dx(), r.Dy())-1)/showSide + 1
	return withPNG(name, img, Size{Width: max(1, r.Dx()/shrink), Height: max(1, r.Dy()/shrink)})
}

func withPNG(name string, img image.Image, size Size) (Bundle, error) {
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		return Bundle{}, fmt.Errorf("cannot display %s: %w", name, err)
	}
	return withFile(name, file.Bytes(), size), nil
}

func withFile(name string, file []byte, size Size) Bundle {
	b := with(text(name), PNG, base64.StdEncoding.EncodeToString(file))
	b.Metadata[PNG] = size
	return b
}
