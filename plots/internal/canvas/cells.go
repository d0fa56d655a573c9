package canvas

import (
	"image"

	"golang.org/x/image/draw"
)

// Cells is an image whose pixels are data, and are drawn with sharp edges.
// It must be drawn with no rotation, translation or scaling in force.
type Cells struct{ *image.RGBA }

// enlarged repeats the pixels of a small image of cells, since viewers of SVG and PDF may blur it.
func enlarged(img image.Image) image.Image {
	cells, ok := img.(Cells)
	if !ok {
		return img
	}
	const enough = 600
	w, h := cells.Rect.Dx(), cells.Rect.Dy()
	big := image.NewRGBA(image.Rect(0, 0, w*((enough-1)/w+1), h*((enough-1)/h+1)))
	draw.NearestNeighbor.Scale(big, big.Rect, cells.RGBA, cells.Rect, draw.Src, nil)
	return big
}
