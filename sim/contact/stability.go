package contact

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/geom"
	"piclab/sim/internal/base/raw"
	"piclab/sim/internal/numerics/solve"
)

// checkEvery is the number of explicit steps between checks of their length.
const checkEvery = 32

// checkExplicit refuses a step of dt in which some mode would grow: one with dt² ω²/2 + dt β ω² over 2.
func (s *Sim) checkExplicit(dt float64) error {
	for i := range s.bodies {
		b := &s.bodies[i]
		if b.elastic == nil {
			continue
		}
		beta := b.damping.Stiffness
		b.elastic.place(s.now.x[b.lo:b.hi])
		if b.kind == Solid && dt*(dt/2+beta)*b.elastic.frequency() < 2 {
			continue
		}
		// An estimate is from below, so each has room for what its steps can miss among a million modes.
		apply, start := s.vibration(b, dt)
		if 1.15*solve.Highest(apply, start, 12, nil) < 2 || !(1.01*solve.Highest(apply, start, 48, nil) > 2) {
			continue
		}
		mode := make([]float64, len(start))
		square := solve.Highest(apply, start, 48, mode) / (dt * (dt/2 + beta))
		floats.Mul(mode, mode)
		return fmt.Errorf("an explicit step of %.3g is unstable at %s; shorten Dt to under %.3g, or use another Integrator",
			dt, s.nameVertex(b.lo+floats.MaxIdx(mode)/3), 0.9*(math.Sqrt(beta*beta+4/square)-beta))
	}
	return nil
}

// vibration returns the matrix whose eigenvalues are dt² ω²/2 + dt β ω² for a body that has been placed,
// and a vector with some of every mode. Its unknowns are the velocities times √m, so it is symmetric.
func (s *Sim) vibration(b *body, dt float64) (apply func(dst, x []float64), start []float64) {
	n := b.hi - b.lo
	u, weight, start := make([]geom.Vec, n), make([]float64, 3*n), make([]float64, 3*n)
	b.elastic.push(make([]geom.Vec, n), u, dt, dt/2)
	b.elastic.linearise(make([]geom.Mat, n), dt, dt/2)
	random := rand.New(rand.NewPCG(1, 1))
	for k := range weight {
		if v := b.lo + k/3; k%3 < s.dim && !s.pinned[v] {
			weight[k], start[k] = 1/math.Sqrt(s.mass[v]), float64(2*random.IntN(2)-1)*(0.5+random.Float64())
		}
	}
	return func(dst, x []float64) {
		floats.MulTo(raw.As[float64](u), weight, x)
		clear(dst)
		b.elastic.respond(raw.As[geom.Vec](dst), u)
		floats.Mul(dst, weight)
	}, start
}
