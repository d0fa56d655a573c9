// Package depth draws lit spheres, triangles and lines into a depth buffer.
//
// Positions are in pixels: x runs right and y up from the lower left corner, and z towards the viewer.
package depth

import (
	"image"
	"image/color"
	"math"

	"piclab/sim/geom"
)

// A Buffer keeps what is nearest at each pixel.
type Buffer struct {
	w, h   int
	opaque []fragment
	glass  []fragment // nil until some is drawn
}

// A fragment with no ink is empty.
type fragment struct {
	z, light float32
	ink      color.RGBA
}

// New returns an empty buffer of a width and a height.
func New(w, h int) *Buffer { return &Buffer{w: w, h: h, opaque: make([]fragment, w*h)} }

func (f *fragment) hides(z float64) bool { return f.ink.A != 0 && float32(z) < f.z }

// lamp is above the viewer's left shoulder.
var lamp = geom.Vec{-0.36, 0.48, 0.8}

func lit(normal geom.Vec) float32 { return float32(0.45 + 0.55*max(0, normal.Dot(lamp))) }

// covered returns the first and last of n pixels whose centres are from lo to hi.
func covered(lo, hi float64, n int) (first, last int) {
	return int(min(float64(n), max(0, math.Ceil(lo-0.5)))), int(max(-1, min(float64(n-1), math.Floor(hi-0.5))))
}

// Sphere draws one, which is never so small that it misses every pixel.
func (b *Buffer) Sphere(centre geom.Vec, radius float64, ink color.RGBA) {
	radius = max(radius, 0.71)
	relief := min(1, max(0, radius/2-0.4)) // the shading of a very small one would be noise
	for j, top := covered(centre[1]-radius, centre[1]+radius, b.h); j <= top; j++ {
		y := (float64(j) + 0.5 - centre[1]) / radius
		half := radius * math.Sqrt(max(0, 1-y*y))
		for i, right := covered(centre[0]-half, centre[0]+half, b.w); i <= right; i++ {
			x := (float64(i) + 0.5 - centre[0]) / radius
			z := math.Sqrt(max(0, 1-x*x-y*y))
			if f := &b.opaque[j*b.w+i]; !f.hides(centre[2] + radius*z) {
				*f = fragment{float32(centre[2] + radius*z), 1 - float32(relief)*(1-lit(geom.Vec{x, y, z})), ink}
			}
		}
	}
}

// Line draws one of a width, a little in front of any surface that it lies on.
func (b *Buffer) Line(from, to geom.Vec, width float64, ink color.RGBA) {
	d, half := to.Sub(from), max(width, 1)/2
	steps := max(1, math.Ceil(max(math.Abs(d[0]), math.Abs(d[1]))))
	for k := 0.0; k <= steps; k++ {
		at := from.Add(d.Scale(k / steps))
		for j, top := covered(at[1]-half, at[1]+half, b.h); j <= top; j++ {
			for i, right := covered(at[0]-half, at[0]+half, b.w); i <= right; i++ {
				if f, z := &b.opaque[j*b.w+i], at[2]+4*half; !f.hides(z) {
					*f = fragment{float32(z), 1, ink}
				}
			}
		}
	}
}

// A Finish is how a triangle looks.
type Finish struct {
	Ink   color.RGBA
	Glass bool                // what is behind it shows through
	Keep  func(geom.Vec) bool // unless nil, says which of its points are drawn
}

// Triangle draws one, shaded by the normals at its corners, which are on the viewer's side of it.
func (b *Buffer) Triangle(p, normals [3]geom.Vec, finish Finish) {
	e1, e2 := p[1].Sub(p[0]), p[2].Sub(p[0])
	area, layer := e1.Cross(e2)[2], b.opaque
	if area == 0 {
		return
	}
	if finish.Glass {
		if b.glass == nil {
			b.glass = make([]fragment, b.w*b.h)
		}
		layer = b.glass
	}
	const overlap = 1e-9 // so that rounding leaves no crack between neighbours
	left, right := covered(min(p[0][0], p[1][0], p[2][0]), max(p[0][0], p[1][0], p[2][0]), b.w)
	for j, top := covered(min(p[0][1], p[1][1], p[2][1]), max(p[0][1], p[1][1], p[2][1]), b.h); j <= top; j++ {
		for i := left; i <= right; i++ {
			x, y := float64(i)+0.5-p[0][0], float64(j)+0.5-p[0][1]
			s, t := (x*e2[1]-y*e2[0])/area, (y*e1[0]-x*e1[1])/area
			if !(min(s, t, 1-s-t) > -overlap) {
				continue
			}
			at, f := geom.Vec{float64(i) + 0.5, float64(j) + 0.5, p[0][2] + s*e1[2] + t*e2[2]}, &layer[j*b.w+i]
			if !f.hides(at[2]) && (finish.Keep == nil || finish.Keep(at)) {
				n := normals[0].Scale(1 - s - t).Add(normals[1].Scale(s)).Add(normals[2].Scale(t))
				*f = fragment{float32(at[2]), lit(n.Scale(1 / n.Norm())), finish.Ink}
			}
		}
	}
}

// shadow returns the share of light that a pixel keeps beside nearer ones, reach pixels away. It
// gives form to a mass of tiny spheres, and parts bodies of one colour.
func (b *Buffer) shadow(i, j, reach int) float32 {
	z, sum := b.opaque[j*b.w+i].z, float32(0)
	for _, d := range [...][2]int{{-3, 1}, {-1, 3}, {-2, 2}, {-4, 4}, {1, 3}, {-3, -1}, {3, 0}, {0, -3}} { // most are towards the lamp
		if x, y := i+d[0]*reach/3, j+d[1]*reach/3; x >= 0 && x < b.w && y >= 0 && y < b.h {
			if f := b.opaque[y*b.w+x]; f.ink.A != 0 {
				sum += min(1, max(0, (f.z-z)/float32(3*reach)-0.1))
			}
		}
	}
	return 1 - 0.07*sum
}

// Paint writes the picture into a clear image of the buffer's size. Shadows are reach pixels wide.
func (b *Buffer) Paint(img *image.RGBA, reach int) {
	const opacity = 0.4 // of glass
	for j := range b.h {
		for i := range b.w {
			var c color.RGBA
			f := b.opaque[j*b.w+i]
			if f.ink.A != 0 {
				c = dimmed(f.ink, f.light*b.shadow(i, j, reach))
			}
			if b.glass != nil {
				if g := b.glass[j*b.w+i]; g.ink.A != 0 && !f.hides(float64(g.z)) {
					over := dimmed(g.ink, g.light)
					mix := func(over, under uint8) uint8 { return uint8(opacity*float32(over) + (1-opacity)*float32(under) + 0.5) }
					c = color.RGBA{mix(over.R, c.R), mix(over.G, c.G), mix(over.B, c.B), mix(255, c.A)}
				}
			}
			img.SetRGBA(i, b.h-1-j, c)
		}
	}
}

// dimmed takes light in steps, since fewer colours make a much smaller file.
func dimmed(ink color.RGBA, light float32) color.RGBA {
	const steps = 32
	k := uint(light*steps + 0.5)
	return color.RGBA{uint8(uint(ink.R) * k / steps), uint8(uint(ink.G) * k / steps), uint8(uint(ink.B) * k / steps), 255}
}
