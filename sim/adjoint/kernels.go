package adjoint

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/formula"
	"piclab/sim/internal/compute/lanes"
	"piclab/sim/internal/compute/vec"
)

// kernels are the stages of a step that act on each particle alone, and their transposes. With D = dx²/4 and the volume V, a step is
//
//	push:         q = m (v + dt f),   A = m C - dt V P(F) Fᵀ / D
//	toGrid:       u_i = Σ w (q + A r) / Σ w m + dt g,   where r = x_i - x
//	toParticles:  v' = Σ w u_i,   C' = Σ w u_i rᵀ / D
//	move:         x' = x + dt v',   F' = (I + dt C') F
type kernels struct{ push, move, moveBack, pushBack, loss *lanes.Kernel }

// A recorder writes one kernel. It takes pointers to rows, since a run swaps its states.
type recorder struct {
	*lanes.Kernel
	run *Run
}

func (k recorder) scalar(values []float64) formula.Scalar {
	return k.Read(func() []float64 { return values })
}

func (k recorder) vector(r *rows) (v formula.Vector) {
	for a := range k.run.dim {
		v[a] = k.Read(func() []float64 { return (*r)[a] })
	}
	return v
}

func (k recorder) matrix(r *rows) formula.Matrix {
	dim := k.run.dim
	return formula.NewMatrix(dim, func(i, j int) formula.Scalar { return k.Read(func() []float64 { return (*r)[i*dim+j] }) })
}

// write stores as many of some values as there are rows.
func (k recorder) write(r *rows, list []formula.Scalar) {
	for i, value := range list[:min(len(list), len(*r))] {
		k.Write(func() []float64 { return (*r)[i] }, value)
	}
}

func (k recorder) writeVector(r *rows, v formula.Vector) { k.write(r, v[:]) }

// variables returns the particle and the parameters, with x, v and p as things to differentiate by, and listed in that order.
func (k recorder) variables() (at Particle, p, list []formula.Scalar) {
	r := k.run
	at = Particle{
		Place: k.vector(&r.now.x), Velocity: k.vector(&r.now.velocity.value),
		FirstPlace: k.vector(&r.first), Target: k.vector(&r.target), Time: k.Parameter(&r.time),
	}
	for a := range 3 {
		at.Place[a], at.Velocity[a] = variable(at.Place[a]), variable(at.Velocity[a])
	}
	for i := range r.parameters {
		p = append(p, variable(k.Parameter(&r.parameters[i])))
	}
	return at, p, slices.Concat(at.Place[:], at.Velocity[:], p)
}

// A pushed is the stage push, as formulas.
type pushed struct {
	momentum     formula.Vector // q
	slope, f, pk formula.Matrix // A, F and P
	change       func(dF formula.Matrix) formula.Matrix
	mass, weight formula.Scalar // m, and -dt V / D
	variables    []formula.Scalar
}

func (k recorder) push(setup Setup) pushed {
	r := k.run
	at, p, variables := k.variables()
	s := pushed{f: k.matrix(&r.now.f), mass: k.scalar(r.mass), variables: variables}
	s.weight = k.scalar(r.volume).Scale(-r.dt / r.nodes.inertia)
	_, s.pk, s.change = formula.Derivatives(func(F formula.Matrix) formula.Scalar {
		if setup.Energy != nil {
			return setup.Energy(F, slices.Clone(p))
		}
		return setup.Scene.Bodies[0].Material.Energy(F, nil)
	}, s.f)
	s.slope = k.matrix(&r.now.velocity.slope).Times(s.mass).Add(s.pk.Mul(s.f.T()).Times(s.weight))
	s.momentum = at.Velocity
	if setup.Force != nil {
		s.momentum = s.momentum.Add(setup.Force(at, p).Scale(r.dt))
	}
	s.momentum = s.momentum.Times(s.mass)
	return s
}

// record compiles the kernels.
func (r *Run) record(setup Setup) (err error) {
	machine := &lanes.Machine{Path: vec.Chosen()}
	for _, stage := range []struct {
		kernel **lanes.Kernel
		record func(recorder, Setup)
		what   string
	}{
		{&r.kernels.push, recordPush, "the Energy"},
		{&r.kernels.move, recordMove, "the step"},
		{&r.kernels.moveBack, recordMoveBack, "the step"},
		{&r.kernels.pushBack, recordPushBack, "the Energy or the Force"},
		{&r.kernels.loss, recordLoss, "the Loss"},
	} {
		*stage.kernel = machine.NewKernel()
		func() {
			defer refuseOnPanic(&err, stage.what)
			stage.record(recorder{*stage.kernel, r}, setup)
		}()
		if err != nil {
			return err
		}
		(*stage.kernel).Program()
	}
	return nil
}

func recordPush(k recorder, setup Setup) {
	s := k.push(setup)
	k.writeVector(&k.run.momentum.value, s.momentum)
	k.write(&k.run.momentum.slope, s.slope.Entries())
}

// recordMove also finds the largest move, in cells, or the largest relative change of F.
func recordMove(k recorder, _ Setup) {
	r := k.run
	move, strain := k.vector(&r.next.velocity.value).Scale(r.dt), k.matrix(&r.next.velocity.slope).Scale(r.dt)
	k.writeVector(&r.next.x, k.vector(&r.now.x).Add(move))
	k.write(&r.next.f, formula.Identity(r.dim).Add(strain).Mul(k.matrix(&r.now.f)).Entries())
	k.Max(0, move.Dot(move).Scale(1/(r.nodes.dx*r.nodes.dx)).Add(strain.Dot(strain)))
}

// recordMoveBack finds the whole bars of v' and of D C'. It starts x's with the part that passes through r, less the weights.
func recordMoveBack(k recorder, _ Setup) {
	r := k.run
	xBar := k.vector(&r.nextBar.x)
	throughF := k.matrix(&r.nextBar.f).Mul(k.matrix(&r.now.f).T()).Scale(r.dt)
	slopeBar := throughF.Add(k.matrix(&r.nextBar.velocity.slope)).Scale(1 / r.nodes.inertia)
	k.writeVector(&r.gatherBar.value, k.vector(&r.nextBar.velocity.value).Add(xBar.Scale(r.dt)))
	k.write(&r.gatherBar.slope, slopeBar.Entries())
	k.writeVector(&r.placeBar, xBar.Sub(slopeBar.T().Apply(k.vector(&r.next.velocity.value))))
}

// recordPushBack completes the bars of the state. The change of P is a Hessian, and so is its own transpose.
func recordPushBack(k recorder, setup Setup) {
	r, s := k.run, k.push(setup)
	qBar, aBar := k.vector(&r.momentumBar.value), k.matrix(&r.momentumBar.slope)
	by := gradient(s.momentum.Dot(qBar).Add(s.slope.Dot(aBar)), s.variables)
	k.writeVector(&r.bar.x, k.vector(&r.placeBar).Sub(s.slope.T().Apply(qBar)).Add(formula.Vector(by[:3])))
	k.write(&r.bar.velocity.value, by[3:6])
	k.write(&r.terms, by[6:])
	k.write(&r.bar.velocity.slope, aBar.Times(s.mass).Entries())
	throughMove := formula.Identity(r.dim).Add(k.matrix(&r.next.velocity.slope).Scale(r.dt)).T().Mul(k.matrix(&r.nextBar.f))
	throughStress := s.change(aBar.Mul(s.f)).Add(aBar.T().Mul(s.pk)).Times(s.weight)
	k.write(&r.bar.f, throughMove.Add(throughStress).Entries())
}

func recordLoss(k recorder, setup Setup) {
	r := k.run
	at, p, variables := k.variables()
	share := setup.Loss(at, p).Mul(k.scalar(r.mass)).Scale(1 / floats.Sum(r.mass))
	by, zeros := gradient(share, variables), make([]formula.Scalar, 9)
	k.write(&r.nextBar.x, by[:3])
	k.write(&r.nextBar.velocity.value, by[3:6])
	k.write(&r.terms, append(by[6:], share))
	k.write(&r.nextBar.velocity.slope, zeros)
	k.write(&r.nextBar.f, zeros)
}
