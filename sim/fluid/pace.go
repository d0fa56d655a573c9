package fluid

import (
	"math"

	"piclab/sim/internal/base/checkpoint"
)

// paceShare bounds the default step of a viscous flow, which its speed alone would leave far too long. The step is
// at most that share of the flow's age, by when the faster modes have died away, and of the time in which what
// drives it changes. Implicit Euler then follows to about half of the share.
const paceShare = 0.02

// A pace follows what drives a flow: the strength of the force, and the speed of the boundaries.
type pace struct {
	last, peak [2]float64
	step       float64 // the longest that they allow, or 0 for any
}

// note takes in the drives after a step of dt. At their turning points they seem not to change, so the step
// grows only slowly.
func (p *pace) note(drives [2]float64, dt float64, first bool) {
	step := math.Inf(1)
	if p.step > 0 {
		step = 1.05 * p.step
	}
	for i, drive := range drives {
		p.peak[i] = max(p.peak[i], drive)
		if change := math.Abs(drive - p.last[i]); change > 0 && !first {
			step = min(step, paceShare*dt*p.peak[i]/change)
		}
	}
	p.last, p.step = drives, step
	if step > 1e6*dt {
		p.step = 0
	}
}

func (p *pace) exchange(file checkpoint.File) {
	if file.Loading() && !file.Has("step") { // the first release kept none
		return
	}
	checkpoint.Value(file, "last", &p.last)
	checkpoint.Value(file, "peak", &p.peak)
	checkpoint.Value(file, "step", &p.step)
}

// viscousStep returns the longest default step. Nothing on the grid is faster than the viscous time.
func (f *Sim) viscousStep() float64 {
	step := paceShare * f.age()
	if f.pace.step > 0 {
		step = min(step, f.pace.step)
	}
	return max(f.viscousTime/2, step)
}

// age returns the time since the start, or since a boundary last came or went.
func (f *Sim) age() float64 {
	since := 0.0
	for _, b := range f.problem.Boundaries {
		for _, t := range [2]float64{b.From, b.Until} {
			if t <= f.time {
				since = max(since, t)
			}
		}
	}
	return f.time - since
}
