package inertia

import (
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/mesh"
)

func TestBoxesHaveTheTextbookInertia(t *testing.T) {
	far := geom.Vec{1e3, -2e3}
	for dim, c := range map[int]struct {
		size geom.Vec
		want geom.Mat // for a mass of 12
	}{2: {geom.Vec{1, 2}, geom.Identity().Scale(5)}, 3: {geom.Vec{1, 2, 3}, geom.Mat{{13}, {0, 10}, {0, 0, 5}}}} {
		m, err := mesh.Box(geom.Box{Min: far, Max: far.Add(c.size)}, []int{1, 1, 1}[:dim]...)
		if err != nil {
			t.Fatal(err)
		}
		sum := Sum{Origin: far}
		for e := range m.Len() {
			var corners []geom.Vec
			for _, v := range m.Element(e) {
				corners = append(corners, m.Vertices[v])
			}
			sum.Add(12/float64(m.Len()), corners)
		}
		off := sum.Tensor(dim).Sub(c.want)
		if !(math.Sqrt(off.Dot(off)) < 1e-12 && sum.Centre().Sub(far.Add(c.size.Scale(0.5))).Norm() < 1e-12) {
			t.Errorf("in %dD the centre is %v and the inertia %v, want %v", dim, sum.Centre(), sum.Tensor(dim), c.want)
		}
	}
}
