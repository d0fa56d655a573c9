package spectrum

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/engine/adapt"
	"piclab/sim/internal/engine/system"
)

// The reasons for which a scheme may have no spectrum. Test for them with errors.Is.
var (
	ErrNonlinear = errors.New("is not linear in the velocity")
	ErrMemory    = errors.New("keeps part of the particles' old velocity")
	ErrNonlocal  = errors.New("is not the same local rule in every cell")
)

// A port is one unknown of a tile, in every tile: a velocity component at one of
// its nodes, or one number on one of its particles.
type port []*float64

// A probe is a small periodic system to send impulses through.
type probe struct {
	*system.System
	ctx    context.Context
	tile   int       // cells across a tile
	reach  int       // the grid is 2*reach + 1 tiles across
	tiles  grid.Grid // one cell for each tile
	random *rand.Rand
}

// maxProbe bounds the particles of a probe, and so the time of one impulse.
const maxProbe = 1 << 20

func lattice(dim, cells int, staggering grid.Staggering) (grid.Grid, error) {
	if dim == 3 {
		return grid.New(geom.Cube(0, float64(cells)), cells, staggering)
	}
	return grid.New(geom.Square(0, float64(cells)), cells, staggering)
}

func newProbe(ctx context.Context, s Setup, reach int) (*probe, error) {
	p := &probe{ctx: ctx, tile: s.Layout.Period(), reach: reach, random: rand.New(rand.NewPCG(1, 2))}
	g, err := lattice(s.Dim, (2*reach+1)*p.tile, s.Staggering)
	if err != nil {
		return nil, err
	}
	if count := s.Layout.Count(g); count > 2*maxProbe {
		return nil, fmt.Errorf("the analysis would need %.3g particles, and its limit is %d; use smaller tiles, or fewer particles in a cell", count, 2*maxProbe)
	}
	if p.tiles, err = lattice(s.Dim, 2*reach+1, s.Staggering); err != nil {
		return nil, err
	}
	if p.System, err = system.New(ctx, system.Setup{Grid: g, Scheme: adapt.Scheme(s.Scheme), Kernel: s.Kernel, Layout: s.Layout}); err != nil {
		return nil, err
	}
	// One cycle brings to light the fields that the scheme keeps.
	if err := p.Reset(ctx); err != nil {
		return nil, err
	}
	return p, p.cycle()
}

// cycle goes from the particles to the grid and back.
func (p *probe) cycle() error {
	if err := p.ToGrid(p.ctx); err != nil {
		return err
	}
	return p.ToParticles(p.ctx)
}

// roundTrip goes from New to the particles and back to Old.
func (p *probe) roundTrip() error {
	p.Old().Set(p.New())
	if err := p.ToParticles(p.ctx); err != nil {
		return err
	}
	return p.ToGrid(p.ctx)
}

// A site is a grid port's velocity component, and its place in the tile, in cells.
type site struct {
	component int
	x         geom.Vec
}

// gridPorts lists a field's ports, one component after another.
func (p *probe) gridPorts(f *grid.Field) (ports []port, sites []site) {
	g := p.Grid()
	depth := 1
	if g.Dim() == 3 {
		depth = p.tile
	}
	for a := range g.Dim() {
		for node := range p.tile * p.tile * depth {
			i, j, k := node%p.tile, node/p.tile%p.tile, node/(p.tile*p.tile)
			values := make(port, p.tiles.Len())
			for t := range values {
				ti, tj, tk := p.tiles.Cell(t)
				values[t] = &f.Component(a)[g.Index(ti*p.tile+i, tj*p.tile+j, tk*p.tile+k)]
			}
			ports, sites = append(ports, values), append(sites, site{a, g.Position(a, g.Index(i, j, k))})
		}
	}
	return ports, sites
}

// particlePorts relies on layouts numbering their particles tile by tile.
func (p *probe) particlePorts() []port {
	var ports []port
	perTile := p.Len() / p.tiles.Len()
	for _, f := range p.Fields() {
		for a := range f.Components() {
			first := len(ports)
			for range perTile {
				ports = append(ports, make(port, p.tiles.Len()))
			}
			for i := range p.Len() {
				ports[first+p.ID(i)%perTile][p.ID(i)/perTile] = &f.Component(a)[i]
			}
		}
	}
	return ports
}

// A path is a map from some ports to others, through the transfers.
type path struct {
	in, out []port
	run     func() error
}

// apply runs a path from rest, with the inputs that set gives.
func (p *probe) apply(path path, set func()) error {
	if err := p.Reset(p.ctx); err != nil {
		return err
	}
	set()
	return path.run()
}

// respond returns a path's outputs for its inputs, both listed port by port.
func (p *probe) respond(path path, input []float64) ([]float64, error) {
	err := p.apply(path, func() {
		for i, v := range input {
			*path.in[i/p.tiles.Len()][i%p.tiles.Len()] = v
		}
	})
	output := make([]float64, 0, len(path.out)*p.tiles.Len())
	for _, values := range path.out {
		for _, v := range values {
			output = append(output, *v)
		}
	}
	return output, err
}

func (p *probe) noise(path path) []float64 {
	input := make([]float64, len(path.in)*p.tiles.Len())
	for i := range input {
		input[i] = p.random.NormFloat64()
	}
	return input
}

// tolerance is the relative error that the checks put down to rounding.
const tolerance = 1e-9

// checkLinear tests superposition, at sizes far enough apart to trip a limiter.
func (p *probe) checkLinear(path path) error {
	x, y := p.noise(path), p.noise(path)
	fx, err := p.respond(path, x)
	if err != nil {
		return err
	}
	fy, err := p.respond(path, y)
	if err != nil {
		return err
	}
	for _, k := range []float64{1, -1e6, 1e-6} {
		mix := make([]float64, len(x))
		for i := range mix {
			mix[i] = k * (x[i] - 0.7*y[i])
		}
		got, err := p.respond(path, mix)
		if err != nil {
			return err
		}
		miss, size := 0.0, 1.0
		for i, v := range got {
			miss, size = max(miss, math.Abs(v/k-fx[i]+0.7*fy[i])), max(size, math.Abs(fx[i]))
		}
		if !(miss <= tolerance*size) {
			return fmt.Errorf("%v %w, so it has no spectrum: its response to a sum of fields of size %g differs from the sum of its responses by %.2g of that size; judge it by fluid.Convergence instead",
				p.Scheme(), ErrNonlinear, math.Abs(k), miss)
		}
	}
	return nil
}

// A tap is the response at one port to an impulse at another, some tiles before it.
type tap struct {
	out, in int32
	offset  [3]int8
	value   float64
}

// measure returns a path's impulse responses. They are whole if the outermost
// tiles stay untouched.
func (p *probe) measure(path path, done func()) (taps []tap, whole bool, err error) {
	centre := p.tiles.Index(p.reach, p.reach, p.reach)
	for in, source := range path.in {
		if err := p.apply(path, func() { *source[centre] = 1 }); err != nil {
			return nil, false, err
		}
		for out, values := range path.out {
			for t, v := range values {
				if *v == 0 {
					continue
				}
				i, j, k := p.tiles.Cell(t)
				tap := tap{out: int32(out), in: int32(in), value: *v}
				for a, index := range []int{i, j, k}[:p.tiles.Dim()] {
					if index == 0 || index == 2*p.reach {
						return nil, false, nil
					}
					tap.offset[a] = int8(index - p.reach)
				}
				taps = append(taps, tap)
			}
		}
		done()
	}
	return taps, true, nil
}

// checkTaps compares taps measured on a grid of another size with what the path
// does to noise here, along a diagonal of tiles.
func (p *probe) checkTaps(path path, taps []tap) error {
	input := p.noise(path)
	output, err := p.respond(path, input)
	if err != nil {
		return err
	}
	count := p.tiles.Len()
	for d := range 2*p.reach + 1 {
		want := make([]float64, len(path.out))
		for _, t := range taps {
			want[t.out] += t.value * input[int(t.in)*count+p.tiles.Index(d-int(t.offset[0]), d-int(t.offset[1]), d-int(t.offset[2]))]
		}
		for out, w := range want {
			if got := output[out*count+p.tiles.Index(d, d, d)]; !(math.Abs(got-w) <= tolerance*max(1, math.Abs(w))) {
				return fmt.Errorf("%v %w, so it has no spectrum: its response to noise differs from the sum of its impulse responses by %.2g; it must not depend on position or on the grid's size",
					p.Scheme(), ErrNonlocal, math.Abs(got-w))
			}
		}
	}
	return nil
}
