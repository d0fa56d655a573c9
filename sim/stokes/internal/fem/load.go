package fem

import (
	"context"
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"piclab/internal/memory"
	"piclab/sim/geom"
	"piclab/sim/progress"
)

// A Drive is what moves the fluid. Its functions may be nil, and are called from one goroutine.
type Drive struct {
	Ports      []float64                         // the flow into each inlet, and the pressure at each outlet
	Velocity   func(x geom.Vec) geom.Vec         // on walls and inlets, in place of their flows
	Traction   func(x, normal geom.Vec) geom.Vec // on outlets, in place of their pressures
	Force      func(x geom.Vec) geom.Vec
	Divergence func(x geom.Vec) float64
}

// A State is a right-hand side and, once X is set, its solution.
type State struct {
	*Model
	B, X  []float64
	Datum float64     // the pressure that 0 stands for, which keeps an ambient one from costing digits
	given [][]float64 // for each piece, the boundary's velocities in its frame, three a node; nil if all are 0
}

// where returns the position of a node of a piece.
func (m *Model) where(p *piece, node int32) geom.Vec {
	x := turn(p.position(node), p.Along)
	return x.Add(geom.Vec{real(p.Origin), imag(p.Origin)}).Scale(m.cell)
}

// Load integrates the right-hand side of equation 4.7, in the frames of the blocks.
func (m *Model) Load(ctx context.Context, d Drive) (*State, error) {
	s := &State{Model: m, B: memory.Huge[float64](m.System.Length), given: make([][]float64, len(m.pieces))}
	if k := slices.IndexFunc(m.ports, func(p port) bool { return p.open }); k >= 0 && d.Traction == nil {
		s.Datum = d.Ports[k]
	}
	l := &loader{State: s}
	for k, port := range m.ports {
		if port.open {
			l.pull(port, d.Traction, d.Ports[k]-s.Datum)
		} else if d.Velocity == nil {
			l.feed(port, d.Ports[k])
		}
	}
	bar := progress.Start(ctx, "loading")
	defer bar.Finish()
	for k := range m.pieces {
		if l.piece(k, d); l.err != nil {
			return nil, l.err
		}
		if bar.Set(float64(k+1) / float64(len(m.pieces))); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	if m.System.Singular {
		return s, s.balance()
	}
	return s, nil
}

type loader struct {
	*State
	field, sums []geom.Vec
	err         error
}

// sample returns a field at a node, in the frame of its piece.
func (l *loader) sample(name string, f func(geom.Vec) geom.Vec, p *piece, node int32) geom.Vec {
	x := l.where(p, node)
	v := f(x)
	if l.err == nil && !v.Finite() {
		l.err = fmt.Errorf("the %s is not finite at %.6g", name, x[:l.dim])
	}
	if l.err == nil && l.dim == 2 && v[2] != 0 {
		l.err = fmt.Errorf("the %s is %.6g at %.6g, and the chip is 2D; give it a Depth, or make the third component 0", name, v, x[:l.dim])
	}
	return turn(v, cmplx.Conj(p.Along))
}

// weigh returns, for each node of a piece, the integral over some elements of its basis function times a field.
func (l *loader) weigh(p *piece, s *simplex, elements []element, field func(node int32) geom.Vec) []geom.Vec {
	n := p.size()
	l.field, l.sums = slices.Grow(l.field[:0], n)[:n], slices.Grow(l.sums[:0], n)[:n]
	clear(l.sums)
	known := make([]bool, n)
	for k := range elements {
		for _, node := range elements[k].nodes[:len(s.ends)] {
			if !known[node] {
				l.field[node], known[node] = field(node), true
			}
		}
	}
	s.weigh(l.sums, elements, l.field)
	return l.sums
}

// push adds nodal forces to the rows of the velocities.
func (l *loader) push(p *piece, forces []geom.Vec, scale float64) {
	for node, f := range forces {
		if slot, velocity, _ := p.unknowns(int32(node)); velocity >= 0 {
			f = turn(f, p.turns[slot])
			floats.AddScaled(l.System.Part(l.B, p.blocks[slot])[velocity:][:l.dim], scale, f[:l.dim])
		}
	}
}

// pull applies an outlet's traction.
func (l *loader) pull(port port, traction func(x, normal geom.Vec) geom.Vec, pressure float64) {
	p := &l.pieces[port.piece]
	normal := turn(geom.Vec{float64(2*port.side - 1)}, p.Along)
	at := func(x geom.Vec) geom.Vec {
		if traction == nil {
			return normal.Scale(-pressure)
		}
		return traction(x, normal)
	}
	l.push(p, l.weigh(p, simplices[l.dim-1], port.facets, func(node int32) geom.Vec { return l.sample("traction", at, p, node) }), l.cell/l.viscosity)
}

// feed gives an inlet a profile that is quadratic across its width and its depth, and whose
// interpolant carries exactly the flow.
func (l *loader) feed(port port, flow float64) {
	p := &l.pieces[port.piece]
	given, half := make([]float64, 3*p.size()), imag(p.Nodes[p.Sockets[0][0]])
	total := 0.0
	for _, sum := range l.weigh(p, simplices[l.dim-1], port.facets, func(node int32) geom.Vec {
		x := p.position(node)
		if given[3*node] = 1 - x[1]*x[1]/(half*half); l.dim == 3 {
			given[3*node] *= x[2] * (l.depth - x[2])
		}
		return geom.Vec{given[3*node]}
	}) {
		total += sum[0]
	}
	floats.Scale(float64(1-2*port.side)*flow/(total*l.area()), given)
	l.given[port.piece] = given
}

// area returns that of a cell's side.
func (m *Model) area() float64 { return math.Pow(m.cell, float64(m.dim-1)) }

// piece applies the boundary's velocities and the fields inside.
func (l *loader) piece(k int, d Drive) {
	p := &l.pieces[k]
	if d.Velocity != nil {
		l.given[k] = make([]float64, 3*p.size())
		for node := range int32(p.size()) {
			if _, velocity, _ := p.unknowns(node); velocity < 0 {
				*(*geom.Vec)(l.given[k][3*node:]) = l.sample("velocity", d.Velocity, p, node)
			}
		}
	}
	if l.given[k] != nil {
		for slot, block := range p.blocks {
			p.boundary[slot].Apply(l.System.Part(l.B, block), l.given[k], -1, false)
		}
	}
	if d.Force != nil {
		l.push(p, l.weigh(p, p.simplex, p.elements, func(node int32) geom.Vec { return l.sample("force", d.Force, p, node) }), l.cell*l.cell/l.viscosity)
	}
	if d.Divergence != nil {
		l.swell(p, func(node int32) geom.Vec {
			x := l.where(p, node)
			v := d.Divergence(x)
			if l.err == nil && 0*v != 0 {
				l.err = fmt.Errorf("the divergence is not finite at %.6g", x[:l.dim])
			}
			return geom.Vec{v}
		})
	}
}

// swell adds -∫ P div u to the rows of the pressures. A linear basis function P is the quadratic one
// of its corner, and half of those of the edges there.
func (l *loader) swell(p *piece, divergence func(node int32) geom.Vec) {
	sums := l.weigh(p, p.simplex, p.elements, divergence)
	for k := range p.elements {
		nodes := &p.elements[k].nodes
		for i, ends := range p.ends {
			share := sums[nodes[i]][0] * l.cell / 2
			if sums[nodes[i]][0] = 0; share != 0 {
				for _, corner := range ends {
					slot, _, pressure := p.unknowns(nodes[corner])
					l.System.Part(l.B, p.blocks[slot])[pressure] -= share
				}
			}
		}
	}
}

// volumes returns a vector with ∫ P at each pressure, over the whole volume, and 0 elsewhere.
func (m *Model) volumes() []float64 {
	v := make([]float64, m.System.Length)
	for _, p := range m.pieces {
		for k := range p.elements {
			for _, node := range p.elements[k].nodes[:p.corners] {
				slot, _, pressure := p.unknowns(node)
				m.System.Part(v, p.blocks[slot])[pressure] += p.elements[k].measure
			}
		}
	}
	floats.Scale(1/floats.Sum(v), v)
	return v
}

func (m *Model) pressures(x []float64, visit func(part []float64)) {
	for _, b := range m.System.Blocks {
		visit(x[b.Start+b.Positive : b.Start+b.Size])
	}
}

// balance makes a chip with no outlet solvable. Interpolated fields leave a little more going in than
// out, and that is taken away evenly; more than a little is an error.
func (s *State) balance() error {
	var net, gross float64
	s.pressures(s.B, func(part []float64) { net, gross = net+floats.Sum(part), gross+floats.Norm(part, 1) })
	if math.Abs(net) > 1e-4*gross+1e-12*floats.Norm(s.B, 1) {
		return fmt.Errorf("the chip has no outlet, and its fields put a net flow of %.3g into it; balance them", -net*s.area())
	}
	floats.AddScaled(s.B, -net, s.volumes())
	return nil
}

// Take sets the solution. With no outlet, it makes the mean pressure zero.
func (s *State) Take(x []float64) {
	if s.X = x; s.System.Singular {
		mean := floats.Dot(x, s.volumes())
		s.pressures(x, func(part []float64) { floats.AddConst(-mean, part) })
	}
}
