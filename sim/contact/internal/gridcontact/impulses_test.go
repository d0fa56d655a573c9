package gridcontact

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"piclab/sim/geom"
	"piclab/sim/internal/numerics/collide"
)

func (s *scene) impulses(thickness, friction float64) *Impulses {
	part := collide.Part{Faces: s.elements}
	im := &Impulses{Dim: s.dim, Faces: s.elements, Thickness: thickness, Friction: func(_, _ int32) float64 { return friction }, Walls: func([]geom.Vec) error { return nil }}
	for i, m := range s.mass {
		if im.InverseMass = append(im.InverseMass, 1/m); slices.ContainsFunc(s.elements, func(e [3]int32) bool { return slices.Contains(e[:], int32(i)) }) {
			part.Points = append(part.Points, int32(i))
		}
	}
	im.Detector = collide.New([]collide.Part{part}, s.x)
	return im
}

func TestImpulsesConserveAndPart(t *testing.T) {
	worst, faces, edges := 0.0, 0, 0
	for seed := range 40 {
		r := rand.New(rand.NewPCG(uint64(seed), 4))
		const dt = 0.03
		s := pair(2+seed%2, 0.05, 2).stir(r, 0.01)
		im, before := s.impulses(0.002, float64(seed/2%3)*0.4), s.sums(0)
		if work, err := im.Apply(t.Context(), s.x, s.v, dt, 1e-4); err != nil || work.Touches == 0 {
			t.Fatalf("seed %d: %+v, %v", seed, work, err)
		}
		worst = max(worst, before.differ(s.sums(0)))
		for k, i := range im.known {
			touch := &im.touches[i]
			if normal, slip := touch.rows[0].impulse, math.Hypot(touch.rows[1].impulse, touch.rows[2].impulse); normal < 0 || slip > touch.friction*normal*(1+1e-12) {
				t.Errorf("seed %d: an impulse of %g along the normal has %g of friction", seed, normal, slip)
			} else if normal > 0 && k.face < 0 {
				edges++
			} else if normal > 0 {
				faces++
			}
		}
		end := slices.Clone(s.x)
		for i := range end {
			end[i] = end[i].Add(s.v[i].Scale(dt))
		}
		half := len(end) / 2
		left := ball(s.dim, geom.Vec{}, 5-s.dim)
		left.Vertices = end[:half]
		inside := must(left.Shape())
		if i := slices.IndexFunc(end[half:], func(x geom.Vec) bool { return inside(x) <= 0 }); i >= 0 {
			t.Errorf("seed %d: vertex %d ends inside the other ball", seed, half+i)
		}
	}
	if t.Logf("the worst error is %.2g, over %d impulses on faces and %d on edges", worst, faces, edges); !(worst < 1e-11) || faces < 20 || edges < 20 {
		t.Fail()
	}
}

// A point meets a triangle with a speed of 1 along the normal and 3 across it.
func TestImpulseHasItsClosedForm(t *testing.T) {
	const thickness, friction = 1e-7, 0.5
	s := &scene{dim: 3, x: []geom.Vec{{0.25, 0.5, thickness}, {}, {1}, {0, 1}}, v: []geom.Vec{{3, 0, -1}, {}, {}, {}}, mass: []float64{2, 1, 3, 5}}
	im := s.impulses(thickness, friction)
	im.Detector = collide.New([]collide.Part{{Points: []int32{0}, Faces: [][3]int32{{1, 2, 3}}}}, s.x)
	must(im.Apply(t.Context(), s.x, s.v, 1e-5, 1e-12))
	impulse := 1 / (1.0/2 + 0.25*0.25/1 + 0.25*0.25/3 + 0.5*0.5/5) // equation A.16
	if want := (geom.Vec{3 - friction*impulse/2, 0, -1 + impulse/2}); s.v[0].Sub(want).Norm() > 1e-6 {
		t.Errorf("the point leaves at %v, want %v", s.v[0], want)
	}
}

func TestContradictoryWallsAreReported(t *testing.T) {
	im := &Impulses{Dim: 2, InverseMass: []float64{1}, Thickness: 1e-3}
	im.Walls = func([]geom.Vec) error {
		im.Wall(0, 0, geom.Vec{1}, geom.Vec{}, 1, 0)
		im.Wall(1, 0, geom.Vec{-1}, geom.Vec{}, 1, 0)
		return nil
	}
	if _, err := im.Apply(t.Context(), []geom.Vec{{}}, []geom.Vec{{}}, 0.1, 1e-6); !errors.As(err, new(*PairError)) {
		t.Errorf("got %v", err)
	}
}
