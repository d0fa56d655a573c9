package material_test

import (
	"fmt"
	"math"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/verify/reference"
	"piclab/sim/material"
)

// sheared returns the greatest shear stress, and the mean pressure, after a pure shear by γ in so many steps. The
// material is first squeezed to the given ratio of its lengths.
func sheared(m material.Material, dim int, squeeze, gamma float64, steps int) (shear, pressure float64, last material.Response) {
	var path []geom.Mat
	for i := range steps + 1 {
		stretch := math.Exp(gamma / 2 * float64(i) / float64(steps))
		path = append(path, geom.Mat{{stretch}, {0, 1 / stretch}, {0, 0, 1}}.Scale(squeeze))
	}
	last = reference.Must(m.Respond(dim, path...))[steps]
	return (last.Cauchy[0][0] - last.Cauchy[1][1]) / 2, -(last.Cauchy[0][0] + last.Cauchy[1][1]) / 2, last
}

// In shear, τ = (yield + H ε)/√3 with ε = (γ - τ/μ)/√3.
func TestVonMisesHardensLinearly(t *testing.T) {
	const yield, hardening, gamma = 2.0, 30.0, 0.1
	mu, _ := material.Lame(1000, 0.3)
	want := (yield/math.Sqrt(3) + hardening*gamma/3) / (1 + hardening/(3*mu))
	for dim := 2; dim <= 3; dim++ {
		shear, _, last := sheared(material.VonMises(1, 1000, 0.3, yield, hardening), dim, 1, gamma, 7)
		reference.Near(t, "the shear stress", shear, want, 1e-9)
		reference.Near(t, "the plastic strain", last.History[0], (gamma-want/mu)/math.Sqrt(3), 1e-9)
	}
}

func TestDruckerPragerHasMohrAndCoulombsStrength(t *testing.T) {
	const cohesion = 3.0
	for _, friction := range []float64{0, 30} {
		sin, cos := math.Sincos(friction * math.Pi / 180)
		m := material.DruckerPrager(1, 1e6, 0.3, friction, cohesion)
		shear, pressure, _ := sheared(m, 2, 1-1e-5, 0.01, 5)
		reference.Near(t, "the radius of Mohr's circle", shear, cohesion*cos+pressure*sin, 1e-3)

		sigma := reference.Must(m.Respond(3, geom.Mat{{math.Exp(-0.02) - 1e-5}, {0, math.Exp(0.01)}, {0, 0, math.Exp(0.01)}}))[0].Cauchy
		reference.Near(t, "that in triaxial compression", (sigma[1][1]-sigma[0][0])/2, cohesion*cos-(sigma[0][0]+sigma[1][1])/2*sin, 1e-3)
	}
	pulled := reference.Must(material.DruckerPrager(1, 1e6, 0.3, 45, cohesion).Respond(2, geom.Identity().Scale(1.0001)))[0]
	reference.Near(t, "the tensile strength", pulled.Cauchy[0][0], cohesion, 1e-3)
}

func TestHerschelBulkleyHasItsFlowCurve(t *testing.T) {
	const yield, consistency = 2.0, 5.0
	for _, index := range []float64{0.1, 0.5, 1, 2, 4} {
		for _, rate := range []float64{1e-4, 0.02} {
			for _, young := range []float64{1e5, 1e8} {
				shear, _, _ := sheared(material.HerschelBulkley(1, young, 0.3, yield, consistency, index), 3, 1, 50*rate, 50)
				reference.Near(t, fmt.Sprintf("the stress at n = %g and γ̇ = %g", index, rate), shear, yield+consistency*math.Pow(rate, index), 1e-4)
			}
		}
	}
}
