package tension

import (
	"context"
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/array"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/internal/engine/core"
	"piclab/sim/internal/numerics/levelset"
	"piclab/sim/internal/solid/step"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/mesh"
	"piclab/sim/progress"
)

// sampling is the liquids' surface, as points that are kept in the tiles of their nearest particles.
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
	layOutJob           pool.Job
}

// A group is the samples that are nearest to one particle.
type group struct{ particle, lo, hi int }

func (t *Term) describeSampling() {
	// The contour's cells are those within which the kernel is one polynomial, so Gauss's points
	// integrate it well.
	t.set = levelset.Set{Dim: t.Dim, Shift: t.Stencil.Centre}
	if t.Options.Spheres { // a little over half a cell's diagonal, so each holds a node
		t.set.Radius = []float64{0.73, 0.867}[t.Dim-2]
	}
	t.samples = t.Core.NewGuests(len(t.Kinds))
	t.filling = t.NewPass(func(w step.Sweep) bool {
		F, _ := w.Elastic()
		fill := w.RestVolume(w.Mass()).Mul(w.VolumeRatio(F)).Scale(1 / t.CellVolume())
		w.Write(step.Values(&t.fills), fill)
		w.Sum(0, fill)
		return true
	})
	t.filling.Skip = func(tile int) bool { return t.coefficientOf[t.Tiles.List[tile].Kind] == 0 }
	t.layOutJob = tileJob(t.layOut)
}

// sampleBytes is about the most memory that a sample takes, with its pieces and its Hessian.
const sampleBytes = 1024

func (t *Term) sample(ctx context.Context) error {
	if t.sampled {
		return nil
	}
	t.fills = array.Resized(t.fills[:0], t.Len(), 0)
	t.volume = t.filling.Run(ctx)[0]
	if err := run.Stopped(ctx, "the simulation"); err != nil {
		return err
	}
	if err := t.set.Build(t.Core.X(), t.fills); err != nil {
		return err
	}
	c := &t.Options
	t.found = t.set.Samples(levelset.Rule{Random: c.Random, Seed: [2]uint64{uint64(c.Seed), uint64(t.Steps)}})
	n := len(t.found)
	if more := n - cap(t.areas); more > 0 {
		if err := check.Room(sampleBytes*float64(more), "the liquid's surface", "use fewer cells"); err != nil {
			return err
		}
	}
	t.group()
	t.Resize(&t.normals, n)
	t.areas, t.coefficients = array.Resized(t.areas, n, 0), array.Resized(t.coefficients, n, 0)
	t.samples.Lodge(t.sampleStarts)
	t.eachTile(t.layOutJob)
	t.sampled = true
	return nil
}

// warnIfThin says, once, that the surface encloses under half of the liquid.
func (t *Term) warnIfThin(ctx context.Context) {
	if t.thinned {
		return
	}
	enclosed := 0.0
	for i := range t.found {
		for a, area := range t.found[i].Area[:t.Dim] {
			enclosed += t.found[i].X[a] * area / float64(t.Dim)
		}
	}
	t.thinned = enclosed < t.volume/2
	if t.thinned {
		progress.Warn(ctx, fmt.Sprintf("at t = %.4g most of the liquid is thinner than about a cell, where it has no surface tension; "+
			"use more Cells if that matters", t.Time))
	}
}

// group sorts the samples by their particles (Marquez Razon 2021, §5.4.3.3).
func (t *Term) group() {
	t.firsts, t.order = array.Resized(t.firsts[:0], t.Len(), 0), array.Resized(t.order, len(t.found), 0)
	for i := range t.found {
		t.firsts[t.found[i].Nearest]++
	}
	t.groups, t.groupStarts, t.sampleStarts = t.groups[:0], append(t.groupStarts[:0], 0), append(t.sampleStarts[:0], 0)
	end := 0
	for i := range t.Tiles.List {
		tile := &t.Tiles.List[i]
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

// layOut places a tile's samples. The few that are beyond the halo, where the surface bridges a gap,
// are drawn in to it.
func (t *Term) layOut(tile int) {
	const reach = Halo - 1e-9
	x, hosts, face := t.samples.X(), t.Core.X(), t.CellVolume()/t.Dx
	for _, g := range t.groups[t.groupStarts[tile]:t.groupStarts[tile+1]] {
		k := t.coefficientOf[t.Tiles.List[tile].Kind]
		if t.closed(g) {
			k = 0
		}
		for r := g.lo; r < g.hi; r++ {
			sample := &t.found[t.order[r]]
			size := sample.Area.Norm()
			for a := range t.Dim {
				host := hosts[a][g.particle]
				x[a][r], t.normals[a][r] = max(host-reach, min(host+reach, sample.X[a])), sample.Area[a]/size
			}
			t.areas[r], t.coefficients[r] = size*face, k
		}
	}
}

// closed reports whether a particle has a whole surface to itself. No deformation of the particle would
// change that surface, so its tension would strain the particle without end.
func (t *Term) closed(g group) bool {
	var sum geom.Vec
	for _, i := range t.order[g.lo:g.hi] {
		sum = sum.Add(t.found[i].Area)
	}
	return sum.Norm() < 1e-12
}

func tileJob(do func(tile int)) pool.Job { return pool.Func(func(_, tile int) { do(tile) }) }

func (t *Term) eachTile(job pool.Job) { pool.RunIf(len(t.found) >= 2048, len(t.Tiles.List), job) }

// Outline returns the surface on which tension acts now.
func (t *Term) Outline() (mesh.Mesh, error) {
	if err := t.refresh(context.Background()); err != nil {
		return mesh.Mesh{}, err
	}
	return t.set.Mesh(t.Domain.Min, t.Dx), nil
}
