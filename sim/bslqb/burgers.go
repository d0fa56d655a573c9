package bslqb

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/converge"
	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/flow/collocated"
	"piclab/sim/progress"
)

// Linf is the norm of a [Burgers] study: the largest error of the spline at any node.
const Linf converge.Norm = "L∞"

// A BurgersSetup describes the test of §6.3: Du/Dt = 0 in the unit square until t = 1/2, from
// the velocity whose components are all x·Ax. A has the eigenvalues 1 and 1/4, on axes turned by
// 0.1 radians. Nodes outside the square hold the exact solution. The thesis gives no domain, end
// time or boundary condition, so those are this package's choice.
type BurgersSetup struct {
	Method  Method
	DtPerDx float64 // 1 by default; the CFL number is about 1.3 times this
	Dim     int     // 2 by default; in the unit cube, A has a third eigenvalue of 1/2
}

// A BurgersResult is a study, and how its finest run went.
type BurgersResult struct {
	Study  *converge.Study
	Newton Newton
	CFL    float64 // the most cells that the flow crossed in a step, along an axis
}

// Burgers runs the test of figure 6.7 at each resolution.
func Burgers(ctx context.Context, setup BurgersSetup, cells ...int) (result BurgersResult, err error) {
	setup.DtPerDx, setup.Dim = cmp.Or(setup.DtPerDx, 1), cmp.Or(setup.Dim, 2)
	switch m := setup.Method; {
	case !(setup.DtPerDx >= 1e-3 && setup.DtPerDx <= 100):
		return result, fmt.Errorf("DtPerDx is %g; make it from 0.001 to 100, or leave it zero for 1", setup.DtPerDx)
	case setup.Dim != 2 && setup.Dim != 3:
		return result, fmt.Errorf("the Dim is %d; use 2 or 3", setup.Dim)
	case m.Band != 0 || m.Within != nil || m.Threshold != 0 || m.Drift:
		return result, errors.New("the Burgers test has no particles; leave the method's Band, Within, Threshold and Drift unset")
	}
	if err := check.Resolutions(cells); err != nil {
		return result, err
	}
	task := progress.Start(ctx, fmt.Sprintf("Burgers, %v", setup.Method))
	defer task.Finish()
	errs := make([]float64, len(cells))
	for i := len(cells) - 1; i >= 0; i-- { // the finest first, so that one too large is refused at once
		b, err := newBurgers(setup, cells[i])
		report := func(float64) {}
		if i == len(cells)-1 { // which takes most of the time
			report = task.Set
		}
		if err == nil {
			errs[i], err = b.run(ctx, report)
		}
		if err != nil {
			return BurgersResult{}, fmt.Errorf("at %d cells: %w", cells[i], err)
		}
		if i == len(cells)-1 {
			result.Newton, result.CFL = Newton(b.counts), b.cfl
		}
	}
	if result.Study, err = converge.New(setup.Method.String(), cells, converge.Series{Norm: Linf, Errors: errs}); err == nil {
		result.Study.Title = "Burgers"
	}
	return result, err
}

type burgers struct {
	*collocated.Advector
	grid   grid.Grid
	a      geom.Mat
	lambda float64
	steps  int
	counts collocated.Counts
	cfl    float64
}

const burgersEnd = 0.5

func newBurgers(setup BurgersSetup, n int) (*burgers, error) {
	lambda, err := setup.Method.LambdaAt(n)
	if err != nil {
		return nil, err
	}
	margin := 2 + int(math.Ceil(2*setup.DtPerDx)) // beyond the foot of any characteristic
	if err := check.Room(200*math.Pow(float64(n)+2*float64(margin), float64(setup.Dim)), "the Burgers test", "use fewer cells"); err != nil {
		return nil, err
	}
	box, lo, hi := geom.Box{}, [3]int{}, [3]int{1, 1, 1}
	for a := range setup.Dim {
		box.Min[a], box.Max[a], lo[a], hi[a] = -float64(margin)/float64(n), 1+float64(margin)/float64(n), margin, margin+n
	}
	g, err := grid.New(box, n+2*margin, grid.Centered)
	if err != nil {
		return nil, err
	}
	sin, cos := math.Sincos(0.1)
	b := &burgers{
		Advector: collocated.NewAdvector(g, lo, hi, setup.Method.Advection == SL), grid: g, lambda: lambda,
		a:     geom.Mat{{cos*cos + sin*sin/4, 0.75 * sin * cos}, {0.75 * sin * cos, sin*sin + cos*cos/4}, {2: 0.5 * float64(setup.Dim-2)}},
		steps: int(math.Ceil(burgersEnd*float64(n)/setup.DtPerDx - 1e-9)),
	}
	for i := range b.Roles {
		x := g.Position(0, i)
		if min(x[0], x[1]) > 0 && x[2] >= 0 && max(x[0], x[1], x[2]) < 1 {
			b.Roles[i] = collocated.Fitted
		}
	}
	return b, nil
}

// exact solves u = (x - t u 1)·A(x - t u 1), a quadratic. It has no root in far corners of a wide
// margin, which no characteristic reaches.
func (b *burgers) exact(node int, t float64) float64 {
	x, ones := b.grid.Position(0, node), geom.Vec{1, 1, 1}
	q, linear, square := x.Dot(b.a.Apply(x)), 1+2*t*ones.Dot(b.a.Apply(x)), t*t*ones.Dot(b.a.Apply(ones))
	return 2 * q / max(0.1, linear+math.Sqrt(max(0, linear*linear-4*square*q)))
}

// fit gives the nodes of a role their exact values, and then finds the coefficients.
func (b *burgers) fit(ctx context.Context, w *grid.Field, most collocated.Role, t, lambda float64) error {
	for i, role := range b.Roles {
		if role <= most {
			u := b.exact(i, t)
			for a := range b.grid.Dim() {
				w.Component(a)[i] = u
			}
		}
	}
	if _, err := b.Fit(ctx, w, lambda, 1e-8); err != nil {
		return fmt.Errorf("the coefficient solve: %w", err)
	}
	return ctx.Err()
}

func (b *burgers) run(ctx context.Context, report func(fraction float64)) (worst float64, err error) {
	u, w, dt := grid.NewField(b.grid), grid.NewField(b.grid), burgersEnd/float64(b.steps)
	err = b.fit(ctx, u, collocated.Fitted, 0, 1)
	for step := 1; step <= b.steps && err == nil; step++ {
		b.Begin(w, u, dt/b.grid.Dx())
		b.counts.Add(b.Advect())
		err = b.fit(ctx, w, collocated.Given, float64(step)*dt, b.lambda)
		u, w = w, u
		report(float64(step) / float64(b.steps))
	}
	b.Values(w, u)
	for i, role := range b.Roles {
		for a := 0; a < b.grid.Dim() && role == collocated.Fitted; a++ {
			worst, b.cfl = max(worst, math.Abs(w.Component(a)[i]-b.exact(i, burgersEnd))), max(b.cfl, b.exact(i, 0)*dt/b.grid.Dx())
		}
	}
	return worst, err
}
