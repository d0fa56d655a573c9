package surface_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/surface"
)

// lattice returns the points of a given spacing that are in a ball.
func lattice(dim int, centre geom.Vec, radius, spacing float64) (points []geom.Vec) {
	n := 2*int(radius/spacing) + 3
	for k := range int(math.Pow(float64(n), float64(dim))) {
		x := geom.Vec{float64(k%n - n/2), float64(k/n%n - n/2), float64((k/n/n - n/2) * (dim - 2))}.Scale(spacing)
		if x.Norm() < radius {
			points = append(points, x.Add(centre))
		}
	}
	return points
}

func ExampleAround() {
	outline, err := surface.Around(2, lattice(2, geom.Vec{}, 1, 0.02), []float64{0.02 * 0.02}, 0.04)
	length := 0.0
	for _, s := range outline.Segments {
		length += outline.Vertices[s[0]].Sub(outline.Vertices[s[1]]).Norm()
	}
	fmt.Printf("%.1f %v\n", length, err)
	// Output: 6.3 <nil>
}

func TestABallsSurfaceIsClosedRoundAndFacesOut(t *testing.T) {
	centre := geom.Vec{-0.33, 0.21, 40}
	m, err := surface.Around(3, lattice(3, centre, 1, 0.05), []float64{0.05 * 0.05 * 0.05}, 0.1)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := m.ShapeWithin(0.1); err != nil {
		t.Fatal(err)
	}
	for _, v := range m.Vertices {
		if r := v.Sub(centre).Norm(); math.Abs(r-1) > 0.03 {
			t.Fatalf("a vertex is %g from the centre", r)
		}
	}
	volume := 0.0
	for _, c := range m.Triangles {
		volume += geom.Mat{m.Vertices[c[0]], m.Vertices[c[1]], m.Vertices[c[2]]}.Det() / 6
	}
	if euler := len(m.Vertices) - len(m.Triangles)/2; euler != 2 || math.Abs(volume/(4*math.Pi/3)-1) > 0.04 {
		t.Errorf("Euler's characteristic is %d, and the volume %g", euler, volume)
	}
}

func TestBadInputIsNamed(t *testing.T) {
	one := []float64{1}
	for _, c := range []struct {
		dim     int
		point   geom.Vec
		volumes []float64
		cell    float64
		want    string
	}{
		{1, geom.Vec{}, one, 1, "dimension"}, {2, geom.Vec{}, one, 0, "cell is 0"}, {2, geom.Vec{}, nil, 1, "0 volumes"},
		{2, geom.Vec{}, []float64{-1}, 1, "volume 0"}, {2, geom.Vec{0, 0, 1}, one, 1, "no z part"},
		{3, geom.Vec{math.NaN()}, one, 1, "finite"}, {3, geom.Vec{1e300}, one, 1, "from the origin"},
	} {
		if _, err := surface.Around(c.dim, []geom.Vec{c.point}, c.volumes, c.cell); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want an error with %q", err, c.want)
		}
	}
	if m, err := surface.Around(3, nil, one, 1); err != nil || m.Len() != 0 {
		t.Errorf("no points gave %v, %v", m, err)
	}
}
