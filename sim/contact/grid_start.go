package contact

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"piclab/sim/contact/internal/gridcontact"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/numerics/boxtree"
	"piclab/sim/solver"
)

func (o Grid) check(integrator solver.Integrator) error {
	switch {
	case integrator == solver.Midpoint():
		return errors.New("the Grid method has no midpoint form; use solver.BackwardEuler() or solver.SymplecticEuler()")
	case o.HoldSurface && integrator == solver.SymplecticEuler():
		return errors.New("the Grid's HoldSurface is for backward Euler, and an explicit step has no solve to repeat; leave it unset")
	case o.NoGrid && o.NoImpulses:
		return errors.New("the Grid has both NoGrid and NoImpulses, so bodies would not meet; unset one")
	case o.NoGrid && (o.Dx != 0 || o.Resampling != SimpleRule || o.MergeByWeights || o.Augury != 0 || o.Sticky):
		return errors.New("the Grid has NoGrid, so its Dx, Resampling, MergeByWeights, Augury and Sticky would do nothing; leave them unset")
	case o.Resampling < SimpleRule || o.Resampling > NoResampling:
		return fmt.Errorf("the Grid's Resampling is %d; use contact.SimpleRule, MaxEntropy or NoResampling", int(o.Resampling))
	case o.Locality != 0 && o.Resampling != MaxEntropy:
		return errors.New("the Grid has a Locality, which only contact.MaxEntropy takes; set its Resampling to that")
	case o.Augury < NoAugury || o.Augury > 100_000:
		return fmt.Errorf("the Grid's Augury is %d; give it up to 100,000 iterations, 0 for the default of 5, or contact.NoAugury", o.Augury)
	}
	return errors.Join(check.Optional("the Grid's Dx", o.Dx), check.Optional("the Grid's Locality", o.Locality),
		check.Optional("the Grid's Thickness", o.Thickness), check.Tolerance("the Grid's Tolerance", o.Tolerance))
}

// admit refuses what the method would not act on.
func (o Grid) admit(s *Sim) error {
	if s.mpm != nil {
		return errors.New("the Grid method cannot touch the MPM's bodies; use contact.Penalty or contact.CPIC")
	}
	if o.NoImpulses && s.rough() && len(s.setup.Obstacles) == 0 {
		return errors.New("the scene has Friction, which acts through impulses alone; unset it, or the Grid's NoImpulses")
	}
	for i := range s.bodies {
		switch b := &s.bodies[i]; {
		case b.kind == Rigid:
			return fmt.Errorf("%s is rigid, and the Grid method moves only solids and cloth; make it a stiff solid or an Obstacle, or use contact.Penalty", b.name)
		case o.NoImpulses && b.kind != Solid && b.level == nil:
			return fmt.Errorf("%s is a mesh that the grid does not take, and meets others by impulses alone; unset the Grid's NoImpulses", b.name)
		}
	}
	return nil
}

func (o Grid) start(s *Sim) (stepper, error) {
	if err := cmp.Or(o.check(s.setup.Integrator), o.admit(s)); err != nil {
		return nil, err
	}
	g := &gridStepper{Sim: s, surface: make([]bool, len(s.mass))}
	var solid, deforming [][3]int32
	for i := range s.setup.Bodies {
		b := &s.bodies[i]
		deforming = append(deforming, s.faces[b.firstFace:b.endFace]...)
		for f := b.firstFace; b.kind == Solid && f < b.endFace; f++ {
			solid, g.elements = append(solid, s.faces[f]), append(g.elements, f)
		}
		for _, v := range b.points {
			g.surface[v] = true
		}
	}
	mean, shortest := g.edges(deforming)
	if o.Thickness > shortest/2 {
		return nil, fmt.Errorf("the Grid's Thickness is %g, so a mesh would touch itself; keep it under %.3g, which is half the shortest edge", o.Thickness, shortest/2)
	}
	o.Thickness, o.Tolerance = cmp.Or(o.Thickness, min(mean/100, shortest/10)), cmp.Or(o.Tolerance, 1e-4)
	if g.options = o; !o.NoGrid && len(solid) > 0 {
		if err := g.startGrid(solid); err != nil {
			return nil, err
		}
	}
	g.startImpulses()
	return g, cmp.Or(g.checkApart(), g.checkOutside())
}

// edges returns the mean and the least length of some faces' sides.
func (g *gridStepper) edges(faces [][3]int32) (mean, shortest float64) {
	shortest = math.Inf(1)
	for _, f := range faces {
		for k := range g.dim {
			length := g.now.x[f[k]].Sub(g.now.x[f[(k+1)%g.dim]]).Norm()
			mean, shortest = mean+length/float64(g.dim*len(faces)), min(shortest, length)
		}
	}
	return mean, shortest
}

func (g *gridStepper) startGrid(faces [][3]int32) (err error) {
	o := &g.options
	mean, _ := g.edges(faces)
	o.Dx = cmp.Or(o.Dx, mean/2)
	rule := [...]gridcontact.Rule{SimpleRule: gridcontact.Simple, MaxEntropy: gridcontact.MaxEntropy, NoResampling: gridcontact.NoSamples}[o.Resampling]
	g.pass, err = gridcontact.NewPass(g.dim, g.mass, faces, gridcontact.Options{
		Dx: o.Dx, Rule: rule, Locality: o.Locality, ByElement: !o.MergeByWeights, Augury: max(0, cmp.Or(o.Augury, 5)), Sticky: o.Sticky,
	})
	g.kept.gradients, g.trial.gradients = make([]geom.Mat, len(g.mass)), make([]geom.Mat, len(g.mass))
	for i, given := range g.setup.Bodies {
		for _, v := range g.bodies[i].points {
			if !g.pinned[v] {
				g.kept.gradients[v] = geom.Skew(given.Spin)
			}
		}
	}
	return err
}

func (g *gridStepper) startImpulses() {
	g.impulses = gridcontact.Impulses{
		Dim: g.dim, Faces: g.faces, InverseMass: make([]float64, len(g.mass)), Thickness: g.options.Thickness, Walls: g.meetWalls,
		Friction: func(a, b int32) float64 { return g.friction(int(g.owner[a]), int(g.owner[b])) },
	}
	if !g.options.NoImpulses {
		g.impulses.Detector = g.detector
	}
	for v, m := range g.mass {
		if m > 0 && !g.pinned[v] {
			g.impulses.InverseMass[v] = 1 / m
		}
	}
}

// checkApart refuses meshes that start in touch, where an impulse could not tell one side from the other.
func (g *gridStepper) checkApart() error {
	if g.options.NoImpulses {
		return nil
	}
	least := g.options.Thickness / 8
	for _, pair := range g.detector.Pairs(g.now.x, g.now.x, least, true) {
		if pair.Closest(g.now.x).Distance < least {
			return fmt.Errorf("%s touches %s at the start; the Grid method needs a gap, so move them apart by its Thickness, %.3g",
				g.bodies[g.owner[pair.Vertices[2]]].name, g.nameVertex(int(pair.Vertices[0])), g.options.Thickness)
		}
	}
	return nil
}

// checkOutside refuses a vertex that starts in a wall or in another body. A body may be wholly within
// an obstacle's mesh, which then contains it.
func (g *gridStepper) checkOutside() error {
	for i := range g.bodies {
		b := &g.bodies[i]
		shape, box := geom.Shape(nil), boxtree.Around(g.now.x[b.lo:b.hi]...)
		if b.level != nil {
			shape = func(x geom.Vec) float64 { return b.level(g.now.frames[i].Undo(x)) + g.options.Thickness }
		}
		for j := range g.setup.Bodies {
			other := &g.bodies[j]
			around := boxtree.Around(g.now.x[other.lo:other.hi]...)
			if mayHold := b.level != nil || b.closed && b.kind != Cloth && boxtree.Touch(&box, &around); j == i || !mayHold {
				continue
			}
			if shape == nil {
				m, err := g.Mesh(i)
				if err == nil {
					shape, err = m.Shape()
				}
				if err != nil {
					return fmt.Errorf("%s: %w", b.name, err)
				}
			}
			in := slices.IndexFunc(other.points, func(v int32) bool { return !g.pinned[v] && shape(g.now.x[v]) < -g.options.Thickness/8 })
			if in >= 0 && (b.kind == Solid || b.level != nil || slices.ContainsFunc(other.points, func(v int32) bool { return shape(g.now.x[v]) > 0 })) {
				return fmt.Errorf("%s starts inside %s; move them apart", g.nameVertex(int(other.points[in])), b.name)
			}
		}
	}
	return nil
}
