package fem

import (
	"context"
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/material"
	"piclab/sim/sparse"
)

// Poisson is the problem -∇·(k ∇u) = f. Only Fixed is needed.
type Poisson struct {
	Conductivity func(x geom.Vec) float64 // k: 1 by default
	Source       func(x geom.Vec) float64 // f: 0 by default

	// Fixed is asked of each node on the boundary, and says where u is Value, which is 0 by default: a Dirichlet condition.
	Fixed func(x geom.Vec) bool
	Value func(x geom.Vec) float64
	// Flux is k ∂u/∂n on the rest of the boundary, whose normal points out: a Neumann condition. It is 0 by default.
	Flux func(x, normal geom.Vec) float64

	Solver sparse.Options
}

// A Solid is an isotropic linear elastic material.
type Solid struct {
	Young, Poisson float64
	// PlaneStress makes a 2D solid a thin plate. Otherwise it is a slice of a long body, in plane strain.
	PlaneStress bool
}

func (m Solid) lame(dim int) (mu, lambda float64, err error) {
	switch {
	case !check.Positive(m.Young):
		return 0, 0, fmt.Errorf("fem: Young's modulus is %g, and must be positive", m.Young)
	case !(m.Poisson > -1 && m.Poisson < 0.5):
		return 0, 0, fmt.Errorf("fem: Poisson's ratio is %g, and must be between -1 and 0.5", m.Poisson)
	case m.PlaneStress && dim == 3:
		return 0, 0, errors.New("fem: PlaneStress is only for 2D")
	}
	mu, lambda = material.Lame(m.Young, m.Poisson)
	if m.PlaneStress {
		lambda = 2 * mu * lambda / (lambda + 2*mu)
	}
	return mu, lambda, nil
}

// Elasticity is the problem -∇·σ = f, where σ = μ (∇u + ∇uᵀ) + λ (∇·u) I. Only Solid and Fixed are needed.
type Elasticity struct {
	Solid Solid
	Force func(x geom.Vec) geom.Vec // f, for each unit of volume: 0 by default

	// Fixed is asked of each node on the boundary, and says which components of u are those of Displacement, which is 0 by default.
	Fixed        func(x geom.Vec) [3]bool
	Displacement func(x geom.Vec) geom.Vec
	// Traction is σ n on the rest of the boundary, whose normal points out. It is 0 by default.
	Traction func(x, normal geom.Vec) geom.Vec

	Solver sparse.Options
}

// A problem is either of those, with one component or several at each node. Its functions may be nil, but for matrix.
type problem struct {
	components    int
	matrix        func(e int) (*mat.Dense, error)
	source, value func(x geom.Vec) geom.Vec
	flux          func(x, normal geom.Vec) geom.Vec
	fixed         func(x geom.Vec) [3]bool
	solver        sparse.Options
}

// SolvePoisson returns u at each node. The problem's functions are called from one goroutine.
func (s *Space) SolvePoisson(ctx context.Context, p Poisson) ([]float64, error) {
	vector := func(f func(x geom.Vec) float64) func(x geom.Vec) geom.Vec {
		if f == nil {
			return nil
		}
		return func(x geom.Vec) geom.Vec { return geom.Vec{f(x)} }
	}
	general := problem{components: 1, source: vector(p.Source), value: vector(p.Value), solver: p.Solver}
	general.matrix = func(e int) (k *mat.Dense, err error) {
		if p.Conductivity == nil {
			return s.Laplacian(e), nil
		}
		k = s.conductance(e, func(x geom.Vec) float64 {
			conductivity := p.Conductivity(x)
			if !check.Positive(conductivity) {
				err = fmt.Errorf("the conductivity at %v is %g, and must be positive", x, conductivity)
			}
			return conductivity
		})
		return k, err
	}
	if p.Flux != nil {
		general.flux = func(x, normal geom.Vec) geom.Vec { return geom.Vec{p.Flux(x, normal)} }
	}
	if p.Fixed != nil {
		general.fixed = func(x geom.Vec) [3]bool { return [3]bool{p.Fixed(x)} }
	}
	u, err := s.solve(ctx, general)
	if err != nil {
		return nil, fmt.Errorf("fem: %w", err)
	}
	return u, nil
}

// SolveElasticity returns the displacement of each node. The problem's functions are called from one goroutine.
func (s *Space) SolveElasticity(ctx context.Context, p Elasticity) ([]geom.Vec, error) {
	mu, lambda, err := p.Solid.lame(s.dim)
	if err != nil {
		return nil, err
	}
	flat, err := s.solve(ctx, problem{
		components: s.dim, matrix: func(e int) (*mat.Dense, error) { return s.stiffness(e, mu, lambda), nil },
		source: p.Force, value: p.Displacement, flux: p.Traction, fixed: p.Fixed, solver: p.Solver,
	})
	if err != nil {
		return nil, fmt.Errorf("fem: %w", err)
	}
	u := make([]geom.Vec, len(s.nodes))
	for i := range u {
		copy(u[i][:s.dim], flat[i*s.dim:])
	}
	return u, nil
}

func (s *Space) solve(ctx context.Context, p problem) ([]float64, error) {
	n := len(s.nodes) * p.components
	// A node has at most 27 neighbours on average, and a row's slices grow by doubling.
	if err := check.Room(27*24*float64(n*p.components), "the matrix", "use fewer elements"); err != nil {
		return nil, err
	}
	k, err := sparse.New(n, n)
	if err != nil {
		return nil, err
	}
	for e := range s.Len() {
		block, err := p.matrix(e)
		if err = errors.Join(err, check.Stopped(ctx, "the assembly")); err != nil {
			return nil, err
		}
		k.AddBlock(unknowns(s.cornersOf(e), p.components), 1, block)
	}
	f, err := s.load(p)
	if err != nil {
		return nil, err
	}
	if err := s.fix(p, k, f); err != nil {
		return nil, err
	}
	solution, err := k.Solve(ctx, f, p.solver)
	if err != nil && ctx.Err() == nil {
		err = fmt.Errorf("%w (if it is singular, Fixed leaves some part free to shift or turn)", err)
	}
	return solution.X, err
}

// load returns f_i = ∫ N_i source + ∮ N_i flux.
func (s *Space) load(p problem) (f []float64, err error) {
	f = make([]float64, len(s.nodes)*p.components)
	add := func(at *point, nodes []int, load geom.Vec) {
		if err == nil && !check.InSpace(load, s.dim) {
			err = fmt.Errorf("the load at %v is %v, which is not finite, or leaves the plane", at.x, load)
		}
		for i, unknown := range unknowns(nodes, p.components) {
			f[unknown] += at.weight * at.shape[i/p.components] * load[i%p.components]
		}
	}
	for e := 0; p.source != nil && e < s.Len(); e++ {
		s.integrate(e, func(at *point) { add(at, s.cornersOf(e), p.source(at.x)) })
	}
	if p.flux != nil {
		s.integrateBoundary(func(at *point, nodes []int, normal geom.Vec) { add(at, nodes, p.flux(at.x, normal)) })
	}
	return f, err
}

// fix imposes the Dirichlet conditions, and holds at zero any node that is in no element.
func (s *Space) fix(p problem, k *sparse.Matrix, f []float64) error {
	onBoundary := make([]bool, len(s.nodes))
	s.boundary(func(nodes []int, _ geom.Vec) {
		for _, node := range nodes {
			onBoundary[node] = true
		}
	})
	held := make([]bool, p.components)
	for node, x := range s.nodes {
		var fixed [3]bool
		var value geom.Vec
		if onBoundary[node] && p.fixed != nil {
			fixed = p.fixed(x)
		}
		if fixed != [3]bool{} && p.value != nil {
			value = p.value(x)
		}
		if !value.Finite() {
			return fmt.Errorf("the fixed value at %v is not finite", x)
		}
		for a := range p.components {
			i := node*p.components + a
			held[a] = held[a] || fixed[a]
			if fixed[a] || k.At(i, i) == 0 {
				k.Fix(i, value[a], f)
			}
		}
	}
	for a, isHeld := range held {
		if !isHeld {
			return fmt.Errorf("the system is singular: Fixed holds component %d at no node of the boundary", a)
		}
	}
	return nil
}
