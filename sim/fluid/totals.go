package fluid

import (
	"fmt"

	"piclab/sim/geom"
	"piclab/sim/internal/stepping/run"
	"piclab/sim/solver"
	"piclab/sim/table"
)

// Totals measures the flow as it is now.
//
// Kinetic is the sum of m v²/2 over the faces, where m is ρ dx^d times the face's open share; for a
// liquid it is GridKinetic. That has the masses that the particles give the faces (Ding 2019,
// §3.5.2). Reseeding changes the particles' total mass, so it is the one to set beside ParticleKinetic.
//
// A collocated flow sums Kinetic over the cells' centres, with the fluid in each cell. Its GridKinetic
// is that of the coefficients with their lumped masses, which the projection cannot raise.
//
// Mass, momentum and Potential are sums over the cells; on a MAC grid, a liquid's are its particles'.
func (f *Sim) Totals() solver.Totals {
	t := f.bulk()
	t.Time, t.Kinetic, t.GridKinetic, t.ParticleKinetic = f.time, f.method.energy(), f.method.lumpedEnergy(), f.system.ParticleTotals().Kinetic
	return t
}

// Energy returns the kinetic energy, and with a free surface that of gravity too.
func (f *Sim) Energy() float64 {
	if f.problem.Liquid == nil {
		return f.method.energy()
	}
	return f.method.energy() + f.bulk().Potential
}

// bulk returns the mass, the momenta and the potential energy.
func (f *Sim) bulk() (t solver.Totals) {
	var moment geom.Vec
	if f.problem.Liquid != nil && !f.setup.collocated() {
		on := f.system.ParticleTotals()
		t.Mass, t.Momentum, t.Angular = on.Mass, on.Momentum, on.Angular
		for p, m := range f.system.Mass().Component(0) {
			moment = moment.Add(f.position(p).Scale(m))
		}
	} else {
		t, moment = f.cellBulk()
	}
	if f.problem.Liquid != nil {
		t.Potential = 0 - f.problem.Gravity.Dot(moment)
	}
	return t
}

// cellBulk shares the fluid's mass among the cells by their room and level, and returns Σ m x too.
func (f *Sim) cellBulk() (t solver.Totals, moment geom.Vec) {
	sum := 0.0
	for i := range f.grid.Len() {
		var c cell
		c[0], c[1], c[2] = f.grid.Cell(i)
		share := f.domain.OpenShare(f.index(c)) * min(1, 0.5-f.method.Level(f.index(c)))
		if !(share > 0) {
			continue
		}
		x := f.grid.Domain().Min
		for a := range f.Dim() {
			x[a] += (float64(c[a]) + 0.5) * f.grid.Dx()
		}
		v := geom.Vec{f.centred(c, 0), f.centred(c, 1), f.centred(c, 2)}.Scale(share)
		sum, moment, t.Momentum, t.Angular = sum+share, moment.Add(x.Scale(share)), t.Momentum.Add(v), t.Angular.Add(x.Cross(v))
	}
	if sum == 0 {
		return t, moment
	}
	t.Mass = f.problem.Density * f.Volume()
	t.Momentum, t.Angular = t.Momentum.Scale(t.Mass/sum), t.Angular.Scale(t.Mass/sum)
	return t, moment.Scale(t.Mass / sum)
}

// History returns the totals at the start, and after the first step to reach each multiple of the
// set-up's Record. It is empty if that is not set.
func (f *Sim) History() solver.History { return f.records.History() }

// Table sums up the flow's state.
func (f *Sim) Table() table.Table {
	return run.Table(fmt.Sprintf("%s, %s, %d cells", f.problem.Name, f.setup.label(), f.setup.Cells), f)
}

// String returns the flow's table as text.
func (f *Sim) String() string { return f.Table().String() }
