package cases

import "piclab/sim/geom"

// A jet is a function of x and y at one point, with its first and second derivatives.
type jet struct{ f, x, y, xx, xy, yy float64 }

func (a jet) plus(k float64, b jet) jet {
	return jet{a.f + k*b.f, a.x + k*b.x, a.y + k*b.y, a.xx + k*b.xx, a.xy + k*b.xy, a.yy + k*b.yy}
}

func (a jet) times(b jet) jet {
	return jet{
		a.f * b.f, a.x*b.f + a.f*b.x, a.y*b.f + a.f*b.y,
		a.xx*b.f + 2*a.x*b.x + a.f*b.xx, a.xy*b.f + a.x*b.y + a.y*b.x + a.f*b.xy, a.yy*b.f + 2*a.y*b.y + a.f*b.yy,
	}
}

// horner returns a polynomial, from its highest coefficient down, and two derivatives.
func horner(x float64, coefficients ...float64) (f, df, ddf float64) {
	for _, c := range coefficients {
		f, df, ddf = f*x+c, df*x+f, ddf*x+2*df
	}
	return f, df, ddf
}

func inX(at geom.Vec, coefficients ...float64) (j jet) {
	j.f, j.x, j.xx = horner(at[0], coefficients...)
	return j
}

func inY(at geom.Vec, coefficients ...float64) (j jet) {
	j.f, j.y, j.yy = horner(at[1], coefficients...)
	return j
}

// velocity and gradient take the jet as a stream function.
func (a jet) velocity() geom.Vec { return geom.Vec{-a.y, a.x} }
func (a jet) gradient() geom.Mat { return geom.Mat{{-a.xy, -a.yy}, {a.xx, a.xy}} }

// manufacture returns the flow in a slip box whose stream function is s + t rate,
// with the force ∂v/∂t + (v·∇)v + ∇p/ρ that makes it exact (Ding 2019, §3.4.5).
func manufacture(name string, domain geom.Box, stream func(x geom.Vec) (s, rate jet), pressure func(x geom.Vec, t float64) jet) Case {
	const density = 3
	return Case{
		Name: name, Domain: domain, Density: density, Boundaries: []Boundary{Slip(AllSides)}, Exact: true, Duration: 1,
		Velocity: func(x geom.Vec, t float64) geom.Vec {
			s, rate := stream(x)
			return s.plus(t, rate).velocity()
		},
		Gradient: func(x geom.Vec) geom.Mat {
			s, _ := stream(x)
			return s.gradient()
		},
		Force: func(x geom.Vec, t float64) geom.Vec {
			s, rate := stream(x)
			s, p := s.plus(t, rate), pressure(x, t)
			return rate.velocity().Add(s.gradient().Apply(s.velocity())).Add(geom.Vec{p.x / density, p.y / density})
		},
	}
}

// Square returns the manufactured flow of Ding 2019, §3.5.1, in the unit square with
// slip walls, with dt = dx/4. Its stream function is (f(x) + t g(x)) f(y), where
// f = x(1-x)(x²-x-1) and g = x(1-x)(x+1)(3x²-7).
func Square() Case {
	c := manufacture("Square", geom.Square(0, 1), func(x geom.Vec) (s, rate jet) {
		fy := inY(x, -1, 2, 0, -1, 0)
		return inX(x, -1, 2, 0, -1, 0).times(fy), inX(x, -3, 0, 10, 0, -7, 0).times(fy)
	}, func(x geom.Vec, t float64) jet {
		last := jet{f: x[0] - x[0]*x[1] + x[1]*x[1] + t, x: 1 - x[1], y: 2*x[1] - x[0]}
		return inX(x, -1, 1, 0).times(inY(x, -1, 1, 0)).times(last)
	})
	c.DtPerDx = 0.25
	return c
}

// Circle returns the steady manufactured flow of Ding 2019, §3.5.1, in [-2, 2]² round
// the unit disc, with slip on every boundary and dt = dx.
func Circle() Case {
	c := manufacture("Circle", geom.Square(-2, 2), func(x geom.Vec) (s, rate jet) {
		square := inX(x, 1, 0, 0)
		for _, row := range [][4]float64{ // of y⁶, y⁴, y² and 1, beside x⁶, x⁴, x² and 1
			{0, 1775, -14585, 36100},
			{1775, -31229, 158486, -248104},
			{-14585, 158486, -538625, 384500},
			{36100, -248104, 384500, -213392},
		} {
			s = s.times(square).plus(1, inY(x, row[0], 0, row[1], 0, row[2], 0, row[3]))
		}
		zeros := inX(x, 1, 0, -4).times(inY(x, 1, 0, -4)).times(square.plus(1, inY(x, 1, 0, -1)))
		return jet{}.plus(1./177500000, s.times(zeros)), jet{}
	}, func(x geom.Vec, _ float64) jet { // p = x - xy + y² + t
		return jet{x: 1 - x[1], y: 2*x[1] - x[0]}
	})
	c.Obstacles, c.SteadyForce, c.DtPerDx = []Obstacle{{Shape: geom.Ball(geom.Vec{}, 1)}}, true, 1
	return c
}
