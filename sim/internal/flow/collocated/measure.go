package collocated

import (
	"math"

	"piclab/sim/geom"
)

// Wet reports whether a cell holds fluid.
func (s *Solver) Wet(cell int) bool { return s.Now.Level[cell] < 0 }

// HasRoom reports whether a cell could hold fluid.
func (s *Solver) HasRoom(cell int) bool { return s.room[cell] > 0 }

// Level returns a cell's distance from the surface, in cells.
func (s *Solver) Level(cell int) float64 { return s.Now.Level[cell] }

// Volume returns that of the fluid. A cell at a free surface counts for its particles.
func (s *Solver) Volume() float64 { return s.Now.Volume }

// perPotential is the pressure of a unit of the potential.
func (s *Solver) perPotential() float64 {
	if s.Now.dt == 0 {
		return 0
	}
	return s.setup.Case.Density * s.Grid.Dx() / s.Now.dt
}

// Pressure returns the last step's, averaged over the fluid in a cell.
func (s *Solver) Pressure(cell int) float64 { return s.perPotential() * s.Now.pressure[cell] }

// Force returns the fluid's force on an obstacle in the last step.
func (s *Solver) Force(obstacle int) geom.Vec {
	return s.Now.loads[obstacle].Scale(s.perPotential() * s.faceArea())
}

func (s *Solver) faceArea() float64 { return math.Pow(s.Grid.Dx(), float64(s.dim-1)) }

// Divergence returns the weak divergence, over a whole cell's volume, at the corner of a cell
// where it is largest.
func (s *Solver) Divergence(cell int) (worst float64) {
	c := s.cell(cell)
	for _, corner := range s.box[2] {
		if d := -s.Now.residual[s.near(c, corner, 0)] / s.Grid.Dx(); math.Abs(d) > math.Abs(worst) {
			worst = d
		}
	}
	return worst
}

// WallFlux returns the largest flux (6.21) through any multiplier's patch of an obstacle.
func (s *Solver) WallFlux() (worst float64) {
	for _, flux := range s.Now.residual[s.cells:] {
		worst = max(worst, math.Abs(flux))
	}
	return worst * s.faceArea()
}

// VelocityAt returns the spline at a position in the domain, or zero in a cell with no fluid.
func (s *Solver) VelocityAt(x geom.Vec) (v geom.Vec) {
	var p point
	for a := range s.dim { // the far wall belongs to the cell within it
		x[a] = min(x[a], math.Nextafter(float64(s.hi[a]), 0))
	}
	s.locate(&p, &x)
	for a := 0; a < s.dim && s.Wet(p.at[0][1]+p.at[1][1]+p.at[2][1]); a++ {
		v[a] = p.value(s.Now.U.Component(a), s.dim)
	}
	return v
}

// ForcePlace returns where a body force is sampled for a coefficient: at the centroid of the part
// of its B-spline that is in the box. It is false if that reaches no fluid.
func (s *Solver) ForcePlace(j int) (geom.Vec, bool) {
	c := s.cell(j)
	if s.beyond(c) > 1 || s.Solid(j) < -3 {
		return geom.Vec{}, false
	}
	x := s.centre(c)
	for a := range s.dim {
		for layer, depth := range [2]float64{0.25, 0.65} {
			switch {
			case !s.walled[a]:
			case c[a] == s.lo[a]-1+layer:
				x[a] = float64(s.lo[a]) + depth
			case c[a] == s.hi[a]-layer:
				x[a] = float64(s.hi[a]) - depth
			}
		}
	}
	return s.Place(x), true
}
