package mpm_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/material"
	"piclab/sim/mpm"
	"piclab/sim/solver"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// direct is equations 24 to 40 of Jiang et al. 2017 as they are printed, with a map for the grid and
// fixed-point iteration for the implicit step. Its cells and its particles' mass and volume are 1.
type direct struct {
	dim          int
	kernel       spline.Kernel
	classic      bool
	lambda, flip float64
	backward     bool
	affine       bool
	gravity      geom.Vec
	x, v         []geom.Vec
	B, F         []geom.Mat
}

func (d *direct) around(x geom.Vec, visit func(node geom.Vec, w float64, gradient geom.Vec)) {
	for k := range int(math.Pow(5, float64(d.dim))) {
		node, w, g := geom.Vec{}, 1.0, flat(d.dim, geom.Vec{1, 1, 1})
		for a, rest := 0, k; a < d.dim; a, rest = a+1, rest/5 {
			node[a] = math.Round(x[a]) + float64(rest%5-2)
			w *= d.kernel.Weight(x[a] - node[a])
			for b := range d.dim {
				if a == b {
					g[b] *= d.kernel.Gradient(x[a] - node[a])
				} else {
					g[b] *= d.kernel.Weight(x[a] - node[a])
				}
			}
		}
		if !d.classic {
			g = node.Sub(x).Scale(w / d.kernel.Inertia(0))
		}
		if w > 0 {
			visit(node, w, g)
		}
	}
}

func (d *direct) step(dt float64) {
	mu, lame := material.Lame(20, 0.3)
	mass, before, after := map[geom.Vec]float64{}, map[geom.Vec]geom.Vec{}, map[geom.Vec]geom.Vec{}
	for p, x := range d.x {
		d.around(x, func(i geom.Vec, w float64, _ geom.Vec) {
			mass[i], before[i] = mass[i]+w, before[i].Add(d.v[p].Add(d.B[p].Apply(i.Sub(x)).Scale(1/d.kernel.Inertia(0))).Scale(w))
		})
	}
	for i, m := range mass {
		before[i] = before[i].Scale(1 / m)
	}
	move := func(i geom.Vec) geom.Vec {
		return before[i].Scale(d.lambda).Add(after[i].Scale(1 - d.lambda)).Scale(dt)
	}
	deformed := func(p int) geom.Mat {
		step := geom.Identity()
		d.around(d.x[p], func(i geom.Vec, _ float64, g geom.Vec) { step = step.Add(move(i).Outer(g)) })
		return step.Mul(d.F[p])
	}
	for range 9 {
		force := map[geom.Vec]geom.Vec{}
		for p, x := range d.x {
			F := deformed(p)
			if !d.backward {
				F = d.F[p].Scale(1 - d.lambda).Add(F.Scale(d.lambda))
			}
			P := F.Scale(mu).Add(F.Inverse().T().Scale(lame*math.Log(F.Det()) - mu))
			d.around(x, func(i geom.Vec, _ float64, g geom.Vec) { force[i] = force[i].Sub(P.Mul(d.F[p].T()).Apply(g)) })
		}
		for i, m := range mass {
			after[i] = before[i].Add(force[i].Scale(dt / m)).Add(d.gravity.Scale(dt))
		}
	}
	for p, x := range d.x {
		var next, v, change geom.Vec
		d.around(x, func(i geom.Vec, w float64, _ geom.Vec) {
			next, v, change = next.Add(i.Add(move(i)).Scale(w)), v.Add(after[i].Scale(w)), change.Add(after[i].Sub(before[i]).Scale(w))
		})
		d.B[p], d.F[p] = geom.Mat{}, deformed(p)
		d.around(x, func(i geom.Vec, w float64, _ geom.Vec) {
			if r, moved := i.Sub(x), i.Add(move(i)).Sub(next); d.affine {
				d.B[p] = d.B[p].Add(after[i].Outer(r.Add(moved)).Add(r.Sub(moved).Outer(after[i])).Scale(w / 2))
			}
		})
		d.x[p], d.v[p] = next, v.Scale(1-d.flip).Add(d.v[p].Add(change).Scale(d.flip))
	}
}

func TestStepsAreThePapersEquations(t *testing.T) {
	integrators := []solver.Integrator{solver.SymplecticEuler(), solver.Midpoint(), solver.Lambda(1), solver.BackwardEuler()}
	for choice := range 48 {
		random, dim, scheme, rule := rand.New(rand.NewPCG(1, uint64(choice))), 2+choice/24, choice%3, choice/3%4
		d := direct{
			dim: dim, kernel: []spline.Kernel{spline.Quadratic(), spline.Cubic()}[choice%5%2], classic: choice/12%2 == 1,
			lambda: []float64{0, 0.5, 1, 0}[rule], backward: rule == 3, flip: []float64{0, 0.9, 0}[scheme], affine: scheme == 2, gravity: geom.Vec{1, -2},
		}
		for range 4 {
			draw := func() geom.Vec { return flat(dim, geom.Vec{random.Float64(), random.Float64(), random.Float64()}) }
			d.x, d.v = append(d.x, flat(dim, geom.Vec{15.2, 15.2, 15.2}).Add(draw().Scale(1.5))), append(d.v, draw().Scale(8))
			d.B, d.F = append(d.B, geom.Mat{}), append(d.F, geom.Identity())
		}
		setup := mpm.Setup{
			Domain: box(dim, 0, 32), Cells: 32, Dt: 0.01, Kernel: d.kernel, Method: mpm.Method(choice / 12 % 2), Integrator: integrators[rule], Gravity: d.gravity, Tolerance: 1e-13,
			Scheme: []transfer.Scheme{transfer.PIC(), transfer.FLIP(0.9), transfer.APIC()}[scheme],
			Bodies: []mpm.Body{{Material: jelly, Points: d.x, Volumes: []float64{1}, Velocities: d.v}},
		}
		sim := takeSteps(t, start(t, setup), 3)
		for range 3 {
			d.step(0.01)
		}
		x, v := sim.Particles()
		for p, F := range sim.Deformation() {
			if miss := F.Sub(d.F[p]); !(x[p].Sub(d.x[p]).Norm()+v[p].Sub(d.v[p]).Norm()+math.Sqrt(miss.Dot(miss)) < 1e-10) {
				t.Errorf("%s: particle %d has x, v and F of %v %v %v, not %v %v %v", label(setup), p, x[p], v[p], F, d.x[p], d.v[p], d.F[p])
			}
		}
	}
}
