package spectrum

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/table"
)

// A Spectrum gives the factor λ by which one transfer cycle scales each
// frequency. It is safe for use from several goroutines.
//
// For [RoundTrip], λ is the share of a divergence-free wave that survives: Ding's
// eigenvalue whenever there is a single one, and otherwise (for RPIC or tiled
// layouts) the mass-weighted Rayleigh quotient. For [Projected], λ is the largest
// eigenvalue. [Spectrum.Band] gives each eigenvalue of either.
type Spectrum struct {
	setup Setup
	tile  int // cells across the layout's period
	reach int // no tap's offset is this large
	size  int // unknowns in a tile

	direct           []tap  // the cycle with no projection
	toGrid, fromGrid []tap  // for Projected: particles to Old, and New to particles
	sites            []site // for Projected: the grid's unknowns

	wave   *wave // if nil, λ is the band's eigenvalue
	band   int
	picked bool // by Band
}

// Setup returns what was analysed, with Dim and Staggering filled in.
func (s *Spectrum) Setup() Setup { return s.setup }

// Dim returns 2 or 3.
func (s *Spectrum) Dim() int { return s.setup.Dim }

// Label names the scheme, kernel and layout, and the band if one was picked.
func (s *Spectrum) Label() string {
	if s.picked {
		return fmt.Sprintf("%v, band %d", s.setup, s.band)
	}
	return s.setup.String()
}

// Projected reports whether the spectrum came from [Projected].
func (s *Spectrum) Projected() bool { return s.sites != nil }

// Bands returns the number of eigenvalues at each frequency.
func (s *Spectrum) Bands() int { return s.size }

// Band returns the spectrum whose λ is the magnitude of one eigenvalue: 0 is the
// largest, 1 the next, and -1 the smallest. With tiles of t cells, eigenvalues
// repeat every 1/t cycles a cell.
func (s *Spectrum) Band(i int) (*Spectrum, error) {
	if i < -s.size || i >= s.size {
		return nil, fmt.Errorf("band %d does not exist; use 0 (largest) to %d, or -1 for the smallest", i, s.size-1)
	}
	view := *s
	view.wave, view.band, view.picked = nil, (i+s.size)%s.size, true
	return &view, nil
}

// frequency accepts x and y, with z too in 3D.
func (s *Spectrum) frequency(x, y float64, z []float64) (k geom.Vec, ok bool) {
	k = geom.Vec{x, y}
	copy(k[2:], z)
	return k, k.Finite() && len(z) <= 1 && (s.Dim() == 3 || k[2] == 0)
}

// At returns λ at a frequency, in cycles per cell. z is 0 if left out. The result
// is NaN for a frequency that is not finite, or has a z in 2D.
func (s *Spectrum) At(x, y float64, z ...float64) float64 {
	k, ok := s.frequency(x, y, z)
	if !ok {
		return math.NaN()
	}
	return s.at(k)
}

func (s *Spectrum) at(k geom.Vec) float64 {
	if s.wave == nil {
		return s.eigenvalues(k)[s.band]
	}
	loss, _ := s.wave.loss(k)
	return 1 - loss
}

// Loss returns 1 - λ. For [RoundTrip] it keeps its digits far below the rounding
// of λ; for eigenvalues it is good to about 1e-15.
func (s *Spectrum) Loss(x, y float64, z ...float64) float64 {
	k, ok := s.frequency(x, y, z)
	if !ok {
		return math.NaN()
	}
	loss, _ := s.loss(k)
	return loss
}

// loss also reports whether the result has three good digits.
func (s *Spectrum) loss(k geom.Vec) (loss float64, resolved bool) {
	if s.wave != nil {
		return s.wave.loss(k)
	}
	loss = 1 - s.at(k)
	return loss, math.Abs(loss) > 1e-11
}

// Eigenvalues returns the magnitudes of all the eigenvalues at a frequency,
// largest first. They are NaN where [Spectrum.At] is.
func (s *Spectrum) Eigenvalues(x, y float64, z ...float64) []float64 {
	k, ok := s.frequency(x, y, z)
	if !ok {
		k[0] = math.NaN()
	}
	return s.eigenvalues(k)
}

func (s *Spectrum) eigenvalues(k geom.Vec) []float64 {
	out := make([]float64, s.size)
	s.newBlock().magnitudes(k, out)
	return out
}

// Table lists λ for vortices of a few sizes.
func (s *Spectrum) Table() table.Table {
	kind := "Grid-particle-grid spectrum: "
	if s.Projected() {
		kind = "Particle-grid-particle spectrum: "
	}
	t := table.New(kind+s.Label(), "vortex (cells across)", "frequency on x and y", "λ", "1 - λ")
	for _, cells := range []float64{20, 10, 5, 2, 1} {
		k := 0.5 / cells
		loss := table.Text("0 to rounding")
		if value, resolved := s.loss(geom.Vec{k, k}); resolved {
			loss = table.Rounded(value, 4)
		}
		t.Add(table.Number(cells), table.Number(k), table.Rounded(s.At(k, k), 8), loss)
	}
	switch order := s.Order(); {
	case math.IsInf(order, 1):
		t.Notes = []string{"Nothing is lost along the diagonal."}
	case math.IsNaN(order):
		t.Notes = []string{"Rounding hides the order with which 1 - λ falls off."}
	default:
		t.Notes = []string{fmt.Sprintf("1 - λ falls off with order %.2f along the diagonal.", order)}
	}
	return t
}

// String returns the spectrum's table as text.
func (s *Spectrum) String() string { return s.Table().String() }
