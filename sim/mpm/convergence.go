package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/material"
	"piclab/sim/progress"
)

// The norms of the error in the particles' displacement: its root mean square by mass, and its greatest size.
const (
	DisplacementL2   converge.Norm = "displacement L2"
	DisplacementLinf converge.Norm = "displacement L∞"
)

// A Case is a set-up whose motion is known.
type Case struct {
	Name     string
	Setup    Setup
	Duration float64
	// Displacement is the exact one, of the material that starts at X.
	Displacement func(X geom.Vec, t float64) geom.Vec
}

// VibratingBar returns a bar of length 25, with E = 100, ν = 0 and ρ = 1, held at x = 0 and free at the other end. It
// vibrates in its first mode with the given greatest strain (Bardenhagen 2002). The solution is the linear one, so it is
// exact only as the strain goes to zero.
func VibratingBar(strain float64) Case {
	const length, speed = 25, 10
	k := math.Pi / (2 * length)
	return Case{
		Name: "vibrating bar", Duration: 3,
		Setup: Setup{
			Domain: geom.Box{Max: geom.Vec{30, 2.5}}, Cells: 24, Walls: Slip(), Dt: 0.05,
			Bodies: []Body{{
				Shape: geom.Box{Max: geom.Vec{length, 2.5}}.Shape(), Material: material.Linear(1, speed*speed, 0),
				Flow: func(X geom.Vec) geom.Vec { return geom.Vec{strain * speed * math.Sin(k*X[0])} },
			}},
		},
		Displacement: func(X geom.Vec, t float64) geom.Vec {
			return geom.Vec{strain / k * math.Sin(k*X[0]) * math.Sin(k*speed*t)}
		},
	}
}

// AxisAligned returns the manufactured solution of Wallstedt and Guilkey 2008, in 2D or 3D. A Neo-Hookean unit cube, with
// E = ρ = 1 and ν = 0.3, lies between slip walls. A body force drives it to
//
//	u_a = A_a sin(π X_a) sin(π t)
//
// along each axis a, where π A is the given strain times 1, -1/2 and 1/4. That is exact at any strain under 1.
func AxisAligned(dim int, strain float64) Case {
	mu, lambda := material.Lame(1, 0.3)
	strains := geom.Vec{1, -0.5, 0.25}.Scale(strain)
	each := func(entry func(a int) float64) (v geom.Vec) {
		for a := range min(dim, 3) {
			v[a] = entry(a)
		}
		return v
	}
	velocity := func(X geom.Vec) geom.Vec { // at the start
		return each(func(a int) float64 { return strains[a] * math.Sin(math.Pi*X[a]) })
	}
	displacement := func(X geom.Vec, t float64) geom.Vec { return velocity(X).Scale(math.Sin(math.Pi*t) / math.Pi) }
	force := func(X geom.Vec, t float64) geom.Vec {
		stretch := each(func(a int) float64 { return 1 + strains[a]*math.Cos(math.Pi*X[a])*math.Sin(math.Pi*t) })
		u, logJ := displacement(X, t), each(func(a int) float64 { return math.Log(stretch[a]) }).Dot(geom.Vec{1, 1, 1})
		// b = ü - ∂P_aa/∂X_a, with P_aa = μ (F_aa - 1/F_aa) + λ ln J/F_aa and ∂F_aa/∂X_a = -π² u_a
		return each(func(a int) float64 {
			modulus := mu + (mu+lambda*(1-logJ))/(stretch[a]*stretch[a])
			return math.Pi * math.Pi * (modulus - 1) * u[a]
		})
	}
	domain := geom.Box{Max: each(func(int) float64 { return 1 })}
	return Case{
		Name: "axis-aligned displacement", Duration: 0.6, Displacement: displacement,
		Setup: Setup{Domain: domain, Cells: 8, Walls: Slip(), Dt: 0.02, Bodies: []Body{{
			Shape: domain.Shape(), Material: material.NeoHookean(1, 1, 0.3), Force: force, Flow: velocity,
		}}},
	}
}

// Convergence runs a case for its Duration at each resolution, and measures the two norms. If the set-up has a Dt, that
// is the step at its Cells, and it shrinks with the cell.
func Convergence(ctx context.Context, c Case, cells ...int) (*converge.Study, error) {
	if err := check.Resolutions(cells); err != nil {
		return nil, err
	}
	switch {
	case c.Displacement == nil || !check.Positive(c.Duration):
		return nil, errors.New("the case needs a Displacement and a positive Duration; or use mpm.VibratingBar or AxisAligned")
	case c.Setup.Dt > 0 && c.Setup.Cells < 1:
		return nil, errors.New("the set-up has a Dt but no Cells; set Cells to the resolution that Dt is for")
	}
	task := progress.Start(ctx, "convergence of "+c.Name)
	defer task.Finish()
	mean, greatest := make([]float64, len(cells)), make([]float64, len(cells))
	for i, n := range slices.Backward(cells) { // a grid that is too large is refused before any waiting
		var err error
		if mean[i], greatest[i], err = c.errors(ctx, n); err != nil {
			return nil, fmt.Errorf("at %d cells: %w", n, err)
		}
		task.Set(1 - float64(i)/float64(len(cells)))
	}
	filled := c.Setup.filled()
	label := fmt.Sprintf("%v, %v", filled.Scheme, filled.Method)
	if filled.Plain {
		label += ", plain"
	}
	return &converge.Study{
		Title: c.Name, Label: label, Cells: slices.Clone(cells),
		Series: []converge.Series{{Norm: DisplacementL2, Errors: mean}, {Norm: DisplacementLinf, Errors: greatest}},
	}, nil
}

func (c Case) errors(ctx context.Context, cells int) (mean, greatest float64, err error) {
	setup := c.Setup
	setup.Cells, setup.Dt = cells, setup.Dt*float64(setup.Cells)/float64(cells)
	s, err := NewContext(ctx, setup)
	if err != nil {
		return 0, 0, err
	}
	first, _ := s.Particles()
	if err := s.state().Loop.Until(ctx, c.Duration, func(float64) {}); err != nil {
		return 0, 0, err
	}
	if s.Len() != len(first) || s.state().Core.Born() != len(first) {
		return 0, 0, errors.New("particles have come or gone, so they have no displacement to compare")
	}
	x, _ := s.Particles()
	total := 0.0
	for p, m := range s.Masses() {
		miss := x[p].Sub(first[p]).Sub(c.Displacement(first[p], s.Time())).Norm()
		if !check.Finite(miss) {
			return 0, 0, fmt.Errorf("the Displacement at %s is not finite", s.state().Format(first[p]))
		}
		mean, greatest, total = mean+m*miss*miss, max(greatest, miss), total+m
	}
	return math.Sqrt(mean / total), greatest, nil
}
