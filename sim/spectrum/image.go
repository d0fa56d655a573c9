package spectrum

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"piclab/sim/geom"
	"piclab/sim/grid"
	"piclab/sim/internal/base/check"
	"piclab/sim/internal/compute/pool"
	"piclab/sim/progress"
)

// A plane is n × n frequencies along two axes, at a fixed frequency along the third.
type plane struct {
	axes [3]int
	at   float64
	n    int
}

// frequency runs from -1/2, and is zero at n/2.
func (p plane) frequency(i int) float64 { return float64(i-p.n/2) / float64(p.n) }

func (p plane) point(i, j int) (k geom.Vec) {
	k[p.axes[0]], k[p.axes[1]], k[p.axes[2]] = p.frequency(i), p.frequency(j), p.at
	return k
}

func (p plane) samples(name string) grid.Samples {
	s := grid.Samples{
		Name: name, Size: [3]int{p.n, p.n, 1}, First: geom.Vec{p.frequency(0), p.frequency(0), p.at},
		Step: 1 / float64(p.n), Values: make([]float64, p.n*p.n),
	}
	for i, axis := range p.axes {
		s.Axes[i] = fmt.Sprintf("%c frequency (cycles per cell)", "xyz"[axis])
	}
	return s
}

// maxImage is the most pixels across an image.
const maxImage = 8192

func (s *Spectrum) plane(axis int, at float64, n, images int) (plane, error) {
	switch {
	case n < 1 || n > maxImage:
		return plane{}, fmt.Errorf("an image %d pixels across was asked for; use 1 to %d", n, maxImage)
	case axis < 0 || axis > 2:
		return plane{}, fmt.Errorf("axis %d does not exist; use 0, 1 or 2", axis)
	case !(math.Abs(at) <= 0.5):
		return plane{}, fmt.Errorf("a slice at frequency %g was asked for; use -0.5 to 0.5 cycles per cell", at)
	case s.Dim() == 2 && (axis != 2 || at != 0):
		return plane{}, fmt.Errorf("a 2D spectrum has no slice across axis %d at %g; use Image or Section, or set Dim to 3", axis, at)
	}
	p := plane{[3][3]int{{1, 2, 0}, {0, 2, 1}, {0, 1, 2}}[axis], at, n}
	return p, check.Room(8*float64(n*n)*float64(images), "the images", "use fewer pixels")
}

// Image samples λ at the n × n frequencies of a grid n cells across, with zero at
// pixel (n/2, n/2). In 3D it is the slice at z frequency 0.
func (s *Spectrum) Image(ctx context.Context, n int) (grid.Samples, error) {
	return s.Slice(ctx, 2, 0, n)
}

// Slice is [Spectrum.Image] for the plane of a 3D spectrum on which the frequency
// along one axis is fixed.
func (s *Spectrum) Slice(ctx context.Context, axis int, frequency float64, n int) (grid.Samples, error) {
	p, err := s.plane(axis, frequency, n, 1)
	if err != nil {
		return grid.Samples{}, err
	}
	if s.wave == nil {
		images, err := s.bandImages(ctx, p, s.band, s.band+1)
		if err != nil {
			return grid.Samples{}, err
		}
		return images[0], nil
	}
	image := p.samples("λ")
	s.wave.fill(p, image.Values, func() bool { return ctx.Err() != nil })
	if err := ctx.Err(); err != nil {
		return grid.Samples{}, fmt.Errorf("sampling the spectrum stopped: %w", err)
	}
	return image, nil
}

// Images returns the image of every band, largest first, for the cost of one.
func (s *Spectrum) Images(ctx context.Context, n int) ([]grid.Samples, error) {
	p, err := s.plane(2, 0, n, s.size)
	if err != nil {
		return nil, err
	}
	return s.bandImages(ctx, p, 0, s.size)
}

func (s *Spectrum) bandImages(ctx context.Context, p plane, lo, hi int) ([]grid.Samples, error) {
	var images []grid.Samples
	for range hi - lo {
		images = append(images, p.samples("|λ|"))
	}
	task := progress.Start(ctx, fmt.Sprintf("eigenvalues of %v", s.setup.Scheme))
	defer task.Finish()
	// The operator is real, so k and -k have the same magnitudes.
	mirror := func(i int) int { return (2*(p.n/2) - i + p.n) % p.n }
	var rows []int
	for j := range p.n {
		if p.at != 0 || j <= mirror(j) {
			rows = append(rows, j)
		}
	}
	var done atomic.Int64
	var blocks [pool.MaxWorkers]*block
	pool.Run(len(rows), pool.Func(func(worker, row int) {
		if blocks[worker] == nil {
			blocks[worker] = s.newBlock()
		}
		j, values := rows[row], make([]float64, s.size)
		for i := 0; i < p.n && ctx.Err() == nil; i++ {
			blocks[worker].magnitudes(p.point(i, j), values)
			for b, image := range images {
				if image.Values[i+p.n*j] = values[lo+b]; p.at == 0 {
					image.Values[mirror(i)+p.n*mirror(j)] = values[lo+b]
				}
			}
		}
		if ctx.Err() == nil {
			task.Set(float64(done.Add(1)) / float64(len(rows)))
		}
	}))
	if err := ctx.Err(); err != nil {
		return nil, fmt.Errorf("sampling the spectrum stopped: %w", err)
	}
	if i := slices.IndexFunc(images[0].Values, math.IsNaN); i >= 0 {
		return nil, fmt.Errorf("the eigenvalues at frequency %v did not converge; try another image size", p.point(i%p.n, i/p.n))
	}
	return images, nil
}

// Largest returns the largest magnitude of any eigenvalue, and where it is. It
// looks at the frequencies of a grid 32 cells across, or 8 in 3D. Above 1, the
// scheme is unstable.
func (s *Spectrum) Largest(ctx context.Context) (magnitude float64, at geom.Vec, err error) {
	n, layers := 32, 1
	if s.Dim() == 3 {
		n, layers = 8, 5
	}
	for layer := range layers {
		p := plane{[3]int{0, 1, 2}, float64(layer) / float64(n), n}
		images, err := s.bandImages(progress.With(ctx, nil), p, 0, 1)
		if err != nil {
			return 0, at, err
		}
		for i, v := range images[0].Values {
			if v > magnitude {
				magnitude, at = v, p.point(i%n, i/n)
			}
		}
	}
	return magnitude, at, nil
}
