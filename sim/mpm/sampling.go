package mpm

import (
	"context"
	"errors"
	"fmt"
	"math"

	"piclab/sim/formula"
	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/levelset"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/mesh"
	"piclab/sim/progress"
)

// sampling is the liquids' surface, as points that lodge in the tiles of their nearest particles.
type sampling struct {
	set     levelset.Set
	sampled bool      // since the particles last moved
	fills   []float64 // each particle's volume in cells, or zero if it has no tension
	volume  float64   // their sum
	filling *core.Pass
	thinned bool // a warning has said that the surface misses much of it

	found  []levelset.Sample
	order  []int32 // those, by particle
	firsts []int32 // where each particle's start in order
	groups []group
	// Where each tile's groups and samples start.
	groupStarts, sampleStarts []int

	samples             *core.Guests
	normals             core.Vector
	areas, coefficients []float64 // the second is the liquid's own Tension
	job                 tileJob
}

// A group is the samples that are nearest to one particle.
type group struct{ particle, lo, hi int }

func (s *Sim) cellVolume() float64 { return math.Pow(s.dx, float64(s.dim)) }

func (t *tension) describeSampling() {
	// The contour's cells are those within which the kernel is one polynomial, so Gauss's points
	// integrate it well.
	t.set = levelset.Set{Dim: t.dim, Shift: t.stencil.centre}
	if t.setup.Capillarity.Spheres { // a little over half a cell's diagonal, so each holds a node
		t.set.Radius = []float64{0.73, 0.867}[t.dim-2]
	}
	t.samples = t.core.NewGuests(len(t.kinds))
	t.filling = t.newPass(func(w sweep) bool {
		var fill formula.Scalar
		if w.kind.tension > 0 {
			F, _ := w.state()
			fill = w.volume(w.mass()).Mul(w.ratio(F)).Scale(1 / t.cellVolume())
		}
		w.Write(func() []float64 { return t.fills }, fill)
		w.Sum(0, fill)
		return true
	})
}

// sampleBytes is about the most memory that a sample takes, with its pieces and its Hessian.
const sampleBytes = 1024

func (t *tension) sample(ctx context.Context) error {
	if t.sampled {
		return nil
	}
	t.fills = array.Resized(t.fills, t.Len(), 0)
	t.volume = t.filling.Run(ctx)[0]
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	if err := t.set.Build(t.core.X(), t.fills); err != nil {
		return err
	}
	c := &t.setup.Capillarity
	t.found = t.set.Samples(levelset.Rule{Random: c.Random, Seed: [2]uint64{uint64(c.Seed), uint64(t.steps)}})
	n := len(t.found)
	if more := n - cap(t.areas); more > 0 {
		if err := check.Room(sampleBytes*float64(more), "the liquid's surface", "use fewer cells"); err != nil {
			return err
		}
	}
	t.group()
	for a := range t.dim {
		t.normals[a] = array.Resized(t.normals[a], n, 0)
	}
	t.areas, t.coefficients = array.Resized(t.areas, n, 0), array.Resized(t.coefficients, n, 0)
	t.samples.Lodge(t.sampleStarts)
	t.eachTile((*tension).lodge)
	t.sampled = true
	return nil
}

// warnIfThin says, once, that the surface encloses under half of the liquid.
func (t *tension) warnIfThin(ctx context.Context) {
	if t.thinned {
		return
	}
	enclosed := 0.0
	for i := range t.found {
		for a, area := range t.found[i].Area[:t.dim] {
			enclosed += t.found[i].X[a] * area / float64(t.dim)
		}
	}
	if t.thinned = enclosed < t.volume/2; t.thinned {
		progress.Warn(ctx, fmt.Sprintf("at t = %.4g most of the liquid is thinner than about a cell, where it has no surface tension; use more Cells if that matters", t.time))
	}
}

// group sorts the samples by their particles (Marquez Razon 2021, §5.4.3.3).
func (t *tension) group() {
	t.firsts, t.order = array.Resized(t.firsts[:0], t.Len(), 0), array.Resized(t.order, len(t.found), 0)
	for i := range t.found {
		t.firsts[t.found[i].Nearest]++
	}
	t.groups, t.groupStarts, t.sampleStarts = t.groups[:0], append(t.groupStarts[:0], 0), append(t.sampleStarts[:0], 0)
	end := 0
	for i := range t.tiles.List {
		tile := &t.tiles.List[i]
		for p, count := range t.firsts[tile.Lo:tile.Hi] {
			if count > 0 {
				t.groups = append(t.groups, group{tile.Lo + p, end, end + int(count)})
				t.firsts[tile.Lo+p], end = int32(end), end+int(count)
			}
		}
		t.groupStarts, t.sampleStarts = append(t.groupStarts, len(t.groups)), append(t.sampleStarts, end)
	}
	for i := range t.found {
		next := &t.firsts[t.found[i].Nearest]
		t.order[*next] = int32(i)
		*next++
	}
}

// lodge lays out a tile's samples. The few that are beyond the halo, where the surface bridges a gap,
// are drawn in to it.
func (t *tension) lodge(tile int) {
	const reach = halo - 1e-9
	x, hosts, face := t.samples.X(), t.core.X(), t.cellVolume()/t.dx
	for _, g := range t.groups[t.groupStarts[tile]:t.groupStarts[tile+1]] {
		k := t.kinds[t.tiles.List[tile].Kind].tension
		if t.closed(g) {
			k = 0
		}
		for r := g.lo; r < g.hi; r++ {
			sample := &t.found[t.order[r]]
			size := sample.Area.Norm()
			for a := range t.dim {
				host := hosts[a][g.particle]
				x[a][r], t.normals[a][r] = max(host-reach, min(host+reach, sample.X[a])), sample.Area[a]/size
			}
			t.areas[r], t.coefficients[r] = size*face, k
		}
	}
}

// closed reports whether a particle has a whole surface to itself. No deformation of the particle would
// change that surface, so its tension would strain the particle without end.
func (t *tension) closed(g group) bool {
	var sum geom.Vec
	for _, i := range t.order[g.lo:g.hi] {
		sum = sum.Add(t.found[i].Area)
	}
	return sum.Norm() < 1e-12
}

type tileJob struct {
	*tension
	phase func(t *tension, tile int)
}

func (j *tileJob) Do(_, task int) { j.phase(j.tension, task) }

func (t *tension) eachTile(phase func(t *tension, tile int)) {
	t.job = tileJob{t, phase}
	pool.RunIf(len(t.found) >= 2048, len(t.tiles.List), &t.job)
}

// Outline returns the surface on which tension acts now: closed segments in 2D and triangles in 3D,
// facing out. It is empty if all the liquid is thinner than about a cell.
func (s *Sim) Outline() (mesh.Mesh, error) {
	if s.tension == nil {
		return mesh.Mesh{}, errors.New("no body or emitter has a Tension; surface.Around finds the surface of any particles")
	}
	if err := s.tension.measure(context.Background()); err != nil {
		return mesh.Mesh{}, err
	}
	return s.tension.set.Mesh(s.setup.Domain.Min, s.dx), nil
}
