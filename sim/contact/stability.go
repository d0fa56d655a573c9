package contact

import (
	"fmt"
	"math"

	"piclab/sim/geom"
)

// checkEvery is the number of explicit steps between checks of their length.
const checkEvery = 32

// checkExplicit refuses a step of dt in which some mode would grow: one with dt² ω²/2 + dt β ω² over
// 2. Unless a bound clears a body, it finds the highest mode by power iteration.
func (s *Sim) checkExplicit(dt float64) error {
	for i := range s.bodies {
		b := &s.bodies[i]
		if b.elastic == nil {
			continue
		}
		beta, n := b.damping.Stiffness, b.hi-b.lo
		b.elastic.place(s.now.x[b.lo:b.hi])
		if b.kind == Solid && dt*(dt/2+beta)*b.elastic.frequency() < 2 {
			continue
		}
		mode, response := make([]geom.Vec, n), make([]geom.Vec, n)
		b.elastic.push(response, mode, dt, dt/2)
		b.elastic.linearise(make([]geom.Mat, n), dt, dt/2)
		for k := range n * s.dim {
			mode[k/s.dim][k%s.dim] = math.Sin(float64(k) * float64(k+1))
		}
		growth, peak := 0.0, 0
		for range 24 {
			clear(response)
			b.elastic.respond(response, mode)
			var before, after float64
			for k, m := range s.mass[b.lo:b.hi] {
				if before += m * mode[k].Dot(mode[k]); s.pinned[b.lo+k] {
					response[k] = geom.Vec{}
				}
				mode[k] = response[k].Scale(1 / (m * max(growth, 1e-3)))
				if after += response[k].Dot(response[k]) / m; mode[k].Norm() > mode[peak].Norm() {
					peak = k
				}
			}
			growth = math.Sqrt(after / before)
		}
		if square := growth / (dt * (dt/2 + beta)); growth > 2 {
			return fmt.Errorf("an explicit step of %.3g is unstable at %s; shorten Dt to under %.3g, or use another Integrator",
				dt, s.nameVertex(b.lo+peak), 0.9*(math.Sqrt(beta*beta+4/square)-beta))
		}
	}
	return nil
}
