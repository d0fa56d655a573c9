package mesh_test

import (
	"math"
	"strings"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

// enclosed returns the volume within a surface that faces out, or the area left of segments.
func enclosed(m mesh.Mesh) (sum float64) {
	x := m.Vertices
	for _, t := range m.Triangles {
		sum += x[t[0]].Cross(x[t[1]]).Dot(x[t[2]]) / 6
	}
	for _, s := range m.Segments {
		sum += x[s[0]].Cross(x[s[1]])[2] / 2
	}
	return sum
}

func TestContourEnclosesItsShape(t *testing.T) {
	centre := geom.Vec{0.1, 0.2}
	ring := geom.Torus(centre, geom.Vec{0, 0, 1}, 0.5, 0.25)
	for box, want := range map[geom.Box]float64{
		geom.Square(-1, 1): math.Pi * (0.75*0.75 - 0.25*0.25),
		{Min: geom.Vec{-1, -0.7, -0.3}, Max: geom.Vec{1, 1, 0.4}}: 2 * math.Pi * math.Pi * 0.5 * 0.25 * 0.25,
	} {
		m, err := mesh.Contour(ring, box, 64)
		if err != nil || m.CheckClosed() != nil || math.Abs(enclosed(m)/want-1) > 0.005 {
			t.Errorf("the %v encloses %v, not %v; %v, %v", m, enclosed(m), want, err, m.CheckClosed())
		}
		if corners := len(m.Element(0)); len(m.Vertices)*(corners-1) != m.Len() {
			t.Errorf("the %v is not a welded ring, by Euler's formula", m)
		}
	}
	if m, err := mesh.Contour(ring, geom.Cube(2, 3), 4); err != nil || m.Len() != 0 {
		t.Errorf("far from the shape: %v, %v", m, err)
	}
}

func TestContourExplainsBadInput(t *testing.T) {
	ball := geom.Ball(geom.Vec{}, 1)
	refusal := func(_ mesh.Mesh, err error) error { return err }
	for want, err := range map[string]error{
		"is nil":           refusal(mesh.Contour(nil, geom.Cube(0, 1), 4)),
		"Min below Max":    refusal(mesh.Contour(ball, geom.Cube(1, 0), 4)),
		"not 0":            refusal(mesh.Contour(ball, geom.Cube(0, 1), 0)),
		"passes the limit": refusal(mesh.Contour(ball, geom.Cube(0, 1), math.MaxInt)),
		"is NaN at":        refusal(mesh.Contour(func(geom.Vec) float64 { return math.NaN() }, geom.Cube(0, 1), 4)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
