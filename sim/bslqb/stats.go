package bslqb

import (
	"fmt"
	"math"

	"piclab/sim/table"
)

// Newton counts the work of Newton's method, over nodes and steps.
type Newton struct {
	Nodes      int // advected
	Iterations int // of (6.16), in all
	Most       int // at any one node
	Fallbacks  int // nodes that kept the explicit value, since characteristics crossed or ten iterations were too few
}

// Mean returns the iterations a node.
func (n Newton) Mean() float64 { return float64(n.Iterations) / float64(max(1, n.Nodes)) }

// FallbackShare returns the share of the nodes that fell back.
func (n Newton) FallbackShare() float64 { return float64(n.Fallbacks) / float64(max(1, n.Nodes)) }

// Seconds splits the time that steps took on the clock.
type Seconds struct {
	Advection  float64 // extending the velocity, and tracing characteristics
	Fit        float64 // (6.17)
	Assembly   float64 // finding a liquid, and building its matrix and preconditioner
	Projection float64
	Other      float64 // particles, smoke and sampling a force
}

// Total returns their sum.
func (s Seconds) Total() float64 { return s.Advection + s.Fit + s.Assembly + s.Projection + s.Other }

// Stats sums up the steps that a collocated flow has taken since it was made or loaded.
type Stats struct {
	Steps                             int
	Newton                            Newton
	FitIterations, PressureIterations int // of conjugate gradients, in all
	Seconds                           Seconds
}

// Table gives each phase's time and work.
func (s Stats) Table() table.Table {
	t := table.New(fmt.Sprintf("%d steps", s.Steps), "phase", "ms a step", "% of the time", "iterations")
	steps := float64(max(1, s.Steps))
	add := func(name string, seconds float64, work string) {
		ms := 1e3 * seconds / steps
		t.Add(table.Text(name), table.Cell{Text: fmt.Sprintf("%.2f", ms), Value: ms, Numeric: true}, table.Number(math.Round(100*seconds/max(1e-9, s.Seconds.Total()))), table.Text(work))
	}
	add("advection", s.Seconds.Advection, fmt.Sprintf("%.2f a node, at most %d; %d of %d nodes fell back", s.Newton.Mean(), s.Newton.Most, s.Newton.Fallbacks, s.Newton.Nodes))
	add("coefficients", s.Seconds.Fit, fmt.Sprintf("%.1f a step", float64(s.FitIterations)/steps))
	add("assembly", s.Seconds.Assembly, "")
	add("projection", s.Seconds.Projection, fmt.Sprintf("%.1f a step", float64(s.PressureIterations)/steps))
	add("particles, smoke and forces", s.Seconds.Other, "")
	return t
}

// String returns the table as text.
func (s Stats) String() string { return s.Table().String() }
