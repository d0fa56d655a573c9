package report

import (
	"fmt"
	"math"
	"slices"

	"piclab/sim/table"
)

// A Card holds one [Result] for each scheme, in the order given.
type Card struct{ Results []Result }

// A Measure is one line of a scheme's card.
type Measure struct {
	Value   float64 // NaN if it could not be measured
	Flagged bool    // the scheme lacks the property, or the experiment broke down
	Note    string  // why there is no value
}

// A Result is the measures of one scheme. The first five are relative errors,
// flagged above 1e-10.
type Result struct {
	Name string

	// Mass, Momentum and AngularMomentum are the largest change across half a
	// step, for a random cloud of particles whose grid is kicked at random.
	Mass, Momentum, AngularMomentum Measure
	// Affine is the error in an affine field after two trips through the grid.
	Affine Measure
	// SingleParticle is how far a lone particle strays from coasting.
	SingleParticle Measure

	// Largest is the largest eigenvalue of either Fourier analysis, flagged above 1.
	Largest Measure
	// Order is the falloff order of the loss at low frequency, flagged below the 2
	// that first-order convergence needs (Ding 2019, eq. 3.15).
	Order Measure
	// Loss is 1 - λ for a still vortex 5 cells across, flagged if negative.
	Loss Measure
	// Noise is the share of a velocity that the grid cannot see which survives a
	// step, flagged above 1e-10.
	Noise Measure

	// TaylorGreen is the order of the grid's L2 error from 16 to 128 cells, flagged below 0.5.
	TaylorGreen Measure
	// EnergyLoss is the share of the Taylor-Green vortex's energy that is gone by
	// t = 5 on 32 cells, flagged if negative. About 0.075 of it is the time step's doing.
	EnergyLoss Measure
	// Cost is nanoseconds for each particle and step at 128 cells, on all cores. It
	// is flagged above 1000, as for code that is interpreted once a particle.
	Cost Measure
}

const flag = " ✗"

// Table shows the schemes side by side, with the reasons for missing values below.
func (c *Card) Table() table.Table {
	t := table.New("Report card", "")
	t.Notes = []string{"✗ marks a property that the scheme lacks."}
	for i, r := range c.Results {
		t.Columns = append(t.Columns, r.Name)
		for row, line := range []struct {
			name, format string
			Measure
		}{
			{"mass error", "%.1e", r.Mass},
			{"momentum error", "%.1e", r.Momentum},
			{"angular momentum error", "%.1e", r.AngularMomentum},
			{"affine round-trip error", "%.1e", r.Affine},
			{"single-particle error", "%.1e", r.SingleParticle},
			{"largest eigenvalue", "%.6f", r.Largest},
			{"falloff order", "%.2f", r.Order},
			{"loss, still vortex of 5 cells", "%.2e", r.Loss},
			{"null-mode noise kept", "%.2g", r.Noise},
			{"Taylor-Green order", "%.2f", r.TaylorGreen},
			{"Taylor-Green energy loss", "%.3f", r.EnergyLoss},
			{"ns per particle and step", "%.0f", r.Cost},
		} {
			if i == 0 {
				t.Add(table.Text(line.name))
			}
			t.Rows[row] = append(t.Rows[row], line.cell(line.format))
			if line.Note != "" && !slices.Contains(t.Notes, line.Note) {
				t.Notes = append(t.Notes, line.Note)
			}
		}
	}
	return t
}

func (m Measure) cell(format string) table.Cell {
	c := table.Cell{Text: fmt.Sprintf(format, m.Value), Value: m.Value, Numeric: true}
	switch {
	case math.IsNaN(m.Value):
		c = table.Text("see note")
	case math.IsInf(m.Value, 1):
		c.Text = "no loss"
	case m.Value == 0:
		c.Text = "0"
	}
	if m.Flagged {
		c.Text += flag
	}
	return c
}

// String returns the card's table as text.
func (c *Card) String() string { return c.Table().String() }
