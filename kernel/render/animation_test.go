package render_test

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/gif"
	"io"
	"testing"

	"piclab/kernel/render"
	"piclab/plots"
	"piclab/sim/geom"
)

// The animated PNG is read as its specification says, and must hold the frames of the GIF.
func TestAnimationIsAnAnimatedPNG(t *testing.T) {
	var a plots.Animation
	for x := range 3 {
		a.Add(plots.New().ColorParticles([]geom.Vec{{float64(x), float64(x)}}, []float64{float64(x)}, plots.ColorScale{}).Title("dot").Size(3, 2))
	}
	b := bundle(t, *a.DPI(192))
	if size := decode(t, b).Bounds().Size(); size != image.Pt(576, 384) || b.Metadata[render.PNG] != (render.Size{Width: 288, Height: 192}) {
		t.Errorf("%v pixels are shown at %v", size, b.Metadata)
	}
	if want := "<animation of 3 frames, ending with: dot>"; b.Text() != want || render.Text(a) != want {
		t.Errorf("the text is %q", b.Text())
	}
	var saved bytes.Buffer
	if err := a.Encode(&saved, "gif"); err != nil {
		t.Fatal(err)
	}
	g, err := gif.DecodeAll(&saved)
	if err != nil {
		t.Fatal(err)
	}

	file, _ := base64.StdEncoding.DecodeString(b.Data[render.PNG])
	number := func(data []byte, i int) int { return int(binary.BigEndian.Uint32(data[4*i:])) }
	declared, frame, sequence := 0, -1, 0
	for rest := file[8:]; len(rest) > 0; rest = rest[12+number(rest, 0):] {
		n := number(rest, 0)
		kind, data := string(rest[4:8]), rest[8:8+n]
		if int(crc32.ChecksumIEEE(rest[4:8+n])) != number(rest[8+n:], 0) {
			t.Errorf("%s has a wrong checksum", kind)
		}
		if kind == "fcTL" || kind == "fdAT" {
			if number(data, 0) != sequence {
				t.Errorf("%s has the number %d, want %d", kind, number(data, 0), sequence)
			}
			data, sequence = data[4:], sequence+1
		}
		switch kind {
		case "acTL":
			declared = number(data, 0)
		case "fcTL":
			frame++
			r := image.Rect(0, 0, number(data, 0), number(data, 1)).Add(image.Pt(number(data, 2), number(data, 3)))
			if r != g.Image[frame].Rect || number(data, 4) != 8<<16|100 {
				t.Errorf("frame %d is at %v with delay %x, want %v and 8/100 s", frame, r, number(data, 4), g.Image[frame].Rect)
			}
		case "IDAT", "fdAT":
			z, err := zlib.NewReader(bytes.NewReader(data))
			if err != nil {
				t.Fatal(err)
			}
			var want []byte
			for part, y := g.Image[frame], 0; y < part.Rect.Dy(); y++ {
				want = append(append(want, 0), part.Pix[y*part.Stride:][:part.Rect.Dx()]...)
			}
			if rows, err := io.ReadAll(z); err != nil || !bytes.Equal(rows, want) {
				t.Errorf("frame %d differs from the GIF's: %v", frame, err)
			}
		}
	}
	if declared != 3 || frame != 2 {
		t.Errorf("%d frames are declared and %d present", declared, frame+1)
	}
}
