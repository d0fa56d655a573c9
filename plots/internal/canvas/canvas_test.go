package canvas

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

func TestPDFArcsLieOnTheirCircle(t *testing.T) {
	var path vg.Path
	path.Arc(vg.Point{X: 5, Y: -3}, 100, 1, -5)
	lines := strings.Split(strings.TrimSpace(pdfPath(path)), "\n")
	var x, y [4]float64
	if _, err := fmt.Sscanf(lines[0], "%f %f m", &x[3], &y[3]); err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		x[0], y[0] = x[3], y[3]
		if _, err := fmt.Sscanf(line, "%f %f %f %f %f %f c", &x[1], &y[1], &x[2], &y[2], &x[3], &y[3]); err != nil {
			t.Fatal(err)
		}
		middle := func(p [4]float64) float64 { return (p[0] + 3*p[1] + 3*p[2] + p[3]) / 8 }
		if r := math.Hypot(middle(x)-5, middle(y)+3); math.Abs(r-100) > 0.01 {
			t.Errorf("the middle of %q is at radius %g", line, r)
		}
	}
	if off := math.Hypot(x[3]-5-100*math.Cos(-4), y[3]+3-100*math.Sin(-4)); off > 0.01 {
		t.Errorf("the arc ends %g from where it should", off)
	}
}

func TestProbeFollowsTransformations(t *testing.T) {
	p := NewProbe(vg.Rectangle{Max: vg.Point{X: 100, Y: 100}})
	var line vg.Path
	line.Move(vg.Point{})
	line.Line(vg.Point{X: 20})
	p.Push()
	p.Translate(vg.Point{X: 50, Y: 10})
	p.Rotate(math.Pi / 2)
	p.Scale(3, 1)
	p.Stroke(line) // from (50, 10) to (50, 70)
	p.Pop()
	p.Stroke(line)
	for at, free := range map[vg.Point]bool{{X: 50, Y: 65}: false, {X: 10}: false, {X: 50, Y: 80}: true, {X: 70, Y: 10}: true} {
		if near := (vg.Point{X: 1, Y: 1}); p.Free(vg.Rectangle{Min: at.Sub(near), Max: at.Add(near)}) != free {
			t.Errorf("%v: want free to be %t", at, free)
		}
	}
}
