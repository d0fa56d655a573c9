package contact

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/base/checkpoint"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
)

// Penalty is the method of Ding 2019, chapter 2. A point that enters an object is tied to its surface
// by a spring, whose other end slides as far as Coulomb's law demands. The springs are solved for
// with the bodies' own forces, at the end of the step, whatever the Integrator.
type Penalty struct {
	// Stiffness is that of each spring. By default it is the mass that a contact is likely to bear
	// over Dt², so that a body at rest sinks by a few g Dt².
	Stiffness float64
}

// String returns "penalty".
func (Penalty) String() string { return "penalty" }

// penalty numbers its points as the vertices, and then the MPM's particles.
type penalty struct {
	*Sim
	stiffness float64
	burden    []float64 // of each body: the mass that one of its contacts is likely to bear
	fans      [][]int32 // the faces at each vertex
	bounds    []geom.Box
	particles *particles // nil if there is no MPM
	inspector *inspector

	attached []attachment // at the last whole step
	stored   float64      // in their springs

	// The step in hand.
	links    []link
	head     []int32    // for each point, 1 more than the number of its last link
	u        []geom.Vec // the bodies' unknowns, at the last residual
	from, to []geom.Vec // of each point
	hits     []hit
}

// An attachment ties a point to an object. There is at most one for each pair of them.
type attachment struct {
	point, object int32
	face          int32    // -1 on a level set
	side          int32    // 1 if the point came from the front of the face, and -1 from behind
	at            geom.Vec // the weights of the face's corners, or a place in the object's own frame

	force, normal geom.Vec // on the point
	sliding       bool
}

func (m Penalty) start(s *Sim) (stepper, error) {
	if err := check.Optional("the Penalty's Stiffness", m.Stiffness); err != nil {
		return nil, err
	}
	p := &penalty{Sim: s, stiffness: m.Stiffness, fans: make([][]int32, len(s.now.x))}
	for f, face := range s.faces {
		for _, v := range face[:s.dim] {
			p.fans[v] = append(p.fans[v], int32(f))
		}
	}
	for i := range s.bodies {
		b := &s.bodies[i]
		p.burden, p.bounds = append(p.burden, b.Mass/math.Sqrt(float64(max(1, len(b.points))))), append(p.bounds, b.mesh.Bounds())
		if b.level != nil {
			s.detector.Hide(i)
		}
	}
	if s.mpm != nil {
		var err error
		if p.particles, err = newParticles(s); err != nil {
			return nil, err
		}
	}
	p.inspector = newInspector(p)
	return p, p.attachOverlaps()
}

// ownerOf returns the number in the scene of a point's body.
func (p *penalty) ownerOf(point int32) int {
	if k := int(point) - len(p.owner); k >= 0 {
		return len(p.bodies) + p.particles.kinds[k]
	}
	return int(p.owner[point])
}

func (p *penalty) stiffnessOf(a *attachment) float64 {
	var mass float64
	if k := int(a.point) - len(p.owner); k >= 0 {
		mass = p.particles.burden(k)
	} else { // either may be the one on top
		own, other := p.burden[p.owner[a.point]], p.burden[a.object]
		mass = cmp.Or(math.Sqrt(own)*math.Sqrt(other), own+other)
	}
	return cmp.Or(p.stiffness, mass/(p.setup.Dt*p.setup.Dt))
}

// maxRounds is how often a step is solved again because its motion has made new contacts.
const maxRounds = 30

func (p *penalty) step(ctx context.Context) error {
	p.inspector.inspect(ctx)
	if p.particles != nil {
		if err := p.particles.begin(ctx, p.dt, p.end); err != nil {
			return err
		}
	}
	p.resetLinks()
	y := &p.system
	y.begin(p, nil)
	for round, solved := 0, false; ; round++ {
		y.finish()
		found, err := p.detect()
		if err != nil {
			return err
		}
		if solved && found == nil {
			break
		}
		if round == maxRounds {
			return run.TooLong("a step of %.3g was still making new contacts after %d solves, the last between %s and %s; shorten Dt",
				p.dt, maxRounds, p.namePoint(found.point), p.bodies[found.object].name)
		}
		before := p.work.Newton
		if err := y.solve(ctx); err != nil {
			return err
		}
		if solved = true; p.work.Newton == before { // nothing has moved since the search
			break
		}
	}
	if err := p.audit(ctx); err != nil {
		return err
	}
	if p.particles != nil {
		return p.particles.finish(y.z[3*y.slots:], p.workOnParticles())
	}
	return nil
}

// commit keeps the attachments where they have slid to. One that has only just let go of a mesh is kept
// too, since it knows which side its point is on.
func (p *penalty) commit() {
	p.attached, p.stored = p.attached[:0], 0
	for i := range p.links {
		l := &p.links[i]
		if l.flat {
			p.work.Flattened++
			p.unflatten(l)
		}
		if l.lost || !l.pressed && l.pull.norm().v > 0.01*p.now.x[p.faces[l.face][0]].Sub(p.now.x[p.faces[l.face][1]]).Norm() {
			continue
		}
		a := attachment{point: l.from.point, object: l.from.object, face: l.face, side: l.from.side, at: l.at.value()}
		if l.pressed {
			a.force, a.normal, a.sliding = l.force, l.normal, l.sliding
		}
		p.attached, p.stored = append(p.attached, a), p.stored+l.force.Dot(l.force)/(2*l.k)
	}
}

// unflatten brings a link that has slid over the plane of its face back to the surface.
func (p *penalty) unflatten(l *link) {
	if l.lost {
		return
	}
	w := walk{penalty: p, object: &p.bodies[l.from.object], side: float64(l.from.side), face: l.face, weights: exact(l.at.value())}
	w.z = w.pull()
	r := w.run(geom.Vec{1, 1, float64(p.dim - 2)}.Scale(1 / float64(p.dim)))
	l.face, l.at, l.lost = r.face, r.at, r.lost
}

func (p *penalty) amend(t *solver.Totals) { t.Elastic += p.stored }

func (p *penalty) namePoint(point int32) string {
	if k := int(point) - len(p.owner); k >= 0 {
		return fmt.Sprintf("particle %d of the MPM", k)
	}
	return p.nameVertex(int(point))
}

func (p *penalty) exchange(f checkpoint.File) {
	numbers, vectors := make([][5]int32, len(p.attached)), make([][3]geom.Vec, len(p.attached))
	for i, a := range p.attached {
		if numbers[i], vectors[i] = [5]int32{a.point, a.object, a.face, a.side}, [3]geom.Vec{a.at, a.force, a.normal}; a.sliding {
			numbers[i][4] = 1
		}
	}
	checkpoint.Resizing(f, "attachments/numbers", &numbers)
	checkpoint.Resizing(f, "attachments/vectors", &vectors)
	checkpoint.Value(f, "stored", &p.stored)
	points := len(p.owner)
	if p.particles != nil {
		p.particles.Exchange(f.In("mpm"))
	}
	if !f.Loading() || f.Err() != nil {
		return
	}
	if p.particles != nil {
		p.particles.count()
		points += len(p.particles.kinds)
	}
	p.attached = p.attached[:0]
	for i, n := range numbers {
		valid := len(vectors) == len(numbers) && n[0] >= 0 && int(n[0]) < points && n[1] >= 0 && int(n[1]) < len(p.bodies)
		if valid {
			b := &p.bodies[n[1]]
			valid = b.level != nil && n[2] == -1 || b.level == nil && int(n[2]) >= b.firstFace && int(n[2]) < b.endFace
		}
		if !valid {
			f.Fail(errors.New("its contacts do not belong to the set-up's bodies"))
			return
		}
		p.attached = append(p.attached, attachment{n[0], n[1], n[2], n[3], vectors[i][0], vectors[i][1], vectors[i][2], n[4] == 1})
	}
}
