package canvas

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"math"
	"slices"

	"golang.org/x/image/draw"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

// Raster draws into an image.
type Raster struct{ *vgimg.Canvas }

// NewRaster returns a white canvas.
func NewRaster(w, h vg.Length, dpi int) Raster {
	return Raster{vgimg.NewWith(vgimg.UseWH(w, h), vgimg.UseDPI(dpi))}
}

// DrawImage draws [Cells] without smoothing.
func (c Raster) DrawImage(r vg.Rectangle, img image.Image) {
	cells, ok := img.(Cells)
	if !ok {
		c.Canvas.DrawImage(r, img)
		return
	}
	dots := func(l vg.Length) int { return int(math.Round(l.Dots(c.DPI()))) }
	h := c.Image().Bounds().Dy()
	to := image.Rect(dots(r.Min.X), h-dots(r.Max.Y), dots(r.Max.X), h-dots(r.Min.Y))
	draw.NearestNeighbor.Scale(c.Image(), to, cells.RGBA, cells.Rect, draw.Over, nil)
}

// Bytes returns a PNG file that records its resolution, so that it prints at the right size.
func (c Raster) Bytes() ([]byte, error) {
	var file bytes.Buffer
	if err := png.Encode(&file, c.Image()); err != nil {
		return nil, err
	}
	perMetre := uint32(math.Round(c.DPI() / 0.0254))
	be := binary.BigEndian
	chunk := append(be.AppendUint32(be.AppendUint32([]byte("\x00\x00\x00\x09pHYs"), perMetre), perMetre), 1)
	chunk = be.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
	const afterHeader = 33
	return slices.Insert(file.Bytes(), afterHeader, chunk...), nil
}
