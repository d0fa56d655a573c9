// Package film writes a sequence of images as a GIF or an animated PNG.
package film

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"math"
	"slices"

	"piclab/internal/palette"
)

// Film is images of one size, with one palette, that play in a loop.
type Film struct {
	// Seconds is how long each frame is shown.
	Seconds float64
	// Colors are kept exactly. The frames add their own to them, up to 256.
	Colors color.Palette
	frames []*image.Paletted
}

// Add appends a frame.
func (f *Film) Add(img *image.RGBA) {
	frame := palette.Extend(f.Colors, img, 256)
	f.frames, f.Colors = append(f.frames, frame), frame.Palette
}

// Len returns the number of frames.
func (f *Film) Len() int { return len(f.frames) }

// Halve drops every second frame, and keeps the speed of play.
func (f *Film) Halve() { f.frames, f.Seconds = EverySecond(f.frames), 2*f.Seconds }

// EverySecond returns the elements at even indices.
func EverySecond[T any](all []T) []T {
	var kept []T
	for pair := range slices.Chunk(all, 2) {
		kept = append(kept, pair[0])
	}
	return kept
}

// change returns the least part of frame i that has to be drawn over the frame before it.
func (f *Film) change(i int) *image.Paletted {
	now := *f.frames[i]
	now.Palette = f.Colors
	if i == 0 {
		return &now
	}
	var r image.Rectangle
	for y := range now.Rect.Dy() {
		a, b := now.Pix[y*now.Stride:][:now.Stride], f.frames[i-1].Pix[y*now.Stride:][:now.Stride]
		if bytes.Equal(a, b) {
			continue
		}
		left, right := 0, len(a)
		for a[left] == b[left] {
			left++
		}
		for a[right-1] == b[right-1] {
			right--
		}
		r = r.Union(image.Rect(left, y, right, y+1))
	}
	if r.Empty() {
		r = image.Rect(0, 0, 1, 1)
	}
	return now.SubImage(r).(*image.Paletted)
}

// delay returns how long frame i is shown, in hundredths of a second. Rounding does not add up.
func (f *Film) delay(i int) int {
	end := func(i int) int { return int(math.Round(100 * f.Seconds * float64(i))) }
	return min(end(i+1)-end(i), math.MaxUint16)
}

// GIF returns the film as a GIF file.
func (f *Film) GIF() ([]byte, error) {
	first := f.change(0)
	g := gif.GIF{Config: image.Config{ColorModel: first.Palette, Width: first.Rect.Dx(), Height: first.Rect.Dy()}}
	for i := range f.frames {
		g.Image, g.Delay, g.Disposal = append(g.Image, f.change(i)), append(g.Delay, f.delay(i)), append(g.Disposal, gif.DisposalNone)
	}
	var file bytes.Buffer
	err := gif.EncodeAll(&file, &g)
	return file.Bytes(), err
}

// PNG returns the film as an animated PNG file. A viewer that cannot play it shows the first frame.
func (f *Film) PNG() ([]byte, error) {
	be := binary.BigEndian
	numbers := func(values ...int) (data []byte) {
		for _, v := range values {
			data = be.AppendUint32(data, uint32(v))
		}
		return data
	}
	const signature = "\x89PNG\r\n\x1a\n"
	file, sequence := []byte(signature), 0
	write := func(kind string, parts ...[]byte) {
		body := append([]byte(kind), slices.Concat(parts...)...)
		file = be.AppendUint32(append(be.AppendUint32(file, uint32(len(body)-4)), body...), crc32.ChecksumIEEE(body))
	}
	next := func() []byte {
		sequence++
		return numbers(sequence - 1)
	}
	for i := range f.frames {
		part := f.change(i)
		var still bytes.Buffer
		if err := png.Encode(&still, part); err != nil {
			return nil, err
		}
		var pixels []byte
		for rest := still.Bytes()[len(signature):]; len(rest) > 0; {
			n, kind := be.Uint32(rest), string(rest[4:8])
			if data := rest[8 : 8+n]; kind == "IDAT" {
				pixels = append(pixels, data...)
			} else if i == 0 && kind != "IEND" {
				write(kind, data)
			}
			rest = rest[12+n:]
		}
		if i == 0 {
			write("acTL", numbers(len(f.frames), 0))
		}
		r := part.Rect
		write("fcTL", next(), numbers(r.Dx(), r.Dy(), r.Min.X, r.Min.Y, f.delay(i)<<16|100), []byte{0, 0})
		if i == 0 {
			write("IDAT", pixels)
		} else {
			write("fdAT", next(), pixels)
		}
	}
	write("IEND")
	return file, nil
}
