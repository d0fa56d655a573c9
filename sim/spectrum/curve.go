package spectrum

import (
	"fmt"
	"math"

	"piclab/sim/geom"
	"piclab/sim/table"
)

// A Section is λ along a line from zero frequency.
type Section struct {
	Label     string
	Direction geom.Vec  // scaled so that its largest component is 1
	K         []float64 // the frequency is K times Direction
	Lambda    []float64
}

// A Falloff is 1 - λ along a line, at frequencies evenly spaced in their
// logarithm. Those at which it is lost in rounding, or negative, are left out.
type Falloff struct {
	Label     string
	Direction geom.Vec  // scaled so that its largest component is 1
	K         []float64 // the frequency is K times Direction
	Loss      []float64

	// Order is γ in 1 - λ ≈ c K^γ, fitted from K = From to To (Ding 2019, §3.3.1).
	// It is +Inf if nothing is lost along the line, and NaN if rounding hides the loss
	// at every frequency low enough to show it.
	Order    float64
	From, To float64
}

var diagonal = geom.Vec{1, 1}

func (s *Spectrum) line(direction geom.Vec) (geom.Vec, error) {
	size := max(math.Abs(direction[0]), math.Abs(direction[1]), math.Abs(direction[2]))
	if !direction.Finite() || size == 0 || s.Dim() == 2 && direction[2] != 0 {
		return direction, fmt.Errorf("%v is not a direction in %dD; use one such as geom.Vec{1, 0} or geom.Vec{1, 1}", direction, s.Dim())
	}
	return direction.Scale(1 / size), nil
}

// Section samples λ at n points from K = 0 to 1/2. The direction {1, 0} is along
// an axis, and {1, 1} is that of Taylor-Green vortices.
func (s *Spectrum) Section(direction geom.Vec, n int) (Section, error) {
	direction, err := s.line(direction)
	if err != nil {
		return Section{}, err
	}
	if n < 2 || n > maxImage {
		return Section{}, fmt.Errorf("a section of %d points was asked for; use 2 to %d", n, maxImage)
	}
	c := Section{Label: s.Label(), Direction: direction}
	for i := range n {
		k := 0.5 * float64(i) / float64(n-1)
		c.K, c.Lambda = append(c.K, k), append(c.Lambda, s.at(direction.Scale(k)))
	}
	return c, nil
}

// Falloff samples 1 - λ from K = 0.001 to 1/2, and fits its order.
func (s *Spectrum) Falloff(direction geom.Vec) (Falloff, error) {
	direction, err := s.line(direction)
	if err != nil {
		return Falloff{}, err
	}
	const points = 64
	f := Falloff{Label: s.Label(), Direction: direction}
	for i := range points {
		k := 0.5 * math.Pow(0.002, 1-float64(i)/(points-1))
		if loss, resolved := s.loss(direction.Scale(k)); resolved && loss > 0 {
			f.K, f.Loss = append(f.K, k), append(f.Loss, loss)
		}
	}
	f.Order, f.From, f.To = s.fitOrder(direction)
	return f, nil
}

// Order returns the order of the falloff along the diagonal {1, 1}: 2 for PIC, 4
// for APIC and 2r for XPIC(r). It is +Inf or NaN as [Falloff.Order] is.
func (s *Spectrum) Order() float64 {
	order, _, _ := s.fitOrder(diagonal)
	return order
}

// fitOrder takes the slope over the lowest octave, from 0.002 up, on which the
// loss is resolved. A slope is short of γ by a multiple of K², so past the first
// octave a second slope is used to remove that.
func (s *Spectrum) fitOrder(direction geom.Vec) (order, from, to float64) {
	const lowest, ratio = 0.002, 1.25
	slope := func(a, b float64) float64 {
		la, _ := s.loss(direction.Scale(a))
		lb, _ := s.loss(direction.Scale(b))
		return math.Log(lb/la) / math.Log(b/a)
	}
	for k := lowest; k <= 0.5; k *= ratio {
		loss, resolved := s.loss(direction.Scale(k))
		switch {
		case math.IsNaN(loss):
			return loss, k, k
		case !resolved || s.wave == nil && math.Abs(loss) < 1e-9:
		case k == lowest:
			return slope(k, 2*k), k, 2 * k
		case k > 0.08:
			return math.NaN(), k, k // too far from zero to show the order
		default:
			near, far := slope(k, k*ratio), slope(k*ratio, k*ratio*ratio)
			return near + (near-far)/(ratio*ratio-1), k, k * ratio * ratio
		}
	}
	return math.Inf(1), lowest, 0.5
}

// CellsFor returns how many cells across a Taylor-Green vortex must be for it, and
// every larger one, to lose at most the given share of its velocity over a number
// of transfers. The smallest vortex that a grid holds is 1 cell across.
func (s *Spectrum) CellsFor(loss float64, transfers int) (float64, error) {
	if !(loss > 0 && loss < 1) || transfers < 1 {
		return 0, fmt.Errorf("a loss of %g over %d transfers was asked for; give a share between 0 and 1, such as 0.01, and at least 1 transfer", loss, transfers)
	}
	allowed := -math.Expm1(math.Log1p(-loss) / float64(transfers))
	if s.wave == nil && allowed < 1e-12 {
		return 0, fmt.Errorf("a loss of %.2g a transfer is below the rounding of an eigenvalue; allow more loss, or use spectrum.RoundTrip", allowed)
	}
	within := func(k float64) bool {
		loss, _ := s.loss(diagonal.Scale(k))
		return loss <= allowed
	}
	lo := 1e-7
	if !within(lo) {
		return 0, fmt.Errorf("%s loses more than %g of even a vortex %.0f cells across; allow more loss", s.Label(), loss, 0.5/lo)
	}
	for lo < 0.5 {
		hi := min(2*lo, lo+0.01, 0.5)
		if within(hi) {
			lo = hi
			continue
		}
		for range 45 {
			if mid := (lo + hi) / 2; within(mid) {
				lo = mid
			} else {
				hi = mid
			}
		}
		break
	}
	return 0.5 / lo, nil
}

// Table lists the section's points.
func (c Section) Table() table.Table {
	return curveTable(fmt.Sprintf("%s, along %v", c.Label, c.Direction), "λ", c.K, c.Lambda)
}

// Table lists the falloff's points.
func (f Falloff) Table() table.Table {
	return curveTable(fmt.Sprintf("%s, along %v: order %.2f", f.Label, f.Direction, f.Order), "1 - λ", f.K, f.Loss)
}

func curveTable(title, name string, k, values []float64) table.Table {
	t := table.New(title, "cycles per cell", name)
	for i, v := range values[:min(len(k), len(values))] {
		t.Add(table.Rounded(k[i], 4), table.Rounded(v, 8))
	}
	return t
}
