package stokes

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/progress"
)

// The norms of §4.6.2, over the nodes that carry unknowns: the largest error, and the root mean square.
// The largest errors lie along walls and other lines where the mesh's pattern breaks, so the second
// falls faster than the first, by half an order in velocity.
const (
	VelocityLinf converge.Norm = "velocity L∞"
	VelocityL2   converge.Norm = "velocity L2"
	PressureLinf converge.Norm = "pressure L∞"
	PressureL2   converge.Norm = "pressure L2"
)

// Convergence solves for the manufactured fields of §4.6.2 on a set-up's chip, at each resolution, and
// measures the four norms. The fields have waves about 0.4 long, so pipes should be much narrower than that.
// With no outlet, pressures are compared up to a constant.
func Convergence(ctx context.Context, setup Setup, resolutions ...int) (*converge.Study, error) {
	if err := check.Resolutions(resolutions); err != nil {
		return nil, err
	}
	for _, r := range resolutions {
		if err := checkResolution(r); err != nil {
			return nil, err
		}
	}
	bar := progress.Start(ctx, "convergence on "+setup.Chip.name())
	defer bar.Finish()
	exact, label := manufactured[setup.Chip.dim()], fmt.Sprintf("%dD", setup.Chip.dim())
	series := []converge.Series{{Norm: VelocityLinf}, {Norm: VelocityL2}, {Norm: PressureLinf}, {Norm: PressureL2}}
	for i, r := range resolutions {
		setup.Cells = r
		solver, err := NewContext(ctx, setup)
		if err != nil {
			return nil, err
		}
		solution, err := solver.SolveFields(ctx, exact.fields(solver.setup.Viscosity))
		if err != nil {
			return nil, err
		}
		for k, e := range exact.errors(solution) {
			series[k].Errors = append(series[k].Errors, e)
		}
		if i == 0 && solver.model.System.Singular {
			label += ", no outlet"
		}
		bar.Set(float64(i+1) / float64(len(resolutions)))
	}
	study, err := converge.New(label, resolutions, series...)
	if err == nil {
		study.Title = setup.Chip.name()
	}
	return study, err
}

// A term is c × x^Powers × sin(k·x + phase), in which no power is above 2.
type term struct {
	c      float64
	powers [3]int
	k      geom.Vec
	phase  float64
}

// A function is a sum of terms, which is all that the manufactured fields and their derivatives need.
type function []term

func (f function) at(x geom.Vec) (sum float64) {
	for i := range f {
		t := &f[i]
		v := t.c
		for axis, power := range t.powers {
			for range power {
				v *= x[axis]
			}
		}
		if t.k != (geom.Vec{}) {
			v *= math.Sin(t.k[0]*x[0] + t.k[1]*x[1] + t.k[2]*x[2] + t.phase)
		}
		sum += v
	}
	return sum
}

// plusSlope returns f + scale × ∂g/∂x_axis.
func (f function) plusSlope(scale float64, g function, axis int) function {
	add := func(t term) {
		for i := range f {
			if f[i].powers == t.powers && f[i].k == t.k && f[i].phase == t.phase {
				f[i].c += t.c
				return
			}
		}
		f = append(f, t)
	}
	for _, t := range g {
		if t.k[axis] != 0 {
			add(term{scale * t.c * t.k[axis], t.powers, t.k, t.phase + math.Pi/2})
		}
		if t.powers[axis] > 0 {
			t.c *= scale * float64(t.powers[axis])
			t.powers[axis]--
			add(t)
		}
	}
	return f
}

type exactFlow struct {
	u [3]function
	p function
}

// manufactured is by dimension. A term with no k has no sine, and a product of cosines is half a sum of two.
var manufactured = func() [4]exactFlow {
	const cos = math.Pi / 2
	type to = [3]int
	type k = geom.Vec
	x, y, z := to{1}, to{0, 1}, to{0, 0, 1}
	return [4]exactFlow{
		2: {
			u: [3]function{
				{{1, y, k{12}, 0}, {1, to{}, k{0, 15}, cos}, {c: 1, powers: to{1, 1}}},
				{{0.5, to{}, k{14, 13}, cos}, {0.5, to{}, k{14, -13}, cos}, {1, x, k{0, 16}, 0}, {c: 1, powers: to{2}}, {c: -1}},
			},
			p: function{{1, to{}, k{15, 10}, 1}},
		},
		3: {
			u: [3]function{
				{{1, y, k{14}, 0}, {1, z, k{0, 15}, cos}, {c: 1, powers: to{1, 1}}},
				{{0.5, to{}, k{14, 16}, cos}, {0.5, to{}, k{14, -16}, cos}, {1, x, k{0, 15}, 0}, {c: 1, powers: to{2}}, {c: 1, powers: to{0, 1, 1}}, {c: -1}},
				{{1, y, k{0, 0, 17}, 0}, {1, z, k{15}, cos}},
			},
			p: function{{1, to{}, k{15, 14}, 1}, {1, to{}, k{0, 0, 16}, cos}},
		},
	}
}()

func evaluate(f *[3]function, x geom.Vec) geom.Vec {
	return geom.Vec{f[0].at(x), f[1].at(x), f[2].at(x)}
}

// fields returns the data for which the flow is the solution.
func (e exactFlow) fields(viscosity float64) Fields {
	var viscous [3][3]function
	var force [3]function
	var divergence function
	for a := range 3 {
		divergence, force[a] = divergence.plusSlope(1, e.u[a], a), force[a].plusSlope(1, e.p, a)
		for b := range 3 {
			viscous[a][b] = viscous[a][b].plusSlope(viscosity, e.u[a], b).plusSlope(viscosity, e.u[b], a)
			force[a] = force[a].plusSlope(-1, viscous[a][b], b)
		}
	}
	return Fields{
		Force:      func(x geom.Vec) geom.Vec { return evaluate(&force, x) },
		Divergence: divergence.at,
		Velocity:   func(x geom.Vec) geom.Vec { return evaluate(&e.u, x) },
		Traction: func(x, normal geom.Vec) geom.Vec {
			stress := geom.Mat{evaluate(&viscous[0], x), evaluate(&viscous[1], x), evaluate(&viscous[2], x)}
			return stress.Apply(normal).Sub(normal.Scale(e.p.at(x)))
		},
	}
}

// errors returns the four norms, in the order of their constants.
func (e exactFlow) errors(s *Solution) []float64 {
	var largest, squares, count float64
	var pressures []float64
	s.state.Unknowns(func(x, u geom.Vec) {
		u = u.Sub(evaluate(&e.u, x))
		largest, squares, count = max(largest, math.Abs(u[0]), math.Abs(u[1]), math.Abs(u[2])), squares+u.Dot(u), count+1
	}, func(x geom.Vec, p float64) { pressures = append(pressures, p-e.p.at(x)) })
	n := float64(len(pressures))
	if s.state.System.Singular {
		floats.AddConst(-floats.Sum(pressures)/n, pressures)
	}
	return []float64{largest, math.Sqrt(squares / count), floats.Norm(pressures, math.Inf(1)), floats.Norm(pressures, 2) / math.Sqrt(n)}
}
