package step

import (
	"context"

	"piclab/sim/formula"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/stepping/run"
)

// passes are the step's own trips over the particles.
type passes struct {
	toGrid            *core.Pass // nil if the scheme's own transfer is needed
	trial, work, move *core.Pass
}

// The totals of the step's passes.
const (
	faultTotal = iota
	moveTotal
	strainTotal
	speedTotal
	modulusTotal
	storeTotal
	workTotal
)

func (s *State) describePasses() {
	p := &s.passes
	if s.System.Affine() && s.Scheme.ToGrid == nil {
		p.toGrid = s.NewPass(Sweep.toGrid)
	}
	p.trial, p.move = s.NewPass(Sweep.trial), s.NewPass(Sweep.move)
	p.work = s.NewPass(func(w Sweep) bool {
		w.sumWork(w.gatherMotion())
		return true
	})
}

// schemeTransfer is the [Transfer] of the set-up's scheme.
type schemeTransfer struct{ *State }

// ToGrid sets the grid's mass, and New. For a scheme with hooks it sets Old too.
func (s schemeTransfer) ToGrid(ctx context.Context) error {
	if s.passes.toGrid == nil {
		return s.System.ToGrid(ctx)
	}
	s.passes.toGrid.Run(ctx)
	if Hooked(s.Scheme) {
		s.Core.FoldMean(s.Velocity(), s.Components(s.System.GridMass()))
		s.System.Old().Set(s.System.New())
	} else {
		s.Core.FoldMean(s.Velocity(), core.Vector{s.GridMass()})
	}
	return run.Stopped(ctx, "the simulation")
}

// ToParticles runs a scheme that is not plain, and checks the move.
func (s schemeTransfer) ToParticles(ctx context.Context) (err error) {
	if err := s.callHooks(ctx); err != nil {
		return err
	}
	if s.cells, err = s.checkMove(ctx); err != nil {
		return err
	}
	if !s.Plain && !Hooked(s.Scheme) { // it cannot be undone, so it is not interrupted
		return s.System.ToParticles(context.Background())
	}
	return nil
}

// callHooks lets a scheme with hooks set the particles' velocity, and choose how they move.
func (s *State) callHooks(ctx context.Context) error {
	if !Hooked(s.Scheme) {
		return nil
	}
	if err := s.System.ToParticles(ctx); err != nil || s.Scheme.Move == nil {
		return err
	}
	normals := s.Fit(&s.nodes.normals)
	if s.holder != nil {
		s.holder.AddNormals(normals)
	}
	return s.System.Drift(ctx)
}

// toGrid scatters m (v + C r) (Jiang et al. 2017, eq. 26), and the impulses that terms have fused with it.
// In MLS-MPM the two have the same factors, since w r = D ∇w.
func (w Sweep) toGrid() bool {
	s, m := w.state, w.Mass()
	momentum, moments := w.Velocity().Times(m), formula.Identity(s.Dim).Scale(0)
	stressed := false
	for _, impulse := range s.fused.impulses {
		d := impulse(w)
		momentum = momentum.Add(d.Value)
		if d.Slopes.Dim() > 0 {
			moments, stressed = moments.Add(d.Slopes), true
		}
	}
	d, factors := core.Deposit{Mass: m, Value: momentum}, s.Stencil.Weights
	if s.Sloped {
		C := w.Slopes()
		factors = s.Stencil.Duals
		d.Slopes = formula.NewMatrix(s.Dim, func(a, axis int) formula.Scalar {
			return C.At(a, axis).Mul(m.Mul(w.Inertia(s.Stencil.Basis, axis)))
		})
	}
	switch {
	case !stressed:
	case !s.Sloped:
		d.Slopes, factors = moments, s.Stencil.Gradient
	case factors == s.Stencil.Gradient:
		d.Slopes = d.Slopes.Add(moments)
	default:
		w.Scatter(s.Stencil.Gradient, core.Deposit{Slopes: moments})
	}
	w.Scatter(factors, d)
	return true
}

// fromGrid writes what the scheme has left to do of the velocity and the slopes, and returns them.
func (w Sweep) fromGrid(a Arrival) (v formula.Vector, C formula.Matrix) {
	s, interpolated := w.state, a.U
	corrects := s.Blends() && s.Sloped && !s.Stencil.Kinked
	switch {
	case s.Plain && s.Sloped && (s.Blends() || s.Stencil.Gradient != s.Stencil.Duals):
		interpolated, C = w.Interpolate(s.Velocity, s.Stencil.Duals)
	case s.Plain && s.Sloped:
		C = a.L
	case s.Blends() && (s.Plain || corrects):
		interpolated, _ = w.Interpolate(s.Velocity, s.Stencil.Weights)
		C = w.Slopes()
	default:
		C = w.Slopes()
	}
	if corrects {
		C = C.Add(w.slopeCorrection(interpolated, a.U))
	}
	v = interpolated
	if !s.Plain {
		v = w.Velocity()
	}
	for axis := range s.Dim {
		if s.Plain {
			w.Write(Column(s.System.V(), axis), v[axis])
		}
		if slope := s.System.Slope(axis); slope != nil && (s.Plain || corrects) {
			for i := range s.Dim {
				w.Write(Column(slope, i), C.At(i, axis))
			}
		}
	}
	return v, C
}

// slopeCorrection is what equation 38 of Jiang et al. 2017 adds to C when nodes move with a velocity
// u that is not their last, ṽ. Expanded, it adds dt/2 (Σ w ṽ ∧ u - ṽ_p ∧ u_p) to B.
func (w Sweep) slopeCorrection(v, u formula.Vector) formula.Matrix {
	s := w.state
	var B [3][3]formula.Scalar
	for k, axes := range Planes(s.Dim) {
		mean, _ := w.Gather(Field(s.Wedges).component(k), s.Stencil.Weights)
		entry := mean.Sub(wedge(v, u, axes)).Mul(w.Parameter(&s.Dt).Scale(0.5))
		B[axes[0]][axes[1]], B[axes[1]][axes[0]] = entry, entry.Scale(-1)
	}
	return formula.NewMatrix(s.Dim, func(a, axis int) formula.Scalar { return B[a][axis].Div(w.Inertia(s.Stencil.Basis, axis)) })
}
