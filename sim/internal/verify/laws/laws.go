// Package laws measures how far a scheme breaks the laws that a transfer may
// promise. The report card shows these numbers, and the built-in schemes are
// tested on them. Every result is relative, so rounding is about 1e-15.
package laws

import (
	"context"
	"math"
	"math/rand/v2"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/particles"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Trial is one random experiment.
type Trial struct {
	Scheme     transfer.Scheme
	Kernel     spline.Kernel
	Dim        int
	Staggering grid.Staggering
	Seed       uint64
}

// The particles stay near the origin, well clear of the periodic boundary.
const (
	cells = 16
	dx    = 0.3
)

type experiment struct {
	*transfer.System
	random *rand.Rand
	dim    int
}

// begin places each of some random points within spread cells of the origin, the
// given number of times.
func (t Trial) begin(ctx context.Context, points, copies int, spread float64) (*experiment, error) {
	e := &experiment{random: rand.New(rand.NewPCG(t.Seed, 1)), dim: t.Dim}
	domain := geom.Square(-cells*dx/2, cells*dx/2)
	if t.Dim == 3 {
		domain = geom.Cube(-cells*dx/2, cells*dx/2)
	}
	g, err := grid.New(domain, cells, t.Staggering)
	if err != nil {
		return nil, err
	}
	var positions []geom.Vec
	for range points {
		x := e.vec(geom.Vec{}).Scale(spread * dx)
		for range copies {
			positions = append(positions, x)
		}
	}
	e.System, err = transfer.NewContext(ctx, transfer.Setup{Grid: g, Scheme: t.Scheme, Kernel: t.Kernel, Layout: particles.Points(positions...)})
	return e, err
}

// vec and mat are random fields, with values from -1 to 1.
func (e *experiment) vec(geom.Vec) (v geom.Vec) {
	for a := range e.dim {
		v[a] = 2*e.random.Float64() - 1
	}
	return v
}

func (e *experiment) mat(x geom.Vec) (m geom.Mat) {
	for a := range e.dim {
		m[a] = e.vec(x).Scale(1 / dx)
	}
	return m
}

func (e *experiment) start(ctx context.Context, velocity func(geom.Vec) geom.Vec, gradient func(geom.Vec) geom.Mat) error {
	if err := e.SetVelocity(ctx, velocity, gradient); err != nil {
		return err
	}
	return e.Start(ctx)
}

// Drift is the largest change of each total.
type Drift struct{ Mass, Momentum, Angular float64 }

// Conservation steps a cloud of particles with random masses and velocities, and
// kicks the grid at random in each step. It compares the totals across the move
// and transfer to the grid, and across the transfer back.
func (t Trial) Conservation(ctx context.Context) (Drift, error) {
	e, err := t.begin(ctx, 40, 1, 2)
	if err != nil {
		return Drift{}, err
	}
	for p := range e.Len() {
		e.Mass().Component(0)[p] *= 0.2 + e.random.Float64()
	}
	if err := e.start(ctx, e.vec, e.mat); err != nil {
		return Drift{}, err
	}
	var d Drift
	compare := func(a, b transfer.Totals) {
		mass := max(a.Mass, b.Mass)
		d.Mass = max(d.Mass, math.Abs(a.Mass-b.Mass)/mass)
		d.Momentum = max(d.Momentum, a.Momentum.Sub(b.Momentum).Norm()/mass)
		d.Angular = max(d.Angular, a.Angular.Sub(b.Angular).Norm()/(mass*dx))
	}
	for step := range 4 {
		before := e.ParticleTotals()
		var received, sent transfer.Totals
		err := e.Step(ctx, 0.1*dx, func(u *grid.Field) error {
			received = e.GridTotals(u)
			for a := range e.dim {
				for i := range u.Component(a) {
					u.Component(a)[i] += e.random.Float64() - 0.5
				}
			}
			sent = e.GridTotals(u)
			return nil
		})
		if err != nil {
			return Drift{}, err
		}
		if step > 0 { // the first move does not follow from the scheme's own ToParticles
			compare(before, received)
			compare(sent, e.ParticleTotals())
		}
	}
	return d, nil
}

// Affine gives a cloud a random affine velocity, or a rigid one, and returns the
// largest error on the grid and the particles over two steps of zero length.
func (t Trial) Affine(ctx context.Context, rigid bool) (float64, error) {
	e, err := t.begin(ctx, 40, 1, 2)
	if err != nil {
		return 0, err
	}
	v, c := e.vec(geom.Vec{}), e.mat(geom.Vec{})
	for a := 0; a < 3 && rigid; a++ {
		c[a][a] = 0
		for b := range a {
			c[a][b] = -c[b][a]
		}
	}
	field := func(x geom.Vec) geom.Vec { return v.Add(c.Apply(x)) }
	if err := e.start(ctx, field, func(geom.Vec) geom.Mat { return c }); err != nil {
		return 0, err
	}
	exact, worst := grid.NewField(e.Grid()).Fill(field), 0.0
	for range 2 {
		err := e.Step(ctx, 0, func(u *grid.Field) error {
			for a := range e.dim {
				for i, m := range e.GridMass().Component(a) {
					if m != 0 {
						worst = max(worst, math.Abs(u.Component(a)[i]-exact.Component(a)[i]))
					}
				}
			}
			return nil
		})
		if err != nil {
			return 0, err
		}
		for p := range e.Len() {
			worst = max(worst, e.V().At(p).Sub(field(e.Position(p))).Norm())
		}
	}
	return worst, nil
}

// SingleParticle lets a lone particle coast across whole cells (Jiang et al. 2017,
// §5.4). It returns the largest of its change in velocity, its distance in cells
// from where it should be, and the growth of its modes.
func (t Trial) SingleParticle(ctx context.Context) (float64, error) {
	const steps = 30
	e, err := t.begin(ctx, 1, 1, 0.5)
	if err != nil {
		return 0, err
	}
	v := geom.Vec{1, -2, float64(t.Dim - 2)}
	if err := e.SetVelocity(ctx, e.vec, e.mat); err != nil {
		return 0, err
	}
	e.V().SetAt(0, v)
	if err := e.Start(ctx); err != nil {
		return 0, err
	}
	from, before := e.Position(0), e.ParticleTotals()
	for range steps {
		if err := e.Step(ctx, dx/steps, nil); err != nil {
			return 0, err
		}
	}
	// The particle is at the same place in its cell again, so its modes have the same norms.
	growth := e.ParticleTotals().Kinetic/before.Kinetic - 1
	return max(e.V().At(0).Sub(v).Norm(), e.Position(0).Sub(from).Scale(1/dx).Sub(v).Norm(), growth), nil
}

// Noise gives pairs of particles the same place and opposite velocities, which no
// grid can see, and returns the share of that velocity which survives a step.
func (t Trial) Noise(ctx context.Context) (float64, error) {
	e, err := t.begin(ctx, 40, 2, 2)
	if err != nil {
		return 0, err
	}
	noise := make([]geom.Vec, e.Len())
	for id := 0; id < len(noise); id += 2 {
		noise[id] = e.vec(geom.Vec{})
		noise[id+1] = noise[id].Scale(-1)
	}
	for p := range e.Len() {
		e.V().SetAt(p, noise[e.ID(p)])
	}
	before := e.V().Dot(e.V())
	if err := e.Start(ctx); err != nil {
		return 0, err
	}
	if err := e.Step(ctx, 0, nil); err != nil {
		return 0, err
	}
	return math.Sqrt(e.V().Dot(e.V()) / before), nil
}
