// Package palette reduces opaque figures to at most 256 colours.
package palette

import (
	"cmp"
	"image"
	"image/color"
	"maps"
	"math"
	"slices"
)

const (
	commonPixels = 400 // a colour on more pixels than this may be data, and must be kept closely
	commonRun    = 20  // and so may one that fills this many pixels in a row, as in a colour bar
	closeError   = 5   // in units of 1/255, as a distance in RGB
	edgeError    = 40  // for the blends along edges
)

// Reduce returns a figure in 256 colours, which makes its PNG about half of the size.
// If that would change how it looks, it returns the figure as it is.
func Reduce(img image.Image) image.Image {
	full, ok := img.(*image.RGBA)
	if !ok || full.Stride != 4*full.Rect.Dx() {
		return img
	}
	if small, faithful := extend(nil, full, 256, 0); faithful {
		return small
	}
	return img
}

// Extend returns an image in the colours of p, and in as few new ones as keep its look, up to a
// total of limit. The images of a sequence can thus share the palette of the last.
func Extend(p color.Palette, full *image.RGBA, limit int) *image.Paletted {
	small, _ := extend(p, full, limit, 1)
	return small
}

// extend adds colours until no squared error is over the given share of what is allowed.
// It reports whether all are within what is allowed.
func extend(palette color.Palette, full *image.RGBA, limit int, share float64) (*image.Paletted, bool) {
	counts := map[color.RGBA]int{}
	runs(full, func(c color.RGBA, start, end int) {
		if counts[c] += end - start; end-start >= commonRun {
			counts[c] += commonPixels
		}
	})
	colors := slices.SortedFunc(maps.Keys(counts), func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], int(a.R)-int(b.R), int(a.G)-int(b.G), int(a.B)-int(b.B))
	})

	// Add to the palette, each time, the colour that is furthest from being served well enough.
	nearest, allowed, excess := make([]uint8, len(colors)), make([]float64, len(colors)), make([]float64, len(colors))
	for i, c := range colors {
		if allowed[i], excess[i] = edgeError*edgeError, math.Inf(1); counts[c] > commonPixels {
			allowed[i] = closeError * closeError
		}
	}
	worst := 0
	for k := 0; k < len(palette) || k < limit && excess[worst] > share; k++ {
		if k == len(palette) {
			palette = append(palette, colors[worst])
		}
		added := color.RGBAModel.Convert(palette[k]).(color.RGBA)
		worst = 0
		for i, c := range colors {
			r, g, b := int(c.R)-int(added.R), int(c.G)-int(added.G), int(c.B)-int(added.B)
			if e := float64(r*r+g*g+b*b) / allowed[i]; e < excess[i] {
				excess[i], nearest[i] = e, uint8(k)
			}
			if excess[i] > excess[worst] {
				worst = i
			}
		}
	}

	for i, c := range colors {
		counts[c] = int(nearest[i])
	}
	small := image.NewPaletted(full.Rect, palette)
	runs(full, func(c color.RGBA, start, end int) {
		for i, index := start, uint8(counts[c]); i < end; i++ {
			small.Pix[i] = index
		}
	})
	return small, excess[worst] <= 1
}

// runs visits each stretch of pixels of one colour.
func runs(img *image.RGBA, visit func(c color.RGBA, start, end int)) {
	at := func(i int) [4]uint8 { return [4]uint8(img.Pix[4*i:]) }
	for start, n := 0, len(img.Pix)/4; start < n; {
		c, end := at(start), start+1
		for end < n && at(end) == c {
			end++
		}
		visit(color.RGBA{c[0], c[1], c[2], c[3]}, start, end)
		start = end
	}
}
