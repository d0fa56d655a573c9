package spectrum

import (
	"context"
	"fmt"
	"math"

	"piclab/sim/grid"
	"piclab/sim/particles"
	"piclab/sim/progress"
	"piclab/sim/spline"
	"piclab/sim/transfer"
)

// A Setup describes an analysis.
type Setup struct {
	Scheme transfer.Scheme
	Kernel spline.Kernel    // quadratic by default
	Layout particles.Layout // Regular(2) by default; a spectrum needs one that repeats
	Dim    int              // 2 by default, or 3
	// Staggering is co-located by default. [Projected] always uses a MAC grid.
	Staggering grid.Staggering
}

// String names the scheme, kernel and layout.
func (s Setup) String() string {
	label := fmt.Sprintf("%v, %v, %v", s.Scheme, s.Kernel, s.Layout)
	if s.Dim == 3 {
		label += ", 3D"
	}
	return label
}

func (s Setup) complete() (Setup, error) {
	if s.Dim == 0 {
		s.Dim = 2
	}
	if s.Dim != 2 && s.Dim != 3 {
		return s, fmt.Errorf("the set-up has Dim %d; use 2 or 3", s.Dim)
	}
	return s, s.Layout.Err()
}

// MaxBands is the most eigenvalues that a spectrum may have at one frequency.
const MaxBands = 512

// RoundTrip analyses the transfer from the grid to the particles and back
// (Ding 2019, §3.3.1). It refuses a scheme such as FLIP whose result depends on
// the particles' old velocity; use [Projected] for those.
func RoundTrip(setup Setup) (*Spectrum, error) { return RoundTripContext(context.Background(), setup) }

// RoundTripContext is [RoundTrip] for 3D or tiled set-ups, which may take seconds.
func RoundTripContext(ctx context.Context, setup Setup) (*Spectrum, error) {
	s, p, taps, err := analyse(ctx, setup, func(p *probe) []path {
		in, _ := p.gridPorts(p.New())
		out, _ := p.gridPorts(p.Old())
		return []path{{in, out, p.roundTrip}}
	}, (*probe).checkMemoryless)
	if err != nil {
		return nil, err
	}
	s.direct = taps[0]
	if err := p.ToGrid(ctx); err != nil {
		return nil, err
	}
	masses, sites := p.gridPorts(p.GridMass())
	s.wave = newWave(s, sites, masses)
	return s, nil
}

// checkMemoryless refuses a scheme for which a grid at rest does not bring the
// particles to rest.
func (p *probe) checkMemoryless() error {
	out, _ := p.gridPorts(p.Old())
	path := path{p.particlePorts(), out, p.roundTrip}
	output, err := p.respond(path, p.noise(path))
	if err != nil {
		return err
	}
	for _, v := range output {
		if math.Abs(v) > tolerance {
			return fmt.Errorf("%v %w, so grid to particles to grid is not a map of the grid alone; use spectrum.Projected, which starts from the particles", p.Scheme(), ErrMemory)
		}
	}
	return nil
}

// Projected analyses the transfer from the particles to a MAC grid, the pressure
// projection, and the transfer back (Ding 2019, §3.3.2). It has one band for each
// number that the particles of a cell carry.
func Projected(ctx context.Context, setup Setup) (*Spectrum, error) {
	setup.Staggering = grid.MAC
	s, p, taps, err := analyse(ctx, setup, func(p *probe) []path {
		onParticles := p.particlePorts()
		old, _ := p.gridPorts(p.Old())
		changed, _ := p.gridPorts(p.New())
		back := func() error { return p.ToParticles(ctx) }
		return []path{
			{onParticles, append(onParticles[:len(onParticles):len(onParticles)], old...), p.cycle},
			{changed, onParticles, back},
		}
	}, func(p *probe) error {
		// The two paths are measured apart, so they must also add up.
		onParticles := p.particlePorts()
		change := grid.NewField(p.Grid())
		in, _ := p.gridPorts(change)
		return p.checkLinear(path{append(in, onParticles...), onParticles, func() error {
			if err := p.ToGrid(ctx); err != nil {
				return err
			}
			p.New().Add(1, change)
			return p.ToParticles(ctx)
		}})
	})
	if err != nil {
		return nil, err
	}
	for _, t := range taps[0] {
		if int(t.out) < s.size {
			s.direct = append(s.direct, t)
		} else {
			t.out -= int32(s.size)
			s.toGrid = append(s.toGrid, t)
		}
	}
	s.fromGrid = taps[1]
	_, s.sites = p.gridPorts(p.New())
	return s, nil
}

// analyse measures some paths, on a grid that grows until their responses fit.
func analyse(ctx context.Context, setup Setup, paths func(*probe) []path, check func(*probe) error) (*Spectrum, *probe, [][]tap, error) {
	setup, err := setup.complete()
	if err != nil {
		return nil, nil, nil, err
	}
	tile := setup.Layout.Period()
	if tile == 0 {
		return nil, nil, nil, fmt.Errorf("the layout %v does not repeat, so it has no spectrum; wrap it in particles.Tiled(layout, cells), or use spectrum.RoundTripError", setup.Layout)
	}
	if err := checkBands(float64(setup.Dim) * math.Pow(float64(tile), float64(setup.Dim))); err != nil {
		return nil, nil, nil, err
	}
	p, err := newProbe(ctx, setup, (setup.Kernel.Width()-2+tile)/tile+1)
	if err != nil {
		return nil, nil, nil, err
	}
	s := &Spectrum{setup: setup, tile: tile, size: len(paths(p)[0].in)}
	if err := checkBands(float64(s.size)); err != nil {
		return nil, nil, nil, err
	}
	for _, path := range paths(p) {
		if err := p.checkLinear(path); err != nil {
			return nil, nil, nil, err
		}
	}
	if err := check(p); err != nil {
		return nil, nil, nil, err
	}
	p, taps, err := grow(p, setup, paths)
	if err != nil {
		return nil, nil, nil, err
	}
	s.reach = p.reach
	if p, err = newProbe(ctx, setup, p.reach+1); err != nil {
		return nil, nil, nil, err
	}
	for i, path := range paths(p) {
		if err := p.checkTaps(path, taps[i]); err != nil {
			return nil, nil, nil, err
		}
	}
	return s, p, taps, nil
}

func grow(p *probe, setup Setup, paths func(*probe) []path) (*probe, [][]tap, error) {
	task := progress.Start(p.ctx, fmt.Sprintf("spectrum of %v", setup.Scheme))
	defer task.Finish()
	for {
		all, impulses, sent := paths(p), 0, 0
		for _, path := range all {
			impulses += len(path.in)
		}
		var list [][]tap
		for _, path := range all {
			taps, whole, err := p.measure(path, func() { sent++; task.Set(float64(sent) / float64(impulses)) })
			if err != nil {
				return nil, nil, err
			}
			if !whole {
				break
			}
			list = append(list, taps)
		}
		if len(list) == len(all) {
			return p, list, nil
		}
		reach := 2 * p.reach
		if reach > math.MaxInt8 || float64(p.Len())*math.Pow(2, float64(setup.Dim)) > maxProbe {
			return nil, nil, fmt.Errorf("%v %w, or reaches too far to analyse: an impulse spreads over more than %d cells each way; lower its order, or use fewer particles in a cell",
				setup.Scheme, ErrNonlocal, (p.reach-1)*p.tile)
		}
		var err error
		if p, err = newProbe(p.ctx, setup, reach); err != nil {
			return nil, nil, err
		}
	}
}

func checkBands(n float64) error {
	if n > MaxBands {
		return fmt.Errorf("the spectrum would have %.0f eigenvalues at each frequency, and the limit is %d; use smaller tiles, or fewer particles or modes", n, MaxBands)
	}
	return nil
}
