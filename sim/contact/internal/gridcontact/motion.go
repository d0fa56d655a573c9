package gridcontact

import "piclab/sim/geom"

// A motion is a point's APIC state: its velocity, then the velocity's slope along x, y and z.
type motion [12]float64

func (m *motion) velocity() *geom.Vec { return (*geom.Vec)(m[:3]) }

func (m *motion) slope(axis int) *geom.Vec { return (*geom.Vec)(m[3+3*axis:]) }

// add adds k times another motion.
func (m *motion) add(k float64, other *motion) {
	for i := range m {
		m[i] += k * other[i]
	}
}

// turn adds the slopes of a spin, along the first dim axes.
func (m *motion) turn(dim int, spin geom.Vec) {
	for axis, column := range geom.Skew(spin.Scale(-1)) {
		if axis < dim {
			*m.slope(axis) = m.slope(axis).Add(column)
		}
	}
}

// angular returns the angular momentum of a unit mass at r, where the kernel's inertia is d
// (equation 4.43).
func (m *motion) angular(r geom.Vec, d float64) geom.Vec {
	x, y, z := m.slope(0), m.slope(1), m.slope(2)
	return r.Cross(*m.velocity()).Add(geom.Vec{y[2] - z[1], z[0] - x[2], x[1] - y[0]}.Scale(d))
}
